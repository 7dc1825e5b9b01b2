"""Finite abelian groups Z_a x Z_b x ..., their elements numbered with the last factor fastest."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def elements(orders: Sequence[int]) -> NDArray[np.int64]:
    """Each element's coordinates, a row an element."""
    return np.indices(tuple(orders), dtype=np.int64).reshape(len(orders), -1).T


def numbers(coordinates: NDArray[np.int64], orders: Sequence[int]) -> NDArray[np.intp]:
    """The numbers of the elements whose coordinates lie along the last axis."""
    axes = tuple(np.moveaxis(coordinates, -1, 0))
    return np.ravel_multi_index(axes, tuple(orders), mode="wrap")


def differences(orders: Sequence[int]) -> NDArray[np.intp]:
    """The table whose entry [g, h] is h - g. Its first column is negation."""
    coordinates = elements(orders)
    return numbers(coordinates[None] - coordinates[:, None], orders)
