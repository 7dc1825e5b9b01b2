"""Annealing for the least correlation alone, which saturated designs (m = n - 1) need."""

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers
from olhdb.search.find import Find
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, accepts, new_stream, random_levels
from olhdb.search.spread import gram_state
from olhdb.search.spread.gram_state import GramState

_STAGES = 100
_ONE_RUN = 2_000_000  # moves; a small design gains more from restarts than from a longer run


@kernel
def _anneal_stage(
    gram: GramState, stream: Stream, moves: int, temperature: float, reach: int
) -> None:
    for _ in range(moves):
        k, a, b = gram_state.draw_swap(gram, stream, reach, 0, 1)
        if accepts(stream, gram_state.swap_change(gram, k, a, b), temperature):
            gram_state.swap(gram, k, a, b)


def decorrelate(
    stream: Stream, levels: Integers, moves: int, heats: NDArray[np.float64]
) -> Integers:
    """Lower a design's correlations, by annealing the sum of their squares.

    Each of the `heats` is a stage, and the stage that ends with the least rho_max is returned.
    A heat of 1 is the typical cost of swapping two neighbouring levels.
    """
    n, m = levels.shape
    gram = gram_state.new_state(levels)
    best, least = levels, abs(gram.gram).max()
    for heat in heats:
        reach = min(n - 1, int(2 + 2 * np.sqrt(heat)))
        _anneal_stage(gram, stream, moves // len(heats), heat * n * n * m / 6, reach)
        if (largest := abs(gram.gram).max()) < least:
            best, least = gram.levels.astype(np.int64), largest
    return best


def largest_inner_product(levels: Integers) -> float:
    """The largest absolute inner product of two centred columns."""
    return float(abs(gram_state.new_state(levels).gram).max())


def saturated_search(n: int, m: int, *, seed: int, effort: int) -> Find:
    """The least correlated n x m design that `effort` moves find."""
    stream = new_stream("saturated", n, m, seed)
    fast = _STAGES // 10
    heats = np.concatenate([np.geomspace(n, 1, fast), np.geomspace(1, 1 / 50, _STAGES - fast)])
    runs = max(1, effort // _ONE_RUN) if n <= 16 else 1
    designs = [
        decorrelate(stream, random_levels(stream, n, m), effort // runs, heats) for _ in range(runs)
    ]
    best = min(designs, key=largest_inner_product)
    return Find(best, "saturated", "saturated_search", {"seed": seed, "effort": effort})
