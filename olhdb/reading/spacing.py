"""What a column of numbers shows of how it was made: evenly spaced levels, and rounding."""

import numpy as np

from olhdb.levels import Floats, Integers

LEEWAY = 0.01  # of a step: how far printing to a few decimals may have moved a level
MOST_DIGITS = 10  # a number with more is taken to be the result of floating-point arithmetic


def in_steps(ordered: Floats) -> Floats:
    """Rescale n sorted values to run from 0 to n - 1."""
    halves = ordered / 2  # so that the range cannot overflow
    return (halves - halves[0]) / (halves[-1] - halves[0] or 1) * (len(ordered) - 1)


def is_evenly_spaced(ordered: Floats) -> bool:
    """Whether sorted values rise in equal steps."""
    return bool(np.abs(in_steps(ordered) - np.arange(len(ordered))).max() <= LEEWAY)


def as_written(column: Floats) -> Integers | None:
    """The values as whole numbers of their last decimal place, if they have few digits."""
    decimals = _decimals(column)
    return None if decimals is None else np.rint(column * 10.0**decimals).astype(np.int64)


def rounding_errors(column: Floats) -> Floats:
    """How far each value may have moved when it was rounded to its decimals or its digits."""
    sample = column[:: 1 + len(column) // 100]
    decimals = _decimals(sample)
    errors = np.full(len(column), 0.0 if decimals is None else 10.0**-decimals / 2)
    for digits in range(1, MOST_DIGITS - 1):
        counts = sample / _last_place(sample, digits)
        if np.abs(counts - np.rint(counts)).max() < 1e-6:
            return np.maximum(errors, _last_place(column, digits) / 2)
    return errors


def _last_place(column: Floats, digits: int) -> Floats:
    """The worth of the last digit of each value, if it has so many significant ones."""
    return 10 ** (np.floor(np.log10(np.maximum(np.abs(column), 1e-290))) + 1 - digits)


def _decimals(column: Floats) -> int | None:
    """The fewest decimal places that write every value exactly."""
    largest = float(np.abs(column).max())
    for decimals in range(23):  # higher powers of ten are not exact in floating point
        if largest * 10**decimals >= 10**MOST_DIGITS:
            break
        if np.array_equal(column.round(decimals), column):
            return decimals
    return None
