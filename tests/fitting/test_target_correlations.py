"""Target rank correlations, measured on SciPy's ranks."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from olhdb import Factor, FactorError
from olhdb.fitting.targets import cholesky

quick = settings(derandomize=True, max_examples=10, deadline=None, database=None)
RANGES = dict.fromkeys("abcde", (0, 1))


def spearman(runs):
    return np.corrcoef(stats.rankdata(runs, axis=0).T)


def largest_error(runs, correlation):
    wanted = np.eye(runs.shape[1])
    for pair, target in correlation.items():
        f, g = map(runs.columns.get_loc, pair)
        wanted[f, g] = wanted[g, f] = target
    return np.abs(spearman(runs) - wanted).max()


@quick
@given(st.integers(100, 160), st.integers(3, 10), st.integers(0, 1000))
def test_any_possible_targets_are_met_and_the_margins_stay(shipped, n, m, seed):
    wanted = np.corrcoef(np.random.default_rng(seed).normal(size=(m, m + 3)))
    kinds = [(0, 1), stats.gamma(2), Factor(1, 1e4, log=True)]
    factors = {f"x{k}": kinds[k % 3] for k in range(m)}
    targets = {(f"x{f}", f"x{g}"): wanted[f, g] for f, g in itertools.combinations(range(m), 2)}
    runs = shipped.run_sheet(n, factors, correlation=targets)
    assert largest_error(runs, targets) <= 0.002
    assert np.array_equal(np.sort(runs, axis=0), np.sort(shipped.run_sheet(n, factors), axis=0))


@pytest.mark.parametrize(
    "targets",
    [
        {("a", "b"): 0.999},
        {("a", "c"): 0.6, ("b", "c"): 0.8},  # singular, as are the rest
        {("a", "b"): -0.5, ("a", "c"): -0.5, ("c", "b"): -0.5},
        {("a", "b"): 1, ("d", "e"): -1, ("c", "d"): 0.3, ("c", "e"): -0.3},
    ],
)
def test_targets_at_the_edge_of_the_possible_are_met(shipped, targets):
    assert largest_error(shipped.run_sheet(100, RANGES, correlation=targets), targets) <= 0.002


def test_1_and_minus_1_are_exact(shipped):
    factors = dict.fromkeys("abc", (1, 33))
    runs = shipped.run_sheet(
        33, factors, correlation={("a", "b"): 1, ("c", "a"): -1, ("b", "c"): -1}
    )
    assert runs["a"].equals(runs["b"])
    assert set(runs["a"] + runs["c"]) == {34}


def test_coarse_factors_meet_their_targets(shipped):
    factors = {**RANGES, "on": Factor(0, 1, type="int"), "size": Factor(values=[40, 1, 7, 2, 5])}
    targets = {("a", "on"): 0.6, ("size", "b"): -0.7}
    assert largest_error(shipped.run_sheet(100, factors, correlation=targets), targets) <= 0.002


def test_targets_come_before_distinct_runs(shipped):
    factors, targets = dict.fromkeys("ab", Factor(1, 10, type="int")), {("a", "b"): 0.8}
    with pytest.warns(UserWarning, match="duplicate runs"):
        assert largest_error(shipped.run_sheet(100, factors, correlation=targets), targets) <= 0.002


def test_1_puts_a_coarse_factor_in_the_order_of_the_other(shipped):
    factors = {"crew": Factor(1, 3, type="int"), "a": (0, 1), "b": (0, 1)}
    targets = {("crew", "a"): 1, ("crew", "b"): 0.3, ("a", "b"): 0.3}
    runs = shipped.run_sheet(100, factors, correlation=targets)
    assert runs.sort_values("a")["crew"].is_monotonic_increasing
    assert spearman(runs)[2, :2] == pytest.approx(0.3, abs=0.002)


def test_the_record_holds_target_and_result(shipped):
    runs = shipped.run_sheet(40, RANGES, correlation={("d", "b"): 0.4})
    result = pytest.approx(spearman(runs)[1, 3], abs=1e-6)
    assert runs.attrs["correlation"] == [{"factors": ["b", "d"], "target": 0.4, "result": result}]


def test_a_target_between_two_switches_is_met_as_nearly_as_can_be_with_a_warning(shipped):
    factors = {"a": [False, True], "b": [False, True], "c": (0, 1)}
    with pytest.warns(UserWarning, match="'a' and 'b' is 0.500, not 0.47"):
        shipped.run_sheet(40, factors, correlation={("a", "b"): 0.47})  # it moves in steps of 0.1


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("d", "e"): 0.5}, "among 'a', 'b' and 'c'; a pair"),
        ({("b", "c"): 0.9, ("c", "e"): 0.9, ("b", "e"): -0.9}, "among 'b', 'c' and 'e'; weaken"),
        ({("a", "b"): 1, ("b", "c"): 0.1}, "among 'a', 'b' and 'c'"),
        ({("a", "on"): 0.95}, "'a' and 'on' have too few distinct values .* -0.866 to 0.866"),
        ({("a", "b"): 0.5, ("b", "a"): 0.4}, "two targets"),
        ({("a", "b"): 1.2}, "from -1 to 1"),
        ({("a", "b"): float("nan")}, "from -1 to 1"),
        ({("a", "b"): "0.5"}, "must be a number"),
        ({("a", "a"): 0.5}, "two different factors"),
        ({"ab": 0.5}, "two different factors"),
        ({("a", "z"): 0.5}, "'z', which is no factor"),
        ({("a", "g"): 0.5}, "'g' has one value"),
        (np.eye(2), "must map pairs"),
    ],
)
def test_impossible_targets_are_refused_by_name(shipped, correlation, message):
    with pytest.raises(FactorError, match=message):
        shipped.run_sheet(100, {**RANGES, "on": ["no", "yes"], "g": 9.8}, correlation=correlation)


def test_a_second_order_design_takes_no_targets(shipped):
    with pytest.raises(FactorError, match="second-order"):
        shipped.run_sheet(33, RANGES, correlation={("a", "b"): 0.5}, second_order=True)


@settings(quick, max_examples=100)
@given(st.lists(st.integers(-10, 10), min_size=6, max_size=6))
def test_cholesky_accepts_exactly_the_matrices_with_no_negative_eigenvalue(tenths):
    matrix = np.zeros((4, 4))
    matrix[np.triu_indices(4, 1)] = np.array(tenths) / 10
    matrix += matrix.T + np.eye(4)
    lower = cholesky(matrix)
    assert (lower is not None) == (np.linalg.eigvalsh(matrix)[0] > -1e-12)
    assert lower is None or np.allclose(lower @ lower.T, matrix)
