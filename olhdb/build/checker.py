"""The last word before a design is stored.

It imports nothing from the constructions, the searches or the metrics, so that no mistake of
theirs can vouch for itself.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import ConstructionError


def confirm(levels: NDArray[Any], *, orthogonal: bool = False, second_order: bool = False) -> None:
    """Raise ConstructionError unless `levels` is a Latin hypercube on 1..n, and all it claims."""
    design = np.asarray(levels)
    if design.ndim != 2 or design.size == 0 or design.dtype.kind not in "iu":
        raise ConstructionError("a design must be a matrix of integers")
    n, m = design.shape
    if design.min() < 1 or design.max() > n:
        raise ConstructionError(f"the design is not Latin: it has a level outside 1..{n}")
    present = np.zeros((n + 1, m), dtype=bool)
    present[design, np.arange(m)] = True
    if not present[1:].all():
        level, column = np.argwhere(~present[1:])[0] + 1
        raise ConstructionError(f"the design is not Latin: column {column} lacks level {level}")
    if orthogonal or second_order:
        centred = 2 * design.astype(np.int64) - (n + 1)
        _confirm_orthogonal(centred)
        if second_order:
            _confirm_second_order(centred)


def _confirm_orthogonal(centred: NDArray[np.int64]) -> None:
    products = _exact_products(centred, centred)
    np.fill_diagonal(products, 0)
    if products.any():
        first, second = np.argwhere(products)[0] + 1
        raise ConstructionError(f"columns {first} and {second} of the design are not orthogonal")


def _confirm_second_order(centred: NDArray[np.int64]) -> None:
    # A run and its mirror image cancel in every triple product, so only the others count.
    runs = {run.tobytes() for run in centred}
    unpaired = centred[[(-run).tobytes() not in runs for run in centred]]
    for column in range(centred.shape[1] if len(unpaired) else 0):
        later = unpaired[:, column:]
        products = _exact_products(later * later[:, :1], later)
        if products.any():
            second, third = np.argwhere(products)[0] + column + 1
            raise ConstructionError(
                f"the design is not second order: the product of columns {column + 1} and "
                f"{second} is not orthogonal to column {third}"
            )


def _exact_products(left: NDArray[np.int64], right: NDArray[np.int64]) -> NDArray[Any]:
    """left' right. Floats are exact, in any order of summing, while no sum can reach 2^53."""
    largest_sum = len(left) * int(np.abs(left).max()) * int(np.abs(right).max())
    exact_type = np.float64 if largest_sum < 2**53 else object
    return left.astype(exact_type).T @ right.astype(exact_type)
