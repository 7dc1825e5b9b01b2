"""Rotation of a factorial (Steinberg and Lin 2006; Pang, Liu and Lin 2009).

The runs are the vectors x of Z_s^k, and a point v gives the symbol column x . v mod s.
"""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.finite_field import digits, field, prime_factors
from olhdb.constructions.fold_over import mirrored_symbols
from olhdb.constructions.matrices import Indices, Matrix, as_latin, require, whole, width


def rotation(B: ArrayLike, d: int, m: int | None = None, *, second_order: bool = False) -> Matrix:
    """An OLH(s^d, g d p) from an OLH(s, p), for a prime s and a power of two d.

    g = floor((s^d - 1)/((s - 1) d)). For s = 2 or 3, B is the one column of centred levels.
    `second_order` takes a fold-over B with odd s to a fold-over. `m` asks for the leading
    columns only.
    """
    B, d = as_latin(B, "B"), whole(d, "d")
    s, p = B.shape
    require(prime_factors(s) == [s], f"B must have a prime number of runs, not {s}")
    require(d & (d - 1) == 0, f"d must be a power of two, not {d}")
    if second_order:
        B = mirrored_symbols(B)
    groups = factorial_groups(s, d)
    columns_of_B = np.repeat(np.arange(p), len(groups) * d).reshape(-1, d)
    return rotate(np.tile(groups, (p, 1, 1)), columns_of_B, B, rotation_matrix(s, d), m)


def rotation_width(s: int, d: int, p: int) -> int:
    return (s**d - 1) // (s - 1) // d * d * p


def rotation_matrix(s: int, d: int) -> Indices:
    """V_1 = [1] and V_2e = [[s^e V_e, -V_e], [V_e, s^e V_e]]."""
    V = np.ones((1, 1), dtype=np.int64)
    while (e := len(V)) < d:
        V = np.block([[s**e * V, -V], [V, s**e * V]])
    return V


def factorial_groups(s: int, d: int) -> Indices:
    """Groups of d consecutive powers of a primitive element of GF(s^d), as points of Z_s^d."""
    return digits(field(s**d).powers[: rotation_width(s, d, 1)], s, d).reshape(-1, d, d)


def rotate(groups: Indices, columns_of_B: Indices, B: Matrix, R: Indices, m: int | None) -> Matrix:
    """Replace symbol u of each point by B[u, j], and multiply each group by R.

    `groups[g, i]` is a point and `columns_of_B[g, i]` its j. The result takes a column from
    each group in turn, because columns of different groups fill a plane best.
    """
    count, e, k = groups.shape
    s = len(B)
    # x . v is the sum over a run's high digits plus that over its low ones: two short tables.
    low_count = (k + 1) // 2
    low = digits(np.arange(s**low_count), s, low_count).T
    high = digits(np.arange(s ** (k - low_count)), s, k - low_count).T
    symbols, terms = np.arange(s)[:, None], np.arange(k)[:, None]
    L = np.empty((width(m, count * e), s**k))
    for column in range(len(L)):
        c, g = divmod(column, count)
        rows = np.flatnonzero(R[:, c])
        v = groups[g, rows]
        values = R[rows, c, None] * B.T[columns_of_B[g, rows]]
        by_high_symbol = values[terms[..., None], (symbols + (v[:, :low_count] @ low)[:, None]) % s]
        L[column] = by_high_symbol[terms, v[:, low_count:] @ high % s].sum(axis=0).ravel()
    return L.T
