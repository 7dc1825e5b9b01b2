"""Exactly orthogonal designs with the best spread.

A narrow design is annealed freely and then made exact column by column. A wider one has too many
conditions for that, and needs a structure that meets most of them. With few runs, exact designs are
too rare to lie near a given one, so many are drawn and the best is kept.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from olhdb.levels import Integers, admits_orthogonal, from_doubled
from olhdb.search.find import Find
from olhdb.search.random_stream import Stream, new_stream, random_levels
from olhdb.search.small.cliques import clique_search
from olhdb.search.small.small_sequences import two_circulant_designs
from olhdb.search.small.switch_exchange import switch_exchange
from olhdb.search.spread.cyclic import cyclic_designs
from olhdb.search.spread.exact_columns import make_exact
from olhdb.search.spread.nearly_orthogonal import anneal, restarts, spread_score, worst_columns_last
from olhdb.search.spread.sliced import sliced_design
from olhdb.search.spread.stacked import stacked_design

Tries = Iterator[Integers | None]  # None for a try that failed

_DISTANCE_WEIGHT = 0.5  # in choosing among finished designs, where discrepancy counts most
_EXCHANGES_A_SAMPLE = 20_000
_NODES_A_CLIQUE = 50_000_000


def orthogonal_spread_search(
    n: int, m: int, *, seed: int, effort: int, structure: str
) -> Find | None:
    """The best-spread orthogonal n x m design of one structure that `effort` moves find, if any.

    docs/searching.md describes the structures, and the sizes that each serves.
    """
    stream = new_stream("orthogonal_spread", n, m, structure, seed)
    structures: dict[str, Callable[[int, int, int], Tries]] = {
        "free": partial(_free_designs, stream),
        "sliced": lambda *size: iter([sliced_design(stream, *size)]),
        "stacked": partial(_stacked_designs, stream, folded=False),
        "folded": partial(_stacked_designs, stream, folded=True),
        "cyclic": partial(cyclic_designs, stream),
        "two_circulants": partial(_two_circulant_designs, stream),
        "sampled": partial(_sampled_designs, switch_exchange, _EXCHANGES_A_SAMPLE, seed),
        "cliques": partial(_sampled_designs, clique_search, _NODES_A_CLIQUE, seed),
    }
    if structure not in structures:
        raise ValueError(f"the structure {structure!r} is none of {', '.join(structures)}")
    if not (admits_orthogonal(n) and 2 <= m < n):
        return None
    designs = (levels for levels in structures[structure](n, m, effort) if levels is not None)
    best = min(designs, key=lambda levels: spread_score(levels, _DISTANCE_WEIGHT), default=None)
    if best is None:
        return None
    parameters = {"seed": seed, "effort": effort, "structure": structure}
    ordered = worst_columns_last(best, _DISTANCE_WEIGHT)
    return Find(ordered, "orthogonal_spread", "orthogonal_spread_search", parameters)


def _free_designs(stream: Stream, n: int, m: int, effort: int) -> Tries:
    """Designs annealed with no structure and then made exact."""
    starts = restarts(n, m, effort)
    for _ in range(starts):
        levels = anneal(stream, random_levels(stream, n, m), effort // starts)
        # Each column order gives another exact design, and the smaller n, the more they differ.
        for turn in range(m if n < 32 or m <= 6 else 1):
            turned = levels[:, [*range(turn, m), *range(turn)]]
            yield make_exact(stream, turned, effort // starts // 8)


def _stacked_designs(stream: Stream, n: int, m: int, effort: int, *, folded: bool) -> Tries:
    starts = max(1, effort // max(2000 * n * m, 1_000_000))
    for _ in range(starts):
        yield stacked_design(stream, n, m, effort // starts, folded=folded)


def _two_circulant_designs(stream: Stream, n: int, m: int, effort: int) -> Tries:
    """Designs with the most arrays that give any, since the core's rows lie on the diagonals."""
    found = False
    for arrays in range(0 if m % 2 else n // m, 0, -1):
        if found or 2 * arrays * m < n:
            return
        for columns in two_circulant_designs(stream, n, m // 2, arrays, effort):
            found = True
            yield from_doubled(columns.T).astype(np.int64)


def _sampled_designs(
    search: Callable[..., Find | None], effort_each: int, seed: int, n: int, m: int, effort: int
) -> Tries:
    """The finds of a search that ignores spread, from one seed after another."""
    samples = max(1, effort // effort_each)
    for sample in range(seed * samples, (seed + 1) * samples):
        find = search(n, m, seed=sample, effort=effort_each)
        yield None if find is None else find.levels[:, :m].astype(np.int64)
