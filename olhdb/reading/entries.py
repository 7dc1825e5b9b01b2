"""What a file says about one factor, before it is interpreted, and the options for reading it."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading import words
from olhdb.reading.grid import UnsavedFormula, is_spreadsheet_error, quoted
from olhdb.reading.numbers import Numbers
from olhdb.reading.words import word

MOST_FACTORS = 10_000
MOST_FLAGS = 50  # in one piece of advice
PLACEHOLDERS = ("-", "\N{EN DASH}", "\N{EM DASH}", "NA", "N/A", "n/a")  # for "does not apply"
CHECK_ADVICE = "to measure a finished design, use `olhdb check`"
FORMATS_READ = "olhdb reads tables in text or workbooks, JSON, YAML, TOML and Dakota's input files"


@dataclass(frozen=True)
class Options:
    """What the user said about the file. `ignore` holds headings as `words.word` spells them."""

    layout: str | None = None
    decimal: str | None = None
    ignore: frozenset[str] = frozenset()

    def ignores(self, heading: str) -> bool:
        return word(heading) in self.ignore


@dataclass
class Entry:
    """The cells that a file gives for one factor.

    A cell is text, a float, or from a document a list or an object's pairs.
    """

    line: int
    fields: dict[str, list[tuple[str, Any]]] = field(default_factory=dict)  # role: headings, cells
    salib: bool = False  # the bounds of a distribution are its parameters, as in SALib
    from_run_sheet: bool = False  # olhdb wrote it, so its lists are exact
    blank_is_uniform: bool = False  # other factors name a distribution, so this one has none
    has_headings: bool = True  # so that --ignore can name them
    unknown_numbers: list[str] = field(default_factory=list)  # headings that have no role
    roles_read: set[str] = field(default_factory=set)

    @classmethod
    def without_headings(cls, line: int, cells: Mapping[str, Any], salib: bool = False) -> "Entry":
        """An entry whose cells have their roles from their positions."""
        fields = {role: [(role, cell)] for role, cell in cells.items() if is_filled(cell, role)}
        return cls(line, fields, salib, has_headings=False)

    def __contains__(self, role: str) -> bool:
        return role in self.fields

    def add(self, role: str, heading: str, cell: Any) -> None:
        self.fields.setdefault(role, []).append((heading, cell))

    def heading(self, role: str) -> str:
        return self.fields[role][0][0] if role in self.fields else ""

    def peek(self, role: str) -> Any:
        """The cell for a role, or "", without counting it as read."""
        return self.fields[role][0][1] if role in self.fields else ""

    def read_all(self, role: str) -> list[tuple[str, Any]]:
        """Every heading and cell for a role. A cell that has no value to give is refused."""
        self.roles_read.add(role)
        for _, cell in self.fields.get(role, ()):
            if isinstance(cell, UnsavedFormula):
                raise OlhdbError(cell.advice)
            if is_spreadsheet_error(cell):
                raise OlhdbError(f"{role} is {cell!r}, an error of the spreadsheet")
        return self.fields.get(role, [])

    def read(self, role: str) -> Any:
        """The one cell for a role, or ""."""
        (heading, cell), *rivals = self.read_all(role) or [("", "")]
        for other, rival in rivals:
            if rival != cell or role in ("low", "high"):
                advice = "rename one"
                if word(heading) != word(other):
                    advice = self.or_ignore(advice, other)
                raise OlhdbError(f"{heading!r} and {other!r} both mean {role}; {advice}")
        return cell

    def read_single(self, role: str) -> Any:
        """The cell for a role that cannot take a list."""
        cell = self.read(role)
        if isinstance(cell, list | tuple):
            raise OlhdbError(f"{role} must be one number or word")
        return cell

    def read_number(self, role: str, numbers: Numbers) -> float:
        cell = self.read_single(role)
        try:
            return numbers.read(cell)
        except OlhdbError as error:
            raise OlhdbError(f"{role} {error}") from None

    def or_ignore(self, advice: str, heading: str) -> str:
        """Add to some advice the option that leaves a column out."""
        return f"{advice}, or give {ignore_flags([heading])}" if self.has_headings else advice


def is_filled(cell: Any, role: str | None) -> bool:
    """Whether a cell says something. A factor may be named NA."""
    return cell != "" and (role in ("name", "unit") or cell not in PLACEHOLDERS)


def check_count(count: int, source: str) -> None:
    if count > MOST_FACTORS:
        raise OlhdbError(f"{source} has more than {MOST_FACTORS:,} factors, which is the limit")


def ignore_flags(headings: Iterable[str]) -> str:
    """The options that leave these out, ready to paste into a command."""
    distinct = list(dict.fromkeys(headings))[:MOST_FLAGS]
    return " ".join(f"--ignore {_in_shell(heading)}" for heading in distinct)


def _in_shell(text: str) -> str:
    """Quote text for a command line. Double quotes, where they are safe, suit Windows too."""
    posix = shlex.quote(text)
    return f'"{text}"' if posix != text and not set(text) & set('"$`\\!') else posix


def refuse_unknown(headings: list[str], where: str, noun: str) -> None:
    """Refuse the columns or keys that look as if they change the experiment, if there are any."""
    if not headings:
        return
    found = set().union(*map(words.words_in, headings))
    if any(each.startswith(("corr", "covar", "copula")) for each in found):
        advice = "state correlations with --correlate instead"
    elif found & words.TIES:
        advice = "a design cannot keep to constraints or conditions among its factors"
    else:
        advice = "a factor's settings are read under scale, type, step, distribution and fixed"
    several = len(set(headings)) > 1
    raise OlhdbError(
        f"{where}: the {noun}{'s' * several} {quoted(headings)} may change the experiment, and "
        f"olhdb cannot follow {'them' if several else 'it'}; {advice}; to go on without, give "
        f"{ignore_flags(headings)}"
    )
