"""What a column of old runs shows of its factor, where the user has given none."""

import math
from typing import Any

import numpy as np

from olhdb.audit.latin import PATTERN_FROM, is_smooth
from olhdb.experiment.factor import Factor
from olhdb.fitting.added_runs.new_values import Interpolation, OldValues
from olhdb.levels import Floats
from olhdb.reading.design_table import Column
from olhdb.reading.grid import as_text, clean, listed
from olhdb.reading.spacing import LEEWAY, in_steps, is_evenly_spaced

NEARLY_EVEN = 2.5  # steps; values that stray no farther from even spacing are spread evenly
FINEST_BOUND = 40  # a round bound is a multiple of at least this fraction of a cell
MOST_DECIMALS = 8  # values with more were not rounded on purpose


def assume_factors(columns: dict[str, Column]) -> dict[str, Factor]:
    """A factor for each column."""
    factors = {name: _assume(column) for name, column in columns.items()}
    ranges = [name for name, factor in factors.items() if factor.values is None]
    if all(_is_from_unit_range(np.sort(np.asarray(columns[name].numbers))) for name in ranges):
        factors |= {name: Factor(0, 1, decimals=factors[name].decimals) for name in ranges}
    return factors


def describe(factor: Factor) -> str:
    """An assumed factor, in a few words."""
    if factor.values is not None:
        values = listed([as_text(value) for value in factor.values], 8)
        if factor.constant:
            return f"always {values}"
        return f"one of {values}" + (", in the old proportions" if factor.weights else "")
    if isinstance(factor.distribution, Interpolation):
        low, high = factor.distribution.values[[0, -1]]
        text = f"{low:.12g} to {high:.12g}, spaced as unevenly as the old values"
    else:
        text = f"{factor.low:.12g} to {factor.high:.12g}" + ", on a log scale" * factor.log
    if factor.decimals is None:
        return text
    return f"{text}, rounded to {10.0**-factor.decimals:g}"


def _is_from_unit_range(rising: Floats) -> bool:
    """Whether values are the midpoints of the cells of 0 to 1, or could be a sample from there."""
    n = len(rising)
    offsets = np.abs(rising * n - 0.5 - np.arange(n))  # in cells
    if is_evenly_spaced(rising):
        return bool(offsets.max() <= LEEWAY)
    if not 0 < rising[0] < rising[-1] < 1 or _is_quantiles(rising) or _has_round_ends(rising):
        return False
    return bool(offsets[[0, -1]].max() <= 7 and offsets.max() <= 2 * math.sqrt(n))


def _assume(column: Column) -> Factor:
    if column.numbers is None:
        return _listed(np.array([clean(str(cell)) for cell in column.cells], dtype=object))
    rising = np.sort(column.numbers)
    n, distinct = len(rising), np.unique(rising)
    if len(distinct) < n and (2 * len(distinct) <= n + 1 or is_evenly_spaced(distinct)):
        if isinstance(column.cells[0], bool | np.bool_):
            return _listed(rising.astype(bool))
        whole = not (rising % 1).any() and np.abs(rising).max() < 2**53
        return _listed(rising.astype(np.int64) if whole else rising)
    return _range(rising)


def _listed(cells: Any) -> Factor:
    """The values that occur, with weights if they do not occur equally often."""
    values, counts = np.unique(cells, return_counts=True)
    uneven = np.ptp(counts) > 1
    return Factor(values=values.tolist(), weights=counts.tolist() if uneven else None)


def _range(rising: Floats) -> Factor:
    """The simplest range that explains the values; failing that, their own spacing."""
    low, high = rising[[0, -1]].tolist()
    decimals = _decimals(rising)
    scales = [False, True] if low > 0 else [False]
    strays = {log: _straying(np.log(rising) if log else rising) for log in scales}
    log = min(scales, key=lambda each: strays[each])
    rounded = Factor(low, high, log=log, decimals=decimals if strays[log] else None)
    if OldValues(rounded, rising).inset == 0:
        return rounded
    if _is_quantiles(rising):
        return Factor(distribution=Interpolation(rising))
    if _has_round_ends(rising) and strays[log] <= NEARLY_EVEN:
        return rounded
    if ends := _round_ends(rising):
        return Factor(*ends, decimals=decimals)
    if low > 0 and (ends := _round_ends(np.log10(rising), least_unit=1)):
        return Factor(*(float(f"1e{end:.0f}") for end in ends), log=True, decimals=decimals)
    if strays[log] <= NEARLY_EVEN:
        return rounded
    return Factor(distribution=Interpolation(rising), decimals=decimals)


def _decimals(values: Floats) -> int | None:
    """The decimal places to which the values seem to have been rounded."""
    return next((k for k in range(MOST_DECIMALS + 1) if (values.round(k) == values).all()), None)


def _has_round_ends(rising: Floats) -> bool:
    """Whether the outermost values have few digits and the rest do not, so that they are bounds."""
    return _decimals(rising) is None and _decimals(rising[[0, -1]]) is not None


def _is_quantiles(rising: Floats) -> bool:
    """Whether the gaps change smoothly, and take more sizes than rounding would give them."""
    return is_smooth(rising) and len(np.unique(np.diff(in_steps(rising)).round(4))) > 3


def _straying(rising: Floats) -> float:
    """How many steps the values stray from even spacing, to a precision that any machine has."""
    return round(float(np.abs(in_steps(rising) - np.arange(len(rising))).max()), 6)


def _round_ends(rising: Floats, least_unit: float = 0) -> tuple[float, float] | None:
    """The roundest range that has one value in each of its n equal cells, if it is round at all."""
    n, (first, last) = len(rising), rising[[0, -1]].tolist()
    if n < PATTERN_FROM:
        return None
    cell = (last - first) / (n - 2)  # at most
    exponent = int(f"{last - first:e}".partition("e")[2]) + 1
    while (unit := float(f"1e{exponent}")) >= max(cell / FINEST_BOUND, least_unit, 1e-300):
        for multiple in (5, 1):
            step = multiple * unit
            lows = range(math.floor(first / step), math.ceil((first - cell) / step) - 1, -1)
            highs = range(math.ceil(last / step), math.floor((last + cell) / step) + 1)
            for low in (float(f"{k * multiple}e{exponent}") for k in lows):
                for high in (float(f"{k * multiple}e{exponent}") for k in highs):
                    offsets = (rising - low) / (high - low) * n - np.arange(n)
                    if np.abs(offsets - 0.5).max() <= 0.5 + LEEWAY and not low < 0 <= first:
                        return low, high
        exponent -= 1
    return None
