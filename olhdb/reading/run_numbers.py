"""Telling a column of run numbers from a factor."""

import numpy as np

from olhdb.experiment.correlation import correlations
from olhdb.levels import Floats
from olhdb.reading.design_table import Column, DesignTable
from olhdb.reading.words import word

RUN_WORDS = {
    *("", "#", "no", "nr", "id", "index", "row", "obs", "unnamed0", "indexlevel0", "case", "point"),
    *("run", "runs", "run#", "runid", "runno", "runnumber", "runorder", "stdorder", "trial"),
    *("sample", "experiment", "scenario", "designpoint", "dp"),
}


def find_run_columns(table: DesignTable) -> list[Column]:
    """The columns that number the runs, by their names or else by their content."""
    numbers = {x: x.numbers for x in table.columns if x.numbers is not None and not x.flaw}
    if len(numbers) < 2:
        return []
    if table.has_header:
        named = [x for x in numbers if word(x.name) in RUN_WORDS and _counts(numbers[x])]
        if named:
            return named if len(named) < len(numbers) else []
    first, second, *_ = numbers
    start = numbers[first][0]
    in_order = start in (0, 1) and np.array_equal(numbers[first], start + np.arange(table.runs))
    if not in_order or table.lines is None:  # only in text and sheets do they come unannounced
        return []
    if not np.array_equal(np.sort(numbers[second]), numbers[first]):
        return [first]  # the factors are in other units
    # Many designs are printed sorted by their first factor, which then counts 1, 2, 3 too.
    values = np.column_stack(list(numbers.values()))
    return [] if table.has_header or _first_is_as_uncorrelated_as_the_rest(values) else [first]


def _counts(column: Floats) -> bool:
    """Whether a column holds different whole numbers."""
    return bool((column == np.rint(column)).all()) and len(np.unique(column)) == len(column)


def _first_is_as_uncorrelated_as_the_rest(values: Floats) -> bool:
    sizes = np.abs(correlations(values))
    return len(sizes) == 2 or bool(sizes[0].max() <= 1.5 * sizes[1:, 1:].max())
