"""Opening a file of any format, and choosing among a workbook's sheets."""

import io
import os
import sys
from collections.abc import Callable
from typing import BinaryIO, TypeVar

from olhdb.errors import OlhdbError
from olhdb.files import FilePath
from olhdb.reading.grid import Grid, NothingFound, quoted
from olhdb.reading.numbers import MARKS

Found = TypeVar("Found")


def read_bytes(path: FilePath, most_bytes: int) -> tuple[bytes, str]:
    """The content of a file, or of standard input for `-`, and its name for messages."""
    source = os.fspath(path)
    try:
        if source == "-":
            source, content = "standard input", _read_up_to(sys.stdin.buffer, most_bytes)
        else:
            with open(os.path.expanduser(source), "rb") as file:
                content = _read_up_to(file, most_bytes)
    except OSError as error:
        raise OlhdbError(f"cannot read {source}: {error.strerror or error}") from error
    if len(content) > most_bytes:
        raise OlhdbError(f"{source} is over the limit of {most_bytes // 10**6} MB")
    if not content or content.isspace():
        raise OlhdbError(f"{source} is empty")
    return content, source


def _read_up_to(stream: BinaryIO, most_bytes: int) -> bytes:
    """Read until the end or just past the limit. One large read would reserve the whole limit."""
    content = io.BytesIO()
    while content.tell() <= most_bytes and (block := stream.read(2**20)):
        content.write(block)
    return content.getvalue()


def check_options(
    source: str, sheet: str | int | None, decimal: str | None, workbook: bool
) -> None:
    """Refuse options that cannot apply to this file."""
    if decimal is not None and decimal not in MARKS:
        raise OlhdbError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    if sheet is not None and not workbook:
        raise OlhdbError(f"{source} is not a workbook; leave --sheet out")


def from_one_sheet(
    grids: list[Grid], read: Callable[[Grid], Found], kind: str
) -> tuple[Found, Grid]:
    """Apply `read` to the sheets, and return the result of the only one that holds `kind`.

    A sheet on which `read` finds a mistake still counts, so that it is never passed over for
    another. Only NothingFound rules a sheet out.
    """
    filled = [grid for grid in grids if grid.rows] or grids[:1]
    if len(filled) == 1:
        return read(filled[0]), filled[0]
    outcomes: list[tuple[Found | OlhdbError, Grid]] = []
    reasons = []
    for grid in filled:
        try:
            outcomes.append((read(grid), grid))
        except NothingFound as reason:
            reasons.append(str(reason))
        except OlhdbError as error:
            outcomes.append((error, grid))
    if not outcomes:
        raise OlhdbError("\n  ".join([f"no visible sheet holds {kind}", *reasons[:12]]))
    if len(outcomes) > 1:
        names = quoted(str(grid.sheet) for _, grid in outcomes)
        mistakes = [
            f"\n  needs mending first: {x}" for x, _ in outcomes if isinstance(x, OlhdbError)
        ]
        raise OlhdbError(
            f"{grids[0].source} has {kind} on several sheets: {names}; choose one with --sheet"
            + "".join(mistakes[:12])
        )
    outcome, grid = outcomes[0]
    if isinstance(outcome, OlhdbError):
        raise outcome
    return outcome, grid
