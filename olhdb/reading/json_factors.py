"""Factors in JSON: a list of objects, an object keyed by name, or a SALib problem."""

import json
import re
from collections.abc import Iterator
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading.entries import Entry, check_count
from olhdb.reading.grid import Grid, clean, listed
from olhdb.reading.unlabelled import CHECK_ADVICE
from olhdb.reading.words import role, word

SHAPES = 'write {"temp": [20, 80]} or [{"name": "temp", "low": 20, "high": 80}]'
SALIB_PARAMETERS = {
    ("triang", 3): ("low", "high", "mode"),
    ("truncnorm", 4): ("low", "high", "mean", "sd"),
}

Fields = list[tuple[str, Any]]


class Members(tuple[tuple[str, Any], ...]):
    """A JSON object's pairs. A dict would hide a repeated name."""


def is_json(text: str, source: str) -> bool:
    return source.lower().endswith(".json") or bool(re.match(r'\s*(\{\s*"|\[\s*[\[{])', text))


def parse_json(text: str, source: str, **options: Any) -> Any:
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        raise OlhdbError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise OlhdbError(f"{source}: its JSON is nested too deeply or too long to read") from None


def json_entries(text: str, grid: Grid, layout: str | None) -> list[Entry]:
    document = parse_json(text, grid.source, object_pairs_hook=Members)
    top = {word(key): value for key, value in document} if isinstance(document, Members) else {}
    if {"runs", "designid"} <= top.keys() and layout is None:
        raise OlhdbError(
            f"{grid.source} is a run sheet; {CHECK_ADVICE}; to use its factors, give --layout rows"
        )
    salib = {"names", "bounds"} <= top.keys()
    records = _salib_records(top, grid) if salib else _records(_unwrapped(document, top), grid)

    entries: list[Entry] = []
    ignored: dict[str, None] = {}
    position, line = 0, 1
    for fields in records:
        check_count(len(entries) + 1, grid.source)
        # The parser keeps no positions, so find each name after the one before it.
        name = next((value for key, value in fields if role(key) == "name"), "")
        for spelling in {json.dumps(name), json.dumps(name, ensure_ascii=False)}:
            if (found := text.find(spelling, position)) >= 0:
                position, line = found + 1, line + text.count("\n", position, found)
                break
        cells = _cells(fields, ignored, f"{grid.where(line)}, factor {name!r}")
        entries.append(Entry.of(line, cells, salib or layout == "salib"))
    if not entries:
        raise OlhdbError(f"{grid.source}: no factors found; {SHAPES}")
    if ignored:
        grid.notes.append(f"ignored {listed(list(map(repr, ignored)), 12)}")
    return entries


def _unwrapped(document: Any, top: dict[str, Any]) -> Any:
    """The list or object under a key such as "factors", if there is one."""
    for key in ("factors", "parameters", "params", "variables"):
        inner = top.get(key)
        items = [value for _, value in inner] if isinstance(inner, Members) else inner
        if isinstance(items, list) and any(isinstance(item, list | Members) for item in items):
            return inner
    return document


def _records(document: Any, grid: Grid) -> Iterator[Fields]:
    if isinstance(document, Members):
        for name, given in document:
            fields = _short_form(given, f"{grid.source}, factor {name!r}")
            yield [("name", name), *(field for field in fields if role(field[0]) != "name")]
        return
    for item in document if isinstance(document, list) else ():
        if isinstance(item, Members):
            yield list(item)
        elif isinstance(item, list) and len(item) == 3 and isinstance(item[0], str):
            yield list(zip(("name", "low", "high"), item, strict=True))
        else:
            raise OlhdbError(f"{grid.source}: no factors found; {SHAPES}; {CHECK_ADVICE}")


def _short_form(given: Any, where: str) -> Fields:
    if isinstance(given, Members):
        return list(given)
    if isinstance(given, int | float) and not isinstance(given, bool):
        return [("low", given), ("high", given)]
    if isinstance(given, list) and all(isinstance(item, str | bool) for item in given):
        return [("values", given)]
    if isinstance(given, list) and len(given) == 2:
        return [("bounds", given)]
    raise OlhdbError(f'{where}: give [low, high], or {{"values": [...]}} for a list of values')


def _salib_records(top: dict[str, Any], grid: Grid) -> Iterator[Fields]:
    names, bounds = top["names"], top["bounds"]
    shapes = top.get("dists") or [""] * (len(names) if isinstance(names, list) else 0)
    if not all(
        isinstance(part, list) and len(part) == len(shapes) for part in (shapes, names, bounds)
    ):
        raise OlhdbError(f"{grid.source}: names, bounds and dists must be lists of one length")
    for name, numbers, shape in zip(names, bounds, shapes, strict=True):
        plain = isinstance(numbers, list) and all(isinstance(x, int | float) for x in numbers)
        roles = SALIB_PARAMETERS.get((str(shape), len(numbers))) if plain else None
        if roles is None:
            yield [("name", name), ("bounds", numbers), ("distribution", shape)]
            continue
        given = dict(zip(roles, numbers, strict=True))
        if "mode" in given:  # given as a share of the range
            given["mode"] = given["low"] + given["mode"] * (given["high"] - given["low"])
        shape = "triangular" if "mode" in given else "normal"
        yield [("name", name), ("distribution", shape), *given.items()]


def _cells(fields: Fields, ignored: dict[str, None], where: str) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, value in fields:
        if word(key) in ("bounds", "range"):
            if not isinstance(value, list) or len(value) != 2:
                raise OlhdbError(f"{where}: {key} must be [low, high]")
            given = {"low": value[0], "high": value[1]}
        elif meaning := role(key):
            given = {meaning: value}
        else:
            ignored[key] = None
            continue
        for meaning, item in given.items():
            if meaning in cells:
                raise OlhdbError(f"{where}: {meaning} is given twice")
            cells[meaning] = _cell(item, meaning, where)
    return cells


def _cell(value: Any, meaning: str, where: str) -> Any:
    if value is None:
        return ""
    if isinstance(value, list) and meaning == "values":
        return [_text(item) if isinstance(item, str) else item for item in value]
    if isinstance(value, list | Members):
        raise OlhdbError(f"{where}: {meaning} must be one number or word")
    return value if isinstance(value, float) else _text(str(value))


def _text(text: str) -> str:
    return clean(text.encode(errors="replace").decode())  # JSON can spell half a surrogate pair
