"""Bring the residual near zero by annealing its squared length."""

import numpy as np

from olhdb.levels import Integers
from olhdb.search.jit import kernel
from olhdb.search.random_stream import Stream, accepts, below
from olhdb.search.solver.parts import Part, assign, ranking

_SWEEPS = 120  # each visits every part once, at one temperature


@kernel
def _anneal_part(
    part: Part,
    positions: Integers,
    residual: Integers,
    stream: Stream,
    moves: int,
    temperature: float,
) -> None:
    """Make Metropolis moves in one part. `positions` lists its entries by rank, and is kept so."""
    x, size = part.x, len(positions)
    trial = residual.copy()
    energy = float(np.sum(residual.astype(np.float64) ** 2))
    for _ in range(moves):
        if energy == 0:
            return
        wild = below(stream, 2) == 0
        gap = 1 + below(stream, size - 1 if wild else min(2, size - 1))
        low = below(stream, size - gap)
        i, j = positions[low], positions[low + gap]
        if part.teams[i] != part.teams[j]:
            continue
        old_i, old_j = x[i], x[j]
        new_i, new_j = old_j, old_i
        if part.signed and (below(stream, 2) == 0 if wild else old_i * old_j < 0):
            new_i = -new_i
        if part.signed and (below(stream, 2) == 0 if wild else old_i * old_j < 0):
            new_j = -new_j
        assign(part, i, new_i, trial)
        assign(part, j, new_j, trial)
        new_energy = 0.0
        for o in range(len(trial)):
            new_energy += float(trial[o]) ** 2
        if accepts(stream, new_energy - energy, temperature):
            energy = new_energy
            positions[low], positions[low + gap] = j, i
            for o in range(len(trial)):
                residual[o] = trial[o]
        else:
            x[i], x[j] = old_i, old_j
            for o in range(len(trial)):
                trial[o] = residual[o]


def anneal(
    parts: list[Part],
    residual: Integers,
    stream: Stream,
    moves: int,
    hot: float,
    cold: float,
) -> None:
    """Rearrange the parts in place; `residual` is their sum less the target, and is kept so.

    Half of the moves swap any two levels; the others swap levels at most two ranks apart.
    """
    movable = [(part, ranking(part)[1]) for part in parts if len(part.x) > 2]
    share = moves // (_SWEEPS * max(1, len(movable))) + 1
    for temperature in np.geomspace(hot, cold, _SWEEPS):
        for part, positions in movable:
            _anneal_part(part, positions, residual, stream, share, temperature)
