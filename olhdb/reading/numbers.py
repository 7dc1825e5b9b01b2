"""Numbers as people type them. What could be two different numbers is refused."""

import re
from collections.abc import Iterable

from olhdb.errors import OlhdbError
from olhdb.reading.grid import Cell

MARKS = {"point": ".", "comma": ","}

_TYPOGRAPHY = str.maketrans(
    {chr(0xFF00 + code - 0x20): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
)
_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+(?:(?P<mark>[.,])[0-9]*)?|(?P<lead>[.,])[0-9]+){_EXPONENT}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[., '])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]*)?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}")


def is_number(cell: object) -> bool:
    """Whether a cell is a number in any country's spelling."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    text = _plain(cell)
    return not text.endswith(",") and bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


class Numbers:
    """Reads the numbers of one file, with one choice of decimal mark.

    1,234 can be two different numbers. The user's `decimal` decides which; failing that, the other
    numbers among `cells` do, since 0,5 can only have a decimal comma.
    """

    def __init__(self, cells: Iterable[Cell], delimiter: str | None, decimal: str | None) -> None:
        self._stated = MARKS[decimal] if decimal else None
        self._delimiter = delimiter
        self._decimal_marks: set[str] = set()
        self._group_marks: set[str] = set()
        for text in {_plain(cell) for cell in set(cells) if isinstance(cell, str)}:
            if not _EITHER.fullmatch(text) and (marks := _marks(text)):
                self._decimal_marks.update(marks[0])
                self._group_marks.update(marks[1])

    def read(self, cell: Cell) -> float:
        """The number in a cell; an int if it is whole and is written so."""
        if not isinstance(cell, str):
            return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
        text = _plain(cell)
        if either := _EITHER.fullmatch(text):
            mark = either["mark"]
            marks: tuple[str, str] | None = (
                (mark, "") if self._is_decimal(text, mark) else ("", mark)
            )
        else:
            marks = _marks(text)
        if marks is None:
            raise OlhdbError(f"is {cell!r}, not a number{_advice(text)}" if text else "is empty")
        mark, group = marks
        if self._stated and (mark not in ("", self._stated) or group == self._stated):
            raise OlhdbError(f"is {cell!r}, which does not agree with --decimal")
        text = text.replace(group, "").replace(",", ".").lower().replace("d", "e")
        return int(text) if len(text) < 16 and text.lstrip("+-").isdigit() else float(text)

    def _is_decimal(self, text: str, mark: str) -> bool:
        """Whether the mark in a number like 1,234 or 1.234 is a decimal one."""
        if self._stated:
            return mark == self._stated
        other = "," if mark == "." else "."
        as_decimal, as_group = mark in self._decimal_marks, mark in self._group_marks
        contrary = other in self._decimal_marks
        if as_decimal and not as_group and (not contrary or mark == "."):
            return True
        if not as_decimal and (as_group or (contrary and mark == self._delimiter)):
            return False
        # Semicolons are the sign of a country that writes 1.234 for 1234.
        if mark == "." and not (as_group or contrary or self._delimiter == ";"):
            return True
        small, large = ("point", "comma") if mark == "." else ("comma", "point")
        raise OlhdbError(
            f"is {text!r}, which is {text.replace(',', '.')} with --decimal {small} "
            f"and {text.replace(mark, '')} with --decimal {large}; say which"
        )


def _plain(text: str) -> str:
    """Replace typographic signs, spaces and digits by those of ASCII."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def _marks(text: str) -> tuple[str, str] | None:
    """The decimal mark and the thousands mark of a number, each perhaps ""."""
    if match := _PLAIN.fullmatch(text):
        return match["mark"] or match["lead"] or "", ""
    if match := _GROUPED.fullmatch(text):
        return match["mark"] or "", match["group"]
    return None


def _advice(text: str) -> str:
    """A hint for text that was probably meant as a number, or ""."""
    if text.endswith("%") and is_number(text[:-1].strip()):
        return "; write 5% as 0.05, or as 5 with the unit %"
    if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", text):
        return "; write a negative number with a minus sign before it"
    if re.match(r"\d{4}-\d\d-\d\d|\d+:\d\d:\d\d", text):
        return "; the spreadsheet may have turned it into a date or a time"
    return ""
