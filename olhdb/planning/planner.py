"""Choosing a plan for a size, by arithmetic alone."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from olhdb.constructions.cyclic import cyclic_rho_max
from olhdb.constructions.matrices import Indices, whole
from olhdb.planning.limits import MAX_CELLS, check_limits
from olhdb.planning.plans import Known, Plan
from olhdb.planning.ranking import Step, known_crowding, last_steps, stacks
from olhdb.planning.registry import make_plan, single_column
from olhdb.planning.widths import Grade, Widths

# A narrower design can be second order by chance, without being a fold-over.
LEAST_FOLD_OVER_WIDTH = 4


def tolerance(n: int) -> float:
    """The most correlation that a cyclic core may bring: what the saturated searches keep to."""
    return 5 / n**1.5


class Planner:
    """Plans from a fixed set of known designs. It keeps its tables, so ask it many questions.

    With `whole_ingredients`, each ingredient is the widest design of its run size, as a catalog
    stores it. Otherwise it is no wider than needed, and chosen for spread.
    """

    def __init__(self, known: Iterable[Known], *, whole_ingredients: bool = False) -> None:
        self._whole_ingredients = whole_ingredients
        self._known: dict[int, list[Known]] = defaultdict(list)
        for design in known:
            self._known[design.n].append(design)
        self._tables: dict[Grade, Widths] = {}

    def widest(self, n: int, *, second_order: bool = False) -> int:
        """The most orthogonal columns for n runs, within the size limits."""
        n = whole(n, "n")
        check_limits(n)
        if n == 1:
            return 1
        grade = Grade.FOLD_OVER if second_order else Grade.ORTHOGONAL
        stored = [design.m for design in self._known.get(n, ()) if design.second_order]
        return min(max([int(self._widths(grade, n).design[n]), *stored]), MAX_CELLS // n)

    def widest_nearly_orthogonal(self, n: int) -> int:
        """The most columns for n runs, orthogonal or nearly so, within the size limits."""
        most = self.widest(n)
        if n <= 3:
            return max(1, n - 1)
        shells = self._widths(Grade.ORTHOGONAL, n).shell[n - _cyclic_cores(n)]
        most = max(most, shells.max(initial=0), self._widths(Grade.NEARLY, n).design[n])
        return min(int(most), MAX_CELLS // n)

    def choose(
        self, n: int, m: int | None = None, *, second_order: bool = False
    ) -> Plan | Known | None:
        """An orthogonal n x m design if there is one, else the least correlated, else None.

        Without m it is the widest orthogonal one, unless that has a single column. A known
        design may be wider than m.
        """
        n, m = whole(n, "n"), None if m is None else whole(m, "m")
        check_limits(n, m)
        most = self.widest(n, second_order=second_order)
        if m is None:
            if second_order and most == 1:
                return None
            m = most if most > 1 else self.widest_nearly_orthogonal(n)
        if m <= most and second_order:
            narrow = [d for d in self._known.get(n, ()) if d.second_order and d.m >= m]
            return min(narrow, key=_preference) if narrow else self._best(Grade.FOLD_OVER, n, m)
        if m <= most:
            return self._best(Grade.ORTHOGONAL, n, m)
        if second_order or m > self.widest_nearly_orthogonal(n):
            return None
        return self._least_correlated(n, m)

    def plan(self, n: int, m: int | None = None, *, second_order: bool = False) -> Plan | None:
        """What `choose` gives, always as a plan for exactly the size asked."""
        chosen = self.choose(n, m, second_order=second_order)
        if not isinstance(chosen, Known):
            return chosen
        size = {"n": chosen.n, "m": chosen.m if m is None else int(m)}
        return make_plan("leading_columns", size, lambda role, n, m: chosen)

    def _widths(self, grade: Grade, n: int) -> Widths:
        """Tables are replaced, never changed, so threads can share a planner."""
        table = self._tables.get(grade)
        if table is None or table.limit < n:
            limit = max(256, 1 << (n - 1).bit_length())
            stricter = {Grade.ORTHOGONAL: Grade.FOLD_OVER, Grade.NEARLY: Grade.ORTHOGONAL}
            below = self._widths(stricter[grade], limit) if grade in stricter else None
            known = {
                runs: max((d.m for d in designs if _meets(d, grade)), default=1)
                for runs, designs in self._known.items()
            }
            table = self._tables[grade] = Widths(grade, known, limit, below)
        return table

    def _stored(self, grade: Grade, n: int, m: int) -> Known | None:
        designs = [d for d in self._known.get(n, ()) if d.m >= m and _meets(d, grade)]
        return min(designs, key=_preference, default=None)

    def _best(self, grade: Grade, n: int, m: int) -> Plan | Known:
        """The best-spread design of a size that the grade's table reaches."""

        def well_spread(runs: int) -> bool:
            design = self._stored(grade, runs, m)
            return design is not None and known_crowding(design.m, m) == 0

        stored = self._stored(grade, n, m)
        if stored and (m == 1 or grade is Grade.NEARLY or well_spread(n)):
            return stored
        if m == 1:
            return single_column(n)
        widths = self._widths(grade, n)
        step = min(last_steps(widths, n, m, well_spread), default=None)
        if stored and (step is None or known_crowding(stored.m, m) <= step.crowding):
            return stored
        if step is None and widths.below:
            return self._best(widths.below.grade, n, m)
        if step is None:
            raise LookupError(f"the table of widths promises {n} x {m}, but no step reaches it")
        return self._plan(grade, n, m, step)

    def _plan(
        self, grade: Grade, n: int, m: int, step: Step, core: Plan | Known | None = None
    ) -> Plan:
        def supply(role: str, runs: int, columns: int) -> Plan | Known:
            if role == "core" and core:
                return core
            own = Grade.FOLD_OVER if (step.method, role) == ("kronecker_pair", "C") else grade
            if own is Grade.NEARLY and columns <= self.widest(runs):
                own = Grade.ORTHOGONAL
            if self._whole_ingredients:
                columns = int(self._widths(own, runs).design[runs])
            return self._best(own, runs, columns)

        return make_plan(step.method, {"n": n, "m": m, **dict(step.options)}, supply)

    def _least_correlated(self, n: int, m: int) -> Plan | Known:
        """Try a small, imperfect core in an orthogonal shell, and nearly orthogonal ingredients."""
        options = []
        if self._widths(Grade.NEARLY, n).design[n] >= m:
            options.append(self._best(Grade.NEARLY, n, m))
        if n == 3:
            options.append(_cyclic(n, m))
        widths = self._widths(Grade.ORTHOGONAL, n)
        ranked = []
        for n0, rho_max in self._imperfect_cores(n, m, widths).items():
            # Four times an inner product: an integer, so that equal errors tie exactly.
            ranked.append((round(rho_max * n0 * (n0 * n0 - 1) / 3), n0))
        if ranked:
            cores = np.array([n0 for error, n0 in sorted(ranked) if error == min(ranked)[0]])
            step = min(stacks(widths, n, m, cores))
            n0 = dict(step.options)["core_runs"]
            cores_at_hand = [self._stored(Grade.NEARLY, n0, m), _cyclic(n0, m)]
            core = min(filter(None, cores_at_hand), key=lambda design: design.rho_max)
            options.append(self._plan(Grade.ORTHOGONAL, n, m, step, core))
        # The margin keeps a known design that ties with a stack but for rounding.
        least = min(design.rho_max for design in options)
        return next(d for d in options if math.isclose(d.rho_max, least, rel_tol=1e-9))

    def _imperfect_cores(self, n: int, m: int, widths: Widths) -> dict[int, float]:
        """The least rho_max for each run size of a core that leaves a shell wide enough."""
        cores = {
            n0: cyclic_rho_max(n0, m)
            for n0 in _cyclic_cores(n).tolist()
            if widths.shell[n - n0] >= m
        }
        for n0 in self._known:
            fits = 1 < n0 < n and (n - n0) % 4 == 0 and widths.shell[n - n0] >= m
            if fits and (stored := self._stored(Grade.NEARLY, n0, m)):
                cores[n0] = min(cores.get(n0, 1.0), stored.rho_max)
        return cores


def plan_request(
    n: int, m: int | None, known: Iterable[Known], *, second_order: bool = False
) -> Plan | None:
    """`Planner.plan`, for a single request."""
    check_limits(n, m)
    return Planner(known).plan(n, m, second_order=second_order)


def _meets(design: Known, grade: Grade) -> bool:
    if grade is Grade.FOLD_OVER:
        return design.second_order and design.m >= LEAST_FOLD_OVER_WIDTH
    return design.orthogonal or grade is Grade.NEARLY


def _preference(design: Known) -> tuple[float, int, bool, str]:
    """A search for fewer columns spreads them better, as does one that need not fold over."""
    return design.rho_max, design.m, design.second_order, design.id


def _cyclic_cores(n: int) -> Indices:
    """The run sizes of cores too small to break the tolerance, whatever their correlation."""
    n0 = np.arange(2, min(n, 2 * math.isqrt(n) + 3))
    return n0[((n - n0) % 4 == 0) & (n0 * (n0 * n0 - 1) <= tolerance(n) * n * (n * n - 1))]


def _cyclic(n: int, m: int) -> Plan:
    return make_plan("cyclic", {"n": n, "m": m}, lambda role, n, m: single_column(n))
