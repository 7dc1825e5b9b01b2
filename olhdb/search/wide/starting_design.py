"""A design whose levels and core are chosen, and whose sequences wait to be put in order."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from olhdb.levels import Integers
from olhdb.search.solver.parts import Part, new_part


@dataclass
class StartingDesign:
    """The sequences are cyclic. The first four parts are those that the join rearranges."""

    method: str
    q: int
    core: Integers
    alternating_core: Integers
    twist: int | None = None
    scale: int = 1  # the parts give this multiple of the levels
    parts: list[Part] = field(default_factory=list)
    embeddings: list[Integers] = field(default_factory=list)

    def add(self, values: Integers, embedding: Integers | None = None, **options: Any) -> None:
        """Add a part whose sequences are embedding @ (values, 1); by default, the values."""
        if embedding is None:
            embedding = np.eye(self.q, self.q + 1, dtype=np.int64)[None]
        multipliers = (1,) if self.twist is None else (1, self.twist)
        forms = [
            sum(e.T @ np.roll(e, u * shift, axis=0) for e in embedding for u in multipliers)
            for shift in shift_orbits(self.q, self.twist)
        ]
        size = len(values) + 1
        self.parts.append(new_part(values, np.reshape(forms, (-1, size, size)), **options))
        self.embeddings.append(embedding)

    def target(self) -> Integers:
        """What the autocorrelations must add up to, at one shift of each orbit."""
        plain, alternating = (np.sum(c[:, 0] ** 2) for c in (self.core, self.alternating_core))
        shifts = np.array(shift_orbits(self.q, self.twist), dtype=np.int64)
        return -(plain + alternating * (-1) ** shifts) * self.scale**2

    def parameters(self) -> dict[str, Any]:
        """What the construction needs to rebuild the design."""
        scaled = [e @ part.x for e, part in zip(self.embeddings, self.parts, strict=True)]
        result = {"group": [self.q], "sequences": (np.vstack(scaled) // self.scale).tolist()}
        extras = {
            "twist": self.twist,
            "core": self.core.tolist(),
            "alternating_core": self.alternating_core.tolist(),
        }
        return result | {name: value for name, value in extras.items() if value}


def shift_orbits(q: int, twist: int | None) -> list[int]:
    """One shift for each condition: s, -s and their images under the twist share one."""
    u = twist or 1
    return [s for s in range(1, q) if s == min(s, q - s, u * s % q, -u * s % q)]


def best_twist(q: int) -> int:
    """The multiplier with square +-1 that leaves the fewest conditions."""
    twists = [u for u in range(1, q + 1) if u * u % q in (1 % q, q - 1)]
    return min(twists, key=lambda u: len(shift_orbits(q, u)))
