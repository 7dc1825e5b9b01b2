"""Order two sequences so that their periodic autocorrelations add to a constant."""

from math import factorial

import numpy as np
from numpy.typing import NDArray

from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, accepts, below, shuffled
from olhdb.search.small.small_columns import Integers

_MOST_LISTED = 1 << 21
_REACH = 3  # ranks between two swapped levels
_MIX = np.uint64(0x9E3779B97F4A7C15)


def list_size(q: int) -> int:
    """The orders tried for each sequence of length q."""
    return min(3 * factorial(q - 1), _MOST_LISTED)


def complementary_orders(
    stream: Stream, a: Integers, b: Integers, constant: int
) -> tuple[Integers, Integers] | None:
    """Orders of a and b with P_a(s) + P_b(s) + constant = 0 at every shift s, if any are met."""
    a, b, q = np.sort(a), np.sort(b), len(a)
    a_keys, a_orders = _list_orders(stream, a, 1, constant)
    b_keys, b_orders = _list_orders(stream, b, -1, 0)
    ordered = np.sort(a_keys)
    wanted = np.sort(b_keys)
    nearest = ordered[np.searchsorted(ordered[:-1], wanted)]
    for key in np.unique(wanted[nearest == wanted]):
        x = _unpack(a, a_orders[np.argmax(a_keys == key)])
        y = _unpack(b, b_orders[np.argmax(b_keys == key)])
        if not any(x @ np.roll(x, s) + y @ np.roll(y, s) + constant for s in range(1, q)):
            return x, y
    return None


def _list_orders(
    stream: Stream, levels: Integers, sign: int, offset: int
) -> tuple[NDArray[np.uint64], Integers]:
    """Hashes of sign * P + offset for many orders, and those orders, four bits a rank.

    Where there are too many orders to list, those with a flat P are favoured: the two lists then
    crowd into one small region, and meet far more often.
    """
    q = len(levels)
    variance = q * float(levels.var()) ** 2  # of P(s) in a random order
    temperature = variance * (0.15 if factorial(q - 1) > _MOST_LISTED else 10.0)
    ranks = shuffled(stream, np.arange(q))
    return _walk(stream, levels, ranks, sign, offset, temperature, list_size(q))


def _unpack(levels: Integers, order: int) -> Integers:
    return levels[order >> 4 * np.arange(len(levels)) & 15]


@kernel
def _walk(
    stream: Stream,
    levels: Integers,
    ranks: Integers,
    sign: int,
    offset: int,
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
            key = (key + np.uint64(sign * product + offset)) * _MIX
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
