"""Finding the factors in a JSON, YAML or TOML document, and accounting for all its other keys."""

import re
from collections.abc import Iterator
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading import words
from olhdb.reading.documents import Anchored, Members, check_size
from olhdb.reading.entries import CHECK_ADVICE, Entry, Options, ignore_flags, refuse_unknown
from olhdb.reading.grid import Grid, quoted
from olhdb.reading.records import Path, Records
from olhdb.reading.shapes import (
    is_factor,
    is_group,
    is_nested,
    is_notation,
    is_parallel,
    is_range,
    items_of,
)
from olhdb.reading.words import SETTING_ROLES, word

USUAL_SECTIONS = ("factors", "parameters", "params", "variables")
# These may also be the names of factors.
OTHER_SECTIONS = (
    *("factor", "parameter", "variable", "vars", "inputs", "inputvariables", "designvariables"),
    *("hyperparameters", "searchspace", "space", "uncertainties", "levers"),
    *("bounds", "ranges", "priors", "distributions"),
)
EXAMPLES = 'write {"temp": [20, 80]} or [{"name": "temp", "low": 20, "high": 80}]'

Section = tuple[Path, Any]


def document_entries(document: Any, text: str, grid: Grid, options: Options) -> list[Entry]:
    """The entries of a parsed document. `text` serves to find their lines."""
    top = {word(key): value for key, value in document} if isinstance(document, Members) else {}
    if {"runs", "designid"} <= top.keys():
        if options.layout is None:
            raise OlhdbError(
                f"{grid.source} is a run sheet; {CHECK_ADVICE}; to use its factors, give "
                "--layout rows"
            )
        document = top.get("factors")
    check_size(document, grid.source)
    records = Records(grid, options, _program(top))

    path, section = _choose_section(document, grid, options)
    records.add_section(section, only_factors=bool(path))
    others = [*_beside(document, path, grid.source), *records.others]
    if not records.fields:
        raise OlhdbError(f"{grid.source}: no factors found; {EXAMPLES}; {CHECK_ADVICE}")
    names = records.names()
    doubtful = [key for key, value in others if _may_matter(key.rpartition(".")[2], value, names)]
    refuse_unknown([key for key in doubtful if not options.ignores(key)], grid.source, "key")
    if others:
        grid.notes.append(f"left out: {quoted((key for key, _ in others), 40)}")
    return records.entries(text)


def _program(top: dict[str, Any]) -> str | None:
    """The program whose own conventions hold in a document with these outermost members."""
    has_method = top.get("method") in ("grid", "random", "bayes")
    if "parameters" in top and ("program" in top or has_method):
        return "wandb"
    return "hydra" if top.keys() & {"hydra", "sweeper"} else None


def _choose_section(document: Any, grid: Grid, options: Options) -> Section:
    """The part of the document that holds the factors, which may be all of it."""
    if not isinstance(document, Members) or (is_parallel(document) and options.layout != "rows"):
        return (), document
    found = list(_sections(document, (), options))
    if named := any(map(_is_named, found)):
        # Beside such a section, another object is a rival only if it holds nothing but factors.
        found = [
            (path, value)
            for path, value in found
            if _is_named((path, value)) or is_parallel(value) or all(map(is_range, items_of(value)))
        ]
    found = list(dict(found).items())  # a repeated key is refused later
    if len(found) > 1:
        paths = [".".join(path) for path, _ in found]
        raise OlhdbError(
            f"{grid.source} has factors in several sections: {quoted(paths)}; put them all under "
            f"one key, factors, or leave some out, as in {ignore_flags(paths[1:])}"
        )
    has_factors_at_top = any(
        is_range(value) and not words.is_descriptive(key) and not isinstance(value, Anchored)
        for key, value in document
    )
    return found[0] if named or (found and not has_factors_at_top) else ((), document)


def _is_named(section: Section) -> bool:
    """Whether a section is called `parameters` or the like."""
    return word(section[0][-1]) in (*USUAL_SECTIONS, *OTHER_SECTIONS)


def _sections(members: Members, above: Path, options: Options) -> Iterator[Section]:
    """The values that are named as sections of factors, or else the outermost that hold some."""
    for key, value in members:
        path, items = (*above, key), items_of(value)
        if not items or options.ignores(key) or options.ignores(".".join(path)):
            continue
        if _is_named((path, value)):
            certain = not above and word(key) in USUAL_SECTIONS
            has_parts = any(is_nested(item) or is_notation(item) for item in items)
            if has_parts and (certain or not is_factor(value)):
                yield path, value
        elif words.is_descriptive(key) or words.words_in(key) & words.TIES:
            continue
        elif is_parallel(value) or (isinstance(value, list) and is_group(value)):
            yield path, value
        elif isinstance(value, Members):
            inner = list(_sections(value, path, options))
            if any(map(_is_named, inner)):
                yield from inner
            elif not is_factor(value):
                yield from [(path, value)] if any(map(is_range, items)) else inner


def _beside(document: Any, path: Path, source: str) -> Iterator[tuple[str, Any]]:
    """The keys and values that lie beside the path to the factors, at each of its steps."""
    for depth, step in enumerate(path):
        if sum(key == step for key, _ in document) > 1:
            raise OlhdbError(f"{source}: the key {step!r} is given twice; put its parts together")
        yield from ((".".join((*path[:depth], key)), x) for key, x in document if key != step)
        document = dict(document)[step]


def _may_matter(key: str, value: Any, names: set[str], applies_to_all: bool = True) -> bool:
    """Whether a key outside the factors looks as if it changes them.

    Deep within the settings of some other program, `"log": true` says nothing about factors. There
    only a constraint, a correlation or a factor's name counts.
    """
    is_empty = words.is_default(value) or value in (False, "")
    if is_empty or words.is_descriptive(key) or isinstance(value, Anchored):
        return False
    found, role = words.words_in(key), words.role(key)
    if found & words.TIES:
        return True
    hinted = found & (words.SUSPICIOUS | words.RESHAPING) or role in (
        *SETTING_ROLES,
        "varies",
        "fixed",
    )
    if hinted and not names.isdisjoint(_words_within(value)):
        return True
    if applies_to_all:
        items = value if isinstance(value, list) else [value]
        if role in SETTING_ROLES and any(map(words.changes_factor, items)):
            return True
        if role in ("log", "integer", "decimals", "step"):
            return any(not isinstance(item, str | Members) or words.flag(item) for item in items)
    holds_defaults = applies_to_all and word(key) in words.DEFAULTS
    return isinstance(value, Members) and any(
        (inner in names and words.changes_factor(item))
        or _may_matter(inner, item, names, holds_defaults)
        for inner, item in value
    )


def _words_within(value: Any) -> Iterator[str]:
    """Every key and text within a value, and each of their words."""
    if isinstance(value, str):
        yield value
        yield from re.findall(r"\w+", value)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _words_within(item)
