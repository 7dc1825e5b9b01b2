"""Make an annealed stack exactly orthogonal, one order of arrays after another."""

import numpy as np

from olhdb.search.random_stream import Stream
from olhdb.search.solver.parts import Integers, new_part
from olhdb.search.solver.solving import cancel_gently
from olhdb.search.spread.stack_layout import Stack


def finish(stream: Stream, stack: Stack, x: Integers, core: Integers, most: int) -> Integers | None:
    """Entries near x that meet every condition, or None if lists of `most` entries find none."""
    state = np.append(x, 1)
    free = np.ones(len(x), dtype=bool)
    for q, forms in stack.conditions(core):
        slots = [slot[free[slot]] for slot in np.split(np.arange(len(x)), 4)]
        parts = [
            new_part(state[slot], _restricted(forms, state, slot), signed=stack.folded)
            for slot in slots
        ]
        if not cancel_gently(parts, forms @ state @ state, stream, most):
            return None
        for slot, part in zip(slots, parts, strict=True):
            state[slot] = part.x[:-1]
        free &= stack.entry_orders != q
    return state[:-1]


def _restricted(forms: Integers, state: Integers, slot: Integers) -> Integers:
    """The forms' terms within a slot's free entries, which share no term with any others."""
    kept = np.append(slot, len(state) - 1)
    return forms[:, kept[:, None], kept]
