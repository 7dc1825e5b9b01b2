"""`olhdb extend`, and above all that `--all` leaves the old runs as they were."""

import io
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import olhdb
from olhdb.cli.app import app

FACTOR_FILE = "name,low,high,values\nheat,20,80,\ntime,1,2,\nmetal,,,stål|=brass\n"
WITH_FACTORS = ("--factor-file", "factors.csv")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch, hasty):
    monkeypatch.chdir(tmp_path)
    Path("factors.csv").write_text(FACTOR_FILE, encoding="utf-8")


@pytest.fixture(name="old")
def old_runs_with_results(_folder):
    old = olhdb.run_sheet(9, "factors.csv")
    old.attrs.clear()
    old.insert(0, "run", range(1, 10))
    old.insert(2, "y", [0.125, None, *(k / 4 for k in range(7))])
    return old.assign(status=["ok"] * 8 + ["failed"])


def extend(*arguments, stdin=None):
    return CliRunner().invoke(app, ["extend", *map(str, arguments)], input=stdin)


def test_the_command_gives_what_the_function_does(old):
    old.to_csv("old.csv", index=False)
    result = extend("old.csv", 8, *WITH_FACTORS)
    written = pd.read_csv(io.StringIO(result.stdout.replace("'=", "=")))
    pd.testing.assert_frame_equal(written, olhdb.extend(old, 8, "factors.csv"))
    assert "8 runs added to 9: the whole is 17 x 3" in result.stderr


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16"},
        {"encoding": "utf-8-sig"},
    ],
)
def test_all_adds_lines_to_the_old_bytes(old, layout):
    old.to_csv("old.txt", index=False, float_format="%.5f", lineterminator="\r\n", **layout)
    assert extend("old.txt", 8, *WITH_FACTORS, "--all", "-o", "all.txt").exit_code == 0
    assert Path("all.txt").read_bytes().startswith(Path("old.txt").read_bytes())
    whole = pd.read_csv("all.txt", **layout)
    assert list(whole.run) == list(range(1, 18)) and whole[9:][["y", "status"]].isna().all(
        axis=None
    )
    assert sorted(whole.heat) == [20 + 3.75 * k for k in range(17)]
    assert set(whole.metal[9:]) == {"stål", "'=brass"}
    assert "16 runs added to 17" in extend("all.txt", 16, *WITH_FACTORS).stderr


def test_all_keeps_comments_and_a_last_line_without_an_end():
    text = "# first batch\n1 2\n2 5\n3 3\n4 1\n5 4"
    result = extend("-", 4, "--all", stdin=text)
    assert result.stdout.startswith(f"{text}\n") and len(result.stdout.splitlines()) == 10


def test_all_rewrites_a_layout_to_which_no_line_can_be_added():
    text = ",a,b\n,1,2\n,2,5\n,3,3\n,4,1\n,5,4\n"  # its first column is a margin
    result = extend("-", 4, "--all", stdin=text)
    assert list(pd.read_csv(io.StringIO(result.stdout)).b[:5]) == [2, 5, 3, 1, 4]
    assert "not their layout" in result.stderr


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "json", "tsv", "npy"])
def test_all_keeps_every_value_in_other_formats_and_can_be_extended_again(old, suffix):
    old.to_parquet("old.parquet")
    name = f"all.{suffix}"
    assert extend("old.parquet", 8, *WITH_FACTORS, "--all", "-o", name).exit_code == 0
    again = extend(name, 16, *WITH_FACTORS, "--all", "-o", "again.parquet")
    assert "16 runs added to 17" in again.stderr
    pd.testing.assert_frame_equal(pd.read_parquet("again.parquet")[:9], old, check_dtype=False)


@pytest.mark.parametrize("target", ["old.csv", "link.csv", "factors.csv"])
def test_no_input_is_overwritten(old, target):
    old.to_csv("old.csv", index=False)
    Path("link.csv").hardlink_to("old.csv")
    before = Path(target).read_bytes()
    result = extend("old.csv", 8, *WITH_FACTORS, "--all", "-o", target)
    assert result.exit_code == 2 and "would overwrite" in result.stderr
    assert Path(target).read_bytes() == before


def test_a_refusal_writes_nothing(old):
    old.assign(heat=old.heat * 2).to_csv("old.csv", index=False)
    result = extend("old.csv", 8, *WITH_FACTORS, "-o", "new.csv")
    assert result.exit_code == 1 and "outside 20 to 80" in result.stderr
    assert not Path("new.csv").exists()


def test_targets_come_from_the_record_or_from_the_option():
    get = ["get", "30", *WITH_FACTORS, "--correlate", "heat,time=0.5", "-o"]
    for name, options in (("old.json", ()), ("old.csv", ("--correlate", "heat,time=0.5"))):
        CliRunner().invoke(app, [*get, name])
        assert "heat and time: target 0.5, result 0." in extend(name, 30, *options).stderr
