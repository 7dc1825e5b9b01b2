from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb.build.campaign.tasks import Task
from olhdb.build.checker import confirm
from olhdb.search.random_stream import new_stream
from olhdb.search.small.small_sequences import (
    complementary_orders,
    level_search,
    two_circulant_designs,
    two_circulants,
)


def autocorrelation(x):
    return tuple(int(x @ np.roll(x, s)) for s in range(1, len(x)))


@pytest.mark.parametrize(
    ("n", "m"),
    [(15, 8), (15, 10), (16, 14), (19, 8), (19, 13), (19, 14), (20, 10), (23, 18), (28, 26)],
)
def test_level_search_reaches_its_widths(n, m):
    find = level_search(n, m, seed=0, effort=10**7)
    assert find.levels.shape == (n, m)
    assert not find.proven_widest
    confirm(find.levels, orthogonal=True)


@pytest.mark.parametrize(("n", "q", "arrays"), [(19, 4, 2), (23, 5, 2), (25, 6, 2), (19, 7, 1)])
def test_every_stack_of_arrays_drawn_is_orthogonal(n, q, arrays):
    designs = list(two_circulant_designs(new_stream(0), n, q, arrays, 5 * 10**6))
    assert designs
    for columns in designs:
        assert columns.shape == (2 * q, n)
        confirm((columns.T + n + 1) // 2, orthogonal=True)


def test_a_campaign_task_reproduces_a_find_from_its_record():
    find = level_search(19, 14, seed=3, effort=10**7)
    again = Task(find.family, find.method, 19, 14, **find.parameters).run()
    assert np.array_equal(find.levels, again.levels)
    assert not np.array_equal(find.levels, level_search(19, 14, seed=4, effort=10**7).levels)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 9))
def test_the_array_has_the_inner_products_that_the_search_assumes(seed, q):
    random = np.random.default_rng(seed)
    (a, b), (f, g) = random.integers(-9, 9, (2, q)), random.integers(-9, 9, (2, 3))
    columns = two_circulants(a[None], b[None], f, g)
    gram = columns @ columns.T
    sums = np.add(autocorrelation(a), autocorrelation(b))
    assert (gram[:q, q:] == f @ g).all()
    assert np.array_equal(gram[0, 1:q], sums + f @ f)
    assert np.array_equal(gram[q, q + 1 :], sums + g @ g)


def test_orders_are_found_just_when_brute_force_finds_some():
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(30):
        a, b = random.integers(-4, 5, (2, 5))
        left, right = ({autocorrelation(np.array(x)) for x in permutations(y)} for y in (a, b))
        constant = (a @ a + b @ b - a.sum() ** 2 - b.sum() ** 2) // 4
        exists = any(tuple(-constant - p for p in sums) in right for sums in left)
        orders = complementary_orders(new_stream(0), a, b, np.full(5, constant))
        assert (orders is not None) == exists
        outcomes.add(exists)
    assert outcomes == {True, False}


@pytest.mark.parametrize("n", range(2, 33))
def test_any_request_gives_a_sound_design_or_none(n):
    finds = {m: level_search(n, m, seed=0, effort=1) for m in range(1, min(n, 14) + 1)}
    found = {m: find.levels for m, find in finds.items() if find is not None}
    assert (2 in found) == (n >= 4 and n % 4 != 2)  # Theorem 2
    for m, levels in found.items():
        assert levels.shape == (n, m)
        confirm(levels, orthogonal=True)


@pytest.mark.parametrize(("n", "m"), [(11, 10), (12, 10), (14, 6), (16, 15), (16, 40)])
def test_a_size_out_of_reach_gives_none(n, m):
    assert level_search(n, m, seed=0, effort=10**5) is None


def test_too_many_runs_are_refused():
    with pytest.raises(ValueError, match="at most 32 runs"):
        level_search(40, 10, seed=0, effort=10)
