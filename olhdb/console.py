"""What `olhdb` and the builder's command share: messages, and errors without a traceback."""

import os
import re
import sys
from typing import Any

import typer
from typer.core import TyperGroup

from olhdb.errors import OlhdbError


def say(message: str) -> None:
    """Write a summary or a warning, to standard error so that standard output is data alone."""
    print(message, file=sys.stderr)


class _Commands(TyperGroup):
    """Reports olhdb's own errors and the system's in a line, with status 1."""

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
        cls=_Commands,
        help=summary,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
        **options,
    )


def parse_range(text: str, option: str) -> tuple[int | None, int | None]:
    """The ends of `65`, `17-129`, `17-` or `-129`."""
    match = re.fullmatch(r"\s*([0-9]{1,9})?\s*(-)?\s*([0-9]{1,9})?\s*", text)
    if match and (match[1] or match[3]) and (match[2] or not match[3]):
        low = int(match[1]) if match[1] else None
        high = (int(match[3]) if match[3] else None) if match[2] else low
        if low is None or high is None or low <= high:
            return low, high
    raise typer.BadParameter(
        f"give a number or a rising range, such as 65 or 17-129, not {text!r}", param_hint=option
    )
