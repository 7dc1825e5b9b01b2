"""What a search hands back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Find:
    """A design that a search found, not yet checked.

    `levels` holds 1..n in every column. `parameters` is plain JSON data, with the `seed` and
    `effort` that reproduce the find. `family` is the purpose that it was searched for: widest,
    second_order, orthogonal_spread, spread or saturated. `proven_widest` says that an exhaustive
    search found no wider orthogonal design with as many runs.
    """

    levels: NDArray[np.integer[Any]]
    family: str
    method: str
    parameters: dict[str, Any]
    proven_widest: bool = False
