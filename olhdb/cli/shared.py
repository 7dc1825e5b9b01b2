"""The options that several commands have."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.console import parse_range

CatalogOption = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="DIR",
        help="Use this catalog. Default: $OLHDB_CATALOG, else the shipped one.",
        show_default=False,
    ),
]
RunsOption = Annotated[
    str | None,
    typer.Option(
        metavar="LOW-HIGH", help="Keep only these run sizes, and their designs' ancestors."
    ),
]


def run_sizes(runs: str | None) -> tuple[int, int] | None:
    """The least and the most runs that --runs keeps, or None for all."""
    from olhdb.planning import MAX_RUNS

    if runs is None:
        return None
    low, high = parse_range(runs, "--runs")
    return low or 0, MAX_RUNS if high is None else high
