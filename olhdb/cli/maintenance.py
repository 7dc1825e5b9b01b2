"""The commands `verify` and `migrate`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption
from olhdb.console import say
from olhdb.progress import on_stderr


def verify(
    rebuild: Annotated[
        bool,
        typer.Option("--rebuild", help="Also check that each derivable recipe gives its numbers."),
    ] = False,
    catalog: CatalogOption = None,
) -> None:
    """Check every file's hash, and every design against the index."""
    opened = Catalog(catalog)
    count = opened.verify(rebuild=rebuild, progress=True)
    recipes = ", and every derivable recipe gives its numbers" if rebuild else ""
    print(f"OK: all {count} designs of catalog {opened.data_version} match the index{recipes}")


def migrate(
    folder: Annotated[Path, typer.Argument(metavar="CATALOG", help="The catalog's folder.")],
) -> None:
    """Upgrade a catalog of an older format."""
    from olhdb.store import migration

    path = Catalog(folder).path
    before, after = migration.migrate(path, on_stderr)
    if before == after:
        say(f"{path} already has format {after}, the latest")
    else:
        say(f"{path} went from format {before} to {after}")
