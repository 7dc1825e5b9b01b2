"""The benchmarks run, on small sizes. Their figures are not judged here."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from olhdb.build.builder import build

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def run(script, *arguments):
    done = subprocess.run(
        [sys.executable, script, *arguments], cwd=BENCHMARKS, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is read with os.wait4")
@pytest.mark.parametrize(
    ("command", "rows"),
    [
        ("lookup.py --runs 9 --factors 2 --repeats 1", 6),
        ("maintenance.py --only place", 1),
        ("on_request.py 10000x2 --repeats 1", 1),
    ],
)
def test_a_benchmark_prints_its_table(command, rows, tmp_path, monkeypatch):
    build(tmp_path, run_sizes=[4, 8, 9], fresh=True)
    monkeypatch.setenv("OLHDB_CATALOG", str(tmp_path))
    assert len(re.findall(r"(?m)^\|.*\| [\d,.]+ \|$", run(*command.split()))) == rows


def test_the_quality_benchmark_prints_its_tables():
    printed = run("quality.py", "--most-runs", "33")
    assert "| 2 to 4 | 6 | 6 |" in printed
    assert printed.count("| 33 x 11 |") == 2


def test_the_page_of_widths_is_that_of_the_shipped_catalog(tmp_path):
    run("widths.py", "--out", tmp_path)
    committed = BENCHMARKS.parent / "docs" / "widths.md"
    assert (tmp_path / "widths.md").read_bytes() == committed.read_bytes()
    assert (tmp_path / "widths.png").stat().st_size > 0


def test_the_benchmark_of_run_sheets_prints_its_tables():
    assert run("run_sheets.py", "--quick").count("| 33 |") == 2
