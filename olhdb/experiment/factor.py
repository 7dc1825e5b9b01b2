"""An input of the experiment, and the values that it may take."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from olhdb.errors import FactorError
from olhdb.experiment import distributions

TYPES = ("real", "int", "categorical")
DISTRIBUTIONS = ("uniform", "loguniform", "truncnormal", *distributions.PARAMETER_SETS)
LARGEST_INTEGER = 10**15  # a spreadsheet keeps 15 digits
DECIMALS = range(-15, 31)


@dataclass(frozen=True, repr=False)
class Factor:
    """One input of an experiment: a range, a list of values, or a distribution.

    Parameters
    ----------
    low, high : float, optional
        The ends of the range. They truncate a distribution that has no ends of its own. Equal
        ends make a constant, which uses no column of the design.
    log : bool, default False
        Space the values evenly in their logarithm.
    decimals : int, optional
        Round to this many places, with halves away from zero. -2 rounds to hundreds.
    type : {"real", "int", "categorical"}, optional
        "int" gives each integer from `low` to `high` equally often. The default is "real", or
        "categorical" with `values`.
    values : sequence, optional
        Labels or numbers to use equally often, in place of a range.
    distribution : str or object, optional
        "uniform", "loguniform", "normal", "truncnormal", "lognormal", "triangular", "pert",
        "beta", "gamma", "weibull", "exponential" or "gumbel"; or any object with a method `ppf`
        or `icdf`. PERT, beta and gamma need SciPy.
    mean, sd : float, optional
        The mean and standard deviation of a normal factor, or of a lognormal one's logarithm.
        They may also describe a beta, gamma or Gumbel factor, and `mean` an exponential one.
    mode : float, optional
        The peak of a PERT or triangular factor. For the latter, the default is midway.
    unit : str, optional
        Text for the run sheet's record.
    step : float, optional
        Use only `low`, `low + step`, ... up to `high`, equally often. With a log scale or a
        distribution, the values are rounded to these.
    weights : sequence of float, optional
        How often to use each of `values`, in proportion.
    shape, scale, location : float, optional
        The parameters of a gamma or Weibull factor. An exponential or Gumbel one has no `shape`.
        `location` is 0 by default, but a Gumbel factor must give it.
    alpha, beta : float, optional
        The shape parameters of a beta factor, which lies between `low` and `high`.

    Raises
    ------
    FactorError
        If an argument is wrong, or contradicts another.

    Examples
    --------
    >>> import olhdb
    >>> factors = {
    ...     "rate": olhdb.Factor(1e-5, 1e-1, log=True),
    ...     "gap": olhdb.Factor(0.1, 0.5, step=0.1),
    ... }
    >>> runs = olhdb.get(5, 2).scale(factors)
    >>> sorted(runs["rate"])
    [1e-05, 0.0001, 0.001, 0.01, 0.1]
    >>> sorted(runs["gap"])
    [0.1, 0.2, 0.3, 0.4, 0.5]
    """

    low: float | None = None
    high: float | None = None
    _: KW_ONLY
    log: bool = False
    decimals: int | None = None
    type: str | None = None
    values: Sequence[Any] | None = None
    distribution: Any = None
    mean: float | None = None
    sd: float | None = None
    mode: float | None = None
    unit: str = ""
    step: float | None = None
    weights: Sequence[float] | None = None
    shape: float | None = None
    scale: float | None = None
    location: float | None = None
    alpha: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.scale, str):
            raise FactorError(
                f"scale must be a number, not {self.scale!r}; for a log scale, give log=True"
            )
        for name in ("low", "high", "decimals", "step", *distributions.PARAMETERS):
            if getattr(self, name) is not None:
                self._set(name, _number(getattr(self, name), name))
        if not isinstance(self.log, bool | np.bool_):
            raise FactorError(f"log must be True or False, not {self.log!r}")
        self._set("log", bool(self.log))
        self._set("unit", str(self.unit or ""))
        self._set("type", self.type or ("real" if self.values is None else "categorical"))
        if self.type not in TYPES:
            raise FactorError(f"unknown type {self.type!r}; use {', '.join(TYPES)}")
        self._check_distribution()
        self._check_decimals()
        if self.values is not None or self.type == "categorical":
            self._check_values()
        else:
            self._check_bounds()
        self._check_step()
        self._check_weights()

    @property
    def constant(self) -> bool:
        """Whether the factor has one value, and so uses no column of the design."""
        if self.values is not None:
            return len(self.values) == 1
        return self.low is not None and self.low == self.high

    def __repr__(self) -> str:
        return f"Factor({', '.join(f'{key}={value!r}' for key, value in settings(self).items())})"

    def _set(self, name: str, value: Any) -> None:
        """Store an argument in its standard form, though the class is frozen."""
        object.__setattr__(self, name, value)

    def _check_decimals(self) -> None:
        if self.decimals is None:
            return
        if self.decimals not in DECIMALS:
            raise FactorError(
                f"decimals must be a whole number from {DECIMALS[0]} to {DECIMALS[-1]}, "
                f"not {self.decimals}"
            )
        self._set("decimals", int(self.decimals))
        if self.type == "int" and self.decimals:
            raise FactorError(f"an int factor cannot have {self.decimals} decimals")

    def _check_distribution(self) -> None:
        kind = self.distribution
        name = kind if isinstance(kind, str) else None
        if not (kind is None or name in DISTRIBUTIONS or distributions.quantile_function(kind)):
            raise FactorError(f"unknown distribution {kind!r}; use {', '.join(DISTRIBUTIONS)}")
        # Three of the names say what other arguments can say, and are stored as those.
        if name in ("uniform", "loguniform"):
            self._set("log", self.log or name == "loguniform")
            kind = name = None
        elif name == "truncnormal":
            if self.low is None and self.high is None:
                raise FactorError("a truncnormal factor needs low, high or both")
            kind = name = "normal"
        self._set("distribution", kind)
        if kind is not None and self.log:
            raise FactorError("give a log scale or a distribution, not both")
        distributions.check_parameters(name, parameters(self))

    def _check_step(self) -> None:
        if self.step is None:
            return
        if self.values is not None:
            raise FactorError("give values or a step, not both")
        if self.step <= 0:
            raise FactorError(f"step must be above 0, not {self.step}")
        if self.type == "int":
            self._set("step", _whole(self.step, "step"))
        step, start = as_typed(self.step), as_typed(self.low or 0)
        if (
            self.low is not None
            and self.high is not None
            and start < as_typed(self.high) < start + step
        ):
            raise FactorError(f"step {self.step} is wider than {self.low} to {self.high}")
        if self.decimals is not None:
            last_place = Fraction(10) ** -self.decimals
            if step % last_place or start % last_place:
                raise FactorError(
                    f"rounding to {self.decimals} decimals would leave the step of {self.step}; "
                    "leave decimals out"
                )

    def _check_weights(self) -> None:
        if self.weights is None:
            return
        if self.values is None:
            raise FactorError("weights need values, one for each")
        weights = tuple(_number(each, "each weight") for each in _listed(self.weights, "weights"))
        if len(weights) != len(self.values):
            raise FactorError(
                f"give a weight for each of the {len(self.values)} values, not {len(weights)}"
            )
        if min(weights) <= 0:
            raise FactorError(
                f"each weight must be above 0, not {min(weights)}; leave out an unwanted value"
            )
        self._set("weights", weights)

    def _check_values(self) -> None:
        if self.values is None:
            raise FactorError("a categorical factor needs values, such as steel|brass")
        listed = _listed(self.values, "values")
        if (self.low, self.high, self.distribution, self.decimals) != (None,) * 4 or self.log:
            raise FactorError("values cannot go with bounds, decimals, a scale or a distribution")
        values = [_value(value, self.type) for value in listed]
        if not values:
            raise FactorError("values is empty")
        if any(isinstance(value, str) for value in values):
            values = [str(value) for value in values]  # a column has one type
        if repeated := [value for value, count in Counter(values).items() if count > 1]:
            raise FactorError(f"the value {repeated[0]!r} is listed twice")
        self._set("values", tuple(values))

    def _check_bounds(self) -> None:
        low, high, kind = self.low, self.high, self.distribution
        if kind is not None and not isinstance(kind, str):
            if low is not None or high is not None:
                raise FactorError("a distribution with a ppf takes no low or high")
            return
        for name, bound in (("low", low), ("high", high)):
            if bound is None:
                if kind is None or kind in distributions.NEED_BOUNDS:
                    raise FactorError(f"{name} is missing; give low and high, or values")
            elif self.log and bound <= 0:
                raise FactorError(f"a log scale needs bounds above 0, and {name} is {bound}")
            elif kind == "lognormal" and (bound < 0 or (bound == 0 and name == "high")):
                raise FactorError(f"a lognormal factor is above 0, and {name} is {bound}")
            elif self.type == "int":
                self._set(name, _whole(bound, name))
        if low is None or high is None:
            return
        if low > high:
            raise FactorError(f"the bounds are reversed: low {low} is above high {high}")
        if self.mode is not None and not low <= self.mode <= high:
            raise FactorError(f"mode {self.mode} is outside {low} to {high}")
        if kind == "beta" and low < high:
            distributions.beta_shapes(kind, parameters(self), (low, high))  # refuses a wrong sd


def parameters(factor: Factor) -> dict[str, float]:
    """The parameters of the factor's distribution that were given."""
    given = {name: getattr(factor, name) for name in distributions.PARAMETERS}
    return {name: value for name, value in given.items() if value is not None}


def bounds(factor: Factor) -> tuple[float, float]:
    """The factor's low and high, which are infinite where none was given."""
    return (
        -math.inf if factor.low is None else factor.low,
        math.inf if factor.high is None else factor.high,
    )


def as_typed(number: float) -> Fraction:
    """The decimal that a number prints as, exactly: 0.1 is one tenth."""
    return Fraction(repr(number))


def settings(factor: Factor) -> dict[str, Any]:
    """The arguments that make this factor, without those that are the default."""
    usual_type = "real" if factor.values is None else "categorical"
    defaults = {field.name: field.default for field in fields(factor)} | {"type": usual_type}
    given = {name: getattr(factor, name) for name in defaults}
    return {name: value for name, value in given.items() if value != defaults[name]}


def as_factors(factors: Mapping[str, Any]) -> dict[str, Factor]:
    """Each name with a Factor, from the short forms that `Design.scale` accepts."""
    if not isinstance(factors, Mapping):
        raise FactorError(
            "factors must map names to ranges, as in {'temp': (20, 80)}; "
            "for a file, pass olhdb.read_factors(path)"
        )
    result = {}
    for name, given in factors.items():
        if not isinstance(name, str) or not name.strip():
            raise FactorError(f"a factor's name must be text, not {name!r}")
        try:
            result[name] = _as_factor(given)
        except FactorError as error:
            raise FactorError(f"factor {name!r}: {error}") from None
    return result


def _as_factor(given: Any) -> Factor:
    """The Factor meant by a distribution, a constant, a list of labels or a pair of bounds."""
    if isinstance(given, Factor):
        return given
    if distributions.quantile_function(given):
        return Factor(distribution=given)
    if isinstance(given, str | bool | np.bool_):
        return Factor(values=[given])
    if isinstance(given, Real | Decimal):
        constant = _number(given, "a constant")
        return Factor(constant, constant)
    if isinstance(given, tuple | list) or (isinstance(given, np.ndarray) and given.ndim == 1):
        if all(isinstance(item, str | bool | np.bool_) for item in given):
            return Factor(values=list(given))
        if len(given) == 2:
            return Factor(*given)
    raise FactorError(
        f"give (low, high), a list of labels or a Factor, not {given!r}; "
        "for a list of numbers, use Factor(values=...)"
    )


def _listed(given: Any, name: str) -> list[Any]:
    if isinstance(given, str | bytes | set | frozenset | Mapping) or not isinstance(
        given, Iterable
    ):
        raise FactorError(f"{name} must be a list, in the order wanted, not {given!r}")
    return list(given)


def _number(value: Any, name: str) -> float:
    """A finite Python number. Whole ones stay integers, so that they print as they were typed."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise FactorError(f"{name} must be a number, not {value!r}")
    if isinstance(value, Integral) and abs(int(value)) <= LARGEST_INTEGER:
        return int(value)
    try:
        # Through its text, a float32 0.3 stays 0.3.
        number = float(str(value) if isinstance(value, np.floating) else value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise FactorError(f"{name} must be a finite number, not {number}")
    return number + 0.0


def _whole(number: float, name: str) -> int:
    if number != int(number) or abs(number) > LARGEST_INTEGER:
        raise FactorError(f"{name} of an int factor must be whole and within 1e15, not {number}")
    return int(number)


def _value(value: Any, kind: str | None) -> Any:
    """One of a factor's listed values, as a plain Python label or number."""
    if kind == "categorical" and isinstance(value, str | bool | np.bool_):
        if isinstance(value, str) and not value.strip():
            raise FactorError("a label is empty")
        return str(value) if isinstance(value, str) else bool(value)
    number = _number(value, "each value")
    return _whole(number, "each value") if kind == "int" else number
