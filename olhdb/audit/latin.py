"""Whether a design in any units is a Latin hypercube: yes, no, or cannot tell.

Values without ties are Latin for some choice of cells, so failing to find the cells proves
nothing. A no needs evidence: ties, or a slip among evenly spaced levels.
"""

import numpy as np

from olhdb.audit.margins import FAMILIES, Family, fits, has_scipy
from olhdb.levels import Floats
from olhdb.reading.grid import listed
from olhdb.reading.spacing import LEEWAY, in_steps, is_evenly_spaced, rounding_errors

PATTERN_FROM = 8  # runs; fewer could be spaced evenly or smoothly by chance
SMOOTH_RATIO = 2.0
NARROWINGS = 30


@np.errstate(all="ignore")  # values of wildly different sizes give NaN, which passes no test
def latin_verdict(columns: list[Floats], names: list[str]) -> tuple[bool | None, list[str]]:
    """Whether each sorted column has one value in each of n cells, and notes that say why."""
    levels = next(filter(is_evenly_spaced, columns), None)
    uneven = [
        (repr(name), x) for name, x in zip(names, columns, strict=True) if not is_evenly_spaced(x)
    ]
    flaws = {name: flaw for name, x in uneven if (flaw := _flaw(x, levels))}
    if flaws:
        return False, [f"not Latin: {listed([f'{name} {x}' for name, x in flaws.items()], 3)}"]

    drawn: list[tuple[str, Family]] = []
    for name, ordered in uneven:
        rounding = _fine_rounding(ordered)
        if _fills_equal_cells(ordered, rounding) or is_smooth(ordered):
            continue
        likely_first = dict.fromkeys([*(family for _, family in drawn), *FAMILIES])
        tried = () if _is_clumped(ordered) else likely_first
        family = next((family for family in tried if fits(family, ordered, rounding)), None)
        if family is None:
            return _undecided(name, ordered)
        drawn.append((name, family))
    found = listed([f"{name} ({family.name})" for name, family in drawn], 4)
    return True, [f"Latin in cells of equal probability: {found}"] if drawn else []


def _undecided(name: str, ordered: Floats) -> tuple[bool | None, list[str]]:
    """The verdict on a column for which no cells were found."""
    if not np.diff(ordered).all():
        return False, [f"not Latin: {name} {_ties(ordered)}"]
    hint = "" if has_scipy() else "; with SciPy installed, gamma, beta and t are tried too"
    return None, [
        f"{name} has no ties, but does not have one value in each of {len(ordered)} cells on a "
        f"linear or log scale or for a common distribution{hint}"
    ]


def _flaw(ordered: Floats, levels: Floats | None) -> str | None:
    """Evidence that a column is not Latin. `levels` are another column's, if evenly spaced."""
    n, gaps = len(ordered), np.diff(in_steps(ordered))
    if not np.diff(ordered).all():
        return None if _rounding_may_explain_ties(ordered) else _ties(ordered)
    if levels is not None and n > 4:
        strays = ordered[levels[levels.searchsorted(ordered).clip(max=n - 1)] != ordered]
        if len(strays) == 1:  # a slip, though it may fit its cell
            return f"has {strays[0]:g}, which is not one of the levels"
    off_step = np.abs(gaps / np.median(gaps) - 1) > 2 * LEEWAY
    mostly_even = n >= PATTERN_FROM and off_step.sum() <= max(3, n // 10) and off_step.mean() < 0.3
    if mostly_even and not _fills_equal_cells(ordered, np.zeros(n)) and not is_smooth(ordered):
        return f"is evenly spaced, but for the step after {ordered[off_step.argmax()]:g}"
    return None


def _ties(ordered: Floats) -> str:
    return f"has only {len(np.unique(ordered))} different values"


def _fine_rounding(ordered: Floats) -> Floats:
    """The rounding errors, or zeros where they are too coarse to tell a cell from the next."""
    errors = rounding_errors(ordered)
    return errors if np.median(errors) <= np.median(np.diff(ordered / 2)) / 4 else 0 * errors


def _rounding_may_explain_ties(ordered: Floats) -> bool:
    """Whether these may be random points in cells, of which neighbours were rounded alike."""
    steps = np.diff(ordered / 2) * 2
    rounding, step = np.median(_fine_rounding(ordered)), np.median(steps)
    is_irregular = len(steps) > 1 and np.median(np.abs(np.diff(steps))) > 2.5 * rounding + step / 10
    return bool(is_irregular and rounding > step / 2000)


def _scales(ordered: Floats, rounding: Floats) -> list[tuple[Floats, Floats]]:
    """The values and their rounding errors on a linear scale, and on a log scale if possible."""
    on_log_scale = [(np.log(ordered), rounding / ordered)] if ordered[0] > 0 else []
    return [(ordered, rounding), *on_log_scale]


def _fills_equal_cells(ordered: Floats, rounding: Floats) -> bool:
    """Whether the values lie one in each of n equal cells, on a linear or a log scale."""
    return any(
        _fills_cells(in_steps(x), errors / (x[-1] / 2 - x[0] / 2) * (len(x) - 1) / 2)
        for x, errors in _scales(ordered, rounding)
    )


def _fills_cells(steps: Floats, rounding: Floats) -> bool:
    """Whether some width w and start a put the k-th value between a + kw and a + (k + 1)w."""
    n, ranks = len(steps), np.arange(len(steps))
    lowest, highest = steps - rounding, steps + rounding

    def excess(width: float) -> float:
        starts = width * ranks
        return float((lowest - starts).max() - (highest - starts).min()) - width

    if not excess(1) < 4:  # no other width could make up for so much
        return False
    low, high = (n - 1) / (n + 1), (n - 1) / max(n - 3, (n - 1) / 2)
    for _ in range(NARROWINGS):  # the excess is convex in the width
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        at_left, at_right = excess(left), excess(right)
        if min(at_left, at_right) <= LEEWAY:
            return True
        low, high = (low, right) if at_left < at_right else (left, high)
    return False


def is_smooth(ordered: Floats) -> bool:
    """Whether the gaps change slowly, as between a distribution's quantiles at cell midpoints."""
    for x, _ in _scales(ordered, 0 * ordered) if len(ordered) >= PATTERN_FROM else ():
        gaps = np.diff(in_steps(x))
        wider, narrower = np.maximum(gaps[1:], gaps[:-1]), np.minimum(gaps[1:], gaps[:-1])
        if (wider <= SMOOTH_RATIO * narrower).all():
            turns = np.sign(np.diff(gaps))[wider > (1 + 10 * LEEWAY) * narrower]
            if np.count_nonzero(np.diff(turns)) <= 1:  # they narrow to one peak, then widen
                return True
    return False


def _is_clumped(ordered: Floats) -> bool:
    """Whether the values have the clumps and holes of a random sample, so that no fit is needed.

    In a Latin column a gap is under two cells wide, and the next three gaps span over two.
    """
    n = len(ordered)
    x = ordered[n // 5 : n - n // 5] / 2  # in the tails, cells widen quickly
    gaps, spans = np.diff(x), x[3:] - x[:-3]
    return bool((gaps[:-3] > 3 * spans[1:]).any() and (gaps[3:] > 3 * spans[:-1]).any())
