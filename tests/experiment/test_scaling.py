import sys
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from olhdb import Factor, FactorError
from olhdb.experiment.scaling import values_by_level

quick = settings(derandomize=True, max_examples=80, deadline=None, database=None)
runs = st.integers(2, 70)


class Newer:
    """Like SciPy's newer distributions, it has an icdf and no ppf."""

    def __init__(self, frozen):
        self.icdf = frozen.ppf


def bounds(numbers):
    return st.lists(numbers, min_size=2, max_size=2, unique=True).map(sorted)


def test_ends_and_steps_come_out_as_typed():
    assert 0.3 + (0.9 - 0.3) > 0.9
    assert values_by_level(Factor(0.3, 0.9), 7).tolist() == [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    assert values_by_level(Factor(np.float32(0.3), np.float32(0.9)), 2).tolist() == [0.3, 0.9]


def test_a_log_scale_hits_its_ends_and_its_decades():
    assert values_by_level(Factor(1e-5, 0.1, log=True), 5).tolist() == [1e-5, 1e-4, 1e-3, 0.01, 0.1]
    assert values_by_level(Factor(1, 16, log=True, type="int"), 5).tolist() == [1, 2, 4, 8, 16]


def test_midpoints():
    assert values_by_level(Factor(0, 8), 4, midpoints=True).tolist() == [1, 3, 5, 7]
    assert values_by_level(Factor(1, 1e4, log=True), 2, midpoints=True).tolist() == [10, 1000]


def test_halves_round_away_from_zero():
    assert values_by_level(Factor(-2.5, 2.5, decimals=0), 6).tolist() == [-3, -2, -1, 1, 2, 3]
    assert values_by_level(Factor(1, 1.01, decimals=2), 3).tolist() == [1, 1.01, 1.01]
    assert values_by_level(Factor(0, 500, decimals=-2), 3).tolist() == [0, 300, 500]


def test_rounding_gives_no_negative_zero():
    values = values_by_level(Factor(-0.04, 1, decimals=1), 3)
    assert repr(values.tolist()) == "[0.0, 0.5, 1.0]"


def test_integers_and_labels_get_equal_bins():
    assert Counter(values_by_level(Factor(1, 3, type="int"), 33).tolist()) == {1: 11, 2: 11, 3: 11}
    assert values_by_level(Factor(values=["0.10", "b"]), 4).tolist() == ["0.10", "0.10", "b", "b"]


@pytest.mark.parametrize(
    ("factor", "oracle"),
    [
        (Factor(distribution="normal", mean=10, sd=2), stats.norm(10, 2)),
        (Factor(9, 15, distribution="normal", mean=10, sd=2), stats.truncnorm(-0.5, 2.5, 10, 2)),
        (Factor(9, distribution="normal", mean=0, sd=1), stats.truncnorm(9, np.inf)),
        (Factor(distribution="lognormal", mean=1, sd=0.5), stats.lognorm(0.5, scale=np.e)),
        (Factor(0, distribution="lognormal", mean=0, sd=1), stats.lognorm(1)),
        (Factor(2, 12, distribution="triangular", mode=5), stats.triang(0.3, 2, 10)),
        (Factor(2, 12, distribution="triangular", mode=2), stats.triang(0, 2, 10)),
        (Factor(2, 12, distribution="triangular"), stats.triang(0.5, 2, 10)),
        (Factor(distribution=stats.gamma(2)), stats.gamma(2)),
        (Factor(distribution=Newer(stats.norm(3, 2))), stats.norm(3, 2)),
        (Factor(0, distribution="truncnormal", mean=0, sd=2), stats.halfnorm(0, 2)),
        (Factor(2, 12, distribution="beta", alpha=2, beta=0.5), stats.beta(2, 0.5, 2, 10)),
        (Factor(2, 12, distribution="beta", mean=6, sd=2), stats.beta(2, 3, 2, 10)),
        (Factor(2, 12, distribution="pert", mode=4.5), stats.beta(2, 4, 2, 10)),
        (Factor(distribution="gamma", shape=2, scale=3, location=1), stats.gamma(2, 1, 3)),
        (Factor(distribution="gamma", mean=12, sd=6), stats.gamma(4, 0, 3)),
        (Factor(distribution="weibull", shape=2, scale=50), stats.weibull_min(2, 0, 50)),
        (
            Factor(10, 60, distribution="weibull", shape=2, scale=50),
            stats.truncweibull_min(2, 0.2, 1.2, 0, 50),
        ),
        (Factor(distribution="exponential", mean=4), stats.expon(0, 4)),
        (
            Factor(high=9, distribution="exponential", scale=4, location=1),
            stats.truncexpon(2, 1, 4),
        ),
        (Factor(distribution="gumbel", location=-1, scale=3), stats.gumbel_r(-1, 3)),
        (
            Factor(distribution="gumbel", mean=stats.gumbel_r.mean(), sd=stats.gumbel_r.std()),
            stats.gumbel_r(),
        ),
    ],
)
def test_distributions_take_cell_midpoints(factor, oracle):
    assert values_by_level(factor, 17) == pytest.approx(oracle.ppf((np.arange(17) + 0.5) / 17))


def test_scipy_is_needed_only_where_there_is_no_closed_form(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert len(values_by_level(Factor(distribution="weibull", shape=2, scale=1), 3)) == 3
    with pytest.raises(FactorError, match=r"\[scipy\]"):
        values_by_level(Factor(0, 1, distribution="pert", mode=0.3), 3)


def test_other_names_for_what_a_factor_already_says():
    assert Factor(1, 10, distribution="loguniform") == Factor(1, 10, log=True)
    assert Factor(1, 10, distribution="uniform") == Factor(1, 10)


def test_steps_come_out_as_typed():
    tenths = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert values_by_level(Factor(0.1, 0.7, step=0.1), 14).tolist() == sorted(tenths * 2)
    assert values_by_level(Factor(0.1, 0.7, step=0.1), 3).tolist() == [0.1, 0.4, 0.7]
    assert repr(values_by_level(Factor(5, 30, step=10), 3).tolist()) == "[5, 15, 25]"


def test_a_log_scale_or_a_distribution_is_rounded_to_the_step_within_the_bounds():
    assert values_by_level(Factor(1, 100, log=True, step=4), 3).tolist() == [1, 9, 97]
    normal = Factor(distribution="normal", mean=0, sd=1, step=0.5)
    assert values_by_level(normal, 4).tolist() == [-1, -0.5, 0.5, 1]


@quick
@given(st.lists(st.decimals("0.01", 9, places=2), min_size=1, max_size=9), runs)
def test_weighted_values_get_their_share_of_the_runs(weights, n):
    labels = range(len(weights))
    counts = Counter(values_by_level(Factor(values=labels, weights=weights), n).tolist())
    assert all(abs(counts[k] - n * weights[k] / sum(weights)) < 1 for k in labels)
    equal = Factor(values=labels, weights=[weights[0]] * len(labels))
    assert values_by_level(equal, n).tolist() == values_by_level(Factor(values=labels), n).tolist()


def test_a_ppf_may_take_one_number_at_a_time():
    class Step:
        def ppf(self, share):
            return 1 if share > 0.5 else 0

    assert values_by_level(Factor(distribution=Step()), 4).tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    "factor",
    [Factor(distribution=stats.norm(0, -1)), Factor(90, 99, distribution="normal", mean=0, sd=1)],
)
def test_a_distribution_that_gives_no_numbers_is_refused(factor):
    with pytest.raises(FactorError, match="its distribution"):
        values_by_level(factor, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"low": 2, "high": 1}, "reversed"),
        ({"low": 0, "high": 1, "log": True}, "above 0"),
        ({"low": float("nan"), "high": 1}, "finite"),
        ({"low": 0, "high": 10**400}, "finite"),
        ({"low": "0", "high": 1}, "must be a number"),
        ({"low": 0}, "high is missing"),
        ({"low": 0.5, "high": 3, "type": "int"}, "whole"),
        ({"low": 0, "high": 3, "type": "int", "decimals": 2}, "cannot have 2 decimals"),
        ({"low": 0, "high": 1, "decimals": 1.5}, "whole number"),
        ({"low": 0, "high": 1, "type": "complex"}, "unknown type"),
        ({"low": 0, "high": 1, "distribution": "cauchy"}, "unknown distribution"),
        ({"low": 0, "high": 1, "distribution": "weibull"}, "needs shape and scale"),
        ({"low": 0, "high": 1, "shape": 2}, "shape needs the distribution gamma or weibull"),
        ({"low": 1, "high": 2, "scale": "log"}, "log=True"),
        ({"distribution": "gamma", "shape": 2, "sd": 1}, "or mean and sd"),
        ({"distribution": "exponential", "mean": -1}, "mean must be above 0"),
        ({"distribution": "pert", "mode": 1}, "low is missing"),
        ({"distribution": "truncnormal", "mean": 0, "sd": 1}, "low, high or both"),
        ({"low": 0, "high": 1, "distribution": "beta", "mean": 0.5, "sd": 0.5}, "no beta"),
        ({"low": 0, "high": 1, "step": 0}, "above 0"),
        ({"low": 0, "high": 1, "step": 2}, "wider"),
        ({"low": 0, "high": 9, "step": 1.5, "type": "int"}, "whole"),
        ({"low": 0, "high": 1, "step": 0.25, "decimals": 1}, "leave decimals out"),
        ({"low": 0, "high": 1, "weights": [1, 2]}, "need values"),
        ({"values": ["a", "b"], "weights": [1]}, "each of the 2 values"),
        ({"values": ["a", "b"], "weights": [1, 0]}, "above 0"),
        ({"low": 0, "high": 1, "distribution": "normal"}, "needs mean and sd"),
        ({"low": 0, "high": 1, "distribution": "triangular", "mode": 2}, "outside"),
        ({"low": 0, "high": 1, "values": [1, 2]}, "cannot go with"),
        ({"distribution": "normal", "mean": 0, "sd": 0}, "sd must be above 0"),
        ({"values": "abc"}, "must be a list"),
        ({"values": {"a", "b"}}, "in the order wanted"),
        ({"values": ["a", "a"]}, "twice"),
        ({"type": "categorical"}, "needs values"),
    ],
)
def test_a_bad_factor_is_refused(arguments, message):
    with pytest.raises(FactorError, match=message):
        Factor(**arguments)


@quick
@given(bounds(st.floats(allow_nan=False, allow_infinity=False)), runs, st.booleans())
def test_any_range_rises_from_exactly_low_to_exactly_high(ends, n, log):
    values = values_by_level(Factor(*ends, log=log and ends[0] > 0), n)
    assert [values[0], values[-1]] == ends
    assert (values[1:] >= values[:-1]).all()


@quick
@given(bounds(st.decimals(-1000, 1000, places=3)), runs, st.integers(-1, 4))
def test_rounding_agrees_with_decimal_arithmetic(ends, n, decimals):
    low, high = ends
    with localcontext(prec=60):
        exact = [low + level * (high - low) / (n - 1) for level in range(n)]
        rounded = [float(x.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)) for x in exact]
    assert values_by_level(Factor(low, high, decimals=decimals), n).tolist() == rounded
    assert values_by_level(Factor(low, high), n).tolist() == list(map(float, exact))


@quick
@given(bounds(st.integers(-40, 40)), runs)
def test_integers_cover_their_range_as_evenly_as_can_be(ends, n):
    values = values_by_level(Factor(*ends, type="int"), n)
    counts = Counter(values.tolist())
    assert values.dtype == np.int64
    assert [min(counts), max(counts)] == ends
    assert len(counts) == min(n, ends[1] - ends[0] + 1)
    assert max(counts.values()) - min(counts.values()) <= 1
