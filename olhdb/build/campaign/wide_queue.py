"""Which try for a wide design to make next: the most gain in spread and width for the work."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import log, log2

import numpy as np

from olhdb.build.campaign.known_results import KnownResults
from olhdb.build.campaign.tasks import Task
from olhdb.levels import admits_orthogonal
from olhdb.search.small.small_columns import MOST_RUNS
from olhdb.search.solver.solving import list_size
from olhdb.search.wide.array_layouts import BLOCKS, Layout, layouts

_LONGEST_LIST = 1 << 22  # entries; a try then takes under 3 GB
# The pieces in which a sequence takes its levels, and the longest lists that each is worth. With
# few pieces, many runs lie near the diagonals of some scatter plots.
_PIECES = {8: 1 << 13, 6: 1 << 14, 4: 1 << 16, 3: 1 << 19, 2: 2 * _LONGEST_LIST}
_OVERHEAD = 30_000  # the work of any try, counted in list entries
# Linked and skew sequences have few arrangements, so that longer lists than this spread out fast.
_FEW_ARRANGEMENTS = 1 << 14
_MOST_TRIES = 12  # of one option in a campaign
_LONGEST_SEQUENCE = 41
_LAYOUTS_A_WIDTH = 4  # of one kind
_SMALL = 21  # runs up to which the searches without structure compete
_SMALL_EFFORTS = {"clique_search": 10**8, "switch_exchange": 10**6}
_LEVEL_EFFORT = 5 * 10**7

# The typical range of one equation's value, as a multiple of n; measured.
_RANGES = {"single": 2.6, "twisted": 2.1, "folded": 3.4, "eight": 6.0}

# Gains are counted in the score of `KnownResults.spread_scores`, summed over the widths.
_NARROWEST = 13  # the searches for spread serve fewer columns better
_LEAST_GAIN = 0.1  # at one width
_WORST_SCORE = 2.0
_ABOVE_HALF = 0.3  # the weight of a width above n/2, which is seldom asked for
_WIDEST = 4.0  # the weight of the widest design, which a request without a width gets
_WIDTH_WORTH = 300.0  # of raising m/n by 1
_FAMILY_WEIGHTS = {"widest": 1.0, "second_order": 0.25}


@dataclass
class _Option:
    """A try that may be made again with another seed, and what to expect of it."""

    task: Task
    work: float
    score: float = _WORST_SCORE
    tries: int = 0


class WideQueue:
    """Hands out the tries for wide designs. Each try makes its option less promising to repeat."""

    def __init__(
        self, known: KnownResults, families: Iterable[str], sizes: Iterable[int], seed: int
    ) -> None:
        self._known, self._seed = known, seed
        wanted = set(families) & set(_FAMILY_WEIGHTS)
        self._options = [
            option
            for n in sizes
            if wanted and admits_orthogonal(n)
            for option in (*_sequence_options(n), *_small_options(n))
            if option.task.family in wanted
        ]
        # A promise hardly ever rises, so only the one at the top needs bringing up to date.
        self._heap = [(-self._promise(option), i) for i, option in enumerate(self._options)]
        heapq.heapify(self._heap)

    def next_task(self, running: Iterable[Task]) -> Task | None:
        """The most promising try, at a run size that no worker is on if there is one."""
        busy = {(task.family, task.n) for task in running}
        passed, best = [], None
        while best is None and (index := self._pop()) is not None:
            passed.append(index)
            option = self._options[index]
            best = None if (option.task.family, option.task.n) in busy else option
        if not passed:
            return None
        best = best or self._options[passed[0]]
        task = replace(best.task, seed=self._seed + best.tries)
        if task.search == "wide_search":
            task = replace(task, effort=min(_LONGEST_LIST, task.effort << min(best.tries, 2)))
        best.tries += 1
        for index in passed:
            heapq.heappush(self._heap, (-self._promise(self._options[index]), index))
        return task

    def _pop(self) -> int | None:
        """Take the most promising option off the heap, dropping any that promise nothing."""
        while self._heap:
            listed, index = heapq.heappop(self._heap)
            promise = self._promise(self._options[index])
            if promise >= -listed > 0:
                return index
            if promise > 0:
                heapq.heappush(self._heap, (-promise, index))
        return None

    def _promise(self, option: _Option) -> float:
        if option.tries == _MOST_TRIES or option.task.m > self._known.upper_bound(option.task.n):
            return 0.0
        return float(self._gain(option) / (option.work * 3**option.tries))

    def _gain(self, option: _Option) -> float:
        family, n, m = option.task.family, option.task.n, option.task.m
        widest = self._known.width(family, n)
        gain = _WIDTH_WORTH * max(0, m - widest) / n
        if m >= _NARROWEST and option.score < _WORST_SCORE:
            scores = self._known.spread_scores(n, family)
            held = np.minimum(scores[_NARROWEST - 1 : m], _WORST_SCORE)
            widths = _NARROWEST + np.arange(len(held))
            weights = np.select([widths == widest, 2 * widths > n], [_WIDEST, _ABOVE_HALF], 1)
            gain += float(weights @ np.maximum(0, held - option.score - _LEAST_GAIN))
        return _FAMILY_WEIGHTS[family] * gain


def _sequence_options(n: int) -> Iterator[_Option]:
    """For each kind of layout and width, the two best spread layouts, and any that cost less."""
    for kind in BLOCKS:
        for q in range(2, _LONGEST_SEQUENCE + 1):
            options = filter(None, map(_option, layouts(kind, n, q)))
            kept: list[_Option] = []
            for option in sorted(options, key=lambda option: option.score):
                if len(kept) < 2 or option.work < min(each.work for each in kept):
                    kept.append(option)
            yield from kept[:_LAYOUTS_A_WIDTH]


def _option(layout: Layout) -> _Option | None:
    """A try at this layout, with its levels as well mixed as short lists allow."""
    for pieces, longest in _PIECES.items():
        sizes = _list_sizes(layout, pieces)
        if max(sizes) <= longest:
            break
    else:
        return None
    family = "second_order" if layout.kind == "folded" else "widest"
    effort = min(_LONGEST_LIST, 4 << max(14, max(sizes).bit_length()))
    options = {"layout": layout.kind, "orders": list(layout.orders), "pieces": pieces}
    task = Task(family, "wide_search", layout.n, layout.m, 0, effort, options)
    # A parity often bars a later stage, and each shorter array may take too much of a frequency.
    shorter = sum(order < layout.q for order in layout.orders)
    work = (sum(sizes) + _OVERHEAD) * len(sizes) * 1.3**shorter
    if layout.kind == "eight" and layout.orders.count(layout.q) == 1:
        work *= max(1, sizes[0] / _FEW_ARRANGEMENTS)
    return _Option(task, work, _expected_score(layout))


def _list_sizes(layout: Layout, pieces: int) -> list[int]:
    """The length of the lists that each stage will likely need."""
    # An equation ranges more widely the farther apart the neighbouring levels of a sequence are.
    magnitudes = layout.q // 2 if layout.kind == "single" else layout.q  # in a sequence or a pair
    gaps = (1 + 1.5 * min(1, pieces / magnitudes) ** 1.3) * (
        layout.n / layout.rows(layout.q)
    ) ** 0.5
    bits = log2(_RANGES[layout.kind] * gaps * layout.n)
    return [
        list_size(layout.equations(order) * bits, 4 * min(2, layout.orders.count(order)))
        for order in layout.stages
    ]


def _expected_score(layout: Layout) -> float:
    """The score that a find will likely have; the constants were fitted to past finds.

    Runs whose columns repeat lie close together, and on the diagonal of some scatter plots.
    """
    n, core, blocks = layout.n, layout.core_rows, BLOCKS[layout.kind]
    # How far apart the rows of the core would lie on levels of full size, by its number of columns.
    apart = {4: 1.55 * max(1, core) ** -0.33, 8: {16: 1.25, 17: 0.85}.get(core, 0.7)}[blocks]
    groups = [(1, core, apart)]
    for order in set(layout.orders) - {layout.q}:
        count = layout.orders.count(order)
        groups.append((order, count * layout.rows(order), 1.2 if count == 1 else 0.8))
    pairs, distance = 0.68, 1.2 - 0.2 * (n % 2)
    for order, rows, apart in groups:
        share = min(1, layout.mean_square(order))
        pairs += rows**2 / n * (0.055 * (1 - share) ** 2 + 0.3 * share**2 / (blocks * order))
        distance = min(distance, apart * share**0.5)
    return log(pairs) - log(distance) / 2


def _small_options(n: int) -> Iterator[_Option]:
    for search, effort in _SMALL_EFFORTS.items() if n <= _SMALL else ():
        for m in range(2, min(n, 9)):
            yield _Option(Task("widest", search, n, m, 0, effort), _OVERHEAD * 4.0 ** max(0, m - 5))
    for m in range(10, n - 1, 4) if n <= MOST_RUNS else ():
        task = Task("widest", "level_search", n, m, 0, _LEVEL_EFFORT)
        yield _Option(task, _OVERHEAD * m / 10)
