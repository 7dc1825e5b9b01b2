"""The command `site`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption, RunsOption, run_sizes
from olhdb.console import say
from olhdb.progress import on_stderr


def site(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write or update.")],
    runs: RunsOption = None,
    catalog: CatalogOption = None,
) -> None:
    """Write the catalog as a web page that needs no Python, server or network."""
    from olhdb.site.site_files import PAGE
    from olhdb.site.site_folder import write_site

    folder = folder.expanduser()
    size = write_site(Catalog(catalog).path, folder, run_sizes=run_sizes(runs), progress=on_stderr)
    say(f"{folder}: {size / 1e6:.1f} MB; open {folder / PAGE} in a browser")
