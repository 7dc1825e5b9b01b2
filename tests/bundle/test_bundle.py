import csv
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
import zipfile
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import olhdb
from olhdb.build.builder import build
from olhdb.cli.app import app
from olhdb.store.contents import read_contents
from olhdb.store.writer import write_catalog


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle source")
    build(folder, run_sizes=range(2, 30), fresh=True)
    return olhdb.Catalog(folder)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def bundled(catalog, *options, folder="lab #1 %41 é"):
    done = run("bundle", "lab.zip", "--catalog", catalog.path, *options)
    assert done.exit_code == 0, done.output
    shutil.unpack_archive("lab.zip", folder)
    return olhdb.Catalog(f"{folder}/catalog")


def test_a_bundle_holds_the_whole_catalog(source):
    copy = bundled(source)
    assert sorted(os.listdir(copy.path.parent)) == ["README.txt", "SHA256SUMS", "catalog"]
    assert copy.verify(rebuild=True) == len(source.list_designs())
    assert copy.data_version == source.data_version
    assert copy.get(64, 4).id == source.get(64, 4).id  # assembled on request


def test_the_checksums_cover_every_other_file(source):
    lab = bundled(source, "--csv").path.parent
    with zipfile.ZipFile("lab.zip") as archive:
        expected = [
            f"{hashlib.sha256(archive.read(name)).hexdigest()}  {name}"
            for name in archive.namelist()
            if name != "SHA256SUMS"
        ]
        assert archive.read("SHA256SUMS").decode().split("\n") == [*expected, ""]
    # The two commands that README.txt gives. One of them must be installed.
    tool = ["sha256sum"] if shutil.which("sha256sum") else ["shasum", "-a", "256"]
    subprocess.run([*tool, "--strict", "--quiet", "-c", "SHA256SUMS"], cwd=lab, check=True)


def test_the_same_input_gives_the_same_bytes(source, tmp_path):
    elsewhere = shutil.copytree(source.path, tmp_path / "elsewhere", copy_function=shutil.copyfile)
    (elsewhere / "pending").mkdir(exist_ok=True)
    (elsewhere / "pending/notes.txt").write_text("not for the lab")
    options = ["--csv", "--runs", "12-29", "--catalog"]
    assert run("bundle", tmp_path / "a.zip", *options, source.path).exit_code == 0
    subprocess.run(
        [sys.executable, "-m", "olhdb", "bundle", tmp_path / "b.zip", *options, elsewhere],
        env=os.environ | {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "7"},
        check=True,
    )
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_a_cut_keeps_the_range_and_its_ancestry_and_nothing_else(source):
    cut = bundled(source, "--runs", "24-29")
    family = source.sql(
        """with recursive kept(id) as (
            select id from designs where n between 24 and 29
            union select ingredient_id from ingredients join kept on design_id = kept.id)
        select id, n from kept join designs using (id)"""
    )
    assert family["n"].min() < 24
    assert set(cut.list_designs()["id"]) == set(family["id"])
    assert cut.verify(rebuild=True) == len(family)
    for design_id in family["id"]:
        assert np.array_equal(cut.by_id(design_id).levels, source.by_id(design_id).levels)
        assert str(cut.by_id(design_id).recipe) == str(source.by_id(design_id).recipe)
    for n in range(24, 30):
        assert cut.get(n).id == source.get(n).id


def test_a_cut_refuses_other_sizes_rather_than_serve_a_worse_design(source):
    cut = bundled(source, "--runs", "24-29")
    ancestor = cut.list_designs()["n"].min()
    for n in (ancestor, 23, 30, 64):
        with pytest.raises(olhdb.NoSuchDesign, match="24 to 29"):
            cut.get(n, 2)
    assert cut.smallest(2).n == 24
    assert cut.get(100, 2, exact=True, at_most=True).n == 29
    again = bundled(cut, "--runs", "-25", folder="again")
    assert list(again.sql("select n from run_sizes")["n"]) == [24, 25]


def test_the_csv_copies_answer_as_olhdb_does(source):
    folder = bundled(source, "--csv", "--runs", "16-25").path.parent / "csv"
    designs = list(csv.DictReader(io.StringIO((folder / "designs.csv").read_text())))
    assert len(designs) == len(list(folder.glob("*/*.csv")))
    for row in designs:
        design = source.by_id(row["id"])
        levels = np.loadtxt(folder / row["file"], delimiter=",", skiprows=1, ndmin=2)
        assert np.array_equal(levels, design.levels)
        assert float(row["rho_max"]) == design.rho_max
    answers = csv.DictReader(io.StringIO((folder / "answers.csv").read_text()))
    orthogonal = [row for row in answers if row["kind"] == "orthogonal"]
    assert {int(row["n"]) for row in orthogonal} >= {16, 17, 25}
    for row in orthogonal:
        n, m = int(row["n"]), int(row["m_from"])
        levels = np.loadtxt(folder / row["file"], delimiter=",", skiprows=1, ndmin=2)
        assert np.array_equal(levels[:, :m], source.get(n, m).levels)


@pytest.mark.parametrize("options", [[], ["--runs", "6"]])
def test_the_instructions_work(source, options, monkeypatch):
    monkeypatch.chdir(bundled(source, *options).path.parent)
    with open("README.txt") as file:
        text = file.read()
    commands = re.findall(r"(?m)^    olhdb (.*)$", text)
    assert [run(*shlex.split(command)).exit_code for command in commands] == [0, 0, 0]
    namespace = {}
    exec(textwrap.dedent(re.search(r"(?m)^    import pandas.*\n(    .*\n)+", text)[0]), namespace)
    assert np.array_equal(namespace["levels"], source.by_id(namespace["row"]["id"]).levels)


def test_the_wheels_install_with_the_line_in_the_instructions(source, make_wheel, monkeypatch):
    own = make_wheel("olhdb", requires=["arrays", "charts; extra == 'plot'"], extras=["plot"])
    make_wheel("arrays")
    make_wheel("charts")
    lab = bundled(source, "--runs", 8, "--wheels", "--source", own, "--extra", "plot").path.parent
    shutil.rmtree(own.parent)
    line = re.search(r"python (-m pip install .*)", (lab / "README.txt").read_text())[1]
    install = [sys.executable, *shlex.split(line), "--target", "site"]
    subprocess.run(install, cwd=lab, check=True, capture_output=True)
    installed = {path.name.partition("-")[0] for path in lab.glob("site/*.dist-info")}
    assert installed == {"olhdb", "arrays", "charts"}
    assert "wheels/arrays-1-py3-none-any.whl" in (lab / "SHA256SUMS").read_text()


def refused(catalog, *arguments):
    """Run a bundle that must fail, and see that the archive that was there is all that is left."""
    with open("lab.zip", "w") as file:
        file.write("last week's")
    done = run("bundle", *arguments, "--catalog", catalog)
    assert os.listdir() == ["lab.zip"]
    assert os.path.getsize("lab.zip") == len("last week's")
    return done


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("lab.tar.gz", 1, "a bundle is a zip file"),
        ("absent/lab.zip", 1, "folder absent does not exist"),
        ("lab.zip --runs 400-500", 1, "no design with 400 to 500 runs"),
        ("lab.zip --runs 9-8", 2, "rising range"),
        ("lab.zip --platform windows", 2, "need --wheels"),
        ("lab.zip --wheels --platform amiga", 2, "linux, linux-arm64, windows"),
        ("lab.zip --wheels --python-version 3.9", 2, "3.11 or later"),
        ("lab.zip --runs 8 --wheels --source absent", 1, "--source must be"),
    ],
)
def test_a_bad_request_writes_nothing(source, arguments, status, message):
    done = refused(source.path, *arguments.split())
    assert (done.exit_code, message in done.output) == (status, True), done.output


def test_damage_does_not_get_fresh_checksums(source, tmp_path):
    copy = shutil.copytree(source.path, tmp_path / "copy")
    (victim,) = copy.glob("designs/n0025*")
    shutil.copy(next(copy.glob("designs/n0024*")), victim)
    done = refused(copy, "lab.zip")
    assert (done.exit_code, victim.name in done.output) == (1, True)


def test_text_from_a_catalog_cannot_become_a_formula(source, tmp_path):
    contents = read_contents(source.path, lambda n: n == 8)
    contents.answers[0] = contents.answers[0]._replace(kind="=1+1")
    write_catalog(tmp_path / "odd", contents)
    done = refused(tmp_path / "odd", "lab.zip", "--csv")
    assert (done.exit_code, "=1+1" in done.output) == (1, True)


@pytest.mark.parametrize("options", [[], ["--runs", "8-12"]])
def test_a_catalog_of_the_first_format_can_be_bundled(options):
    old = olhdb.Catalog(Path(__file__).parents[1] / "fixtures/catalog_format_1")
    copy = bundled(old, "--csv", *options)
    assert copy.verify(rebuild=True) > 0
    assert copy.get(9, 3) == old.get(9, 3)
    with open(copy.path.parent / "csv/designs.csv") as file:
        for row in csv.DictReader(file):
            assert list(row).index("file") == 9
            assert float(row["pair_discrepancy"]) == pytest.approx(
                old.by_id(row["id"]).pair_discrepancy
            )


def test_the_site_in_a_bundle_is_the_one_that_olhdb_site_writes(source):
    lab = bundled(source, "--site", "--runs", "16-17").path.parent
    assert run("site", "alone", "--runs", "16-17", "--catalog", source.path).exit_code == 0
    carried, alone = (
        {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}
        for root in (lab / "site", Path("alone"))
    )
    assert carried == alone
    assert "open site/index.html" in (lab / "README.txt").read_text()
    assert "  site/index.html\n" in (lab / "SHA256SUMS").read_text()
