"""The format: other readers, the schema, versions and migration."""

import errno
import hashlib
import os
import shutil
import sqlite3
import sys
from contextlib import closing
from functools import partial
from pathlib import Path, PureWindowsPath

import duckdb
import numpy as np
import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from typer.testing import CliRunner

from olhdb import Catalog, CatalogError
from olhdb.build.builder import build
from olhdb.cli.app import app
from olhdb.store import ids, index, layout, migration, parquet, schema
from olhdb.store.rows import DesignRow
from olhdb.store.writer import copy_catalog

FIXTURES = Path(__file__).parent.parent / "fixtures"
NEXT_REVISION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "{next:04}", "{present:04}"

def upgrade():
    with op.batch_alter_table("designs", recreate="always") as table:
        table.add_column(sa.Column("remark", sa.Text))
    op.execute("update meta set value = '{next}' where key = 'format_version'")
    {last_line}
"""


@pytest.fixture
def later_release(tmp_path, monkeypatch):
    """Makes olhdb one format newer, with its revisions in a folder that has a % in its name."""

    def install(last_line="pass"):
        scripts = shutil.copytree(layout.shipped("migrations"), tmp_path / "100% new")
        present = index.FORMAT_VERSION
        text = NEXT_REVISION.format(present=present, next=present + 1, last_line=last_line)
        (scripts / "versions" / "next.py").write_text(text)
        monkeypatch.setattr(layout, "shipped", lambda name: scripts)
        monkeypatch.setattr(index, "FORMAT_VERSION", present + 1)

    return install


def test_pandas_reads_a_design_without_olhdb(small_catalog):
    design = Catalog(small_catalog).get(17)
    table = pd.read_parquet(small_catalog / "designs", filters=[("id", "==", design.id)])
    assert (table.levels[0].reshape(table.n[0], table.m[0]) == design.levels).all()


def test_so_does_duckdb(small_catalog):
    design = Catalog(small_catalog).get(17)
    files = str(small_catalog / "designs" / "*.parquet")
    query = "select levels from read_parquet(?) where id = ?"
    assert duckdb.execute(query, [files, design.id]).fetchone()[0] == design.levels.ravel().tolist()


def test_a_saturated_design_takes_about_a_byte_a_cell():
    levels = np.argsort(np.random.default_rng(0).random((256, 255)), axis=0) + 1
    row = DesignRow("id", 256, 255, *[0] * 11)
    assert len(parquet.encode([row], {"id": levels})) < 1.04 * levels.size


def test_the_manifest_is_in_the_format_of_sha256sum(small_catalog):
    names = [f"designs/{name}" for name in sorted(os.listdir(small_catalog / "designs"))]
    assert (small_catalog / "SHA256SUMS").read_text().splitlines() == [
        f"{hashlib.sha256((small_catalog / name).read_bytes()).hexdigest()}  {name}"
        for name in [*names, "index.sqlite"]
    ]


def test_the_revisions_make_the_declared_schema(tmp_path):
    with migration.writing_index(tmp_path / "index.sqlite") as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, schema.metadata) == []
        assert int(context.get_current_revision()) == index.FORMAT_VERSION
    assert Catalog(tmp_path).format_version == index.FORMAT_VERSION


def test_a_windows_share_has_no_host_in_its_uri():
    class Share(PureWindowsPath):
        def absolute(self):
            return self

    assert (
        index.read_only_uri(Share("//lab/a b/x#")) == "file:////lab/a%20b/x%23?mode=ro&immutable=1"
    )


def test_a_newer_format_is_refused_everywhere(catalog_copy, edit_index):
    edit_index(catalog_copy, "update meta set value = '999' where key = 'format_version'")
    for words in (["get", "16"], ["list"], ["sql", "select 1"], ["schema"], ["verify"]):
        result = CliRunner().invoke(app, [*words, "--catalog", str(catalog_copy)])
        assert result.exit_code == 1 and "format 999, newer" in result.stderr
    with pytest.raises(CatalogError, match="Upgrade olhdb"):
        migration.migrate(catalog_copy)


def test_an_older_format_is_migrated_on_request_only(catalog_copy, later_release):
    design, path = Catalog(catalog_copy).get(16), catalog_copy / "index.sqlite"
    before = path.read_bytes()
    later_release()
    assert Catalog(catalog_copy).get(16) == design
    assert path.read_bytes() == before
    assert "went from format" in CliRunner().invoke(app, ["migrate", str(catalog_copy)]).stderr
    assert "already" in CliRunner().invoke(app, ["migrate", str(catalog_copy)]).stderr
    assert Catalog(catalog_copy).get(16) == design and Catalog(catalog_copy).verify()
    with closing(sqlite3.connect(path)) as connection, pytest.raises(sqlite3.IntegrityError):
        connection.execute("update designs set m = 0, remark = 'the check survives batch mode'")


def test_a_failed_migration_changes_nothing(catalog_copy, later_release):
    before = {path: path.read_bytes() for path in catalog_copy.iterdir() if path.is_file()}
    later_release("raise RuntimeError('halfway')")
    with pytest.raises(CatalogError, match="unchanged: halfway"):
        migration.migrate(catalog_copy)
    assert {path: path.read_bytes() for path in catalog_copy.iterdir() if path.is_file()} == before


@pytest.fixture
def format_1(tmp_path):
    return shutil.copytree(FIXTURES / "catalog_format_1", tmp_path / "old")


@pytest.mark.parametrize("migrated", [False, True])
def test_a_catalog_of_format_1_opens_with_the_same_numbers(format_1, migrated):
    before = {path: path.read_bytes() for path in format_1.rglob("*") if path.is_file()}
    if migrated:
        assert migration.migrate(format_1) == (1, 2)
    catalog = Catalog(format_1)
    assert catalog.verify(rebuild=True)
    assert catalog.format_version == 1 + migrated
    for line in (FIXTURES / "catalog_format_1_ids").read_text().splitlines():
        design_id, digest = line.split()
        assert ids.sha256(catalog.by_id(design_id).levels) == digest
    assert catalog.get(16, 5).pair_discrepancy > 0 and "pair_disc" in catalog.show(
        catalog.get(9).id
    )
    assert catalog.list_designs().pair_discrepancy.notna().all() == migrated
    assert sorted(os.listdir(format_1)) == ["SHA256SUMS", "designs", "index.sqlite"]
    changed = {path.name for path, content in before.items() if path.read_bytes() != content}
    assert changed == ({"SHA256SUMS", "index.sqlite"} if migrated else set())


def test_a_migration_keeps_every_answer_and_the_data_version(format_1):
    def answers():
        rows = Catalog(format_1).sql("select n, kind, m_from, m_to, design_id from answers").values
        return {
            (n, kind, m): each for n, kind, low, high, each in rows for m in range(low, high + 1)
        }

    before = answers(), Catalog(format_1).data_version
    migration.migrate(format_1)
    assert (answers(), Catalog(format_1).data_version) == before


def test_a_catalog_of_format_1_can_be_copied_and_built_on(format_1, tmp_path):
    copy_catalog(format_1, tmp_path / "copy", (8, 16))
    build(format_1)
    for folder in (tmp_path / "copy", format_1):
        assert Catalog(folder).format_version == 2 and Catalog(folder).verify()


@pytest.mark.skipif(sys.platform == "win32", reason="imitates a POSIX error")
def test_a_file_system_without_locks(format_1, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.lockf", refuse)
    (format_1 / ".lock-held").mkdir()
    with pytest.raises(CatalogError, match=r"another builder.*remove the folder"):
        migration.migrate(format_1)
    (format_1 / ".lock-held").rmdir()
    assert migration.migrate(format_1) == (1, 2)
    assert sorted(os.listdir(format_1)) == ["SHA256SUMS", "designs", "index.sqlite"]


def test_a_lookup_takes_no_lock_on_the_index(catalog_copy):
    with closing(sqlite3.connect(catalog_copy / "index.sqlite", isolation_level=None)) as other:
        other.execute("begin exclusive")  # now any request for a lock fails
        assert Catalog(catalog_copy).get(16).m == 12


def test_a_failing_disk_is_not_called_damage(catalog_copy, monkeypatch):
    class Failing(sqlite3.Connection):
        def execute(self, *_):
            error = sqlite3.OperationalError("disk I/O error")
            error.sqlite_errorcode = sqlite3.SQLITE_IOERR_READ
            raise error

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Failing))
    with pytest.raises(CatalogError, match=r"cannot read .*disk I/O error") as caught:
        Catalog(catalog_copy).get(16)
    assert "damaged" not in str(caught.value)
