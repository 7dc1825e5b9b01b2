"""Lookups from threads, forks, odd folders and the command line."""

import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from typer.testing import CliRunner

import olhdb
from olhdb import Catalog, CatalogError
from olhdb.build.builder import build
from olhdb.cli.app import app

SIZES = [(n, m) for n in (9, 16, 17, 18, 97) for m in (2, 3, 4)]


def numbers(catalog):
    return [catalog.get(n, m).levels.tolist() for n, m in SIZES]


def test_threads_share_a_catalog(small_catalog):
    catalog = Catalog(small_catalog)
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(numbers, [catalog] * 6)) == [numbers(catalog)] * 6


@pytest.mark.skipif(sys.platform != "linux", reason="needs a safe fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_lookups_after_a_fork(small_catalog):
    catalog = Catalog(small_catalog)
    expected = numbers(catalog)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(numbers, [catalog] * 2).get(60) == [expected] * 2


def test_a_folder_with_an_odd_name(small_catalog, tmp_path):
    name = "é #1 100%41 %(x)s &" + ("" if sys.platform == "win32" else " ?mode=rw")
    folder = shutil.copytree(small_catalog, tmp_path / name)
    assert numbers(Catalog(folder)) == numbers(Catalog(small_catalog))
    assert build(folder, run_sizes=[21]).changed
    assert Catalog(folder / "index.sqlite").verify()
    assert os.listdir(tmp_path) == [name]


def test_reading_writes_nothing_so_a_read_only_folder_works(catalog_copy):
    paths = [catalog_copy, *catalog_copy.rglob("*")]
    for path in paths:
        path.chmod(0o555 if path.is_dir() else 0o444)
    before = [path.stat().st_mtime_ns for path in paths]  # root could write all the same
    try:
        assert numbers(Catalog(catalog_copy)) and Catalog(catalog_copy).verify(rebuild=True)
        assert [path.stat().st_mtime_ns for path in paths] == before
        assert (catalog_copy / "index.sqlite").read_bytes()[18:20] == b"\1\1"  # not WAL
    finally:
        for path in paths:
            path.chmod(0o755)


def test_the_environment_names_the_catalog(small_catalog, tmp_path, monkeypatch):
    monkeypatch.setenv("OLHDB_CATALOG", str(small_catalog))
    design = olhdb.get(16, 5, prefer="spread", variant=1)
    assert design == Catalog(small_catalog).get(16, 5, prefer="spread", variant=1)
    assert olhdb.by_id(design.id) == design and design.id in olhdb.show(design.id)
    assert olhdb.smallest(12).n == 16 and "run_sizes" in olhdb.schema()
    assert olhdb.sql("select count(*) as c from designs").c[0] == len(olhdb.list_designs())
    monkeypatch.setenv("OLHDB_CATALOG", str(tmp_path / "nowhere"))
    with pytest.raises(CatalogError, match=r"no catalog in .*nowhere"):
        olhdb.get(16)
    assert not os.listdir(tmp_path)


def test_a_lookup_loads_no_heavy_library(small_catalog):
    script = (
        "import sys; from olhdb.cli.app import app;"
        f"app(['get', '17', '5', '--catalog', {str(small_catalog)!r}], standalone_mode=False);"
        "heavy = 'pandas sqlalchemy alembic scipy numba rich matplotlib olhdb.planning'.split();"
        "print([name for name in heavy if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1:] == ["[]"], done.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "out", "err"),
    [
        ("smallest 3", 0, "x1,x2,x3\n", "7 x 3, orthogonal"),
        ("smallest 0", 1, "", "least that works is 1"),
        ("smallest 2.5", 2, "", "FACTORS"),
        ("list --runs 16 --factors 12- --orthogonal", 0, "\n16x12-", ""),
        ("list --runs 21", 0, "id,n,m", "no stored design"),
        ("list --runs 9-3", 2, "", "rising range"),
        ("list --family none", 1, "", "there are"),
        ("show nonsense", 1, "", "not a design's id"),
        ("verify --rebuild", 0, "OK: all", "Checking designs"),
    ],
)
def test_commands(small_catalog, arguments, status, out, err):
    option = ["--catalog", str(small_catalog)]
    for words in (arguments.split() + option, option + arguments.split()):
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert result.exit_code == status
        assert out in result.stdout and err in result.stderr
        assert status == 0 or not result.stdout
