"""A whole catalog in memory: what the builder reads and the writer writes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from olhdb.errors import CatalogError, NoSuchDesign
from olhdb.flaws import MeasuresByWidth
from olhdb.levels import Levels
from olhdb.progress import Progress, silently
from olhdb.store.index import open_index
from olhdb.store.parquet import DesignFile
from olhdb.store.rows import Answer, DesignRow, RunSize, merged


@dataclass
class Contents:
    designs: list[DesignRow] = field(default_factory=list)
    levels: dict[str, Levels] = field(default_factory=dict)
    run_sizes: list[RunSize] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    meta: dict[str, str] = field(default_factory=dict)

    @property
    def data_version(self) -> str:
        return self.meta.get("data_version", "")


def compact(levels: Levels) -> Levels:
    """The same levels in fewer bytes, as a build holds tens of millions of them."""
    return np.array(levels, dtype=np.int16 if len(levels) < 2**15 else np.int32, order="C")


def with_ancestors(wanted: Iterable[str], ingredients: Callable[[str], Iterable[str]]) -> set[str]:
    """These ids and the ids of everything that went into them."""
    found: set[str] = set()
    waiting = list(wanted)
    while waiting:
        design_id = waiting.pop()
        if design_id not in found:
            found.add(design_id)
            waiting.extend(ingredients(design_id))
    return found


def read_contents(
    folder: Path,
    keep: Callable[[int], bool] = lambda n: True,
    recover: Callable[[DesignRow], Levels | None] | None = None,
) -> Contents:
    """The run sizes that `keep` accepts, with their designs' ancestors, all hashes checked.

    `recover` is asked for each design of a damaged file. It raises CatalogError if it cannot help.
    """
    with open_index(folder) as index:
        rows = {row.id: row for row in index.designs()}

        def ingredients(design_id: str) -> Iterable[str]:
            return index.step(rows.get(design_id) or index.design(design_id)).ingredients.values()

        kept = with_ancestors((row.id for row in rows.values() if keep(row.n)), ingredients)
        contents = Contents([row for row in rows.values() if row.id in kept], meta=index.meta)
        contents.sources = index.sources()
        for n in filter(keep, index.stored_run_sizes()):
            run_size, answers = index.run_size(n)
            if run_size is None:
                raise index.damaged(f"the row for {n} runs cannot be found")
            contents.run_sizes.append(run_size)
            contents.answers += answers
    file = None
    for row in contents.designs:
        try:
            if file is None or file.name != row.file:
                file = DesignFile(folder, row.file)
            contents.levels[row.id] = compact(file.levels(row))
        except CatalogError as damage:
            if recover is None:
                raise
            try:
                levels = recover(row)
            except CatalogError:
                raise damage from None
            if levels is not None:
                contents.levels[row.id] = compact(levels)
    return contents


def read_cut(
    folder: Path, run_sizes: tuple[int, int] | None = None, progress: Progress = silently
) -> Contents:
    """A catalog in the present format, whole or cut to the run sizes low..high.

    A cut catalog serves that range alone. It keeps the ingredients of its designs whatever their
    size, but those outside the range are reached only by id.
    """
    if run_sizes is None:
        return measure_missing(read_contents(folder), progress)
    with open_index(folder) as index:
        least, most = index.cut_to or run_sizes
    low, high = max(least, run_sizes[0]), min(most, run_sizes[1])
    contents = read_contents(folder, lambda n: low <= n <= high)
    if not contents.run_sizes:
        raise NoSuchDesign(
            f"the catalog stores no design with {run_sizes[0]} to {run_sizes[1]} runs; "
            "`olhdb list` shows what it holds"
        )
    contents.meta["cut_to"] = f"{low}-{high}"
    return measure_missing(contents, progress)


def measure_missing(contents: Contents, progress: Progress = silently) -> Contents:
    """Fill in what format 1 did not record. Every request keeps the design that it had."""
    if all(row.pair_discrepancy is not None for row in contents.designs):
        return contents
    unjudged: dict[str, list[Answer]] = defaultdict(list)
    for answer in contents.answers:
        if answer.flaw is None:
            unjudged[answer.design_id].append(answer)
    designs, answers = [], [answer for answer in contents.answers if answer.flaw is not None]
    for row in progress(contents.designs, "Measuring"):
        if row.pair_discrepancy is None or row.id in unjudged:
            measures = MeasuresByWidth.of(contents.levels[row.id])
            row = row._replace(pair_discrepancy=measures.pair_discrepancy[-1])
            answers += merged(
                answer._replace(m_from=m, m_to=m, flaw=measures.flaw(m))
                for answer in unjudged[row.id]
                for m in range(answer.m_from, answer.m_to + 1)
            )
        designs.append(row)
    return replace(contents, designs=designs, answers=sorted(answers))
