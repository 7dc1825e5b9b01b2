"""Share out the levels so that they meet the sum condition, which no later rearrangement mends."""

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, accepts, below, shuffled, uniform

_MOVES = 20_000


def magnitudes(n: int) -> Integers:
    """The positive levels of n runs."""
    return np.arange(1, (n + 1) // 2) if n % 2 else np.arange(1, n, 2)


def all_levels(n: int) -> Integers:
    positive = magnitudes(n)
    return np.concatenate([-positive[::-1], np.zeros(n % 2, dtype=np.int64), positive])


def sum_of_squares(n: int) -> int:
    """Of one column of n runs."""
    return n * (n * n - 1) // (12 if n % 2 else 3)


def without(pool: Integers, used: Integers) -> Integers:
    """The magnitudes of the pool that are not used, with either sign."""
    return pool[~is_among(pool, np.abs(used))]


def is_among(values: Integers, others: Integers) -> NDArray[np.bool_]:
    """`np.isin` for small numbers that are not negative, at a tenth of its cost."""
    held = np.zeros(1 + max(values.max(initial=0), others.max(initial=0)), dtype=np.bool_)
    held[others] = True
    return held[values]


def deal(
    stream: Stream, pool: Integers, counts: list[int], mean_squares: list[float], pieces: int
) -> list[Integers]:
    """Deal the whole pool into hands of these sizes, each in `pieces` ranges of neighbours.

    A hand's ranges lie evenly over the pool, or over its lower end if the hand's mean square, as a
    multiple of the pool's, is to be under 1. Fewer pieces make the equations easier, since a swap
    of neighbours changes them little. But with one piece, the scatter plots show an X.
    """
    low = sum(count for count, share in zip(counts, mean_squares, strict=True) if share < 1)
    low_part = min(0.99, low / max(1, len(pool)))
    places: list[float] = []  # where in the pool each magnitude is to come from, between 0 and 1
    for count, share in zip(counts, mean_squares, strict=True):
        ranges = max(1, min(pieces, count))
        within = np.array([uniform(stream) for _ in range(ranges)])
        within[1::2] = 1 - within[:-1:2]  # so that all hands have about the same mean
        allowed = np.mean(pool <= share**0.5 * pool[-1])
        reach = max(0.01, (allowed - low_part) / (1 - low_part))
        piece = (np.arange(count) * ranges + below(stream, ranges)) // max(1, count)
        places += (reach * (piece + within[piece]) / ranges).tolist()
    hands = np.repeat(np.arange(len(counts)), counts)[np.argsort(places, kind="stable")]
    return [pool[hands == hand] for hand in range(len(counts))]


def meet_sum(stream: Stream, pool: Integers, form: Integers, target: int) -> Integers | None:
    """Signed levels x of different magnitudes from the pool with x' form x = target, if found."""
    if len(form) > len(pool):
        return None
    x = shuffled(stream, pool)
    return x[: len(form)] if _anneal_sum(stream, x, form, target) else None


@kernel
def _anneal_sum(stream: Stream, x: Integers, form: Integers, target: int) -> bool:
    """The first len(form) entries of x are the chosen ones; the others wait their turn."""
    count = len(form)
    error = -target
    for i in range(count):
        for j in range(count):
            error += form[i, j] * x[i] * x[j]
    if count == 0:
        return bool(error == 0)
    temperature = 2.0 * form.max() * x.max()
    for _ in range(_MOVES):
        if error == 0:
            return True
        i, other = below(stream, count), below(stream, len(x))
        old = x[i]
        spare = other >= count  # otherwise the move only changes the sign
        new = x[other] * (1 - 2 * below(stream, 2)) if spare else -old
        change = form[i, i] * (new - old) ** 2
        for j in range(count):
            change += 2 * (new - old) * form[i, j] * x[j]
        if accepts(stream, abs(error + change) - abs(error), temperature):
            error += change
            x[i] = new
            if spare:
                x[other] = old
    return False


def choose_signs(
    stream: Stream, hands: list[Integers], weights: list[int], target: int
) -> list[Integers] | None:
    """The hands with signs that make their weighted squared sums add up to the target, if found.

    The first four hands must have weight 1. Signs come in long runs, so that levels next in rank
    stay close and a swap changes little.
    """
    if target < 0:
        return None
    options = [_signed_options(stream, hand) for hand in hands]
    squares = [w * option.sum(axis=1) ** 2 for w, option in zip(weights, options, strict=True)]
    # Any hands after the fourth take a fair share at random; the first four must then fit exactly.
    share = target / len(hands)
    picks = [int(np.argsort(abs(s - share), kind="stable")[below(stream, 8)]) for s in squares[4:]]
    target -= sum(s[pick] for s, pick in zip(squares[4:], picks, strict=True))
    left = np.add.outer(squares[0], squares[1])
    right = target - np.add.outer(squares[2], squares[3])
    _, lefts, rights = np.intersect1d(left, right, return_indices=True)
    if not len(lefts):
        return None
    match = below(stream, len(lefts))
    picks[:0] = *divmod(lefts[match], left.shape[1]), *divmod(rights[match], right.shape[1])
    return [option[pick] for option, pick in zip(options, picks, strict=True)]


@kernel
def _signed_options(stream: Stream, hand: Integers) -> Integers:
    """Copies of the hand, each with one run of it negated and perhaps one more entry."""
    options = np.empty((128, len(hand)), dtype=np.int64)
    for option in options:
        start, length = below(stream, len(hand)), below(stream, len(hand) + 1)
        option[:] = hand
        for i in range(start, start + length):
            option[i % len(hand)] *= -1
        if below(stream, 2):
            option[below(stream, len(hand))] *= -1
    return options
