"""Factor tables that go by position: SALib's rows, and names over rows of numbers."""

import re

from olhdb.errors import OlhdbError
from olhdb.reading.entries import CHECK_ADVICE, FORMATS_READ, Entry, check_count
from olhdb.reading.grid import Grid, NothingFound, Row, UnsavedFormula, as_text
from olhdb.reading.numbers import is_number
from olhdb.reading.words import flag, is_keyword, role

SALIB_FIELDS = ("name", "low", "high", "group", "distribution")
HEADER_ADVICE = "put a header such as name,low,high above the factors"


class LayoutNeeded(OlhdbError):
    """No headings settle what a table means. `layouts` says what each would make of it."""

    def __init__(self, problem: str, layouts: dict[str, str], other_advice: str) -> None:
        super().__init__(problem)
        self.layouts, self.other_advice = layouts, other_advice


def by_position(grid: Grid, layout: str | None) -> list[Entry]:
    """The entries of a table without headings."""
    for cell in (cell for row in grid.rows for cell in row.cells):
        if isinstance(cell, UnsavedFormula):
            raise NothingFound(f"{grid.name}: {cell.advice}")
    if is_correlation_matrix(grid):
        raise NothingFound(f"{grid.name} is a correlation matrix, and has no ranges")
    for start, row in enumerate(grid.rows):
        if layout not in ("doepy", "nps") and _is_factor(row, layout):
            return _salib(grid, start, layout)
        if layout not in ("rows", "salib") and _is_numbers(row) and start:
            names = grid.rows[start - 1]
            if len(row.cells) > 1 or all(len(below.cells) == 1 for below in grid.rows[start:]):
                grid.note_skipped(grid.rows[: start - 1])
                return _names_over_numbers(grid, names, grid.rows[start:], layout)
    if len(grid.rows) > 3 and all(map(_is_numbers, grid.rows)):
        raise NothingFound(f"{grid.name} holds numbers and no names; {CHECK_ADVICE}")
    _suggest_header(grid)
    near_miss = next((row for row in grid.rows if _is_broken_factor(row)), None)
    if near_miss and layout not in ("doepy", "nps"):
        raise NothingFound(
            f"{grid.where(near_miss.line)}, factor {near_miss.cells[0]!r}: "
            f"a name must be followed by two numbers ({near_miss})"
        )
    raise NothingFound(f"{grid.name}: no factors found; {HEADER_ADVICE}; {FORMATS_READ}")


def is_correlation_matrix(grid: Grid) -> bool:
    """Whether the rows of numbers form a square or a triangle, with ones down its diagonal."""
    rows = [row for row in grid.rows if any(map(is_number, row.cells))]
    above = [row for row in grid.rows if rows and row.line < rows[0].line]
    if len(rows) < 2 or not above:
        return False
    side = 0 if is_number(rows[0].cell(0)) else 1
    names = [cell for cell in above[-1].cells if cell != ""][-len(rows) :]
    if len(names) < len(rows) or (side and names != [row.cell(0) for row in rows]):
        return False
    return all(
        flag(row.cell(side + k)) is True
        and len(row.cells) <= side + len(rows)
        and all(
            re.fullmatch(r"-?(0?([.,]\d+)?|1([.,]0*)?|.*e-\d+)", as_text(x))
            for x in row.cells[side:]
        )
        for k, row in enumerate(rows)
    )


def _suggest_header(grid: Grid) -> None:
    """Refuse lines such as `gap UNIFORM 1 2`, and spell out the header that they lack."""
    for row in grid.rows:
        if is_keyword(row.cell(1)) and is_number(row.cell(2)) and is_number(row.cell(3)):
            header = (grid.delimiter or ", ").join(("name", "distribution", "low", "high"))
            raise NothingFound(
                f"{grid.where(row.line)} ({row}): the file does not say what its fields are; "
                f"put the header `{header}` above the factors, if that is what they are"
            )


def _is_factor(row: Row, layout: str | None) -> bool:
    """Whether a row is a name and two numbers. Only a stated layout allows a number as name."""
    named = layout is not None or not is_number(row.cell(0))
    return named and is_number(row.cell(1)) and is_number(row.cell(2))


def _is_broken_factor(row: Row) -> bool:
    """Whether a row looks like a factor with a mistake in its bounds."""
    bounds = row.cells[1:3]
    spelled = any(as_text(cell).lower().lstrip("+-") in ("nan", "inf") for cell in bounds)
    return not is_number(row.cell(0)) and (spelled or any(map(is_number, bounds)))


def _is_numbers(row: Row) -> bool:
    """Whether a row starts with a number, and is at least half numbers."""
    return is_number(row.cell(0)) and 2 * sum(map(is_number, row.cells)) >= len(row.cells)


def _salib(grid: Grid, start: int, layout: str | None) -> list[Entry]:
    """Read SALib's rows, of which the first is `grid.rows[start]`."""
    above, rows = grid.rows[:start], grid.rows[start:]
    first = rows[0]
    counts_columns = [as_text(cell) for cell in first.cells[1:]] == ["0", "1"]
    if counts_columns and (first.cells[0] == "" or role(first.cells[0]) == "name"):
        above, rows = [*above, first], rows[1:]  # the header that pandas gives unnamed columns
    else:
        _require_title(grid, above, first, layout)
    if not rows:
        raise NothingFound(f"{grid.where(first.line)}: there are no factors under the header")
    if layout is None and len(rows) > 3 and all(len(row.cells) > 5 for row in rows):
        raise NothingFound(f"{grid.name}: no factors found; {HEADER_ADVICE}; {CHECK_ADVICE}")
    grid.note_skipped(above)
    for row in rows:
        _require_salib_fields(grid, row, layout)
    if any(row.cell(3) != "" for row in rows):
        grid.notes.append("the fourth field is SALib's group, which changes nothing here")
    return [
        Entry.without_headings(
            row.line, dict(zip(SALIB_FIELDS, row.cells, strict=False)), salib=True
        )
        for row in rows
    ]


def _require_title(grid: Grid, above: list[Row], first: Row, layout: str | None) -> None:
    """Refuse to skip what may be a mistyped factor, or a header that gives other meanings."""
    spaced, apart = grid.delimiter == " ", first.after_gap
    for row in reversed(above):
        like_first = len(row.cells) == len(first.cells)
        ends_in_bounds = len(row.cells) > 2 and all(map(is_number, row.cells[-2:]))
        if ends_in_bounds or (_is_broken_factor(row) and (like_first or not apart)):
            raise OlhdbError(
                f"{grid.where(row.line)}, factor {row.cells[0]!r}: a name must be followed by two "
                f"numbers ({row}); put quotes around a name with spaces, or # before a title"
            )
        apart = apart or row.after_gap
    if not above or layout is not None:
        return
    last = above[-1]
    may_be_title = spaced or first.after_gap
    if len(last.cells) == len(first.cells) or (len(last.cells) > 2 and not may_be_title):
        raise LayoutNeeded(
            f"{grid.where(last.line)}: the header ({last}) does not say which columns are name, "
            "low and high",
            {"salib": "if they come in that order"},
            "use those words for the columns, or for the rows if each column is a factor; "
            + CHECK_ADVICE,
        )


def _require_salib_fields(grid: Grid, row: Row, layout: str | None) -> None:
    """Refuse a row that has more, or other, fields than SALib's."""
    where, fourth = f"{grid.where(row.line)}, factor {as_text(row.cells[0])!r}", row.cell(3)
    if len(row.cells) > len(SALIB_FIELDS):
        raise OlhdbError(f"{where}: too many fields for a file with no header; {HEADER_ADVICE}")
    is_flag = as_text(fourth).casefold() in ("true", "false", "yes", "no")
    if layout != "salib" and (is_number(fourth) or is_keyword(fourth) or is_flag):
        raise LayoutNeeded(
            f"{where}: the fourth field, {as_text(fourth)!r}, could be a setting or SALib's group",
            {"salib": "for a group"},
            "for a setting, put a header such as name,low,high,scale above the factors",
        )


def _names_over_numbers(grid: Grid, names: Row, rows: list[Row], layout: str | None) -> list[Entry]:
    """Read a row of names over a row of lows and a row of highs, or over levels."""
    if _is_numbers(names) and all(map(is_number, names.cells)):
        raise NothingFound(f"{grid.name} holds numbers and no names; {CHECK_ADVICE}")
    if len(rows) == 1:
        raise NothingFound(f"{grid.where(rows[0].line)}: the names need a row of lows and of highs")
    if len(rows) > 3 and layout != "doepy":
        raise LayoutNeeded(
            f"{grid.name} has names over {len(rows):,} rows of numbers, like a finished design",
            {"doepy": "if the rows are each factor's levels"},
            CHECK_ADVICE,
        )
    if len(rows) == 3 and layout is None:
        raise LayoutNeeded(
            f"{grid.name} has names over three rows, which can mean two things",
            {"nps": "for low, high and decimals", "doepy": "for low, middle and high"},
            "labels such as low and high before the rows settle it too",
        )
    if layout == "doepy" and len(rows) > 2:
        grid.notes.append("each factor runs from its first level to its last; the rest are unused")
    width = max(len(row.cells) for row in [names, *rows])
    check_count(width, grid.name)
    if width * len(rows) > 10**7:
        raise NothingFound(f"{grid.name} is too large for a table of levels; {CHECK_ADVICE}")
    entries = []
    for column in range(width):
        cells = [row.cell(column) for row in rows]
        if layout == "doepy":
            levels = [cell for cell in cells if cell != ""]
            cells = levels[:1] + levels[1:][-1:]
        given = dict(zip(("low", "high", "decimals"), cells, strict=False))
        entry = Entry.without_headings(names.line, {"name": names.cell(column), **given})
        if entry.fields:
            entries.append(entry)
    return entries
