"""A design in a text file. A long one is read at the speed of NumPy.

The general reader looks at every cell in Python. For a long file it first reads the head, which
shows what each column holds. NumPy then reads the blocks of lines that are plain: they have the
same columns, and numbers with nothing but the file's decimal mark. All other lines go to the
general reader, so the result and the messages are those that it would have given alone.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import OlhdbError
from olhdb.reading.delimited import split_text
from olhdb.reading.design_grid import from_grid
from olhdb.reading.design_table import DesignTable
from olhdb.reading.grid import clean
from olhdb.reading.numbers import Numbers, is_number

HEAD_LINES = 80  # not counting comments and blank lines
BLOCK_CHARACTERS = 100_000
TAIL_CHARACTERS = 1000  # left to the general reader, which knows a row of totals

_SWAP_MARKS = str.maketrans(",.", ".,")


@dataclass
class _Layout:
    """How the plain lines of one file are written."""

    delimiter: str
    mark: str  # the decimal mark, or "" where the head does not settle it
    numeric: list[bool]  # for each column, whether it holds numbers

    def read(self, block: str) -> list[NDArray[Any]] | None:
        """The columns of a block of lines, or None if the block is not plain."""
        unsure = "#`" if self.mark else "#`."
        if block.isspace() or any(sign in block for sign in unsure):
            return None
        lines = self._with_decimal_points(block).split("\n")[:-1]
        if self.numeric[-1]:  # some programs end every line with empty cells
            lines = [line.rstrip(self.delimiter) for line in lines]
        try:
            records = np.loadtxt(
                lines,
                dtype=[("", float if numeric else object) for numeric in self.numeric],
                delimiter=None if self.delimiter == " " else self.delimiter,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        except (TypeError, ValueError):
            return None
        columns = [records[name] for name in records.dtype.names or ()]
        for column, numeric in zip(columns, self.numeric, strict=True):
            if not (np.isfinite(column).all() if numeric else self._clean_labels(column)):
                return None
        return columns if len(records) == len(lines) else None

    def _with_decimal_points(self, text: str) -> str:
        """Exchange commas and points if need be. Done twice, this changes nothing."""
        return text.translate(_SWAP_MARKS) if self.mark == "," else text

    def _clean_labels(self, column: NDArray[Any]) -> bool:
        """Clean a column of labels in place, and say whether they are all plain text."""
        cleaned = {label: clean(self._with_decimal_points(label)) for label in set(column)}
        column[:] = list(map(cleaned.get, column))
        return not any(is_number(label) or '"' in label for label in cleaned.values())


def from_text(
    text: str, source: str, decimal: str | None, header: bool | None, verbatim: bool
) -> DesignTable:
    """Read delimited text. Unless `verbatim`, the cells of a long file's numbers are floats."""
    quick = None if verbatim else _read_quickly(text, source, decimal, header)
    return quick or from_grid(split_text(text, source), decimal, header)


def _read_quickly(
    text: str, source: str, decimal: str | None, header: bool | None
) -> DesignTable | None:
    """The design, or None if the file is short or does not go on as its head does."""
    for line_end in ("\r\r\n", "\r\n", "\r") if "\r" in text else ():
        text = text.replace(line_end, "\n")
    head = re.match(rf"(?:(?:#.*+\n|\n)*+.*+\n){{{HEAD_LINES}}}", text)
    if head is None:
        return None
    try:
        grid = split_text(head[0], source)
        layout = _layout(from_grid(grid, decimal, header), grid.delimiter or ",", decimal)
    except OlhdbError:
        return None

    # In what the general reader gets, one blank line stands for each plain block.
    rest, plain_blocks, plain_lines = [head[0]], [], []
    line = head[0].count("\n") + 1
    rest_lines = list(range(1, line))
    tail = max(head.end(), text.rfind("\n", 0, -TAIL_CHARACTERS) + 1)
    for block in _blocks(text, head.end(), tail):
        count = block.count("\n")
        columns = layout.read(block)
        if columns is not None:
            plain_blocks.append(columns)
            plain_lines.append(np.arange(line, line + count))
        elif '"' in block and any(part.count('"') % 2 for part in block.split("\n")):
            return None  # a quoted cell goes on over lines, perhaps into the next block
        rest.append(block if columns is None else "\n")
        rest_lines += range(line, line + count) if columns is None else [line]
        line += count
    if text.count('"', tail) % 2:
        return None
    rest_lines += range(line, line + text.count("\n", tail) + 1)
    grid = split_text("".join(rest) + text[tail:], source)
    grid.rows = [replace(row, line=rest_lines[row.line - 1]) for row in grid.rows]
    table = from_grid(grid, decimal, header)
    if [column.numbers is not None for column in table.columns] != layout.numeric:
        return None
    _insert_runs(table, plain_blocks, plain_lines)
    return table


def _layout(head: DesignTable, delimiter: str, decimal: str | None) -> _Layout:
    """The layout that the first runs of a file show."""
    numeric = [column.numbers is not None for column in head.columns]
    cells = (cell for x in head.columns if x.numbers is not None for cell in x.cells)
    numbers = Numbers(cells, delimiter, decimal)
    for mark in ".,".replace(delimiter, ""):
        try:
            if numbers.read(f"1{mark}250") == 1.25:
                return _Layout(delimiter, mark, numeric)
        except OlhdbError:
            continue
    return _Layout(delimiter, "", numeric)


def _blocks(text: str, start: int, stop: int) -> Iterator[str]:
    """The whole lines from `start` to `stop`, some at a time."""
    while start < stop:
        end = text.find("\n", start + BLOCK_CHARACTERS, stop) + 1 or stop
        yield text[start:end]
        start = end


def _insert_runs(
    table: DesignTable, blocks: list[list[NDArray[Any]]], lines: list[NDArray[Any]]
) -> None:
    """Put the runs that NumPy read among those of the table, in the order of their lines."""
    all_lines = np.concatenate([np.asarray(table.lines), *lines])
    order = np.argsort(all_lines, kind="stable")
    table.lines = all_lines[order]
    for k, column in enumerate(table.columns):
        known = np.array(column.cells, dtype=object) if column.numbers is None else column.numbers
        column.cells = np.concatenate([known, *(block[k] for block in blocks)])[order]
        if column.numbers is None:
            column.empty = not any(column.cells)
        else:
            column.numbers = column.cells
