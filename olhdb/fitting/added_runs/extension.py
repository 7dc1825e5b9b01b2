"""Read a finished design, add runs to it, and say what became of it."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from olhdb.design import Design
from olhdb.errors import ArgumentError, OlhdbError, warn_at_caller
from olhdb.experiment.factor import Factor, as_factors
from olhdb.experiment.scaled_design import scale_design
from olhdb.experiment.scaling import values_by_level
from olhdb.experiment.table import Table
from olhdb.files import FilePath
from olhdb.fitting.added_runs.new_runs import DesignSource, Plan, add_runs
from olhdb.fitting.added_runs.old_runs import OldRuns, understand
from olhdb.fitting.added_runs.verdicts import judge
from olhdb.fitting.repeating import read_record, record_in, recorded_factors
from olhdb.fitting.targets import Correlation
from olhdb.lookup.request import BadRequest, whole_number
from olhdb.progress import when_slow
from olhdb.reading.design_file import read_design
from olhdb.reading.design_table import Column, DesignTable
from olhdb.reading.factor_file import read_factors

if TYPE_CHECKING:
    import pandas as pd

MOST_RUNS = 100_000  # in the whole design
MOST_CELLS = 5_000_000


@dataclass(frozen=True)
class Extension:
    """The new runs as a table, the old ones as they were read, and what to tell the user."""

    table: Table
    old: OldRuns
    summary: str
    warnings: list[str]


def extended_frame(
    catalog: DesignSource,
    runs: Any,
    count: Any,
    given: Mapping[str, Any] | FilePath | None,
    *,
    correlation: Correlation | None,
    echo: bool,
) -> "pd.DataFrame":
    """The work of `olhdb.extend`."""
    if isinstance(given, str | os.PathLike):
        given = read_factors(given, echo=echo)
    factors = None if given is None else as_factors(given)
    if isinstance(runs, Design):
        runs = runs.to_frame() if factors is None else scale_design(runs, factors).table.columns
    extension = extend(catalog, runs, count, factors, correlation)
    if echo:
        print(extension.summary, file=sys.stderr)
    for message in extension.warnings:
        warn_at_caller(message)
    frame = extension.table.to_frame()
    # A DataFrame's columns may be labelled by numbers, which reading has turned into text.
    return frame.rename(columns={str(label): label for label in getattr(runs, "columns", ())})


def extend(
    catalog: DesignSource,
    runs: Any,
    count: Any,
    factors: dict[str, Factor] | None,
    correlation: Correlation | None,
    **reading: Any,
) -> Extension:
    """Add `count` runs to a design in a file or in memory. `reading` goes to `read_design`."""
    try:
        count = whole_number(count, "count", least=1)
    except BadRequest as error:
        raise ArgumentError(str(error)) from None
    table = read_design(runs, **reading)
    old = understand(table, factors) if factors is not None else _by_record(table, runs)
    if correlation is None and (correlation := _recorded_targets(runs, old)):
        old.notes.append("the target correlations are those in the record of the old runs")
    most = min(MOST_RUNS, MOST_CELLS // len(old.varying))
    if table.runs + count > most:
        raise ArgumentError(
            f"with these factors, a design can be extended to at most {most:,} runs, "
            f"not {table.runs + count:,}"
        )

    plan = Plan(old.varying, count, catalog)
    targets = plan.targets(correlation)
    with when_slow("Adding runs") as progress:
        whole = add_runs(plan, targets, progress)
    verdicts = judge(plan, whole, targets)
    new = dict(zip(old.varying, whole.numbers[:, table.runs :], strict=True))
    summary = "\n".join([*(f"note: {note}" for note in old.notes), *verdicts.lines])
    facts = {
        "old_runs": table.runs,
        "latin": verdicts.latin,
        "orthogonal": verdicts.orthogonal,
        "rho_max": verdicts.rho_max,
        "summary": "\n".join(verdicts.lines),
    }
    new_runs = Table(_new_columns(old, new, count), facts)
    return Extension(new_runs, old, summary, old.warnings + verdicts.warnings)


def _new_columns(old: OldRuns, new: dict[str, Any], count: int) -> dict[str, NDArray[Any]]:
    """The factors and the run numbers of the new runs, in the order of the old columns."""
    columns: dict[Column, NDArray[Any]] = {
        column: int(np.asarray(column.numbers).max()) + 1 + np.arange(count)
        for column in old.run_columns
    }
    for name, column in old.columns.items():
        if name in new:
            columns[column] = old.varying[name].as_values(new[name])
        else:
            columns[column] = values_by_level(old.factors[name], 2)[:1].repeat(count)
    return {
        heading: columns[column] for column, heading in old.headings.items() if column in columns
    }


def _by_record(table: DesignTable, runs: Any) -> OldRuns:
    """Understand the runs by the factors that olhdb recorded with them, if those still fit."""
    notes = []
    try:
        factors = None
        if "midpoints" in getattr(runs, "attrs", ()):
            factors = recorded_factors(runs.attrs, table.source)
        elif _is_file(runs) and record_in(runs):
            factors = read_record(runs)[1]
        if factors is not None:
            old = understand(table, factors)
            if old.warnings:
                raise OlhdbError(old.warnings[0])
            for values in old.varying.values():
                values.extended(1)  # a record holds only the old quantiles of a SciPy distribution
            old.notes.insert(0, "the factors are those in the record of the old runs")
            return old
    except OlhdbError:
        notes = ["the factors in the record of the old runs do not serve, so they are not used"]
    old = understand(table, None)
    old.notes[:0] = notes
    return old


def _recorded_targets(runs: Any, old: OldRuns) -> Correlation:
    """The target correlations that olhdb recorded with the runs, between factors still there."""
    targets: Correlation = {}
    if _is_file(runs) and (record := record_in(runs)):
        targets = record.correlation
    with suppress(AttributeError, KeyError, TypeError):
        targets = {tuple(each["factors"]): each["target"] for each in runs.attrs["correlation"]}
    return {pair: target for pair, target in targets.items() if set(pair) <= old.varying.keys()}


def _is_file(runs: Any) -> bool:
    """Whether the runs are in a file that can be read again, unlike a pipe."""
    return isinstance(runs, str | os.PathLike) and os.path.isfile(os.path.expanduser(runs))
