"""Opening an output so that it ends up whole, or stays as it was."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from olhdb.errors import OlhdbError

FilePath = str | os.PathLike[str]


@contextmanager
def opened(path: FilePath | None) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` if no error interrupts it. None: standard output."""
    if path is None:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    target = Path(os.path.expanduser(path))
    try:
        if target.is_dir():
            raise OlhdbError(f"cannot write {path}: it is a folder; name a file")
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            with target.open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(target))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OlhdbError(f"cannot write {path}: {_cause(error, target)}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    partial = target.with_name(f".olhdb-{os.urandom(6).hex()}.partial")
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):  # a new file has no mode to keep, and some drives have no modes
            shutil.copymode(target, partial)
        os.replace(partial, target)
    finally:
        with suppress(OSError):
            partial.unlink()


def _cause(error: OSError, target: Path) -> str:
    if not target.parent.is_dir():
        return f"the folder {target.parent} does not exist"
    cause = error.strerror or str(error)
    if isinstance(error, PermissionError) and sys.platform == "win32":
        return f"{cause}; close it if a spreadsheet has it open"
    return cause
