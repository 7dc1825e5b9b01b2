"""Run one user query in a process of its own. `query.py` starts this file as a script.

SQLite's heap limit holds for a whole process and can never be raised again, and a single long
function call never reaches the progress handler. Only a separate process can be capped and
stopped without harm to the caller. It imports nothing outside the standard library, so that it
starts in milliseconds. Where no process can be started, `query.py` calls `answer` itself.
"""

import contextlib
import pickle
import sqlite3
import sys
import time
from collections.abc import Callable
from typing import Any

STARTED = b"olhdb query worker\n"  # tells the caller that it really was Python that started

_READING = frozenset(
    {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}
)
_UNSAFE_FUNCTIONS = frozenset({"load_extension", "fts3_tokenizer"})
_SCHEMA_PRAGMAS = (
    "foreign_key_list",
    "index_info",
    "index_list",
    "index_xinfo",
    "table_info",
    "table_list",
    "table_xinfo",
)
_TABLE_FUNCTIONS = (
    "json_each",
    "json_tree",
    "jsonb_each",
    "jsonb_tree",
    *(f"pragma_{name}" for name in _SCHEMA_PRAGMAS),
)
_OUTCOMES = {
    sqlite3.SQLITE_READONLY: "refused",
    sqlite3.SQLITE_INTERRUPT: "overdue",
    sqlite3.SQLITE_TOOBIG: "out of memory",
    sqlite3.SQLITE_CORRUPT: "damaged",
    sqlite3.SQLITE_NOTADB: "damaged",
    sqlite3.SQLITE_BUSY: "unreadable",
    sqlite3.SQLITE_CANTOPEN: "unreadable",
    sqlite3.SQLITE_IOERR: "unreadable",
    sqlite3.SQLITE_PERM: "unreadable",
}
_STEPS_BETWEEN_CLOCK_READS = 10_000


class _Authorizer:
    """Lets a statement read and nothing else, and remembers whether it refused."""

    def __init__(self) -> None:
        self.selecting = False
        self.refused = False

    def __call__(self, action: int, first: str | None, second: str | None, *_: object) -> int:
        self.selecting |= action == sqlite3.SQLITE_SELECT
        if action == sqlite3.SQLITE_PRAGMA:
            # pragma_table_info() runs a PRAGMA inside a SELECT; a PRAGMA statement has no SELECT.
            allowed = self.selecting and first in _SCHEMA_PRAGMAS
        elif action == sqlite3.SQLITE_FUNCTION:
            allowed = second not in _UNSAFE_FUNCTIONS
        else:
            allowed = action in _READING
        self.refused |= not allowed
        return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY


def _limit_memory(connection: sqlite3.Connection, max_bytes: int) -> None:
    """Cap the memory of this whole process, for good."""
    # Otherwise a huge sort spills into temporary files, where no limit counts it.
    connection.execute("PRAGMA temp_store = MEMORY")
    if connection.execute(f"PRAGMA hard_heap_limit = {max_bytes}").fetchall():
        return
    # SQLite before 3.31 ignores that pragma. Linux can cap SQLite and the rows together instead.
    try:
        import resource

        with open("/proc/self/statm") as sizes:
            in_use = int(sizes.read().split()[0]) * resource.getpagesize()
        _, hard_limit = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (in_use + 2 * max_bytes, hard_limit))
    except (ImportError, OSError, ValueError):
        connection.execute("PRAGMA temp_store = FILE")


def _restrict(connection: sqlite3.Connection, max_bytes: int, overdue: Callable[[], bool]) -> None:
    """Set the limits that concern this connection alone."""
    connection.execute("PRAGMA query_only = ON")
    connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
    connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(max_bytes // 4, 2**30))
    # The first use of a table function declares its table, which the authorizer sees as a write.
    for function in _TABLE_FUNCTIONS:
        with contextlib.suppress(sqlite3.OperationalError):  # an older SQLite lacks some
            connection.execute(f"SELECT * FROM {function}(NULL) LIMIT 0")
    connection.set_progress_handler(overdue, _STEPS_BETWEEN_CLOCK_READS)


def _fetch(cursor: sqlite3.Cursor, max_rows: int, max_bytes: int) -> tuple[str, Any]:
    if cursor.description is None:
        return "empty", None
    rows: list[tuple[Any, ...]] = []
    size = 0
    for row in cursor:
        if len(rows) == max_rows:
            return "too many rows", None
        size += sys.getsizeof(row) + sum(map(sys.getsizeof, row))
        if size > max_bytes:
            return "out of memory", None
        rows.append(row)
    return "done", ([column[0] for column in cursor.description], rows)


def answer(
    uri: str,
    query: str,
    params: Any,
    timeout: float,
    max_rows: int,
    max_bytes: int,
    *,
    own_process: bool,
) -> tuple[str, Any]:
    """The outcome, and with it the columns and rows or SQLite's message."""
    deadline = time.monotonic() + timeout
    authorizer = _Authorizer()
    try:
        with contextlib.closing(sqlite3.connect(uri, uri=True, isolation_level=None)) as connection:
            if own_process:
                _limit_memory(connection, max_bytes)
            _restrict(connection, max_bytes, lambda: time.monotonic() > deadline)
            connection.set_authorizer(authorizer)
            return _fetch(connection.execute(query, params), max_rows, max_bytes)
    except MemoryError:
        return "out of memory", None
    except (OverflowError, ValueError) as error:
        return "invalid", str(error)
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        return "refused" if authorizer.refused else _OUTCOMES.get(code, "invalid"), str(error)


def main() -> None:
    """Answer the request on standard input. Both it and the reply are pickled."""
    sys.stdout.buffer.write(STARTED)
    sys.stdout.buffer.flush()
    outcome = answer(**pickle.load(sys.stdin.buffer), own_process=True)
    pickler = pickle.Pickler(sys.stdout.buffer)
    pickler.fast = True  # keeps no table of the objects written, which the limit has no room for
    pickler.dump(outcome)


if __name__ == "__main__":
    main()
