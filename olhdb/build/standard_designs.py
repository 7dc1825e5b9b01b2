"""The standard run sizes, and the widest designs that the constructions give at each."""

from collections.abc import Iterable
from typing import NamedTuple

from olhdb.planning import Known, Plan, Planner, single_column

LARGER_RUN_SIZES = (257, 289, 300, 343, 384, 400, 500, 512, 513, 625, 729, 768, 1000, 1024, 1025)
RUN_SIZES = (*range(2, 257), *LARGER_RUN_SIZES)


class WidestPlans(NamedTuple):
    """The designs for one run size.

    `widest` is `orthogonal`, unless that has one column and a nearly orthogonal design has more.
    `second_order` is None where nothing gives two such columns.
    """

    widest: Plan | Known
    second_order: Plan | Known | None
    orthogonal: Plan | Known


def plan_catalog(run_sizes: Iterable[int], known: Iterable[Known]) -> dict[int, WidestPlans]:
    """The widest designs that the known ones allow. A known design wins a tie.

    Each ingredient is the widest orthogonal or second-order design of its own run size, so most
    of them would be stored anyway.
    """
    planner = Planner(known, whole_ingredients=True)
    choices = {}
    for n in sorted(set(run_sizes), reverse=True):  # the largest first makes the tables once
        widest = planner.choose(n) or single_column(n)
        orthogonal = widest if widest.orthogonal else single_column(n)
        choices[n] = WidestPlans(widest, planner.choose(n, second_order=True), orthogonal)
    return dict(reversed(choices.items()))
