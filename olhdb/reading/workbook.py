"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading.appearance import (
    Appearance,
    Place,
    Sheet,
    TooManyCells,
    cell_reference,
    column_index,
    read_appearances,
    read_xls,
)
from olhdb.reading.grid import (
    Cell,
    Grid,
    Percentage,
    Row,
    TextInPercentFormat,
    UnsavedFormula,
    clean,
    is_comment,
    listed,
    make_rows,
    quoted,
)
from olhdb.reading.numbers import is_number
from olhdb.reading.words import RUN_SHEET_HEADING, is_keyword, role

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_CELLS = 20_000_000  # in the rectangle around a sheet's cells, which calamine allocates

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\b)t="e"')

Rows = dict[int, list[Cell]]  # the cells of each row of a sheet, both counted from 0


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as an xlsx, ods or xls file does."""
    return content.startswith((ZIP, COMPOUND_FILE))


def read_sheets(
    content: bytes, source: str, sheet: str | int | None, most_bytes: int, *, as_shown: bool = False
) -> list[Grid]:
    """Read the sheet asked for, by name or by number from 1, else every visible one.

    `as_shown` also attends to merged cells, percentages, unsaved formulas and hidden rows, which
    takes a second and slower pass through the file. An xls file is always read so.
    """
    with _explaining(source):
        if content.startswith(COMPOUND_FILE):  # calamine may abort the process on a damaged one
            every = {each.name: each for each in read_xls(content)}
            visible = {name: each.visible for name, each in every.items()}
            sheets = [every[name] for name in _chosen(visible, sheet, source)]
        else:
            sheets = _read_with_calamine(content, source, sheet, most_bytes, as_shown)
        grids = [_grid(source, each) for each in sheets]
    for grid, each in zip(grids, sheets, strict=True):
        if as_shown and each.appearance is None:
            grid.notes.append("merged cells and percentages went unseen; save it as xlsx")
    return grids


def _read_with_calamine(
    content: bytes, source: str, sheet: str | int | None, most_bytes: int, as_shown: bool
) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _check_unpacked_size(content, source, most_bytes)
    content = _with_errors_as_text(content)
    appearances = read_appearances(content, MOST_CELLS) if as_shown else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    visible = {
        each.name: each.visible == SheetVisibleEnum.Visible
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    }
    sheets = []
    for name in _chosen(visible, sheet, source):
        cells = book.get_sheet_by_name(name)
        start = cells.start or (0, 0)
        sheets.append(Sheet(name, visible[name], start, cells.to_python(), appearances.get(name)))
    return sheets


@contextmanager
def _explaining(source: str) -> Iterator[None]:
    """Turn the failures of the libraries that read workbooks into an error for the user."""
    try:
        yield
    except (OlhdbError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except TooManyCells:
        raise OlhdbError(
            f"{source} has a sheet that spans more than {MOST_CELLS:,} cells; "
            "delete stray cells far from the table"
        ) from None
    # Damage raises errors of every class in xlrd, and in calamine a panic that is no Exception.
    except BaseException as error:
        raise OlhdbError(
            f"{source} cannot be read as a workbook ({str(error) or type(error).__name__}); "
            "save it again as xlsx or csv, without a password"
        ) from None


def _check_unpacked_size(content: bytes, source: str, most_bytes: int) -> None:
    """Refuse a small file that would fill the memory once it is unpacked."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise OlhdbError(
                f"{source} unpacks to more than {most_bytes // 10**6} MB; "
                "copy the table to a workbook of its own"
            )
        for member in archive.infolist():
            with archive.open(member) as stream:
                xml = stream.read(member.file_size + 1)  # fails if the size stated is false
            if _span(xml) > MOST_CELLS:
                raise TooManyCells


def _with_errors_as_text(content: bytes) -> bytes:
    """Rewrite an xlsx file's errors as text, since calamine gives an empty cell for #REF!."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    if not any(map(_ERROR_CELL.search, parts.values())):
        return content
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, _ERROR_CELL.sub(rb'\1t="str"', xml))
    return repacked.getvalue()


def _span(xml: bytes) -> int:
    """Count the cells of the rectangle from A1 to the farthest filled row and column."""
    letters, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max((column_index(name.decode()) + 1 for name in letters), default=0)


def _chosen(visible: dict[str, bool], sheet: str | int | None, source: str) -> list[str]:
    """The sheet that the user means, by its name in any case or its number, or all in view."""
    names = list(visible)
    if sheet is None:
        if not any(visible.values()):
            raise OlhdbError(f"{source} has no visible sheet of cells")
        return [name for name in names if visible[name]]
    wanted = str(sheet)
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return [name]
    if wanted in map(str, range(1, len(names) + 1)):
        return [names[int(wanted) - 1]]
    raise OlhdbError(f"{source} has no sheet {wanted!r}; it has {quoted(names, 20)}")


def _grid(source: str, sheet: Sheet) -> Grid:
    """Make a grid of a sheet's values, as they are shown if its appearance is known."""
    (top, left), appearance = sheet.start, sheet.appearance
    margin: list[Cell] = [""] * left
    rows: Rows = {
        row: [*margin, *map(_cell, values)] if values.count("") < len(values) else []
        for row, values in enumerate(sheet.values, start=top)
    }
    grid, lines = Grid(source, sheet=sheet.name), []
    if appearance:
        _mark_cells(rows, appearance)
        _spread_merged_cells(rows, appearance, grid)
        _note_hidden_cells(rows, appearance, grid)
    has_comments = RUN_SHEET_HEADING not in rows.get(0, ())  # a factor may be named #pumps
    for row, cells in sorted(rows.items()):
        first = next((cell for cell in cells if cell != ""), "")
        heads_numbered_rows = first == "#" and not any(map(is_number, cells))
        if has_comments and is_comment(str(first)) and not heads_numbered_rows:
            rest = cells[cells.index(first) + 1 :]
            grid.comments.append(Row(row + 1, (str(first).lstrip("# "), *rest)))
        else:
            lines.append((row + 1, cells))
    grid.rows = make_rows(lines)
    return grid


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int | float) else clean(str(value))


def _get(rows: Rows, place: Place) -> Cell:
    cells = rows.get(place[0], [])
    return cells[place[1]] if place[1] < len(cells) else ""


def _put(rows: Rows, place: Place, cell: Cell) -> None:
    cells = rows.setdefault(place[0], [])
    cells += [""] * (place[1] + 1 - len(cells))
    cells[place[1]] = cell


def _mark_cells(rows: Rows, appearance: Appearance) -> None:
    """Put percentages, errors and unsaved formulas in place of the values that hide them."""
    for place in appearance.percentages:
        if isinstance(number := _get(rows, place), float):
            _put(rows, place, Percentage(number))
        elif is_number(number):
            _put(rows, place, TextInPercentFormat(number))
    for place, error in appearance.errors.items():
        _put(rows, place, error)
    for place in appearance.unsaved_formulas:
        _put(rows, place, UnsavedFormula(f"={cell_reference(place)}"))


def _spread_merged_cells(rows: Rows, appearance: Appearance, grid: Grid) -> None:
    """Give every cell of a merged block its value. A title or a heading keeps to one column."""
    height, width = max(rows, default=0) + 1, max(map(len, rows.values()), default=0)
    alone = {row for row, cells in rows.items() if len(cells) - cells.count("") == 1}
    covered = 0
    for (top, left), (bottom, right) in appearance.merged:
        value = _get(rows, (top, left))
        is_title = top in alone and right > left and top + 1 not in grid.merged_rows
        is_heading = role(value) is not None and not is_keyword(value)
        block = range(top, min(bottom + 1, height)), range(left, min(right + 1, width + 1))
        if (covered := covered + len(block[0]) * len(block[1])) > MOST_CELLS:
            raise TooManyCells
        for place in product(*block):
            beside = place[1] > left and (is_title or is_heading)
            _put(rows, place, "" if beside or (place[0] > top and is_title) else value)
        grid.merged_rows.update(row + 1 for row in block[0])


def _note_hidden_cells(rows: Rows, appearance: Appearance, grid: Grid) -> None:
    """Hiding or striking out may only tidy the view, so the cells are read, with a note."""
    filled = {row: cells for row, cells in rows.items() if cells}
    width = max(map(len, filled.values()), default=0)
    hidden = [
        f"row {row + 1} ({Row(row + 1, tuple(filled[row]))})"
        for span in appearance.hidden_rows
        for row in range(span.start, min(span.stop, max(span.start, 0) + len(rows) + 1))
        if row in filled
    ]
    columns = {k for span in appearance.hidden_columns for k in span[:width] if 0 <= k < width}
    hidden += [
        f"column {cell_reference((0, column))[:-1]}"
        for column in sorted(columns)
        if any(_get(filled, (row, column)) != "" for row in filled)
    ]
    if hidden:
        grid.notes.append(f"hidden in the workbook, but read like the rest: {listed(hidden)}")
    struck = [place for place in sorted(appearance.struck_out) if _get(rows, place) != ""]
    if struck:
        cells = listed(list(map(cell_reference, struck)))
        grid.notes.append(f"struck out in the workbook, but read like the rest: {cells}")
