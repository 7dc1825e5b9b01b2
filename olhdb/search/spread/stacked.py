"""Well-spread orthogonal designs from a stack of Goethals-Seidel arrays.

The entries of the sequences are annealed for spread, and the exact solver then meets the few
conditions that are left. `stack_layout` describes the stack, its entries x and their quarters.
"""

from typing import NamedTuple

import numpy as np

from olhdb.levels import Integers
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, below, uniform
from olhdb.search.solver.parts import Part, assign, new_part, value
from olhdb.search.solver.solving import cancel_gently
from olhdb.search.spread import spread_state
from olhdb.search.spread.nearly_orthogonal import spread_score
from olhdb.search.spread.spread_state import SpreadState
from olhdb.search.spread.stack_layout import Stack, draw_levels, stacks

_STARTS = 10  # random stacks that get a short annealing, to choose among
_SOLVES = 6  # tries at making one stack exact
_LONGEST_LIST = 1 << 18
_SMALL_LOSS = 0.01  # of the objective, in making a design exact
_DISTANCE_WEIGHT = 1.0
_STAGES = 40
_HOT, _COOLING = 0.7, 0.03
_FIRM = 10  # temperatures that a swap of near levels costs in correlation, at the end
_ABSENT = -1


def stacked_design(stream: Stream, n: int, m: int, swaps: int, *, folded: bool) -> Integers | None:
    """An orthogonal n x m design annealed with about `swaps` swaps, or None if none is found."""
    options = stacks(n, m, folded=folded)[:6]
    if not options:
        return None
    moves = swaps // (2 * m)
    starts = []
    for _ in range(_STARTS):
        stack = options[below(stream, 1 + below(stream, len(options)))]
        x, core = draw_levels(stream, stack)
        starts.append((stack, _anneal(stream, stack, x, core, moves // 32, start=0.4), core))
    starts.sort(key=lambda start: _score(*start))
    for stack, x, core in starts[:4]:  # a parity can rule a start out
        exact = _made_exact(stream, stack, _anneal(stream, stack, x, core, moves // 2), core, moves)
        if exact is not None:
            return stack.levels(exact, core)
    return None


def _made_exact(
    stream: Stream, stack: Stack, x: Integers, core: Integers, moves: int
) -> Integers | None:
    """Solve the conditions a few times, annealing a little in between, and keep the best spread."""
    solved = []
    for _ in range(_SOLVES):
        exact = _solve(stream, stack, x, core, _LONGEST_LIST)
        if exact is not None:
            solved.append(exact)
            if _score(stack, exact, core) < _score(stack, x, core) + _SMALL_LOSS:
                break
        x = _anneal(stream, stack, x, core, moves // 24, start=0.5)
    return min(solved, key=lambda entries: _score(stack, entries, core), default=None)


def _score(stack: Stack, x: Integers, core: Integers) -> float:
    return spread_score(stack.levels(x, core), _DISTANCE_WEIGHT)


def _solve(stream: Stream, stack: Stack, x: Integers, core: Integers, most: int) -> Integers | None:
    """Entries near x that meet every condition, or None if lists of `most` entries find none."""
    state = np.append(x, 1)
    free = np.ones(len(x), dtype=bool)
    for q, forms in stack.conditions(core):
        quarters = [quarter[free[quarter]] for quarter in np.split(np.arange(len(x)), 4)]
        parts = [
            new_part(state[quarter], _restricted(forms, state, quarter), signed=stack.folded)
            for quarter in quarters
        ]
        if not cancel_gently(parts, forms @ state @ state, stream, most):
            return None
        for quarter, part in zip(quarters, parts, strict=True):
            state[quarter] = part.x[:-1]
        free &= stack.entry_orders != q
    return state[:-1]


def _restricted(forms: Integers, state: Integers, quarter: Integers) -> Integers:
    """The forms' terms in one quarter's free entries. No term joins those to other entries."""
    kept = np.append(quarter, len(state) - 1)
    return forms[:, kept[:, None], kept]


class _Entries(NamedTuple):
    """Where each level stands, in x and in the design.

    Levels are counted from 0 here, so that level n - 1 - v is the negative of level v.
    """

    holder: Integers  # the entry at each level; in a folded stack, at it or at its negative
    movable: Integers  # the levels that arrays hold in the first column, in order
    run_at: Integers  # [column, level]
    signs: Integers  # [column, quarter]: the sign with which the column holds the quarter
    folded: bool


def _anneal(
    stream: Stream, stack: Stack, x: Integers, core: Integers, moves: int, start: float = 0
) -> Integers:
    """Entries for which the design is well spread and the conditions are nearly met.

    The schedule begins at the fraction `start`.
    """
    n, m = stack.n, stack.m
    part = new_part(x, np.concatenate([forms for _, forms in stack.conditions(core)]))
    residual = value(part)
    levels = stack.levels(x, core)
    spread = spread_state.new_state(levels)
    entries = _entries(stack, x, levels)
    unit = 1 if n % 2 else 4  # of an inner product
    hot, stages = _HOT / n, min(_STAGES, 5 + moves // 500)
    # The weight of the squared inner products goes from mild to firm.
    mild = m / (unit * n**3 / 12) ** 2
    firm = _FIRM * hot * _COOLING / (unit * n) ** 2
    for done in np.linspace(start, 1, stages):
        weight = mild * max(1, firm / mild) ** max(0, 4 * done - 3)
        reach = min(len(entries.movable) - 1, max(6, int(n * (1 - done) ** 2)))
        temperature = hot * _COOLING**done
        _stage(spread, entries, part, residual, stream, moves // stages, temperature, weight, reach)
    return part.x[:-1]


def _entries(stack: Stack, x: Integers, levels: Integers) -> _Entries:
    n, places = stack.n, stack.places()
    holder = np.full(n, _ABSENT)
    for sign in (-1, 1) if stack.folded else (1,):
        holder[(sign * x * (1 + n % 2) + n - 1) // 2] = np.arange(len(x))
    signs = np.empty((stack.m, 4), dtype=np.int64)
    signs[np.arange(stack.m), (abs(places) - 1) // sum(stack.orders)] = np.sign(places)
    run_at = np.ascontiguousarray(np.argsort(levels, axis=0).T)
    return _Entries(holder, np.flatnonzero(holder != _ABSENT), run_at, signs, stack.folded)


@kernel
def _stage(
    spread: SpreadState,
    entries: _Entries,
    part: Part,
    residual: Integers,
    stream: Stream,
    moves: int,
    temperature: float,
    weight: float,
    reach: int,
) -> None:
    """Try `moves` trades of two entries. Each is one or two swaps in every column of the design."""
    holder, movable, _, signs, folded = entries
    top, length = len(holder) - 1, (len(part.x) - 1) // 4
    swaps = np.empty((2 * len(signs), 3), dtype=np.int64)
    for _ in range(moves):
        gap = 1 + below(stream, reach)
        index = below(stream, len(movable) - gap)
        u, v = movable[index], movable[index + gap]
        quarter_u, quarter_v = holder[u] // length, holder[v] // length
        # Levels that change quarter take their negatives along, to keep the columns Latin.
        both = u + v != top and (folded or quarter_u != quarter_v)
        if both and (holder[top - u] == _ABSENT or holder[top - v] == _ABSENT):
            continue
        allowed = -temperature * np.log(uniform(stream)) + weight * _squared(residual)
        _trade(entries, part, residual, u, v, both)
        allowed -= weight * _squared(residual)
        count = _list_swaps(signs, top, u, v, quarter_u, both, swaps)
        if allowed < -30 * temperature or not _try_swaps(spread, entries, swaps[:count], allowed):
            _trade(entries, part, residual, u, v, both)
    spread_state.refresh(spread)


@step
def _squared(residual: Integers) -> float:
    total = 0.0
    for entry in residual:
        total += float(entry) ** 2
    return total


@step
def _trade(entries: _Entries, part: Part, residual: Integers, u: int, v: int, both: bool) -> None:
    """Trade the entries at levels u and v, and at their negatives if `both`. Twice undoes it."""
    holder = entries.holder
    top = len(holder) - 1
    unit = 2 - len(holder) % 2
    for turn in range(1 + both):
        a, b = (u, v) if turn == 0 else (top - u, top - v)
        level_a, level_b = (2 * a - top) * unit // 2, (2 * b - top) * unit // 2
        i, j = holder[a], holder[b]
        if not entries.folded:
            assign(part, i, level_b, residual)
            assign(part, j, level_a, residual)
        elif i == j:
            assign(part, i, -part.x[i], residual)
        elif turn == 0:  # one entry stands for a level and its negative
            assign(part, i, level_b if part.x[i] == level_a else -level_b, residual)
            assign(part, j, level_a if part.x[j] == level_b else -level_a, residual)
        holder[a], holder[b] = j, i


@step
def _list_swaps(
    signs: Integers, top: int, u: int, v: int, quarter: int, both: bool, swaps: Integers
) -> int:
    """Fill `swaps` with the (column, level, level) that a trade amounts to, and count them."""
    count = 0
    for k in range(len(signs)):
        for turn in range(1 + both):
            flip = (signs[k, quarter] < 0) != (turn == 1)
            swaps[count, 0] = k
            swaps[count, 1], swaps[count, 2] = (top - u, top - v) if flip else (u, v)
            count += 1
    return count


@step
def _try_swaps(spread: SpreadState, entries: _Entries, swaps: Integers, allowed: float) -> bool:
    """Make the swaps if they add less than `allowed` to the objective, and say whether they did.

    The sum of their separate effects screens out most moves before any is made.
    """
    run_at = entries.run_at
    discrepancy = phi = 0.0
    for index in range(len(swaps)):
        k, u, v = swaps[index, 0], swaps[index, 1], swaps[index, 2]
        changes = spread_state.swap_changes(spread, k, run_at[k, u], run_at[k, v])
        discrepancy += changes[0]
        phi += changes[1]
    if spread_state.objective_change(spread, discrepancy, phi, _DISTANCE_WEIGHT) > allowed:
        return False
    before = spread_state.objective(spread, _DISTANCE_WEIGHT)
    _make_swaps(spread, run_at, swaps)
    if spread_state.objective(spread, _DISTANCE_WEIGHT) - before <= allowed:
        return True
    _make_swaps(spread, run_at, swaps)
    return False


@step
def _make_swaps(spread: SpreadState, run_at: Integers, swaps: Integers) -> None:
    for index in range(len(swaps)):
        k, u, v = swaps[index, 0], swaps[index, 1], swaps[index, 2]
        a, b = run_at[k, u], run_at[k, v]
        discrepancy, phi = spread_state.swap_changes(spread, k, a, b)
        spread_state.swap(spread, k, a, b, discrepancy, phi)
        run_at[k, u], run_at[k, v] = b, a
