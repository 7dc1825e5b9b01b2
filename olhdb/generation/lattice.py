"""Starting designs: rank-1 lattices chosen component by component, and random Latin hypercubes."""

import numpy as np

from olhdb.generation.arithmetic import product
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Integers

_ONE = 1 << 16  # stands for 1 in the criteria
_TABLE_CELLS = 6_000_000  # candidates times half the runs
_MOST_CANDIDATES = 1000
_SHIFTS = 16


def random_design(stream: HashStream, n: int, m: int) -> Integers:
    """A Latin hypercube in doubled levels whose columns are in independent random orders."""
    return 2 * np.array([stream.permutation(n) for _ in range(m)]).T - (n - 1)


def shifted_lattice(stream: HashStream, n: int, m: int) -> Integers:
    """A lattice in doubled levels: run i of column j is at level (z_j i + s_j) mod n."""
    shifts = stream.below(n, m, _SHIFTS)
    return _best_shifts(n, _generating_vector(stream, n, m), shifts)


def symmetric_lattice(stream: HashStream, n: int, m: int) -> Integers:
    """The first half of a lattice in which run n - 1 - i is the mirror image of run i."""
    vector = _generating_vector(stream, n, m)
    # The levels of the two runs add up to n - 1 when 2 s = z - 1 mod n.
    if n % 2:
        shifts = ((vector - 1) * ((n + 1) // 2))[:, None]
    else:
        shifts = (vector[:, None] - 1 + np.array([0, n])) // 2
    return _best_shifts(n, vector, shifts)[: n // 2]


def _generating_vector(stream: HashStream, n: int, m: int) -> Integers:
    """Multipliers z prime to n, each the best to add to those before it.

    The criterion is the discrepancy's mean over all shifts: the sum over runs i of the product over
    columns of 1 + w B(z i / n mod 1), where B(x) = x^2 - x + 1/6. The weight w = min(1, 6/m) keeps
    the projections on few columns important in a wide design. Runs i and n - i give the same term.
    """
    half = np.arange(1, n // 2 + 1, dtype=np.int64)
    coprime = half[np.gcd(half, n) == 1]
    count = min(_MOST_CANDIDATES, max(_TABLE_CELLS // len(half), 2 * m))
    candidates = coprime[stream.permutation(len(coprime))[:count]]
    x = np.arange(n, dtype=np.int64)
    bernoulli = _ONE * (6 * x * (x - n) + n * n) // (n * n * max(6, m))
    table = np.empty((len(candidates), len(half)))
    for row, z in zip(table, candidates, strict=True):
        row[:] = bernoulli[z * half % n]

    vector = np.empty(m, dtype=np.int64)
    products = np.where(2 * half == n, _ONE // 2, _ONE).astype(np.int64)
    for column in range(m):
        vector[column] = candidates[np.argmin(product(table, products))]
        products += products * bernoulli[vector[column] * half % n] // _ONE
    return vector


def _best_shifts(n: int, vector: Integers, shifts: Integers) -> Integers:
    """The lattice, each column with that of its shifts which does most for the discrepancy.

    That is judged by the term that needs no pairs of runs: the sum over runs of the product over
    columns of 1 + w (|u| - u^2)/2, where u is the offset from the centre.
    """
    runs, m = np.arange(n, dtype=np.int64), len(vector)
    offsets = abs(2 * runs - (n - 1))
    gains = _ONE * 6 * offsets * (2 * n - offsets) // (8 * n * n * max(6, m))
    columns = np.empty((m, n), dtype=np.int64)
    products = np.full(n, _ONE * _ONE // 256, dtype=np.int64)
    for column, z, options in zip(columns, vector, shifts, strict=True):
        shifted = (z * runs + options[:, None]) % n
        column[:] = shifted[np.argmax(gains[shifted] @ products)]
        products += products * gains[column] // _ONE
    return 2 * columns.T - (n - 1)
