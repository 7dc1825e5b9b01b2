"""A file's content as rows of cleaned cells, whatever its format."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from olhdb.errors import OlhdbError

Cell = str | float  # a workbook's numbers stay numbers; an empty cell is ""

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u2060\ufeff]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!)")
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@])")


class NothingFound(OlhdbError):
    """A sheet holds nothing of the kind that is wanted; another sheet may."""


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.05 where the user sees 5%."""


class TextInPercentFormat(str):
    """A number stored as text in a cell formatted as a percentage: "0.05" may be 5% or 0.05%."""


class UnsavedFormula(str):
    """A workbook's formula that was never calculated. The text is like "=D2", after its cell."""

    @property
    def advice(self) -> str:
        return (
            f"cell {self[1:]} holds a formula with no saved value; open the workbook in a "
            "spreadsheet program, let it calculate, and save it"
        )


@dataclass(frozen=True)
class Row:
    """The cells of one line of a file, up to the last that is filled.

    `line` counts from 1, as an editor or a spreadsheet does. `after_gap` says whether a blank line
    comes just before.
    """

    line: int
    cells: tuple[Cell, ...]
    after_gap: bool = False

    def cell(self, column: int) -> Cell:
        """The cell in a column, counted from 0, or "" beyond the row's ends."""
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def __str__(self) -> str:
        text = " ".join(as_text(cell) for cell in self.cells if cell != "")
        return text if len(text) <= 50 else f"{text[:47]}..."


@dataclass
class Grid:
    """The rows of a text file or of one sheet of a workbook.

    `delimiter` is None for a workbook. `comments` are the lines switched off by #. `notes` collect
    what was assumed or left out, to be told to the user.
    """

    source: str
    delimiter: str | None = None
    sheet: str | None = None
    rows: list[Row] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    merged_rows: set[int] = field(default_factory=set)  # the lines that have merged cells

    @property
    def name(self) -> str:
        """The file and the sheet, for a message."""
        return self.source if self.sheet is None else f"{self.source}, sheet {self.sheet!r}"

    def where(self, line: int) -> str:
        """The file, the sheet and a line of it, for a message."""
        return f"{self.name}, {self.place(line)}"

    def place(self, line: int) -> str:
        """A line as its user calls it: "line 3" in text, and "row 3" in a workbook."""
        return f"{'line' if self.sheet is None else 'row'} {line}"

    def default_names(self, count: int) -> list[str]:
        """Name factors x1, x2, ... where the file does not, and tell the user."""
        names = [f"x{k + 1}" for k in range(count)]
        self.notes.append(f"the file names no factors, so they are {quoted(names, 3)}")
        return names

    def note_skipped(self, rows: Iterable[Row]) -> None:
        """Tell the user that these rows were left out."""
        skipped = [f"{self.place(row.line)} ({row})" for row in rows]
        if skipped:
            self.notes.append(f"skipped {listed(skipped)}")


def make_rows(lines: Iterable[tuple[int, list[Cell]]]) -> list[Row]:
    """Make rows of numbered lines, dropping blank lines and empty columns at the left."""
    kept, after_gap = [], False
    for line, cells in lines:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((line, cells, after_gap))
        after_gap = not cells
    margin = min(
        (next(k for k, x in enumerate(cells) if x != "") for _, cells, _ in kept), default=0
    )
    return [Row(line, tuple(cells[margin:]), after_gap) for line, cells, after_gap in kept]


def clean(text: str) -> str:
    """Remove stray spaces, control codes, and the apostrophe that guards against a formula."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        text = re.sub(r"\s*[^\S \u3000]\s*", " ", text)
    text = text.strip()
    return _FORMULA_GUARD.sub("", text) if text.startswith("'") else text


def as_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it, so that the number 3.0 is "3"."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_comment(text: str) -> bool:
    """Whether text starts with #, and is neither an error nor a name like `# of pumps`."""
    return text.startswith("#") and not (_SPREADSHEET_ERROR.match(text) or text.startswith("# of "))


def is_spreadsheet_error(cell: object) -> bool:
    """Whether a cell shows an error such as #REF! in place of a value."""
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def listed(items: list[str], most: int = 6) -> str:
    """Join the first few items with commas, and count the rest."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def quoted(names: Iterable[str], most: int = 12) -> str:
    """List names in quotation marks, each once."""
    return listed([repr(name) for name in dict.fromkeys(names)], most)
