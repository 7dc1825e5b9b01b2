"""The run sheet of a design that has been fitted to the user's factors."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from olhdb.design import Design
from olhdb.errors import FactorError, OlhdbError, warn_at_caller
from olhdb.experiment.correlation import average_ranks, correlations, worst_pair
from olhdb.experiment.factor import Factor, as_factors
from olhdb.experiment.scaled_design import (
    Margins,
    RunSheet,
    assigned_sheet,
    columns_for,
    columns_needed,
    is_discrete,
    make_sheet,
    scale_design,
)
from olhdb.fitting.arrangement import bound
from olhdb.fitting.contrasts import coarse_factors
from olhdb.fitting.fit import FIT_VERSION, fit_levels
from olhdb.fitting.repeating import Record
from olhdb.fitting.targets import Correlation, has_targets, target_matrix
from olhdb.levels import Floats, Levels
from olhdb.progress import when_slow
from olhdb.reading.factor_file import read_factors
from olhdb.text import counted

if TYPE_CHECKING:
    import pandas as pd

NOTABLE_MISS = 0.01  # a rank correlation farther than this from its target earns a warning
MOST_NAMES = 6  # in the echo


def fitted_frame(
    look_up: Callable[[int], Design],
    given: Mapping[str, Any] | str | os.PathLike[str],
    *,
    correlation: Correlation | None,
    midpoints: bool,
    second_order: bool,
) -> "pd.DataFrame":
    """The work of `olhdb.run_sheet`. `look_up` gives the design for a number of factors."""
    factors = read_factors(given) if isinstance(given, str | os.PathLike) else as_factors(given)
    design = look_up(columns_needed(factors))
    targets = {} if correlation is None else correlation
    record = Record(design.id, midpoints, FIT_VERSION, second_order, targets)
    sheet = sheet_as_recorded(design, factors, record)
    for message in sheet.warnings:
        warn_at_caller(message)
    return sheet.table.to_frame()


def sheet_as_recorded(design: Design, factors: dict[str, Factor], record: Record) -> RunSheet:
    """The run sheet of a design, fitted to the factors if the record has a version of the fit.

    Where there is no coarse factor and no target, a fit has nothing to do.
    """
    if record.fit is None:
        return scale_design(design, factors, midpoints=record.midpoints)
    if record.fit != FIT_VERSION:
        raise OlhdbError(
            f"this olhdb knows version {FIT_VERSION} of the fit, not {record.fit}; "
            "a later version needs a later olhdb"
        )
    second_order = record.second_order
    if second_order and not design.second_order:
        raise OlhdbError(f"{design.id} is not second-order; leave --second-order out")
    levels = columns_for(design, factors)
    margins = _margins(factors, design.n, record.midpoints)
    targets = target_matrix(record.correlation, margins)
    correlated = has_targets(targets)
    if correlated and second_order:
        raise FactorError("a second-order design has no correlations; leave out one of the two")
    if not correlated and not coarse_factors(margins).any():
        return assigned_sheet(design, margins)

    if second_order and not _is_fold_over(levels):  # no swap would keep it second-order
        fitted: Levels = levels
    else:
        with when_slow("Fitting the design") as progress:
            fitted = fit_levels(levels, margins, targets, progress, mirrored=second_order)
    sheet = make_sheet(design, margins, fitted, np.arange(len(targets)))
    facts: dict[str, Any] = {"fit": record.fit, "second_order": bool(second_order)}
    lines = [_what_moved(margins, levels, sheet), sheet.summary]
    if correlated:
        results = correlations(average_ranks(sheet.numbers))
        facts["correlation"] = _target_records(list(sheet.varying), targets, results)
        lines += _target_lines(facts["correlation"], targets, results)
        misses = _missed_targets(list(sheet.varying), targets, results)
    else:
        misses = _missed_bound(margins, sheet, second_order)
    table = replace(sheet.table, about=sheet.table.about | facts)
    return replace(
        sheet, table=table, summary="\n".join(lines), warnings=[*sheet.warnings, *misses]
    )


def _margins(factors: dict[str, Factor], n: int, midpoints: bool) -> Margins:
    """The factors' values, which are integers for a discrete distribution."""
    margins = Margins.of(factors, n, midpoints)
    integers = {
        name: replace(factor, type="int")
        for name, factor in margins.varying.items()
        if is_discrete(factor, margins.values[name])
    }
    return Margins.of(factors | integers, n, midpoints) if integers else margins


def _is_fold_over(levels: Levels) -> bool:
    """Whether the mirror image of each run is a run too."""
    in_order = levels[np.argsort(levels[:, 0])]
    return bool((in_order + in_order[::-1] == len(levels) + 1).all())


def _what_moved(margins: Margins, levels: Levels, sheet: RunSheet) -> str:
    """A line that names the factors whose columns are no longer the catalog's."""
    moved = (np.take_along_axis(margins.numbers, levels - 1, axis=0) != sheet.numbers).any(axis=0)
    names = [name for name, changed in zip(sheet.varying, moved, strict=True) if changed]
    listed = ", ".join(names) if 0 < len(names) <= MOST_NAMES else counted(len(names), "factor")
    return f"fitted to the factors, by rearranging {listed if names else 'none of them'}"


def _target_records(names: list[str], targets: Floats, results: Floats) -> list[dict[str, Any]]:
    """The record's entry for each pair that has a target."""
    return [
        {
            "factors": [names[f], names[g]],
            "target": float(targets[f, g]),
            "result": round(float(results[f, g]), 6),
        }
        for f, g in np.argwhere(np.triu(targets, 1))
    ]


def _target_lines(records: list[dict[str, Any]], targets: Floats, results: Floats) -> Iterator[str]:
    for record in records:
        pair, target, result = " and ".join(record["factors"]), record["target"], record["result"]
        yield f"rank correlation of {pair}: target {target:g}, result {result:.4f}"
    if not targets.all():
        largest = np.abs(results[targets == 0]).max()
        yield f"rank correlation of other pairs: target 0, result at most {largest:.4f} in size"


def _missed_targets(names: list[str], targets: Floats, results: Floats) -> Iterator[str]:
    errors = np.where(np.abs(targets) == 1, 0, results - targets)
    f, g = worst_pair(errors)
    if abs(errors[f, g]) > NOTABLE_MISS:
        yield (
            f"the rank correlation of {names[f]!r} and {names[g]!r} is {results[f, g]:.3f}, not "
            f"{targets[f, g]:g}; more runs, finer factors or weaker targets bring it nearer"
        )


def _missed_bound(margins: Margins, sheet: RunSheet, second_order: bool) -> Iterator[str]:
    """Warn if a coarse factor is left more correlated than a fit usually leaves it."""
    coarse, names = coarse_factors(margins), list(sheet.varying)
    matrix = correlations(sheet.numbers) * (coarse[:, None] | coarse)
    f, g = worst_pair(matrix)
    if abs(matrix[f, g]) > bound(len(sheet.numbers)):
        advice = "try a few runs more or fewer, or finer factors"
        yield (
            f"the fit leaves {names[f]!r} and {names[g]!r} correlated by {matrix[f, g]:.3g}; "
            + (f"{advice}, or a design that is not second-order" if second_order else advice)
        )
