"""How badly the runs of a design are spread, as sums over pairs of runs.

Both measures are sums of a product over the factors. The centred discrepancy multiplies
1 + min(|u|, |v|) for two offsets from the centre on the same side (Hickernell 1998). Closeness
multiplies exp(-gap^2/width), so that the closest pairs of runs dominate its sum.

Every choice must be the same on all machines. So the exponential comes from a table, and the terms
of a sum are made whole numbers first; `fitting.fixed_point` explains why that is enough.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Floats, Integers

ONE = 1 << 18  # the length of a factor's range, in positions
FULL_WEIGHT = 8  # factors; with more, each counts less, or the runs would drift to the centre
LABEL_GAP = ONE // 2  # two different labels count as this far apart
TICKS = 32  # entries of the table for each unit of the exponent
LARGEST_EXPONENT = 10
SMALLEST_EXPONENT = -14


@dataclass(frozen=True)
class Points:
    """The runs of a design in the unit cube.

    `positions[f, run]` is a whole number from 0 to ONE. `labels[f]` says that factor f has no
    order, so that only the equality of its positions counts.
    """

    positions: Floats
    labels: NDArray[np.bool_]

    def runs(self, chosen: Integers | slice) -> "Points":
        return replace(self, positions=self.positions[:, chosen].copy())

    def squared_gaps(self, f: int, rows: int) -> Floats:
        """Between each of the first `rows` runs and every run, in factor f."""
        x = self.positions[f]
        if self.labels[f]:
            return (x[:rows, None] != x) * float(LABEL_GAP**2)
        gaps = x[:rows, None] - x
        return np.square(gaps, out=gaps)

    def squared_distances(self, rows: int) -> Floats:
        """Between each of the first `rows` runs and every run; from a run to itself it is vast."""
        x = self.positions[~self.labels]
        lengths = np.square(x).sum(axis=0)
        squares = lengths[:rows, None] + lengths - 2 * (x[:, :rows].T @ x)
        for f in np.flatnonzero(self.labels).tolist():
            squares += self.squared_gaps(f, rows)
        np.fill_diagonal(squares, 2.0**52)
        return squares

    def kernel(self, f: int, rows: int) -> Floats:
        """Factor f's part in the discrepancy's product, for the same pairs of runs."""
        x = self.positions[f]
        if self.labels[f]:
            return 1 + (x[:rows, None] == x) * (self._weight / 4)
        offsets = (x - ONE // 2) * (self._weight / ONE)
        # The part that the two offsets share, from the centre outwards.
        shared = np.clip(offsets, np.minimum(offsets[:rows, None], 0), offsets[:rows, None].clip(0))
        np.abs(shared, out=shared)
        shared += 1
        return shared

    def kernel_means(self, f: int, rows: int) -> Floats:
        """For each of the first runs, the mean of `kernel` against runs that are spread evenly."""
        x = self.positions[f]
        if self.labels[f]:
            _, places, counts = np.unique(x, return_inverse=True, return_counts=True)
            return 1 + counts[places[:rows]] / len(x) * (self._weight / 4)
        offsets = np.abs(x[:rows] / ONE - 0.5)
        return 1 + self._weight * offsets * (1 - offsets) / 2

    def kernels(self, rows: int) -> tuple[Floats, Floats]:
        """The products over all factors of `kernel` and of `kernel_means`."""
        pairs, means = self.kernel(0, rows), self.kernel_means(0, rows)
        for f in range(1, len(self.positions)):
            pairs *= self.kernel(f, rows)
            means *= self.kernel_means(f, rows)
        return pairs, means

    @property
    def random_sum(self) -> float:
        """About the squared discrepancy of a random Latin hypercube, times its runs squared."""
        (m, n), weight = self.positions.shape, self._weight
        same_run, two_runs = math.prod([1 + weight / 4] * m), math.prod([1 + weight / 12] * m)
        return n * (same_run - two_runs * (1 + m * weight / 6 / (1 + weight / 12)))

    @property
    def _weight(self) -> float:
        return min(1.0, FULL_WEIGHT / len(self.positions))


def closeness(squares: Floats, width: float, reference: float = 0) -> Floats:
    """exp((reference - squares)/width), with the exponent kept within the table."""
    ticks = (reference - squares) * (TICKS / width) - (SMALLEST_EXPONENT * TICKS - 0.5)
    table = _exponentials()
    return table[np.clip(ticks, 0, len(table) - 1, out=ticks).astype(np.intp)]


@cache
def _exponentials() -> Floats:
    ratio = 1 + (1 + (1 + 1 / (3 * TICKS)) / (2 * TICKS)) / TICKS  # exp(1/TICKS), by its series
    table = np.multiply.accumulate(np.full((LARGEST_EXPONENT - SMALLEST_EXPONENT) * TICKS, ratio))
    table /= table[-SMALLEST_EXPONENT * TICKS]
    table[0] = 0
    return table
