"""Interleaved copies of one design, each turned another way. It adds runs, but no columns."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.matrices import Matrix, as_latin, require
from olhdb.constructions.shuffle import shuffled


def interleaving(B: ArrayLike, C: ArrayLike) -> Matrix:
    """An OLH(n1 n2, m) from an OLH(n2, m) B and an OLH(n1, m) C, for any n1 and n2.

    Block t is n1 B_t + C[t], where B_t is B with its columns permuted and some of them negated.
    Each block fills the whole cube as B does, so a well-spread B gives a well-spread result.
    """
    B, C = as_latin(B, "B"), as_latin(C, "C")
    (n1, m), n2 = C.shape, len(B)
    require(B.shape[1] == m, f"B and C must have as many columns, not {B.shape[1]} and {m}")
    L = np.empty((n1, n2, m))
    for t in range(n1):
        signs = (-1) ** shuffled(2 * m, 2 * t + 1)[:m]
        L[t] = n1 * signs * B[:, shuffled(m, 2 * t + 2)] + C[t]
    return L.reshape(n1 * n2, m)
