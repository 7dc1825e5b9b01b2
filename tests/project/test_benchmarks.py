"""The benchmarks run, on small sizes. Their figures are not judged here."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from olhdb.build.builder import build

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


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
    done = subprocess.run(
        [sys.executable, *command.split()], cwd=BENCHMARKS, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert len(re.findall(r"(?m)^\|.*\| [\d,.]+ \|$", done.stdout)) == rows
