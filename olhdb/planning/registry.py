"""The methods that a recipe may name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from olhdb import constructions
from olhdb.constructions.goethals_seidel import from_recipe as goethals_seidel_design
from olhdb.constructions.kharaghani import from_recipe as kharaghani_design
from olhdb.constructions.matrices import Matrix, require, whole
from olhdb.planning import steps, terms
from olhdb.planning.limits import LIMITS, within_limits
from olhdb.planning.plans import Known, Plan
from olhdb.planning.terms import Terms


@dataclass(frozen=True)
class Method:
    """Its parameters are whole numbers: n, m and `options`. `code` stands for it in a token."""

    code: str
    options: tuple[str, ...]
    terms: Callable[..., Terms]
    step: Callable[..., Matrix]


METHODS = {
    "leading_columns": Method("l", (), terms.leading_columns, steps.leading_columns),
    "cyclic": Method("y", (), terms.cyclic, constructions.cyclic),
    "first_stacking": Method("f", (), terms.first_stacking, steps.first_stacking),
    "fold_over_shells": Method("h", ("core_runs",), terms.fold_over_shells, steps.fold_over_shells),
    "kronecker": Method("k", ("m1", "fold_over"), terms.kronecker, steps.kronecker),
    "second_stacking": Method(
        "s", ("core_runs", "m1", "fold_over"), terms.second_stacking, steps.second_stacking
    ),
    "kronecker_pair": Method("p", ("m1",), terms.kronecker_pair, steps.kronecker_pair),
    "interleaving": Method("t", ("n1",), terms.interleaving, steps.interleaving),
    "coupling": Method("c", ("fold_over",), terms.coupling, steps.coupling),
    "rotation": Method("r", ("fold_over",), terms.rotation, steps.rotation),
    "doubled_rotation": Method("d", ("fold_over",), terms.doubled_rotation, steps.doubled_rotation),
    "grouped_rotation": Method("g", (), terms.grouped_rotation, constructions.grouped_rotation),
}

# Searched designs whose recipes hold their sequences: the builder, and its block columns.
FROM_SEQUENCES = {
    "goethals_seidel": (goethals_seidel_design, 4),
    "kharaghani": (kharaghani_design, 8),
}


def is_derivable(method: str) -> bool:
    """Whether `run_method` can rebuild a design of this method from its recipe."""
    return method in METHODS or method in FROM_SEQUENCES


def terms_of(method: str, parameters: Mapping[str, Any]) -> Terms:
    """Check untrusted parameters, size limits first, and do the method's arithmetic."""
    names = ("n", "m", *METHODS[method].options)
    require(set(parameters) == set(names), f"{method} takes the parameters {', '.join(names)}")
    values = {name: whole(parameters[name], name, int(name in ("n", "m"))) for name in names}
    require_within_limits(values["n"], values["m"])
    require(values.get("fold_over", 0) <= 1, "fold_over must be 0 or 1")
    return METHODS[method].terms(**values)


def make_plan(
    method: str,
    parameters: Mapping[str, int],
    supply: Callable[[str, int, int], Plan | Known],
) -> Plan:
    """Plan a method, with the ingredient that `supply(role, n, m)` gives for each need."""
    given = terms_of(method, parameters)
    n, m = parameters["n"], parameters["m"]
    ingredients = {role: supply(role, need.n, need.m) for role, need in given.needs.items()}
    orthogonal, second_order, rho_max = given.rho_max == 0, given.second_order, given.rho_max
    for role, need in given.needs.items():
        part = ingredients[role]
        require_size(role, part.n, part.m, need)
        if need.m > 1 and not part.second_order:
            second_order = False
        if need.m > 1 and not part.orthogonal:
            orthogonal = False
            rho_max += need.share * part.rho_max
    second_order = m == 1 or (orthogonal and second_order)
    return Plan(
        method, n, m, orthogonal, second_order, min(1.0, rho_max), dict(parameters), ingredients
    )


def require_within_limits(n: int, m: int) -> None:
    require(within_limits(n, m), f"{n:,} x {m:,} is too large: a recipe may ask for {LIMITS}")


def require_size(role: str, n: int, m: int, need: terms.Need) -> None:
    require(
        n == need.n and m >= need.m,
        f"ingredient {role} must have {need.n} runs and at least {need.m} columns, not {n} x {m}",
    )


def single_column(n: int) -> Plan:
    """The n x 1 design, which every run size has."""
    return Plan("cyclic", n, 1, True, True, 0.0, {"n": n, "m": 1}, {})
