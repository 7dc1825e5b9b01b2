"""A design whose columns come typed: in memory, or in a JSON, Parquet or npy file."""

import io
import json
import math
import numbers
import warnings
from decimal import Decimal
from tokenize import TokenError
from typing import Any

import numpy as np

from olhdb.errors import OlhdbError
from olhdb.levels import Floats
from olhdb.reading.design_table import DesignTable, read_columns
from olhdb.reading.grid import Cell, clean, quoted

PARQUET, NPY = b"PAR1\x15", b"\x93NUMPY"  # how the files begin
MOST_CELLS = 60_000_000

NamedColumns = list[tuple[str, Any]]


def from_memory(design: Any, source: str = "the design") -> DesignTable:
    """Read a matrix, a DataFrame, a record array, a dict of columns or a list of dicts."""
    try:
        named = _named_columns(design)
        matrix = _matrix(design if named is None else [])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise OlhdbError(f"{source} is not a table with rows of one length") from None
    if named is not None:
        index = getattr(getattr(design, "index", None), "names", [])
        return _table(source, named, [str(name) for name in index if name is not None])
    if matrix.ndim != 2 or not matrix.size:
        raise OlhdbError(f"{source} must be a matrix, a row a run, not of shape {matrix.shape}")
    table = _table(source, [("", column) for column in matrix.T], [])
    table.has_header = False
    return table


def from_json(document: Any, source: str) -> DesignTable:
    """Read what `from_memory` does, olhdb's own run sheet, or any layout of pandas' to_json."""
    if not isinstance(document, dict):
        return from_memory(document, source)
    if "runs" in document and document.keys() & {"design_id", "old_runs"}:
        return from_memory(document["runs"], source)
    try:
        if {"columns", "data"} <= document.keys() <= {"columns", "data", "index"}:
            columns = zip(*document["data"], strict=True)
            return _table(
                source, list(zip(map(str, document["columns"]), columns, strict=True)), []
            )
        if document.keys() == {"schema", "data"}:
            index = list(document["schema"].get("primaryKey", []))
            return _table(source, _named_columns(document["data"]) or [], index)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise OlhdbError(f"{source} is not a table with rows of one length") from None
    first = next(iter(document.values()), None)
    by_run = isinstance(first, dict) and all(map(str.isdigit, document))
    if by_run and not all(map(str.isdigit, first or ())):
        return from_memory(list(document.values()), source)
    return from_memory(document, source)


def from_parquet(content: bytes, source: str) -> DesignTable:
    """Read a Parquet file, without the columns that pandas stored as its index."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        if file.metadata.num_rows * file.metadata.num_columns > MOST_CELLS:
            raise OlhdbError(f"{source} is over the limit of {MOST_CELLS:,} cells")
        table = file.read(use_threads=False)
        table.validate(full=True)
        named = list(zip(table.column_names, map(_from_arrow, table.columns), strict=True))
        pandas = json.loads((table.schema.metadata or {}).get(b"pandas", "{}"))
        index = [name for name in pandas.get("index_columns", []) if isinstance(name, str)]
    except (OSError, ValueError, OverflowError, pa.ArrowException) as error:
        raise OlhdbError(f"{source} cannot be read: {error}") from None
    return _table(source, named, index)


def from_npy(content: bytes, source: str) -> DesignTable:
    """Read the matrix or the record array in an npy file."""
    failures = (
        ValueError,
        TypeError,
        EOFError,
        MemoryError,
        OverflowError,
        SyntaxError,
        TokenError,
    )
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy's, on an old or a damaged header
            array = np.load(io.BytesIO(content), allow_pickle=False)
    except failures as error:
        raise OlhdbError(f"{source} cannot be read: {error}") from None
    if array.size > MOST_CELLS:
        raise OlhdbError(f"{source} is over the limit of {MOST_CELLS:,} cells")
    try:
        return from_memory(array, source)
    except SystemError:  # NumPy's answer to a code that is no character
        raise OlhdbError(f"{source} cannot be read: its text is damaged") from None


def _from_arrow(column: Any) -> Any:
    """A full column of numbers as an array, and any other column as a list."""
    import pyarrow as pa

    is_numeric = pa.types.is_floating(column.type) or pa.types.is_integer(column.type)
    if not is_numeric or column.null_count or not len(column):
        return column.to_pylist()
    floats = column.cast(pa.float64(), safe=False).combine_chunks()
    # Arrow's own to_numpy would load pandas.
    return np.frombuffer(floats.buffers()[1], np.float64, len(floats), 8 * floats.offset)


def _matrix(design: Any) -> Any:
    """An array in which numbers stay numbers, also beside text. A masked cell is empty."""
    if np.ma.isMaskedArray(design):
        return np.array(design.tolist(), dtype=object)
    matrix = np.asarray(design)
    return np.asarray(design, dtype=object) if matrix.dtype.kind == "U" else matrix


def _named_columns(design: Any) -> NamedColumns | None:
    """The names and columns of anything that has names, or None for a plain matrix."""
    if getattr(getattr(design, "dtype", None), "names", None):
        return [(name, design[name]) for name in design.dtype.names]
    if isinstance(design, list) and design and isinstance(design[0], dict):
        names = dict.fromkeys(name for run in design for name in run)
        return [(str(name), [run.get(name) for run in design]) for name in names]
    if isinstance(design, dict) and all(isinstance(column, dict) for column in design.values()):
        runs = dict.fromkeys(run for column in design.values() for run in column)
        return [(str(name), list(map(column.get, runs))) for name, column in design.items()]
    if isinstance(design, dict) or (hasattr(design, "columns") and hasattr(design, "items")):
        return [
            (str(name), np.asarray(column) if hasattr(column, "dtype") else list(column))
            for name, column in design.items()
        ]
    return None


def _table(source: str, named: NamedColumns, index: list[str]) -> DesignTable:
    """The table of these columns. Those named in `index` label the runs, and are left out."""
    named = [(name, column) for name, column in named if name not in index]
    try:
        if len({len(column) for _, column in named}) > 1:
            raise OlhdbError(f"{source} is not a table with rows of one length")
        cells = [(name, _cells(column)) for name, column in named]
    except (TypeError, OverflowError) as error:
        raise OlhdbError(f"{source} must hold real numbers or labels ({error})") from None
    columns = read_columns(cells, lambda run: f"{source}, run {run + 1}")
    for column, (_, original) in zip(columns, named, strict=True):
        if column.flaw and all(isinstance(cell, str) for cell in column.cells):
            column.numbers = column.flaw = None  # typed as text, so labels such as 1, 2 and 2b
        column.cells = original
    notes = [f"left out, as the index: {quoted(index)}"] if index else []
    return DesignTable(source, columns, True, notes)


def _cells(column: Any) -> list[Cell] | Floats:
    """A column as an array of floats if it is one of numbers, else as the cells of a sheet."""
    if isinstance(column, np.ndarray):
        if column.ndim != 1:
            raise TypeError("a cell holds an array")
        if column.dtype.kind in "biuf":
            return column.astype(np.float64, copy=False)
    elif set(map(type, column)) <= {int, float}:
        return np.array(column, dtype=np.float64)
    return list(map(_cell, column))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return clean(value)
    if value is None or str(value) in ("<NA>", "NaT"):
        return ""
    if isinstance(value, complex | np.complexfloating):
        raise TypeError(f"{value} is complex")
    if isinstance(value, numbers.Real | Decimal | np.bool_) and not isinstance(
        value, np.timedelta64
    ):
        return "" if math.isnan(value) else float(value)
    return str(value)
