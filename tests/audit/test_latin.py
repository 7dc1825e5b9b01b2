"""The verdict "Latin": yes where the cells are found, no on evidence, else cannot tell."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

import olhdb
from olhdb import Factor

DISTRIBUTIONS = [
    stats.uniform(-7, 40),
    stats.loguniform(1, 1e4),
    stats.norm(50, 2),
    stats.lognorm(0.8),
    stats.lognorm(0.5, loc=-3),
    stats.expon(scale=1e-6),
    stats.weibull_min(2, scale=50),
    stats.gumbel_r(),
    stats.logistic(),
    stats.laplace(),
    stats.cauchy(),
    stats.pareto(2),
    stats.triang(0.2),
    stats.truncnorm(-1, 2),
    stats.gamma(3),
    stats.t(4),
    stats.beta(2, 5, 10, 5),
]


@pytest.fixture(autouse=True)
def no_comparison(monkeypatch):
    """Making olhdb's design of each size would take most of the time."""
    monkeypatch.setattr(olhdb.Catalog, "_quick_design", lambda *_: None)


def scattered(n, m, seed=0):
    """SciPy's Latin hypercube, with each point anywhere in its cell."""
    return qmc.LatinHypercube(m, seed=seed).random(n)


@pytest.mark.parametrize("n", [25, 120])
@pytest.mark.parametrize("margin", DISTRIBUTIONS, ids=lambda margin: margin.dist.name)
def test_a_latin_hypercube_through_a_common_distribution_is_latin(margin, n):
    assert olhdb.check(margin.ppf(scattered(n, 3))).latin is True


def test_a_long_column_is_tested_whole_though_only_a_part_is_fitted():
    column = np.sort(stats.norm.ppf(scattered(5000, 1)), axis=0)
    assert "'column 1' (normal)" in str(olhdb.check(column))
    column[2501:2504] = np.linspace(column[2500], column[2501], 5)[1:4]
    assert olhdb.check(column).latin is None


def test_midpoints_are_latin_on_any_smooth_scale():
    skewed = {"a": Factor(1, 1e9, log=True), "b": stats.norm(), "c": stats.triang(0.2)}
    report = olhdb.check(olhdb.get(17, 3).scale(skewed))
    assert report.latin is True
    assert "ranks of the values have rho_max 0" in str(report)


@pytest.mark.parametrize("n", [17, 300])
def test_no_ties_and_no_cells_cannot_be_told(n):
    unit = scattered(n, 2)
    samples = [np.random.default_rng(seed).normal(size=(n, 2)) for seed in range(4)]
    for values in [unit + 5 * (unit > 0.4) + 9 * (unit > 0.7), *samples]:
        report = olhdb.check(values)
        assert report.latin is None
        assert "cannot tell" in str(report)


def test_without_scipy_the_note_says_what_was_not_tried(monkeypatch):
    monkeypatch.setattr("olhdb.audit.margins.find_spec", lambda name: None)
    assert olhdb.check(stats.norm.ppf(scattered(30, 2))).latin is True
    assert "with SciPy installed" in str(olhdb.check(stats.gamma(2).ppf(scattered(300, 2))))


@pytest.mark.parametrize(
    "rounded",
    [
        scattered(200, 5).round(3),
        stats.norm.ppf(scattered(200, 5)).round(3),
        np.char.mod("%.4g", 1000 ** scattered(900, 5)).astype(float),
    ],
    ids=["decimals", "normal", "digits"],
)
def test_rounding_may_tie_neighbours_across_the_edge_of_a_cell(rounded):
    assert min(len(set(column)) for column in rounded.T) < len(rounded)
    assert olhdb.check(rounded).latin is True


@pytest.mark.parametrize(
    "values",
    [
        scattered(17, 2),
        (np.arange(34).reshape(2, 17).T / 17).round(2),
        np.arange(5.0, 345, 10).reshape(2, 17).T,
        stats.norm.ppf(np.linspace([0.03, 0.04], [0.97, 0.96], 17)).round(2),
    ],
    ids=["scattered", "rounded levels", "whole levels", "quantiles"],
)
def test_a_value_copied_from_its_neighbour_is_not_latin(values):
    values = np.sort(values, axis=0)
    assert olhdb.check(values, run_column=False).latin is True
    values[8, 1] = values[7, 1]
    report = olhdb.check(values, run_column=False)
    assert (report.latin, "has only 16 different values" in str(report)) == (False, True)


@pytest.mark.parametrize(("units", "slip"), [([1, 1, 1], 18), ([1, 10, 100], 71)])
def test_one_mistyped_level_is_not_latin(units, slip):
    levels = olhdb.get(17, 3).levels.copy()
    levels[levels[:, 1].argmax(), 1] = slip
    assert olhdb.check(levels * units).latin is False


@pytest.mark.parametrize("scale", [1e-300, 1e307])
def test_extreme_units_change_nothing(scale):
    assert olhdb.check(scale * stats.norm.ppf(scattered(30, 2))).latin is True
