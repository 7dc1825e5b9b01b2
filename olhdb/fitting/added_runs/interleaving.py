"""New runs that keep a design exactly orthogonal and Latin.

The midpoints between n evenly spaced levels are the levels of a design of n - 1 runs, with the
same centre. Inner products add up over runs, so two orthogonal designs interleaved in this way are
one orthogonal design: the first stacking method of Lin, Bingham, Sitter and Tang (2010). Where the
old levels are the midpoints of cells, the n + 1 edges of the cells serve as well.

A catalog's design knows nothing of the old runs, and at best its columns can be reordered and
reflected to suit them. With few factors there is a better way: anneal the new runs, and then cancel
what is left of their correlations exactly.
"""

import numpy as np

from olhdb.fitting.added_runs.placement import Placement, anneal
from olhdb.fitting.added_runs.spread_cost import ONE, Points
from olhdb.fitting.fixed_point import scores, total
from olhdb.generation.exact_pairs import cancelling_order
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.near_swaps import swap_near_values
from olhdb.generation.stages import Report
from olhdb.levels import Floats, Integers, Levels

MOST_TRIES = 1500
BUDGET = 250_000_000  # pairs of runs times factors
ROWS = 128  # new runs that are measured at a time
MOST_ANNEALED = 512, 6  # new runs and factors
CANCELLING_TRIES = 12
MOST_FAILURES = 3
DISTANCE_WEIGHT = 0.25  # beside the discrepancy, of which a random design has 1


def batches(n: int, count: int) -> list[Integers]:
    """The levels of the whole, from 0, that go to each orthogonal design; none for most counts.

    Doubling again and again adds 1, 3, 7, ... times n - 1 runs, with a design for each doubling.
    """
    runs = n + count
    stride, rest = divmod(runs - 1, n - 1)
    if not rest and stride.bit_count() == 1:
        return [
            np.arange(stride >> k, runs, 2 * stride >> k) for k in range(1, stride.bit_length())
        ]
    return [np.arange(0, runs, 2)] if count == n + 1 else []


def best_variant(
    earlier: Integers,
    levels: Integers,
    design: Levels,
    stream: HashStream,
    progress: Report,
) -> Integers:
    """Reorder and reflect a design's columns, so that its runs best fill the gaps of `earlier`.

    `earlier[f, run]` and the result are levels of the whole, and `levels` those for this design.
    """
    count, m = design.shape
    span = max(int(earlier.max()), int(levels.max())) + 1
    old = _positions(earlier, span)
    best = _shuffled(np.array(design.T - 1, dtype=np.int64), stream)
    tries = min(MOST_TRIES, 4**m, BUDGET // (m * (count * (old.shape[1] + ROWS) + 10_000)))
    if tries < 2:
        return levels[best]
    discrepancy, nearest = _measure(old, _positions(levels[best], span))
    usual = float(np.sort(nearest)[count // 2])
    least = discrepancy - DISTANCE_WEIGHT * nearest.min() / usual
    for attempt in range(1, tries):
        trial = _shuffled(best, stream) if 3 * attempt < tries else _changed(best, stream)
        discrepancy, nearest = _measure(old, _positions(levels[trial], span))
        if (cost := discrepancy - DISTANCE_WEIGHT * nearest.min() / usual) < least:
            best, least = trial, cost
        progress(attempt / tries)
    return levels[best]


def farther_apart(
    levels: Integers, n: int, stream: HashStream, progress: Report
) -> Integers | None:
    """Other orthogonal runs after the first n, whose closest is farther from its neighbour.

    `levels[f, run]` is an orthogonal design on the levels from 0. None if no better one is found.
    """
    m, runs = levels.shape
    count, no_labels = runs - n, np.zeros(m, dtype=bool)
    # Each column has an equation for each one before it, and solving one takes about eight runs.
    if count > MOST_ANNEALED[0] or m > min(MOST_ANNEALED[1], 1 + count // 8):
        return None

    def least_distance(new: Integers) -> float:
        points = Points(_positions(np.hstack([new, levels[:, :n]]), runs), no_labels)
        return float(points.squared_distances(count).min())

    standardised = np.array([scores(row.astype(np.float64)) for row in levels])
    points = Points(_positions(levels, runs), no_labels)
    placement = Placement(points, standardised, np.eye(m), count, may_repeat=False)
    anneal(placement, list(range(m)), stream, progress)
    annealed = 2 * np.take_along_axis(levels[:, n:], placement.source, axis=1) - (runs - 1)
    best, farthest = None, least_distance(levels[:, n:])
    failures = 0
    for _ in range(CANCELLING_TRIES):
        doubled = _made_orthogonal(annealed, stream)
        if doubled is None:
            failures += 1
            if failures == MOST_FAILURES:  # they are slow
                break
            continue
        new = (doubled + runs - 1) // 2
        if (distance := least_distance(new)) > farthest:
            best, farthest = new, distance
    return best


def _made_orthogonal(columns: Integers, stream: HashStream) -> Integers | None:
    """Centred columns, with near values swapped until each is orthogonal to those before it."""
    result, order = columns.copy(), stream.permutation(len(columns))
    one_band = np.zeros(columns.shape[1], dtype=np.int64)
    for k, f in enumerate(order[1:], start=1):
        values, others = columns[f], result[order[:k]].T
        values = swap_near_values(values, others, values @ others)
        result[f] = cancelling_order(stream, values, others, values @ others, one_band)
        if (result[f] @ others).any():
            return None
    return result


def _positions(levels: Integers, runs: int) -> Floats:
    return np.rint((levels + 0.5) * (ONE / runs))


def _shuffled(columns: Integers, stream: HashStream) -> Integers:
    """The columns in a random order, with about half of them reflected."""
    m, count = columns.shape
    columns = columns[stream.permutation(m)]
    return np.where(stream.below(2, m, 1), count - 1 - columns, columns)


def _changed(columns: Integers, stream: HashStream) -> Integers:
    """The columns with only two of them shuffled."""
    two, result = stream.permutation(len(columns))[:2], columns.copy()
    result[two] = _shuffled(columns[two], stream)
    return result


def _measure(old: Floats, new: Floats) -> tuple[float, Floats]:
    """Measure what differs between variants.

    That is the part of the discrepancy that pairs old runs with new, and the squared distance from
    each new run to the nearest old one.
    """
    no_labels = np.zeros(len(old), dtype=bool)
    pair_sum, nearest = 0.0, []
    for start in range(0, new.shape[1], ROWS):
        some = new[:, start : start + ROWS]
        points, rows = Points(np.hstack([some, old]), no_labels), some.shape[1]
        pair_sum += 2 * total(points.kernels(rows)[0][:, rows:])
        nearest.append(points.squared_distances(rows)[:, rows:].min(axis=1))
    return pair_sum / Points(np.hstack([old, new]), no_labels).random_sum, np.concatenate(nearest)
