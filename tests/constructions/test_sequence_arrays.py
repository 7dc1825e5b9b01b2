"""The Goethals-Seidel and Kharaghani arrays."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb import ConstructionError
from olhdb.constructions import goethals_seidel, kharaghani
from olhdb.constructions.sequence_arrays import (
    GOETHALS_SEIDEL,
    KHARAGHANI,
    block_array,
    group_differences,
)

SEVENTEEN = [[1, -2, 2], [7, -3, 3], [-5, 5, 6], [-8, -4, 8]]
CORE = [[-1, -7, -6, 4], [7, -1, 4, 6], [6, -4, -1, -7], [-4, -6, 7, -1], [0, 0, 0, 0]]
quick = settings(derandomize=True, max_examples=30, deadline=None)


def autocorrelations(sequences, group):
    """P(h - g) at [g, h], summed over the sequences, straight from the definition."""
    shaped = sequences.reshape(-1, *group)
    axes = tuple(range(1, len(group) + 1))
    by_shift = [(shaped * np.roll(shaped, s, axes)).sum() for s in np.ndindex(*group)]
    return np.array(by_shift)[group_differences(group)]


@quick
@given(st.lists(st.integers(1, 4), min_size=1, max_size=3), st.integers(0, 999))
def test_any_four_sequences_have_a_block_diagonal_gram_matrix(group, seed):
    sequences = np.random.default_rng(seed).integers(-9, 10, (4, np.prod(group)))
    array = block_array(GOETHALS_SEIDEL, sequences, group)
    assert (array.T @ array == np.kron(np.eye(4), autocorrelations(sequences, group))).all()


@quick
@given(st.integers(1, 7), st.integers(0, 999))
def test_so_have_eight_that_are_amicable_in_pairs(half, seed):
    rng = np.random.default_rng(seed)
    halves = rng.integers(-9, 10, (8, half))
    sequences = np.hstack([halves, -halves[:, ::-1]]) + rng.integers(-3, 4, (8, 1))
    sequences[2] = rng.integers(-9, 10, 2 * half)
    sequences[3] = 3 * sequences[2] + 1
    array = block_array(KHARAGHANI, sequences, [2 * half])
    assert (array.T @ array == np.kron(np.eye(8), autocorrelations(sequences, [2 * half]))).all()


def assert_orthogonal_latin(design, shape):
    n, m = shape
    assert design.shape == shape
    assert (np.arange(n) - (n - 1) / 2 == np.sort(design, axis=0).T).all()
    assert (design.T @ design == np.eye(m) * n * (n * n - 1) / 12).all()


def test_one_array_over_a_core():
    assert_orthogonal_latin(goethals_seidel(SEVENTEEN, CORE), (17, 12))


@pytest.mark.parametrize("twist", [1, [0], np.int64(3)])
def test_a_twist_is_a_multiplier_or_a_list_of_images(twist):
    assert_orthogonal_latin(goethals_seidel([[1], [3], [5], [7]], twist=twist), (8, 4))


def test_eight_single_entries_and_their_negatives():
    values = np.arange(1, 9)[:, None]
    core = np.vstack([-block_array(KHARAGHANI, values, [1]), np.zeros(8)])
    assert_orthogonal_latin(kharaghani(values, core), (17, 8))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((SEVENTEEN, CORE[:4]), {}, "each of the 16 levels once"),
        (([[1, -3, 3], [7, -2, 2], [-5, 5, 6], [-8, -4, 8]], CORE[::-1]), {"twist": 3}, "permute"),
        ((SEVENTEEN[:3], CORE), {}, "four sequences"),
        (([[1, 2], [3]],), {}, "one length"),
        (([[0.5]] * 4,), {}, "double the levels"),
        ((SEVENTEEN, [[1, 2, 3]]), {}, "4 columns"),
        ((SEVENTEEN, CORE), {"group": [2, 2]}, "group of order 3"),
        (([[1, 2], [3, 4], [5, 6], [7, 8]], [[0] * 4]), {"twist": 1}, "not orthogonal"),
    ],
)
def test_a_broken_condition_is_named(arguments, options, message):
    with pytest.raises(ConstructionError, match=message):
        goethals_seidel(*arguments, **options)


def test_kharaghani_wants_eight_sequences():
    with pytest.raises(ConstructionError, match="eight sequences"):
        kharaghani(SEVENTEEN)
