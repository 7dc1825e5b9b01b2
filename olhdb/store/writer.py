"""Writing a catalog. Killed at any moment, the folder holds a whole one: the old or the new.

New Parquet files get new names, so they disturb nothing. The index is then replaced in one step,
and only after that do the files go that it no longer names.
"""

import re
import sqlite3
from contextlib import closing, suppress
from itertools import groupby
from pathlib import Path
from typing import Any

from olhdb.errors import CatalogError
from olhdb.files import PARTIAL, file_sha256, partial_path, write_if_changed
from olhdb.progress import Progress, silently
from olhdb.store import parquet, schema
from olhdb.store.contents import Contents, read_cut
from olhdb.store.index import read_only_uri
from olhdb.store.layout import DESIGNS, INDEX
from olhdb.store.lock import locked
from olhdb.store.manifest import publish, read_manifest, was_published
from olhdb.store.migration import write_rows, writing_index
from olhdb.store.rows import DesignRow

_OUR_FILE = re.compile(r"n[0-9]{4,}-[0-9a-f]{8}\.parquet")


def write_catalog(folder: Path, contents: Contents, progress: Progress = silently) -> bool:
    """Write `contents`, touching no file that is right already. True if the index changed."""
    with locked(folder):
        (folder / DESIGNS).mkdir(exist_ok=True)
        contents.designs, hashes = _write_design_files(folder, contents, progress)
        new_index = partial_path(folder / INDEX)
        new_index.unlink(missing_ok=True)
        try:
            with writing_index(new_index) as connection:
                write_rows(connection, contents)
            changed = _tables(new_index) != _tables(folder / INDEX)
            publish(folder, hashes, new_index if changed else None)
        finally:
            new_index.unlink(missing_ok=True)
        _remove_leftovers(folder, set(hashes))
    return changed


def copy_catalog(source: Path, target: Path, run_sizes: tuple[int, int] | None = None) -> Contents:
    """Write a copy of a catalog, whole or cut to the run sizes low..high, checking every hash."""
    contents = read_cut(source, run_sizes)
    write_catalog(target, contents)
    return contents


def _write_design_files(
    folder: Path, contents: Contents, progress: Progress
) -> tuple[list[DesignRow], dict[str, str]]:
    ordered = sorted(contents.designs, key=lambda row: (row.n, row.m, row.id))
    files = [list(rows) for _, rows in groupby(ordered, key=lambda row: row.n)]
    listed: dict[str, set[str]] = {}
    with suppress(CatalogError):
        listed = read_manifest(folder)
    _spare_orphans(folder, set(listed) - {parquet.file_name(rows) for rows in files})
    placed, hashes = [], {}
    for rows in progress(files, "Writing"):
        name = parquet.file_name(rows)
        path = folder / name
        if not (path.is_file() and file_sha256(path) in listed.get(name, ())):
            write_if_changed(path, parquet.encode(rows, contents.levels))
        hashes[name] = file_sha256(path)
        written = parquet.DesignFile(folder, name)
        for place, row in enumerate(rows):
            placed.append(row._replace(file=name, file_row=place))
            written.levels(placed[-1])  # the old file is about to go: be sure of the new one
    return placed, hashes


def _spare_orphans(folder: Path, to_be_removed: set[str]) -> None:
    """Refuse to delete the files of a catalog that has lost its index.

    They may hold the only copy of someone's search results.
    """
    if not (folder / INDEX).exists() and was_published(folder):
        orphans = sorted(name for name in to_be_removed if (folder / name).exists())
        if orphans:
            raise CatalogError(
                f"{folder / INDEX} is missing, and a build would delete {orphans[0]}. "
                "Restore the index, or build in an empty folder."
            )


def _tables(path: Path) -> list[list[Any]] | None:
    """The rows of an index, to compare with another's; None if it cannot be read.

    The bytes will not do, as they change with the version of SQLite.
    """
    try:
        with closing(sqlite3.connect(read_only_uri(path), uri=True)) as connection:
            if connection.execute("pragma integrity_check").fetchall() != [("ok",)]:
                return None
            names = schema.metadata.tables
            return [connection.execute(f"select * from {name}").fetchall() for name in names]
    except sqlite3.Error:
        return None


def _remove_leftovers(folder: Path, in_use: set[str]) -> None:
    """Delete superseded files and those of a killed build, and nothing that a user put there."""
    for path in (folder / DESIGNS).iterdir():
        name = path.name.removeprefix(".").removesuffix(PARTIAL)
        if _OUR_FILE.fullmatch(name) and f"{DESIGNS}/{path.name}" not in in_use:
            with suppress(PermissionError):  # open on Windows; the next build removes it
                path.unlink()
