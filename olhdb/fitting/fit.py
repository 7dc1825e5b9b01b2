"""Rearrange the columns of a design, so that the factors' values have the correlations wanted.

A fit chooses a start, moves many levels a little (`reranking`), and then goes through the factors
again and again, swapping levels between runs (`swaps`). The first sweeps lower a sum of squared
correlations. Later ones repair the correlations that are still too large. Continuous factors keep
the catalog's columns for as long as the coarse ones can do the work.

A record names the version of the fit that made it, and must give the same sheet for good. So a
change in the results of this module, or of any that it uses, needs a new version beside this one.
tests/fitting/test_repeating.py pins the results.
"""

import math
from collections.abc import Callable

import numpy as np

from olhdb.experiment.scaled_design import Margins
from olhdb.fitting.arrangement import Arrangement, Mask, penalty
from olhdb.fitting.combinations import repeated_runs
from olhdb.fitting.contrasts import Contrasts
from olhdb.fitting.reranking import rerank
from olhdb.fitting.starts import correlated_start, distinct_runs_start, hadamard_start
from olhdb.fitting.swaps import swap_levels
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Floats, Integers, Levels

FIT_VERSION = 1
TARGET_TOLERANCE = 0.001

CROWDED = 4  # with at most this many combinations for each run, repeats are hard to swap away
MANY_SWITCHES = 10  # so many two-level factors are taken from a Hadamard matrix
LARGEST_HADAMARD = 1024  # runs; with more, a swap is so small a change that swaps serve as well

MOST_RUNS = 256  # swaps are sought among this many runs at a time
FIRST_SWEEPS = 8
FIRST_PATIENCE = 4, 30  # steps without gain: the least and the most, as the budget allows
REPAIR_PATIENCE = 100
EMPHASIS = 64, 2**14  # in the first repair, and the most that it is doubled to
COARSE_REPAIRS = 3  # after so many sweeps of repair, continuous factors move too
IDLE_REPAIRS = 12  # after so many sweeps without gain, the fit gives up
BUDGET = 600_000, 60_000_000  # the least and the most; `_Sweeps.visit` gives the unit


def bound(n: int) -> float:
    """The rho_max within which a fit without targets aims to stay."""
    return 2.1 / n + 0.005


def fit_levels(
    design: Levels,
    margins: Margins,
    targets: Floats,
    progress: Callable[[float], None],
    *,
    mirrored: bool = False,
) -> Integers:
    """The design's levels, with each column rearranged as far as its factor and the targets need.

    With `mirrored`, the design is a fold-over and stays one.
    """
    n, m = design.shape
    correlated = np.count_nonzero(targets) > m
    contrasts = Contrasts.of(margins, by_rank=correlated)
    stream = HashStream("fit", FIT_VERSION)
    levels = np.array(design.T - 1, dtype=np.int64, order="C")
    leader = (np.abs(targets) == 1).argmax(axis=0)
    movable = (leader == np.arange(m)) & (contrasts.counts > 1)
    combinations = math.prod(contrasts.counts.tolist())
    crowded = contrasts.coarse.all() and combinations <= CROWDED * n and not correlated
    switches = _balanced_switches(contrasts)

    if correlated:
        levels = correlated_start(levels, targets, leader)
    elif crowded and not mirrored:
        levels = distinct_runs_start(contrasts.classes, stream)
    elif len(switches) >= MANY_SWITCHES and n <= LARGEST_HADAMARD and not mirrored:
        start = hadamard_start(contrasts.classes[switches], stream)
        levels[switches[: len(start)]], movable[switches[: len(start)]] = start, False

    tolerance = TARGET_TOLERANCE if correlated else bound(n) - 1e-4  # scores are rounded
    arrangement = Arrangement(contrasts, levels, targets, leader, tolerance)
    sweeps = _Sweeps(arrangement, stream, progress, design[:, 0] if mirrored else None)
    moving = movable & (contrasts.coarse | correlated)
    if not crowded:
        sweeps.rerank(moving)
    sweeps.lower_squares(moving)
    best = sweeps.repair(moving, movable, max(0, n - combinations))
    # The fit counts levels in the order of the values, but values may be listed in any order.
    return np.take_along_axis(np.argsort(margins.numbers, axis=0, kind="stable"), best.T, 0) + 1


def _balanced_switches(contrasts: Contrasts) -> Integers:
    """The factors that have two values, equally often."""
    n = contrasts.classes.shape[1]
    balanced = np.abs(2 * contrasts.classes.sum(axis=1) - n) <= 1
    return np.flatnonzero((contrasts.counts == 2) & balanced)


class _Sweeps:
    """Passes through the factors, within a budget of work that depends on the size alone.

    For a fold-over, `mirror_levels` is any column of the design: a run's image is the run that
    has the opposite level in it.
    """

    def __init__(
        self,
        arrangement: Arrangement,
        stream: HashStream,
        progress: Callable[[float], None],
        mirror_levels: Levels | None,
    ) -> None:
        self.arrangement, self.stream, self.progress = arrangement, stream, progress
        self.by_level = None if mirror_levels is None else np.argsort(mirror_levels)
        m, n = arrangement.levels.shape
        runs = min(n, MOST_RUNS)
        self.budget = min(max((min(n, 2 * MOST_RUNS) * m) ** 2 // 6, BUDGET[0]), BUDGET[1])
        self.step_work = 100 + runs * runs // 400 + runs * len(arrangement.scores) // 300
        self.work = 0

    def rerank(self, factors: Mask) -> None:
        if factors.any() and self.by_level is None:
            rerank(self.arrangement, np.flatnonzero(factors))

    def lower_squares(self, factors: Mask) -> None:
        """Sweep while that gains anything, and a third of the budget lasts."""
        visits = FIRST_SWEEPS * max(1, int(factors.sum()))
        least, most = FIRST_PATIENCE
        patience = min(max(self.budget // (6 * visits * self.step_work), least), most)
        for _ in range(FIRST_SWEEPS):
            if not self.visit(factors, patience, emphasis=0) or 3 * self.work > self.budget:
                return

    def repair(self, moving: Mask, movable: Mask, needed_repeats: int) -> Integers:
        """Sweep until nothing is amiss or nothing more is gained, and return the best levels."""
        arrangement = self.arrangement
        owner = arrangement.leader[arrangement.contrasts.factor[arrangement.main]]
        best, least, sweep, best_sweep = arrangement.levels, (np.inf, np.inf), 0, 0
        while True:
            ratios = arrangement.errors_in_tolerances()
            flaws = (repeated_runs(arrangement), float(penalty(ratios).sum()))
            if flaws < least:
                best, least, best_sweep = arrangement.levels.copy(), flaws, sweep
            beyond = np.abs(ratios) > 1
            at_fault = movable & np.isin(np.arange(len(movable)), owner[beyond.any(axis=0)])
            repeating = flaws[0] > needed_repeats
            spent = self.work > self.budget or sweep - best_sweep > IDLE_REPAIRS
            if spent or not (at_fault.any() or repeating):
                return best

            resting = ~moving[owner]
            wanted = sweep >= COARSE_REPAIRS or beyond[np.ix_(resting, resting)].any()
            if wanted and (at_fault & ~moving).any():
                self.rerank(movable & ~moving)
                moving = movable
            if repeating:
                self.visit(moving, FIRST_PATIENCE[1], emphasis=0)
            emphasis = min(EMPHASIS[0] * 2**sweep, EMPHASIS[1])
            self.visit(at_fault & moving, min(REPAIR_PATIENCE, 25 << sweep), emphasis)
            sweep += 1

    def visit(self, factors: Mask, patience: int, emphasis: float) -> bool:
        """Search each of the factors once, the coarsest first. Return whether any gained."""
        by_count = np.argsort(self.arrangement.contrasts.counts, kind="stable")
        gains = False
        for f in by_count[factors[by_count]].tolist():
            if self.work > self.budget:
                break
            mirrored = self.by_level is not None
            steps, gained = swap_levels(
                self.arrangement, f, self._runs(), patience, emphasis=emphasis, mirrored=mirrored
            )
            gains |= gained
            self.work += (steps + 8) * self.step_work  # in about microseconds; 8 for setting up
            self.progress(min(1, self.work / self.budget))
        return gains

    def _runs(self) -> Integers:
        """The runs among which to swap, in random order; in a fold-over, their images follow."""
        n = self.arrangement.levels.shape[1]
        if self.by_level is None:
            return self.stream.permutation(n)[:MOST_RUNS]
        half = self.stream.permutation(n // 2)[: MOST_RUNS // 2]
        return self.by_level[np.concatenate([half, n - 1 - half[::-1]])]
