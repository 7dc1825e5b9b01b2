"""Choosing which constructions make a design of a given size, and carrying the choice out.

`methods` describes each construction in one record. From those records `width_table` works out how
many columns every run size can have, and `planner` picks a plan for a size without building
anything. `assembling` builds a plan, and `plan_ids` writes it into a design's id.
"""

from olhdb.planning.assembling import assemble, run_method
from olhdb.planning.methods import SOURCES, is_derivable
from olhdb.planning.plan_ids import parse_plan_id, plan_id
from olhdb.planning.planner import Planner, plan_request
from olhdb.planning.plans import MAX_CELLS, MAX_RUNS, Known, Plan, check_limits, single_column
from olhdb.planning.short_ids import plans_of_id, short_plan_id

__all__ = [
    "MAX_CELLS",
    "MAX_RUNS",
    "SOURCES",
    "Known",
    "Plan",
    "Planner",
    "assemble",
    "check_limits",
    "is_derivable",
    "parse_plan_id",
    "plan_id",
    "plan_request",
    "plans_of_id",
    "run_method",
    "short_plan_id",
    "single_column",
]
