"""L = A (x) B + gamma C (x) D, and its uses in Lin, Bingham, Sitter and Tang (2010).

A and C are n1 x m1, B and D are n2 x m2, and L is n1 n2 x m1 m2.
"""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions import kronecker_conditions as conditions
from olhdb.constructions.matrices import Matrix, has_levels, inner_products, require, whole


class NearlyOrthogonal(NamedTuple):
    """A design, with the correlations that Proposition 4 predicts from its ingredients."""

    design: Matrix
    rho_max: float
    rho2: float


def kronecker(
    A: ArrayLike,
    B: ArrayLike,
    C: ArrayLike,
    D: ArrayLike,
    gamma: float,
    *,
    latin: bool = False,
    orthogonal: bool = False,
) -> Matrix:
    """Equation (2.1), for any matrices of matching shapes and any gamma.

    `latin` demands the conditions of Lemma 1, which make L a Latin hypercube, and `orthogonal`
    those of Lemma 2, which make its columns orthogonal. The error names the one that fails.
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    require(
        isinstance(gamma, Real) and math.isfinite(gamma),
        f"gamma must be a finite number, not {gamma!r}",
    )
    if latin:
        conditions.require_latin(A, B, C, D, gamma)
    if orthogonal:
        conditions.require_orthogonal(A, B, C, D)
    return np.kron(A, B) + float(gamma) * np.kron(C, D)


def orthogonal_kronecker(A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike) -> Matrix:
    """Theorem 1: an OLH(n1 n2, m1 m2) from the orthogonal Latin hypercubes B and C."""
    A, B, C, D = conditions.operands(A, B, C, D)
    conditions.require_signs("Theorem 1 (i)", A=A, D=D)
    conditions.require_orthogonal_columns("Theorem 1 (i)", A=A, D=D)
    conditions.require_latin_hypercubes("Theorem 1 (ii)", B=B, C=C)
    conditions.require_orthogonal_columns("Theorem 1 (ii)", B=B, C=C)
    conditions.require_no_cross_term("Theorem 1 (iii)", A, B, C, D)
    conditions.require_mirrored("Theorem 1 (iv)", A, B, C, D)
    return kronecker(A, B, C, D, len(B))


def kronecker_pair(A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike) -> Matrix:
    """Proposition 1: for n1 = n2 = n0, the OLH(n0^2, 2 m1 m2) (L, U).

    L is Theorem 1's design, and U = -n0 A (x) B + C (x) D.
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    n0 = len(A)
    require(len(B) == n0, f"Proposition 1 fails: n1 = {n0} and n2 = {len(B)} must be equal")
    return np.hstack([orthogonal_kronecker(A, B, C, D), kronecker(-n0 * A, B, C, D, 1)])


def kronecker_shell(
    A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike, core_runs: int
) -> Matrix:
    """Proposition 2: orthogonal columns on the n1 n2 levels just outside a core.

    With n_a = `core_runs`, C must hold +-(n_a + n2)/2, +-(n_a + 3 n2)/2, ...; `fold_over_matrix`
    makes such a C. `second_stacking` puts the result round any design of n_a runs.
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    x = shell_centres(len(C), len(B), whole(core_runs, "core_runs", 0))
    conditions.require_signs("Proposition 2 (i)", A=A, D=D)
    conditions.require_orthogonal_columns("Proposition 2 (i)", A=A, D=D)
    conditions.require_latin_hypercubes("Proposition 2 (ii)", B=B)
    require(
        has_levels(C, np.concatenate([-x[::-1], x])),
        "Proposition 2 (ii) fails: each column of C must hold +-(n_a + n2)/2, +-(n_a + 3 n2)/2, "
        f"... for n_a = {core_runs} and n2 = {len(B)}",
    )
    conditions.require_orthogonal_columns("Proposition 2 (ii)", B=B, C=C)
    conditions.require_no_cross_term("Proposition 2 (iii)", A, B, C, D)
    conditions.require_mirrored("Proposition 2 (iv)", A, B, C, D)
    return kronecker(A, B, C, D, 1)


def shell_centres(n1: int, n2: int, core_runs: int) -> Matrix:
    """The positive levels of C in Proposition 2."""
    return (core_runs + n2 * np.arange(1, n1, 2)) / 2


def nearly_orthogonal_kronecker(
    A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike
) -> NearlyOrthogonal:
    """Proposition 4: a Latin hypercube from nearly orthogonal B and C, and its correlations."""
    A, B, C, D = conditions.operands(A, B, C, D)
    (n1, m1), (n2, m2) = C.shape, B.shape
    L = kronecker(A, B, C, D, n2, latin=True)
    conditions.require_orthogonal_columns("Proposition 4", A=A, D=D)
    conditions.require_no_cross_term("Proposition 4", A, B, C, D)
    n, m = L.shape
    if m == 1:
        return NearlyOrthogonal(L, 0.0, 0.0)
    w3 = (n2**2 - 1) / (n**2 - 1)
    w4 = n2**2 * (n1**2 - 1) / (n**2 - 1)
    w1 = (m2 - 1) / (m - 1) * w3**2
    w2 = (m1 - 1) / (m - 1) * w4**2
    rho_B, rho_C = _correlations(B), _correlations(C)
    return NearlyOrthogonal(
        L,
        rho_max=float(max(w3 * rho_B.max(), w4 * rho_C.max())),
        rho2=float(w1 * np.mean(rho_B**2) + w2 * np.mean(rho_C**2)),
    )


def _correlations(X: Matrix) -> Matrix:
    """|rho| for each pair of columns; a lone column counts as uncorrelated."""
    if X.shape[1] == 1:
        return np.zeros(1)
    gram = inner_products(X, X).astype(np.float64)
    return np.abs(gram[np.triu_indices_from(gram, 1)]) / gram[0, 0]
