"""Which column of the design serves which factor, so that rounding adds the least correlation.

Users repeat old run sheets from a design's id and a factor file, so the order that this module
chooses must never change.

Throughout, `scores[k, f]` is factor f's standardised value at level k + 1, as a whole number;
`rows` is the design with levels from 0; and `order[f]` is the column that serves factor f.
"""

from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from olhdb.experiment.correlation import standardised, worst_pair
from olhdb.levels import Floats, Levels, exact_products

EVERY_ORDER_UP_TO = 8  # factors
MOST_STEPS = 1000
MOST_WORK = 2 * 10**9  # multiplications; a limit in seconds would not give the same result twice
COST_OF_A_CELL = 60  # looking up one score takes as long as this many multiplications
WORTHWHILE = 0.001  # a smaller gain in rho_max does not justify leaving the plain order
UNIT = 2.0**20  # whole numbers this small multiply exactly, in whatever order BLAS adds them

Order = NDArray[np.intp]


def assign_columns(levels: Levels, values: Floats) -> Order:
    """The design column for each factor, where `values[k, f]` is factor f's value at level k + 1.

    The best of all orders for up to 8 factors, else the best that a tabu search meets.
    """
    n, m = levels.shape
    plain = np.arange(m)
    steps = min(MOST_STEPS, MOST_WORK // (n * m * (m + COST_OF_A_CELL)))
    if m < 2 or not steps:
        return plain
    rows, scores = levels - 1, np.rint(standardised(values) * UNIT)
    best = (
        _best_of_all(rows, scores) if m <= EVERY_ORDER_UP_TO else _tabu_search(rows, scores, steps)
    )
    gain = _largest_product(rows, scores, plain) - _largest_product(rows, scores, best)
    return best if gain >= WORTHWHILE * UNIT**2 else plain


def _scored_columns(rows: Levels, scores: Floats, order: Order) -> Floats:
    """The scores of every run, a column for each factor."""
    return np.take_along_axis(scores, rows[:, order], axis=0)


def _products(columns: Floats) -> Floats:
    """The inner products between different columns, with zeros on the diagonal."""
    products = exact_products(columns)
    np.fill_diagonal(products, 0)
    return products


def _largest_product(rows: Levels, scores: Floats, order: Order) -> float:
    return float(np.abs(_products(_scored_columns(rows, scores, order))).max())


def _best_of_all(rows: Levels, scores: Floats) -> Order:
    """The order with the least rho_max, by trying them all."""
    m = rows.shape[1]
    orders = np.array(list(permutations(range(m))))
    largest = np.zeros(len(orders))
    for f, g in combinations(range(m), 2):
        by_columns = np.abs(scores[rows, f].T @ scores[rows, g])
        np.maximum(largest, by_columns[orders[:, f], orders[:, g]], out=largest)
    return orders[largest.argmin()]


def _tabu_search(rows: Levels, scores: Floats, steps: int) -> Order:
    """The best order that a tabu search meets.

    Each step takes one of the two most correlated factors, and trades its column with another
    factor's. It may not go back to a column that it has left lately.
    """
    m = rows.shape[1]
    order = np.arange(m)
    best, least = order.copy(), np.inf
    # Factors with the same scores are of one kind: trading their columns would change nothing.
    _, kinds = np.unique(scores, axis=1, return_inverse=True)
    kinds = kinds.ravel()
    barred_until = np.zeros((m, m), dtype=int)  # by kind and column
    for step in range(steps):
        columns = _scored_columns(rows, scores, order)
        products = _products(columns)
        if (largest := np.abs(products).max()) < least:
            best, least = order.copy(), largest
        moves = []
        for f in worst_pair(products):
            changes = _swap_changes(rows, scores, order, columns, products, f)
            changes[(kinds == kinds[f]) | (barred_until[kinds[f], order] > step)] = np.inf
            moves.append((changes.min(), f, int(changes.argmin())))
        change, f, g = min(moves)
        if np.isfinite(change):
            # A varying term keeps the search from going round in a circle.
            barred_until[kinds[[f, g]], order[[f, g]]] = step + 3 + step * 7 % m
            order[[f, g]] = order[[g, f]]
    return best


def _swap_changes(
    rows: Levels, scores: Floats, order: Order, columns: Floats, products: Floats, f: int
) -> Floats:
    """For each factor g, the change in the total penalty if f and g trade columns."""
    f_moved = scores[rows[:, order], f]  # column g: f on g's column
    g_moved = scores[rows[:, order[f]]]  # column g: g on f's column
    after = _penalty(f_moved.T @ columns) + _penalty(g_moved.T @ columns)
    after[:, f] = 0
    np.fill_diagonal(after, _penalty((f_moved * g_moved).sum(axis=0)))
    before = _penalty(products)
    totals = before.sum(axis=1)
    return after.sum(axis=1) - (totals[f] + totals - before[f])


def _penalty(products: Floats) -> Floats:
    """The eighth power of each correlation: the largest count most, but the others still count."""
    return np.square(np.square(np.square(products / UNIT**2)))
