"""The searches for spread and for saturated designs, against SciPy's metrics."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb.build.checker import confirm
from olhdb.search.random_stream import new_stream, random_levels
from olhdb.search.spread import gram_state, spread_state
from olhdb.search.spread.cyclic import cyclic_designs
from olhdb.search.spread.exact_columns import make_exact
from olhdb.search.spread.nearly_orthogonal import anneal, spread_search
from olhdb.search.spread.orthogonal_spread import orthogonal_spread_search
from olhdb.search.spread.saturated import saturated_search
from olhdb.search.spread.sliced import slice_count


def unit(levels):
    return (levels - 0.5) / len(levels)


def rho_max(levels):
    return np.abs(np.triu(np.corrcoef(levels.T), 1)).max()


def ratio_to_random(levels):
    n, m = levels.shape
    engine = qmc.LatinHypercube(m, scramble=False, seed=0)
    random = np.mean([qmc.discrepancy(engine.random(n)) for _ in range(20)])
    return qmc.discrepancy(unit(levels)) / random


def objective(levels):
    phi = np.sum(pdist(unit(levels)) ** -32)
    return np.log(qmc.discrepancy(unit(levels))) + 2 * np.log(phi) / 32


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(5, 40), st.integers(3, 8), st.integers(0, 999))
def test_the_states_follow_their_swaps(n, m, seed):
    stream = new_stream(seed)
    levels = random_levels(stream, n, m)
    spread, gram = spread_state.new_state(levels), gram_state.new_state(levels)
    squares = np.sum(gram.gram**2) / 2
    for _ in range(10):
        k, a, b = gram_state.draw_swap(gram, stream, 2, 0, 1)
        discrepancy, phi = spread_state.swap_changes(spread, k, a, b)
        if spread.totals[spread_state.PHI] + phi > 1000:
            continue  # annealing never brings two runs so close, and single precision loses track
        squares += gram_state.swap_change(gram, k, a, b)
        gram_state.swap(gram, k, a, b)
        spread_state.swap(spread, k, a, b, discrepancy, phi)
        levels[[a, b], k] = levels[[b, a], k]
    centred = levels - (n + 1) / 2
    assert squares == np.sum(np.triu(centred.T @ centred, 1) ** 2)
    assert spread_state.objective(spread, 2.0) == pytest.approx(objective(levels), abs=0.01)
    without_last = spread_state.objective_without(spread, m - 1, 2.0)
    assert without_last == pytest.approx(objective(levels[:, :-1]), abs=0.01)


def test_a_spread_design_beats_scipy_s_optimiser_on_all_three_measures():
    ours = spread_search(30, 6, seed=0, effort=300_000).levels
    theirs = qmc.LatinHypercube(6, scramble=False, optimization="random-cd", seed=0).random(30)
    confirm(ours)
    assert qmc.discrepancy(unit(ours)) < qmc.discrepancy(theirs)
    assert pdist(unit(ours)).min() > pdist(theirs).min()
    assert rho_max(ours) < rho_max(theirs) / 2


def test_every_cut_from_the_joint_width_up_is_well_spread():
    levels = spread_search(40, 9, seed=0, effort=300_000, joint=6).levels
    assert all(ratio_to_random(levels[:, :m]) < 0.55 for m in range(6, 10))
    assert rho_max(levels) <= 5 / 40**1.5


@pytest.mark.parametrize("n", [6, 10, 18, 50, 102])
def test_two_columns_attain_the_bound_where_none_are_orthogonal(n):
    levels = spread_search(n, 2, seed=0, effort=50_000).levels
    assert rho_max(levels) == pytest.approx(6 / (n * (n * n - 1)))


@pytest.mark.parametrize(("n", "bound"), [(3, 0.5001), (16, 0.0765), (40, 5 / 40**1.5)])
def test_a_saturated_design_is_nearly_orthogonal(n, bound):
    levels = saturated_search(n, n - 1, seed=0, effort=2_000_000).levels
    confirm(levels)
    assert rho_max(levels) < bound


def test_making_a_design_exact_moves_its_points_little():
    stream = new_stream(0)
    near = anneal(stream, random_levels(stream, 96, 7), 100_000)
    exact = make_exact(stream, near, 2**16)
    confirm(exact, orthogonal=True)
    assert np.abs(exact - near).mean() < 1


@pytest.mark.parametrize(
    ("n", "m", "structure"),
    [
        (9, 3, "sampled"),
        (16, 3, "free"),
        (45, 5, "free"),
        (200, 8, "sliced"),
        (19, 6, "cyclic"),
        (23, 7, "cyclic"),
        (15, 6, "two_circulants"),
        (9, 4, "cliques"),
        *((n, 10, "stacked") for n in (56, 57, 59, 60, 61, 63)),  # each kind of core
        (104, 24, "stacked"),  # arrays of two orders
        (65, 16, "folded"),
    ],
)
def test_an_orthogonal_design_is_spread_better_than_a_random_one(n, m, structure):
    find = orthogonal_spread_search(n, m, seed=0, effort=400_000, structure=structure)
    assert find.levels.shape == (n, m)
    confirm(find.levels, orthogonal=True, second_order=structure == "folded")
    assert ratio_to_random(find.levels) < 0.9


@pytest.mark.parametrize(
    ("n", "m", "structure"),
    [
        (50, 4, "free"),
        (60, 8, "folded"),
        (60, 9, "sliced"),
        (23, 8, "cyclic"),
        (23, 7, "two_circulants"),
    ],
)
def test_an_impossible_orthogonal_design_gives_none(n, m, structure):
    assert orthogonal_spread_search(n, m, seed=0, effort=1000, structure=structure) is None


@pytest.mark.parametrize(("n", "m"), [(20, 6), (20, 8), (21, 6), (28, 7)])
def test_every_cyclic_design_drawn_is_orthogonal(n, m):
    designs = list(cyclic_designs(new_stream(0), n, m, 2_000_000))
    assert len(designs) > 1
    for levels in designs:
        confirm(levels, orthogonal=True)
        assert set(map(tuple, np.roll(levels, 1, axis=1))) == set(map(tuple, levels))


def test_slices_make_every_inner_product_a_multiple_of_the_square_of_their_count():
    counts = {n: slice_count(n) for n in range(40, 1001) if n % 4 != 2 and slice_count(n)}
    assert {100, 200, 300, 400, 500, 1000} <= set(counts)
    random = np.random.default_rng(0)
    for n, g in counts.items():
        x = np.arange(1 - n, n, 2)
        y = x.copy()
        for first in range(g):
            random.shuffle(y[first::g])
        assert x @ y % (4 * g * g) == 0


def test_an_unknown_structure_is_refused():
    with pytest.raises(ValueError, match="none of free"):
        orthogonal_spread_search(20, 4, seed=0, effort=1000, structure="fre")


def test_a_seed_reproduces_its_design():
    first, again, other = (spread_search(20, 4, seed=s, effort=20_000).levels for s in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
