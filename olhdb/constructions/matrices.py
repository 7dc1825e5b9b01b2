"""Centred levels, and the checks that the constructions make of their inputs."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from olhdb.errors import ConstructionError

Matrix = NDArray[np.float64]
Signs = NDArray[np.int8]
Indices = NDArray[np.integer[Any]]


def require(condition: object, message: str) -> None:
    if not condition:
        raise ConstructionError(message)


def whole(value: Any, name: str, least: int = 1) -> int:
    """`value` as an int, refusing fractions, booleans and anything below `least`."""
    message = f"{name} must be a whole number of at least {least}, not {value!r}"
    require(isinstance(value, int | np.integer) and not isinstance(value, bool), message)
    require(value >= least, message)
    return operator.index(value)


def width(m: int | None, most: int) -> int:
    """The number of columns to build: `m`, or all `most` that the construction has."""
    if m is None:
        return most
    require(whole(m, "m") <= most, f"this construction gives at most {most} columns, not {m}")
    return int(m)


def as_matrix(values: ArrayLike, name: str) -> Matrix:
    """`values` as a two-dimensional float array; a flat sequence is one column."""
    try:
        matrix = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ConstructionError(f"{name} must be a matrix of numbers: {error}") from error
    if matrix.ndim == 1:
        matrix = matrix[:, None]
    require(matrix.ndim == 2 and matrix.size, f"{name} must be a matrix with at least one entry")
    require(np.isfinite(matrix).all(), f"{name} must hold finite numbers only")
    return matrix


def as_latin(values: ArrayLike, name: str) -> Matrix:
    matrix = as_matrix(values, name)
    require(
        is_centred_latin(matrix),
        f"{name} must be a Latin hypercube in centred levels, each column holding "
        f"-(n-1)/2 .. (n-1)/2; subtract (n+1)/2 from levels 1..n",
    )
    return matrix


def centred_levels(n: int) -> Matrix:
    return np.arange(n, dtype=np.float64) - (n - 1) / 2


def outer_levels(n: int, core_runs: int) -> Matrix:
    """The centred levels of n runs without the `core_runs` innermost ones, in rising order."""
    levels = centred_levels(n)
    return levels[np.abs(levels) > core_runs / 2 - 0.5]


def has_levels(X: Matrix, levels: Matrix) -> bool:
    """Whether every column is a permutation of the rising `levels`."""
    return len(X) == len(levels) and bool((np.sort(X, axis=0) == levels[:, None]).all())


def is_centred_latin(X: Matrix) -> bool:
    return has_levels(X, centred_levels(len(X)))


def is_signs(X: Matrix) -> bool:
    return bool((np.abs(X) == 1).all())


def inner_products(X: Matrix, Y: Matrix) -> NDArray[Any]:
    """4 X'Y, exact for entries that are multiples of 1/2."""
    X, Y = 2 * X, 2 * Y
    if (np.linalg.norm(X, axis=0).max() * np.linalg.norm(Y, axis=0).max()) < 2**52:
        return X.T @ Y
    exact = np.vectorize(int, otypes=[object])
    return exact(X).T @ exact(Y)


def is_orthogonal(X: Matrix) -> bool:
    return not np.triu(inner_products(X, X), 1).any()


def upper_half(X: Matrix, name: str) -> Matrix:
    """One run of each mirror pair (x, -x) of the fold-over Latin hypercube X."""
    rising = X[np.argsort(X[:, 0])]
    require(
        np.array_equal(rising, -rising[::-1]),
        f"{name} must be a fold-over: with each run x it must hold -x",
    )
    return X[X[:, 0] > 0]
