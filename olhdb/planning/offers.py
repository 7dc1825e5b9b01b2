"""The ways in which a method can state its widths, for the `widths` of its record.

A new construction will almost always use `AtRunSizes`. The other classes describe the stacks and
products, which reach so many run sizes that they fill the table in bulk.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from olhdb.constructions.finite_field import prime_factors
from olhdb.constructions.fold_over import next_power_of_two
from olhdb.constructions.matrices import Indices
from olhdb.planning.width_table import Grade, Offer, Target, WidthTable, widen

SPREAD_WIDTH = 32  # known designs up to this width were searched for spread
CORE_RANK = 1.0  # a core's runs form a clump at the centre


@dataclass(frozen=True)
class AtRunSizes:
    """The widths of a construction that gives orthogonal designs at particular run sizes.

    Attributes
    ----------
    run_sizes
        `run_sizes(limit)` gives those run sizes, at least up to the limit.
    widest
        `widest(table, n)` gives the most columns at one of them. `table.design[k]` is the width
        that an ingredient of k <= n/2 runs can have.
    folds_over
        `folds_over(n)` says whether the result can be a fold-over, given fold-over ingredients.
    options
        `options(table, n, m)` gives the values of the method's options, if it has any.
    """

    run_sizes: Callable[[int], Iterable[int]]
    widest: Callable[[WidthTable, int], int]
    folds_over: Callable[[int], bool] = lambda n: False
    options: Callable[[WidthTable, int, int], dict[str, int]] = lambda table, n, m: {}

    def tabulate(self, table: WidthTable, low: int, high: int) -> None:
        for n in _as_set(self.run_sizes, table.limit):
            if low < n <= high and self._meets_grade(table, n):
                table.design[n] = max(table.design[n], self.widest(table, n))

    def offers(self, table: WidthTable, target: Target, rank: float) -> Iterator[Offer]:
        n, m = target.n, target.m
        serves = n in _as_set(self.run_sizes, table.limit) and self._meets_grade(table, n)
        if serves and self.widest(table, n) >= m:
            yield Offer(rank, self.options(table, n, m))

    def _meets_grade(self, table: WidthTable, n: int) -> bool:
        """Nearly orthogonal ingredients are left to the stacks, which dilute their correlation."""
        return self.folds_over(n) if table.folds_over else table.grade is Grade.ORTHOGONAL


def prime_powers_with(condition: Callable[[int, int], bool]) -> Callable[[int], Iterator[int]]:
    """For `AtRunSizes`: the run sizes s^k, with s prime and k >= 2, that meet a condition."""

    def run_sizes(limit: int) -> Iterator[int]:
        for s in range(2, math.isqrt(limit) + 1):
            if prime_factors(s) == [s]:
                yield from (s**k for k in range(2, limit.bit_length()) if condition(s, k))

    return run_sizes


class TwoHalves:
    """The widths of the first stacking: 2k + 1 runs from designs of k and k + 1 runs.

    It takes no nearly orthogonal halves, because it would pass on most of their correlation.
    """

    def tabulate(self, table: WidthTable, low: int, high: int) -> None:
        if table.grade is not Grade.NEARLY:
            halves = table.design[low // 2 : low + 1]
            widen(table.design[low + 1 : high : 2], np.minimum(halves[:-1], halves[1:]))

    def offers(self, table: WidthTable, target: Target, rank: float) -> Iterator[Offer]:
        k, is_odd = divmod(target.n, 2)
        if is_odd and table.grade is not Grade.NEARLY and table.design[k : k + 2].min() >= target.m:
            yield Offer(rank, {})


class FoldOverShells:
    """The widths of fold-over shells: k columns for a power of two k, if 2k divides the runs."""

    def tabulate(self, table: WidthTable, low: int, high: int) -> None:
        runs = np.arange(high + 1, dtype=np.int32)
        largest_power_of_two_factor = runs & -runs
        widen(table.shell[: high + 1], largest_power_of_two_factor // 2)

    def offers(self, table: WidthTable, target: Target, rank: float) -> Iterator[Offer]:
        n, m, cores, _ = target
        fitting = cores[_is_multiple(n - cores, 2 * next_power_of_two(m))]
        if fitting.size:
            core_runs = int(fitting[0])
            yield Offer(_rank_of_stack(n, core_runs, rank), {"core_runs": core_runs})


@dataclass(frozen=True)
class KroneckerShells:
    """The widths of Kronecker products, alone or as a shell round a core.

    For a power of two m1, a design B of n2 x m2 gives 2 m1 n2 runs and m1 m2 columns, where n2
    is a multiple of 4. With m1 = 1 the product only doubles the runs and keeps B's spread, so it
    has a rank of its own.
    """

    with_core: bool
    doubling_rank: float

    def tabulate(self, table: WidthTable, low: int, high: int) -> None:
        for m1 in _powers_of_two(below=high // 8 + 1):
            widen(table.shell[: high + 1 : 8 * m1], m1 * table.as_B[: low // m1 + 1 : 4])

    def offers(self, table: WidthTable, target: Target, rank: float) -> Iterator[Offer]:
        """For each m1, the product on the first core that leaves it the right number of runs."""
        n, m, cores, _ = target
        shell_runs = n - (cores if self.with_core else cores[cores == 0])
        for m1 in _powers_of_two(below=2 * m):
            shell_runs = shell_runs[_is_multiple(shell_runs, 8 * m1)]
            wide_enough = shell_runs[m1 * table.as_B[shell_runs // (2 * m1)] >= m]
            if not wide_enough.size:
                continue
            core_runs = n - int(wide_enough[0])
            stack_rank = _rank_of_stack(n, core_runs, self.doubling_rank if m1 == 1 else rank)
            options = {"m1": m1, "fold_over": int(table.folds_over)}
            if not self.with_core:
                yield Offer(stack_rank, options)
            elif core_runs:  # else the product needs no core, and is offered without one
                yield Offer(stack_rank, {"core_runs": core_runs, **options})


@dataclass(frozen=True)
class InterleavedCopies:
    """Where n1 copies of a well-spread known design make a well-spread larger one.

    This widens no run size. `columns` holds the widths at which it is offered.
    """

    columns: range

    def tabulate(self, table: WidthTable, low: int, high: int) -> None:
        """There is nothing to enter."""

    def offers(self, table: WidthTable, target: Target, rank: float) -> Iterator[Offer]:
        n, m, _, is_well_spread = target
        if table.grade is not Grade.ORTHOGONAL or m not in self.columns:
            return
        for n1 in range(m + 1, min(m * m, n // (4 * m) + 1)):
            # The copied design has an even number of runs: a centre run would stay at the centre.
            if n % (4 * n1) == 0 and table.design[n1] >= m and is_well_spread(n // n1):
                yield Offer(rank, {"n1": n1})


def _rank_of_stack(n: int, core_runs: int, shell_rank: float) -> float:
    """The mean rank over the runs of a core and its shell."""
    return (core_runs * CORE_RANK + (n - core_runs) * shell_rank) / n


def _is_multiple(numbers: Indices, power_of_two: int) -> NDArray[np.bool_]:
    """Test the low bits, which is many times faster than taking remainders."""
    return np.equal(numbers & (power_of_two - 1), 0)


def _powers_of_two(below: int) -> list[int]:
    return [1 << k for k in range((below - 1).bit_length())]


@cache
def _as_set(run_sizes: Callable[[int], Iterable[int]], limit: int) -> frozenset[int]:
    return frozenset(run_sizes(limit))
