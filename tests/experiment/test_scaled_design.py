from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import olhdb
from olhdb import Factor, FactorError
from olhdb.experiment.assignment import assign_columns
from olhdb.experiment.scaled_design import scale_design
from olhdb.experiment.scaling import values_by_level


def coarse(counts):
    return {f"f{k}": Factor(1, count, type="int") for k, count in enumerate(counts)}


def by_level(factors, n):
    return np.column_stack([values_by_level(factor, n) for factor in factors.values()]) * 1.0


def test_continuous_factors_take_the_columns_in_order():
    design = olhdb.get(17, 3)
    frame = design.scale({"b": (20, 84), "fixed": (5, 5), "a": [0, 16], "z": stats.norm()})
    assert list(frame) == ["b", "fixed", "a", "z"]
    assert frame["b"].tolist() == (16 + 4 * design.levels[:, 0]).tolist()
    assert frame["a"].tolist() == (design.levels[:, 1] - 1).tolist()
    assert frame["z"].to_numpy() == pytest.approx(stats.norm.ppf(design.unit[:, 2]))
    assert set(frame["fixed"]) == {5}
    assert frame.attrs["design_id"] == design.id
    assert [factor["design_column"] for factor in frame.attrs["factors"]] == [1, None, 2, 3]


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ({"a": (0, 1)}, "get a 17 x 1 design"),
        (dict.fromkeys("abc", (0, 1)), "get a 17 x 3 design"),
        ({"a": 1, "b": (2, 2)}, "no factor varies"),
        ({"a": (0, 1), "b": (1, 0)}, "factor 'b': the bounds are reversed"),
        ({"a": (0, 1), "b": (1, 2, 3)}, r"Factor\(values="),
        ("factors.csv", "read_factors"),
    ],
)
def test_factors_that_do_not_fit_are_refused(factors, message):
    with pytest.raises(FactorError, match=message):
        olhdb.get(17, 2).scale(factors)


def test_rho_max_is_that_of_the_values_written(numpy_rho_max):
    factors = {**coarse([2, 3, 4]), "rate": Factor(1, 1e4, log=True), "t": Factor(0, 1, decimals=1)}
    with pytest.warns(UserWarning, match="rho_max rose from 0 to") as caught:
        frame = olhdb.get(17, 5).scale(factors)
    assert caught[0].filename == __file__
    assert frame.attrs["rho_max"] == pytest.approx(numpy_rho_max(frame))
    assert frame.attrs["catalog_rho_max"] == 0
    assert frame["f0"].dtype == np.int64


def test_log_factors_are_also_measured_as_logarithms():
    sheet = scale_design(olhdb.get(17, 2), {"a": Factor(1, 1e6, log=True), "b": (0, 1)})
    assert ", 0 with log factors as logarithms" in sheet.summary
    assert sheet.warnings == []


@pytest.mark.parametrize("skewed", [Factor(1e-6, 1, log=True, decimals=8), stats.expon()])
def test_a_skewed_factor_is_not_taken_for_a_loss(skewed):
    sheet = scale_design(olhdb.get(33, 2), {"a": skewed, "b": Factor(0, 1, decimals=3)})
    assert sheet.table.about["rho_max"] > 0.01
    assert not any("rose" in warning for warning in sheet.warnings)


def test_a_discrete_distribution_is_warned_of():
    with pytest.warns(UserWarning) as caught:
        olhdb.get(17, 2).scale({"a": stats.bernoulli(0.2), "b": (0, 1)})
    assert "'a' has a discrete distribution" in str(caught[0].message)
    assert "run_sheet" in str(caught[0].message)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_scipys_newer_distributions_are_accepted():
    design = olhdb.get(9, 1)
    sheet = scale_design(design, {"a": stats.Normal(mu=3, sigma=2)})
    assert sheet.numbers == pytest.approx(stats.norm(3, 2).ppf(design.unit))
    assert sheet.warnings == []


def test_text_is_a_constant():
    frame = olhdb.get(9, 1).scale({"solver": "implicit", "a": (0, 1), "restart": True})
    assert (set(frame["solver"]), set(frame["restart"])) == ({"implicit"}, {True})


def test_a_few_factors_get_the_best_of_all_assignments(spread_find, numpy_rho_max):
    levels, values = spread_find(19, 5).levels, by_level(coarse([2, 3, 4, 19, 19]), 19)

    def written(order):
        return numpy_rho_max(np.take_along_axis(values, levels[:, list(order)] - 1, axis=0))

    best = min(map(written, permutations(range(5))))
    assert written(assign_columns(levels, values)) == pytest.approx(best, abs=1e-5)
    assert best < written(range(5)) - 0.01


def test_many_factors_get_a_better_assignment_and_always_the_same(spread_find, numpy_rho_max):
    levels, values = spread_find(33, 12).levels, by_level(coarse([2, 2, 3, 3, 4, *[33] * 7]), 33)

    def written(order):
        return numpy_rho_max(np.take_along_axis(values, levels[:, order] - 1, axis=0))

    order, rng = assign_columns(levels, values), np.random.default_rng(0)
    assert sorted(order) == list(range(12))
    assert written(order) <= min(written(rng.permutation(12)) for _ in range(500))
    assert assign_columns(levels, values).tolist() == order.tolist()


def test_fine_rounding_leaves_the_columns_in_order():
    sheet = scale_design(olhdb.get(32, 5), {name: Factor(0, 1, decimals=6) for name in "abcde"})
    assert [factor["design_column"] for factor in sheet.table.factors] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (Factor(values=["a", "b"]), "duplicate runs: 7 of the 9"),
        (Factor(values=range(12)), "has 12 values, and only 9 get a run"),
        (Factor(0.1, 0.2, decimals=0), "is 0 in every run"),
        (Factor(0.001, 1, log=True, decimals=2), "to 0.0, below its low"),
        (Factor(0.01, 0.1, distribution="lognormal", mean=0.05, sd=0.1), "natural logarithm"),
        (Factor(90, distribution="exponential", mean=9), "hold only 4.5e-05"),
    ],
)
def test_what_rounding_spoils_is_said(factor, message):
    assert message in "\n".join(scale_design(olhdb.get(9, 1), {"x": factor}).warnings)
