"""How a design was made."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

LONGEST_VALUE = 60


@dataclass(frozen=True, repr=False)
class Recipe:
    """How a design was made: one step, and the steps before it. It prints as a tree.

    Attributes
    ----------
    method : str
        The construction or the search.
    parameters : dict
        Its arguments. Those of a search hold the `seed` and the `effort` that repeat it.
        `columns` lists the columns that were kept, and `variant` names a variant.
    ingredients : dict
        The Recipe of each design that went in, by its role in the construction.
    source : str
        What to cite for the method.
    n, m : int
        The size of what this step made.
    id : str or None
        Its id; None for an intermediate result that is stored nowhere.

    Examples
    --------
    >>> import olhdb
    >>> recipe = olhdb.get(256).recipe
    >>> recipe.method, recipe.n, recipe.m
    ('rotation', 256, 248)
    >>> [step.method for step in recipe.walk()]
    ['rotation']
    """

    method: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    ingredients: Mapping[str, "Recipe"] = field(default_factory=dict)
    source: str = ""
    n: int = 0
    m: int = 0
    id: str | None = None

    def walk(self) -> Iterator["Recipe"]:
        """This step, then every step before it, depth first."""
        yield self
        for ingredient in self.ingredients.values():
            yield from ingredient.walk()

    def to_dict(self) -> dict[str, Any]:
        """The whole tree as JSON data, with no parameter shortened."""
        return {
            "id": self.id,
            "n": self.n,
            "m": self.m,
            "method": self.method,
            "parameters": dict(self.parameters),
            "source": self.source,
            "ingredients": {role: step.to_dict() for role, step in self.ingredients.items()},
        }

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        # ASCII only, so that the tree survives any console and any paste.
        yield f"{self.id or f'{self.n} x {self.m}'}: {self.method}"
        margin = "|   " if self.ingredients else "    "
        for name, value in self.parameters.items():
            yield f"{margin}{name} = {_shortened(value)}"
        if self.source:
            yield f"{margin}source: {self.source}"
        for place, (role, ingredient) in enumerate(self.ingredients.items(), start=1):
            first, *rest = ingredient._lines()
            last = place == len(self.ingredients)
            yield f"{'`' if last else '|'}-- {role}: {first}"
            yield from (f"{' ' if last else '|'}   {line}" for line in rest)


def _shortened(value: Any) -> str:
    text = json.dumps(value)
    is_long_list = isinstance(value, list) and len(text) > LONGEST_VALUE
    return f"{text[:LONGEST_VALUE]}... ({len(value)} items)" if is_long_list else text
