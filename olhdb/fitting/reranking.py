"""Move many levels at once, each as little as it can, towards the target correlations.

Each factor has a real position in every run, and its levels are the ranks of those positions. The
positions take Newton steps on the correlations of the principal contrasts. This keeps the spread
of the design, and leaves only small errors for the swaps to remove.
"""

import numpy as np

from olhdb.fitting.arrangement import Arrangement
from olhdb.fitting.contrasts import PRINCIPAL
from olhdb.fitting.fixed_point import UNIT, scores, times_scores, total
from olhdb.levels import Floats, Integers

ROUNDS = 60
SHORTEST_STEP = 0.3  # of a Newton step; it is shortened whenever a round is a loss
PULL = 0.1  # the share of the way by which a position is drawn to its level after each step
RIDGE = 0.01  # keeps the steps finite where the targets are all but impossible


def rerank(arrangement: Arrangement, movable: Integers) -> None:
    """Bring the correlations nearer to their targets, by moving the leaders in `movable`."""
    leaders = np.unique(arrangement.leader)
    principal = np.flatnonzero(arrangement.contrasts.kind == PRINCIPAL)[leaders]
    wanted = arrangement.factor_targets[np.ix_(leaders, leaders)]
    moving = np.searchsorted(leaders, movable)
    # Two factors that both move share the correction of their correlation.
    share = np.where(np.isin(leaders, movable), 0.5, 1)
    inverse = _inverse(wanted + RIDGE * np.eye(len(wanted)))

    n = arrangement.levels.shape[1]
    at_level = scores(np.arange(n, dtype=np.float64))
    positions = at_level[arrangement.levels[movable]]
    best, least, last, step = arrangement.levels[movable], np.inf, np.inf, 1.0
    for _ in range(ROUNDS):
        now = arrangement.scores[principal]
        errors = now[moving] @ now.T / UNIT**2 - wanted[moving]
        errors[np.arange(len(moving)), moving] = 0
        if (cost := total(errors * errors * share)) < least:
            best, least = arrangement.levels[movable], cost
        step *= 0.8 if cost > last else 1
        if step < SHORTEST_STEP or np.abs(errors).max() < arrangement.tolerance / 10:
            break
        last = cost
        directions = times_scores(inverse, now)
        size = np.abs(directions).max() / UNIT or 1
        positions -= step * size * times_scores(errors * share, np.rint(directions / size))
        levels = ranks(positions)
        arrangement.set_levels(movable, levels)
        positions += PULL * (at_level[levels] - positions)
    arrangement.set_levels(movable, best)


def ranks(positions: Floats | Integers) -> Integers:
    """The ranks from 0 within each row; ties go by index."""
    return np.argsort(np.argsort(positions, axis=1, kind="stable"), axis=1)


def _inverse(matrix: Floats) -> Floats:
    """The inverse of a positive definite matrix, by Gauss-Jordan steps that any machine repeats."""
    m = len(matrix)
    both = np.hstack([matrix, np.eye(m)])
    for k in range(m):
        both[k] /= both[k, k]
        rows = np.setdiff1d(np.flatnonzero(both[:, k]), k)
        both[rows] -= np.outer(both[rows, k], both[k])
    return both[:, m:]
