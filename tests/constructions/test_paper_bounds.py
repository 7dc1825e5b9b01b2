"""From Table 3's sizes, the paper's constructions alone reach Table 4 and Proposition 3."""

import numpy as np
import pytest

from olhdb import constructions as c
from olhdb.build.published import published_m
from olhdb.planning import Known, Planner, assemble
from olhdb.search.small.cliques import clique_search

TABLE_3 = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 7, 12: 6, 13: 6, 15: 6, 17: 6, 19: 6, 20: 6, 21: 6}
TABLE_4 = [12, 12, 32, 12, 24, 12, 48, 24, 24, 12, 48, 12, 24, 12, 192]  # n = 32, 48, ..., 256


def first_find(n, m):
    tries = (clique_search(n, m, seed=seed, effort=100_000 << seed) for seed in range(12))
    return next(filter(None, tries))


@pytest.fixture(scope="module")
def searched():
    """Table 3 as levels 1..n, cut to the paper's widths where a search finds more."""
    return {n: first_find(n, m).levels[:, :m] for n, m in TABLE_3.items()}


def fold_over_pair(n1):
    """A and C for Theorem 1: Table 2, and for 12 runs its 4 x 2 matrix three times."""
    x = np.arange(1, n1, 2).reshape(3 if n1 == 12 else 1, -1) / 2
    X = np.vstack([c.fold_over_matrix(values)[: len(values)] for values in x])
    return np.vstack([np.sign(X)] * 2), np.vstack([X, -X])


def products_of(B, designs):
    """Every design that one of the paper's constructions makes from B and smaller designs."""
    n, m = B.shape
    if n - 1 in designs:
        yield c.first_stacking(designs[n - 1], B)
    yield c.second_stacking(B, c.fold_over_matrix((n + np.arange(1, 16, 2)) / 2))
    if n % 4 == 0:
        for factor in (2, 4, 8, 16):
            if factor * n <= 256:
                yield c.enlarge(B, factor)
                yield c.enlarge(B, factor, centre_run=True)
    if n in (8, 12, 16):
        A, C = fold_over_pair(n)
        yield c.kronecker_pair(A, B, C, c.hadamard(n, m))


@pytest.fixture(scope="module")
def widest(searched, table):
    designs = {n: levels - (n + 1) / 2 for n, levels in searched.items()}
    designs[16] = table(1)[:, :12] / 2
    for n in range(4, 241):
        if n in designs:
            for L in list(products_of(designs[n], designs)):
                if len(L) not in designs or L.shape[1] > designs[len(L)].shape[1]:
                    designs[len(L)] = L
    return designs


def test_table_4(widest, confirm):
    for n, m in zip(range(32, 257, 16), TABLE_4, strict=True):
        confirm(widest[n][:, :m], (n, m))


@pytest.mark.parametrize(
    ("m", "run_sizes"),
    [
        (6, [n for n in range(16, 257) if n % 4 != 2]),
        (7, range(11, 257, 16)),
        (12, [n for n in range(32, 257) if n % 16 < 2]),
        (24, [n for n in range(64, 257) if n % 32 < 2]),
        (48, [n for n in range(128, 257) if n % 64 < 2]),
    ],
    ids=["i", "ii", "iii", "iv", "v"],
)
def test_proposition_3(widest, confirm, m, run_sizes):
    for n in run_sizes:
        confirm(widest[n][:, :m], (n, m))
        assert c.existence(n, m).status == "available"


def test_the_series_from_12_by_6(widest, confirm):
    confirm(c.enlarge(widest[12], 16), (192, 48))
    confirm(c.enlarge(widest[12], 16, 4), (768, 96))


def test_the_planner_builds_every_published_width(searched, confirm):
    planner = Planner(Known(str(n), n, m, True, False, 0.0) for n, m in TABLE_3.items())
    for n in set(range(2, 257)) - {144, 225}:  # these need arrays of 12 and 15 symbols
        levels = assemble(planner.plan(n, published_m(n)), lambda id: searched[int(id)])
        confirm(levels - (n + 1) / 2, (n, published_m(n)))
