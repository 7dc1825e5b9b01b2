"""Recognising a Latin hypercube's column that was drawn through a probability distribution.

Such a column has its k-th smallest value x, counted from 0, in the k-th of n cells of equal
probability: k <= n F(x) <= k + 1. The distribution function F is unknown, so each common family
is fitted to those inequalities. A random sample misses them by several cells.
"""

import math
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from olhdb.levels import Floats
from olhdb.reading.spacing import LEEWAY

RUNS_A_PARAMETER = 5  # with fewer, too many random samples would fit some family
MOST_FITTED = 500  # values; the rest are tested against the fit
MOST_ITERATIONS = 100
TABLE_SIZE = 2**16  # interpolating among so many normal probabilities errs by under 2e-9


class Family(NamedTuple):
    """`cdf(z, *parameters)` takes sorted values with median 0 and quartiles 1 apart.

    Any real numbers are valid parameters, so a positive quantity enters by its logarithm.
    """

    name: str
    cdf: Callable[..., Floats]
    start: tuple[float, ...]
    on_log_scale: bool = False
    needs_scipy: bool = False


def _on_the_line(standard_cdf: Callable[..., Floats]) -> Callable[..., Floats]:
    """Give a distribution a location and a scale, as its first two parameters."""
    return lambda z, shift, scale, *shape: standard_cdf(shift + np.exp(scale) * z, *shape)


def _above_a_bound(standard_cdf: Callable[..., Floats]) -> Callable[..., Floats]:
    """Give a distribution on (0, infinity) a lower bound, below the least value, and a scale."""
    return lambda z, below, scale, *shape: standard_cdf(
        (z - z[0] + np.exp(below)) * np.exp(scale), *shape
    )


def _between_bounds(standard_cdf: Callable[..., Floats]) -> Callable[..., Floats]:
    """Give a distribution on (0, 1) two bounds, outside the least and the greatest value."""
    return lambda z, below, above, *shape: standard_cdf(
        (z - z[0] + np.exp(below)) / (z[-1] - z[0] + np.exp(below) + np.exp(above)), *shape
    )


def _normal(x: Floats) -> Floats:
    """The standard normal distribution function. NumPy has none, so a long array is looked up."""
    return np.interp(x, *_normal_table()) if len(x) > TABLE_SIZE / 4 else _normal_one_by_one(x)


@cache
def _normal_table() -> tuple[Floats, Floats]:
    x = np.linspace(-8, 8, TABLE_SIZE)
    return x, _normal_one_by_one(x)


def _normal_one_by_one(x: Floats) -> Floats:
    return np.fromiter(map(math.erfc, (-x / math.sqrt(2)).tolist()), float, len(x)) / 2


def _logistic(x: Any) -> Floats:
    return 1 / (1 + np.exp(-x))


def _laplace(x: Floats) -> Floats:
    return (1 - np.sign(x) * np.expm1(-np.abs(x))) / 2


def _weibull(x: Floats, shape: float = 0) -> Floats:
    return -np.expm1(-(x ** np.exp(shape)))


def _lognormal(x: Floats, shape: float) -> Floats:
    return _normal(np.log(x) * np.exp(shape))


def _triangular(u: Floats, peak: float) -> Floats:
    mode = _logistic(peak)
    return np.where(u < mode, u**2 / mode, 1 - (1 - u) ** 2 / (1 - mode))


def _truncated_normal(x: Floats, below: float, above: float) -> Floats:
    """`below` and `above` are the probabilities that are left beyond the outermost values."""
    probabilities = _normal(x) - _normal(x[:1])
    return below + (1 - below - above) * probabilities / probabilities[-1]


def _gamma(x: Floats, shape: float) -> Floats:
    from scipy.special import gammainc

    return gammainc(np.exp(shape), x * np.exp(shape))


def _beta(u: Floats, first: float, second: float) -> Floats:
    from scipy.special import betainc

    return betainc(np.exp(first), np.exp(second), u)


def _student(x: Floats, degrees: float) -> Floats:
    from scipy.special import stdtr

    return stdtr(np.exp(degrees), x)


FAMILIES = (
    Family("normal", _on_the_line(_normal), (0, 0.3)),
    Family("lognormal", _on_the_line(_normal), (0, 0.3), on_log_scale=True),
    Family("exponential", _above_a_bound(_weibull), (-4, 0)),
    Family("Weibull", _on_the_line(lambda x: _weibull(np.exp(x))), (-0.4, 0.5), on_log_scale=True),
    Family("Gumbel", _on_the_line(lambda x: np.exp(-np.exp(-x))), (0.4, 0.5)),
    Family("Gumbel", _on_the_line(lambda x: _weibull(np.exp(x))), (-0.4, 0.5)),
    Family("logistic", _on_the_line(_logistic), (0, 0.8)),
    Family("Laplace", _on_the_line(_laplace), (0, 0.3)),
    Family("Cauchy", _on_the_line(lambda x: 0.5 + np.arctan(x) / np.pi), (0, 0.7)),
    Family("Pareto", _above_a_bound(_weibull), (-4, 0), on_log_scale=True),
    Family("triangular", _between_bounds(_triangular), (-2, -2, 0)),
    Family("Weibull", _above_a_bound(_weibull), (-2, -0.3, 0.5)),
    Family("lognormal", _above_a_bound(_lognormal), (-1, -0.3, 0.5)),
    Family("truncated normal", _on_the_line(_truncated_normal), (0, 0, 0, 0)),
    Family("truncated lognormal", _on_the_line(_truncated_normal), (0, 0, 0, 0), on_log_scale=True),
    Family("gamma", _above_a_bound(_gamma), (-2, -0.3, 0.7), needs_scipy=True),
    Family("Student's t", _on_the_line(_student), (0, 0.4, 1.5), needs_scipy=True),
    Family("beta", _between_bounds(_beta), (-1, -1, 1, 1), needs_scipy=True),
    Family("beta", _between_bounds(_beta), (-8, -1, 0, 1), needs_scipy=True),  # dense at one end
    Family("beta", _between_bounds(_beta), (-1, -8, 1, 0), needs_scipy=True),
)


def has_scipy() -> bool:
    """Whether the families that need SciPy can be tried."""
    return find_spec("scipy") is not None


def fits(family: Family, ordered: Floats, rounding: Floats) -> bool:
    """Whether a member of the family puts one sorted value in each cell, but for its rounding."""
    n = len(ordered)
    if n < RUNS_A_PARAMETER * len(family.start) or (family.needs_scipy and not has_scipy()):
        return False
    if family.on_log_scale:
        if ordered[0] <= 0:
            return False
        ordered, rounding = np.log(ordered), rounding / ordered
    with np.errstate(all="ignore"):  # wild trial parameters give NaN, and are then passed over
        # How far each value may lie from the middle of its cell, in cells.
        cell_widths = (ordered[4:] - ordered[:-4]) / 4
        allowed = 0.5 + rounding / np.pad(cell_widths, 2, mode="edge")
        z = (ordered - ordered[n // 2]) / (ordered[3 * n // 4] - ordered[n // 4])
        return _fit(family, z, allowed)


def _fit(family: Family, z: Floats, allowed: Floats) -> bool:
    """Fit some of the values, test all of them, and fit again with those that failed."""
    n = len(z)
    chosen = np.linspace(0, n - 1, min(n, MOST_FITTED)).round().astype(int)

    def offsets(parameters: Floats, ranks: Any = None) -> Floats:
        """How far values lie from the middles of their cells."""
        ranks = chosen if ranks is None else ranks
        return n * family.cdf(z[ranks], *parameters) - (ranks + 0.5)

    parameters = _least_squares(offsets, np.array(family.start, dtype=float), 0)
    if not np.square(offsets(parameters) / allowed[chosen]).mean() <= 1:
        return False  # not even on average
    for _ in range(4):
        parameters = _least_squares(offsets, parameters, allowed[chosen])
        outside = ~(np.abs(offsets(parameters, np.arange(n))) <= allowed + LEEWAY)
        if not outside.any() or outside[chosen].any():
            break
        chosen = np.union1d(chosen, np.flatnonzero(outside))
    return not outside.any()


def _least_squares(
    offsets: Callable[[Floats], Floats], parameters: Floats, allowed: Floats | float
) -> Floats:
    """Minimise the squares of the offsets' excess over `allowed`, by Levenberg and Marquardt."""

    def excess(values: Floats) -> Floats:
        return values - np.clip(values, -allowed, allowed)

    unit, damping, current = np.eye(len(parameters)), 1e-3, offsets(parameters)
    for _ in range(MOST_ITERATIONS):
        errors = excess(current)
        total = errors @ errors
        slopes = np.array([offsets(parameters + 1e-7 * step) - current for step in unit]) / 1e-7
        sensitivities = np.diag(np.square(slopes).sum(axis=1))
        slopes[:, errors == 0] = 0
        if not (total > LEEWAY**2 and np.isfinite(sensitivities).all()):
            break
        curvature = slopes @ slopes.T
        for _ in range(12):
            damped = curvature + damping * sensitivities
            step = np.linalg.lstsq(damped, slopes @ errors, rcond=None)[0]
            trial = parameters - step / max(1, np.abs(step).max())
            moved = offsets(trial)
            if (new_total := np.square(excess(moved)).sum()) < total:
                parameters, current, damping = trial, moved, damping / 10
                break
            damping *= 10
        if not new_total < 0.99999 * total:
            break
    return parameters
