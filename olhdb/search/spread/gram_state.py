"""The inner products of a design's columns, kept exactly in O(m) work for a swap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers, to_centred
from olhdb.search.jit import step
from olhdb.search.random_stream import Stream, bits


class GramState(NamedTuple):
    """A design with the inner products of its columns."""

    levels: NDArray[np.float64]  # (n, m), 1..n; doubles hold these integers exactly
    gram: NDArray[np.float64]  # of the centred columns, with zeros on the diagonal
    run_at: NDArray[np.int32]  # (m, n): the run that holds each level


def new_state(levels: Integers) -> GramState:
    centred = to_centred(levels)
    gram = centred.T @ centred
    np.fill_diagonal(gram, 0)
    run_at = np.ascontiguousarray(np.argsort(levels, axis=0).T, dtype=np.int32)
    return GramState(np.array(levels, dtype=np.float64, order="C"), gram, run_at)


@step
def draw_swap(
    state: GramState, stream: Stream, reach: int, first: int, stride: int
) -> tuple[int, int, int]:
    """Draw a move: a column from `first` on, and two runs whose levels in it are near.

    They differ by 1 to `reach` times `stride`, which must be less than n.
    """
    m, n = state.run_at.shape
    draw = np.int64(bits(stream) >> np.uint64(1))  # three fields of 21 bits
    k = first + (((draw & 0x1FFFFF) * (m - first)) >> 21)
    gap = stride * (1 + ((((draw >> 21) & 0x1FFFFF) * reach) >> 21))
    low = ((draw >> 42) * (n - gap)) >> 21
    return k, state.run_at[k, low], state.run_at[k, low + gap]


@step
def swap_change(state: GramState, k: int, a: int, b: int) -> float:
    """What swapping runs a and b in column k would add to the sum of squared inner products."""
    levels, gram, _ = state
    gap = levels[b, k] - levels[a, k]
    change = -(gap**4)  # cancels the loop's term for column k with itself
    for j in range(len(gram)):
        shift = gap * (levels[a, j] - levels[b, j])
        change += shift * (2 * gram[k, j] + shift)
    return change


@step
def swap(state: GramState, k: int, a: int, b: int) -> None:
    """Swap the levels of runs a and b in column k."""
    levels, gram, run_at = state
    gap = levels[b, k] - levels[a, k]
    for j in range(len(gram)):
        gram[k, j] += gap * (levels[a, j] - levels[b, j])
    gram[k, k] = 0
    for j in range(len(gram)):
        gram[j, k] = gram[k, j]
    levels[a, k], levels[b, k] = levels[b, k], levels[a, k]
    run_at[k, int(levels[a, k]) - 1] = a
    run_at[k, int(levels[b, k]) - 1] = b
