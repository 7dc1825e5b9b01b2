"""What the Goethals-Seidel and Kharaghani designs share: blocks made of sequences, over a core."""

from collections.abc import Sequence
from math import prod

import numpy as np
from numpy.typing import ArrayLike, NDArray

from olhdb.constructions.groups import differences
from olhdb.errors import ConstructionError

Integers = NDArray[np.int64]

MOST_ORDER = 1024  # of the group


def integer_rows(values: ArrayLike | None, name: str, columns: int | None = None) -> Integers:
    """The values as a matrix of integers; nothing at all is a matrix with no rows."""
    try:
        matrix = np.asarray([] if values is None else values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ConstructionError(f"{name} must be rows of integers, all of one length.") from None
    if matrix.size == 0 and columns is not None:
        matrix = matrix.reshape(0, columns)
    if matrix.ndim != 2 or not np.all((abs(matrix) < 2**31) & (matrix == np.rint(matrix))):
        raise ConstructionError(
            f"{name} must be rows of integers. For an even number of runs, double the levels."
        )
    if columns is not None and matrix.shape[1] != columns:
        raise ConstructionError(f"{name} needs {columns} columns, not {matrix.shape[1]}.")
    return matrix.astype(np.int64)


def group_of(sequences: Integers, group: Sequence[int] | None) -> tuple[int, ...]:
    q = sequences.shape[1]
    orders = (q,) if group is None else tuple(group)
    if not 1 <= q <= MOST_ORDER:
        raise ConstructionError(f"A sequence needs 1 to {MOST_ORDER} entries, not {q}.")
    if not orders or prod(orders) != q or min(orders) < 1:
        raise ConstructionError(
            f"Sequences of {q} entries need a group of order {q}, not {orders}."
        )
    return orders


def block_array(pattern: str, sequences: Integers, group: Sequence[int]) -> Integers:
    """The block matrix that a pattern spells, a line a block row.

    The letter A stands for the matrix A[g, h] = a[h - g] of the first sequence, B for that of the
    second, and so on. A dash negates it, a prime transposes it, and R then reverses its columns.
    """
    difference = differences(group)

    def block(word: str) -> Integers:
        matrix = sequences[ord(word.lstrip("-")[0]) - ord("A")][difference]
        matrix = matrix.T if "'" in word else matrix
        matrix = matrix[:, difference[:, 0]] if word.endswith("R") else matrix
        return -matrix if word.startswith("-") else matrix

    return np.block([[block(word) for word in row.split()] for row in pattern.strip().splitlines()])


def over_core(
    arrays: list[Integers], q: int, core: Integers, alternating_core: Integers
) -> NDArray[np.float64]:
    """Stack the arrays on their cores, confirm the result, and return it in centred levels.

    Each column of a core is repeated q times: as it is, or with alternating signs.
    """
    signs = (-1) ** np.arange(q)
    design = np.vstack([*arrays, np.repeat(core, q, axis=1), np.kron(alternating_core, signs)])
    n = len(design)
    centred = design / (2 - n % 2)
    if np.any(np.arange(n) - (n - 1) / 2 != np.sort(centred, axis=0).T):
        raise ConstructionError(
            f"The sequences and the core do not give every column each of the {n} levels once."
        )
    gram = centred.T @ centred
    if np.count_nonzero(gram) != len(gram):
        raise ConstructionError(
            "The columns are not orthogonal: the sequences' autocorrelations must add up to minus "
            "the core's at every shift but 0, and the core's columns must be orthogonal."
        )
    return centred
