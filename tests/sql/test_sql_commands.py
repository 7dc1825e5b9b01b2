import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from typer.testing import CliRunner

import olhdb
from olhdb.cli.app import app

FOREVER = "with recursive c(x) as (select 1 union all select x + 1 from c) "


def run(*arguments, **options):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False, **options)


def test_the_function_and_the_command_agree_with_a_lookup():
    query = "select n, widest_m from run_sizes where n = :runs"
    width = olhdb.get(17).m
    assert olhdb.sql(query, {"runs": np.int64(17)}).values.tolist() == [[17, width]]
    assert run("sql", query, "-p", "runs=17").stdout == f"n,widest_m\n17,{width}\n"


@pytest.mark.parametrize(
    ("typed", "bound"),
    [
        ("65", 65),
        ("-0.5", -0.5),
        ("1e-3", 0.001),
        ("'65'", "65"),
        ("007", "007"),
        ("12e45678", "12e45678"),
        ("a=b' or 1", "a=b' or 1"),
        ("", ""),
    ],
)
def test_a_parameter_is_a_number_only_if_it_looks_like_one(typed, bound):
    done = run("sql", "select :x as x", "--param", f"x={typed}", "--format", "json")
    assert json.loads(done.stdout) == [{"x": bound}]


@pytest.mark.parametrize(
    ("output_format", "expected"),
    [
        ("csv", "a,a,b,c,d\n-1,'=1+1,,0aff,inf\n"),
        ("json", '[{"a": -1, "a_": "=1+1", "b": null, "c": "0aff", "d": "inf"}]\n'),
        ("table", "a   a     b  c     d\n-1  =1+1     0aff  inf\n"),
    ],
)
def test_every_kind_of_value_is_written(output_format, expected):
    query = "select -1 a, '=1+1' a, null b, x'0aff' c, 1e999 d"
    assert run("sql", query, "--format", output_format).stdout == expected


def test_a_query_may_come_from_standard_input():
    assert run("sql", "-", input="select 2\r\n as two;".encode("utf-8-sig")).stdout == "two\n2\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["delete from designs"], 1, "read-only"),
        ([FOREVER + "select count(*) from c", "--timeout", "0.1"], 1, "limit of 0.1 s"),
        ([FOREVER + "select x from c", "--max-rows", "9"], 1, "limit of 9 rows"),
        (["select zeroblob(9000000)", "--max-megabytes", "8"], 1, "limit of 8 MB"),
        (["select :x", "--param", "x"], 2, "NAME=VALUE"),
    ],
)
def test_a_failure_prints_no_rows(arguments, status, message):
    done = run("sql", *arguments)
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr


def test_the_schema_shows_the_public_tables():
    shown = run("schema").stdout
    for table in ("designs", "ingredients", "sources", "run_sizes"):
        assert f"CREATE TABLE {table} (" in shown


def test_a_newer_format_is_not_queried(tmp_path):
    shutil.copyfile(olhdb.Catalog().path / "index.sqlite", tmp_path / "index.sqlite")
    with closing(sqlite3.connect(tmp_path / "index.sqlite")) as connection, connection:
        connection.execute("update meta set value = '99' where key = 'format_version'")
    done = run("sql", "select 1", "--catalog", str(tmp_path))
    assert (done.exit_code, "newer" in done.stderr) == (1, True)
