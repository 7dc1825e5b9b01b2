"""Starting designs for Kharaghani's array, which doubles the columns for the same equations.

The sequences must be amicable in pairs. Most are skew, x[q - 1 - g] = -x[g], which also makes
every column Latin. But a skew sequence sums to zero, and then the sum condition needs q to divide a
column's sum of squares. In the first array, two other kinds mend that: a skew sequence plus a
constant, and a linked pair, of which one is a linear function of the other. Each sequence of these
has two singles, whose negatives stand in the core.

No such design has n = 4 mod 8 runs. On odd levels, these pairs have an autocorrelation of 0 mod 8
at shift 2, and the core would have 4 mod 8.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, below, shuffled, uniform
from olhdb.search.wide.array_layouts import Layout
from olhdb.search.wide.cores import scaled_up, spread_core
from olhdb.search.wide.starting_design import Sequences, StartingDesign
from olhdb.search.wide.sum_condition import (
    deal,
    is_among,
    magnitudes,
    meet_sum,
    sum_of_squares,
    without,
)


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


def draw_eight(
    stream: Stream, layout: Layout, pieces: int, eight_columns: Callable[[int], Integers]
) -> StartingDesign | None:
    """Arrays of even orders. `eight_columns(r)` gives an OLH(r, 8) for the core."""
    n, q, inner_rows = layout.n, layout.q, layout.inner_rows
    if inner_rows is None:
        return None
    inner = scaled_up(stream, eight_columns(inner_rows), n, min(1, layout.mean_square(1)))
    step = (2 - n % 2) * (1 + below(stream, max(1, pieces // 3)))  # within an evenly spaced run
    special = _draw_special(stream, without(magnitudes(n), inner), n, q, step)
    if special is None:
        return None
    links, runs = special
    levels = _special_levels(links, runs)
    pool = without(magnitudes(n), np.concatenate([inner.ravel(), *levels.values()]))
    core_squares = (sum_of_squares(n) - sum(int(x.sum()) ** 2 for x in levels.values())) // q
    pairs = (layout.core_rows - inner_rows - 16) // 2
    values = _draw_core(stream, pool, levels, pairs, core_squares - int(np.sum(inner[:, 0] ** 2)))
    if values is None:
        return None
    start = StartingDesign(layout, spread_core(stream, values, inner))
    start.sequences = [_linked_pair(stream, link) for link in links]
    _add_skew_pairs(stream, start, without(pool, values), runs, pieces)
    return start


def _draw_special(
    stream: Stream, pool: Integers, n: int, q: int, step: int
) -> tuple[list[_Link], list[Integers]] | None:
    """Linked pairs, and the magnitudes of shifted sequences, that leave the core a whole share.

    The core's sum of squares is 1/q of what the squared sums of the sequences leave of a column's.
    """
    links, runs = [], []
    # On odd levels each square is 1 mod 8, which fixes the core's share modulo 8.
    rest, modulus = (sum_of_squares(n), q) if n % 2 else (sum_of_squares(n) - q * n, 8 * q)
    link_count = (0, 0, 1, 1, 1, 1, 2)[below(stream, 7)]
    for _ in range((0, 0, 0, 1, 1, 2)[below(stream, 6)]):
        run = _draw_run(stream, pool, q // 2 + 1, step)
        if run is None:
            return None
        runs.append(run)
        pool, rest = without(pool, run), rest - int(run[-1] - run[0]) ** 2
    for pair in range(link_count):
        shifted = below(stream, 2)
        options = _shifted_links(stream, pool, q, step) if shifted else _multiples(stream, pool, q)
        if pair == link_count - 1:
            options = [link for link in options if (rest - link.squared_sums) % modulus == 0]
        if not options:
            return None
        links.append(options[below(stream, 1 + below(stream, len(options)))])
        pool, rest = without(pool, links[-1].sequences), rest - links[-1].squared_sums
    return None if rest % modulus else (links, runs)


def _special_levels(links: list[_Link], runs: list[Integers]) -> dict[int, Integers]:
    """The levels of each sequence of the first array that is not plainly skew, by its number.

    The linked pairs come first, and the last pairs end with a shifted sequence each.
    """
    levels = dict(enumerate(sequence for link in links for sequence in link.sequences))
    for pair, run in enumerate(runs):
        levels[7 - 2 * pair] = np.concatenate([run[1:], -run[:-1]])
    return levels


def _draw_core(
    stream: Stream, pool: Integers, special: dict[int, Integers], pairs: int, squares: int
) -> Integers | None:
    """The values of the core's arrays of order 1, an array a row, with this sum of squares.

    The first two complete the singles. The others hold `pairs` magnitudes with both signs.
    """
    completing = np.zeros((2, 8), dtype=np.int64)
    for index, levels in special.items():
        completing[:, index] = sorted(set((-levels).tolist()) - set(levels.tolist()))
    plain = completing[0] == 0
    free, odd = divmod(squares - int(np.sum(completing**2)), 2)
    count = int(plain.sum()) + pairs
    all_odd = (pool % 2).all()  # then each square is 1 mod 8
    if odd or free < np.sum(pool[:count] ** 2) or (all_odd and (free - count) % 8):
        return None
    chosen = meet_sum(stream, pool, np.eye(count, dtype=np.int64), free)
    if chosen is None:
        return None
    fillers, paired = np.split(chosen, [plain.sum()])
    completing[:, plain] = fillers, -fillers
    return np.vstack([completing, paired.reshape(-1, 8), -paired.reshape(-1, 8)])


def _draw_run(stream: Stream, pool: Integers, length: int, step: int) -> Integers | None:
    """Evenly spaced magnitudes from the middle of the pool, where they distort a column least."""
    runs = pool[:, None] + step * np.arange(length)
    middle = abs(runs.mean(axis=1) / pool[-1] - 0.5) < 0.1 + 0.4 * uniform(stream)
    runs = runs[middle & is_among(runs, pool).all(axis=1)]
    return runs[below(stream, len(runs))] if len(runs) else None


def _shifted_links(stream: Stream, pool: Integers, q: int, step: int) -> list[_Link]:
    """x holds every other magnitude of a run, and x + step those between. One single is free."""
    run = _draw_run(stream, pool, q, step)
    if run is None:
        return []
    rest = set(without(pool, run).tolist())
    x = [*run[2::2].tolist(), *(-run[2::2]).tolist(), int(run[0])]
    lower = sorted(v for v in rest if v + step in rest)
    return [_Link([*x, single], 1, step) for v in lower for single in (v, -v - step)]


def _multiples(stream: Stream, pool: Integers, q: int) -> list[_Link]:
    """Pairs +v, -v and two singles, such that the pool holds twice, or thrice, each of them too."""
    factor = 2 + below(stream, 2) if (pool % 2 == 0).any() else 3
    free, found = set(pool.tolist()), []
    for v in pool[::-1].tolist():
        if {v, factor * v} <= free:
            free -= {v, factor * v}
            found.append(v)
    count = q // 2 - 1
    if len(found) < count + 2:
        return []
    first = below(stream, (len(found) - count) // 2 + 1)  # among the larger ones
    paired, others = found[first : first + count], (found[:first] + found[first + count :])[::-1]
    single = others.pop(below(stream, 1 + below(stream, len(others))))
    x = [*paired, *(-v for v in paired), single]
    return [_Link([*x, sign * v], factor, 0) for v in others for sign in (1, -1)]


def _linked_pair(stream: Stream, link: _Link) -> Sequences:
    q = len(link.x)
    embedding = np.multiply.outer([2, 2 * link.factor], np.eye(q, q + 1, dtype=np.int64))
    embedding[1, :, -1] = 2 * link.constant
    return Sequences(shuffled(stream, link.x), embedding)


def _add_skew_pairs(
    stream: Stream, start: StartingDesign, pool: Integers, runs: list[Integers], pieces: int
) -> None:
    """Fill the remaining pairs of every array from the pool and the runs.

    A shifted sequence pairs each magnitude of its run with minus the one before.
    """
    layout = start.layout
    pairs = range(len(start.sequences), 4 * len(layout.orders))
    orders = [layout.orders[pair // 4] for pair in pairs]
    shifted = {3 - index: run for index, run in enumerate(runs)}
    counts = [d // 2 if pair in shifted else d for pair, d in zip(pairs, orders, strict=True)]
    hands = deal(stream, pool, counts, [layout.mean_square(order) for order in orders], pieces)
    for pair, order, hand in zip(pairs, orders, hands, strict=True):
        half = order // 2
        mirror = np.vstack([np.eye(half, dtype=np.int64), -np.eye(half, dtype=np.int64)[::-1]])
        embedding = np.zeros((2, order, order + 1), dtype=np.int64)
        embedding[0, :, :half] = embedding[1, :, half:-1] = mirror
        values, teams = 2 * shuffled(stream, hand), None
        if (run := shifted.get(pair)) is not None:
            embedding[1, :, -1] = run[1] - run[0]
            values, teams = np.concatenate([values, run[1:] + run[:-1]]), np.repeat([0, 1], half)
        start.sequences.append(Sequences(values, embedding, signed=True, teams=teams))
