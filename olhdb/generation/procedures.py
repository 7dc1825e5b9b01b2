"""The methods of version 1. Each spreads a starting design, and then removes its correlations."""

from olhdb.generation import scope
from olhdb.generation.array_stack import ArrayStack
from olhdb.generation.decorrelation import decorrelate, swap_near_levels
from olhdb.generation.descent import spread
from olhdb.generation.exact_pairs import orthogonal_pairs
from olhdb.generation.exact_stack import orthogonal_stack
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.near_fold_over import NearFoldOver
from olhdb.generation.stages import Report, never_falling, part
from olhdb.generation.starting_designs import lattice, random_design
from olhdb.generation.structures import FoldOver, Unrestricted
from olhdb.levels import Integers


def run(method: str, n: int, m: int, progress: Report | None) -> Integers | None:
    """The method's design in doubled levels. An exact method starts afresh if a try fails."""
    make = {
        "decorrelation": _decorrelation,
        "near_fold_over": _near_fold_over,
        "array_stack": _array_stack,
    }[method]
    report = never_falling(progress)
    for attempt in range(20 if m <= 64 else 4):
        design = make(HashStream(method, int(n), int(m), attempt), int(n), int(m), report)
        if design is not None:
            report(1.0)
            return design
    return None


def _decorrelation(stream: HashStream, n: int, m: int, progress: Report) -> Integers:
    """A design in doubled levels whose correlations are of the order of n^-1.5."""
    structure, steps = Unrestricted(n), scope.descent_steps(n, m, n)
    design = structure.nearest(
        _start(stream, n, m, steps, part(progress, 0, 1, 10), symmetric=False)
    )
    if m == 1:
        return design
    design = spread(structure, design, steps, part(progress, 1, 6, 10))
    rounds = scope.decorrelation_rounds(n, m)
    design = decorrelate(structure, design, rounds, part(progress, 6, 8, 10))
    return swap_near_levels(design, part(progress, 8, 10, 10))


def _near_fold_over(stream: HashStream, n: int, m: int, progress: Report) -> Integers | None:
    """An orthogonal design in doubled levels, or None if this try finds none."""
    steps = scope.descent_steps(n, m, n // 2)
    points = _start(stream, n, m, steps, part(progress, 0, 1, 10), symmetric=True)
    start = FoldOver(n).nearest(points[: n // 2])
    structure = NearFoldOver(stream, n, start)
    entries = spread(structure, structure.nearest(start), steps, part(progress, 1, 5, 10))
    entries = decorrelate(structure, entries, 8, part(progress, 5, 6, 10))
    return orthogonal_pairs(stream, structure, entries, part(progress, 6, 10, 10))


def _array_stack(stream: HashStream, n: int, m: int, progress: Report) -> Integers | None:
    """An orthogonal design in doubled levels, or None if this try finds none."""
    stack, steps = ArrayStack(stream, n, m), scope.descent_steps(n, m, n)
    entries = spread(stack, stack.random_entries(stream), steps, part(progress, 0, 7, 10))
    entries = decorrelate(stack, entries, 30, part(progress, 7, 8, 10))
    return orthogonal_stack(stream, stack, entries, part(progress, 8, 10, 10))


def _start(
    stream: HashStream, n: int, m: int, steps: int, progress: Report, *, symmetric: bool
) -> Integers:
    """A lattice if there is a good one, unless the descent would do as well from a random start."""
    points = lattice(stream, n, m, progress, symmetric=symmetric) if m <= 12 or steps < 40 else None
    return random_design(stream, n, m) if points is None else points
