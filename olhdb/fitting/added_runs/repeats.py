"""Keeping the new runs from repeating any run, where every factor is coarse."""

import math

import numpy as np

from olhdb.errors import OlhdbError
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Integers
from olhdb.text import counted

FEWEST_CANDIDATES = 4096  # combinations among which a replacement is chosen


def require_unused(old: Integers, sizes: list[int], count: int) -> None:
    """Refuse more new runs than there are unused combinations.

    `old[f, run]` numbers the values of factor f from 0, and `sizes[f]` counts them.
    """
    possible = math.prod(sizes)
    unused = possible - np.unique(old, axis=1).shape[1]
    if count > unused:
        advice = f"ask for at most {counted(unused, 'run')}, or give" if unused else "give"
        raise OlhdbError(
            f"the factors have {counted(possible, 'combination')} of values, and the old runs "
            f"leave {unused or 'none'} unused, so {counted(count, 'new run')} would repeat some; "
            f"{advice} a factor more values"
        )


def without_repeats(classes: Integers, sizes: list[int], n: int, stream: HashStream) -> Integers:
    """Replace each run after the first n that repeats an earlier one by an unused combination.

    The replacements restore the counts of each factor's values as nearly as they can.
    """
    runs = classes.shape[1]
    firsts = np.unique(classes, axis=1, return_index=True)[1]
    repeating = np.setdiff1d(np.arange(n, runs), firsts)
    if not len(repeating):
        return classes
    wanted = max(FEWEST_CANDIDATES, 8 * runs)
    if math.prod(sizes) <= wanted:
        candidates = np.array(np.unravel_index(np.arange(math.prod(sizes)), sizes))
    else:
        candidates = np.array([stream.below(size, wanted) for size in sizes])
    firsts = np.unique(np.hstack([classes, candidates]), axis=1, return_index=True)[1]
    unused = candidates[:, firsts[firsts >= runs] - runs]
    unused = unused[:, stream.permutation(unused.shape[1])]

    # How many of the replaced runs had each candidate's value, summed over the factors.
    merits = sum(
        np.bincount(row[repeating], minlength=size)[values]
        for row, size, values in zip(classes, sizes, unused, strict=True)
    ) + np.zeros(unused.shape[1])
    result = classes.copy()
    for run in repeating:
        best = int(merits.argmax())
        result[:, run] = unused[:, best]
        merits -= (unused == unused[:, [best]]).sum(axis=0)
        merits[best] = -np.inf
    return result
