"""Which try for a wider design to make next: the most gain in m/n for the expected work."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import log2

from olhdb.build.campaign.known_results import KnownResults
from olhdb.build.campaign.tasks import Task
from olhdb.levels import admits_orthogonal
from olhdb.search.small.small_columns import MOST_RUNS
from olhdb.search.solver.solving import list_size
from olhdb.search.wide.attempt import BLOCKS, twist_of
from olhdb.search.wide.eight_sequences import inner_size
from olhdb.search.wide.starting_design import shift_orbits

_LONGEST_LIST = 1 << 22  # entries; a try then takes under 3 GB
_OVERHEAD = 60_000  # the work of any try, counted in list entries
_MOST_TRIES = 12  # of one option in a campaign
_LONGEST_SEQUENCE = 41
_SMALL = 21  # runs up to which the searches without structure compete
_SMALL_EFFORTS = {"clique_search": 10**8, "switch_exchange": 10**6}
_LEVEL_EFFORT = 5 * 10**7
# The typical range of one condition's value, as a multiple of n; measured.
_RANGES = {"single": 2.9, "twisted": 2.3, "folded": 2.3, "eight": 5.5}


@dataclass
class _Option:
    family: str
    search: str
    n: int
    m: int
    effort: int
    work: float
    options: dict[str, str]
    tries: int = 0


class WideQueue:
    """Hands out the tries for wider designs. A failure makes a try less promising to repeat."""

    def __init__(
        self, known: KnownResults, families: Iterable[str], sizes: Iterable[int], seed: int
    ) -> None:
        self._known, self._seed = known, seed
        self._options = [
            option
            for n in sizes
            if admits_orthogonal(n)
            for option in (*_sequence_options(n), *_small_options(n))
            if option.family in families
        ]

    def next_task(self, running: Iterable[Task]) -> Task | None:
        busy = {(task.family, task.n) for task in running}
        self._options = [o for o in self._options if self._gain(o) > 0 and o.tries < _MOST_TRIES]
        if not self._options:
            return None
        best = max(self._options, key=lambda o: ((o.family, o.n) not in busy, self._promise(o)))
        seed, effort = self._seed + best.tries, best.effort
        if best.search == "wide_search":
            effort = min(_LONGEST_LIST, effort << min(best.tries, 2))
        best.tries += 1
        return Task(best.family, best.search, best.n, best.m, seed, effort, dict(best.options))

    def _gain(self, option: _Option) -> int:
        if option.m > self._known.upper_bound(option.n):
            return 0
        return option.m - self._known.width(option.family, option.n)

    def _promise(self, option: _Option) -> float:
        worth = 1 if option.family == "widest" else 0.25
        return float(worth * self._gain(option) / option.n / (option.work * 2**option.tries))


def _sequence_options(n: int) -> Iterator[_Option]:
    for layout, blocks in BLOCKS.items():
        for q in range(2, _LONGEST_SEQUENCE + 1):
            conditions = len(shift_orbits(q, twist_of(layout, q))) - 1  # the sums settle one
            size = list_size(conditions * log2(_RANGES[layout] * n))
            if size <= 2 * _LONGEST_LIST and _fits(n, layout, q):
                family = "second_order" if layout == "folded" else "widest"
                effort = min(_LONGEST_LIST, 2 << max(13, size.bit_length()))
                work = size + _OVERHEAD
                yield _Option(
                    family, "wide_search", n, blocks * q, effort, work, {"layout": layout}
                )


def _fits(n: int, layout: str, q: int) -> bool:
    """Whether the rows that the arrays leave over can be a core."""
    if layout == "eight":
        core = n - 8 * q
        if inner_size(n, q) is None:
            return False
    elif layout == "single":
        core = n - 4 * q
    else:
        core = n % (8 * q) if n >= 8 * q and (layout == "twisted" or n % 8 <= 1) else -1
    return core >= 0 and q * core**3 <= (2 - q % 2) * n**3


def _small_options(n: int) -> Iterator[_Option]:
    for search, effort in _SMALL_EFFORTS.items() if n <= _SMALL else ():
        for m in range(2, min(n, 9)):
            yield _Option("widest", search, n, m, effort, _OVERHEAD * 4.0 ** max(0, m - 5), {})
    for m in range(10, n - 1, 4) if n <= MOST_RUNS else ():
        yield _Option("widest", "level_search", n, m, _LEVEL_EFFORT, _OVERHEAD * m / 10, {})
