"""What `olhdb` and the builder's command share: messages, and errors without a traceback."""

import errno
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

import typer
from typer.core import TyperGroup

from olhdb.errors import NearDuplicatesWarning, OlhdbError

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows reports the second


def say(message: str) -> None:
    """Write a summary or a warning, to standard error so that standard output is data alone."""
    try:
        print(message, file=sys.stderr)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            raise
        _discard(sys.stderr)  # nobody reads the messages, but the work must still be done


class _Commands(TyperGroup):
    """The commands of an application, with errors reported in a line."""

    def make_context(self, *arguments: Any, **options: Any) -> Any:
        with _reporting_errors():  # --help and --version print from here
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: Any) -> Any:
        # The commands print that warning's words in their summary.
        repeated = warnings.catch_warnings(action="ignore", category=NearDuplicatesWarning)
        with _reporting_errors(), repeated:
            return super().invoke(ctx)


@contextmanager
def _reporting_errors() -> Iterator[None]:
    """End with status 1 on an error of olhdb's or the system's, and with 0 on a closed pipe."""
    try:
        yield
        sys.stdout.flush()
    except (OlhdbError, OSError, MemoryError) as error:
        reader_left = _is_closed_pipe(error)
        try:
            sys.stdout.flush()
        except OSError:
            _discard(sys.stdout)  # or the flush at exit would fail again, with status 120
        if not reader_left:
            say(f"error: {str(error) or 'out of memory'}")
        raise typer.Exit(0 if reader_left else 1) from None


def _is_closed_pipe(error: Exception) -> bool:
    """Whether an error only means that the reader of the output has all that it wants."""
    if isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None:
        try:  # EINVAL has other causes too, so see whether standard output is what fails
            print(flush=True)
        except OSError as again:
            return again.errno in _CLOSED_PIPE
    return isinstance(error, BrokenPipeError)


def _discard(stream: TextIO) -> None:
    """Send whatever is still written to a standard stream to the null device."""
    with suppress(OSError), open(os.devnull, "wb") as null:
        os.dup2(null.fileno(), stream.fileno())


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
