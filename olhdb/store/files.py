"""Writing files so that a crash leaves the old content or the new, never a part."""

import hashlib
import os
import sys
import time
from pathlib import Path

PARTIAL = ".partial"
WINDOWS_TRIES = 200


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def partial_path(path: Path) -> Path:
    """Where the next content of `path` is prepared. The builder's lock makes one name enough."""
    return path.with_name(f".{path.name}{PARTIAL}")


def write_if_changed(path: Path, content: bytes) -> None:
    if path.is_file() and path.read_bytes() == content:
        return
    partial = partial_path(path)
    try:
        partial.write_bytes(content)
        move_into_place(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def move_into_place(partial: Path, path: Path) -> None:
    """Replace `path` in one step, with the content on the disk before the name."""
    with partial.open("r+b") as file:
        os.fsync(file.fileno())
    for tries_left in reversed(range(WINDOWS_TRIES if sys.platform == "win32" else 1)):
        try:
            os.replace(partial, path)
            break
        except PermissionError:  # Windows refuses while a lookup has the file open
            if not tries_left:
                raise
            time.sleep(0.05)
    if sys.platform != "win32":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
