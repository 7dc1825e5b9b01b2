"""Make a near fold-over exactly orthogonal, a column at a time, by ever finer moves.

`near_fold_over` explains the pairs s + t and s - t, their bands and the reserves. A column's
residual is half of its inner products with the columns before it, less their target. It is removed
in stages:

1. Common pairs trade their values of |t|, which leaves a residual of a few times n.
2. The runs of the pairs in no band swap levels, which leaves less than n.
3. Common pairs trade midpoints within their bands, which leaves a few units.
4. They, and then each reserve, find an order of their midpoints that cancels their own equations.
"""

from functools import cache
from itertools import permutations

import numpy as np

from olhdb.generation.arithmetic import product, rising_order
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.near_fold_over import NearFoldOver
from olhdb.generation.near_swaps import swap_near_values
from olhdb.generation.stages import Report
from olhdb.generation.subset_sums import shortest_sums, zero_sum
from olhdb.levels import Integers

_LIST_SIZES = (1 << 9, 1 << 11, 1 << 13)
_LARGEST_CLUSTER = 5  # pairs, whose every order is an option
_MOST_CLUSTERS = 24
_LIST_TURNS = (0, 2, 3, 1, 1, 3, 2, 0)  # deals large and small clusters evenly


def orthogonal_pairs(
    stream: HashStream,
    structure: NearFoldOver,
    entries: Integers,
    progress: Report,
) -> Integers | None:
    """An orthogonal design near that of the entries, or None if some column cannot be made so.

    With n = 2 mod 4 runs, where none exists, every correlation is the least possible.
    """
    design = structure.design(entries)
    count, m = entries.shape
    target = int(len(design) % 4 == 2)
    s, t = np.zeros_like(entries), np.zeros_like(entries)
    for k in range(m):
        for _ in range(8 + m // 3):  # a wide design is too dear to give up soon
            column = _Column(stream, structure, entries[:, k], s[:, :k], t[:, :k], target)
            if not k or column.cancel_residual():
                break
            progress((k / m) ** 2)
        else:
            return None
        s[:, k], t[:, k] = column.s, column.t
        progress(((k + 1) / m) ** 2)
    design[:count], design[count : 2 * count] = s + t, s - t
    return design


class _Column:
    """One try at a column. It starts after the first stage, with each band in a random order."""

    def __init__(
        self,
        stream: HashStream,
        structure: NearFoldOver,
        entries: Integers,
        s_before: Integers,
        t_before: Integers,
        target: int,
    ) -> None:
        self._stream, self._reserves, self._target = stream, structure.reserves, target
        self._common_columns = structure.common_columns
        self._s_before, self._t_before = s_before, t_before
        magnitudes, self._common = structure.magnitudes, structure.common
        first, last = structure.band_limits(s_before.shape[1])
        centres = (magnitudes[first] + magnitudes[last]) // 2
        ranks, signs = np.searchsorted(magnitudes, abs(entries)), np.sign(entries)

        lengths = centres[ranks]
        if s_before.size:
            pairs = self._common[stream.permutation(len(self._common))]
            residual = product(signs * lengths, t_before) - target
            others = signs[pairs, None] * t_before[pairs]
            lengths[pairs] = swap_near_values(lengths[pairs], others, residual)
        ranks = rising_order(np.lexsort((stream.permutation(len(ranks)), lengths)))
        self.s, self.t = (magnitudes - centres)[ranks], signs * lengths
        self._bands = first[ranks]
        alone = (first == last)[ranks[self._common]]
        self._singles, self._banded = self._common[alone], self._common[~alone]

    def cancel_residual(self) -> bool:
        """Run the other stages, and say whether they left nothing."""
        self._swap_single_runs()
        k = self._s_before.shape[1]
        residual = self._reorder(self._banded, self._residual_before_reserves(), slice(0, k))
        own = slice(0, self._common_columns.stop)
        residual = self._cancel(self._banded, residual, own)
        if residual[own].any():
            return False
        for pairs, columns, _ in self._reserves:
            if columns.start >= k:
                break
            own = slice(columns.start, columns.stop)
            residual = residual + product(self.s[pairs], self._s_before[pairs])
            residual = self._reorder(pairs, residual, own)
            residual = self._cancel(pairs, residual, own)
            if residual[own].any():
                return False
        return True

    def _residual_before_reserves(self) -> Integers:
        """The residual without the reserves' midpoints, which add nothing to it on average."""
        from_midpoints = product(self.s[self._common], self._s_before[self._common])
        return from_midpoints + product(self.t, self._t_before) - self._target

    def _swap_single_runs(self) -> None:
        pairs = self._singles
        s, t = self.s[pairs], self.t[pairs]
        s_before, t_before = self._s_before[pairs], self._t_before[pairs]
        levels = swap_near_values(
            np.concatenate([s + t, s - t]),
            np.vstack([s_before + t_before, s_before - t_before]),
            2 * self._residual_before_reserves(),
        )
        first, second = np.split(levels, 2)
        self.s[pairs], self.t[pairs] = (first + second) // 2, (first - second) // 2

    def _reorder(self, pairs: Integers, residual: Integers, own: slice) -> Integers:
        """Trade these pairs' midpoints to shorten part of the residual, and return all of it."""
        midpoints = swap_near_values(
            self.s[pairs], self._s_before[pairs, own], residual[own], groups=self._bands[pairs]
        )
        return self._set_midpoints(pairs, midpoints, residual)

    def _cancel(self, pairs: Integers, residual: Integers, own: slice) -> Integers:
        """Like `_reorder`, but that part of the residual becomes zero or stays as it is."""
        midpoints = cancelling_order(
            self._stream,
            self.s[pairs],
            self._s_before[pairs, own],
            residual[own],
            self._bands[pairs],
        )
        return self._set_midpoints(pairs, midpoints, residual)

    def _set_midpoints(self, pairs: Integers, midpoints: Integers, residual: Integers) -> Integers:
        change = product(midpoints - self.s[pairs], self._s_before[pairs])
        self.s[pairs] = midpoints
        return residual + change


def cancelling_order(
    stream: HashStream, values: Integers, others: Integers, residual: Integers, bands: Integers
) -> Integers:
    """The values reordered within their bands so as to cancel the residual, if a way is found."""
    # Greedy swaps leave a residual of about one row's length, unless it is beyond their reach.
    if not 0 < int(abs(residual).sum()) * len(values) <= 8 * int(abs(others).sum()):
        return values
    clusters = _clusters(stream, values, others, bands)
    moves = [(values[c[_orders(len(c))]] - values[c]) @ others[c] for c in clusters]
    dealt = [[i for i in range(len(moves)) if _LIST_TURNS[i % 8] == turn] for turn in range(4)]
    for size in _LIST_SIZES:
        lists = [
            shortest_sums([moves[i] for i in group], residual * (turn == 0), size)
            for turn, group in enumerate(dealt)
        ]
        rows = zero_sum(stream, [sums.vectors for sums in lists], 48)
        if rows is not None:
            reordered = values.copy()
            for group, sums, row in zip(dealt, lists, rows, strict=True):
                for i, option in zip(group, sums.options[row], strict=True):
                    cluster = clusters[i]
                    reordered[cluster] = values[cluster[_orders(len(cluster))[option]]]
            return reordered
        if all(len(sums.vectors) < size for sums in lists):
            break
    return values


def _clusters(
    stream: HashStream, values: Integers, others: Integers, bands: Integers
) -> list[Integers]:
    """Small sets of neighbouring values within a band, the largest sets first.

    Where there is a choice, those are taken whose reordering changes the residual least.
    """
    order = np.lexsort((values, bands))
    limits = np.flatnonzero(np.diff(bands[order], prepend=-1, append=-1))
    wide = np.flatnonzero(np.diff(limits) > 1)
    clusters = []
    for i in wide[stream.permutation(len(wide))[: 2 * _MOST_CLUSTERS]]:
        band = order[limits[i] : limits[i + 1]]
        clusters += np.array_split(band, -(-len(band) // _LARGEST_CLUSTER))
    if len(clusters) > _MOST_CLUSTERS:
        clusters.sort(key=lambda c: int(abs(others[c] - others[c[0]]).sum()) // (len(c) - 1))
    return sorted(clusters[:_MOST_CLUSTERS], key=len, reverse=True)


@cache
def _orders(size: int) -> Integers:
    """Every order of so many things, a row each; the first leaves them as they are."""
    return np.array(list(permutations(range(size))), dtype=np.int64)
