"""The generator's contract, checked in Python's own integers and with SciPy's measures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb import ConstructionError, generation
from olhdb.generation import generate, method_of, most_factors, scope
from olhdb.metrics import random_discrepancy, random_min_distance


def inner_products(levels):
    """Those of the doubled levels between different columns, after checking that it is Latin."""
    n, m = levels.shape
    assert (np.sort(levels, axis=0) == np.arange(1, n + 1)[:, None]).all()
    doubled = 2 * levels.astype(np.int64) - (n + 1)
    return (doubled.T @ doubled)[np.triu_indices(m, 1)]


def scaled_rho_max(levels):
    n = len(levels)
    return abs(inner_products(levels)).max(initial=0) / (n * (n * n - 1) / 3) * n**1.5


def spread(levels):
    """The discrepancy and the least distance, each over a random design's."""
    n, m = levels.shape
    points = (levels - 0.5) / n
    discrepancy = qmc.discrepancy(points) / random_discrepancy(n, m)
    return discrepancy, pdist(points).min() / random_min_distance(n, m)


@pytest.fixture
def no_descent(monkeypatch):
    """Skip the descent, which takes most of the time and has no bearing on exactness."""
    monkeypatch.setattr(scope, "descent_steps", lambda n, m, free_runs: 0)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(2, 48).flatmap(lambda n: st.tuples(st.just(n), st.integers(1, n - 1))))
def test_every_small_size_has_a_nearly_orthogonal_design(size):
    levels = generate(*size, orthogonal=False)
    assert levels.shape == size
    assert scaled_rho_max(levels) <= 8


@pytest.mark.parametrize(("n", "m"), [(302, 7), (512, 5), (330, 32)])
def test_a_nearly_orthogonal_design_beats_sobol_points(n, m):
    levels = generate(n, m, orthogonal=False)
    sobol = qmc.Sobol(m, seed=0).random_base2(9)[:n]
    assert scaled_rho_max(levels) <= 5
    assert qmc.discrepancy((levels - 0.5) / n) < qmc.discrepancy(sobol)
    assert spread(levels)[1] > 1


def test_a_design_with_many_columns_for_its_runs_is_nearly_orthogonal():
    assert scaled_rho_max(generate(300, 200, orthogonal=False)) <= 8


@pytest.mark.parametrize(
    ("n", "m", "discrepancy", "distance"),
    [(259, 2, 0.08, 3), (600, 6, 0.13, 1.5), (501, 12, 0.37, 1.3), (263, 32, 0.9, 0.6)],
)
def test_an_orthogonal_design_is_well_spread(n, m, discrepancy, distance):
    levels = generate(n, m, orthogonal=True)
    assert not inner_products(levels).any()
    assert spread(levels)[0] < discrepancy
    assert spread(levels)[1] > distance


@pytest.mark.parametrize("n", [264, 265, 267, 268, 269, 271])
@pytest.mark.parametrize("m", [3, 9, 13, 22, 29])
def test_every_remainder_of_the_runs_has_exact_designs(n, m, no_descent):
    assert not inner_products(generate(n, m, orthogonal=True)).any()


@pytest.mark.parametrize(("n", "m"), [(1329, 41), (100_000, 3)])
def test_large_designs_are_exact(n, m, no_descent):
    assert not inner_products(generate(n, m, orthogonal=True)).any()


@pytest.mark.parametrize(("n", "m"), [(258, 2), (302, 6), (30_002, 2)])
def test_where_none_is_orthogonal_few_columns_have_the_least_correlation_possible(n, m):
    # A sum of 2 mod 4 products of odd levels cannot be 0 (Lin et al. 2010, Theorem 2).
    assert (abs(inner_products(generate(n, m, orthogonal=False))) == 2).all()


def test_every_size_within_the_limits_has_32_exact_columns_or_none_exists():
    for n in [*range(257, 3000), *range(3000, 100_001, 97)]:
        most = most_factors(n, orthogonal=True)
        assert most == 1 if n % 4 == 2 else most >= 40


def test_the_range_of_version_1_never_shrinks():
    runs = [2, 256, 257, 1300, 2001, 5000, 20_000, 100_000]
    assert [most_factors(n, orthogonal=True) for n in runs] == [1, 1, 40, 40, 64, 108, 225, 133]
    assert [most_factors(n, orthogonal=False) for n in runs] == [
        1,
        255,
        256,
        1299,
        1493,
        1417,
        1303,
        500,
    ]


@pytest.mark.parametrize(
    ("n", "m", "orthogonal"),
    [(1, 1, False), (10, 10, False), (10, 0, False), (302, 2, True), (100_001, 2, False)],
)
def test_a_size_beyond_the_generator_is_refused(n, m, orthogonal):
    with pytest.raises(ConstructionError, match="makes no"):
        generate(n, m, orthogonal=orthogonal)


def test_an_unknown_version_is_refused():
    with pytest.raises(ConstructionError, match="no version 2"):
        generate(300, 4, orthogonal=True, version=2)


@pytest.mark.parametrize(
    ("n", "m", "orthogonal"), [(90, 4, False), (300, 4, True), (260, 14, True)]
)
def test_every_method_is_cited_and_reports_its_progress(n, m, orthogonal):
    reports = []
    generate(n, m, orthogonal=orthogonal, progress=reports.append)
    assert method_of(n, m, orthogonal=orthogonal) in generation.SOURCES
    assert reports == sorted(reports)
    assert reports[0] <= 0.1 and reports[-1] == 1
    assert np.diff(reports).max() < 0.25
