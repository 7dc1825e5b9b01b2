"""Whether a column in any units is that of a Latin hypercube."""

import numpy as np

from olhdb.levels import Floats

ROUNDING = 0.01  # of a step: what printing to a few decimals may have moved a level by
SMOOTH_FROM = 8  # runs; fewer could be spaced smoothly by chance
SMOOTH_RATIO = 2.0
NARROWINGS = 60


def is_evenly_spaced(column: Floats) -> bool:
    steps = _in_steps(np.sort(column))
    return bool(np.abs(steps - np.arange(len(column))).max() <= ROUNDING)


def is_stratified(column: Floats) -> bool:
    """Whether the values lie one in each of n equal cells, on a linear, log or smooth scale."""
    ordered = np.sort(column)
    if not (ordered[1:] > ordered[:-1]).all():
        return False
    scales = [ordered, np.log(ordered)] if ordered[0] > 0 else [ordered]
    return any(_is_smooth(steps) or _fills_cells(steps) for steps in map(_in_steps, scales))


def average_ranks(values: Floats) -> Floats:
    """Each column's ranks 1..n; equal values share the mean of theirs."""
    ranks = np.empty_like(values)
    for k, column in enumerate(values.T):
        _, places, counts = np.unique(column, return_inverse=True, return_counts=True)
        ranks[:, k] = (np.cumsum(counts) - (counts - 1) / 2)[places]
    return ranks


def _in_steps(ordered: Floats) -> Floats:
    halves = ordered / 2  # so that the range cannot overflow
    return (halves - halves[0]) / (halves[-1] - halves[0] or 1) * (len(ordered) - 1)


def _is_smooth(steps: Floats) -> bool:
    """The quantiles of a distribution have gaps that change slowly; a random sample's do not."""
    gaps = np.diff(steps)
    wider, narrower = np.maximum(gaps[1:], gaps[:-1]), np.minimum(gaps[1:], gaps[:-1])
    if len(steps) < SMOOTH_FROM or (wider > SMOOTH_RATIO * narrower).any():
        return False
    turns = np.sign(np.diff(gaps))[wider > (1 + 10 * ROUNDING) * narrower]
    return bool(np.count_nonzero(np.diff(turns)) <= 1)  # they narrow to one peak, then widen


def _fills_cells(steps: Floats) -> bool:
    """Whether some width w and start a put the k-th value between a + kw and a + (k + 1)w."""
    places = np.arange(len(steps))

    def excess(width: float) -> float:
        return float(np.ptp(steps - width * places)) - width

    low, high = 0.5, 2.0
    if excess(1) <= 0:
        return True
    for _ in range(NARROWINGS):  # the excess is convex in the width
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if excess(left) < excess(right) else (left, high)
    return excess(low) <= ROUNDING
