"""Pick one vector from each of four lists so that they add up to zero.

A round takes one residue w of a linear hash modulo a prime p near the lists' length N. It forms
the pairs from two lists whose residues add to w, and those from the other two that add to -w, and
looks for equal 64-bit hashes. That costs O(N), and tests about N^3 combinations.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, below
from olhdb.search.solver.collecting import Collection

Hashes = NDArray[np.uint64]

_BUCKET = 4  # partners paired with each entry, at most; a fixed count spares a branch


class _Sorted(NamedTuple):
    """A list in order of residue."""

    hashes: Hashes  # padded by _BUCKET
    residues: NDArray[np.uint32]
    starts: NDArray[np.uint32]  # where each residue begins


def join(lists: list[Collection], rounds: int, stream: Stream) -> list[int] | None:
    """The entry to take from each list, or None if the rounds find none."""
    if len(lists) > 4:
        return _join_merged(lists, rounds, stream)
    prime = _prime_from(max(len(found.hashes) for found in lists))
    factors = np.array([below(stream, prime) for _ in lists[0].offsets[0]])
    tables, orders = [], []
    for found, sign in zip(lists, (1, 1, -1, -1), strict=True):
        residues = _residues(found.offsets, sign * factors, prime)
        order = np.argsort(residues, kind="stable")
        hashes = np.append(found.hashes[order], np.zeros(_BUCKET, dtype=np.uint64))
        starts = np.append(0, np.cumsum(np.bincount(residues, minlength=prime)))
        tables.append(
            _Sorted(hashes if sign > 0 else -hashes, residues[order], starts.astype("u4"))
        )
        orders.append(order)
    residue, end = 0, min(rounds, prime)
    while residue < end:
        residue, key = _match(tables[0], tables[1], tables[2], tables[3], residue, end)
        if residue < end:
            picks = _pair_with(tables[0], tables[1], residue, np.uint64(key))
            picks += _pair_with(tables[2], tables[3], residue, np.uint64(key))
            entries = [int(order[pick]) for order, pick in zip(orders, picks, strict=True)]
            if not np.any(sum(found.offsets[e] for found, e in zip(lists, entries, strict=True))):
                return entries
        residue += 1
    return None


def _join_merged(lists: list[Collection], rounds: int, stream: Stream) -> list[int] | None:
    """Halve the number of lists, keeping the pairs whose sums vanish modulo a prime near N.

    The merged lists are as long, and their sums N times as likely to vanish (Wagner's method).
    """
    prime = _prime_from(min(len(found.hashes) for found in lists))
    factors = np.array([below(stream, prime) for _ in lists[0].offsets[0]])
    merged, sources = [], []
    for first, second in zip(lists[::2], lists[1::2], strict=True):
        residues = _residues(second.offsets, -factors, prime)
        order, counts = np.argsort(residues, kind="stable"), np.bincount(residues, minlength=prime)
        wanted = _residues(first.offsets, factors, prime)
        i = np.repeat(np.arange(len(wanted)), counts[wanted])
        if not len(i):
            return None
        within = np.arange(len(i)) - np.searchsorted(i, i)
        j = order[(np.cumsum(counts) - counts)[wanted[i]] + within]
        offsets, hashes = first.offsets[i] + second.offsets[j], first.hashes[i] + second.hashes[j]
        merged.append(Collection(first.positions[:0], offsets, hashes))
        sources.append((i, j))
    entries = join(merged, rounds, stream)
    if entries is None:
        return None
    return [int(side[e]) for sides, e in zip(sources, entries, strict=True) for side in sides]


def _prime_from(least: int) -> int:
    candidate = max(least, 2)
    while any(candidate % d == 0 for d in range(2, isqrt(candidate) + 1)):
        candidate += 1
    return candidate


@kernel
def _residues(offsets: NDArray[np.int32], factors: Integers, prime: int) -> NDArray[np.uint32]:
    residues = np.empty(len(offsets), dtype=np.uint32)
    for entry in range(len(offsets)):
        total = 0
        for o in range(len(factors)):
            total += offsets[entry, o] * factors[o]
        residues[entry] = total % prime
    return residues


@step
def _bucket(table: _Sorted, residue: np.int64) -> tuple[int, int]:
    index = np.uint64(residue + (len(table.starts) - 1 if residue < 0 else 0))
    return table.starts[index], table.starts[index + np.uint64(1)]


@step
def _pair_sums(first: _Sorted, second: _Sorted, residue: int, sums: Hashes) -> int:
    count = np.uint64(0)
    for i in range(len(first.residues)):
        start, stop = _bucket(second, residue - np.int64(first.residues[i]))
        own = first.hashes[i]
        for t in range(_BUCKET):
            sums[count + np.uint64(t)] = own + second.hashes[np.uint64(start) + np.uint64(t)]
        count += min(np.uint64(stop - start), np.uint64(_BUCKET))
    return np.int64(count)  # type: ignore[return-value]


@step
def _sift(keys: Hashes, others: Hashes, marks: NDArray[np.uint64], salt: int) -> int:
    """Move to the front the keys that pass a Bloom filter of the others, and count them."""
    words = 2
    while words * 8 < len(others):
        words *= 2
    for word in range(words):
        marks[word] = 0
    mask, one, six = np.uint64(words - 1), np.uint64(1), np.uint64(63)
    scramble = np.uint64(0x9E3779B97F4A7C15) * np.uint64(2 * salt + 1)
    for index in range(len(others)):
        key = others[index] * scramble
        mark = (one << (key >> np.uint64(58))) | (one << ((key >> np.uint64(52)) & six))
        marks[(key >> np.uint64(28)) & mask] |= mark
    count = np.uint64(0)
    for index in range(len(keys)):
        keys[count] = keys[index]
        key = keys[index] * scramble
        mark = (one << (key >> np.uint64(58))) | (one << ((key >> np.uint64(52)) & six))
        count += np.uint64(marks[(key >> np.uint64(28)) & mask] & mark == mark)
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _match(a: _Sorted, b: _Sorted, c: _Sorted, d: _Sorted, start: int, end: int) -> tuple[int, int]:
    """The first residue from `start` on at which a + b meets c + d, and their common hash."""
    left = np.empty(_BUCKET * len(a.hashes), dtype=np.uint64)
    right = np.empty(_BUCKET * len(c.hashes), dtype=np.uint64)
    marks = np.empty(max(len(left), len(right)) // 4 + 2, dtype=np.uint64)
    for residue in range(start, end):
        lefts, rights = _pair_sums(a, b, residue, left), _pair_sums(c, d, residue, right)
        for salt in range(4):
            rights = _sift(right[:rights], left[:lefts], marks, 2 * salt)
            lefts = _sift(left[:lefts], right[:rights], marks, 2 * salt + 1)
        for i in range(lefts):
            for j in range(rights):
                if left[i] == right[j]:
                    return residue, left[i]
    return end, np.uint64(0)  # type: ignore[return-value]


@kernel
def _pair_with(first: _Sorted, second: _Sorted, residue: int, key: np.uint64) -> tuple[int, ...]:
    for i in range(len(first.residues)):
        start, stop = _bucket(second, residue - np.int64(first.residues[i]))
        for j in range(np.int64(start), np.int64(stop)):
            if first.hashes[i] + second.hashes[j] == key:
                return i, j
    return 0, 0
