"""The paper's two stacking methods: designs on complementary levels, one above the other."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.matrices import (
    Matrix,
    as_latin,
    as_matrix,
    has_levels,
    outer_levels,
    require,
)


def first_stacking(first: ArrayLike, second: ArrayLike) -> Matrix:
    """Interleave two Latin hypercubes whose run sizes differ by one.

    Doubled, one holds the odd levels and the other the even ones. The result is as wide as the
    narrower, and orthogonal or second order if both are.
    """
    D_a, D_b = as_latin(first, "first"), as_latin(second, "second")
    require(
        abs(len(D_a) - len(D_b)) == 1,
        f"the run sizes must differ by one, but they are {len(D_a)} and {len(D_b)}",
    )
    return 2 * stack(D_a, D_b)


def second_stacking(core: ArrayLike, shell: ArrayLike) -> Matrix:
    """Surround a Latin hypercube with a shell that holds the levels outside it.

    `kronecker_shell` and `fold_over_shells` make shells. The result is as wide as the narrower
    part, and orthogonal or second order if both are.
    """
    D_a, D_b = as_latin(core, "core"), as_matrix(shell, "shell")
    n_a, n = len(D_a), len(D_a) + len(D_b)
    require(
        has_levels(D_b, outer_levels(n, n_a)),
        f"each column of the shell must hold the levels +-{(n_a + 1) / 2:g} .. +-{(n - 1) / 2:g}",
    )
    return stack(D_a, D_b)


def stack(D_a: Matrix, D_b: Matrix) -> Matrix:
    """Equation (3.3), on the columns that both parts have."""
    m = min(D_a.shape[1], D_b.shape[1])
    return np.vstack([D_a[:, :m], D_b[:, :m]])
