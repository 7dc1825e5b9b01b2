"""Choose the new runs: each factor's new values, and then how they are combined."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from olhdb import metrics
from olhdb.design import Design
from olhdb.experiment.correlation import average_ranks
from olhdb.experiment.scaled_design import Margins
from olhdb.fitting.added_runs.interleaving import batches, best_variant, farther_apart
from olhdb.fitting.added_runs.new_values import Margin, OldValues, listed_numbers
from olhdb.fitting.added_runs.placement import BLOCK, Placement, anneal
from olhdb.fitting.added_runs.repeats import require_unused, without_repeats
from olhdb.fitting.added_runs.spread_cost import ONE, Points
from olhdb.fitting.fixed_point import scores
from olhdb.fitting.reranking import ranks
from olhdb.fitting.starts import correlated_start
from olhdb.fitting.targets import Correlation, has_targets, target_matrix
from olhdb.generation import generate, most_factors
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.stages import Report, part
from olhdb.levels import Floats, Integers


class DesignSource(Protocol):
    """The part of a catalog that supplies orthogonal designs."""

    def get(self, runs: int, factors: int, *, exact: bool, second_order: bool) -> Design: ...
    def _orthogonal_width(self, n: int, second_order: bool = False) -> int: ...


@dataclass
class Plan:
    """The values of the factors in the old runs and in `count` new ones, not yet combined."""

    old: dict[str, OldValues]
    count: int
    catalog: DesignSource

    @cached_property
    def margins(self) -> dict[str, Margin]:
        return {name: values.extended(self.count) for name, values in self.old.items()}

    @property
    def n(self) -> int:
        return len(next(iter(self.old.values())).numbers)

    @property
    def continuous(self) -> list[str]:
        return [name for name, margin in self.margins.items() if not margin.coarse]

    @cached_property
    def old_are_orthogonal(self) -> bool:
        """Whether the continuous factors, two at least, are an orthogonal Latin hypercube."""
        insets = [self.old[name].inset for name in self.continuous]
        return len(insets) > 1 and None not in insets and metrics.is_orthogonal(self._old_levels)

    @property
    def _old_levels(self) -> Integers:
        return ranks(np.array([self.old[name].numbers for name in self.continuous])).T + 1

    @cached_property
    def interleaves(self) -> bool:
        """Whether orthogonal designs can fill the new levels of the continuous factors."""
        parts = batches(self.n, self.count)
        if not parts or not self.old_are_orthogonal:
            return False
        new_levels = np.sort(np.concatenate(parts))
        for margin in map(self.margins.__getitem__, self.continuous):
            if not margin.even or (ranks(margin.numbers[None])[0, self.n :] != new_levels).any():
                return False
        return self._catalog_serves(second_order=False)

    @cached_property
    def keeps_second_order(self) -> bool:
        """Whether the old runs are of second order, and interleaving can keep them so."""
        possible = self.interleaves and self._catalog_serves(second_order=True)
        return possible and metrics.is_second_order(self._old_levels)

    def _catalog_serves(self, *, second_order: bool) -> bool:
        sizes = map(len, batches(self.n, self.count))
        widths = (self.catalog._orthogonal_width(size, second_order) for size in sizes)
        return min(widths) >= len(self.continuous)

    def targets(self, correlation: Correlation | None) -> Floats:
        """The matrix of the rank correlations wanted."""
        factors = {name: values.factor for name, values in self.old.items()}
        values = {name: margin.numbers for name, margin in self.margins.items()}
        numbers = np.column_stack(list(values.values()))
        return target_matrix(correlation, Margins(factors, values, factors, numbers, False))


@dataclass
class Whole:
    """The old runs and the new. Each array has a row for each factor and a column for each run.

    `numbers` are as in `Margin`. In `own_scales`, log scales and distributions are undone.
    `sources` are the catalog's designs that the new runs come from, if any.
    `unbalanced` says that avoiding repeated runs has changed the counts of some values.
    """

    numbers: Floats
    own_scales: Floats
    sources: list[Design]
    unbalanced: bool = False


def add_runs(plan: Plan, targets: Floats, progress: Report) -> Whole:
    """Combine the plan's new values into runs."""
    n, margins = plan.n, list(plan.margins.values())
    numbers = np.array([margin.numbers for margin in margins])
    skewed = [x.skewed and not y.coarse for x, y in zip(plan.old.values(), margins, strict=True)]
    own_scales = np.where(np.array(skewed)[:, None], [x.positions for x in margins], numbers)
    choices = [] if plan.continuous else _choices(plan)
    if choices:
        require_unused(_classes(numbers[:, :n], choices), list(map(len, choices)), plan.count)

    stream = HashStream("extend", n, plan.count)
    order, sources = _arranged(plan, own_scales, targets, stream, progress)
    for array in (numbers, own_scales):
        array[:, n:] = np.take_along_axis(array[:, n:], order, axis=1)
    if not choices:
        return Whole(numbers, own_scales, sources)
    classes = without_repeats(_classes(numbers, choices), list(map(len, choices)), n, stream)
    distinct = np.array([values[row] for values, row in zip(choices, classes, strict=True)])
    return Whole(distinct, distinct, sources, bool((np.sort(distinct) != np.sort(numbers)).any()))


def _choices(plan: Plan) -> list[Floats]:
    """For each factor, the values that it can have, in rising order."""
    return [
        np.unique(
            plan.margins[name].numbers if x.factor.values is None else listed_numbers(x.factor)
        )
        for name, x in plan.old.items()
    ]


def _classes(numbers: Floats, choices: list[Floats]) -> Integers:
    return np.array([np.searchsorted(*pair) for pair in zip(choices, numbers, strict=True)])


def _arranged(
    plan: Plan, own_scales: Floats, targets: Floats, stream: HashStream, progress: Report
) -> tuple[Integers, list[Design]]:
    """For each factor and new run, the rank of its value among the new ones; and any sources."""
    count, m = plan.count, len(targets)
    starting, annealing = part(progress, 0, 1, 3), part(progress, 1, 3, 3)
    order = np.array([stream.permutation(count) for _ in range(m)])
    sources: list[Design] = []
    moving = np.ones(m, dtype=bool)
    if plan.interleaves and not has_targets(targets):
        moving = np.array([margin.coarse for margin in plan.margins.values()])
        order[~moving], sources = _interleaved(plan, stream, starting if moving.any() else progress)
    elif count > BLOCK and m <= most_factors(count, orthogonal=False):
        order = generate(count, m, orthogonal=False, progress=starting).T.astype(np.int64) - 1

    # Of factors with a target of 1 or -1, only the first is arranged, and the others follow it.
    leader = (np.abs(targets) == 1).argmax(axis=0)
    if has_targets(targets) and count > 1:
        order = correlated_start(order, targets, leader)
    free = np.flatnonzero((leader == np.arange(m)) & (np.ptp(own_scales, axis=1) > 0))
    if len(free) > 1 and moving[free].any():
        placement = _placement(plan, own_scales, targets, free)
        for k, f in enumerate(free):
            placement.move(k, np.arange(count), order[f])
        anneal(placement, np.flatnonzero(moving[free]).tolist(), stream, annealing)
        order[free] = placement.source
    opposed = targets[leader, np.arange(m)] < 0
    return np.where(opposed[:, None], count - 1 - order[leader], order[leader]), sources


def _placement(plan: Plan, own_scales: Floats, targets: Floats, factors: Integers) -> Placement:
    """Some of the factors, with their new values still in rising order."""
    correlated = average_ranks(own_scales.T).T if has_targets(targets) else own_scales
    positions = np.array([margin.positions for margin in plan.margins.values()])
    labels = np.array([values.labels for values in plan.old.values()])
    return Placement(
        Points(np.rint(ONE * positions[factors]), labels[factors]),
        np.array([scores(row) for row in correlated[factors]]),
        targets[np.ix_(factors, factors)],
        plan.count,
        may_repeat=not plan.continuous,
    )


def _interleaved(plan: Plan, stream: HashStream, progress: Report) -> tuple[Integers, list[Design]]:
    """The ranks of the continuous factors' new values in an orthogonal design, and its sources."""
    levels = ranks(np.array([plan.margins[name].numbers for name in plan.continuous]))[:, : plan.n]
    parts, sources = batches(plan.n, plan.count), []
    second_order = plan.keeps_second_order
    for done, batch in enumerate(parts):
        sources.append(
            plan.catalog.get(len(batch), len(levels), exact=True, second_order=second_order)
        )
        report = part(progress, done, done + 1, 2 * len(parts))
        new = best_variant(levels, batch, sources[-1].levels, stream, report)
        levels = np.hstack([levels, new])
    better = (
        None if second_order else farther_apart(levels, plan.n, stream, part(progress, 1, 2, 2))
    )
    return (ranks(levels[:, plan.n :]), sources) if better is None else (ranks(better), [])
