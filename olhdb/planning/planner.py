"""Choosing a plan for a size, by arithmetic alone."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from olhdb.constructions.matrices import Indices, whole
from olhdb.constructions.stacking import cyclic_rho_max
from olhdb.planning.methods import METHODS
from olhdb.planning.offers import SPREAD_WIDTH
from olhdb.planning.plans import MAX_CELLS, Known, Plan, check_limits, single_column
from olhdb.planning.width_table import Grade, Target, WidthTable

# A narrower design can be second order by chance, without being a fold-over.
LEAST_FOLD_OVER_WIDTH = 4
# The rank of a few columns cut from a known design that was searched for width, not for spread.
RANK_OF_A_FEW_COLUMNS = 0.15


class LastStep(NamedTuple):
    """A method that could finish a design. These sort best first, with no ties."""

    rank: float
    method: str
    options: tuple[tuple[str, int], ...]


class Planner:
    """Chooses plans from a fixed set of known designs. It keeps its tables, so reuse it.

    With `whole_ingredients`, each ingredient is the widest design of its run size, as a catalog
    stores it. Otherwise it is no wider than needed, and chosen for spread.
    """

    def __init__(self, known: Iterable[Known], *, whole_ingredients: bool = False) -> None:
        self._whole_ingredients = whole_ingredients
        self._known: dict[int, list[Known]] = defaultdict(list)
        for design in known:
            self._known[design.n].append(design)
        self._tables: dict[Grade, WidthTable] = {}

    def widest(self, n: int, *, second_order: bool = False) -> int:
        """The most orthogonal columns for n runs, within the size limits."""
        n = whole(n, "n")
        return min(self.widest_known(n, second_order=second_order), MAX_CELLS // n)

    def widest_known(self, n: int, *, second_order: bool = False) -> int:
        """The most orthogonal columns for n runs, even if that is too many cells to assemble."""
        check_limits(n)
        if n == 1:
            return 1
        grade = Grade.FOLD_OVER if second_order else Grade.ORTHOGONAL
        stored = [design.m for design in self._known.get(n, ()) if design.second_order]
        return max([int(self._table(grade, n).design[n]), *stored])

    def widest_nearly_orthogonal(self, n: int) -> int:
        """The most columns for n runs, orthogonal or nearly so, within the size limits."""
        most = self.widest(n)
        if n <= 3:
            return max(1, n - 1)
        shells = self._table(Grade.ORTHOGONAL, n).shell[n - _cyclic_cores(n)]
        most = max(most, shells.max(initial=0), self._table(Grade.NEARLY, n).design[n])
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
        return METHODS["leading_columns"].plan(size, lambda role, n, m: chosen)

    def _table(self, grade: Grade, n: int) -> WidthTable:
        """A table that reaches n runs. None is ever changed, so threads can share a planner."""
        table = self._tables.get(grade)
        if table is None or table.limit < n:
            limit = max(256, 1 << (n - 1).bit_length())
            next_grade = {Grade.ORTHOGONAL: Grade.FOLD_OVER, Grade.NEARLY: Grade.ORTHOGONAL}
            stricter = self._table(next_grade[grade], limit) if grade in next_grade else None
            known = {
                runs: max((d.m for d in designs if _meets(d, grade)), default=1)
                for runs, designs in self._known.items()
            }
            methods = [method.widths for method in METHODS.values() if method.widths]
            table = self._tables[grade] = WidthTable(grade, methods, known, limit, stricter)
        return table

    def _stored(self, grade: Grade, n: int, m: int) -> Known | None:
        """The best known design of the grade with n runs and at least m columns."""
        designs = [d for d in self._known.get(n, ()) if d.m >= m and _meets(d, grade)]
        return min(designs, key=_preference, default=None)

    def _best(self, grade: Grade, n: int, m: int) -> Plan | Known:
        """The best-spread design of a size that the grade's table reaches."""

        def is_well_spread(runs: int) -> bool:
            design = self._stored(grade, runs, m)
            return design is not None and _rank_of_known(design, m) == 0

        stored = self._stored(grade, n, m)
        if stored and (m == 1 or grade is Grade.NEARLY or is_well_spread(n)):
            return stored
        if m == 1:
            return single_column(n)
        table = self._table(grade, n)
        # A shell has a multiple of 4 runs, and the smallest core makes the smallest clump.
        cores = np.arange(n % 4, n, 4)[table.design[n % 4 : n : 4] >= m]
        step = min(_last_steps(table, Target(n, m, cores, is_well_spread)), default=None)
        if stored and (step is None or _rank_of_known(stored, m) <= step.rank):
            return stored
        if step is None and table.stricter:
            return self._best(table.stricter.grade, n, m)
        if step is None:
            raise LookupError(f"the table of widths promises {n} x {m}, but no method reaches it")
        return self._plan(grade, n, m, step)

    def _plan(
        self, grade: Grade, n: int, m: int, step: LastStep, core: Plan | Known | None = None
    ) -> Plan:
        """Plan a last step with the best ingredients of the grade, and `core` if one is given."""
        method, parameters = METHODS[step.method], {"n": n, "m": m, **dict(step.options)}
        needed = method.requirements(parameters).ingredients

        def supply(role: str, runs: int, columns: int) -> Plan | Known:
            if role == "core" and core:
                return core
            own_grade = Grade.FOLD_OVER if needed[role].fold_over else grade
            if own_grade is Grade.NEARLY and columns <= self.widest(runs):
                own_grade = Grade.ORTHOGONAL
            if self._whole_ingredients:
                columns = int(self._table(own_grade, runs).design[runs])
            return self._best(own_grade, runs, columns)

        return method.plan(parameters, supply)

    def _least_correlated(self, n: int, m: int) -> Plan | Known:
        """The design with the least rho_max, at a size where none is orthogonal."""
        designs = []
        if self._table(Grade.NEARLY, n).design[n] >= m:
            designs.append(self._best(Grade.NEARLY, n, m))
        if n == 3:
            designs.append(_cyclic(n, m))
        if stack := self._stack_on_correlated_core(n, m):
            designs.append(stack)
        # The margin keeps a known design that ties with a stack but for rounding.
        least = min(design.rho_max for design in designs)
        return next(d for d in designs if math.isclose(d.rho_max, least, rel_tol=1e-9))

    def _stack_on_correlated_core(self, n: int, m: int) -> Plan | None:
        """Put an orthogonal shell round a small core that is not orthogonal, if any fits.

        Only the core's inner products remain in such a stack. So the best core is the one whose
        largest inner product is least, whatever its run size.
        """
        table = self._table(Grade.ORTHOGONAL, n)
        # A column of n0 runs has the sum of squares n0 (n0^2 - 1)/12, and four times an inner
        # product is a whole number. Rounding to it lets equally good cores tie exactly.
        inner_products = {
            n0: round(rho_max * n0 * (n0 * n0 - 1) / 3)
            for n0, rho_max in self._correlated_cores(n, m, table).items()
        }
        if not inner_products:
            return None
        least = min(inner_products.values())
        best_cores = np.array(sorted(n0 for n0, each in inner_products.items() if each == least))
        steps = _last_steps(table, Target(n, m, best_cores, lambda runs: False))
        step = min(each for each in steps if "core_runs" in dict(each.options))
        n0 = dict(step.options)["core_runs"]
        cores_at_hand = [self._stored(Grade.NEARLY, n0, m), _cyclic(n0, m)]
        core = min(filter(None, cores_at_hand), key=lambda design: design.rho_max)
        return self._plan(Grade.ORTHOGONAL, n, m, step, core)

    def _correlated_cores(self, n: int, m: int, table: WidthTable) -> dict[int, float]:
        """For each run size of a core that leaves a wide enough shell, its least rho_max."""
        cores = {
            n0: cyclic_rho_max(n0, m)
            for n0 in _cyclic_cores(n).tolist()
            if table.shell[n - n0] >= m
        }
        for n0 in self._known:
            fits = 1 < n0 < n and (n - n0) % 4 == 0 and table.shell[n - n0] >= m
            if fits and (stored := self._stored(Grade.NEARLY, n0, m)):
                cores[n0] = min(cores.get(n0, 1.0), stored.rho_max)
        return cores


def plan_request(
    n: int, m: int | None, known: Iterable[Known], *, second_order: bool = False
) -> Plan | None:
    """`Planner.plan`, for a single request."""
    check_limits(n, m)
    return Planner(known).plan(n, m, second_order=second_order)


def _last_steps(table: WidthTable, target: Target) -> list[LastStep]:
    """Every way in which a registered method can finish the target."""
    return [
        LastStep(offer.rank, method.name, tuple(offer.options.items()))
        for method in METHODS.values()
        if method.widths
        for offer in method.widths.offers(table, target, method.rank)
    ]


def _rank_of_known(design: Known, m: int) -> float:
    """How badly the first m columns of a known design are spread, on the methods' scale."""
    return RANK_OF_A_FEW_COLUMNS if design.m > max(SPREAD_WIDTH, 2 * m) else 0.0


def _meets(design: Known, grade: Grade) -> bool:
    if grade is Grade.FOLD_OVER:
        return design.second_order and design.m >= LEAST_FOLD_OVER_WIDTH
    return design.orthogonal or grade is Grade.NEARLY


def _preference(design: Known) -> tuple[float, int, bool, str]:
    """Sort known designs best first: the least correlated, and then the narrowest.

    A search for fewer columns spreads them better, and so does one that need not fold over.
    """
    return design.rho_max, design.m, design.second_order, design.id


def _cyclic_cores(n: int) -> Indices:
    """The run sizes of cores so small that any of them leaves a stack of n runs nearly orthogonal.

    That means rho_max <= 5/n^1.5, which is what the searches for n - 1 columns keep to.
    """
    n0 = np.arange(2, min(n, 2 * math.isqrt(n) + 3))
    return n0[((n - n0) % 4 == 0) & (n0 * (n0 * n0 - 1) <= 5 / n**1.5 * n * (n * n - 1))]


def _cyclic(n: int, m: int) -> Plan:
    return METHODS["cyclic"].plan({"n": n, "m": m}, lambda role, n, m: single_column(n))
