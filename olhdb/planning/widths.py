"""For every run size, the most columns that the known designs and the methods reach.

Apart from the core of a stack, an ingredient has at most about half the runs of its product. So
the table is closed one octave of run sizes at a time, and then no method can widen any entry.
"""

import math
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

import numpy as np

from olhdb.constructions.coupling import coupling_width
from olhdb.constructions.doubled_rotation import doubled_rotation_width
from olhdb.constructions.finite_field import prime_power
from olhdb.constructions.grouped_rotation import GROUPED_WIDTHS
from olhdb.constructions.hadamard import sign_widths
from olhdb.constructions.matrices import Indices
from olhdb.constructions.rotation import rotation_width

ANY_WIDTH = 1 << 30  # of an empty core or a zero row
EVERY_CORE_UP_TO = 4096  # larger stacks try only the widest cores of each residue
RESIDUES = 64


class Grade(Enum):
    FOLD_OVER = "fold-over, and so second order"
    ORTHOGONAL = "orthogonal"
    NEARLY = "nearly orthogonal"


class Formula(NamedTuple):
    """A method that serves one run size, and the most columns that it gives there."""

    method: str
    m: int
    options: dict[str, int]


class Widths:
    """The widths of one grade, for run sizes up to `limit`, a power of two.

    `design[n]` is the widest design and `shell[n]` the widest shell of n runs, which fits round
    any core. `as_B[n]` is the width that a design of n runs can have as B in equation (2.1).
    `below` is the table of the next stricter grade.
    """

    def __init__(
        self, grade: Grade, known: Mapping[int, int], limit: int, below: "Widths | None" = None
    ) -> None:
        self.grade, self.limit, self.below = grade, limit, below
        self.signs = sign_widths(limit // 2)
        self.design = np.ones(limit + 1, dtype=np.int32)
        self.design[:2] = ANY_WIDTH
        if below:
            self.design[:] = below.design[: limit + 1]
        for n, m in known.items():
            if n <= limit:
                self.design[n] = max(self.design[n], m)
        runs = np.arange(limit + 1, dtype=np.int32)
        self.shell = (runs & -runs) // 2  # the fold-over shells
        self.as_B = np.zeros(limit // 2 + 1, dtype=np.int32)
        self._cores = [0]
        self._widest_core = np.ones(RESIDUES, dtype=np.int32)
        for octave in range(1, limit.bit_length() - 1):
            self._close(1 << octave, 2 << octave)

    def formulas(self, n: int) -> Iterator[Formula]:
        """The methods for a run size that is a perfect power."""
        folded = self.grade is Grade.FOLD_OVER
        if self.grade is Grade.NEARLY:
            return
        root = math.isqrt(n)
        if self.below and root * root == n and root % 4 == 0:
            m1 = int(min(self.below.design[root], self.signs[root // 2]))
            yield Formula("kronecker_pair", 2 * m1 * int(self.as_B[root]), {"m1": m1})
        s, k = prime_power(n) or (0, 0)
        if k < 2 or (folded and s == 2):
            return
        p, options = int(self.design[s]), {"fold_over": int(folded)}
        if k % 2 == 0:
            yield Formula("coupling", coupling_width(root, int(self.design[root])), options)
        if k in (4, 8, 16):
            yield Formula("rotation", rotation_width(s, k, p), options)
        elif (s == 2 and k > 2) or (s >= 5 and k == 3):
            yield Formula("doubled_rotation", doubled_rotation_width(s, k, p), options)
        if n in GROUPED_WIDTHS:
            yield Formula("grouped_rotation", GROUPED_WIDTHS[n], {})

    def _close(self, low: int, high: int) -> None:
        """Finish the run sizes low < n <= high = 2 low, given all smaller ones."""
        self._add_kronecker_shells(low, high)
        for n in _perfect_powers(low, high):
            self.design[n] = max([self.design[n], *(f.m for f in self.formulas(n))])
        if self.grade is not Grade.NEARLY:  # it would pass on most of the correlation
            halves = self.design[low // 2 : low + 1]
            _raise(self.design[low + 1 : high : 2], np.minimum(halves[:-1], halves[1:]))
        self._note_cores(low, high)
        if high <= EVERY_CORE_UP_TO:
            self._stack_on_every_core(low, high)
        else:
            self._stack_on_noted_cores(low, high)
        self._note_cores(low, high)

    def _add_kronecker_shells(self, low: int, high: int) -> None:
        n2 = np.arange(4, low + 1, 4)
        sign_rows = n2 // 2 if self.grade is Grade.FOLD_OVER else n2
        self.as_B[n2] = np.minimum(self.design[n2], self.signs[sign_rows])
        m1 = 1
        while 8 * m1 <= high:
            _raise(self.shell[: high + 1 : 8 * m1], m1 * self.as_B[: low // m1 + 1 : 4])
            m1 *= 2

    def _stack_on_every_core(self, low: int, high: int) -> None:
        """One pass is enough, since two equal shells are no wider than one of twice the runs."""
        for runs in range(4, high + 1, 4):
            if runs == 4 or runs % 8 == 0:
                start = max(low + 1, runs)
                cores = self.design[start - runs : high + 1 - runs]
                _raise(self.design[start : high + 1], np.minimum(cores, self.shell[runs]))

    def _stack_on_noted_cores(self, low: int, high: int) -> None:
        shells = self.shell[::8].copy()
        for core in [1, *self._cores]:
            first = max(1, (low - core) // 8 + 1)
            stacks = self.design[core + 8 * first : high + 1 : 8]
            _raise(stacks, np.minimum(shells[first : first + len(stacks)], self.design[core]))

    def _note_cores(self, low: int, high: int) -> None:
        """Remember each run size that is wider than all earlier ones of its residue."""
        if low < RESIDUES:
            self._cores = [0, *range(2, high + 1)]
            return
        by_residue = self.design[low + 1 : high + 1].reshape(-1, RESIDUES)
        widest = by_residue.max(axis=0)
        sizes = low + 1 + RESIDUES * by_residue.argmax(axis=0) + np.arange(RESIDUES)
        self._cores += sizes[widest > self._widest_core].tolist()
        _raise(self._widest_core, widest)


def _raise(widths: Indices, others: Indices) -> None:
    np.maximum(widths, others, out=widths)


def _perfect_powers(low: int, high: int) -> list[int]:
    powers = {
        base**k for k in range(2, high.bit_length()) for base in range(2, int(high ** (1 / k)) + 2)
    }
    return sorted(n for n in powers if low < n <= high)
