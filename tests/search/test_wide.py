"""The real search for wide designs on small cases, and shipped designs from their seeds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb.build import pending
from olhdb.build.campaign.known_results import KnownResults
from olhdb.build.campaign.wide_queue import WideQueue
from olhdb.build.checker import confirm
from olhdb.errors import ConstructionError
from olhdb.planning import run_method
from olhdb.search.random_stream import new_stream
from olhdb.search.wide.array_layouts import Layout, best_twist, shift_orbits
from olhdb.search.wide.attempt import wide_search
from olhdb.search.wide.starting_design import StartingDesign
from olhdb.search.wide.sum_condition import deal
from olhdb.store import layout as catalog_files
from olhdb.store.index import open_index


def first_find(n, layout, orders):
    m = Layout(layout, n, orders).m
    tries = (
        wide_search(n, m, seed=seed, effort=2**16, layout=layout, orders=orders)
        for seed in range(4)
    )
    return next(find for find in tries if find is not None)


@pytest.mark.parametrize(
    ("n", "m", "layout", "orders"),
    [
        (17, 12, "single", (3,)),
        (23, 12, "single", (3,)),  # a core searched together with its singles
        (28, 20, "single", (5,)),
        (40, 36, "single", (9,)),
        (55, 32, "single", (8,)),  # a large core
        (83, 40, "single", (10, 5, 2)),  # shorter arrays that solve nothing
        (124, 72, "single", (18, 9)),  # two stages
        (104, 52, "twisted", (13,)),
        (119, 52, "twisted", (13,)),
        (57, 28, "folded", (7,)),
        (120, 28, "folded", (7, 7)),  # two pairs of arrays
        (65, 48, "eight", (6,)),
        (
            113,
            80,
            "eight",
            (10, 2),
        ),  # needs a linked pair, as 10 does not divide the sum of squares
        (177, 96, "eight", (12, 6, 2)),  # two stages
    ],
)
def test_a_find_is_orthogonal_and_its_recipe_rebuilds_it(n, m, layout, orders):
    find = first_find(n, layout, orders)
    assert find.levels.shape == (n, m)
    confirm(find.levels, orthogonal=True, second_order=layout == "folded")
    assert np.array_equal(run_method(find.method, find.parameters, {}), find.levels)


@pytest.mark.parametrize(
    ("n", "layout", "orders"), [(44, "single", (9,)), (115, "twisted", (13,)), (96, "eight", (10,))]
)
def test_a_find_and_its_cuts_have_no_x_and_no_near_duplicate_runs(n, layout, orders):
    unit = (first_find(n, layout, orders).levels - 0.5) / n
    rng = np.random.default_rng(0)
    random = (np.argsort(rng.random(unit.shape), axis=0) + 0.5) / n
    pairs = [rng.choice(unit.shape[1], 2, replace=False) for _ in range(200)]
    ours, theirs = (np.mean([qmc.discrepancy(x[:, p]) for p in pairs]) for x in (unit, random))
    assert ours < 0.9 * theirs
    for m in (13, 22, unit.shape[1]):
        assert pdist(unit[:, :m]).min() > 0.4 * pdist(random[:, :m]).min()


def test_another_seed_gives_another_design():
    first, other = (wide_search(40, 36, seed=s, effort=2**14, layout="single") for s in (0, 1))
    assert first.parameters["sequences"] != other.parameters["sequences"]


def shipped_recipes():
    """(n, m, parameters) of this search's designs, in the catalog or waiting to be built in."""
    folder = catalog_files.shipped("catalog")
    with open_index(folder) as index:
        for row in index.designs("method like 'nested%'"):
            yield row.n, row.m, index.step(row).parameters
    for _, find in pending.load(folder / catalog_files.PENDING):
        if find.method.startswith("nested"):
            yield *find.levels.shape, find.parameters


@pytest.mark.parametrize("layout", ["single", "twisted", "eight"])
def test_a_shipped_design_is_found_again_from_its_seed(layout):
    recipes = [each for each in shipped_recipes() if each[2]["layout"] == layout and each[1] > 36]
    n, m, shipped = min(recipes, key=lambda each: (each[1], each[0]))
    options = {name: shipped[name] for name in ("seed", "effort", "layout", "orders", "pieces")}
    assert wide_search(n, m, **options).parameters == shipped


@pytest.mark.parametrize(("n", "m", "layout"), [(17, 16, "single"), (100, 64, "eight")])
def test_a_size_out_of_reach_gives_none(n, m, layout):
    assert wide_search(n, m, seed=0, effort=1024, layout=layout) is None


@pytest.mark.parametrize(
    ("m", "orders", "message"),
    [(30, (), "multiples of 4"), (24, (6, 4), "divide it"), (24, (3, 6), "begin with 6")],
)
def test_a_width_or_orders_that_the_layout_lacks_are_refused(m, orders, message):
    with pytest.raises(ValueError, match=message):
        wide_search(48, m, seed=0, effort=1024, layout="single", orders=orders)


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        ([[1, 2]] * 3, "takes 4 sequences"),
        ([[1, 2, 3]] * 4 + [[4, 5]] * 4, "must divide"),
        ([[1, 2], [3, 4], [5, 6], [7]], "one length"),
        ([[1, -1], [3, -3], [5, -5], [7, -7]], "not orthogonal"),
    ],
)
def test_a_recipe_with_wrong_sequences_is_refused(sequences, message):
    with pytest.raises(ConstructionError, match=message):
        run_method("nested_goethals_seidel", {"sequences": sequences}, {})


@pytest.mark.parametrize(("q", "orbits"), [(13, 3), (15, 5), (17, 4), (21, 7), (26, 7), (29, 7)])
def test_the_best_twist_leaves_few_equations(q, orbits):
    assert len(shift_orbits(q, best_twist(q))) == orbits


@pytest.mark.parametrize(("orders", "own"), [((16, 8), [1, 3, 5, 7]), ((24, 12, 8), [1, 5, 7, 11])])
def test_the_first_stage_leaves_out_the_frequencies_of_shorter_arrays(orders, own):
    layout = Layout("single", 256, orders)
    equations = StartingDesign(layout, np.zeros((0, 4))).equations(layout.q)
    shifts = np.arange(1, layout.q // 2 + 1)
    waves = np.cos(2 * np.pi * np.outer(shifts, np.setdiff1d(shifts, own)) / layout.q)
    # Moving power from one of those frequencies to another changes no equation.
    assert np.allclose(np.ptp(equations @ waves, axis=1), 0)
    assert layout.equations(layout.q) == len(own) == np.linalg.matrix_rank(equations) - 1


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.integers(0, 12), min_size=1, max_size=8), st.integers(1, 6), st.integers(0, 99))
def test_dealing_hands_out_every_magnitude_once(counts, pieces, seed):
    counts = [*counts, 3]
    pool = np.arange(1, sum(counts) + 1)
    hands = deal(new_stream(seed), pool, counts, [0.3] + [1] * (len(counts) - 1), pieces)
    assert [len(hand) for hand in hands] == counts
    assert sorted(np.concatenate(hands)) == pool.tolist()


def test_the_queue_puts_gain_for_work_first_and_varies_the_seed(tmp_path):
    queue = WideQueue(KnownResults(tmp_path, [56], fresh=True), ["widest"], [56], seed=10)
    tasks = [queue.next_task([]) for _ in range(150)]
    assert tasks[0].m >= 48
    repeats = [task.seed for task in tasks if task.options == tasks[0].options]
    assert repeats[:3] == [10, 11, 12]


def test_the_queue_keeps_two_workers_at_different_run_sizes(tmp_path):
    queue = WideQueue(KnownResults(tmp_path, [40, 56], fresh=True), ["widest"], [40, 56], seed=0)
    first = queue.next_task([])
    assert {queue.next_task([first]).n for _ in range(5)} == {40, 56} - {first.n}
