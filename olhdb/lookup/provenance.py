"""A design's recipe as a tree, and the page that `olhdb show` prints."""

from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING

from olhdb.design import CHEAP_TO_MEASURE, Design
from olhdb.lookup.generating import Generated
from olhdb.recipe import Recipe
from olhdb.store.ids import DesignId
from olhdb.store.index import Index

if TYPE_CHECKING:
    from olhdb.planning import Known, Plan

MAX_DEPTH = 50
MAX_STEPS = 5_000


def recipe_of(index: Index, name: DesignId) -> Recipe:
    """The recipe of a design. First columns and variants add a parameter to that of the whole."""
    if name.plan is None:
        whole = _Tree(index).stored(name.base, depth=0)
    elif generated := Generated.parse(name.plan):
        whole = generated.recipe(name.n, name.m)
    else:
        from olhdb.lookup.assembled import Assembler

        assembler = Assembler(index)
        tree = _Tree(index)
        tree.sources.update(assembler.sources())
        whole = tree.planned(assembler.parse(name))
    parameters = dict(whole.parameters)
    m = name.width or name.m
    if m < whole.m:
        parameters["columns"] = list(parameters.get("columns", range(m)))[:m]
    if name.variant:
        parameters["variant"] = name.variant
    return replace(whole, id=str(name), m=m, parameters=parameters)


def describe(design: Design) -> str:
    """The summary, the metrics, the recipe, and what to cite."""
    names = ["orthogonal", "second_order", "rho_max", "rho2"]
    if design.n**2 * design.m <= 20 * CHEAP_TO_MEASURE:
        names += ["discrepancy", "pair_discrepancy", "min_distance"]
    values = {name: getattr(design, name) for name in names}
    measures = [
        f"  {name:<17} {('yes' if value else 'no') if isinstance(value, bool) else f'{value:.6g}'}"
        for name, value in values.items()
    ]
    cited = citations(design.id, design.catalog_version, design.recipe)
    return "\n".join(
        [
            design.summary,
            "",
            "Metrics",
            *measures,
            "",
            "Recipe",
            *(f"  {line}" for line in str(design.recipe).splitlines()),
            "",
            "Cite",
            *(f"  {line}" for line in cited),
        ]
    )


def citations(design_id: str, catalog_version: str, recipe: Recipe) -> list[str]:
    """What to cite for a design: olhdb itself, then the source of each method in its recipe."""
    ours = (
        "The olhdb developers. olhdb: a precomputed database of orthogonal Latin hypercubes, "
        f"version {package_version()}, catalog {catalog_version}, design {design_id}."
    )
    return [ours, *dict.fromkeys(step.source for step in recipe.walk() if step.source)]


@cache
def package_version() -> str:
    try:
        return metadata.version("olhdb")
    except metadata.PackageNotFoundError:
        return "unknown"


class _Tree:
    """Builds a recipe by following ingredients, within limits, as a damaged index may loop."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._steps = 0
        self.sources = index.sources()

    def stored(self, design_id: str, depth: int) -> Recipe:
        self._steps += 1
        if depth > MAX_DEPTH or self._steps > MAX_STEPS:
            raise self._index.damaged(f"the ancestry of design {design_id} has no end")
        row = self._index.design(design_id)
        step = self._index.step(row)
        ingredients = {
            role: self.stored(each, depth + 1) for role, each in step.ingredients.items()
        }
        for role, (method, parameters) in step.inline.items():
            size = parameters.get("n", 0), parameters.get("m", 0)
            ingredients[role] = Recipe(method, parameters, {}, self.sources.get(method, ""), *size)
        source = self.sources.get(row.method, "")
        return Recipe(row.method, step.parameters, ingredients, source, row.n, row.m, row.id)

    def planned(self, plan: "Plan | Known") -> Recipe:
        from olhdb.planning import Known

        if isinstance(plan, Known):
            return self.stored(plan.id, depth=0)
        ingredients = {role: self.planned(each) for role, each in plan.ingredients.items()}
        source = self.sources.get(plan.method, "")
        return Recipe(plan.method, dict(plan.parameters), ingredients, source, plan.n, plan.m)
