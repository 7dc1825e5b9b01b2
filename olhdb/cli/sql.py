"""The commands `sql` and `schema`."""

import re
import sys
from typing import Annotated, Any

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption
from olhdb.cli.tables import FormatOption, TableFormat, write_rows
from olhdb.store import layout, query
from olhdb.store.index import open_index

_INTEGER = re.compile(r"-?(0|[1-9][0-9]{0,17})")
_REAL = re.compile(r"-?((0|[1-9][0-9]*)?\.[0-9]+([eE][+-]?[0-9]+)?|[1-9][eE][+-]?[0-9]{1,2})")


def sql(
    text: Annotated[
        str, typer.Argument(metavar="QUERY", help="One SELECT, or - to read it from the input.")
    ],
    param: Annotated[
        list[str] | None,
        typer.Option(
            "--param",
            "-p",
            metavar="NAME=VALUE",
            help="Bind :NAME to a number or text; NAME='65' in quotes is text. Repeatable.",
        ),
    ] = None,
    output_format: FormatOption = TableFormat.csv,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="Stop the query after this long.")
    ] = query.TIMEOUT,
    max_rows: Annotated[
        int, typer.Option(metavar="N", min=1, help="Stop a query that gives more rows.")
    ] = query.MAX_ROWS,
    max_megabytes: Annotated[
        int, typer.Option(metavar="MB", min=1, help="Stop a query that needs more memory.")
    ] = query.MAX_MEGABYTES,
    catalog: CatalogOption = None,
) -> None:
    """Run a read-only SQL query on the index."""
    params = dict(_named_value(assignment) for assignment in param or ())
    if text == "-":
        text = sys.stdin.buffer.read().decode("utf-8-sig", "replace")
    with open_index(Catalog(catalog).path) as index:  # Catalog.sql, without pandas
        path = index.folder / layout.INDEX
    result = query.run_query(
        path, text, params, timeout=timeout, max_rows=max_rows, max_megabytes=max_megabytes
    )
    write_rows(result.columns, result.rows, output_format)


def schema(catalog: CatalogOption = None) -> None:
    """Show the tables of the index."""
    print(Catalog(catalog).schema())


def _named_value(assignment: str) -> tuple[str, Any]:
    """The name and the value in a --param. Only what is plainly a number becomes one."""
    name, equals, text = assignment.removeprefix(":").partition("=")
    if not (name and equals):
        raise typer.BadParameter(
            f"give NAME=VALUE, such as runs=65 for :runs, not {assignment!r}", param_hint="--param"
        )
    if _INTEGER.fullmatch(text):
        return name, int(text)
    if _REAL.fullmatch(text):
        return name, float(text)
    quoted = len(text) > 1 and text[0] == text[-1] == "'"
    return name, text[1:-1] if quoted else text
