"""The well-spread designs that the catalog stores at each run size, and the effort for each."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from math import inf

from olhdb import generation
from olhdb.build.campaign.tasks import Task
from olhdb.levels import admits_orthogonal
from olhdb.search.spread.cyclic import sequence_lengths
from olhdb.search.spread.sliced import slice_count
from olhdb.search.spread.stack_layout import stacks

NOLH_WIDTHS = {17: 7, 33: 11, 65: 16, 129: 22, 257: 29}  # the sizes of the NOLH spreadsheet
_SPREAD_WIDTH = 64
_MOST_SATURATED = 257  # runs
_STACKED_WIDTHS = (16, 20, 24, 28, 32, 36)
_LEAST_RUNS_FOR_FREE = {8: 35, 9: 56, 10: 88}  # by width, for the hard ones
_FEW_RUNS = 40
_MANY_RUNS = 256  # with more, the generator competes
_MOST_GENERATED = 12  # columns


def spread_tasks(
    n: int, families: Collection[str], widths: Collection[int] | None, seed: int, scale: float
) -> Iterator[Task]:
    """The searches for well-spread and saturated designs of n runs.

    They cover `widths`, or else the catalog's usual ones, with `scale` times the usual effort.
    """

    def task(family: str, m: int, effort: int, **options: object) -> Task:
        return Task(family, f"{family}_search", n, m, seed, max(1000, int(effort * scale)), options)

    chosen = None if widths is None else [m for m in sorted(widths) if 2 <= m < n]
    if "orthogonal_spread" in families and admits_orthogonal(n):
        for m in _orthogonal_widths(n) if chosen is None else chosen:
            for structure, effort in _structures(n, m):
                yield task("orthogonal_spread", m, effort, structure=structure)
    if "spread" in families:
        for joint, m in _spread_widths(n) if chosen is None else zip(chosen, chosen, strict=True):
            yield task("spread", m, _spread_effort(n, m), joint=joint)
    if n > _MANY_RUNS:
        yield from _generator_tasks(n, families, chosen)
    if "saturated" in families and n > 2:
        for m in [n - 1] * (n <= _MOST_SATURATED) if chosen is None else chosen:
            yield task("saturated", m, max(10_000_000, 400 * n * n))


def _generator_tasks(
    n: int, families: Collection[str], widths: Collection[int] | None
) -> Iterator[Task]:
    """The generator has one design of each size, whatever the campaign's seed and effort."""
    for family, orthogonal in (("orthogonal_spread", True), ("spread", False)):
        if family in families and (admits_orthogonal(n) or not orthogonal):
            for m in range(2, _MOST_GENERATED + 1):
                if widths is None or m in widths:
                    options = {"orthogonal": orthogonal, "version": generation.VERSION}
                    yield Task(family, "generator_search", n, m, 0, 0, options)


def _spread_widths(n: int) -> list[tuple[int, int]]:
    """The usual nearly orthogonal designs, as pairs of the least and most columns each serves."""
    starts = {*range(2, 33 if n <= 64 else 15), 16, 18, 20, 22, 25, 30, 40, 50, 60}
    starts.add(NOLH_WIDTHS.get(n, 2))
    top = min(_SPREAD_WIDTH, n - 1)
    edges = [*sorted(start for start in starts if start <= top), top + 1]
    return [(start, following - 1) for start, following in pairwise(edges)]


def _spread_effort(n: int, m: int) -> int:
    """The usual number of moves. It is higher for narrow designs, and where moves are cheap."""
    if n > 144:
        return 3_000_000 if m <= 12 else 900_000
    return (4_000_000 if m <= 12 else 1_600_000) * (2 if n <= 64 else 1)


def _orthogonal_widths(n: int) -> list[int]:
    """The usual widths of the orthogonal, well-spread designs."""
    widths = {*range(2, 13), *_STACKED_WIDTHS, NOLH_WIDTHS.get(n, 2)}
    if n < _FEW_RUNS:
        widths |= {14, 18, 22}
    return sorted(m for m in widths if m < n)


def _structures(n: int, m: int) -> Iterator[tuple[str, int]]:
    """The structures worth trying for an orthogonal, well-spread design, with their efforts."""
    easy = m <= (6 if n < 32 else 7 if n < 40 else 8)
    if easy:
        yield "free", 2_500_000
    elif n >= _LEAST_RUNS_FOR_FREE.get(m, inf):
        yield "free", 8_000_000  # joins of seconds each, for a far better spread than a stack's
    if 9 <= m <= 12 and slice_count(n):
        yield "sliced", 8_000_000
    if (n < 48 and m > 5) or not easy or m == NOLH_WIDTHS.get(n):
        for structure in ("folded", "stacked"):
            if stacks(n, m, folded=structure == "folded"):
                yield structure, 2_500_000
    if n < _FEW_RUNS:
        yield from _drawn_structures(n, m)


def _drawn_structures(n: int, m: int) -> Iterator[tuple[str, int]]:
    """For few runs: the structures of which many designs are drawn, to keep the best."""
    if n < 16 and m <= 6:
        yield "sampled", 2_000_000
    if 15 <= n < 20 and m == 7:
        yield "cliques", 200_000_000
    if 5 <= m <= 10 and sequence_lengths(n, m):
        yield "cyclic", 20_000_000
    if 6 <= m <= 22 and m % 2 == 0:
        yield "two_circulants", 100_000_000
