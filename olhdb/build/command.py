"""The builder's command line: `python build_catalog.py` and `python -m olhdb.build`."""

from pathlib import Path
from typing import Annotated

import typer

from olhdb.build.options import default_folder, run_sizes
from olhdb.build.search_command import search
from olhdb.console import new_app, say
from olhdb.progress import on_stderr

app = new_app("Rebuild every derived design and the index, folding in pending finds.")
app.command()(search)


def main() -> None:
    app()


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

    folder = (out or default_folder()).expanduser()
    sizes = None if runs is None else run_sizes(runs)
    say(build(folder, run_sizes=sizes, fresh=fresh, progress=on_stderr).summary(folder))
