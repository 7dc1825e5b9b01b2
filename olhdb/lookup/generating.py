"""Designs that the generator makes on request: their part of an id, their numbers, their recipe.

The generator is loaded when first needed, so that a stored design does not wait for it.
"""

import re
from dataclasses import dataclass, field

from olhdb.levels import Levels
from olhdb.progress import when_slow
from olhdb.recipe import Recipe

_IN_AN_ID = re.compile(r"gen([1-9][0-9]{0,3})-(orthogonal|spread)")


def most_generated_factors(n: int, *, orthogonal: bool) -> int:
    """The most columns that the generator makes with n runs, within its limit of time."""
    from olhdb import generation

    return generation.most_factors(n, orthogonal=orthogonal)


def present_version() -> int:
    from olhdb import generation

    return generation.VERSION


@dataclass(frozen=True)
class Generated:
    """A kind of generated design. With a size, it settles the numbers for good."""

    orthogonal: bool
    version: int = field(default_factory=present_version)

    @classmethod
    def parse(cls, text: str) -> "Generated | None":
        """Read the end of an id; None if that is the plan of an assembled design."""
        match = _IN_AN_ID.fullmatch(text)
        return None if match is None else cls(match[2] == "orthogonal", int(match[1]))

    def __str__(self) -> str:
        return f"gen{self.version}-{'orthogonal' if self.orthogonal else 'spread'}"

    def levels(self, n: int, m: int) -> Levels:
        from olhdb import generation

        with when_slow(f"Making a {n:,} x {m:,} design") as progress:
            return generation.generate(
                n, m, orthogonal=self.orthogonal, version=self.version, progress=progress
            )

    def recipe(self, n: int, m: int) -> Recipe:
        from olhdb import generation

        method = generation.method_of(n, m, orthogonal=self.orthogonal)
        parameters = {"n": n, "m": m, "orthogonal": self.orthogonal, "version": self.version}
        return Recipe(method, parameters, {}, generation.SOURCES[method], n, m)
