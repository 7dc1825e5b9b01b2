"""Which method version 1 uses at each size, how much work it does there, and where it stops.

Everything here is arithmetic on the size alone. Costs are in nanoseconds on the machine of the
manual's benchmarks; they are a fixed model, never a clock, so that no design depends on a machine.
"""

from bisect import bisect_right

from olhdb.levels import admits_orthogonal

TIME_LIMIT_SECONDS = 120
MOST_RUNS = 100_000
MOST_CELLS = 50_000_000
FEWEST_EXACT_RUNS = 257  # the catalog holds every run size below this
WIDEST_STACK = 36

_SECOND = 10**9


def most_factors(n: int, *, orthogonal: bool) -> int:
    """The most columns that `generate` makes with n runs; it makes every smaller number too."""
    if not 2 <= n <= MOST_RUNS:
        return 0
    if orthogonal:
        return WIDEST_STACK if n >= FEWEST_EXACT_RUNS and admits_orthogonal(n) else 1
    widths = range(1, min(n - 1, MOST_CELLS // n) + 1)
    return bisect_right(widths, TIME_LIMIT_SECONDS * _SECOND, key=lambda m: _nearly_cost(n, m))


def descent_steps(n: int, m: int, free_runs: int) -> int:
    """The steps of gradient descent that fit in one to four seconds; none if too few would help."""
    budget = min(4 * _SECOND, max(_SECOND, 250 * n * n))
    steps = min(80, budget // (free_runs * n * (4 * m + 15) // 5))
    return steps if steps >= 5 and 2 <= m <= min(128, n // 3) else 0


def decorrelation_rounds(n: int, m: int) -> int:
    """More rounds are needed when the columns are many for the runs."""
    return 60 if 4 * m > n else 20


def _nearly_cost(n: int, m: int) -> int:
    return decorrelation_rounds(n, m) * n * m * (120 + m // 5) + 10 * n * m * m
