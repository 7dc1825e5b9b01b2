"""Cyclic shifts: the smallest designs, and the core where no orthogonal one exists."""

import numpy as np

from olhdb.constructions.matrices import Matrix, centred_levels, whole


def cyclic(n: int, m: int) -> Matrix:
    """The n x m Latin hypercube whose column j is the rising levels shifted by j; any m will do.

    Alone it is strongly correlated. As the core of `second_stacking` with an orthogonal shell,
    N runs in all, it leaves rho_max <= n (n^2 - 1)/(N (N^2 - 1)).
    """
    n, m = whole(n, "n"), whole(m, "m")
    return centred_levels(n)[(np.arange(n)[:, None] + np.arange(m)) % n]


def cyclic_rho_max(n: int, m: int) -> float:
    """Columns k apart have correlation 1 - 6 k (n - k)/(n^2 - 1)."""
    if m > n:
        return 1.0
    shifts = {1, min(m - 1, n // 2)} if m > 1 else set()
    return max((abs(1 - 6 * k * (n - k) / (n * n - 1)) for k in shifts), default=0.0)
