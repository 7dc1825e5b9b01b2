"""One try for a wide design: draw many drafts, anneal each, and finish the easiest."""

from collections.abc import Callable
from functools import cache, partial
from itertools import count
from math import inf

import numpy as np

from olhdb.column_order import best_first
from olhdb.constructions.goethals_seidel import from_recipe as four_sequence_design
from olhdb.constructions.kharaghani import from_recipe as eight_sequence_design
from olhdb.search.find import Find
from olhdb.search.random_stream import Stream, new_stream
from olhdb.search.small.cliques import clique_search
from olhdb.search.small.small_sequences import level_search
from olhdb.search.solver.annealing import anneal
from olhdb.search.solver.parts import Integers
from olhdb.search.solver.solving import bits_needed, cancel, list_size, residual_of
from olhdb.search.wide.draft import Draft, best_twist
from olhdb.search.wide.eight_sequences import draw_eight
from olhdb.search.wide.four_sequences import draw_single, draw_twisted

BLOCKS = {"single": 4, "twisted": 4, "folded": 4, "eight": 8}  # of q columns, in each layout
_DESIGNS = {"goethals_seidel": four_sequence_design, "kharaghani": eight_sequence_design}

_DRAWS = {"single": 150, "twisted": 150, "folded": 150, "eight": 8000}
_MOVES = 300_000  # of one draft's annealing
_ENTRIES_A_DRAFT = 8_000  # a join of lists this long costs about what judging a draft does
_JOINS = 3


def wide_search(n: int, m: int, *, seed: int, effort: int, layout: str) -> Find | None:
    """An orthogonal n x m design, or None if this try fails.

    m must be a multiple of the layout's number of `BLOCKS`. `effort` is the most entries
    in each of the four lists; a try whose drafts would need far more ends early.
    """
    q, left = divmod(m, BLOCKS[layout])
    if left or q < 2:
        raise ValueError(
            f"the layout {layout} gives multiples of {BLOCKS[layout]} columns, not {m}"
        )
    stream = new_stream("wide", n, layout, q, seed)
    judged: list[tuple[float, Draft]] = []
    joins = 0
    for remaining in reversed(range(_DRAWS[layout])):
        draft = _draw(stream, n, layout, q)
        if draft is not None:
            judged.append((_anneal_and_judge(stream, draft, n), draft))
        needed, best = min(judged, key=lambda pair: pair[0], default=(inf, None))
        size = list_size(needed)
        # Draw on until the drafts have cost as much as the join is about to.
        if best is None or (remaining and len(judged) * _ENTRIES_A_DRAFT < min(size, effort)):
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
        joins += size > _ENTRIES_A_DRAFT
        if joins == _JOINS:
            break
    return None


def twist_of(layout: str, q: int) -> int | None:
    return {"twisted": best_twist(q), "folded": 1}.get(layout)


def _draw(stream: Stream, n: int, layout: str, q: int) -> Draft | None:
    if (twist := twist_of(layout, q)) is not None:
        return draw_twisted(stream, n, q, twist, folded=layout == "folded")
    return (
        draw_single(stream, n, q)
        if layout == "single"
        else draw_eight(stream, n, q, _eight_columns)
    )


def _anneal_and_judge(stream: Stream, draft: Draft, n: int) -> float:
    residual = residual_of(draft.parts, draft.target())
    unit = draft.scale**4 * (1 if n % 2 else 16)  # of the squared residual
    largest = n / 2
    anneal(draft.parts, residual, stream, _MOVES, 30 * unit * largest**4, unit * largest**2)
    return bits_needed(draft.parts[:4], residual, stream)


def _find(draft: Draft, layout: str, about: dict[str, object]) -> Find:
    parameters = about | draft.parameters()
    centred = _DESIGNS[draft.method](parameters)
    levels = np.rint(centred + (len(centred) + 1) / 2).astype(np.int64)
    columns = best_first(levels)
    family = "second_order" if layout == "folded" else "widest"
    return Find(
        levels[:, columns], family, draft.method, parameters | {"columns": columns.tolist()}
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
