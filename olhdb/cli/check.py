"""The command `check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli.design_options import DecimalOption, Encoding, Sheet
from olhdb.cli.shared import CatalogOption


def check(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A design, a row a run; - for standard input.")
    ],
    run_column: Annotated[
        bool | None,
        typer.Option(
            "--run-column/--no-run-column",
            help="Whether the first column numbers the runs. Default: judge, and say so.",
        ),
    ] = None,
    header: Annotated[
        bool | None,
        typer.Option(
            "--header/--no-header",
            help="Whether the first row holds the names. Default: judge, and say so.",
        ),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: DecimalOption = None,
    catalog: CatalogOption = None,
) -> None:
    """Measure anyone's design, and compare it with the catalog's."""
    report = Catalog(catalog).check(
        file, run_column=run_column, header=header, sheet=sheet, encoding=encoding, decimal=decimal
    )
    console = sys.stdout.encoding or "utf-8"
    print(str(report).encode(console, "backslashreplace").decode(console))
