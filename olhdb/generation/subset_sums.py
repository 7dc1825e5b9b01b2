"""Cancel a short vector of integers exactly, by a sum of changes chosen from many.

The changes come as moves. A move is a matrix with a row for each of its options, the first of which
is to change nothing. The moves are split into four groups, and each group lists its shortest sums.
Four lists of N sums are then joined two by two on a linear hash, which tests about N^3 combinations
in time N (Schroeppel and Shamir 1981; Wagner 2002).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from olhdb.generation.arithmetic import product, rising_order
from olhdb.generation.hash_stream import HashStream
from olhdb.levels import Integers

_WEIGHT_BOUND = 2**39  # of the hash's weights, which leaves room for the sums in 63 bits
_LEAST_BATCH = 4096  # of sums in a round


class Sums(NamedTuple):
    """A list of sums, a row each, and the option that each takes in every move."""

    vectors: Integers
    options: NDArray[np.int8]


def shortest_sums(moves: Sequence[Integers], start: Integers, size: int) -> Sums:
    """About the `size` shortest vectors that are `start` plus one option of each move.

    This is a beam search: it adds the moves one at a time, and keeps the shortest sums so far.
    """
    vectors = start[None, :].astype(np.float64)
    lengths = np.array([start @ start], dtype=np.int64)
    history = []
    for move in moves:
        changes = move.astype(np.float64)
        added = product(2 * changes, vectors.T) + (move * move).sum(axis=1)[:, None]
        candidates = (lengths + added).ravel()  # the squared lengths, by option and then by sum
        kept = np.arange(len(candidates))
        if len(candidates) > size:
            longest = np.partition(candidates, size - 1)[size - 1]
            kept = np.flatnonzero(candidates <= longest)[: size + size // 4]
        option, parent = np.divmod(kept, len(vectors))
        vectors = vectors.take(parent, axis=0) + changes.take(option, axis=0)
        lengths = candidates[kept]
        history.append((option.astype(np.int8), parent.astype(np.int32)))

    options = np.empty((len(moves), len(vectors)), dtype=np.int8)
    rows: NDArray[np.int32] = np.arange(len(vectors), dtype=np.int32)
    for index, (option, parent) in reversed(list(enumerate(history))):
        options[index], rows = option[rows], parent[rows]
    return Sums(vectors.astype(np.int64), options.T)


def zero_sum(stream: HashStream, lists: Sequence[Integers], rounds: int) -> list[int] | None:
    """A row of each of four lists such that the rows add up to zero, if so many rounds find one.

    A round picks a residue. It forms the sums from the first two lists whose hash has that residue,
    and likewise the negated sums from the last two, and looks for one that is among both.
    """
    weights = stream.below(_WEIGHT_BOUND, lists[0].shape[1])
    signed = [lists[0], lists[1], -lists[2], -lists[3]]
    hashes, rows = zip(*(_distinct(vectors @ weights) for vectors in signed), strict=True)
    a, b, c, d = map(len, hashes)
    modulus = _prime_above(max(a * b, c * d) // max(a, b, c, d, _LEAST_BATCH))
    left, right = _PairSums(hashes[0], hashes[1], modulus), _PairSums(hashes[2], hashes[3], modulus)
    for residue in range(min(modulus, rounds)):
        left_sums, first, second = left.with_residue(residue)
        right_sums, third, fourth = right.with_residue(residue)
        for shared in _shared(left_sums, right_sums)[:4]:
            i, j = np.argmax(left_sums == shared), np.argmax(right_sums == shared)
            places = first[i], second[i], third[j], fourth[j]
            found = [int(row[place]) for row, place in zip(rows, places, strict=True)]
            if not np.sum([each[row] for each, row in zip(lists, found, strict=True)], 0).any():
                return found
    return None


def _shared(left: Integers, right: Integers) -> Integers:
    """The hashes that are in both vectors, in rising order.

    Nearly all others are first ruled out by a table of some of their bits, which saves sorting.
    """
    mask = (16 << len(left).bit_length()) - 1
    for _ in range(2):
        seen = np.zeros(mask + 1, dtype=bool)
        seen[(left >> 8) & mask] = True
        left, right = right[seen[(right >> 8) & mask]], left
    return np.intersect1d(left, right)


def _distinct(hashes: Integers) -> tuple[Integers, Integers]:
    """The different hashes, and the first row that has each."""
    order = np.argsort(hashes, kind="stable")
    rows = order[np.append(True, np.diff(hashes[order]) != 0)]
    return hashes[rows], rows


class _PairSums:
    """The sums of one hash from each of two lists, found by their residue."""

    def __init__(self, first: Integers, second: Integers, modulus: int) -> None:
        self._first, self._second = first, second
        self._first_residues = first % modulus
        residues = second % modulus
        self._by_residue = rising_order(residues)
        self._counts = np.bincount(residues, minlength=modulus)
        self._starts = np.cumsum(self._counts) - self._counts

    def with_residue(self, residue: int) -> tuple[Integers, Integers, Integers]:
        """The sums that have this residue, and their rows in both lists."""
        wanted = residue - self._first_residues  # a negative index wraps round as a residue does
        counts = self._counts[wanted]
        i = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(i)) + (self._starts[wanted] - np.cumsum(counts) + counts)[i]
        j = self._by_residue[places]
        return self._first[i] + self._second[j], i, j


def _prime_above(number: int) -> int:
    """The least odd prime that is no less than the number, for numbers up to a million."""
    candidate = max(3, number | 1)
    while np.any(candidate % np.arange(3, min(candidate, 1024), 2) == 0):
        candidate += 2
    return candidate
