"""Telling a column of run numbers from a factor."""

import re
from itertools import takewhile

import numpy as np

from olhdb.experiment.correlation import correlations
from olhdb.levels import Floats
from olhdb.reading.design_table import Column, DesignTable
from olhdb.reading.words import word

_RUN = "run|row|obs|case|point|trial|sample|experiment|scenario|designpoint|dp"
_NUMBER = "#|no|nr|id|idx|index"
# A heading such as `run`, `id`, `sim_no` or pandas' `Unnamed: 0`, as `word` spells it.
_RUN_HEADING = re.compile(
    rf"|{_RUN}|{_NUMBER}|runs|runorder|stdorder|unnamed\d+|(index)?level0"
    rf"|({_RUN}|sim|simulation|design|exp|test|job|eval)({_NUMBER}|num|number)"
)


def find_run_columns(table: DesignTable) -> list[Column]:
    """The columns that number the runs, by their names or else by their content."""
    numbers = {x: x.numbers for x in table.columns if x.numbers is not None and not x.flaw}
    if len(numbers) < 2:
        return []
    if table.has_header:
        # Each level of a pandas index may repeat its numbers.
        index = list(takewhile(lambda x: not x.name, table.columns))
        named = [
            x
            for x, values in numbers.items()
            if (_RUN_HEADING.fullmatch(word(x.name)) and _counts(values))
            or (len(index) > 1 and x in index and _is_whole(values))
        ]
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
    return _is_whole(column) and len(np.unique(column)) == len(column)


def _is_whole(column: Floats) -> bool:
    return bool((column == np.rint(column)).all())


def _first_is_as_uncorrelated_as_the_rest(values: Floats) -> bool:
    sizes = np.abs(correlations(values))
    return len(sizes) == 2 or bool(sizes[0].max() <= 1.5 * sizes[1:, 1:].max())
