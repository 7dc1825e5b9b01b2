"""Writing a table as csv, tsv, json, parquet, xlsx or npy."""

import csv
import io
import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import OlhdbError
from olhdb.experiment.table import Table
from olhdb.files import FilePath, opened
from olhdb.progress import Progress, silently

FORMATS = ("csv", "tsv", "json", "parquet", "xlsx", "npy")
BINARY = ("parquet", "xlsx", "npy")
WORKBOOK_SHEETS = ("runs", "factors", "about")
EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767
RECORD_CHARACTERS_A_CELL = 30_000
CELLS_A_BLOCK = 10_000
PROGRESS_FROM = 300_000  # cells of a workbook, which take a few seconds to write

_FORMULA = re.compile(r"[=+\-@\t\r]")
_HARMLESS = re.compile(r"[+-]|[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")  # a lone sign, or a number


def choose_format(path: FilePath | None, asked: str | None) -> str:
    """The format asked for, else that of the file's extension, else csv."""
    if asked is not None:
        if asked not in FORMATS:
            raise OlhdbError(f"unknown format {asked!r}; use {', '.join(FORMATS)}")
        return str(asked)
    extension = Path(path or "").suffix.lower().removeprefix(".")
    if extension in FORMATS:
        return extension
    if extension in ("", "txt"):
        return "csv"
    raise OlhdbError(
        f"cannot tell the format of {path}; end its name in .{', .'.join(FORMATS)}, "
        "or give --format"
    )


def write_table(
    table: Table,
    path: FilePath | None,
    file_format: str | None = None,
    *,
    header: bool = True,
    progress: Progress = silently,
) -> list[str]:
    """Write to a file, or to standard output for None. Returns warnings for the user."""
    file_format = choose_format(path, file_format)
    with opened(path) as stream:
        if file_format in ("csv", "tsv"):
            return _write_text(table, stream, "," if file_format == "csv" else "\t", header)
        if file_format == "xlsx":
            _write_xlsx(table, stream, header, progress)
        else:
            writers = {"json": _write_json, "parquet": _write_parquet, "npy": _write_npy}
            writers[file_format](table, stream)
    return []


def looks_like_formula(text: str) -> bool:
    """Whether a spreadsheet could run this text when it opens a CSV file."""
    return bool(_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)


def _blocks(table: Table, progress: Progress = silently) -> Iterator[Iterator[tuple[Any, ...]]]:
    """The runs as Python values, a few at a time so that memory stays small."""
    size = max(10, CELLS_A_BLOCK // len(table.columns))
    for start in progress(range(0, table.runs, size), "Writing blocks of runs"):
        parts = (column[start : start + size].tolist() for column in table.columns.values())
        yield zip(*parts, strict=True)


def _write_text(table: Table, stream: BinaryIO, delimiter: str, header: bool) -> list[str]:
    guarded: dict[str, None] = {}

    def guard(cell: Any) -> Any:
        if not (isinstance(cell, str) and looks_like_formula(cell)):
            return cell
        guarded[cell] = None
        return f"'{cell}"

    def write(rows: Any, quoting: Any = csv.QUOTE_MINIMAL) -> None:
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerows(rows)
        stream.write(text.getvalue().encode())

    labelled = {
        name: np.array(list(map(guard, column)), dtype=object)
        for name, column in table.columns.items()
        if column.dtype == object
    }
    # Readers take a bare carriage return for a line's end, and a leading # for a comment.
    texts = {
        *table.columns,
        *(x for column in labelled.values() for x in column if isinstance(x, str)),
    }
    risky = any("\r" in text or text.startswith("#") for text in texts)
    quoting = csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL
    if header:
        write([map(guard, table.columns)], quoting)
    for block in _blocks(Table(table.columns | labelled, table.about)):
        write(block, quoting)
    return [
        f"{text!r} is written with a ' before it, lest a spreadsheet run it as a formula; "
        "xlsx, json and parquet keep it unchanged"
        for text in guarded
    ]


def _write_json(table: Table, stream: BinaryIO) -> None:
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    facts = "".join(f" {encode(key)}: {encode(value)},\n" for key, value in table.metadata.items())
    stream.write(f'{{\n{facts} "runs": ['.encode())
    for place, block in enumerate(_blocks(table)):
        runs = (encode(dict(zip(table.columns, run, strict=True))) for run in block)
        stream.write(((",\n  " if place else "\n  ") + ",\n  ".join(runs)).encode())
    stream.write(b"\n ]\n}\n")


def _of_one_type(column: NDArray[Any]) -> NDArray[Any]:
    """A column in which numbers that stand beside text are text too. None is an empty cell."""
    if column.dtype != object or not any(isinstance(cell, str) for cell in column):
        return column
    return np.array([None if cell is None else str(cell) for cell in column], dtype=object)


def _without_objects(column: NDArray[Any]) -> NDArray[Any]:
    """A column that npy holds without pickle. An empty cell becomes NaN, or "" among text."""
    if column.dtype != object:
        return column
    if any(isinstance(cell, str) for cell in column):
        return np.array(["" if cell is None else str(cell) for cell in column])
    return np.array([np.nan if cell is None else cell for cell in column])


def _write_parquet(table: Table, stream: BinaryIO) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {name: _of_one_type(column) for name, column in table.columns.items()}
    content = pa.table(columns, metadata={"olhdb": json.dumps(table.metadata)})
    sink = pa.BufferOutputStream()
    pq.write_table(content, sink, write_page_checksum=True)
    stream.write(sink.getvalue())


def _write_npy(table: Table, stream: BinaryIO) -> None:
    columns = list(map(_without_objects, table.columns.values()))
    if any(column.dtype.kind == "U" for column in columns):
        kinds = [(name, column.dtype) for name, column in zip(table.columns, columns, strict=True)]
        array = np.asarray(np.rec.fromarrays(columns, dtype=kinds))
    else:
        array = np.column_stack(columns)
    content = io.BytesIO()  # np.save cannot write to a pipe
    np.save(content, array, allow_pickle=False)
    stream.write(content.getbuffer())


def _write_xlsx(table: Table, stream: BinaryIO, header: bool, progress: Progress) -> None:
    if len(table.columns) > EXCEL_COLUMNS or table.runs + header > EXCEL_ROWS:
        raise OlhdbError(
            f"a sheet holds {EXCEL_ROWS:,} rows and {EXCEL_COLUMNS:,} columns; write csv or parquet"
        )
    if table.runs * len(table.columns) < PROGRESS_FROM:
        progress = silently
    with _new_workbook(stream, progress) as book:
        runs, factors, about = map(book.add_worksheet, WORKBOOK_SHEETS)
        bold = book.add_format({"bold": True})
        if header:
            _put_header(runs, list(table.columns), bold)
        all_runs = (run for block in _blocks(table, progress) for run in block)
        for row, run in enumerate(all_runs, start=header):
            _put_row(runs, row, run)

        records = table.metadata["factors"]
        keys = list(dict.fromkeys(key for record in records for key in record))
        keys = [key for key in keys if key != "quantiles"]  # too long to read; the record has them
        keys.sort(key=lambda key: key == "design_column")
        _put_header(factors, keys, bold)
        for row, record in enumerate(records, start=1):
            _put_row(factors, row, [record.get(key) for key in keys])

        about.set_column(0, 1, 28)
        for row, fact in enumerate(table.about.items()):
            _put_row(about, row, fact)
        # Cells keep only 16 digits of a number, so the exact record follows as JSON text.
        text, size = json.dumps(table.metadata), RECORD_CHARACTERS_A_CELL
        pieces = [text[start : start + size] for start in range(0, len(text), size)]
        _put_row(about, len(table.about), ["record", *pieces])


class _ZipBuffer(io.BytesIO):
    """Stays open: on an error XlsxWriter abandons its zip file, which writes when it is freed."""

    def close(self) -> None:
        pass


@contextmanager
def _new_workbook(stream: BinaryIO, progress: Progress) -> Iterator[Any]:
    """A workbook to fill, which then goes to `stream`. No failure leaves temporary files behind."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import XlsxWriterException

    content = _ZipBuffer()
    with tempfile.TemporaryDirectory(prefix="olhdb-", ignore_cleanup_errors=True) as scratch:
        book = Workbook(content, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            yield book
            for finished in progress([book], "Compressing the workbook"):
                finished.close()
        except (OSError, XlsxWriterException) as error:
            raise OlhdbError(
                f"cannot prepare the workbook in {Path(scratch).parent}: {error}. Make room there, "
                "name another folder in the variable TMPDIR, or write csv or parquet."
            ) from error
        finally:
            for sheet in book.worksheets():  # Windows cannot delete a file that is open
                with suppress(OSError):
                    sheet.row_data_fh.close()
    stream.write(content.getbuffer())


def _put_header(sheet: Any, names: list[str], style: Any) -> None:
    for column, name in enumerate(names):
        sheet.set_column(column, column, min(max(len(name) + 2, 12), 50))
    sheet.freeze_panes(1, 0)
    _put_row(sheet, 0, names, style)


def _put_row(sheet: Any, row: int, cells: Any, style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, list | dict):
            cell = _in_one_cell(cell)
        if type(cell) in (float, int):
            sheet.write_number(row, column, cell)  # much quicker than write
        elif not isinstance(cell, str):
            sheet.write(row, column, cell)
        elif len(cell) > EXCEL_CHARACTERS:
            raise OlhdbError(f"{cell[:20]!r}... is too long for a cell; write csv or parquet")
        elif cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take it for XML
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:])
        else:
            sheet.write_string(row, column, cell, style)  # never a formula, a link or a number


def _in_one_cell(items: list[Any] | dict[str, Any]) -> str:
    """Plain labels as `car|bus`, and anything else as JSON, so that it is read back exactly."""
    plain = all(isinstance(item, str) and item.isidentifier() for item in items)
    if plain and isinstance(items, list) and len(items) > 1:
        return "|".join(items)
    return json.dumps(items, ensure_ascii=False)
