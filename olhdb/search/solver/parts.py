"""The unknowns of the exact solver.

The levels that may move are divided into parts, such as the sequences of an array. Each part adds
a vector f of quadratic forms in its own levels to the left side of the equations.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Integers
from olhdb.search.jit import kernel, step
from olhdb.search.random_stream import Stream, below


class Part(NamedTuple):
    """Levels x that may be rearranged, and what they add to each equation o.

    That is f[o], the sum over i <= j of weights[i, j, o] x[i] x[j].
    The last entry of `x` is the constant 1, which carries the linear and constant terms.
    """

    x: Integers
    weights: NDArray[np.int32]  # [i, j, o]: the coefficient of x[i] x[j] in f[o]; symmetric
    partners: NDArray[np.uint16]  # [i, t, o]: the j != i with a weight, for a quick gradient
    factors: NDArray[np.int32]  # [i, t, o]: those weights
    teams: Integers  # entries swap only within a team
    signed: bool  # whether the entries may change sign as well as place


def new_part(
    values: Integers, forms: Integers, *, signed: bool = False, teams: Integers | None = None
) -> Part:
    """The part with f[o] = x' forms[o] x, where x is the values followed by a 1."""
    size = len(values) + 1
    weights = (forms + forms.transpose(0, 2, 1)).transpose(1, 2, 0)
    own = np.arange(size)
    weights[own, own] = 0
    terms = max(1, np.count_nonzero(weights[:-1], axis=1).max())
    partners = np.argsort(weights == 0, axis=1, kind="stable")[:, :terms]
    factors = np.take_along_axis(weights, partners, axis=1)
    weights[own, own] = forms[:, own, own].T
    return Part(
        np.append(values, 1).astype(np.int64),
        np.ascontiguousarray(weights, dtype=np.int32),
        np.ascontiguousarray(partners, dtype=np.uint16),
        np.ascontiguousarray(factors, dtype=np.int32),
        np.zeros(len(values), dtype=np.int64) if teams is None else teams,
        signed,
    )


def value(part: Part) -> Integers:
    """The vector f at the part's present arrangement."""
    return np.einsum("ij,ijo->o", np.triu(np.outer(part.x, part.x)), part.weights)


def ranking(part: Part) -> tuple[Integers, Integers, Integers]:
    """The levels sorted team by team, the position that holds each, and each position's sign.

    A signed part is ranked by magnitude, and its signs stay with the positions in a swap.
    """
    x = part.x[:-1]
    signs = np.where(x < 0, -1, 1) if part.signed else np.ones_like(x)
    positions = np.lexsort((x * signs, part.teams))
    return (x * signs)[positions], positions, signs


@kernel
def scramble(part: Part, stream: Stream) -> None:
    """Rearrange the part at random."""
    x = part.x
    for i in range(len(x) - 1):
        j = below(stream, len(x) - 1)
        if part.teams[i] == part.teams[j]:
            x[i], x[j] = x[j], x[i]
        if part.signed and below(stream, 2):
            x[i] = -x[i]


@step
def slope(part: Part, x: Integers, i: int, o: int) -> int:
    """The derivative of f[o] by x[i], leaving out x[i]'s square."""
    total = 0
    for t in range(part.partners.shape[1]):
        total += part.factors[i, t, o] * x[part.partners[i, t, o]]
    return total


@step
def assign(part: Part, i: int, level: int, f: Integers) -> None:
    """Set x[i], and add to f what that changes."""
    x = part.x
    change, square = level - x[i], level * level - x[i] * x[i]
    for o in range(len(f)):
        f[o] += change * slope(part, x, i, o) + square * part.weights[i, i, o]
    x[i] = level
