"""From a choice or an id to the numbers, with what the catalog knows of them."""

from typing import TYPE_CHECKING, Any, NamedTuple

from olhdb.errors import ConstructionError, NoSuchDesign
from olhdb.levels import Levels
from olhdb.lookup.chooser import Choice, Chooser
from olhdb.lookup.variants import variant_of
from olhdb.store.ids import DesignId
from olhdb.store.index import Index
from olhdb.store.parquet import read_levels
from olhdb.store.rows import METRICS, DesignRow

if TYPE_CHECKING:
    from olhdb.planning import Plan


class Loaded(NamedTuple):
    """A design's id and numbers."""

    name: DesignId
    levels: Levels
    known: dict[str, Any]  # the metrics that need not be computed


def load_choice(chooser: Chooser, choice: Choice, variant: int | None) -> Loaded:
    """Read or build the design that was chosen for a request."""
    if isinstance(choice.source, str):
        whole = _stored(chooser.index, chooser.index.design(choice.source))
        if whole.name.n != choice.n or whole.name.m < choice.m:
            raise chooser.index.damaged(f"design {whole.name} is not {choice.n} x {choice.m}")
    else:
        whole = _assembled(chooser, chooser.assembler.plan_id(choice.source), choice.source)
    return _varied(_cut(whole, choice.m), variant)


def load_id(chooser: Chooser, text: str) -> Loaded:
    """Read or build the design that an id names."""
    name = DesignId.parse(text.strip()) if isinstance(text, str) else None
    if name is None:
        raise NoSuchDesign(
            f"{text!r} is not a design's id. An id starts with the size, as 65x16-0123456789ab "
            "does; `olhdb list` shows the stored ones."
        )
    if name.plan is None:
        row = chooser.index.find_design(name.base)
        if row is None:
            raise _unknown(chooser, name)
        whole = _stored(chooser.index, row)
    else:
        plan = chooser.assembler.parse(name)
        try:
            whole = _assembled(chooser, name.plan, plan)
        except ConstructionError as error:
            raise NoSuchDesign(f"no design has the id {name}: {error}") from error
        if whole.name.base != name.base:
            raise _unknown(chooser, name)
    return _varied(_cut(whole, name.width or name.m), name.variant)


def _stored(index: Index, row: DesignRow) -> Loaded:
    levels = read_levels(index.folder, row)
    name = DesignId.parse(row.id)
    if name is None:
        raise index.damaged(f"{row.id!r} is no id")
    known = {key: getattr(row, key) for key in ("orthogonal", "second_order", *METRICS)}
    return Loaded(name, levels, {key: value for key, value in known.items() if value is not None})


def _assembled(chooser: Chooser, plan_id: str, plan: "Plan") -> Loaded:
    levels = chooser.assembler.levels(plan)
    known = {"orthogonal": plan.orthogonal, "second_order": plan.second_order}
    return Loaded(DesignId.of(levels)._replace(plan=plan_id), levels, _inherited(known))


def _inherited(known: dict[str, Any]) -> dict[str, Any]:
    """What is known of a design's first columns: they are orthogonal if the whole is."""
    return {key: True for key in ("orthogonal", "second_order") if known.get(key)}


def _cut(whole: Loaded, m: int) -> Loaded:
    if m == whole.name.m:
        return whole
    return Loaded(whole.name._replace(width=m), whole.levels[:, :m], _inherited(whole.known))


def _varied(design: Loaded, variant: int | None) -> Loaded:
    if variant is None:
        return design
    name = design.name._replace(variant=variant)
    return Loaded(name, variant_of(design.levels, variant), design.known)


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
