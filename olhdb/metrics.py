"""Measures of a design. Each takes `levels`: an integer array (n, m) holding 1..n in each column.

The yes-or-no answers are exact. The measures of spread cost n^2 m and work on a few rows at a
time, so their memory grows only with the design.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from olhdb.levels import (
    EXACT_IN_FLOAT,
    Floats,
    Levels,
    exact_products,
    has_orthogonal_columns,
    to_centred,
    to_midpoints,
)

COSINES = 4
PAIRS_A_BLOCK = 16_384  # small enough for a core's cache


def is_orthogonal(levels: Levels) -> bool:
    """Whether every pair of centred columns has inner product exactly 0."""
    return has_orthogonal_columns(_doubled(levels))


def is_second_order(levels: Levels) -> bool:
    """Whether the design is orthogonal, also to all squares and two-column products."""
    return second_order_width(levels) == levels.shape[1]


def second_order_width(levels: Levels) -> int:
    """How many leading columns make a second-order design."""
    width = int(np.count_nonzero(rho_max_by_width(levels) == 0))
    x = _doubled(levels[:, :width])
    by_first_column = x[np.argsort(x[:, 0])]
    if np.array_equal(by_first_column, -by_first_column[::-1]):
        return width  # in a fold-over each run cancels its mirror image in every odd moment
    for last in range(1, width):
        leading = x[:, : last + 1]
        if not _products_vanish(leading * x[:, [last]], leading):
            return last
    return width


def correlations(levels: Levels) -> Floats:
    """The m x m matrix of correlations between columns."""
    products = np.asarray(exact_products(_doubled(levels)), dtype=np.float64)
    return products / products[0, 0] if products[0, 0] else np.eye(len(products))


def rho_max(levels: Levels) -> float:
    """The largest absolute correlation between two columns; 0 for one column."""
    return float(rho_max_by_width(levels)[-1])


def rho_max_by_width(levels: Levels) -> Floats:
    """`rho_max` of the first 1, 2, ..., m columns."""
    return np.maximum.accumulate(np.abs(np.tril(correlations(levels), -1)).max(axis=1))


def rho2(levels: Levels) -> float:
    """The mean squared correlation over pairs of columns; 0 for one column."""
    pairs = math.comb(levels.shape[1], 2)
    return float(np.square(np.triu(correlations(levels), 1)).sum() / pairs) if pairs else 0.0


def discrepancy(levels: Levels) -> float:
    """The squared centred L2 discrepancy of the cell midpoints: SciPy's method "CD"."""
    return float(_discrepancies(levels, every_width=False)[-1])


def discrepancy_by_width(levels: Levels) -> Floats:
    """`discrepancy` of the first 1, 2, ..., m columns, in one pass."""
    return _discrepancies(levels, every_width=True)


def pair_discrepancy(levels: Levels) -> float:
    """The mean `discrepancy` of all two-column projections; 0 for one column.

    It measures what shows in a scatter-plot matrix (Sun, Wang and Xu 2019).
    """
    return float(_pair_discrepancies(levels, every_width=False)[-1])


def pair_discrepancy_by_width(levels: Levels) -> Floats:
    """`pair_discrepancy` of the first 1, 2, ..., m columns, in one pass."""
    return _pair_discrepancies(levels, every_width=True)


def worst_pair_by_width(levels: Levels) -> Floats:
    """How uneven the worst scatter plot among the first 1, 2, ..., m columns is; a random one is 1.

    A few pairs of columns whose runs fall into clusters hardly move the mean over all pairs. The
    discrepancy of two columns is a weighted sum of squares of their cosine coefficients, and the
    first few of those give it closely enough, for all pairs in one matrix product.
    """
    n, m = levels.shape
    frequencies = np.arange(1, COSINES + 1)
    waves = np.cos(np.pi * to_midpoints(levels)[:, :, None] * frequencies) / frequencies
    waves = waves.reshape(n, m * COSINES)
    squares = np.square(2 * waves.T @ waves).reshape(m, COSINES, m, COSINES).sum(axis=(1, 3))
    of_a_random_pair = n * np.sum(1.0 / frequencies**2) ** 2
    return np.maximum.accumulate(np.tril(squares, -1).max(axis=1)) / of_a_random_pair


def discrepancy_floor(levels: Levels) -> float:
    """A lower bound on `discrepancy` that costs only n m. It is close for wide designs."""
    n = len(levels)
    offsets = np.abs(_doubled(levels)) / (2 * n)
    with np.errstate(over="ignore", invalid="ignore"):
        pair_sum = np.prod(1 + offsets, axis=1).sum() + n * (n - 1)  # no pair gives less than 1
        floor = _single_terms(offsets.T)[-1] + pair_sum / n**2
    return float(floor) if np.isfinite(floor) else math.inf


@lru_cache(maxsize=2**16)
def random_discrepancy(n: int, m: int) -> float:
    """The mean `discrepancy` of random midpoint Latin hypercubes.

    Their columns are independent, so the mean of each product is a power of one column's mean.
    """
    offsets = np.abs(np.arange(n) + 0.5 - n / 2) / n
    mean_gap = (n + 1) / (3 * n)  # between two different midpoints
    single = np.mean(1 + offsets / 2 - offsets**2 / 2)
    same_run = 1 + offsets.mean()
    two_runs = same_run - mean_gap / 2
    with np.errstate(over="ignore", invalid="ignore"):
        mean = np.float64(13 / 12) ** m - 2 * single**m + (same_run**m + (n - 1) * two_runs**m) / n
    return float(mean) if np.isfinite(mean) else math.inf


def random_pair_discrepancy(n: int) -> float:
    """The mean `pair_discrepancy` of random midpoint Latin hypercubes, of any width."""
    return random_discrepancy(n, 2)


@lru_cache(maxsize=2**16)
def random_min_distance(n: int, m: int) -> float:
    """The median `min_distance` of random midpoint Latin hypercubes, to within a few per cent.

    Close pairs of runs are rare and nearly independent, so their count is about Poisson, and the
    median is the distance within which log 2 pairs are expected. One pair's squared distance is a
    sum of m independent squared gaps. The saddlepoint approximation gives its lower tail.
    """
    chance = math.log(2) / math.comb(n, 2)
    if (2 / n) ** m >= chance:  # two runs are likely to be neighbours in every column
        return math.sqrt(m) / n
    gaps = np.arange(1.0, n)
    probabilities = 2 * (n - gaps) / (n * (n - 1))
    squares = gaps**2 - 1  # less the smallest, so that no weight below underflows
    low, high = math.log(0.01 / (n * n * math.sqrt(m))), math.log(1.0)
    for _ in range(18):  # bisection for the logarithm of the exponential tilt
        tilt = math.exp((low + high) / 2)
        weights = probabilities * np.exp(-tilt * squares)
        total = weights.sum()
        mean = weights @ squares / total
        variance = weights @ np.square(squares - mean) / total
        root = math.sqrt(max(-2 * m * (math.log(total) + tilt * mean), 1e-12))
        deviate = root + math.log(tilt * math.sqrt(m * variance) / root) / root
        if math.erfc(deviate / math.sqrt(2)) / 2 > chance:
            low = (low + high) / 2
        else:
            high = (low + high) / 2
    return math.sqrt(m * (mean + 1)) / n


def min_distance(levels: Levels) -> float:
    """The least Euclidean distance between two runs, on cell midpoints in the unit cube."""
    n = len(levels)
    x = _doubled(levels)
    norms = np.square(x).sum(axis=1)
    least = math.inf
    for start, stop in _row_blocks(n, 64 * PAIRS_A_BLOCK):
        squares = x[start:stop] @ x[start:].T  # whole numbers, so the subtraction loses nothing
        squares *= -2
        squares += norms[start:]
        squares += norms[start:stop, None]
        np.fill_diagonal(squares, np.inf)
        least = min(least, squares.min())
    return math.sqrt(least) / (2 * n)


def min_distance_by_width(levels: Levels) -> Floats:
    """`min_distance` of the first 1, 2, ..., m columns, in one pass."""
    n, m = levels.shape
    dtype: type[np.signedinteger[Any]] = np.int32 if m * n * n < 2**30 else np.int64
    far = np.iinfo(dtype).max // 2
    columns = np.ascontiguousarray(levels.T, dtype=dtype)
    least = np.full(m, far)
    for start, stop in _row_blocks(n, 2 * PAIRS_A_BLOCK):
        squares = np.zeros((stop - start, n - start), dtype=dtype)
        np.fill_diagonal(squares, far)
        gaps = np.empty_like(squares)
        for k, column in enumerate(columns):
            np.subtract(column[start:stop, None], column[start:], out=gaps)
            gaps *= gaps
            squares += gaps
            least[k] = min(least[k], squares.min())
    return np.sqrt(least) / n


def _doubled(levels: Levels) -> Floats:
    """The doubled levels as floats, for fast matrix products."""
    return 2 * to_centred(levels)


def _products_vanish(squares: Floats, x: Floats) -> bool:
    """Whether squares' x is exactly 0, for entries below n^2 and n."""
    rounded = squares.T @ x
    if len(x) ** 4 < EXACT_IN_FLOAT:
        return not rounded.any()
    # int64 sums are right modulo 2^64, and the rounded ones rule out every other multiple.
    wrapped = squares.astype(np.int64).T @ x.astype(np.int64)
    return not wrapped.any() and bool(np.abs(rounded).max() < 2.0**63)


def _row_blocks(n: int, pairs: int) -> Iterator[tuple[int, int]]:
    """Ranges of rows; each, against itself and all later rows, makes about `pairs` pairs."""
    start = 0
    while start < n:
        stop = min(n, start + max(1, pairs // (n - start)))
        yield start, stop
        start = stop


def _single_terms(offsets: Floats) -> Floats:
    """The terms of the discrepancy that need no pairs of runs, for each width."""
    products = np.cumprod(1 + offsets * (1 - offsets) / 2, axis=0)
    return (13 / 12) ** np.arange(1, len(offsets) + 1) - 2 * products.mean(axis=1)


def _discrepancies(levels: Levels, *, every_width: bool) -> Floats:
    # With z the offset from the centre, a pair of runs contributes the product over columns of
    # 1 + min(|z|, |z'|) where they lie on the same side, and of 1 where they do not.
    n, m = levels.shape
    z = np.ascontiguousarray(_doubled(levels).T) / (2 * n)
    offsets = np.abs(z)
    reach = 1 + offsets
    side = (z > 0).astype(np.intp)
    reach_by_side = 1 + np.maximum(np.stack([-z, z], axis=1), 0)
    pair_sums = np.zeros(m)
    with np.errstate(over="ignore", invalid="ignore"):
        for start, stop in _row_blocks(n, PAIRS_A_BLOCK):
            products = np.full((stop - start, n - start), 2.0)  # a later row stands for two pairs
            products[:, : stop - start] = 1
            factors = np.empty_like(products)
            for k in range(m):
                reach_by_side[k, :, start:].take(side[k, start:stop], 0, factors, "clip")
                np.minimum(factors, reach[k, start:stop, None], out=factors)
                products *= factors
                if every_width or k == m - 1:
                    pair_sums[k] += products.sum()
        values = _single_terms(offsets) + pair_sums / n**2
    return np.where(np.isfinite(values), values, np.inf)


def _sum_of_squares(block: Floats) -> float:
    """Without BLAS, whose threads would cost far more than so small a sum."""
    return float(np.einsum("ij,ij", block, block))


def _pair_discrepancies(levels: Levels, *, every_width: bool) -> Floats:
    # The discrepancy of two columns is made of products (1 + a)(1 + b), with a from the one column
    # and b from the other. Over all pairs of columns, the products ab add up to half of (the
    # square of the sum, less the sum of the squares). So one pass over the columns is enough.
    n, m = levels.shape
    x = np.ascontiguousarray(_doubled(levels).T)
    reach = np.abs(x)
    side = (x > 0).astype(np.intp)
    reach_by_side = np.maximum(np.stack([-x, x], axis=1), 0)
    squared_sums = np.zeros(m)
    for start, stop in _row_blocks(n, PAIRS_A_BLOCK):
        sums = np.zeros((stop - start, n - start))
        terms = np.empty_like(sums)
        for k in range(m):
            reach_by_side[k, :, start:].take(side[k, start:stop], 0, terms, "clip")
            sums += np.minimum(terms, reach[k, start:stop, None], out=terms)
            if every_width or k == m - 1:  # a later row stands for two pairs of runs
                within = sums[:, : stop - start]
                squared_sums[k] += 2 * _sum_of_squares(sums) - _sum_of_squares(within)

    widths = np.arange(1, m + 1)

    def mean_product(mean: float, mean_square: float, mean_squared_sums: Floats) -> Floats:
        products = (mean_squared_sums - widths * mean_square) / np.maximum(widths**2 - widths, 1)
        return 1 + 2 * mean + products

    offsets = reach / (2 * n)
    singles = offsets * (1 - offsets) / 2
    of_runs = mean_product(
        singles[0].mean(), np.square(singles[0]).mean(), np.square(singles.cumsum(0)).mean(1)
    )
    # The k-th outermost level of a side is the inner one in 2k - 1 ordered pairs of that side.
    outermost_first = np.arange(n - 1, 0, -2) / (2 * n)
    shares = 2 * (2 * np.arange(len(outermost_first)) + 1) / n**2
    of_pairs = mean_product(
        shares @ outermost_first, shares @ outermost_first**2, squared_sums / (2 * n * n) ** 2
    )
    return np.where(widths > 1, (13 / 12) ** 2 - 2 * of_runs + of_pairs, 0.0)
