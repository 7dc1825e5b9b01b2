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
    ],
)
def test_distributions_take_cell_midpoints(factor, oracle):
    assert values_by_level(factor, 17) == pytest.approx(oracle.ppf((np.arange(17) + 0.5) / 17))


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
        ({"low": 0, "high": 1, "distribution": "weibull"}, "unknown distribution"),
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
