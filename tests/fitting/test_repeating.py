"""A run sheet can be made again: from its record, from the echo, and in every later release."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from scipy import stats
from typer.testing import CliRunner

import olhdb
from olhdb import Factor
from olhdb.cli.app import app

HEADER = "name,low,high,scale,decimals,type,values,distribution,mean,sd\n"
KINDS = {
    "r": "0.3,0.9",
    "d": "20,80,,1",
    "2": "0,1,,,int",
    "3": "1,3,,,int",
    "i": "1,500,log,,int",
    "l": ",,,,,steel|brass|iron",
    "v": ",,,,real,5|1|20",
    "n": ",,,3,,,normal,10,2",
}
TRICKY = {
    "mode, a=b": {"values": ["on|off", "auto", "0.10"], "weights": [1, 2, 1]},
    "size": {"values": [1, 2.5, 10]},
    "rate": {"low": 0.1 + 0.2, "high": 7, "scale": "log"},
    "life": {"distribution": "weibull", "shape": 2, "scale": 50},
    "gap": {"low": 0.1, "high": 0.7, "step": 0.1},
    "g": {"low": 9.81, "high": 9.81},
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("OLHDB_CATALOG", raising=False)
    monkeypatch.chdir(tmp_path)


def run(line):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == 0, result.stderr
    return result


def write_factors(kinds):
    rows = (f"x{k},{KINDS[kind]}\n" for k, kind in enumerate(kinds))
    Path("f.csv").write_text(HEADER + "".join(rows))


def digest(content):
    return hashlib.sha256(content).hexdigest()[:16]


# What the first release wrote. These may never change.
@pytest.mark.parametrize(
    ("design_id", "kinds", "midpoints", "expected"),
    [
        ("33x5-2b50513d203b", "rrrrr", False, "ceba65905f690707"),
        ("33x8-ce85319370a6", "rd23ilvn", False, "0cf0749d3bb3522a"),
        ("65x16-954afe265d3a-m13", "rd23ilvn223lr", True, "d05aded0ba185bc6"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_released_id_is_scaled_as_it_always_was(design_id, kinds, midpoints, expected):
    write_factors(kinds)
    run(f"get --id {design_id} --factor-file f.csv -o a.csv {'--midpoints' * midpoints}")
    assert digest(Path("a.csv").read_bytes()) == expected
    runs = olhdb.by_id(design_id).scale(olhdb.read_factors("f.csv"), midpoints=midpoints)
    assert digest(runs.to_csv(index=False, lineterminator="\n").encode()) == expected


# What version 1 of the fit writes, by each of its paths. These may never change either.
FITTED = [
    ("33x8-ce85319370a6", "rd23ilvn", "", "b18a4fda2b3e90bb"),
    ("40x4-6f19987b4291", "23lv", "", "89a1f297490ae798"),
    ("65x16-954afe265d3a", "2222222222222r3r", "", "2a477f2f40a4a4a7"),
    ("40x10-597db6a79726", "lllllllvvr", "", "b19f80404acde3f0"),
    (
        "33x5-2b50513d203b",
        "r3nlr",
        "--correlate x0,x1=0.5 --correlate x2,x4=-1",
        "ec6c591097c7808f",
    ),
    ("65x12-ee8ae41df302-m5", "23lrr", "--second-order", "84aa4ff44230926c"),
    ("513x256-42204ba3a0e0-m5", "2lirr", "", "4f16fa295fcf6281"),
]


@pytest.mark.parametrize(("design_id", "kinds", "options", "expected"), FITTED)
def test_version_1_of_the_fit_gives_what_it_always_did(design_id, kinds, options, expected):
    write_factors(kinds)
    result = run(f"get --id {design_id} --factor-file f.csv --fit 1 {options}")
    assert digest(result.stdout_bytes) == expected


def test_the_fit_does_not_depend_on_how_blas_adds():
    design_id, kinds, options, expected = FITTED[4]
    write_factors(kinds)
    line = f"get --id {design_id} --factor-file f.csv --fit 1 {options}"
    other = {"OPENBLAS_CORETYPE": "Prescott", "OPENBLAS_NUM_THREADS": "2", "PYTHONHASHSEED": "7"}
    command = [sys.executable, "-m", "olhdb", *line.split()]
    done = subprocess.run(command, capture_output=True, check=True, env=os.environ | other)
    assert digest(done.stdout) == expected


@pytest.mark.parametrize("suffix", ["xlsx", "json", "parquet"])
@pytest.mark.parametrize(
    "options", ["40 --midpoints --correlate 'mode, a=b,life=0.4'", "--id 33x5-2b50513d203b"]
)
def test_the_record_makes_the_same_sheet(suffix, options):
    Path("f.json").write_text(json.dumps(TRICKY))
    first = run(f"get {options} --factor-file f.json").stdout
    run(f"get {options} --factor-file f.json -o runs.{suffix}")
    Path("f.json").unlink()
    assert run(f"get --repeat runs.{suffix}").stdout == first


@pytest.mark.parametrize("options", ["--midpoints", "--second-order", "--correlate x0,x2=-0.4"])
def test_the_echo_gives_a_command_that_names_the_design_and_makes_the_same_sheet(options):
    write_factors("r2dl")
    first = run(f"get 33 --factor-file f.csv {options}")
    command = first.stderr.partition("to repeat: olhdb ")[2].splitlines()[0]
    assert command.startswith("get --id 33x")
    assert run(command).stdout == first.stdout


def test_the_echo_shows_target_and_result():
    write_factors("rrr")
    echo = run("get 100 --factor-file f.csv --correlate x0,x2=0.6").stderr
    line = echo.partition("rank correlation of x0 and x2: target 0.6, result ")[2]
    assert float(line.split()[0]) == pytest.approx(0.6, abs=0.002)


def test_a_record_repeats_its_own_design_and_not_todays_answer():
    write_factors("r2dl")
    first = run("get 33 --factor-file f.csv --variant 3")
    run("get 33 --factor-file f.csv --variant 3 -o runs.json")
    assert run("get --repeat runs.json").stdout == first.stdout
    assert run("get 33 --factor-file f.csv").stdout != first.stdout


def test_a_workbook_serves_as_the_factor_file_of_its_own_id():
    Path("f.json").write_text(json.dumps(TRICKY | {"rate": [0, 1]}))
    request = "get 40 --factor-file f.json --midpoints --correlate rate,life=0.3"
    first = run(request)
    run(f"{request} -o runs.xlsx")
    design_id = first.stderr.partition("--id ")[2].split()[0]
    assert (
        run(f"get --id {design_id} --factor-file runs.xlsx --sheet factors").stdout == first.stdout
    )


def test_a_workbook_of_the_first_release_is_repeated_from_its_sheets():
    write_factors("r3ldr")
    request = "get --id 33x5-2b50513d203b --factor-file f.csv --midpoints"
    run(f"{request} -o runs.xlsx")
    book = openpyxl.load_workbook("runs.xlsx")
    book["about"].delete_rows(book["about"].max_row)  # the exact record, which it did not have
    book.save("runs.xlsx")
    assert run("get --repeat runs.xlsx").stdout == run(request).stdout


@pytest.mark.filterwarnings("ignore:the rank correlation")
def test_the_attrs_are_a_record_even_of_distribution_objects():
    factors = {"a": stats.gamma(2), "b": stats.poisson(2), "c": Factor(values=[True, False])}
    runs = olhdb.run_sheet(33, factors, correlation={("a", "b"): 0.5})
    Path("record.json").write_text(json.dumps(runs.attrs))
    runs.to_parquet("runs.parquet")
    for path in ("record.json", "runs.parquet"):
        assert run(f"get --repeat {path}").stdout == runs.to_csv(index=False, lineterminator="\n")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fit": 2}, "a later olhdb"),
        ({"factors": [{"name": "a", "colour": 1}]}, "cannot be used"),
        ({"factors": 3}, "cannot be used"),
        ({"correlation": [{"target": 1}]}, "damaged"),
        ({"design_id": None}, "holds no record"),
    ],
)
def test_a_record_that_cannot_be_repeated_is_refused(change, message):
    runs = olhdb.run_sheet(17, {"a": (0, 1), "b": ["x", "y"]})
    Path("record.json").write_text(json.dumps(runs.attrs | change))
    result = CliRunner().invoke(app, ["get", "--repeat", "record.json"])
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr
