"""Collecting the factors of a document's section, and turning them into the columns of a table."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading import words
from olhdb.reading.columns import Column, make_entries
from olhdb.reading.documents import MOST_ITEMS, Anchored, Members
from olhdb.reading.entries import Entry, Options, check_count, ignore_flags, is_filled
from olhdb.reading.grid import Grid, clean
from olhdb.reading.notation import is_call
from olhdb.reading.numbers import is_number
from olhdb.reading.shapes import (
    Fields,
    fields_of,
    flattened,
    is_factor,
    is_group,
    is_nested,
    is_notation,
    is_numeric,
    is_parallel,
    items_of,
)
from olhdb.reading.words import BOUNDS, FLAG_ROLES, SETTING_ROLES, role, word

Path = tuple[str, ...]  # the keys that lead to a value

_KEY_OR_WORD = re.compile(r"""#.*|"([^"\n]*)"|'([^'\n]*)'|(\w[^:=,.\[\]{}#"'\n]*)""")


class Records:
    """The factors of a document, each as its keys and values.

    `program` is "wandb" for a sweep of Weights & Biases, and "hydra" for one of Hydra. `others`
    collects the members that are no factors.
    """

    def __init__(self, grid: Grid, options: Options, program: str | None) -> None:
        self.grid, self.options, self.program = grid, options, program
        self.fields: list[Fields] = []
        self.paths: dict[int, Path] = {}  # of the factors that are named by their keys
        self.others: Fields = []
        self.salib = False

    def names(self) -> set[str]:
        stated = (value for fields in self.fields for key, value in fields if role(key) == "name")
        keys = {path[-1] for path in self.paths.values()}
        return keys | {name for name in stated if isinstance(name, str)}

    def add_section(self, section: Any, only_factors: bool, above: Path = ()) -> None:
        """Add the factors in a list or an object.

        `only_factors` holds in a section such as `parameters`, where plain text is a constant. At
        the top of a document it is more likely a setting.
        """
        if isinstance(section, list):
            self._add_list(section, above)
        elif is_parallel(section) and self.options.layout != "rows":
            self._add_parallel(section)
        elif isinstance(section, Members) and _is_one_factor(section):
            self._add(section, () if "name" in (role(key) for key, _ in section) else ("x1",))
        elif isinstance(section, Members):
            keys = {key for key, _ in section}
            for key, value in section:
                if self._is_no_factor(key, value, keys, only_factors):
                    self.others.append((key, value))
                elif is_group(value) or is_parallel(value):
                    self.add_section(value, True, (*above, key))
                elif isinstance(value, Members) and not any(role(x) for x, _ in flattened(value)):
                    raise OlhdbError(
                        f"{self.grid.source}: {key!r} has no key that olhdb knows; for a factor, "
                        f"use low and high; to leave it out, give {ignore_flags([key])}"
                    )
                else:
                    self._add(value, (*above, key))

    def _is_no_factor(self, key: str, value: Any, keys: set[str], only_factors: bool) -> bool:
        """Whether a member that stands among factors is a title, a setting or a constraint."""
        found, ignored = words.words_in(key), self.options.ignores(key)
        if isinstance(value, list) and all(isinstance(item, str) for item in value):
            # Labels, unless they are about the factors, as in "log": ["rate"].
            mentioned = {each for item in value for each in (item, *re.findall(r"\w+", item))}
            hinted = found & (words.TIES | words.SUSPICIOUS)
            return ignored or not value or bool(hinted and (mentioned - {key}) & keys)
        if isinstance(value, Members) and word(key) in words.DEFAULTS:
            return isinstance(value, Anchored) or not {role(each) for each, _ in value} >= BOUNDS
        if is_factor(value) or is_numeric(value) or is_call(value):
            return False
        if ignored or found & words.TIES:
            return True
        if only_factors and is_group(value):
            return False
        if words.is_descriptive(key) or (
            not is_nested(value) and role(key) in (*SETTING_ROLES, *FLAG_ROLES)
        ):
            return True
        return not only_factors and not _may_be_factor(value)

    def _add(self, value: Any, path: Path) -> None:
        """Add one factor, which is named by the end of `path`, or else by a key of its own."""
        check_count(len(self.fields) + 1, self.grid.source)
        name = path[-1] if path else dict(value).get("name", "")
        try:
            fields = fields_of(value, self.program)
        except OlhdbError as error:
            raise OlhdbError(f"{self.grid.source}, factor {name!r}: {error}") from None
        if isinstance(value, list) and len(value) == 2 and all(map(_is_numeral, value)):
            self.grid.notes.append(f"{name!r} is two labels; for a range, write two plain numbers")
        if path:
            self.paths[len(self.fields)] = path
        self.fields.append(fields)

    def _add_list(self, items: list[Any], above: Path) -> None:
        """Add a list with an item for each factor. A list that starts with no factor adds none."""
        for item in items:
            first_key, first = item[0] if isinstance(item, Members) and item else ("name", "")
            if isinstance(item, list) and len(item) in (2, 3) and isinstance(item[0], str):
                keys = ("name", "low", "high") if len(item) == 3 else ("name", "bounds")
                self._add(Members(zip(keys, item, strict=True)), ())
            elif not role(first_key) and first is None:  # `- gap:`, with its keys beneath
                self._add(Members(item[1:]), (*above, first_key))
            elif isinstance(item, Members) and len(item) == 1 and is_factor(first):
                self._add(first, (*above, first_key))
            elif isinstance(item, Members) and (is_factor(item) or "name" in dict(item)):
                self._add(item, ())
            elif self.fields or any(isinstance(x, Members) and is_factor(x) for x in items):
                raise OlhdbError(f"{self.grid.source}: {str(item)[:60]} in the list is no factor")
            else:
                return

    def _add_parallel(self, members: Members) -> None:
        """Add factors whose names, bounds and settings each stand in a list or an object."""
        self.salib = {"names", "bounds"} <= {word(key) for key, _ in members}
        parts: Fields = []
        for key, value in members:
            parts += value if role(key) == "bounds" and is_parallel(value) else [(key, value)]
        if not any(role(key) == "name" and is_nested(value) for key, value in parts):
            parts = _with_likely_names(parts)
        nested = {role(key): value for key, value in reversed(parts) if is_nested(value)}
        leading = next(nested[each] for each in ("name", "low", "high", "bounds") if each in nested)
        check_count(len(leading), self.grid.source)
        if isinstance(leading, Members):
            labels = [key for key, _ in leading]
        elif "name" in nested:
            labels = list(map(str, leading))
        else:
            labels = self.grid.default_names(len(leading))
            self._refuse_other_pairs(parts, len(labels))

        if len(parts) * len(labels) > MOST_ITEMS:
            raise OlhdbError(f"{self.grid.source} has too many keys beside its lists of bounds")
        rows: list[Fields] = [[] for _ in labels]
        for key, value in parts:
            cells = _one_for_each(key, value, labels)
            for row, cell in zip(rows, cells or (), strict=False):
                row.append((key, cell))
            if cells is None and role(key) and items_of(value) and not self.options.ignores(key):
                advice = f"; if it is harmless, give {ignore_flags([key])}"
                raise OlhdbError(
                    f"{self.grid.source}: {key!r} must have one item for each of the {len(labels)} "
                    f"factors{'' if role(key) in ('low', 'high', 'bounds') else advice}"
                )
            if cells is None:
                self.others.append((key, value))
        for row, label in zip(rows, labels, strict=True):
            self._add(Members(row), () if "name" in nested else (label,))

    def _refuse_other_pairs(self, parts: Fields, count: int) -> None:
        """Beside "wind": [0, 9], "min": [0, 1] and "max": [2, 3] may be factors too."""
        pairs = [
            key
            for key, value in parts
            if isinstance(value, list) and len(value) == count == 2 and not role(key)
            if not words.is_descriptive(key) and not self.options.ignores(key)
        ]
        if pairs:
            raise OlhdbError(
                f"{self.grid.source}: its keys could be bounds for two factors, or factors "
                f"themselves; give {ignore_flags(pairs)} for the first, or --layout rows for the "
                "second"
            )

    def entries(self, text: str) -> list[Entry]:
        """Sort the keys into columns, and make the entries. `text` serves to find their lines."""
        keys = {k: path[-1] for k, path in self.paths.items()}
        distinct = len(set(keys.values())) == len(keys)  # else their groups tell them apart
        names = {k: _cell(keys[k] if distinct else ".".join(self.paths[k])) for k in keys}
        columns = {("", 0): Column("name", "name", names)} if names else {}
        for k, fields in enumerate(self.fields):
            repeats: Counter[str] = Counter()
            for key, value in fields:
                repeats[key] += 1
                meaning = None if role(key) == "name" and k in names else role(key)
                place = key, repeats[key] if meaning else -1
                column = columns.setdefault(place, Column(_cell(key), meaning))
                if is_filled(cell := _cell(value), meaning):
                    column.cells[k] = cell
        unknown_lines = [1] * len(self.fields)
        entries = make_entries(
            list(columns.values()), unknown_lines, self.grid, self.options, "key"
        )
        lines = _find_lines([str(entry.peek("name")) for entry in entries], text)
        for entry, line in zip(entries, lines, strict=True):
            entry.line, entry.salib = line, entry.salib or self.salib
        return entries


def _with_likely_names(parts: Fields) -> Fields:
    """Call a list of distinct words `names`, if it comes first or has a key such as `labels`."""
    for k, (key, value) in enumerate(parts):
        is_likely = word(key).removesuffix("s") in words.NAME_LIKE or (k == 0 and not role(key))
        texts = {item for item in items_of(value) if isinstance(item, str)}
        if is_likely and isinstance(value, list) and len(texts) == len(value) > 0:
            return [*parts[:k], ("names", value), *parts[k + 1 :]]
    return parts


def _is_one_factor(members: Members) -> bool:
    """Whether an object is like {"low": 0, "high": 1}, and no list of constants."""
    plain = {role(key) for key, value in members if not is_nested(value)}
    return plain >= BOUNDS and all(role(key) or isinstance(x, str) for key, x in members)


def _may_be_factor(value: Any) -> bool:
    """Whether a value that is no clear factor could be one with a mistake in it, or a group."""
    if isinstance(value, str):
        return is_notation(value) or is_number(value)
    numbers = sum(is_numeric(item) or isinstance(item, list) for item in items_of(value))
    return value is None or numbers > 1 or is_group(value)


def _is_numeral(item: Any) -> bool:
    return isinstance(item, str) and bool(re.match(r"[-+.]?\d", item))


def _one_for_each(key: str, value: Any, labels: list[str]) -> list[Any] | None:
    """A member's item for each factor, or None if it does not have one for each."""
    if isinstance(value, Members):
        items = dict(value)
        fits = 0 < len(items) == len(value) and items.keys() <= set(labels)
        return [items.get(label) for label in labels] if fits else None
    if isinstance(value, list):
        return value if len(value) == len(labels) else None
    is_setting = role(key) in SETTING_ROLES and words.settings(value) is not None
    holds_for_all = is_setting or role(key) in ("low", "high", "decimals", "step", "log", "integer")
    return [value] * len(labels) if holds_for_all else None


def _cell(value: Any) -> Any:
    """A value as the cell of a table. The items of a list keep their types."""
    if isinstance(value, list):
        return [_encodable(item) if isinstance(item, str) else item for item in value]
    if value is None or isinstance(value, str | bool):
        return "" if value is None else clean(_encodable(str(value)))
    return float(value) if isinstance(value, int) else value


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()  # JSON can spell half a surrogate pair


def _find_lines(names: list[str], text: str) -> Iterator[int]:
    """The parsers keep no positions, so look for each name after the one before it."""
    ends = [name.rpartition(".")[2] for name in names]
    places: dict[str, list[int]] = {end: [] for end in ends}
    for match in _KEY_OR_WORD.finditer(text):
        found = (match[1] or match[2] or match[3] or "").strip().rpartition(".")[2]
        if found in places:
            places[found].append(match.start())
    position, line = 0, 1
    for end in ends:
        k = bisect_left(places[end], position)
        if k < len(places[end]):
            line += text.count("\n", position, places[end][k])
            position = places[end][k] + 1
        yield line
