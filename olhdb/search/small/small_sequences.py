"""Designs of 2q columns from two sequences of length q and a core of two columns.

With A and B the circulant matrices of the sequences a and b, and ' for the transpose:

    [[A,  -B'],
     [B,   A'],
     [f,   g ]]      the core columns f and g are each repeated q times

Circulants commute, so the two halves are orthogonal if f and g are. Within a half, columns s
apart have the inner product P_a(s) + P_b(s) + f.f, where P is the periodic autocorrelation.
"""

import numpy as np

from olhdb.search.find import Find
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, below, new_stream, shuffle
from olhdb.search.small.small_columns import (
    Integers,
    check_request,
    doubled_levels,
    ruled_out,
    widest_find,
)
from olhdb.search.small.small_orders import complementary_orders, list_size

_DRAWS = 1000  # of b, between looks at the effort
_EXCHANGES = 32  # of a level between a and the core, for each b
_CORE_SHUFFLES = 200
_LEAST_COST = 1000  # of one try at ordering, however short the sequences


def level_search(n: int, m: int, *, seed: int, effort: int) -> Find | None:
    """An orthogonal n x m design, or None if about `effort` moves find none.

    It is cut from 2q columns, q being the least odd number that gives enough. A move exchanges a
    level between a sequence and the core, or swaps two levels within a sequence.
    """
    check_request(n, m, effort)
    q = (m + 1) // 2 | 1
    if ruled_out(n, 2 * q) or n - 2 * q < 2:
        return None
    stream = new_stream("level_search", n, q, seed)
    x, g = doubled_levels(n), np.empty(n - 2 * q, np.int64)
    b, a, f = np.split(x, [q, 2 * q])
    left = effort
    while left > 0:
        found, draws = _choose_levels(stream, x, g, q)
        left -= draws * _EXCHANGES
        if not found:
            continue
        if orders := complementary_orders(stream, a, b, int(f @ f)):
            return widest_find(two_circulants(*orders, f, g)[:m], "level_search", seed, effort)
        left -= _LEAST_COST + 2 * list_size(q)
    return None


def two_circulants(a: Integers, b: Integers, f: Integers, g: Integers) -> Integers:
    """The columns of the array above, one a row."""
    q = len(a)
    shifts = (np.arange(q) - np.arange(q)[:, None]) % q
    A, B = a[shifts], b[shifts]
    return np.block([[A, B, np.tile(f, (q, 1))], [-B.T, A.T, np.tile(g, (q, 1))]])


@kernel
def _choose_levels(stream: Stream, x: Integers, g: Integers, q: int) -> tuple[bool, int]:
    """Share the levels as x = (b, a, f) and fill g. Return whether that worked, and the draws.

    Summing the conditions over s gives sum(a)^2 + sum(b)^2 + q f.f = x.x whatever the order
    within a and b, so only levels that meet it are worth ordering.
    """
    b, a, f = x[:q], x[q : 2 * q], x[2 * q :]
    square = (x * x).sum()
    for draws in range(1, _DRAWS + 1):
        singles = _draw_b(stream, x, q)
        if singles > len(f):
            continue
        free = len(f) - singles
        sum_a, rest = a.sum(), square - b.sum() ** 2 - q * (f * f).sum()
        for _ in range(_EXCHANGES if free else 0):
            if sum_a**2 == rest:
                break
            i, j = below(stream, q), below(stream, free)
            sum_a += f[j] - a[i]
            rest += q * (f[j] ** 2 - a[i] ** 2)
            a[i], f[j] = f[j], a[i]
        if sum_a**2 == rest and _complete_core(stream, f, g, free):
            return True, draws
    return False, _DRAWS


@kernel
def _complete_core(stream: Stream, f: Integers, g: Integers, free: int) -> bool:
    """Make g orthogonal to f, from f's first `free` levels and the negatives of the others."""
    g[:free], g[free:] = f[:free], -f[free:]
    for _ in range(_CORE_SHUFFLES):
        shuffle(stream, g)
        if (f * g).sum() == 0:
            return True
    return False


@step
def _draw_b(stream: Stream, x: Integers, q: int) -> int:
    """Bring q random levels to the front of x, and count those whose negative is not among them.

    The second half of the design holds -b in place of b. So the negative of each level of b must
    be in b too, or in the core, where g can hold its opposite. Those go to the end of x.
    """
    n = len(x)
    wanted = below(stream, min(q, n - 2 * q) + 1)
    taken, singles = 0, 0
    while taken < q:
        level = x[taken + below(stream, n - singles - taken)]
        _bring(x, taken, level)
        taken += 1
        if level != 0 and (singles < wanted or taken == q):
            singles += 1
            _bring(x, n - singles, -level)
        elif level != 0:
            _bring(x, taken, -level)
            taken += 1
    return singles


@step
def _bring(x: Integers, place: int, level: int) -> None:
    for i in range(len(x)):
        if x[i] == level:
            x[i], x[place] = x[place], level
            return
