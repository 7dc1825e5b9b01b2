"""A design scaled to the user's factors, with the correlation that rounding has added."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import FactorError
from olhdb.experiment.assignment import assign_columns
from olhdb.experiment.correlation import average_ranks, correlations, rho_max, worst_pair
from olhdb.experiment.display import distribution_name
from olhdb.experiment.distributions import share_within
from olhdb.experiment.factor import Factor, as_factors, bounds, parameters, settings
from olhdb.experiment.scaling import places_by_level, values_by_level
from olhdb.experiment.table import DesignLike, Table, design_facts
from olhdb.levels import Floats, Levels

NOTABLE_RISE = 0.01  # a greater rise in rho_max earns a warning
FAR_TAIL = 0.01  # so do bounds that hold a smaller share of their distribution


@dataclass(frozen=True)
class Margins:
    """The n values that each factor takes, the one for level 1 first.

    `varying` holds the factors that are not constant. `numbers` has a column for each of them,
    in which labels are replaced by numbers, so that they can be correlated and plotted.
    """

    factors: dict[str, Factor]
    values: dict[str, NDArray[Any]]
    varying: dict[str, Factor]
    numbers: Floats
    midpoints: bool

    @classmethod
    def of(cls, factors: dict[str, Factor], n: int, midpoints: bool) -> "Margins":
        values = {name: _values(name, factor, n, midpoints) for name, factor in factors.items()}
        varying = {name: factor for name, factor in factors.items() if not factor.constant}
        numbers = np.column_stack([_numbers(varying[name], values[name]) for name in varying])
        return cls(factors, values, varying, numbers, bool(midpoints))


@dataclass(frozen=True)
class RunSheet:
    """The runs of an experiment in the factors' own units, and what to tell the user of them.

    `varying` and `numbers` are as in Margins, but with a row for each run.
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


def columns_for(design: DesignLike, factors: Mapping[str, Factor]) -> Levels:
    """The design's columns for the factors that vary. It may have spare ones for the constants."""
    (n, width), m = design.levels.shape, columns_needed(factors)
    if width not in (m, len(factors)):
        raise FactorError(
            f"the design has {width} columns and the factors need {m}; get a {n} x {m} design"
        )
    return design.levels[:, :m]


def scale_design(
    design: DesignLike, given: Mapping[str, Any], *, midpoints: bool = False
) -> RunSheet:
    """Put the factors' values in place of a design's levels, and warn of what rounding costs."""
    factors = as_factors(given)
    margins = Margins.of(factors, len(columns_for(design, factors)), midpoints)
    sheet = assigned_sheet(design, margins)

    remedy = "olhdb.run_sheet and `olhdb get RUNS --factor-file` fit the design to such factors"
    discrete = [
        name for name in margins.varying if is_discrete(factors[name], margins.values[name])
    ]
    sheet.warnings.extend(
        f"factor {name!r} has a discrete distribution, so runs share its values; {remedy}"
        for name in discrete
    )
    if discrete or any(map(_is_rounded, margins.varying.values())):
        after = _rho_max_on_own_scales(sheet)
        if after > design.rho_max + NOTABLE_RISE:
            sheet.warnings.append(
                f"rho_max rose from {design.rho_max:.3g} to {after:.3g} by rounding; {remedy}"
            )
    return sheet


def assigned_sheet(design: DesignLike, margins: Margins) -> RunSheet:
    """The run sheet that has the runs of the design as they are.

    If some factors are rounded, the columns are dealt to the factors in the order that leaves the
    least correlation.
    """
    levels = columns_for(design, margins.factors)
    rounded = any(map(_is_rounded, margins.varying.values()))
    order = assign_columns(levels, margins.numbers) if rounded else np.arange(levels.shape[1])
    return make_sheet(design, margins, levels[:, order], order)


def make_sheet(design: DesignLike, margins: Margins, levels: Levels, order: Levels) -> RunSheet:
    """The run sheet in which the k-th factor that varies has the levels `levels[:, k]`.

    Those came from column `order[k]` of the design, which the record notes.
    """
    varying, values, rows = margins.varying, margins.values, levels - 1
    numbers = np.take_along_axis(margins.numbers, rows, axis=0)
    place = {name: k for k, name in enumerate(varying)}
    columns = {
        name: values[name][rows[:, place[name]]] if name in place else values[name]
        for name in margins.factors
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

    warnings = [text for name in varying for text in _warnings(name, varying[name], values[name])]
    if repeats := len(numbers) - len(np.unique(numbers, axis=0)):
        warnings.append(
            f"duplicate runs: {repeats} of the {len(numbers)} repeat another; "
            "use fewer runs or finer factors"
        )

    records = [
        _record(name, factor, values[name], int(order[place[name]]) + 1 if name in place else None)
        for name, factor in margins.factors.items()
    ]
    facts = {**design_facts(design), "rho_max": written, "midpoints": margins.midpoints}
    return RunSheet(Table(columns, facts, records), varying, numbers, summary, warnings)


def is_logarithmic(factor: Factor) -> bool:
    """Whether the factor is spread evenly, or normally, in its logarithm."""
    return factor.log or factor.distribution == "lognormal"


def is_discrete(factor: Factor, values: NDArray[Any]) -> bool:
    """Whether the factor's distribution is one of whole numbers, such as SciPy's `poisson`."""
    # SciPy's newer classes all have a `pmf`, the continuous ones too.
    return hasattr(factor.distribution, "pmf") and not (_is_rounded(factor) or (values % 1).any())


def _is_rounded(factor: Factor) -> bool:
    """Whether the factor is rounded or listed, so that several levels may share a value."""
    return factor.type == "int" or (factor.decimals, factor.step, factor.values) != (None,) * 3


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
    return places_by_level(factor, len(values)).astype(np.float64)


def _rho_max_in_logs(varying: Mapping[str, Factor], numbers: Floats) -> float | None:
    """rho_max with log factors replaced by their logarithms; None if there are none."""
    logs = np.array(list(map(is_logarithmic, varying.values()))) & (numbers > 0).all(axis=0)
    return rho_max(np.log(numbers, out=numbers.copy(), where=logs)) if logs.any() else None


def _rho_max_on_own_scales(sheet: RunSheet) -> float:
    """rho_max with log scales and distributions undone, so that only rounding can raise it."""
    skewed = [each.log or each.distribution is not None for each in sheet.varying.values()]
    return rho_max(np.where(skewed, average_ranks(sheet.numbers), sheet.numbers))


def _warnings(name: str, factor: Factor, values: NDArray[Any]) -> Iterator[str]:
    """Say where a factor's values are probably not what the user meant."""
    distinct = len(set(values.tolist()))
    if factor.values is not None:
        if distinct < len(factor.values):
            yield f"factor {name!r} has {len(factor.values)} values, and only {distinct} get a run"
    elif distinct == 1:
        advice = "more runs" if hasattr(factor.distribution, "pmf") else "more decimals"
        advice = advice if factor.step is None else "a smaller step"
        yield f"factor {name!r} is {values[0]} in every run; give it {advice}"
    elif factor.low is not None and values.min() < factor.low:
        yield f"rounding takes factor {name!r} to {values.min()}, below its low of {factor.low}"
    elif factor.high is not None and values.max() > factor.high:
        yield f"rounding takes factor {name!r} to {values.max()}, above its high of {factor.high}"

    kind = factor.distribution
    share = share_within(kind, parameters(factor), bounds(factor)) if isinstance(kind, str) else 1
    if share < FAR_TAIL:
        advice = "check its parameters"
        if kind == "lognormal":
            advice = "mean and sd are those of the natural logarithm, not of the factor itself"
        yield (
            f"the bounds of factor {name!r} hold only {share:.2g} of its {kind} distribution, and "
            f"its runs lie in {values.min():.4g} to {values.max():.4g}; {advice}"
        )


def _record(name: str, factor: Factor, values: NDArray[Any], column: int | None) -> dict[str, Any]:
    """A factor's entry in the record, under the headings of a factor file."""
    given = settings(factor).items()
    record = {key: list(value) if isinstance(value, tuple) else value for key, value in given}
    record = {"name": name, **record, "design_column": column}
    if record.pop("log", False):
        record["scale"] = "log"
    if factor.distribution is not None and not isinstance(factor.distribution, str):
        # An object cannot be stored, so the values that it gave stand in for it.
        record |= {"distribution": distribution_name(factor.distribution)}
        record |= {"quantiles": values.tolist()}
    return record
