"""The runs made so far: which columns are factors, and whether they agree with the factors."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from olhdb.errors import FactorError, OlhdbError
from olhdb.experiment.factor import Factor, bounds
from olhdb.experiment.scaled_design import columns_needed
from olhdb.experiment.scaling import rounded_for, values_by_level
from olhdb.fitting.added_runs.assumed_factors import assume_factors, describe
from olhdb.fitting.added_runs.new_values import OldValues, listed_numbers
from olhdb.levels import Floats
from olhdb.reading.design_table import Column, DesignTable
from olhdb.reading.grid import as_text, clean, listed, quoted
from olhdb.reading.run_numbers import find_run_columns
from olhdb.reading.spacing import rounding_errors
from olhdb.text import counted

MOST_DESCRIBED = 12  # assumed factors
UNEVEN = 0.05  # of the range, and two cells more: old values that stray farther earn a warning

_DEFAULT_NAME = re.compile(r"[xX]?\d+|")


@dataclass
class OldRuns:
    """A finished design, read and understood.

    `headings` names every column of the table. `columns` holds those of the `factors`, and
    `varying` the values of the factors that are not constant; both go by the factors' names.
    """

    table: DesignTable
    headings: dict[Column, str]
    factors: dict[str, Factor]
    columns: dict[str, Column]
    run_columns: list[Column]
    varying: dict[str, OldValues] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def understand(table: DesignTable, factors: dict[str, Factor] | None) -> OldRuns:
    """Match the columns of a design with the factors, or assume factors if there are none."""
    if table.runs < 2:
        raise OlhdbError(f"{table.source} has {counted(table.runs, 'run')}; a design needs two")
    names = Counter(column.name for column in table.columns if column.name)
    if twice := [name for name, count in names.items() if count > 1]:
        raise OlhdbError(f"{table.source} has two columns named {twice[0]!r}; rename one")
    old = _with_assumed_factors(table) if factors is None else _with_given_factors(table, factors)
    columns_needed(old.factors)
    for name, column in old.columns.items():
        factor = old.factors[name]
        numbers = _numbers(table, name, factor, column)
        if not factor.constant:
            old.varying[name] = OldValues(factor, numbers)
    old.notes[:0] = table.notes
    if old.run_columns:
        shown = quoted(old.headings[column] for column in old.run_columns)
        old.notes.append(f"continued, as run numbers: {shown}")
    old.warnings += _likely_results(old) if factors is None else _uncovered_ranges(old)
    return old


def _headings(table: DesignTable, named: dict[Column, str]) -> dict[Column, str]:
    """Each column's own name, else its name in `named`, else one that says its place."""
    taken = {column.name for column in table.columns}
    headings = {}
    for place, column in enumerate(table.columns, start=1):
        heading = column.name or named.get(column) or f"column {place}"
        while not column.name and heading in taken:
            heading += "_"
        headings[column] = heading
    return headings


def _with_assumed_factors(table: DesignTable) -> OldRuns:
    """Take every column for a factor, but for run numbers, run names and empty ones."""
    run_columns = find_run_columns(table)
    others = [column for column in table.columns if column not in run_columns]
    no_factors = [
        column
        for column in others
        if column.empty
        or (column.numbers is None and len(set(map(str, column.cells))) == table.runs)
    ]
    chosen = [column for column in others if column not in no_factors]
    if not chosen:
        raise OlhdbError(f"{table.source} has no column that could be a factor; give the factors")
    for column in chosen:
        blank = column.numbers is None and any(map(_is_blank, column.cells))
        if column.flaw or blank:
            flaw = column.flaw or f"{table.source}: {column.name!r} has an empty cell"
            raise OlhdbError(f"{flaw}; if that column holds results, give the factors")

    headings = _headings(table, {column: f"x{k}" for k, column in enumerate(chosen, start=1)})
    columns = {headings[column]: column for column in chosen}
    old = OldRuns(table, headings, assume_factors(columns), columns, run_columns)
    alike: dict[str, list[str]] = {}
    for name, factor in old.factors.items():
        alike.setdefault(describe(factor), []).append(name)
    lines = [f"{listed(names)}: {text}" for text, names in alike.items()]
    if len(lines) > MOST_DESCRIBED:
        lines[MOST_DESCRIBED:] = [f"and {len(lines) - MOST_DESCRIBED:,} more, each from its column"]
    old.notes.append("\n  ".join(["no factors were given, so these are assumed:", *lines]))
    if no_factors:
        shown = quoted(headings[column] for column in no_factors)
        old.notes.append(f"not factors, as they are empty or name the runs: {shown}")
    return old


def _with_given_factors(table: DesignTable, factors: dict[str, Factor]) -> OldRuns:
    """Find the factors' columns by name, or by order if the columns have no real names."""
    by_name = {clean(column.name): column for column in table.columns}
    columns = {name: by_name[clean(name)] for name in factors if clean(name) in by_name}
    run_columns = [column for column in find_run_columns(table) if column not in columns.values()]
    others = [column for column in table.columns if column not in run_columns]
    varying = [name for name, factor in factors.items() if not factor.constant]
    notes = []
    if missing := [name for name in varying if name not in columns]:
        if len(others) < len(varying) <= len(table.columns):
            others, run_columns = table.columns, []
        unnamed = all(_DEFAULT_NAME.fullmatch(column.name) for column in others[: len(varying)])
        if columns or not unnamed or len(others) < len(varying):
            has = quoted(by_name) if table.has_header else counted(len(others), "unnamed column")
            raise FactorError(
                f"{table.source} has no column for {quoted(missing)}; it has {has}. "
                "Give each factor a column of its name"
            )
        columns = dict(
            zip(factors if len(others) >= len(factors) else varying, others, strict=False)
        )
        notes.append(f"the columns are taken for {quoted(columns)}, in that order")

    headings = _headings(table, {column: name for name, column in columns.items()})
    if results := [headings[column] for column in others if column not in columns.values()]:
        notes.append(f"taken for results, as they are not factors: {quoted(results)}")
    present = {name: factors[name] for name in columns}
    return OldRuns(table, headings, present, columns, run_columns, notes=notes)


def _numbers(table: DesignTable, name: str, factor: Factor, column: Column) -> Floats:
    """A factor's old values as numbers. Refuses a value that the factor cannot have."""

    def refusal(run: int, problem: str) -> FactorError:
        cell = column.cells[run]
        shown = repr(str(cell)) if column.numbers is None else cell
        return FactorError(
            f"{table.source}, run {run + 1}: {name!r} is {shown}, {problem}; give the factors "
            "as they were for these runs, and the runs in the factors' units"
        )

    if factor.values is not None:
        places = _places(factor, column)
        if None in places:
            raise refusal(places.index(None), f"not one of {quoted(map(str, factor.values))}")
        return np.zeros(table.runs) if factor.constant else listed_numbers(factor)[np.array(places)]
    if column.flaw:
        raise OlhdbError(column.flaw)
    if column.numbers is None:
        raise refusal(0, "not a number")
    numbers, (low, high) = column.numbers, bounds(factor)
    own = values_by_level(factor, table.runs)  # rounding may take these beyond the bounds
    noise = 1e-7 * float(np.abs(numbers).max())
    slack = noise + np.minimum(rounding_errors(numbers), np.ptp(own) / table.runs / 4)
    outside = (numbers < min(low, own.min()) - slack) | (numbers > max(high, own.max()) + slack)
    if outside.any():
        raise refusal(int(outside.argmax()), f"outside {low:g} to {high:g}")
    if factor.type == "int" or factor.step is not None:
        allowed = rounded_for(factor, numbers).astype(np.float64)
        if (between := np.abs(allowed - numbers) > noise).any():
            kind = "a whole number" if factor.step is None else f"on the steps of {factor.step}"
            raise refusal(int(between.argmax()), f"not {kind}")
        return allowed
    return numbers


def _places(factor: Factor, column: Column) -> list[int | None]:
    """For each run, the place of its cell among the factor's values, however it is spelt."""
    places: dict[str | float, int] = {}
    for place, value in enumerate(factor.values or ()):
        places[clean(str(value))] = place
    for place, value in enumerate(factor.values or ()):
        places.setdefault(clean(str(value)).casefold(), place)  # a spreadsheet writes TRUE
        try:
            places.setdefault(_to_seven_digits(float(value)), place)
        except ValueError:
            continue
    numbers = [np.nan] * len(column.cells) if column.numbers is None else column.numbers.tolist()
    found = []
    for cell, number in zip(column.cells, numbers, strict=True):
        text = clean(as_text(cell) if type(cell) is float else str(cell))
        keys = (text, text.casefold(), _to_seven_digits(number))
        found.append(next((places[key] for key in keys if key in places), None))
    return found


def _to_seven_digits(number: float) -> float:
    """A number as single precision keeps it, unless it is whole."""
    return number if number.is_integer() else float(f"{number:.7g}")


def _is_blank(cell: object) -> bool:
    return (
        cell is None or (not isinstance(cell, str) and str(cell) in ("nan", "<NA>")) or cell == ""
    )


def _uncovered_ranges(old: OldRuns) -> list[str]:
    """Warn of factors whose old values are not spread as the factor says."""
    n, uneven = old.table.runs, []
    for name, values in old.varying.items():
        if values.factor.values is None:
            # Each old value is compared with what the factor has at ranks a little below and above.
            own, rising = np.sort(values_by_level(values.factor, n)), np.sort(values.numbers)
            reach = int(2 + UNEVEN * n)
            slack = np.minimum(rounding_errors(rising), np.ptp(own) / n)
            too_low = rising[reach:] + slack[reach:] < own[:-reach]
            if too_low.any() or (rising[:-reach] - slack[:-reach] > own[reach:]).any():
                uneven.append(name)
    if not uneven:
        return []
    return [
        f"the old runs do not cover {quoted(uneven)} evenly, so the new ones gather where they "
        "are sparse; if that is not meant, check each range, scale and distribution"
    ]


def _likely_results(old: OldRuns) -> list[str]:
    """Warn of columns that are spaced at random beside columns that are spaced by design."""
    ranges = {name: each for name, each in old.varying.items() if each.factor.values is None}
    levels = [name for name, each in ranges.items() if each.inset is not None]
    designed = [name for name in ranges if ranges[name].factor.distribution is None]
    odd = [name for name in ranges if name not in designed or (levels and name not in levels)]
    if not odd or (len(odd) == len(old.varying)):
        return []
    return [
        f"{quoted(odd)} may hold results, or follow a distribution; give the factors to be sure "
        "of the new runs"
    ]
