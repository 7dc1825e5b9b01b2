"""Combine the new values of the factors into runs, by annealing.

The cost adds up the discrepancy of the whole design, the closeness of its closest runs, and the
errors of its correlations. A move swaps one factor's values between two new runs.

With the other factors held still, each part of the cost is a sum over pairs of runs of P K, where
P[i, l] comes from the other factors in runs i and l, and K[i, l] from the two values of this one.
That is a quadratic assignment problem. With M = P K', swapping runs i and j changes the sum by

    2 (M_ij + M_ji - M_ii - M_jj) + (P_ii + P_jj - 2 P_ij)(K_ii + K_jj - 2 K_ij),

and changes M by a matrix of rank 1. So every swap is weighed at each step. The new runs are taken
a block at a time, and the work done depends on the size alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from olhdb.fitting.added_runs.spread_cost import Points, closeness
from olhdb.fitting.arrangement import least_gap
from olhdb.fitting.fixed_point import UNIT, times_scores, total
from olhdb.fitting.targets import cholesky, has_targets
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.stages import Report
from olhdb.levels import Floats, Integers

BLOCK = 96  # new runs
MOST_SWEEPS = 300
BUDGET = 1_500_000, 15_000_000  # the least and the most, in about microseconds
TEMPERATURE = 0.5
COLD = 0.8  # the share of the work after which only gains are taken

# The weights count beside the discrepancy, of which a random design has 1. Where there are two
# figures, they hold at the start and at the end.
CLOSENESS_WEIGHT = 0.5
CLOSENESS_RISE = 20  # once cold, the weight grows at this rate
SHARPNESS = 2.5, 6.0  # of closeness, times the root of the number of factors
CORRELATION_WEIGHT = 0.02, 0.2  # of the logarithm of the errors' mean square
MOST_EMPHASIS = 1000  # on correlations that stay beyond their tolerance
REPEAT_WEIGHT = 1e5

TOLERANCE = 0.007  # of a correlation; with fewer than 60 runs it rises in inverse proportion
SLACK = 0.33  # errors of size e can raise an eigenvalue by about SLACK e (m + 2), at a fair cost
STRICTER = 4  # with target correlations, the tolerance is so many times smaller

Term = tuple[Floats, Floats, Floats]  # P and K within the block, and M


@dataclass
class Placement:
    """A design whose last `count` runs are being arranged.

    `scores[f, run]` are the standardised values that are correlated, and `targets` the
    correlations wanted. `may_repeat` says that two runs could coincide. `source[f, k]` is the new
    run that at first had the value of factor f which new run k has now.
    """

    points: Points
    scores: Floats
    targets: Floats
    count: int
    may_repeat: bool

    def __post_init__(self) -> None:
        self.source = np.tile(np.arange(self.count), (len(self.scores), 1))
        self.first_new = self.scores.shape[1] - self.count

    def move(self, f: int, runs: Integers, sources: Integers) -> None:
        """Give the new `runs` the values of factor f that the `sources` have. Both count from 0."""
        for array in (self.points.positions, self.scores, self.source):
            new = array[f, -self.count :]
            new[runs] = new[sources]

    @cached_property
    def correlated(self) -> bool:
        return has_targets(self.targets)

    @cached_property
    def tolerance(self) -> float:
        tolerance = TOLERANCE * max(1, 60 / self.scores.shape[1])
        return tolerance / STRICTER if self.correlated else tolerance

    @cached_property
    def tolerances(self) -> Floats:
        """For each two factors, an error of correlation that is small, and can be reached.

        A swap moves a correlation by at least the product of the least gaps between scores, so
        coarse factors may come no nearer than half of that.
        """
        gaps = np.array([least_gap(each) for each in self.scores]) / UNIT
        return np.maximum(self._reachable_tolerance(), 0.505 * np.outer(gaps, gaps))

    def _reachable_tolerance(self) -> float:
        """The tolerance, widened where no new runs could undo the correlations of the old.

        The new runs' inner products must supply the targets less those of the old runs. But they
        have no negative eigenvalue, and no rank above the count of the new runs.
        """
        m, old = len(self.scores), self.scores[:, : self.first_new]
        if 10 * self.count <= 9 * m:
            return np.inf
        needed = self.targets - old @ old.T / UNIT**2
        tolerance = self.tolerance
        while cholesky(needed + SLACK * tolerance * (m + 2) * np.eye(m)) is None:
            tolerance *= 1.25
        return tolerance

    def errors(self) -> Floats:
        """The correlations less their targets."""
        errors = self.scores @ self.scores.T / UNIT**2 - self.targets
        np.fill_diagonal(errors, 0)
        return errors


def anneal(placement: Placement, factors: list[int], stream: HashStream, progress: Report) -> None:
    """Rearrange the new values of these factors."""
    (m, runs), count = placement.scores.shape, placement.count
    if count < 2 or m < 2 or not factors:
        return
    blocks, size, steps, visits = _effort(runs, m, count, len(factors))
    # With only a few visits to each block, there would be no time to cool.
    noise = _noise(stream, 2 * size * size) * (TEMPERATURE / count if visits > 8 * blocks else 0)

    emphasis = 1.0
    best, least = placement.source.copy(), (np.inf, 0.0)
    waiting = np.empty(0, dtype=np.int64)
    for visit in range(2 * visits):  # the second half only repairs correlations
        if len(waiting) < size:
            waiting = stream.permutation(count)
        chosen, waiting = waiting[:size], waiting[size:]
        stage = min(1, (visit + 1) / visits)
        block = _Block(placement, chosen, stage, emphasis)
        heat = noise * np.square(max(0, 1 - stage / COLD))
        for done, f in enumerate(factors):
            block.improve(f, heat, stream.below(size * size, steps).tolist())
            progress(min(1, (visit + done / len(factors)) / visits))

        worst = float((np.abs(block.errors) / placement.tolerances).max())
        # The tolerances narrow as the search cools, and the emphasis follows them.
        rise = 1 + min(1, 25 / visits)
        amiss = worst > 1 + 12 * max(0, COLD - 0.1 - stage)
        emphasis = min(emphasis * rise, MOST_EMPHASIS) if amiss else max(emphasis / rise, 1)
        # Only a single block shows the least distance. With several, the latest state is best.
        flaws = max(worst, 1), -float(block.squares.min()) if blocks == 1 else 0
        if stage > COLD and flaws <= least:
            best, least = placement.source.copy(), flaws
        if stage == 1 and least[0] == 1:
            break
    for f in factors:
        placement.move(f, np.arange(count), np.argsort(placement.source[f])[best[f]])


def _effort(runs: int, m: int, count: int, moving: int) -> tuple[int, int, int, int]:
    """The number of blocks, their size, the swaps in a factor at a visit, and the visits in all."""
    blocks = -(-count // BLOCK)
    size = -(-count // blocks)
    steps = max(2, size // 3)
    setting_up, swapping = 400 + size * (runs // 30 + m // 10), steps * (40 + size * size // 100)
    budget = min(max(1000 * count * m, BUDGET[0]), BUDGET[1])
    affordable = budget // (moving * (setting_up + swapping))
    return blocks, size, steps, min(MOST_SWEEPS * blocks, max(affordable, 4))


def _noise(stream: HashStream, size: int) -> Floats:
    """Random numbers that are nearly exponential: the logarithm is a straight line in an octave."""
    fractions, octaves = np.frexp(1.0 + stream.below(2**40, size))
    return 0.7 * (42 - octaves - 2 * fractions)


class _Block:
    """Some of the new runs, put first among all the runs. `stage` rises to 1 as annealing ends."""

    def __init__(
        self, placement: Placement, chosen: Integers, stage: float, emphasis: float
    ) -> None:
        self.placement, self.chosen, self.size, self.stage = placement, chosen, len(chosen), stage
        m, runs = placement.scores.shape
        self.emphasis = emphasis
        self.own = placement.first_new + chosen
        self.points = placement.points.runs(np.r_[self.own, np.delete(np.arange(runs), self.own)])
        self.errors = placement.errors()
        self.kernels, self.means = self.points.kernels(self.size)
        self.squares = self.points.squared_distances(self.size)

        # Closeness is 1 at the distance within which an eighth of the runs have a neighbour.
        nearest = np.sort(self.squares.min(axis=1))
        apart = nearest[nearest > 0]
        self.reference = float(apart[len(apart) // 8]) if len(apart) else 1.0
        self.width = self.reference / (_between(SHARPNESS, stage) * np.sqrt(m))

    def improve(self, f: int, noise: Floats, offsets: list[int]) -> None:
        """Make a swap in factor f for each offset into the noise, while swaps gain anything."""
        points, size = self.points, self.size
        kernel, means = points.kernel(f, size), points.kernel_means(f, size)
        gaps = points.squared_gaps(f, size)
        self.kernels /= kernel
        self.means /= means
        self.squares -= gaps

        terms = [self._correlation(f), self._closeness(gaps)]
        if not self.placement.correlated:  # correlated runs cannot fill the cube evenly
            terms.append(self._discrepancy(kernel, means))
        if self.placement.may_repeat:
            terms.append(_term(REPEAT_WEIGHT, 1.0 * (self.squares == 0), 1.0 * (gaps == 0)))
        order = _swaps(terms, gaps[:, :size] == 0, noise, offsets)

        points.positions[f, :size] = points.positions[f, order]
        self.placement.move(f, self.chosen, self.chosen[order])
        scores = self.placement.scores
        results = scores @ scores[f] / UNIT**2
        self.errors[f] = self.errors[:, f] = results - self.placement.targets[f]
        self.errors[f, f] = 0
        self.kernels *= points.kernel(f, size)
        self.means *= means[order]
        self.squares += points.squared_gaps(f, size)

    def _discrepancy(self, kernel: Floats, means: Floats) -> Term:
        weight, runs = 1 / self.points.random_sum, kernel.shape[1]
        pairs = self.kernels.copy()
        np.fill_diagonal(pairs, 0)
        others, own, products = _term(weight, pairs, kernel)
        # These parts depend on one run each: its pair with itself, and its mean over the cube.
        products += np.outer(self.kernels.diagonal() * (weight / 2), kernel.diagonal())
        products -= np.outer(self.means * (weight * runs), means)
        return others, own, products

    def _closeness(self, gaps: Floats) -> Term:
        others = closeness(self.squares, self.width, self.reference)
        weight = CLOSENESS_WEIGHT / self.placement.count
        weight *= 1 + CLOSENESS_RISE * max(0, self.stage - COLD)
        return _term(weight, others, closeness(gaps, self.width))

    def _correlation(self, f: int) -> Term:
        """The squared errors of factor f, of which the large ones count for more.

        Dividing by the mean square of all errors makes this the slope of its logarithm. A floor
        under that mean keeps errors far within the tolerance from being lowered at any cost.
        """
        m, scores = len(self.errors), self.placement.scores[:, self.own]
        squares = np.square(self.errors)
        mean_square = total(squares) / (m * m - m) + np.square(self.placement.tolerance / 3.5)
        weights = (1 + squares[f] / mean_square) / (mean_square * (m * m - m))
        weights *= self.emphasis * _between(CORRELATION_WEIGHT, self.stage * self.stage) / UNIT**4
        weights[f] = 0
        others = times_scores(scores.T * weights, scores)
        slopes = times_scores(weights * self.errors[f] * UNIT**2, scores)
        return others, np.outer(scores[f], scores[f]), np.outer(slopes, scores[f])


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * share


def _term(weight: float, others: Floats, own: Floats) -> Term:
    """The term for P = `others` and K = `own`, rounded so that their product is exact."""
    size, runs = own.shape
    bits = (52 - runs.bit_length()) // 2
    units = [(float(each.max()) or 1) / 2**bits for each in (others, own)]
    others, own = np.rint(others / units[0]), np.rint(own / units[1])
    weight *= units[0] * units[1]
    return weight * others[:, :size], own[:, :size], weight * (others @ own.T)


def _swaps(
    terms: list[Term], equal: NDArray[np.bool_], noise: Floats, offsets: list[int]
) -> Integers:
    """Swap again and again, each time the pair whose change in cost less its noise is least.

    Return, for each run, the run whose value it ends with. `equal` marks runs with one value.
    """
    others, own, products = map(np.array, zip(*terms, strict=True))
    slopes = 2 * np.add.accumulate(products)[-1]
    other_gaps, own_gaps = _squared_gaps(others), _squared_gaps(own)
    barred = np.where(equal, np.inf, 0)
    curvature = np.add.accumulate(other_gaps * own_gaps)[-1] + barred
    size, others = len(slopes), 2 * others
    order = np.arange(size)
    for offset in offsets:
        gains = slopes - slopes.diagonal()[:, None]
        changes = gains + gains.T
        changes += curvature
        changes = changes.ravel()
        changes -= noise[offset : offset + size * size]
        best = int(changes.argmin())
        if changes[best] >= 0:
            break
        i, j = divmod(best, size)
        a, b = order[i], order[j]
        for left, right in zip(
            others[:, i] - others[:, j], (own[:, b] - own[:, a])[:, order], strict=True
        ):
            slopes += left[:, None] * right
        slopes[:, i], slopes[:, j] = slopes[:, j], slopes[:, i].copy()
        order[i], order[j] = b, a
        for run, value in ((i, b), (j, a)):
            row = np.add.accumulate(other_gaps[:, run] * own_gaps[:, value, order])[-1]
            curvature[run] = curvature[:, run] = row + barred[value, order]
    return order


def _squared_gaps(matrices: Floats) -> Floats:
    """A_ii + A_jj - 2 A_ij, for each of some symmetric matrices A."""
    diagonals = np.diagonal(matrices, axis1=1, axis2=2)
    return diagonals[:, :, None] + diagonals[:, None] - 2 * matrices
