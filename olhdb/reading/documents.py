"""Parsing JSON, YAML and TOML into the same plain data, within limits of size and depth."""

import json
import re
from collections.abc import Iterable
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading.entries import FORMATS_READ

MOST_DEPTH = 20
MOST_ITEMS = 300_000  # with every YAML alias written out
MOST_CHARACTERS = 10**7  # likewise

_YAML_LINE = re.compile(r"""-(\s|$)|---|%YAML|\.\.\.|("[^"]*"|'[^']*'|[^,;\t"':]+):(\s|$)""")
_YAML_NESTING = re.compile(r":\s*($|[\[{&#])|^\s*- |: *\w+\(")
_TOML_LINE = re.compile(r"""\[\[?[^\[\],]+\]\]?\s*(#|$)|[\w"'][\w"'. -]*=""")
_LONG_DOTTED_KEY = re.compile(
    rf"""(?m)(^|[\[{{,])(?:[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.){{{MOST_DEPTH}}}"""
)
_YAML_WHOLE = re.compile(r"[-+]?[0-9][0-9_]{0,30}")
_YAML_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9][0-9_]*+(\.[0-9_]*+)?)([eE][-+]?[0-9]+)?")
_YAML_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_YAML_TAGS = ("str", "int", "float", "bool", "null", "seq", "map", "python/tuple")


class Members(tuple[tuple[str, Any], ...]):
    """An object's keys and values, as pairs. A dict would hide a repeated key."""


class Anchored(Members):
    """An object that YAML names with &, so that others can repeat it."""


def is_json(text: str, source: str) -> bool:
    """Whether text is named as JSON, or begins as JSON does."""
    return source.lower().endswith(".json") or bool(re.match(r'\s*(\{\s*"|\[\s*[\[{])', text))


def parse_json(text: str, source: str, **options: Any) -> Any:
    """`json.loads`, with errors that name the file and the line."""
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        raise OlhdbError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise OlhdbError(f"{source}: its JSON is nested too deeply or too long to read") from None


def document_format(text: str, source: str) -> str | None:
    """Tell "JSON", "YAML" and "TOML" by the content and the file's name. None is for a table."""
    extension = source.lower().rpartition(".")[2]
    start = text[:100_000].splitlines()
    lines = [line[:300] for line in start if line.strip()[:1] not in ("", "#")]
    if extension == "json":
        return "JSON"
    if extension in ("yaml", "yml") and any(":" in line for line in lines):
        return "YAML"
    if "=" in text and (extension == "toml" or _looks_like_toml(lines)):
        return "TOML"
    if is_json(text, source):
        return "JSON"
    return "YAML" if _looks_like_yaml(lines) else None


def _looks_like_toml(lines: list[str]) -> bool:
    """Whether lines begin with `key =` or `[table]`, and that is no title such as `n = 65`."""
    matches = [bool(_TOML_LINE.match(line.strip())) for line in lines]
    if not matches or not matches[0]:
        return False
    return (
        len(lines) == 1
        or 2 * sum(matches) > len(lines)
        or bool(re.search(r"= *[\[{]", "".join(lines)))
    )


def _looks_like_yaml(lines: list[str]) -> bool:
    """Whether every outermost line is `key:` or `- item`, and there is more than a title."""
    outermost = [line for line in lines if line[0] not in " \t]}"] or lines[:1]
    matching = sum(bool(_YAML_LINE.match(line.strip())) for line in lines)
    return (
        all(_YAML_LINE.match(line.strip()) for line in outermost)
        and any(map(_YAML_NESTING.search, lines))
        and (matching > 1 or len(lines) == 1)
    )


def parse_document(text: str, source: str, language: str) -> Any:
    """Parse text into numbers, text, None, lists and Members."""
    if language == "YAML":
        return _parse_yaml(text, source)
    if language == "TOML":
        return _with_members(_parse_toml(text, source), source, MOST_DEPTH)
    text = re.sub(r"(?m)^[ \t]*//.*", "", text)  # editors allow such comments
    return _with_members(parse_json(text, source, object_pairs_hook=Members), source, MOST_DEPTH)


def check_size(document: Any, source: str) -> None:
    """Refuse a document with more keys and values than 10,000 factors need."""
    level, count = [document], 0
    while level:
        level = [item for value in level if isinstance(value, list | tuple) for item in value]
        if (count := count + sum(type(item) is not tuple for item in level)) > MOST_ITEMS:
            raise OlhdbError(
                f"{source} has over {MOST_ITEMS:,} keys and values, which is the limit"
            )


def _too_deep(source: str) -> OlhdbError:
    return OlhdbError(f"{source} is nested too deeply; the limit is {MOST_DEPTH} levels")


def _with_members(value: Any, source: str, depth: int) -> Any:
    """Turn dicts into Members and dates into text, and refuse more than `depth` levels."""
    if value is None or isinstance(value, str | float):
        return value
    if isinstance(value, int):
        return value if abs(value) < 10**300 else float("inf")
    if depth == 0:
        raise _too_deep(source)
    if isinstance(value, list):
        return [_with_members(item, source, depth - 1) for item in value]
    if isinstance(value, dict | Members):
        pairs = value.items() if isinstance(value, dict) else value
        return Members((key, _with_members(item, source, depth - 1)) for key, item in pairs)
    return str(value)


def _parse_toml(text: str, source: str) -> dict[str, Any]:
    import tomllib

    if _LONG_DOTTED_KEY.search(text):  # tomllib's memory grows as the square of its length
        raise _too_deep(source)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise _too_deep(source) from None
    except ValueError as error:
        advice = "" if source.lower().endswith(".toml") else f"; {FORMATS_READ}"
        raise OlhdbError(f"{source}: not valid TOML: {error}{advice}") from None


def _parse_yaml(text: str, source: str) -> Any:
    """Build the data from the parser's events, so that no tag can make an object or run code."""
    import yaml

    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        documents = [each for each in _YamlBuilder(events, source).documents() if each is not None]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{source}, line {mark.line + 1}" if mark else source
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        if "nesting depth" in str(problem):
            raise _too_deep(source) from None
        tabs = "; indent with spaces, not tabs" * bool(re.search(r"(?m)^ *\t", text))
        raise OlhdbError(f"{where}: not valid YAML: {problem}{tabs}") from None
    if len(documents) > 1:
        raise OlhdbError(f"{source} has several YAML documents; keep only the one with the factors")
    return documents[0] if documents else None


class _YamlBuilder:
    """Makes data of YAML events, counting an alias at the size of what it repeats."""

    def __init__(self, events: Iterable[Any], source: str) -> None:
        self.events, self.source = iter(events), source
        self.anchors: dict[str, tuple[Any, int, int, int]] = {}  # value, items, characters, depth
        self.items = self.characters = self.deepest = 0

    def documents(self) -> Iterable[Any]:
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                yield self._value(next(self.events), 0)

    def _value(self, event: Any, depth: int) -> Any:
        kind, where = type(event).__name__, f"{self.source}, line {event.start_mark.line + 1}"
        if kind == "AliasEvent":
            if event.anchor not in self.anchors:
                raise OlhdbError(
                    f"{where}: *{event.anchor} does not follow a finished &{event.anchor}"
                )
            value, items, characters, levels = self.anchors[event.anchor]
            self._count(items, characters, depth + levels)
            return value
        tag = (event.tag or "").removeprefix("tag:yaml.org,2002:")
        if tag and tag not in _YAML_TAGS:
            raise OlhdbError(
                f"{where}: the tag {tag[:60]!r} is not read; write plain numbers and text"
            )
        items, characters, deepest = self.items, self.characters, self.deepest
        self.deepest = depth
        self._count(1, len(getattr(event, "value", "")), depth)
        if kind == "ScalarEvent":
            is_text = tag == "str" or (event.style and not tag)
            value = event.value if is_text else _plain_scalar(event.value)
        elif kind == "SequenceStartEvent":
            value = [self._value(each, depth + 1) for each in self._until("SequenceEndEvent")]
        else:
            value = (Anchored if event.anchor else Members)(self._pairs(depth + 1, where))
        if event.anchor:
            sizes = self.items - items, self.characters - characters, self.deepest - depth
            self.anchors[event.anchor] = (value, *sizes)
        self.deepest = max(self.deepest, deepest)
        return value

    def _pairs(self, depth: int, where: str) -> list[tuple[str, Any]]:
        """The members of a mapping, with those that `<<` brings in and it does not override."""
        own: list[tuple[str, Any]] = []
        inherited: dict[str, Any] = {}
        for event in self._until("MappingEndEvent"):
            key, value = self._value(event, depth), self._value(next(self.events), depth)
            if isinstance(key, list | Members):
                raise OlhdbError(f"{where}: a key must be text")
            if key != "<<":
                own.append((getattr(event, "value", str(key)), value))
                continue
            for parent in value if isinstance(value, list) else [value]:
                if not isinstance(parent, Members):
                    raise OlhdbError(f"{where}: << must be followed by keys with values")
                for name, item in parent:
                    inherited.setdefault(name, item)
        overridden = {key for key, _ in own}
        return [pair for pair in inherited.items() if pair[0] not in overridden] + own

    def _until(self, end: str) -> Iterable[Any]:
        while type(event := next(self.events)).__name__ != end:
            yield event

    def _count(self, items: int, characters: int, depth: int) -> None:
        self.items += items
        self.characters += characters
        self.deepest = max(self.deepest, depth)
        if depth > MOST_DEPTH:
            raise _too_deep(self.source)
        if self.items > MOST_ITEMS or self.characters > MOST_CHARACTERS:
            raise OlhdbError(
                f"{self.source} is too large once its aliases are written out; the limits are "
                f"{MOST_ITEMS:,} items and {MOST_CHARACTERS // 10**6} MB"
            )


def _plain_scalar(text: str) -> Any:
    """Unquoted text as YAML 1.2 reads it: 1e-5 is a number, and no, on and 1:30 stay text."""
    if _YAML_WHOLE.fullmatch(text):
        return int(text.replace("_", ""))
    if _YAML_REAL.fullmatch(text):
        return float(text.replace("_", ""))
    if text.lower().lstrip("+-") in (".inf", ".nan"):
        return float(text.replace(".", ""))
    return _YAML_CONSTANTS.get(text.lower(), text)
