"""What the benchmarks share: measuring a child process, and printing Markdown. Linux and macOS.

A child's peak memory starts from its parent's, so the parent must import nothing heavy.
"""

import importlib.metadata
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

OLHDB = str(Path(sysconfig.get_path("scripts")) / "olhdb")
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def measure(*command: object) -> Usage:
    """Run a command in an empty folder. The memory is the peak of its largest process."""
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as messages,
    ):
        start = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=messages, cwd=folder
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if child.returncode:
            sys.exit(f"{child.args} failed:\n{messages.read()}")
        megabytes = usage.ru_maxrss * RSS_UNIT / 1e6
        return Usage(seconds, usage.ru_utime + usage.ru_stime, megabytes, output.read())


def measure_python(code: str) -> Usage:
    return measure(sys.executable, "-c", code)


def print_machine() -> None:
    """Also pins a relative OLHDB_CATALOG, since the children run in other folders."""
    if catalog := os.environ.get("OLHDB_CATALOG"):
        os.environ["OLHDB_CATALOG"] = os.path.abspath(catalog)
    versions = (
        f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "pyarrow", "scipy")
    )
    print(
        f"{_processor()}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, {', '.join(versions)}"
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print()
    for row in (header, ["---"] * len(header)):
        print(f"| {' | '.join(row)} |")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def _processor() -> str:
    facts = Path("/proc/cpuinfo")
    for line in facts.read_text().splitlines() if facts.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
