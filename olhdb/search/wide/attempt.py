"""One try for a wide design: draw many starting designs, anneal each, and finish the easiest."""

from collections.abc import Callable
from functools import cache, partial
from itertools import count
from math import inf

import numpy as np

from olhdb.column_order import best_first
from olhdb.constructions.sequence_arrays import goethals_seidel_from_recipe, kharaghani_from_recipe
from olhdb.levels import Integers, from_centred
from olhdb.search.find import Find
from olhdb.search.random_stream import Stream, new_stream
from olhdb.search.small.cliques import clique_search
from olhdb.search.small.small_sequences import level_search
from olhdb.search.solver.annealing import anneal
from olhdb.search.solver.solving import bits_needed, cancel, list_size, residual_of
from olhdb.search.wide.eight_sequences import draw_eight
from olhdb.search.wide.four_sequences import draw_single, draw_twisted
from olhdb.search.wide.starting_design import StartingDesign, best_twist

BLOCKS = {"single": 4, "twisted": 4, "folded": 4, "eight": 8}  # of q columns, in each layout
_DESIGNS = {"goethals_seidel": goethals_seidel_from_recipe, "kharaghani": kharaghani_from_recipe}

_DRAWS = {"single": 150, "twisted": 150, "folded": 150, "eight": 8000}
_MOVES = 300_000  # of one start's annealing
_ENTRIES_A_START = 8_000  # a join of lists this long costs about what judging a start does
_JOINS = 3


def wide_search(n: int, m: int, *, seed: int, effort: int, layout: str) -> Find | None:
    """An orthogonal n x m design, or None if this try fails.

    m must be a multiple of the layout's number of `BLOCKS`. `effort` is the most entries
    in each of the four lists; a try whose starts would need far more ends early.
    """
    q, left = divmod(m, BLOCKS[layout])
    if left or q < 2:
        raise ValueError(
            f"the layout {layout} gives multiples of {BLOCKS[layout]} columns, not {m}"
        )
    stream = new_stream("wide", n, layout, q, seed)
    judged: list[tuple[float, StartingDesign]] = []
    joins = 0
    for remaining in reversed(range(_DRAWS[layout])):
        start = _draw(stream, n, layout, q)
        if start is not None:
            judged.append((_anneal_and_judge(stream, start, n), start))
        needed, best = min(judged, key=lambda pair: pair[0], default=(inf, None))
        size = list_size(needed)
        # Draw on until the starts have cost as much as the join is about to.
        if best is None or (remaining and len(judged) * _ENTRIES_A_START < min(size, effort)):
            continue
        if size > 1.5 * effort:
            if len(judged) >= 60:
                break
            continue
        if cancel(
            best.parts[:4], residual_of(best.parts, best.target()), stream, min(size, effort)
        ):
            return _find(best, layout, {"layout": layout, "seed": seed, "effort": effort})
        judged = [pair for pair in judged if pair[1] is not best]
        joins += size > _ENTRIES_A_START
        if joins == _JOINS:
            break
    return None


def twist_of(layout: str, q: int) -> int | None:
    return {"twisted": best_twist(q), "folded": 1}.get(layout)


def _draw(stream: Stream, n: int, layout: str, q: int) -> StartingDesign | None:
    if (twist := twist_of(layout, q)) is not None:
        return draw_twisted(stream, n, q, twist, folded=layout == "folded")
    return (
        draw_single(stream, n, q)
        if layout == "single"
        else draw_eight(stream, n, q, _eight_columns)
    )


def _anneal_and_judge(stream: Stream, start: StartingDesign, n: int) -> float:
    residual = residual_of(start.parts, start.target())
    unit = start.scale**4 * (1 if n % 2 else 16)  # of the squared residual
    largest = n / 2
    anneal(start.parts, residual, stream, _MOVES, 30 * unit * largest**4, unit * largest**2)
    return bits_needed(start.parts[:4], residual, stream)


def _find(start: StartingDesign, layout: str, about: dict[str, object]) -> Find:
    parameters = about | start.parameters()
    centred = _DESIGNS[start.method](parameters)
    levels = from_centred(centred)
    columns = best_first(levels)
    family = "second_order" if layout == "folded" else "widest"
    return Find(
        levels[:, columns], family, start.method, parameters | {"columns": columns.tolist()}
    )


@cache
def _eight_columns(rows: int) -> Integers:
    """An OLH(rows, 8) in integer levels."""
    if rows <= 1:
        return np.zeros((rows, 8), dtype=np.int64)
    search: Callable[..., Find | None]
    if rows == 11:
        search, m, effort = clique_search, 8, 10**8
    elif rows > 20:
        search, m, effort = partial(wide_search, layout="single"), (rows - 8) // 4 * 4, 1024
    else:
        search, m, effort = level_search, 8, 10**7
    tries = (search(rows, m, seed=seed, effort=effort) for seed in count())
    levels = next(find for find in tries if find is not None).levels[:, :8].astype(np.int64)
    return (2 * levels - (rows + 1)) // (1 + rows % 2)
