"""The option that every command has."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.console import say

__all__ = ["CatalogOption", "say"]

CatalogOption = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="DIR",
        help="Use this catalog. Default: $OLHDB_CATALOG, else the shipped one.",
        show_default=False,
    ),
]
