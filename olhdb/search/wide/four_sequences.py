"""Starting designs for the Goethals-Seidel array: one array, or pairs of them twisted."""

from itertools import pairwise

import numpy as np

from olhdb.constructions.sequence_arrays import GOETHALS_SEIDEL
from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, below, shuffled
from olhdb.search.wide.cores import (
    columns_on_singles,
    draw_alternating,
    folded_rows,
    inner_rows,
    make_orthogonal,
    passes_for,
    pattern_rows,
)
from olhdb.search.wide.starting_design import StartingDesign
from olhdb.search.wide.sum_condition import (
    choose_signs,
    magnitudes,
    meet_sum,
    sum_of_squares,
    without,
)

_LEVEL_DRAWS = {7: 40, 8: 100, 9: 10}  # so few rows are orthogonal on rare levels only


def draw_single(stream: Stream, n: int, q: int) -> StartingDesign | None:
    """One array. Each sequence holds pairs +v, -v and singles, whose negatives are in the core."""
    singles = 2 - q % 2 if below(stream, 4) else 3 * (q % 2)
    rest = n - 4 * q - 4 * singles
    if rest < 0 or singles > q:
        return None
    if rest % 8 > 1 and rest < 8:
        return _draw_on_small_core(stream, n, q, singles, rest)
    inner = _inner_size(rest)
    pool = magnitudes(n)[inner // 2 :]
    blocks = (rest - inner) // 8
    alternating = draw_alternating(stream, pool, n, q, blocks, 4)
    if alternating is None:
        return None
    pool = without(pool, alternating)
    form = _sum_form(q, singles, 4 * blocks - len(alternating))
    chosen = meet_sum(stream, pool, form, sum_of_squares(n) - q * sum_of_squares(inner))
    if chosen is None:
        return None
    lone, paired = np.split(chosen, [4 * singles])
    core = [
        -pattern_rows(GOETHALS_SEIDEL, lone),
        folded_rows(GOETHALS_SEIDEL, paired),
        inner_rows(stream, inner),
    ]
    start = StartingDesign(
        "goethals_seidel", q, np.vstack(core), folded_rows(GOETHALS_SEIDEL, alternating)
    )
    return _with_bands(stream, start, without(pool, chosen), lone)


def _draw_on_small_core(
    stream: Stream, n: int, q: int, singles: int, rest: int
) -> StartingDesign | None:
    """The core's other rows are too few to be orthogonal alone, so singles join their search."""
    pool = magnitudes(n)
    searched = 4 * min(singles, (13 - rest) // 4)
    rows = searched + rest
    form = _sum_form(q, singles, rest // 2)
    for _ in range(_LEVEL_DRAWS.get(rows, 2) if rows >= 7 else 0):
        chosen = meet_sum(stream, pool, form, sum_of_squares(n))
        if chosen is None:
            return None
        lone, paired = np.split(chosen, [4 * singles])
        held = pattern_rows(GOETHALS_SEIDEL, lone)
        columns = columns_on_singles(held[:searched], paired, zero=rest % 2 == 1)
        if make_orthogonal(stream, columns, passes_for(rows)):
            core = np.vstack([columns.T, -held[searched:]])
            start = StartingDesign("goethals_seidel", q, core, core[:0])
            return _with_bands(stream, start, without(pool, chosen), lone)
    return None


def _inner_size(rows: int) -> int:
    """The rows left for the innermost levels when folded blocks of eight take the others."""
    return rows % 8 if rows % 8 <= 1 else rows % 8 + 8


def _sum_form(q: int, singles: int, pairs: int) -> Integers:
    """The sum of (sequence sum)^2, plus q times the core's sum of squares, as a quadratic form."""
    form = np.diag(np.repeat([q, 2 * q], [4 * singles, pairs]))
    form[: 4 * singles, : 4 * singles] += np.tile(np.eye(4, dtype=np.int64), (singles, singles))
    return form


def _with_bands(
    stream: Stream, start: StartingDesign, pool: Integers, singles: Integers
) -> StartingDesign:
    for band, own in zip(np.split(pool, 4), singles.reshape(-1, 4).T, strict=True):
        start.add(shuffled(stream, np.concatenate([band, -band, own])))
    return start


def draw_twisted(
    stream: Stream, n: int, q: int, twist: int, *, folded: bool
) -> StartingDesign | None:
    """As many pairs of arrays as fit. The sequences hold each outer magnitude once, with any sign.

    With `folded` the core must be a fold-over too.
    """
    pairs, rest = divmod(n, 8 * q)
    inner = _inner_size(rest)
    if pairs == 0 or inner > rest or (folded and inner > 1):
        return None
    pool = magnitudes(n)[inner // 2 :]
    blocks = (rest - inner) // 8
    alternating = draw_alternating(stream, pool, n, q, blocks, 4)
    if alternating is None:
        return None
    pool = without(pool, alternating)
    count = 4 * blocks - len(alternating)
    paired = shuffled(stream, pool[: count + 2])[:count]  # a little choice, against parity
    core = np.vstack([folded_rows(GOETHALS_SEIDEL, paired), inner_rows(stream, inner)])
    twice_target = sum_of_squares(n) - q * int(np.sum(core[:, 0] ** 2))
    bands = np.split(without(pool, paired), 4 * pairs)
    if twice_target % 2:
        return None
    signed = choose_signs(stream, bands, twice_target // 2)
    if signed is None and n % 2:
        _trade_at_edges(stream, bands)
        signed = choose_signs(stream, bands, twice_target // 2)
    if signed is None:
        return None
    start = StartingDesign(
        "goethals_seidel", q, core, folded_rows(GOETHALS_SEIDEL, alternating), twist
    )
    for band in signed:
        start.add(shuffled(stream, band))
    return start


def _trade_at_edges(stream: Stream, bands: list[Integers]) -> None:
    """Let some neighbouring bands swap a level: no choice of signs changes a sum's parity."""
    for lower, upper in pairwise(bands):
        if below(stream, 2):
            lower[-1], upper[0] = upper[0], lower[-1]
