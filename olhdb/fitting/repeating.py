"""Read the record of a run sheet from a file, so that the same sheet can be made again."""

import io
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from olhdb.errors import OlhdbError
from olhdb.experiment.distributions import StoredDistribution
from olhdb.experiment.factor import Factor
from olhdb.experiment.writing import WORKBOOK_SHEETS
from olhdb.files import FilePath
from olhdb.fitting.targets import Correlation
from olhdb.reading.factor_file import read_factors
from olhdb.reading.source import read_bytes
from olhdb.reading.workbook import is_workbook, read_sheets

MOST_BYTES = 10**9
_, FACTORS_SHEET, ABOUT_SHEET = WORKBOOK_SHEETS


@dataclass(frozen=True)
class Record:
    """How a run sheet was made, apart from its factors. `fit` is None if it was only scaled."""

    design_id: str
    midpoints: bool
    fit: int | None
    second_order: bool
    correlation: Correlation

    def following(self, earlier: "Record") -> "Record":
        """These settings, with the midpoints and the targets of the sheet that gave the factors."""
        midpoints = self.midpoints or earlier.midpoints
        return replace(
            self, midpoints=midpoints, correlation=self.correlation or earlier.correlation
        )


def read_record(path: FilePath) -> tuple[Record, dict[str, Factor]]:
    """The record and the factors of a run sheet in xlsx, JSON or Parquet."""
    content, source = read_bytes(path, MOST_BYTES)
    facts = _facts(content, source)
    if facts is None:
        raise OlhdbError(
            f"{source} holds no record of a run sheet; only olhdb's xlsx, JSON and Parquet files "
            "do. For CSV, use the command that olhdb printed after 'to repeat:'"
        )
    record = _record(facts, source)
    if "factors" not in facts:  # a workbook of the first release has them only as a sheet
        return record, read_factors(path, sheet=FACTORS_SHEET, echo=False)
    return record, recorded_factors(facts, source)


def recorded_factors(facts: dict[str, Any], source: str) -> dict[str, Factor]:
    """The factors in a run sheet's record, which a DataFrame holds as its `attrs`."""
    try:
        return {entry["name"]: _factor(entry) for entry in facts["factors"]}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise OlhdbError(f"the factors in the record of {source} cannot be used: {error}") from None


def record_in(path: FilePath) -> Record | None:
    """The record of a factor file that is itself a run sheet; None for any other."""
    if not Path(path).expanduser().is_file():  # a pipe can be read only once
        return None
    content, source = read_bytes(path, MOST_BYTES)
    facts = _facts(content, source)
    return None if facts is None else _record(facts, source)


def _facts(content: bytes, source: str) -> dict[str, Any] | None:
    """A run sheet's record as JSON data, or None if the file has none."""
    try:
        if is_workbook(content):
            facts = _workbook_facts(content, source)
        else:
            facts = json.loads(_parquet_text(content) if content.startswith(b"PAR1") else content)
    except (OSError, RecursionError, ValueError):
        return None
    if not isinstance(facts, dict) or not isinstance(facts.get("design_id"), str):
        return None
    return facts if "midpoints" in facts else None  # a design without factors has a "coding"


def _parquet_text(content: bytes) -> bytes:
    """The JSON that olhdb stores in a Parquet file, or that pandas stores of a table's attrs."""
    import pyarrow.parquet as pq

    metadata = pq.read_schema(io.BytesIO(content)).metadata or {}
    return bytes(metadata.get(b"olhdb") or metadata.get(b"PANDAS_ATTRS") or b"null")


def _workbook_facts(content: bytes, source: str) -> Any:
    from python_calamine import CalamineWorkbook

    try:
        read_sheets(content, source, ABOUT_SHEET, MOST_BYTES)  # it checks for damage and size
    except OlhdbError:
        return None
    # That reader tidies text, so the record is taken from the cells as they are.
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if ABOUT_SHEET not in book.sheet_names:
        return None
    rows = {str(row[0]): row[1:] for row in book.get_sheet_by_name(ABOUT_SHEET).to_python()}
    if "record" in rows:
        return json.loads("".join(map(str, rows["record"])))
    return {key: cells[0] for key, cells in rows.items() if cells}


def _record(facts: dict[str, Any], source: str) -> Record:
    try:
        return Record(
            facts["design_id"],
            bool(facts["midpoints"]),
            facts.get("fit"),
            bool(facts.get("second_order")),
            {tuple(each["factors"]): each["target"] for each in facts.get("correlation", ())},
        )
    except (KeyError, TypeError):
        raise OlhdbError(f"the correlations in the record of {source} are damaged") from None


def _factor(entry: dict[str, Any]) -> Factor:
    """The factor that an entry of the record describes."""
    arguments = {key: value for key, value in entry.items() if key not in ("name", "design_column")}
    if arguments.get("scale") == "log":
        arguments |= {"scale": None, "log": True}
    if "quantiles" in arguments:
        quantiles = np.array(arguments.pop("quantiles"), dtype=np.float64)
        arguments["distribution"] = StoredDistribution(str(entry["distribution"]), quantiles)
    return Factor(**arguments)
