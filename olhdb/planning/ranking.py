"""Every last step that reaches an n x m design, and how they rank."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from olhdb.constructions.fold_over import shell_order
from olhdb.constructions.matrices import Indices
from olhdb.planning.widths import Grade, Widths

# How badly a step spreads the runs that it makes, from 0 (evenly) to 1 (a clump or an X).
CROWDING = {
    "coupling": 0.01,
    "interleaving": 0.015,
    "doubling": 0.02,
    "first_stacking": 0.1,
    "surplus": 0.15,  # a few columns of a known design that was made for width
    "rotation": 0.2,
    "doubled_rotation": 0.2,
    "grouped_rotation": 0.2,
    "kronecker_pair": 0.35,
    "kronecker": 0.4,
    "fold_over_shells": 0.9,
    "core": 1.0,
}

SPREAD_WIDTH = 32  # known designs up to this width are searched for spread
# Fewer columns have too few symmetries to keep the copies apart.
INTERLEAVED_WIDTHS = range(6, SPREAD_WIDTH + 1)


class Step(NamedTuple):
    """Steps sort best first: by crowding, then by the method's name and its options."""

    crowding: float
    method: str
    options: tuple[tuple[str, int], ...] = ()


def known_crowding(width: int, m: int) -> float:
    """Of m columns of a known design of that width."""
    return CROWDING["surplus"] if width > max(SPREAD_WIDTH, 2 * m) else 0.0


def last_steps(
    widths: Widths, n: int, m: int, well_spread: Callable[[int], bool]
) -> Iterator[Step]:
    """`well_spread(runs)` says whether a known design has m well-spread columns."""
    for method, most, options in widths.formulas(n):
        if most >= m:
            if "m1" in options:
                options = {"m1": min(options["m1"], (m + 1) // 2)}
            yield Step(CROWDING[method], method, tuple(options.items()))
    if widths.grade is Grade.ORTHOGONAL and m in INTERLEAVED_WIDTHS:
        yield from _interleavings(widths, n, m, well_spread)
    halves = widths.design[n // 2 : n // 2 + 2]
    if n % 2 and widths.grade is not Grade.NEARLY and halves.min() >= m:
        yield Step(CROWDING["first_stacking"], "first_stacking")
    cores = np.arange(n % 4, n, 4)
    yield from stacks(widths, n, m, cores[widths.design[n % 4 : n : 4] >= m])


def stacks(widths: Widths, n: int, m: int, cores: Indices) -> Iterator[Step]:
    """For each kind of shell, the stack on the first of the run sizes `cores` that it fits."""
    shell_runs = n - cores
    for n0 in cores[shell_runs & (2 * shell_order(m) - 1) == 0][:1].tolist():
        yield Step(_crowding(n, n0, "fold_over_shells"), "fold_over_shells", (("core_runs", n0),))
    m1 = 1
    while m1 < 2 * m:
        shell_runs = shell_runs[shell_runs & (8 * m1 - 1) == 0]
        for runs in shell_runs[m1 * widths.as_B[shell_runs // (2 * m1)] >= m][:1].tolist():
            n0 = n - runs
            crowding = _crowding(n, n0, "doubling" if m1 == 1 else "kronecker")
            options = (("m1", m1), ("fold_over", int(widths.grade is Grade.FOLD_OVER)))
            if n0:
                yield Step(crowding, "second_stacking", (("core_runs", n0), *options))
            else:
                yield Step(crowding, "kronecker", options)
        m1 *= 2


def _interleavings(
    widths: Widths, n: int, m: int, well_spread: Callable[[int], bool]
) -> Iterator[Step]:
    """B has an even number of runs, since a centre run would stay at the centre in every copy."""
    for n1 in range(m + 1, min(m * m, n // (4 * m) + 1)):
        if n % (4 * n1) == 0 and widths.design[n1] >= m and well_spread(n // n1):
            yield Step(CROWDING["interleaving"], "interleaving", (("n1", n1),))


def _crowding(n: int, core_runs: int, shell: str) -> float:
    return (core_runs * CROWDING["core"] + (n - core_runs) * CROWDING[shell]) / n
