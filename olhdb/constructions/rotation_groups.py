"""Rotation with free grouping: a rotation whose groups of points are found by a greedy search.

Each column of a sparse R combines only k points of its group, so only those must be independent.
That lets nearly all points of Z_s^k be used. `rotations.py` explains points and groups.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from olhdb.constructions.finite_field import digits, field
from olhdb.constructions.fold_over import fold_over_matrix
from olhdb.constructions.matrices import Indices, as_matrix, require, whole
from olhdb.constructions.rotations import doubled_matrix, rotate, rotation_matrix
from olhdb.constructions.shuffle import shuffled
from olhdb.levels import Floats

GROUPED_WIDTHS = {27: 12, 32: 24, 64: 56, 128: 120, 243: 120}
STEPS_A_TRY = 400


def grouped_rotation(n: int, m: int | None = None) -> Floats:
    """Build an OLH(27, 12), (32, 24), (64, 56), (128, 120) or (243, 120) from nothing.

    It rotates a factorial as `rotation` does, with freely chosen groups of columns. The designs of
    27 and 243 runs are fold-overs, and so second order.

    Parameters
    ----------
    n : {27, 32, 64, 128, 243}
        The number of runs.
    m : int, optional
        Build only the first m columns.

    Returns
    -------
    ndarray, shape (n, m)
        The design, in centred levels.

    Examples
    --------
    >>> grouped_rotation(64).shape
    (64, 56)
    """
    require(
        whole(n, "n") in GROUPED_WIDTHS,
        f"free grouping serves n in {sorted(GROUPED_WIDTHS)}, not {n}",
    )
    s = field(int(n)).p
    groups, R = _grouping(int(n))
    B = as_matrix([-0.5, 0.5] if s == 2 else [0, 1, -1], "B")
    return rotate(groups, np.zeros_like(groups[..., 0]), B, R, m)


def _sparse_rotation(s: int, k: int) -> Indices:
    """Orthogonal columns, whose non-zero entries are 1, s, ..., s^(k-1) up to sign."""
    if s == 2:
        return fold_over_matrix([2**i if i < k else 0 for i in range(8)])[:8].astype(np.int64)
    return doubled_matrix(rotation_matrix(s, k - 1), s)


@cache
def _grouping(n: int) -> tuple[Indices, Indices]:
    """Choose the groups greedily, from one fixed shuffle of the points after another."""
    F = field(n)
    R = _sparse_rotation(F.p, F.k)
    points = F.powers[: (n - 1) // (F.p - 1)]
    finder = _GroupFinder(n, R)
    for key in count():
        left = points[shuffled(len(points), key)].tolist()
        groups = []
        while group := finder.first_group(left):
            groups.append(group)
            left = [point for point in left if point not in group]
        if len(left) < len(R):
            break
    return digits(np.ravel(groups), F.p, F.k).reshape(len(groups), len(R), F.k), R


class _GroupFinder:
    """Finds an ordered group whose points under each column of R are linearly independent."""

    def __init__(self, n: int, R: Indices) -> None:
        self.s = field(n).p
        self.sums = field(n).add(np.arange(n)[:, None], np.arange(n)).tolist()
        self.supports = R != 0

    def first_group(self, points: list[int]) -> list[int] | None:
        """The first group among these points, or None if a short search finds none."""
        e = len(self.supports)
        if len(points) >= e:
            partial_groups = self._extensions([], [{0}] * e, points)
            for _, group in zip(range(STEPS_A_TRY), partial_groups, strict=False):
                if len(group) == e:
                    return group
        return None

    def _extensions(
        self, group: list[int], spans: list[set[int]], points: list[int]
    ) -> Iterator[list[int]]:
        """Depth first. `spans[c]` is the span of the points chosen so far under column c."""
        yield group
        under = self.supports[len(group)]
        taken = set(group).union(*(spans[c] for c in np.flatnonzero(under)))
        for point in points:
            if point not in taken:
                wider = [self._with(S, point) if under[c] else S for c, S in enumerate(spans)]
                yield from self._extensions([*group, point], wider, points)

    def _with(self, span: set[int], point: int) -> set[int]:
        """The span of a subspace and one more point."""
        coset = span
        for _ in range(self.s - 1):
            coset = {self.sums[point][x] for x in coset}
            span = span | coset
        return span
