"""Foretell from short lists how many combinations a join must test for one hit."""

from math import inf

import numpy as np

from olhdb.levels import Integers
from olhdb.search.solver.collecting import Collection

_SAMPLE = 12  # vectors from each list that span the lattice


def difficulty(lists: list[Collection]) -> float:
    """The number of combinations to test for one hit, as a logarithm to base 2.

    It is infinite if a parity rules every hit out. The sum of one entry from each list is taken
    as normal on the lattice that the entries' differences span.
    """
    offsets = [f.offsets[:: 1 + len(f.offsets) // 4096].astype(np.int64) for f in lists]
    steps = [(rows[:: -(-len(rows) // _SAMPLE)] - rows[0]) for rows in offsets]
    basis = echelon_basis(np.vstack(steps))
    if not spans(basis, np.sum([rows[0] for rows in offsets], axis=0)):
        return inf
    if not basis:
        return 0.0
    inverse = np.linalg.pinv(np.array(list(basis.values()), dtype=float))
    points = [rows @ inverse for rows in offsets]
    mean = np.sum([rows.mean(axis=0) for rows in points], axis=0)
    covariance = np.sum([np.atleast_2d(np.cov(rows.T, ddof=0)) for rows in points], axis=0)
    sign, log_volume = np.linalg.slogdet(2 * np.pi * covariance)
    if sign <= 0:
        return inf
    return max(0.0, float(log_volume + mean @ np.linalg.solve(covariance, mean)) / 2 / np.log(2))


def echelon_basis(vectors: Integers) -> dict[int, list[int]]:
    """The Hermite basis of the lattice that the vectors span, keyed by leading column."""
    rows = vectors.tolist()
    basis: dict[int, list[int]] = {}
    for column in range(vectors.shape[1]):
        live = [row for row in rows if row[column]]
        rows = [row for row in rows if not row[column]]
        while len(live) > 1:  # Euclid's algorithm on all rows at once keeps the entries small
            live.sort(key=lambda row: abs(row[column]))
            reduced = [_reduce(row, live[0], column) for row in live[1:]]
            rows += [row for row in reduced if not row[column]]
            live = [live[0], *(row for row in reduced if row[column])]
        if live:
            basis[column] = live[0]
    for column in basis:
        for earlier in basis:
            if earlier < column:
                basis[earlier] = _reduce(basis[earlier], basis[column], column)
    return basis


def _reduce(row: list[int], pivot: list[int], column: int) -> list[int]:
    multiple = (2 * row[column] + pivot[column]) // (2 * pivot[column])
    return [a - multiple * b for a, b in zip(row, pivot, strict=True)]


def spans(basis: dict[int, list[int]], vector: Integers) -> bool:
    """Whether the vector lies in the lattice with this basis."""
    rest = vector.tolist()
    for column, pivot in basis.items():
        rest = _reduce(rest, pivot, column)
    return not any(rest)
