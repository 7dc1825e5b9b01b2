"""For every run size, the most columns that the known designs and the methods reach.

The table is filled one range of run sizes at a time: 3 to 4, 5 to 8, 9 to 16 and so on. An
ingredient has at most about half the runs of its product, so it lies in a range that is already
final. The exception is the core of a stack, which is why stacks are entered last in each range.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np

from olhdb.constructions.matrices import Indices
from olhdb.constructions.sign_matrices import sign_widths

ANY_WIDTH = 1 << 30  # of an empty core, or of a single run of zeros
EVERY_CORE_UP_TO = 4096  # larger stacks try only a short list of cores
RESIDUES = 64


class Grade(Enum):
    """What a table's designs must be, from the strictest to the loosest."""

    FOLD_OVER = "fold-over, and so second order"
    ORTHOGONAL = "orthogonal"
    NEARLY = "nearly orthogonal"


class Target(NamedTuple):
    """A design that the planner wants, and what could go into it.

    `cores` holds the run sizes that a stack may take as its core, the most welcome first.
    `is_well_spread(runs)` says whether a known design of so many runs has m well-spread columns.
    """

    n: int
    m: int
    cores: Indices
    is_well_spread: Callable[[int], bool]


class Offer(NamedTuple):
    """One way for a method to make a target: its rank there, and the options to use."""

    rank: float
    options: dict[str, int]


class Widths(Protocol):
    """The sizes that one method reaches."""

    def tabulate(self, table: "WidthTable", low: int, high: int) -> None:
        """Raise the table to what the method reaches with low < n <= high runs."""

    def offers(self, table: "WidthTable", target: Target, rank: float) -> Iterator[Offer]:
        """The ways in which the method, whose own rank is given, can make the target."""


class WidthTable:
    """The widths of one grade, for run sizes up to `limit`, which is a power of two.

    Attributes
    ----------
    design
        `design[n]` is the most columns of a design of n runs.
    shell
        `shell[n]` is the most columns of a shell of n runs, which fits round a core of any size.
    signs
        `signs[n]` is the most orthogonal columns of +-1 with n rows.
    as_B
        `as_B[n]` is the most columns of a design of n runs that can be B in a Kronecker product,
        which needs as many columns of signs for D.
    stricter
        The table of the next stricter grade, whose designs count here too.
    """

    def __init__(
        self,
        grade: Grade,
        methods: Iterable[Widths],
        known: Mapping[int, int],
        limit: int,
        stricter: "WidthTable | None" = None,
    ) -> None:
        self.grade, self.limit, self.stricter = grade, limit, stricter
        self.signs = sign_widths(limit // 2)
        self.design = np.ones(limit + 1, dtype=np.int32)
        self.design[:2] = ANY_WIDTH
        if stricter:
            self.design[:] = stricter.design[: limit + 1]
        for n, m in known.items():
            if n <= limit:
                self.design[n] = max(self.design[n], m)
        self.shell = np.zeros(limit + 1, dtype=np.int32)
        self.as_B = np.zeros(limit // 2 + 1, dtype=np.int32)
        self._listed_cores = [0]
        self._widest_listed = np.ones(RESIDUES, dtype=np.int32)
        methods = list(methods)
        for power in range(1, limit.bit_length() - 1):
            self._fill(methods, 1 << power, 2 << power)

    @property
    def folds_over(self) -> bool:
        """Whether this table's designs must be fold-overs."""
        return self.grade is Grade.FOLD_OVER

    def _fill(self, methods: list[Widths], low: int, high: int) -> None:
        """Finish the run sizes low < n <= high = 2 low, given all smaller ones."""
        n2 = np.arange(4, low + 1, 4)
        # A fold-over product takes D = (D0; D0), so its signs have only half the rows.
        self.as_B[n2] = np.minimum(self.design[n2], self.signs[n2 // 2 if self.folds_over else n2])
        for method in methods:
            method.tabulate(self, low, high)
        self._list_cores(low, high)
        if high <= EVERY_CORE_UP_TO:
            self._stack_on_every_core(low, high)
        else:
            self._stack_on_listed_cores(low, high)
        self._list_cores(low, high)

    def _stack_on_every_core(self, low: int, high: int) -> None:
        """Put each shell round every core. A stack is as wide as the narrower of the two.

        A shell with more than two columns has a multiple of 8 runs. Each size of shell is tried
        once, since two equal shells are no wider than one of twice the runs.
        """
        for shell_runs in [4, *range(8, high + 1, 8)]:
            first = max(low + 1, shell_runs)
            cores = self.design[first - shell_runs : high + 1 - shell_runs]
            widen(self.design[first : high + 1], np.minimum(cores, self.shell[shell_runs]))

    def _stack_on_listed_cores(self, low: int, high: int) -> None:
        """Put every shell round each listed core. Trying all cores would take n^2 steps."""
        shells = self.shell[::8].copy()  # shells[k] has 8 k runs
        for core_runs in [1, *self._listed_cores]:
            first = max(1, (low - core_runs) // 8 + 1)
            stacks = self.design[core_runs + 8 * first : high + 1 : 8]
            widen(stacks, np.minimum(shells[first : first + len(stacks)], self.design[core_runs]))

    def _list_cores(self, low: int, high: int) -> None:
        """List the run sizes of this range that are worth trying as the core of a large stack.

        All small ones are. After that, the widest of each remainder mod 64 is listed if it is
        wider than every one listed so far with that remainder.
        """
        if low < RESIDUES:
            self._listed_cores = [0, *range(2, high + 1)]
            return
        by_remainder = self.design[low + 1 : high + 1].reshape(-1, RESIDUES)
        widest = by_remainder.max(axis=0)
        run_sizes = low + 1 + RESIDUES * by_remainder.argmax(axis=0) + np.arange(RESIDUES)
        self._listed_cores += run_sizes[widest > self._widest_listed].tolist()
        widen(self._widest_listed, widest)


def widen(widths: Indices, others: Indices) -> None:
    """Raise each of the widths, in place, to the matching other one if that is larger."""
    np.maximum(widths, others, out=widths)
