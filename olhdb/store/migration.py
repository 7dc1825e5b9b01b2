"""Creating and upgrading an index through Alembic."""

import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from olhdb.errors import CatalogError
from olhdb.files import file_sha256, partial_path
from olhdb.store import index, layout
from olhdb.store.lock import locked
from olhdb.store.manifest import publish, read_manifest

_alembic_in_use = threading.Lock()  # Alembic keeps its context in module globals


@contextmanager
def writing_index(path: Path) -> Iterator[sa.Connection]:
    """Create or upgrade an index in a file that no reader knows of yet, and open it to write."""

    def connect() -> sqlite3.Connection:  # no URL, so no character in the path is special
        connection = sqlite3.connect(path)
        connection.execute("pragma journal_mode = memory")  # a failed attempt is thrown away
        connection.execute("pragma synchronous = off")
        return connection

    engine = sa.create_engine("sqlite://", creator=connect, poolclass=sa.NullPool)
    with engine.connect() as connection:
        config = Config(attributes={"connection": connection})
        scripts = str(layout.shipped("migrations"))
        config.set_main_option("script_location", scripts.replace("%", "%%"))
        with _alembic_in_use:
            command.upgrade(config, "head")
        yield connection
        if connection.exec_driver_sql("pragma foreign_key_check").fetchall():
            raise CatalogError("the new index refers to rows that it does not hold")
        connection.commit()
        connection.exec_driver_sql("vacuum")


def migrate(folder: Path) -> tuple[int, int]:
    """Upgrade a catalog on a copy of its index. Returns the format before and after."""
    before = _format_of(folder)
    if before == index.FORMAT_VERSION:
        return before, before
    with locked(folder):
        path = folder / layout.INDEX
        hashes = read_manifest(folder)
        if file_sha256(path) not in hashes.pop(layout.INDEX, set()):
            raise CatalogError(
                f"{path} does not match {layout.MANIFEST}, so it is not migrated. {layout.REPAIR}"
            )
        new_index = partial_path(path)
        try:
            shutil.copyfile(path, new_index)
            try:
                with writing_index(new_index):
                    pass
            except Exception as error:  # a revision is free to fail in any way
                raise CatalogError(f"cannot migrate {path}; it is unchanged: {error}") from error
            publish(folder, {name: min(hashes[name]) for name in hashes}, new_index)
        finally:
            new_index.unlink(missing_ok=True)
    return before, _format_of(folder)


def _format_of(folder: Path) -> int:
    with index.open_index(folder, any_older_format=True) as opened:
        return opened.format_version
