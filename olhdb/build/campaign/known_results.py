"""What a catalog and its pending finds hold already, so that a campaign does not seek it again."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from olhdb.build import pending, standard_designs
from olhdb.build.campaign.tasks import Task
from olhdb.planning import Known
from olhdb.search.find import Find
from olhdb.store import layout
from olhdb.store.index import open_index

_WIDE_FAMILIES = ("widest", "second_order")


class KnownResults:
    """The widths reached and the searches made, by the catalog in `out` and its pending finds.

    A folder with no catalog yet counts as the shipped one, unless `fresh`.
    """

    def __init__(self, out: Path, run_sizes: Iterable[int], *, fresh: bool) -> None:
        self._widths: dict[tuple[str, int], int] = defaultdict(int)
        self._tried: dict[tuple[str, int, int], list[dict[str, Any]]] = defaultdict(list)
        self._bounds: dict[int, int] = {}
        if (out / layout.INDEX).exists():
            self._read_index(out)
        elif not fresh and (layout.shipped("catalog") / layout.INDEX).exists():
            self._read_index(layout.shipped("catalog"))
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

    def has_result_of(self, task: Task) -> bool:
        """Whether a design from this very search, with the same seed and effort, is held."""
        wanted = {"seed": task.seed, "effort": task.effort, **task.options}
        tried = self._tried[task.search, task.n, task.m]
        return any(wanted.items() <= parameters.items() for parameters in tried)

    def may_improve(self, find: Find) -> bool:
        """Whether the builder might keep this find. Only the builder compares spread."""
        n, m = find.levels.shape
        if find.family not in _WIDE_FAMILIES or find.proven_widest:
            return True
        return m > self.width(find.family, n)

    def add(self, find: Find) -> None:
        """Take note of a find that has been saved."""
        n, m = find.levels.shape
        self._tried[find.method, n, m].append(find.parameters)
        if find.family in _WIDE_FAMILIES:
            self._widen(find.family, n, m)
        if find.proven_widest:
            self._bounds[n] = m

    def _widen(self, family: str, n: int, m: int) -> None:
        for served in {"widest", family}:
            self._widths[served, n] = max(self._widths[served, n], m)

    def _read_index(self, folder: Path) -> None:
        with open_index(folder) as index:
            self._bounds.update(index.query("select n, upper_bound from run_sizes"))
            for row in index.designs():
                if row.searched:
                    self._tried[row.method, row.n, row.m].append(index.step(row).parameters)
                if row.orthogonal:
                    self._widen("second_order" if row.second_order else "widest", row.n, row.m)
