"""Telling a column of run numbers from a factor."""

import numpy as np

from olhdb.experiment.correlation import correlations
from olhdb.levels import Floats
from olhdb.reading.design_file import Columns
from olhdb.reading.words import word

RUN_WORDS = {
    *("", "#", "no", "nr", "id", "index", "row", "obs", "unnamed0", "indexlevel0", "case", "point"),
    *("run", "runs", "run#", "runid", "runno", "runnumber", "runorder", "stdorder", "trial"),
    *("sample", "experiment", "scenario", "designpoint", "dp"),
}


def find_run_columns(design: Columns) -> list[int]:
    """The columns that number the runs, by their names or else by their content."""
    values, names = design.values, design.names
    n, m = values.shape
    if names is not None:
        named = [k for k in range(m) if word(names[k]) in RUN_WORDS and _counts(values[:, k])]
        if named:
            return named if len(named) < m else []
    first = values[:, 0]
    in_order = first[0] in (0, 1) and np.array_equal(first, first[0] + np.arange(n))
    if m == 1 or not in_order or not design.typed:
        return []
    if not np.array_equal(np.sort(values[:, 1]), first):
        return [0]  # the factors are in other units
    # Many designs are printed sorted by their first factor, which then counts 1, 2, 3 too.
    return [] if names is not None or _first_is_as_uncorrelated_as_the_rest(values) else [0]


def _counts(column: Floats) -> bool:
    return bool((column == np.rint(column)).all()) and len(np.unique(column)) == len(column)


def _first_is_as_uncorrelated_as_the_rest(values: Floats) -> bool:
    sizes = np.abs(correlations(values))
    return len(sizes) == 2 or bool(sizes[0].max() <= 1.5 * sizes[1:, 1:].max())
