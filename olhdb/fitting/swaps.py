"""Tabu search for one factor: swap its levels between two runs, again and again.

Let a_k be the factor's contrasts, b_h those of the other factors, e_kh the errors of their
correlations, and w_kh the weights. Swapping runs i and j changes the sum of w e^2 by

    2 sum over k of (a_kj - a_ki)(s_ki - s_kj)          with the slopes s_k = sum over h of w e b_h
    + sum over k and h of w_kh (a_ki - a_kj)^2 (b_hi - b_hj)^2.

The first line is one matrix product for all pairs of runs. The second, the curvature, changes
only in the rows and columns of the two runs swapped. So every swap is weighed at each step.
A slight pull towards the start favours swaps of near levels, which keep the design well spread.

A sum of squares does not bound the largest error. So a repair takes each run's best swap, and
chooses among those by the errors that would still exceed their tolerances.
"""

from collections import deque

import numpy as np

from olhdb.fitting.arrangement import Arrangement, penalty
from olhdb.fitting.combinations import REPEAT_COST, Combinations
from olhdb.fitting.contrasts import MINOR
from olhdb.fitting.fixed_point import UNIT, shortened, times_scores, total
from olhdb.levels import Floats, Integers

PULL = 500  # over n, the cost of losing all correlation with the levels at the start
TENURE = 2  # a run that was swapped sits out this many steps


def swap_levels(
    arrangement: Arrangement,
    f: int,
    runs: Integers,
    patience: int,
    *,
    emphasis: Floats,
    mirrored: bool,
) -> tuple[int, bool]:
    """Improve factor f by swaps among the `runs`. Return the steps taken, and whether it gained.

    The search ends after `patience` steps without a new best, and keeps the best. `emphasis`
    has an entry for each factor, which is added to the weights of its main contrasts. If any is
    above 0 the search is a repair: it ends once the errors against those factors are tolerable.

    If `mirrored`, the runs are listed so that the last is the mirror image of the first, and so
    on. Each swap is then made in the mirror images too, so that they stay such.
    """
    search = _Search(arrangement, f, runs, emphasis, mirrored)
    best, least = search.source.copy(), search.cost()
    recent: deque[list[int]] = deque()
    steps = best_step = 0
    while steps - best_step < patience and not (search.repairing and least[1] == 0):
        swapped = search.step()
        if not swapped:
            break
        recent.append(swapped)
        if len(recent) > min(TENURE, len(runs) // 8):
            search.release(recent.popleft())
        steps += 1
        if (cost := search.cost()) < least:
            best, least, best_step = search.source.copy(), cost, steps
        elif search.repairing and cost[:2] == least[:2]:
            best = search.source.copy()  # as good, and the next repair gets a fresh start
    arrangement.move(f, runs, runs[best])
    return steps, best_step > 0


class _Search:
    """The state of the search. Run i holds the level that run `source[i]` had at the start.

    Errors are correlations times UNIT^2, so the weighted sum of their squares is in UNIT^4.
    """

    def __init__(
        self, arrangement: Arrangement, f: int, runs: Integers, emphasis: Floats, mirrored: bool
    ) -> None:
        self.repairing, self.mirrored = bool(emphasis.any()), mirrored
        self.source = np.arange(len(runs))
        self.barred = np.zeros(len(runs), dtype=bool)
        finest = max(arrangement.members(f), key=lambda g: arrangement.contrasts.classes[g, -1])
        self.classes = arrangement.contrasts.classes[finest, arrangement.levels[finest, runs]]
        self.combinations = Combinations.of(arrangement, f, runs)

        strength = 0 if self.repairing else PULL * UNIT**2 / arrangement.levels.shape[1]
        self.pull = strength * arrangement.start[f, runs]

        own = arrangement.contrasts_of(f)
        terms = _weight_terms(arrangement, f, emphasis)
        weights = np.add.accumulate([np.outer(left, right) for left, right in terms])[-1]
        others = np.flatnonzero(weights.any(axis=0))
        own_scores, other_scores = arrangement.scores[own], arrangement.scores[others]
        targets, tolerances = (each[:, others] * UNIT**2 for each in arrangement.aims(own))
        self.weights, self.errors = (
            weights[:, others],
            own_scores @ other_scores.T - np.rint(targets),
        )
        self.own, self.others = own_scores.take(runs, axis=1), other_scores.take(runs, axis=1)

        heeded = emphasis[arrangement.contrasts.factor[others]] > 0
        self.bounded = np.nonzero(np.isfinite(tolerances) & heeded)
        self.tolerances = tolerances[self.bounded]
        self.others_in_tolerances = self.others.T.take(self.bounded[1], axis=1) / self.tolerances

        self.gaps = [
            (_squared_gaps(self.own, left), _squared_gaps(self.others, right[others]))
            for left, right in terms
        ]
        self.curvature = np.where(self.classes[:, None] == self.classes, np.inf, 0)
        for own_gaps, other_gaps in self.gaps:
            self.curvature += own_gaps * other_gaps
        self.space = np.empty(self.curvature.shape)

    def cost(self) -> tuple[int, float, float]:
        """In order of importance: repeated runs, errors beyond tolerance, the sum of squares."""
        repeats, unevenness = (0, 0) if self.combinations is None else self.combinations.cost()
        beyond = penalty(self.errors[self.bounded] / self.tolerances) if self.repairing else 0
        squares = total(self.weights * self.errors * self.errors)
        return repeats, float(beyond), squares + unevenness - total(self.pull * self.own[0])

    def step(self) -> list[int]:
        """Make the best swap that is allowed, even if it is a loss. Return the runs swapped."""
        changes = self._changes()
        first, second = np.arange(len(changes)), changes.argmin(axis=1)
        change = changes[first, second]
        i = int(change.argmin())
        if change[i] == np.inf:
            return []
        if self.repairing:
            repeating = change > change[i] + REPEAT_COST / 2
            i = int(np.lexsort((change, self._penalties_after(first, second), repeating))[0])
        j, last = int(second[i]), len(changes) - 1
        swapped = [i, j, last - i, last - j] if self.mirrored and i + j != last else [i, j]
        for pair in zip(swapped[::2], swapped[1::2], strict=True):
            self._swap(*pair)
        return swapped

    def release(self, runs: list[int]) -> None:
        """Let barred runs be swapped again, by working out their curvature anew."""
        self.barred[runs] = False
        for run in runs:
            row = np.where(self.barred | (self.classes == self.classes[run]), np.inf, 0)
            for own_gaps, other_gaps in self.gaps:
                row += own_gaps[self.source[run]][self.source] * other_gaps[run]
            self.curvature[run] = self.curvature[:, run] = row

    def _changes(self) -> Floats:
        """The change in cost for each swap; infinite where it is barred or changes no value."""
        slopes = times_scores(2 * self.weights * self.errors, self.others)
        slopes[0] -= self.pull
        slopes = shortened(slopes, 4 * len(slopes))
        now, ones = -(slopes * self.own).sum(axis=0)[None], np.ones((1, len(self.source)))
        left = np.concatenate([slopes, self.own, now, ones])
        changes = np.matmul(left.T, np.concatenate([self.own, slopes, ones, now]), out=self.space)
        changes += self.curvature
        if self.combinations is not None:
            changes += self.combinations.changes()
        if not self.mirrored:
            return changes
        # Two swaps in the same direction have twice the slope, but four times the curvature.
        both = changes + self.curvature
        both = both + both[::-1, ::-1]
        np.fill_diagonal(both[::-1], changes[::-1].diagonal())  # a run and its image are one swap
        return both

    def _penalties_after(self, first: Integers, second: Integers) -> Floats:
        """The penalty for errors beyond tolerance, after each of the swaps listed."""
        shifts = self.others_in_tolerances - self.others_in_tolerances[second]
        gaps = self.own.T[second] - self.own.T
        shifts *= gaps[:, self.bounded[0]] if self.bounded[0].any() else gaps[:, :1]
        if self.mirrored:
            shifts *= np.where(first == first[::-1][second], 1, 2)[:, None]
        shifts += self.errors[self.bounded] / self.tolerances
        return penalty(shifts)

    def _swap(self, i: int, j: int) -> None:
        """Swap the levels of two runs, and bar both from further swaps."""
        own, others = self.own, self.others
        self.errors += (own[:, j] - own[:, i])[:, None] * (others[:, i] - others[:, j])
        own[:, i], own[:, j] = own[:, j], own[:, i].copy()
        for array in (self.source, self.classes):
            array[i], array[j] = array[j], array[i]
        for run in (i, j):
            self.barred[run] = True
            self.curvature[run] = self.curvature[:, run] = np.inf
        if self.combinations is not None:
            self.combinations.swap(i, j)


def _weight_terms(
    arrangement: Arrangement, f: int, emphasis: Floats
) -> list[tuple[Floats, Floats]]:
    """Pairs of vectors whose outer products add up to the weights of f's contrasts against all.

    In this form, each term's curvature is the product of two matrices of squared gaps.
    """
    contrasts, main, own = arrangement.contrasts, arrangement.main, arrangement.contrasts_of(f)
    plain = contrasts.weight * arrangement.plain[f, contrasts.factor]
    minor = contrasts.kind[own] == MINOR
    terms = [(contrasts.weight[own] * minor, plain)] if minor.any() and plain.any() else []
    for k in own[~minor]:
        weights = arrangement.weights[np.searchsorted(main, k)]
        against = contrasts.weight[k] * plain
        against[main] = weights + emphasis[contrasts.factor[main]] * (weights > 0)
        terms.append((1.0 * (own == k), against))
    return terms


def _squared_gaps(scores: Floats, weights: Floats) -> Floats:
    """For each two runs, the weighted sum of the squared differences between their scores."""
    used = weights > 0
    products = times_scores(scores[used].T * weights[used], scores[used])
    lengths = products.diagonal().copy()
    products *= -2
    products += lengths
    products += lengths[:, None]
    return products
