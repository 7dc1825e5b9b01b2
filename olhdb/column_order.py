"""Order a design's columns so that its first k are well spread."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Levels = NDArray[np.integer[Any]]

_MOST_TERMS = 12_000_000  # pair terms held at once, which bounds time and memory
_MOST_WORK = 400_000_000  # pair terms read in all
_TIE = 1e-7  # symmetric columns tie; the first wins, however a machine rounds


def best_first(levels: Levels) -> NDArray[np.intp]:
    """Column indices, each adding the least discrepancy to those before it.

    Up to about 256 runs every column is ranked. A larger design has its first columns chosen from
    an even sample of its columns, and the others follow as they stood.
    """
    n, m = levels.shape
    pairs = n * (n + 1) // 2
    count = min(m, _MOST_TERMS // pairs)
    if count < 2:
        return np.arange(m)
    sample = np.arange(count) * m // count
    pair_terms, run_terms = _discrepancy_terms(levels[:, sample])
    pair_product, run_product = _pair_weights(n), np.full(n, -2 / n)
    chosen: list[int] = []
    for size in range(1, min(count, _MOST_WORK // (count * pairs)) + 1):
        discrepancy = (13 / 12) ** size + pair_terms @ pair_product + run_terms @ run_product
        discrepancy[chosen] = np.inf
        least = discrepancy.min()
        best = int(np.argmax(discrepancy <= least * (1 + _TIE) + 1e-12))
        chosen.append(best)
        pair_product *= pair_terms[best]
        run_product *= run_terms[best]
    first = sample[chosen]
    return np.concatenate([first, np.setdiff1d(np.arange(m), first)])


def _pair_weights(n: int) -> NDArray[np.float64]:
    i, j = np.triu_indices(n)
    return np.where(i == j, 1.0, 2.0) / n**2


def _discrepancy_terms(levels: Levels) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each column's factors in the centred L2 discrepancy, for pairs of runs and for runs."""
    n, m = levels.shape
    points = (levels.T - (n + 1) / 2) / n
    i, j = np.triu_indices(n)
    pair_terms = np.empty((m, len(i)))
    for k, column in enumerate(points):
        x, y = column[i], column[j]
        pair_terms[k] = 1 + (abs(x) + abs(y) - abs(x - y)) / 2
    return pair_terms, 1 + (abs(points) - points**2) / 2
