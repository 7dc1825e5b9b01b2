"""The registry of methods, the arithmetic that plans with them, and assembly on request."""

from olhdb.planning.limits import MAX_CELLS, MAX_RUNS, check_limits
from olhdb.planning.planner import Planner, plan_request
from olhdb.planning.plans import Known, Plan
from olhdb.planning.registry import is_derivable, single_column
from olhdb.planning.running import assemble, run_method
from olhdb.planning.sources import SOURCES
from olhdb.planning.tokens import parse_plan_id, plan_id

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
    "run_method",
    "single_column",
]
