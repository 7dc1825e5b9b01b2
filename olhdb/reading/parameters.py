"""A factor's bounds and the parameters of its distribution, from its entry."""

from decimal import Decimal
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.experiment.distributions import PARAMETER_SETS
from olhdb.reading.entries import Entry
from olhdb.reading.grid import as_text, quoted
from olhdb.reading.notation import split_range
from olhdb.reading.numbers import Numbers, is_number
from olhdb.reading.words import word

# The parameters that mean something only for a distribution. Any factor may have a mean or a mode.
SHAPE_ROLES = ("shape", "scale", "location", "alpha", "beta", "rate")
# Other names for them that everyone uses alike. Weibull's alpha and gamma's beta are not such.
OTHER_NAMES = {
    "normal": {"location": "mean", "scale": "sd"},
    "gamma": {"alpha": "shape", "rate": "scale"},
    "exponential": {"rate": "scale"},
}
# What SALib means by its bounds, for each distribution and count of numbers.
SALIB_BOUNDS = {
    ("normal", 2): ("mean", "sd"),
    ("lognormal", 2): ("mean", "sd"),
    ("truncnorm", 4): ("low", "high", "mean", "sd"),
    ("triang", 2): ("high", "mode"),
    ("triang", 3): ("low", "high", "mode"),
    ("weibull", 2): ("shape", "scale"),
    ("weibull", 3): ("shape", "scale", "location"),
}

Arguments = dict[str, Any]  # of Factor


def read_range(entry: Entry, said: set[str], numbers: Numbers) -> Arguments:
    """The arguments of Factor that say where its values lie. `said` are the entry's settings."""
    distribution, *others = sorted(said & PARAMETER_SETS.keys()) or [""]
    if others:
        raise OlhdbError(f"it cannot be both {distribution} and {others[0]}")
    ends = _read_ends(entry, numbers)
    if distribution and (given := _as_in_salib(entry, distribution, "truncated" in said, ends)):
        return {**given, "distribution": distribution}
    if len(ends) > 2:
        raise _not_two_numbers(entry)
    given = dict(
        zip(
            ("high",) if "high" in entry and len(ends) == 1 else ("low", "high"), ends, strict=False
        )
    )
    if not distribution:
        return given | _read_uniform(entry, "uniform" in said, bool(given), numbers)

    parameters = _read_parameters(entry, distribution, numbers)
    if "truncated" in said and not given:
        raise OlhdbError("a truncated normal factor needs low, high or both")
    if (
        distribution in ("normal", "lognormal")
        and "truncated" not in said
        and len(given) == 2
        and not parameters
    ):
        if entry.unknown_numbers:  # then those are more likely its parameters
            raise OlhdbError(
                f"a {distribution} factor needs mean and sd; olhdb does not read "
                f"{quoted(entry.unknown_numbers)}"
            )
        raise OlhdbError(
            f"the two numbers of a {distribution} factor could be bounds, or a mean and a "
            "deviation; add the columns mean and sd, or give --layout salib for the second meaning"
        )
    return {**given, **parameters, "distribution": distribution}


def _read_ends(entry: Entry, numbers: Numbers) -> list[float]:
    """The numbers under low and high, or else those in one cell such as `[0, 1]`."""
    if "bounds" not in entry or "values" in entry or ("low" in entry and "high" in entry):
        return [entry.read_number(role, numbers) for role in ("low", "high") if role in entry]
    cell = entry.read("bounds")
    parts = split_range(cell) if isinstance(cell, str) else cell
    if not isinstance(parts, list | tuple) or len(parts) < 2:
        raise _not_two_numbers(entry)
    try:
        return [numbers.read(x if isinstance(x, float) else str(x)[:400]) for x in parts]
    except OlhdbError as error:
        raise OlhdbError(f"a bound {error}") from None


def _not_two_numbers(entry: Entry) -> OlhdbError:
    return OlhdbError(f"{entry.heading('bounds')} must be two numbers, as in [0, 1]")


def _as_in_salib(entry: Entry, distribution: str, truncated: bool, ends: list[float]) -> Arguments:
    """The parameters that SALib gives in place of bounds, or none if these are true bounds."""
    spelling = word(as_text(entry.peek("distribution")))
    # `norm` has SALib's numbers under SALib's own key, or where they cannot be a min and a max.
    is_no_range = entry.heading("bounds") == "bounds" or ends != sorted(ends)
    is_salib = entry.salib or (spelling in ("norm", "lognorm") and is_no_range)
    if not is_salib or any(role in entry for role in PARAMETER_SETS[distribution][0]):
        return {}
    name = "truncnorm" if truncated else "triang" if spelling == "triang" else distribution
    given = dict(zip(SALIB_BOUNDS.get((name, len(ends)), ()), ends, strict=False))
    if "mode" in given:  # a share of the triangle's width
        low, high, share = given.setdefault("low", 0), given["high"], given["mode"]
        if high <= low or not 0 <= share <= 1:
            raise OlhdbError(
                "SALib's triang takes its ends, or only the upper one, and then the place of its "
                "peak from 0 to 1; for two bounds write triangular"
            )
        given["mode"] = low + share * (high - low)
    return given


def _numeric(entry: Entry, *roles: str) -> list[str]:
    """Those of the roles that have a number. `shape` and `location` may also head plain words."""
    return [role for role in roles if is_number(entry.peek(role))]


def _read_parameters(entry: Entry, distribution: str, numbers: Numbers) -> Arguments:
    """Read the parameters of a distribution, and refuse those that it cannot take."""
    usual = PARAMETER_SETS[distribution][0]
    allowed = {role for each in PARAMETER_SETS[distribution] for role in each}
    given = {role: entry.read_number(role, numbers) for role in usual if role in entry}
    for role in _numeric(entry, *(role for role in SHAPE_ROLES if role not in usual)):
        value = entry.read_number(role, numbers)
        meaning = OTHER_NAMES.get(distribution, {}).get(role, role)
        if meaning in allowed and meaning not in given:
            if role == "rate" and value <= 0:
                raise OlhdbError(f"rate must be above 0, not {value}")
            given[meaning] = 1 / value if role == "rate" else value
        elif (role, value) != ("scale", 1):
            heading = entry.heading(role)
            advice = entry.or_ignore(f"give {' and '.join(usual)}", heading)
            raise OlhdbError(
                f"{heading!r} has no clear meaning for a {distribution} factor; {advice}"
            )
    if not given:  # files often give every factor a mean, so it counts only where nothing else does
        moments = [role for role in ("mean", "sd") if role in allowed and role in entry]
        return {role: entry.read_number(role, numbers) for role in moments}
    return given


def _read_uniform(entry: Entry, stated: bool, has_bounds: bool, numbers: Numbers) -> Arguments:
    """Refuse the parameters of a factor that has no distribution, but for SciPy's uniform."""
    has_range = has_bounds or "values" in entry
    if stated and not has_range and len(_numeric(entry, "location", "scale")) == 2:
        low, width = (entry.read_number(role, numbers) for role in ("location", "scale"))
        return {"low": low, "high": float(Decimal(repr(low)) + Decimal(repr(width)))}
    if "scale" in entry and entry.read_number("scale", numbers) != 1:
        advice = entry.or_ignore("use linear or log", entry.heading("scale"))
        raise OlhdbError(f"unknown scale {as_text(entry.peek('scale'))!r}; {advice}")
    moments = _numeric(entry, "mean", "sd")
    if moments and not has_range:
        raise OlhdbError("a mean and an sd need a column distribution, such as normal")
    if len(moments) == 2 and has_bounds and not (stated or entry.blank_is_uniform):
        advice = "add a column distribution that says normal, lognormal or uniform"
        advice = entry.or_ignore(advice, entry.heading("sd"))
        raise OlhdbError(f"it has a mean and an sd, but no distribution; {advice}")
    return {}
