"""Nearly orthogonal designs with the best spread, by simulated annealing."""

import numpy as np

from olhdb.levels import Integers
from olhdb.search.find import Find
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, accepts, new_stream, random_levels
from olhdb.search.spread import gram_state, spread_state
from olhdb.search.spread.exact_columns import make_exact
from olhdb.search.spread.gram_state import GramState
from olhdb.search.spread.saturated import decorrelate, largest_inner_product
from olhdb.search.spread.spread_state import SpreadState

DISTANCE_WEIGHT = 1.75  # 1% more distance between the nearest runs is worth 1.75% of discrepancy
STAGES = 50
_COOLING = 0.04  # the last temperature over the first
_FROZEN = 3000  # temperatures that a swap of neighbouring levels costs in correlation, at the end
_LATE = 0.85  # from this fraction on, correlation comes to outweigh spread
_SCALED_RHO_GOAL = 4.5  # for rho_max * n^1.5; the catalog promises 5


@kernel
def _anneal_stage(
    spread: SpreadState,
    gram: GramState,
    stream: Stream,
    moves: int,
    temperature: float,
    gram_weight: float,
    reach: int,
    first: int,
    stride: int,
) -> None:
    """Try `moves` swaps at one temperature, each of two levels at most `reach` strides apart."""
    for _ in range(moves):
        k, a, b = gram_state.draw_swap(gram, stream, reach, first, stride)
        change = gram_weight * gram_state.swap_change(gram, k, a, b)
        if change > 30 * temperature:  # the spread is most unlikely to repay this
            continue
        discrepancy, phi = spread_state.swap_changes(spread, k, a, b)
        change += spread_state.objective_change(spread, discrepancy, phi, DISTANCE_WEIGHT)
        if accepts(stream, change, temperature):
            spread_state.swap(spread, k, a, b, discrepancy, phi)
            gram_state.swap(gram, k, a, b)
    spread_state.refresh(spread)


def anneal(
    stream: Stream,
    levels: Integers,
    moves: int,
    *,
    first: int = 0,
    start: float = 0,
    stride: int = 1,
) -> Integers:
    """Minimise the spread objective plus a rising multiple of the sum of rho^2.

    The columns before `first` stay as they are, and the schedule begins at the fraction `start`.
    Two levels are swapped only if they differ by a multiple of `stride`.
    """
    n, m = levels.shape
    spread, gram = spread_state.new_state(levels), gram_state.new_state(levels)
    # A short run has no time to recover from a hot start.
    hot = float(np.clip(0.25 * (moves / (300 * n * (m - first))) ** 0.3, 0.15, 0.8)) / (n * m)
    mild = 1 / m / (n * (n * n - 1) / 12) ** 2  # weighs the sum of rho^2 by 1/m
    strict = _FROZEN * hot * _COOLING / (stride**2 * n * n * m / 6)
    for done in np.linspace(start, 1, STAGES):
        temperature = hot * _COOLING**done
        log_weights = np.log([mild, 3 * mild, max(strict, 3 * mild)])
        gram_weight = float(np.exp(np.interp(done, [0, _LATE, 1], log_weights)))
        reach = min((n - 1) // stride, max(2, int((0.3 * n + 3) * (1 - done) ** 2) // stride))
        _anneal_stage(
            spread, gram, stream, moves // STAGES, temperature, gram_weight, reach, first, stride
        )
    return gram.levels.astype(np.int64)


def spread_search(n: int, m: int, *, seed: int, effort: int, joint: int | None = None) -> Find:
    """A nearly orthogonal n x m design with the best spread that about `effort` moves find.

    The first `joint` columns (by default all) are annealed together and each later one by itself,
    so that every cut from `joint` columns up is well spread too.
    """
    joint = joint or m
    stream = new_stream("spread", n, m, seed)
    starts = restarts(n, joint, effort)
    moves = effort // starts
    designs = [anneal(stream, random_levels(stream, n, joint), moves) for _ in range(starts)]
    levels = min(designs, key=_score_with_correlation)
    for k in range(joint, m):
        wider = np.column_stack([levels, random_levels(stream, n, 1)])
        levels = anneal(stream, wider, effort // m, first=k)
    if joint < m:
        levels = anneal(stream, levels, effort // 4, start=0.9)
    for heat in (0.1, 0.3, 1):  # a nearly saturated design needs warmth to shed its correlation
        if _scaled_rho_max(levels) > _SCALED_RHO_GOAL:
            levels = decorrelate(stream, levels, 2 * effort, np.geomspace(heat, 1 / 50, STAGES))
    if m == 2 and n % 4 == 2 and (least := make_exact(stream, levels, 4096)) is not None:
        levels = least
    parameters = {"seed": seed, "effort": effort, "joint": joint}
    return Find(levels, "spread", "spread_search", parameters)


def restarts(n: int, m: int, effort: int) -> int:
    """How many random starts to share the effort among, since a small design settles early."""
    return max(1, min(16, effort // (8000 * n * m)))


def _scaled_rho_max(levels: Integers) -> float:
    """rho_max times n^1.5, which is about the same for good designs of any size."""
    n = len(levels)
    return float(largest_inner_product(levels) * 12 / (n * (n * n - 1)) * n**1.5)


def _score_with_correlation(levels: Integers) -> float:
    return spread_score(levels) + 0.03 * _scaled_rho_max(levels)


def spread_score(levels: Integers, distance_weight: float = DISTANCE_WEIGHT) -> float:
    """The spread objective of a design; lower is better."""
    return spread_state.objective(spread_state.new_state(levels), distance_weight)


def worst_columns_last(levels: Integers, distance_weight: float = DISTANCE_WEIGHT) -> Integers:
    """Reorder the columns so that cutting up to a quarter off the end harms the spread least."""
    m = levels.shape[1]
    order = list(range(m))
    for width in range(m, max(2, 3 * m // 4), -1):
        state = spread_state.new_state(levels[:, order[:width]])
        scores = [spread_state.objective_without(state, k, distance_weight) for k in range(width)]
        order.insert(width - 1, order.pop(int(np.argmin(scores))))
    return levels[:, order]
