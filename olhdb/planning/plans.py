"""Designs as the planner sees them, with sizes and properties but no numbers; and their limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from olhdb.constructions.matrices import require
from olhdb.errors import NoSuchDesign

MAX_RUNS = 100_000
MAX_CELLS = 50_000_000
LIMITS = f"at most {MAX_RUNS:,} runs and {MAX_CELLS:,} cells (runs x factors)"


@dataclass(frozen=True)
class Known:
    """A stored design that plans may use as an ingredient."""

    id: str
    n: int
    m: int
    orthogonal: bool
    second_order: bool
    rho_max: float


@dataclass(frozen=True)
class Plan:
    """How to build a design: a method, its parameters, and its ingredients by role.

    `orthogonal` and `second_order` are what the method guarantees, and `rho_max` is an upper
    bound. A method takes the leading columns of an ingredient that is wider than it needs.
    """

    method: str
    n: int
    m: int
    orthogonal: bool
    second_order: bool
    rho_max: float
    parameters: Mapping[str, Any] = field(hash=False)
    ingredients: Mapping[str, "Plan | Known"] = field(hash=False)

    def walk(self) -> Iterator["Plan | Known"]:
        """This step, and then all that goes into it, each step before its own ingredients."""
        yield self
        for part in self.ingredients.values():
            yield from part.walk() if isinstance(part, Plan) else [part]


def single_column(n: int) -> Plan:
    """The plan of the n x 1 design, which every run size has."""
    return Plan("cyclic", n, 1, True, True, 0.0, {"n": n, "m": 1}, {})


def check_limits(n: int, m: int | None = None) -> None:
    """Refuse a request that is too large to assemble, and say what would fit."""
    if n > MAX_RUNS:
        raise NoSuchDesign(f"{n:,} runs are too many: olhdb assembles {LIMITS}")
    if m is not None and n * m > MAX_CELLS:
        raise NoSuchDesign(
            f"{n:,} x {m:,} is too large: olhdb assembles {LIMITS}, "
            f"so ask for at most {MAX_CELLS // n:,} factors or {MAX_CELLS // m:,} runs"
        )


def require_within_limits(n: int, m: int) -> None:
    """Refuse a recipe that is too large to assemble, before anything is allocated."""
    fits = n <= MAX_RUNS and n * m <= MAX_CELLS
    require(fits, f"{n:,} x {m:,} is too large: a recipe may ask for {LIMITS}")
