"""What the new runs are: exact where they can be, else nearly orthogonal and well spread."""

import hashlib
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb import Factor
from olhdb.fitting.added_runs import placement
from olhdb.fitting.added_runs.spread_cost import ONE, Points
from olhdb.metrics import random_discrepancy


def unit_factors(m):
    return {f"x{k}": (0, 1) for k in range(1, m + 1)}


def extended(old, count, factors=None, **options):
    new = olhdb.extend(old, count, factors, echo=False, **options)
    assert len(new) == count
    if isinstance(old, pd.DataFrame):
        return pd.concat([old, new], ignore_index=True), new.attrs
    return np.vstack([old, new]), new.attrs


def rho_max(runs):
    return np.abs(np.corrcoef(np.asarray(runs).T) - np.eye(runs.shape[1])).max()


def is_orthogonal_latin_hypercube(runs):
    """Evenly spaced values, whose ranks have inner products of exactly 0."""
    gaps = np.diff(np.sort(runs, axis=0), axis=0)
    doubled = (2 * stats.rankdata(runs, axis=0)).astype(int) - len(runs) - 1
    return np.allclose(gaps, gaps[0]) and gaps.all() and not np.triu(doubled.T @ doubled, 1).any()


def fills_cells(unit):
    cells = np.minimum(np.floor(unit * len(unit) + 1e-7), len(unit) - 1)
    return (np.arange(len(unit)) == np.sort(cells, axis=0).T).all()


@pytest.mark.parametrize("m", [3, 7])
def test_doubling_again_and_again_stays_exact(hasty, m):
    factors = {f"x{k}": (k, 3 * k) for k in range(1, m + 1)}
    runs = olhdb.run_sheet(17, factors).sample(frac=1, random_state=0)
    for n in (33, 65, 129, 257, 513):
        runs, facts = extended(runs, len(runs) - 1, factors)
        assert len(runs) == n and is_orthogonal_latin_hypercube(runs.to_numpy())
        assert facts["latin"] and facts["orthogonal"] and facts["rho_max"] == 0


def test_log_scales_and_distributions_are_doubled_on_their_own_scales(hasty):
    gamma = stats.gamma(2)
    normal = Factor(distribution="normal", mean=5, sd=2)
    factors = {"rate": Factor(1e-4, 1, log=True), "normal": normal, "gamma": gamma}
    runs, facts = extended(olhdb.run_sheet(17, factors), 16, factors)
    undone = [np.log(runs.rate), stats.norm(5, 2).cdf(runs.normal), gamma.cdf(runs.gamma)]
    assert is_orthogonal_latin_hypercube(np.transpose(undone)) and facts["orthogonal"]
    assert fills_cells(np.transpose(undone[1:]))
    with pytest.warns(UserWarning, match="outer 2.9% at each end"):
        extended(runs, 32, factors)


def test_a_second_order_design_stays_so(hasty):
    runs, facts = extended(olhdb.get(17, 4, second_order=True).centered, 16)
    assert not np.einsum("ri,rj,rk->ijk", runs, runs, runs).any()
    assert "second order" in facts["summary"]


@pytest.mark.parametrize(
    ("coding", "n", "count", "advised"),
    [("levels", 17, 10, 16), ("levels", 17, 40, 48), ("unit", 19, 18, 20), ("unit", 20, 23, 21)],
)
def test_the_count_that_is_advised_keeps_the_design_exact(hasty, coding, n, count, advised):
    old = getattr(olhdb.get(n, 3), coding)
    runs, facts = extended(old, count)
    assert rho_max(runs) > 1e-9 and not facts["orthogonal"]
    assert f"adding {advised} runs instead would keep the whole Latin and orth" in facts["summary"]
    assert is_orthogonal_latin_hypercube(extended(old, advised)[0])


@pytest.mark.parametrize(
    ("n", "m", "reason"),
    [
        (19, 3, "no orthogonal design of 18 runs exists"),
        (18, 3, "not an orthogonal"),
        (8, 4, "7 x 4"),
    ],
)
def test_the_summary_says_why_no_count_is_exact(hasty, n, m, reason):
    assert reason in extended(olhdb.get(n, m).levels, n - 1)[1]["summary"]


def test_the_count_that_is_advised_keeps_scipys_design_latin(hasty):
    old = qmc.LatinHypercube(4, seed=0).random(40)
    runs, facts = extended(old, 25)
    assert not fills_cells(runs) and not facts["latin"]
    advised = re.search(r"adding (\d+) runs instead would keep the whole Latin", facts["summary"])
    runs, facts = extended(old, int(advised[1]))
    assert fills_cells(runs) and facts["latin"]


@pytest.mark.parametrize(
    ("source", "n", "m", "count"),
    [("olhdb", 40, 8, 20), ("olhdb", 20, 2, 45), ("SciPy", 30, 5, 30), ("SciPy", 150, 3, 110)],
)
def test_other_counts_are_nearly_orthogonal_and_well_spread(source, n, m, count):
    old = olhdb.get(n, m).unit if source == "olhdb" else qmc.LatinHypercube(m, seed=0).random(n)
    runs, facts = extended(old, count, unit_factors(m))
    assert facts["rho_max"] == pytest.approx(rho_max(runs), abs=1e-9) and rho_max(runs) <= 0.01
    assert qmc.discrepancy(runs) <= 0.8 * random_discrepancy(*runs.shape)
    as_many = olhdb.get(n + count, m).min_distance
    assert pdist(runs).min() >= min(pdist(old).min(), 0.6 * as_many)


@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.integers(2, 30), st.integers(1, 5), st.integers(1, 70), st.booleans())
def test_any_size_gets_new_values_and_a_true_verdict(hasty, n, m, count, jittered):
    old = qmc.LatinHypercube(m, seed=n, scramble=jittered).random(n)
    runs, facts = extended(old, count, unit_factors(m))
    assert runs.min() >= 0 and runs.max() <= 1
    assert all(len(set(column)) == n + count for column in runs.T)
    gaps = np.diff(np.sort(runs, axis=0), axis=0)
    assert facts["latin"] == (fills_cells(runs) or np.allclose(gaps, gaps[0]))
    assert facts["latin"] or (jittered and count % n)
    assert facts["orthogonal"] == (m == 1 or rho_max(runs) < 1e-12)


def test_coarse_factors_stay_balanced_and_uncorrelated():
    factors = {
        "a": (0, 1),
        "b": (0, 1),
        "metal": ["steel", "brass", "tin"],
        "count": Factor(1, 5, type="int"),
        "gap": Factor(0.1, 0.7, step=0.1),
        "kind": Factor(values=["car", "bus"], weights=[3, 1]),
    }
    runs, facts = extended(olhdb.run_sheet(33, factors), 47, factors)
    for name in ("metal", "count", "gap"):
        assert np.ptp(runs[name].value_counts()) <= 1
    assert set(runs.gap) == {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7} and runs["count"].dtype.kind == "i"
    assert (runs.kind == "car").sum() == 60
    coded = runs.assign(metal=runs.metal.map(factors["metal"].index), kind=1 * (runs.kind == "bus"))
    assert rho_max(coded) <= 0.01 and not facts["latin"]


@pytest.mark.parametrize("count", [1, 7, 16, 23, 60])
def test_rounded_values_are_not_used_twice_while_others_are_unused(hasty, count):
    factors = {"whole": Factor(1, 40, type="int"), "tenths": Factor(0, 9, decimals=1)}
    runs, _ = extended(olhdb.run_sheet(17, factors), count, factors)
    assert runs.whole.nunique() == min(40, 17 + count) and runs.tenths.is_unique
    assert (runs.tenths == runs.tenths.round(1)).all()


@pytest.mark.filterwarnings("ignore:so that no run is repeated")
def test_only_coarse_factors_use_up_the_factorial_and_then_refuse(hasty):
    factors = {"a": ["p", "q"], "b": ["x", "y", "z"], "c": Factor(1, 4, type="int")}
    factorial = list(product("pq", "xyz", range(1, 5)))
    runs = olhdb.run_sheet(7, factors)
    for count in (5, 9):
        runs, _ = extended(runs, count, factors)
        assert not runs.duplicated().any()
    with pytest.raises(olhdb.OlhdbError, match="ask for at most 3 runs"):
        extended(runs, 4, factors)
    assert sorted(extended(runs, 3, factors)[0].itertuples(index=False, name=None)) == factorial


def test_weights_give_way_before_a_run_is_repeated(hasty):
    factors = {name: Factor(values=[0, 1], weights=[9, 1]) for name in "abc"}
    old = pd.DataFrame({"a": [0, 1], "b": [0, 0], "c": [0, 0]})
    with pytest.warns(UserWarning, match="more than their share"):
        assert not extended(old, 5, factors)[0].duplicated().any()


def test_target_correlations_are_kept_or_else_warned_of():
    factors = {"rain": stats.gumbel_r(), "flow": (0, 1), "back": (0, 1), "wind": (0, 1)}
    targets = {("rain", "flow"): 0.6, ("flow", "back"): -1, ("rain", "back"): -0.6}
    old = olhdb.run_sheet(60, factors, correlation=targets)
    result = extended(old, 60, factors)[0].corr("spearman")
    assert all(abs(result.loc[pair] - target) < 0.004 for pair, target in targets.items())
    old.attrs.clear()
    with pytest.warns(UserWarning, match="'flow' and 'back' have a rank correlation of -1"):
        extended(old, 1, factors)


def test_each_swap_is_weighed_as_scipy_measures_it():
    """Greedy swaps on the discrepancy alone must end where no swap lowers SciPy's figure."""
    unit = np.rint(qmc.LatinHypercube(3, seed=0).random(12) * ONE) / ONE
    state = placement.Placement(
        Points(unit.T * ONE, np.zeros(3, dtype=bool)), np.zeros((3, 12)), np.eye(3), 12, False
    )
    block = placement._Block(state, np.arange(12), 1, 1)
    kernel, means = block.points.kernel(0, 12), block.points.kernel_means(0, 12)
    block.kernels /= kernel
    block.means /= means
    term = block._discrepancy(kernel, means)
    unit[:, 0] = unit[placement._swaps([term], np.eye(12) > 0, np.zeros(144), [0] * 99), 0]
    for i, j in product(range(12), repeat=2):
        swapped = unit.copy()
        swapped[[i, j], 0] = unit[[j, i], 0]
        assert qmc.discrepancy(swapped) >= qmc.discrepancy(unit) - 1e-7


def test_the_new_runs_are_the_same_on_every_machine():
    """The digest changes with the method. If it differs between machines, a sum was not exact."""
    levels = np.arange(23)[:, None] * np.array([1, 7, 9]) % 23
    old = pd.DataFrame({"a": levels[:, 0], "b": levels[:, 1], "c": levels[:, 2] % 3})
    text = olhdb.extend(old, 14, echo=False).to_csv(lineterminator="\n")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "c783c96441def475"


@pytest.mark.parametrize("count", [0, -1, 2.5, "3", True, 10**9])
def test_a_bad_count_is_refused(count):
    with pytest.raises(olhdb.OlhdbError, match=r"count|at most 100,000"):
        olhdb.extend(olhdb.get(9, 2), count)
