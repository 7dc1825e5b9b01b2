"""Theorem 3 of the paper: 2, 4, 8 or 16 times the runs, and optionally one more."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.fold_over import fold_over_matrix
from olhdb.constructions.hadamard import orthogonal_signs
from olhdb.constructions.kronecker import kronecker_shell, orthogonal_kronecker, shell_centres
from olhdb.constructions.matrices import Matrix, as_latin, require, whole
from olhdb.constructions.stacking import second_stacking


def enlarge(B: ArrayLike, *factors: int, centre_run: bool = False) -> Matrix:
    """Theorem 3: for a factor f of 2, 4, 8 or 16, an OLH(f n, f m / 2) from an OLH(n, m).

    n must be a multiple of 4. Several factors apply the theorem repeatedly. `centre_run` makes
    the last step part (ii), which adds a run of zeros.
    """
    design = as_latin(B, "B")
    require(factors, "give at least one factor: 2, 4, 8 or 16")
    require(len(design) % 4 == 0, f"Theorem 3 needs a multiple of 4 runs, not {len(design)}")
    for factor in factors:
        require(whole(factor, "factor") in (2, 4, 8, 16), f"factor {factor} is not 2, 4, 8 or 16")
    for factor in factors[:-1]:
        design = _step(design, factor, centre_run=False)
    return _step(design, factors[-1], centre_run=centre_run)


def _step(B: Matrix, n1: int, *, centre_run: bool) -> Matrix:
    n2, m2 = B.shape
    D = orthogonal_signs(n2, m2)
    S = fold_over_matrix(np.ones(n1 // 2))[: n1 // 2]
    A = np.vstack([S, S])
    if not centre_run:
        return orthogonal_kronecker(A, B, fold_over_matrix(np.arange(1, n1, 2) / 2), D)
    shell = kronecker_shell(A, B, fold_over_matrix(shell_centres(n1, n2, 1)), D, 1)
    return second_stacking(np.zeros((1, shell.shape[1])), shell)
