"""The commands `smallest`, `list` and `show`."""

import csv
import json
import sys
from enum import StrEnum
from typing import Annotated, Any

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption, say
from olhdb.console import parse_range
from olhdb.lookup.listing import COLUMNS, listing
from olhdb.store.index import open_index


class ListFormat(StrEnum):
    csv = "csv"
    table = "table"
    json = "json"


def smallest() -> None:
    """PLACEHOLDER"""


def list_designs(
    runs: Annotated[
        str | None, typer.Option(metavar="N", help="A number of runs, or a range such as 17-129.")
    ] = None,
    factors: Annotated[
        str | None, typer.Option(metavar="M", help="A number of factors, or a range such as 10-.")
    ] = None,
    orthogonal: Annotated[
        bool | None,
        typer.Option("--orthogonal/--nearly-orthogonal", help="Only the one kind or the other."),
    ] = None,
    second_order: Annotated[
        bool, typer.Option("--second-order", help="Only second-order designs.")
    ] = False,
    family: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this family, such as spread.")
    ] = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only designs made by this method.")
    ] = None,
    output_format: Annotated[
        ListFormat, typer.Option("--format", help="How to write the list.")
    ] = ListFormat.csv,
    catalog: CatalogOption = None,
) -> None:
    """List the stored designs with their metrics."""
    sizes = [
        None if text is None else parse_range(text, option)
        for text, option in ((runs, "--runs"), (factors, "--factors"))
    ]
    flags = {"orthogonal": orthogonal, "second_order": second_order or None}
    with open_index(Catalog(catalog).path) as index:  # Catalog.list_designs, without pandas
        rows = listing(index, sizes[0], sizes[1], flags, {"family": family, "method": method})
    if output_format is ListFormat.json:
        print(json.dumps([dict(zip(COLUMNS, row, strict=True)) for row in rows], indent=2))
    elif output_format is ListFormat.csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows([COLUMNS, *rows])
    else:
        _print_table(rows)
    if not rows:
        say("no stored design matches; `olhdb get` also cuts and assembles designs")


def show(
    design_id: Annotated[str, typer.Argument(metavar="ID", help="The design's id.")],
    catalog: CatalogOption = None,
) -> None:
    """Show a design's metrics, how it was made, and what to cite."""
    text = Catalog(catalog).show(design_id)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))  # authors' names, on any console


def _print_table(rows: list[tuple[Any, ...]]) -> None:
    cells = [COLUMNS] + [
        tuple(f"{value:.4g}" if isinstance(value, float) else str(value) for value in row)
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
