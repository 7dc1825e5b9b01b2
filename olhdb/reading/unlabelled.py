"""Factor tables that go by position: SALib's rows, and names over rows of numbers."""

from olhdb.errors import OlhdbError
from olhdb.reading.entries import Entry
from olhdb.reading.grid import Grid, NothingFound, Row, as_text
from olhdb.reading.numbers import is_number
from olhdb.reading.words import is_keyword, role

SALIB_FIELDS = ("name", "low", "high", "group", "distribution")
HEADER_ADVICE = "put a header such as name,low,high above the factors"
CHECK_ADVICE = "to measure a finished design, use `olhdb check`"


def by_position(grid: Grid, layout: str | None) -> list[Entry]:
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
    near_miss = next((row for row in grid.rows if _is_broken_factor(row)), None)
    if near_miss and layout not in ("doepy", "nps"):
        raise NothingFound(
            f"{grid.where(near_miss.line)}, factor {near_miss.cells[0]!r}: "
            f"a name must be followed by two numbers ({near_miss})"
        )
    raise NothingFound(f"{grid.name}: no factors found; {HEADER_ADVICE}")


def _is_factor(row: Row, layout: str | None) -> bool:
    named = layout is not None or not is_number(row.cell(0))
    return named and is_number(row.cell(1)) and is_number(row.cell(2))


def _is_broken_factor(row: Row) -> bool:
    bounds = row.cells[1:3]
    spelled = any(as_text(cell).lower().lstrip("+-") in ("nan", "inf") for cell in bounds)
    return not is_number(row.cell(0)) and (spelled or any(map(is_number, bounds)))


def _is_numbers(row: Row) -> bool:
    return is_number(row.cell(0)) and 2 * sum(map(is_number, row.cells)) >= len(row.cells)


def _salib(grid: Grid, start: int, layout: str | None) -> list[Entry]:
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
        Entry.of(row.line, dict(zip(SALIB_FIELDS, row.cells, strict=False)), True) for row in rows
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
        raise NothingFound(
            f"{grid.where(last.line)}: the header ({last}) does not say which columns are name, "
            f"low and high; rename them, or give --layout salib if they come in that order; "
            f"{CHECK_ADVICE}"
        )


def _require_salib_fields(grid: Grid, row: Row, layout: str | None) -> None:
    where, fourth = f"{grid.where(row.line)}, factor {as_text(row.cells[0])!r}", row.cell(3)
    if len(row.cells) > len(SALIB_FIELDS):
        raise OlhdbError(f"{where}: too many fields for a file with no header; {HEADER_ADVICE}")
    if layout != "salib" and (is_number(fourth) or is_keyword(fourth)):
        raise OlhdbError(
            f"{where}: the fourth field, {as_text(fourth)!r}, could be a setting or SALib's group; "
            f"{HEADER_ADVICE}, or give --layout salib for a group"
        )


def _names_over_numbers(grid: Grid, names: Row, rows: list[Row], layout: str | None) -> list[Entry]:
    if _is_numbers(names) and all(map(is_number, names.cells)):
        raise NothingFound(f"{grid.name} holds numbers and no names; {CHECK_ADVICE}")
    if len(rows) == 1:
        raise NothingFound(f"{grid.where(rows[0].line)}: the names need a row of lows and of highs")
    if len(rows) > 3 and layout != "doepy":
        raise NothingFound(
            f"{grid.name} has names over {len(rows):,} rows of numbers, like a finished design; "
            f"{CHECK_ADVICE}; if the rows are each factor's levels, give --layout doepy"
        )
    if len(rows) == 3 and layout is None:
        raise OlhdbError(
            f"{grid.name} has names over three rows, which can mean two things; give "
            "--layout nps for low, high and decimals, or --layout doepy for low, middle and high"
        )
    entries = []
    for column in range(max(len(row.cells) for row in [names, *rows])):
        cells = [row.cell(column) for row in rows]
        if layout == "doepy":
            levels = [cell for cell in cells if cell != ""]
            cells = levels[:1] + levels[1:][-1:]
        given = dict(zip(("low", "high", "decimals"), cells, strict=False))
        entry = Entry.of(names.line, {"name": names.cell(column), **given})
        if entry.cells:
            entries.append(entry)
    return entries
