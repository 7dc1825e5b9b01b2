"""The correlations of a design in any units, with verdicts that agree with them."""

from typing import NamedTuple

import numpy as np

from olhdb.experiment import correlation
from olhdb.levels import EXACT_IN_FLOAT, Floats, Integers, exact_products
from olhdb.reading.spacing import as_written


class Orthogonality(NamedTuple):
    """`correlations` has zeros on its diagonal. `of_levels` says that rounding was undone."""

    correlations: Floats
    second_order: bool
    of_levels: bool = False

    @property
    def orthogonal(self) -> bool:
        return not self.correlations.any()


def measure_orthogonality(values: Floats, levels: Integers, even: bool) -> Orthogonality:
    """Measure the values, exactly wherever they can be put as whole numbers.

    `levels` numbers the different values of each column in rising order, and `even` says that
    those values are evenly spaced in every column. Then measuring the levels undoes any rounding
    in print. With ties that is done only where it shows an orthogonal design.
    """
    if even:
        found = _exactly(levels)
        if found.orthogonal or (levels.max(axis=0) == len(levels) - 1).all():
            return found._replace(of_levels=True)
    matrix = correlation.correlations(values)
    if matrix.any():
        return Orthogonality(matrix, False)
    whole = [column for column in map(as_written, values.T) if column is not None]
    if len(whole) == values.shape[1]:
        return _exactly(np.column_stack(whole))
    # The values are results of floating-point arithmetic, so its noise counts as zero.
    return Orthogonality(matrix, _third_moments_vanish(values))


def _exactly(whole_numbers: Integers) -> Orthogonality:
    """Measure a matrix of whole numbers, so that no rounding can change a verdict."""
    x = whole_numbers - whole_numbers.min(axis=0)
    sums = x.sum(axis=0)
    common = np.gcd(sums, len(x))
    x *= len(x) // common  # the least multiple that has a whole mean
    x -= sums // common
    if len(x) * float(np.abs(x).max()) ** 2 >= EXACT_IN_FLOAT:  # then exact products are slow
        matrix = correlation.correlations(x.astype(np.float64))
        if matrix.any():
            return Orthogonality(matrix, False)
    products = np.asarray(exact_products(x), dtype=np.float64)
    squares = np.outer(products.diagonal(), products.diagonal())
    matrix = np.clip(products / np.sqrt(squares), -1, 1)
    np.fill_diagonal(matrix, 0)
    return Orthogonality(matrix, not matrix.any() and _is_second_order(x))


def _is_second_order(x: Integers) -> bool:
    """Whether the product of any three centred columns sums to exactly 0."""
    by_run = x[np.lexsort(x.T)]
    if x.shape[1] == 1 or np.array_equal(by_run, -by_run[::-1]):
        return True  # in a fold-over each run cancels its mirror image
    if len(x) * float(np.abs(x).max()) ** 3 < EXACT_IN_FLOAT:
        return _third_moments_within(x.astype(np.float64), 0)
    # Sums in int64 are right modulo 2^64, and the rounded ones rule out its small multiples.
    return _third_moments_vanish(x.astype(np.float64)) and _third_moments_within(x, 0)


def _third_moments_vanish(values: Floats) -> bool:
    """Whether the design is of second order, but for the noise of floating point."""
    columns = correlation.standardised(values)
    noise = correlation.NOISE * np.abs(columns).max()
    return values.shape[1] == 1 or _third_moments_within(columns, noise)


def _third_moments_within(x: Floats | Integers, bound: float) -> bool:
    """Whether no product of three columns, alike or not, has a sum beyond the bound."""
    columns = np.ascontiguousarray(x.T)
    return not any(
        (np.abs((columns[: k + 1] * last) @ columns[: k + 1].T) > bound).any()
        for k, last in enumerate(columns)
    )
