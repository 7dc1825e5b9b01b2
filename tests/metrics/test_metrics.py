from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb import metrics
from olhdb.build.checker import confirm
from olhdb.errors import ConstructionError
from olhdb.levels import is_latin

quick = settings(max_examples=60, derandomize=True, deadline=None)


@st.composite
def latin_hypercubes(draw, most_runs=12):
    n, m = draw(st.integers(2, most_runs)), draw(st.integers(1, 4))
    return np.array([draw(st.permutations(range(1, n + 1))) for _ in range(m)]).T


def random_levels(n, m):
    return np.argsort(np.random.default_rng(n).random((n, m)), axis=0) + 1


def fold_over(n):
    """A second-order n x 2 design, n = 0 mod 4."""
    a = np.arange(1, n, 4)
    half = np.concatenate([np.c_[a, a + 2], np.c_[a + 2, -a]])
    return (np.concatenate([half, -half]) + n + 1) // 2


def accepted(levels, **claims):
    try:
        confirm(levels, **claims)
    except ConstructionError:
        return False
    return True


def by_definition(levels):
    columns = [[2 * int(v) - len(levels) - 1 for v in column] for column in levels.T]
    orthogonal = not any(sum(map(int.__mul__, a, b)) for a, b in combinations(columns, 2))
    triples = combinations_with_replacement(columns, 3)
    odd = any(sum(x * y * z for x, y, z in zip(*triple, strict=True)) for triple in triples)
    return orthogonal, orthogonal and not odd


@quick
@given(latin_hypercubes())
def test_every_measure_agrees_with_numpy_and_scipy(levels):
    unit = (levels - 0.5) / len(levels)
    pairs = np.atleast_2d(np.corrcoef(levels.T))[np.triu_indices(levels.shape[1], 1)]
    assert metrics.discrepancy(levels) == pytest.approx(qmc.discrepancy(unit), rel=1e-9)
    assert metrics.min_distance(levels) == pytest.approx(pdist(unit).min())
    assert metrics.rho_max(levels) == pytest.approx(np.abs(pairs).max(initial=0), abs=1e-12)
    assert metrics.rho2(levels) == pytest.approx(np.sum(pairs**2) / max(1, len(pairs)), abs=1e-12)
    assert metrics.discrepancy_floor(levels) <= metrics.discrepancy(levels) + 1e-12


@pytest.mark.parametrize(("n", "m"), [(30, 29), (301, 7), (1100, 3)])
def test_measures_by_width_over_several_blocks_of_rows(n, m):
    levels = random_levels(n, m).astype(np.int16)
    cuts = [(levels[:, :k] - 0.5) / n for k in range(1, m + 1)]
    expected = [qmc.discrepancy(cut) for cut in cuts]
    assert metrics.discrepancy_by_width(levels) == pytest.approx(expected, rel=1e-8, abs=1e-12)
    assert metrics.min_distance_by_width(levels) == pytest.approx([pdist(c).min() for c in cuts])
    assert metrics.min_distance(levels) == pytest.approx(pdist(cuts[-1]).min())


@pytest.mark.parametrize("n", [4, 5])
def test_random_discrepancy_is_the_mean_over_all_latin_hypercubes(n):
    columns = [(np.array(p) + 0.5) / n for p in permutations(range(n))]
    mean = np.mean([qmc.discrepancy(np.c_[columns[0], column]) for column in columns])
    assert metrics.random_discrepancy(n, 2) == pytest.approx(mean)


@pytest.mark.parametrize("n", [4, 5, 7])
def test_metrics_and_checker_agree_with_the_definitions_on_every_pair_of_columns(n):
    seen = set()
    for column in permutations(range(1, n + 1)):
        levels = np.c_[np.arange(1, n + 1), column]
        expected = by_definition(levels)
        seen.add(expected)
        if expected[0] or n < 7:
            assert (metrics.is_orthogonal(levels), metrics.is_second_order(levels)) == expected
            checked = accepted(levels, orthogonal=True), accepted(levels, second_order=True)
            assert checked == expected
    assert len(seen) > 1


def test_one_swap_of_neighbouring_levels_is_noticed_in_a_huge_design():
    levels = fold_over(100_000)
    assert metrics.is_second_order(levels) and accepted(levels, second_order=True)
    first, second = np.argsort(levels[:, 0])[50_000:50_002]
    levels[[first, second], 0] = levels[[second, first], 0]
    change = abs(int(levels[first, 1]) - int(levels[second, 1]))
    assert metrics.rho_max(levels) == float(Fraction(12 * change, 100_000 * (100_000**2 - 1))) > 0
    assert not metrics.is_orthogonal(levels) and not accepted(levels, orthogonal=True)


def test_third_moments_are_exact_past_the_range_of_floats():
    n = 20_005
    shell = 2 * fold_over(n - 5) - (n - 4)
    shell = (shell + 5 * np.sign(shell)) // 2
    shell = shell[np.abs(shell).min(axis=1) > 2]
    for core, expected in [([2, -1, 0, 1, -2], False), ([-1, 2, 0, -2, 1], True)]:
        levels = np.concatenate([shell, np.c_[np.arange(-2, 3), core]]) + (n + 1) // 2
        assert by_definition(levels)[1] == expected
        assert metrics.is_second_order(levels) == accepted(levels, second_order=True) == expected
    x = 2.0 * levels - (n + 1)
    assert metrics._products_vanish(x * x[:, :1], x)
    x[-1, 1] += 1
    assert not metrics._products_vanish(x * x[:, :1], x)


@pytest.mark.parametrize(
    "bad", [[[1, 1], [1, 2]], [[0], [1]], [[2], [3]], [[1.5], [2.0]], [1, 2], np.zeros((3, 0), int)]
)
def test_what_is_not_latin_is_refused(bad):
    assert not is_latin(np.array(bad))
    assert not accepted(np.array(bad))


def test_the_checker_imports_nothing_that_it_checks():
    from olhdb.build import checker

    with open(checker.__file__) as source:
        ours = [line for line in source if line.startswith(("from olhdb", "import olhdb"))]
    assert ours == ["from olhdb.errors import ConstructionError\n"]


@pytest.mark.parametrize(("n", "m"), [(2, 2), (7, 3), (8, 5), (201, 4)])
def test_the_pair_discrepancy_is_the_mean_of_scipys_over_pairs_of_columns(n, m):
    levels = np.argsort(np.random.default_rng(n).random((n, m)), axis=0) + 1
    unit = (levels - 0.5) / n
    expected = [0] + [
        np.mean([qmc.discrepancy(unit[:, pair]) for pair in combinations(range(width), 2)])
        for width in range(2, m + 1)
    ]
    assert metrics.pair_discrepancy_by_width(levels) == pytest.approx(expected, rel=1e-8)
    assert metrics.pair_discrepancy(levels) == pytest.approx(expected[-1], rel=1e-8)


@pytest.mark.parametrize(("n", "m"), [(5, 4), (20, 2), (20, 6), (63, 3), (100, 45), (300, 12)])
def test_the_least_distance_of_a_random_design_is_the_median_of_scipys(n, m):
    draws = (qmc.LatinHypercube(m, scramble=False, seed=seed).random(n) for seed in range(151))
    median = np.median([pdist(draw).min() for draw in draws])
    assert metrics.random_min_distance(n, m) == pytest.approx(median, rel=0.12 if m < 5 else 0.06)


def test_the_worst_pair_follows_scipys_discrepancy_of_the_worst_scatter_plot():
    levels = np.argsort(np.random.default_rng(0).random((128, 6)), axis=0) + 1
    levels[:, 5] = np.array([1, 3, 0, 2])[(levels[:, 1] - 1) // 32] * 32 + 1  # four clusters
    levels[:, 5] = np.lexsort([levels[:, 3], levels[:, 5]]).argsort() + 1
    ratios = metrics.worst_pair_by_width(levels)
    worst = qmc.discrepancy((levels[:, [1, 5]] - 0.5) / 128) / metrics.random_pair_discrepancy(128)
    assert ratios[0] == 0 and ratios[4] < 5 < ratios[5] == pytest.approx(worst, rel=0.3)
