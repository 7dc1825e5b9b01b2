"""One try for a wide design: draw many starting designs, anneal each, and solve the easiest."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, islice
from math import inf

import numpy as np

from olhdb.constructions.nested_arrays import nested_from_recipe
from olhdb.levels import Integers, from_centred, to_doubled
from olhdb.search.find import Find
from olhdb.search.random_stream import Stream, new_stream, shuffled
from olhdb.search.small.cliques import clique_search
from olhdb.search.small.small_sequences import level_search
from olhdb.search.solver.annealing import anneal
from olhdb.search.solver.solving import bits_needed, cancel, is_reachable, list_size
from olhdb.search.wide.array_layouts import BLOCKS, Layout
from olhdb.search.wide.cores import least_distance
from olhdb.search.wide.eight_sequences import draw_eight
from olhdb.search.wide.four_sequences import draw_single, draw_twisted
from olhdb.search.wide.starting_design import Sequences, StartingDesign

_DRAWS = {"single": 20, "twisted": 20, "folded": 20, "eight": 300}  # in a batch, at most
_BATCHES = 60
_MOST_BARREN = 10  # batches in a row that give no starting design
_CORE_DRAWS = 4  # starting designs, of which only the one with the best spread core goes on
_MOVES = 200_000  # of annealing, for a starting design
_ENTRIES_A_START = 8_000  # a join of lists this long costs about what judging a start does
_PATIENCE = 12  # starts, after which a try whose lists would be far too long ends
_JOINS = (1, 1, 1, 2, 3)  # their lists, as multiples of the length foretold, which may be too short
_DEALS = 40  # of the levels of a later stage
_LATER_MOVES = 30_000
_INNER_DRAWS = 30


def wide_search(
    n: int,
    m: int,
    *,
    seed: int,
    effort: int,
    layout: str,
    orders: Sequence[int] = (),
    pieces: int = 4,
) -> Find | None:
    """An orthogonal n x m design, or None if this try fails.

    `layout` is a kind of `Layout`, and `orders` lists its arrays; by default there is just one.
    `effort` is the most entries in each list of the solver; a try that would need far more ends
    early. Each sequence takes its magnitudes from `pieces` ranges of neighbours.
    """
    q, left = divmod(m, BLOCKS[layout])
    if left or q < 2:
        raise ValueError(
            f"the layout {layout} gives multiples of {BLOCKS[layout]} columns, not {m}"
        )
    plan = Layout(layout, n, tuple(orders) or (q,))
    if plan.q != q or any(q % d for d in orders) or list(orders) != sorted(orders, reverse=True):
        raise ValueError(f"the orders must begin with {q}, divide it and fall, unlike {orders}")
    stream = new_stream("wide", n, layout, *plan.orders, pieces, seed)
    solved = _solve(stream, plan, pieces, effort) if plan.is_possible() else None
    if solved is None:
        return None
    about = {"layout": layout, "orders": list(plan.orders), "pieces": pieces}
    parameters = about | {"seed": seed, "effort": effort} | solved.parameters()
    columns = column_order(plan)
    levels = from_centred(nested_from_recipe(BLOCKS[layout], parameters))[:, columns]
    family = "second_order" if layout == "folded" else "widest"
    method = "nested_kharaghani" if layout == "eight" else "nested_goethals_seidel"
    return Find(levels, family, method, parameters | {"columns": columns})


def column_order(layout: Layout) -> list[int]:
    """The columns, taking the blocks in turn, so that every cut keeps the core's rows apart.

    Every other block starts half way along, since the columns at one position of two neighbouring
    blocks set the sequences of a linked pair against each other.
    """
    q, blocks = layout.q, BLOCKS[layout.kind]
    return [b * q + (g + b % 2 * (q // 2)) % q for g in range(q) for b in range(blocks)]


def _solve(stream: Stream, layout: Layout, pieces: int, effort: int) -> StartingDesign | None:
    """Judge starting designs until they have cost as much as the easiest one's join; then join."""
    starts = _starting_designs(stream, layout, pieces)
    judged: list[tuple[float, StartingDesign]] = []
    joins = 0
    while joins < len(_JOINS):
        start = next(starts, None)
        if start is not None:
            _anneal(stream, start, start.sequences, _MOVES)
            judged.append((_list_size(stream, start, layout.q), start))
        size, best = min(judged, key=lambda pair: pair[0], default=(inf, None))
        exhausted = start is None or (len(judged) >= _PATIENCE and size > 3 * effort)
        if best is None or size > 1.5 * effort:
            if exhausted:
                return None
        elif exhausted or len(judged) * _ENTRIES_A_START >= size:
            judged = [pair for pair in judged if pair[1] is not best]
            if _cancel(stream, best, layout.q, int(min(size * _JOINS[joins], effort))) and all(
                _solve_later_stage(stream, best, order, effort) for order in layout.stages[1:]
            ):
                return best
            joins += size > _ENTRIES_A_START
    return None


def _starting_designs(stream: Stream, layout: Layout, pieces: int) -> Iterator[StartingDesign]:
    def draw() -> StartingDesign | None:
        if layout.kind == "eight":
            return draw_eight(stream, layout, pieces, _eight_columns)
        return (draw_single if layout.twist is None else draw_twisted)(stream, layout, pieces)

    barren = 0
    for _ in range(_BATCHES):
        drawn = filter(None, (draw() for _ in range(_DRAWS[layout.kind])))
        solvable = (start for start in drawn if _has_right_parity(stream, start, layout.q))
        if batch := list(islice(solvable, _CORE_DRAWS)):
            yield max(batch, key=lambda start: least_distance(start.core))
        barren = 0 if batch else barren + 1
        if barren == _MOST_BARREN:
            return


def _has_right_parity(stream: Stream, start: StartingDesign, order: int) -> bool:
    """Whether rearranging the arrays of this order and less could meet every equation."""
    parts = start.parts([each for each in start.sequences if each.order <= order])
    return is_reachable(parts, start.residual(), stream)


def _anneal(stream: Stream, start: StartingDesign, moving: list[Sequences], moves: int) -> None:
    n = start.layout.n
    unit = start.scale**4 * (1 if n % 2 else 16)  # of the squared residual
    hot, cold = 30 * unit * (n / 2) ** 4, unit * (n / 2) ** 2
    anneal(start.parts(moving), start.residual(), stream, moves, hot, cold)


def _joined(start: StartingDesign, order: int) -> list[Sequences]:
    """The sequences of the arrays of this order, or of the first two."""
    return [each for each in start.sequences if each.order == order][:8]


def _list_size(stream: Stream, start: StartingDesign, order: int) -> int:
    """The length of the lists with which this stage's equations will most likely be solved."""
    equations = start.equations(order)
    parts = start.parts(_joined(start, order), equations)
    return list_size(bits_needed(parts, equations @ start.residual(), stream), len(parts))


def _cancel(stream: Stream, start: StartingDesign, order: int, size: int) -> bool:
    equations = start.equations(order)
    parts = start.parts(_joined(start, order), equations)
    return cancel(parts, equations @ start.residual(), stream, size)


def _solve_later_stage(stream: Stream, start: StartingDesign, order: int, effort: int) -> bool:
    """Solve the equations left to the arrays of this order. The longer ones stay as they are."""
    moving = [each for each in start.sequences if each.order in start.layout.stages]
    moving = [each for each in moving if each.order <= order]
    if not _has_right_parity(stream, start, order):
        return False
    for _ in range(_DEALS):
        _anneal(stream, start, moving, _LATER_MOVES)
        size = _list_size(stream, start, order)
        if size <= effort and _cancel(stream, start, order, size):
            return True
        start.deal_again(stream, [each for each in moving if each.order == order])
    return False


@cache
def _eight_columns(rows: int) -> Integers:
    """A well-spread OLH(rows, 8) in integer levels."""
    if rows <= 1:
        return np.zeros((rows, 8), dtype=np.int64)

    def search(seed: int) -> Find | None:
        if rows == 11:
            return clique_search(rows, 8, seed=seed, effort=10**8)
        if rows < 20:
            return level_search(rows, rows - 5, seed=seed, effort=10**7)
        return wide_search(rows, (rows - 8) // 4 * 4, seed=seed, effort=1024, layout="single")

    stream = new_stream("eight columns", rows)
    finds = islice(filter(None, map(search, count())), 1 if rows == 11 else _INNER_DRAWS)
    designs = [to_doubled(find.levels) // (1 + rows % 2) for find in finds]
    cuts = (x[:, shuffled(stream, range(x.shape[1]))[:8]] for x in designs for _ in range(50))
    return max(map(np.ascontiguousarray, cuts), key=least_distance)
