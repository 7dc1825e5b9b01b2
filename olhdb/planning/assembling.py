"""Turning recipes and plans into numbers. Designs come and go as levels 1..n."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.constructions.matrices import is_centred_latin, require
from olhdb.constructions.shuffle import shuffled
from olhdb.errors import ConstructionError
from olhdb.levels import Floats, Levels, from_centred, to_centred
from olhdb.planning.method_record import Method
from olhdb.planning.methods import METHODS, SEQUENCE_METHODS, is_derivable
from olhdb.planning.plans import Known, Plan, check_limits, require_within_limits

CELLS_A_BLOCK = 1 << 18


def run_method(
    method: str, parameters: Mapping[str, Any], ingredients: Mapping[str, Levels]
) -> NDArray[np.int32]:
    """Build the design of one stored recipe, or raise `ConstructionError` if the recipe is wrong.

    The recipe may come from outside, so only registered methods run, and only within the size
    limits. `parameters["columns"]`, if present, picks columns of the result by index from 0.
    """
    require(
        isinstance(method, str) and is_derivable(method),
        f"{method!r} is not a registered construction",
    )
    require(isinstance(parameters, Mapping), f"the parameters of {method} must be a mapping")
    own = {name: value for name, value in parameters.items() if name != "columns"}
    if method in METHODS:
        parts = {role: to_centred(part) for role, part in ingredients.items()}
        levels = from_centred(_build_step(METHODS[method], own, parts))
    else:
        levels = from_centred(_from_sequences(method, own))
    if "columns" not in parameters:
        return levels
    columns, m = parameters["columns"], levels.shape[1]
    require(
        isinstance(columns, list | tuple)
        and all(type(column) is int and 0 <= column < m for column in columns)
        and 0 < len(columns) == len(set(columns)),
        f"columns must be a list of different indices from 0 to {m - 1}",
    )
    return levels.take(columns, axis=1)


def assemble(plan: Plan | Known, load: Callable[[str], Levels]) -> NDArray[np.int32]:
    """Build a plan, with `load(id)` for its stored ingredients, and check the result."""
    check_limits(plan.n, plan.m)
    centred = _build(plan, load)
    what = f"the assembled {plan.n} x {plan.m} design"
    advice = "an ingredient is not what the index says, so run `olhdb verify`"
    require(is_centred_latin(centred), f"{what} is not a Latin hypercube: {advice}")
    levels = from_centred(centred)
    if plan.orthogonal:
        require(
            _passes_freivalds_test(levels, second_order=plan.second_order),
            f"{what} is not as orthogonal as planned: {advice}",
        )
    return levels


def _build(plan: Plan | Known, load: Callable[[str], Levels]) -> Floats:
    """The centred design of a plan, whose ingredients are built first."""
    if isinstance(plan, Known):
        return to_centred(load(plan.id))
    parts = {role: _build(part, load) for role, part in plan.ingredients.items()}
    return _build_step(METHODS[plan.method], plan.parameters, parts)


def _build_step(
    method: Method, parameters: Mapping[str, Any], ingredients: Mapping[str, Floats]
) -> Floats:
    """Apply one method to centred ingredients, each cut to the columns that it needs."""
    needed = method.requirements(parameters).ingredients
    require(
        set(ingredients) == set(needed),
        f"{method.name} needs the ingredients {sorted(needed)}, not {sorted(ingredients)}",
    )
    for role, size in needed.items():
        size.check(role, *ingredients[role].shape)
    design = method.build(
        **{name: int(value) for name, value in parameters.items()},
        **{role: ingredients[role][:, : size.m] for role, size in needed.items()},
    )
    return design[:, : parameters["m"]]


def _from_sequences(method: str, parameters: Mapping[str, Any]) -> Floats:
    """The centred design of a recipe that holds searched sequences."""
    from_recipe, blocks, _ = SEQUENCE_METHODS[method]
    try:
        sequences = parameters["sequences"]
        q, copies = len(sequences[0]), 1 if parameters.get("twist") is None else 2
        cores = [parameters.get(name) or () for name in ("core", "alternating_core")]
        require_within_limits(copies * len(sequences) * q + sum(map(len, cores)), blocks * q)
        return from_recipe(parameters)
    except ConstructionError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise ConstructionError(f"the parameters of {method} are malformed: {error!r}") from error


def _passes_freivalds_test(levels: Levels, *, second_order: bool) -> bool:
    """Check orthogonality in n m steps, where the whole Gram matrix would take n m^2.

    If X has orthogonal columns with the sum of squares S, then X'(X v) = S v for any vector v, and
    if X is second order, X'(X v)^2 = 0 too. The entries of our v are different and positive, so no
    single correlated pair escapes. The sums are exact modulo 2^64, so a true 0 stays 0.
    """
    n, m = levels.shape
    v = shuffled(m, 0) + 1
    linear, quadratic = -(n * (n * n - 1) // 3) * v, np.zeros(m, dtype=np.int64)
    for block in np.array_split(levels, levels.size // CELLS_A_BLOCK + 1):
        X = 2 * block.astype(np.int64) - (n + 1)
        Xv = X @ v
        linear += np.einsum("i,ij", Xv, X)
        if second_order:
            quadratic += np.einsum("i,ij", Xv * Xv, X)
    return not (linear.any() or quadratic.any())
