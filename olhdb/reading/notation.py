"""Lists, ranges and calls such as `uniform(0, 1)`, each typed into one cell."""

import json
import re
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading import words
from olhdb.reading.numbers import is_number

LONGEST_NOTATION = 1000  # characters in a range or a call
BRACKETS = ("()", "[]", "{}")

_BETWEEN_BOUNDS = re.compile(r"\.{2,3}|\bto\b|[-,;:|~ \u2013\u2014\u2026]")
_CALL = re.compile(r"(?:tune\.)?([A-Za-z_][\w-]*) ?\((.*)\)")
_NUMBER = r"[+-]?\.?\d[\d.]*(?:e[+-]?\d+)?"
_SEQUENCE = re.compile(
    rf"{_NUMBER} ?(?:\.\.|to|[-:~/\\\u00b1\u2013\u2014]|\+/?-) ?{_NUMBER}", re.IGNORECASE
)
_AND_SO_ON = re.compile(r"\.\.\.|\u2026|\betc\b")
_LAST_TWO_IN_PROSE = re.compile(r"^(and|or) | or |\d (and|&) \d")
# The arguments of a distribution, where everyone gives them in the same order.
_ARGUMENTS = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "triangular": ("low", "mode", "high"),
    "pert": ("low", "mode", "high"),
    "beta": ("alpha", "beta"),
    "fixed": ("constant",),
}


def split_range(text: str) -> tuple[str, str] | None:
    """The two bounds in text such as `[0, 1]`, `0-1` or `0 to 1`, if it can be split in one way."""
    inner = _unbracketed(text)
    if len(text) > LONGEST_NOTATION or (inner == text and is_number(text)):
        return None
    halves = {
        (inner[: mark.start()].strip(), inner[mark.end() :].strip())
        for mark in _BETWEEN_BOUNDS.finditer(inner)
    }
    ranges = [pair for pair in halves if all(map(is_number, pair))]
    return ranges[0] if len(ranges) == 1 else None


def split_list(text: str, delimiter: str | None) -> list[str]:
    """The items of a list such as `a|b`, `(10, 20, 30)` or `1 2 4`.

    With | between them, items may hold anything. Without, text that could be a range, a rule or
    a single item is refused.
    """
    if (labels := json_list(text)) and all(isinstance(label, str) for label in labels):
        return labels
    inner = _unbracketed(text.removeprefix("c") if text.startswith("c(") else text)
    separator = next((mark for mark in "|;," if mark in inner), " ")
    items = [item.strip() for item in inner.split(separator) if item.strip()]
    if inner != text or all(item[0] + item[-1] in ("''", '""') for item in items):
        items = [item.strip("'\"") for item in items]
    if separator == "|":
        return items

    advice = "put | between values, or after a single one"
    if _is_range_or_rule(inner, items):
        raise OlhdbError(
            f"values {text[:60]!r} is not a plain list; {advice}; for a range, give low and high, "
            "and step if it has one"
        )
    if separator == " ":
        in_doubt = len(items) > 1 and (is_number(inner) or not all(map(is_number, items)))
    elif separator == ",":  # it may also be a decimal mark, or separate thousands
        in_doubt = (is_number(text) and delimiter != ",") or bool(
            re.search(r"\d,\d", inner) and re.search(r"\d,? \d", inner)
        )
    else:
        in_doubt = False
    if in_doubt:
        raise OlhdbError(f"values {text[:60]!r} could be one value or several; {advice}")
    return items


def json_list(text: str) -> list[Any] | None:
    """The items of text that is a list in JSON, else None."""
    try:
        return list(json.loads(text)) if text.startswith("[") else None
    except (ValueError, RecursionError):
        return None


def is_call(cell: object) -> bool:
    """Whether a cell is like `normal(10, 2)`."""
    return isinstance(cell, str) and len(cell) <= LONGEST_NOTATION and bool(_CALL.fullmatch(cell))


def read_call(text: str) -> list[tuple[str, Any]]:
    """The roles and cells that a call stands for, as in `tag(log, interval(0.01, 1))`."""
    fields: list[tuple[str, Any]] = []
    written = text
    while (call := _CALL.fullmatch(text)) and call[1] in ("tag", "int", "float"):
        setting, _, text = call[2].partition(",") if call[1] == "tag" else (call[1], "", call[2])
        fields.append(("type", setting.strip()))
        text = text.strip()
    name, inner = (call[1], call[2].strip()) if call else ("", "")
    said = words.settings(name) if name != "range" else None  # is its end one of the values?
    if said == ["listed"]:
        items = split_list(f"[{inner.strip('[]')}]", ",")
        return [*fields, ("values", list(map(_label, items)))]
    arguments = [argument.strip().rpartition("=") for argument in inner.split(",")]
    roles = [words.role(key) for key, _, _ in arguments]
    if not any(key for key, _, _ in arguments):
        shape = "uniform" if name == "interval" else next(iter(said or ()), "")
        roles = list(_ARGUMENTS.get(shape, ())) if "truncated" not in (said or ()) else []
    numbers = [value.strip() for _, _, value in arguments]
    is_known = said is not None and None not in roles and len(roles) == len(numbers)
    if not is_known or not all(map(is_number, numbers)):
        raise OlhdbError(
            f"{written[:60]!r} has no meaning that all programs share; give its parts one by one, "
            "under headings or keys such as low, high, type, scale, step, mean and sd"
        )
    return [*fields, ("distribution", name), *zip(map(str, roles), numbers, strict=True)]


def _label(item: str) -> str | float:
    """An argument of `choice`, which is a number if it is written as one."""
    if re.fullmatch(r"-?(0|[1-9]\d{0,14})", item):
        return int(item)
    return float(item) if re.fullmatch(r"-?\d*\.\d+(e[+-]?\d+)?|\de[+-]?\d+", item) else item


def _unbracketed(text: str) -> str:
    """Text without the one pair of brackets around all of it, if it has that."""
    inner, ends = text[1:-1], text[:1] + text[-1:]
    own_brackets = "()[]{}" if "|" in text else ends  # [0,1)|(1,2] is two labels
    enclosed = ends in BRACKETS and not any(mark in inner for mark in own_brackets)
    return inner.strip() if enclosed else text


def _is_range_or_rule(text: str, items: list[str]) -> bool:
    """Whether a would-be list is like `1-5`, `1, 2, ..., 9`, `a/b`, `[0, 1)` or `range(5)`."""
    if any(item.count(pair[0]) != item.count(pair[1]) for item in items for pair in BRACKETS):
        return True
    if text[:1] + text[-1:] == "<>" or _AND_SO_ON.search(text):
        return True
    if items and _LAST_TWO_IN_PROSE.search(items[-1]):
        return True
    if len(items) == 1 and ("/" in text or is_call(text)):
        return True
    # 18-25, 26-35 is a list of labels, but 1-5 and 1-5, 8, 10 stand for more numbers.
    has_range = any(_SEQUENCE.match(part.lstrip("([{")[:60]) for part in [text, *items])
    return has_range and (len(items) == 1 or any(map(is_number, items)))
