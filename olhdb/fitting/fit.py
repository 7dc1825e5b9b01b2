"""Rearrange the columns of a design, so that the factors' values have the correlations wanted.

A fit chooses a start, moves many levels a little (`reranking`), and then goes through the factors
again and again, swapping levels between runs (`swaps`). The first sweeps lower a sum of squared
correlations. Later ones repair the correlations that are still too large. Continuous factors keep
the catalog's columns for as long as the coarse ones can do the work.

A record names the version of the fit that made it, and must give the same sheet for good. So a
change in the results of this module, or of any that it uses, needs a new version beside this one.
tests/fitting/test_repeating.py pins the results.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from olhdb.experiment.scaled_design import Margins
from olhdb.fitting.arrangement import Arrangement, Mask, penalty
from olhdb.fitting.combinations import needless_repeats
from olhdb.fitting.contrasts import Contrasts
from olhdb.fitting.fixed_point import total
from olhdb.fitting.reranking import rerank
from olhdb.fitting.starts import correlated_start, factorial_start, hadamard_start
from olhdb.fitting.swaps import swap_levels
from olhdb.fitting.targets import has_targets
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Floats, Integers, Levels

FIT_VERSION = 1

FEW_VALUES = 16  # a factor with more keeps nearly the catalog's column, and only needs repairs
FEW_COMBINATIONS = 4  # for each run; with no more, swaps alone would not use them evenly
MANY_SWITCHES = 13  # so many two-level factors are taken from a Hadamard matrix
LARGEST_HADAMARD = 1024  # runs; with more, a swap is so small a change that swaps serve as well

MOST_RUNS = 256  # swaps are sought among this many runs at a time
FIRST_SWEEPS = 8
FIRST_PATIENCE = 4, 30  # steps without gain: the least and the most, as the budget allows
REPAIR_PATIENCE = 100
EMPHASIS = 64, 2**14  # in the first repair, and the most that it is doubled to
EQUAL_REPAIRS = 2  # after so many sweeps of repair, finer factors must suit the coarser ones
COARSE_REPAIRS = 3  # after so many, continuous factors move too
IDLE_REPAIRS = 12  # after so many without gain, and a quarter of the budget, the fit gives up

# Work is counted from the steps taken, in units of about a microsecond. A small design has the
# least budget, so that it is fitted within a second. A larger one has the square of its cells.
BUDGET = 600_000, 60_000_000
SMALL_DESIGN = 2000  # cells: runs times factors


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
    correlated = has_targets(targets)
    contrasts = Contrasts.of(margins, by_rank=correlated)
    stream = HashStream("fit", FIT_VERSION)
    levels = np.array(design.T - 1, dtype=np.int64, order="C")
    leader = (np.abs(targets) == 1).argmax(axis=0)
    movable = (leader == np.arange(m)) & (contrasts.counts > 1)
    coarse, switches = np.flatnonzero(contrasts.coarse), _balanced_switches(contrasts)
    free_start = not (correlated or mirrored)
    factorial = free_start and math.prod(contrasts.counts[coarse].tolist()) <= FEW_COMBINATIONS * n

    if correlated:
        levels = correlated_start(levels, targets, leader)
    elif free_start and not factorial and len(switches) >= MANY_SWITCHES and n <= LARGEST_HADAMARD:
        start = hadamard_start(contrasts.classes[switches], stream)
        levels[switches[: len(start)]], movable[switches[: len(start)]] = start, False

    arrangement = Arrangement(contrasts, levels, targets, leader)
    sweeps = _Sweeps(arrangement, stream, progress, design[:, 0] if mirrored else None)
    moving = movable & (contrasts.coarse | correlated)
    sweeps.rerank(moving)
    if factorial:
        start = factorial_start(arrangement.levels[coarse], contrasts.classes[coarse])
        arrangement.set_levels(coarse, start)
    sweeps.lower_squares(moving & ((contrasts.counts <= FEW_VALUES) | correlated))
    best = sweeps.repair(moving, movable)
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
        self.cells = max(n * m, SMALL_DESIGN)
        self.budget = BUDGET[0] if n * m <= SMALL_DESIGN else min(self.cells**2, BUDGET[1])
        self.step_work = 100 + runs * runs // 400 + runs * len(arrangement.scores) // 300
        self.work = 0

    def rerank(self, factors: Mask) -> None:
        if factors.any() and self.by_level is None:
            rerank(self.arrangement, np.flatnonzero(factors))

    def lower_squares(self, factors: Mask) -> None:
        """Sweep while that gains anything, with work in proportion to the size of the design."""
        allowed = BUDGET[0] * self.cells // (3 * SMALL_DESIGN)
        visits = FIRST_SWEEPS * max(1, int(factors.sum()))
        least, most = FIRST_PATIENCE
        patience = min(max(allowed // (2 * visits * self.step_work), least), most)
        for sweep in range(FIRST_SWEEPS):
            gains = [self._search(f, patience) for f in self._in_turn(factors)]
            if not any(gains) or (sweep > 0 and self.work > allowed):
                return

    def repair(self, moving: Mask, movable: Mask) -> Integers:
        """Sweep until nothing is amiss or nothing more is gained, and return the best levels."""
        arrangement = self.arrangement
        owner = arrangement.leader[arrangement.contrasts.factor[arrangement.main]]
        best, least, best_sweep, best_work = arrangement.levels, (np.inf, np.inf), 0, 0
        for sweep in itertools.count():
            ratios = arrangement.errors_in_tolerances()
            flaws = (needless_repeats(arrangement), total(penalty(ratios)))
            if flaws < least:
                best, least = arrangement.levels.copy(), flaws
                best_sweep, best_work = sweep, self.work
            beyond = np.abs(ratios) > 1
            at_fault = movable & np.isin(np.arange(len(movable)), owner[beyond.any(axis=0)])
            repeating = flaws[0] > 0
            idle = sweep - best_sweep > IDLE_REPAIRS and 4 * (self.work - best_work) > self.budget
            if idle or self.work > self.budget or not (repeating or at_fault.any()):
                break

            resting = ~moving[owner]
            needed = sweep >= COARSE_REPAIRS or beyond[np.ix_(resting, resting)].any()
            if needed and (at_fault & ~moving).any():
                self.rerank(movable & ~moving)
                moving = movable
            for f in self._in_turn(moving & repeating):
                self._search(f, FIRST_PATIENCE[1])
            self._repair_once(at_fault, moving, sweep)
        return best

    def _repair_once(self, at_fault: Mask, moving: Mask, sweep: int) -> None:
        """Search each factor that is at fault.

        A coarse factor has few swaps, and all are large. So where the tolerance is tight, or the
        first repairs have failed, it disregards the finer factors, which then adapt to it.
        """
        arrangement, coarseness = self.arrangement, self.arrangement.coarseness
        finer_adapt = arrangement.correlated or sweep >= EQUAL_REPAIRS
        adapting = moving[arrangement.leader] & finer_adapt
        emphasis = float(min(EMPHASIS[0] << sweep, EMPHASIS[1]))
        patience = min(FIRST_PATIENCE[1] << sweep, REPAIR_PATIENCE)
        disturbed = np.zeros_like(moving)
        for f in self._in_turn(moving):
            if at_fault[f] or disturbed[f]:
                disregarded = adapting & (coarseness < 0.9 * coarseness[f])
                if self._search(f, patience, emphasis * ~disregarded):
                    disturbed |= disregarded

    def _in_turn(self, factors: Mask) -> Iterator[int]:
        """The factors, the coarsest first, for as long as the budget lasts."""
        in_order = np.argsort(-self.arrangement.coarseness, kind="stable")
        for f in in_order[factors[in_order]].tolist():
            if self.work <= self.budget:
                yield f

    def _search(self, f: int, patience: int, emphasis: Floats | None = None) -> bool:
        """Search for swaps in one factor, and return whether it gained."""
        steps, gained = swap_levels(
            self.arrangement,
            f,
            self._runs(),
            patience,
            emphasis=np.zeros(len(self.arrangement.levels)) if emphasis is None else emphasis,
            mirrored=self.by_level is not None,
        )
        self.work += (steps + 8) * self.step_work  # setting up costs as much as 8 steps
        self.progress(min(1, self.work / self.budget))
        return gained

    def _runs(self) -> Integers:
        """The runs among which to swap, in random order; in a fold-over, their images follow."""
        n = self.arrangement.levels.shape[1]
        if self.by_level is None:
            return self.stream.permutation(n)[:MOST_RUNS]
        half = self.stream.permutation(n // 2)[: MOST_RUNS // 2]
        return self.by_level[np.concatenate([half, n - 1 - half[::-1]])]
