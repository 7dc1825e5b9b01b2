"""Writing files so that an error or a crash leaves the old content or the new, never a part."""

import hashlib
import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from olhdb.errors import OlhdbError

FilePath = str | os.PathLike[str]

PARTIAL = ".partial"
WINDOWS_TRIES = 200
MOST_LINKS = 40  # in a chain of symbolic links, as in Linux


@contextmanager
def opened(path: FilePath | None) -> Iterator[BinaryIO]:
    """Open the output that a user named, or standard output for None, with errors in words."""
    if path is None:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    target = Path(os.path.expanduser(path))
    try:
        if target.is_dir():
            raise OlhdbError(f"cannot write {path}: it is a folder; name a file")
        if (in_place := _open_in_place(target)) is not None:
            with in_place:
                yield in_place
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("the file is read-only")
        with replacing(Path(os.path.realpath(target))) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OlhdbError(f"cannot write {path}: {_cause(error, target)}") from error


@contextmanager
def replacing(path: Path, partial: Path | None = None) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` if no error interrupts it.

    The content is gathered in the file `partial`, by default under a name that no other writer has.
    """
    partial = partial or path.with_name(f".olhdb-{os.urandom(6).hex()}{PARTIAL}")
    try:
        with partial.open("wb") as stream:
            yield stream
        move_into_place(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def partial_path(path: Path) -> Path:
    """Where the next content of a catalog's file is prepared. Its lock makes one name enough."""
    return path.with_name(f".{path.name}{PARTIAL}")


def write_if_changed(path: Path, content: bytes) -> None:
    """Give a catalog's file this content, leaving it untouched if it has it already."""
    if not (path.is_file() and path.read_bytes() == content):
        with replacing(path, partial_path(path)) as stream:
            stream.write(content)


def move_into_place(partial: Path, path: Path) -> None:
    """Replace `path` in one step, with the content on the disk before the name."""
    with partial.open("r+b") as file:
        os.fsync(file.fileno())
    with suppress(OSError):  # a new file has no mode to keep, and some drives have no modes
        shutil.copymode(path, partial)
    for tries_left in reversed(range(WINDOWS_TRIES if sys.platform == "win32" else 1)):
        try:
            os.replace(partial, path)
            break
        except PermissionError:  # Windows refuses while a lookup has the file open
            if not tries_left:
                raise
            time.sleep(0.05)
    with suppress(OSError):  # Windows and some network drives cannot flush a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _open_in_place(target: Path) -> BinaryIO | None:
    """Open what must not be replaced: a pipe, a device, or a file that the shell has opened.

    A name such as /dev/stdout is a link to an open descriptor. Writing through that descriptor
    respects the shell's `>>`, where opening the name anew would empty the file behind it.
    """
    link = target
    for _ in range(MOST_LINKS):
        name = os.path.join(os.path.realpath(link.parent), link.name)
        if found := re.fullmatch(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})", name):
            if found[1] not in (None, str(os.getpid())):
                return link.open("ab")
            sys.stdout.flush()
            return open(int(found[2]), "wb", closefd=False)
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return target.open("wb") if target.exists() and not target.is_file() else None


def _cause(error: OSError, target: Path) -> str:
    if not target.parent.is_dir():
        return f"the folder {target.parent} does not exist"
    cause = error.strerror or str(error)
    if isinstance(error, PermissionError) and sys.platform == "win32":
        return f"{cause}; close it if a spreadsheet has it open"
    return cause
