import enum
import os
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb.errors import CatalogError, OlhdbError
from olhdb.store import query as query_module
from olhdb.store.query import describe_schema, run_query

FOREVER = "with recursive c(x) as (select 1 union all select x + 1 from c) "


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    """A writable file, in a folder whose name would break a hand-built URI."""
    folder = tmp_path_factory.mktemp("query") / ("a #b %41 é" + "?" * (os.name != "nt"))
    folder.mkdir()
    with closing(sqlite3.connect(folder / "index.sqlite")) as connection:
        connection.executescript(
            """create table t(n integer, recipe text);
            create index by_n on t(n);
            insert into t values (8, '{"seed": 3, "q": [1, 2]}'), (9, '{"seed": 4}');"""
        )
    return folder / "index.sqlite"


@pytest.mark.parametrize(
    "statement",
    [
        "insert into t values (1, '')",
        "update t set n = 0",
        "delete from t returning n",
        "with c as (select 1) delete from t",
        "drop table t",
        "alter table t add column z",
        "create table u as select 1",
        "create temp table u(x)",
        "create temp view v as select 1",
        "attach 'new.sqlite' as other",
        "vacuum",
        "vacuum into 'new.sqlite'",
        "vacuum into (select 'new.sqlite')",
        "reindex",
        "analyze",
        "begin exclusive",
        "pragma query_only = off",
        "pragma journal_mode = wal",
        "pragma table_info(t)",
        "select * from pragma_optimize",
        "select load_extension('nothing')",
    ],
)
def test_nothing_but_reading_is_allowed(index, statement, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = index.read_bytes()
    with pytest.raises(OlhdbError, match="read-only"):
        run_query(index, statement)
    assert index.read_bytes() == before
    assert list(tmp_path.iterdir()) == []
    assert list(index.parent.parent.rglob("*")) == [index.parent, index]


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("select json_extract(recipe, '$.seed') from t order by n", [(3,), (4,)]),
        ("select value from t, json_each(recipe, '$.q')", [(1,), (2,)]),
        ("select count(*) from json_tree('[1, [2]]')", [(4,)]),
        ("select name from pragma_table_info('t')", [("n",), ("recipe",)]),
        (FOREVER + "select x from c limit 3", [(1,), (2,), (3,)]),
        ("select sum(n) over (order by n) from t;", [(8,), (17,)]),
        ("values ('drop table t; pragma')", [("drop table t; pragma",)]),
    ],
)
def test_reading_works(index, query, rows):
    assert run_query(index, query).rows == rows


@pytest.mark.parametrize(
    "query",
    [
        FOREVER + "select count(*) from c",
        FOREVER + "select x from c where x < 3",  # the first rows come at once
        # One call of a function, during which SQLite never looks at the clock.
        "select instr(printf('%.*c', 9000000, 'a'), printf('%.*c', 4000000, 'a') || 'b')",
    ],
    ids=["running", "fetching", "inside a function"],
)
def test_a_runaway_query_stops_at_the_time_limit(index, query):
    with pytest.raises(OlhdbError, match=r"time limit of 0\.1 s.*--timeout"):
        run_query(index, query, timeout=0.1)


@pytest.mark.parametrize(
    "query",
    [
        "select zeroblob(900000000)",
        FOREVER + "select group_concat(hex(zeroblob(500))) from (select x from c limit 50000)",
        FOREVER + "select x, hex(zeroblob(500)) from c order by x desc",
        FOREVER + "select count(distinct x || hex(zeroblob(100))) from c",
        FOREVER + "select zeroblob(100000) from c",
    ],
    ids=["value", "aggregate", "sort", "temporary index", "result"],
)
def test_a_greedy_query_stops_at_the_memory_limit(index, query):
    with pytest.raises(OlhdbError, match=r"memory limit of 8 MB.*--max-megabytes"):
        run_query(index, query, max_megabytes=8)
    with closing(sqlite3.connect(":memory:")) as ours:
        assert ours.execute("pragma hard_heap_limit").fetchall() == [(0,)]


def test_too_many_rows_is_an_error_not_a_shorter_result(index):
    assert len(run_query(index, FOREVER + "select x from c limit 50", max_rows=50).rows) == 50
    with pytest.raises(OlhdbError, match=r"row limit of 50 rows.*--max-rows"):
        run_query(index, FOREVER + "select x from c limit 51", max_rows=50)


@pytest.mark.parametrize("limit", ["timeout", "max_rows", "max_megabytes"])
@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf"), None, "3", True])
def test_a_limit_cannot_be_switched_off_by_a_bad_value(index, limit, value):
    with pytest.raises(OlhdbError, match=f"{limit} must be a number above 0"):
        run_query(index, "select 1", **{limit: value})


@pytest.mark.parametrize(
    "params",
    [[8], (np.int64(8),), [np.uint8(8)], [np.float32(8)], np.array([8]), [np.array(8)]],
    ids=repr,
)
def test_numpy_numbers_bind_as_numbers(index, params):
    assert run_query(index, "select n from t where n = ?", params).rows == [(8,)]


def test_named_parameters_bind(index):
    family = enum.StrEnum("Family", ["spread"])
    params = {"a": np.int32(9), "b": np.True_, "c": np.str_("x"), "d": None, "e": family.spread}
    assert run_query(index, "select :a, :b, :c, :d, :e", params).rows == [
        (9, 1, "x", None, "spread")
    ]


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.text() | st.binary() | st.integers(-(2**63), 2**63 - 1), max_size=6))
def test_parameters_come_back_as_they_went_in(index, values):
    values = ["'); drop table t; --", *values]
    query = "select " + ", ".join("?" * len(values))
    assert run_query(index, query, values).rows == [tuple(values)]


@pytest.mark.parametrize(
    ("query", "params", "message"),
    [
        ("select nothing from", (), "syntax error"),
        ("select * from absent", (), "no such table: absent.*olhdb schema"),
        ("select 1; drop table t", (), "one statement"),
        ("  -- only a comment", (), "empty"),
        ("select '\0'", (), "null character"),
        ("select '\ud800'", (), "cannot run"),
        (b"select 1", (), "must be text"),
        ("select ?", (), "bindings"),
        ("select :a", {"b": 1}, ":a"),
        ("select ?", 8, "single value in a list"),
        ("select ?", "8", "single value in a list"),
        ("select ?", [[8, 9]], "json_each"),
        ("select ?", [np.array([8, 9])], "json_each"),
        ("select ?", [2**70], "too large"),
    ],
    ids=ascii,
)
def test_a_bad_query_gets_a_plain_error(index, query, params, message):
    with pytest.raises(OlhdbError, match=message) as caught:
        run_query(index, query, params)
    assert not isinstance(caught.value, CatalogError)


@pytest.mark.parametrize("length", [50, 5000])
def test_a_damaged_index_is_named(index, tmp_path, length):
    (tmp_path / "cut.sqlite").write_bytes(index.read_bytes()[:length])
    with pytest.raises(CatalogError, match=r"cut\.sqlite is damaged"):
        run_query(tmp_path / "cut.sqlite", "select * from t")


def test_threads_may_query_at_once(index):
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda k: run_query(index, "select ?", [k]).rows, range(4))
    assert list(results) == [[(k,)] for k in range(4)]


def test_a_frame_keeps_its_columns_when_there_is_no_row(index):
    frame = run_query(index, "select n, recipe from t where n < 0").to_frame()
    assert (list(frame.columns), len(frame)) == (["n", "recipe"], 0)


def test_the_schema_is_sql_that_makes_the_same_tables(index):
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(describe_schema(index))
        made = connection.execute("select type, name from sqlite_master").fetchall()
    assert made == [("table", "t"), ("index", "by_n")]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux still ships so old an SQLite")
def test_the_memory_limit_holds_where_sqlite_ignores_it(index, tmp_path, monkeypatch):
    worker = query_module._WORKER.read_text()
    assert "hard_heap_limit" in worker
    (tmp_path / "old.py").write_text(worker.replace("hard_heap_limit", "unknown_pragma"))
    monkeypatch.setattr(query_module, "_WORKER", tmp_path / "old.py")
    sort = "select x, hex(zeroblob(500)) from (select x from c limit 100000) order by x desc"
    with pytest.raises(OlhdbError, match="memory limit of 8 MB"):
        run_query(index, f"{FOREVER} select count(*) from ({sort} limit 99999)", max_megabytes=8)
    many = run_query(index, FOREVER + "select x from c limit 100000", max_megabytes=8)
    assert len(many.rows) == 100_000


@pytest.fixture(params=["embedded", "nameless", "frozen", "no interpreter", "impostor"])
def host(request, tmp_path, monkeypatch):
    """A program that holds Python and is `sys.executable`. It leaves a mark if it is started."""
    program = tmp_path / ("python" if request.param == "impostor" else "simulator")
    program.write_text(f"#!/bin/sh\necho ready; touch '{tmp_path}/started '${{0##*/}}\n")
    program.chmod(0o755)
    monkeypatch.setattr(sys, "executable", "" if request.param == "nameless" else str(program))
    monkeypatch.setattr(sys, "frozen", request.param == "frozen", raising=False)
    if request.param == "no interpreter":
        monkeypatch.setattr(sys, "exec_prefix", str(tmp_path))
        monkeypatch.setattr(sys, "base_exec_prefix", str(tmp_path))
    return tmp_path / "started simulator"


def test_queries_work_inside_another_program(index, host):
    assert run_query(index, "select n from t where n > ?", [8]).rows == [(9,)]
    assert "create table t" in describe_schema(index).lower()
    with pytest.raises(OlhdbError, match="read-only"):
        run_query(index, "delete from t")
    with pytest.raises(OlhdbError, match="time limit"):
        run_query(index, FOREVER + "select count(*) from c", timeout=0.05)
    assert not host.exists()
    with closing(sqlite3.connect(":memory:")) as ours:
        assert ours.execute("pragma hard_heap_limit").fetchall() == [(0,)]


def test_a_query_needs_no_lock(index):
    """Some cluster file systems grant none, as this one grants none while another holds it."""
    with closing(sqlite3.connect(index, isolation_level=None)) as other:
        other.execute("begin exclusive")
        assert run_query(index, "select count(*) from t", timeout=2).rows == [(2,)]
        assert "by_n" in describe_schema(index)


def test_an_index_that_cannot_be_opened_is_not_called_damaged(tmp_path):
    with pytest.raises(CatalogError, match=r"^cannot read .*gone\.sqlite: unable to open"):
        run_query(tmp_path / "gone.sqlite", "select 1")
