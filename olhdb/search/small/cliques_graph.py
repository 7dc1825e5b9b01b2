"""A largest set of mutually orthogonal columns in a list."""

import numpy as np
from numpy.typing import NDArray

from olhdb.search.jit import kernel, step
from olhdb.search.small.small_columns import MOST_RUNS, Integers

Table = NDArray[np.int16]  # one run a row, so that a vector instruction meets many columns
Indices = NDArray[np.int32]

_BLOCK = 2048  # inner products formed at once; they stay in the fastest cache


@step
def _mark_orthogonal(
    table: Table, k: int, start: int, count: int, sums: Table, marks: NDArray[np.uint8]
) -> None:
    """Mark which of `count` columns from `start` on are orthogonal to column k."""
    sums[:count] = 0
    for run in range(len(table)):
        level, others = table[run, k], table[run, start : start + count]
        for j in range(count):
            sums[j] += level * others[j]
    for j in range(count):
        marks[j] = sums[j] == 0
    marks[count : count + 8] = 0


@kernel
def later_orthogonal(table: Table, k: int, found: Indices) -> int:
    """Write to `found` the columns after the kth that are orthogonal to it, and count them."""
    sums, marks = np.empty(_BLOCK, np.int16), np.empty(_BLOCK + 8, np.uint8)
    words = marks.view(np.uint64)
    size = 0
    for start in range(k + 1, table.shape[1], _BLOCK):
        count = min(_BLOCK, table.shape[1] - start)
        _mark_orthogonal(table, k, start, count, sums, marks)
        for word in range((count + 7) // 8):
            if words[word]:
                for j in range(8 * word, min(8 * word + 8, count)):
                    found[size] = start + j
                    size += marks[j]
    return size


@kernel
def _graph(table: Table) -> tuple[Integers, Indices]:
    """Column k is orthogonal to the later columns neighbours[starts[k] : starts[k + 1]]."""
    count = table.shape[1]
    starts, neighbours = np.zeros(count + 1, np.int64), np.empty(16 * count, np.int32)
    for k in range(count):
        if starts[k] + count > len(neighbours):
            neighbours = np.concatenate((neighbours, np.empty_like(neighbours)))
        starts[k + 1] = starts[k] + later_orthogonal(table, k, neighbours[starts[k] :])
    return starts, neighbours


@kernel
def largest_clique(table: Table, to_beat: int) -> Indices:
    """The first largest set of mutually orthogonal columns; empty unless larger than `to_beat`.

    lists[d] holds the columns that could follow path[:d], and depth_of gives for each column the
    deepest list that holds it, so that filtering needs no further inner products.
    """
    count = table.shape[1]
    starts, neighbours = _graph(table)
    lists, path = np.empty((MOST_RUNS, count + 1), np.int32), np.empty(MOST_RUNS, np.int32)
    sizes, tried = np.zeros(MOST_RUNS, np.int64), np.zeros(MOST_RUNS, np.int64)
    depth_of = np.zeros(count, np.uint8)
    lists[0, :count], sizes[0] = np.arange(count), count
    best, depth = path[:0].copy(), 0
    while depth >= 0:
        left = sizes[depth] - tried[depth]
        if left == 0 or depth + left <= to_beat:
            for i in range(sizes[depth]):
                depth_of[lists[depth, i]] = depth - 1
            depth -= 1
            continue
        k = path[depth] = lists[depth, tried[depth]]
        tried[depth] += 1
        if depth + 1 > to_beat:
            best, to_beat = path[: depth + 1].copy(), depth + 1
        size = 0
        for edge in range(np.uint64(starts[k]), np.uint64(starts[k + 1])):
            other = np.uint32(neighbours[edge])
            if depth_of[other] == depth:
                lists[depth + 1, size] = other
                size += 1
        if depth + 1 + size > to_beat:
            depth += 1
            sizes[depth], tried[depth] = size, 0
            for i in range(size):
                depth_of[lists[depth, i]] = depth
    return best
