"""No rebuild may lower a width. To record a gain, raise it in tests/fixtures/widths.csv."""

import csv
from pathlib import Path
from statistics import mean

import numpy as np
import pytest

from olhdb.build.published import published_m, published_m_unconfirmed
from olhdb.build.standard_designs import RUN_SIZES

PINNED = Path(__file__).parent.parent / "fixtures" / "widths.csv"
SURVEYED = [n for n in range(4, 257) if n % 4 != 2]


@pytest.fixture(scope="module")
def pinned():
    with PINNED.open(newline="") as file:
        rows = [{name: int(value) for name, value in row.items()} for row in csv.DictReader(file)]
    return {row["n"]: row for row in rows}


def doubled(design):
    """Twice the centred levels, after a check of the Latin property that uses none of olhdb."""
    levels = design.levels.astype(np.int64)
    assert (np.sort(levels, axis=0) == np.arange(1, design.n + 1)[:, None]).all()
    return 2 * levels - (design.n + 1)


def test_every_size_that_admits_an_orthogonal_design_is_pinned(pinned):
    assert list(pinned) == [n for n in RUN_SIZES if n >= 4 and n % 4 != 2]


def test_the_widest_designs_are_orthogonal_and_as_wide_as_pinned(shipped, pinned):
    for n, row in pinned.items():
        x = doubled(shipped.get(n)).astype(float)  # exact: every sum stays below 2^53
        assert x.shape[1] >= row["m"], n
        assert not np.triu(x.T @ x, 1).any(), n


def test_the_second_order_designs_are_as_wide_as_pinned(shipped, pinned):
    for n, row in pinned.items():
        if row["second_order_m"]:
            x = doubled(shipped.get(n, second_order=True))
            assert x.shape[1] >= row["second_order_m"], n
            x = x.astype(float)  # exact: every sum stays below 2^53
            assert not np.triu(x.T @ x, 1).any(), n
            assert not any(((x * column[:, None]).T @ x).any() for column in x.T), n


def test_every_size_with_a_fold_over_has_a_second_order_design(shipped):
    for n in RUN_SIZES:
        if n >= 8 and n % 8 <= 1:
            assert shipped.get(n, 4, second_order=True).second_order, n


def test_the_widths_meet_the_published_ones(shipped):
    for n in SURVEYED:
        assert shipped.get(n).m >= max(published_m(n), published_m_unconfirmed(n) or 0), n


def test_the_mean_share_of_orthogonal_columns(shipped):
    assert len(SURVEYED) == 190
    assert mean(shipped.get(n).m / n for n in SURVEYED) >= 0.68
    assert sum(shipped.get(n).m >= n // 2 for n in SURVEYED) >= 160


def test_the_proven_maxima_are_recorded(shipped):
    table = shipped.sql("select n, upper_bound from run_sizes where n in (4, 5, 7, 8, 9, 11)")
    assert dict(table.values.tolist()) == {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 8}
