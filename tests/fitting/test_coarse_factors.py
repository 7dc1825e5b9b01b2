"""Run sheets with coarse factors, measured with NumPy and pandas on the values as written."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import olhdb
from olhdb import Factor
from olhdb.experiment.scaling import equal_bins, values_by_level
from olhdb.fitting.starts import factorial_start, hadamard_start
from olhdb.generation.hash_stream import HashStream

quick = settings(derandomize=True, max_examples=15, deadline=None, database=None)
RANGE = Factor(0, 1)


def counts(levels):
    return Factor(1, levels, type="int")


def labels(levels, weights=None):
    return Factor(values=list("abcdefghijk"[:levels]), weights=weights)


def named(factors):
    return {f"x{k}": factor for k, factor in enumerate(factors)}


def rho_max(runs):
    numbers = runs.map(lambda value: ord(value) if str(value).isalpha() else float(value))
    return np.abs(np.triu(np.corrcoef(numbers.to_numpy(float).T), 1)).max()


def bound(n):
    return 2.1 / n + 0.005


def test_with_continuous_factors_the_design_is_untouched(shipped):
    factors = {"a": Factor(20, 80, decimals=1), "b": Factor(1, 1e4, log=True), "c": stats.norm()}
    runs = shipped.run_sheet(40, factors, prefer="spread", variant=2, midpoints=True)
    scaled = shipped.get(40, 3, prefer="spread", variant=2).scale(factors, midpoints=True)
    assert runs.equals(scaled)
    assert runs.attrs == scaled.attrs


@pytest.mark.filterwarnings("ignore:duplicate runs")
@quick
@given(st.integers(30, 70), st.data())
def test_any_mix_is_balanced_and_within_the_bound(shipped, n, data):
    kinds = st.sampled_from([RANGE, *map(counts, range(2, 12)), *map(labels, range(2, 12))])
    factors = data.draw(st.lists(kinds, min_size=2, max_size=n // 4).filter(lambda x: RANGE in x))
    runs = shipped.run_sheet(n, named(factors))
    assert rho_max(runs) <= bound(n)
    assert runs.attrs["rho_max"] == pytest.approx(rho_max(runs), abs=1e-9)
    assert all(np.ptp(column.value_counts()) <= 1 for _, column in runs.items())


@pytest.mark.parametrize(
    ("n", "factors"),
    [
        (50, [counts(2)] * 12),
        (94, [counts(2)] * 23),
        (61, [counts(2)] * 13 + [RANGE, counts(3)]),
        (75, [counts(3)] * 18),
        (44, [counts(11)] * 11),
        (60, [Factor(values=[50, 1, 5, 2])] * 6 + [Factor(values=["10", "2", "3"])] * 6),
        (60, [labels(3, [3, 2, 1])] * 6 + [RANGE] * 3),
        (60, [Factor(1, 40, log=True, type="int")] * 5 + [Factor(1, 100, log=True)]),
        (60, [Factor(0, 0.3, decimals=1), Factor(0, 1, step=0.25)] * 4),
        (1500, [counts(2), labels(3), RANGE, RANGE]),
    ],
)
def test_hard_mixes_keep_their_margins_and_meet_the_bound(shipped, n, factors):
    runs = shipped.run_sheet(n, named(factors))
    assert rho_max(runs) <= bound(n)
    assert not runs.duplicated().any()
    for name, factor in named(factors).items():
        assert sorted(runs[name]) == sorted(values_by_level(factor, n))


def test_continuous_factors_keep_their_columns_where_they_can(shipped):
    runs = shipped.run_sheet(100, named([counts(2), Factor(1, 100), labels(3), Factor(1, 100)]))
    assert np.array_equal(
        runs[["x1", "x3"]], shipped.by_id(runs.attrs["design_id"]).levels[:, 1::2]
    )


@pytest.mark.parametrize("others", [[], [RANGE, RANGE]])
def test_24_runs_of_2_by_3_by_4_labels_are_the_full_factorial(shipped, others):
    runs = shipped.run_sheet(24, named([labels(2), labels(3), labels(4), *others]))
    combinations = sorted(map(tuple, runs.iloc[:, :3].to_numpy()))
    assert combinations == list(itertools.product("ab", "abc", "abcd"))


@pytest.mark.filterwarnings("ignore:duplicate runs")
@pytest.mark.parametrize(
    ("n", "levels"), [(31, [2, 3, 5]), (56, [2] * 6), (100, [2] * 5), (60, [2] * 8), (70, [3] * 4)]
)
def test_no_run_is_repeated_while_an_unused_combination_remains(shipped, n, levels):
    runs = shipped.run_sheet(n, named(map(counts, levels)))
    assert len(runs.drop_duplicates()) == min(n, math.prod(levels))
    assert rho_max(runs) <= bound(n)


def test_where_both_cannot_be_had_distinct_runs_come_first_with_a_warning(shipped):
    # 32 of the runs are the full factorial, and 4 more have room for 3 orthogonal columns only.
    with pytest.warns(UserWarning) as caught:
        runs = shipped.run_sheet(36, named([counts(2)] * 5))
    assert len(runs.drop_duplicates()) == 32
    assert rho_max(runs) == pytest.approx(4 / 36)
    assert "the fit leaves" in str(caught[-1].message)
    assert caught[-1].filename == __file__


@pytest.mark.parametrize(("n", "levels"), [(50, [5, 5, 5]), (100, [3, 4, 5]), (36, [3, 3, 2, 2])])
def test_labels_get_even_cross_tables(shipped, n, levels):
    runs = shipped.run_sheet(n, named([*map(labels, levels), RANGE, RANGE]))
    for first, second in itertools.combinations(runs.columns[:-2], 2):
        assert np.ptp(pd.crosstab(runs[first], runs[second]).to_numpy()) <= 1


def test_a_discrete_distribution_is_a_coarse_factor_of_integers(shipped):
    runs = shipped.run_sheet(40, {"a": stats.bernoulli(0.2), "b": stats.poisson(3), "c": RANGE})
    assert runs.dtypes.tolist() == [np.int64, np.int64, np.float64]
    assert runs["a"].sum() == 8
    assert rho_max(runs) <= bound(40)


def test_a_second_order_design_stays_second_order_in_symmetric_factors(shipped):
    runs = shipped.run_sheet(64, named([counts(2), counts(4), counts(2), RANGE]), second_order=True)
    centred = (runs - runs.mean()).to_numpy()
    assert np.abs(np.einsum("ri,rj,rk", centred, centred, centred)).max() < 1e-9
    assert rho_max(runs) <= bound(64)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("n", "factors"),
    [
        (2, [counts(2)]),
        (3, [counts(2)] * 2),
        (9, [counts(2), Factor(0.1, 0.2, decimals=0), labels(11)]),
    ],
)
def test_the_smallest_and_oddest_requests_get_a_sheet(shipped, n, factors):
    runs = shipped.run_sheet(n, named(factors))
    assert runs.shape == (n, len(factors))
    assert np.ptp(runs["x0"].value_counts()) <= 1


def test_more_factors_than_fit_are_refused(shipped):
    with pytest.raises(olhdb.NoSuchDesign):
        shipped.run_sheet(8, named([counts(2)] * 8))


def test_a_path_is_read_as_a_factor_file(shipped, tmp_path):
    (tmp_path / "f.csv").write_text("name,low,high,step\na,0.1,0.7,0.1\nb,0,1,\n")
    runs = shipped.run_sheet(35, tmp_path / "f.csv")
    assert sorted(runs["a"]) == sorted([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7] * 5)


@pytest.mark.parametrize("n", [52, 53, 54, 55, 91, 92, 128, 186])
def test_a_hadamard_start_is_balanced_uncorrelated_and_has_distinct_runs(n):
    classes = np.tile(equal_bins(n, 2), (13, 1))
    levels = hadamard_start(classes, HashStream("test"))
    assert (np.sort(levels) == np.arange(n)).all()
    assert np.abs(np.corrcoef(classes[0][levels]) - np.eye(13)).max() <= 2 / n + 1e-12
    assert np.unique(classes[0][levels], axis=1).shape[1] == n


@settings(quick, max_examples=60)
@given(st.integers(6, 90), st.lists(st.integers(2, 6), min_size=1, max_size=4))
def test_a_factorial_start_uses_all_combinations_equally_often(n, sizes):
    classes = np.array([equal_bins(n, size) for size in sizes])
    given_levels = np.random.default_rng(n).permuted(np.tile(np.arange(n), (len(sizes), 1)), axis=1)
    levels = factorial_start(given_levels, classes)
    table = np.zeros(sizes, dtype=int)
    np.add.at(table, tuple(np.take_along_axis(classes, levels, axis=1)), 1)
    assert (np.sort(levels) == np.arange(n)).all()
    assert np.ptp(table) <= 1
