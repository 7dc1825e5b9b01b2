"""Orthogonal designs as cliques in the graph that joins two columns if they are orthogonal.

Up to 11 runs the graph can hold every column, so that the search proves the greatest width.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers, doubled_levels
from olhdb.search.find import Find
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, new_stream
from olhdb.search.small.column_lists import Columns, all_orthogonal, one_orthogonal, some_orthogonal
from olhdb.search.small.small_columns import MOST_RUNS, check_request, ruled_out, widest_find

Table = NDArray[np.int16]  # [run, column], so that one instruction handles many columns
Indices = NDArray[np.int32]

_BLOCK = 2048  # inner products formed at once; they stay in the fastest cache
_MOST_COMPLETE = 11  # runs
_MOST_LISTED = 1 << 16  # columns in one graph, whose edges then take at most about 200 MB
_PAIRS_A_NODE = 32  # a pair of listed columns is this much cheaper than an arrangement of a half


def clique_search(n: int, m: int, *, seed: int, effort: int) -> Find | None:
    """The widest orthogonal design within about `effort` nodes, or None if narrower than m.

    A node is one arrangement of half a column, or 32 pairs of listed columns. The search does
    not depend on m. Up to 11 runs it does not depend on the seed either, and if it comes to its
    end the find is `proven_widest`.
    """
    check_request(n, m, effort)
    if ruled_out(n, m):
        return None
    if ruled_out(n, 2):
        columns, proven = doubled_levels(n)[None], False
    elif n <= _MOST_COMPLETE:
        columns, proven = complete_search(n, effort)
    else:
        columns, proven = _sampled_search(n, new_stream("clique_search", n, seed), effort), False
    if len(columns) < m:
        return None
    return widest_find(columns, "clique_search", seed, effort, proven=proven)


def complete_search(n: int, effort: int, *, reduced: bool = True) -> tuple[Integers, bool]:
    """The widest design found, transposed, and whether the search came to its end.

    Sort a design's runs by its first column. Every other column is then, up to sign, in the list
    of those orthogonal to the sorted one. Each listed column is tried as the second, and the rest
    are sought after it in the list.

    With `reduced`, only one second column is tried from each of the `pair_classes`. That misses
    nothing: in any design, the two columns of least class can be moved to the front, and
    reflected into whichever member of that class was tried.
    """
    first = doubled_levels(n)
    columns = all_orthogonal(first[None])
    seconds = np.arange(len(columns))
    if reduced:
        classes = pair_classes(columns)
        columns = columns[np.argsort(classes, kind="stable")]
        seconds = np.unique(np.sort(classes), return_index=True)[1]
    table = np.ascontiguousarray(columns.T, dtype=np.int16)
    found = np.empty(len(columns), np.int32)
    best = first[None]
    for second in seconds.tolist():
        if effort <= 0:
            return best, False
        later = found[: later_orthogonal(table, second, found)]
        clique = largest_clique(table.take(later, axis=1), len(best) - 2)
        if 2 + len(clique) > len(best):
            best = np.vstack([first, columns[second], columns[later[clique]]])
        effort -= 1 + (len(columns) - second + len(later) ** 2 // 2) // _PAIRS_A_NODE
    return best, True


def pair_classes(columns: Columns) -> Integers:
    """Classify the scatter plots that these columns make with the sorted column.

    Two get the same number if they differ only by the order of runs, the order of the two
    columns and their signs: the eight symmetries of a square scatter plot.
    """
    n = columns.shape[1]
    ranks = (columns.astype(np.int64) + n - 1) // 2
    digits = n ** np.arange(n - 1, -1, -1, dtype=np.int64)
    numbers = [
        (n - 1 - form if negated else form)[:, ::direction] @ digits
        for form, negated, direction in product((ranks, ranks.argsort(axis=1)), (0, 1), (1, -1))
    ]
    return np.min(numbers, axis=0)


def _sampled_search(n: int, stream: Stream, effort: int) -> Integers:
    """Fix a few random orthogonal columns, list others and find their largest clique; repeat."""
    best = doubled_levels(n)[None]
    while effort > 0:
        fixed = best[:1]
        while len(fixed) < (2 if n < 15 else 3):
            column, cost = one_orthogonal(fixed, stream)
            effort = max(1, effort - cost)
            if not len(column):
                return best
            fixed = np.vstack([fixed, column])
        most = min(_MOST_LISTED, int(np.sqrt(_PAIRS_A_NODE * effort)))
        columns, cost = some_orthogonal(fixed, stream, most, effort)
        table = np.ascontiguousarray(columns.T, dtype=np.int16)
        clique = largest_clique(table, len(best) - len(fixed))
        if len(fixed) + len(clique) > len(best):
            best = np.vstack([fixed, columns[clique]])
        effort -= cost + len(columns) ** 2 // 2 // _PAIRS_A_NODE
    return best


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
