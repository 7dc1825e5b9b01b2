"""Reading a factor file."""

import sys
from functools import partial

from olhdb.errors import FactorError, OlhdbError
from olhdb.experiment.display import factors_text
from olhdb.experiment.factor import Factor
from olhdb.experiment.writing import WORKBOOK_SHEETS
from olhdb.files import FilePath
from olhdb.reading import workbook
from olhdb.reading.decoding import decode
from olhdb.reading.delimited import split_text
from olhdb.reading.entries import MOST_FACTORS, check_count, make_factors
from olhdb.reading.grid import Grid, listed
from olhdb.reading.json_factors import is_json, json_entries
from olhdb.reading.labelled import beside_labels, under_header
from olhdb.reading.numbers import is_number
from olhdb.reading.source import check_options, from_one_sheet, read_bytes
from olhdb.reading.unlabelled import CHECK_ADVICE, by_position
from olhdb.text import counted

LAYOUTS = ("rows", "salib", "doepy", "nps")
MOST_BYTES = 10 * 10**6
MOST_BYTES_UNPACKED = 100 * 10**6
MOST_LINES = 5 * MOST_FACTORS  # room for comments; more are refused before they are split


def read_factors(
    path: FilePath,
    *,
    layout: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    echo: bool = True,
) -> dict[str, Factor]:
    """Read the factors of an experiment from a file.

    A file that could mean two things is refused, and the message names the option that settles it.

    Parameters
    ----------
    path : str or path-like
        A CSV, TSV, space-separated, xlsx, xls, ods or JSON file, or "-" for standard input.
    layout : {"rows", "salib", "doepy", "nps"}, optional
        How the table is laid out, where it could be read in two ways.
    sheet : str or int, optional
        The sheet of a workbook, by its name or its number from 1.
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    decimal : {"point", "comma"}, optional
        The decimal mark, where a number such as 1,250 could mean two things.
    echo : bool, default True
        Whether to print the factors as understood, and what was left out, on standard error.

    Returns
    -------
    dict of str to Factor
        The factors by name, in the order of the file.

    Raises
    ------
    FactorError
        If the file is wrong or ambiguous. The message names the file, the line and the factor.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import olhdb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "factors.csv")
    ...     _ = path.write_text("name,low,high,scale\\ntemp,20,80,\\nrate,0.001,0.1,log\\n")
    ...     olhdb.read_factors(path, echo=False)
    {'temp': Factor(low=20, high=80), 'rate': Factor(low=0.001, high=0.1, log=True)}
    """
    if layout is not None and layout not in LAYOUTS:
        raise FactorError(f"unknown layout {layout!r}; use {', '.join(LAYOUTS)}")
    try:
        factors, grid = _read(path, layout, sheet, encoding, decimal)
    except OlhdbError as error:
        raise FactorError(str(error)) from error.__cause__
    if echo:
        lines = [f"{counted(len(factors), 'factor')} in {grid.name}:", factors_text(factors)]
        print(*lines, *(f"note: {note}" for note in grid.notes), sep="\n", file=sys.stderr)
    return factors


def _read(
    path: FilePath,
    layout: str | None,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> tuple[dict[str, Factor], Grid]:
    content, source = read_bytes(path, MOST_BYTES)
    check_options(source, sheet, decimal, workbook.is_workbook(content))
    read = partial(_from_grid, layout=layout, decimal=decimal)
    if workbook.is_workbook(content):
        grids = workbook.read_sheets(content, source, sheet, MOST_BYTES_UNPACKED)
        if tuple(grid.sheet for grid in grids) == WORKBOOK_SHEETS:
            raise OlhdbError(
                f"{source} is a run sheet; {CHECK_ADVICE}; to use its factors, give --sheet factors"
            )
        return from_one_sheet(grids, read, "factors")
    if content.startswith((b"PAR1\x15", b"\x93NUMPY")):
        raise OlhdbError(f"{source} is not a factor file; {CHECK_ADVICE}")

    text, notes = decode(content, source, encoding)
    if is_json(text, source):
        grid = Grid(source, notes=notes)
        return make_factors(json_entries(text, grid, layout), grid, decimal), grid
    if sum(bool(line.strip(",; \t")) for line in text.splitlines()) > MOST_LINES:
        raise OlhdbError(
            f"{source} has over {MOST_LINES:,} lines, and the limit is {MOST_FACTORS:,} factors; "
            f"{CHECK_ADVICE}"
        )
    grid = split_text(text, source)
    grid.notes += notes
    return read(grid), grid


def _from_grid(grid: Grid, layout: str | None, decimal: str | None) -> dict[str, Factor]:
    if (extent := max([len(grid.rows), *(len(row.cells) for row in grid.rows)])) > MOST_LINES:
        check_count(extent, grid.name)
    entries = None
    if layout not in ("doepy", "nps"):
        entries = under_header(grid, salib=layout == "salib")
    if entries is None and layout in (None, "nps"):
        entries = beside_labels(grid)
    factors = make_factors(entries or by_position(grid, layout), grid, decimal)
    # A name that starts with # must not vanish unnoticed.
    if off := [row for row in grid.comments if sum(map(is_number, row.cells[1:])) > 1]:
        grid.notes.append(f"switched off by #: {listed([repr(row.cells[0]) for row in off])}")
    return factors
