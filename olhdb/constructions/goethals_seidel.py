"""Wide orthogonal Latin hypercubes from four sequences in the array of Goethals and Seidel."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from olhdb.constructions.sequence_arrays import block_array, group_of, integer_rows, over_core
from olhdb.errors import ConstructionError

PATTERN = """
      A    BR    CR    DR
    -BR     A   D'R  -C'R
    -CR  -D'R     A   B'R
    -DR   C'R  -B'R     A
"""


def goethals_seidel(
    sequences: ArrayLike,
    core: ArrayLike | None = None,
    *,
    group: Sequence[int] | None = None,
    twist: int | Sequence[int] | None = None,
    alternating_core: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """An OLH(n, 4q) in centred levels, from sequences of length q and a core of four columns.

    Inputs are integers: the centred levels for odd n, and twice them for even n. Each four
    `sequences` fill one array. They are indexed by the abelian `group` whose factors have the
    orders given, the last varying fastest; by default Z_q. The core's columns are each repeated q
    times under the arrays, and those of `alternating_core` likewise with alternating signs.

    With a `twist` u, each array GS(a, b, c, d) is followed by -GS(a.u, b.u, c.u, d.u), where
    (a.u)[g] = a[u(g)]. It is a multiplier, or the list of the images u(g); 1 is a plain fold-over.

    The design is orthogonal when the periodic autocorrelations of all sequences add up to minus
    the cores' inner product at every shift but 0. Otherwise, or if it is not Latin, this raises
    `ConstructionError`.
    """
    rows = integer_rows(sequences, "sequences")
    if len(rows) % 4 or not len(rows):
        raise ConstructionError(f"An array takes four sequences; {len(rows)} were given.")
    orders, q = group_of(rows, group), rows.shape[1]
    if twist is not None:
        rows = np.vstack([rows, -rows[:, _images(twist, q)]])
    arrays = [block_array(PATTERN, four, orders) for four in rows.reshape(-1, 4, q)]
    plain = integer_rows(core, "core", 4)
    return over_core(arrays, q, plain, integer_rows(alternating_core, "alternating_core", 4))


def _images(twist: int | Sequence[int], q: int) -> NDArray[np.int64]:
    images = [g * twist % q for g in range(q)] if isinstance(twist, int | np.integer) else twist
    result = integer_rows([images], "twist", q)[0]
    if sorted(result) != list(range(q)):
        raise ConstructionError(f"The twist must permute the {q} elements of the group.")
    return result


def from_recipe(parameters: Mapping[str, Any]) -> NDArray[np.float64]:
    """The design that a stored recipe's parameters describe."""
    return goethals_seidel(
        parameters["sequences"],
        parameters.get("core"),
        group=parameters.get("group"),
        twist=parameters.get("twist"),
        alternating_core=parameters.get("alternating_core"),
    )
