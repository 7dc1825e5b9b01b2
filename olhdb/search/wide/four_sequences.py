"""Starting designs for the Goethals-Seidel array: single arrays, or twisted pairs of them."""

import numpy as np

from olhdb.constructions.sequence_arrays import GOETHALS_SEIDEL
from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, below, shuffled, uniform
from olhdb.search.wide.array_layouts import Layout
from olhdb.search.wide.cores import (
    columns_on_singles,
    four_columns,
    make_orthogonal,
    passes_for,
    pattern_rows,
    scaled_up,
    spread_core,
)
from olhdb.search.wide.starting_design import StartingDesign, one_sequence
from olhdb.search.wide.sum_condition import (
    choose_signs,
    deal,
    magnitudes,
    meet_sum,
    sum_of_squares,
    without,
)

_LEVEL_DRAWS = {7: 40, 8: 100, 9: 10}  # so few rows are orthogonal on rare levels only
_CORE_FILL = 0.9  # of the most that the sum condition lets a core hold


def draw_single(stream: Stream, layout: Layout, pieces: int) -> StartingDesign | None:
    """Single arrays. Each sequence holds pairs +v, -v and a few singles.

    The negative of a single stands in the same sequence of another array, perhaps one of order 1
    in the core. The singles alone decide the sums, so they are chosen first.
    """
    n, q, inner_rows = layout.n, layout.q, layout.inner_rows
    # A lone array needs rows in the core for its singles, or its sums are all 0.
    if inner_rows is None or (len(layout.orders) == 1 and layout.core_rows == inner_rows > 1):
        return _draw_on_small_core(stream, layout, pieces)
    inner = scaled_up(stream, four_columns(stream, inner_rows), n, _core_mean_square(layout))
    orders = np.array([*layout.orders, *[1] * ((layout.core_rows - inner_rows) // 4)])
    signs = _draw_singles_table(stream, orders)
    if signs is None:
        return None
    pool = without(magnitudes(n), inner)
    target = sum_of_squares(n) - q * int(np.sum(inner[:, 0] ** 2))
    chosen = meet_sum(stream, pool, _sum_form(q // orders, signs), target)
    if chosen is None:
        return None
    singles = chosen.reshape(-1, 4)
    core = spread_core(stream, signs[len(layout.orders) :] @ singles, inner)
    return _with_pairs(stream, StartingDesign(layout, core), signs, singles, pieces)


def _core_mean_square(layout: Layout) -> float:
    return min(1.0, _CORE_FILL * layout.mean_square(1))


def _draw_singles_table(stream: Stream, orders: Integers) -> Integers | None:
    """Which arrays share each single: a column has +1 for one array, and -1 for another.

    The first array shares singles with each shorter one, and with up to three of order 1. The other
    arrays of order 1 share theirs two by two.
    """
    longer = int(np.sum(orders > 1))
    rest = len(orders) - longer
    tied = rest % 2 + 2 * (rest >= 2 and below(stream, 4) < (1 if rest % 2 else 3))
    sharing = [(0, array) for array in range(longer, longer + tied)]
    sharing += [(array, array + 1) for array in range(longer + tied, len(orders), 2)]
    for array, order in enumerate(orders[1:longer], 1):
        sharing += [(0, array)] * int(
            order % 2 + 2 * (order != 3 and below(stream, 4) < min(3, order - 1))
        )
    signs = np.zeros((len(orders), len(sharing)), dtype=np.int64)
    for single, arrays in enumerate(sharing):
        signs[arrays, single] = 1, -1
    return signs if signs[0].sum() <= orders[0] else None


def _sum_form(weights: Integers, signs: Integers) -> Integers:
    """The weighted sum of the squared sums of the sequences, as a quadratic form in the singles."""
    return np.kron(signs.T * weights @ signs, np.eye(4, dtype=np.int64)).astype(np.int64)


def _draw_on_small_core(stream: Stream, layout: Layout, pieces: int) -> StartingDesign | None:
    """One array, over a core whose rows are searched together with those that complete singles."""
    n, q, core_rows = layout.n, layout.q, layout.core_rows
    count = 2 - q % 2  # of singles in each sequence
    rest = core_rows - 4 * count
    searched = 4 * min(count, (13 - rest) // 4)
    rows = searched + rest
    if rest < 0 or not 7 <= rows <= 13:
        return None
    signs = np.vstack([np.ones(count, dtype=np.int64), -np.eye(count, dtype=np.int64)])
    form = np.diag(np.full(4 * count + rest // 2, 2 * q))
    form[: 4 * count, : 4 * count] = _sum_form(np.array([1, *[q] * count]), signs)
    for _ in range(_LEVEL_DRAWS.get(rows, 2)):
        chosen = meet_sum(stream, magnitudes(n), form, sum_of_squares(n))
        if chosen is None:
            return None
        singles, paired = np.split(chosen, [4 * count])
        held = pattern_rows(GOETHALS_SEIDEL, singles)
        columns = columns_on_singles(held[:searched], paired, zero=rest % 2 == 1)
        if make_orthogonal(stream, columns, passes_for(rows)):
            start = StartingDesign(layout, np.vstack([columns.T, -held[searched:]]))
            return _with_pairs(stream, start, signs, singles.reshape(-1, 4), pieces)
    return None


def _with_pairs(
    stream: Stream, start: StartingDesign, signs: Integers, singles: Integers, pieces: int
) -> StartingDesign:
    """Fill each sequence with its singles, and with pairs +v, -v of the magnitudes still free."""
    layout = start.layout
    orders = np.repeat(layout.orders, 4).tolist()
    own = [
        sequence[sequence != 0]
        for row in signs[: len(layout.orders)]
        for sequence in row * singles.T
    ]
    pool = without(without(magnitudes(layout.n), start.core), singles)
    counts = [(order - len(lone)) // 2 for order, lone in zip(orders, own, strict=True)]
    hands = deal(stream, pool, counts, [layout.mean_square(order) for order in orders], pieces)
    for hand, lone in zip(hands, own, strict=True):
        start.sequences.append(one_sequence(shuffled(stream, [*hand, *-hand, *lone])))
    return start


def draw_twisted(stream: Stream, layout: Layout, pieces: int) -> StartingDesign | None:
    """Pairs of arrays. The sequences hold each magnitude once, and their signs decide the sums."""
    n, q, inner_rows = layout.n, layout.q, layout.inner_rows
    if inner_rows is None:
        return None
    core_share = _core_mean_square(layout) * (1 - 0.2 * uniform(stream))
    inner = scaled_up(stream, four_columns(stream, inner_rows), n, core_share)
    orders = np.repeat(layout.orders, 4).tolist()
    in_core = (layout.core_rows - inner_rows) // 2
    pool = without(magnitudes(n), inner)
    (paired, pool) = deal(stream, pool, [in_core, len(pool) - in_core], [core_share, 1], len(pool))
    values = paired.reshape(4, -1).T  # each array takes small and large magnitudes alike
    values = np.vstack([values, -values])
    if layout.kind == "folded":
        core = np.vstack([pattern_rows(GOETHALS_SEIDEL, values), inner])
    else:
        core = spread_core(stream, values, inner)
    target, odd = divmod(sum_of_squares(n) - q * int(np.sum(core[:, 0] ** 2)), 2)
    hands = deal(stream, pool, orders, [layout.mean_square(order) for order in orders], pieces)
    signed = None if odd else choose_signs(stream, hands, [q // d for d in orders], target)
    if signed is None:
        return None
    return StartingDesign(layout, core, [one_sequence(shuffled(stream, x)) for x in signed])
