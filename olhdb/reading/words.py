"""The words that people put in the header and the cells of a factor file."""

import re
from collections.abc import Iterable

from olhdb.reading.grid import Cell, as_text


def _meanings(spellings: dict[str, str]) -> dict[str, str]:
    """Map each spelling to its meaning, given the other spellings of each meaning."""
    return {
        word.replace("_", ""): meaning
        for meaning, words in spellings.items()
        for word in [meaning, *words.split()]
    }


ROLES = _meanings(
    {
        "name": "names factor factors parameter parameters param variable variables factor_name "
        "parameter_name param_name variable_name",
        "low": "min minimum lower lower_bound low_level min_val min_value lower_limit low_value lb",
        "high": "max maximum upper upper_bound high_level max_val max_value upper_limit "
        "high_value ub",
        "scale": "",
        "log": "log_scale",
        "decimals": "decimal_places",
        "type": "",
        "values": "categories choices",
        "distribution": "dist",
        "mean": "mu",
        "sd": "std stdev std_dev sigma standard_deviation",
        "mode": "peak",
        "unit": "units",
    }
)
TYPES = _meanings(
    {
        "real": "float double continuous numeric number",
        "int": "integer",
        "categorical": "category cat text string str",
    }
)
SCALES = _meanings({"linear": "lin", "log": "log10 ln logarithmic"})
SWITCHES = _meanings({"linear": "no n false 0", "log": "yes y true 1"})
DISTRIBUTIONS = _meanings(
    {
        "uniform": "unif",
        "loguniform": "logunif",
        "normal": "norm gaussian",
        "lognormal": "lognorm",
        "triangular": "triang triangle",
    }
)
TOTALS = {"total", "totals", "grandtotal", "sum"}


def word(cell: Cell) -> str:
    """A cell without its letter case and its spacing, to be matched whole."""
    return re.sub(r"[\s_.:*-]+", "", as_text(cell).casefold())


def role(cell: Cell) -> str | None:
    """The field of a factor that a heading stands for, such as "low" for `Min`, or None."""
    return ROLES.get(word(cell)) if isinstance(cell, str) else None


def is_keyword(cell: Cell) -> bool:
    """Whether a cell names a type, a scale or a distribution."""
    key = word(cell)
    return key in TYPES or key in SCALES or key in DISTRIBUTIONS


def is_header(cells: Iterable[Cell]) -> bool:
    """Whether these labels, along a row or down a column, head a table of factors."""
    roles = set(map(role, cells))
    if "name" in roles:
        return not roles.isdisjoint({"low", "high", "values", "distribution", "mean"})
    return {"low", "high"} <= roles
