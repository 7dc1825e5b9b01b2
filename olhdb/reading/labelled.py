"""Factor tables with headings: along a header row, or down a column as in the NPS workbook."""

from collections.abc import Iterable
from dataclasses import replace

from olhdb.errors import OlhdbError
from olhdb.reading.columns import Column, make_entries
from olhdb.reading.entries import Entry, Options, check_count
from olhdb.reading.grid import Cell, Grid, NothingFound, Row, UnsavedFormula, as_text
from olhdb.reading.notation import is_call, split_range
from olhdb.reading.numbers import is_number
from olhdb.reading.words import (
    BOUNDS,
    EVERYDAY_BOUNDS,
    USUAL_ROLES,
    is_header,
    is_keyword,
    role,
    word,
)

ROWS_SEARCHED = 100  # the headings must come within these
LABEL_COLUMNS = 3  # likewise, where they stand at the side
MOST_HEADINGS = 1000


def labelled_entries(grid: Grid, options: Options) -> list[Entry] | None:
    """The entries of a table with headings, or None if it has none."""
    header = _find_header(grid) if options.layout not in ("doepy", "nps") else None
    may_be_on_its_side = options.layout in (None, "nps")
    side = _find_labels(grid, beside_header=header is not None) if may_be_on_its_side else None
    # Above the rows min and max, `parameter, gap, mu` is no header, whatever mu can mean.
    if header and (side is None or _roles(header, usual_only=True) >= BOUNDS):
        return _under_header(grid, header, options)
    return None if side is None else _beside_labels(grid, side, options)


def _find_header(grid: Grid) -> Row | None:
    """The fullest header among the rows above the numbers; a title may use the same words."""
    found = []
    for k, row in enumerate(grid.rows[:ROWS_SEARCHED]):
        if is_header(row.cells) and _is_borne_out(grid, row, grid.rows[k + 1 : k + ROWS_SEARCHED]):
            found.append(row)
        elif found and any(map(is_number, row.cells)):
            break
    if found:
        header = max(found, key=_fullness)
        return _with_upper_tier(grid, header)
    # A header may be written as a comment, just above the factors.
    above = [row for row in grid.comments if grid.rows and row.line < grid.rows[0].line]
    return next((row for row in above[::-1] if _fits(row, grid.rows[0])), None)


def _fullness(header: Row) -> tuple[bool, bool, int]:
    """Rank a header by whether it has both bounds, in the usual words or any, then by its roles."""
    roles = _roles(header)
    return _roles(header, usual_only=True) >= BOUNDS, roles >= BOUNDS, len(roles)


def _roles(row: Row, usual_only: bool = False) -> set[str]:
    roles = (USUAL_ROLES.get(word(cell)) if usual_only else role(cell) for cell in row.cells)
    return set(filter(None, roles))


def _is_borne_out(grid: Grid, header: Row, below: list[Row]) -> bool:
    """Whether the rows beneath bear out a header, which may be a title or a row of names.

    `Parameter ranges` is made of headings, and so is `factor, start, end` over rows of numbers.
    """
    usual = _roles(header, usual_only=True)
    if usual >= BOUNDS:
        return True
    if not below or all(map(is_number, below[-1].cells)) or sum(map(is_number, header.cells)) > 1:
        return False
    set_apart = grid.delimiter == " " or below[0].after_gap
    too_long = set_apart and len(below[0].cells) > len(header.cells)
    if is_header(usual):
        return not too_long or [word(cell) for cell in header.cells] == ["name", "values"]
    roles = list(map(role, header.cells))
    if any(_spans_bounds(header, k, below) for k in range(len(roles))):
        return grid.delimiter != " "
    return not too_long and any(_gives_range(zip(roles, row.cells, strict=False)) for row in below)


def _gives_range(cells: Iterable[tuple[str | None, Cell]]) -> bool:
    """Whether one factor's cells, each with its role, hold bounds, a list or a distribution."""
    numeric = set()
    for meaning, cell in cells:
        text = as_text(cell)
        if is_number(cell) or isinstance(cell, UnsavedFormula):
            numeric.add(meaning)
        if (
            (meaning == "bounds" and split_range(text))
            or (meaning == "values" and any(mark in text for mark in "|,;"))
            or (meaning == "distribution" and (is_keyword(cell) or is_call(cell)))
        ):
            return True
    return numeric >= BOUNDS


def _with_upper_tier(grid: Grid, header: Row) -> Row:
    """Fill a header's gaps from the row above, where `Factor` and `Range` may be over `Min`."""
    upper = next((row for row in grid.rows if row.line == header.line - 1), None)
    if upper is None or len(_roles(upper)) < 2 or any(map(is_number, upper.cells)):
        return header
    width = max(len(header.cells), len(upper.cells))
    return replace(header, cells=tuple(header.cell(k) or upper.cell(k) for k in range(width)))


def _fits(comment: Row, first: Row) -> bool:
    """Whether a comment is the header of the row `first`."""
    bounds = [k for k, cell in enumerate(comment.cells) if role(cell) in ("low", "high")]
    # SALib's own files are read by position, whatever their comments say.
    in_salib_order = bounds == [1, 2] and role(comment.cell(3)) is None
    numeric = len(bounds) == 2 and all(is_number(first.cell(k)) for k in bounds)
    return role(comment.cell(0)) == "name" and numeric and not in_salib_order


def _under_header(grid: Grid, header: Row, options: Options) -> list[Entry]:
    """Read a table that has a row for each factor."""
    _refuse_unsaved(grid, header.cells)
    if _roles(header).isdisjoint({"values", "distribution", "mean", "bounds"}):
        for bound in sorted(BOUNDS - _roles(header)):
            raise OlhdbError(f"{grid.where(header.line)}: no column is headed {bound} ({header})")
    rows = _factor_rows(grid, header)
    check_count(len(rows), grid.name)
    width = max(len(row.cells) for row in [header, *rows])
    if width > MOST_HEADINGS:
        raise NothingFound(f"{grid.name} has over {MOST_HEADINGS:,} columns, which is the limit")
    columns: list[Column] = []
    for k in range(width):
        heading = as_text(header.cell(k))
        cells = ((j, row.cell(k)) for j, row in enumerate(rows))
        column = Column.of(heading or f"column {k + 1}", cells)
        if not heading and _spans_bounds(header, k - 1, rows):
            columns[-1].role, column.role = "low", "high"
        if heading or column.cells:
            columns.append(column)
    return make_entries(columns, [row.line for row in rows], grid, options)


def _spans_bounds(header: Row, column: int, rows: list[Row]) -> bool:
    """Whether one heading, such as `Range`, stands over two columns of numbers."""
    if role(header.cell(column)) != "bounds" or header.cell(column + 1) != "":
        return False
    if "low" in _roles(header):
        return False
    return any(is_number(row.cell(column)) and is_number(row.cell(column + 1)) for row in rows)


def _factor_rows(grid: Grid, header: Row) -> list[Row]:
    """The rows beneath a header, less those that only repeat it, group factors or remark."""
    places = {
        meaning: k for k, cell in reversed(list(enumerate(header.cells))) if (meaning := role(cell))
    }
    places.setdefault("name", 0)
    end = _footnotes_start(grid, header, places)
    rows, skipped = [], []
    for row in grid.rows:
        is_band = row.line in grid.merged_rows and len(row.cells) - row.cells.count("") == 1
        if row.line == header.line:
            continue
        if (
            not header.line < row.line < end
            or row.cells == header.cells
            or is_band
            or _is_remark(row, places)
        ):
            skipped.append(row)
        else:
            _refuse_overflow(grid, row, header)
            rows.append(row)
    grid.note_skipped(skipped)
    if not rows:
        raise NothingFound(f"{grid.where(header.line)}: there are no factors under the header")
    return rows


def _refuse_unsaved(grid: Grid, headings: tuple[Cell, ...]) -> None:
    for heading in headings:
        if isinstance(heading, UnsavedFormula):
            raise OlhdbError(f"{grid.name}: {heading.advice}")


def _footnotes_start(grid: Grid, header: Row, places: dict[str, int]) -> int:
    """The line of a sentence that stands apart below the table, else one past the end."""
    start = grid.rows[-1].line + 1
    for row in reversed(grid.rows):
        has_range = any(row.cell(places.get(each, -1)) != "" for each in ("values", "bounds"))
        if row.line <= header.line or has_range or any(map(is_number, row.cells)):
            break
        first = as_text(row.cells[0])
        if row.after_gap and (":" in first or first.endswith(".") or word(first) == "notes"):
            start = row.line
    return start


def _is_remark(row: Row, places: dict[str, int]) -> bool:
    """Whether a row holds units or a note at the side: it has no name, number or values."""
    cells = {meaning: row.cell(k) for meaning, k in places.items()}
    numbers = (cells.get(each, "") for each in ("low", "high", "mean", "sd", "mode", "decimals"))
    return cells["name"] == "" == cells.get("values", "") and not any(map(is_number, numbers))


def _refuse_overflow(grid: Grid, row: Row, header: Row) -> None:
    """Surplus fields mean that an unquoted delimiter has split a cell and shifted the rest."""
    last = len(header.cells) - 1
    surplus = row.cells[last + 1 :]
    if grid.delimiter not in (",", " ", ";") or not surplus:
        return
    meaning = role(header.cells[last])
    if meaning in BOUNDS:
        harmless = not any(map(is_number, surplus))
    elif meaning == "bounds":
        harmless = len(surplus) == 1 and _spans_bounds(header, last, [row])
    else:  # free text in a last column that is not read
        is_read = word(header.cells[last]) in USUAL_ROLES or meaning in ("values", "weights")
        harmless = not is_read and not is_number(row.cell(last))
    if not harmless:
        raise OlhdbError(
            f"{grid.where(row.line)} ({row}): {len(row.cells)} fields under a header of "
            f"{last + 1}; put quotes around whatever contains {grid.delimiter!r}"
        )


def _find_labels(grid: Grid, beside_header: bool) -> int | None:
    """The column that labels the rows of a table on its side, or None.

    Where some row could be a header too, rows for low and high must be there, and hold numbers.
    """
    rows = grid.rows[:ROWS_SEARCHED]
    for side in range(LABEL_COLUMNS):
        if not is_header(row.cell(side) for row in rows):
            continue
        bounds = [row for row in rows if role(row.cell(side)) in BOUNDS]
        numeric = [row for row in bounds if any(map(is_number, row.cells[side + 1 :]))]
        if beside_header and len(numeric) < max(len(bounds), 2):
            continue
        names = _names_row(rows, side)
        if _are_labels(rows, side, names) if names else _are_bare_bounds(rows, side):
            return side
    return None


def _are_labels(rows: list[Row], side: int, names: Row) -> bool:
    """Whether a column holds labels, and not the names of factors such as `start` and `end`."""
    if {USUAL_ROLES.get(word(row.cell(side))) for row in rows} >= BOUNDS:
        return True
    labelled = [row for row in rows if row is not names and role(row.cell(side))]
    if any(map(is_number, names.cells)) or any(
        len(row.cells) > len(names.cells) for row in labelled
    ):
        return False
    return any(
        _gives_range((role(row.cell(side)), row.cell(k)) for row in labelled)
        for k in range(side + 1, min(len(names.cells), MOST_HEADINGS))
    )


def _names_row(rows: list[Row], side: int) -> Row | None:
    """The row labelled as names, else a row of words just above the first labelled row."""
    named = [row for row in rows if role(row.cell(side)) == "name"]
    if named:
        return next((row for row in named if word(row.cell(side)).endswith("name")), named[0])
    first = next(k for k, row in enumerate(rows) if role(row.cell(side)))
    above, labelled = rows[first - 1], rows[first]
    if first == 0 or any(map(is_number, above.cells)):
        return None
    if above.cell(side) != "" and len(above.cells) == len(labelled.cells) - 1 > side + 1:
        return replace(above, cells=("", *above.cells))  # R writes nothing above the labels
    return above if len(above.cells) > side + 1 else None


def _are_bare_bounds(rows: list[Row], side: int) -> bool:
    """Whether the file is a row of lows and a row of highs, and not two factors named so."""
    filled = [row for row in rows if any(map(is_number, row.cells))]
    labels = {word(row.cell(side)) for row in filled}
    if len(filled) != 2 or set(map(role, labels)) != BOUNDS:
        return False
    may_be_names = labels == BOUNDS or labels & EVERYDAY_BOUNDS
    return not may_be_names or all(is_number(row.cell(side + 3)) for row in filled)


def _beside_labels(grid: Grid, side: int, options: Options) -> list[Entry]:
    """Read a table that has a column for each factor. Its rows follow the rules for columns."""
    labelled = [row for row in grid.rows[:ROWS_SEARCHED] if role(row.cell(side))]
    bounds = [row for row in labelled if role(row.cell(side)) in BOUNDS]
    with_bounds = {
        k for row in bounds for k, cell in enumerate(row.cells) if k > side and cell != ""
    }
    names = _names_row(grid.rows[:ROWS_SEARCHED], side)
    if names is None:
        count = max(with_bounds, default=side) - side
        names = Row(bounds[0].line, ("",) * (side + 1) + tuple(grid.default_names(count)))
    places = [k for k, cell in enumerate(names.cells) if k > side and cell != ""]
    check_count(len(places), grid.name)
    factor_at = {k: number for number, k in enumerate(places)}

    columns = [Column("name", "name", {factor_at[k]: names.cell(k) for k in places})]
    skipped = []
    for row in (row for row in grid.rows if row is not names):
        label = row.cell(side)
        is_title = row.line < min(names.line, labelled[0].line)
        is_old_run = is_number(label) or (label == "" and any(map(is_number, row.cells)))
        if is_title or is_old_run:
            skipped.append(row)
            continue
        _refuse_unsaved(grid, (label,))
        cells = ((factor_at[k], cell) for k, cell in enumerate(row.cells) if k in factor_at)
        columns.append(Column.of(as_text(label) or grid.place(row.line), cells))
        if columns[-1].role == "name":
            columns[-1].role = None
    if not any(column.role and column.cells for column in columns[1:]):
        raise NothingFound(f"{grid.name}: no column has a factor name and its levels")
    grid.note_skipped(skipped)
    if unnamed := with_bounds - set(places):
        grid.notes.append(f"columns with levels but no name, left out: {len(unnamed)}")
    return make_entries(columns, [names.line] * len(places), grid, options, "row")
