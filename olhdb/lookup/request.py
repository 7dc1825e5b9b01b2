"""A request for a design, with its arguments checked."""

import numbers
import operator
from dataclasses import dataclass
from typing import Any

from olhdb.errors import NoSuchDesign
from olhdb.store.ids import MAX_VARIANT

PREFERENCES = ("orthogonal", "spread")


class BadRequest(NoSuchDesign, ValueError):
    """An argument that makes no sense in any catalog."""


@dataclass(frozen=True)
class Request:
    """n runs and m factors; m is None for the widest."""

    n: int
    m: int | None
    prefer: str = "orthogonal"
    exact: bool = False
    second_order: bool = False

    @classmethod
    def of(cls, runs: Any, factors: Any, prefer: Any, exact: Any, second_order: Any) -> "Request":
        if not isinstance(prefer, str) or prefer not in PREFERENCES:
            raise BadRequest(f"prefer must be 'orthogonal' or 'spread', not {prefer!r}")
        m = None if factors is None else whole_number(factors, "factors", least=1)
        n = whole_number(runs, "runs", least=2)
        return cls(n, m, prefer, bool(exact), bool(second_order))

    @property
    def must_be_orthogonal(self) -> bool:
        return self.exact or self.second_order


def whole_number(value: Any, name: str, *, least: int) -> int:
    """`value` as a Python int, which SQLite needs: it would bind a NumPy integer as a BLOB."""
    is_bool = type(value).__name__ in ("bool", "bool_")
    if is_bool or not (hasattr(value, "__index__") or isinstance(value, numbers.Real)):
        raise BadRequest(f"{name} must be a whole number of at least {least}, not {value!r}")
    try:
        number = int(value) if isinstance(value, numbers.Real) else operator.index(value)  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        raise BadRequest(
            f"{name} must be a whole number of at least {least}, not {value!r}"
        ) from None
    if number < least:
        raise BadRequest(f"{name}={value} is impossible: the least that works is {least}")
    if number != value:
        raise BadRequest(
            f"{name}={value} is impossible: ask for a whole number, {number} or {number + 1}"
        )
    return number


def variant_number(value: Any) -> int | None:
    """The variant asked for; 0 and None both mean the design itself."""
    number = 0 if value is None else whole_number(value, "variant", least=0)
    if number > MAX_VARIANT:
        raise BadRequest(f"variant must be at most {MAX_VARIANT}")
    return number or None
