"""Make a nearly orthogonal design exact, one column at a time, moving its points little.

A column's inner products with the earlier columns are linear in its levels. Cut the levels into
bands of neighbouring values: reordering one band then adds a vector to those inner products,
whatever is done in the other bands. The exact solver picks an order for each band so that the
vectors cancel the inner products.
"""

import numpy as np

from olhdb.levels import Integers, from_doubled, to_doubled
from olhdb.search.random_stream import Stream
from olhdb.search.solver.parts import new_part
from olhdb.search.solver.solving import cancel_gently

_SHORTEST, _LONGEST = 11, 32  # levels in a band


def make_exact(stream: Stream, levels: Integers, most: int) -> Integers | None:
    """An orthogonal design near `levels`, or None if lists of `most` entries do not reach one.

    With n = 2 mod 4 runs, where none exists, every inner product becomes the least possible.
    """
    for k in range(1, levels.shape[1]):
        if (exact := make_column_exact(stream, levels, k, most)) is None:
            return None
        levels = exact
    return levels


def make_column_exact(
    stream: Stream, levels: Integers, k: int, most: int, stride: int = 1
) -> Integers | None:
    """The design with column k reordered to be orthogonal to those before it, or None.

    A run's level changes only by a multiple of `stride`.
    """
    doubled = to_doubled(levels)
    column, earlier = doubled[:, k], doubled[:, :k]
    residual = column @ earlier
    if len(levels) % 4 == 2:
        residual -= 2 * np.sign(residual)
    remainders = levels[:, k] % stride
    for bands in _ways_to_band(np.lexsort((column, remainders)), k):
        parts = []
        for band in bands:
            forms = np.zeros((k, len(band) + 1, len(band) + 1), dtype=np.int64)
            forms[:, -1, :-1] = earlier[band].T
            parts.append(new_part(column[band], forms, teams=remainders[band]))
        if cancel_gently(parts, residual, stream, most):
            for band, part in zip(bands, parts, strict=True):
                column[band] = part.x[:-1]
            return from_doubled(doubled).astype(np.int64)
    return None


def _ways_to_band(runs: Integers, conditions: int) -> list[list[Integers]]:
    """Cut the runs, given in order of level, into bands; and into twice as many, as a fallback.

    More bands can meet more conditions, but they move more points.
    """
    n, count = len(runs), 4
    if n < 20:  # quarters would have too few orders; two halves, and two runs that stay
        return [np.split(runs, n // 2 + np.array([-1, 0, 1]))]
    for served in (5, 7):
        if conditions > served and n >= 2 * count * _SHORTEST:
            count *= 2
    counts = (count, 2 * count) if n >= 2 * count * _SHORTEST else (count,)
    return [[band[:_LONGEST] for band in np.array_split(runs, each)] for each in counts]
