"""Finish what annealing began: collect a list for each of 4, 8 or 16 parts, and join them."""

import numpy as np

from olhdb.levels import Integers
from olhdb.search.random_stream import Stream, bits
from olhdb.search.solver.collecting import Collection, arrange, collect
from olhdb.search.solver.difficulty import difficulty, echelon_basis, spans
from olhdb.search.solver.joining import join
from olhdb.search.solver.parts import Part, scramble, value

_ROUNDS = 512  # of the join, which then costs about as much as collecting did
_PROBE = 1024  # entries in a list that only foretells the difficulty
_SURPLUS = 1.5  # bits tested beyond the difficulty, so that most joins succeed
_GROWTH = 0.5  # bits of difficulty that doubling the lists adds, as they spread out


def residual_of(parts: list[Part], target: Integers) -> Integers:
    """How far the parts, as they are arranged now, are from meeting each equation."""
    return np.sum([value(part) for part in parts], axis=0) - target


def bits_needed(parts: list[Part], residual: Integers, stream: Stream) -> float:
    """The combinations that a join must test to cancel the residual, as a logarithm to base 2."""
    return difficulty(_lists(parts, residual, stream, _PROBE)) if residual.any() else 0.0


def is_reachable(parts: list[Part], residual: Integers, stream: Stream) -> bool:
    """Whether the residual is a whole combination of the changes that rearrangements make.

    If not, a parity rules out every solution. This is far quicker than `bits_needed`.
    """
    changes = []
    for part in parts:
        moved = part._replace(x=part.x.copy())
        for _ in range(-(-(2 * len(residual) + 8) // len(parts))):
            scramble(moved, stream)
            changes.append(value(moved) - value(part))
    return spans(echelon_basis(np.array(changes)), residual)


def list_size(needed: float, parts: int = 4) -> int:
    """The length of list at which a join will most likely succeed."""
    shortfall = min(needed, 200) + _SURPLUS - _bits_tested(_PROBE, parts)
    return int(_PROBE * 2 ** max(0, shortfall / (np.log2(parts) + 1 - _GROWTH)))


def _bits_tested(size: int, parts: int) -> float:
    return float(np.log2(_ROUNDS) + (np.log2(parts) + 1) * np.log2(size))


def cancel(parts: list[Part], residual: Integers, stream: Stream, size: int) -> bool:
    """Rearrange the parts so that the residual vanishes, with lists of `size` entries.

    On failure they stay as they were.
    """
    if not residual.any():
        return True
    lists = _lists(parts, residual, stream, size)
    if size > _PROBE and difficulty(lists) > _bits_tested(size, len(parts)) + 3:
        return False
    entries = join(lists, 3 * _ROUNDS, stream)
    if entries is None:
        return False
    for part, found, entry in zip(parts, lists, entries, strict=True):
        arrange(part, found.positions[entry])
    return True


def cancel_gently(parts: list[Part], residual: Integers, stream: Stream, most: int) -> bool:
    """Cancel the residual with as few swaps as may be, by trying the shortest lists first."""
    if any(cancel(parts, residual, stream, size) for size in (16, 32, 64, 128, 256)):
        return True
    least = list_size(bits_needed(parts, residual, stream), len(parts))
    sizes = (least << doublings for doublings in range(4))
    return any(cancel(parts, residual, stream, size) for size in sizes if size <= most)


def _lists(parts: list[Part], residual: Integers, stream: Stream, size: int) -> list[Collection]:
    multipliers = np.array([int(bits(stream)) | 1 for _ in residual], dtype=np.uint64)
    return [
        collect(part, (residual + share) // len(parts), multipliers, size)  # shares add up exactly
        for share, part in enumerate(parts)
    ]
