"""Wide orthogonal Latin hypercubes from a few short sequences, laid out in a block array.

Each sequence fills a square block, as its cyclic shifts do a circulant matrix. The arrays of
Goethals and Seidel and of Kharaghani arrange the blocks so that most inner products cancel. A
core supplies the levels that the sequences leave out. `olhdb.search.wide` finds the sequences.
"""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from olhdb.constructions.matrices import (
    as_floats,
    as_list,
    is_centred_latin,
    require,
    require_buildable,
    whole,
)
from olhdb.errors import ConstructionError
from olhdb.levels import Floats, Integers, has_orthogonal_columns

LONGEST_SEQUENCE = 1024

# `block_array` says how to read these.
GOETHALS_SEIDEL = """
      A    BR    CR    DR
    -BR     A   D'R  -C'R
    -CR  -D'R     A   B'R
    -DR   C'R  -B'R     A
"""
KHARAGHANI = """
      A    B    DR    CR    FR    ER    HR    GR
     -B    A    CR   -DR    ER   -FR    GR   -HR
    -DR  -CR     A     B  -H'R   G'R   F'R  -E'R
    -CR   DR    -B     A   G'R   H'R  -E'R  -F'R
    -FR  -ER   H'R  -G'R     A     B  -D'R   C'R
    -ER   FR  -G'R  -H'R    -B     A   C'R   D'R
    -HR  -GR  -F'R   E'R   D'R  -C'R     A     B
    -GR   HR   E'R   F'R  -C'R  -D'R    -B     A
"""


def goethals_seidel(
    sequences: ArrayLike,
    core: ArrayLike | None = None,
    *,
    group: Sequence[int] | None = None,
    twist: int | Sequence[int] | None = None,
    alternating_core: ArrayLike | None = None,
) -> Floats:
    """Build an OLH(n, 4q) from sequences of length q in the array of Goethals and Seidel.

    All inputs are integers: the centred levels for odd n, and twice them for even n. The design
    is orthogonal when, at every shift but 0, the periodic autocorrelations of the sequences add
    up to minus the inner product of the cores.

    Parameters
    ----------
    sequences : array_like, shape (4k, q)
        Each four sequences fill one array of 4q runs.
    core : array_like with 4 columns, optional
        Further runs. Each column is repeated q times under the arrays.
    group : sequence of int, optional
        The orders of the factors of the abelian group that indexes a sequence, the last varying
        fastest. The default is the cyclic group of order q.
    twist : int or sequence of int, optional
        A permutation u of the group: a multiplier, or the list of the images u(g). Each array
        GS(a, b, c, d) is then followed by -GS(a.u, b.u, c.u, d.u), where (a.u)[g] = a[u(g)].
        A twist of 1 gives a plain fold-over.
    alternating_core : array_like with 4 columns, optional
        As `core`, but the q repeats alternate in sign.

    Returns
    -------
    ndarray, shape (n, 4q)
        The design, in centred levels.

    Raises
    ------
    ConstructionError
        If the result is not an orthogonal Latin hypercube.

    References
    ----------
    Goethals, J.-M. and Seidel, J. J. (1970). A skew Hadamard matrix of order 36. Journal of the
    Australian Mathematical Society 11, 343-344. Georgiou and co-authors are reported to have used
    this array for orthogonal Latin hypercubes before.

    Examples
    --------
    >>> design = goethals_seidel([[1], [2], [3], [4]], core=[[0, 0, 0, 0]], twist=1)
    >>> design.shape
    (9, 4)
    >>> design[:2]
    array([[ 1.,  2.,  3.,  4.],
           [-2.,  1.,  4., -3.]])
    """
    rows = integer_rows(sequences, "sequences")
    if len(rows) % 4 or not len(rows):
        raise ConstructionError(f"An array takes four sequences; {len(rows)} were given.")
    q = rows.shape[1]
    orders = _group_orders(group, q)
    require_buildable(len(rows) * q, 4 * q)
    if twist is not None:
        rows = np.vstack([rows, -rows[:, _twist_images(twist, q)]])
    arrays = [block_array(GOETHALS_SEIDEL, four, orders) for four in rows.reshape(-1, 4, q)]
    return over_cores(arrays, 4, core, alternating_core)


def kharaghani(
    sequences: ArrayLike,
    core: ArrayLike | None = None,
    *,
    alternating_core: ArrayLike | None = None,
) -> Floats:
    """Build an OLH(n, 8q) from eight cyclic sequences of length q in the array of Kharaghani.

    This is `goethals_seidel` with eight blocks and one more condition: the pairs (A, B), (C, D),
    (E, F) and (G, H) must be amicable, which means AB' = BA'. A pair is amicable when one
    sequence is a multiple of the other, or when in both x[g] + x[q - 1 - g] is constant.

    Parameters
    ----------
    sequences : array_like, shape (8, q)
        Integers: the centred levels for odd n, and twice them for even n.
    core, alternating_core : array_like with 8 columns, optional
        Further runs, as in `goethals_seidel`.

    Returns
    -------
    ndarray, shape (n, 8q)
        The design, in centred levels.

    Raises
    ------
    ConstructionError
        If the result is not an orthogonal Latin hypercube.

    References
    ----------
    Kharaghani, H. (2000). Arrays for orthogonal designs. Journal of Combinatorial Designs.

    Examples
    --------
    With q = 1 the array holds one of each pair of opposite levels, so its negative is a core.

    >>> from olhdb.constructions.sequence_arrays import KHARAGHANI, block_array
    >>> sequences = np.arange(1, 16, 2).reshape(8, 1)
    >>> kharaghani(sequences, core=-block_array(KHARAGHANI, sequences, [1])).shape
    (16, 8)
    """
    rows = integer_rows(sequences, "sequences")
    if len(rows) != 8:
        raise ConstructionError(f"The array takes eight sequences; {len(rows)} were given.")
    array = block_array(KHARAGHANI, rows, _group_orders(None, rows.shape[1]))
    return over_cores([array], 8, core, alternating_core)


def goethals_seidel_from_recipe(parameters: Mapping[str, Any]) -> Floats:
    """Call `goethals_seidel` with the parameters of a stored recipe."""
    optional = ("core", "group", "twist", "alternating_core")
    return goethals_seidel(
        parameters["sequences"], **{key: parameters.get(key) for key in optional}
    )


def kharaghani_from_recipe(parameters: Mapping[str, Any]) -> Floats:
    """Call `kharaghani` with the parameters of a stored recipe."""
    optional = ("core", "alternating_core")
    return kharaghani(parameters["sequences"], **{key: parameters.get(key) for key in optional})


def block_array(pattern: str, sequences: Integers, group: Sequence[int]) -> Integers:
    """The block matrix that a pattern spells, a line a block row.

    The letter A stands for the matrix A[g, h] = a[h - g] of the first sequence, B for that of the
    second, and so on. A dash negates it, a prime transposes it, and R then reverses its columns.
    """
    difference = group_differences(group)

    def block(word: str) -> Integers:
        matrix = sequences[ord(word.lstrip("-")[0]) - ord("A")][difference]
        matrix = matrix.T if "'" in word else matrix
        matrix = matrix[:, difference[:, 0]] if word.endswith("R") else matrix
        return -matrix if word.startswith("-") else matrix

    return np.block([[block(word) for word in row.split()] for row in pattern.strip().splitlines()])


def group_differences(orders: Sequence[int]) -> NDArray[np.intp]:
    """The table of h - g at [g, h], in the group Z_a x Z_b x ... of these orders.

    Elements are numbered with the last factor varying fastest. The first column is negation.
    """
    coordinates = np.indices(tuple(orders)).reshape(len(orders), -1)
    differences = coordinates[:, None, :] - coordinates[:, :, None]
    return np.ravel_multi_index(tuple(differences), tuple(orders), mode="wrap")


def over_cores(
    arrays: list[Integers], blocks: int, core: ArrayLike | None, alternating_core: ArrayLike | None
) -> Floats:
    """Stack the arrays on their cores, confirm the result, and return it in centred levels."""
    q = len(arrays[0]) // blocks
    plain = np.repeat(integer_rows(core, "core", blocks), q, axis=1)
    signs = (-1) ** np.arange(q)
    alternating = np.kron(integer_rows(alternating_core, "alternating_core", blocks), signs)
    design = np.vstack([*arrays, plain, alternating])
    n = len(design)
    centred = design / (2 - n % 2)
    require(
        is_centred_latin(centred),
        f"The sequences and the core do not give every column each of the {n} levels once.",
    )
    require(
        has_orthogonal_columns(design),
        "The columns are not orthogonal: the sequences' autocorrelations must add up to minus "
        "the core's at every shift but 0, and the core's columns must be orthogonal.",
    )
    return centred


def integer_rows(values: ArrayLike | None, name: str, columns: int | None = None) -> Integers:
    """The values as a matrix of integers; nothing at all is a matrix with no rows."""
    matrix = as_floats(
        [] if values is None else values, f"{name} must be rows of integers, all of one length"
    )
    if matrix.size == 0 and columns is not None:
        matrix = matrix.reshape(0, columns)
    if matrix.ndim != 2 or not np.all((abs(matrix) < 2**31) & (matrix == np.rint(matrix))):
        raise ConstructionError(
            f"{name} must be rows of integers. For an even number of runs, double the levels."
        )
    if columns is not None and matrix.shape[1] != columns:
        raise ConstructionError(f"{name} needs {columns} columns, not {matrix.shape[1]}.")
    return matrix.astype(np.int64)


def _group_orders(group: Sequence[int] | None, q: int) -> tuple[int, ...]:
    """The orders of the factors of the group that indexes sequences of q entries."""
    require(
        1 <= q <= LONGEST_SEQUENCE, f"A sequence needs 1 to {LONGEST_SEQUENCE} entries, not {q}."
    )
    if group is None:
        return (q,)
    factors = as_list(group, f"group must list the orders of its factors, such as [{q}].")
    orders = tuple(whole(order, "each order in group") for order in factors)
    require(
        orders and prod(orders) == q,
        f"Sequences of {q} entries need a group of order {q}, not {orders}.",
    )
    return tuple(order for order in orders if order > 1) or (1,)


def _twist_images(twist: int | Sequence[int], q: int) -> Integers:
    """The image of each element of the group under a twist."""
    if isinstance(twist, int | np.integer):
        twist = [g * int(twist) % q for g in range(q)]
    message = f"The twist must permute the {q} elements of the group"
    images = as_floats(twist, message)
    require(
        images.shape == (q,) and (np.sort(images) == np.arange(q)).all(),
        f"{message}: give a multiplier with no factor in common with {q}, or list their images.",
    )
    return images.astype(np.int64)
