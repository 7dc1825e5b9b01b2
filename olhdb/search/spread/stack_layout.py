"""A stack of Goethals-Seidel arrays: its layout, its levels, and what makes it orthogonal.

An array of order q is made of four sequences of length q, and has four blocks of q columns. A
stack sets several arrays one above another and takes the same columns from each, a quarter from
each block. Under them stands a core of at most 11 rows, which fills the design up to n runs.

Columns from different blocks are orthogonal whatever the sequences hold. Two columns that are s
apart in one block have as inner product the periodic autocorrelation at shift s, summed over all
sequences, plus the core's sum of squares. These few sums are the conditions to meet.

The vector x holds the entries of all sequences: the first sequence of every array, then the second
of every array, and so on. We call these four parts of x its quarters. A column holds each quarter
with one sign, so a quarter must hold its levels in pairs +v, -v, or the core must make up for it.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from olhdb.constructions.sequence_arrays import GOETHALS_SEIDEL, block_array
from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, below, new_stream, shuffled
from olhdb.search.wide.cores import columns_on_singles, make_orthogonal, pattern_rows
from olhdb.search.wide.sum_condition import magnitudes, without

_CORE_ROWS = {0: 0, 1: 1, 3: 7, 4: 8, 5: 9, 7: 11}  # the fewest, by n mod 8
_MOST_CONDITIONS = 5
_SMALL_CORES = 24
_CORE_DRAWS = 3  # the core's rows never move, so the farthest apart of these are taken


@dataclass(frozen=True)
class Stack:
    """The layout of an n x m design as a stack of arrays over a core."""

    n: int
    m: int
    orders: tuple[int, ...]  # of the arrays; the last is the main order, which most have
    folded: bool  # whether the negatives of all rows follow, which makes the design second order

    @property
    def span(self) -> int:
        """The columns taken from each of the four blocks."""
        return -(-self.m // 4)

    @property
    def entry_orders(self) -> Integers:
        """For each entry of x, the order of the array that it belongs to."""
        return np.tile(np.repeat(self.orders, self.orders), 4)

    def places(self) -> Integers:
        """Which entry stands in each cell of the arrays: i + 1 for x[i], and -i - 1 for -x[i]."""
        entries = np.arange(1, 4 * sum(self.orders) + 1).reshape(4, -1)
        column = np.arange(self.m)
        arrays = [
            block_array(GOETHALS_SEIDEL, sequences, (q,))[:, column % 4 * q + column // 4]
            for q, sequences in zip(
                self.orders, np.split(entries, np.cumsum(self.orders)[:-1], axis=1), strict=True
            )
        ]
        return np.vstack(arrays)

    def levels(self, x: Integers, core: Integers) -> Integers:
        """The design on the levels 1..n whose entries are x."""
        places = self.places()
        rows = np.sign(places) * x[abs(places) - 1]
        design = np.vstack([rows, *([-rows] * self.folded), core[:, np.arange(self.m) % 4]])
        return (design * (1 + self.n % 2) + self.n + 1) // 2

    def conditions(self, core: Integers) -> list[tuple[int, Integers]]:
        """The conditions for orthogonality, as quadratic forms in (x, 1) that must vanish.

        They come in a group for each order of array, to be solved one after another. The arrays of
        a lesser order must have the same autocorrelation at every shift. Those of the main order
        come last, and cancel the total. So no group has more conditions than one order has shifts.
        """
        orders, size = self.entry_orders, 4 * sum(self.orders)
        position = np.tile(np.concatenate([np.arange(q) for q in self.orders]), 4)
        entries = np.arange(size)

        def autocorrelation(shift: int, among: NDArray[np.bool_]) -> Integers:
            form = np.zeros((size + 1, size + 1), dtype=np.int64)
            form[entries, entries - position + (position + shift) % orders] = among
            return form

        stages = []
        for q in dict.fromkeys(self.orders):
            shifts = range(1, _shifts(q, self.span) + 1)
            if q == self.orders[-1]:
                forms = [autocorrelation(s, orders > 0) for s in shifts]
                for form in forms:
                    form[-1, -1] = np.sum(core[:, 0] ** 2)
            else:
                own = orders == q
                forms = [autocorrelation(s, own) - autocorrelation(1, own) for s in shifts[1:]]
            if forms:
                stages.append((q, np.array(forms)))
        return stages


def _shifts(q: int, span: int) -> int:
    """How many different shifts separate `span` consecutive columns of a circulant of order q."""
    return min(span - 1, q // 2)


def stacks(n: int, m: int, *, folded: bool = False) -> list[Stack]:
    """The ways to stack an n x m design, the easiest to make exact first."""
    if n < 16 or m <= 4 or n % 8 not in ((0, 1) if folded else _CORE_ROWS):
        return []
    length, span = (n // 8 if folded else (n - _CORE_ROWS[n % 8]) // 4), -(-m // 4)
    usable = [q for q in range(span, length + 1) if _shifts(q, span) <= _MOST_CONDITIONS]
    lesser = [q for q in usable if q <= span + 6]
    extras = [more for count in range(4) for more in combinations_with_replacement(lesser, count)]
    found = []
    for q in usable:
        for extra in extras:
            arrays, left = divmod(length - sum(extra), q)
            # The sums of a lone array are fixed, so all its shifts cannot be tuned by swaps.
            stuck = arrays == 1 and span > q // 2 and (extra or q > 5 or not folded)
            if arrays >= 1 and not left and q not in extra and not stuck:
                found.append(Stack(n, m, (*extra, *[q] * arrays), folded))
                break
    return sorted(found, key=_hardness)


def _hardness(stack: Stack) -> tuple[int, int]:
    """A sort key: the conditions on the main order, then the rows given to other orders."""
    main = stack.orders[-1]
    return max(4, _shifts(main, stack.span)), sum(q for q in stack.orders if q != main)


def draw_levels(stream: Stream, stack: Stack) -> tuple[Integers, Integers]:
    """Random entries that make the stack Latin, and its core."""
    pool = magnitudes(stack.n)
    cores = [_draw_core(stream, stack.n) for _ in range(_CORE_DRAWS)]
    unpaired, core = max(cores, key=lambda drawn: _least_distance(drawn[1]))
    bands = np.split(shuffled(stream, without(pool, core)), 4)
    if stack.folded:
        return np.concatenate(bands), core
    quarters = [np.concatenate([band, -band, unpaired[j : j + 1]]) for j, band in enumerate(bands)]
    return np.concatenate([shuffled(stream, quarter) for quarter in quarters]), core


def _draw_core(stream: Stream, n: int) -> tuple[Integers, Integers]:
    """Draw a core on levels from the whole range.

    With it comes one level for each quarter whose negative is in the core, not in the quarter.
    Cores of 0 or 1 rows need none.
    """
    rows = _CORE_ROWS[n % 8]
    if rows <= 1:
        return np.empty(0, dtype=np.int64), np.zeros((rows, 4), dtype=np.int64)
    # So few rows are orthogonal only on small levels, which are then scaled up.
    pool, step = magnitudes(n), 2 - n % 2
    tops = {s: min(int(np.sum(pool * s <= pool[-1])), 14) for s in range(1, n, step)}
    scales = [s for s, top in tops.items() if top >= 7 and (top < 14 or tops.get(s + step, 0) < 14)]
    scale = scales[below(stream, len(scales))]
    unpaired, core = _small_core(rows, tops[scale], below(stream, _SMALL_CORES))
    return scale * unpaired, scale * core


@cache
def _small_core(rows: int, top: int, number: int) -> tuple[Integers, Integers]:
    """Four unpaired levels and a core that completes them, from the `top` least magnitudes."""
    stream, odd = new_stream("core", rows, top, number), rows % 2
    while True:
        chosen = shuffled(stream, magnitudes(2 * top + odd))[: rows // 2 + 2]
        unpaired, paired = np.split(chosen, [4])
        unpaired[0] *= 1 - 2 * below(stream, 2)
        columns = columns_on_singles(pattern_rows(GOETHALS_SEIDEL, unpaired), paired, zero=odd == 1)
        if make_orthogonal(stream, columns, 1):
            return unpaired, columns.T


def _least_distance(core: Integers) -> int:
    """The least squared distance between two rows of a core."""
    squared = np.sum((core[:, None] - core) ** 2, axis=2)
    return int(squared[squared > 0].min(initial=2**62))
