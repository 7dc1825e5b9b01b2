"""Remove nearly all correlation between the columns of a design, while moving its runs little."""

import numpy as np

from olhdb.generation.arithmetic import product
from olhdb.generation.near_swaps import swap_near_values
from olhdb.generation.stages import Report
from olhdb.generation.structures import FINE, Structure
from olhdb.levels import Integers

_ONE = 1 << 26  # stands for a correlation of 1; n m times this stays below 2^53
_POWER_STEPS = 6
_MOST_RUNS_SWAPPED = 2048  # in a column, those at its middle levels; more would only cost time


def decorrelate(structure: Structure, entries: Integers, rounds: int, progress: Report) -> Integers:
    """The entries whose design comes nearest to orthogonal in so many rounds.

    With X the design and R its correlations less the identity, each round moves a fine copy of the
    entries by -t X R, rounds it to a Latin hypercube, and draws it a little towards that. The copy
    remembers moves that were too short to change a rank.
    """
    positions = FINE * entries
    best, least = entries, None
    for done in range(rounds):
        design = structure.design(entries).astype(np.float64)
        n, m = design.shape
        correlations = _as_correlations(product(design.T, design))
        errors = correlations - np.diag(correlations.diagonal())
        total = int(abs(errors).sum())
        if least is None or total < least:
            best, least = entries, total
        if done == rounds - 1 or not total:
            break
        # A step of 1/2 cancels small errors at once; large correlations call for a shorter one.
        divisor = max(2 * _ONE, 4 * _largest_eigenvalue(correlations) // 3) // FINE
        moves = product(design[: structure.free_runs], errors) // divisor
        positions -= structure.entry_means(moves)
        entries = structure.nearest(positions)
        positions += (FINE * entries - positions) // (3 if 2 * m > n else 10)
        progress((done + 1) / rounds)
    return best


def _as_correlations(gram: Integers) -> Integers:
    """The correlations, times _ONE. Low bits are dropped first, to leave room for the product."""
    squares = int(gram[0, 0])
    dropped = max(0, squares.bit_length() - 34)
    return (gram >> dropped) * _ONE // (squares >> dropped)


def _largest_eigenvalue(correlations: Integers) -> int:
    """A rough value by the power method, in the units of the correlations."""
    matrix, vector = correlations.astype(np.float64), correlations[0]
    for _ in range(_POWER_STEPS):
        scaled = vector * FINE // abs(vector).max()
        vector = product(matrix, scaled)
    return int(abs(vector).sum()) // int(abs(scaled).sum())


def swap_near_levels(design: Integers, progress: Report) -> Integers:
    """Lessen the remaining correlations by swapping near levels, a column at a time."""
    design = np.array(design, dtype=np.int64, order="C")
    m = design.shape[1]
    errors = product(design.T, design)
    np.fill_diagonal(errors, 0)
    for k in range(m):
        runs = np.flatnonzero(abs(design[:, k]) <= _MOST_RUNS_SWAPPED)
        old, others = design[runs, k], design[runs]
        others[:, k] = 0  # so that the column's product with itself does not count
        new = swap_near_values(old, others, errors[k], steps=60 if m <= 64 else 16)
        moved = np.flatnonzero(new != old)
        errors[k] += (new - old)[moved] @ others[moved]
        errors[:, k] = errors[k]
        design[runs, k] = new
        progress((k + 1) / m)
    return design
