"""Factor tables that label their fields: along a header row, or down a column as NPS does."""

from collections.abc import Iterable

from olhdb.errors import OlhdbError
from olhdb.reading.entries import Entry
from olhdb.reading.grid import Cell, Grid, NothingFound, Row, as_text, listed
from olhdb.reading.numbers import is_number
from olhdb.reading.words import is_header, role, word

SEARCHED = 100  # rows in which the labels must come
LABEL_COLUMNS = 3


def under_header(grid: Grid, salib: bool) -> list[Entry] | None:
    """A row a factor, or None if there is no header."""
    header = _find_header(grid)
    if header is None:
        return None
    columns = _roles(enumerate(header.cells), grid.where(header.line))
    if "name" not in columns:
        if 0 in columns.values():
            raise OlhdbError(f"{grid.where(header.line)}: no column is headed name")
        columns["name"] = 0
        grid.notes.append("no column is headed name, so the names come from the first")
    if not columns.keys() & {"values", "distribution", "mean"}:
        for bound in {"low", "high"} - columns.keys():
            raise OlhdbError(f"{grid.where(header.line)}: no column is headed {bound} ({header})")

    grid.note_skipped(row for row in grid.rows if row.line < header.line)
    unused = [cell for k, cell in enumerate(header.cells) if k not in columns.values()]
    if ignored := [repr(as_text(cell)) for cell in unused if cell != ""]:
        grid.notes.append(f"ignored the column{'s' * (len(ignored) > 1)} {listed(ignored, 12)}")

    entries, skipped = [], []
    end = _footnotes_start(grid, header, columns)
    for row in grid.rows:
        if row.line <= header.line:
            continue
        cells = {name: row.cell(column) for name, column in columns.items()}
        if row.cells == header.cells or row.line >= end or _is_remark(cells):
            skipped.append(row)
        else:
            _refuse_overflow(grid, row, header, columns)
            entries.append(Entry.of(row.line, cells, salib))
    grid.note_skipped(skipped)
    if not entries:
        raise NothingFound(f"{grid.where(header.line)}: there are no factors under the header")
    return entries


def beside_labels(grid: Grid) -> list[Entry] | None:
    """A column a factor, or None if no column holds the labels."""
    rows = grid.rows[:SEARCHED]
    for side in range(LABEL_COLUMNS):
        labels = [row.cell(side) for row in rows]
        if not {"low", "high"} <= set(map(role, labels)):
            continue
        places = _roles(enumerate(labels), grid.name)
        if "name" not in places:
            above = min(places.values()) - 1
            if above < 0 or any(map(is_number, rows[above].cells)):
                continue  # factors that happen to be named low and high
            places["name"] = above
        names, entries, unnamed = rows[places["name"]], [], 0
        for column in range(side + 1, max(len(rows[k].cells) for k in places.values())):
            cells = {name: rows[k].cell(column) for name, k in places.items()}
            if cells["name"] != "":
                entries.append(Entry.of(names.line, cells))
            else:
                unnamed += cells["low"] != "" or cells["high"] != ""
        if not any(entry.cells.keys() - {"name"} for entry in entries):
            raise NothingFound(f"{grid.name}: no column has a factor name and its levels")
        if unnamed:
            grid.notes.append(f"columns with levels but no name, left out: {unnamed}")
        return entries
    return None


def _find_header(grid: Grid) -> Row | None:
    """The fullest header among the rows above the numbers; a title may use the same words."""
    found = []
    for row in grid.rows[:SEARCHED]:
        if is_header(row.cells):
            found.append(row)
        elif found and any(map(is_number, row.cells)):
            break
    if not found and grid.rows:  # a header may be written as a comment, just above the factors
        above = [row for row in grid.comments if row.line < grid.rows[0].line]
        return next((row for row in above[::-1] if _fits(row, grid.rows[0])), None)
    return max(found, key=lambda row: len(set(map(role, row.cells)) - {None}), default=None)


def _fits(comment: Row, first: Row) -> bool:
    bounds = [k for k, cell in enumerate(comment.cells) if role(cell) in ("low", "high")]
    # SALib's own files are read by position, whatever their comments say.
    in_salib_order = bounds == [1, 2] and role(comment.cell(3)) is None
    numeric = len(bounds) == 2 and all(is_number(first.cell(k)) for k in bounds)
    return role(comment.cell(0)) == "name" and numeric and not in_salib_order


def _roles(labels: Iterable[tuple[int, Cell]], where: str) -> dict[str, int]:
    """The place of each role among the labels."""
    found: dict[str, list[tuple[int, Cell]]] = {}
    for place, label in labels:
        if meaning := role(label):
            found.setdefault(meaning, []).append((place, label))
    places = {}
    for meaning, rivals in found.items():
        if meaning == "name":  # beside `name`, `factor` is a letter or a number
            rivals = [rival for rival in rivals if word(rival[1]).endswith("name")] or rivals
        if len(rivals) > 1:
            raise OlhdbError(
                f"{where}: {rivals[0][1]!r} and {rivals[1][1]!r} both mean {meaning}; rename one"
            )
        places[meaning] = rivals[0][0]
    return places


def _footnotes_start(grid: Grid, header: Row, columns: dict[str, int]) -> int:
    """The line of a sentence that stands apart below the table, else one past the end."""
    start = grid.rows[-1].line + 1
    for row in reversed(grid.rows):
        has_values = row.cell(columns.get("values", -1)) != ""
        if row.line <= header.line or has_values or any(map(is_number, row.cells)):
            break
        first = as_text(row.cells[0])
        if row.after_gap and (":" in first or first.endswith(".") or word(first) == "notes"):
            start = row.line
    return start


def _is_remark(cells: dict[str, Cell]) -> bool:
    """A row of units or a note at the side: it has no name, no number and no values."""
    return cells["name"] == "" == cells.get("values", "") and not any(
        map(is_number, cells.values())
    )


def _refuse_overflow(grid: Grid, row: Row, header: Row, columns: dict[str, int]) -> None:
    """Surplus fields mean that an unquoted delimiter has split a cell and shifted the rest."""
    last = len(header.cells) - 1
    surplus = row.cells[last + 1 :]
    if grid.delimiter not in (",", " ", ";") or not surplus:
        return
    if last in (columns.get("low"), columns.get("high")):
        harmless = not any(map(is_number, surplus))
    else:  # free text in a last column that is not read
        harmless = last not in columns.values() and not is_number(row.cell(last))
    if not harmless:
        raise OlhdbError(
            f"{grid.where(row.line)} ({row}): {len(row.cells)} fields under a header of "
            f"{last + 1}; put quotes around whatever contains {grid.delimiter!r}"
        )
