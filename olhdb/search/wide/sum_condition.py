"""Choose levels that meet the sum condition, which no rearrangement within a sequence can mend."""

import numpy as np

from olhdb.levels import Integers
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, accepts, below, shuffled

_MOVES = 20_000


def magnitudes(n: int) -> Integers:
    """The positive levels of n runs."""
    return np.arange(1, (n + 1) // 2) if n % 2 else np.arange(1, n, 2)


def all_levels(n: int) -> Integers:
    positive = magnitudes(n)
    return np.concatenate([-positive[::-1], np.zeros(n % 2, dtype=np.int64), positive])


def sum_of_squares(n: int) -> int:
    return 2 * int(np.sum(magnitudes(n) ** 2))


def without(pool: Integers, used: Integers) -> Integers:
    """The magnitudes of the pool that are not used, with either sign."""
    return np.setdiff1d(pool, np.abs(used))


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


def choose_signs(stream: Stream, bands: list[Integers], target: int) -> list[Integers] | None:
    """The bands with signs that make their squared sums add up to the target, if found.

    Signs come in long runs, so that levels next in rank stay close and a swap changes little.
    """
    if target < 0:
        return None
    options = [_signed_options(stream, band) for band in bands]
    squares = [option.sum(axis=1) ** 2 for option in options]
    # Any bands after the fourth take a fair share at random; the first four must then fit exactly.
    share = target / len(bands)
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
def _signed_options(stream: Stream, band: Integers) -> Integers:
    """Copies of the band, each with one run of it negated and perhaps one more entry."""
    options = np.empty((128, len(band)), dtype=np.int64)
    for option in options:
        start, length = below(stream, len(band)), below(stream, len(band) + 1)
        option[:] = band
        for i in range(start, start + length):
            option[i % len(band)] *= -1
        if below(stream, 2):
            option[below(stream, len(band))] *= -1
    return options
