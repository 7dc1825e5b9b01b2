"""Turning recipes and plans into numbers. Designs come and go as levels 1..n."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.constructions.matrices import Indices, Matrix, require
from olhdb.constructions.shuffle import shuffled
from olhdb.errors import ConstructionError
from olhdb.planning.limits import check_limits
from olhdb.planning.plans import Known, Plan
from olhdb.planning.registry import (
    FROM_SEQUENCES,
    METHODS,
    is_derivable,
    require_size,
    require_within_limits,
    terms_of,
)

Levels = NDArray[np.int32]

CELLS_A_BLOCK = 1 << 18


def run_method(
    method: str, parameters: Mapping[str, Any], ingredients: Mapping[str, Indices]
) -> Levels:
    """Run one registered method on untrusted parameters; raise ConstructionError if they fail.

    `parameters["columns"]`, if present, picks columns of the result by 0-based index.
    """
    require(
        isinstance(method, str) and is_derivable(method),
        f"{method!r} is not a registered construction",
    )
    require(isinstance(parameters, Mapping), f"the parameters of {method} must be a mapping")
    own = {name: value for name, value in parameters.items() if name != "columns"}
    if method in METHODS:
        levels = _run_step(method, own, ingredients)
    else:
        levels = _to_levels(_from_sequences(method, own))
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


def assemble(plan: Plan | Known, load: Callable[[str], Indices]) -> Levels:
    """Build a plan, with `load(id)` for its stored ingredients, and check the result."""
    check_limits(plan.n, plan.m)
    levels = _build(plan, load)
    what = f"the assembled {plan.n} x {plan.m} design"
    advice = "an ingredient is not what the index says, so run `olhdb verify`"
    require(_is_latin(levels), f"{what} is not a Latin hypercube: {advice}")
    if plan.orthogonal:
        require(
            _passes_probe(levels, second_order=plan.second_order),
            f"{what} is not as orthogonal as planned: {advice}",
        )
    return levels


def _build(plan: Plan | Known, load: Callable[[str], Indices]) -> Levels:
    if isinstance(plan, Known):
        return np.asarray(load(plan.id), dtype=np.int32)
    parts = {role: _build(part, load) for role, part in plan.ingredients.items()}
    return run_method(plan.method, plan.parameters, parts)


def _run_step(
    method: str, parameters: Mapping[str, Any], ingredients: Mapping[str, Indices]
) -> Levels:
    needs = terms_of(method, parameters).needs
    require(
        set(ingredients) == set(needs),
        f"{method} needs the ingredients {sorted(needs)}, not {sorted(ingredients)}",
    )
    for role, need in needs.items():
        n, m = ingredients[role].shape
        require_size(role, n, m, need)
    design = METHODS[method].step(
        **{name: int(value) for name, value in parameters.items()},
        **{role: ingredients[role][:, :m] - (n + 1) / 2 for role, (n, m, _) in needs.items()},
    )
    return _to_levels(design[:, : parameters["m"]])


def _from_sequences(method: str, parameters: Mapping[str, Any]) -> Matrix:
    from_recipe, blocks = FROM_SEQUENCES[method]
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


def _to_levels(centred: Matrix) -> Levels:
    levels = np.empty(centred.shape, dtype=np.int32)
    return np.add(centred, (len(centred) + 1) / 2, out=levels, casting="unsafe")


def _row_blocks(levels: Levels) -> list[Levels]:
    return np.array_split(levels, levels.size // CELLS_A_BLOCK + 1)


def _is_latin(levels: Levels) -> bool:
    n, m = levels.shape
    if levels.min() < 1 or levels.max() > n:
        return False
    seen = np.zeros(n * m, dtype=bool)
    for block in _row_blocks(levels):
        seen[block + (n * np.arange(m) - 1)] = True
    return bool(seen.all())


def _passes_probe(levels: Levels, *, second_order: bool) -> bool:
    """Freivalds' test in exact integers: X'(X v) = S v, and for second order X'(X v)^2 = 0.

    It costs n m, where the whole Gram matrix costs n m^2. The entries of v are different and
    positive, so no single correlated pair escapes. Sums may wrap modulo 2^64, which keeps 0.
    """
    n, m = levels.shape
    v = shuffled(m, 0) + 1
    linear, quadratic = -(n * (n * n - 1) // 3) * v, np.zeros(m, dtype=np.int64)
    for block in _row_blocks(levels):
        X = 2 * block.astype(np.int64) - (n + 1)
        Xv = X @ v
        linear += np.einsum("i,ij", Xv, X)
        if second_order:
            quadratic += np.einsum("i,ij", Xv * Xv, X)
    return not (linear.any() or quadratic.any())
