"""The builder's command line: `python build_catalog.py` and `python -m olhdb.build`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.console import new_app, parse_range, say
from olhdb.progress import on_stderr
from olhdb.store import layout

app = new_app("Rebuild every derived design and the index, folding in pending finds.")


def main() -> None:
    app()


def default_folder() -> Path:
    """The catalog of a checkout. An installed olhdb's catalog is not for writing."""
    folder = layout.shipped("catalog")
    if folder.name != "catalog":
        raise typer.BadParameter("name the folder to build in", param_hint="--out")
    return folder


@app.callback(invoke_without_command=True)
def rebuild(
    context: typer.Context,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The catalog's folder. Default: the checkout's catalog/."),
    ] = None,
    runs: Annotated[
        str | None,
        typer.Option(
            metavar="SIZES",
            help="Run sizes to cover besides those held, such as 2-40,65, or `standard`.",
        ),
    ] = None,
    fresh: Annotated[
        bool,
        typer.Option("--fresh", help="Start an empty DIR from nothing, not the shipped catalog."),
    ] = False,
) -> None:
    if context.invoked_subcommand is not None:
        if out or runs or fresh:
            raise typer.BadParameter(f"put the options after `{context.invoked_subcommand}`")
        return
    from olhdb.build.builder import build

    folder = out or default_folder()
    sizes = None if runs is None else _run_sizes(runs)
    report = build(folder, run_sizes=sizes, fresh=fresh, progress=on_stderr)
    finds = f"; finds: {report.finds_kept} kept, {report.finds_dropped} dropped as no better"
    say(
        f"{folder}: {report.designs} designs for {report.run_sizes} run sizes, "
        f"version {report.data_version}{'' if report.changed else ', unchanged'}"
        f"{finds if report.finds_kept or report.finds_dropped else ''}"
    )


def _run_sizes(text: str) -> set[int]:
    from olhdb.assembly import MAX_RUNS
    from olhdb.build.planner import RUN_SIZES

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
