"""Fold-overs, which hold -x with each run x: Table 2, and the shells of Sun, Liu and Lin."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.finite_field import field
from olhdb.constructions.matrices import as_matrix, require, require_buildable, upper_half, whole
from olhdb.levels import Floats

# The top halves of Table 2. An entry +-i stands for +-x_i.
PATTERNS = {
    1: [[1]],
    2: [[1, 2], [2, -1]],
    4: [[1, -2, 4, 3], [2, 1, 3, -4], [3, -4, -2, -1], [4, 3, -1, 2]],
    8: [
        [1, -2, -4, -3, -8, 7, 5, 6],
        [2, 1, -3, 4, -7, -8, -6, 5],
        [3, -4, 2, 1, -6, -5, 7, -8],
        [4, 3, 1, -2, -5, 6, -8, -7],
        [5, -6, -8, 7, 4, 3, -1, -2],
        [6, 5, -7, -8, 3, -4, 2, -1],
        [7, -8, 6, -5, 2, -1, -3, 4],
        [8, 7, 5, 6, 1, 2, 4, 3],
    ],
}


def fold_over_matrix(x: ArrayLike) -> Floats:
    """Build a matrix (X; -X) whose columns are orthogonal and each hold every +-x_i once.

    Parameters
    ----------
    x : array_like
        1, 2, 4 or 8 values. The columns are orthogonal whatever they are.

    Returns
    -------
    ndarray, shape (2 len(x), len(x))
        The matrix, which can serve as C in a Kronecker product, or as a shell.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Table 2.

    Examples
    --------
    >>> fold_over_matrix([0.5, 1.5])
    array([[ 0.5,  1.5],
           [ 1.5, -0.5],
           [-0.5, -1.5],
           [-1.5,  0.5]])
    """
    values = as_matrix(x, "x").ravel()
    require(len(values) in PATTERNS, f"Table 2 takes 1, 2, 4 or 8 values, not {len(values)}")
    pattern = np.array(PATTERNS[len(values)])
    X = np.sign(pattern) * values[np.abs(pattern) - 1]
    return np.vstack([X, -X])


def fold_over_shells(n: int, m: int, *, core_runs: int | None = None) -> Floats:
    """Build a second-order OLH(n, m), or only its runs outside a core.

    The design is a nest of shells of 2k runs each, where k is the least power of two >= m. Its
    projections on two columns lie on an X, so it is poorly spread.

    Parameters
    ----------
    n, m : int
        The numbers of runs and columns. The runs outside the core must be a multiple of 2k.
    core_runs : int, optional
        Leave out so many innermost runs, and return the others for `second_stacking`. By default
        the whole design is returned, with a run of zeros if n is odd.

    Returns
    -------
    ndarray, shape (n, m) or (n - core_runs, m)
        The design or the shell, in centred levels.

    References
    ----------
    Sun, F., Liu, M.-Q. and Lin, D. K. J. (2010). Construction of orthogonal Latin hypercube designs
    with flexible run sizes. Journal of Statistical Planning and Inference 140, 3236-3242.

    Examples
    --------
    >>> fold_over_shells(5, 2)
    array([[ 1.,  2.],
           [ 2., -1.],
           [ 0.,  0.],
           [-1., -2.],
           [-2.,  1.]])
    """
    n, m = whole(n, "n"), whole(m, "m")
    n0 = n % 2 if core_runs is None else whole(core_runs, "core_runs", 0)
    k = next_power_of_two(m)
    require(
        n > n0 and (n - n0) % (2 * k) == 0,
        f"shells with {m} columns hold a positive multiple of {2 * k} runs, not {n - n0}",
    )
    require_buildable(n - n0, m)
    S, T = shell_pair(k)
    offsets = (n0 - 1) / 2 + k * np.arange((n - n0) // (2 * k))
    H = (T[:, :m] + offsets[:, None, None] * S[:, :m]).reshape(-1, m)
    return np.vstack([H, np.zeros((n0 if core_runs is None else 0, m)), -H])


def next_power_of_two(m: int) -> int:
    """The least power of two >= m."""
    return 1 << (m - 1).bit_length()


def shell_pair(k: int) -> tuple[Floats, Floats]:
    """The k x k matrices S and T from which shells are made, for a power of two k.

    Each column of |T| holds 1..k, and S holds the signs of T. So T + b S holds the magnitudes
    b + 1 .. b + k, and its columns are orthogonal for every b.
    """
    if k == 1:
        return np.ones((1, 1)), np.ones((1, 1))
    S, T = np.array([[1.0, 1], [1, -1]]), np.array([[1.0, 2], [2, -1]])
    while len(S) < k:
        U = T + len(S) * S
        S = np.block([[S, -_star(S)], [S, _star(S)]])
        T = np.block([[T, -_star(U)], [U, _star(T)]])
    return S, T


def mirrored_symbols(B: Floats) -> Floats:
    """The fold-over B with its runs in an order that has B[-u] = -B[u] over GF(s).

    A design whose symbols are linear in the run x then has the negative of run x at -x.
    """
    require(len(B) % 2, f"second_order needs B to have an odd number of runs, not {len(B)}")
    u = np.arange(len(B))
    minus_u = field(len(B)).negative(u)
    half = upper_half(B, "B")
    arranged = np.zeros_like(B)
    arranged[u[u < minus_u]], arranged[minus_u[u < minus_u]] = half, -half
    return arranged


def _star(X: Floats) -> Floats:
    """X with the top half of its rows negated."""
    top, bottom = np.split(X, 2)
    return np.vstack([-top, bottom])
