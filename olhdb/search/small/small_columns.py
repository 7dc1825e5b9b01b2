"""What the searches of small run sizes share: integer levels, argument checks and the find."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.column_order import best_first
from olhdb.search.find import Find

Integers = NDArray[np.int64]

MOST_RUNS = 32  # keeps every inner product within 16 bits


def doubled_levels(n: int) -> Integers:
    """Twice the centred levels, in order: integers for odd and even n alike."""
    return np.arange(1 - n, n, 2, dtype=np.int64)


def check_request(n: int, m: int, effort: int) -> None:
    """Refuse sizes that the kernels, which check no bounds, were not written for."""
    for name, value, least in (("n", n, 2), ("m", m, 1), ("effort", effort, 1)):
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if n > MOST_RUNS:
        raise ValueError(
            f"This search serves at most {MOST_RUNS} runs, not {n}. Use the wide search."
        )


def ruled_out(n: int, m: int) -> bool:
    """Whether dimension or Theorem 2 forbids m orthogonal columns."""
    return m >= n or (m > 1 and (n < 4 or n % 4 == 2))


def widest_find(
    columns: NDArray[Any], method: str, seed: int, effort: int, *, proven: bool = False
) -> Find:
    """The find for these columns of doubled levels, one a row, the best spread first."""
    levels = (columns.T.astype(np.int64) + columns.shape[1] + 1) // 2
    parameters = {"seed": int(seed), "effort": int(effort)}
    return Find(levels[:, best_first(levels)], "widest", method, parameters, proven)
