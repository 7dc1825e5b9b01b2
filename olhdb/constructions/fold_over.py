"""Fold-over matrices: the paper's Table 2, and the shells of Sun, Liu and Lin."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.finite_field import field
from olhdb.constructions.matrices import Matrix, as_matrix, require, upper_half, whole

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


def fold_over_matrix(x: ArrayLike) -> Matrix:
    """The matrix (X; -X) of Table 2 for 1, 2, 4 or 8 values x_i.

    Each column holds every +-x_i once, and the columns are orthogonal whatever the values.
    """
    values = as_matrix(x, "x").ravel()
    require(len(values) in PATTERNS, f"Table 2 takes 1, 2, 4 or 8 values, not {len(values)}")
    pattern = np.array(PATTERNS[len(values)])
    X = np.sign(pattern) * values[np.abs(pattern) - 1]
    return np.vstack([X, -X])


def fold_over_shells(n: int, m: int, *, core_runs: int | None = None) -> Matrix:
    """A second-order OLH(n, m), or its rows outside a core (Sun, Liu and Lin 2009, 2010).

    With k the least power of two >= m, n - core_runs must be a multiple of 2k. Without
    `core_runs` the core is empty, or a zero row for odd n, and the whole design is returned.
    With it the result is the n - core_runs outer rows, for `second_stacking`.
    """
    n, m = whole(n, "n"), whole(m, "m")
    n0 = n % 2 if core_runs is None else whole(core_runs, "core_runs", 0)
    k = shell_order(m)
    require(
        n > n0 and (n - n0) % (2 * k) == 0,
        f"shells with {m} columns hold a positive multiple of {2 * k} runs, not {n - n0}",
    )
    S, T = shell_pair(k)
    offsets = (n0 - 1) / 2 + k * np.arange((n - n0) // (2 * k))
    H = (T[:, :m] + offsets[:, None, None] * S[:, :m]).reshape(-1, m)
    return np.vstack([H, np.zeros((n0 if core_runs is None else 0, m)), -H])


def shell_order(m: int) -> int:
    """The least power of two >= m."""
    return 1 << (m - 1).bit_length()


def shell_pair(k: int) -> tuple[Matrix, Matrix]:
    """S and T of order k: S = sign(T), |T| has columns of 1..k, and T + b S is orthogonal."""
    if k == 1:
        return np.ones((1, 1)), np.ones((1, 1))
    S, T = np.array([[1.0, 1], [1, -1]]), np.array([[1.0, 2], [2, -1]])
    while len(S) < k:
        U = T + len(S) * S
        S = np.block([[S, -_star(S)], [S, _star(S)]])
        T = np.block([[T, -_star(U)], [U, _star(T)]])
    return S, T


def mirrored_symbols(B: Matrix) -> Matrix:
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


def _star(X: Matrix) -> Matrix:
    """X with the top half of its rows negated."""
    top, bottom = np.split(X, 2)
    return np.vstack([-top, bottom])
