"""Wide orthogonal Latin hypercubes from eight sequences in the array of Kharaghani."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from olhdb.constructions.sequence_arrays import block_array, group_of, integer_rows, over_core
from olhdb.errors import ConstructionError

PATTERN = """
      A    B    DR    CR    FR    ER    HR    GR
     -B    A    CR   -DR    ER   -FR    GR   -HR
    -DR  -CR     A     B  -H'R   G'R   F'R  -E'R
    -CR   DR    -B     A   G'R   H'R  -E'R  -F'R
    -FR  -ER   H'R  -G'R     A     B  -D'R   C'R
    -ER   FR  -G'R  -H'R    -B     A   C'R   D'R
    -HR  -GR  -F'R   E'R   D'R  -C'R     A     B
    -GR   HR   E'R   F'R  -C'R  -D'R    -B     A
"""


def kharaghani(
    sequences: ArrayLike,
    core: ArrayLike | None = None,
    *,
    alternating_core: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """An OLH(n, 8q) in centred levels, from eight cyclic sequences of length q and a core.

    It is `goethals_seidel` with eight blocks, so the cores have eight columns, and with one more
    condition: the pairs (A, B), (C, D), (E, F) and (G, H) must be amicable, AB' = BA'. A pair is so
    when one sequence is a multiple of the other, or when in both x[g] + x[q - 1 - g] is constant.
    """
    rows = integer_rows(sequences, "sequences")
    if len(rows) != 8:
        raise ConstructionError(f"The array takes eight sequences; {len(rows)} were given.")
    array = block_array(PATTERN, rows, group_of(rows, None))
    plain = integer_rows(core, "core", 8)
    alternating = integer_rows(alternating_core, "alternating_core", 8)
    return over_core([array], rows.shape[1], plain, alternating)


def from_recipe(parameters: Mapping[str, Any]) -> NDArray[np.float64]:
    """The design that a stored recipe's parameters describe."""
    return kharaghani(
        parameters["sequences"],
        parameters.get("core"),
        alternating_core=parameters.get("alternating_core"),
    )
