"""The command `site`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption
from olhdb.console import parse_range, say
from olhdb.progress import on_stderr


def site(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write or update.")],
    runs: Annotated[
        str | None,
        typer.Option(
            metavar="LOW-HIGH", help="Keep only these run sizes, and their designs' ancestors."
        ),
    ] = None,
    catalog: CatalogOption = None,
) -> None:
    """Write the catalog as a web page that needs no Python, server or network."""
    from olhdb.planning import MAX_RUNS
    from olhdb.site.site_files import PAGE
    from olhdb.site.site_folder import write_site

    run_sizes = None
    if runs is not None:
        low, high = parse_range(runs, "--runs")
        run_sizes = (low or 0, MAX_RUNS if high is None else high)
    folder = folder.expanduser()
    size = write_site(Catalog(catalog).path, folder, run_sizes=run_sizes, progress=on_stderr)
    say(f"{folder}: {size / 1e6:.1f} MB; open {folder / PAGE} in a browser")
