"""The value that a factor takes at each of the levels 1..n."""

import math
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import FactorError
from olhdb.experiment.factor import LARGEST_INTEGER, Factor
from olhdb.levels import EXACT_IN_FLOAT, Floats

LOG_DIGITS = 14  # what survives a logarithm and its inverse, so that 1e-4 comes out as 1e-4


def values_by_level(factor: Factor, n: int, *, midpoints: bool = False) -> NDArray[Any]:
    """The n values of a factor, the one for level 1 first."""
    if factor.values is not None:
        is_text = isinstance(factor.values[0], str)
        listed = np.array(factor.values, dtype=object if is_text else None)
        return listed[equal_bins(n, len(listed))]

    decimals = 0 if factor.type == "int" else factor.decimals
    if factor.distribution is not None and not factor.constant:
        return _rounded_floats(_quantiles(factor, n), decimals)

    low, high = _bounds(factor)
    if factor.constant:
        return _evenly_spaced(low, high, n, midpoints, decimals)
    if factor.log:
        return _rounded_floats(_log_spaced(low, high, n, midpoints), decimals)
    if factor.type == "int" and high - low < n:
        return int(low) + equal_bins(n, int(high - low) + 1)
    return _evenly_spaced(low, high, n, midpoints, decimals)


def equal_bins(n: int, count: int) -> NDArray[np.int64]:
    """Cut n levels into `count` bins whose sizes differ by at most 1: each level's bin, from 0."""
    return (2 * np.arange(n, dtype=np.int64) + 1) * count // (2 * n)


def _bounds(factor: Factor) -> tuple[float, float]:
    return (
        -math.inf if factor.low is None else factor.low,
        math.inf if factor.high is None else factor.high,
    )


def _positions(n: int, midpoints: bool) -> tuple[NDArray[np.int64], int]:
    """How far each level lies from low to high, as numerators over one denominator."""
    steps = np.arange(n, dtype=np.int64)
    return (2 * steps + 1, 2 * n) if midpoints else (steps, n - 1)


def _evenly_spaced(
    low: float, high: float, n: int, midpoints: bool, decimals: int | None
) -> NDArray[Any]:
    """n evenly spaced values, rounded if `decimals` is given.

    The bounds are taken as the decimals that were typed, and the arithmetic is exact. So the ends
    come back unchanged, and a value that lies halfway is rounded as a half.
    """
    start, end = Fraction(repr(low)), Fraction(repr(high))
    common = math.lcm(start.denominator, end.denominator)
    first, last = int(start * common), int(end * common)
    steps, whole = _positions(n, midpoints)
    fits = decimals is None and max(abs(first), abs(last), common) * whole < EXACT_IN_FLOAT
    weights = steps if fits else steps.astype(object)
    numerators = first * (whole - weights) + last * weights
    if decimals is None:
        return np.asarray(numerators / (common * whole), dtype=np.float64)
    return _rounded(numerators, common * whole, decimals)


def _log_spaced(low: float, high: float, n: int, midpoints: bool) -> Floats:
    """n values whose logarithms are evenly spaced."""
    steps, whole = _positions(n, midpoints)
    exponents = (math.log10(low) * (whole - steps) + math.log10(high) * steps) / whole
    with np.errstate(over="ignore"):
        tidy = [float(f"{value:.{LOG_DIGITS}g}") for value in (10**exponents).tolist()]
    values = np.clip(tidy, low, high)
    if not midpoints:
        values[0], values[-1] = low, high
    return values


def _quantiles(factor: Factor, n: int) -> Floats:
    """The quantiles of the factor's distribution at the midpoints of n equal cells."""
    probabilities = (np.arange(n) + 0.5) / n
    with np.errstate(all="ignore"):
        if factor.distribution == "triangular":
            values = _triangular(factor, probabilities)
        elif isinstance(factor.distribution, str):
            values = _normal(factor, probabilities)
        else:
            values = _from_ppf(factor.distribution, probabilities)
    if values.shape != (n,) or not np.isfinite(values).all():
        raise FactorError("its distribution does not give a finite number at every level")
    return np.clip(values, *_bounds(factor)) + 0.0


def _from_ppf(distribution: Any, probabilities: Floats) -> Floats:
    try:
        return np.asarray(distribution.ppf(probabilities), dtype=np.float64)
    except (TypeError, ValueError):
        try:  # a ppf may take only one number at a time
            return np.array([distribution.ppf(p) for p in probabilities.tolist()], np.float64)
        except (TypeError, ValueError) as error:
            raise FactorError(f"its ppf failed: {error}") from error


def _triangular(factor: Factor, probabilities: Floats) -> Floats:
    low, high = _bounds(factor)
    peak = 0.5 if factor.mode is None else (factor.mode - low) / (high - low)
    rising, falling = np.sqrt(probabilities * peak), 1 - np.sqrt((1 - probabilities) * (1 - peak))
    return low + (high - low) * np.where(probabilities < peak, rising, falling)


def _normal(factor: Factor, probabilities: Floats) -> Floats:
    """Quantiles of a normal or lognormal distribution, truncated at the factor's bounds."""
    mean, sd = factor.mean or 0.0, factor.sd or 1.0
    in_logs = factor.distribution == "lognormal"
    ends = np.array(_bounds(factor), dtype=np.float64)
    start, end = ((np.log(np.maximum(ends, 0)) if in_logs else ends) - mean) / sd
    side = -1 if start > 0 else 1  # work in the lower tail, where small chances keep their digits
    first, last = (math.erfc(-side * z / math.sqrt(2)) / 2 for z in (start, end))
    chances = first + (last - first) * probabilities
    if first == last or not ((chances > 0) & (chances < 1)).all():
        raise FactorError("its bounds leave none of its distribution; check mean and sd")
    values = mean + sd * side * np.array(list(map(NormalDist().inv_cdf, chances.tolist())))
    return np.exp(values) if in_logs else values


def _rounded_floats(values: Floats, decimals: int | None) -> NDArray[Any]:
    """Floats rounded as the decimals that they print as."""
    if decimals is None:
        return values
    ratios = np.array([Fraction(repr(x)).as_integer_ratio() for x in values.tolist()], dtype=object)
    return _rounded(ratios[:, 0], ratios[:, 1], decimals)


def _rounded(numerators: NDArray[Any], denominators: Any, decimals: int) -> NDArray[Any]:
    """Fractions of Python integers, rounded with halves away from zero and never to -0.0."""
    up, down = 10 ** max(decimals, 0), 10 ** max(-decimals, 0)
    sizes = (2 * up * np.abs(numerators) + down * denominators) // (2 * down * denominators)
    units = np.where(numerators < 0, -sizes, sizes) * down
    if decimals <= 0 and np.abs(units).max() <= LARGEST_INTEGER:
        return units.astype(np.int64)
    return (units / up).astype(np.float64)
