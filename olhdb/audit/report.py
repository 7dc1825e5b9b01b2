"""Measuring anyone's design, in any units."""

import math
import os
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from olhdb import metrics
from olhdb.audit import spacing
from olhdb.design import Design
from olhdb.errors import NoSuchDesign, OlhdbError
from olhdb.experiment import correlation
from olhdb.levels import Floats, is_latin
from olhdb.reading.design_file import Columns, from_memory, read_design
from olhdb.reading.grid import listed
from olhdb.reading.run_numbers import find_run_columns
from olhdb.text import aligned, counted

if TYPE_CHECKING:
    from olhdb.catalog import Catalog

MOST_WORK_ON_SPREAD = 2 * 10**10  # n^2 m


@dataclass(frozen=True, repr=False)
class CheckReport:
    """What `check` found. Prints as a table.

    `rho_max`, `rho2` and `worst_pair` (None where nothing is correlated) describe the values.
    `discrepancy` and `min_distance` describe the cell midpoints of their ranks, and are None
    where n^2 m is over 2e10. `catalog_design` is `olhdb.get(n, m)`, if there is one. `notes`
    say what was left out or assumed.
    """

    source: str
    names: tuple[str, ...]
    n: int
    m: int
    latin: bool
    orthogonal: bool
    second_order: bool
    rho_max: float
    rho2: float
    worst_pair: tuple[str, str] | None
    discrepancy: float | None
    min_distance: float | None
    catalog_design: Design | None
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        rival = self.catalog_design
        rows = [["", "this design", f"catalog's {rival.id}" if rival else ""]]
        rows.append(["Latin", _shown(self.latin), "yes" if rival else ""])
        measures = ["orthogonal", "second_order", "rho_max", "rho2"]
        if self.discrepancy is not None:
            measures += ["discrepancy", "min_distance"]
        for name in measures:
            theirs = _shown(getattr(rival, name)) if rival else ""
            rows.append([name, _shown(getattr(self, name)), theirs])
        lines = [f"{self.source}: {counted(self.n, 'run')}, {counted(self.m, 'factor')}"]
        lines.append(aligned(rows))
        if self.worst_pair:
            lines.append("worst pair: {} and {}".format(*self.worst_pair))
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])


def check(
    design: Any,
    *,
    catalog: "Catalog",
    run_column: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> CheckReport:
    """Whether a design is Latin and orthogonal, its metrics, and the catalog's of that size.

    `design` is a matrix, a DataFrame or the path of a file, with a row for each run, in any
    units. `run_column` says whether the first column numbers the runs; by default that is
    judged, and noted in the report. The other options are those of `read_factors`.
    """
    if isinstance(design, str | os.PathLike):
        columns = read_design(design, sheet, encoding, decimal)
    else:
        columns = from_memory(design)
    values, names = _factors(columns, run_column)
    (n, m), notes = values.shape, columns.notes

    ranks = spacing.average_ranks(values)
    levels = ranks.astype(np.int64)
    distinct = is_latin(ranks)
    even = np.array([spacing.is_evenly_spaced(column) for column in values.T])
    latin = _is_latin(values, even, names, notes)
    if even.all():
        matrix = metrics.correlations(levels) - np.eye(m)
        orthogonal, second_order = metrics.is_orthogonal(levels), metrics.is_second_order(levels)
    else:
        matrix = correlation.correlations(values)
        orthogonal, second_order = (False, False) if matrix.any() else _exact_orders(values)
    rho_max = float(np.abs(matrix).max())

    if abs((as_written := correlation.rho_max(values)) - rho_max) > 1e-9:
        notes.append(f"the levels are rounded; as written, rho_max is {as_written:.3g}")
    if distinct and not even.all() and m > 1:
        notes.append(
            "some columns are not evenly spaced; "
            f"the ranks of the values have rho_max {metrics.rho_max(levels):.4g}"
        )
    if repeats := n - len(np.unique(values, axis=0)):
        notes.append(f"duplicate runs: {repeats} of the {n} repeat another")
    measurable = n * n * m <= MOST_WORK_ON_SPREAD
    if not measurable:
        notes.append("the design is too large to measure its spread")
    midpoints: Any = ranks  # the measures of spread take tied ranks as they are
    pair = correlation.worst_pair(matrix)
    rival = _catalog_design(catalog, n, m, notes)
    return CheckReport(
        source=columns.source,
        names=tuple(names),
        n=n,
        m=m,
        latin=latin,
        orthogonal=orthogonal,
        second_order=second_order,
        rho_max=rho_max,
        rho2=float(np.square(matrix).sum() / max(m * (m - 1), 1)),
        worst_pair=(names[pair[0]], names[pair[1]]) if rho_max else None,
        discrepancy=metrics.discrepancy(midpoints) if measurable else None,
        min_distance=metrics.min_distance(midpoints) if measurable else None,
        catalog_design=rival,
        notes=tuple(notes),
    )


def _factors(columns: Columns, run_column: bool | None) -> tuple[Floats, list[str]]:
    """The columns that are factors, and their names."""
    values, notes = columns.values, columns.notes
    n, m = values.shape
    if n < 2 or m < 1:
        raise OlhdbError(f"{columns.source} is {n} x {m}; a design needs two runs and a factor")
    names = [name or f"column {k + 1}" for k, name in enumerate(columns.names or [""] * m)]
    if run_column is None:
        numbering = find_run_columns(columns)
        if numbering:
            which = listed([repr(names[k]) for k in numbering])
            notes.append(f"left out, as run numbers: {which}; --no-run-column makes it a factor")
        elif columns.typed and m > 1 and np.array_equal(values[:, 0], np.arange(1, n + 1)):
            notes.append(f"{names[0]!r} counts from 1 and is taken as a factor; see --run-column")
    else:
        numbering = [0] if run_column else []
    constant = np.flatnonzero((values == values[0]).all(axis=0)).tolist()
    if constant:
        notes.append(f"left out, as constant: {listed([repr(names[k]) for k in constant])}")
    kept = sorted(set(range(m)) - {*numbering, *constant})
    if not kept:
        raise OlhdbError(f"{columns.source} has no factor that varies")
    return values[:, kept], [names[k] for k in kept]


def _is_latin(values: Floats, even: Any, names: list[str], notes: list[str]) -> bool:
    flaws = []
    levels = values[:, even.argmax()]
    for k in np.flatnonzero(~even):
        count = len(np.unique(values[:, k]))
        if count < len(values):
            flaws.append(f"{names[k]!r} has only {count} different values")
        elif even.any() and len(values) > 4 and len(np.setdiff1d(values[:, k], levels)) == 1:
            stray = np.setdiff1d(values[:, k], levels)[0]  # a slip, though it may fit its cell
            flaws.append(f"{names[k]!r} has {stray:g}, which is not one of the levels")
        elif not spacing.is_stratified(values[:, k]):
            flaws.append(f"{names[k]!r} does not have one value in each of {count} cells")
    if flaws:
        notes.append(f"not Latin: {listed(flaws, 3)}")
    return not flaws


def _whole_and_centred(values: Floats) -> Any:
    """Python integers in proportion to each column's deviations from its mean, as written."""
    columns = []
    for column in values.T.tolist():
        exact = {value: Fraction(repr(value)) for value in set(column)}
        common = math.lcm(*(fraction.denominator for fraction in exact.values()))
        whole = np.array([int(exact[value] * common) for value in column], dtype=object)
        columns.append(whole * len(whole) - whole.sum())
    return np.column_stack(columns)


def _exact_orders(values: Floats) -> tuple[bool, bool]:
    """Whether the values are orthogonal, and whether of second order, in exact arithmetic."""
    x = _whole_and_centred(values)
    if np.triu(x.T @ x, 1).any():
        return False, False
    m = x.shape[1]
    return True, m == 1 or not any(((x * x[:, [k]]).T @ x).any() for k in range(m))


def _catalog_design(catalog: "Catalog", n: int, m: int, notes: list[str]) -> Design | None:
    try:
        return catalog.get(n, m)
    except NoSuchDesign as refusal:
        notes.append(f"the catalog has nothing to compare it with: {refusal}")
        return None


def _shown(value: Any) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else f"{value:.4g}"
