"""What a catalog and its pending finds hold already, so that a campaign does not seek it again."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from olhdb import metrics
from olhdb.build import pending, standard_designs
from olhdb.build.answers import FAIR_WORST_PAIR
from olhdb.build.campaign.tasks import Task
from olhdb.build.pool import ORTHOGONAL_FAMILIES
from olhdb.levels import Floats, Levels
from olhdb.planning import Known
from olhdb.search.find import Find
from olhdb.store import layout
from olhdb.store.index import open_index
from olhdb.store.parquet import read_levels

_WIDE_FAMILIES = ("widest", "second_order")
_NARROWEST_SCORED = 13  # columns; the searches for spread serve narrower requests
_LEAST_GAIN = 0.05  # in a spread score, for which a find that is no wider is still saved


class KnownResults:
    """The widths reached and the searches made, by the catalog in `out` and its pending finds.

    A folder with no catalog yet counts as the shipped one, unless `fresh`.
    """

    def __init__(self, out: Path, run_sizes: Iterable[int], *, fresh: bool) -> None:
        self._widths: dict[tuple[str, int], int] = defaultdict(int)
        self._tried: dict[tuple[str, int, int], list[dict[str, Any]]] = defaultdict(list)
        self._bounds: dict[int, int] = {}
        self._scores: dict[tuple[str, int], Floats] = {}
        self._unscored: dict[tuple[str, int], list[Levels]] = defaultdict(list)
        folders = [out] if fresh else [out, layout.shipped("catalog")]
        self._catalog = next((each for each in folders if (each / layout.INDEX).exists()), None)
        if self._catalog is not None:
            self._read_index(self._catalog)
        for _, find in pending.load(out / layout.PENDING):
            self.add(find)
        known = [
            Known(f"{family}-{n}", n, m, True, family == "second_order", 0.0)
            for (family, n), m in self._widths.items()
            if m > 1
        ]
        for n, choice in standard_designs.plan_catalog(run_sizes, known).items():
            self._widen("widest", n, choice.orthogonal.m)
            if choice.second_order is not None:
                self._widen("second_order", n, choice.second_order.m)

    def width(self, family: str, n: int) -> int:
        """The most columns held, or derivable, in the family "widest" or "second_order"."""
        return self._widths[family, n]

    def upper_bound(self, n: int) -> int:
        """The most orthogonal columns that n runs could have, for all that is proven."""
        return self._bounds.get(n, n - 1)

    def spread_scores(self, n: int, family: str = "widest") -> Floats:
        """The best `_spread_scores` of any orthogonal design held, at each width to the widest.

        Entry m - 1 is for m columns. It is infinite if no design of 13 or more columns has m.
        For the family "second_order", only designs of second order count.
        """
        if (family, n) not in self._scores:
            self._scores[family, n] = np.full(n, np.inf)
            self._unscored[family, n] += self._stored_wide_designs(family, n)
        best = self._scores[family, n]
        for levels in self._unscored.pop((family, n), ()):
            m = levels.shape[1]
            best[:m] = np.minimum(best[:m], _spread_scores(levels))
        return best[: self.width(family, n)].copy()

    def has_result_of(self, task: Task) -> bool:
        """Whether a design of the task's family and size, seed, effort and options is held."""
        wanted = {"seed": task.seed, "effort": task.effort, **task.options}
        tried = self._tried[task.family, task.n, task.m]
        return any(wanted.items() <= parameters.items() for parameters in tried)

    def may_improve(self, find: Find) -> bool:
        """Whether the builder might keep this find.

        A find that was sought for its width must be wider than those held, or clearly better
        spread at some width. All others are left for the builder to compare.
        """
        n, m = find.levels.shape
        if find.family not in _WIDE_FAMILIES or find.proven_widest:
            return True
        if m > self.width(find.family, n):
            return True
        if m < _NARROWEST_SCORED:
            return False
        gains = self.spread_scores(n, find.family)[:m] - _spread_scores(find.levels)
        return bool(gains[_NARROWEST_SCORED - 1 :].max() > _LEAST_GAIN)

    def add(self, find: Find) -> None:
        """Take note of a find that has been saved."""
        n, m = find.levels.shape
        self._tried[find.family, n, m].append(find.parameters)
        if find.family in _WIDE_FAMILIES:
            self._widen(find.family, n, m)
        if find.family in ORTHOGONAL_FAMILIES and m >= _NARROWEST_SCORED:
            self._unscored["widest", n].append(find.levels)
            if metrics.is_second_order(find.levels):
                self._unscored["second_order", n].append(find.levels)
        if find.proven_widest:
            self._bounds[n] = m

    def _widen(self, family: str, n: int, m: int) -> None:
        for served in {"widest", family}:
            self._widths[served, n] = max(self._widths[served, n], m)

    def _stored_wide_designs(self, family: str, n: int) -> list[Levels]:
        if self._catalog is None:
            return []
        with open_index(self._catalog) as index:
            kind = "second_order" if family == "second_order" else "orthogonal"
            rows = index.designs(f"n = ? and {kind} and m >= ?", (n, _NARROWEST_SCORED))
        return [read_levels(self._catalog, row) for row in rows]

    def _read_index(self, folder: Path) -> None:
        with open_index(folder) as index:
            self._bounds.update(index.query("select n, upper_bound from run_sizes"))
            for row in index.designs():
                if row.searched:
                    self._tried[row.family, row.n, row.m].append(index.step(row).parameters)
                if row.orthogonal:
                    self._widen("second_order" if row.second_order else "widest", row.n, row.m)


def _spread_scores(levels: Levels) -> Floats:
    """log(pair discrepancy) - log(least distance) / 2 of the first 1, 2, ..., m columns.

    Both measures are ratios to a random design's, so lower is better and 0 is as good as random.
    As in the builder's ranking, a scatter plot that falls into clusters adds to the score.
    """
    n, m = levels.shape
    pairs = metrics.pair_discrepancy_by_width(levels)[1:] / metrics.random_pair_discrepancy(n)
    random = [metrics.random_min_distance(n, width) for width in range(2, m + 1)]
    distances = metrics.min_distance_by_width(levels)[1:] / random
    clusters = np.maximum(1, metrics.worst_pair_by_width(levels)[1:] / FAIR_WORST_PAIR)
    scores = np.log(pairs * clusters) - np.log(distances) / 2
    return np.append(0.0, scores)  # all single columns are alike
