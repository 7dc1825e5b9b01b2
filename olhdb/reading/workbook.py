"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading.grid import Cell, Grid, Row, clean, is_comment, listed, make_rows
from olhdb.reading.numbers import is_number

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_CELLS = 20_000_000  # in the rectangle around a sheet's cells, which calamine allocates

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\b)t="e"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND_FILE))


def read_sheets(
    content: bytes, source: str, sheet: str | int | None, most_bytes: int
) -> list[Grid]:
    """The sheet asked for, by name or by number from 1, else every visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _explaining(source):
        if content.startswith(ZIP):
            _check_unpacked_size(content, source, most_bytes)
            content = _with_errors_as_text(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if sheet is None:
            names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        else:
            names = [_named([each.name for each in sheets], str(sheet), source)]
        cells = {name: book.get_sheet_by_name(name) for name in names}
        tables = {name: (each.start, each.to_python()) for name, each in cells.items()}
    return [_grid(source, name, start, rows) for name, (start, rows) in tables.items()]


@contextmanager
def _explaining(source: str) -> Iterator[None]:
    from python_calamine import CalamineError

    failures = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
    try:
        yield
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if not isinstance(error, (*failures, OSError)) and type(error).__name__ != "PanicException":
            raise
        raise OlhdbError(
            f"{source} cannot be read as a workbook ({error}); "
            "save it again as xlsx or csv, without a password"
        ) from None


def _check_unpacked_size(content: bytes, source: str, most_bytes: int) -> None:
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
                raise OlhdbError(
                    f"{source} has a sheet that spans more than {MOST_CELLS:,} cells; "
                    "delete stray cells far from the table"
                )


def _with_errors_as_text(content: bytes) -> bytes:
    """Calamine gives an empty cell for #REF!, which would quietly drop a setting."""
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
    letters, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    widths = (sum((code - 64) * 26**k for k, code in enumerate(name[::-1])) for name in letters)
    return height * max(widths, default=0)


def _named(names: list[str], wanted: str, source: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    raise OlhdbError(
        f"{source} has no sheet {wanted!r}; it has {listed(list(map(repr, names)), 20)}"
    )


def _grid(source: str, name: str, start: tuple[int, int] | None, table: list[list[Any]]) -> Grid:
    grid, lines = Grid(source, sheet=name), []
    for line, values in enumerate(table, start=start[0] + 1 if start else 1):
        cells = list(map(_cell, values))
        first = next((cell for cell in cells if cell != ""), "")
        heads_numbered_rows = first == "#" and not any(map(is_number, cells))
        if isinstance(first, str) and is_comment(first) and not heads_numbered_rows:
            grid.comments.append(Row(line, (first.lstrip("# "), *cells[cells.index(first) + 1 :])))
        else:
            lines.append((line, cells))
    grid.rows = make_rows(lines)
    return grid


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int | float) else clean(str(value))
