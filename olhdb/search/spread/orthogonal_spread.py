"""Exactly orthogonal designs with the best spread.

A narrow design is annealed freely and then made exact column by column. A wider one has too many
conditions for that, and is a stack of Goethals-Seidel arrays.
"""

from collections.abc import Iterator

import numpy as np

from olhdb.levels import Integers, admits_orthogonal
from olhdb.search.find import Find
from olhdb.search.random_stream import Stream, new_stream, random_levels
from olhdb.search.small.switch_exchange import switch_exchange
from olhdb.search.spread.exact_columns import make_exact
from olhdb.search.spread.nearly_orthogonal import anneal, restarts, spread_score, worst_columns_last
from olhdb.search.spread.stacked import stacked_design

_DISTANCE_WEIGHT = 0.5  # in choosing among finished designs, where discrepancy counts most
_MOVES_A_SAMPLE = 20_000


def orthogonal_spread_search(
    n: int, m: int, *, seed: int, effort: int, structure: str
) -> Find | None:
    """The best-spread orthogonal n x m design that about `effort` swaps find, if any.

    The structure "free" serves up to about 10 columns; "stacked" up to 40; "folded" is a second
    order stack, for n = 0 or 1 mod 8; "sampled" keeps the best of many small random designs.
    """
    if not (admits_orthogonal(n) and 2 <= m < n):
        return None
    stream = new_stream("orthogonal_spread", n, m, structure, seed)
    if structure == "free":
        tries = _free_designs(stream, n, m, effort)
    elif structure == "sampled":
        tries = _sampled_designs(n, m, seed, effort)
    else:
        starts = max(1, effort // max(2000 * n * m, 1_000_000))
        folded = structure == "folded"
        tries = (
            stacked_design(stream, n, m, effort // starts, folded=folded) for _ in range(starts)
        )
    designs = [levels for levels in tries if levels is not None]
    if not designs:
        return None
    best = min(designs, key=lambda levels: spread_score(levels, _DISTANCE_WEIGHT))
    parameters = {"seed": seed, "effort": effort, "structure": structure}
    ordered = worst_columns_last(best, _DISTANCE_WEIGHT)
    return Find(ordered, "orthogonal_spread", "orthogonal_spread_search", parameters)


def _free_designs(stream: Stream, n: int, m: int, effort: int) -> Iterator[Integers | None]:
    """Designs annealed with no structure and then made exact; None for each failure."""
    starts = restarts(n, m, effort)
    for _ in range(starts):
        levels = anneal(stream, random_levels(stream, n, m), effort // starts)
        # Each column order gives another exact design, and the smaller n, the more they differ.
        for turn in range(m if n < 32 or m <= 6 else 1):
            turned = levels[:, [*range(turn, m), *range(turn)]]
            yield make_exact(stream, turned, effort // starts // 8)


def _sampled_designs(n: int, m: int, seed: int, effort: int) -> Iterator[Integers | None]:
    """Orthogonal designs from the switch-and-exchange search, which ignores spread."""
    samples = max(1, effort // _MOVES_A_SAMPLE)
    for sample in range(seed * samples, (seed + 1) * samples):
        find = switch_exchange(n, m, seed=sample, effort=_MOVES_A_SAMPLE)
        yield None if find is None else find.levels.astype(np.int64)
