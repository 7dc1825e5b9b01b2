"""The format: other readers, the schema, versions and migration."""

import hashlib
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import duckdb
import numpy as np
import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from typer.testing import CliRunner

from olhdb import Catalog, CatalogError
from olhdb.cli.app import app
from olhdb.store import ids, index, layout, migration, parquet, schema
from olhdb.store.rows import DesignRow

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

    assert index.read_only_uri(Share("//lab/a b/x#")) == "file:////lab/a%20b/x%23?mode=ro"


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
    with pytest.raises(CatalogError, match="olhdb migrate"):
        Catalog(catalog_copy).get(16)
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


def test_a_catalog_of_format_1_still_opens_with_the_same_numbers(tmp_path):
    folder = shutil.copytree(FIXTURES / "catalog_format_1", tmp_path / "old")
    migration.migrate(folder)
    catalog = Catalog(folder)
    assert catalog.verify(rebuild=True)
    assert sorted(os.listdir(folder)) == ["SHA256SUMS", "designs", "index.sqlite"]
    for line in (FIXTURES / "catalog_format_1_ids").read_text().splitlines():
        design_id, digest = line.split()
        assert ids.sha256(catalog.by_id(design_id).levels) == digest
