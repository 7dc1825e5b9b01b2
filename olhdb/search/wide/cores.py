"""Cores: the few rows with orthogonal columns that stand under the arrays.

A core's columns are repeated across the design, so its rows are the runs that lie closest together.
It is therefore put on levels as large as the sum condition allows, with its rows far apart.
"""

from functools import cache
from math import factorial

import numpy as np

from olhdb.constructions.nested_arrays import PATTERNS
from olhdb.constructions.sequence_arrays import block_array
from olhdb.levels import Integers
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, below, new_stream, shuffle, uniform
from olhdb.search.wide.sum_condition import all_levels, magnitudes

_PERMUTED = 8  # rows whose every order one pass visits
_KEPT = 4000  # candidates for a column
_INNER_DESIGNS = 6  # of each size, from which a core takes one
_INNER_DRAWS = 30  # for each of them, of which the best spread is kept
_CORE_MOVES = 400


def pattern_rows(pattern: str, values: Integers) -> Integers:
    """The array of order one for each row of values: orthogonal whatever they are."""
    places = _places(pattern)
    rows = np.sign(places) * values.reshape(-1, len(places))[:, abs(places) - 1]
    return rows.reshape(-1, len(places))


@cache
def _places(pattern: str) -> Integers:
    """The array of order one on the values 1, 2, 3 and so on."""
    blocks = len(pattern.strip().splitlines())
    return block_array(pattern, np.arange(1, blocks + 1)[:, None], (1,))


def scaled_up(stream: Stream, inner: Integers, n: int, mean_square: float) -> Integers:
    """A small design times a whole factor that keeps its levels among those of n runs.

    Its mean square becomes about `mean_square` times that of a column of n runs.
    """
    if len(inner) <= 1:
        return inner
    step = 2 - n % 2  # an even n has odd levels only
    wanted = n / len(inner) * mean_square**0.5 * (0.85 + 0.25 * uniform(stream))
    factor = min(int(wanted + step * uniform(stream)), magnitudes(n)[-1] // inner.max())
    return inner * max(1, factor - (factor - 1) % step)


def four_columns(stream: Stream, rows: int) -> Integers:
    """A well-spread OLH(rows, 4) in integer levels, for 0, 1 or 11 to 15 rows."""
    return _four_columns(rows, below(stream, _INNER_DESIGNS))


@cache
def _four_columns(rows: int, number: int) -> Integers:
    stream = new_stream("four columns", rows, number)
    designs: list[Integers] = []
    columns = np.tile(all_levels(rows), (4, 1))
    while len(designs) < _INNER_DRAWS:
        if rows <= 1 or make_orthogonal(stream, columns, 1):
            designs.append(columns.T.copy())
    return max(designs, key=least_distance)


def spread_core(stream: Stream, values: Integers, inner: Integers) -> Integers:
    """The arrays of order one on each row of values, over `inner`, with their rows far apart.

    Two arrays may exchange the values of one sequence, and the columns of `inner` may change
    places and signs. Each column then still holds the same levels.
    """
    places = _places(PATTERNS[inner.shape[1]])
    return _spread_core(stream, places, values.reshape(-1, len(places)).copy(), inner.copy())


@kernel
def _spread_core(stream: Stream, places: Integers, values: Integers, inner: Integers) -> Integers:
    """Keep each random change that does not bring the closest two rows closer."""
    arrays, blocks = values.shape
    core = _stacked(places, values, inner)
    best = least_distance(core)
    for _ in range(_CORE_MOVES if arrays else 0):
        new_values, new_inner = values.copy(), inner.copy()
        i, j = below(stream, blocks), below(stream, blocks)
        if len(inner) > 1 and below(stream, 2):
            new_inner[:, i] = inner[:, j]
            new_inner[:, j] = inner[:, i] * (1 - 2 * below(stream, 2))
        else:
            a, b = below(stream, arrays), below(stream, arrays)
            new_values[a, j], new_values[b, j] = values[b, j], values[a, j]
        trial = _stacked(places, new_values, new_inner)
        distance = least_distance(trial)
        if distance >= best:
            core, values, inner, best = trial, new_values, new_inner, distance
    return core


@kernel
def _stacked(places: Integers, values: Integers, inner: Integers) -> Integers:
    core = np.empty((values.size + len(inner), len(places)), dtype=np.int64)
    for row in range(len(core)):
        array, line = divmod(row, len(places))
        for j, place in enumerate(places[line]):
            if row < values.size:
                core[row, j] = np.sign(place) * values[array, abs(place) - 1]
            else:
                core[row, j] = inner[row - values.size, j]
    return core


@kernel
def least_distance(rows: Integers) -> int:
    """The least squared distance between two rows."""
    least = 1 << 62
    for i in range(len(rows)):
        for k in range(i):
            total = 0
            for j in range(rows.shape[1]):
                total += (rows[i, j] - rows[k, j]) ** 2
            least = min(least, total)
    return least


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
