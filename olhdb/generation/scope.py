"""Which method version 1 uses at each size, how much work it does there, and where it stops.

Everything here is arithmetic on the size alone. Costs are in nanoseconds on the machine of the
manual's benchmarks. They are a fixed model, never a clock, so that no design depends on a machine.
"""

from bisect import bisect_right
from collections.abc import Callable

from olhdb.levels import admits_orthogonal

TIME_LIMIT_SECONDS = 120
_SECOND = 10**9
_MOST_RUNS = 100_000
_MOST_CELLS = 50_000_000
_FEWEST_EXACT_RUNS = 257  # the catalog holds every run size below this
_WIDEST_STACK = 40
_WIDEST_LEAST_CORRELATED = 6


def most_factors(n: int, *, orthogonal: bool) -> int:
    """The most columns that `generate` makes with n runs. It makes every smaller number too."""
    if not 2 <= n <= _MOST_RUNS:
        return 0
    if not orthogonal:
        return _widest(n, lambda m: _nearly_orthogonal_cost(n, m) <= TIME_LIMIT_SECONDS * _SECOND)
    if n < _FEWEST_EXACT_RUNS or not admits_orthogonal(n):
        return 1
    return max(_WIDEST_STACK, _widest(n, lambda m: _fold_over_reaches(n, m)))


def method_of(n: int, m: int, *, orthogonal: bool) -> str:
    """The name, in `SOURCES`, of the method that makes this design."""
    if orthogonal and m > 1:
        return "near_fold_over" if _fold_over_reaches(n, m) else "array_stack"
    # Where no design is orthogonal, the exact method reaches the least correlation possible.
    if n % 4 == 2 and n >= _FEWEST_EXACT_RUNS and 2 <= m <= _WIDEST_LEAST_CORRELATED:
        return "near_fold_over"
    return "decorrelation"


def descent_steps(n: int, m: int, free_runs: int) -> int:
    """The steps of gradient descent that fit in one to four seconds; none if too few would help."""
    budget = min(4 * _SECOND, max(_SECOND, 250 * n * n))
    steps = min(80, budget // (free_runs * n * (4 * m + 15) // 5))
    return steps if steps >= 5 and 2 <= m <= min(128, n // 3) else 0


def decorrelation_rounds(n: int, m: int) -> int:
    """The rounds for a nearly orthogonal design: more, where the columns are many for the runs."""
    return 60 if 2 * m > n else 30 if 8 * m > n else 10


def _widest(n: int, within_reach: Callable[[int], bool]) -> int:
    """The greatest width within the size limits that is within reach, as all lesser ones are."""
    widths = range(1, min(n - 1, _MOST_CELLS // n) + 1)
    return bisect_right(widths, False, key=lambda m: not within_reach(m))


def _fold_over_reaches(n: int, m: int) -> bool:
    """Whether a near fold-over has pairs enough for its equations, and time enough."""
    if m <= 12:
        fewest_runs = _FEWEST_EXACT_RUNS
    elif m <= 64:
        fewest_runs = min(m * (m + 12), 29 * m + 140)
    else:
        fewest_runs = m * (19 + m // 4)
    cost = n * m * (1800 + 40 * m) + 1_400_000 * m * m
    return n >= fewest_runs and cost <= TIME_LIMIT_SECONDS * _SECOND


def _nearly_orthogonal_cost(n: int, m: int) -> int:
    a_cell = 200 + decorrelation_rounds(n, m) * (60 + m // 10)
    return n * m * a_cell + m * (10_000_000 + 15 * min(n, 2048) * m)
