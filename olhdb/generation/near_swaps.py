"""Bring a vector's inner products near their targets, by swapping nearby values."""

import numpy as np

from olhdb.generation.arithmetic import product
from olhdb.levels import Integers

_RESIDUAL_BITS = 20  # a longer residual is scaled down, so that its products stay exact
_FEWEST_TRIED = 512  # of the swaps at one gap in rank
_CELLS_WEIGHED = 60_000  # swaps times equations, in one step


def swap_near_values(
    values: Integers,
    others: Integers,
    residual: Integers,
    *,
    groups: Integers | None = None,
    steps: int = 60,
) -> Integers:
    """A reordering of `values` that shortens the residual: `values @ others` less its target.

    Only values in one group trade places. Each step finds the swaps that would help most alone, and
    makes as many of them as help together. It leaves out the much weaker ones: those are the short
    swaps, which must be kept for the end.
    """
    groups = np.zeros_like(values) if groups is None else groups
    holder = np.lexsort((values, groups))  # of each value, in rising order within its group
    rising = values[holder]
    lower, upper = _candidates(rising, groups[holder])
    moved = rising[upper] - rising[lower]
    rows, d = others.astype(np.float64), len(residual)
    # Two rows' squared distance is seldom below this share of their squared lengths.
    floors = np.einsum("ij,ij->i", rows, rows).astype(np.int64) * d // (d + d // 8 + 12)

    for _ in range(steps):
        # A swap adds moved * (row a - row b) to the residual r. For each unit moved, that lowers
        # |r|^2 by 2 r (row b - row a) - moved |row a - row b|^2. This rate is first bounded
        # cheaply, and worked out only for the most promising swaps.
        scale = (int(abs(residual).max(initial=0)) >> _RESIDUAL_BITS) + 1
        scaled = residual // scale
        pulls, least = product(rows, 2 * scaled)[holder], floors[holder]
        slopes = pulls[upper] - pulls[lower]
        bounds = slopes - moved * (least[lower] + least[upper]) // scale
        swaps = _best_first(np.maximum(bounds, 0) * moved, max(64, _CELLS_WEIGHED // d))
        gaps = others[holder[lower[swaps]]] - others[holder[upper[swaps]]]
        rates = slopes[swaps] - moved[swaps] * np.einsum("ij,ij->i", gaps, gaps) // scale
        gains = np.maximum(rates, 0) * moved[swaps]

        batch = _best_first(gains, len(swaps))
        if not len(batch):
            break
        batch = batch[gains[batch] >= gains[batch[0]] // 3]
        batch = batch[_disjoint(lower[swaps[batch]], upper[swaps[batch]], len(values))]
        enough = np.searchsorted(np.cumsum(gains[batch] // scale), 2 * (scaled @ scaled))
        swaps, gaps = swaps[batch[: enough + 1]], gaps[batch[: enough + 1]]

        results = residual + np.cumsum(moved[swaps, None] * gaps, axis=0)
        last = np.argmin(((results // scale) ** 2).sum(axis=1))
        a, b, residual = lower[swaps[: last + 1]], upper[swaps[: last + 1]], results[last]
        holder[a], holder[b] = holder[b], holder[a]

    result = np.empty_like(values)
    result[holder] = rising
    return result


def _candidates(rising: Integers, groups: Integers) -> tuple[Integers, Integers]:
    """Pairs of places within a group: all neighbours, and a sample at ever wider gaps."""
    count, gap = len(rising), 1
    lowers, uppers = [], []
    while True:
        stride = min(gap * gap, count // _FEWEST_TRIED + 1)
        lower = np.arange(0, count - gap, stride)
        lower = lower[groups[lower] == groups[lower + gap]]
        lowers.append(lower)
        uppers.append(lower + gap)
        gap += 1 + gap // 3
        if not len(lower) or gap > max(8, count // 4):
            break
    lower, upper = np.concatenate(lowers), np.concatenate(uppers)
    differ = rising[lower] != rising[upper]
    return lower[differ], upper[differ]


def _best_first(gains: Integers, most: int) -> Integers:
    """The places of the greatest positive gains, in falling order; ties go by place."""
    places = np.flatnonzero(gains > 0)
    losses = -gains[places]
    if len(places) > most:
        kept = losses <= np.partition(losses, most)[most]
        places, losses = places[kept], losses[kept]
    return places[np.argsort(losses, kind="stable")[:most]]


def _disjoint(lower: Integers, upper: Integers, places: int) -> Integers:
    """Those swaps that share no place with an earlier one."""
    turns = np.arange(len(lower))
    first_turn = np.full(places, len(lower))
    np.minimum.at(first_turn, lower, turns)
    np.minimum.at(first_turn, upper, turns)
    return np.flatnonzero((first_turn[lower] == turns) & (first_turn[upper] == turns))
