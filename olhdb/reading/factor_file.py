"""Reading a factor file."""

import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from olhdb.errors import FactorError, OlhdbError
from olhdb.experiment.display import factors_text
from olhdb.experiment.factor import Factor
from olhdb.experiment.writing import WORKBOOK_SHEETS
from olhdb.files import FilePath
from olhdb.reading import workbook
from olhdb.reading.dakota import dakota_entries, is_dakota
from olhdb.reading.decoding import decode
from olhdb.reading.delimited import split_text
from olhdb.reading.documents import document_format, parse_document
from olhdb.reading.entries import CHECK_ADVICE, MOST_FACTORS, Options, check_count
from olhdb.reading.grid import Grid, NothingFound, as_text, quoted
from olhdb.reading.interpretation import make_factors
from olhdb.reading.labelled import labelled_entries
from olhdb.reading.numbers import MARKS, is_number
from olhdb.reading.sections import document_entries
from olhdb.reading.source import check_options, from_one_sheet, read_bytes
from olhdb.reading.unlabelled import LayoutNeeded, by_position, is_correlation_matrix
from olhdb.reading.words import word
from olhdb.text import counted

LAYOUTS = ("rows", "salib", "doepy", "nps")
MOST_BYTES = 10 * 10**6
MOST_BYTES_UNPACKED = 100 * 10**6
MOST_LINES = 5 * MOST_FACTORS  # room for comments; more are refused before they are split
MOST_LINES_WITH_BLANKS = 2**20

Factors = dict[str, Factor]


def read_factors(
    path: FilePath,
    *,
    layout: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    ignore: str | Iterable[str] = (),
    echo: bool = True,
) -> dict[str, Factor]:
    """Read the factors of an experiment from a file.

    A file that could mean two things is refused, and the message names the option that settles it.

    Parameters
    ----------
    path : str or path-like
        A table in text (CSV, TSV, SALib, PEtab) or in a workbook (xlsx, xls, ods), a JSON, YAML
        or TOML document, or an input file for Dakota. "-" is standard input.
    layout : {"rows", "salib", "doepy", "nps"}, optional
        How the table is laid out, where it could be read in two ways.
    sheet : str or int, optional
        The sheet of a workbook, by its name or its number from 1.
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    decimal : {"point", "comma"}, optional
        The decimal mark, where a number such as 1,250 could mean two things.
    ignore : str or iterable of str, optional
        Columns, rows or keys to leave out. One that olhdb does not know, and that looks as if it
        changes the experiment, is refused until it is named here.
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
    harmless = [ignore] if isinstance(ignore, str) else ignore
    options = Options(layout, decimal, frozenset(word(str(name)) for name in harmless))
    try:
        factors, grid = _read(path, sheet, encoding, options)
    except OlhdbError as error:
        raise FactorError(str(error)) from error.__cause__
    if echo:
        lines = [f"{counted(len(factors), 'factor')} in {grid.name}:", factors_text(factors)]
        print(*lines, *(f"note: {note}" for note in grid.notes), sep="\n", file=sys.stderr)
    return factors


def _read(
    path: FilePath, sheet: str | int | None, encoding: str | None, options: Options
) -> tuple[Factors, Grid]:
    """Tell the file's format, and return its factors with the grid that holds the notes."""
    content, source = read_bytes(path, MOST_BYTES)
    check_options(source, sheet, options.decimal, workbook.is_workbook(content))
    if workbook.is_workbook(content):
        grids = workbook.read_sheets(content, source, sheet, MOST_BYTES_UNPACKED, as_shown=True)
        return _from_workbook(grids, options)
    if content.startswith((b"PAR1\x15", b"\x93NUMPY")):
        raise OlhdbError(f"{source} is not a factor file; {CHECK_ADVICE}")

    text, notes = decode(content, source, encoding)
    text = _as_typed(text)
    grid = Grid(source, notes=notes)
    if is_dakota(text):
        entries = dakota_entries(text, grid, options)
    elif language := document_format(text, source):
        entries = document_entries(parse_document(text, source, language), text, grid, options)
    else:
        grid = _split_table(text, source)
        grid.notes += notes
        return _from_table(grid, options), grid
    return make_factors(entries, grid, options.decimal), grid


def _as_typed(text: str) -> str:
    """Undo what other systems, web pages and Markdown do to text, and keep its line numbers."""
    text = re.sub(r"\r{1,2}\n|\r", "\n", text).replace("\N{NO-BREAK SPACE}", " ")
    return re.sub(r"(?m)^```.*", "", text)


def _split_table(text: str, source: str) -> Grid:
    """Split text into cells, unless it is too long. Excel may end a file with a million `,,,`."""
    text = text.rstrip(",; \t\n")
    too_long = text.count("\n") > MOST_LINES_WITH_BLANKS
    if too_long or sum(bool(line.strip(",; \t")) for line in text.splitlines()) > MOST_LINES:
        raise OlhdbError(
            f"{source} has over {MOST_LINES:,} lines, and the limit is {MOST_FACTORS:,} factors; "
            f"{CHECK_ADVICE}"
        )
    return split_text(text, source)


def _from_workbook(grids: list[Grid], options: Options) -> tuple[Factors, Grid]:
    """Read the only sheet that holds factors, and name the others."""
    if tuple(grid.sheet for grid in grids) == WORKBOOK_SHEETS:
        raise OlhdbError(
            f"{grids[0].source} is a run sheet; {CHECK_ADVICE}; to use its factors, give "
            "--sheet factors"
        )
    factors, chosen = from_one_sheet(grids, partial(_from_table, options=options), "factors")
    others = [grid for grid in grids if grid.rows and grid is not chosen]
    matrices = [grid for grid in others if is_correlation_matrix(grid)]
    for grid in matrices:
        chosen.notes.append(
            f"sheet {grid.sheet!r} is a correlation matrix, and is not applied; state "
            "correlations with --correlate"
        )
    if rest := [str(grid.sheet) for grid in others if grid not in matrices]:
        chosen.notes.append(f"found no factors on the other sheets: {quoted(rest)}")
    return factors, chosen


def _from_table(grid: Grid, options: Options) -> Factors:
    if (extent := max([len(grid.rows), *(len(row.cells) for row in grid.rows)])) > MOST_LINES:
        check_count(extent, grid.name)
    try:
        entries = labelled_entries(grid, options) or by_position(grid, options.layout)
    except LayoutNeeded as doubt:
        raise _advise_layouts(doubt, grid, options) from None
    factors = make_factors(entries, grid, options.decimal)
    # A name that starts with # must not vanish unnoticed.
    if off := [row for row in grid.comments if sum(map(is_number, row.cells[1:])) > 1]:
        grid.notes.append(f"switched off by #: {quoted((as_text(row.cells[0]) for row in off), 6)}")
    return factors


def _advise_layouts(doubt: LayoutNeeded, grid: Grid, options: Options) -> OlhdbError:
    """Word a refusal so that it offers only the layouts in which the table can be read."""
    offers = {layout: f"--layout {layout} {meaning}" for layout, meaning in doubt.layouts.items()}
    fitting = [text for layout, text in offers.items() if _fits(layout, grid, options)]
    parts = [str(doubt)]
    if fitting:
        parts.append(f"give {', or '.join(fitting)}")
        parts += [
            f"{text} does not fit this file" for text in offers.values() if text not in fitting
        ]
    # In a workbook, a sheet of runs, or one that no layout reads, is no rival to one of factors.
    is_rival = fitting and CHECK_ADVICE not in doubt.other_advice
    return (OlhdbError if is_rival else NothingFound)("; ".join([*parts, doubt.other_advice]))


def _fits(layout: str, grid: Grid, options: Options) -> bool:
    """Whether a table can be read in a layout, if need be with a stated decimal mark."""
    trial = replace(grid, notes=[])
    for decimal in [options.decimal] if options.decimal else [None, *MARKS]:
        with suppress(OlhdbError):
            return bool(make_factors(by_position(trial, layout), trial, decimal))
    return False
