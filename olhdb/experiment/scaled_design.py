"""A design scaled to the user's factors, with the correlation that rounding has added."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import FactorError
from olhdb.experiment.assignment import assign_columns
from olhdb.experiment.correlation import correlations, rho_max, worst_pair
from olhdb.experiment.display import distribution_name
from olhdb.experiment.factor import Factor, as_factors, settings
from olhdb.experiment.scaling import equal_bins, values_by_level
from olhdb.experiment.table import DesignLike, Table, design_facts
from olhdb.levels import Floats

NOTABLE_RISE = 0.01  # a greater rise in rho_max earns a warning


@dataclass(frozen=True)
class RunSheet:
    """The runs of an experiment in the factors' own units, and what to tell the user of them.

    `varying` holds the factors that are not constant. `numbers` has a column for each of them,
    in which labels are replaced by numbers, so that they can be correlated and plotted.
    """

    table: Table
    varying: dict[str, Factor]
    numbers: Floats
    summary: str
    warnings: list[str]


def columns_needed(factors: Mapping[str, Factor]) -> int:
    """How many columns a design needs for these factors: one for each that varies."""
    count = sum(not factor.constant for factor in factors.values())
    if not count:
        raise FactorError("no factor varies; give at least one a low below its high")
    return count


def scale_design(
    design: DesignLike, given: Mapping[str, Any], *, midpoints: bool = False
) -> RunSheet:
    """Put the factors' values in place of a design's levels.

    The runs of the design stay as they are. If some factors are rounded, the columns are dealt
    to the factors in the order that leaves the least correlation.
    """
    n, width = design.levels.shape
    factors = as_factors(given)
    m = columns_needed(factors)
    if width not in (m, len(factors)):
        raise FactorError(
            f"the design has {width} columns and the factors need {m}; get a {n} x {m} design"
        )
    values = {name: _values(name, factor, n, midpoints) for name, factor in factors.items()}
    varying = {name: factor for name, factor in factors.items() if not factor.constant}
    by_level = np.column_stack([_numbers(varying[name], values[name]) for name in varying])

    levels = design.levels[:, :m]
    coarse = any(map(_is_coarse, varying.values()))
    order = assign_columns(levels, by_level) if coarse else np.arange(m)
    rows = levels[:, order] - 1
    numbers = np.take_along_axis(by_level, rows, axis=0)
    place = {name: k for k, name in enumerate(varying)}
    columns = {
        name: values[name][rows[:, place[name]]] if name in place else values[name]
        for name in factors
    }

    matrix = correlations(numbers)
    written = float(np.abs(matrix).max())
    in_logs = _rho_max_in_logs(varying, numbers)
    summary = f"rho_max as written {written:.3g}"
    if written:
        summary += " ({} and {})".format(*(list(varying)[k] for k in worst_pair(matrix)))
    if in_logs is not None:
        summary += f", {in_logs:.3g} with log factors as logarithms"
    summary += f"; the catalog's is {design.rho_max:.3g}"

    warnings = [
        text for name in varying for text in _rounding_warnings(name, varying[name], values[name])
    ]
    if repeats := n - len(np.unique(numbers, axis=0)):
        warnings.append(
            f"duplicate runs: {repeats} of the {n} repeat another; use fewer runs or finer factors"
        )
    if coarse and (written if in_logs is None else in_logs) > design.rho_max + NOTABLE_RISE:
        warnings.append(
            f"rho_max rose from {design.rho_max:.3g} to {written:.3g} in the values written; "
            "more runs or finer factors lower it"
        )

    records = [
        _record(name, factor, int(order[place[name]]) + 1 if name in place else None)
        for name, factor in factors.items()
    ]
    facts = {**design_facts(design), "rho_max": written, "midpoints": bool(midpoints)}
    return RunSheet(Table(columns, facts, records), varying, numbers, summary, warnings)


def is_logarithmic(factor: Factor) -> bool:
    """Whether the factor is spread evenly, or normally, in its logarithm."""
    return factor.log or factor.distribution == "lognormal"


def _is_coarse(factor: Factor) -> bool:
    """Whether the factor is rounded or listed, so that several levels may share a value."""
    return factor.decimals is not None or factor.type == "int" or factor.values is not None


def _values(name: str, factor: Factor, n: int, midpoints: bool) -> NDArray[Any]:
    """The factor's value at each level, with its name in any error."""
    try:
        return values_by_level(factor, n, midpoints=midpoints)
    except FactorError as error:
        raise FactorError(f"factor {name!r}: {error}") from error.__cause__


def _numbers(factor: Factor, values: NDArray[Any]) -> Floats:
    """The values as numbers: labels count as the numbers they spell, else by their order."""
    try:
        numbers = values.astype(np.float64)
        if np.isfinite(numbers).all() and len(set(numbers.tolist())) == len(set(values.tolist())):
            return numbers
    except ValueError:
        pass
    return equal_bins(len(values), len(factor.values or ())).astype(np.float64)


def _rho_max_in_logs(varying: Mapping[str, Factor], numbers: Floats) -> float | None:
    """rho_max with log factors replaced by their logarithms; None if there are none."""
    logs = np.array(list(map(is_logarithmic, varying.values()))) & (numbers > 0).all(axis=0)
    return rho_max(np.log(numbers, out=numbers.copy(), where=logs)) if logs.any() else None


def _rounding_warnings(name: str, factor: Factor, values: NDArray[Any]) -> Iterator[str]:
    """Say if some values get no run, or rounding makes a factor constant or leaves its bounds."""
    distinct = len(set(values.tolist()))
    if factor.values is not None:
        if distinct < len(factor.values):
            yield f"factor {name!r} has {len(factor.values)} values, and only {distinct} get a run"
    elif distinct == 1:
        yield f"factor {name!r} is {values[0]} in every run; give it more decimals"
    elif factor.low is not None and values.min() < factor.low:
        yield f"rounding takes factor {name!r} to {values.min()}, below its low of {factor.low}"
    elif factor.high is not None and values.max() > factor.high:
        yield f"rounding takes factor {name!r} to {values.max()}, above its high of {factor.high}"


def _record(name: str, factor: Factor, column: int | None) -> dict[str, Any]:
    """A factor's entry in the record, under the headings of a factor file."""
    record = {"name": name, **settings(factor), "design_column": column}
    if record.pop("log", False):
        record["scale"] = "log"
    if factor.values is not None:
        record["values"] = list(factor.values)
    if factor.distribution is not None:
        record["distribution"] = distribution_name(factor.distribution)
    return record
