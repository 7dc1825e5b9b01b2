"""What a fit makes uncorrelated: a few contrasts of each factor, and how much each one counts.

A contrast gives a score to each level of a factor. There are three kinds:

* The principal contrast is the factor's values, or their ranks. Targets refer to it.
* A skewed factor has further main contrasts, so that it can be uncorrelated as written and also
  on the scale that the user chose. The fit bounds the correlations between main contrasts.
* Minor contrasts keep the runs well spread. Labels have one for each label, and if these are
  uncorrelated the cross-tables are even. Numbers have a quadratic and a cubic one.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from olhdb.experiment.correlation import average_ranks
from olhdb.experiment.factor import Factor
from olhdb.experiment.scaled_design import Margins, is_logarithmic
from olhdb.fitting.fixed_point import scores
from olhdb.levels import Floats, Integers

PRINCIPAL, MAIN, MINOR = range(3)

# The squared correlation between two contrasts counts by the product of their weights.
VALUE_WEIGHT = 16.0
LABEL_WEIGHT = 24.0
CURVE_WEIGHTS = (1.0, 0.5)  # quadratic and cubic
MOST_LABELS = 32  # with more, each label is too rare for an even cross-table
SAME = 0.99999  # two contrasts that are correlated by more than this count as one


@dataclass(frozen=True)
class Contrasts:
    """The contrasts of all the factors that vary.

    `scores[k, level]` is contrast k at a level counted from 0. `factor`, `kind` and `weight` have
    an entry for each contrast. `classes[f, level]` numbers the distinct values of factor f, and
    `coarse[f]` says whether it is coarse. Here a factor's values always rise with its level.
    """

    scores: Floats
    factor: Integers
    kind: Integers
    weight: Floats
    classes: Integers
    coarse: NDArray[np.bool_]

    @classmethod
    def of(cls, margins: Margins, *, by_rank: bool) -> "Contrasts":
        """With `by_rank`, every principal contrast is the ranks."""
        n, m = margins.numbers.shape
        rising, coarse = np.sort(margins.numbers, axis=0).T, coarse_factors(margins)
        classes = np.array([np.unique(values, return_inverse=True)[1] for values in rising])
        rows = []
        for f, (name, factor) in enumerate(margins.varying.items()):
            values, count = rising[f], int(classes[f].max()) + 1
            if count == 1:  # rounding has made it constant
                rows.append((np.zeros(n), f, PRINCIPAL, 0.0))
                continue
            labels = _are_labels(margins.values[name])
            main = _main_scores(factor, values, coarse[f], by_rank)
            weight = VALUE_WEIGHT / 2 if labels else VALUE_WEIGHT
            rows += [(each, f, MAIN if k else PRINCIPAL, weight) for k, each in enumerate(main)]
            if 3 * m <= n or m <= MOST_LABELS:  # else the main contrasts take all the freedom
                minor = _label_scores(classes[f]) if labels else _curve_scores(values, count)
                rows += [(each, f, MINOR, weight) for each, weight in minor]
        score_rows, factors, kinds, weights = map(np.array, zip(*rows, strict=True))
        return cls(score_rows, factors, kinds, weights, classes.astype(np.int64), coarse)

    @property
    def counts(self) -> Integers:
        """How many distinct values each factor has."""
        return self.classes.max(axis=1) + 1


def coarse_factors(margins: Margins) -> NDArray[np.bool_]:
    """For each factor that varies, whether its values are listed, or some runs share one."""
    tied = (np.diff(np.sort(margins.numbers, axis=0), axis=0) == 0).any(axis=0)
    return tied | [factor.values is not None for factor in margins.varying.values()]


def _are_labels(values: NDArray[np.generic]) -> bool:
    """Whether the values are text that does not spell numbers."""
    try:
        return not np.isfinite(values.astype(np.float64)).all()
    except ValueError:
        return True


def _main_scores(factor: Factor, values: Floats, coarse: bool, by_rank: bool) -> list[Floats]:
    """A factor's main contrasts, the principal one first."""
    ranks = average_ranks(values[:, None])[:, 0]
    skewed = factor.log or factor.distribution is not None
    candidates = [ranks, values] if by_rank or (skewed and not coarse) else [values]
    if is_logarithmic(factor) and values.min() > 0:
        candidates.append(np.array(list(map(math.log, values.tolist()))))
    elif skewed:
        candidates.append(ranks)
    distinct: list[Floats] = []
    for candidate in map(scores, candidates):
        if not any(_are_same(candidate, other) for other in distinct):
            distinct.append(candidate)
    return distinct


def _are_same(first: Floats, second: Floats) -> bool:
    product = float(first @ second)
    return product * product > SAME * SAME * float(first @ first) * float(second @ second)


def _label_scores(classes: Integers) -> list[tuple[Floats, float]]:
    """An indicator of each label, weighted so that their squares add up as chi-squared does."""
    shares = np.bincount(classes) / len(classes)
    return [
        (scores(1.0 * (classes == label)), LABEL_WEIGHT * (1 - share))
        for label, share in enumerate(shares if len(shares) <= MOST_LABELS else ())
    ]


def _curve_scores(values: Floats, count: int) -> list[tuple[Floats, float]]:
    """Legendre's quadratic and cubic in the ranks, as far as `count` distinct values allow."""
    n = len(values)
    x = (2 * average_ranks(values[:, None])[:, 0] - n - 1) / n
    curves = [x * x, x * (5 * x * x - 3)][: count - 2]
    return list(zip(map(scores, curves), CURVE_WEIGHTS, strict=False))
