"""Better starts than the catalog's columns, for the cases in which swaps alone are too weak.

Each returns `levels[f, run]`, from 0. `classes[f, level]` numbers the distinct values of factor f.
"""

import numpy as np

from olhdb.constructions.sign_matrices import scattered_signs, sign_widths
from olhdb.fitting.fixed_point import scores, times_scores
from olhdb.fitting.reranking import ranks
from olhdb.fitting.targets import cholesky
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Floats, Integers


def correlated_start(levels: Integers, targets: Floats, leader: Integers) -> Integers:
    """The ranks of the columns once mixed by the targets' Cholesky factor, as in Iman and Conover.

    Each factor takes the levels of its leader, or their opposites where the target is -1.
    """
    n, lower = levels.shape[1], cholesky(targets)
    if lower is None:
        raise ValueError("the targets are impossible")
    mixed = ranks(times_scores(lower, scores(np.arange(n, dtype=np.float64))[levels]))[leader]
    opposed = targets[leader, np.arange(len(leader))] < 0
    return np.where(opposed[:, None], n - 1 - mixed, mixed)


def factorial_start(levels: Integers, classes: Integers) -> Integers:
    """Levels near the given ones, at which all combinations occur as equally often as they can.

    For each factor in turn, the runs that agree in the factors before it form a group. Its values
    are dealt out like cards along the groups, so that each group gets a fair share. Within a
    group, the runs then take that share in the order of their given levels.
    """
    n = classes.shape[1]
    groups, dealt = np.zeros(n, dtype=np.int64), np.empty_like(classes)
    for f, values in enumerate(classes):
        counts = np.bincount(values)
        copy = np.arange(n) - np.searchsorted(values, values)
        turn = copy if np.ptp(counts) <= 1 else (2 * copy + 1) / counts[values]
        cards = values[np.lexsort((-counts[values], turn))]
        runs = np.lexsort((levels[f], groups))
        dealt[f, runs] = cards[np.lexsort((cards, groups[runs]))]
        groups = np.unique(groups * len(counts) + dealt[f], return_inverse=True)[1]
    return ranks(dealt * n + levels)


def hadamard_start(classes: Integers, stream: HashStream) -> Integers:
    """Balanced two-level factors that are as uncorrelated as n runs allow; maybe not all of them.

    They come from a Hadamard matrix whose order is a multiple of 4 next to n, with one row left
    out, or one row added, or two opposite rows added. A correlation is then at most 2/n.
    """
    m, n = classes.shape
    order = (n + 1) // 4 * 4
    width = int(sign_widths(order)[order])
    signs = scattered_signs(order, min(width, 4 * m + 64)).T
    balanced = (signs[1:] * signs[0]).astype(np.int64)  # they are orthogonal to a column of ones
    # Where two smaller matrices are stacked, their first runs would be the same.
    balanced[:, width:] *= 2 * stream.below(2, len(balanced), 1) - 1
    extra = 2 * stream.below(2, len(balanced), 1) - 1
    candidates = np.hstack([balanced, extra, -extra])[:, :n]
    chosen = candidates[_least_aliased(candidates, min(m, len(candidates)))]
    # At odd n, the sign that occurs more often must stand for the value that does.
    chosen[(chosen > 0).sum(axis=1) != classes[: len(chosen)].sum(axis=1)] *= -1
    return ranks(chosen[:, stream.permutation(n)])


def _least_aliased(candidates: Integers, m: int) -> list[int]:
    """Choose m rows of signs: first to tell all runs apart, then to keep clear of interactions."""
    signs = candidates.astype(np.float64)
    aliasing = np.zeros(len(signs))  # with the products of two chosen rows, as a sum of squares
    groups = np.zeros(signs.shape[1], dtype=np.int64)  # runs that agree in all the chosen rows
    chosen: list[int] = []
    for _ in range(m):
        sums = np.zeros((groups.max() + 1, len(signs)), dtype=np.int64)
        if len(sums) < len(groups):
            np.add.at(sums, groups, candidates.T)
        best = int(np.lexsort((aliasing, np.square(sums).sum(axis=0), np.isinf(aliasing)))[0])
        aliasing += np.square((signs[chosen] * signs[best]) @ signs.T).sum(axis=0)
        aliasing[best] = np.inf
        chosen.append(best)
        groups = np.unique(2 * groups + (candidates[best] > 0), return_inverse=True)[1]
    return chosen
