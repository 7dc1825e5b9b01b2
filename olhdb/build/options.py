"""Options that the builder's commands share."""

from pathlib import Path

import typer

from olhdb.console import parse_range
from olhdb.store import layout


def default_folder() -> Path:
    """The catalog of a checkout. An installed olhdb's catalog is not for writing."""
    folder = layout.shipped("catalog")
    if folder.name != "catalog":
        raise typer.BadParameter("name the folder to build in", param_hint="--out")
    return folder


def run_sizes(text: str) -> set[int]:
    from olhdb.build.standard_designs import RUN_SIZES
    from olhdb.planning import MAX_RUNS

    sizes: set[int] = set()
    for part in text.split(","):
        if part.strip() == "standard":
            sizes.update(RUN_SIZES)
            continue
        low, high = parse_range(part, "--runs")
        if low is None or high is None or low < 2 or high > MAX_RUNS:
            raise typer.BadParameter(
                f"{part!r} needs both ends, between 2 and {MAX_RUNS}", param_hint="--runs"
            )
        sizes.update(range(low, high + 1))
    return sizes
