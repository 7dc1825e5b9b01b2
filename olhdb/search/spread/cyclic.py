"""Small orthogonal designs whose runs are the cyclic shifts of a few sequences.

The n levels are dealt into sequences. A sequence of length m gives m runs, its circulant matrix.
The runs left over come from shorter sequences whose lengths divide m, each repeated across the m
columns. Every column then holds every level once, however the levels are dealt.

Two columns s apart have as inner product the sum of the sequences' periodic autocorrelations at
shift s. So there are only m // 2 conditions, where a design with no structure has m(m - 1)/2.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from olhdb.levels import Integers, doubled_levels, from_doubled
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, below, shuffled
from olhdb.search.small.small_sequences import complementary_orders, cost_of_ordering

_MOST_SHORT = 3  # sequences
_SWAPS = 5000  # in one try at the sum condition


def sequence_lengths(n: int, m: int) -> list[tuple[int, ...]]:
    """The ways to cut n levels into at least two sequences of length m and a few short ones.

    A short sequence puts its runs on the diagonal of some scatter plots, so the short ones
    together may give only a quarter of the runs.
    """
    full, left = divmod(n, m)
    if full < 2 or 4 * left > n:
        return []
    divisors = [length for length in range(m - 1, 0, -1) if m % length == 0]
    return [
        (m,) * full + short
        for count in range(_MOST_SHORT + 1)
        for short in combinations_with_replacement(divisors, count)
        if sum(short) == left
    ]


def cyclic_designs(stream: Stream, n: int, m: int, effort: int) -> Iterator[Integers]:
    """The random orthogonal n x m designs of this form that about `effort` moves find."""
    layouts = sequence_lengths(n, m)
    while layouts and effort > 0:
        lengths = np.array(layouts[below(stream, len(layouts))])
        x = shuffled(stream, doubled_levels(n))
        if not _meet_sum_condition(stream, x, lengths):
            effort -= _SWAPS
            continue
        a, b, *others = np.split(x, np.cumsum(lengths)[:-1])
        rows = _shifts(others, m)
        effort -= cost_of_ordering(m)
        if orders := complementary_orders(stream, a, b, rows[:, 0] @ rows):
            yield from_doubled(np.vstack([_shifts(list(orders), m), rows])).astype(np.int64)


def _shifts(sequences: list[Integers], m: int) -> Integers:
    """Every cyclic shift of every sequence, each repeated to fill a row of m columns."""
    blocks = [x[np.add.outer(np.arange(len(x)), np.arange(m)) % len(x)] for x in sequences]
    return np.vstack([np.empty((0, m), dtype=np.int64), *blocks])


@kernel
def _meet_sum_condition(stream: Stream, x: Integers, lengths: Integers) -> bool:
    """Swap levels in x, which holds the sequences end to end, until they could be ordered.

    The inner products of a column with all m columns add up to the sum, over the sequences, of
    (m / length) (sum of the sequence)^2. In an orthogonal design that is x.x, and no reordering
    within a sequence changes it.
    """
    owners = np.repeat(np.arange(len(lengths)), lengths)
    repeats, sums = lengths[0] // lengths, np.zeros(len(lengths), np.int64)
    for i in range(len(x)):
        sums[owners[i]] += x[i]
    square = (x * x).sum()
    for _ in range(_SWAPS):
        i, j = below(stream, len(x)), below(stream, len(x))
        sums[owners[i]] += x[j] - x[i]
        sums[owners[j]] += x[i] - x[j]
        x[i], x[j] = x[j], x[i]
        total = 0
        for k in range(len(sums)):
            total += repeats[k] * sums[k] ** 2
        if total == square:
            return True
    return False
