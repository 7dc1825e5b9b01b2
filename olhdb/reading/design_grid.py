"""Finding the header and the runs of a design among the rows of a text file or a sheet."""

from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np

from olhdb.errors import OlhdbError
from olhdb.reading.design_table import Column, DesignTable, means_no_value, read_columns
from olhdb.reading.grid import Cell, Grid, NothingFound, Row, UnsavedFormula, as_text, listed
from olhdb.reading.numbers import is_number
from olhdb.reading.spacing import is_evenly_spaced
from olhdb.reading.words import is_header, role, word

ROWS_SAMPLED = 200


def from_grid(grid: Grid, decimal: str | None, header: bool | None) -> DesignTable:
    """Read the design in a grid. `header` says whether it has names; None leaves that open."""
    names, runs, notes = _header_and_runs(grid, header)
    names = _lined_up(grid, names, runs)
    width = max(len(row.cells) for row in [*runs, names or runs[0]])
    cells = zip(*(row.cells + ("",) * (width - len(row.cells)) for row in runs), strict=True)
    named = [(as_text(names.cell(k)) if names else "", column) for k, column in enumerate(cells)]

    def where(run: int) -> str:
        return grid.where(runs[run].line)

    columns = read_columns(named, where, grid.delimiter, decimal)
    lines = np.array([row.line for row in runs])
    has_header = names is not None
    table = DesignTable(grid.name, columns, has_header, grid.notes + notes, lines, grid.delimiter)
    if names is None and header is None:
        advice = "if it holds the names, give --header"
        table.notes.append(f"{grid.place(runs[0].line)} is taken as a run; {advice}")
        for column in columns:
            if column.flaw and column.flaw.startswith(f"{where(0)}:"):
                column.flaw += f". That row is taken as a run; {advice}"
    return table


def first_run_holds_names(table: DesignTable) -> bool:
    """Whether a table read without a header starts with names that are numbers, such as 2030.

    The signs are evenly spaced levels that the first row spoils, or a sheet's text above numbers.
    """
    numeric = [column for column in table.columns if column.numbers is not None]
    names = [as_text(_first_cell(column)) for column in numeric]
    if table.has_header or len(set(names)) < len(names) or any(map(means_no_value, names)):
        return False
    if all(isinstance(x.cells[0], str) and not isinstance(x.cells[1], str) for x in numeric):
        return bool(numeric)
    if table.runs < 5 or any(is_number(name) and not name.isdigit() for name in names):
        return False
    numbers = [np.asarray(column.numbers) for column in numeric]
    if any(is_evenly_spaced(np.sort(column)) for column in numbers):
        return False
    return any(is_evenly_spaced(np.sort(column[1:])) for column in numbers)


def _first_cell(column: Column) -> Cell:
    cell = column.cells[0]
    return cell if isinstance(cell, str) else float(cell)


def _header_and_runs(grid: Grid, header: bool | None) -> tuple[Row | None, list[Row], list[str]]:
    """The row of names if there is one, the rows that are runs, and notes on the other rows."""
    rows = grid.rows
    for k, row in enumerate(rows[:ROWS_SAMPLED]):
        if word(row.cell(0)) == "factorname" and k:  # in the NOLH spreadsheet, runs follow it
            return Row(row.line, ("", *row.cells[1:])), _some(grid, rows[k + 1 :]), []
        if header is None and _heads_a_factor_file(row, rows[k + 1 : ROWS_SAMPLED]):
            raise NothingFound(
                f"{grid.name} is a factor file, not a design; use `olhdb get RUNS --factor-file`, "
                "or give --header if its rows are runs"
            )
    start = _first_run(rows)
    runs = _some(grid, rows[start:])
    if header is None and _numbers_the_columns(runs):
        place = grid.place(runs[0].line)
        return runs[0], runs[1:], [f"{place} numbers the columns; if it is a run, give --no-header"]
    names = None
    if header is not False:
        names = _header_among(rows[:start], runs[0]) or _commented_header(grid, runs[0])
    if header and names is None:
        names, runs = runs[0], _some(grid, runs[1:])
    skipped = [f"{grid.place(row.line)} ({row})" for row in rows[:start] if row is not names]
    return names, runs, [f"skipped {listed(skipped)}"] if skipped else []


def _heads_a_factor_file(row: Row, below: list[Row]) -> bool:
    """Whether a row is like name, low, high, with a different name in each row below it."""
    roles = [role(cell) if as_text(cell)[:1].isalpha() else None for cell in row.cells]
    if "name" not in roles or not is_header(row.cells):
        return False
    names = [name for other in below if (name := other.cell(roles.index("name"))) != ""]
    return len(set(names)) == len(names) > 2 * sum(map(is_number, names))


def _lined_up(grid: Grid, header: Row | None, runs: list[Row]) -> Row | None:
    """The header with each name above its column. Refuses runs that a comma has split."""
    if header is None:
        return None
    if all(len(row.cells) == len(header.cells) + 1 for row in runs):
        return Row(header.line, ("", *header.cells))  # R gives its row names no heading
    for row in runs:
        if len(row.cells) > len(header.cells) and grid.delimiter == ",":
            raise OlhdbError(
                f"{grid.where(row.line)}: {len(row.cells)} fields under a header of "
                f"{len(header.cells)}; put quotes around numbers that contain a comma"
            )
    return header


def _first_run(rows: list[Row]) -> int:
    """Where the runs start, below any titles: at the first row with a run's count of numbers."""
    counts = [_count_numbers(row.cells) for row in rows[:ROWS_SAMPLED]]
    rows_with = Counter(filter(None, counts))
    in_a_run = max(rows_with, key=lambda count: rows_with[count] * count, default=1)
    start = next((k for k, count in enumerate(counts) if count >= in_a_run), len(rows))
    # A row just above that is at least half numbers is a run with a bad cell, and no title.
    while 0 < start < len(rows) and not rows[start].after_gap and 2 * counts[start - 1] >= in_a_run:
        start -= 1
    return start


def _header_among(above: list[Row], first_run: Row) -> Row | None:
    """Which of the rows above the runs names the columns."""
    filled = sum(cell != "" for cell in first_run.cells)
    wide = [
        row
        for row in above
        if sum(cell != "" for cell in row.cells) >= filled - 1 or _lacks_only_index(row, first_run)
    ]
    # Of a row of groups, a row of names and a row of units, the names repeat least.
    header = max(wide[-3:], key=lambda row: len(set(row.cells) - {""}), default=None)
    is_title = header is not None and len(header.cells) == 1 < filled
    return None if is_title else header


def _lacks_only_index(row: Row, first_run: Row) -> bool:
    """Whether a row names the last columns, as pandas does after an index of several levels."""
    names = list(dropwhile(lambda cell: cell == "", row.cells))
    return len(row.cells) == len(first_run.cells) and len(names) > 1 and "" not in names


def _commented_header(grid: Grid, first_run: Row) -> Row | None:
    """The names in a comment just above the runs, where numpy.savetxt puts them."""
    for row in grid.comments:
        if row.line == first_run.line - 1 and len(row.cells) == len(first_run.cells):
            return None if _count_numbers(row.cells) else row
    return None


def _some(grid: Grid, runs: list[Row]) -> list[Row]:
    """The runs, unless they are too few for a design."""
    if len(runs) < 2:
        unsaved = (
            x.advice for row in grid.rows for x in row.cells if isinstance(x, UnsavedFormula)
        )
        cause = next(unsaved, "it needs two or more rows of numbers")
        raise NothingFound(f"{grid.name}: no design found; {cause}")
    return runs


def _count_numbers(cells: Sequence[Cell]) -> int:
    return sum(map(is_number, cells))


def _numbers_the_columns(rows: list[Row]) -> bool:
    """Whether the first row is a header 0, 1, 2, ... or 1, 2, 3, ..., which a run may be too."""
    first, rest = rows[0], rows[1:]
    blank = first.cells[0] == ""
    texts = [as_text(cell) for cell in first.cells[blank:]]
    if all(texts != [str(k + base) for k in range(len(texts))] for base in (0, 1)):
        return False
    if blank or len(texts) < 2:
        return blank
    columns = [[as_text(row.cell(k)) for row in rest] for k in range(len(texts))]
    if texts[0] == "0" and not any(x.lstrip("-").isdigit() for column in columns for x in column):
        return True
    # Without a header row the columns hold the same levels once each; with it they do not.
    levels = set(columns[0])
    return len(levels) == len(rest) > 2 and all(set(column) == levels for column in columns)
