"""Anneal, collect and join, against plain arithmetic and brute force."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb.search.random_stream import below, bits, new_stream, random_levels
from olhdb.search.solver.annealing import anneal
from olhdb.search.solver.collecting import arrange, collect
from olhdb.search.solver.parts import new_part, value
from olhdb.search.solver.solving import bits_needed, cancel, is_reachable, residual_of

quick = settings(derandomize=True, max_examples=15, deadline=None)


def random_part(rng, length, conditions, **options):
    forms = rng.integers(-2, 3, (conditions, length + 1, length + 1))
    return new_part(rng.permutation(np.arange(1, length + 1)), forms, **options), forms


def test_the_stream_is_splitmix64():
    stream = np.array([1234567], dtype=np.uint64)
    assert [int(bits(stream)) for _ in range(2)] == [6457827717110365317, 3203168211198807973]
    assert {below(stream, 3) for _ in range(50)} == {0, 1, 2}
    assert (np.arange(1, 8) == np.sort(random_levels(stream, 7, 3), axis=0).T).all()


@quick
@given(st.integers(0, 999), st.booleans())
def test_annealing_keeps_the_levels_and_the_residual(seed, signed):
    part, forms = random_part(np.random.default_rng(seed), 7, 3, signed=signed)
    residual = value(part)
    anneal([part], residual, new_stream(seed), 2000, 1e5, 1)
    assert (residual == forms @ part.x @ part.x).all()
    assert sorted(abs(part.x[:-1]) if signed else part.x[:-1]) == list(range(1, 8))


@quick
@given(st.integers(0, 999), st.booleans())
def test_every_collected_entry_has_the_vector_that_it_claims(seed, signed):
    teams = np.repeat([0, 1], 4)
    part, forms = random_part(np.random.default_rng(seed), 8, 3, signed=signed, teams=teams)
    part.x[::3] *= -1
    first_team = sorted(abs(part.x[:4]))
    found = collect(part, value(part), np.array([3**39, 5**27, 7**22], dtype=np.uint64), 64)
    assert len(np.unique(found.offsets, axis=0)) == 64
    for positions, offset in zip(found.positions, found.offsets, strict=True):
        arrange(part, positions)
        assert (forms @ part.x @ part.x == offset).all()
        assert sorted(abs(part.x[:4])) == first_team


@pytest.mark.parametrize("seed", range(12))
def test_a_join_of_whole_lists_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    parts, forms = zip(*(random_part(rng, 3, 2) for _ in range(4)), strict=True)
    vectors = [[f @ [*x, 1] @ [*x, 1] for x in permutations((1, 2, 3))] for f in forms]
    target = residual_of(parts, 0) + rng.integers(-9, 10, 2)
    exists = any((sum(choice) == target).all() for choice in product(*vectors))
    assert cancel(parts, residual_of(parts, target), new_stream(seed), 1024) == exists
    assert residual_of(parts, target).any() != exists


@pytest.mark.parametrize("count", [4, 8, 16])
def test_a_join_cancels_several_conditions(count):
    rng = np.random.default_rng(count)
    parts = [random_part(rng, 10, 5)[0] for _ in range(count)]
    target = residual_of(parts, 0) + np.array([3, -1, 4, 1, -5])
    assert cancel(parts, residual_of(parts, target), new_stream(0), 2048)
    assert not residual_of(parts, target).any()


def test_a_parity_makes_the_difficulty_infinite():
    rng = np.random.default_rng(0)
    parts = [new_part(np.arange(6), 2 * rng.integers(-3, 4, (2, 7, 7))) for _ in range(4)]
    assert bits_needed(parts, np.array([1, 0]), new_stream(0)) == np.inf
    assert bits_needed(parts, np.array([2, 0]), new_stream(0)) < 20
    assert not is_reachable(parts, np.array([1, 0]), new_stream(0))
    assert is_reachable(parts, np.array([2, 0]), new_stream(0))
