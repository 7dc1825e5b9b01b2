"""The commands `smallest`, `list` and `show`."""

import sys
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli import output
from olhdb.cli.design_options import Seed
from olhdb.cli.shared import CatalogOption
from olhdb.cli.tables import FormatOption, TableFormat, write_rows
from olhdb.console import parse_range, say
from olhdb.lookup.listing import COLUMNS, listing
from olhdb.store.index import open_index


def smallest(
    factors: Annotated[int, typer.Argument(metavar="FACTORS", help="The number of factors.")],
    second_order: Annotated[
        bool, typer.Option("--second-order", help="Accept only a second-order design.")
    ] = False,
    variant: Annotated[
        int | None, typer.Option(metavar="K", help="Another point set of the same quality.")
    ] = None,
    seed: Seed = None,
    coding: output.CodingOption = None,
    output_format: output.FormatOption = None,
    no_header: output.NoHeaderOption = False,
    path: output.OutputOption = None,
    catalog: CatalogOption = None,
) -> None:
    """Write the orthogonal design that has the fewest runs for this many factors."""
    design = Catalog(catalog).smallest(factors, second_order=second_order, variant=variant)
    output.write_design(
        design, coding=coding, output_format=output_format, no_header=no_header, output=path
    )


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
    output_format: FormatOption = TableFormat.csv,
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
    write_rows(COLUMNS, rows, output_format)
    if not rows:
        say("no stored design matches; `olhdb get` also cuts and makes designs")


def show(
    design_id: Annotated[str, typer.Argument(metavar="ID", help="The design's id.")],
    catalog: CatalogOption = None,
) -> None:
    """Show a design's metrics, how it was made, and what to cite."""
    text = Catalog(catalog).show(design_id)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))  # authors' names, on any console
