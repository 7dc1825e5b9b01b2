from functools import cache
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb.build.checker import confirm
from olhdb.levels import doubled_levels
from olhdb.search.random_stream import new_stream, shuffled
from olhdb.search.small.cliques import clique_search, complete_search, largest_clique, pair_classes
from olhdb.search.small.column_lists import all_orthogonal, some_orthogonal
from olhdb.search.small.switch_exchange import switch_exchange

TABLE_3 = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 7} | dict.fromkeys((12, 13, 15, 16, 17, 19, 20, 21), 6)
QUICK_SEEDS = {11: 13, 12: 9, 13: 0, 17: 1, 19: 2, 21: 1}


@cache
def every_column(n):
    return np.array(list(permutations(range(1 - n, n, 2))))


def brute_force_columns(fixed):
    every = every_column(fixed.shape[1])
    return [tuple(x) for x in every[~(every @ fixed.T).any(axis=1)] if tuple(x) < tuple(-x)]


def brute_force_clique(columns):
    """The size of a largest orthogonal set, with no pruning."""
    later = (columns[k + 1 :][columns[k + 1 :] @ x == 0] for k, x in enumerate(columns))
    return max((1 + brute_force_clique(rest) for rest in later), default=0)


@pytest.mark.parametrize(("n", "m"), TABLE_3.items())
def test_switch_exchange_reaches_table_3(n, m):
    find = switch_exchange(n, m, seed=QUICK_SEEDS.get(n, 0), effort=10**7)
    assert find.levels.shape == (n, m)
    assert not find.proven_widest
    confirm(find.levels, orthogonal=True)


@pytest.mark.parametrize(("n", "m"), (TABLE_3 | {11: 8}).items())
def test_clique_search_reaches_table_3(n, m):
    find = clique_search(n, m, seed=0, effort=10**7)
    assert find.levels.shape[1] >= m
    assert find.proven_widest == (n <= 9)
    confirm(find.levels, orthogonal=True)


@pytest.mark.parametrize("n", [4, 5, 7, 8, 9])
def test_proven_maxima_agree_with_the_plain_search_and_brute_force(n):
    listed = brute_force_columns(doubled_levels(n)[None])
    assert list(map(tuple, all_orthogonal(doubled_levels(n)[None]))) == listed
    assert 1 + brute_force_clique(np.array(listed)) == TABLE_3[n]
    for reduced in (True, False):
        columns, complete = complete_search(n, 10**9, reduced=reduced)
        assert (len(columns), complete) == (TABLE_3[n], True)


@pytest.mark.parametrize("n", [7, 8])
def test_a_class_is_one_scatter_plot_up_to_the_symmetries_of_the_square(n):
    first = doubled_levels(n)
    columns = all_orthogonal(first[None])
    pictures = [
        min(
            tuple(sorted(zip(a * x, b * y, strict=True)))
            for x, y in ((first, second), (second, first))
            for a in (1, -1)
            for b in (1, -1)
        )
        for second in columns
    ]
    classes = pair_classes(columns)
    assert len(set(classes)) == len(set(pictures)) == len(set(zip(classes, pictures, strict=True)))


def test_a_search_cut_short_proves_nothing():
    assert not clique_search(9, 2, seed=0, effort=100).proven_widest


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(0, 60), st.integers(0, 4))
def test_largest_clique_agrees_with_brute_force(seed, count, to_beat):
    columns = np.random.default_rng(seed).choice([-1, 1], (count, 8))
    clique = columns[largest_clique(np.ascontiguousarray(columns.T, dtype=np.int16), to_beat)]
    size = brute_force_clique(columns)
    assert np.array_equal(clique @ clique.T, 8 * np.eye(size if size > to_beat else 0))


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_meeting_in_the_middle_misses_no_column(count):
    fixed = complete_search(9, 10**9)[0][:count]
    assert list(map(tuple, all_orthogonal(fixed))) == brute_force_columns(fixed)


def test_sampled_columns_are_latin_and_orthogonal_to_the_fixed_ones():
    stream = new_stream(0)
    fixed = np.array([shuffled(stream, doubled_levels(19)) for _ in range(3)])
    columns, _ = some_orthogonal(fixed, stream, 50, 10**7)
    assert len(np.unique(columns, axis=0)) == 50
    assert (np.sort(columns) == doubled_levels(19)).all()
    assert not (columns @ fixed.T).any()


@pytest.mark.parametrize("search", [clique_search, switch_exchange])
class TestContract:
    def test_the_recorded_seed_and_effort_reproduce_a_find(self, search):
        find = search(13, 4, seed=5, effort=10**6)
        again = search(*find.levels.shape, **find.parameters)
        assert np.array_equal(find.levels, again.levels)
        assert not np.array_equal(find.levels, search(13, 4, seed=6, effort=10**6).levels)

    @pytest.mark.parametrize(("n", "m"), [(3, 2), (6, 2), (7, 4), (8, 8), (12, 11), (32, 20)])
    def test_a_size_out_of_reach_gives_none(self, search, n, m):
        assert search(n, m, seed=0, effort=1000) is None

    @pytest.mark.parametrize("n", [2, 3, 6])
    def test_one_column_always_exists(self, search, n):
        assert sorted(search(n, 1, seed=0, effort=1).levels[:, 0]) == list(range(1, n + 1))

    @pytest.mark.parametrize(
        ("n", "m", "effort"), [(1, 1, 9), (33, 2, 9), (8.5, 2, 9), (8, 0, 9), (8, 2, 0)]
    )
    def test_bad_arguments_are_refused(self, search, n, m, effort):
        with pytest.raises(ValueError, match=r"at least|at most"):
            search(n, m, seed=0, effort=effort)
