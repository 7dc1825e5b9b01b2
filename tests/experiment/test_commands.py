import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import olhdb

FACTORS = "name,low,high,type\ntemp,0.3,0.9\ncrew,1,3,int\ng,9.81,9.81\n"


def matrix(result):
    assert result.exit_code == 0, result.stderr
    return np.loadtxt(io.StringIO(result.stdout), delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("line", "size", "options"),
    [
        ("17", (17,), {}),
        ("17 4 --prefer spread", (17, 4), {"prefer": "spread"}),
        ("18 4 --exact --at-most", (18, 4), {"exact": True, "at_most": True}),
        ("17 4 --second-order --variant 3", (17, 4), {"second_order": True, "variant": 3}),
    ],
)
def test_get_writes_what_the_library_gives(run, line, size, options):
    design, result = olhdb.get(*size, **options), run(f"get {line}")
    assert np.array_equal(matrix(result), design.levels)
    assert result.stderr == f"{design.summary}\n"
    assert run(f"get --id {design.id}").stdout == result.stdout


@pytest.mark.parametrize("coding", ["levels", "centered", "unit"])
@pytest.mark.parametrize("n", [8, 9])
def test_codings(run, coding, n):
    assert np.array_equal(
        matrix(run(f"get {n} 2 --coding {coding}")), getattr(olhdb.get(n, 2), coding)
    )


def test_an_unknown_coding_is_an_error_of_olhdbs_and_a_value_error():
    with pytest.raises(olhdb.OlhdbError, match="coding") as caught:
        olhdb.get(9, 2).save("d.csv", coding="x")
    assert isinstance(caught.value, ValueError)


def test_a_column_can_be_declared_harmless(run):
    factors = "name,low,high,stepping\na,0,1,fine\nb,0,1,fine\n"
    result = run("get 9 --factor-file - --ignore stepping", input=factors)
    assert matrix(result).shape == (9, 2)
    assert "--ignore stepping" in result.stderr.partition("to repeat:")[2]


def test_format_header_and_catalog(run, small_catalog, monkeypatch):
    levels = olhdb.get(9, 2).levels
    monkeypatch.setenv("OLHDB_CATALOG", "nowhere")
    monkeypatch.chdir(small_catalog)
    result = run("get 9 2 --format tsv --no-header --catalog . -o -")
    assert result.stdout == "".join(f"{a}\t{b}\n" for a, b in levels)


def test_a_factor_file_in_and_a_run_sheet_out(run, workbook, numpy_rho_max):
    rows = [["name", "low", "high", "type"], ["temp", 0.3, 0.9], ["crew", 1, 3, "int"], ["g", 9, 9]]
    result = run(f"get 33 --factor-file {workbook({'S': rows})} -o runs.xlsx")
    frame = pd.read_excel("runs.xlsx", engine="openpyxl")
    assert (result.exit_code, result.stdout) == (0, "")
    assert (frame["temp"].max(), set(frame["g"])) == (0.9, {9})
    assert frame["crew"].value_counts().tolist() == [11, 11, 11]
    assert "crew  1 to 3, integers" in result.stderr
    assert ": 33 x 2, orthogonal" in result.stderr
    written = round(numpy_rho_max(frame[["temp", "crew"]]), 12)
    assert f"rho_max as written {written:.3g}" in result.stderr


def test_integers_print_as_integers_and_midpoints_avoid_the_ends(run):
    result = run("get 9 --factor-file - --midpoints", input=FACTORS)
    assert {line.split(",")[1] for line in result.stdout.splitlines()} == {"crew", "1", "2", "3"}
    assert matrix(result)[:, 0].min() == pytest.approx(0.3 + 0.6 / 18)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("get", 2, "RUNS"),
        ("get 9 --id x", 2, "leave out a size"),
        ("get --id x --variant 0", 2, "leave out --variant"),
        ("get 9 --layout nps", 2, "needs --factor-file"),
        ("get 9 --seed 4", 2, "give --variant"),
        ("get 9 --correlate a,b=0.5", 2, "needs --factor-file"),
        ("get 9 --factor-file f.csv --correlate temp=0.5", 2, "as in rain,flow=0.6"),
        ("get 9 --factor-file f.csv --correlate temp,crow=0.5", 1, "'crow', which is no factor"),
        ("get 9 --factor-file f.csv --fit 2", 1, "a later olhdb"),
        ("get 9 --repeat f.csv", 2, "leave out a size"),
        ("get --repeat f.csv", 1, "holds no record"),
        ("get --repeat f.csv -o f.csv", 2, "overwrite the run sheet"),
        ("get 9 -o d.docx", 2, "--format"),
        ("get 9 --factor-file f.csv --coding unit", 2, "--coding"),
        ("get 9 --factor-file f.csv -o f.csv", 2, "overwrite the factor file"),
        ("get 9 5 --factor-file f.csv -o d.csv", 1, "2 factors that vary, not 5"),
        ("get 9 --factor-file bad.csv -o d.csv", 1, "bad.csv, line 1, factor 'a'"),
        ("get 9 --factor-file f.csv --sheet S", 1, "not a workbook"),
        ("get 9 --factor-file f.csv --encoding klingon", 1, "unknown encoding"),
        ("get 10 2 --exact -o d.csv", 1, "error: "),
        ("get --id x", 1, "error: "),
        ("check none.csv", 1, "cannot read none.csv"),
        ("plot 9 2", 2, "-o"),
        ("plot 9 2 -o d.csv", 2, ".png"),
    ],
)
def test_a_refusal_writes_nothing(run, line, status, message):
    Path("f.csv").write_text(FACTORS)
    Path("bad.csv").write_text("a,2,1")
    result = run(line)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
    assert sorted(os.listdir()) == ["bad.csv", "f.csv"]
    assert Path("f.csv").read_text() == FACTORS


def test_check_reads_a_pipe(run):
    result = run("check -", input=run("get 10 3").stdout)
    assert result.exit_code == 0
    assert "standard input: 10 runs, 3 factors" in result.stdout
    assert "worst pair: x" in result.stdout


def test_plot(run):
    assert run("plot 9 --factor-file - -o d.svg", input=FACTORS).exit_code == 0
    assert "crew" in Path("d.svg").read_text(encoding="utf-8")


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "olhdb", "get", "33"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, f"{olhdb.get(33).summary}\n")


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("get 17 4", {"xlsxwriter", "python_calamine", "olhdb.experiment.factor"}),
        ("get 17 --factor-file book.xlsx -o runs.xlsx", {"openpyxl"}),
    ],
)
def test_get_loads_nothing_heavy(line, unwanted, workbook):
    workbook({"S": [["a", 0, 1], ["b", 0, 1]]})
    command = [sys.executable, "-X", "importtime", "-m", "olhdb", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {entry.split("|")[-1].strip() for entry in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"pandas", "rich", "scipy", "matplotlib", "sqlalchemy", "numba", *unwanted}
