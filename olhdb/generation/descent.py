"""Spread the runs of a design by gradient descent on its centred discrepancy.

With u the offsets from the centre and w a weight, the squared discrepancy is a constant plus

    1/n^2  sum over runs i, l  of  prod over columns k  of  1 + w min(|u_ik|, |u_lk|)
    - 2/n  sum over runs i     of  prod over columns k  of  1 + w (|u_ik| - u_ik^2)/2,

where a factor of the first product is 1 if the two runs lie on opposite sides (Hickernell 1998).
"""

from decimal import ROUND_HALF_EVEN, Context, Decimal

import numpy as np
from numpy.typing import NDArray

from olhdb.generation.arithmetic import rounded_quotient
from olhdb.generation.stages import Report, part
from olhdb.generation.structures import FINE, Structure
from olhdb.levels import Integers

_FULL_WEIGHT = 12  # columns; wider designs get w = 12/m, or runs would drift to the centre
_ONE = 1 << 26  # stands for 1 in the products
_BLOCK = 32  # runs whose kernel values are added up in 16 bits
_LARGEST_KERNEL = (2**16 - 1) // _BLOCK
_LOG_RANGE = 2**15 - 1


def spread(structure: Structure, entries: Integers, steps: int, progress: Report) -> Integers:
    """Entries whose design has a lower discrepancy, and whose closest runs lie farther apart.

    A fine copy of the entries follows the gradient, with momentum and ever shorter steps. It is
    rounded to a Latin hypercube after each step, and drawn a little towards it.
    """
    if not steps:
        return entries
    n, m = structure.design(entries).shape
    discrepancy = _Discrepancy(n, m)
    first_length = min(14, 2 * m)
    positions, velocity = FINE * entries, np.zeros_like(entries)
    for step in range(steps):
        design = structure.design(entries)
        uphill = discrepancy.gradient(
            design, structure.free_runs, part(progress, step, step + 1, steps)
        )
        strength = 2 * int(abs(uphill).sum()) // uphill.size
        apart = strength * _away_from_neighbours(design, structure.free_runs) // FINE
        velocity = velocity * 7 // 10 + structure.entry_means(apart - uphill)
        positions += velocity * first_length * (8 * steps - 7 * step) // (8 * steps)
        entries = structure.nearest(positions)
        positions += (FINE * entries - positions) // 10
    return entries


class _Discrepancy:
    """The tables from which the gradient is found in integers.

    The product for two runs is the exponential of a sum of logarithms. With b = log(1 + w |u|),
    signed as u is, twice that sum is |b_i| + |b_l| - |b_i - b_l| in the L1 norm. This fits in 16
    bits, which makes the n^2 m work several times faster than in floating point.
    """

    def __init__(self, n: int, m: int) -> None:
        width = max(m, _FULL_WEIGHT)
        offsets = np.arange(n, dtype=np.int64)  # a doubled level of this size has |u| = offset/2n
        self._same_run = _ONE + _ONE * _FULL_WEIGHT * offsets // (2 * n * width)
        self._single = _ONE + (self._same_run - _ONE) * (2 * n - offsets) // (4 * n)

        # The decimal module rounds correctly, unlike the C library's exp.
        exact = Context(prec=30, rounding=ROUND_HALF_EVEN, traps=[])
        largest = exact.ln(exact.divide(int(self._same_run[-1]), _ONE))
        unit = exact.divide(largest, _LOG_RANGE // max(m, 2))

        def powers(stride: int) -> Integers:
            ratio = exact.exp(exact.multiply(unit, stride))
            values = [Decimal(_ONE)]
            for _ in range(255):
                values.append(exact.multiply(values[-1], ratio))
            return np.array([int(value) for value in values], dtype=np.int64)

        self._exp = np.outer(powers(128), powers(1)[:128]).ravel() // _ONE
        midway = (self._exp[1:] + self._exp[:-1]) // 2
        self._log = np.searchsorted(midway, self._same_run).astype(np.int16)

    def gradient(self, design: Integers, runs: int, progress: Report) -> Integers:
        """For each cell of the first runs, the excess of runs that lie beyond it, times FINE.

        A run counts by its kernel value in the other columns, which is 1 on average.
        """
        n = len(design)
        offsets = abs(design[:runs])
        logs = np.ascontiguousarray((np.sign(design) * self._log[abs(design)]).T, dtype=np.int16)
        sizes = abs(logs).sum(axis=0, dtype=np.int64)
        unit = int(self._exp[sizes.max()]) // _LARGEST_KERNEL + 1
        kernel = np.minimum(rounded_quotient(self._exp, unit), _LARGEST_KERNEL).astype(np.uint16)
        below, total = _kernel_sums(
            logs, sizes.astype(np.uint16), np.repeat(kernel, 2), runs, progress
        )

        own = kernel[sizes[:runs], None].astype(np.int64)
        twice_beyond = np.where(
            design[:runs] > 0, 2 * (total[:, None] - below) - own, 2 * below + own
        )
        found = twice_beyond * unit * (FINE // 2) // self._same_run[offsets]

        singles = np.full(runs, _ONE, dtype=np.int64)
        for column in offsets.T:
            singles = singles * self._single[column] // _ONE
        expected = singles[:, None] * (n - offsets) * (FINE // 2) // self._single[offsets]
        mean_single = int(singles.sum()) // runs
        return np.sign(design[:runs]) * (found - expected) * _ONE // mean_single


def _kernel_sums(
    logs: NDArray[np.int16],
    sizes: NDArray[np.uint16],
    kernel: NDArray[np.uint16],
    runs: int,
    progress: Report,
) -> tuple[Integers, Integers]:
    """For each leading run, the kernel's sums over the runs below it by column, and over all."""
    m, n = logs.shape
    below, total = np.zeros((m, runs), dtype=np.int32), np.zeros(runs, dtype=np.int32)
    space = np.empty((2, m, _BLOCK, runs), dtype=np.int16)
    for start in range(0, n, _BLOCK):
        block = slice(start, start + _BLOCK)
        gaps, lengths = space[:, :, : len(sizes[block])]
        np.subtract(logs[:, block, None], logs[:, None, :runs], out=gaps)
        distances = np.abs(gaps, out=lengths).view(np.uint16).sum(axis=0, dtype=np.uint16)
        values = kernel.take(sizes[block, None] + sizes[:runs] - distances)
        gaps >>= 15  # all bits are now set where the gap was negative, and none elsewhere
        chosen = gaps.view(np.uint16)
        chosen &= values
        below += chosen.sum(axis=1, dtype=np.uint16)
        total += values.sum(axis=0, dtype=np.uint16)
        progress(start / n)
    return below.T.astype(np.int64), total.astype(np.int64)


def _away_from_neighbours(design: Integers, runs: int) -> Integers:
    """A push on each of the first runs whose nearest neighbour is nearer than most runs' are.

    Its mean size is FINE times the share by which the squared distance falls short.
    """
    points = design.astype(np.float64)
    half_norms = (design * design).sum(axis=1) / 2  # halves are exact too
    nearest = np.empty(runs, dtype=np.int64)
    for start in range(0, runs, 64):
        rows = np.arange(start, min(start + 64, runs))
        closeness = points[rows] @ points.T
        closeness -= half_norms
        closeness[rows - start, rows] = -np.inf
        nearest[rows] = closeness.argmax(axis=1)
    gaps = design[:runs] - design[nearest]
    squares = (gaps * gaps).sum(axis=1)
    usual = int(np.sort(squares)[runs // 2])
    shortfall = FINE * np.maximum(usual - squares, 0) // usual
    return rounded_quotient(
        gaps * shortfall[:, None] * design.shape[1], abs(gaps).sum(axis=1)[:, None]
    )
