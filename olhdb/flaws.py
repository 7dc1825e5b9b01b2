"""What makes a design poor: near-duplicate runs, a poor spread, clusters or correlation.

The builder ranks designs by these tests, and a lookup warns by them.
"""

import math
from typing import NamedTuple

import numpy as np

from olhdb import metrics
from olhdb.levels import Levels

# The values of the column `answers.flaw`. A design with several flaws is given the first.
NEAR_DUPLICATES = "near_duplicates"
WORSE_THAN_RANDOM = "worse_than_random"
CLUSTERED = "clustered"
CORRELATED = "correlated"
NO_FLAW = "none"

SPREAD_WARNINGS = {
    WORSE_THAN_RANDOM: "spread worse than a random design",
    CLUSTERED: "some of its scatter plots show clusters",
}

NARROW = 32  # columns; with more, the full discrepancy mostly rewards runs near the centre
PLAIN_CLUSTERS = 8  # `metrics.worst_pair_by_width` from which anyone would see them
BEYOND_ROUNDING = 1 + 1e-6

_MOST_WORK_FOR_ALL_PAIRS = 10**10  # n^2 (m + 40), about a third of a second
_CENTRAL_RUNS = 2000
_GRIDS = 12
_BITS_A_CELL = 24
_NEIGHBOURS = 128


def tiny_correlation(n: int) -> float:
    """The most rho_max at which a nearly orthogonal design is judged on its spread alone."""
    return 5 / math.pow(n, 1.5)


def near_duplicate_distance(n: int, m: int) -> float:
    """Runs closer than this are near-duplicates: a third of a random design's least distance."""
    return metrics.random_min_distance(n, m) / 3


def is_near_duplicate(n: int, m: int, distance: float) -> bool:
    """Whether two runs at this distance are closer than `near_duplicate_distance`."""
    of_two_random_runs = math.sqrt(m * (n + 1) / (6 * n))  # their root mean square, a quick bound
    return distance < of_two_random_runs / 3 and distance < near_duplicate_distance(n, m)


def measure_of_spread(m: int) -> str:
    """The name of the discrepancy that tells the spread of m columns."""
    return "discrepancy" if m <= NARROW else "pair_discrepancy"


def is_worse_than_random(n: int, m: int, spread: float) -> bool:
    """Whether a design's `measure_of_spread` is above the mean of random designs."""
    of_random = metrics.random_discrepancy(n, m if m <= NARROW else 2)
    return m > 1 and spread > BEYOND_ROUNDING * of_random


def spread_warning(flaw: str, better_spread_exists: bool) -> str:
    """What a summary says of one of the `SPREAD_WARNINGS`."""
    return SPREAD_WARNINGS[flaw] + ", try --prefer spread" * better_spread_exists


class MeasuresByWidth(NamedTuple):
    """A design's measures at every width. Entry m - 1 of a list is for its first m columns."""

    n: int
    rho_max: list[float]
    discrepancy: list[float]
    pair_discrepancy: list[float]
    min_distance: list[float]
    worst_pair: list[float]

    @classmethod
    def of(cls, levels: Levels) -> "MeasuresByWidth":
        return cls(
            len(levels),
            metrics.rho_max_by_width(levels).tolist(),
            metrics.discrepancy_by_width(levels).tolist(),
            metrics.pair_discrepancy_by_width(levels).tolist(),
            metrics.min_distance_by_width(levels).tolist(),
            metrics.worst_pair_by_width(levels).tolist(),
        )

    def flaw(self, m: int) -> str:
        """The worst flaw of the first m columns."""
        if is_near_duplicate(self.n, m, self.min_distance[m - 1]):
            return NEAR_DUPLICATES
        if is_worse_than_random(self.n, m, getattr(self, measure_of_spread(m))[m - 1]):
            return WORSE_THAN_RANDOM
        if self.worst_pair[m - 1] > PLAIN_CLUSTERS:
            return CLUSTERED
        return CORRELATED if self.rho_max[m - 1] > tiny_correlation(self.n) else NO_FLAW


def has_near_duplicates(levels: Levels) -> bool:
    """Whether two runs are closer than `near_duplicate_distance`.

    Up to about 10,000 runs, all pairs are compared. A larger design is searched in time that grows
    with n alone: among the runs nearest the centre, where constructions crowd them, and among the
    runs that share a cell in any of a dozen grids. That misses a lone pair right at the limit
    about once in a hundred times, and a closer pair far more rarely.
    """
    n, m = levels.shape
    if m <= 2:  # neighbouring levels are as close as a random design's runs come
        return False
    if n * n * (m + 40) <= _MOST_WORK_FOR_ALL_PAIRS:
        return is_near_duplicate(n, m, metrics.min_distance(levels))
    limit = near_duplicate_distance(n, m)
    points = np.subtract(levels, (n + 1) / 2, dtype=np.float32) / n
    central = np.argsort(np.einsum("ij,ij->i", points, points))[:_CENTRAL_RUNS]
    if _holds_a_close_pair(points[central], _CENTRAL_RUNS, limit):
        return True
    for grid in range(_GRIDS):
        order = _in_order_of_cells(points, np.random.RandomState(grid))
        for start in range(0, n - 1, _NEIGHBOURS):
            stretch = points[order[start : start + 2 * _NEIGHBOURS]]
            if _holds_a_close_pair(stretch, _NEIGHBOURS, limit):
                return True
    return False


def _in_order_of_cells(points: np.ndarray, random: "np.random.RandomState") -> np.ndarray:
    """The runs, sorted so that those in one cell of a randomly placed grid follow each other.

    The grid halves one column after another, and starts over with quarters if it runs out of them.
    """
    n, m = points.shape
    columns, shifts = random.permutation(m), 0.5 + random.rand(m) / 4
    cells = np.zeros(n, dtype=np.int64)
    for bit in range(_BITS_A_CELL):
        column, parts = columns[bit % m], 2 ** (bit // m + 1)
        part = ((points[:, column] + shifts[column]) * (parts / 1.25)).astype(np.int64)
        cells = 2 * cells + part % 2
    return np.argsort(cells)


def _holds_a_close_pair(points: np.ndarray, leading: int, limit: float) -> bool:
    """Whether one of the `leading` points lies within `limit` of any other of the points."""
    nearby = points - points[0]  # small numbers lose less to rounding
    norms = np.einsum("ij,ij->i", nearby, nearby)
    squares = norms[:leading, None] + norms - 2 * nearby[:leading] @ nearby.T
    np.fill_diagonal(squares, np.inf)
    slack = 1e-5 * norms.max()  # for single precision; the pairs found are measured again
    if squares.min() >= limit**2 + slack:
        return False
    first, second = np.nonzero(squares < limit**2 + slack)
    return bool((np.linalg.norm(points[first] - points[second], axis=1) < limit).any())
