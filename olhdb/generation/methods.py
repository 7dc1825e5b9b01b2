"""The methods of version 1, each a sequence of stages from a start to a finished design."""

from collections.abc import Callable

from olhdb.generation import scope
from olhdb.generation.array_stack import ArrayStack
from olhdb.generation.decorrelation import decorrelate, swap_near_levels
from olhdb.generation.descent import spread
from olhdb.generation.hash_stream import HashStream
from olhdb.generation.lattice import random_design, shifted_lattice
from olhdb.generation.structures import Unrestricted
from olhdb.levels import Integers

Report = Callable[[float], None]


def _stage(progress: Report, start: float, stop: float) -> Report:
    return lambda done: progress(start + done * (stop - start))


def nearly_orthogonal(n: int, m: int, progress: Report) -> Integers:
    stream, structure = HashStream("nearly orthogonal", n, m), Unrestricted(n)
    design = (shifted_lattice if 10 * m <= n else random_design)(stream, n, m)
    design = spread(structure, design, scope.descent_steps(n, m, n), _stage(progress, 0, 0.5))
    if m == 1:
        return design
    rounds = scope.decorrelation_rounds(n, m)
    design = decorrelate(structure, design, rounds, _stage(progress, 0.5, 0.75))
    return swap_near_levels(design, 1, _stage(progress, 0.75, 1))


def array_stack(n: int, m: int, progress: Report) -> Integers | None:
    stream = HashStream("array stack", n, m)
    stack = ArrayStack(stream, n, max(m, 5))
    entries = stack.random_entries(stream)
    entries = spread(stack, entries, scope.descent_steps(n, m, n), _stage(progress, 0, 0.7))
    entries = decorrelate(stack, entries, 30, _stage(progress, 0.7, 0.8))
    for bits in (11, 13, 14, 15, 15, 16, 16, 17):
        exact = stack.made_exact(stream, entries, 1 << bits, _stage(progress, 0.8, 1))
        if exact is not None:
            return stack.design(exact)[:, :m]
    return None
