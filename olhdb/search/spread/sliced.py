"""Orthogonal designs of up to 12 columns, from Latin hypercubes that are made of g slices.

In a slice, every level of every column leaves the same remainder when divided by g. So any two
columns x and y differ by multiples of g, and their centred inner product, S - |x - y|^2 / 2, is
congruent modulo g^2 to the sum of squares S. If g^2 divides S, all inner products are multiples of
g^2, and a swap within a slice changes them by a few such multiples. The exact solver then has g
times fewer values to search in each condition, so it can meet more conditions.

The price is that points move in steps of g levels, which matters little with many runs.
"""

from math import isqrt, log

import numpy as np

from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, shuffled
from olhdb.search.spread.exact_columns import make_column_exact
from olhdb.search.spread.nearly_orthogonal import anneal

_LEAST_SLICE = 16  # runs; with fewer, the steps are too coarse for a good spread
_FIRST_TO_ADAPT = 4  # earlier columns are made exact with hardly a change


def slice_count(n: int) -> int | None:
    """The number of slices for n runs, or None if there is no usable one.

    About sqrt(n) / 3 balances the solver's work against the loss of spread.
    """
    four_s = n * (n * n - 1) // 3
    usable = [
        g for g in range(3, min(isqrt(n), n // _LEAST_SLICE) + 1) if four_s % (4 * g * g) == 0
    ]
    return min(usable, key=lambda g: abs(log(9 * g * g / n)), default=None)


def sliced_design(stream: Stream, n: int, m: int, effort: int) -> Integers | None:
    """An orthogonal n x m design annealed with about `effort` swaps, or None if none is found."""
    g = slice_count(n)
    if g is None:
        return None
    levels = np.empty((n, m), dtype=np.int64)
    for first in range(g):
        for k in range(m):
            levels[first::g, k] = shuffled(stream, np.arange(first + 1, n + 1, g))
    levels = anneal(stream, levels, effort // 2, stride=g)
    for k in range(1, m):
        if k >= _FIRST_TO_ADAPT:  # the columns still to do adapt to the changes made so far
            levels = anneal(stream, levels, effort * (m - k) // 80, first=k, start=0.6, stride=g)
        if (exact := make_column_exact(stream, levels, k, effort // 8, g)) is None:
            return None
        levels = exact
    return levels
