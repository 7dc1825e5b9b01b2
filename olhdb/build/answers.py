"""Which design answers each request. The first m columns of every design with n runs compete."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from olhdb import flaws, metrics
from olhdb.levels import Levels
from olhdb.store.rows import NEARLY_ORTHOGONAL, ORTHOGONAL, SECOND_ORDER, SPREAD, Answer, merged

Rank = tuple[float, ...]  # the lowest wins
DIGITS = 7  # of a logarithm: designs that differ only by rounding must tie on every machine

FEW_FACTORS = 8
FAIR_DISTANCE = 0.65  # of a random design's least distance; with few factors, less ranks behind
FAIR_WORST_PAIR = 4  # times a random pair's unevenness; beyond it, clusters begin to show
FULL_DISCREPANCY_UP_TO = 12  # columns; from there to flaws.NARROW the pairs take its place


@dataclass(frozen=True)
class Candidate:
    """A design that competes, with its measures."""

    id: str
    n: int
    m: int
    second_order_width: int
    by_width: flaws.MeasuresByWidth

    @classmethod
    def measure(cls, design_id: str, levels: Levels) -> "Candidate":
        n, m = levels.shape
        second_order_width = metrics.second_order_width(levels)
        return cls(design_id, n, m, second_order_width, flaws.MeasuresByWidth.of(levels))

    @property
    def orthogonal(self) -> bool:
        return self.by_width.rho_max[-1] == 0


def best_answers(candidates: Sequence[Candidate]) -> list[Answer]:
    """For one run size, the ranges of m that each design answers."""
    by_id = {each.id: each for each in candidates}
    found: list[Answer] = []
    for kind, m, ranks in _rankings(candidates):
        winner = by_id[min(ranks, key=lambda design_id: (ranks[design_id], design_id))]
        # Any column serves for one factor, so the answer for two takes that on.
        for width in (1, 2) if (kind, m) == (ORTHOGONAL, 2) else (m,):
            flaw = winner.by_width.flaw(width)
            found.append(Answer(winner.n, kind, width, width, winner.id, flaw))
    return merged(found)


def improvements(candidates: Sequence[Candidate], stored: Collection[str]) -> set[str]:
    """The new designs that answer some request, and strictly better than any stored one."""
    better = set()
    for _, _, ranks in _rankings(candidates):
        winner = min(ranks, key=lambda design_id: (ranks[design_id], design_id))
        # The last part of a rank, the design's own width, only breaks ties.
        if all(ranks[winner][:-1] < rank[:-1] for each, rank in ranks.items() if each in stored):
            better.add(winner)
    return better


def _rankings(candidates: Sequence[Candidate]) -> Iterator[tuple[str, int, dict[str, Rank]]]:
    """Each request that has an answer: its kind, its width, and the ranks of the candidates."""
    widest = max((each.m for each in candidates if each.orthogonal), default=0)
    most = max(each.m for each in candidates)
    widths = {
        ORTHOGONAL: range(2 if widest > 1 else 1, widest + 1),
        NEARLY_ORTHOGONAL: range(max(widest, 1) + 1, most + 1),
        SPREAD: range(2, most + 1),
        SECOND_ORDER: range(2, min(widest, max(e.second_order_width for e in candidates)) + 1),
    }
    for kind, span in widths.items():
        wide_enough = list(candidates)
        for m in span:
            wide_enough = [each for each in wide_enough if each.m >= m]
            ranks = {
                each.id: (*_rank(kind, each, m), each.m)
                for each in wide_enough
                if _qualifies(kind, each, m, widest)
            }
            yield kind, m, ranks


def _qualifies(kind: str, candidate: Candidate, m: int, widest: int) -> bool:
    if kind == SECOND_ORDER:
        return candidate.second_order_width >= m
    if kind == ORTHOGONAL:  # the widest is a whole design, which `run_sizes` can name
        return candidate.orthogonal if m == widest else candidate.by_width.rho_max[m - 1] == 0
    return True


def _rank(kind: str, candidate: Candidate, m: int) -> Rank:
    """How good the first m columns are: by correlation, then by close runs, then by spread."""
    n, measures = candidate.n, candidate.by_width
    if m == 1:
        return (0,)
    exact = kind in (ORTHOGONAL, SECOND_ORDER)
    rho, distance = measures.rho_max[m - 1], measures.min_distance[m - 1]
    # Where no two columns are orthogonal, the default for two is the least correlated.
    least_possible = kind == NEARLY_ORTHOGONAL and m == 2 and n % 4 == 2
    correlation = rho if least_possible or rho > flaws.tiny_correlation(n) else 0

    near_duplicates = flaws.is_near_duplicate(n, m, distance)
    close = m <= FEW_FACTORS and distance < FAIR_DISTANCE * metrics.random_min_distance(n, m)

    # The wider the design, the more the full discrepancy rewards runs near the centre.
    wide = min(1, max(0, (m - FULL_DISCREPANCY_UP_TO) / (flaws.NARROW - FULL_DISCREPANCY_UP_TO)))
    unevenness = wide * math.log(measures.pair_discrepancy[m - 1])
    if wide < 1:
        unevenness += (1 - wide) * math.log(measures.discrepancy[m - 1])
    unevenness += math.log(max(1, measures.worst_pair[m - 1] / FAIR_WORST_PAIR))
    weight_of_distance = (1 + wide) / 4 if exact else 1 / 2
    spread = round(unevenness - weight_of_distance * math.log(distance), DIGITS)
    return correlation, near_duplicates, close, spread, rho
