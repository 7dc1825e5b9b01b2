"""What the searches at small run sizes share: checking a request, and recording a result."""

from numbers import Integral
from typing import Any

from numpy.typing import NDArray

from olhdb.column_order import best_first
from olhdb.levels import admits_orthogonal, from_doubled
from olhdb.search.find import Find

MOST_RUNS = 32  # keeps every inner product within 16 bits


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
    return m >= n or (m > 1 and not admits_orthogonal(n))


def widest_find(
    columns: NDArray[Any], method: str, seed: int, effort: int, *, proven: bool = False
) -> Find:
    """Record an orthogonal design, with its best-spread columns first.

    Each row of `columns` is one column of the design, in doubled levels.
    """
    levels = from_doubled(columns.T)
    parameters = {"seed": int(seed), "effort": int(effort)}
    return Find(levels[:, best_first(levels)], "widest", method, parameters, proven)
