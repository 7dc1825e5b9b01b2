"""The core of a stack: four orthogonal columns for the runs that no array takes."""

from functools import cache
from math import isqrt

import numpy as np

from olhdb.generation.arithmetic import by_rank, product, rising_order
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Integers, doubled_levels

CORE_RUNS = {0: 0, 1: 1, 3: 11, 4: 12, 5: 13, 7: 15}  # by n mod 8
_CANDIDATE_COLUMNS = 1200


def scaled_core(n: int, q: int) -> Integers:
    """A core in the doubled levels of n runs, scaled up so that its runs lie far apart.

    Besides the range of the levels, two things limit the scale. The core adds its sum of squares
    to every equation, which arrays of order q can cancel at ease only up to 1/(3q) of a column's.
    And no run should lie farther from the centre than the design's runs do on average: as the
    columns are repeated, it would lie far out in all of them.
    """
    runs = CORE_RUNS[n % 8]
    if runs <= 1:
        return np.zeros((runs, 4), dtype=np.int64)
    core = _small_core(runs)
    scale = min(
        (n - 1) // (runs - 1),
        isqrt(n**3 // (3 * q * runs**3)),
        isqrt(4 * n * n // (3 * _outermost(core))),
    )
    if n % 2 == scale % 2 == 0:
        scale -= 1  # the doubled levels of an even n are odd
    return scale * core


@cache
def _small_core(runs: int) -> Integers:
    """Of many orthogonal Latin hypercubes, the one whose runs lie farthest apart for its extent."""
    stream, levels = HashStream("core", runs), doubled_levels(runs)
    cores: list[Integers] = []
    while not cores:
        columns = _orthogonal_to_rising_levels(stream, levels)
        orthogonal = np.triu(product(columns, columns.T) == 0)
        pairs = np.argwhere(orthogonal)
        pair, third = np.nonzero(orthogonal[pairs[:, 0]] & orthogonal[pairs[:, 1]])
        triples = np.column_stack([pairs[pair], third])
        cores = [np.vstack([levels, columns[triple]]).T for triple in triples]
    return max(cores, key=lambda core: 1000 * least_squared_distance(core) // _outermost(core))


def _orthogonal_to_rising_levels(stream: HashStream, levels: Integers) -> Integers:
    """Orders of the levels, a row each, that are orthogonal to the levels in rising order.

    Any two orthogonal orders give one, when the runs are sorted by the first.
    """
    orders = by_rank(stream.below(2**32, len(levels), 4000), levels).T
    found = [orders[product(orders, first) == 0][:, rising_order(first)] for first in orders[:60]]
    return np.vstack(found)[:_CANDIDATE_COLUMNS]


def _outermost(core: Integers) -> int:
    """The greatest squared distance of a run from the centre."""
    return int((core * core).sum(axis=1).max())


def least_squared_distance(runs: Integers) -> int:
    """The squared distance between the closest two of a few different runs."""
    squares = ((runs[:, None] - runs) ** 2).sum(axis=2)
    return int(squares[squares > 0].min())
