"""What the commands share: the --catalog option, messages, and errors without a traceback."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from olhdb.errors import OlhdbError

CatalogOption = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="DIR",
        help="Use this catalog. Default: $OLHDB_CATALOG, else the shipped one.",
        show_default=False,
    ),
]


def say(message: str) -> None:
    """Write a summary or a warning, to standard error so that standard output is data alone."""
    print(message, file=sys.stderr)


class Command(TyperCommand):
    """A command that reports olhdb's own errors and the system's in a line, with status 1."""

    def invoke(self, ctx: Any) -> Any:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has all that it wants. Keep the flush at exit from failing again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(0) from None
        except (OlhdbError, OSError, MemoryError) as error:
            say(f"error: {str(error) or 'out of memory'}")
            raise typer.Exit(1) from None
        return result


def new_app(summary: str, **options: Any) -> typer.Typer:
    """A typer application with plain help, which spares every start the import of rich."""
    return typer.Typer(
        help=summary,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
        **options,
    )


def register(app: typer.Typer, name: str, function: Callable[..., Any]) -> None:
    """Add a typer-annotated function to `app` as the command `name`."""
    app.command(name, cls=Command)(function)


def run(app: typer.Typer, name: str) -> None:
    """Run an application on the process's arguments."""
    app(prog_name=name)
