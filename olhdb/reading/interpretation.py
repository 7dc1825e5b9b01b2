"""From the entries of a file to its factors."""

import math
import re
from decimal import Decimal
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.experiment.distributions import PARAMETER_SETS
from olhdb.experiment.factor import DISTRIBUTIONS, Factor
from olhdb.reading import words
from olhdb.reading.entries import Entry, check_count, ignore_flags
from olhdb.reading.grid import Grid, Percentage, TextInPercentFormat, as_text, clean, quoted
from olhdb.reading.notation import is_call, json_list, read_call, split_list
from olhdb.reading.numbers import Numbers, is_number
from olhdb.reading.parameters import SHAPE_ROLES, read_range
from olhdb.reading.words import SETTING_ROLES, word

IN_THE_FACTORS_UNIT = ("low", "high", "step", "mean", "sd", "mode", "constant", "nominal")
NUMERIC_ROLES = (*IN_THE_FACTORS_UNIT, *SHAPE_ROLES, "decimals")
KNOWN_SETTINGS = {
    "type": "real, int, categorical or fixed",
    "scale": "linear or log",
    "distribution": ", ".join(DISTRIBUTIONS),
}
# The answer under each kind of flag that changes a factor, and the setting that it stands for.
FLAG_SETTINGS = {
    "log": (True, "log"),
    "integer": (True, "int"),
    "discrete": (True, "discrete"),
    "fixed": (True, "fixed"),
    "varies": (False, "fixed"),
}
_PERCENT = re.compile(r"%|(?<![a-z])(per ?cent|pct)", re.IGNORECASE)


def make_factors(entries: list[Entry], grid: Grid, decimal: str | None) -> dict[str, Factor]:
    """Make the factors, and note in `grid` what was assumed or left out."""
    check_count(len(entries), grid.name)
    if grid.merged_rows:  # a factor whose cells are merged over two rows is there twice
        pairs = zip([None, *entries], entries, strict=False)
        entries = [entry for above, entry in pairs if not above or above.fields != entry.fields]
    cells = (entry.peek(role) for entry in entries for role in NUMERIC_ROLES)
    numbers = Numbers((cell for cell in cells if isinstance(cell, str)), grid.delimiter, decimal)
    highs = [entry.peek("high") for entry in entries]
    factors: dict[str, Factor] = {}
    lines: dict[str, int] = {}
    remarks: dict[str, list[str]] = {}  # the factors that each remark is about
    for entry in entries:
        name = as_text(entry.peek("name"))
        if not name:
            raise OlhdbError(f"{grid.where(entry.line)}: a factor has no name")
        interpreter = _Interpreter(entry, numbers, grid.delimiter)
        try:
            entry.read_single("name")
            if name in lines:
                raise OlhdbError(f"duplicate name, first used on {grid.place(lines[name])}")
            if word(name) in words.TOTALS:
                _refuse_totals(highs[: len(lines) + 1], numbers)
            if factor := interpreter.factor():
                factors[name] = factor
        except OlhdbError as error:
            raise OlhdbError(f"{grid.where(entry.line)}, factor {name[:80]!r}: {error}") from None
        lines[name] = entry.line
        for remark in interpreter.remarks:
            remarks.setdefault(remark, []).append(name)
    if not factors:
        raise OlhdbError(f"{grid.name}: every factor is fixed or switched off")
    grid.notes += [f"{remark}: {quoted(names, 40)}" for remark, names in remarks.items()]
    return factors


def _refuse_totals(highs: list[Any], numbers: Numbers) -> None:
    """Refuse a row of totals, which looks like one more factor. Its high is the last one."""
    if len(highs) > 2 and is_number(highs[-1]):
        *above, total = map(numbers.read, filter(is_number, highs))
        if math.isclose(total, sum(above), rel_tol=1e-3):
            raise OlhdbError("this is the sum of the rows above; delete it, or rename the factor")


class _Interpreter:
    """Makes one entry into a factor. `remarks` collects what the user should be told about it."""

    def __init__(self, entry: Entry, numbers: Numbers, delimiter: str | None) -> None:
        self.entry, self.numbers, self.delimiter = entry, numbers, delimiter
        self.remarks: list[str] = []
        self.said: set[str] = set()  # the entry's settings, in the words of `words.SETTINGS`

    def factor(self) -> Factor | None:
        """The factor, or None if it is switched off and has no value to be held at."""
        entry = self.entry
        unit = as_text(entry.read_single("unit"))
        self._expand_calls()
        self._read_settings()
        self._read_percentages(unit)
        if "fixed" in self.said or "constant" in entry:
            return self._constant(unit)
        has_range = any(role in entry for role in ("low", "high", "bounds", "values", "sd"))
        if "nominal" in entry and not has_range and self.said.isdisjoint({*PARAMETER_SETS, "bool"}):
            if unknown := entry.unknown_numbers:
                raise OlhdbError(
                    f"it has no low and high, and olhdb does not read {quoted(unknown)}; add the "
                    f"bounds, or for a constant give {ignore_flags(unknown)}"
                )
            return self._constant(unit)
        factor = self._varying(unit)
        unused = [role for role in entry.fields if role not in entry.roles_read]
        if entry.has_headings:
            self.remarks += [f"{entry.heading(role)!r} is unused for" for role in unused]
        return factor

    def _expand_calls(self) -> None:
        """Replace a cell such as `normal(10, 2)` by the cells that it stands for."""
        entry = self.entry
        for role in SETTING_ROLES:
            for heading, cell in [each for each in entry.read_all(role) if is_call(each[1])]:
                if entry.from_run_sheet:
                    raise OlhdbError(f"{cell[:60]} was a Python object, which no file can hold")
                entry.fields[role].remove((heading, cell))
                for meaning, part in read_call(cell):
                    entry.add(meaning, heading, part)
        entry.fields = {role: fields for role, fields in entry.fields.items() if fields}

    def _read_settings(self) -> None:
        """Gather the words under type, scale and distribution, and the flags that say the same."""
        entry = self.entry
        for role in SETTING_ROLES:
            for heading, cell in entry.read_all(role):
                if role != "scale" or not is_number(cell):
                    self._add_setting(role, heading, cell, KNOWN_SETTINGS[role])
        # What stays under scale is a number, which is a parameter of the distribution.
        if numeric := [each for each in entry.fields.pop("scale", []) if is_number(each[1])]:
            entry.fields["scale"] = numeric
        for role, (answer, setting) in FLAG_SETTINGS.items():
            for heading, cell in entry.read_all(role):
                if words.flag(cell) is None:
                    self._add_setting(heading, heading, cell, "yes or no")
                elif words.flag(cell) == answer:
                    self.said.add(setting)

    def _add_setting(self, label: str, heading: str, cell: Any, known: str) -> None:
        said = words.settings(cell)
        if said is None and word(as_text(cell)):
            advice = self.entry.or_ignore(f"use {known}", heading)
            raise OlhdbError(f"unknown {label} {as_text(cell)[:60]!r}; {advice}")
        self.said.update(said or ())

    def _read_percentages(self, unit: str) -> None:
        """Read 5% as 5 if the factor is said to be in percent. Else a workbook's 5% is 0.05."""
        entry = self.entry
        in_percent = _PERCENT.search(f"{unit} {entry.peek('name')} {entry.heading('low')}")
        for role in (*NUMERIC_ROLES, "values"):
            for k, (heading, cell) in enumerate(entry.fields.get(role, ())):
                if isinstance(cell, TextInPercentFormat) and in_percent:
                    raise OlhdbError(
                        f"{role} is the text {cell!r} in a cell formatted as a percentage; type "
                        "it again with its % sign"
                    )
                if isinstance(cell, Percentage) and in_percent:
                    entry.fields[role][k] = heading, float(Decimal(f"{cell:.15g}") * 100)
                    self.remarks.append("percentages are read as they are shown, 5% as 5, for")
                elif isinstance(cell, Percentage):
                    self.remarks.append("without the unit %, 5% is read as 0.05, for")
                elif in_percent and role != "values" and str(cell).endswith("%"):
                    entry.fields[role][k] = heading, cell[:-1].strip()

    def _constant(self, unit: str) -> Factor | None:
        """The constant that a factor is held at, or None if the file gives no value for it."""
        entry = self.entry
        role = self._role_of_constant()
        if role is None:
            self.remarks.append("left out, as fixed or switched off with no value given")
            return None
        cell = entry.read(role)
        # A mistyped number, or a reference such as ${gap}, must not pass for a label.
        meant_as_number = self.said & {"int", "real"} or re.match(r"[-+.]?\d|\$\{", str(cell))
        is_label = isinstance(cell, list | tuple) or (
            "categorical" in self.said and not is_number(cell)
        )
        if not is_label and (is_number(cell) or meant_as_number):
            value = entry.read_number(role, self.numbers)
            kind = "int" if "int" in self.said and value % 1 == 0 else None
            return Factor(value, value, type=kind, unit=unit)
        values = self._read_list(role)
        if len(values) > 1:
            raise OlhdbError("a constant has one value; put a list under values")
        return Factor(values=values, unit=unit)

    def _role_of_constant(self) -> str | None:
        """Where the value of a fixed factor stands, if it has just one."""
        entry = self.entry
        for role in ("constant", "nominal"):
            if role in entry:
                return role
        if "values" in entry:
            return "values" if len(self._read_list("values")) == 1 else None
        ends = [role for role in ("low", "high") if role in entry]
        if ends:
            return ends[0] if entry.peek(ends[0]) == entry.peek(ends[-1]) else None
        return "mean" if "mean" in entry else None

    def _varying(self, unit: str) -> Factor:
        entry, said = self.entry, self.said
        given = read_range(entry, said, self.numbers)
        for role in ("decimals",) if "values" in entry else ("decimals", "step"):
            if role in entry:
                given[role] = entry.read_number(role, self.numbers)
        kind = self._type()
        if "values" in entry:
            if kind != "real":  # a column of decimals is often filled all the way down
                given.pop("decimals", None)
            given["values"] = self._read_list("values", numeric=kind in ("real", "int"))
            if "weights" in entry:
                given["weights"] = self._read_list("weights", numeric=True)
        elif said & {"bool", "binary"} and not given.keys() & {"low", "high"}:
            given["values"], kind = ([False, True], None) if "bool" in said else ([0, 1], "int")
        # Programs write a step of 0 for none, and one of 1 for every integer.
        if given.get("step") in (0, 1 if kind == "int" else 0):
            del given["step"]
        self._check_fractions(0 if kind == "int" else given.get("decimals"))
        try:
            return Factor(**given, log="log" in said, type=kind, unit=unit)
        except OlhdbError as error:
            raise OlhdbError(f"{error}{self._hint(str(error))}") from None

    def _type(self) -> str | None:
        """The factor's type, or None for the default."""
        said, entry = self.said, self.entry
        if "values" not in entry:
            if said & {"categorical", "listed"}:
                return "categorical"
            if said & {"discrete", "bool", "binary"} and "step" not in entry:
                return "int"
        return next((kind for kind in ("int", "real", "categorical") if kind in said), None)

    def _hint(self, error: str) -> str:
        """More help with an error of Factor's, from what else the entry has."""
        entry = self.entry
        if entry.unknown_numbers and re.search("missing|needs", error):
            return f"; olhdb does not read {quoted(entry.unknown_numbers)}"
        if entry.fields.keys() == {"name"}:
            return "; delete a line that is no factor, or in a table put # before it"
        if "step" in entry and "step" in error:
            return entry.or_ignore("; correct it", entry.heading("step"))
        return ""

    def _check_fractions(self, decimals: float | None) -> None:
        """Refuse bounds read as fractions, where other cells make sense only in percent."""
        cells = list(map(self.entry.peek, IN_THE_FACTORS_UNIT))
        shown = [cell for cell in cells[:2] if isinstance(cell, Percentage)]
        if not shown:
            return
        largest = max(1.0, *map(abs, shown))
        too_large = any(type(cell) is float and abs(cell) > largest for cell in cells)
        rounded_away = decimals in (0, 1) and any(round(x, int(decimals)) != x for x in shown)
        if too_large or rounded_away:
            raise OlhdbError(
                "its bounds are shown as percentages, and its other numbers do not suit fractions; "
                "put % in a column unit to read 5% as 5, or format the cells as plain numbers"
            )

    def _read_list(self, role: str, numeric: bool = False) -> list[Any]:
        items, exact = self.entry.read(role), self.entry.from_run_sheet
        if not isinstance(items, list | tuple):
            text = as_text(items)
            items = (exact and json_list(text)) or split_list(text, self.delimiter)
        if isinstance(items, tuple) or not all(isinstance(x, str | int | float) for x in items):
            raise OlhdbError(f"{role} must be a list of numbers or words")
        if exact and not numeric:
            return items
        try:
            convert = self.numbers.read if numeric else clean
            return [convert(item) if isinstance(item, str) else item for item in items]
        except OlhdbError as error:
            raise OlhdbError(f"a {role.removesuffix('s')} {error}") from None
