"""Writing rows of the index to standard output."""

import csv
import json
import math
import sys
from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated, Any

import typer

from olhdb.experiment.writing import looks_like_formula
from olhdb.text import aligned

Rows = Sequence[Sequence[Any]]


class TableFormat(StrEnum):
    csv = "csv"
    table = "table"
    json = "json"


FormatOption = Annotated[TableFormat, typer.Option("--format", help="How to write the rows.")]


def write_rows(columns: Sequence[str], rows: Rows, output_format: TableFormat) -> None:
    """Print the result of a query or a listing, with its column names."""
    if output_format is TableFormat.json:
        _write_json(columns, rows)
    elif output_format is TableFormat.csv:
        cells = ([_csv_cell(value) for value in row] for row in (columns, *rows))
        csv.writer(sys.stdout, lineterminator="\n").writerows(cells)
    else:
        print(aligned([[_table_cell(value) for value in row] for row in (columns, *rows)]))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str) and looks_like_formula(value):
        return f"'{value}"
    return value.hex() if isinstance(value, bytes) else value


def _write_json(columns: Sequence[str], rows: Rows) -> None:
    keys: list[str] = []
    for name in columns:  # a join repeats names, and an object would keep one of each
        while name in keys:
            name += "_"
        keys.append(name)
    records = (dict(zip(keys, map(_json_value, row), strict=True)) for row in rows)
    print("[" + ",\n ".join(map(json.dumps, records)) + "]")


def _json_value(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value.hex() if isinstance(value, bytes) else value


def _table_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.4g}"
    text = value.hex() if isinstance(value, bytes) else str(value)
    return text if text.isprintable() else repr(text)[1:-1]
