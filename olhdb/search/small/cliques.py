"""Orthogonal designs as cliques among listed columns. Up to 11 runs the search can be complete."""

from itertools import product

import numpy as np

from olhdb.search.find import Find
from olhdb.search.random_stream import Stream, new_stream
from olhdb.search.small.cliques_graph import largest_clique, later_orthogonal
from olhdb.search.small.cliques_listing import (
    Columns,
    all_orthogonal,
    one_orthogonal,
    some_orthogonal,
)
from olhdb.search.small.small_columns import (
    Integers,
    check_request,
    doubled_levels,
    ruled_out,
    widest_find,
)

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
    """The widest set of columns, one a row, and whether the search came to its end.

    Any design can be sorted by its first column. The others are then in the list, up to sign,
    and the earliest of them is taken as the second. With `reduced`, only the first column of each
    class is: the pair of least class in a design can be made its first two columns, and can be
    given any form in that class.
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
    """A number for the design that each column makes with the sorted one.

    Two have the same number if they differ only by the order of runs, the order of the two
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
