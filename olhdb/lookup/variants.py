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


def _listed_symmetry(levels: Levels, seed: str, variant: int) -> Symmetry:
    """Goes through every other point set before it repeats one."""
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
            if len(others) == variant:
                break
    return others[(variant - 1) % len(others)] if others else symmetries[0]


def _drawn_symmetry(levels: Levels, seed: str, variant: int) -> Symmetry:
    m = levels.shape[1]
    original = _point_set(levels)
    for draw in range(DRAWS):
        keys = _keys(f"{seed} columns {variant} {draw}", 2 * m)
        symmetry = np.argsort(keys[:m], kind="stable").tolist(), (keys[m:] % 2 == 1).tolist()
        if _point_set(_apply(levels, symmetry)) != original:
            break
    return symmetry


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
