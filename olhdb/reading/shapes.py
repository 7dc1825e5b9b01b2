"""The shapes that factors take in JSON, YAML and TOML, as various programs write them."""

import math
import re
from collections.abc import Iterator
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading import words
from olhdb.reading.documents import Members
from olhdb.reading.notation import is_call, split_range
from olhdb.reading.numbers import is_number
from olhdb.reading.words import SETTING_ROLES, role, word

Fields = list[tuple[str, Any]]  # keys with their values

# Keys under which some programs put a factor's numbers, one level down.
WRAPPERS = ("attributes", "feasiblespace", "parameters", "params", "args", "kwargs", "options")
# One plain value under any of these makes an object a factor.
DEFINING_ROLES = (
    *("low", "high", "bounds", "values", "distribution", "mean"),
    *("nominal", "constant", "unit"),
)
# What NNI means by the list under `_value`, for each `_type` but `choice`.
NNI_VALUES = {
    "uniform": ("low", "high"),
    "loguniform": ("low", "high"),
    "quniform": ("low", "high", "step"),
    "qloguniform": ("low", "high", "step"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}


def items_of(value: Any) -> list[Any]:
    """The values in a list or an object. Plain values have none."""
    if isinstance(value, Members):
        return [item for _, item in value]
    return value if isinstance(value, list) else []


def is_nested(value: Any) -> bool:
    return isinstance(value, list | Members)


def is_numeric(value: Any) -> bool:
    """Whether a value is a number, and neither text nor true or false."""
    return type(value) in (int, float)


def is_notation(value: Any) -> bool:
    """Whether a value is text such as `0..1`, `32,64` or `interval(0, 1)`."""
    if not isinstance(value, str):
        return False
    return is_call(value) or split_range(value) is not None or _is_number_list(value)


def _is_number_list(text: str) -> bool:
    items = text.split(",")
    return len(items) > 1 and all(is_number(item.strip()) for item in items)


def is_factor(value: Any) -> bool:
    """Whether a value can describe one factor: a list of plain items, or an object with a range."""
    if not isinstance(value, Members):
        return isinstance(value, list) and bool(value) and not any(map(is_nested, value))
    if any(_defines_factor(key, item) for key, item in value if word(key) != "range"):
        return True
    if not any(_defines_factor(key, item) for key, item in flattened(value)):
        return False
    # In a group, `range` and `scale` may be the names of factors, beside other names.
    return not any(is_range(item) for key, item in value if not _is_part_of_factor(key, item))


def _defines_factor(key: str, value: Any) -> bool:
    """Whether a member shows that its object is a factor, and no group of factors."""
    meaning = role(key)
    if isinstance(value, list):
        return meaning == "values" or key == "_value" or (meaning == "bounds" and is_factor(value))
    is_setting = meaning in SETTING_ROLES and bool(words.settings(value))
    return not is_nested(value) and (meaning in DEFINING_ROLES or is_setting)


def _is_part_of_factor(key: str, value: Any) -> bool:
    return (
        role(key) in ("bounds", *SETTING_ROLES)
        or word(key) in WRAPPERS
        or words.is_descriptive(key)
        or _names_distribution(key, value)
    )


def is_range(value: Any) -> bool:
    """Whether a value is clearly a factor. Any program's settings have lists of words."""
    if isinstance(value, list):
        return len(value) == 2 and all(map(is_numeric, value))
    return is_factor(value) or is_notation(value)


def is_group(value: Any) -> bool:
    """Whether a value is no factor itself, but holds factors at some depth."""
    if not is_nested(value) or is_factor(value):
        return False
    if isinstance(value, list):
        return any(isinstance(item, Members) and is_factor(item) for item in value)
    return any(is_factor(item) or is_notation(item) or is_group(item) for item in items_of(value))


def is_parallel(value: Any) -> bool:
    """Whether each key holds one thing for all factors, as in {"low": [0, 5], "high": [1, 9]}."""
    if not isinstance(value, Members):
        return False
    parts = {role(key): item for key, item in reversed(value) if is_nested(item)}
    parts = {k: item for k, item in parts.items() if isinstance(item, list) or not is_factor(item)}
    has_names = is_factor(parts.get("name"))
    bounds = parts.get("bounds")
    if has_names and (
        isinstance(bounds, Members) or any(map(is_nested, items_of(bounds or parts.get("values"))))
    ):
        return True
    if (
        isinstance(bounds, list)
        and bounds
        and all(isinstance(x, list) and is_range(x) for x in bounds)
    ):
        return True
    # Without names, start and end are more likely two factors than the bounds of all.
    roles = {role(key) for key, _ in value if has_names or word(key) not in words.EVERYDAY_BOUNDS}
    ends = [items_of(parts[end]) for end in ("low", "high") if end in parts]
    numeric = has_names or all(any(map(is_numeric, items)) for items in ends)
    return roles >= words.BOUNDS and bool(ends) and numeric


def flattened(members: Members) -> Iterator[tuple[str, Any]]:
    """A factor's keys and values, with those under `bounds` or `distribution` brought up."""
    is_optuna = any(key == "attributes" for key, _ in members)
    for key, value in members:
        meaning = role(key)
        if meaning == "name" and is_optuna and words.settings(value):
            yield "distribution", value
        elif isinstance(value, Members) and (
            meaning in ("bounds", *SETTING_ROLES) or word(key) in WRAPPERS
        ):
            for inner, item in flattened(value):
                yield (key if role(inner) == "name" and meaning in SETTING_ROLES else inner), item
        elif is_nested(value) and _names_distribution(key, value):
            yield "distribution", key
            is_list = words.settings(key) in (["listed"], ["categorical"], ["discrete"])
            yield from (
                value
                if isinstance(value, Members)
                else [("values" if is_list else "bounds", value)]
            )
        else:
            yield ("step" if key == "q" else key), value


def _names_distribution(key: str, value: Any) -> bool:
    """Whether a member is like "uniform": [0, 1] or "gamma": {"shape": 2, "scale": 3}."""
    if key in ("beta", "gamma"):  # these are more often the names of factors
        return isinstance(value, Members) and any(role(x) in ("alpha", "shape") for x, _ in value)
    is_known = words.is_keyword(key) or key == "choice" or word(key) in words.UNSUPPORTED
    return is_known and is_factor(items_of(value))


def fields_of(value: Any, program: str | None) -> Fields:
    """The keys and values of a factor, from an object or from a shorter form."""
    if isinstance(value, Members):
        fields = _from_nni(list(flattened(value)))
        if strays := [key for key, item in fields if item is None and is_number(key)]:
            raise OlhdbError(  # YAML takes {min: 0,5} for the keys min and 5
                f"a comma has cut {strays[0]!r} off a number; write numbers with a decimal point, "
                "and without thousands marks"
            )
        return _from_sweep(fields) if program == "wandb" else fields
    if is_call(value):
        return [("distribution", value)]
    if isinstance(value, str):
        if value.count(",") == 1 and _is_number_list(value):
            if program == "hydra":
                return [("values", value.split(","))]
            raise OlhdbError(
                f"{value[:60]!r} could be two bounds, two values or one number; write [low, high], "
                '{"values": [...]} or the number without a comma'
            )
        if re.match(r"[^\[(]*[|,]", value):
            return [("values", value)]
        if split_range(value):
            return [("bounds", value)]
    if not isinstance(value, list):
        return [("constant", value)]
    if all(isinstance(item, str | bool) for item in value):
        return [("values", value)]
    if len(value) == 2:
        return [("bounds", value)]
    if len(value) == 3 and words.is_keyword(value[2]):
        return [("bounds", value[:2]), ("type", value[2])]
    raise OlhdbError('give [low, high], or {"values": [...]} for a list of values')


def _from_nni(fields: Fields) -> Fields:
    """Spread NNI's list under `_value` over the keys that it stands for."""
    given = dict(fields)
    if not isinstance(items := given.get("_value"), list):
        return fields
    keys = NNI_VALUES.get(str(given.get("_type")), ())
    spread = zip(keys, items, strict=True) if len(keys) == len(items) else [("values", items)]
    return [field for field in fields if field[0] != "_value"] + list(spread)


def _from_sweep(fields: Fields) -> Fields:
    """In Weights & Biases, whole bounds mean integers, and those of log_uniform are exponents."""
    given = dict(fields)
    ends = [given[key] for key in ("min", "max") if is_numeric(given.get(key))]
    if len(ends) < 2:
        return fields
    if "distribution" not in given and all(isinstance(end, int) for end in ends):
        return [*fields, ("type", "int")]
    if given.get("distribution") not in ("log_uniform", "q_log_uniform"):
        return fields
    low, high = (math.exp(end) if end < 709 else math.inf for end in ends)
    if ends[0] > 0:  # a common mistake, in which the values themselves are given
        raise OlhdbError(
            f"in a sweep, min and max of log_uniform are logarithms, which makes {low:.6g} to "
            f"{high:.6g}; write log_uniform_values, with the values that you mean"
        )
    return list((given | {"min": low, "max": high}).items())
