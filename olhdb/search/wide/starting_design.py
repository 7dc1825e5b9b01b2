"""A design whose levels and core are chosen, and whose sequences wait to be put in order."""

from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

import numpy as np

from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, shuffled
from olhdb.search.solver.difficulty import echelon_basis
from olhdb.search.solver.parts import Part, new_part
from olhdb.search.wide.array_layouts import BLOCKS, Layout, shift_orbits


@dataclass
class Sequences:
    """One sequence, or an amicable pair: `embedding @ (values, 1)`, a sequence a row."""

    values: Integers
    embedding: Integers
    signed: bool = False  # whether the values may change sign as well as place
    teams: Integers | None = None  # values swap only within a team

    @property
    def order(self) -> int:
        return int(self.embedding.shape[1])

    @property
    def entries(self) -> Integers:
        return self.embedding @ np.append(self.values, 1)


def one_sequence(values: Integers) -> Sequences:
    """A sequence whose entries are these values."""
    return Sequences(values, np.eye(len(values), len(values) + 1, dtype=np.int64)[None])


@dataclass
class StartingDesign:
    """The core, and the sequences of one array after another, in the layout's order."""

    layout: Layout
    core: Integers
    sequences: list[Sequences] = field(default_factory=list)

    @property
    def scale(self) -> int:
        """The embeddings give this multiple of the levels, which keeps half-integers out."""
        return 2 if self.layout.kind == "eight" else 1

    def parts(self, chosen: list[Sequences], equations: Integers | None = None) -> list[Part]:
        """The chosen sequences as the solver takes them; by default with every equation."""
        parts = []
        for each in chosen:
            forms = self._autocorrelations(each.embedding)
            if equations is not None:
                forms = np.tensordot(equations, forms, axes=1)
            parts.append(new_part(each.values, forms, signed=each.signed, teams=each.teams))
            each.values = parts[-1].x[:-1]  # a view, so that it follows the solver's moves
        return parts

    def residual(self) -> Integers:
        """The inner product of columns s apart in a block, for one shift s of each orbit."""
        columns = [each.entries[:, :, None] for each in self.sequences]
        total: Integers = np.sum([self._autocorrelations(x)[:, 0, 0] for x in columns], axis=0)
        return total + self.scale**2 * int(np.sum(self.core[:, 0] ** 2))

    def equations(self, order: int) -> Integers:
        """The combinations of the residual, one a row, that no later stage can change."""
        changes = []
        for later in (d for d in self.layout.stages if d < order):
            # These sequences have equal sums and sums of squares, as rearrangements do.
            unit = np.eye(later, dtype=np.int64)
            samples = [self._autocorrelations((unit[0] + u)[None, :, None]) for u in unit[1:]]
            changes += [(sample - samples[0])[:, 0, 0] for sample in samples[1:]]
        size = len(shift_orbits(self.layout.q, self.layout.twist))
        return _null_space(np.array(changes, dtype=np.int64).reshape(-1, size))

    def deal_again(self, stream: Stream, chosen: list[Sequences]) -> None:
        """Shuffle the magnitudes that these sequences hold with both signs, keeping every sum."""
        paired = [each.signed | np.isin(-each.values, each.values) for each in chosen]
        levels = np.concatenate([each.values[p] for each, p in zip(chosen, paired, strict=True)])
        held = np.unique(abs(levels))
        images = shuffled(stream, held)
        for each, p in zip(chosen, paired, strict=True):
            old = each.values[p]
            each.values[p] = np.sign(old) * images[np.searchsorted(held, abs(old))]

    def parameters(self) -> dict[str, Any]:
        """What `nested_from_recipe` needs to rebuild the design."""
        scaled = [row for each in self.sequences for row in each.entries]
        blocks, twist, sequences = BLOCKS[self.layout.kind], self.layout.twist, []
        for first in range(0, len(scaled), blocks):
            array = np.array(scaled[first : first + blocks]) // self.scale
            sequences += array.tolist()
            if twist is not None:
                order = array.shape[1]
                sequences += (-array[:, np.arange(order) * twist % order]).tolist()
        return {"sequences": sequences, "core": self.core.tolist()}

    def _autocorrelations(self, embedding: Integers) -> Integers:
        """The sequences' summed autocorrelation at each shift, as a quadratic form."""
        order, twist = embedding.shape[1], self.layout.twist
        shifts = np.array(shift_orbits(self.layout.q, twist))
        moved = sum(
            embedding[:, (np.arange(order) + multiplier * shifts[:, None]) % order]
            for multiplier in ((1,) if twist is None else (1, twist))
        )
        return np.einsum("kgi,ksgj->sij", embedding, moved)


def _null_space(vectors: Integers) -> Integers:
    """Short and nearly orthogonal rows that span all integer vectors orthogonal to these."""
    count, size = vectors.shape
    basis = echelon_basis(np.hstack([vectors.T, np.eye(size, dtype=np.int64)]))
    rows = np.array([row[count:] for leading, row in basis.items() if leading >= count])
    shortened = True
    while shortened:
        shortened = False
        for row, other in permutations(rows, 2):
            if 2 * abs(row @ other) > other @ other:
                row -= round(row @ other / (other @ other)) * other
                shortened = True
    return rows
