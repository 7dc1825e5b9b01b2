"""L = A (x) B + gamma C (x) D, and its uses in Lin, Bingham, Sitter and Tang (2010).

A and C are n1 x m1, B and D are n2 x m2, and L is n1 n2 x m1 m2.
"""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions import kronecker_conditions as conditions
from olhdb.constructions.fold_over import fold_over_matrix
from olhdb.constructions.matrices import (
    LARGEST,
    as_floats,
    as_latin,
    flag,
    inner_products,
    require,
    require_buildable,
    whole,
)
from olhdb.constructions.sign_matrices import orthogonal_signs
from olhdb.constructions.stacking import second_stacking
from olhdb.levels import Floats


class NearlyOrthogonal(NamedTuple):
    """What `nearly_orthogonal_kronecker` returns: a design and its predicted correlations.

    Attributes
    ----------
    design : ndarray
        The Latin hypercube, in centred levels.
    rho_max : float
        The largest absolute correlation between two columns.
    rho2 : float
        The mean squared correlation between two columns.

    Examples
    --------
    >>> result = nearly_orthogonal_kronecker([1, 1], [-1, 0, 1], [0.5, -0.5], [1, 1, 1])
    >>> result.design.shape, result.rho_max
    ((6, 1), 0.0)
    """

    design: Floats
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
) -> Floats:
    """Compute L = A (x) B + gamma C (x) D, where (x) is the Kronecker product.

    Parameters
    ----------
    A, C : array_like, shape (n1, m1)
    B, D : array_like, shape (n2, m2)
        Any matrices. For a design, B and C are centred Latin hypercubes, and A and D hold +-1.
    gamma : float
        The weight of the second term. For a Latin hypercube it is n2.
    latin : bool, optional
        Demand the conditions of Lemma 1, which make L a Latin hypercube.
    orthogonal : bool, optional
        Demand the conditions of Lemma 2, which make the columns of L orthogonal.

    Returns
    -------
    ndarray, shape (n1 n2, m1 m2)
        The matrix L.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: equation (2.1).

    Examples
    --------
    >>> kronecker([1, 1], [-1, 0, 1], [-0.5, 0.5], [1, 1, 1], 3, latin=True).ravel()
    array([-2.5, -1.5, -0.5,  0.5,  1.5,  2.5])
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    message = f"gamma must be a finite number, smaller than {LARGEST:g}"
    require(isinstance(gamma, Real) and abs(as_floats(gamma, message)) < LARGEST, message)
    if flag(latin, "latin"):
        conditions.require_latin(A, B, C, D, gamma)
    if flag(orthogonal, "orthogonal"):
        conditions.require_orthogonal(A, B, C, D)
    L = A[:, None, :, None] * B[:, None, :]
    # The second term is added in a few parts, so that memory never holds two whole results.
    for rows in np.array_split(np.arange(len(A)), min(len(A), 4)):
        L[rows[0] : rows[-1] + 1] += float(gamma) * C[rows, None, :, None] * D[:, None, :]
    return L.reshape(len(A) * len(B), -1)


def orthogonal_kronecker(A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike) -> Floats:
    """Build an OLH(n1 n2, m1 m2) from an OLH(n2, m2) and an OLH(n1, m1).

    This is `kronecker` with gamma = n2. It needs A'C = 0 or B'D = 0. Also, in each column, A must
    have equal signs where C has opposite levels, or else D where B has. A fold-over C = (C0; -C0)
    with A = (A0; A0) meets both conditions.

    Parameters
    ----------
    A, C : array_like, shape (n1, m1)
    B, D : array_like, shape (n2, m2)
        B and C are orthogonal Latin hypercubes. A and D hold +-1, in orthogonal columns.

    Returns
    -------
    ndarray, shape (n1 n2, m1 m2)
        The design, in centred levels.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Theorem 1.

    Examples
    --------
    >>> from olhdb.constructions import hadamard
    >>> B = C = fold_over_matrix([0.5, 1.5])
    >>> orthogonal_kronecker(np.vstack([hadamard(2)] * 2), B, C, hadamard(4, 2)).shape
    (16, 4)
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    conditions.require_signs("Theorem 1 (i)", A=A, D=D)
    conditions.require_orthogonal_columns("Theorem 1 (i)", A=A, D=D)
    conditions.require_latin_hypercubes("Theorem 1 (ii)", B=B, C=C)
    conditions.require_orthogonal_columns("Theorem 1 (ii)", B=B, C=C)
    conditions.require_no_cross_term("Theorem 1 (iii)", A, B, C, D)
    conditions.require_mirrored("Theorem 1 (iv)", A, B, C, D)
    return kronecker(A, B, C, D, len(B))


def kronecker_pair(A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike) -> Floats:
    """Build an OLH(n0^2, 2 m1 m2), twice as wide as `orthogonal_kronecker`, when n1 = n2 = n0.

    The result is (L, U), where L is that function's design and U = -n0 A (x) B + C (x) D.

    Parameters
    ----------
    A, C : array_like, shape (n0, m1)
    B, D : array_like, shape (n0, m2)
        As for `orthogonal_kronecker`.

    Returns
    -------
    ndarray, shape (n0^2, 2 m1 m2)
        The design, in centred levels.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Proposition 1.

    Examples
    --------
    >>> from olhdb.constructions import hadamard
    >>> B = C = fold_over_matrix([0.5, 1.5])
    >>> kronecker_pair(np.vstack([hadamard(2)] * 2), B, C, hadamard(4, 2)).shape
    (16, 8)
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    n0 = len(A)
    require(len(B) == n0, f"Proposition 1 fails: n1 = {n0} and n2 = {len(B)} must be equal")
    return np.hstack([orthogonal_kronecker(A, B, C, D), kronecker(-n0 * A, B, C, D, 1)])


def kronecker_shell(
    A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike, core_runs: int
) -> Floats:
    """Build a shell: orthogonal columns on the n1 n2 levels just outside a core.

    `second_stacking` puts the shell round any design of `core_runs` runs.

    Parameters
    ----------
    A, C : array_like, shape (n1, m1)
    B, D : array_like, shape (n2, m2)
        As for `orthogonal_kronecker`, but each column of C holds +-(core_runs + n2)/2,
        +-(core_runs + 3 n2)/2, and so on. `fold_over_matrix` makes such a C.
    core_runs : int
        The run size of the core.

    Returns
    -------
    ndarray, shape (n1 n2, m1 m2)
        The shell, which is `kronecker` with gamma = 1.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Proposition 2.

    Examples
    --------
    >>> kronecker_shell([1, 1], [-0.5, 0.5], [2.5, -2.5], [1, 1], core_runs=3).ravel()
    array([ 2.,  3., -3., -2.])
    """
    A, B, C, D = conditions.operands(A, B, C, D)
    core_runs = whole(core_runs, "core_runs", 0)
    require_buildable(core_runs)
    x = _shell_centres(len(C), len(B), core_runs)
    conditions.require_signs("Proposition 2 (i)", A=A, D=D)
    conditions.require_orthogonal_columns("Proposition 2 (i)", A=A, D=D)
    conditions.require_latin_hypercubes("Proposition 2 (ii)", B=B)
    require(
        len(C) % 2 == 0 and (np.concatenate([-x[::-1], x]) == np.sort(C, axis=0).T).all(),
        "Proposition 2 (ii) fails: each column of C must hold +-(n_a + n2)/2, +-(n_a + 3 n2)/2, "
        f"... for n_a = {core_runs} and n2 = {len(B)}",
    )
    conditions.require_orthogonal_columns("Proposition 2 (ii)", B=B, C=C)
    conditions.require_no_cross_term("Proposition 2 (iii)", A, B, C, D)
    conditions.require_mirrored("Proposition 2 (iv)", A, B, C, D)
    return kronecker(A, B, C, D, 1)


def enlarge(B: ArrayLike, *factors: int, centre_run: bool = False) -> Floats:
    """Build an OLH(f n, f m / 2) from an OLH(n, m), for a factor f of 2, 4, 8 or 16.

    Parameters
    ----------
    B : array_like, shape (n, m)
        An orthogonal Latin hypercube in centred levels, with n a multiple of 4.
    *factors : int
        One factor, or several to apply one after another.
    centre_run : bool, optional
        Add a run of zeros in the last step.

    Returns
    -------
    ndarray
        The design, in centred levels.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Theorem 3.

    Examples
    --------
    >>> enlarge(fold_over_matrix([0.5, 1.5]), 8, centre_run=True).shape
    (33, 8)
    """
    design = as_latin(B, "B")
    require(factors, "give at least one factor: 2, 4, 8 or 16")
    require(len(design) % 4 == 0, f"Theorem 3 needs a multiple of 4 runs, not {len(design)}")
    factors = tuple(whole(factor, "factor") for factor in factors)
    for factor in factors:
        require(factor in (2, 4, 8, 16), f"factor {factor} is not 2, 4, 8 or 16")
    growth, centre_run = math.prod(factors), flag(centre_run, "centre_run")
    require_buildable(len(design) * growth, design.shape[1] * growth >> len(factors))
    for factor in factors[:-1]:
        design = _enlarged(design, factor, centre_run=False)
    return _enlarged(design, factors[-1], centre_run=centre_run)


def _enlarged(B: Floats, n1: int, *, centre_run: bool) -> Floats:
    """One application of Theorem 3, with the factor n1."""
    n2, m2 = B.shape
    D = orthogonal_signs(n2, m2)
    S = fold_over_matrix(np.ones(n1 // 2))[: n1 // 2]
    A = np.vstack([S, S])
    if not centre_run:
        return orthogonal_kronecker(A, B, fold_over_matrix(np.arange(1, n1, 2) / 2), D)
    shell = kronecker_shell(A, B, fold_over_matrix(_shell_centres(n1, n2, 1)), D, 1)
    return second_stacking(np.zeros((1, shell.shape[1])), shell)


def _shell_centres(n1: int, n2: int, core_runs: int) -> Floats:
    """The positive levels of C in Proposition 2."""
    return (core_runs + n2 * np.arange(1, n1, 2)) / 2


def nearly_orthogonal_kronecker(
    A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike
) -> NearlyOrthogonal:
    """Build a Latin hypercube from nearly orthogonal ones, and predict its correlations.

    Parameters
    ----------
    A, C : array_like, shape (n1, m1)
    B, D : array_like, shape (n2, m2)
        As for `orthogonal_kronecker`, but the columns of B and C may be correlated.

    Returns
    -------
    NearlyOrthogonal
        The design, with the rho_max and rho2 that follow from those of B and C.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Proposition 4.

    Examples
    --------
    >>> from olhdb.constructions import cyclic, hadamard
    >>> result = nearly_orthogonal_kronecker([1, 1], cyclic(4, 2), [0.5, -0.5], hadamard(4, 2))
    >>> round(result.rho_max, 3)
    0.048
    """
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


def _correlations(X: Floats) -> Floats:
    """|rho| for each pair of columns; a lone column counts as uncorrelated."""
    if X.shape[1] == 1:
        return np.zeros(1)
    gram = inner_products(X, X).astype(np.float64)
    return np.abs(gram[np.triu_indices_from(gram, 1)]) / gram[0, 0]
