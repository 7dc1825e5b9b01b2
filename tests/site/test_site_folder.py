"""`olhdb site`: what it writes, and what it leaves alone."""

import os
import re
import shutil
from importlib import resources

import pytest
from typer.testing import CliRunner

from olhdb import CatalogError
from olhdb.cli.app import app
from olhdb.site.site_folder import write_site


def olhdb_site(folder, catalog, *options):
    return CliRunner().invoke(app, ["site", str(folder), "--catalog", str(catalog), *options])


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def run_sizes(folder):
    return sorted(int(path.name[1:5]) for path in folder.glob("olhdb-files/n[0-9]*"))


def test_it_writes_a_file_for_each_run_size_with_progress(small_catalog, tmp_path):
    result = olhdb_site(tmp_path / "new/site", small_catalog)
    assert result.exit_code == 0, result.output
    assert "Writing the run sizes: 0/21" in result.stderr
    assert str(tmp_path / "new/site/index.html") in result.stderr
    assert run_sizes(tmp_path / "new/site") == [*range(2, 21), 32, 33]


def test_the_page_links_to_every_script_and_to_no_host(site):
    static = {path.name for path in (resources.files("olhdb.site") / "static").iterdir()}
    links = re.findall(r'(?:src|href)="([^"#][^"]*)"', (site / "index.html").read_text("utf-8"))
    linked = [link for link in links if not link.startswith("data:")]
    assert all((site / link).is_file() for link in linked)
    names = {re.sub(r"^olhdb-files/|-\w{16}", "", link) for link in linked}
    assert names == static - {"index.html", "types.js"} | {"catalog.js"}
    for name, content in files(site).items():
        assert re.findall(rb"\w+://(?!www\.w3\.org/2000/svg)", content) == [], name


def test_running_it_again_updates_the_site_and_keeps_the_users_files(small_catalog, tmp_path):
    folder = tmp_path / "site"
    write_site(small_catalog, folder)
    mine = {
        "CNAME": b"lab",
        "olhdb-files/notes.js": b"mine",
        "other/n0008-0123456789abcdef.js": b"",
    }
    (folder / "other").mkdir()
    for name, content in mine.items():
        (folder / name).write_bytes(content)
    next(folder.glob("olhdb-files/n0009-*")).write_text("damaged")
    (folder / "olhdb-files/.n0020-0123456789abcdef.js.partial").write_text("from a killed writer")

    assert olhdb_site(folder, small_catalog, "--runs", "8-9").exit_code == 0
    write_site(small_catalog, tmp_path / "fresh", run_sizes=(8, 9))
    assert files(folder) == files(tmp_path / "fresh") | mine
    assert max(run_sizes(folder)) == 9


@pytest.mark.parametrize("name", ["site", "site/index.html", "site/olhdb-files"])
def test_a_users_file_in_the_way_is_refused(small_catalog, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    result = olhdb_site(tmp_path / "site", small_catalog)
    assert result.exit_code == 1
    assert str(tmp_path / name) in result.stderr
    assert (tmp_path / name).read_text() == "mine"
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(("runs", "status"), [("21-31", 1), ("9-8", 2), ("many", 2)])
def test_a_bad_range_leaves_nothing_behind(small_catalog, tmp_path, runs, status):
    assert olhdb_site(tmp_path / "new/site", small_catalog, "--runs", runs).exit_code == status
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_catalog_leaves_the_old_site(catalog_copy, tmp_path):
    write_site(catalog_copy, tmp_path / "site", run_sizes=(8, 9))
    before = files(tmp_path / "site")
    shutil.copy(*(next(catalog_copy.glob(f"designs/n00{n}-*")) for n in (32, 33)))
    with pytest.raises(CatalogError, match="n0033"):
        write_site(catalog_copy, tmp_path / "site")
    assert files(tmp_path / "site") == before


@pytest.mark.parametrize("failing", ["n0012-", "index.html"])
@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failure_part_way_leaves_the_old_site(
    small_catalog, tmp_path, monkeypatch, failing, failure
):
    write_site(small_catalog, tmp_path, run_sizes=(8, 9))
    before, replace = files(tmp_path), os.replace

    def replace_or_fail(source, target):
        if target.name.startswith(failing):
            raise failure
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_or_fail)
    assert olhdb_site(tmp_path, small_catalog, "--runs", "9-13").exit_code != 0
    assert files(tmp_path) == before
