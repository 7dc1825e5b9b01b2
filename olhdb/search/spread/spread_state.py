"""The spread of a design, kept up to date in O(n) work for a swap within one column.

The objective is log(discrepancy) + weight * log(phi) / 32. Here phi is the sum of d^-32 over the
distances d between runs, the maximin criterion of Morris and Mitchell. The nearest pairs dominate
it, so log(phi) / 32 is a smooth stand-in for -log(least distance).

The terms for pairs of runs are in single precision, for speed; `refresh` clears their drift.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers
from olhdb.search.jit import step

_LANES = 16  # rows are padded to whole vector registers
_FAR = np.float32(1e12)  # the squared distance of a pair that must not count
_ZERO, _ONE = np.float32(0), np.float32(1)
DISCREPANCY, PHI, NEAREST = range(3)  # NEAREST, a squared distance, is the unit of d^2 in PHI


class SpreadState(NamedTuple):
    """The terms of the centred discrepancy and of phi, for every run and pair of runs."""

    points: NDArray[np.float32]  # (m, padded n): cell midpoints less 1/2
    products: NDArray[np.float32]  # the discrepancy's term for each pair of runs; 0 on the diagonal
    distances: NDArray[np.float32]  # squared
    own_products: NDArray[np.float64]  # the term of a run with itself
    run_products: NDArray[np.float64]  # the term of a run with the uniform distribution
    totals: NDArray[np.float64]  # at DISCREPANCY, PHI and NEAREST


def new_state(levels: Integers) -> SpreadState:
    n, m = levels.shape
    padded = -(-n // _LANES) * _LANES
    points = np.zeros((m, padded), dtype=np.float32)
    points[:, :n] = (levels.T - (n + 1) / 2) / n
    # An odd number of cache lines a row keeps a column's entries from evicting one another.
    shape = (n, padded | _LANES)
    state = SpreadState(
        points,
        np.zeros(shape, dtype=np.float32),
        np.full(shape, _FAR, dtype=np.float32),
        np.ones(n),
        np.ones(n),
        np.zeros(3),
    )
    refresh(state)
    return state


@step
def _pair_factor(x: np.float32, y: np.float32) -> np.float32:
    """One column's factor in the discrepancy's term for a pair of runs."""
    return _ONE + np.float32(0.5) * (abs(x) + abs(y) - abs(x - y))


@step
def _run_factor(x: float) -> float:
    """One column's factor in the discrepancy's term for a single run."""
    return 1 + 0.5 * abs(x) * (1 - abs(x))


@step
def _closeness(x: np.float32) -> np.float32:
    """The 16th power of a ratio of squared distances, capped short of overflow."""
    x = min(x, np.float32(100))
    x *= x
    x *= x
    x *= x
    return x * x


@step
def refresh(state: SpreadState) -> None:
    """Recompute everything from the points."""
    points, products, distances, own_products, run_products, totals = state
    n, m = len(products), len(points)
    total, nearest = 0.0, _FAR
    for i in range(n):
        for j in range(n):
            products[i, j], distances[i, j] = _ONE, _ZERO
        own_products[i] = run_products[i] = 1.0
        for k in range(m):
            x = points[k, i]
            for j in range(n):
                products[i, j] *= _pair_factor(x, points[k, j])
                distances[i, j] += (x - points[k, j]) * (x - points[k, j])
            own_products[i] *= 1.0 + abs(x)
            run_products[i] *= _run_factor(x)
        products[i, i], distances[i, i] = _ZERO, _FAR
        total += own_products[i] - 2 * n * run_products[i]
        for j in range(n):
            total += products[i, j]
            nearest = min(nearest, distances[i, j])
    phi = np.float64(0)
    for i in range(n):
        for j in range(i):
            phi += _closeness(nearest / distances[i, j])
    totals[DISCREPANCY] = (13 / 12) ** m + total / n**2
    totals[PHI] = phi
    totals[NEAREST] = nearest


@step
def objective(state: SpreadState, distance_weight: float) -> float:
    """The objective of this module's docstring; lower is better."""
    totals = state.totals
    log_phi = np.log(totals[PHI]) / 32 - np.log(totals[NEAREST]) / 2
    return np.log(totals[DISCREPANCY]) + distance_weight * log_phi


@step
def swap_changes(state: SpreadState, k: int, a: int, b: int) -> tuple[float, float]:
    """What swapping runs a and b in column k would add to the discrepancy and to phi."""
    points, products, distances, own_products, run_products, totals = state
    n = len(products)
    xa, xb = points[k, a], points[k, b]
    nearest = np.float32(totals[NEAREST])
    pairs, phi = _ZERO, _ZERO
    skip_a, skip_b = np.int32(a), np.int32(b)
    for j in range(points.shape[1]):
        x = points[k, j]
        fa, fb = _pair_factor(xa, x), _pair_factor(xb, x)
        pair = (fb - fa) * (products[a, j] * fb - products[b, j] * fa) / (fa * fb)
        shift = (xb - xa) * (xb + xa - x - x)
        da, db = distances[a, j], distances[b, j]
        # One division gives the reciprocals of a distance both before and after.
        ra, rb = nearest / (da * (da + shift)), nearest / (db * (db - shift))
        near = _closeness(ra * da) - _closeness(ra * (da + shift))
        near += _closeness(rb * db) - _closeness(rb * (db - shift))
        counts = (np.int32(j) != skip_a) & (np.int32(j) != skip_b)
        pairs += pair if counts else _ZERO
        phi += near if counts else _ZERO
    own = (1.0 + abs(xb)) / (1.0 + abs(xa))
    run = _run_factor(xb) / _run_factor(xa)
    total = 2.0 * pairs + (own - 1) * (own_products[a] - own_products[b] / own)
    total -= 2 * n * (run - 1) * (run_products[a] - run_products[b] / run)
    return total / n**2, np.float64(phi)


@step
def objective_change(
    state: SpreadState, discrepancy: float, phi: float, distance_weight: float
) -> float:
    """The objective's change for these additions, with log(1 + x) taken as 2x / (2 + x)."""
    totals = state.totals
    change = 2 * discrepancy / max(2 * totals[DISCREPANCY] + discrepancy, totals[DISCREPANCY])
    scale = max(2 * totals[PHI] + phi, totals[PHI])
    return change + distance_weight / 16 * phi / scale


@step
def swap(state: SpreadState, k: int, a: int, b: int, discrepancy: float, phi: float) -> None:
    """Make the swap whose changes `swap_changes` returned."""
    points, products, distances, own_products, run_products, totals = state
    xa, xb = points[k, a], points[k, b]
    product, distance = products[a, b], distances[a, b]  # the pair itself does not change
    for j in range(points.shape[1]):
        x = points[k, j]
        ratio = _pair_factor(xb, x) / _pair_factor(xa, x)
        products[a, j] *= ratio
        products[b, j] /= ratio
        shift = (xb - xa) * (xb + xa - x - x)
        distances[a, j] += shift
        distances[b, j] -= shift
    products[a, b] = products[b, a] = product
    distances[a, b] = distances[b, a] = distance
    for j in range(len(products)):
        products[j, a], products[j, b] = products[a, j], products[b, j]
        distances[j, a], distances[j, b] = distances[a, j], distances[b, j]
    own = (1.0 + abs(xb)) / (1.0 + abs(xa))
    run = _run_factor(xb) / _run_factor(xa)
    own_products[a] *= own
    own_products[b] /= own
    run_products[a] *= run
    run_products[b] /= run
    points[k, a], points[k, b] = xb, xa
    totals[DISCREPANCY] += discrepancy
    totals[PHI] += phi
    if totals[PHI] < 0.01:  # what is left is mostly rounding error
        refresh(state)


@step
def objective_without(state: SpreadState, k: int, distance_weight: float) -> float:
    """The objective of the design less its column k, in O(n^2) work."""
    points, products, distances, own_products, run_products, totals = state
    n, m = len(products), len(points)
    nearest = np.float32(totals[NEAREST])
    total, phi = np.float64(0), np.float64(0)
    for i in range(n):
        x = points[k, i]
        pairs, near = _ZERO, _ZERO
        for j in range(points.shape[1]):
            pairs += products[i, j] / _pair_factor(x, points[k, j])
            near += _closeness(nearest / (distances[i, j] - (x - points[k, j]) ** 2))
        total += pairs + own_products[i] / (1.0 + abs(x)) - 2 * n * run_products[i] / _run_factor(x)
        phi += near / 2
    discrepancy = max((13 / 12) ** (m - 1) + total / n**2, 1e-12)
    return np.log(discrepancy) + distance_weight * (np.log(phi) / 32 - np.log(nearest) / 2)
