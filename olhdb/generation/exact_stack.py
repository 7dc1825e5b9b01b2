"""Make a stack of arrays exactly orthogonal, by swapping neighbouring levels of its entries."""

from typing import NamedTuple

import numpy as np

from olhdb.generation.arithmetic import rising_order
from olhdb.generation.array_stack import ArrayStack
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.near_swaps import swap_near_values
from olhdb.generation.stages import Report, part
from olhdb.generation.structures import FINE
from olhdb.generation.subset_sums import Sums, shortest_sums, zero_sum
from olhdb.levels import Integers

_LIST_SIZES = tuple(1 << bits for bits in (11, 13, 14, 15, 16, 16, 17))
_MOST_SWAPS = 56  # of one letter's entries


class _Swaps(NamedTuple):
    """Disjoint swaps of one letter's entries, and how each alone changes the residual."""

    first: Integers
    second: Integers
    changes: Integers


def orthogonal_stack(
    stream: HashStream, stack: ArrayStack, entries: Integers, progress: Report
) -> Integers | None:
    """An orthogonal design near that of the entries, or None if even the longest lists find none.

    Different letters share no term of the residual, so each letter makes one of the four lists.
    """
    for done, size in enumerate(_LIST_SIZES):
        near = _nearly_exact(stream, stack, entries)
        swaps = [_short_swaps(stack, column) for column in near.T]
        lists = []
        for letter, column in enumerate(near.T):
            start = stack.residual(near) * (letter == 0)
            lists.append(_swap_sums(stack, column, swaps[letter], start, size))
            part(progress, done, done + 1, len(_LIST_SIZES))((letter + 1) / 5)
        rows = zero_sum(stream, [sums.vectors for sums in lists], 16)
        if rows is not None:
            for column, each, sums, row in zip(near.T, swaps, lists, rows, strict=True):
                chosen = sums.options[row] == 1
                a, b = each.first[chosen], each.second[chosen]
                column[a], column[b] = column[b], column[a]
            return stack.design(near)
    return None


def _slopes(stack: ArrayStack, column: Integers) -> Integers:
    """The derivatives of the residual by each of one letter's entries."""
    return column[stack.neighbours(1)] + column[stack.neighbours(-1)]


def _nearly_exact(stream: HashStream, stack: ArrayStack, entries: Integers) -> Integers:
    """Swap near levels as if the residual were linear in them, as it nearly is.

    Optimising leaves neighbouring levels in such an order that all their swaps push the residual
    one way. So they are shuffled first, and kept apart while longer swaps take up most of it.
    """
    entries = stack.nearest(FINE * entries + stream.below(8 * FINE, *entries.shape))
    for group_count in (2, 2, 2, 2, 1, 1):
        for column in entries.T:
            groups = rising_order(rising_order(column)) % group_count
            slopes, residual = _slopes(stack, column), stack.residual(entries)
            column[:] = swap_near_values(column, slopes, residual, groups=groups, steps=2)
    return entries


def _short_swaps(stack: ArrayStack, column: Integers) -> _Swaps:
    """The disjoint swaps of neighbouring levels that change the residual least, longest first."""
    order, slopes = rising_order(column), _slopes(stack, column)
    first, second = order[:-1], order[1:]
    changes = (column[second] - column[first])[:, None] * (slopes[first] - slopes[second])
    kept: list[int] = []
    for swap in rising_order((changes * changes).sum(axis=1)).tolist():
        if len(kept) < _MOST_SWAPS and swap - 1 not in kept and swap + 1 not in kept:
            kept.insert(0, swap)
    return _Swaps(first[kept], second[kept], changes[kept])


def _swap_sums(
    stack: ArrayStack, column: Integers, swaps: _Swaps, start: Integers, size: int
) -> Sums:
    """Sets of the swaps that leave `start` short, with their exact effects."""
    sums = shortest_sums([np.array([0 * each, each]) for each in swaps.changes], start, size)

    # Two entries that move in one sequence also add the product of their moves, at their shift.
    moved = np.concatenate([swaps.first, swaps.second])
    steps = column[np.concatenate([swaps.second, swaps.first])] - column[moved]
    is_moved = np.vstack([sums.options.T] * 2)
    for i, j, shift in np.argwhere(stack.neighbours(1)[moved, None, :] == moved[:, None]):
        sums.vectors[np.flatnonzero(is_moved[i] & is_moved[j]), shift] += steps[i] * steps[j]
    return sums
