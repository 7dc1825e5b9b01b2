"""The column-by-column search of Lin, Bingham, Sitter and Tang (2010), section 3.3."""

import numpy as np

from olhdb.levels import Integers, doubled_levels
from olhdb.search.find import Find
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, new_stream, shuffle
from olhdb.search.small.small_columns import check_request, ruled_out, widest_find


def switch_exchange(n: int, m: int, *, seed: int, effort: int) -> Find | None:
    """An orthogonal n x m design, or None if `effort` exchanges find none.

    An exchange draws a random column and makes the best switch of two levels while one helps.
    """
    check_request(n, m, effort)
    if ruled_out(n, m):
        return None
    columns = np.tile(doubled_levels(n), (m, 1))
    if not _add_columns(columns, new_stream("switch_exchange", n, seed), effort, _patience(n)):
        return None
    return widest_find(columns, "switch_exchange", seed, effort)


def _patience(n: int) -> int:
    """The paper's T1: the exchanges for one column before the design is begun again."""
    return 3_000 if n <= 13 else 30_000


@kernel
def _add_columns(columns: Integers, stream: Stream, effort: int, patience: int) -> bool:
    """Reorder each column in turn until it is orthogonal to those before; say whether all are."""
    m, n = columns.shape
    distances = _run_distances(columns[:1])
    slopes = np.empty(n, np.int64)
    done, failures = 1, 0
    for _ in range(effort):
        if done == m:
            break
        shuffle(stream, columns[done])
        failures += 1
        if _descend(columns[:done], columns[done], distances, slopes):
            done, failures = done + 1, 0
        elif failures == patience:
            done, failures = 1, 0
        if failures == 0:
            distances = _run_distances(columns[:done])
    return done == m


@kernel
def _run_distances(columns: Integers) -> Integers:
    """The squared distance between runs i and j, for j < i."""
    n = columns.shape[1]
    distances = np.zeros((n, n), np.int64)
    for column in columns:
        for i in range(n):
            for j in range(i):
                distances[i, j] += (column[i] - column[j]) ** 2
    return distances


@step
def _descend(fixed: Integers, x: Integers, distances: Integers, slopes: Integers) -> bool:
    """Make the best switch in x until none helps; say whether x ends orthogonal to `fixed`.

    With slopes = fixed' fixed x, a switch changes the sum of squared products by an amount that
    takes constant time to find.
    """
    count, n = fixed.shape
    while True:
        cost = 0
        slopes[:] = 0
        for k in range(count):
            product = 0
            for i in range(n):
                product += fixed[k, i] * x[i]
            for i in range(n):
                slopes[i] += fixed[k, i] * product
            cost += product**2
        best, a, b = 0, 0, 0
        for i in range(n):
            for j in range(i):
                gap = x[i] - x[j]
                change = gap * (gap * distances[i, j] - 2 * (slopes[i] - slopes[j]))
                if change < best:
                    best, a, b = change, i, j
        if best == 0:
            return cost == 0
        x[a], x[b] = x[b], x[a]
