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

import numpy as np

from olhdb.generation.arithmetic import by_rank, rising_order
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.stack_cores import CORE_RUNS, least_squared_distance, scaled_core
from olhdb.levels import Integers, doubled_levels

# The blocks' signs. The letter in block row r and block column c is number r xor c.
_SIGNS = np.array([[1, 1, 1, 1], [-1, 1, 1, -1], [-1, -1, 1, 1], [-1, 1, -1, 1]], dtype=np.int64)
_PIN_DRAWS = 24


class ArrayStack:
    """A stack of arrays over a core.

    The entries have a column for each letter, which holds the arrays' sequences one after another.
    Column j of the design is column j // 4 of block j % 4.
    """

    def __init__(self, stream: HashStream, n: int, m: int) -> None:
        self.free_runs = n
        span = -(-m // 4)
        orders = np.array(_array_orders(n, span), dtype=np.int64)
        q = int(orders[0])
        self._shifts = np.arange(1, min(span - 1, q // 2) + 1)
        self._order_of = np.repeat(orders, orders)[:, None]  # of the sequence that holds each entry
        self._start_of = np.repeat(np.cumsum(orders) - orders, orders)[:, None]
        self._place_of = np.arange(len(self._order_of))[:, None] - self._start_of

        self._entry_in = np.vstack([self._block_row(row, m) for row in range(4)])
        self._sign_in = np.repeat(_SIGNS[:, np.arange(m) % 4], len(self._order_of), axis=0)
        self._cells_of = rising_order(self._entry_in.ravel()).reshape(-1, 4, m)

        core = scaled_core(n, min(q, 2 * span))
        self._core = core[:, np.arange(m) % 4]
        self._levels, self._pinned = self._best_pinning(stream, _letters_levels(n, core), span)

    def design(self, entries: Integers) -> Integers:
        return np.vstack([self._sign_in * entries.ravel()[self._entry_in], self._core])

    def nearest(self, positions: Integers) -> Integers:
        return np.vstack([by_rank(positions[: len(self._levels)], self._levels), self._pinned])

    def entry_means(self, cells: Integers) -> Integers:
        signed = self._sign_in * cells[: len(self._sign_in)]
        return signed.ravel()[self._cells_of].sum(axis=2) // cells.shape[1]

    def random_entries(self, stream: HashStream) -> Integers:
        return self.nearest(stream.below(2**32, len(self._order_of), 4))

    def neighbours(self, direction: int) -> Integers:
        """For each row of the entries and each shift, the row that lies so far on or back."""
        return self._along_sequence(self._place_of + direction * self._shifts)

    def residual(self, entries: Integers) -> Integers:
        """The inner products of columns in one block, by shift. All must be zero."""
        products = entries[:, None, :] * entries[self.neighbours(1)]
        return products.sum(axis=(0, 2)) + self._core[:, 0] @ self._core[:, 0]

    def _best_pinning(
        self, stream: HashStream, levels: Integers, span: int
    ) -> tuple[Integers, Integers]:
        """Of several draws of `_pin`, that whose runs lie farthest from each other and the core."""
        repeats = self._order_of.ravel() < span
        if not repeats.any():
            return levels, levels[:0]
        unmoving = np.concatenate([np.tile(repeats, 4), np.ones(len(self._core), dtype=bool)])
        draws = [_pin(stream, levels, int(repeats.sum())) for _ in range(_PIN_DRAWS)]
        return max(
            draws, key=lambda draw: least_squared_distance(self.design(np.vstack(draw))[unmoving])
        )

    def _along_sequence(self, places: Integers) -> Integers:
        """For each row of the entries, the rows at these places in its own sequence."""
        return self._start_of + places % self._order_of

    def _block_row(self, row: int, m: int) -> Integers:
        """The entry in each cell of one block row of every array, as an index into them all.

        Cell (g, h) of A holds a[h - g], that of BR holds b[-h - g], and that of B'R b[h + g].
        """
        g, h, block = self._place_of, np.arange(m) // 4, np.arange(m) % 4
        transposed = (row > 0) & (block > 0)
        places = np.where(block == row, h - g, np.where(transposed, h + g, -h - g))
        return 4 * self._along_sequence(places) + (block ^ row)


def _array_orders(n: int, span: int) -> list[int]:
    """The orders of the arrays: most have one order q, and the rest divide it.

    An array of lesser order repeats its columns, which brings its runs closer together, so q is
    chosen to leave the fewest runs to them. The span is the number of columns used of each block.
    """
    length = (n - CORE_RUNS[n % 8]) // 4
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


def _letters_levels(n: int, core: Integers) -> Integers:
    """Each letter's share of the levels that the core leaves, in a rising column.

    They are dealt two neighbours at a time, so that every letter has swaps of the least length.
    """
    magnitudes = np.setdiff1d(doubled_levels(n)[n - n // 2 :], core)
    letters = np.arange(len(magnitudes)) // 2 % 4
    if len(magnitudes) % 8:
        letters[-4:] = np.arange(4)
    shares = np.array([magnitudes[letters == letter] for letter in range(4)]).T
    return np.vstack([-shares[::-1], shares])


def _pin(stream: HashStream, levels: Integers, count: int) -> tuple[Integers, Integers]:
    """Split the letters' levels into those that stay free, and the last `count` rows of entries.

    These are the arrays that repeat columns, whose runs would drift to the corners if they could.
    Their magnitudes are evenly spaced over nine tenths of the range, in random order and sign.
    """
    half = len(levels) // 2
    taken = np.zeros(levels.shape, dtype=bool)
    pinned = np.empty((count, 4), dtype=np.int64)
    for (row, letter), turn in np.ndenumerate(stream.permutation(4 * count).reshape(count, 4)):
        rank = 9 * half * (2 * turn + 1) // (80 * count)
        wanted = half + rank if stream.below(2) else half - 1 - rank
        free = np.flatnonzero(~taken[:, letter])
        place = free[np.argmin(abs(free - wanted))]
        taken[place, letter], pinned[row, letter] = True, levels[place, letter]
    return levels.T[~taken.T].reshape(4, -1).T, pinned
