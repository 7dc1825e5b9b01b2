"""Users' SQL on the index: it can only read, and its time, memory and rows are capped."""

import numbers
import os
import pickle
import re
import subprocess
import sys
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from olhdb.errors import CatalogError, OlhdbError
from olhdb.store import query_worker
from olhdb.store.index import read_only_uri
from olhdb.store.layout import REPAIR

if TYPE_CHECKING:
    import pandas as pd

TIMEOUT = 10.0
MAX_ROWS = 1_000_000
MAX_MEGABYTES = 256

Params = Mapping[str, Any] | Iterable[Any] | None

_WORKER = Path(query_worker.__file__)
_PYTHON_NAME = re.compile(r"(python|pypy)[\d.]*[dtw]?(\.exe)?", re.IGNORECASE)
_GRACE = 1.0  # seconds for the worker to start, and to stop by itself, before it is killed


class Result(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows, columns=self.columns)


def run_query(
    index: Path,
    query: str,
    params: Params = (),
    *,
    timeout: float = TIMEOUT,
    max_rows: int = MAX_ROWS,
    max_megabytes: float = MAX_MEGABYTES,
    trusted: bool = False,
) -> Result:
    """Run one SELECT on the file `index`. Past a limit it raises: a result is never cut short.

    The query runs in a child process, unless it is `trusted` or no Python can be started.
    """
    if not isinstance(query, str):
        raise OlhdbError(f"the query must be text, not {type(query).__name__}")
    _check_limit("timeout", timeout, 10**6)
    _check_limit("max_rows", max_rows, 10**12)
    _check_limit("max_megabytes", max_megabytes, 10**6)
    request: dict[str, Any] = {
        "uri": read_only_uri(index),
        "query": str(query),
        "params": _bindable(params),
        "timeout": float(timeout),
        "max_rows": int(max_rows),
        "max_bytes": max(1, int(float(max_megabytes) * 10**6)),
    }
    reply = None if trusted else _ask_worker(request)
    outcome, detail = reply or query_worker.answer(**request, own_process=False)
    if outcome == "done":
        return Result(*detail)
    if outcome == "damaged":
        raise CatalogError(f"{index} is damaged: {detail}. {REPAIR}")
    if outcome == "unreadable":
        raise CatalogError(
            f"cannot read {index}: {detail}. Check its permissions and its drive, or copy the "
            "catalog to a local folder."
        )
    reasons = {
        "refused": "the catalog is read-only: a query may SELECT, but not write, ATTACH, VACUUM, "
        "set a PRAGMA or load an extension",
        "overdue": f"the query was stopped at its time limit of {timeout:g} s. "
        "Narrow it, or raise --timeout (timeout= in Python).",
        "too many rows": f"the query was stopped at its row limit of {max_rows:,} rows. "
        "Add a LIMIT, or raise --max-rows (max_rows= in Python).",
        "out of memory": f"the query was stopped at its memory limit of {max_megabytes:g} MB. "
        "Narrow it, or raise --max-megabytes (max_megabytes= in Python).",
        "empty": "the query is empty. Try: select * from run_sizes",
        "invalid": f"the query cannot run: {str(detail).rstrip('.')}. "
        "`olhdb schema` shows the tables and columns.",
    }
    raise OlhdbError(reasons[outcome])


def describe_schema(index: Path) -> str:
    """The statements that create the index's tables."""
    statements = run_query(
        index,
        "select sql from sqlite_master where sql is not null and tbl_name != 'alembic_version'"
        " order by tbl_name, type desc, name",
        trusted=True,
    )
    text = "\n\n".join(f"{statement.strip()};" for (statement,) in statements.rows)
    return "\n".join(line.rstrip().expandtabs(4) for line in text.splitlines())


def _check_limit(name: str, value: Any, largest: int) -> None:
    if isinstance(value, bool) or not (
        isinstance(value, numbers.Real) and 0 < float(value) <= largest
    ):
        raise OlhdbError(f"{name} must be a number above 0, at most {largest:,}; got {value!r}")


def _bindable(params: Params) -> dict[str, Any] | list[Any]:
    if params is None:
        return []
    if isinstance(params, Mapping):
        return {str(name): _plain(value) for name, value in params.items()}
    if isinstance(params, str | bytes | AbstractSet) or not np.iterable(params):
        raise OlhdbError(
            f"parameters come as a list for ? or as a dict for :name; got {params!r}. "
            "Put a single value in a list."
        )
    return [_plain(value) for value in params]


def _plain(value: Any) -> Any:
    """A parameter as a built-in type, since sqlite3 would bind an np.int64 as a BLOB."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if value is None:
        return None
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, str):
        return str.__str__(value)  # a subclass would not unpickle in the worker
    if isinstance(value, bytes):
        return bytes(value)
    raise OlhdbError(
        f"a parameter must be one number, text, bytes or None, not a {type(value).__name__}. "
        "To match several values, bind JSON text to `in (select value from json_each(?))`."
    )


def find_python() -> str | None:
    """An interpreter of this Python to start, if there is one.

    In a program that embeds or freezes Python, `sys.executable` is that program, or is empty.
    """
    if getattr(sys, "frozen", False):
        return None
    name = "python.exe" if os.name == "nt" else f"bin/python3.{sys.version_info.minor}"
    prefixes = (sys.exec_prefix, sys.base_exec_prefix)
    for path in (Path(sys.executable or ""), *(Path(prefix, name) for prefix in prefixes)):
        if _PYTHON_NAME.fullmatch(path.name) and path.is_file():
            return str(path)
    return None


def _ask_worker(request: dict[str, Any]) -> tuple[str, Any] | None:
    """The outcome of the query in a child process, or None if no such process can be had."""
    python = find_python()
    if python is None or not _WORKER.is_file():
        return None
    try:
        worker = subprocess.run(
            [python, "-S", "-P", str(_WORKER)],
            input=pickle.dumps(request),
            capture_output=True,
            timeout=request["timeout"] + _GRACE,
        )
    except subprocess.TimeoutExpired:
        return "overdue", None
    except OSError:
        return None
    _, started, reply = worker.stdout.partition(query_worker.STARTED)
    if not started:
        return None
    if worker.returncode != 0:
        last_words = worker.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise OlhdbError(f"the query's process ended with status {worker.returncode}. {last_words}")
    return pickle.loads(reply)
