"""Deciding what each column of a factor table means, and whether the others are harmless.

A column here is whatever has one heading and a cell for each factor: a column of a table, a row of
a table that lies on its side, or a key in JSON, YAML or TOML. All follow the same rules.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading import words
from olhdb.reading.entries import Entry, Options, check_count, is_filled, refuse_unknown
from olhdb.reading.grid import Grid, UnsavedFormula, as_text, is_spreadsheet_error, quoted
from olhdb.reading.notation import is_call
from olhdb.reading.numbers import is_number
from olhdb.reading.words import FLAG_ROLES, SETTING_ROLES, word

SALIB_HEADINGS = {"lowerbound", "upperbound", "group", "dist"}
PETAB_START_PRIOR = ("initializationpriortype", "initializationpriorparameters")
PETAB_2_PRIOR = ("priordistribution", "priorparameters")

_FLAG_STEMS = re.compile(
    r"^(use|is)?log|log$|integ|discret|fix|vary|ganzz|entier"
)  # as in logparam

Filled = defaultdict[str | None, set[int]]  # for each role, the factors that have a cell for it


@dataclass(eq=False)
class Column:
    """A heading, its role if it has one, and its filled cells by the factor's number from 0."""

    heading: str
    role: str | None
    cells: dict[int, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, heading: str, cells: Iterable[tuple[int, Any]]) -> "Column":
        role = words.role(heading)
        return cls(heading, role, {k: cell for k, cell in cells if is_filled(cell, role)})

    @property
    def has_usual_heading(self) -> bool:
        return word(self.heading) in words.USUAL_ROLES


def make_entries(
    columns: list[Column], lines: list[int], grid: Grid, options: Options, noun: str = "column"
) -> list[Entry]:
    """Sort the columns into an entry for each factor. `lines` says where each factor stands.

    Columns that are not read are named in the notes, or refused if they look as if they matter.
    `noun` is what the file's user would call a column: column, row or key.
    """
    check_count(len(lines), grid.name)
    by_heading = {word(column.heading): column for column in columns}
    left_out = {column for column in columns if options.ignores(column.heading)}
    if "parameterid" in by_heading and by_heading.keys() & {"parameterscale", "estimate"}:
        left_out |= _unused_in_petab(by_heading)
        if _priors_span_bounds(by_heading, PETAB_2_PRIOR, ("uniform", "log-uniform")):
            kinds, ends = (by_heading.get(key) for key in PETAB_2_PRIOR)
            if kinds and ends:  # version 2 has no scales, and says log-uniform instead
                kinds.role = "distribution"
                left_out.add(ends)
    kept = [column for column in columns if column not in left_out]
    _settle_names(kept, len(lines), grid, noun)
    _settle_roles(kept, len(lines), blank_is_no=noun != "key")

    unknown = [column for column in kept if column.role is None]
    doubtful = [
        column.heading
        for column in unknown
        if _may_matter(column, grid)
        or (column is not columns[0] and _is_switch(column, len(lines)))
    ]
    refuse_unknown(doubtful, grid.name, noun)
    if ignored := [each.heading for each in columns if each in left_out or each.role is None]:
        plural = "s" * (len(set(ignored)) > 1)
        grid.notes.append(f"ignored the {noun}{plural} {quoted(ignored, 40)}")

    salib = options.layout == "salib" or by_heading.keys() >= SALIB_HEADINGS
    from_run_sheet = word(words.RUN_SHEET_HEADING) in by_heading
    has_distributions = any(column.role == "distribution" and column.cells for column in kept)
    entries = [Entry(line, {}, salib, from_run_sheet, has_distributions) for line in lines]
    for column in kept:
        is_descriptive = words.is_descriptive(column.heading)
        for k, cell in column.cells.items():
            if column.role:
                entries[k].add(column.role, column.heading, cell)
            elif not is_descriptive and _is_data(cell):
                entries[k].unknown_numbers.append(column.heading)
    return entries


def _unused_in_petab(columns: dict[str, Column]) -> set[Column]:
    """The columns of a PEtab table that change nothing: it names its parameters by their ids."""
    unused = ["parametername"]
    if _priors_span_bounds(columns, PETAB_START_PRIOR, ("parameterScaleUniform",)):
        unused += PETAB_START_PRIOR
    return {columns[key] for key in unused if key in columns}


def _priors_span_bounds(
    columns: dict[str, Column], headings: tuple[str, str], flat_kinds: tuple[str, ...]
) -> bool:
    """Whether every prior under these two PEtab headings is flat from one bound to the other."""
    kinds, ends = (columns[key].cells if key in columns else {} for key in headings)
    return all(kind in flat_kinds for kind in kinds.values()) and all(
        _repeats_bounds(columns, k, str(cell)) for k, cell in ends.items()
    )


def _repeats_bounds(columns: dict[str, Column], factor: int, ends: str) -> bool:
    """Whether the ends of a uniform prior, such as `-5;3` in logarithms, are the bounds again."""
    scale, *bounds = (
        columns[key].cells.get(factor, "") if key in columns else ""
        for key in ("parameterscale", "lowerbound", "upperbound")
    )
    base = {"log10": 10, "log": math.e}.get(str(scale))
    try:
        values = [base ** float(end) if base else float(end) for end in ends.split(";")]
        pairs = zip(values, bounds, strict=True)
        return all(math.isclose(value, float(bound), rel_tol=1e-4) for value, bound in pairs)
    except (TypeError, ValueError, OverflowError):
        return False


def _settle_names(columns: list[Column], count: int, grid: Grid, noun: str) -> None:
    """Leave the role "name" with the column that holds the names, or find such a column."""
    rivals = [column for column in columns if column.role == "name"]
    usual = [column for column in rivals if column.has_usual_heading] or rivals
    # Beside `name`, `factor` is a letter or a number.
    best = {column for column in usual if word(column.heading).endswith("name")} or set(usual)
    for column in rivals:
        column.role = "name" if column in best else None
    if best:
        return
    likely = [each for key in words.NAME_LIKE for each in columns if word(each.heading) == key]
    for column in (columns[:1] if noun == "column" else []) + likely:
        names = {cell for cell in column.cells.values() if isinstance(cell, str | float)}
        only_counts_rows = bool(likely) and all(map(is_number, names))
        if column.role is None and len(names) == count and not only_counts_rows:
            column.role = "name"
            grid.notes.append(f"no {noun} is headed name, so {column.heading!r} gives the names")
            return
    raise OlhdbError(
        f"{grid.name}: no {noun} is headed name; there are "
        f"{quoted(column.heading for column in columns)}; call the one with the names `name`"
    )


def _settle_roles(columns: list[Column], count: int, blank_is_no: bool) -> None:
    """Change or take away the roles that the cells belie.

    `estimate` may head flags or best guesses, `kind` types or departments, and `step` numbers or
    the stages of a process. Only the usual headings are taken at their word.
    """
    filled: Filled = defaultdict(set)
    under_usual_heading: Filled = defaultdict(set)
    for column in columns:
        filled[column.role].update(column.cells)
        if column.has_usual_heading:
            under_usual_heading[column.role].update(column.cells)
    bounded = (filled["low"] & filled["high"]) | filled["bounds"]
    has_nominal = bool(filled["nominal"] or filled["constant"])

    for column in columns:
        if column.role in ("mode", "shape") and any(map(words.is_keyword, column.cells.values())):
            column.role = "distribution"
        elif column.role in (None, "name") or column.has_usual_heading or not column.cells:
            continue
        elif column.role in FLAG_ROLES:
            column.role = _flag_role(column, bounded, has_nominal)
        elif not _cells_suit_role(column, bounded, under_usual_heading[column.role]):
            column.role = None

    has_flags = any(column.role in ("varies", "fixed") and column.cells for column in columns)
    for column in columns:
        if column.role == "constant" and has_flags:
            column.role = "nominal"
        elif column.role == "constant" and len(column.cells) == count and bounded:
            column.role = None  # nothing would vary
        elif column.role == "varies" and blank_is_no and column.cells:
            only_ticks = all(map(words.flag, column.cells.values()))
            column.cells = dict.fromkeys(range(count if only_ticks else 0), "no") | column.cells


def _cells_suit_role(column: Column, bounded: set[int], taken: set[int]) -> bool:
    """Whether a less usual heading means what it seems to.

    `bounded` are the factors that have a range, and `taken` those for which a usual heading gives
    this role already.
    """
    cells = column.cells.values()
    if column.role in SETTING_ROLES:
        return (
            word(column.heading) in ("parameterscale", "dists", "disttype", "distname")
            or any(words.is_keyword(x) or words.mentions_setting(x) for x in cells)
            or any(_is_known_call(x) or _has_no_value(x) for x in cells)
            or all(words.is_default(x) or word(str(x)) in words.CODES for x in cells)
        )
    if not taken.isdisjoint(column.cells):
        return False
    if column.role in ("low", "high", "step", "decimals"):
        return any(_is_data(cell) or _has_no_value(cell) for cell in cells)
    if column.role == "bounds":  # a single number is the range's width, or a step
        return not all(map(is_number, cells))
    if column.role == "values":
        return bounded.isdisjoint(column.cells)
    if column.role == "weights":  # a single number is more likely the factor's importance
        return any(_is_data(cell) and not is_number(cell) for cell in cells)
    return True


def _flag_role(column: Column, bounded: set[int], has_nominal: bool) -> str | None:
    """The role of a column such as `fixed` or `estimate`, which may hold flags or values."""
    cells = column.cells.values()
    may_hold_constants = word(column.heading) in ("fixed", "fix", "constant", "const")
    is_estimate = word(column.heading).startswith("estimate")
    if all(words.flag(cell) is not None for cell in cells):
        if has_nominal or not all(map(is_number, cells)):
            return column.role
        # Zeros and ones, with no other column to give a constant its value.
        if may_hold_constants and bounded.isdisjoint(column.cells):
            return "constant"
        every_factor_varies = all(map(words.flag, cells)) and column.cells.keys() <= bounded
        return None if is_estimate and not every_factor_varies else column.role
    if any(_has_no_value(x) or (words.flag(x) is not None and not is_number(x)) for x in cells):
        return column.role  # so that the odd cell among the flags is refused
    if any(map(words.is_keyword, cells)):
        return "type"
    if may_hold_constants:
        return "constant"
    return "nominal" if is_estimate else None


def _may_matter(column: Column, grid: Grid) -> bool:
    """Whether a column that has no role looks as if it changes a factor all the same."""
    cells = [cell for cell in column.cells.values() if not words.is_default(cell)]
    if not cells or words.is_descriptive(column.heading):
        return False
    found = words.words_in(column.heading)
    if found & (words.TIES | words.RESHAPING):
        return True
    if "offset" in found:  # one of 0 moves nothing
        cells = [cell for cell in cells if not re.fullmatch(r"0+([.,]0*)?", str(cell))]
    is_suspicious = found & words.SUSPICIOUS or (
        word(column.heading) in words.SUSPICIOUS_HEADINGS and not _counts_factors(cells)
    )
    for cell in cells if is_suspicious else ():
        if isinstance(cell, UnsavedFormula):
            raise OlhdbError(f"{grid.name}: {cell.advice}")
        is_setting = words.changes_factor(cell) or words.mentions_setting(cell)
        if is_setting or _is_data(cell) or _has_no_value(cell) or words.flag(cell) is not None:
            return True
    if all(words.flag(cell) is not None for cell in cells):
        return bool(cells and _FLAG_STEMS.search(word(column.heading)))
    return any(map(_holds_settings, cells)) or _are_settings(list(column.cells.values()))


def _counts_factors(cells: list[Any]) -> bool:
    """Whether the cells are 1, 2, 3 and so on."""
    return len(cells) > 1 and all(as_text(cell) == str(k) for k, cell in enumerate(cells, start=1))


def _is_switch(column: Column, count: int) -> bool:
    """Whether a column says yes for some of the factors, and no or nothing for the others.

    Whatever its heading, that is how people switch factors off or put them on a log scale.
    """
    if words.is_descriptive(column.heading) or words.words_in(column.heading) & words.BOOKKEEPING:
        return False
    answers = [words.flag(cell) for cell in column.cells.values()]
    if None in answers or answers.count(True) == count:
        return False
    spellings = {str(cell).casefold() for cell in column.cells.values()}
    return any(answers) and len(spellings) == len(set(answers))  # x and y are more likely axes


def _are_settings(cells: list[Any]) -> bool:
    """Whether cells are types, scales or distributions, under a heading that says nothing."""
    changing = [
        cell
        for cell in cells
        if words.changes_factor(cell) or _is_known_call(cell) or words.spells_out_setting(cell)
    ]
    recognised = changing + [cell for cell in cells if words.is_default(cell)]
    telling = {word(x) for x in recognised if isinstance(x, str)} - words.EVERYDAY_WORDS
    if not changing or not telling:
        return False
    # Many things are normal, such as a priority.
    return len(recognised) >= (len(cells) if telling == {"normal"} else len(cells) / 2)


def _holds_settings(cell: Any) -> bool:
    """Whether a cell is an object with bounds, a scale or the like, or a list such as [log]."""
    if isinstance(cell, list):
        return _are_settings(cell)
    roles = ("low", "high", "bounds", "values", "step", *SETTING_ROLES, *FLAG_ROLES)
    return isinstance(cell, tuple) and any(words.role(key) in roles for key, _ in cell)


def _is_known_call(cell: Any) -> bool:
    return is_call(cell) and words.is_keyword(cell.partition("(")[0])


def _is_data(cell: Any) -> bool:
    """Whether a cell is a number, a list or a comparison, and neither prose nor a date."""
    if not isinstance(cell, str):
        return True
    return bool(re.search(r"^\W{0,2}\d(?!\d{3}-\d\d-\d\d)|[|<>]|\w ?=", cell))


def _has_no_value(cell: Any) -> bool:
    return isinstance(cell, UnsavedFormula) or is_spreadsheet_error(cell)
