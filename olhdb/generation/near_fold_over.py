"""Fold-over designs that are loosened slightly, so that they can be made exactly orthogonal.

Write the runs in pairs, as s + t and s - t. The Gram matrix is then 2 (S'S + T'T), and in a true
fold-over S is zero. Here each column groups the pairs into *bands* of neighbouring levels. The
pairs of a band share one |t|. Their midpoints s are a few small numbers, which they can take in any
order while the column stays Latin. Reordering them changes S'S alone, by a few units, whereas any
other swap changes an inner product by about n. These small changes can cancel an error exactly.

They can do so for only a few equations at a time. So a wider design sets aside a *reserve* of pairs
for each four columns. A reserve has s = 0 in all earlier columns, and therefore leaves their
equations alone: the system is block triangular. The pairs in no reserve are the *common* ones. In a
design of up to twelve columns they meet the first seven equations themselves.
"""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np

from olhdb.generation.arithmetic import by_rank, rising_order
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.structures import FoldOver
from olhdb.levels import Integers

_COMMON_COLUMNS = 7  # whose equations the common pairs can meet at once
_RESERVE_COLUMNS = 4
_SMALL_BAND = 4


class Reserve(NamedTuple):
    """Pairs that make later columns exactly orthogonal to these columns."""

    pairs: Integers
    columns: range
    band: int  # the size of its bands in those columns

    def band_sizes(self, column: int) -> list[int]:
        """The sizes that its bands take in turn. Odd and even ones give s both parities."""
        if column < self.columns.start:
            return [1]
        size = self.band if column in self.columns else _SMALL_BAND
        return [size, size + 1]


class NearFoldOver(FoldOver):
    """A fold-over in which each reserve has its own levels, grouped into bands.

    The bands are laid out to suit a starting design, so that its runs move little. The shares and
    sizes below were found by trial: larger ones cost spread, and smaller ones make tries fail.
    """

    def __init__(self, stream: HashStream, n: int, start: Integers) -> None:
        super().__init__(n)
        count, m = start.shape
        equations = m - 1
        # The common bands must be wide enough to take up an error of about n in every equation.
        # Between them lie pairs in no band, whose runs can be swapped one at a time.
        if equations <= _COMMON_COLUMNS + _RESERVE_COLUMNS:
            self.common_columns = range(min(equations, _COMMON_COLUMNS))
            beyond = equations - len(self.common_columns)
            reserved = count * (10 + 5 * beyond) // 100 if beyond else 0
            band = max(2, isqrt(4 * equations * count // (count - reserved)))
            singles = 2 * band + 1
            left_over = band**4
        else:
            self.common_columns = range(0)
            reserved = count * (46 + min(m, 64) // 16) // 100
            band = isqrt(8 * equations * count // (count - reserved))
            singles = 4 * band + 2
            left_over = (isqrt(band**2 * equations) // 10 + 2) ** 2
        order = stream.permutation(count)
        self.common = np.sort(order[reserved:])
        common_sizes = [band, band + 1, *[1] * singles, band, band + 1]
        self.reserves = _reserves(
            order[:reserved], range(len(self.common_columns), equations), left_over
        )

        self._sets = [self.common, *(reserve.pairs for reserve in self.reserves)]
        ranks, self._band_labels = np.empty((2, count, m), dtype=np.int64)
        for k in range(m):
            sizes = [common_sizes, *(reserve.band_sizes(k) for reserve in self.reserves)]
            ranks[:, k], self._band_labels[:, k] = _lay_out(
                abs(start[:, k]), zip(self._sets, sizes, strict=True)
            )
        self._shares = [self.magnitudes[np.sort(ranks[pairs], axis=0)] for pairs in self._sets]

    def nearest(self, positions: Integers) -> Integers:
        entries = np.empty_like(positions)
        for pairs, share in zip(self._sets, self._shares, strict=True):
            entries[pairs] = by_rank(abs(positions[pairs]), share)
        return np.where(positions < 0, -entries, entries)

    def band_limits(self, column: int) -> tuple[Integers, Integers]:
        """For each of the magnitudes, the ranks of the first and the last one in its band."""
        labels = self._band_labels[:, column]
        return np.searchsorted(labels, labels), np.searchsorted(labels, labels, "right") - 1


def _reserves(pairs: Integers, columns: range, left_over: int) -> list[Reserve]:
    """Share the pairs out among groups of these columns.

    A reserve must take up what the common pairs leave over, a variance, and the errors that each
    earlier reserve adds. So later reserves get more pairs, and wider bands.
    """
    if not columns:
        return []
    count, reserves = -(-len(columns) // _RESERVE_COLUMNS), []
    groups = [columns[a:b] for a, b in _cuts(len(columns), [1] * count)]
    weights = [(len(group) + 2) * (48 + min(number, 24)) for number, group in enumerate(groups)]
    for number, (start, stop) in enumerate(_cuts(len(pairs), weights)):
        own = np.sort(pairs[start:stop])
        variance = left_over + 5 * number * len(own)
        band = isqrt(320 * variance // (len(own) * max(40, len(own))))
        band = max(_SMALL_BAND, min(band, (len(own) - 1) // 2))
        reserves.append(Reserve(own, groups[number], band))
    return reserves


def _cuts(length: int, weights: list[int]) -> Iterable[tuple[int, int]]:
    """The starts and stops of pieces of a sequence, in proportion to the weights."""
    return pairwise(length * total // sum(weights) for total in accumulate(weights, initial=0))


def _lay_out(
    magnitudes: Integers, sets: Iterable[tuple[Integers, list[int]]]
) -> tuple[Integers, Integers]:
    """Cut each set of pairs into bands of the given sizes, and gather each band at its middle.

    This returns each pair's new rank, and for each rank a label of its band; the labels rise.
    """
    middles = np.empty_like(magnitudes)
    for pairs, sizes in sets:
        rising = pairs[rising_order(magnitudes[pairs])]
        ends = np.cumsum(np.tile(sizes, len(pairs) // len(sizes) + 1))
        ends = np.append(ends[ends < len(pairs)], len(pairs))
        lengths = np.diff(ends, prepend=0)
        middles[rising] = np.repeat(magnitudes[rising[ends - 1 - lengths // 2]], lengths)
    order = np.lexsort((magnitudes, middles))
    return rising_order(order), middles[order]
