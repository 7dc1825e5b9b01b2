"""Factors in words, for the echo of a run sheet."""

from collections.abc import Mapping
from typing import Any

from olhdb.experiment.factor import Factor
from olhdb.text import aligned, counted


def factors_text(factors: Mapping[str, Factor]) -> str:
    """A line for each factor, saying how it is understood."""
    return aligned([("", name, describe(factor)) for name, factor in factors.items()])


def describe(factor: Factor) -> str:
    """A factor in a few words, such as "20 to 80 [C], 1 decimal"."""
    unit = f" [{factor.unit}]" if factor.unit else ""
    if factor.values is not None:
        kind = "constant" if factor.constant else "one of"
        return f"{kind} {', '.join(map(repr, factor.values))}{unit}"
    parts = [_range_or_distribution(factor) + unit]
    if factor.log:
        parts.append("log scale")
    if factor.type == "int":
        parts.append("integers")
    elif factor.decimals is not None:
        parts.append(counted(factor.decimals, "decimal"))
    return ", ".join(parts)


def distribution_name(distribution: Any) -> str:
    """A distribution's name; for one of SciPy's, with its arguments."""
    if isinstance(distribution, str):
        return distribution
    if name := getattr(getattr(distribution, "dist", None), "name", None):  # frozen, of SciPy
        keywords = (f"{key}={value}" for key, value in distribution.kwds.items())
        return f"{name}({', '.join([*map(str, distribution.args), *keywords])})"
    return type(distribution).__name__


def _range_or_distribution(factor: Factor) -> str:
    low, high, kind = factor.low, factor.high, factor.distribution
    if factor.constant:
        return f"constant {low}"
    if kind is None:
        return f"{low} to {high}"
    if kind == "triangular":
        return (
            f"triangular, {low} to {high}, mode {'midway' if factor.mode is None else factor.mode}"
        )
    if not isinstance(kind, str):
        return distribution_name(kind)
    whose = "its logarithm has " if kind == "lognormal" else ""
    limits = (("at least", low), ("at most", high))
    cuts = "".join(f", {words} {bound}" for words, bound in limits if bound is not None)
    return f"{kind}, {whose}mean {factor.mean}, sd {factor.sd}{cuts}"
