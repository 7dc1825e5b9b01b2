"""Designs as the planner sees them: sizes and claims, with no numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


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
    """A registered method, its parameters and its ingredients by role.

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
