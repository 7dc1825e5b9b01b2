"""Whether the whole design is still Latin and orthogonal, and which count would keep it so."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from olhdb import metrics
from olhdb.audit.orthogonality import measure_orthogonality
from olhdb.experiment.correlation import average_ranks, correlations, rho_max, worst_pair
from olhdb.fitting.added_runs.new_runs import Plan, Whole
from olhdb.fitting.reranking import ranks
from olhdb.fitting.targets import has_targets
from olhdb.levels import Floats, admits_orthogonal
from olhdb.reading.grid import quoted
from olhdb.reading.spacing import is_evenly_spaced
from olhdb.text import counted

BEYOND_CHANCE = 4  # standard errors; old runs with a larger correlation were probably meant to be
DECIMALS = 11  # of a correlation; machines differ in the last few
MOST_COUNTS_TRIED = 20  # in full, of those that seem to keep the design Latin
NOTABLE_MISS = 0.01  # of a target correlation


@dataclass(frozen=True)
class Verdicts:
    """The findings on the whole design, as facts and in words."""

    latin: bool
    orthogonal: bool
    rho_max: float
    lines: list[str]
    warnings: list[str]


def judge(plan: Plan, whole: Whole, targets: Floats) -> Verdicts:
    """Measure the whole design, and say what was found."""
    names, n, runs = list(plan.old), plan.n, plan.n + plan.count
    latin, latin_text = _latin(plan)
    orthogonal, orthogonal_text = _orthogonal(plan, whole)
    matrix = correlations(whole.own_scales.T).round(DECIMALS)
    rho, before = float(np.abs(matrix).max()), rho_max(whole.own_scales[:, :n].T)
    figure = f"rho_max {rho:.3g}"
    if rho:
        figure += " ({} and {})".format(*(names[k] for k in worst_pair(matrix)))
    figure += f"; the old runs have {before:.3g}"
    if not np.array_equal(whole.own_scales, whole.numbers):
        written = rho_max(whole.numbers.T)
        figure += f". That is with log scales and distributions undone; as written, {written:.3g}"

    lines = [
        f"{counted(plan.count, 'run')} added to {n:,}: the whole is {runs:,} x {len(names):,}",
        f"Latin: {latin_text}",
        f"orthogonal: {orthogonal_text}",
        figure,
        *(f"new runs from {design.summary}" for design in whole.sources),
    ]
    warnings = []
    if has_targets(targets):
        results = correlations(average_ranks(whole.numbers.T)).round(DECIMALS)
        lines += [
            f"rank correlation of {names[f]} and {names[g]}: target {targets[f, g]:g}, "
            f"result {results[f, g]:.4f}"
            for f, g in np.argwhere(np.triu(targets, 1))
        ]
        miss = np.abs(results - targets)[np.abs(targets) < 1].max(initial=0)
        if miss > NOTABLE_MISS:
            warnings.append(f"a rank correlation misses its target by {miss:.3g}; add more runs")
    else:
        warnings += _undone_correlation(names, whole.numbers[:, :n])
        if not plan.interleaves and not (latin and orthogonal):
            lines += _advice(plan, orthogonal)
    if whole.unbalanced:
        warnings.append("so that no run is repeated, some values are used more than their share")
    return Verdicts(latin, orthogonal, rho, lines, warnings + list(_unreached_tails(plan)))


def _latin(plan: Plan) -> tuple[bool, str]:
    coarse = [name for name, margin in plan.margins.items() if margin.coarse]
    if not plan.continuous:
        return False, "no, as every factor is coarse"
    if crowded := [name for name in plan.continuous if not plan.margins[name].latin]:
        cells = plan.n + plan.count
        return False, f"no, as values of {quoted(crowded, 4)} share some of the {cells:,} cells"
    if coarse:
        return False, f"only in the continuous factors; runs share values of {quoted(coarse, 4)}"
    if all(margin.even for margin in plan.margins.values()):
        return True, "yes, with evenly spaced levels"
    return True, f"yes, with one value in each of {plan.n + plan.count:,} equal cells"


def _orthogonal(plan: Plan, whole: Whole) -> tuple[bool, str]:
    """The exact verdict. Evenly spaced levels count by their ranks, whatever their rounding."""
    even = np.array([margin.even for margin in plan.margins.values()])
    levels = np.array([np.unique(row, return_inverse=True)[1] for row in whole.numbers])
    values = np.where(even[:, None], levels, whole.own_scales)
    values, levels = (array[np.ptp(levels, axis=1) > 0] for array in (values, levels))
    all_even = all(is_evenly_spaced(np.unique(row)) for row in values)
    if len(values) < 2:
        return True, "yes"
    found = measure_orthogonality(values.T, levels.T, all_even)
    if found.orthogonal:
        text = "yes, and of second order" if found.second_order else "yes"
        rounded = rho_max(whole.own_scales.T) > 0
        return True, f"{text}, in its levels before rounding" if rounded else text
    all_levels = even.sum() == len(plan.continuous) > 1
    if all_levels and metrics.is_orthogonal(ranks(whole.numbers[even]).T + 1):
        return False, "only in the continuous factors"
    return False, "no"


def _advice(plan: Plan, orthogonal: bool) -> Iterator[str]:
    """Name the nearest count that keeps as much as can be kept."""
    n, m = plan.n, len(plan.continuous)
    if other := _nearest_interleaving(plan):
        kept = f"{_subject(other)} Latin and orthogonal"
        yield f"adding {other.count:,} runs instead would keep {kept}"
        return
    if m > 1 and not orthogonal:
        if not plan.old_are_orthogonal:
            reason = "the old runs are not an orthogonal Latin hypercube"
        elif not admits_orthogonal(n - 1):
            reason = f"no orthogonal design of {n - 1:,} runs exists"
        elif plan.catalog._orthogonal_width(n - 1) < m:
            reason = f"the catalog has no orthogonal design of {n - 1:,} x {m:,}"
        else:
            reason = "some factor has too few values for a level between each two"
        yield f"no count is known that makes {_subject(plan)} orthogonal, as {reason}"
    if not _is_latin_in(plan, plan.continuous):
        if other := _nearest_latin(plan):
            yield f"adding {counted(other.count, 'run')} instead would keep {_subject(plan)} Latin"
        else:
            yield f"no count near this one was found that makes {_subject(plan)} Latin"


def _subject(plan: Plan) -> str:
    return "the whole" if len(plan.continuous) == len(plan.old) else "the continuous factors"


def _is_latin_in(plan: Plan, names: list[str]) -> bool:
    return all(plan.margins[name].latin for name in names)


def _nearest_interleaving(plan: Plan) -> Plan | None:
    n = plan.n
    doublings = range(1, (plan.count // (n - 1) + 1).bit_length() + 1)
    counts = {n + 1, *((2**k - 1) * (n - 1) for k in doublings)} - {plan.count}
    nearest_first = sorted(counts, key=lambda count: (abs(count - plan.count), count))
    others = (replace(plan, count=count) for count in nearest_first)
    return next((x for x in others if _is_latin_in(x, plan.continuous) and x.interleaves), None)


def _nearest_latin(plan: Plan) -> Plan | None:
    old = [plan.old[name] for name in plan.continuous]
    counts = (plan.count + side * gap for gap in range(1, plan.n + 1) for side in (-1, 1))
    hopeful = (k for k in counts if k > 0 and all(x.could_be_latin(plan.n + k) for x in old))
    others = (replace(plan, count=count) for count in islice(hopeful, MOST_COUNTS_TRIED))
    return next((other for other in others if _is_latin_in(other, plan.continuous)), None)


def _undone_correlation(names: list[str], old: Floats) -> Iterator[str]:
    """Warn where the old runs seem to be correlated on purpose."""
    matrix = correlations(average_ranks(old.T))
    f, g = worst_pair(matrix)
    others = np.sort(np.abs(matrix[np.triu_indices(len(matrix), 1)]))[:-1]
    chance = 1 / math.sqrt(old.shape[1] - 1)
    stands_out = len(others) > 1 and np.median(others) < chance / 20  # in a design that was fitted
    if abs(matrix[f, g]) > (2 if stands_out else BEYOND_CHANCE) * chance:
        yield (
            f"{names[f]!r} and {names[g]!r} have a rank correlation of {matrix[f, g]:.2f} in the "
            "old runs, which the new ones work against; if it was meant, name it with --correlate "
            "or correlation="
        )


def _unreached_tails(plan: Plan) -> Iterator[str]:
    """Warn where doubling has left more than a cell empty at each end of a factor."""
    runs = plan.n + plan.count
    insets = {name: float(x.positions.min()) for name, x in plan.margins.items() if x.even}
    if short := [name for name, inset in insets.items() if inset * runs > 1]:
        yield (
            f"the levels of {quoted(short, 4)} go no farther out than the old ones, so the outer "
            f"{insets[short[0]]:.1%} at each end has no run; a count that is no doubling fills it"
        )
