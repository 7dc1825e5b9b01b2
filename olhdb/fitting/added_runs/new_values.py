"""The new values of one factor, which fill the gaps that its old values leave.

A value's position is its share of the factor's range, on the factor's own scale, or its
probability in the factor's distribution. There are three ways to choose new positions:

* If the old values are evenly spaced levels, and finer levels include them, take the finer ones.
* If the factor has too few values for each run to have its own, take those used least so far.
* Otherwise cut the range into a cell for each run, and take the middles of the empty cells.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.experiment.correlation import average_ranks
from olhdb.experiment.factor import Factor, as_typed
from olhdb.experiment.scaled_design import Margins
from olhdb.experiment.scaling import values_at, values_by_level
from olhdb.levels import Floats, Integers
from olhdb.reading.spacing import LEEWAY, rounding_errors

POSITION_BITS = 32
ON_THE_EDGE = 1e-5  # of a cell: a value so little below a cell is at its lower edge


@dataclass(frozen=True, eq=False)
class Interpolation:
    """A distribution whose quantiles join the given rising values with straight lines."""

    values: Floats

    def ppf(self, probabilities: Floats) -> Floats:
        places = probabilities * (len(self.values) - 1)
        below = np.minimum(places.astype(np.intp), len(self.values) - 2)
        share = places - below
        return self.values[below] * (1 - share) + self.values[below + 1] * share


@dataclass(frozen=True)
class Margin:
    """One factor in all the runs: the old ones in their order, then new ones in rising order.

    `numbers` are its values, or the codes of its labels. `positions` lie from 0 to 1. `even` says
    that the values are evenly spaced levels, and `latin` that they are or have a cell each.
    """

    numbers: Floats
    positions: Floats
    coarse: bool
    even: bool = False
    latin: bool = False


class OldValues:
    """The values that a factor has in the old runs, as numbers; `listed_numbers` codes labels."""

    def __init__(self, factor: Factor, numbers: Floats) -> None:
        self.factor, self.numbers = factor, numbers
        self.labels = factor.values is not None and isinstance(factor.values[0], str)
        self.skewed = factor.log or factor.distribution is not None

    def extended(self, count: int) -> Margin:
        """The factor in the whole design, with `count` new values."""
        n, runs = len(self.numbers), len(self.numbers) + count
        if (finer := self._finer_levels(runs)) is not None:
            return finer
        if (shares := self._shares(runs)) is not None:
            new = _least_used(self.numbers, *shares, count)
            return _coarse(np.concatenate([self.numbers, new]))
        middles = values_at(self.factor, 2 * np.arange(runs) + 1, 2 * runs).astype(np.float64)
        new = middles[_empty_cells(self.numbers, self.positions, middles)]
        numbers = np.concatenate([self.numbers, new])
        if not _are_distinct(middles):
            return _coarse(numbers)
        positions = np.concatenate([self.positions, self._positions_of(numbers[n:])])
        latin = _are_distinct(_cells(positions, runs))
        return Margin(numbers, positions, coarse=False, latin=latin)

    def could_be_latin(self, runs: int) -> bool:
        """Whether the old values leave room for a Latin column of so many runs. It is quick."""
        return self.factor.values is None and _are_distinct(_cells(self.positions, runs))

    def as_values(self, numbers: Floats) -> NDArray[Any]:
        """Numbers as a run sheet holds them: labels, integers or floats."""
        if self.factor.values is None:
            whole = values_by_level(self.factor, 2).dtype.kind == "i"
            is_count = hasattr(self.factor.distribution, "pmf") and not (self.numbers % 1).any()
            return numbers.astype(np.int64) if whole or is_count else numbers
        codes = listed_numbers(self.factor)
        rising = np.argsort(codes)
        listed = np.array(self.factor.values, dtype=object if self.labels else None)
        return listed[rising[np.searchsorted(codes[rising], numbers)]]

    @cached_property
    def positions(self) -> Floats:
        return self._positions_of(self.numbers)

    @cached_property
    def inset(self) -> Fraction | None:
        """If the old values are evenly spaced levels, the position of the first; else None.

        It is 0 if the ends of the range are levels. Otherwise the levels are the midpoints of
        cells, perhaps those of a smaller design that has since been doubled.
        """
        n, rising = len(self.numbers), np.sort(self.numbers)
        if self.factor.values is not None or not _are_distinct(rising):
            return None
        insets = [Fraction(0)] if self._has_ends else []
        insets += [Fraction(1, 2 * (size + 1)) for size in _halvings(n - 1)]
        gaps = np.diff(rising)
        nearest = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])
        allowed = LEEWAY * nearest + np.minimum(rounding_errors(rising), nearest / 2)
        misses = [(np.abs(self._levels(inset, n) - rising) / allowed).max() for inset in insets]
        return insets[int(np.argmin(misses))] if min(misses) <= 1 else None

    @property
    def _has_ends(self) -> bool:
        """Whether the positions 0 and 1 may be used."""
        distribution = self.factor.distribution
        return distribution is None or isinstance(distribution, Interpolation)

    def _levels(self, inset: Fraction, runs: int) -> Floats:
        """The values at evenly spaced positions from `inset` to 1 - `inset`."""
        first, whole = inset.numerator * (runs - 1), inset.denominator * (runs - 1)
        step = inset.denominator - 2 * inset.numerator
        return values_at(self.factor, first + step * np.arange(runs), whole).astype(np.float64)

    def _finer_levels(self, runs: int) -> Margin | None:
        """The whole as evenly spaced levels, if there are such that include the old ones."""
        n, old = len(self.numbers), self.inset
        if old is None:
            return None
        doubled = n - 1 in _halvings(runs - 1)
        insets = [old] * doubled + [Fraction(1, 2 * runs)] + [Fraction(0)] * self._has_ends
        for inset in insets:
            step = (1 - 2 * inset) / (runs - 1)
            first, stride = (old - inset) / step, (1 - 2 * old) / (n - 1) / step
            if first < 0 or first.denominator > 1 or stride.denominator > 1:
                continue
            ranks = np.argsort(np.argsort(self.numbers))
            used = int(first) + int(stride) * ranks
            order = np.concatenate([used, np.delete(np.arange(runs), used)])
            levels = self._levels(inset, runs)
            levels[used] = self.numbers
            if (np.diff(levels) > 0).all():  # else rounding has merged some
                positions = float(inset) + float(step) * order
                return Margin(levels[order], positions, coarse=False, even=True, latin=True)
        return None

    def _shares(self, runs: int) -> tuple[Floats, list[Fraction]] | None:
        """The factor's values and their weights, if they are listed, or are few and equal steps."""
        factor = self.factor
        if factor.values is not None:
            numbers = listed_numbers(factor)
            weights = list(map(as_typed, factor.weights or [1] * len(numbers)))
            return np.sort(numbers), [weights[k] for k in np.argsort(numbers)]
        if self.skewed or (factor.type != "int" and factor.step is None):
            return None
        values = np.unique(values_by_level(factor, runs + 1)).astype(np.float64)
        return (values, [Fraction(1)] * len(values)) if len(values) <= runs else None

    def _positions_of(self, numbers: Floats) -> Floats:
        """The inverse of `values_at`, by bisection where the scale is not linear."""
        if not self.skewed:
            low, high = values_at(self.factor, np.arange(2), 1) / 2
            return np.clip((numbers / 2 - low) / (high - low or 1), 0, 1)
        unrounded = replace(self.factor, decimals=None, step=None, type="real")
        steps = np.zeros(len(numbers), dtype=np.int64)
        for bit in reversed(range(POSITION_BITS)):
            trial = steps + (1 << bit)
            reached = values_at(unrounded, trial, 1 << POSITION_BITS) <= numbers
            steps = np.where(reached, trial, steps)
        return steps / (1 << POSITION_BITS)


def listed_numbers(factor: Factor) -> Floats:
    """The number that stands for each of a factor's listed values, as in a run sheet's rho_max."""
    once_each = {"listed": replace(factor, weights=None)}
    return Margins.of(once_each, len(factor.values or ()), False).numbers[:, 0]


def _halvings(size: int) -> list[int]:
    """The size, its half, its quarter and so on, while they are whole."""
    return [size >> k for k in range((size & -size).bit_length())]


def _are_distinct(values: NDArray[Any]) -> bool:
    return len(np.unique(values)) == len(values)


def _cells(positions: Floats, runs: int) -> Integers:
    return np.minimum((positions * runs + ON_THE_EDGE).astype(np.int64), runs - 1)


def _coarse(numbers: Floats) -> Margin:
    """A margin with ties, in which a value's position is the middle of its runs' ranks."""
    return Margin(numbers, (average_ranks(numbers[:, None])[:, 0] - 0.5) / len(numbers), True)


def _empty_cells(old: Floats, positions: Floats, middles: Floats) -> NDArray[np.bool_]:
    """Give each old value a cell, the nearest empty one if its own is taken, and mark the rest."""
    runs, rising = len(middles), np.argsort(old, kind="stable")
    old, positions = old[rising], positions[rising]
    empty = np.ones(runs, dtype=bool)
    # Rounding can take a cell's middle out of it. No new value may then repeat an old one.
    cells = np.searchsorted(middles, old) + np.arange(len(old)) - np.searchsorted(old, old)
    equal = cells < np.searchsorted(middles, old, side="right")
    empty[cells[equal]] = False
    crowded = []
    for position, cell in zip(positions[~equal], _cells(positions[~equal], runs), strict=True):
        if not empty[cell]:
            crowded.append(position)
        empty[cell] = False
    for position in crowded:
        choices = np.flatnonzero(empty)
        empty[choices[np.abs(choices + 0.5 - position * runs).argmin()]] = False
    return empty


def _least_used(old: Floats, values: Floats, weights: list[Fraction], count: int) -> Floats:
    """`count` of the values, which bring the numbers of their uses nearest to their weights."""
    runs, weight = len(old) + count, sum(weights)
    uses = np.bincount(np.searchsorted(values, old), minlength=len(values))
    wanted = [runs * each / weight - int(used) for each, used in zip(weights, uses, strict=True)]
    # Each further use of a value is a claim, as strong as the shortfall that it would reduce.
    claims = [(short - k, v) for v, short in enumerate(wanted) for k in range(math.ceil(short))]
    weakest = sorted(strength for strength, _ in claims)[-count]
    chosen = [v for strength, v in claims if strength > weakest]
    tied, left = [v for strength, v in claims if strength == weakest], count - len(chosen)
    chosen += [tied[(2 * k + 1) * len(tied) // (2 * left)] for k in range(left)]
    return values[sorted(chosen)]
