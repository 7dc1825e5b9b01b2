"""List the columns that are orthogonal to some fixed ones, by meeting in the middle.

The levels are split between two halves of the runs. Each arrangement of a half has a vector of
inner products with the fixed columns, and two arrangements make a column if their vectors cancel.
"""

from functools import cache
from itertools import combinations, permutations
from math import factorial

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers, doubled_levels
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, below, shuffled

Columns = NDArray[np.int8]  # [column, run], in doubled levels

_HALF = 8  # most runs in a half; the levels of further runs are drawn at random
_MOST_FIXED = 4  # each inner product takes 16 bits of a 64-bit key
_MIX = np.uint64(0x9E3779B97F4A7C15)


def all_orthogonal(fixed: Integers) -> Columns:
    """Every column orthogonal to the fixed ones, once up to sign, for at most 16 runs."""
    n = fixed.shape[1]
    if n > 2 * _HALF:
        raise ValueError(f"A complete list is for at most {2 * _HALF} runs, not {n}.")
    return _distinct([_columns_of_split(fixed, split) for split in _splits(n)])


def some_orthogonal(fixed: Integers, stream: Stream, most: int, effort: int) -> tuple[Columns, int]:
    """Up to `most` such columns from random splits, and the number of arrangements tried."""
    n = fixed.shape[1]
    cost = sum(map(factorial, _halves(n)))
    if n <= 2 * _HALF:
        every = _splits(n)
        splits = iter(every[shuffled(stream, np.arange(len(every)))])
    else:
        splits = (shuffled(stream, doubled_levels(n)) for _ in range(effort))
    found, count = [], 0
    for split in splits:
        found.append(_columns_of_split(fixed, split))
        count += len(found[-1])
        if count >= most or len(found) * cost >= effort:
            break
    return _distinct(found)[:most], len(found) * cost


def one_orthogonal(fixed: Integers, stream: Stream) -> tuple[Columns, int]:
    """One such column at random, or none if 1,000 splits give none, and the arrangements tried."""
    n = fixed.shape[1]
    half = min(_HALF, 4 + len(fixed))  # larger halves would give millions of columns
    cost = 0
    for _ in range(1000):
        columns = _columns_of_split(fixed, shuffled(stream, doubled_levels(n)), half)
        cost += sum(map(factorial, _halves(n, half)))
        if len(columns):
            return columns[[below(stream, len(columns))]], cost
    return columns, cost


def _halves(n: int, half: int = _HALF) -> tuple[int, int]:
    return min(half, n // 2), min(half, n - n // 2)


@cache
def _splits(n: int) -> Integers:
    """Every way to share the levels between the two halves of the runs, up to sign.

    Each row lists the levels of the first half, and then those of the second.
    """
    levels = doubled_levels(n).tolist()
    return np.array(
        [
            [*half, *(level for level in levels if level not in half)]
            for half in combinations(levels, n // 2)
            if half <= tuple(-level for level in reversed(half))
        ]
    )


@cache
def _arrangements(size: int) -> NDArray[np.uint8]:
    return np.array(list(permutations(range(size))), dtype=np.uint8)


def _columns_of_split(fixed: Integers, split: Integers, half: int = _HALF) -> Columns:
    """The columns orthogonal to the fixed ones that share their levels as `split` does."""
    # A key is linear in the column, and zero only if each of its inner products is.
    weights = sum(column << (16 * k) for k, column in enumerate(fixed[:_MOST_FIXED]))
    left, right = map(_arrangements, _halves(len(split), half))
    columns = _join(np.asarray(weights), split, left, right)
    return columns[~(columns @ fixed[_MOST_FIXED:].T).any(axis=1)]


def _distinct(lists: list[Columns]) -> Columns:
    """The columns in lexical order, each with its first nonzero level negative, and no repeats."""
    columns = np.concatenate(lists)
    columns *= -np.sign(np.where(columns[:, :1] != 0, columns[:, :1], columns[:, 1:2]))
    columns = columns[np.lexsort(columns.T[::-1])]
    repeats = np.flatnonzero((columns[1:] == columns[:-1]).all(axis=1))
    return np.delete(columns, repeats, axis=0)


@kernel
def _keys(weights: Integers, levels: Integers, orders: NDArray[np.uint8]) -> Integers:
    keys = np.zeros(len(orders), np.int64)
    for k in range(len(orders)):
        for i in range(orders.shape[1]):
            keys[k] += weights[i] * levels[orders[k, i]]
    return keys


@kernel
def _join(
    weights: Integers, split: Integers, left: NDArray[np.uint8], right: NDArray[np.uint8]
) -> Columns:
    """The rearrangements of `split` within its two halves whose key is zero."""
    middle, end = left.shape[1], left.shape[1] + right.shape[1]
    left_keys = _keys(weights, split, left)
    wanted = -_keys(weights[middle:], split[middle:], right) - (weights * split)[end:].sum()
    width = 2
    while 1 << width < 4 * len(left):
        width += 1
    shift = np.uint64(64 - width)
    heads, links = np.full(1 << width, -1, np.int32), np.empty(len(left), np.int32)
    for a in range(len(left)):
        bucket = (np.uint64(left_keys[a]) * _MIX) >> shift
        links[a], heads[bucket] = heads[bucket], a
    matches = []
    for b in range(len(right)):
        a = heads[(np.uint64(wanted[b]) * _MIX) >> shift]
        while a >= 0:
            if left_keys[a] == wanted[b]:
                matches.append((a, b))
            a = links[a]
    columns = np.empty((len(matches), len(split)), np.int8)
    for k, (a, b) in enumerate(matches):
        for i in range(middle):
            columns[k, i] = split[left[a, i]]
        for i in range(middle, end):
            columns[k, i] = split[middle + right[b, i - middle]]
        for i in range(end, len(split)):
            columns[k, i] = split[i]
    return columns
