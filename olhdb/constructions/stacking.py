"""Stacking: two designs on complementary levels, one above the other (section 3.2 of the paper).

The inner products of a stack are the sums of those of its parts.
"""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.matrices import (
    as_latin,
    as_matrix,
    is_centred_latin,
    require,
    require_buildable,
    whole,
)
from olhdb.levels import Floats, centred_levels


def first_stacking(first: ArrayLike, second: ArrayLike) -> Floats:
    """Stack two Latin hypercubes whose run sizes differ by one.

    Both are doubled, so that one holds the odd levels and the other the even ones. The result is
    orthogonal, or second order, if both are.

    Parameters
    ----------
    first, second : array_like
        Latin hypercubes in centred levels.

    Returns
    -------
    ndarray
        The design, in centred levels. It is as wide as the narrower of the two.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: section 3.2.

    Examples
    --------
    >>> first_stacking([-0.5, 0.5], [-1, 0, 1]).ravel()
    array([-1.,  1., -2.,  0.,  2.])
    """
    D_a, D_b = as_latin(first, "first"), as_latin(second, "second")
    require(
        abs(len(D_a) - len(D_b)) == 1,
        f"the run sizes must differ by one, but they are {len(D_a)} and {len(D_b)}",
    )
    L = _stack(D_a, D_b)
    L *= 2
    return L


def second_stacking(core: ArrayLike, shell: ArrayLike) -> Floats:
    """Surround a Latin hypercube with a shell that holds the levels outside it.

    The result is orthogonal, or second order, if both parts are.

    Parameters
    ----------
    core : array_like
        A Latin hypercube in centred levels.
    shell : array_like
        Runs on the next levels outwards, as `kronecker_shell` and `fold_over_shells` make them.

    Returns
    -------
    ndarray
        The design, in centred levels. It is as wide as the narrower part.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: section 3.2.

    Examples
    --------
    >>> from olhdb.constructions import fold_over_shells
    >>> L = second_stacking(fold_over_shells(5, 2), fold_over_shells(13, 2, core_runs=5))
    >>> L.T @ L
    array([[182.,   0.],
           [  0., 182.]])
    """
    D_a, D_b = as_latin(core, "core"), as_matrix(shell, "shell")
    n_a, n = len(D_a), len(D_a) + len(D_b)
    require(
        is_centred_latin(D_b, core_runs=n_a),
        f"each column of the shell must hold the levels +-{(n_a + 1) / 2:g} .. +-{(n - 1) / 2:g}",
    )
    return _stack(D_a, D_b)


def cyclic(n: int, m: int) -> Floats:
    """Build a Latin hypercube of any size, whose column j is the rising levels shifted by j.

    Alone it is strongly correlated. Its use is as a small core where no orthogonal one exists:
    inside an orthogonal shell, with N runs in all, it leaves rho_max <= n (n^2 - 1)/(N (N^2 - 1)).

    Parameters
    ----------
    n, m : int
        The numbers of runs and columns.

    Returns
    -------
    ndarray, shape (n, m)
        The design, in centred levels.

    Examples
    --------
    >>> cyclic(3, 2)
    array([[-1.,  0.],
           [ 0.,  1.],
           [ 1., -1.]])
    """
    n, m = whole(n, "n"), whole(m, "m")
    require_buildable(n, m)
    return centred_levels(n)[(np.arange(n)[:, None] + np.arange(m)) % n]


def cyclic_rho_max(n: int, m: int) -> float:
    """The rho_max of `cyclic`, whose columns k apart correlate by 1 - 6 k (n - k)/(n^2 - 1)."""
    if m > n:
        return 1.0
    shifts = {1, min(m - 1, n // 2)} if m > 1 else set()
    return max((abs(1 - 6 * k * (n - k) / (n * n - 1)) for k in shifts), default=0.0)


def _stack(D_a: Floats, D_b: Floats) -> Floats:
    """Equation (3.3), on the columns that both parts have."""
    m = min(D_a.shape[1], D_b.shape[1])
    return np.vstack([D_a[:, :m], D_b[:, :m]])
