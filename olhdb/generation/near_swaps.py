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

    Only values in one group trade places. Each step ranks the swaps that would help alone, by their
    gain for the squared distance moved, and makes as many of them as help together.
    """
    groups = np.zeros_like(values) if groups is None else groups
    holder = np.lexsort((values, groups))  # of each value, in rising order within its group
    rising = values[holder]
    lower, upper = _candidates(rising, groups[holder])
    moved = rising[upper] - rising[lower]
    rows = others.astype(np.float64)
    # Two rows' squared distance is seldom below this share of their squared lengths.
    d = len(residual)
    floors = np.einsum("ij,ij->i", rows, rows).astype(np.int64) * d // (d + d // 8 + 12)

    for _ in range(steps):
        scale = (int(abs(residual).max(initial=0)) >> _RESIDUAL_BITS) + 1
        scaled = residual // scale
        pulls, least = product(rows, 2 * scaled)[holder], floors[holder]
        slopes = pulls[upper] - pulls[lower]
        hopes = slopes - moved * (least[lower] + least[upper]) // scale
        swaps = _best_first(hopes, moved, max(64, _CELLS_WEIGHED // d))

        gaps = others[holder[lower[swaps]]] - others[holder[upper[swaps]]]
        gains = slopes[swaps] - moved[swaps] * np.einsum("ij,ij->i", gaps, gaps) // scale
        helpful = _best_first(gains, moved[swaps], len(swaps))
        if not len(helpful):
            break
        merits = gains[helpful] * moved[swaps[helpful]]
        helpful = helpful[merits >= merits[0] // 3]
        helpful = helpful[_disjoint(lower[swaps[helpful]], upper[swaps[helpful]], len(values))]
        gained = np.cumsum(gains[helpful] * moved[swaps[helpful]] // scale)
        helpful = helpful[: 1 + np.searchsorted(gained, 2 * (scaled @ scaled))]

        swaps = swaps[helpful]
        results = residual + np.cumsum(moved[swaps, None] * gaps[helpful], axis=0)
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


def _best_first(gains: Integers, moved: Integers, most: int) -> Integers:
    """The places of the positive gains, those that are greatest for the distance moved first."""
    positive = np.flatnonzero(gains > 0)
    merits = -gains[positive] * moved[positive]
    if len(positive) > most:
        kept = merits <= np.partition(merits, most)[most]
        positive, merits = positive[kept], merits[kept]
    return positive[np.argsort(merits, kind="stable")[:most]]


def _disjoint(lower: Integers, upper: Integers, places: int) -> Integers:
    """Those swaps that share no place with an earlier one."""
    turns = np.arange(len(lower))
    first_turn = np.full(places, len(lower))
    np.minimum.at(first_turn, lower, turns)
    np.minimum.at(first_turn, upper, turns)
    return np.flatnonzero((first_turn[lower] == turns) & (first_turn[upper] == turns))
