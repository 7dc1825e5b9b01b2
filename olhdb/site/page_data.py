"""What Python works out for the page, so that the page need not repeat it.

That is which design answers each request, and each design's measures, warnings and origin.
static/types.js describes the same data from the page's side.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from olhdb import flaws, metrics
from olhdb.levels import Levels, admits_orthogonal
from olhdb.lookup.cautions import cautions
from olhdb.lookup.chooser import Choice, Chooser
from olhdb.lookup.loading import parse_id
from olhdb.lookup.provenance import citations, recipe_of
from olhdb.lookup.request import Request
from olhdb.planning import MAX_CELLS, MAX_RUNS
from olhdb.reading import words
from olhdb.recipe import Recipe
from olhdb.store.contents import Contents
from olhdb.store.rows import DesignRow

# The three kinds of design that the page offers, as options of `olhdb.get`.
KINDS: dict[str, dict[str, Any]] = {
    "orthogonal": {},
    "spread": {"prefer": "spread"},
    "second_order": {"second_order": True},
}
SPREAD_MEASURES = ("discrepancy", "pair_discrepancy", "min_distance")
ID_IN_CITATION = "{id}"


def catalog_data(contents: Contents, overview: list[dict[str, Any]]) -> dict[str, Any]:
    """What the page loads first: a line for each run size, and what holds for all of them."""
    return {
        "version": contents.data_version,
        "citation": citations(ID_IN_CITATION, contents.data_version, Recipe(""))[0],
        "run_sizes": overview,
        "max_runs": MAX_RUNS,
        "max_cells": MAX_CELLS,
        "words": {
            "headings": words.OTHER_ROLES | words.USUAL_ROLES,
            "settings": words.SETTINGS,
            "flags": {word: "yes" if says else "no" for word, says in sorted(words.FLAGS.items())},
            "hints": {
                word: hint
                for hint, found in [
                    ("changes", words.SUSPICIOUS | words.RESHAPING | words.TIES),
                    ("bookkeeping", words.BOOKKEEPING),
                    ("harmless", words.DESCRIPTIVE | words.HARMLESS),
                ]
                for word in sorted(found)
            },
        },
    }


class RunSizeData:
    """All that the page holds about one run size.

    `overview` is its line in the table of records. `facts` and `levels` load when it is asked for.
    """

    def __init__(self, chooser: Chooser, contents: Contents, n: int) -> None:
        self._chooser = chooser
        self._n = n
        rows = [row for row in contents.designs if row.n == n]
        # A cut may keep designs of this size only as ingredients. It then has no record.
        record = next((each for each in contents.run_sizes if each.n == n), None)
        # A catalog of format 1 has no flaws in its index, but `contents` has them.
        self._flaws = {(row.id, row.m): _flaw(row) for row in rows} | {
            (answer.design_id, m): answer.flaw
            for answer in contents.answers
            if answer.n == n
            for m in range(answer.m_from, answer.m_to + 1)
        }

        answers: dict[str, dict[int, dict[str, Any]]] = {kind: {} for kind in KINDS}
        in_python: dict[str, list[int]] = {kind: [] for kind in KINDS}
        cuts: dict[str, set[int]] = defaultdict(set)
        for kind, options in KINDS.items():
            for m in range(1, n) if record else ():
                request = Request(n, m, **options)
                if choice := chooser.choose(request):
                    in_python[kind].append(m)
                    if isinstance(choice.source, str):
                        answers[kind][m] = self._answer(request, choice.source, m)
                        cuts[choice.source].add(m)

        designs = {
            design["id"]: design
            for row in rows
            for design in self._designs(row, contents.levels[row.id], cuts[row.id])
        }
        self.levels = b"".join(_packed(contents.levels[row.id]) for row in rows)
        self.facts = {
            "stored": [self._stored(row) for row in rows],
            "designs": designs,
            "answers": answers,
            "random_discrepancies": [
                _figure(metrics.random_discrepancy(n, m))
                for m in range(1, max(row.m for row in rows) + 1)
            ],
        }
        self.overview = {
            "n": n,
            "designs": len(rows),
            "record": record and record._asdict(),
            "admits_orthogonal": admits_orthogonal(n),
            "widths_here": {kind: _ranges(answers[kind]) for kind in KINDS},
            "widths_in_python": {kind: _ranges(in_python[kind]) for kind in KINDS},
            "exact_widths_here": _ranges(
                m for m, each in answers["orthogonal"].items() if designs[each["id"]]["orthogonal"]
            ),
        }

    def _answer(self, request: Request, stored_id: str, m: int) -> dict[str, Any]:
        """The id of a stored design's first m columns, and the warnings of `Design.summary`."""
        name = parse_id(stored_id)
        choice = Choice(stored_id, self._n, m, self._flaws[stored_id, m])
        return {
            "id": str(name._replace(width=m) if m < name.m else name),
            "warnings": cautions(self._chooser, request, choice),
        }

    def _designs(self, row: DesignRow, levels: Levels, cuts: set[int]) -> Iterator[dict[str, Any]]:
        """A whole stored design and its first columns at these widths, as their ids give them."""
        correlations = {row.m: (row.rho_max, row.rho2, bool(row.second_order))}
        if widths := cuts - {row.m}:
            leading = levels[:, : max(widths)].astype(np.int64)
            rho_max = metrics.rho_max_by_width(leading)
            squares = np.square(np.tril(metrics.correlations(leading), -1)).sum(axis=1).cumsum()
            second_order_width = metrics.second_order_width(leading)
            for m in sorted(widths):
                rho2 = squares[m - 1] / max(1, math.comb(m, 2))
                correlations[m] = (rho_max[m - 1], rho2, m <= second_order_width)
        for m, (largest, mean_square, second_order) in correlations.items():
            yield {
                **self._answer(Request(row.n, m), row.id, m),
                "m": m,
                "orthogonal": not largest,
                "second_order": second_order,
                "rho_max": float(largest),
                "rho2": _figure(mean_square),
            }

    def _stored(self, row: DesignRow) -> dict[str, Any]:
        recipe = recipe_of(self._chooser.index, parse_id(row.id))
        return {
            "id": row.id,
            "m": row.m,
            "sha256": row.sha256,
            "spread": {name: _figure(getattr(row, name)) for name in SPREAD_MEASURES},
            "recipe": recipe.to_dict(),
            "sources": citations(row.id, "", recipe)[1:],
        }


def _flaw(row: DesignRow) -> str | None:
    """What to warn of in a whole stored design, which may answer no request."""
    if flaws.is_near_duplicate(row.n, row.m, row.min_distance):
        return flaws.NEAR_DUPLICATES
    spread = getattr(row, flaws.measure_of_spread(row.m))
    return flaws.WORSE_THAN_RANDOM if flaws.is_worse_than_random(row.n, row.m, spread) else None


def _figure(measure: float) -> float | None:
    """A measure with the digits that `olhdb show` prints, or None if no float can hold it."""
    return float(f"{measure:.6g}") if math.isfinite(measure) else None


def _packed(levels: Levels) -> bytes:
    """The levels less 1, column after column: all their lowest bytes, then all the next ones.

    In this order the shifted and mirrored columns of a constructed design compress well.
    """
    cells = levels.T.astype(np.int32) - 1
    shifts = range(0, (len(levels) - 1).bit_length(), 8)
    return b"".join((cells >> shift).astype(np.uint8).tobytes() for shift in shifts)


def _ranges(widths: Iterable[int]) -> list[list[int]]:
    """Rising numbers as ranges [first, last]."""
    ranges: list[list[int]] = []
    for m in widths:
        if ranges and ranges[-1][1] == m - 1:
            ranges[-1][1] = m
        else:
            ranges.append([m, m])
    return ranges
