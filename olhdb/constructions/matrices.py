"""The checks that the constructions make of their arguments."""

import operator
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from olhdb.errors import ConstructionError
from olhdb.levels import Floats, exact_products, has_orthogonal_columns

Signs = NDArray[np.int8]
Indices = NDArray[np.integer[Any]]

LARGEST = 1e100  # a product of three such numbers is still a float
MOST_RUNS = 2**31 - 1
MOST_CELLS = 2**36
CELLS_IN_CACHE = 1 << 16  # large matrices are checked in parts of about this size


def require(condition: object, message: str) -> None:
    """Raise `ConstructionError` with the message unless the condition holds."""
    if not condition:
        raise ConstructionError(message)


def whole(value: Any, name: str, least: int = 1) -> int:
    """`value` as an int, refusing fractions, booleans and anything below `least`."""
    is_integer = isinstance(value, int | np.integer) and not isinstance(value, bool)
    require(not is_integer or -LARGEST < value < LARGEST, f"{name} is far too large")
    if not is_integer or value < least:
        raise ConstructionError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return operator.index(value)


def flag(value: Any, name: str) -> bool:
    """`value` as a bool, refusing what only happens to be true, such as the text "no"."""
    is_flag = value is None or (isinstance(value, Real | np.bool_) and value in (0, 1))
    require(is_flag, f"{name} must be True or False")
    return bool(value)


def require_buildable(n: int, m: int = 1) -> None:
    """Refuse a result that no computer could hold, before any work is done on it."""
    require(
        n <= MOST_RUNS and n * m <= MOST_CELLS,
        f"the result is too large: it may have {MOST_RUNS:,} rows and {MOST_CELLS:,} cells at most",
    )


def width(m: int | None, most: int) -> int:
    """The number of columns to build: `m`, or all `most` that the construction has."""
    if m is None:
        return most
    require(whole(m, "m") <= most, f"this construction gives at most {most} columns, not {m}")
    return int(m)


def as_list(values: Any, message: str) -> list[Any]:
    """The items of `values`, or a `ConstructionError` with the message if it has none to give."""
    try:
        return list(values)
    except TypeError:
        raise ConstructionError(message) from None


def as_floats(values: Any, message: str) -> Floats:
    """`values` as an array of floats, or a `ConstructionError` that starts with the message."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("it holds complex numbers")
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ConstructionError(f"{message}: {error}") from error


def as_matrix(values: ArrayLike, name: str) -> Floats:
    """`values` as a two-dimensional float array; a flat sequence is one column."""
    matrix = as_floats(values, f"{name} must be a matrix of numbers")
    if matrix.ndim == 1:
        matrix = matrix[:, None]
    require(matrix.ndim == 2 and matrix.size, f"{name} must be a matrix with at least one entry")
    require(
        -LARGEST < matrix.min() <= matrix.max() < LARGEST,
        f"{name} must hold finite numbers only, smaller than {LARGEST:g}",
    )
    return matrix


def as_latin(values: ArrayLike, name: str) -> Floats:
    """`values` as a matrix, which must be a Latin hypercube in centred levels."""
    matrix = as_matrix(values, name)
    require(
        is_centred_latin(matrix),
        f"{name} must be a Latin hypercube in centred levels, each column holding "
        f"-(n-1)/2 .. (n-1)/2; subtract (n+1)/2 from levels 1..n",
    )
    return matrix


def is_centred_latin(X: Floats, core_runs: int = 0) -> bool:
    """Whether every column holds each centred level once.

    With `core_runs`, X is a shell: it must hold the levels that a core of so many runs leaves
    free. The levels are ticked off rather than sorted, as X can have 50 million cells.
    """
    n = len(X) + core_runs
    in_shell = np.abs(np.arange(n) - (n - 1) / 2) > (core_runs - 1) / 2
    step = max(16, CELLS_IN_CACHE // n)
    for first in range(0, X.shape[1], step):
        columns = X[:, first : first + step]
        starts = n * np.arange(columns.shape[1])
        seen = np.zeros((len(starts), n), dtype=bool)
        for rows in np.array_split(columns, columns.size // CELLS_IN_CACHE + 1):
            from_zero = rows + (n - 1) / 2
            if not 0 <= from_zero.min() <= from_zero.max() < n:
                return False
            places = from_zero.astype(np.intp)
            if (places != from_zero).any():
                return False
            places += starts
            seen.ravel()[places] = True
        if (seen != in_shell).any():
            return False
    return not (core_runs and len(X) % 2)


def is_signs(X: Floats) -> bool:
    return bool((np.abs(X) == 1).all())


def inner_products(X: Floats, Y: Floats) -> NDArray[Any]:
    """4 X'Y, exact for entries that are multiples of 1/2."""
    return exact_products(2 * X, 2 * Y)


def is_orthogonal(X: Floats) -> bool:
    """Whether the columns are orthogonal, exactly for entries that are multiples of 1/2."""
    return has_orthogonal_columns(2 * X)


def upper_half(X: Floats, name: str) -> Floats:
    """One run of each mirror pair (x, -x) of the fold-over Latin hypercube X."""
    rising = X[np.argsort(X[:, 0])]
    require(
        np.array_equal(rising, -rising[::-1]),
        f"{name} must be a fold-over: with each run x it must hold -x",
    )
    return X[X[:, 0] > 0]
