"""Reading anyone's design: a row a run, in a file of any format or in memory."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.files import FilePath
from olhdb.reading import design_arrays, workbook
from olhdb.reading.decoding import decode
from olhdb.reading.design_grid import first_run_holds_names, from_grid
from olhdb.reading.design_table import DesignTable
from olhdb.reading.design_text import from_text
from olhdb.reading.documents import is_json, parse_json
from olhdb.reading.grid import Grid
from olhdb.reading.source import check_options, from_one_sheet, read_bytes

MOST_BYTES = 500 * 10**6
MOST_BYTES_AS_SHOWN = 10**6  # of a workbook, for the slow look at merged cells and formulas


def read_design(
    design: Any,
    *,
    header: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    verbatim: bool = False,
) -> DesignTable:
    """Read every column of a design, from a path or from a matrix or a table in memory.

    `header` says whether a text file or a sheet has a row of names; None leaves that to be
    judged. With `verbatim`, even a long text file keeps the text of its numbers, which is slower.
    A cell that should be a number and is not raises no error here: see `Column.flaw`.
    """
    if isinstance(design, str | os.PathLike):
        table = _from_file(design, header, sheet, encoding, decimal, verbatim)
    else:
        table = design_arrays.from_memory(design)
    if header is not None and header != table.has_header:
        option = "--header" if header else "--no-header"
        raise OlhdbError(f"{option} does not apply to {table.source}; leave it out")
    return table


def _from_file(
    path: FilePath,
    header: bool | None,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
    verbatim: bool,
) -> DesignTable:
    """The design in a file, whose format is told by its content."""
    content, source = read_bytes(path, MOST_BYTES)
    check_options(source, sheet, decimal, workbook.is_workbook(content))
    if workbook.is_workbook(content):

        def from_sheet(grid: Grid) -> DesignTable:
            return _with_names_found(partial(from_grid, grid, decimal), header)

        as_shown = len(content) <= MOST_BYTES_AS_SHOWN
        grids = workbook.read_sheets(content, source, sheet, 2 * MOST_BYTES, as_shown=as_shown)
        grids = [grid for grid in grids if grid.sheet == "runs"] or grids
        return from_one_sheet(grids, from_sheet, "a design")[0]
    if content.startswith(design_arrays.PARQUET):
        return design_arrays.from_parquet(content, source)
    if content.startswith(design_arrays.NPY):
        return design_arrays.from_npy(content, source)
    text, notes = decode(content, source, encoding)
    kept = content if verbatim else None
    del content  # a long file need not be in memory twice
    if is_json(text, source):
        table = design_arrays.from_json(parse_json(text, source), source)
    else:
        read = partial(from_text, text, source, decimal, verbatim=verbatim)
        table = _with_names_found(read, header)
        table.content = kept
    table.notes[:0] = notes
    return table


def _with_names_found(
    read: Callable[[bool | None], DesignTable], header: bool | None
) -> DesignTable:
    """Read a table, and read it again if what seemed its first run turns out to be names."""
    table = read(header)
    if header is None and first_run_holds_names(table):
        table = read(True)
        table.notes.append("the first row is taken as the names; if it is a run, give --no-header")
    return table
