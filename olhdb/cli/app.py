"""The list of commands. Each module here imports what is heavy only when its command runs."""

from collections.abc import Callable
from typing import Annotated

import typer

from olhdb.cli import bundle, check, extend, get, lookups, maintenance, plot, site, sql
from olhdb.cli.shared import CatalogOption
from olhdb.console import new_app

COMMANDS: dict[str, Callable[..., None]] = {
    "get": get.get,
    "extend": extend.extend,
    "smallest": lookups.smallest,
    "list": lookups.list_designs,
    "show": lookups.show,
    "sql": sql.sql,
    "schema": sql.schema,
    "check": check.check,
    "plot": plot.plot,
    "verify": maintenance.verify,
    "bundle": bundle.bundle,
    "site": site.site,
    "migrate": maintenance.migrate,
}

app = new_app("A precomputed database of orthogonal Latin hypercubes.", no_args_is_help=True)
for name, function in COMMANDS.items():
    app.command(name)(function)


def _print_version(asked: bool) -> None:
    if asked:
        import olhdb

        print(f"olhdb {olhdb.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    catalog: CatalogOption = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    if catalog is not None:  # --catalog works before the command as well as after it
        context.default_map = {name: {"catalog": catalog} for name in COMMANDS}
