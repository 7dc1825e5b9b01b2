"""The value that a factor takes at each of the levels 1..n."""

import math
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import FactorError
from olhdb.experiment import distributions
from olhdb.experiment.factor import LARGEST_INTEGER, Factor, as_typed, bounds, parameters
from olhdb.levels import EXACT_IN_FLOAT, Floats, Integers

LOG_DIGITS = 14  # what survives a logarithm and its inverse, so that 1e-4 comes out as 1e-4
HALF = Fraction(1, 2)


def values_by_level(factor: Factor, n: int, *, midpoints: bool = False) -> NDArray[Any]:
    """The n values of a factor, the one for level 1 first."""
    if factor.values is not None:
        is_text = isinstance(factor.values[0], str)
        listed = np.array(factor.values, dtype=object if is_text else None)
        return listed[places_by_level(factor, n)]

    if factor.distribution is None and not factor.log and not factor.constant:
        start, step, _, most = _steps(factor)
        if (factor.step is not None or factor.type == "int") and most < n:  # each equally often
            return _after_steps(start, step, equal_bins(n, int(most) + 1).tolist())
    return values_at(factor, *_positions(n, midpoints or factor.distribution is not None))


def values_at(factor: Factor, steps: Integers, whole: int) -> NDArray[Any]:
    """The values at the shares `steps / whole` of a factor's range or its distribution."""
    low, high = bounds(factor)
    if factor.constant:
        return _evenly_spaced(low, high, steps, whole, _decimals(factor))
    if factor.distribution is not None:
        return rounded_for(factor, _quantiles(factor, steps / whole))
    if factor.log:
        return rounded_for(factor, _log_spaced(low, high, steps, whole))
    if factor.step is not None:
        return _evenly_stepped(factor, steps, whole)
    return _evenly_spaced(low, high, steps, whole, _decimals(factor))


def places_by_level(factor: Factor, n: int) -> Integers:
    """For each level, the place of its value in the factor's list of values, from 0."""
    if factor.weights is None:
        return equal_bins(n, len(factor.values or ()))
    # As with equal bins, a level gets the value whose share of (0, 1) holds its cell's midpoint.
    *cuts, total = accumulate(map(as_typed, factor.weights))
    first_levels = [math.ceil(n * cut / total - HALF) for cut in cuts]
    return np.searchsorted(first_levels, np.arange(n), side="right").astype(np.int64)


def equal_bins(n: int, count: int) -> Integers:
    """Cut n levels into `count` bins whose sizes differ by at most 1: each level's bin, from 0."""
    return (2 * np.arange(n, dtype=np.int64) + 1) * count // (2 * n)


def rounded_for(factor: Factor, values: Floats) -> NDArray[Any]:
    """Floats rounded to the factor's step or decimals, as the decimals that they print as."""
    decimals = _decimals(factor)
    if factor.step is not None:
        start, step, least, most = _steps(factor)
        nearest = (math.floor((as_typed(x) - start) / step + HALF) for x in values.tolist())
        return _after_steps(start, step, [int(min(max(k, least), most)) for k in nearest])
    if decimals is None:
        return values
    ratios = np.array([as_typed(x).as_integer_ratio() for x in values.tolist()], dtype=object)
    return _rounded(ratios[:, 0], ratios[:, 1], decimals)


def _decimals(factor: Factor) -> int | None:
    return 0 if factor.type == "int" else factor.decimals


def _steps(factor: Factor) -> tuple[Fraction, Fraction, float, float]:
    """Where the steps start, their size, and the least and the most of them within the bounds."""
    start, step = as_typed(factor.low or 0), as_typed(factor.step or 1)
    least = -math.inf if factor.low is None else 0
    most = math.inf if factor.high is None else (as_typed(factor.high) - start) // step
    return start, step, least, most


def _evenly_stepped(factor: Factor, positions: Integers, whole: int) -> NDArray[Any]:
    """The factor's steps that lie nearest to the shares `positions / whole` of its range."""
    start, step, _, most = _steps(factor)
    counts = [(2 * k * int(most) + whole) // (2 * whole) for k in positions.tolist()]
    return _after_steps(start, step, counts)


def _after_steps(start: Fraction, step: Fraction, counts: list[int]) -> NDArray[Any]:
    """start + count * step for each count, exactly; as integers if start and step are whole."""
    common = math.lcm(start.denominator, step.denominator)
    numerators = int(start * common) + int(step * common) * np.array(counts, dtype=object)
    if common == 1 and np.abs(numerators).max() <= LARGEST_INTEGER:
        return numerators.astype(np.int64)
    return (numerators / common).astype(np.float64)


def _positions(n: int, midpoints: bool) -> tuple[Integers, int]:
    """How far each level lies from low to high, as numerators over one denominator."""
    steps = np.arange(n, dtype=np.int64)
    return (2 * steps + 1, 2 * n) if midpoints else (steps, n - 1)


def _evenly_spaced(
    low: float, high: float, steps: Integers, whole: int, decimals: int | None
) -> NDArray[Any]:
    """The values at the shares `steps / whole` of a range, rounded if `decimals` is given.

    The bounds are taken as the decimals that were typed, and the arithmetic is exact. So the ends
    come back unchanged, and a value that lies halfway is rounded as a half.
    """
    start, end = as_typed(low), as_typed(high)
    common = math.lcm(start.denominator, end.denominator)
    first, last = int(start * common), int(end * common)
    fits = decimals is None and max(abs(first), abs(last), common) * whole < EXACT_IN_FLOAT
    weights = steps if fits else steps.astype(object)
    numerators = first * (whole - weights) + last * weights
    if decimals is None:
        return np.asarray(numerators / (common * whole), dtype=np.float64)
    return _rounded(numerators, common * whole, decimals)


def _log_spaced(low: float, high: float, steps: Integers, whole: int) -> Floats:
    """The values at the shares `steps / whole` of a range, on a log scale."""
    exponents = (math.log10(low) * (whole - steps) + math.log10(high) * steps) / whole
    with np.errstate(over="ignore"):
        tidy = distributions.to_digits(10**exponents, LOG_DIGITS)
    values = np.clip(tidy, low, high)
    values[steps == 0], values[steps == whole] = low, high
    return values


def _quantiles(factor: Factor, probabilities: Floats) -> Floats:
    """The quantiles of the factor's distribution."""
    kind = factor.distribution
    with np.errstate(all="ignore"):
        if isinstance(kind, str):
            values = distributions.quantiles(
                kind, parameters(factor), bounds(factor), probabilities
            )
        else:
            values = distributions.quantiles_of_object(kind, probabilities)
    if values.shape != probabilities.shape or not np.isfinite(values).all():
        raise FactorError("its distribution does not give a finite number at every level")
    return np.clip(values, *bounds(factor)) + 0.0


def _rounded(numerators: NDArray[Any], denominators: Any, decimals: int) -> NDArray[Any]:
    """Fractions of Python integers, rounded with halves away from zero and never to -0.0."""
    up, down = 10 ** max(decimals, 0), 10 ** max(-decimals, 0)
    sizes = (2 * up * np.abs(numerators) + down * denominators) // (2 * down * denominators)
    units = np.where(numerators < 0, -sizes, sizes) * down
    if decimals <= 0 and np.abs(units).max() <= LARGEST_INTEGER:
        return units.astype(np.int64)
    return (units / up).astype(np.float64)
