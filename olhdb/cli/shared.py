"""The option that every command has."""

from pathlib import Path
from typing import Annotated

import typer

CatalogOption = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="DIR",
        help="Use this catalog. Default: $OLHDB_CATALOG, else the shipped one.",
        show_default=False,
    ),
]
