"""Measuring anyone's design, in any units."""

import math
import os
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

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

MOST_WORK_ON_SPREAD = 2 * 10**10  # n^2 m


class DesignSource(Protocol):
    """What `check` needs of a catalog: a design to compare with."""

    def get(self, runs: int, factors: int) -> Design: ...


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
    latin : bool
        Whether each column has one value in each of n cells.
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
        ours = self.catalog_design
        rows = [["", "this design", f"catalog's {ours.id}" if ours else ""]]
        rows.append(["Latin", _shown(self.latin), "yes" if ours else ""])
        measures = ["orthogonal", "second_order", "rho_max", "rho2"]
        if self.discrepancy is not None:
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
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> CheckReport:
    """Read a design and measure it. `olhdb.check` describes the arguments."""
    if isinstance(design, str | os.PathLike):
        columns = read_design(design, sheet, encoding, decimal)
    else:
        columns = from_memory(design)
    values, names = _factors(columns, run_column)
    (n, m), notes = values.shape, columns.notes

    ranks = spacing.average_ranks(values)
    evenly_spaced = np.array([spacing.is_evenly_spaced(column) for column in values.T])
    latin = _is_latin(values, evenly_spaced, names, notes)
    matrix, orthogonal, second_order = _orthogonality(values, ranks, all(evenly_spaced), notes)
    rho_max = float(np.abs(matrix).max())
    if repeats := n - len(np.unique(values, axis=0)):
        notes.append(f"duplicate runs: {repeats} of the {n} repeat another")
    measurable = n * n * m <= MOST_WORK_ON_SPREAD
    if not measurable:
        notes.append("the design is too large to measure its spread")
    midpoints: Any = ranks  # the measures of spread take tied ranks as they are
    pair = correlation.worst_pair(matrix)
    ours = _catalog_design(catalog, n, m, notes)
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
        catalog_design=ours,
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


def _orthogonality(
    values: Floats, ranks: Floats, evenly_spaced: bool, notes: list[str]
) -> tuple[Floats, bool, bool]:
    """The correlations, and whether the design is orthogonal and of second order.

    Evenly spaced columns are measured by their ranks, which undoes any rounding in print.
    """
    m, levels = values.shape[1], ranks.astype(np.int64)
    if evenly_spaced:
        matrix = metrics.correlations(levels) - np.eye(m)
        if abs((as_written := correlation.rho_max(values)) - np.abs(matrix).max()) > 1e-9:
            notes.append(f"the levels are rounded; as written, rho_max is {as_written:.3g}")
        return matrix, metrics.is_orthogonal(levels), metrics.is_second_order(levels)
    if is_latin(ranks) and m > 1:
        notes.append(
            "some columns are not evenly spaced; "
            f"the ranks of the values have rho_max {metrics.rho_max(levels):.4g}"
        )
    matrix = correlation.correlations(values)
    return (matrix, False, False) if matrix.any() else (matrix, *_exact_orders(values))


def _is_latin(values: Floats, even: Any, names: list[str], notes: list[str]) -> bool:
    """Whether every column has one value in each cell. `even` marks the evenly spaced ones."""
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


def _catalog_design(catalog: DesignSource, n: int, m: int, notes: list[str]) -> Design | None:
    try:
        return catalog.get(n, m)
    except NoSuchDesign as refusal:
        notes.append(f"the catalog has nothing to compare it with: {refusal}")
        return None


def _shown(value: Any) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else f"{value:.4g}"
