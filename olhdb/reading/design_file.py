"""Reading anyone's design: a row a run, in a file or in memory."""

import io
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np

from olhdb.errors import OlhdbError
from olhdb.files import FilePath
from olhdb.levels import Floats
from olhdb.reading import workbook
from olhdb.reading.decoding import decode
from olhdb.reading.delimited import split_text
from olhdb.reading.grid import Cell, Grid, NothingFound, Row, as_text, listed
from olhdb.reading.json_factors import is_json, parse_json
from olhdb.reading.numbers import Numbers, is_number
from olhdb.reading.source import check_options, from_one_sheet, read_bytes
from olhdb.reading.words import TOTALS, is_header, role, word

MOST_BYTES = 500 * 10**6
ROWS_SAMPLED = 200


@dataclass
class Columns:
    """The numeric columns of a design. `names` is None if it has no header."""

    source: str
    values: Floats
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    typed: bool = False  # whether it is text or a sheet, where run numbers come unannounced


def read_design(
    path: FilePath, sheet: str | int | None, encoding: str | None, decimal: str | None
) -> Columns:
    """The design in a file of any format, which is told by its content."""
    content, source = read_bytes(path, MOST_BYTES)
    check_options(source, sheet, decimal, workbook.is_workbook(content))
    if workbook.is_workbook(content):
        grids = workbook.read_sheets(content, source, sheet, 2 * MOST_BYTES)
        grids = [grid for grid in grids if grid.sheet == "runs"] or grids
        return from_one_sheet(grids, partial(_from_grid, decimal=decimal), "a design")[0]
    if content.startswith((b"PAR1\x15", b"\x93NUMPY")):
        return from_memory(_binary(content, source), source)
    text, notes = decode(content, source, encoding)
    if is_json(text, source):
        document = parse_json(text, source)
        wrapped = isinstance(document, dict) and "design_id" in document and "runs" in document
        return from_memory(document["runs"] if wrapped else document, source)
    grid = split_text(text, source)
    grid.notes += notes
    return _from_grid(grid, decimal)


def from_memory(design: Any, source: str = "the design") -> Columns:
    """The design in a matrix, a DataFrame, a record array, a dict of columns or a list of dicts."""
    try:
        named = _named_columns(design)
        values = np.asarray(design if named is None else [])
    except (KeyError, TypeError, ValueError):
        raise OlhdbError(f"{source} is not a table with rows of one length") from None
    names, notes = None, []
    if named is not None:
        labels = [name for name, column in named if all(isinstance(x, str) for x in column)]
        notes = _labels_note(labels)
        names = [name for name, _ in named if name not in labels]
        values = np.array([column for name, column in named if name not in labels], object).T
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise OlhdbError(f"{source} must hold numbers alone, in full columns ({error})") from None
    if numbers.ndim != 2:
        raise OlhdbError(f"{source} must be a matrix, a row a run, not of shape {numbers.shape}")
    for run, column in np.argwhere(~np.isfinite(numbers))[:1]:
        name = repr(names[column]) if names else column + 1
        raise OlhdbError(f"{source}, run {run + 1}: column {name} is {numbers[run, column]}")
    return Columns(source, numbers, names, notes)


def _named_columns(design: Any) -> list[tuple[str, Any]] | None:
    if getattr(getattr(design, "dtype", None), "names", None):
        return [(name, design[name]) for name in design.dtype.names]
    if isinstance(design, list) and design and isinstance(design[0], dict):
        return [(str(name), [run[name] for run in design]) for name in design[0]]
    if isinstance(design, dict) or (hasattr(design, "columns") and hasattr(design, "items")):
        return [
            (str(name), list(column.values() if isinstance(column, dict) else column))
            for name, column in design.items()
        ]
    return None


def _binary(content: bytes, source: str) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        if content.startswith(b"PAR1"):
            file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
            return file.read(use_threads=False).to_pydict()
        return np.load(io.BytesIO(content), allow_pickle=False)
    except (OSError, ValueError, EOFError, pa.ArrowException) as error:
        raise OlhdbError(f"{source} cannot be read: {error}") from None


def _labels_note(names: Sequence[str]) -> list[str]:
    return [f"left out, as labels: {listed(list(map(repr, names)))}"] if names else []


def _from_grid(grid: Grid, decimal: str | None) -> Columns:
    """The design in the rows of a text file or a sheet."""
    header, runs = _header_and_runs(grid)
    header = _lined_up(grid, header, runs)
    width = max(len(row.cells) for row in runs)
    names = [as_text(header.cell(k)) if header else f"column {k + 1}" for k in range(width)]
    columns = [[row.cell(k) for row in runs] for k in range(width)]
    kept = [k for k in range(width) if _holds_numbers(columns[k], grid.where(runs[-1].line))]
    labels = [names[k] for k in range(width) if k not in kept and any(columns[k])]
    grid.notes += _labels_note(labels)
    if header and (empty := [x for k, x in enumerate(header.cells) if x and not _used(runs, k)]):
        grid.notes.append(f"left out, as empty: {listed(list(map(repr, empty)))}")

    read = cache(Numbers((x for k in kept for x in columns[k]), grid.delimiter, decimal).read)
    values = np.empty((len(runs), len(kept)))
    for place, k in enumerate(kept):
        for run, cell in enumerate(columns[k]):
            try:
                values[run, place] = number = read(cell)
                if not math.isfinite(number):
                    raise OlhdbError(f"is {cell!r}, which is too large")
            except OlhdbError as error:
                name = repr(names[k]) if header and names[k] else f"column {k + 1}"
                raise OlhdbError(f"{grid.where(runs[run].line)}: {name} {error}") from None
    return Columns(
        grid.name, values, [names[k] for k in kept] if header else None, grid.notes, True
    )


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


def _holds_numbers(cells: list[Cell], last_row: str) -> bool:
    """Whether a column is meant to hold numbers rather than labels."""
    count = sum(map(cache(is_number), cells))
    if 2 * count >= len(cells):
        return True
    if word(cells[-1]) in TOTALS:
        raise OlhdbError(f"{last_row}: delete this row of totals")
    return count > 1


def _used(runs: list[Row], column: int) -> bool:
    return any(row.cell(column) != "" for row in runs)


def _header_and_runs(grid: Grid) -> tuple[Row | None, list[Row]]:
    """The row of names, if there is one, and the rows that are runs."""
    rows = grid.rows
    for place, row in enumerate(rows[:ROWS_SAMPLED]):
        if word(row.cell(0)) == "factorname" and place:  # in the NOLH spreadsheet, runs follow it
            return Row(row.line, ("", *row.cells[1:])), _some(grid, rows[place + 1 :])
        if is_header(row.cells) and "name" in map(role, row.cells):
            raise NothingFound(
                f"{grid.name} is a factor file, not a design; use `olhdb get RUNS --factor-file`"
            )
    start = _first_run(rows)
    runs = _some(grid, rows[start:])
    if _numbers_the_columns(runs):
        grid.notes.append(f"{grid.place(runs[0].line)} numbers the columns, and is no run")
        return runs[0], runs[1:]
    header = _header_among(rows[:start], runs[0]) or _commented_header(grid, runs[0])
    grid.note_skipped(row for row in rows[:start] if row is not header)
    return header, runs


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
    wide = [row for row in above if sum(cell != "" for cell in row.cells) >= filled - 1]
    # Of a row of groups, a row of names and a row of units, the names repeat least.
    header = max(wide[-3:], key=lambda row: len(set(row.cells) - {""}), default=None)
    is_title = header is not None and len(header.cells) == 1 < filled
    return None if is_title else header


def _commented_header(grid: Grid, first_run: Row) -> Row | None:
    """The names in a comment just above the runs, where numpy.savetxt puts them."""
    for row in grid.comments:
        if row.line == first_run.line - 1 and len(row.cells) == len(first_run.cells):
            return None if _count_numbers(row.cells) else row
    return None


def _some(grid: Grid, runs: list[Row]) -> list[Row]:
    if len(runs) < 2:
        raise NothingFound(f"{grid.name}: no design found; it needs two or more rows of numbers")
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
