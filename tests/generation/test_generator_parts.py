"""The generator's parts, each against a plain calculation or an exhaustive search."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import qmc

from olhdb.generation import descent
from olhdb.generation.arithmetic import rising_order
from olhdb.generation.array_stack import ArrayStack
from olhdb.generation.decorrelation import decorrelate, swap_near_levels
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.near_swaps import swap_near_values
from olhdb.generation.starting_designs import lattice, random_design
from olhdb.generation.structures import FINE, Unrestricted
from olhdb.generation.subset_sums import shortest_sums, zero_sum

quick = settings(max_examples=30, derandomize=True, deadline=None)


def quietly(done):
    pass


def test_the_stream_gives_every_order_about_equally_often():
    stream = HashStream("test")
    drawn = [tuple(stream.permutation(3)) for _ in range(1200)]
    assert all(160 < drawn.count(order) < 240 for order in permutations(range(3)))


@quick
@given(arrays(np.int64, (9, 3), elements=st.integers(-4, 4)))
def test_ties_are_broken_by_index(values):
    assert (rising_order(values) == np.argsort(values, axis=0, kind="stable")).all()


@pytest.mark.parametrize("n", [40, 41])
def test_the_gradient_is_that_of_scipys_discrepancy(n):
    design = random_design(HashStream("test"), n, 4)
    points, step = (design + n) / (2 * n), 1e-6
    expected = np.empty(design.shape)
    for cell in np.ndindex(design.shape):
        move = np.zeros(design.shape)
        move[cell] = step
        expected[cell] = qmc.discrepancy(points + move) - qmc.discrepancy(points - move)
    expected *= n * n / (4 * step) / (13 / 12) ** 4  # in runs, whose kernel is 1 on average
    found = descent._Discrepancy(n, 4).gradient(design, n, quietly) / FINE
    assert abs(found - expected)[design != 0].max() < 0.02 * abs(expected).max()


@pytest.mark.parametrize("n", [301, 304])
def test_a_symmetric_lattice_is_latin_and_its_own_mirror_image(n):
    points = lattice(HashStream("test"), n, 5, quietly, symmetric=True)
    assert (np.sort(points, axis=0) == np.arange(1 - n, n, 2)[:, None]).all()
    assert (points == -points[::-1]).all()


def test_no_lattice_is_offered_where_its_projections_would_show_a_few_stripes():
    assert lattice(HashStream("test"), 300, 32, quietly, symmetric=False) is None


@quick
@given(st.integers(0, 10**6))
def test_swaps_stay_within_groups_and_shorten_the_residual(seed):
    stream = HashStream(seed)
    values, groups = stream.permutation(60), stream.below(3, 60)
    others = stream.below(200, 60, 4) - 100
    swapped = swap_near_values(values, others, values @ others, groups=groups)
    for group in range(3):
        assert sorted(swapped[groups == group]) == sorted(values[groups == group])
    assert np.linalg.norm(swapped @ others) < np.linalg.norm(values @ others)


def test_decorrelation_removes_a_strong_correlation():
    start = random_design(HashStream("test"), 101, 4)
    start[:, 1] = Unrestricted(101).nearest(2 * start[:, :1] + start[:, 1:2]).ravel()
    assert np.corrcoef(start.T)[0, 1] > 0.8
    design = swap_near_levels(decorrelate(Unrestricted(101), start, 40, quietly), quietly)
    assert abs(np.corrcoef(design.T)[np.triu_indices(4, 1)]).max() < 0.001


def test_listed_sums_are_the_sums_of_their_options():
    stream = HashStream("test")
    moves = [np.vstack([[0, 0], stream.below(41, 2, 2) - 20]) for _ in range(12)]
    sums = shortest_sums(moves, np.array([30, -7]), 50)
    chosen = sum(move[options] for move, options in zip(moves, sums.options.T, strict=True))
    assert (sums.vectors == chosen + np.array([30, -7])).all()
    assert abs(sums.vectors).max() < 10


@quick
@given(st.integers(0, 10**6))
def test_the_join_finds_a_zero_sum_just_when_there_is_one(seed):
    stream = HashStream(seed)
    lists = stream.below(21, 4, 6, 2) - 10
    exists = any(not sum(rows).any() for rows in product(*lists))
    rows = zero_sum(stream, list(lists), rounds=100)
    assert (rows is not None) == exists
    assert not exists or not lists[range(4), rows].sum(axis=0).any()


@pytest.mark.parametrize(("n", "m"), [(257, 13), (260, 32), (263, 24), (285, 40), (316, 27)])
def test_any_stack_is_latin_and_has_only_its_residuals_for_inner_products(n, m):
    stream = HashStream("test")
    stack = ArrayStack(stream, n, m)
    entries = stack.random_entries(stream)
    design = stack.design(entries)
    assert (np.sort(design, axis=0) == np.arange(1 - n, n, 2)[:, None]).all()
    products = (design.T @ design)[np.triu_indices(m, 1)]
    assert set(products.tolist()) == {0, *stack.residual(entries).tolist()}
