"""Wide orthogonal Latin hypercubes from arrays of sequences of several lengths, one under another.

The longest sequences, of length q, set the width. The length d of the others divides q, and their
arrays reach that width by repeating the d columns of each block. `olhdb.search.wide` finds them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from olhdb.constructions.matrices import require
from olhdb.constructions.sequence_arrays import (
    GOETHALS_SEIDEL,
    KHARAGHANI,
    LONGEST_SEQUENCE,
    block_array,
    integer_rows,
    over_cores,
)
from olhdb.levels import Floats

PATTERNS = {4: GOETHALS_SEIDEL, 8: KHARAGHANI}  # by the number of sequences in an array


def nested_from_recipe(blocks: int, parameters: Mapping[str, Any]) -> Floats:
    """The design, in centred levels, of a recipe with `sequences` and a `core`.

    Each `blocks` sequences, four or eight, fill one array. The inputs are integers, and the core
    is repeated under the arrays, both as in `goethals_seidel`.
    """
    sequences = parameters["sequences"]
    require(
        len(sequences) and len(sequences) % blocks == 0,
        f"An array takes {blocks} sequences; {len(sequences)} were given.",
    )
    q = len(sequences[0])
    require(
        1 <= q <= LONGEST_SEQUENCE, f"A sequence needs 1 to {LONGEST_SEQUENCE} entries, not {q}."
    )
    block, position = np.divmod(np.arange(blocks * q), q)
    arrays = []
    for first in range(0, len(sequences), blocks):
        rows = integer_rows(sequences[first : first + blocks], "the sequences of an array")
        order = rows.shape[1]
        require(
            order and q % order == 0,
            f"The length of each sequence must divide that of the first, {q}; {order} does not.",
        )
        array = block_array(PATTERNS[blocks], rows, (order,))
        arrays.append(array[:, block * order + position % order])
    return over_cores(arrays, blocks, parameters.get("core"), None)
