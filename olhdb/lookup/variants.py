"""Other point sets of the same quality. Frozen: a variant's id must keep its numbers for good.

Reordering columns, reflecting columns and reordering runs change no metric. All choices come from
a hash of the numbers and the variant, as NumPy's random streams may change between releases.
"""

import hashlib
from collections.abc import Sequence
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from olhdb.levels import Levels
from olhdb.store.ids import sha256

LISTED_UP_TO = 4  # columns: so few point sets exist that random draws would soon repeat one
DRAWS = 64  # each leaves the point set as it is with a chance of at most a half
REPEATS_UP_TO = 12  # columns: wider ones have over 1e13 rearrangements, and none comes twice
VARIANTS_COMPARED = 2000

Symmetry = tuple[Sequence[int], Sequence[bool]]  # the order of the columns; which to reflect


def variant_of(levels: Levels, variant: int) -> Levels:
    """Variant 1, 2, ...: another point set wherever one exists, and another order of runs."""
    n, m = levels.shape
    seed = sha256(levels)
    if m <= LISTED_UP_TO:
        symmetry = _listed_symmetry(levels, seed, variant)
    else:
        symmetry = _drawn_symmetry(levels, seed, variant)
    run_order = np.argsort(_keys(f"{seed} runs {variant}", n), kind="stable")
    return _apply(levels, symmetry)[run_order]


def repetition(levels: Levels, variant: int) -> str:
    """A remark if a variant has the points of the design itself or of an earlier one, else ""."""
    earlier = _first_with_same_points(levels, variant)
    if earlier == variant:
        return ""
    which = f"variant {earlier}" if earlier else "the design itself"
    return f"variant {variant} repeats the points of {which}, in another order of runs"


def _first_with_same_points(levels: Levels, variant: int) -> int:
    n, m = levels.shape
    seed = sha256(levels)
    if m <= LISTED_UP_TO:
        count = len(_other_point_sets(levels, seed, variant))
        return (variant - 1) % count + 1 if count else 0
    if m > REPEATS_UP_TO:
        return variant
    # Equal point sets share the run that is lowest in the first column, which is quick to find.
    ends = {False: levels[levels.argmin(axis=0)], True: levels[levels.argmax(axis=0)]}

    def first_run(symmetry: Symmetry) -> list[int]:
        order, reflected = symmetry
        run = ends[reflected[0]][order[0], list(order)]
        return list(np.where(reflected, n + 1 - run, run).tolist())

    symmetry = _drawn_symmetry(levels, seed, variant)
    points = _point_set(_apply(levels, symmetry))
    suspects = (first_run(symmetry), ends[False][0].tolist())  # the second may be drawn again
    for earlier in range(1, min(variant, VARIANTS_COMPARED)):
        if first_run(_draw(seed, m, earlier, 0)) not in suspects:
            continue
        if _point_set(_apply(levels, _drawn_symmetry(levels, seed, earlier))) == points:
            return earlier
    return variant


def _listed_symmetry(levels: Levels, seed: str, variant: int) -> Symmetry:
    """Goes through every other point set before it repeats one."""
    m = levels.shape[1]
    others = _other_point_sets(levels, seed, variant)
    return others[(variant - 1) % len(others)] if others else (range(m), [False] * m)


def _other_point_sets(levels: Levels, seed: str, most: int) -> list[Symmetry]:
    """A symmetry for each point set but the design's own, in a shuffled order, up to `most`."""
    m = levels.shape[1]
    symmetries = list(product(permutations(range(m)), product((False, True), repeat=m)))
    shuffled = np.argsort(_keys(f"{seed} symmetries", len(symmetries)), kind="stable")
    seen = {_point_set(levels)}
    others: list[Symmetry] = []
    for place in shuffled:
        points = _point_set(_apply(levels, symmetries[place]))
        if points not in seen:
            seen.add(points)
            others.append(symmetries[place])
            if len(others) == most:
                break
    return others


def _drawn_symmetry(levels: Levels, seed: str, variant: int) -> Symmetry:
    m = levels.shape[1]
    original = _point_set(levels)
    for draw in range(DRAWS):
        symmetry = _draw(seed, m, variant, draw)
        if _point_set(_apply(levels, symmetry)) != original:
            break
    return symmetry


def _draw(seed: str, m: int, variant: int, draw: int) -> Symmetry:
    keys = _keys(f"{seed} columns {variant} {draw}", 2 * m)
    return np.argsort(keys[:m], kind="stable").tolist(), (keys[m:] % 2 == 1).tolist()


def _apply(levels: Levels, symmetry: Symmetry) -> Levels:
    order, reflected = symmetry
    moved = levels.take(order, axis=1)
    np.subtract(len(levels) + 1, moved, out=moved, where=np.array(reflected))
    return moved


def _point_set(levels: Levels) -> str:
    """The same for two designs exactly when they hold the same runs, in whatever order."""
    return sha256(levels[np.argsort(levels[:, 0])])


def _keys(text: str, count: int) -> NDArray[np.uint64]:
    return np.frombuffer(hashlib.shake_256(text.encode()).digest(8 * count), dtype="<u8")
