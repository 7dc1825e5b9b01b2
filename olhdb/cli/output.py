"""The options that say how to write a design, for `get` and `smallest`."""

import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from olhdb.console import say
from olhdb.design import Design
from olhdb.errors import OlhdbError
from olhdb.experiment.table import Table, coded_table
from olhdb.experiment.writing import BINARY, FORMATS, choose_format, write_table
from olhdb.progress import on_stderr


class Coding(StrEnum):
    levels = "levels"
    centered = "centered"
    unit = "unit"


class Format(StrEnum):
    csv = "csv"
    tsv = "tsv"
    json = "json"
    parquet = "parquet"
    xlsx = "xlsx"
    npy = "npy"


CodingOption = Annotated[
    Coding | None,
    typer.Option("--coding", help="Levels 1..n (the default), centred on 0, or cell midpoints."),
]
FormatOption = Annotated[
    Format | None, typer.Option("--format", help="Default: by the output's extension, else csv.")
]
NoHeaderOption = Annotated[
    bool, typer.Option("--no-header", help="Leave the row of names out of csv, tsv and xlsx.")
]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]


def write_design(
    design: Design,
    *,
    coding: Coding | None = None,
    output_format: Format | None = None,
    no_header: bool = False,
    output: Path | None = None,
) -> None:
    """Write a design without scaling it, and its summary to standard error."""
    file_format = usable_format(output, output_format)
    say(design.summary)
    write(coded_table(design, str(coding or Coding.levels)), output, file_format, no_header)


def usable_format(output: Path | None, asked: Format | None) -> str:
    """The format to write. Call it first, so that wrong usage costs no work."""
    try:
        file_format = choose_format(_file(output), asked)
    except OlhdbError as error:
        raise typer.BadParameter(str(error), param_hint="-o") from None
    if _file(output) is None and file_format in BINARY and sys.stdout.isatty():
        raise typer.BadParameter(f"{file_format} is not text; add -o FILE", param_hint="--format")
    return file_format


def write(table: Table, output: Path | None, file_format: str, no_header: bool) -> None:
    """Write a table where the options say, and print any warnings."""
    warn(write_table(table, _file(output), file_format, header=not no_header, progress=on_stderr))
    extension = "" if output is None else output.suffix.lower().removeprefix(".")
    if extension in FORMATS and extension != file_format:
        warn([f"{output} holds {file_format}, as --format asks, not {extension}"])


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"warning: {message}")


def _file(output: Path | None) -> Path | None:
    """The file that -o names, or None for standard output."""
    return None if str(output) == "-" else output
