"""Factors in words, for the echo of a run sheet."""

from collections.abc import Mapping
from typing import Any

from olhdb.experiment.distributions import NEED_BOUNDS, StoredDistribution
from olhdb.experiment.factor import Factor, as_typed, parameters
from olhdb.text import aligned, counted


def factors_text(factors: Mapping[str, Factor]) -> str:
    """A line for each factor, saying how it is understood."""
    return aligned([("", name, describe(factor)) for name, factor in factors.items()])


def describe(factor: Factor) -> str:
    """A factor in a few words, such as "20 to 80 [C], 1 decimal"."""
    unit = f" [{factor.unit}]" if factor.unit else ""
    if factor.values is not None:
        kind = "constant" if factor.constant else "one of"
        weights = f", in the ratio {' : '.join(map(str, factor.weights))}" if factor.weights else ""
        return f"{kind} {', '.join(map(repr, factor.values))}{unit}{weights}"
    parts = [_range_or_distribution(factor) + unit]
    if factor.log:
        parts.append("log scale")
    if factor.step is not None and not factor.constant:
        parts.append(_steps_in_words(factor, factor.step))
    elif factor.type == "int":
        parts.append("integers")
    elif factor.decimals is not None:
        parts.append(counted(factor.decimals, "decimal"))
    return ", ".join(parts)


def distribution_name(distribution: Any) -> str:
    """A distribution's name; for one of SciPy's, with its arguments."""
    if isinstance(distribution, str):
        return distribution
    if isinstance(distribution, StoredDistribution):
        return distribution.name
    if name := getattr(getattr(distribution, "dist", None), "name", None):  # frozen, of SciPy
        keywords = (f"{key}={value}" for key, value in distribution.kwds.items())
        return f"{name}({', '.join([*map(str, distribution.args), *keywords])})"
    if type(distribution).__module__.startswith("scipy.") and hasattr(distribution, "icdf"):
        return str(distribution)
    return type(distribution).__name__


def _steps_in_words(factor: Factor, step: float) -> str:
    """The step, and the last value if the steps stop short of the high end."""
    if factor.low is not None and factor.high is not None:
        high = as_typed(factor.high)
        if short := (high - as_typed(factor.low)) % as_typed(step):
            return f"in steps of {step}, the last at {float(high - short):.15g}"
    return f"in steps of {step}"


def _range_or_distribution(factor: Factor) -> str:
    low, high, kind = factor.low, factor.high, factor.distribution
    if factor.constant:
        return f"constant {low}"
    if kind is None:
        return f"{low} to {high}"
    if not isinstance(kind, str):
        return distribution_name(kind)
    given = ", ".join(f"{name} {value}" for name, value in parameters(factor).items())
    if kind in NEED_BOUNDS:
        return f"{kind}, {low} to {high}, {given or 'mode midway'}"
    whose = "its logarithm has " if kind == "lognormal" else ""
    limits = (("at least", low), ("at most", high))
    cuts = "".join(f", {words} {bound}" for words, bound in limits if bound is not None)
    return f"{kind}, {whose}{given}{cuts}"
