import csv
import json
import os
import stat
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest

import olhdb
from olhdb import Factor, FactorError, OlhdbError
from olhdb.experiment import writing
from olhdb.experiment.table import Table

pytestmark = pytest.mark.filterwarnings("ignore:rho_max rose")

FACTORS = {
    "z, débit": Factor(-8, 0.5, unit="m/s"),
    "crew": Factor(1, 3, type="int"),
    "dose": Factor(values=["0.10", "0.20"]),
    "a": Factor(1, 16, log=True, decimals=2),
}
READERS = {
    "csv": lambda path: pd.read_csv(path, dtype={"dose": str}),
    "tsv": lambda path: pd.read_csv(path, dtype={"dose": str}, sep="\t"),
    "json": lambda path: pd.DataFrame(json.loads(Path(path).read_bytes())["runs"]),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path, dtype=object, engine="openpyxl").infer_objects(),
    "npy": lambda path: pd.DataFrame(np.load(path)),
}


@pytest.fixture
def design():
    return olhdb.get(17, 4)


@pytest.mark.parametrize("extension", READERS)
def test_names_order_and_types_survive(design, extension):
    design.save(f"runs.{extension.upper()}", FACTORS)
    pd.testing.assert_frame_equal(
        READERS[extension](f"runs.{extension.upper()}"), design.scale(FACTORS)
    )
    assert os.listdir() == [f"runs.{extension.upper()}"]


@pytest.mark.parametrize("extension", READERS)
def test_a_column_may_have_empty_cells_and_numbers_beside_text(extension):
    cells = {"x": [1, 2, 3], "cost": [-0.5, None, 2], "status": ["failed", None, 7]}
    table = Table({name: np.array(column, object) for name, column in cells.items()}, {})
    writing.write_table(table, f"runs.{extension}")
    frame = READERS[extension](f"runs.{extension}")
    assert np.array_equal(frame["cost"].astype(float), [-0.5, np.nan, 2], equal_nan=True)
    assert list(map(str, frame["status"].fillna(""))) == ["failed", "", "7"]


def test_numbers_alone_make_a_plain_npy_matrix(design):
    design.save("d.npy", coding="unit")
    assert np.array_equal(np.load("d.npy"), design.unit)


def test_formats_with_room_carry_the_provenance(design):
    for extension in ("json", "parquet", "xlsx"):
        design.save(f"runs.{extension}", FACTORS)
    for facts in (
        json.loads(Path("runs.json").read_bytes()),
        json.loads(pq.read_schema("runs.parquet").metadata[b"olhdb"]),
        dict(openpyxl.load_workbook("runs.xlsx")["about"].values),
    ):
        assert (facts["design_id"], facts["catalog_version"]) == (design.id, design.catalog_version)
    assert json.loads(facts["record"]) == json.loads(
        pq.read_schema("runs.parquet").metadata[b"olhdb"]
    )
    assert olhdb.read_factors("runs.xlsx", sheet="factors") == FACTORS
    assert olhdb.read_factors("runs.json", layout="rows") == FACTORS


@pytest.mark.parametrize("extension", READERS)
def test_a_run_sheet_is_not_taken_for_a_factor_file(design, extension):
    design.save(f"runs.{extension}", FACTORS)
    with pytest.raises(FactorError, match="olhdb check"):
        olhdb.read_factors(f"runs.{extension}")


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1"])
def test_a_formula_stays_text_and_a_negative_number_a_number(text):
    design, factors = olhdb.get(9, 2), {text: (-4, 4), "c": [text, "-5"]}
    with pytest.warns(UserWarning, match="formula"):
        design.save("runs.csv", factors)
    with open("runs.csv", newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    assert names == [f"'{text}", "c"]
    assert {row[1] for row in rows} == {f"'{text}", "-5"}
    assert min(float(row[0]) for row in rows) == -4

    design.save("runs.xlsx", factors)
    book = openpyxl.load_workbook("runs.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    assert book["runs"]["A1"].value.replace("_x000D_", "\r") == text


@pytest.mark.parametrize("name", ["<r>a & b</r>", "https://example.org", "{=A1}", "# of pumps"])
def test_odd_names_survive(name):
    for path in ("runs.xlsx", "runs.csv"):
        olhdb.get(9, 1).save(path, {name: (0, 1)})
        assert olhdb.check(path).names == (name,)


def test_more_columns_than_excel_holds_are_refused():
    table = Table({f"x{k}": np.ones(2) for k in range(16_385)}, {})
    with pytest.raises(OlhdbError, match="16,384 columns"):
        writing.write_table(table, "wide.xlsx")
    assert os.listdir() == []


@pytest.mark.parametrize("extension", ["csv", "json"])
def test_writing_in_blocks_changes_nothing(design, monkeypatch, extension):
    design.save("whole", format=extension)
    monkeypatch.setattr(writing, "CELLS_A_BLOCK", 20)
    design.save("blocks", format=extension)
    assert Path("blocks").read_bytes() == Path("whole").read_bytes()


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file(design, monkeypatch, failure):
    def fail(table):
        yield [(1, 2)]
        raise failure

    Path("runs.csv").write_text("old")
    monkeypatch.setattr(writing, "_blocks", fail)
    with pytest.raises((OlhdbError, KeyboardInterrupt)):
        design.save("runs.csv")
    assert os.listdir() == ["runs.csv"]
    assert Path("runs.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("path", "message"), [("no/d.csv", "does not exist"), (".", "folder"), ("d.xls", "--format")]
)
def test_a_bad_path_is_explained(design, path, message):
    with pytest.raises(OlhdbError, match=message):
        design.save(path)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links, modes and pipes")
def test_links_modes_and_pipes_are_kept(design):
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    design.save("link.csv")
    assert Path("link.csv").is_symlink()
    assert stat.S_IMODE(os.stat("real.csv").st_mode) == 0o600

    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    design.save("pipe")
    assert os.read(reader, 10_000) == Path("real.csv").read_bytes()
    os.close(reader)


@pytest.mark.skipif(os.name == "nt", reason="needs /dev/stdout")
@pytest.mark.parametrize("name", ["/dev/fd/{}", "link"])
def test_a_file_that_the_shell_has_opened_is_appended_to(design, name):
    design.save("alone.csv")
    with open("log", "a") as log:
        print("old", file=log, flush=True)
        Path("link").symlink_to(f"/dev/fd/{log.fileno()}")
        design.save(name.format(log.fileno()))
        print("later", file=log)
    assert Path("log").read_text() == f"old\n{Path('alone.csv').read_text()}later\n"


@pytest.mark.skipif(os.name == "nt", reason="needs /dev/stdout")
def test_dev_stdout_is_appended_to(run):
    Path("log").write_text("old\n")
    with open("log", "a") as log:
        command = [sys.executable, "-m", "olhdb", "get", "9", "2", "-o", "/dev/stdout"]
        subprocess.run(command, stdout=log, stderr=subprocess.DEVNULL, check=True)
    assert Path("log").read_text() == "old\n" + run("get 9 2").stdout


@pytest.mark.parametrize(
    "step", ["xlsxwriter.worksheet.Worksheet._write_single_row", "zipfile.ZipFile.write"]
)
def test_a_full_disk_leaves_nothing_of_a_workbook(run, monkeypatch, step):
    def fail(*_):
        raise OSError(28, "No space left on device")

    os.mkdir("temporary")
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("temporary"))
    monkeypatch.setattr(step, fail)
    done = run("get 9 2 -o runs.xlsx")
    assert done.exit_code == 1
    assert "No space left on device. Make room there" in done.stderr
    assert list(Path().rglob("*")) == [Path("temporary")]


def test_a_workbook_may_outgrow_a_plain_zip_file(design, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 500)
    design.save("runs.xlsx")
    assert np.array_equal(READERS["xlsx"]("runs.xlsx"), design.levels)


def test_only_a_large_workbook_shows_progress(run, monkeypatch):
    assert "Writing" not in run("get 17 4 -o runs.xlsx").stderr
    monkeypatch.setattr(writing, "PROGRESS_FROM", 17 * 4)
    assert "Writing" in run("get 17 4 -o runs.xlsx").stderr
