"""The record that describes a construction to the planner. `methods.py` holds one for each."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from olhdb.constructions.matrices import require, whole
from olhdb.levels import Floats
from olhdb.planning.plans import Known, Plan, require_within_limits
from olhdb.planning.width_table import Widths


class Ingredient(NamedTuple):
    """The size of a design that a method takes in.

    If that design is not orthogonal, it adds at most `share` times its rho_max to the result's.
    `fold_over` tells the planner that it must be a fold-over even where the result need not.
    """

    n: int
    m: int
    share: float = math.inf
    fold_over: bool = False

    def check(self, role: str, n: int, m: int) -> None:
        """Refuse a design of n x m if it cannot serve. Spare columns do no harm."""
        require(
            n == self.n and m >= self.m,
            f"ingredient {role} must have {self.n} runs and at least {self.m} columns, "
            f"not {n} x {m}",
        )


@dataclass(frozen=True)
class Requirements:
    """What a method needs for one result, and what it then guarantees.

    `second_order` says that the result is second order if the ingredients are. `rho_max` bounds
    the correlation that the method itself brings, so 0 means that it keeps orthogonality.
    """

    ingredients: dict[str, Ingredient] = field(default_factory=dict)
    second_order: bool = False
    rho_max: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that the planner, the builder and the ids know of one construction.

    Attributes
    ----------
    name, letter
        What stands for it in recipes, and in ids. Neither may ever change.
    options
        The names of its parameters besides n and m. All are whole numbers from 0.
    conditions
        `conditions(n, m, **options)` gives its `Requirements`, or raises `ConstructionError`.
    build
        `build(n, m, **options, **ingredients)` gives a centred design of at least m columns,
        and not many more. Each ingredient is centred, and has exactly the size required.
    widths
        The sizes at which the planner may choose it; see `offers.py`. With None it never does.
    rank
        How badly it spreads its runs, from 0 (evenly) to 1 (a clump or an X). Among the methods
        that reach a size, the lowest rank wins.
    citation
        What `olhdb show` tells users to cite.
    """

    name: str
    letter: str
    options: tuple[str, ...] = ()
    conditions: Callable[..., Requirements]
    build: Callable[..., Floats]
    widths: Widths | None = None
    rank: float = 1.0
    citation: str

    def requirements(self, parameters: Mapping[str, Any]) -> Requirements:
        """Check parameters that may come from outside, and return what they require."""
        names = ("n", "m", *self.options)
        require(
            set(parameters) == set(names), f"{self.name} takes the parameters {', '.join(names)}"
        )
        values = {name: whole(parameters[name], name, int(name in ("n", "m"))) for name in names}
        require_within_limits(values["n"], values["m"])
        require(values.get("fold_over", 0) <= 1, "fold_over must be 0 or 1")
        return self.conditions(**values)

    def plan(
        self, parameters: Mapping[str, int], supply: Callable[[str, int, int], Plan | Known]
    ) -> Plan:
        """Plan this method, with the ingredient that `supply(role, n, m)` gives for each role."""
        required = self.requirements(parameters)
        orthogonal, rho_max = required.rho_max == 0, required.rho_max
        second_order = required.second_order
        ingredients = {}
        for role, needed in required.ingredients.items():
            ingredients[role] = part = supply(role, needed.n, needed.m)
            needed.check(role, part.n, part.m)
            if needed.m > 1 and not part.second_order:
                second_order = False
            if needed.m > 1 and not part.orthogonal:
                orthogonal = False
                rho_max += needed.share * part.rho_max
        n, m = parameters["n"], parameters["m"]
        second_order = m == 1 or (orthogonal and second_order)
        properties = orthogonal, second_order, min(1.0, rho_max)
        return Plan(self.name, n, m, *properties, dict(parameters), ingredients)


class SequenceMethod(NamedTuple):
    """A construction from searched sequences. Its recipes hold them, so it is never planned."""

    build: Callable[[Mapping[str, Any]], Floats]
    block_columns: int
    citation: str
