"""Starting designs for Kharaghani's array, which doubles the columns for the same equations.

The sequences must be amicable in pairs. Most are skew, x[q - 1 - g] = -x[g], which also makes
every column Latin. But a skew sequence sums to zero, and then the sum condition needs q to divide a
column's sum of squares. Two other kinds mend that: a skew sequence plus a constant, and a linked
pair, of which one is a linear function of the other. Each sequence of these has two singles.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from olhdb.constructions.sequence_arrays import KHARAGHANI
from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, below, shuffled
from olhdb.search.wide.cores import draw_alternating, folded_rows, pattern_rows
from olhdb.search.wide.starting_design import StartingDesign
from olhdb.search.wide.sum_condition import magnitudes, meet_sum, sum_of_squares, without

_INNER_SIZES = (0, 1, 11, 15, 19, 21, 23, 24, 25, 29)  # each has an OLH of 8 columns


class _Link(NamedTuple):
    """The pair of sequences x and factor * x + constant."""

    x: list[int]
    factor: int
    constant: int

    @property
    def sequences(self) -> Integers:
        return np.array([self.x, [self.factor * v + self.constant for v in self.x]])

    @property
    def squared_sums(self) -> int:
        total = sum(self.x)
        return total**2 + (self.factor * total + self.constant * len(self.x)) ** 2


def inner_size(n: int, q: int) -> int | None:
    """The rows on the innermost levels; the core's others come in blocks of 16, one at least.

    None for n = 4 mod 8: amicable pairs of odd levels have P(2) = 0 mod 8, and the core 4 mod 8.
    """
    rest = n - 8 * q - 16
    sizes = (rows for rows in _INNER_SIZES if rows <= rest and (rest - rows) % 16 == 0)
    return None if q % 2 else next(sizes, None)


def draw_eight(
    stream: Stream, n: int, q: int, inner_rows: Callable[[int], Integers]
) -> StartingDesign | None:
    """One array over Z_q, q even. `inner_rows(r)` gives an OLH(r, 8)."""
    inner = inner_size(n, q)
    if inner is None:
        return None
    pool = magnitudes(n)[inner // 2 :]
    special: dict[int, Integers] = {}  # the levels of each sequence that is not plainly skew
    links, runs = [], []
    link_count = (0, 1, 1, 1, 2)[below(stream, 5)]
    for pair in range(below(stream, 3 if link_count else 5)):
        run = _draw_run(stream, pool, q // 2 + 1)
        if run is None:
            return None
        runs.append(run)
        special[7 - 2 * pair] = np.concatenate([run[1:], -run[:-1]])
        pool = without(pool, run)
    rest = sum_of_squares(n) - sum(x.sum() ** 2 for x in special.values())
    for pair in range(link_count):
        options = (_multiples if below(stream, 2) else _shifted_links)(stream, pool, q)
        if pair == link_count - 1:
            options = [link for link in options if (rest - link.squared_sums) % q == 0]
        if not options:
            return None
        link = options[below(stream, 1 + below(stream, len(options)))]
        links.append(link)
        special[2 * pair], special[2 * pair + 1] = link.sequences
        pool, rest = without(pool, link.sequences), rest - link.squared_sums
    core_squares, left = divmod(rest, q)
    blocks = (n - 8 * q - 16 - inner) // 16
    alternating = None if left else draw_alternating(stream, pool, n, q, blocks, 8)
    if alternating is None:
        return None
    pool = without(pool, alternating)
    pairs = 8 * blocks - len(alternating)
    core = _draw_core(stream, pool, special, pairs, core_squares - sum_of_squares(inner))
    if core is None:
        return None

    rows = np.vstack([core, inner_rows(inner)])
    start = StartingDesign("kharaghani", q, rows, folded_rows(KHARAGHANI, alternating), scale=2)
    for link in links:
        embedding = np.multiply.outer([2, 2 * link.factor], np.eye(q, q + 1, dtype=np.int64))
        embedding[1, :, -1] = 2 * link.constant
        start.add(shuffled(stream, link.x), embedding)
    _add_skew_pairs(stream, start, without(pool, core), runs)
    return start


def _draw_core(
    stream: Stream, pool: Integers, special: dict[int, Integers], pairs: int, squares: int
) -> Integers | None:
    """Sixteen rows that complete the singles, and folded blocks, with this sum of squares."""
    singles = np.zeros((2, 8), dtype=np.int64)
    for index, levels in special.items():
        singles[:, index] = np.setdiff1d(levels, -levels)
    plain = singles[0] == 0
    free, odd = divmod(squares - int(np.sum(singles**2)), 2)
    count = int(plain.sum()) + pairs
    all_odd = (pool % 2).all()  # then each square is 1 mod 8
    if odd or free < np.sum(pool[:count] ** 2) or (all_odd and (free - count) % 8):
        return None
    chosen = meet_sum(stream, pool, np.eye(count, dtype=np.int64), free)
    if chosen is None:
        return None
    fillers, paired = np.split(chosen, [plain.sum()])
    singles[:, plain] = fillers, -fillers
    return np.vstack([-pattern_rows(KHARAGHANI, singles), folded_rows(KHARAGHANI, paired)])


def _draw_run(stream: Stream, pool: Integers, length: int) -> Integers | None:
    """Evenly spaced magnitudes: low ones make the join easier, high ones leave room for a core."""
    if len(pool) < length:
        return None
    first = below(stream, len(pool) - length + 1)
    first = below(stream, first + 1) if below(stream, 2) else first
    run = pool[first : first + length]
    return None if np.diff(run, 2).any() else run


def _shifted_links(stream: Stream, pool: Integers, q: int) -> list[_Link]:
    """x holds every other magnitude of a run, and x + step those between. One single is free."""
    run = _draw_run(stream, pool, q)
    if run is None:
        return []
    step, rest = int(run[1] - run[0]), set(without(pool, run).tolist())
    x = [*run[2::2].tolist(), *(-run[2::2]).tolist(), int(run[0])]
    lower = sorted(v for v in rest if v + step in rest)
    return [_Link([*x, single], 1, step) for v in lower for single in (v, -v - step)]


def _multiples(stream: Stream, pool: Integers, q: int) -> list[_Link]:
    """Pairs +v, -v and two singles, such that the pool holds twice, or thrice, each of them too."""
    factor = 2 + below(stream, 2) if (pool % 2 == 0).any() else 3
    free, found = set(pool.tolist()), []
    for v in pool.tolist():
        if {v, factor * v} <= free:
            free -= {v, factor * v}
            found.append(v)
    if len(found) <= q // 2:
        return []
    first, spare, *paired = shuffled(stream, found[: q // 2 + 1]).tolist()
    x = [*paired, *(-v for v in paired), first]
    return [
        _Link([*x, sign * v], factor, 0) for v in (spare, *found[q // 2 + 1 :]) for sign in (1, -1)
    ]


def _add_skew_pairs(
    stream: Stream, start: StartingDesign, pool: Integers, runs: list[Integers]
) -> None:
    """Fill the remaining pairs, a part each; the last pairs end with the shifted sequences.

    A shifted sequence pairs each magnitude of its run with minus the one before.
    """
    half = start.q // 2
    mirror = np.vstack([np.eye(half, dtype=np.int64), -np.eye(half, dtype=np.int64)[::-1]])
    for later in reversed(range(4 - len(start.parts))):
        embedding = np.zeros((2, start.q, start.q + 1), dtype=np.int64)
        embedding[0, :, :half] = embedding[1, :, half:-1] = mirror
        if later < len(runs):
            run, (band, pool) = runs[later], np.split(pool, [half])
            embedding[1, :, -1] = run[1] - run[0]
            values = np.concatenate([2 * band, run[1:] + run[:-1]])
            teams = np.repeat([0, 1], half)
        else:
            band, pool = np.split(pool, [start.q])
            values, teams = 2 * shuffled(stream, band), None
        start.add(values, embedding, signed=True, teams=teams)
