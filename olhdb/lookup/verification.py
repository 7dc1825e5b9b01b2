"""Checking a whole catalog: its files, then every claim that its index makes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from olhdb import metrics
from olhdb.errors import CatalogError, OlhdbError
from olhdb.files import file_sha256
from olhdb.flaws import MeasuresByWidth
from olhdb.levels import Levels, is_latin
from olhdb.progress import Progress
from olhdb.store.index import Index
from olhdb.store.layout import INDEX, MANIFEST, REPAIR, design_file
from olhdb.store.manifest import read_manifest
from olhdb.store.parquet import DesignFile, read_levels
from olhdb.store.rows import METRICS, ORTHOGONAL, SECOND_ORDER, Answer, DesignRow

ROUNDING = {"rel_tol": 1e-9, "abs_tol": 1e-13}  # a discrepancy is a difference of terms near 1


def verify(index: Index, *, rebuild: bool, progress: Progress) -> int:
    """The number of designs checked. Raises a CatalogError that names every problem."""
    problems: list[str] = []
    try:
        problems.extend(_file_problems(index, progress))
        problems.extend(_design_problems(index, rebuild, progress))
    except CatalogError as error:  # the index cannot be read any further
        problems.append(str(error))
    if problems:
        lines = dict.fromkeys(problem.replace(REPAIR, "").strip() for problem in problems)
        count = f"{len(lines)} problem" + "s" * (len(lines) > 1)
        listed = "".join(f"  {line}\n" for line in lines)
        raise CatalogError(f"the catalog in {index.folder} has {count}:\n{listed}{REPAIR}")
    return int(index.query("select count(*) from designs")[0][0])


def _file_problems(index: Index, progress: Progress) -> Iterator[str]:
    folder = index.folder
    try:
        listed = read_manifest(folder)
    except CatalogError as error:
        yield str(error)
        return
    for name in progress(list(listed), "Checking files"):
        try:
            path = folder / name if name == INDEX else design_file(folder, name)
            if not path.is_file():
                yield f"{path} is missing."
            elif file_sha256(path) not in listed[name]:
                yield f"{path} does not match its hash in {MANIFEST}."
        except (CatalogError, OSError) as error:
            yield str(error)
    for (name,) in [(INDEX,), *index.query("select distinct file from designs")]:
        if name not in listed:
            yield f"{name} is not listed in {MANIFEST}."
    for (finding,) in index.query("pragma integrity_check(5)"):
        if finding != "ok":
            yield f"{folder / INDEX} is damaged: {finding}"


def _design_problems(index: Index, rebuild: bool, progress: Progress) -> Iterator[str]:
    rows = []
    for row, checksum in index.unchecked_designs():
        if not index.is_intact(row, checksum):
            yield f"design {row.id}: its row in {INDEX} fails its checksum."
        rows.append(row)
    answers: dict[str, list[Answer]] = defaultdict(list)
    yield from _run_size_problems(index, {row.id: row for row in rows}, answers)
    ingredients: dict[str, dict[str, str]] = defaultdict(dict)
    for design_id, role, each in index.query(
        "select design_id, role, ingredient_id from ingredients"
    ):
        ingredients[design_id][role] = each
    for name, group in groupby(progress(rows, "Checking designs"), key=lambda row: row.file):
        try:
            file = DesignFile(index.folder, name)
        except CatalogError as error:
            yield str(error)
            continue
        for row in group:
            try:
                levels = file.levels(row)
                faults = list(_false_claims(index, row, levels, answers[row.id]))
                faults += _recipe_faults(index, row, levels, ingredients[row.id], rebuild)
            except OlhdbError as error:
                faults = [str(error).replace(REPAIR, "").rstrip(". ")]
            yield from (f"design {row.id}: {fault}." for fault in faults)


def _run_size_problems(
    index: Index, rows: dict[str, DesignRow], answers: dict[str, list[Answer]]
) -> Iterator[str]:
    """Check the table of run sizes, and collect in `answers` what each design is said to serve."""
    for n in index.stored_run_sizes():
        try:
            run_size, found = index.run_size(n)
        except CatalogError as error:
            yield str(error)
            continue
        widest = rows.get(run_size.widest_id) if run_size else None
        if not (run_size and widest and widest[1:4] == (n, run_size.widest_m, 1)):
            yield f"{INDEX} is wrong about the widest orthogonal design with {n} runs."
        for answer in found:
            answers[answer.design_id].append(answer)
            if answer.design_id not in rows:
                yield f"design {answer.design_id}: it answers requests, but is not in {INDEX}."


def _false_claims(
    index: Index, row: DesignRow, levels: Levels, answers: list[Answer]
) -> Iterator[str]:
    if not is_latin(levels):
        yield "it is not a Latin hypercube"
        return
    measures = MeasuresByWidth.of(levels)
    widths = {
        ORTHOGONAL: measures.rho_max.count(0),
        SECOND_ORDER: metrics.second_order_width(levels),
    }
    for flag, width in widths.items():
        if getattr(row, flag) != (width == row.m):
            yield f"the index has {flag} = {getattr(row, flag)}, but the numbers disagree"
    for name in METRICS:
        claimed = getattr(row, name)
        if claimed is None and index.format_version == 1 and name == "pair_discrepancy":
            continue
        measured = metrics.rho2(levels) if name == "rho2" else getattr(measures, name)[-1]
        if not (isinstance(claimed, float) and math.isclose(claimed, measured, **ROUNDING)):
            yield f"the index has {name} = {claimed}, but the numbers give {measured}"
    for answer in answers:
        if answer.n != row.n or answer.m_to > widths.get(answer.kind, row.m):
            yield f"it cannot answer {answer.kind} requests for {answer.n} x {answer.m_to}"
        elif index.format_version > 1:
            for m in range(answer.m_from, answer.m_to + 1):
                if (flaw := measures.flaw(m)) != answer.flaw:
                    yield f"the index has the flaw {answer.flaw} at {m} columns, but it is {flaw}"
                    break


def _recipe_faults(
    index: Index, row: DesignRow, levels: Levels, listed: dict[str, str], rebuild: bool
) -> Iterator[str]:
    step = index.step(row)
    if step.ingredients != listed:
        yield "its recipe and the table of ingredients disagree"
    ingredients = {each: index.design(each) for each in step.ingredients.values()}
    if not rebuild:
        return
    from olhdb import planning
    from olhdb.lookup.assembled import run_recipe

    if row.method not in planning.SOURCES:
        yield f"its method {row.method!r} is not a registered construction or search"
    elif planning.is_derivable(row.method):
        rebuilt = run_recipe(step, lambda each: read_levels(index.folder, ingredients[each]))
        if rebuilt.shape != levels.shape or (rebuilt != levels).any():
            yield "its recipe gives other numbers than those stored"
