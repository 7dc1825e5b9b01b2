"""The command `bundle`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption, RunsOption, run_sizes
from olhdb.console import say
from olhdb.progress import on_stderr


def bundle(
    out: Annotated[Path, typer.Argument(metavar="OUT.zip", help="The archive to write.")],
    runs: RunsOption = None,
    csv: Annotated[bool, typer.Option("--csv", help="Add a CSV copy of each design.")] = False,
    site: Annotated[
        bool, typer.Option("--site", help="Add the catalog as a web page, for use without Python.")
    ] = False,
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

    request = None
    if wheels:
        try:
            target = Target.parse(python_version, platform)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
        request = WheelRequest(target, tuple(extra or ()), source)
    elif python_version or platform or extra or source:
        raise typer.BadParameter("--python-version, --platform, --extra and --source need --wheels")
    summary = write_bundle(
        Catalog(catalog).path,
        out,
        run_sizes=run_sizes(runs),
        with_csv=csv,
        with_site=site,
        wheels=request,
        progress=on_stderr,
        announce=say,
    )
    carried = f", {summary.wheels} wheels ({request.target})" if request else ""
    say(
        f"{out}: {summary.designs} designs for {summary.least_runs} to {summary.most_runs} runs"
        f"{carried}, {summary.size / 1e6:.1f} MB"
    )
