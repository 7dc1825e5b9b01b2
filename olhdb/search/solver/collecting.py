"""List many rearrangements of a part whose vectors f lie close together."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers
from olhdb.search.jit import kernel, step
from olhdb.search.solver.parts import Part, ranking, slope

_REACH = 2  # a swap joins levels at most this many ranks apart
_YIELD = 1.3  # new entries sought for each one expanded: more is quicker, fewer lie closer


class Collection(NamedTuple):
    """A list of rearrangements of one part, an entry for each."""

    positions: NDArray[np.unsignedinteger[Any]]  # [entry, rank]: where that level stands
    offsets: NDArray[np.int32]  # [entry, o]: f less the centre
    hashes: NDArray[np.uint64]  # linear in the offsets


def collect(part: Part, start: Integers, multipliers: NDArray[np.uint64], size: int) -> Collection:
    """Up to `size` rearrangements with different f, the present one being at the offset `start`."""
    levels, positions, signs = ranking(part)
    found = Collection(
        np.empty((size, len(levels)), dtype=np.min_scalar_type(len(levels))),
        np.empty((size, len(start)), dtype=np.int32),
        np.empty(size, dtype=np.uint64),
    )
    found.positions[0], found.offsets[0] = positions, start
    found.hashes[0] = (start.astype(np.uint64) * multipliers).sum()
    count = _walk(part, levels, signs, multipliers, found)
    return Collection(*(column[:count] for column in found))  # type: ignore[arg-type]


def arrange(part: Part, positions: NDArray[np.unsignedinteger[Any]]) -> None:
    """Put the part into one of its collected arrangements."""
    levels, _, signs = ranking(part)
    part.x[positions] = levels * signs[positions]


@step
def _is_new(seen: NDArray[np.uint64], key: np.uint64) -> bool:
    """Mark a hash in a Bloom filter; losing the odd entry to a false match does no harm."""
    word = (key >> np.uint64(36)) & np.uint64(len(seen) - 1)
    one, six = np.uint64(1), np.uint64(63)
    mark = one << ((key >> np.uint64(30)) & six)
    mark |= one << ((key >> np.uint64(24)) & six)
    mark |= one << ((key >> np.uint64(18)) & six)
    new = seen[word] & mark != mark
    seen[word] |= mark
    return new


@kernel
def _walk(
    part: Part,
    levels: Integers,
    signs: Integers,
    multipliers: NDArray[np.uint64],
    found: Collection,
) -> int:
    """Fill the list, breadth first over swaps, and return how many entries it has.

    An entry is kept if its offset lies inside a ball. The radius adapts so that each entry yields
    about `_YIELD` new ones.
    """
    positions, offsets, hashes = found
    (size, length), conditions = positions.shape, offsets.shape[1]
    weights, x = part.weights, part.x.copy()
    seen = np.zeros(1 << int(np.log2(size) - 1), dtype=np.uint64)
    _is_new(seen, hashes[0])
    slopes = np.empty((length, conditions), dtype=np.int64)
    moved = np.empty(conditions, dtype=np.int64)
    radius2, head, count, restarts = 16.0, 0, 1, 0
    while count < size and restarts < 50:
        for rank in range(length):
            i = positions[head, rank]
            x[i] = signs[i] * levels[rank]
        for i in range(length):
            for o in range(conditions):
                slopes[i, o] = slope(part, x, i, o)
        before = count
        for gap in range(1, _REACH + 1):
            for low in range(length - gap):
                i, j = positions[head, low], positions[head, low + gap]
                if part.teams[i] != part.teams[j]:
                    continue
                rise = levels[low + gap] - levels[low]
                di, dj = signs[i] * rise, -signs[j] * rise
                square = rise * (levels[low + gap] + levels[low])
                norm2 = 0
                for o in range(conditions):
                    f = offsets[head, o] + di * slopes[i, o] + dj * slopes[j, o]
                    f += di * dj * weights[i, j, o] + square * (weights[i, i, o] - weights[j, j, o])
                    moved[o] = f
                    norm2 += f * f
                if norm2 > radius2 or count == size:
                    continue
                key = np.uint64(0)
                for o in range(conditions):
                    key += np.uint64(moved[o]) * multipliers[o]
                if _is_new(seen, key):
                    for rank in range(length):
                        positions[count, rank] = positions[head, rank]
                    positions[count, low], positions[count, low + gap] = j, i
                    for o in range(conditions):
                        offsets[count, o] = moved[o]
                    hashes[count] = key
                    count += 1
        head += 1
        radius2 *= 1 + max(-0.5, (_YIELD - (count - before)) * 0.3 / (head + 10) ** 0.75)
        if head == count:  # the frontier ran dry, in a ball too small or a part too short
            head, radius2, restarts = 0, radius2 * 1.5, restarts + 1
    return count
