"""Designs of 2q columns from two sequences of length q and a core of two columns.

With A and B the circulant matrices of the sequences a and b, and ' for the transpose:

    [[A,  -B'],
     [B,   A'],
     [f,   g ]]      the core columns f and g are each repeated q times

Circulants commute, so the two halves are orthogonal if f and g are. Within a half, columns s
apart have the inner product P_a(s) + P_b(s) + f.f, where P is the periodic autocorrelation.
Several such arrays may be stacked over one core, and their autocorrelations then add.
"""

from collections.abc import Iterator
from math import factorial

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers, doubled_levels
from olhdb.search.find import Find
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, accepts, below, new_stream, shuffle, shuffled
from olhdb.search.small.small_columns import check_request, ruled_out, widest_find

_DRAWS = 1000  # of b, between looks at the effort
_EXCHANGES = 32  # of a level between a and the core, for each b
_CORE_SHUFFLES = 200
_LEAST_COST = 1000  # of one try at ordering, however short the sequences
_MOST_LISTED = 1 << 21
_REACH = 3  # ranks between two swapped levels
_MIX = np.uint64(0x9E3779B97F4A7C15)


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
    columns = next(two_circulant_designs(stream, n, q, 1, effort), None)
    return None if columns is None else widest_find(columns[:m], "level_search", seed, effort)


def two_circulant_designs(
    stream: Stream, n: int, q: int, arrays: int, effort: int
) -> Iterator[Integers]:
    """The random orthogonal designs of 2q columns that about `effort` moves find, transposed.

    Each stacks so many `arrays` over one core. Only the first array's sequences are ordered by
    search, and they make up for the others' autocorrelations too.
    """
    x, g = doubled_levels(n), np.empty(n - 2 * q * arrays, np.int64)
    b, a = x[: 2 * q * arrays].reshape(2, arrays, q)  # views, like f
    f = x[2 * q * arrays :]
    while effort > 0:
        found, draws = _choose_levels(stream, x, g, q)
        effort -= draws * _EXCHANGES
        if not found:
            continue
        rest = two_circulants(a[1:], b[1:], f, g)
        if orders := complementary_orders(stream, a[0], b[0], rest[:q] @ rest[0]):
            a[0], b[0] = orders
            yield two_circulants(a, b, f, g)
        effort -= cost_of_ordering(q)


def two_circulants(a: Integers, b: Integers, f: Integers, g: Integers) -> Integers:
    """The design of this module's docstring, transposed, with an array for each row of a and b."""
    q = a.shape[1]
    shifts = (np.arange(q) - np.arange(q)[:, None]) % q
    pairs = zip(a[:, shifts], b[:, shifts], strict=True)
    arrays = [np.block([[A, B], [-B.T, A.T]]) for A, B in pairs]
    return np.hstack([*arrays, np.repeat([f, g], q, axis=0)])


@kernel
def _choose_levels(stream: Stream, x: Integers, g: Integers, q: int) -> tuple[bool, int]:
    """Share out the levels and fill g. Return whether that worked, and the number of draws.

    x holds every array's b, then every array's a, and then f. Summing the conditions over s shows
    that the squared sums of the sequences and q f.f must add up to x.x, whatever the order within
    a sequence. So only levels that meet this are worth ordering.
    """
    half = (len(x) - len(g)) // 2
    a, f = x[half : half + q], x[2 * half :]
    square = (x * x).sum()
    for draws in range(1, _DRAWS + 1):
        unpaired = _draw_b(stream, x, half)
        if unpaired > len(f):
            continue
        free = len(f) - unpaired
        if half > q:  # there are several arrays to deal the levels among
            shuffle(stream, x[:half])
            shuffle(stream, x[half : 2 * half + free])
        sum_a, rest = a.sum(), square - q * (f * f).sum()
        for start in range(0, 2 * half, q):
            if start != half:
                rest -= x[start : start + q].sum() ** 2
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
    taken, unpaired = 0, 0
    while taken < q:
        level = x[taken + below(stream, n - unpaired - taken)]
        _bring(x, taken, level)
        taken += 1
        if level != 0 and (unpaired < wanted or taken == q):
            unpaired += 1
            _bring(x, n - unpaired, -level)
        elif level != 0:
            _bring(x, taken, -level)
            taken += 1
    return unpaired


@step
def _bring(x: Integers, place: int, level: int) -> None:
    """Swap the given level into the given place."""
    for i in range(len(x)):
        if x[i] == level:
            x[i], x[place] = x[place], level
            return


def cost_of_ordering(q: int) -> int:
    """The effort that `complementary_orders` spends on two sequences of length q."""
    return _LEAST_COST + 2 * _list_size(q)


def _list_size(q: int) -> int:
    """The orders tried for each sequence of length q."""
    return min(3 * factorial(q - 1), _MOST_LISTED)


def complementary_orders(
    stream: Stream, a: Integers, b: Integers, others: Integers
) -> tuple[Integers, Integers] | None:
    """Orders of a and b with P_a(s) + P_b(s) + others[s] = 0 at each shift s > 0, if found."""
    a, b, q = np.sort(a), np.sort(b), len(a)
    a_keys, a_orders = _list_orders(stream, a, 1, others)
    b_keys, b_orders = _list_orders(stream, b, -1, np.zeros(q, np.int64))
    ordered = np.sort(a_keys)
    wanted = np.sort(b_keys)
    nearest = ordered[np.searchsorted(ordered[:-1], wanted)]
    for key in np.unique(wanted[nearest == wanted]):
        x = _unpack(a, a_orders[np.argmax(a_keys == key)])
        y = _unpack(b, b_orders[np.argmax(b_keys == key)])
        if not any(x @ np.roll(x, s) + y @ np.roll(y, s) + others[s] for s in range(1, q)):
            return x, y
    return None


def _list_orders(
    stream: Stream, levels: Integers, sign: int, offsets: Integers
) -> tuple[NDArray[np.uint64], Integers]:
    """Hashes of sign * P + offsets for many orders, and those orders, four bits a rank.

    Where there are too many orders to list, those with a flat P are favoured: the two lists then
    crowd into one small region, and meet far more often.
    """
    q = len(levels)
    variance = q * float(levels.var()) ** 2  # of P(s) in a random order
    temperature = variance * (0.15 if factorial(q - 1) > _MOST_LISTED else 10.0)
    ranks = shuffled(stream, np.arange(q))
    return _walk(stream, levels, ranks, sign, offsets, temperature, _list_size(q))


def _unpack(levels: Integers, order: int) -> Integers:
    """The sequence whose ranks `order` holds, in four bits each."""
    return levels[order >> 4 * np.arange(len(levels)) & 15]


@kernel
def _walk(
    stream: Stream,
    levels: Integers,
    ranks: Integers,
    sign: int,
    offsets: Integers,
    temperature: float,
    size: int,
) -> tuple[NDArray[np.uint64], Integers]:
    """Metropolis swaps on the sum of P(s)^2. Every order proposed is listed, accepted or not."""
    q = len(levels)
    keys, orders = np.empty(size, np.uint64), np.empty(size, np.int64)
    places, twice = np.argsort(ranks), np.concatenate((levels[ranks], levels[ranks]))
    cost = 0.0
    for move in range(size):
        low = below(stream, q)
        high = (low + 1 + below(stream, _REACH)) % q
        _swap(twice, places, low, high)
        key, order, proposed = np.uint64(0), 0, 0.0
        for s in range(1, q // 2 + 1):
            product = 0
            for i in range(np.uint64(q)):
                product += twice[i] * twice[i + np.uint64(s)]
            key = (key + np.uint64(sign * product + offsets[s])) * _MIX
            proposed += product * product
        for rank in range(q):
            order |= rank << 4 * places[rank]
        keys[move], orders[move] = key, order
        if move == 0 or accepts(stream, proposed - cost, temperature):
            cost = proposed
        else:
            _swap(twice, places, low, high)
    return keys, orders


@step
def _swap(twice: Integers, places: Integers, low: int, high: int) -> None:
    """Swap two ranks in a sequence that is held twice over, so that shifts need no wrapping."""
    q, i, j = len(places), places[low], places[high]
    places[low], places[high] = j, i
    twice[i], twice[j] = twice[j], twice[i]
    twice[q + i], twice[q + j] = twice[i], twice[j]
