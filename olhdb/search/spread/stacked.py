"""One stacked design: audition several stacks and cores, anneal the best, and make it exact."""

from olhdb.search.random_stream import Stream, below
from olhdb.search.solver.parts import Integers
from olhdb.search.spread.nearly_orthogonal import spread_score
from olhdb.search.spread.stack_annealing import DISTANCE_WEIGHT, anneal
from olhdb.search.spread.stack_finishing import finish
from olhdb.search.spread.stack_layout import Stack, draw_levels, stacks

_AUDITIONS = 10
_FINISHES = 6
_LONGEST_LIST = 1 << 18
_SMALL_LOSS = 0.01  # of the objective, in making a design exact


def stacked_design(stream: Stream, n: int, m: int, swaps: int, *, folded: bool) -> Integers | None:
    """An orthogonal design annealed with about `swaps` swaps, or None."""
    options = stacks(n, m, folded=folded)[:6]
    if not options:
        return None
    moves = swaps // (2 * m)
    drafts = []
    for _ in range(_AUDITIONS):
        stack = options[below(stream, 1 + below(stream, len(options)))]
        x, core = draw_levels(stream, stack)
        drafts.append((stack, anneal(stream, stack, x, core, moves // 32, start=0.4), core))
    drafts.sort(key=lambda draft: _score(*draft))
    for stack, x, core in drafts[:4]:  # a parity can rule a draft out
        exact = _made_exact(stream, stack, anneal(stream, stack, x, core, moves // 2), core, moves)
        if exact is not None:
            return stack.levels(exact, core)
    return None


def _made_exact(
    stream: Stream, stack: Stack, x: Integers, core: Integers, moves: int
) -> Integers | None:
    """The best of a few finishes, with the entries warmed a little between them."""
    finished = []
    for _ in range(_FINISHES):
        exact = finish(stream, stack, x, core, _LONGEST_LIST)
        if exact is not None:
            finished.append(exact)
            if _score(stack, exact, core) < _score(stack, x, core) + _SMALL_LOSS:
                break
        x = anneal(stream, stack, x, core, moves // 24, start=0.5)
    return min(finished, key=lambda entries: _score(stack, entries, core), default=None)


def _score(stack: Stack, x: Integers, core: Integers) -> float:
    return spread_score(stack.levels(x, core), DISTANCE_WEIGHT)
