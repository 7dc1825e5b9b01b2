"""The distributions that a factor can name: their parameters, and their quantiles.

Each function takes a distribution's name, the parameters that the user gave, and the factor's
bounds, which are infinite where none was given.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from olhdb.errors import FactorError
from olhdb.levels import Floats

Parameters = Mapping[str, float]
Bounds = tuple[float, float]
Curve = Callable[[Any], Any]

# For each distribution, the sets of parameters that can describe it.
PARAMETER_SETS: dict[str, tuple[tuple[str, ...], ...]] = {
    "normal": (("mean", "sd"),),
    "lognormal": (("mean", "sd"),),
    "triangular": (("mode",), ()),
    "pert": (("mode",),),
    "beta": (("alpha", "beta"), ("mean", "sd")),
    "gamma": (("shape", "scale"), ("shape", "scale", "location"), ("mean", "sd")),
    "weibull": (("shape", "scale"), ("shape", "scale", "location")),
    "exponential": (("scale",), ("scale", "location"), ("mean",)),
    "gumbel": (("location", "scale"), ("mean", "sd")),
}
PARAMETERS = ("mean", "sd", "mode", "shape", "scale", "location", "alpha", "beta")
POSITIVE = ("sd", "shape", "scale", "alpha", "beta")
NEED_BOUNDS = ("triangular", "pert", "beta")  # bounds truncate the others
DIGITS = 12  # significant; mathematical libraries disagree about the last few of the 17


@dataclass(frozen=True, eq=False)
class StoredDistribution:
    """Stands in for a distribution object of which a record holds the name and the n quantiles."""

    name: str
    quantiles: Floats

    def ppf(self, probabilities: Floats) -> Floats:
        return self.quantiles


def check_parameters(name: str | None, given: Parameters) -> None:
    """Refuse parameters that do not describe this distribution. None stands for no name."""
    allowed = PARAMETER_SETS.get(name or "", ((),))
    for parameter in given:
        if not any(parameter in each for each in allowed):
            takers = [
                other
                for other, sets in PARAMETER_SETS.items()
                if any(parameter in each for each in sets)
            ]
            raise FactorError(f"{parameter} needs the distribution {' or '.join(takers)}")
    if set(given) not in map(set, allowed):
        choices = ", or ".join(" and ".join(each) for each in allowed)
        raise FactorError(f"a{'n' * (name == 'exponential')} {name} factor needs {choices}")
    positive = (*POSITIVE, "mean") if name in ("gamma", "exponential") else POSITIVE
    for parameter in positive:
        if given.get(parameter, 1) <= 0:
            raise FactorError(f"{parameter} must be above 0, not {given[parameter]}")


def beta_shapes(name: str, given: Parameters, bounds: Bounds) -> tuple[float, float]:
    """The alpha and beta of a beta or PERT distribution."""
    low, high = bounds
    if name == "pert":
        peak = (given["mode"] - low) / (high - low)
        return 1 + 4 * peak, 5 - 4 * peak
    if "alpha" in given:
        return given["alpha"], given["beta"]
    mean, sd = (given["mean"] - low) / (high - low), given["sd"] / (high - low)
    if not 0 < sd * sd < mean * (1 - mean):
        raise FactorError(
            f"no beta distribution on {low} to {high} has mean {given['mean']} and sd "
            f"{given['sd']}; the mean must lie inside, and sd^2 below (mean - low)(high - mean)"
        )
    total = mean * (1 - mean) / (sd * sd) - 1
    return mean * total, (1 - mean) * total


def quantiles(name: str, given: Parameters, bounds: Bounds, probabilities: Floats) -> Floats:
    """The quantiles of a named distribution, within the bounds."""
    low, high = bounds
    if name == "triangular":
        return _triangular(given, bounds, probabilities)
    if name in ("normal", "lognormal"):
        return _normal(name, given, bounds, probabilities)
    if name in NEED_BOUNDS:
        shares = _scipy_special(name).betaincinv(*beta_shapes(name, given, bounds), probabilities)
        values = low + (high - low) * shares
    else:
        location, scale, cdf, inverse = _standard_form(name, given)
        first, last = cdf((np.array(bounds, dtype=np.float64) - location) / scale)
        values = location + scale * inverse(_between(first, last, probabilities))
    return to_digits(values, DIGITS)


def share_within(name: str, given: Parameters, bounds: Bounds) -> float:
    """The share of a named distribution that lies within the bounds."""
    if name in NEED_BOUNDS:
        return 1.0
    with np.errstate(all="ignore"):
        if name in ("normal", "lognormal"):
            first, last, _ = _normal_ends(name, given, bounds)
        else:
            location, scale, cdf, _ = _standard_form(name, given)
            first, last = cdf((np.array(bounds, dtype=np.float64) - location) / scale)
    return abs(float(last - first))


def quantile_function(distribution: Any) -> Curve | None:
    """An object's `ppf`, or its `icdf` as SciPy's newer classes call it; None if it has neither."""
    methods = (getattr(distribution, name, None) for name in ("ppf", "icdf"))
    return next(filter(callable, methods), None)


def quantiles_of_object(distribution: Any, probabilities: Floats) -> Floats:
    """The quantiles of an object that has a `quantile_function`."""
    function: Any = quantile_function(distribution)
    try:
        return np.asarray(function(probabilities), dtype=np.float64)
    except (TypeError, ValueError):
        try:  # it may take only one number at a time
            return np.array(list(map(function, probabilities.tolist())), dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise FactorError(f"its ppf failed: {error}") from error


def to_digits(values: Floats, digits: int) -> Floats:
    """The values rounded to this many significant digits."""
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()])


def _triangular(given: Parameters, bounds: Bounds, probabilities: Floats) -> Floats:
    low, high = bounds
    peak = (given["mode"] - low) / (high - low) if given else 0.5
    rising, falling = np.sqrt(probabilities * peak), 1 - np.sqrt((1 - probabilities) * (1 - peak))
    return low + (high - low) * np.where(probabilities < peak, rising, falling)


def _normal(name: str, given: Parameters, bounds: Bounds, probabilities: Floats) -> Floats:
    first, last, side = _normal_ends(name, given, bounds)
    scores = np.array(
        list(map(NormalDist().inv_cdf, _between(first, last, probabilities).tolist()))
    )
    values = given["mean"] + given["sd"] * side * scores
    return np.exp(values) if name == "lognormal" else values


def _normal_ends(name: str, given: Parameters, bounds: Bounds) -> tuple[float, float, int]:
    """The normal probabilities of lying below each bound, and 1; or above each bound, and -1.

    The second form serves bounds in the upper tail, since small probabilities keep their digits.
    """
    ends = np.array(bounds, dtype=np.float64)
    if name == "lognormal":
        ends = np.log(np.maximum(ends, 0))
    start, end = (ends - given["mean"]) / given["sd"]
    side = -1 if start > 0 else 1
    first, last = (math.erfc(-side * z / math.sqrt(2)) / 2 for z in (start, end))
    return first, last, side


def _between(first: float, last: float, probabilities: Floats) -> Floats:
    """Probabilities within a truncated distribution, as probabilities within the whole one."""
    whole = first + (last - first) * probabilities
    if first == last or not ((whole > 0) & (whole < 1)).all():
        raise FactorError("its bounds leave none of its distribution; check its parameters")
    return whole


def _standard_form(name: str, given: Parameters) -> tuple[float, float, Curve, Curve]:
    """A location and a scale, and the cdf and its inverse for location 0 and scale 1."""
    by_moments = "mean" in given
    if name == "gumbel":
        scale = given["sd"] * math.sqrt(6) / math.pi if by_moments else given["scale"]
        location = given["mean"] - np.euler_gamma * scale if by_moments else given["location"]
        return location, scale, lambda z: np.exp(-np.exp(-z)), lambda p: -np.log(-np.log(p))

    location, shape = given.get("location", 0), given.get("shape", 1)
    if by_moments and name == "gamma":
        ratio = given["mean"] / given["sd"]
        shape = ratio * ratio
    scale = given["mean"] / shape if by_moments else given["scale"]
    if name == "gamma":
        special = _scipy_special(name)
        return (
            location,
            scale,
            lambda z: special.gammainc(shape, np.maximum(z, 0)),
            lambda p: special.gammaincinv(shape, p),
        )
    return (  # the exponential distribution is Weibull's of shape 1
        location,
        scale,
        lambda z: -np.expm1(-(np.maximum(z, 0) ** shape)),
        lambda p: (-np.log1p(-p)) ** (1 / shape),
    )


def _scipy_special(name: str) -> Any:
    try:
        from scipy import special
    except ImportError:
        raise FactorError(
            f"the {name} distribution needs SciPy; install olhdb with the extra [scipy], "
            "or pip install scipy"
        ) from None
    return special
