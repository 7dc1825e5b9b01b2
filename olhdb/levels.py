"""The levels of a Latin hypercube: their codings, and the exact tests that every part shares.

A design is an array with a row for each of n runs. Its levels come in four codings:

=========  =============================  ======================================================
Coding     Values                         Used by
=========  =============================  ======================================================
levels     1, 2, ..., n                   The catalog, the searches' results, `Design.levels`
centred    -(n - 1)/2, ..., (n - 1)/2     The constructions, which follow the papers
doubled    -(n - 1), -(n - 3), ..., n - 1 Exact arithmetic: twice the centred levels are integers
midpoints  (level - 1/2)/n                The measures of spread, and `Design.unit`
=========  =============================  ======================================================

Search kernels may count from 0 inside, where a level is also an index.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Levels = NDArray[np.integer[Any]]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

EXACT_IN_FLOAT = 2**53  # float64 holds every integer below this


def centred_levels(n: int) -> Floats:
    """The n centred levels, in rising order."""
    return np.arange(n, dtype=np.float64) - (n - 1) / 2


def doubled_levels(n: int) -> Integers:
    """The n doubled levels, in rising order."""
    return np.arange(1 - n, n, 2, dtype=np.int64)


def to_centred(levels: Levels) -> Floats:
    """A design in levels 1..n, recoded as centred levels."""
    return np.subtract(levels, (len(levels) + 1) / 2, dtype=np.float64)


def from_centred(centred: Floats) -> NDArray[np.int32]:
    """A design in centred levels, recoded as levels 1..n."""
    levels = np.empty(centred.shape, dtype=np.int32)
    return np.add(centred, (len(centred) + 1) / 2, out=levels, casting="unsafe")


def to_doubled(levels: Levels) -> Integers:
    """A design in levels 1..n, recoded as doubled levels."""
    return 2 * np.asarray(levels, dtype=np.int64) - (len(levels) + 1)


def from_doubled(doubled: NDArray[Any]) -> NDArray[np.int32]:
    """A design in doubled levels, recoded as levels 1..n."""
    return ((np.asarray(doubled, dtype=np.int64) + len(doubled) + 1) // 2).astype(np.int32)


def to_midpoints(levels: Levels) -> Floats:
    """A design in levels 1..n, recoded as the midpoints of n equal cells of (0, 1)."""
    return (levels - 0.5) / len(levels)


def is_latin(levels: NDArray[Any]) -> bool:
    """Whether every column holds each of 1..n once."""
    levels = np.asarray(levels)
    if levels.ndim != 2 or levels.size == 0:
        return False
    return bool((np.sort(levels, axis=0) == np.arange(1, len(levels) + 1)[:, None]).all())


def exact_products(left: NDArray[Any], right: NDArray[Any] | None = None) -> NDArray[Any]:
    """The inner products of the columns of two matrices of whole numbers, without rounding.

    With one matrix, this is its Gram matrix. No partial sum exceeds the product of two columns'
    lengths, so while that is below 2^53 a floating-point product is exact in any order of
    summation, and the result holds floats. Beyond that it holds Python integers.
    """
    x = np.asarray(left, dtype=np.float64)
    y = x if right is None else np.asarray(right, dtype=np.float64)
    longest_x, longest_y = (np.einsum("ij,ij->j", z, z).max(initial=0) ** 0.5 for z in (x, y))
    if longest_x * longest_y < EXACT_IN_FLOAT / 2:  # halved, as the lengths are rounded
        return x.T @ y
    as_integers = np.vectorize(int, otypes=[object])
    return as_integers(left).T @ as_integers(left if right is None else right)


def has_orthogonal_columns(whole_numbers: NDArray[Any]) -> bool:
    """Whether every two columns of a matrix of whole numbers have inner product exactly 0."""
    return not np.triu(exact_products(whole_numbers), 1).any()


def admits_orthogonal(n: int) -> bool:
    """Whether two orthogonal columns of n runs exist (Lin et al. 2010, Theorem 2)."""
    return n >= 4 and n % 4 != 2
