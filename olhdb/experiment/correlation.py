"""Correlations between columns of values in any units."""

import numpy as np

from olhdb.levels import Floats

NOISE = 1e-12  # what floating point leaves of an exact zero


def standardised(values: Floats) -> Floats:
    """Each column centred and of length 1; a constant column is all zeros."""
    _, exponents = np.frexp(np.abs(values).max(axis=0))
    shrunk = np.ldexp(values, -exponents)  # exact, and squares can no longer overflow
    centred = shrunk - shrunk[0]
    centred -= centred.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    return centred / np.where(lengths > 0, lengths, 1)


def correlations(values: Floats) -> Floats:
    """The m x m matrix of Pearson correlations, with zeros on its diagonal."""
    columns = standardised(values)
    matrix = np.clip(columns.T @ columns, -1, 1)
    matrix[np.abs(matrix) < NOISE] = 0
    np.fill_diagonal(matrix, 0)
    return matrix


def rho_max(values: Floats) -> float:
    """The largest absolute correlation between two columns; 0 for one column."""
    return float(np.abs(correlations(values)).max(initial=0))


def worst_pair(matrix: Floats) -> tuple[int, int]:
    """The two columns with the largest absolute correlation, in a matrix with a zero diagonal."""
    first, second = sorted(divmod(int(np.abs(matrix).argmax()), len(matrix)))
    return first, second


def average_ranks(values: Floats) -> Floats:
    """Each column's ranks 1..n; equal values share the mean of theirs."""
    ranks = np.empty(values.shape)
    for k, column in enumerate(values.T):
        _, places, counts = np.unique(column, return_inverse=True, return_counts=True)
        ranks[:, k] = (np.cumsum(counts) - (counts - 1) / 2)[places]
    return ranks
