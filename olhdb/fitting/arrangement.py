"""A design while it is being fitted, and how far its correlations are from their targets."""

import numpy as np
from numpy.typing import NDArray

from olhdb.fitting.contrasts import MINOR, PRINCIPAL, Contrasts
from olhdb.fitting.fixed_point import UNIT, scores
from olhdb.fitting.targets import has_targets
from olhdb.levels import Floats, Integers

Mask = NDArray[np.bool_]
TARGET_TOLERANCE = 0.001


def bound(n: int) -> float:
    """The rho_max within which a fit without targets aims to stay."""
    return 2.1 / n + 0.005


class Arrangement:
    """Which level each factor has in each run.

    `levels[f, run]` counts from 0, and `scores[k, run]` is contrast k in that run. `start`
    holds the first levels, as scores. Factors with the same `leader` have a target of 1 or -1,
    and are always moved together.

    The fit lowers a weighted sum of squared errors of correlation. Between the main contrasts,
    which `main` lists, the matrices `weights`, `targets` and `tolerances` have an entry for each
    pair. The minor contrasts count only between factors that are `plain`: those that have no
    target, and of which at least one is coarse.
    """

    def __init__(
        self, contrasts: Contrasts, levels: Integers, targets: Floats, leader: Integers
    ) -> None:
        self.contrasts, self.leader, self.factor_targets = contrasts, leader, targets
        self.correlated = has_targets(targets)
        usual = bound(levels.shape[1]) - 4e-5  # a little less, since scores are rounded
        self.tolerance = TARGET_TOLERANCE if self.correlated else usual
        self.levels = levels.copy()
        self.start = scores(np.arange(levels.shape[1], dtype=np.float64))[levels]
        self.scores = np.take_along_axis(contrasts.scores, levels[contrasts.factor], axis=1)

        apart = leader[:, None] != leader
        self.plain: Mask = apart & (targets == 0) & (contrasts.coarse[:, None] | contrasts.coarse)
        self.main = np.flatnonzero(contrasts.kind != MINOR)
        factor, weight = contrasts.factor[self.main], contrasts.weight[self.main]
        pairs = np.ix_(factor, factor)
        principal = contrasts.kind[self.main] == PRINCIPAL
        counted = self.plain[pairs] | (apart[pairs] & np.outer(principal, principal))
        self.weights = np.outer(weight, weight) * counted
        self.targets = targets[pairs] * counted

        # A swap moves a correlation by at least the product of the two least gaps between scores.
        # So half of that product may be as near as the correlation can come to its target.
        gaps = np.array([least_gap(each) for each in contrasts.scores[self.main]]) / UNIT
        tolerances = np.where(np.outer(principal, principal), self.tolerance, usual)
        tolerances = np.maximum(tolerances, np.outer(gaps, gaps) * 0.505)
        self.tolerances = np.where(self.weights > 0, tolerances, np.inf)
        self.coarseness = gaps[principal]  # for each factor

    def members(self, f: int) -> Integers:
        """The factors that move with factor f, itself included."""
        return np.flatnonzero(self.leader == self.leader[f])

    def contrasts_of(self, f: int) -> Integers:
        """The contrasts of those factors."""
        return np.flatnonzero(self.leader[self.contrasts.factor] == self.leader[f])

    def move(self, f: int, runs: Integers, sources: Integers) -> None:
        """Give the `runs` the levels that the `sources` now have, for factor f's members."""
        for array, rows in ((self.levels, self.members(f)), (self.scores, self.contrasts_of(f))):
            array[np.ix_(rows, runs)] = array[np.ix_(rows, sources)]

    def set_levels(self, leaders: Integers, levels: Integers) -> None:
        """Give these factors new levels, and take along those that they lead."""
        for f, new in zip(leaders, levels, strict=True):
            self.move(f, np.arange(len(new)), np.argsort(self.levels[f])[new])

    def aims(self, own: Integers) -> tuple[Floats, Floats]:
        """The targets and the tolerances of some contrasts against all contrasts."""
        shape = len(own), len(self.scores)
        targets, tolerances = np.zeros(shape), np.full(shape, np.inf)
        is_main = np.flatnonzero(np.isin(own, self.main))
        cells, places = np.ix_(is_main, self.main), np.searchsorted(self.main, own[is_main])
        targets[cells], tolerances[cells] = self.targets[places], self.tolerances[places]
        return targets, tolerances

    def errors_in_tolerances(self) -> Floats:
        """For each two main contrasts, their correlation less its target, over its tolerance."""
        main = self.scores[self.main]
        return (main @ main.T / UNIT**2 - self.targets) / self.tolerances


def penalty(errors_in_tolerances: Floats) -> Floats:
    """The sum along the last axis of the fourth powers of those errors that are too large."""
    squares = np.minimum(np.square(errors_in_tolerances), 2.0**12)
    squares *= squares > 1
    return np.rint(16 * squares * squares).sum(axis=-1)  # whole numbers add up exactly


def least_gap(values: Floats) -> float:
    """The least difference between two distinct scores; UNIT if all are equal."""
    return float(np.diff(np.unique(values)).min(initial=UNIT))
