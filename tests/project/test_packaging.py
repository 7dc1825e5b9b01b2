"""The wheel is built from the sdist, as an installer would, and used away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import olhdb

ROOT = Path(__file__).parents[2]


def python(*arguments, cwd, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "OLHDB_CATALOG"}
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd,
        env=environment | variables,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def files(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix() for path in paths if path.is_file()}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """An unpacked wheel, from a checkout with a build under way and careless ignore rules."""
    work = tmp_path_factory.mktemp("packaging")
    checkout = work / "checkout"
    for name in ("olhdb", "migrations", "catalog"):
        shutil.copytree(ROOT / name, checkout / name, ignore=shutil.ignore_patterns("pending"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, checkout)
    (checkout / ".gitignore").write_text("__pycache__/\n*.parquet\n*.sqlite\n")
    (checkout / "catalog/pending").mkdir()
    for name in ("pending/find.npz", ".lock", "designs/.n0008.parquet.partial"):
        (checkout / "catalog" / name).touch()

    python("-m", "hatchling", "build", "-t", "sdist", "-d", work, cwd=checkout)
    filter_data = {"filter": "data"} if sys.version_info >= (3, 11, 4) else {}
    shutil.unpack_archive(next(work.glob("*.tar.gz")), work / "sdist", **filter_data)
    (unpacked,) = (work / "sdist").iterdir()
    assert not (unpacked / "catalog/pending").exists()
    python("-m", "hatchling", "build", "-t", "wheel", "-d", work, cwd=unpacked)
    shutil.unpack_archive(next(work.glob("*.whl")), work / "site 100%", "zip")
    return work / "site 100%"


def test_the_wheel_holds_the_catalog_and_the_migrations_and_no_more(site):
    listed = re.findall(r"(?m)^\w+  (.*)$", (ROOT / "catalog/SHA256SUMS").read_text())
    assert files(site / "olhdb/_catalog") == {"SHA256SUMS", *listed}
    assert files(site / "olhdb/site/static") == files(ROOT / "olhdb/site/static")
    assert files(site / "olhdb/_migrations") == files(ROOT / "migrations")
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"olhdb"}


def test_the_wheel_serves_designs_and_builds_catalogs_in_another_folder(site, tmp_path):
    code = "import olhdb; print(olhdb.Catalog().path, olhdb.get(96).id, sep='\\n')"
    path, design_id = python("-c", code, cwd=tmp_path, PYTHONPATH=str(site)).splitlines()
    assert Path(path) == (site / "olhdb/_catalog").resolve()
    assert design_id == olhdb.Catalog(ROOT / "catalog").get(96).id
    build = ["-m", "olhdb.build", "--out", "mine", "--fresh", "--runs", "8"]
    python(*build, cwd=tmp_path, PYTHONPATH=str(site))
    assert olhdb.Catalog(tmp_path / "mine").get(8).orthogonal


def test_an_editable_install_is_a_path_to_the_checkout(tmp_path):
    code = "import sys, hatchling.build; print(hatchling.build.build_editable(sys.argv[1]))"
    wheel = python("-c", code, tmp_path, cwd=ROOT).strip()
    shutil.unpack_archive(tmp_path / wheel, tmp_path / "site", "zip")
    (link,) = (tmp_path / "site").glob("*.pth")
    assert Path(link.read_text().strip()) == ROOT.resolve()
    assert not (tmp_path / "site/olhdb").exists()  # a copy of the catalog would go stale


def test_the_citation_names_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
