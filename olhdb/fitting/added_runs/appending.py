"""The old runs and the new ones in one file, with nothing about the old ones changed."""

import codecs
import csv
import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.experiment.table import Table
from olhdb.experiment.writing import looks_like_formula
from olhdb.fitting.added_runs.extension import Extension
from olhdb.reading.decoding import decode
from olhdb.reading.delimited import split_text
from olhdb.reading.design_table import Column
from olhdb.reading.grid import clean

_CODECS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def whole_table(extension: Extension, *, as_text: bool) -> Table:
    """All the runs, in all the old columns; the new runs' results are empty.

    With `as_text`, numbers that were read from text keep their digits.
    """
    new, columns = extension.table, {}
    for column, heading in extension.old.headings.items():
        added = new.columns.get(heading, np.full(new.runs, None))
        old = _old_cells(column, added, as_text and extension.old.table.delimiter == ",")
        kinds = {old.dtype.kind, added.dtype.kind}
        alike = len(kinds) == 1 or kinds == {"i", "f"}
        columns[heading] = np.concatenate([old, added], dtype=None if alike else object)
    return Table(columns, new.about)


def _old_cells(column: Column, added: NDArray[Any], as_text: bool) -> NDArray[Any]:
    """A column's old cells, of the same type as the `added` ones if that changes no value."""
    numbers = column.numbers
    if added.dtype == bool and numbers is not None:
        return numbers.astype(bool)
    if isinstance(column.cells, np.ndarray) and column.cells.dtype.kind in "biu":
        return column.cells
    cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in column.cells]
    if added.dtype == bool:
        return np.array([str(cell).casefold() == "true" for cell in cells])
    if numbers is None or as_text or isinstance(added[0], str):
        return np.array([None if cell == "" else cell for cell in cells], dtype=object)
    if np.isnan(numbers).any():  # a result such as "failed" stays as it is
        kept = [cell if isinstance(cell, str) and cell else None for cell in cells]
        return np.where(np.isnan(numbers), np.array(kept, dtype=object), numbers.astype(object))
    whole = added.dtype.kind == "i" and not (numbers % 1).any()
    return numbers.astype(np.int64) if whole else numbers


def appended_text(extension: Extension, encoding: str | None, decimal: str | None) -> bytes | None:
    """The bytes of a text file, and after them the new runs in its encoding and its layout.

    None if the old runs are not a text file to which lines can simply be added.
    """
    table = extension.old.table
    if table.content is None or table.delimiter is None:
        return None
    content = table.content.removesuffix(b"\x1a")
    text, _ = decode(content, table.source, encoding)
    codec = _codec_of(content, text, encoding)
    lines = _new_lines(extension, _decimal_mark(extension, decimal))
    line_end = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else "\n"
    added = "" if text.endswith(("\r", "\n")) else line_end
    added += "".join(_joined(cells, table.delimiter) + line_end for cells in lines)

    # Titles, margins and the like could make the new lines mean something else, so read them back.
    before, after = (split_text(each, table.source).rows for each in (text, text + added))
    wanted = [tuple(map(clean, cells)) for cells in lines]
    got = [tuple(map(row.cell, range(len(table.columns)))) for row in after[len(before) :]]
    if after[: len(before)] != before or got != wanted or codec is None:
        return None
    try:
        return content + added.encode(codec)
    except UnicodeError:
        return None


def _codec_of(content: bytes, text: str, encoding: str | None) -> str | None:
    """The encoding of the content, in a form that adds no byte-order mark."""
    named = [codecs.lookup(encoding).name] if encoding else []
    candidates = [name for name in named if not name.startswith("utf")] + list(_CODECS)
    return next(
        (
            name
            for name in candidates
            if content.decode(name, "replace").removeprefix("\ufeff") == text
        ),
        None,
    )


def _decimal_mark(extension: Extension, decimal: str | None) -> str:
    """The mark that the old numbers have. Without any, semicolons are the sign of a comma."""
    table = extension.old.table
    if decimal is not None:
        return "," if decimal == "comma" else "."
    for column in table.columns:
        if column.numbers is not None:
            for run in np.flatnonzero(column.numbers % 1 > 0)[:1]:
                return "," if re.search(r",[^.]*$", str(column.cells[run])) else "."
    return "," if table.delimiter == ";" else "."


def _new_lines(extension: Extension, mark: str) -> list[tuple[str, ...]]:
    """The text of each new run's cells, with empty ones for the results."""

    def text(value: Any) -> str:
        if isinstance(value, str):
            return f"'{value}" if looks_like_formula(value) else value
        return str(value).replace(".", mark)

    new = extension.table
    columns = [
        list(map(text, new.columns[heading].tolist()))
        if heading in new.columns
        else [""] * new.runs
        for heading in extension.old.headings.values()
    ]
    return list(zip(*columns, strict=True))


def _joined(cells: tuple[str, ...], delimiter: str) -> str:
    """A line of cells. Between spaces an empty cell needs quotes, and so does a leading #."""
    line = io.StringIO()
    risky = cells[0].startswith("#") or (delimiter == " " and "" in cells)
    quoting: Any = csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
    csv.writer(line, delimiter=delimiter, quoting=quoting).writerow(cells)
    return line.getvalue().removesuffix("\r\n")
