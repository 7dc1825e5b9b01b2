"""A design as it was read, whatever its format: columns of numbers, and columns of labels."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import OlhdbError
from olhdb.levels import Floats
from olhdb.reading.grid import Cell, UnsavedFormula
from olhdb.reading.numbers import Numbers, is_number
from olhdb.reading.words import TOTALS, word

# An accountant's negatives and percentages: no labels, though they are not read as numbers either.
_FORMATTED_NUMBER = re.compile(r"\(\d*[.,]\d+\)|\d[\d.,]*-|[+-]?\d[\d.,]* ?%")
_NO_VALUE = {"", "?", "na", "n/a", "nan", "inf", "none", "null", "missing"}  # as `word` spells them


@dataclass(eq=False)
class Column:
    """One column of a design: a factor, a result, run numbers, labels or nothing.

    `name` is its heading, or "". `cells` are as they were found: text from a text file, where an
    empty cell is "". `numbers` is None for labels, and holds NaN for a cell that is no number.
    `flaw` then describes the first such cell, as the message of an error.
    """

    name: str
    cells: Sequence[Any] | NDArray[Any]
    numbers: Floats | None = None
    flaw: str | None = None
    empty: bool = False


@dataclass
class DesignTable:
    """Every column of a design, in order, and notes on what was assumed or skipped.

    `lines` holds each run's line in a text file or row in a sheet, and is None for other sources.
    A text file has a `delimiter`, and its bytes are the `content` if it was read verbatim.
    """

    source: str
    columns: list[Column]
    has_header: bool
    notes: list[str] = field(default_factory=list)
    lines: NDArray[np.int64] | None = None
    delimiter: str | None = None
    content: bytes | None = None

    @property
    def runs(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


def read_columns(
    named_cells: Sequence[tuple[str, Sequence[Cell] | Floats]],
    where: Callable[[int], str],
    delimiter: str | None = None,
    decimal: str | None = None,
) -> list[Column]:
    """Tell numbers from labels, and read the numbers. `where` names a run for a message."""
    columns = [Column(name, cells) for name, cells in named_cells]
    numeric = [column for column in columns if _holds_numbers(column.cells)]
    texts = (cell for x in numeric if not isinstance(x.cells, np.ndarray) for cell in x.cells)
    read = cache(Numbers(texts, delimiter, decimal).read)
    for place, column in enumerate(columns, start=1):
        cells = column.cells
        if column in numeric:
            column.numbers, run, problem = _numbers(cells, read)
            if problem:
                name = repr(column.name) if column.name else f"column {place}"
                column.flaw = f"{where(run)}: {name} {problem}"
        elif isinstance(cells, np.ndarray) or not any(cells):
            column.empty = True
        elif word(cells[-1]) in TOTALS and cells[-1] not in cells[:-1]:
            raise OlhdbError(f"{where(len(cells) - 1)}: delete this row of totals")
    return columns


def means_no_value(text: str) -> bool:
    """Whether a cell's text stands for a missing number, as n/a and #REF! do."""
    return word(text) in _NO_VALUE or text.startswith("#")


def _holds_numbers(cells: Sequence[Cell] | NDArray[Any]) -> bool:
    """Whether a column is meant to hold numbers, though some of its cells may not."""
    if isinstance(cells, np.ndarray):
        return not np.isnan(cells).all()
    counts = Counter(cells)
    texts = [str(cell) for cell in counts if not is_number(cell)]
    if any(isinstance(cell, UnsavedFormula) for cell in counts):
        return True
    if texts and min(counts.values()) > 1 and not any(map(means_no_value, texts)):
        return False  # categories such as 1, 2 and many
    numbers = len(cells) - sum(
        counts[text] for text in texts if not _FORMATTED_NUMBER.fullmatch(text)
    )
    return numbers > 1 or 2 * numbers >= len(cells) > 0


def _numbers(
    cells: Sequence[Cell] | NDArray[Any], read: Callable[[Cell], float]
) -> tuple[Floats, int, str]:
    """A column's numbers, the first run that has none, and what is wrong with that cell."""

    def number(cell: Cell) -> float:
        try:
            return read(cell) if isinstance(cell, str) else cell
        except OlhdbError:
            return math.nan

    numbers = np.array(cells if isinstance(cells, np.ndarray) else list(map(number, cells)), float)
    bad = ~np.isfinite(numbers)
    if not bad.any():
        return numbers, 0, ""
    numbers[bad], run = np.nan, int(bad.argmax())
    cell = cells[run]
    if isinstance(cell, UnsavedFormula):
        return numbers, run, f"is unknown: {cell.advice}"
    if not isinstance(cell, str):
        return numbers, run, "is empty" if math.isnan(cell) else "is infinite"
    try:
        read(cell)
    except OlhdbError as error:
        return numbers, run, str(error)
    return numbers, run, f"is {cell!r}, which is too large"
