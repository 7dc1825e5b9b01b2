"""How often each combination of the coarse factors' values occurs, and what a swap does to that.

Target correlations need some combinations more often than others, so with them nothing is counted.
"""

import math

import numpy as np
from numpy.typing import NDArray

from olhdb.fitting.arrangement import Arrangement
from olhdb.fitting.fixed_point import UNIT
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Floats, Integers

EVEN_WEIGHT = 512  # of each interaction, on the scale of the products of contrasts' weights
REPEAT_COST = 2.0**24 * UNIT**4  # more than any swap can gain in correlation


def needless_repeats(arrangement: Arrangement) -> int:
    """How many runs repeat another although an unused combination remains."""
    contrasts = arrangement.contrasts
    if arrangement.correlated or not contrasts.coarse.all():
        return 0
    keys = _keys(arrangement, contrasts.coarse)
    return min(len(keys), math.prod(contrasts.counts.tolist())) - len(np.unique(keys))


class Combinations:
    """A table of counts for one factor: a row for each combination of the other coarse factors.

    Uneven counts have a cost. If no factor is continuous, a count above 1 means repeated runs,
    and a swap that adds one is all but forbidden.
    """

    def __init__(self, arrangement: Arrangement, f: int, runs: Integers, rows: Integers) -> None:
        contrasts, n = arrangement.contrasts, len(rows)
        classes = contrasts.classes[f, arrangement.levels[f]]
        # Only the cells that swaps among the `runs` can reach are counted.
        used_rows, self.rows = np.unique(rows[runs], return_inverse=True)
        used_classes, self.classes = np.unique(classes[runs], return_inverse=True)
        inside = np.isin(rows, used_rows) & np.isin(classes, used_classes)
        self.counts = np.zeros((len(used_rows), len(used_classes)), dtype=np.int64)
        cells = (
            np.searchsorted(used_rows, rows[inside]),
            np.searchsorted(used_classes, classes[inside]),
        )
        np.add.at(self.counts, cells, 1)

        possible = math.prod(contrasts.counts[contrasts.coarse].tolist())
        self.square_cost = EVEN_WEIGHT * min(possible, n) / (n * n) * UNIT**4
        self.whole_runs = bool(contrasts.coarse.all())
        self.same_row = self.rows[:, None] == self.rows

    @classmethod
    def of(cls, arrangement: Arrangement, f: int, runs: Integers) -> "Combinations | None":
        """The table for factor f; None if no swap of it can change any count."""
        coarse = arrangement.contrasts.coarse
        others = coarse & (np.arange(len(coarse)) != f)
        if arrangement.correlated or not coarse[f] or not others.any():
            return None
        distinct, rows = np.unique(_keys(arrangement, others), return_inverse=True)
        return cls(arrangement, f, runs, rows) if len(distinct) < len(rows) else None

    def cost(self) -> tuple[int, float]:
        """The number of repeated runs, but for a constant, and the cost of uneven counts."""
        repeats = -np.count_nonzero(self.counts) if self.whole_runs else 0
        return int(repeats), self.square_cost * int(np.square(self.counts).sum())

    def changes(self) -> Floats:
        """The change in cost for each swap."""
        entering = self._cost_of_one_more(self.counts)[self.rows]
        leaving = self._cost_of_one_more(self.counts[self.rows, self.classes] - 1)
        moves = (entering - leaving[:, None])[:, self.classes]
        changes = moves + moves.T
        # A swap within a row changes no count. With no continuous factor, it changes nothing.
        changes[self.same_row] = np.inf if self.whole_runs else 0
        return changes

    def swap(self, i: int, j: int) -> None:
        """Count anew, after two runs have swapped their values."""
        rows, classes = self.rows, self.classes
        for run, other in ((i, j), (j, i)):
            self.counts[rows[run], classes[run]] -= 1
            self.counts[rows[run], classes[other]] += 1
        classes[i], classes[j] = classes[j], classes[i]

    def _cost_of_one_more(self, counts: Integers) -> Floats:
        return 2 * self.square_cost * counts + REPEAT_COST * self.whole_runs * (counts > 0)


def _keys(arrangement: Arrangement, factors: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """For each run, a hash of the values that these factors have in it."""
    classes = np.take_along_axis(arrangement.contrasts.classes, arrangement.levels, axis=1)[factors]
    multipliers = HashStream("combinations").below(2**62, len(classes))
    return multipliers.astype(np.uint64) @ classes.astype(np.uint64)
