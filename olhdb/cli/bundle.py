"""The command `bundle`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption
from olhdb.console import parse_range, say
from olhdb.progress import on_stderr


def bundle(
    out: Annotated[Path, typer.Argument(metavar="OUT.zip", help="The archive to write.")],
    runs: Annotated[
        str | None,
        typer.Option(
            metavar="LOW-HIGH", help="Keep only these run sizes, and their designs' ancestors."
        ),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Add a CSV copy of each design.")] = False,
    wheels: Annotated[
        bool,
        typer.Option("--wheels", help="Add olhdb and all its dependencies. Needs a package index."),
    ] = False,
    python_version: Annotated[
        str | None,
        typer.Option(metavar="X.Y", help="The Python that the wheels are for. Default: this one."),
    ] = None,
    platform: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The system that the wheels are for: linux, linux-arm64, windows, macos or "
            "macos-intel. Default: this one.",
        ),
    ] = None,
    extra: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add the wheels of an extra, such as plot. Repeatable."),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="A checkout, wheel or sdist of olhdb. Default: what it was installed from.",
        ),
    ] = None,
    catalog: CatalogOption = None,
) -> None:
    """Write one archive for a machine with no network."""
    from olhdb.bundle.archive import write_bundle
    from olhdb.bundle.target import Target
    from olhdb.bundle.wheels import WheelRequest
    from olhdb.planning import MAX_RUNS

    request = None
    if wheels:
        try:
            target = Target.parse(python_version, platform)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
        request = WheelRequest(target, tuple(extra or ()), source)
    elif python_version or platform or extra or source:
        raise typer.BadParameter("--python-version, --platform, --extra and --source need --wheels")
    run_sizes = None
    if runs is not None:
        low, high = parse_range(runs, "--runs")
        run_sizes = (low or 0, MAX_RUNS if high is None else high)
    summary = write_bundle(
        Catalog(catalog).path,
        out,
        run_sizes=run_sizes,
        with_csv=csv,
        wheels=request,
        progress=on_stderr,
        announce=say,
    )
    carried = f", {summary.wheels} wheels ({request.target})" if request else ""
    say(
        f"{out}: {summary.designs} designs for {summary.least_runs} to {summary.most_runs} runs"
        f"{carried}, {summary.size / 1e6:.1f} MB"
    )
