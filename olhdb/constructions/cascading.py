"""Cascading Latin hypercubes (Handcock 1991): clusters of runs, at several scales."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.matrices import (
    Matrix,
    as_latin,
    as_matrix,
    is_centred_latin,
    require,
    whole,
)


def cascading(*stages: ArrayLike) -> Matrix:
    """Replace each run of the first Latin hypercube by the second, inside its cell, and so on.

    Column j is equation (2.1) on column j of each stage, with A and D all ones. So every column
    has its own centres, and the result is orthogonal if the stages are.
    """
    designs = [as_latin(stage, f"stage {i}") for i, stage in enumerate(stages, start=1)]
    require(len(designs) >= 2, "a cascade needs at least two stages")
    L, m = designs[0], designs[0].shape[1]
    require(all(B.shape[1] == m for B in designs), "every stage must have as many columns")
    for B in designs[1:]:
        L = (len(B) * L[:, None, :] + B).reshape(-1, m)
    return L


def is_cascading(design: ArrayLike, *stage_runs: int) -> bool:
    """Whether a centred design is a cascade whose stages have these run sizes, coarsest first."""
    L = as_matrix(design, "design")
    sizes = [whole(runs, "a stage's run size") for runs in stage_runs]
    require(len(sizes) >= 2, "give the run sizes of at least two stages")
    n = len(L)
    if np.prod(sizes) != n or not is_centred_latin(L):
        return False
    from_zero = L + (n - 1) / 2
    # In a Latin hypercube no cell can hold more than its share, so counting cells is enough.
    return all(
        len(np.unique(from_zero // (n // cells), axis=0)) == cells for cells in np.cumprod(sizes)
    )
