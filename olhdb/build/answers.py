"""Which design answers each request. The first m columns of every design with n runs compete."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from olhdb import metrics
from olhdb.levels import Levels
from olhdb.store.rows import NEARLY_ORTHOGONAL, ORTHOGONAL, SECOND_ORDER, SPREAD, Answer

Rank = tuple[float, ...]  # the lowest wins
DIGITS = 7  # of a logarithm: designs that differ only by rounding must tie on every machine


@dataclass(frozen=True)
class Candidate:
    """A design's measures at every width; entry m - 1 is for its first m columns."""

    id: str
    n: int
    m: int
    second_order_width: int
    rho_max: list[float]
    discrepancy: list[float]
    min_distance: list[float]

    @classmethod
    def measure(cls, design_id: str, levels: Levels) -> "Candidate":
        return cls(
            design_id,
            levels.shape[0],
            levels.shape[1],
            metrics.second_order_width(levels),
            metrics.rho_max_by_width(levels).tolist(),
            metrics.discrepancy_by_width(levels).tolist(),
            metrics.min_distance_by_width(levels).tolist(),
        )

    @property
    def orthogonal(self) -> bool:
        return self.rho_max[-1] == 0


def tiny_correlation(n: int) -> float:
    """The most rho_max at which a design competes on spread alone."""
    return 5 / math.pow(n, 1.5)


def best_answers(candidates: Sequence[Candidate]) -> list[Answer]:
    """For one run size, the ranges of m that each design answers."""
    found: list[Answer] = []
    for kind, m, ranks in _rankings(candidates):
        winner = min(ranks, key=lambda design_id: (ranks[design_id], design_id))
        if found and (found[-1].kind, found[-1].design_id) == (kind, winner):
            found[-1] = found[-1]._replace(m_to=m)
        else:
            # Any column serves for one factor, so the answer for two takes that on.
            m_from = 1 if (kind, m) == (ORTHOGONAL, 2) else m
            found.append(Answer(candidates[0].n, kind, m_from, m, winner))
    return found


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
        return candidate.orthogonal if m == widest else candidate.rho_max[m - 1] == 0
    return True


def _rank(kind: str, candidate: Candidate, m: int) -> Rank:
    rho = candidate.rho_max[m - 1]
    discrepancy = math.log(candidate.discrepancy[m - 1])
    distance = math.log(candidate.min_distance[m - 1])
    if kind in (ORTHOGONAL, SECOND_ORDER):
        return round(discrepancy, DIGITS), -round(distance, DIGITS)
    spread = round(discrepancy - distance / 2, DIGITS)
    at_the_bound = kind == NEARLY_ORTHOGONAL and m == 2 and candidate.n % 4 == 2
    correlation_counts = at_the_bound or rho > tiny_correlation(candidate.n)
    return rho if correlation_counts else 0, spread, rho
