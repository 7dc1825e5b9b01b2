"""From the cells that a file gives for each factor to the factors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.experiment.factor import DISTRIBUTIONS, Factor
from olhdb.reading import words
from olhdb.reading.grid import Grid, as_text
from olhdb.reading.numbers import Numbers, is_number

MOST_FACTORS = 10_000
PLACEHOLDERS = ("-", "\N{EN DASH}", "\N{EM DASH}", "NA", "N/A", "n/a")  # for "does not apply"
NUMERIC = ("low", "high", "decimals", "mean", "sd", "mode")


@dataclass(frozen=True)
class Entry:
    """One factor's cells by role, none of them empty. `salib`: the numbers mean what SALib's do."""

    line: int
    cells: dict[str, Any]
    salib: bool = False

    @classmethod
    def of(cls, line: int, cells: Mapping[str, Any], salib: bool = False) -> "Entry":
        filled = {
            role: cell
            for role, cell in cells.items()
            if cell != "" and (role in ("name", "unit") or cell not in PLACEHOLDERS)
        }
        return cls(line, filled, salib)


def check_count(count: int, source: str) -> None:
    if count > MOST_FACTORS:
        raise OlhdbError(f"{source} has more than {MOST_FACTORS:,} factors, which is the limit")


def make_factors(entries: list[Entry], grid: Grid, decimal: str | None) -> dict[str, Factor]:
    check_count(len(entries), grid.name)
    cells = (entry.cells.get(role, "") for entry in entries for role in NUMERIC)
    numbers = Numbers(cells, grid.delimiter, decimal)
    factors: dict[str, Factor] = {}
    lines: dict[str, int] = {}
    for entry in entries:
        name = as_text(entry.cells.get("name", ""))
        if not name:
            raise OlhdbError(f"{grid.where(entry.line)}: a factor has no name")
        try:
            if name in factors:
                raise OlhdbError(f"duplicate name, first used on {grid.place(lines[name])}")
            _refuse_totals(name, entry, factors, numbers)
            factors[name], lines[name] = _factor(entry, numbers, grid), entry.line
        except OlhdbError as error:
            raise OlhdbError(f"{grid.where(entry.line)}, factor {name!r}: {error}") from None
    return factors


def _refuse_totals(name: str, entry: Entry, above: dict[str, Factor], numbers: Numbers) -> None:
    if words.word(name) in words.TOTALS and len(above) > 1 and "high" in entry.cells:
        total = sum(factor.high or 0 for factor in above.values())
        if math.isclose(_number(entry, "high", numbers), total, rel_tol=1e-3):
            raise OlhdbError("this is the sum of the rows above; delete it, or rename the factor")


def _factor(entry: Entry, numbers: Numbers, grid: Grid) -> Factor:
    cells = entry.cells
    kind = _meaning(entry, "type", words.TYPES)
    shape = _meaning(entry, "distribution", words.DISTRIBUTIONS)
    scales = (_meaning(entry, "scale", words.SCALES), _meaning(entry, "log", words.SWITCHES))
    # Files often give every factor a mean or a mode, as a nominal value.
    used = {"normal": ("mean", "sd"), "lognormal": ("mean", "sd"), "triangular": ("mode",)}
    roles = ("low", "high", "decimals", *used.get(shape or "", ()))
    given: dict[str, Any] = {role: _number(entry, role, numbers) for role in roles if role in cells}

    if shape is None and "mean" in cells and not given.keys() & {"low", "high"}:
        raise OlhdbError("a mean needs a column distribution that says normal or lognormal")
    if shape and given.keys() - {"decimals"} == {"low", "high"}:
        _reinterpret_bounds(given, entry, shape)
    if "values" in cells:
        if kind != "real":  # a column of decimals is often filled all the way down
            given.pop("decimals", None)
        given["values"] = _values(cells["values"], kind, numbers, grid)
    return Factor(
        **given,
        log="log" in scales or shape == "loguniform",
        type=kind,
        distribution=None if shape == "loguniform" else shape,
        unit=as_text(cells.get("unit", "")),
    )


def _reinterpret_bounds(given: dict[str, Any], entry: Entry, shape: str) -> None:
    """In SALib a factor's two numbers are the parameters of its distribution."""
    spelling = words.word(entry.cells["distribution"])
    if shape in ("normal", "lognormal"):
        if not entry.salib and spelling not in ("norm", "lognorm"):
            raise OlhdbError(
                f"the two numbers of a {shape} factor could be bounds, or a mean and a deviation; "
                "add the columns mean and sd, or give --layout salib for the second meaning"
            )
        given["mean"], given["sd"] = given.pop("low"), given.pop("high")
    elif entry.salib and spelling == "triang":
        end, peak = given["low"], given["high"]
        if end <= 0 or not 0 <= peak <= 1:
            raise OlhdbError(
                "SALib's triang runs from 0 to the first number, and the second, from 0 to 1, "
                "places its peak; for two bounds write triangular"
            )
        given.update(low=0, high=end, mode=end * peak)


def _number(entry: Entry, role: str, numbers: Numbers) -> float:
    try:
        return numbers.read(entry.cells[role])
    except OlhdbError as error:
        raise OlhdbError(f"{role} {error}") from None


def _meaning(entry: Entry, role: str, meanings: dict[str, str]) -> str | None:
    cell = entry.cells.get(role, "")
    if not words.word(cell):
        return None
    if words.word(cell) not in meanings:
        known = {"distribution": DISTRIBUTIONS, "log": ("yes", "no")}.get(role, meanings.values())
        raise OlhdbError(f"unknown {role} {as_text(cell)!r}; use {', '.join(dict.fromkeys(known))}")
    return meanings[words.word(cell)]


def _values(cell: Any, kind: str | None, numbers: Numbers, grid: Grid) -> list[Any]:
    items = cell if isinstance(cell, list) else _split_list(as_text(cell), grid)
    if kind not in ("real", "int"):
        return items
    try:
        return [numbers.read(item) if isinstance(item, str) else item for item in items]
    except OlhdbError as error:
        raise OlhdbError(f"a value {error}") from None


def _split_list(text: str, grid: Grid) -> list[str]:
    bracketed = text[0] + text[-1] in ("[]", "{}") and "|" not in text
    text = text[1:-1] if bracketed else text
    separator = next((mark for mark in "|;," if mark in text), " ")
    items = [item.strip() for item in text.split(separator) if item.strip()]
    if bracketed:
        items = [item.strip("'\"") for item in items]
    in_doubt = {
        " ": not all(map(is_number, items)),
        ",": is_number(text) and grid.delimiter != "," and not bracketed,
    }
    if len(items) > 1 and in_doubt.get(separator):
        raise OlhdbError(
            f"values {text!r} could be one value or several; put | between values, "
            "or after a single one"
        )
    return items
