"""Measuring anyone's design, in any units."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from olhdb import metrics
from olhdb.audit.latin import latin_verdict
from olhdb.audit.orthogonality import Orthogonality, measure_orthogonality
from olhdb.design import Design
from olhdb.errors import NoSuchDesign, OlhdbError
from olhdb.experiment import correlation
from olhdb.levels import Floats, Integers
from olhdb.reading.design_file import read_design
from olhdb.reading.design_table import Column, DesignTable
from olhdb.reading.grid import listed
from olhdb.reading.run_numbers import find_run_columns
from olhdb.reading.spacing import is_evenly_spaced
from olhdb.text import aligned, counted

# The measures of spread take time in proportion to n^2 m.
MOST_WORK_ON_SPREAD = 2 * 10**10
MOST_WORK_TO_PRINT = 10**9


class DesignSource(Protocol):
    """What `check` needs of a catalog: a design to compare with, if one is at hand."""

    def _quick_design(self, n: int, m: int, /) -> Design | None: ...


class _WhenAsked:
    """A field that may be given as a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, report: object, value: float | Callable[[], float] | None) -> None:
        vars(report)[self._name] = value

    def __get__(self, report: object, owner: type) -> float | None:
        if report is None:
            return None  # the default of the field
        if callable(value := vars(report)[self._name]):
            value = vars(report)[self._name] = value()
        return value


@dataclass(frozen=True, repr=False)
class CheckReport:
    """What `olhdb.check` found out about a design. It prints as a table.

    Attributes
    ----------
    source : str
        The file that was read, or "the design".
    names : tuple of str
        The columns that were taken as factors.
    n, m : int
        The numbers of runs and of factors.
    latin : bool or None
        Whether each column has one value in each of n cells. None means that this cannot be told.
    orthogonal : bool
        Whether all columns are uncorrelated.
    second_order : bool
        Whether they are also uncorrelated with all squares and two-column products.
    rho_max, rho2 : float
        The largest absolute correlation between two columns, and the mean squared one.
    worst_pair : tuple of two str, or None
        The most correlated columns, unless the design is orthogonal.
    discrepancy, min_distance : float or None
        The spread of the cell midpoints of the ranks. None if n^2 m is over 2e10.
    catalog_design : Design or None
        The catalog's design of the same size, for comparison.
    notes : tuple of str
        Everything that was left out or assumed.

    Examples
    --------
    >>> import olhdb
    >>> report = olhdb.check({"speed": [10, 20, 30, 40], "load": [0.1, 0.3, 0.2, 0.4]})
    >>> report.latin, report.orthogonal, report.rho_max
    (True, False, 0.8)
    >>> report.worst_pair
    ('speed', 'load')
    """

    source: str
    names: tuple[str, ...]
    n: int
    m: int
    latin: bool | None
    orthogonal: bool
    second_order: bool
    rho_max: float
    rho2: float
    worst_pair: tuple[str, str] | None
    discrepancy: _WhenAsked = _WhenAsked()
    min_distance: _WhenAsked = _WhenAsked()
    catalog_design: Design | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        ours = self.catalog_design
        rows = [["", "this design", f"catalog's {ours.id}" if ours else ""]]
        rows.append(["Latin", _shown(self.latin), "yes" if ours else ""])
        measures = ["orthogonal", "second_order", "rho_max", "rho2"]
        if self.n**2 * self.m <= MOST_WORK_TO_PRINT:
            measures += ["discrepancy", "min_distance"]
        for name in measures:
            beside = _shown(getattr(ours, name)) if ours else ""
            rows.append([name, _shown(getattr(self, name)), beside])
        lines = [f"{self.source}: {counted(self.n, 'run')}, {counted(self.m, 'factor')}"]
        lines.append(aligned(rows))
        if self.worst_pair:
            lines.append("worst pair: {} and {}".format(*self.worst_pair))
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])


def check(
    design: Any,
    *,
    catalog: DesignSource,
    run_column: bool | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> CheckReport:
    """Read a design and measure it. `olhdb.check` describes the arguments."""
    table = read_design(design, header=header, sheet=sheet, encoding=encoding, decimal=decimal)
    source, notes = table.source, table.notes
    values, names = _factors(table, run_column, notes)
    del table
    n, m = values.shape

    levels, different = _levels(values)
    in_order = [np.repeat(x, np.bincount(levels[:, k])) for k, x in enumerate(different)]
    latin, reasons = latin_verdict(in_order, names)
    notes += reasons
    found = measure_orthogonality(values, levels, all(map(is_evenly_spaced, different)))
    del in_order, different
    notes += _side_notes(values, levels, found)
    rho_max = float(np.abs(found.correlations).max())
    first, second = correlation.worst_pair(found.correlations)

    measurable = n * n * m <= MOST_WORK_ON_SPREAD
    if not measurable:
        notes.append("the design is too large to measure its spread")
    elif n * n * m > MOST_WORK_TO_PRINT:
        notes.append(
            "the spread takes long to measure; in Python, ask the report for its discrepancy "
            "and min_distance"
        )
    ours = _catalog_design(catalog, n, m, notes)
    return CheckReport(
        source=source,
        names=tuple(names),
        n=n,
        m=m,
        latin=latin,
        orthogonal=found.orthogonal,
        second_order=found.second_order,
        rho_max=rho_max,
        rho2=float(np.square(found.correlations).sum() / max(m * (m - 1), 1)),
        worst_pair=(names[first], names[second]) if rho_max else None,
        discrepancy=partial(_of_ranks, metrics.discrepancy, values) if measurable else None,
        min_distance=partial(_of_ranks, metrics.min_distance, values) if measurable else None,
        catalog_design=ours,
        notes=tuple(notes),
    )


def _factors(
    table: DesignTable, run_column: bool | None, notes: list[str]
) -> tuple[Floats, list[str]]:
    """The columns that are factors, and their names. Notes say why each other one is left out."""
    numbers = {column: column.numbers for column in table.columns if column.numbers is not None}
    for column in numbers:
        if column.flaw:
            raise OlhdbError(column.flaw)
    if table.runs < 2 or not numbers:
        raise OlhdbError(
            f"{table.source} has {counted(table.runs, 'run')} and "
            f"{counted(len(numbers), 'column')} of numbers; a design needs two runs and a factor"
        )
    names = {column: column.name or f"column {k}" for k, column in enumerate(numbers, start=1)}

    def leave_out(columns: list[Column], reason: str, advice: str = "") -> None:
        shown = [repr(x.name or f"column {table.columns.index(x) + 1}") for x in columns]
        if shown:
            notes.append(f"left out, as {reason}: {listed(shown)}{advice}")
        for column in columns:
            numbers.pop(column, None)

    leave_out([x for x in table.columns if x.numbers is None and not x.empty], "labels")
    leave_out([x for x in table.columns if x.empty and x.name], "empty")
    first = next(iter(numbers))
    if run_column is None:
        leave_out(find_run_columns(table), "run numbers", "; --no-run-column makes it a factor")
        counts_up = np.array_equal(np.asarray(first.numbers), np.arange(1, table.runs + 1))
        named_or_text = table.has_header or table.lines is not None
        if counts_up and named_or_text and len(numbers) == len(names) > 1:
            notes.append(
                f"{names[first]!r} counts from 1 and is taken as a factor; see --run-column"
            )
    elif run_column:
        leave_out([first], "run numbers")
    leave_out([column for column, x in numbers.items() if (x == x[0]).all()], "constant")
    if not numbers:
        raise OlhdbError(f"{table.source} has no factor that varies")
    return np.array(list(numbers.values())).T, [names[column] for column in numbers]


def _levels(values: Floats) -> tuple[Integers, list[Floats]]:
    """The design with each column's different values numbered from 0, and those values."""
    levels, different = np.empty_like(values, dtype=np.int64), []
    for k, column in enumerate(values.T):
        rising, levels[:, k] = np.unique(column, return_inverse=True)
        different.append(rising)
    return levels, different


def _side_notes(values: Floats, levels: Integers, found: Orthogonality) -> list[str]:
    """Notes on duplicate runs, and on rho_max of the ranks or of the values as written."""
    (n, m), notes = values.shape, []
    tie_free = levels.max(axis=0) == n - 1
    if found.of_levels:
        as_written = correlation.rho_max(values)
        if abs(as_written - np.abs(found.correlations).max()) > 1e-9:
            notes.append(f"the levels are rounded; as written, rho_max is {as_written:.3g}")
    elif tie_free.all() and m > 1:
        notes.append(
            "some columns are not evenly spaced; the ranks of the values have rho_max "
            f"{correlation.rho_max(levels.astype(np.float64)):.4g}"
        )
    if not tie_free.any():
        runs_as_bytes = np.ascontiguousarray(levels).view(f"V{levels.itemsize * m}")
        if repeats := n - len(np.unique(runs_as_bytes)):
            notes.append(f"duplicate runs: {repeats} of the {n} repeat another")
    return notes


def _catalog_design(catalog: DesignSource, n: int, m: int, notes: list[str]) -> Design | None:
    """The design to compare with, or None and a note that says why."""
    try:
        design = catalog._quick_design(n, m)
    except NoSuchDesign as refusal:
        notes.append(f"the catalog has nothing to compare it with: {refusal}")
        return None
    if design is None:
        notes.append(f"no comparison, as olhdb's design would take long to make: olhdb get {n} {m}")
    return design


def _of_ranks(measure: Callable[[Any], float], values: Floats) -> float:
    """A measure of spread, on ranks that equal values share."""
    return measure(correlation.average_ranks(values))


def _shown(value: float | bool | None) -> str:
    if value is None:
        return "cannot tell"
    return ("yes" if value else "no") if isinstance(value, bool) else f"{value:.4g}"
