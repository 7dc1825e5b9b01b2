"""Matrices of +-1 with orthogonal columns, which the Kronecker products need.

They are Hadamard matrices, by Sylvester's doubling, Paley's two constructions and their products.
Each construction takes the indices of the columns wanted, and builds no others.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from olhdb.constructions.finite_field import field, prime_power, prime_powers
from olhdb.constructions.matrices import Indices, Signs, require, require_buildable, whole, width
from olhdb.constructions.shuffle import shuffled
from olhdb.levels import Floats

H2 = np.array([[1, 1], [1, -1]], dtype=np.int8)


def hadamard(n: int, m: int | None = None) -> Floats:
    """Build a Hadamard matrix: a square matrix H of +-1 with H'H = n I.

    Parameters
    ----------
    n : int
        The order. It may be a power of two (Sylvester), q + 1 for a prime power q = 3 mod 4,
        2(q + 1) for a prime power q = 1 mod 4 (Paley), or a product of such orders.
    m : int, optional
        Build only the first m columns.

    Returns
    -------
    ndarray, shape (n, m)
        The matrix, as floats.

    References
    ----------
    Paley, R. E. A. C. (1933). On orthogonal matrices. Journal of Mathematics and Physics 12,
    311-320.

    Examples
    --------
    >>> H = hadamard(12)
    >>> np.array_equal(H.T @ H, 12 * np.eye(12))
    True
    """
    n = whole(n, "n")
    m = width(m, n)
    require_buildable(n, m)
    require(n <= 2 or n % 4 == 0, f"a Hadamard matrix has order 1, 2 or a multiple of 4, not {n}")
    require(
        hadamard_orders(n)[n],
        f"Sylvester's and Paley's constructions and their products miss order {n}; "
        f"orthogonal_signs({n}, m) gives up to {sign_widths(n)[n]} orthogonal columns",
    )
    return _columns(n, np.arange(m)).astype(np.float64)


def orthogonal_signs(n: int, m: int) -> Floats:
    """Build a matrix of +-1 with orthogonal columns, to serve as A or D in `kronecker`.

    The columns are picked from all over a Hadamard matrix, because its leading columns repeat
    their rows. An order that `hadamard` misses is served by two smaller matrices, one on top of
    the other, which allows nearly n/2 columns.

    Parameters
    ----------
    n, m : int
        The numbers of rows and columns.

    Returns
    -------
    ndarray, shape (n, m)
        The matrix, as floats.

    Examples
    --------
    >>> D = orthogonal_signs(92, 44)
    >>> np.array_equal(D.T @ D, 92 * np.eye(44))
    True
    """
    n, m = whole(n, "n"), whole(m, "m")
    require_buildable(n, min(m, n))
    return scattered_signs(n, m).astype(np.float64)


def scattered_signs(n: int, m: int) -> Signs:
    """`orthogonal_signs` in one byte an entry."""
    most = int(sign_widths(n)[n])
    require(m <= most, f"{n} rows of +-1 allow at most {most} orthogonal columns here, not {m}")
    if most <= 2:
        return np.resize(H2, (n, 2))[:, 2 - m :]
    orders = [n] if most == n else [most, n - most]
    return np.vstack([_columns(order, shuffled(order, 0)[:m]) for order in orders])


def hadamard_orders(limit: int) -> NDArray[np.bool_]:
    """For each n <= limit, whether `hadamard` builds that order."""
    return _orders(1 << limit.bit_length())[: limit + 1]


def sign_widths(limit: int) -> Indices:
    """For each n <= limit, the most columns that `orthogonal_signs` gives."""
    return _widths(1 << limit.bit_length())[: limit + 1]


@cache
def _orders(limit: int) -> NDArray[np.bool_]:
    """Mark Paley's orders, then add products until no order is new."""
    q = np.flatnonzero(prime_powers(limit))
    paley = np.concatenate([q[q % 4 == 3] + 1, 2 * (q[q % 4 == 1] + 1)])
    built = np.zeros(limit + 1, dtype=bool)
    built[[1, 2]] = True
    built[paley[paley <= limit]] = True
    count = 0
    while count < (count := int(built.sum())):
        for a in np.flatnonzero(built[: math.isqrt(limit) + 1]):
            built[a * np.flatnonzero(built[: limit // a + 1])] = True
    return built


@cache
def _widths(limit: int) -> Indices:
    """Split each missed multiple of 4 into two built orders, as evenly as possible."""
    built = _orders(limit)
    n = np.arange(limit + 1)
    widths = np.where(built, n, 2 - n % 2)
    missed = n[4::4][~built[4::4]]
    smaller = missed // 8 * 4
    while missed.size:
        found = built[smaller] & built[missed - smaller]
        widths[missed[found]] = smaller[found]
        go_on = ~found & (smaller > 4)
        missed, smaller = missed[go_on], smaller[go_on] - 4
    return widths


def _columns(n: int, columns: Indices) -> Signs:
    """These columns of the Hadamard matrix of order n."""
    if n & (n - 1) == 0:
        return _sylvester(n, columns)
    if prime_power(n - 1):
        return _paley_one(n - 1, columns)
    if n % 8 == 4 and prime_power(n // 2 - 1):
        return _paley_two(n // 2 - 1, columns)
    built = hadamard_orders(n)
    a = next(a for a in range(2, n) if n % a == 0 and built[a] and built[n // a])
    left, right = np.divmod(columns, n // a)
    return _product(_columns(a, left), _columns(n // a, right))


def _product(left: Signs, right: Signs) -> Signs:
    """The Kronecker product of matching columns."""
    return (left[:, None, :] * right[None, :, :]).reshape(-1, left.shape[1])


def _sylvester(n: int, columns: Indices) -> Signs:
    """H_2n = H_2 (x) H_n."""
    H = np.ones((1, len(columns)), dtype=np.int8)
    for bit in range(n.bit_length() - 1):
        H = _product(H2[:, columns >> bit & 1], H)
    return H


def _paley_one(q: int, columns: Indices) -> Signs:
    """H = I + S, for the skew conference matrix S."""
    S = _conference(q, columns)
    return S + (S == 0)


def _paley_two(q: int, columns: Indices) -> Signs:
    """H = S (x) [[1, 1], [1, -1]] + I (x) [[1, -1], [-1, -1]], for the symmetric S."""
    outer, inner = np.divmod(columns, 2)
    S = _conference(q, outer)
    on_diagonal = np.array([[1, -1], [-1, -1]], dtype=np.int8)
    return _product(S, H2[:, inner]) + _product((S == 0).astype(np.int8), on_diagonal[:, inner])


def _conference(q: int, columns: Indices) -> Signs:
    """S = [[0, 1], [chi(-1), Q]], with Q[x, y] = chi(x - y) and chi the quadratic character."""
    F = field(q)
    chi = np.zeros(q, dtype=np.int8)
    chi[F.powers[0::2]], chi[F.powers[1::2]] = 1, -1
    x = np.arange(q, dtype=np.int32)[:, None]
    minus_y = F.negative((columns - 1) % q).astype(np.int32)
    S = np.ones((q + 1, len(columns)), dtype=np.int8)
    S[1:] = chi[F.add(x, minus_y)]
    S[:, columns == 0] = chi[F.p - 1]
    S[0] = columns != 0
    return S
