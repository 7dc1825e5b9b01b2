"""One writer at a time in a catalog's folder.

This is a record lock rather than flock: the system frees it when its process dies, even if forked
search workers live on. The lock file goes with it, so a finished build leaves nothing behind.

Where the file system has no locks, as on many clusters, a folder that only one process can create
stands in for the lock. A killed writer leaves that folder behind.
"""

import errno
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from olhdb.errors import CatalogError

LOCK = ".lock"
_holders: dict[tuple[int, Path], object] = {}  # a record lock does not tell threads apart
_this_thread = threading.local()


@contextmanager
def locked(folder: str | os.PathLike[str]) -> Iterator[None]:
    """Hold the folder, making it if need be, or refuse at once. The holder may lock it again."""
    path = Path(folder).resolve() / LOCK
    key, me = (os.getpid(), path), vars(_this_thread).setdefault("identity", object())
    if _holders.get(key) is me:
        yield
        return
    if _holders.setdefault(key, me) is not me:
        raise _busy(path)
    try:
        descriptor = _acquire(path)
        if descriptor is None:
            with _marked(path):
                yield
            return
        try:
            yield
        finally:
            _release(path, descriptor)
    finally:
        del _holders[key]


@contextmanager
def _marked(path: Path) -> Iterator[None]:
    path.unlink(missing_ok=True)
    mark = path.with_name(f"{LOCK}-held")
    try:
        mark.mkdir()
    except FileExistsError:
        raise CatalogError(f"{_busy(path)} If none is running, remove the folder {mark}.") from None
    try:
        yield
    finally:
        mark.rmdir()


def _acquire(path: Path) -> int | None:
    """The descriptor of the locked file; None if the file system has no locks."""
    while True:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise CatalogError(
                f"cannot write a catalog in {path.parent}: {error.strerror}. Name another folder."
            ) from error
        try:
            _lock(descriptor)
        except OSError as error:
            os.close(descriptor)
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise _busy(path) from None
            if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                return None
            raise
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)  # the last holder removed this file just as it was opened


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(path: Path, descriptor: int) -> None:
    if sys.platform == "win32":
        os.close(descriptor)
        with suppress(OSError):  # the next writer has it open already
            path.unlink()
    else:
        path.unlink(missing_ok=True)
        os.close(descriptor)


def _busy(path: Path) -> CatalogError:
    return CatalogError(
        f"another builder is at work in {path.parent}, which is locked. "
        "Wait for it to end, or name another folder."
    )
