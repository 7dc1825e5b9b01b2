"""Text with commas, semicolons, tabs or spaces between its fields."""

import csv
import re
from collections.abc import Iterator
from functools import cache

from olhdb.errors import OlhdbError
from olhdb.reading.grid import Cell, Grid, Row, clean, is_comment, make_rows
from olhdb.reading.numbers import is_number
from olhdb.reading.words import is_header, is_keyword

DELIMITERS = ("\t", ";", ",", "|", " ")  # in the order that wins a tie
LINES_SAMPLED = 60
CHARACTERS_SAMPLED = 2000

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_MARKDOWN_RULE = re.compile(r"```|\|[ :]*-[-:| ]*$")
_SPACED_FIELD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(#.*)|(\S+)')

Lines = list[tuple[int, str]]


def split_text(text: str, source: str) -> Grid:
    """Split text into rows of cells, at the delimiter that it states or appears to use."""
    lines = list(enumerate(re.split(r"\r\r\n|\r\n|\r|\n", text), start=1))
    lines = [(number, line) for number, line in lines if not _MARKDOWN_RULE.match(line)]
    stated = _SEPARATOR_LINE.fullmatch(lines[0][1]) if lines else None
    if stated:
        del lines[0]
    delimiter = stated[1] if stated and stated[1] != '"' else _find_delimiter(lines)

    grid = Grid(source, delimiter)
    try:
        grid.rows = make_rows(_records(lines, delimiter, grid.comments))
    except csv.Error as error:
        raise OlhdbError(f"{source}, {error}") from None
    return grid


def _find_delimiter(lines: Lines) -> str:
    """Choose the delimiter that yields a header, else the one that leaves most numbers whole.

    Counting delimiters, as csv.Sniffer does, would pick the comma in `k;0,5;1,5`.
    """
    filled = [line for line in lines if line[1].strip() and not is_comment(line[1].lstrip())]
    scores: dict[str, float] = {}
    for delimiter in DELIMITERS:
        rows = []
        for number, line in filled[:LINES_SAMPLED]:
            try:
                rows += [
                    cells
                    for _, cells in _records([(number, line[:CHARACTERS_SAMPLED])], delimiter, [])
                ]
            except csv.Error:
                continue
        first_column = [cells[0] for cells in rows if len(cells) > 1]
        has_header = any(map(is_header, [*rows, first_column]))
        if has_header and (delimiter != " " or not any(scores.values())):
            return delimiter
        if delimiter == "|":  # without a header, it more likely separates a factor's values
            continue
        if len(set(map(len, rows))) == 1:  # a full table, whose empty cells are missing values
            rows = [[cell for cell in cells if cell != ""] for cells in rows]
        scores[delimiter] = sum(
            sum(map(is_number, cells)) ** 2 / len(cells) for cells in rows if len(cells) > 1
        )
    return max(scores, key=lambda delimiter: scores[delimiter]) if any(scores.values()) else ","


def _records(lines: Lines, delimiter: str, comments: list[Row]) -> Iterator[tuple[int, list[Cell]]]:
    """Yield each record's line number and cells, and append comment lines to `comments`."""
    cleaned = cache(clean)  # a design repeats few values many times
    remaining = iter(lines)
    for number, line in remaining:
        if is_comment(text := line.lstrip()):
            cells: list[Cell] = list(map(cleaned, _loose_fields(text.lstrip("# "), delimiter)))
            if not _heads_numbered_rows(cells):
                comments.append(Row(number, tuple(cells)))
                continue
        if delimiter == " ":
            fields = _spaced_fields(line)
        else:
            fields = _delimited_fields(number, line, remaining, delimiter)
        cells = list(map(cleaned, fields))
        yield number, _without_comment(cells) if "#" in line else cells


def _heads_numbered_rows(cells: list[Cell]) -> bool:
    """Whether a line is like `#,name,low,high`, given its cells after the sign."""
    return len(cells) > 2 and cells[0] == "" and all(cells[1:3]) and not any(map(is_number, cells))


def _spaced_fields(line: str) -> list[str]:
    """Split a line at spaces, keeping quoted text whole and dropping a trailing comment."""
    fields = []
    for quoted, rest, bare in _SPACED_FIELD.findall(line):
        if is_comment(rest):
            break
        fields.append(bare or rest or quoted.replace('""', '"'))
    return fields


def _loose_fields(text: str, delimiter: str) -> list[str]:
    """Split a comment line, in which a quotation mark need not be closed."""
    return _spaced_fields(text) if delimiter == " " else text.split(delimiter)


def _delimited_fields(
    number: int, line: str, later: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """Split a line as CSV. A quoted field may go on into the `later` lines."""
    if '"' not in line:
        return line.split(delimiter)

    def lines_as_needed() -> Iterator[str]:
        yield f"{line}\n"
        for _, more in later:
            yield f"{more}\n"
        raise csv.Error

    try:
        return next(csv.reader(lines_as_needed(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise csv.Error(f"line {number}: a quotation mark is never closed") from None


def _without_comment(cells: list[Cell]) -> list[Cell]:
    """Cut off a trailing comment, and spare names and labels such as `pump #2`."""
    for place, cell in enumerate(cells[1:], start=1):
        before, sign, after = str(cell).partition("#")
        kept = before.strip()
        if not sign or not is_comment(sign + after):
            continue
        if is_number(kept) or is_keyword(kept) or (after[:1] == " " and before[-1:] in ("", " ")):
            return [*cells[:place], kept]
    return cells
