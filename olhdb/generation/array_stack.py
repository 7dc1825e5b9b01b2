"""Exactly orthogonal designs with many columns for their runs: stacks of Goethals-Seidel arrays.

An array of order q is made of four circulant matrices, each from a sequence of q entries:

     A    BR    CR    DR
    -BR   A     D'R  -C'R
    -CR  -D'R   A     B'R
    -DR   C'R  -B'R   A

Whatever the entries, columns from different blocks are orthogonal, and the inner product of two
columns s apart in one block is the sequences' periodic autocorrelation at shift s. So a stack of
arrays has only q/2 equations to meet. Each letter has its own share of the levels, with both signs,
which makes every column Latin. The runs that are left over form a small orthogonal core.
"""

from functools import cache
from math import isqrt

import numpy as np

from olhdb.generation.arithmetic import by_rank, product, rising_order
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.near_swaps import swap_near_values
from olhdb.generation.stages import Report
from olhdb.generation.structures import FINE
from olhdb.generation.subset_sums import Sums, shortest_sums, zero_sum
from olhdb.levels import Integers, doubled_levels

_SIGNS = np.array([[1, 1, 1, 1], [-1, 1, 1, -1], [-1, -1, 1, 1], [-1, 1, -1, 1]], dtype=np.int64)
_CORE_RUNS = {0: 0, 1: 1, 3: 11, 4: 12, 5: 13, 7: 15}  # by n mod 8
_MOST_SWAPS = 56  # of one letter's entries, in the search for an exact solution


def array_orders(n: int, m: int) -> list[int]:
    """The orders of the arrays: most have one order q, and the rest divide it.

    An array of lesser order repeats its columns, which brings its runs closer together, so q is
    chosen to leave the fewest runs to them.
    """
    length, span = (n - _CORE_RUNS[n % 8]) // 4, -(-m // 4)
    most_equations = 4 if span <= 8 else 5

    def orders(q: int) -> list[int]:
        found, left = [q] * (length // q), length % q
        while left:
            found.append(max(part for part in range(1, left + 1) if q % part == 0))
            left -= found[-1]
        # Modulo 8, this core adds 4 at shift q/2. Only an order that divides q/2 can offset it.
        if n % 8 == 4 and q % 2 == 0 and span > q // 2 and all(q // 2 % part for part in found):
            found[0:1] = q // 2, q // 2
        return sorted(found, reverse=True)

    def repetition(found: list[int]) -> int:
        return sum(span * span // part for part in found if part < span)

    usable = list(range(span, 2 * most_equations + 2))
    if span - 1 <= most_equations:  # then any order will do, so take one that leaves nothing
        usable.append(next(q for q in range(span, length + 1) if length % q == 0))
    return min(map(orders, usable), key=repetition)


class ArrayStack:
    """A stack of arrays over a core. The entries have a column for each letter."""

    def __init__(self, stream: HashStream, n: int, m: int) -> None:
        orders = np.array(array_orders(n, m), dtype=np.int64)
        self.free_runs = n
        self._order_of = np.repeat(orders, orders)[:, None]
        self._start_of = np.repeat(np.cumsum(orders) - orders, orders)[:, None]
        self._shifts = np.arange(1, min(-(-m // 4) - 1, orders[0] // 2) + 1)

        block, h = np.arange(m) % 4, np.arange(m) // 4
        g = np.arange(len(self._order_of))[:, None] - self._start_of
        cells = []
        for row in range(4):
            plain = (row == 0) | (block == 0)
            place = np.where(block == row, h - g, np.where(plain, -h - g, h + g))
            cells.append(4 * (self._start_of + place % self._order_of) + (block ^ row))
        self._entry_of = np.vstack(cells)  # an index into the flattened entries
        self._sign_of = np.repeat(_SIGNS[:, block], len(g), axis=0)
        self._cells_of = rising_order(self._entry_of.ravel()).reshape(len(g), 4, m)

        core = _scaled_core(n, min(int(orders[0]), 2 * -(-m // 4)))
        self._core = core[:, block]
        self._core_squares = int(core[:, 0] @ core[:, 0])
        # The letters get two neighbouring levels at a time, so that each has the least swaps.
        magnitudes = np.setdiff1d(doubled_levels(n)[n - n // 2 :], core)
        letters = np.arange(len(magnitudes)) // 2 % 4
        odd = len(magnitudes) % 8
        letters[len(letters) - odd :] = np.arange(odd)
        shares = np.array([magnitudes[letters == letter] for letter in range(4)]).T
        levels = np.vstack([-shares[::-1], shares])

        # An array that repeats columns gets evenly spaced levels and keeps them: its runs would
        # otherwise drift to the corners. Such arrays come last.
        count = int(orders[orders < -(-m // 4)].sum())
        steps = (
            (2 * stream.permutation(4 * count).reshape(count, 4) + 1)
            * 9
            * len(shares)
            // (80 * max(1, count))
        )
        pinned = np.zeros(levels.shape, dtype=bool)
        self._pinned = np.empty((count, 4), dtype=np.int64)
        for (row, letter), step in np.ndenumerate(steps):
            free = np.flatnonzero(~pinned[:, letter])
            wanted = len(shares) + step if stream.below(2) else len(shares) - 1 - step
            place = free[np.argmin(abs(free - wanted))]
            pinned[place, letter], self._pinned[row, letter] = True, levels[place, letter]
        self._levels = levels.T[~pinned.T].reshape(4, -1).T

    def design(self, entries: Integers) -> Integers:
        return np.vstack([self._sign_of * entries.ravel()[self._entry_of], self._core])

    def nearest(self, positions: Integers) -> Integers:
        return np.vstack([by_rank(positions[: len(self._levels)], self._levels), self._pinned])

    def entry_means(self, cells: Integers) -> Integers:
        signed = self._sign_of * cells[: len(self._sign_of)]
        return signed.ravel()[self._cells_of].sum(axis=2) // cells.shape[1]

    def random_entries(self, stream: HashStream) -> Integers:
        return self.nearest(stream.below(2**32, len(self._order_of), 4))

    def made_exact(
        self, stream: HashStream, entries: Integers, size: int, progress: Report
    ) -> Integers | None:
        """Entries near these that meet all equations, or None if lists of this size find none."""
        entries = self._nearly_exact(stream, entries)
        swaps, lists = [], []
        for letter in range(4):
            start = self._residual(entries) * (letter == 0)
            first, second, sums = self._short_changes(entries[:, letter], start, size)
            swaps.append((first, second))
            lists.append(sums)
            progress((letter + 1) / 6)
        rows = zero_sum(stream, [sums.vectors for sums in lists], 16)
        if rows is None:
            return None
        for column, (first, second), sums, row in zip(entries.T, swaps, lists, rows, strict=True):
            chosen = sums.options[row] == 1
            a, b = first[chosen], second[chosen]
            column[a], column[b] = column[b], column[a]
        return entries

    def _neighbours(self, direction: int) -> Integers:
        """For each entry and shift, the entry that lies so far on in its sequence."""
        place = np.arange(len(self._order_of))[:, None] - self._start_of
        return self._start_of + (place + direction * self._shifts) % self._order_of

    def _residual(self, entries: Integers) -> Integers:
        """The inner products of columns in one block, by shift."""
        products = entries[:, None, :] * entries[self._neighbours(1)]
        return products.sum(axis=(0, 2)) + self._core_squares

    def _slopes(self, sequence: Integers) -> Integers:
        """The derivatives of the residual by each of one letter's entries."""
        return sequence[self._neighbours(1)] + sequence[self._neighbours(-1)]

    def _nearly_exact(self, stream: HashStream, entries: Integers) -> Integers:
        """Swap near levels as if the residual were linear in them, as it nearly is.

        Optimising leaves neighbouring levels in such an order that all their swaps push the
        residual one way. So they are shuffled first, and longer swaps take up most of the residual.
        """
        entries = self.nearest(FINE * entries + stream.below(8 * FINE, *entries.shape))
        for turn, sequence in enumerate(list(entries.T) * 6):
            groups = rising_order(rising_order(sequence)) % (2 if turn < 16 else 1)
            slopes, residual = self._slopes(sequence), self._residual(entries)
            sequence[:] = swap_near_values(sequence, slopes, residual, groups=groups, steps=2)
        return entries

    def _short_changes(
        self, sequence: Integers, start: Integers, size: int
    ) -> tuple[Integers, Integers, Sums]:
        """Disjoint swaps of one letter's entries, and sets of them that leave `start` short."""
        order, slopes = rising_order(sequence), self._slopes(sequence)
        first, second = order[:-1], order[1:]
        changes = (sequence[second] - sequence[first])[:, None] * (slopes[first] - slopes[second])
        taken: set[int] = set()
        kept: list[int] = []
        for swap in rising_order((changes * changes).sum(axis=1)):
            pair = {first[swap], second[swap]}
            if len(kept) < _MOST_SWAPS and not pair & taken:
                taken |= pair
                kept.insert(0, swap)
        first, second, changes = first[kept], second[kept], changes[kept]
        sums = shortest_sums([np.array([0 * change, change]) for change in changes], start, size)

        # Two entries that move in one sequence add the product of their moves, at their shift.
        moved, swap_of = np.concatenate([first, second]), np.tile(np.arange(len(kept)), 2)
        by = np.concatenate(
            [sequence[second] - sequence[first], sequence[first] - sequence[second]]
        )
        made = np.ascontiguousarray(sums.options.T)
        for i, j, shift in np.argwhere(self._neighbours(1)[moved, None, :] == moved[:, None]):
            sums.vectors[np.flatnonzero(made[swap_of[i]] & made[swap_of[j]]), shift] += (
                by[i] * by[j]
            )
        return first, second, sums


def _scaled_core(n: int, q: int) -> Integers:
    """Four orthogonal columns for the runs that no array takes, on levels spread over the range.

    The core adds its sum of squares to every equation. The arrays can cancel that only while it is
    below 1/q of a whole column's, and at ease while it is below half of that.
    """
    runs = _CORE_RUNS[n % 8]
    if runs <= 1:
        return np.zeros((runs, 4), dtype=np.int64)
    core = _small_core(runs)
    outermost = int((core * core).sum(axis=1).max())
    scale = min(
        (n - 1) // (runs - 1), isqrt(n**3 // (3 * q * runs**3)), isqrt(4 * n * n // (3 * outermost))
    )
    return core * (scale - (n % 2 == 0 and scale % 2 == 0))


@cache
def _small_core(runs: int) -> Integers:
    """Of many orthogonal designs of four columns, the one whose runs lie farthest apart."""
    stream, levels = HashStream("core", runs), doubled_levels(runs)
    best, farthest = None, 0
    while best is None:
        columns = by_rank(stream.below(2**32, runs, 4000), levels).T
        firsts = columns[:60]
        found = [c[:, rising_order(f)] for f in firsts for c in [columns[product(columns, f) == 0]]]
        columns = np.vstack(found)[:1200]
        orthogonal = np.triu(product(columns, columns.T) == 0)
        pairs = np.argwhere(orthogonal)
        edge, third = np.nonzero(orthogonal[pairs[:, 0]] & orthogonal[pairs[:, 1]])
        for a, b, c in zip(*pairs[edge].T, third, strict=True):
            core = np.array([levels, columns[a], columns[b], columns[c]]).T
            squares = ((core[:, None] - core) ** 2).sum(axis=2)
            apart = 1000 * squares[squares > 0].min() // (core * core).sum(axis=1).max()
            if apart > farthest:
                best, farthest = core, apart
    return best
