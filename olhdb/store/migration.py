"""Writing an index, whose tables Alembic creates, and upgrading one of an older format."""

import shutil
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from olhdb.errors import CatalogError
from olhdb.files import file_sha256, partial_path
from olhdb.progress import Progress, silently
from olhdb.store import index, layout, schema
from olhdb.store.contents import Contents, measure_missing, read_contents
from olhdb.store.lock import locked
from olhdb.store.manifest import publish, read_manifest
from olhdb.store.rows import Answer

_alembic_in_use = threading.Lock()  # Alembic keeps its context in module globals


@contextmanager
def writing_index(path: Path) -> Iterator[sa.Connection]:
    """Create or upgrade an index in a file that no reader knows of yet, and open it to write."""

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(f"{index.file_uri(path)}?nolock=1", uri=True)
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


def write_rows(connection: sa.Connection, contents: Contents) -> None:
    """Make the index's tables hold the rows of `contents`, and no others."""
    answers: dict[int, list[Answer]] = defaultdict(list)
    for answer in contents.answers:
        answers[answer.n].append(answer)
    tables: dict[Any, list[dict[str, Any]]] = {
        schema.meta: [
            {"key": key, "value": value}
            for key, value in sorted(contents.meta.items())
            if key != "format_version"  # the revisions write it
        ],
        schema.sources: [
            {"method": method, "citation": citation}
            for method, citation in sorted(contents.sources.items())
        ],
        schema.designs: [{**row._asdict(), "checksum": row.checksum} for row in contents.designs],
        schema.ingredients: [
            {"design_id": row.id, "role": role, "ingredient_id": ingredient_id}
            for row in contents.designs
            for role, ingredient_id in row.step.ingredients.items()
        ],
        schema.run_sizes: [
            {**row._asdict(), "checksum": row.checksum(answers[row.n])}
            for row in sorted(contents.run_sizes)
        ],
        schema.answers: [answer._asdict() for answer in sorted(contents.answers)],
    }
    for table, rows in tables.items():
        others = table.c.key != "format_version" if table is schema.meta else sa.true()
        connection.execute(table.delete().where(others))
        if rows:
            connection.execute(table.insert(), rows)


def migrate(folder: Path, progress: Progress = silently) -> tuple[int, int]:
    """Upgrade a catalog on a copy of its index. Returns the format before and after.

    The revisions change the tables. What new columns hold is then measured from the designs.
    """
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
        contents = measure_missing(read_contents(folder), progress)
        new_index = partial_path(path)
        try:
            shutil.copyfile(path, new_index)
            try:
                with writing_index(new_index) as connection:
                    write_rows(connection, contents)
            except Exception as error:  # a revision is free to fail in any way
                raise CatalogError(f"cannot migrate {path}; it is unchanged: {error}") from error
            publish(folder, {name: min(hashes[name]) for name in hashes}, new_index)
        finally:
            new_index.unlink(missing_ok=True)
    return before, _format_of(folder)


def _format_of(folder: Path) -> int:
    with index.open_index(folder) as opened:
        return opened.format_version
