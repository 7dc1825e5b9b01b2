"""From a choice or an id to the numbers, with what the catalog knows of them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from olhdb import flaws
from olhdb.errors import ConstructionError, NoSuchDesign
from olhdb.levels import Levels
from olhdb.lookup.chooser import Choice, Chooser
from olhdb.lookup.generating import Generated
from olhdb.lookup.recent import Loaded, remembered
from olhdb.store.ids import DesignId
from olhdb.store.index import Index
from olhdb.store.parquet import read_levels
from olhdb.store.rows import METRICS, DesignRow

if TYPE_CHECKING:
    from olhdb.planning import Plan


def load_choice(chooser: Chooser, choice: Choice) -> Loaded:
    """Read or make the design that was chosen for a request."""
    if isinstance(choice.source, str):
        whole = _stored(chooser.index, chooser.index.design(choice.source))
        if whole.name.n != choice.n or whole.name.m < choice.m:
            raise chooser.index.damaged(f"design {whole.name} is not {choice.n} x {choice.m}")
    elif isinstance(choice.source, Generated):
        whole = _generated(choice.source, choice.n, choice.m)
    else:
        whole = _assembled(chooser, chooser.assembler.plan_id(choice.source), choice.source)
    return _cut(whole, choice.m)


def parse_id(text: str) -> DesignId:
    """The parts of the id that a user gave."""
    name = DesignId.parse(text.strip()) if isinstance(text, str) else None
    if name is None:
        raise NoSuchDesign(
            f"{text!r} is not a design's id. An id starts with the size, as 65x16-0123456789ab "
            "does; `olhdb list` shows the stored ones."
        )
    return name


def load_id(chooser: Chooser, name: DesignId) -> tuple[Choice, Loaded]:
    """Read or make the design that an id names, before any variant is taken of it."""
    source: str | Generated | Plan
    if name.plan is None:
        row = chooser.index.find_design(name.base)
        if row is None:
            raise _unknown(chooser, name)
        source, whole = row.id, _stored(chooser.index, row)
    else:
        try:
            if generated := Generated.parse(name.plan):
                source, whole = generated, _generated(generated, name.n, name.m)
            else:
                source = chooser.assembler.parse(name)
                whole = _assembled(chooser, name.plan, source)
        except ConstructionError as error:
            raise NoSuchDesign(f"no design has the id {name}: {error}") from error
        if whole.name.base != name.base:
            raise _unknown(chooser, name)
    m = name.width or name.m
    return Choice(source, name.n, m), _cut(whole, m)


def has_near_duplicates(design: Loaded) -> bool:
    """Whether two runs all but coincide, from what is known of the design if that is enough."""
    if flaws.NEAR_DUPLICATES in design.known:
        return bool(design.known[flaws.NEAR_DUPLICATES])
    if "min_distance" in design.known:
        n, m = design.levels.shape
        return flaws.is_near_duplicate(n, m, design.known["min_distance"])
    return flaws.has_near_duplicates(design.levels)


def _stored(index: Index, row: DesignRow) -> Loaded:
    levels = read_levels(index.folder, row)
    name = DesignId.parse(row.id)
    if name is None:
        raise index.damaged(f"{row.id!r} is no id")
    claims = {key: getattr(row, key) for key in ("orthogonal", "second_order", *METRICS)}
    return Loaded(name, levels, {key: value for key, value in claims.items() if value is not None})


def _generated(kind: Generated, n: int, m: int) -> Loaded:
    def make() -> Loaded:
        return _made(kind.levels(n, m), str(kind), {"orthogonal": kind.orthogonal})

    return remembered((kind, n, m), make)


def _assembled(chooser: Chooser, plan_id: str, plan: "Plan") -> Loaded:
    def make() -> Loaded:
        claims = {"orthogonal": plan.orthogonal, "second_order": plan.second_order}
        return _made(chooser.assembler.levels(plan), plan_id, claims)

    return remembered((chooser.index.folder, plan_id, repr(plan)), make)


def _made(levels: Levels, how: str, claims: dict[str, Any]) -> Loaded:
    """Name a design that was just made, and look it over once for near-duplicate runs."""
    known = {**_inherited(claims), flaws.NEAR_DUPLICATES: flaws.has_near_duplicates(levels)}
    return Loaded(
        DesignId.of(levels)._replace(plan=how), levels.astype(np.int32, copy=False), known
    )


def _inherited(known: dict[str, Any]) -> dict[str, Any]:
    """What is known of a design's first columns: they are orthogonal if the whole is."""
    return {key: True for key in ("orthogonal", "second_order") if known.get(key)}


def _cut(whole: Loaded, m: int) -> Loaded:
    if m == whole.name.m:
        return whole
    return Loaded(whole.name._replace(width=m), whole.levels[:, :m], _inherited(whole.known))


def _unknown(chooser: Chooser, name: DesignId) -> NoSuchDesign:
    index = chooser.index
    fits = max(name.n, name.m) < 2**62
    same_size = index.designs("n = ? and m = ?", [name.n, name.m]) if fits else []
    if any(row.id == name.base for row in same_size) and name.plan is None:
        raise index.damaged(f"design {name.base} is there, but cannot be found by its id")
    hint = (
        f"Of that size it holds {', '.join(row.id for row in same_size[:5])}."
        if same_size
        else "`olhdb list` shows the stored ones."
    )
    cut = " It was cut to run sizes {} to {}.".format(*index.cut_to) if index.cut_to else ""
    return NoSuchDesign(
        f"the design {name} is not in the catalog (version {index.data_version}): the id is "
        f"mistyped, or comes from a later or another catalog.{cut} {hint}"
    )
