"""Building a catalog from the old one, the pending finds and the constructions."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from olhdb import planning
from olhdb.build import answers, pending, standard_designs
from olhdb.build.pool import DesignPool
from olhdb.build.published import published_m
from olhdb.errors import CatalogError, ConstructionError
from olhdb.levels import Levels, admits_orthogonal
from olhdb.lookup.assembled import as_known
from olhdb.lookup.request import whole_number
from olhdb.progress import Progress, silently
from olhdb.store import layout
from olhdb.store.contents import Contents, read_contents
from olhdb.store.index import open_index
from olhdb.store.lock import locked
from olhdb.store.parquet import read_levels
from olhdb.store.rows import ORTHOGONAL, DesignRow, RunSize
from olhdb.store.writer import write_catalog


@dataclass(frozen=True)
class Report:
    """What a build did."""

    designs: int
    run_sizes: int
    finds_kept: int
    finds_dropped: int
    changed: bool
    data_version: str

    def summary(self, folder: Path) -> str:
        finds = f"; finds: {self.finds_kept} kept, {self.finds_dropped} dropped as no better"
        return (
            f"{folder}: {self.designs} designs for {self.run_sizes} run sizes, "
            f"version {self.data_version}{'' if self.changed else ', unchanged'}"
            f"{finds if self.finds_kept or self.finds_dropped else ''}"
        )


def build(
    out: str | os.PathLike[str],
    *,
    run_sizes: Iterable[int] | None = None,
    fresh: bool = False,
    progress: Progress = silently,
) -> Report:
    """Bring the catalog in `out` up to date, folding in the finds in `out`/pending.

    An empty folder starts from the shipped catalog, or from nothing if `fresh`. The catalog covers
    the run sizes of its finds and those that it held; and `run_sizes`, which by default are the
    standard ones unless the catalog began `fresh` or with a list of its own.
    """
    folder = Path(out).expanduser().resolve()
    asked = None if run_sizes is None else {whole_number(n, "runs", least=2) for n in run_sizes}
    for n in asked or ():
        planning.check_limits(n, None)
    with locked(folder):
        old = _starting_point(folder, asked, fresh)
        standard = old.meta["standard_sizes"] == "yes"
        pool = DesignPool()
        bounds = {row.n: row.upper_bound for row in old.run_sizes}
        _add_stored(pool, old, progress)
        finds = _add_finds(pool, folder / layout.PENDING, bounds, progress)
        sizes = {*bounds, *(asked or ()), *(standard_designs.RUN_SIZES if standard else ())}
        kept = _designs_to_store(pool, set(finds.values()), sizes, progress)
        if not kept:
            raise CatalogError(
                f"there is nothing to build in {folder}: give --runs, or search first"
            )
        new = _contents(pool, kept, bounds, old)
        changed = write_catalog(folder, new, progress)
        for path in finds:
            path.unlink(missing_ok=True)
    kept_finds = len(kept.intersection(finds.values()) - pool.stored)
    dropped = len(finds) - kept_finds
    return Report(len(kept), len(new.run_sizes), kept_finds, dropped, changed, new.data_version)


def _starting_point(folder: Path, asked: set[int] | None, fresh: bool) -> Contents:
    """The catalog in `folder` if there is one, else the shipped one or nothing."""
    shipped = layout.shipped("catalog")
    if (folder / layout.INDEX).exists():
        old = read_contents(folder, recover=_recover)
        if "cut_to" in old.meta:
            raise CatalogError(
                f"the catalog in {folder} was cut to run sizes {old.meta['cut_to']} for a bundle, "
                "and cannot be built on. Name another folder with --out."
            )
        old.meta.setdefault("standard_sizes", "no")
        return old
    old = Contents()
    if not fresh and (shipped / layout.INDEX).exists():
        old = read_contents(shipped, lambda n: asked is None or n in asked)
    if asked is not None:
        old.meta["standard_sizes"] = "yes" if asked >= set(standard_designs.RUN_SIZES) else "no"
    old.meta.setdefault("standard_sizes", "no" if fresh else "yes")
    return old


def _recover(row: DesignRow) -> Levels | None:
    """The numbers of a design whose file is damaged; None where its recipe will give them."""
    if planning.is_derivable(row.method):
        return None
    shipped = layout.shipped("catalog")
    with open_index(shipped) as index:
        return read_levels(shipped, index.design(row.id))


def _add_stored(pool: DesignPool, old: Contents, progress: Progress) -> None:
    """Check the old catalog's designs and add them to the pool, ingredients first."""
    rows = {row.id: row for row in old.designs}
    ancestry = TopologicalSorter({row.id: row.step.ingredients.values() for row in old.designs})
    try:
        ingredients_first = list(ancestry.static_order())
    except CycleError as error:
        raise CatalogError(f"design {error.args[1][0]} is its own ingredient") from None
    for design_id in progress(ingredients_first, "Checking and deriving again"):
        try:
            pool.add_stored(rows[design_id], old.levels.pop(design_id, None))
        except ConstructionError as error:
            raise CatalogError(f"design {design_id} of the catalog is wrong: {error}") from error


def _add_finds(
    pool: DesignPool, folder: Path, bounds: dict[int, int], progress: Progress
) -> dict[Path, str]:
    """Check the finds that wait in a folder, add them to the pool, and return the id of each.

    Where a search proved that no design is wider, `bounds` is lowered, even if its design is
    dropped later as no better.
    """
    finds = {}
    for path, find in progress(list(pending.load(folder)), "Checking finds"):
        try:
            finds[path] = pool.add_find(find)
        except ConstructionError as error:
            raise CatalogError(
                f"the find {path} is wrong: {error}. Delete it and build again; "
                "the catalog is unchanged."
            ) from error
        if find.proven_widest:
            n, m = pool.rows[finds[path]].n, pool.rows[finds[path]].m
            bounds[n] = min(m, bounds.get(n, m))
    return finds


def _designs_to_store(
    pool: DesignPool, finds: set[str], sizes: set[int], progress: Progress
) -> set[str]:
    """Derive what the constructions can make of the finds, and choose what is worth storing.

    A derived design may make a find needless, or bring in a new run size as its ingredient. So
    this repeats until the plans use only designs that are kept. The next build then starts from
    the same designs, and makes the same plans.
    """
    kept = pool.worth_keeping(finds)
    sizes = sizes | {pool.rows[each].n for each in finds}
    while True:
        searched = {each for each in kept if pool.rows[each].searched}
        known = [as_known(pool.rows[each]) for each in sorted(searched)]
        choices = standard_designs.plan_catalog(sorted(sizes | {each.n for each in known}), known)
        derived = {
            pool.derive(plan, family)
            for _, choice in progress(sorted(choices.items()), "Deriving")
            for plan, family in (
                (choice.orthogonal, "widest"),
                (choice.widest, "widest"),
                (choice.second_order, "second_order"),
            )
            if plan is not None
        }
        kept = pool.worth_keeping(pool.with_ancestors(searched | derived))
        reached = {pool.rows[each].n for each in kept}
        if searched <= kept and reached <= set(choices):
            return kept
        sizes |= reached


def _contents(pool: DesignPool, kept: set[str], bounds: dict[int, int], old: Contents) -> Contents:
    """The new catalog: the designs kept, and which of them answers each request."""
    new = Contents([pool.rows[each] for each in sorted(kept)], pool.levels, meta=dict(old.meta))
    for n, candidates in pool.by_run_size(kept).items():
        best = answers.best_answers(candidates)
        widest = [answer for answer in best if answer.kind == ORTHOGONAL][-1]
        bound = bounds.get(n, n - 1) if admits_orthogonal(n) else 1
        if widest.m_to > bound:
            raise CatalogError(
                f"design {widest.design_id} is orthogonal, yet a search claims to have proven that "
                f"{n} runs allow only {bound} such columns. The catalog is unchanged."
            )
        new.answers += best
        new.run_sizes.append(RunSize(n, widest.m_to, widest.design_id, published_m(n), bound))
    new.sources = {**old.sources, **planning.SOURCES}
    new.meta["data_version"] = _data_version(new, old.data_version)
    return new


def _data_version(new: Contents, before: str) -> str:
    """A count of the builds that changed the content, and a hash of that content."""
    content = [[row.id for row in new.designs], [*map(tuple, new.run_sizes + new.answers)]]
    digest = hashlib.sha256(repr(content).encode()).hexdigest()[:8]
    count, _, old_digest = before.partition("-")
    if digest == old_digest:
        return before
    return f"{int(count) + 1 if count.isdecimal() else 1}-{digest}"
