"""Coupling a small Latin hypercube with an orthogonal array (Lin, Mukerjee and Tang 2009)."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.finite_field import Field, field
from olhdb.constructions.fold_over import mirrored_symbols
from olhdb.constructions.matrices import Indices, Matrix, as_latin, width


def coupling(B: ArrayLike, m: int | None = None, *, second_order: bool = False) -> Matrix:
    """An OLH(s^2, 2 f p) from an OLH(s, p), for a prime power s and f = floor((s + 1)/2).

    A nearly orthogonal B passes its rho_max on unchanged. `second_order` takes a fold-over B
    with odd s to a fold-over. `m` asks for the leading columns only.
    """
    B = as_latin(B, "B")
    s, p = B.shape
    F = field(s)
    m = width(m, coupling_width(s, p))
    if second_order:
        B = mirrored_symbols(B)
    L = np.empty((m + m % 2, s * s))
    f = (s + 1) // 2
    for i in range(min(f, len(L) // 2)):
        first, second = _symbols(F, 2 * i), _symbols(F, 2 * i + 1)
        for j, column in enumerate(range(2 * i, m, 2 * f)):
            u, v = B[first, j], B[second, j]
            L[column], L[column + 1] = s * u + v, s * v - u
    return L[:m].T


def coupling_width(s: int, p: int) -> int:
    return (s + 1) // 2 * 2 * p


def _symbols(F: Field, a: int) -> Indices:
    """Column a of the orthogonal array on the runs (x, y): x + a y, and y for the last."""
    x = np.arange(F.order)
    return np.tile(x, F.order) if a == F.order else F.add(x[:, None], F.multiples(a)).ravel()
