"""The registry of methods, the arithmetic that plans with them, and assembly on request."""

from olhdb.assembly.limits import MAX_CELLS, MAX_RUNS, check_limits
from olhdb.assembly.planner import Planner, plan_request
from olhdb.assembly.plans import Known, Plan
from olhdb.assembly.registry import is_derivable, single_column
from olhdb.assembly.running import assemble, run_method
from olhdb.assembly.sources import SOURCES
from olhdb.assembly.tokens import parse_token, plan_token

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
    "parse_token",
    "plan_request",
    "plan_token",
    "run_method",
    "single_column",
]
