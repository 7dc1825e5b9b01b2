"""Target rank correlations: reading them, and refusing a set that no design can have."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from olhdb.errors import FactorError
from olhdb.experiment.correlation import average_ranks, standardised
from olhdb.experiment.scaled_design import Margins
from olhdb.levels import Floats

Correlation = Mapping[tuple[str, str], float]

ROUNDING = 1e-10  # targets that miss being possible by less than this are taken to be possible


def target_matrix(correlation: Correlation | None, margins: Margins) -> Floats:
    """The target for each two factors that vary: 1 on the diagonal, and 0 where none is given."""
    names = list(margins.varying)
    matrix = np.eye(len(names))
    if correlation is None:
        return matrix
    if not isinstance(correlation, Mapping):
        raise FactorError(
            "correlation must map pairs of names to numbers, as in {('rain', 'flow'): 0.6}"
        )
    given: dict[frozenset[str], float] = {}
    for pair, target in correlation.items():
        _check_entry(pair, target, margins)
        if given.setdefault(frozenset(pair), target) != target:
            raise FactorError(
                f"{_listed(pair)} have two targets, {given[frozenset(pair)]} and {target}; give one"
            )
        f, g = map(names.index, pair)
        matrix[f, g] = matrix[g, f] = target
        _check_reach(pair, target, margins.numbers[:, [f, g]])
    if cholesky(matrix) is None:
        raise FactorError(_why_impossible(matrix, names))
    return matrix


def has_targets(matrix: Floats) -> bool:
    """Whether any two factors are meant to be correlated."""
    return bool(np.count_nonzero(matrix) > len(matrix))


def cholesky(matrix: Floats) -> Floats | None:
    """The lower triangular L with L L' = matrix; None if the matrix has a negative eigenvalue.

    Unlike LAPACK's, it accepts a singular matrix, and gives the same bits on every machine.
    """
    rest, lower = matrix.copy(), np.zeros(matrix.shape)
    for k in range(len(matrix)):
        pivot, column = rest[k, k], rest[k:, k]
        if pivot > ROUNDING:
            lower[k:, k] = column / math.sqrt(pivot)
            rows = np.flatnonzero(lower[:, k])
            rest[np.ix_(rows, rows)] -= np.outer(lower[rows, k], lower[rows, k])
        elif pivot < -ROUNDING or np.square(column).max() > 2 * ROUNDING:
            return None
    return lower


def _check_entry(pair: Any, target: Any, margins: Margins) -> None:
    if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
        raise FactorError(f"a correlation is between two different factors, not {pair!r}")
    for name in pair:
        if name not in margins.factors:
            raise FactorError(
                f"a correlation names {name!r}, which is no factor; "
                f"the factors are {_listed(list(margins.factors))}"
            )
        if len(set(margins.values[name].tolist())) == 1:
            raise FactorError(f"factor {name!r} has one value, so it cannot be correlated")
    if isinstance(target, bool) or not isinstance(target, Real) or not -1 <= float(target) <= 1:
        raise FactorError(
            f"the correlation of {_listed(pair)} must be a number from -1 to 1, not {target!r}"
        )


def _check_reach(pair: Sequence[str], target: float, numbers: Floats) -> None:
    """Refuse a target that ties put out of reach. 1 and -1 stand for the ends of the reach."""
    first, second = np.sort(standardised(average_ranks(numbers)), axis=0).T
    least, most = first @ second[::-1], first @ second
    if abs(target) < 1 and not least - 0.002 <= target <= most + 0.002:
        raise FactorError(
            f"{_listed(pair)} have too few distinct values for a rank correlation of {target}; "
            f"give one from {least:.3f} to {most:.3f}, or 1 or -1 for as much as can be"
        )


def _why_impossible(matrix: Floats, names: list[str]) -> str:
    """Name a set of factors whose targets are impossible, and from which none can be left out."""
    at_fault = np.flatnonzero(np.count_nonzero(matrix, axis=0) > 1).tolist()
    for f in at_fault[::-1]:
        rest = [g for g in at_fault if g != f]
        if cholesky(matrix[np.ix_(rest, rest)]) is None:
            at_fault = rest
    unnamed = not matrix[np.ix_(at_fault, at_fault)].all()
    return (
        f"no design has the correlations asked for among {_listed([names[f] for f in at_fault])}; "
        + ("a pair that is not named counts as 0, so name it too, or " if unnamed else "")
        + "weaken them"
    )


def _listed(names: Sequence[str]) -> str:
    *most, last = map(repr, names)
    return f"{', '.join(most)} and {last}" if most else last
