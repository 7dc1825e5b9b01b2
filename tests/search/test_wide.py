"""The real search for wide designs, on small cases, and the shipped finds from their seeds."""

import numpy as np
import pytest

import olhdb
from olhdb.build.checker import confirm
from olhdb.planning import run_method
from olhdb.search.wide.attempt import wide_search
from olhdb.search.wide.starting_design import best_twist, shift_orbits


@pytest.mark.parametrize(
    ("n", "m", "layout"),
    [
        (17, 12, "single"),
        (23, 12, "single"),  # a core searched together with its singles
        (28, 20, "single"),
        (40, 36, "single"),
        (55, 32, "single"),  # a large core
        (104, 52, "twisted"),
        (119, 52, "twisted"),
        (89, 40, "twisted"),  # the sum condition needs bands that have traded levels
        (57, 28, "folded"),
        (120, 28, "folded"),  # two pairs of arrays
        (65, 48, "eight"),
        (96, 80, "eight"),
        (117, 80, "eight"),  # needs a linked pair, since 10 does not divide the sum of squares
    ],
)
def test_a_find_is_orthogonal_and_its_recipe_rebuilds_it(n, m, layout):
    tries = (wide_search(n, m, seed=seed, effort=2**16, layout=layout) for seed in range(4))
    find = next(find for find in tries if find is not None)
    assert find.levels.shape == (n, m)
    confirm(find.levels, orthogonal=True, second_order=layout == "folded")
    assert np.array_equal(run_method(find.method, find.parameters, {}), find.levels)


def test_a_seed_reproduces_its_find_and_another_seed_differs():
    first, again, other = (
        wide_search(40, 36, seed=seed, effort=2**14, layout="single") for seed in (0, 0, 1)
    )
    assert first.parameters == again.parameters
    assert first.parameters["sequences"] != other.parameters["sequences"]


@pytest.mark.parametrize("n", [40, 56, 112])
def test_a_shipped_design_is_found_again_from_its_seed(n):
    shipped = olhdb.get(n)
    options = {name: shipped.recipe.parameters[name] for name in ("seed", "effort", "layout")}
    assert np.array_equal(wide_search(n, shipped.m, **options).levels, shipped.levels)


@pytest.mark.parametrize(("n", "m", "layout"), [(17, 16, "single"), (100, 64, "eight")])
def test_a_size_out_of_reach_gives_none(n, m, layout):
    assert wide_search(n, m, seed=0, effort=1024, layout=layout) is None


def test_a_width_that_the_layout_lacks_is_refused():
    with pytest.raises(ValueError, match="multiples of 4"):
        wide_search(40, 30, seed=0, effort=1024, layout="single")


@pytest.mark.parametrize(("q", "orbits"), [(13, 3), (15, 5), (17, 4), (21, 7), (26, 7), (29, 7)])
def test_the_best_twist_leaves_few_conditions(q, orbits):
    assert len(shift_orbits(q, best_twist(q))) == orbits


def test_the_first_columns_of_a_wide_design_are_its_best_spread():
    from scipy.stats import qmc

    unit = olhdb.get(64).unit
    rng = np.random.default_rng(0)
    for k in (3, 6, 12):
        others = [qmc.discrepancy(unit[:, rng.permutation(60)[:k]]) for _ in range(30)]
        assert qmc.discrepancy(unit[:, :k]) < np.quantile(others, 0.1)
