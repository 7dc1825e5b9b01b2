"""How the cells of a design follow from the entries that an optimiser may move."""

from typing import Protocol

import numpy as np

from olhdb.generation.arithmetic import by_rank
from olhdb.levels import Integers, doubled_levels

FINE = 1 << 10  # an optimiser moves a copy of the entries in steps this much finer than a unit


class Structure(Protocol):
    """A family of Latin hypercubes in doubled levels, each given by a matrix of entries."""

    @property
    def free_runs(self) -> int:
        """The leading runs that stand for all: any later ones only mirror them."""

    def design(self, entries: Integers) -> Integers:
        """The design that these entries give."""

    def nearest(self, positions: Integers) -> Integers:
        """The entries of a Latin hypercube that lie nearest to these positions, in any unit."""

    def entry_means(self, cells: Integers) -> Integers:
        """Turn a move for each cell of the free runs into a move for each entry."""


class Unrestricted:
    """Any Latin hypercube of n runs: each cell is an entry."""

    def __init__(self, n: int) -> None:
        self.free_runs = n

    def design(self, entries: Integers) -> Integers:
        return entries

    def nearest(self, positions: Integers) -> Integers:
        return by_rank(positions, doubled_levels(self.free_runs))

    def entry_means(self, cells: Integers) -> Integers:
        return cells


class FoldOver:
    """The entries are half the runs. Their negatives follow, and for odd n the centre."""

    def __init__(self, n: int) -> None:
        self.free_runs = n // 2
        self._centres = n % 2
        self.magnitudes = doubled_levels(n)[n - n // 2 :]

    def design(self, entries: Integers) -> Integers:
        centre = np.zeros((self._centres, entries.shape[1]), dtype=np.int64)
        return np.vstack([entries, -entries, centre])

    def nearest(self, positions: Integers) -> Integers:
        return np.where(positions < 0, -1, 1) * by_rank(abs(positions), self.magnitudes)

    def entry_means(self, cells: Integers) -> Integers:
        return cells
