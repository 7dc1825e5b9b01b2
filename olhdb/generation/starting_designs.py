"""Designs to start from: rank-1 lattices, and random Latin hypercubes where those would not do.

Run i of a lattice has level (z_j i + s_j) mod n in column j. With z_j prime to n, that is Latin.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from olhdb.generation.hash_stream import HashStream
from olhdb.generation.stages import Report, part
from olhdb.levels import Integers

_ONE = 1 << 22  # stands for 1 in the criteria
_MOST_CANDIDATES = 4000
_MOST_TRIES = 16
_CRITERION_TERMS = 40_000_000  # evaluated in all, which takes about a quarter of a second
_FEWEST_STRIPES = 7  # in a two-column projection of a lattice that is worth starting from
_WIDEST_UNSHAKEN = 12


def random_design(stream: HashStream, n: int, m: int) -> Integers:
    """A Latin hypercube in doubled levels whose columns are in independent random orders."""
    return 2 * np.array([stream.permutation(n) for _ in range(m)]).T - (n - 1)


def lattice(
    stream: HashStream, n: int, m: int, progress: Report, *, symmetric: bool
) -> Integers | None:
    """Points in doubled levels on a good lattice or near one, or None if there is none so wide.

    In a symmetric lattice, run n - 1 - i is the mirror image of run i.
    """
    found = _best_generator(stream, n, m, progress)
    if found is None:
        return None
    vector = np.array(found.vector, dtype=np.int64)
    if not symmetric:
        shifts = stream.below(n, m, 16 if m <= 32 else 1)
    elif n % 2:  # the levels of the two runs add up to n - 1 when 2 s = z - 1 mod n
        shifts = (vector[:, None] - 1) * ((n + 1) // 2)
    else:
        shifts = (vector[:, None] - 1 + np.array([0, n])) // 2
    points = _with_best_shifts(n, vector, shifts)
    if m > _WIDEST_UNSHAKEN:
        # Some of so many projections have few stripes. Noise as wide as their spacing hides them.
        reach = n // found.stripes
        for column in points.T:
            column += stream.below(2 * reach + 1, n) - reach
    return points


class _Generator(NamedTuple):
    criterion: int
    stripes: int  # the fewest in a projection on two columns
    vector: list[int]


def _best_generator(stream: HashStream, n: int, m: int, progress: Report) -> _Generator | None:
    """The best of a few generating vectors, each chosen component by component."""
    half = np.arange(1, n // 2 + 1, dtype=np.int64)
    coprime = half[np.gcd(half, n) == 1]
    candidates = coprime[stream.permutation(len(coprime))[:_MOST_CANDIDATES]]
    affordable = _CRITERION_TERMS // (m * (len(half) + 1000))
    tried = min(len(candidates) // 3 + 1, max(4, affordable))
    tries = min(tried, _MOST_TRIES, max(1, affordable // tried))
    found = (
        _generator(n, m, candidates, tried, second, part(progress, second, second + 1, tries))
        for second in range(tries)
    )
    return min(filter(None, found), default=None)


def _generator(
    n: int, m: int, candidates: Integers, tried: int, second: int, progress: Report
) -> _Generator | None:
    """Multipliers z that are each the best of the `tried` candidates that make the most stripes.

    The second is instead that in the given place, so that tries differ. The criterion is the
    discrepancy's mean over all shifts: the sum over runs i of the product over columns of
    1 + w B(z i / n mod 1), where B(x) = x^2 - x + 1/6. The weight w = min(1, 6/m) keeps the
    projections on few columns important in a wide design. Runs i and n - i give the same term.
    """
    x = np.arange(n, dtype=np.int64)
    half = x[1 : n // 2 + 1]
    bernoulli = _ONE * (6 * x * (x - n) + n * n) // (n * n * max(6, m))
    products = np.where(2 * half == n, _ONE // 2, _ONE).astype(np.int64)
    squares = np.full(len(candidates), n, dtype=np.int64)
    vector, least_square = [], n
    for column in range(m):
        finest = np.argsort(-squares, kind="stable")[: tried if column else 1]
        finest = finest[squares[finest] >= _FEWEST_STRIPES**2]
        if not len(finest):
            return None
        ranked = sorted(finest, key=lambda i: int(bernoulli[candidates[i] * half % n] @ products))
        chosen = ranked[second % len(ranked) if column == 1 else 0]
        vector.append(int(candidates[chosen]))
        least_square = min(least_square, int(squares[chosen]))
        products += products * bernoulli[vector[-1] * half % n] // _ONE
        squares = np.minimum(squares, _squared_stripes(n, vector[-1], candidates))
        progress(column / m)
    return _Generator(int(products.sum()), isqrt(least_square), vector)


def _squared_stripes(n: int, z: int, candidates: Integers) -> Integers:
    """The squared number of stripes to a unit length in the projection of z with each candidate.

    The points lie on the lines h u + k v = constant mod 1 if h c + k z = 0 mod n, for candidate c.
    """
    h = np.arange(1, isqrt(n) + 1, dtype=np.int64)[:, None]
    k = (h * (candidates * pow(z, -1, n) % n) + n // 2) % n - n // 2
    return (h * h + k * k).min(axis=0)


def _with_best_shifts(n: int, vector: Integers, shifts: Integers) -> Integers:
    """The lattice, each column with that of its shifts which does most for the discrepancy.

    That is judged by the term that needs no pairs of runs: the sum over runs of the product over
    columns of 1 + w (|u| - u^2)/2, where u is the offset from the centre.
    """
    runs, m = np.arange(n, dtype=np.int64), len(vector)
    offsets = abs(2 * runs - (n - 1))
    gains = _ONE * 6 * offsets * (2 * n - offsets) // (8 * n * n * max(6, m))
    columns = np.empty((m, n), dtype=np.int64)
    products = np.full(n, _ONE, dtype=np.int64)
    for column, z, options in zip(columns, vector, shifts, strict=True):
        shifted = (z * runs + options[:, None]) % n
        column[:] = shifted[np.argmax(gains[shifted] @ products)]
        products += products * gains[column] // _ONE
    return 2 * columns.T - (n - 1)
