"""How the commands end when their output cannot be written."""

import errno
import os
import subprocess
import sys

import pytest

# Standard output as Windows gives it once the reader has gone, or as a full disk does.
FAILING_OUTPUT = """
import io, os, sys
from olhdb.cli import main

class Failing(io.FileIO):
    def write(self, data):
        if not os.path.samestat(os.fstat(1), os.stat(os.devnull)):
            raise OSError({code}, os.strerror({code}))
        return len(data)

sys.stdout = io.TextIOWrapper(io.BufferedWriter(Failing(1, "w", closefd=False)))
main()
"""


def with_failing_output(code, arguments):
    command = [sys.executable, "-c", FAILING_OUTPUT.format(code=code), *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (errno.EINVAL, "get 9 2"),
        (errno.EINVAL, "list --format json"),
        (errno.EINVAL, "--help"),
        (errno.EPIPE, "schema"),
    ],
)
def test_a_closed_pipe_is_no_error(code, arguments):
    done = with_failing_output(code, arguments)
    assert (done.returncode, "error" in done.stderr.lower()) == (0, False)


def test_a_full_disk_is_one_line_of_error():
    done = with_failing_output(errno.ENOSPC, "schema")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)


def test_another_invalid_argument_is_still_an_error(run, monkeypatch):
    def fail(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("olhdb.Catalog.schema", fail)
    done = run("schema")
    assert (done.exit_code, "Invalid argument" in done.stderr) == (1, True)


def test_the_file_is_written_though_nobody_reads_the_messages():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "olhdb", "get", "9", "2", "-o", "runs.csv"]
    done = subprocess.run(command, stderr=writer)
    os.close(writer)
    assert (done.returncode, os.listdir()) == (0, ["runs.csv"])
