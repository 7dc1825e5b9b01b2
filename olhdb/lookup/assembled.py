"""Designs that are not stored, assembled from those that are."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from olhdb import planning
from olhdb.errors import ConstructionError
from olhdb.levels import Levels
from olhdb.planning import Known, Plan
from olhdb.store.ids import DesignId
from olhdb.store.index import Index
from olhdb.store.parquet import read_levels
from olhdb.store.rows import DesignRow, StoredRecipe

PLANNERS_KEPT = 4
_planners: dict[tuple[Any, ...], planning.Planner] = {}


def as_known(row: DesignRow) -> Known:
    """A stored design as the planner sees it."""
    return Known(row.id, row.n, row.m, bool(row.orthogonal), bool(row.second_order), row.rho_max)


def run_recipe(step: StoredRecipe, load: Callable[[str], Levels]) -> Levels:
    """Run a stored recipe, through registered methods alone and within the size limits."""
    parts = {role: load(each).astype(np.int32) for role, each in step.ingredients.items()}
    for role, (method, parameters) in step.inline.items():
        parts[role] = planning.run_method(method, parameters, {})
    return planning.run_method(step.method, step.parameters, parts)


class Assembler:
    """The planner and the constructions, on the ingredients of one catalog."""

    def __init__(self, index: Index) -> None:
        self._index = index

    @cached_property
    def _planner(self) -> planning.Planner:
        """The planner for this catalog, kept between lookups as it takes a pass over the index."""
        key = (self._index.folder, self._index.data_version, self._index.cut_to)
        planner = _planners.get(key)
        if planner is None:
            rows = self._index.designs("orthogonal or m = n - 1")
            planner = planning.Planner([as_known(row) for row in rows])
            if len(_planners) >= PLANNERS_KEPT:
                _planners.clear()
            _planners[key] = planner
        return planner

    @staticmethod
    def most_runs(m: int | None) -> int:
        return min(planning.MAX_RUNS, planning.MAX_CELLS // (m or 1))

    def widest(self, n: int, second_order: bool) -> int:
        if n > planning.MAX_RUNS:
            return 0
        return self._planner.widest(n, second_order=second_order)

    def widest_known(self, n: int) -> int:
        """The most orthogonal columns that a plan reaches, even one too large to assemble."""
        return 0 if n > planning.MAX_RUNS else self._planner.widest_known(n)

    def plan(self, n: int, m: int | None, second_order: bool) -> Plan | None:
        if n > self.most_runs(m):
            return None
        return self._planner.plan(n, m, second_order=second_order)

    def levels(self, plan: Plan) -> Levels:
        index = self._index
        return planning.assemble(plan, lambda each: read_levels(index.folder, index.design(each)))

    @staticmethod
    def plan_id(plan: Plan) -> str:
        """The plan's part of an id, which starts with the size already."""
        return planning.short_plan_id(plan).removeprefix(f"{plan.n}x{plan.m}_")

    def parse(self, name: DesignId) -> Plan:
        def known(design_id: str) -> Known | None:
            row = self._index.find_design(design_id)
            return None if row is None else as_known(row)

        def ids_by_hash(start: str) -> list[str]:
            return [row.id for row in self._index.designs("id glob ?", [f"*-{start}*"])]

        first, *others = planning.plans_of_id(f"{name.n}x{name.m}_{name.plan}", known, ids_by_hash)
        for plan in others:  # a short id can stand for several, and then its hash decides
            with suppress(ConstructionError):
                if DesignId.of(self.levels(plan)).base == name.base:
                    return plan
        return first

    @staticmethod
    def sources() -> Mapping[str, str]:
        return planning.SOURCES
