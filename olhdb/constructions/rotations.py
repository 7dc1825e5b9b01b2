"""Rotated factorials: coupling, rotation and doubled rotation.

All three start from a factorial with s symbols, and replace each symbol by a level of a small
OLH(s, p) called B. They then combine k columns like the digits of a number in base s, which gives
s^k levels. The weights come from a matrix R with orthogonal columns, so this is a rotation.

The runs are the vectors x of Z_s^k. A column of the factorial is named by a vector v, called a
point, and holds the symbols x . v mod s. The points that R combines are a group.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.finite_field import Field, digits, field, prime_factors
from olhdb.constructions.fold_over import mirrored_symbols
from olhdb.constructions.matrices import (
    Indices,
    as_latin,
    flag,
    require,
    require_buildable,
    whole,
    width,
)
from olhdb.levels import Floats, centred_levels


def coupling(B: ArrayLike, m: int | None = None, *, second_order: bool = False) -> Floats:
    """Build an OLH(s^2, 2 f p) from an OLH(s, p), where f = floor((s + 1)/2).

    B is coupled with an orthogonal array of s^2 runs, and the columns are rotated in pairs. If B is
    only nearly orthogonal, the result has the same rho_max.

    Parameters
    ----------
    B : array_like, shape (s, p)
        A Latin hypercube in centred levels, whose run size s is a prime power.
    m : int, optional
        Build only the first m columns.
    second_order : bool, optional
        Make the result a fold-over, and so second order. B must be a fold-over with odd s.

    Returns
    -------
    ndarray, shape (s^2, m)
        The design, in centred levels.

    References
    ----------
    Lin, C. D., Mukerjee, R. and Tang, B. (2009). Construction of orthogonal and nearly orthogonal
    Latin hypercubes. Biometrika 96, 243-247.

    Examples
    --------
    >>> from olhdb.constructions import fold_over_shells
    >>> coupling(fold_over_shells(5, 2)).shape
    (25, 12)
    """
    B = as_latin(B, "B")
    s, p = B.shape
    F = field(s)
    m = width(m, coupling_width(s, p))
    require_buildable(s * s, m)
    if flag(second_order, "second_order"):
        B = mirrored_symbols(B)
    L = np.empty((m + m % 2, s * s))
    f = (s + 1) // 2
    for i in range(min(f, len(L) // 2)):
        first, second = _symbols(F, 2 * i), _symbols(F, 2 * i + 1)
        for j, column in enumerate(range(2 * i, m, 2 * f)):
            u, v = B[first, j], B[second, j]
            L[column], L[column + 1] = s * u + v, s * v - u
    return L[:m].T


def rotation(B: ArrayLike, d: int, m: int | None = None, *, second_order: bool = False) -> Floats:
    """Build an OLH(s^d, g d p) from an OLH(s, p), by rotating g groups of d factorial columns.

    The factorial has g = floor((s^d - 1)/((s - 1) d)) such groups.

    Parameters
    ----------
    B : array_like, shape (s, p)
        A Latin hypercube in centred levels, whose run size s is a prime. For s = 2 or 3 it is the
        one column of centred levels.
    d : int
        A power of two.
    m : int, optional
        Build only the first m columns.
    second_order : bool, optional
        Make the result a fold-over, and so second order. B must be a fold-over with odd s.

    Returns
    -------
    ndarray, shape (s^d, m)
        The design, in centred levels.

    References
    ----------
    Steinberg, D. M. and Lin, D. K. J. (2006). A construction method for orthogonal Latin hypercube
    designs. Biometrika.

    Pang, F., Liu, M.-Q. and Lin, D. K. J. (2009). A construction method for orthogonal Latin
    hypercube designs with prime power levels. Statistica Sinica.

    Examples
    --------
    >>> rotation([-0.5, 0.5], 4).shape
    (16, 12)
    """
    B, d = as_latin(B, "B"), whole(d, "d")
    s, p = B.shape
    require(prime_factors(s) == [s], f"B must have a prime number of runs, not {s}")
    require(d & (d - 1) == 0, f"d must be a power of two, not {d}")
    m = _columns_to_build(m, s, d, p, rotation_width)
    if flag(second_order, "second_order"):
        B = mirrored_symbols(B)
    groups = factorial_groups(s, d)
    columns_of_B = np.repeat(np.arange(p), len(groups) * d).reshape(-1, d)
    return rotate(np.tile(groups, (p, 1, 1)), columns_of_B, B, rotation_matrix(s, d), m)


def doubled_rotation(
    B: ArrayLike, k: int, m: int | None = None, *, second_order: bool = False
) -> Floats:
    """Build an orthogonal Latin hypercube of s^k runs, for exponents that `rotation` misses.

    It starts from a rotation of fewer runs. Each doubling makes s copies of every group of points,
    and so multiplies the runs and the columns by s. For s = 2 this gives 32 x 24, 64 x 48,
    512 x 496, 1024 x 992 and so on. For larger s it gives about s (s + 1) p columns, such as
    125 x 60 and 343 x 168.

    Parameters
    ----------
    B : array_like, shape (s, p)
        Either (-1/2, 1/2), or an OLH(s, p) in centred levels for a prime s >= 5.
    k : int
        The exponent: at least 2 for s = 2, and exactly 3 otherwise.
    m : int, optional
        Build only the first m columns.
    second_order : bool, optional
        Make the result a fold-over, and so second order. B must be a fold-over with odd s.

    Returns
    -------
    ndarray, shape (s^k, m)
        The design, in centred levels.

    References
    ----------
    After Sun, F. and Tang, B. (2017). A general rotation method for orthogonal Latin hypercubes.
    Biometrika.

    Examples
    --------
    >>> doubled_rotation([-0.5, 0.5], 5).shape
    (32, 24)
    """
    B, k = as_latin(B, "B"), whole(k, "k", 2)
    s, p = B.shape
    require(
        (s == 2 and p == 1) or (s >= 5 and prime_factors(s) == [s] and k == 3),
        f"doubling needs B of 2 x 1, or a prime s >= 5 runs and k = 3, not {s} x {p} and k = {k}",
    )
    m = _columns_to_build(m, s, k, p, doubled_rotation_width)
    if flag(second_order, "second_order"):
        B = mirrored_symbols(B)
    return _two_levels(k, m) if s == 2 else _odd_levels(B, m)


def coupling_width(s: int, p: int) -> int:
    """The most columns that `coupling` makes from an OLH(s, p)."""
    return (s + 1) // 2 * 2 * p


def rotation_width(s: int, d: int, p: int) -> int:
    """The most columns that `rotation` makes from an OLH(s, p)."""
    return (s**d - 1) // (s - 1) // d * d * p


def doubled_rotation_width(s: int, k: int, p: int) -> int:
    """The most columns that `doubled_rotation` makes from an OLH(s, p)."""
    if s == 2:
        d = 1 << k.bit_length() - 1
        return rotation_width(2, d, 1) << k - d
    return (s + 1) // 2 * p * s // 2 * 4


def rotation_matrix(s: int, d: int) -> Indices:
    """The matrix R of `rotation`: V_1 = [1] and V_2e = [[s^e V_e, -V_e], [V_e, s^e V_e]]."""
    V = np.ones((1, 1), dtype=np.int64)
    while (e := len(V)) < d:
        V = np.block([[s**e * V, -V], [V, s**e * V]])
    return V


def doubled_matrix(R: Indices, s: int) -> Indices:
    """The matrix that rotates two copies of a group, where R rotates one.

    It is [[s R, -Q], [Q, s R]]. Q is diagonal, and entry i is -1 if i has an odd number of 1 bits.
    """
    Q = np.diag([(-1) ** i.bit_count() for i in range(len(R))])
    return np.block([[s * R, -Q], [Q, s * R]])


def factorial_groups(s: int, d: int) -> Indices:
    """Groups of d consecutive powers of a primitive element of GF(s^d), as points of Z_s^d."""
    return digits(field(s**d).powers[: rotation_width(s, d, 1)], s, d).reshape(-1, d, d)


def rotate(groups: Indices, columns_of_B: Indices, B: Floats, R: Indices, m: int | None) -> Floats:
    """Rotate each group of factorial columns by R, and return the first m columns in all.

    `groups[g, i]` is point i of group g, and `columns_of_B[g, i]` is the column of B whose levels
    replace its symbols. The result takes a column from each group in turn, because columns of
    different groups fill a plane best.
    """
    group_count, group_size, k = groups.shape
    s = len(B)
    L = np.empty((width(m, group_count * group_size), s**k))
    halves = [digits(np.arange(s**count), s, count).T for count in ((k + 1) // 2, k // 2)]
    for column in range(len(L)):
        c, g = divmod(column, group_count)
        used = np.flatnonzero(R[:, c])
        weighted_levels = R[used, c, None] * B.T[columns_of_B[g, used]]
        L[column] = _sum_over_points(groups[g, used], weighted_levels, *halves)
    return L.T


def _columns_to_build(
    m: int | None, s: int, k: int, p: int, most: Callable[[int, int, int], int]
) -> int:
    """Check the size of a rotation of s^k runs, which has `most(s, k, p)` columns in all."""
    require_buildable(s ** min(k, 64))  # a huge power would itself take for ever
    m = width(m, most(s, k, p))
    require_buildable(s**k, m)
    return m


def _sum_over_points(points: Indices, values: Floats, low: Indices, high: Indices) -> Floats:
    """For every run x, the sum over i of values[i, x . points[i] mod s].

    A run is a pair: a column of `high` holds its high digits and a column of `low` its low ones.
    So x . v = (high part) + (low part), and the high part takes only s values mod s. Tabulating
    the answer for each of those lets whole rows be copied, with no arithmetic for each run.
    """
    k, s = values.shape
    low_parts = points[:, : len(low)] @ low
    high_parts = points[:, len(low) :] @ high % s
    i = np.arange(k)[:, None]
    # table[i, h, l] is the term of point i, where the high part is h and the low digits are l.
    table = values[i[..., None], (np.arange(s)[:, None] + low_parts[:, None]) % s]
    return table[i, high_parts].sum(axis=0).ravel()


def _symbols(F: Field, a: int) -> Indices:
    """Column a of the orthogonal array on the runs (x, y): x + a y, and y for the last."""
    x = np.arange(F.order)
    return np.tile(x, F.order) if a == F.order else F.add(x[:, None], F.multiples(a)).ravel()


def _two_levels(k: int, m: int | None) -> Floats:
    """`doubled_rotation` for s = 2: double the largest rotation that fits, up to 2^k runs."""
    d = 1 << k.bit_length() - 1
    groups, R = factorial_groups(2, d), rotation_matrix(2, d)
    for _ in range(k - d):
        # In symbols, G becomes [[G, G], [G, 1 - G]].
        groups = np.concatenate([_copy(groups, 0), _copy(groups, 1)], axis=1)
        R = doubled_matrix(R, 2)
    return rotate(groups, np.zeros_like(groups[..., 0]), centred_levels(2)[:, None], R, m)


def _odd_levels(B: Floats, m: int | None) -> Floats:
    """`doubled_rotation` for a prime s >= 5.

    Each group of Z_s^2, with each column of B, has s copies, which are rotated two at a time. As s
    is odd, one copy is left over. So two neighbouring groups first pair one copy each.
    """
    s, p = B.shape
    R = doubled_matrix(rotation_matrix(s, 2), s)
    originals = [(G, j) for j in range(p) for G in factorial_groups(s, 2)]
    unpaired = [list(range(s)) for _ in originals]
    groups, columns_of_B = [], []
    for i in range(0, len(originals) - 1, 2):
        (G, j), (H, h) = originals[i : i + 2]
        for a, b in product(range(s), repeat=2):
            mixed = np.vstack([_copy(G, a), _copy(H, b)])
            if _gives_every_level(mixed, R, s):
                break
        groups.append(mixed)
        columns_of_B.append([j, j, h, h])
        unpaired[i].remove(a)
        unpaired[i + 1].remove(b)
    for first in range(0, s - 1, 2):
        for (G, j), copies in zip(originals, unpaired, strict=True):
            groups.append(np.vstack([_copy(G, copies[first]), _copy(G, copies[first + 1])]))
            columns_of_B.append([j] * 4)
    return rotate(np.array(groups), np.array(columns_of_B), B, R, m)


def _copy(points: Indices, a: int) -> Indices:
    """Copy a of a group: each point gains the further coordinate a."""
    return np.concatenate([points, np.full_like(points[..., :1], a)], axis=-1)


def _gives_every_level(points: Indices, R: Indices, s: int) -> bool:
    """Whether the three points under each column of R are independent modulo s.

    Each column rules out one line of choices (a, b) through the origin. There are s + 1 > 4
    such lines, so some choice always passes.
    """
    u, v, w = np.stack([points[column != 0] for column in R.T], axis=1)
    return bool(((np.cross(u, v) * w).sum(axis=1) % s).all())
