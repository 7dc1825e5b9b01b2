"""Cores: the few rows with orthogonal columns that stand under the arrays."""

from math import factorial

import numpy as np

from olhdb.constructions.sequence_arrays import block_array
from olhdb.levels import Integers
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, below, shuffle
from olhdb.search.wide.sum_condition import all_levels, sum_of_squares

_PERMUTED = 8  # rows whose every order one pass visits
_KEPT = 4000  # candidates for a column
_ALTERNATING_SHARE = 0.9  # of the most that an alternating core could hold


def pattern_rows(pattern: str, values: Integers) -> Integers:
    """The array of order one for each row of values: orthogonal whatever they are."""
    width = len(pattern.strip().splitlines())
    blocks = [block_array(pattern, row[:, None], (1,)) for row in values.reshape(-1, width)]
    return np.vstack([np.empty((0, width), dtype=np.int64), *blocks])


def folded_rows(pattern: str, values: Integers) -> Integers:
    """Orthogonal columns that each hold every value with both signs."""
    rows = pattern_rows(pattern, values)
    return np.vstack([rows, -rows])


def draw_alternating(
    stream: Stream, pool: Integers, n: int, q: int, blocks: int, width: int
) -> Integers | None:
    """Low magnitudes for some of the core's folded blocks to alternate; None if too large.

    A core holds at most 1/q of a column's sum of squares. Alternating rows have an allowance of
    their own, since they act at another frequency.
    """
    count = width * below(stream, blocks + 1) if q % 2 == 0 and below(stream, 3) else 0
    start = below(stream, width * blocks - count + 1)
    values = pool[start : start + count]
    return values if 2 * q * np.sum(values**2) <= _ALTERNATING_SHARE * sum_of_squares(n) else None


def inner_rows(stream: Stream, rows: int) -> Integers:
    """Four orthogonal columns on the innermost levels, for 0, 1 or 11 to 15 rows."""
    columns = np.tile(all_levels(rows), (4, 1))
    while rows > 1 and not make_orthogonal(stream, columns, 10):
        pass
    return columns.T


def columns_on_singles(singles: Integers, paired: Integers, *, zero: bool) -> Integers:
    """The four level sets, one a row, of a core that completes these pattern rows of singles."""
    others = np.concatenate([paired, -paired, np.zeros(int(zero), dtype=np.int64)])
    return np.hstack([-singles.T, np.tile(others, (4, 1))]).copy(order="C")


def passes_for(rows: int) -> int:
    """Passes enough to give `make_orthogonal` a fair chance on levels of any size."""
    return min(100, 2 * factorial(rows) // factorial(_PERMUTED)) if rows > _PERMUTED else 1


@kernel
def make_orthogonal(stream: Stream, columns: Integers, passes: int) -> bool:
    """Reorder the last three of four vectors, in place, so that all four are orthogonal."""
    candidates = []
    for k in range(1, 4):
        candidates.append(_orthogonal_orders(stream, columns[0], columns[k].copy(), passes))
        if not len(candidates[-1]):
            return False
    for second in candidates[0]:
        thirds = _orthogonal_to(second, candidates[1])
        if len(thirds):
            fourths = _orthogonal_to(second, candidates[2])
            for third in thirds:
                for fourth in _orthogonal_to(third, fourths):
                    columns[1], columns[2], columns[3] = second, third, fourth
                    return True
    return False


@kernel
def _orthogonal_to(vector: Integers, others: Integers) -> Integers:
    keep = np.empty(len(others), dtype=np.bool_)
    for i in range(len(others)):
        product = 0
        for row in range(len(vector)):
            product += vector[row] * others[i, row]
        keep[i] = product == 0
    return others[keep]


@kernel
def _orthogonal_orders(stream: Stream, fixed: Integers, x: Integers, passes: int) -> Integers:
    """Orders of x orthogonal to `fixed`: each pass shuffles x, then runs Heap's algorithm."""
    found = np.empty((_KEPT, len(x)), dtype=np.int64)
    count, permuted = 0, min(len(x), _PERMUTED)
    counters = np.zeros(permuted, dtype=np.int64)
    for _ in range(passes):
        shuffle(stream, x)
        product, i = np.sum(fixed * x), 1
        while i < permuted:
            if counters[i] == i:
                counters[i] = 0
                i += 1
                continue
            j = counters[i] if i % 2 else 0
            product += (fixed[i] - fixed[j]) * (x[j] - x[i])
            x[i], x[j] = x[j], x[i]
            counters[i] += 1
            i = 1
            if product == 0:
                found[count] = x
                count += 1
                if count == _KEPT:
                    return found
    return found[:count]
