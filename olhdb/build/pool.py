"""The pool of designs that a build chooses from, each checked and measured once."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from olhdb import metrics, planning
from olhdb.build import answers
from olhdb.build.answers import Candidate
from olhdb.build.checker import confirm
from olhdb.column_order import best_first
from olhdb.errors import CatalogError, ConstructionError
from olhdb.levels import Levels
from olhdb.lookup.assembled import run_recipe
from olhdb.planning import Known, Plan
from olhdb.search.find import Find
from olhdb.store import ids
from olhdb.store.contents import compact, with_ancestors
from olhdb.store.rows import DesignRow, StoredRecipe

FAMILIES = ("widest", "second_order", "orthogonal_spread", "spread", "saturated")
ORTHOGONAL_FAMILIES = FAMILIES[:3]


class DesignPool:
    """The designs of the old catalog, which stay for good, and new ones, which must earn it."""

    def __init__(self) -> None:
        self.rows: dict[str, DesignRow] = {}
        self.levels: dict[str, Levels] = {}
        self.stored: set[str] = set()
        self._candidates: dict[str, Candidate] = {}
        self._by_recipe: dict[tuple[str, tuple[int, ...]], str] = {}

    def add_stored(self, row: DesignRow, levels: Levels | None) -> None:
        """Take over a design of the old catalog, deriving it afresh if its recipe allows."""
        if planning.is_derivable(row.method):
            levels = run_recipe(row.step, self.levels.__getitem__)
        if levels is None or ids.sha256(levels) != row.sha256:
            raise CatalogError(f"the recipe of design {row.id} no longer gives its numbers")
        confirm(levels, orthogonal=bool(row.orthogonal), second_order=bool(row.second_order))
        candidate = Candidate.measure(row.id, levels)
        if row.pair_discrepancy is None:  # from a catalog of format 1
            row = row._replace(pair_discrepancy=candidate.by_width.pair_discrepancy[-1])
        self._enter(row, levels, candidate)
        self.stored.add(row.id)

    def add_find(self, find: Find) -> str:
        """Check a search result against all that it claims, and add it. Returns its id."""
        if find.family not in FAMILIES:
            raise ConstructionError(f"the family {find.family!r} is none of {', '.join(FAMILIES)}")
        if find.method not in planning.SOURCES:
            raise ConstructionError(f"the method {find.method!r} is not registered")
        confirm(
            find.levels,
            orthogonal=find.family in ORTHOGONAL_FAMILIES or find.proven_widest,
            second_order=find.family == "second_order",
        )
        step = StoredRecipe(find.method, find.parameters, {}, {})
        if planning.is_derivable(find.method):
            derived = run_recipe(step, self.levels.__getitem__)
            if not np.array_equal(derived, find.levels):
                raise ConstructionError("its recipe gives other numbers")
        return self._add(find.levels, step, find.family, searched=True)

    def derive(self, plan: Plan | Known, family: str) -> str:
        """Carry out a plan and the plans for its ingredients. Returns the design's id."""
        if isinstance(plan, Known):
            return plan.id
        step = StoredRecipe(plan.method, dict(plan.parameters), {}, {})
        for role, part in plan.ingredients.items():
            if isinstance(part, Plan) and part.m >= part.n and not part.ingredients:
                step.inline[role] = part.method, dict(part.parameters)
            else:
                step.ingredients[role] = self.derive(part, family)
        key = _recipe_key(step, plan.m)
        if key not in self._by_recipe:  # else its columns keep the order that they have
            levels = run_recipe(step, self.levels.__getitem__)
            if levels.shape != (plan.n, plan.m):
                raise ConstructionError(f"{plan.method} did not give {plan.n} x {plan.m}")
            confirm(levels, orthogonal=plan.orthogonal, second_order=plan.second_order)
            order = best_first(levels).tolist()
            if order != sorted(order):
                columns = step.parameters.get("columns", range(plan.m))
                step.parameters["columns"] = [columns[place] for place in order]
            self._by_recipe[key] = self._add(levels[:, order], step, family, searched=False)
        return self._by_recipe[key]

    def by_run_size(self, design_ids: Iterable[str]) -> dict[int, list[Candidate]]:
        groups = defaultdict(list)
        for design_id in sorted(design_ids):
            groups[self.rows[design_id].n].append(self._candidates[design_id])
        return dict(sorted(groups.items()))

    def worth_keeping(self, new: Iterable[str]) -> set[str]:
        """The stored designs, the new ones that improve a lookup, and what went into those."""
        kept = set(self.stored)
        for candidates in self.by_run_size(self.stored.union(new)).values():
            if any(each.id not in self.stored for each in candidates):
                kept |= answers.improvements(candidates, self.stored)
        return self.with_ancestors(kept)

    def with_ancestors(self, design_ids: Iterable[str]) -> set[str]:
        return with_ancestors(design_ids, lambda each: self.rows[each].step.ingredients.values())

    def _add(self, levels: Levels, step: StoredRecipe, family: str, *, searched: bool) -> str:
        """Measure a new design and make its row of the index. Returns its id."""
        n, m = levels.shape
        if m >= n:
            raise ConstructionError(f"a design with {n} runs holds at most {n - 1} factors")
        design_id, digest = ids.DesignId.of(levels).base, ids.sha256(levels)
        if design_id in self.rows:
            if self.rows[design_id].sha256 != digest:
                raise CatalogError(f"two different designs have the id {design_id}")
            return design_id
        measured = Candidate.measure(design_id, levels)
        second_order = measured.second_order_width == m
        confirm(levels, orthogonal=measured.orthogonal, second_order=second_order)
        row = DesignRow(
            id=design_id,
            n=n,
            m=m,
            orthogonal=int(measured.orthogonal),
            second_order=int(second_order),
            rho_max=measured.by_width.rho_max[-1],
            rho2=metrics.rho2(levels),
            discrepancy=measured.by_width.discrepancy[-1],
            min_distance=measured.by_width.min_distance[-1],
            family=family,
            searched=int(searched),
            method=step.method,
            recipe=str(step),
            sha256=digest,
            pair_discrepancy=measured.by_width.pair_discrepancy[-1],
        )
        self._enter(row, levels, measured)
        return design_id

    def _enter(self, row: DesignRow, levels: Levels, measured: Candidate) -> None:
        self.rows[row.id], self.levels[row.id] = row, compact(levels)
        self._candidates[row.id] = measured
        if not row.searched:
            key = _recipe_key(row.step, row.m)
            self._by_recipe.setdefault(key, row.id)


def _recipe_key(step: StoredRecipe, m: int) -> tuple[str, tuple[int, ...]]:
    """The same for recipes that differ only in the order of their columns."""
    others = dict(step.parameters)
    columns = others.pop("columns", range(m))
    return str(step._replace(parameters=others)), tuple(sorted(columns))
