"""Integer arithmetic whose results do not depend on the machine, on NumPy or on its BLAS."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers


def product(left: NDArray[Any], right: NDArray[Any]) -> Integers:
    """The matrix product of whole numbers, at the speed of floating point.

    The caller keeps each sum of absolute terms below 2^53. Then nothing is rounded, whatever the
    order of summation and the number of threads.
    """
    result = np.asarray(left, dtype=np.float64) @ np.asarray(right, dtype=np.float64)
    return np.asarray(result).astype(np.int64)


def rounded_quotient(numerator: Integers, denominator: Integers | int) -> Integers:
    """The nearest integers to the quotients, for positive denominators."""
    return (numerator + denominator // 2) // denominator


def rising_order(values: Integers) -> Integers:
    """The indices that sort a vector, or each column of a matrix; ties go by index.

    Each index is packed under its value, so all keys differ and every sorting method agrees. The
    values must leave room for that in 63 bits.
    """
    bits = len(values).bit_length()
    keys = np.left_shift(values.T, bits, order="C", dtype=np.int64)
    keys |= np.arange(len(values), dtype=np.int64)
    keys.sort()
    keys &= (1 << bits) - 1
    return keys.T


def by_rank(values: Integers, rising: Integers) -> Integers:
    """Replace the values of each column by those of `rising`, in the same order of size.

    `rising` is one vector for all columns, or a matrix with a column for each.
    """
    result = np.empty(values.T.shape, dtype=np.int64)
    np.put_along_axis(result, rising_order(values).T, np.atleast_2d(rising.T), axis=1)
    return result.T
