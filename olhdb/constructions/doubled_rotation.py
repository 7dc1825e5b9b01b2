"""Doubling a rotation (after Sun and Tang 2017): s times the runs and s times the columns.

Copy a of a group of points gives each point the further coordinate a.
"""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.finite_field import prime_factors
from olhdb.constructions.fold_over import mirrored_symbols
from olhdb.constructions.matrices import Indices, Matrix, as_latin, centred_levels, require, whole
from olhdb.constructions.rotation import factorial_groups, rotate, rotation_matrix, rotation_width


def doubled_rotation(
    B: ArrayLike, k: int, m: int | None = None, *, second_order: bool = False
) -> Matrix:
    """An orthogonal Latin hypercube of s^k runs from an OLH(s, p).

    For s = 2, B is (-1/2, 1/2) and k >= 2: 32 x 24, 64 x 48, 512 x 496, 1024 x 992 and so on.
    For a prime s >= 5, k is 3 and there are about s (s + 1) p columns: 125 x 60, 343 x 168.
    `second_order` takes a fold-over B with odd s to a fold-over. `m` asks for the leading
    columns only.
    """
    B, k = as_latin(B, "B"), whole(k, "k", 2)
    s, p = B.shape
    require(
        (s == 2 and p == 1) or (s >= 5 and prime_factors(s) == [s] and k == 3),
        f"doubling needs B of 2 x 1, or a prime s >= 5 runs and k = 3, not {s} x {p} and k = {k}",
    )
    if second_order:
        B = mirrored_symbols(B)
    return _two_levels(k, m) if s == 2 else _odd_levels(B, m)


def doubled_rotation_width(s: int, k: int, p: int) -> int:
    if s == 2:
        d = 1 << k.bit_length() - 1
        return rotation_width(2, d, 1) << k - d
    return (s + 1) // 2 * p * s // 2 * 4


def doubled_matrix(R: Indices, s: int) -> Indices:
    """[[s R, -Q], [Q, s R]], where Q is diagonal with entry i equal to (-1)^(1 bits of i)."""
    Q = np.diag([(-1) ** i.bit_count() for i in range(len(R))])
    return np.block([[s * R, -Q], [Q, s * R]])


def _two_levels(k: int, m: int | None) -> Matrix:
    d = 1 << k.bit_length() - 1
    groups, R = factorial_groups(2, d), rotation_matrix(2, d)
    for _ in range(k - d):
        # In symbols, G becomes [[G, G], [G, 1 - G]].
        groups = np.concatenate([_copy(groups, 0), _copy(groups, 1)], axis=1)
        R = doubled_matrix(R, 2)
    return rotate(groups, np.zeros_like(groups[..., 0]), centred_levels(2)[:, None], R, m)


def _odd_levels(B: Matrix, m: int | None) -> Matrix:
    """An item is a group with a column of B. Its s copies are rotated two at a time."""
    s, p = B.shape
    R = doubled_matrix(rotation_matrix(s, 2), s)
    items = [(G, j) for j in range(p) for G in factorial_groups(s, 2)]
    unpaired = [list(range(s)) for _ in items]
    groups, columns_of_B = [], []
    for i in range(0, len(items) - 1, 2):
        (G, j), (H, h) = items[i : i + 2]
        for a, b in product(range(s), repeat=2):
            mixed = np.vstack([_copy(G, a), _copy(H, b)])
            if _is_latin(mixed, R, s):
                break
        groups.append(mixed)
        columns_of_B.append([j, j, h, h])
        unpaired[i].remove(a)
        unpaired[i + 1].remove(b)
    for first in range(0, s - 1, 2):
        for (G, j), copies in zip(items, unpaired, strict=True):
            groups.append(np.vstack([_copy(G, copies[first]), _copy(G, copies[first + 1])]))
            columns_of_B.append([j] * 4)
    return rotate(np.array(groups), np.array(columns_of_B), B, R, m)


def _copy(points: Indices, a: int) -> Indices:
    return np.concatenate([points, np.full_like(points[..., :1], a)], axis=-1)


def _is_latin(points: Indices, R: Indices, s: int) -> bool:
    """Whether the three points under each column of R are independent modulo s.

    Each column rules out one line of choices (a, b) through the origin. There are s + 1 > 4
    such lines, so some choice always passes.
    """
    u, v, w = np.stack([points[column != 0] for column in R.T], axis=1)
    return bool(((np.cross(u, v) * w).sum(axis=1) % s).all())
