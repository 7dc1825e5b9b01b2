"""The generalised Kronecker product, with its own B and D in each block column.

This is the form that the catalog uses: shuffling the rows of B and D from one block column to the
next takes the projections off the diagonals.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions import kronecker_conditions as conditions
from olhdb.constructions.fold_over import shell_pair
from olhdb.constructions.kronecker_products import kronecker
from olhdb.constructions.matrices import Signs, as_list, as_matrix, require, upper_half
from olhdb.constructions.shuffle import shuffled
from olhdb.constructions.sign_matrices import scattered_signs
from olhdb.levels import Floats

Pair = tuple[Floats, Floats | Signs]


def generalised_kronecker(
    A: ArrayLike, Bs: Sequence[ArrayLike], C: ArrayLike, Ds: Sequence[ArrayLike]
) -> Floats:
    """Build the OLH(n1 n2, m1 m2) whose block (i, j) is A[i, j] B_j + n2 C[i, j] D_j.

    Each (A, B_j, C, D_j) must meet the conditions of `orthogonal_kronecker`, and it is A and C that
    must meet those on A'C and on the signs.

    Parameters
    ----------
    A, C : array_like, shape (n1, m1)
    Bs, Ds : sequence of m1 array_like, each of shape (n2, m2)
        One B and one D for each column of C. Row permutations of one B and one D will do, and take
        the projections off the diagonals.

    Returns
    -------
    ndarray, shape (n1 n2, m1 m2)
        The design, in centred levels.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: section 5.

    Examples
    --------
    >>> from olhdb.constructions import fold_over_matrix, hadamard
    >>> B = C = fold_over_matrix([0.5, 1.5])
    >>> A, D = np.vstack([hadamard(2)] * 2), hadamard(4, 2)
    >>> generalised_kronecker(A, [B, B[::-1]], C, [D, D]).shape
    (16, 4)
    """
    A, C = as_matrix(A, "A"), as_matrix(C, "C")
    m1 = C.shape[1]
    Bs, Ds = (
        as_list(Bs, "Bs must be a list of matrices"),
        as_list(Ds, "Ds must be a list of matrices"),
    )
    require(len(Bs) == len(Ds) == m1, f"give one B and one D for each of C's {m1} columns")
    pairs = [conditions.operands(A, B, C, D)[1::2] for B, D in zip(Bs, Ds, strict=True)]
    require(len({B.shape for B, _ in pairs}) == 1, "every B must have the same shape")
    signs = {"A": A} | {f"Ds[{j}]": D for j, (_, D) in enumerate(pairs)}
    designs = {"C": C} | {f"Bs[{j}]": B for j, (B, _) in enumerate(pairs)}
    conditions.require_signs("Theorem 1 (i)", **signs)
    conditions.require_orthogonal_columns("Theorem 1 (i)", **signs)
    conditions.require_latin_hypercubes("Theorem 1 (ii)", **designs)
    conditions.require_orthogonal_columns("Theorem 1 (ii)", **designs)
    require(not (A.T @ C).any(), "Theorem 1 (iii) fails: A'C is not zero")
    require(
        conditions.same_sign_at_opposite_levels(A, C),
        "Theorem 1 (iv) fails: in each column, A must have equal signs where C has opposite levels",
    )
    n2 = len(pairs[0][0])
    return _block_columns(A, n2 * C, pairs)


def shuffled_shell(B: Floats, m1: int, core_runs: int, *, fold_over: bool) -> Floats:
    """`kronecker_shell` in the generalised form, with n1 = 2 m1 for any power of two m1.

    A, C and D are chosen here, so their conditions need no check. With no core the result is a
    whole design, as in Theorem 1. With `fold_over`, a fold-over B gives a fold-over shell.
    """
    n2 = len(B)
    S, T = shell_pair(m1)
    X = n2 * T + (core_runs - n2) / 2 * S
    pairs = _mirrored_shuffles(B, m1) if fold_over else _shuffles(B, m1)
    return _block_columns(np.vstack([S, S]), np.vstack([X, -X]), pairs)


def shuffled_pair(B: Floats, C: Floats) -> Floats:
    """`kronecker_pair` in the generalised form, for a fold-over C with as many runs as B."""
    n0, m1 = C.shape
    A0, C0 = scattered_signs(n0 // 2, m1).astype(np.float64), upper_half(C, "C")
    A, C = np.vstack([A0, A0]), np.vstack([C0, -C0])
    pairs = list(_shuffles(B, m1))
    # L and U side by side are one block matrix, in which every pair serves twice.
    return _block_columns(np.hstack([A, -n0 * A]), np.hstack([n0 * C, C]), pairs + pairs)


def _block_columns(A: Floats, C: Floats, pairs: Iterable[Pair]) -> Floats:
    """Put side by side the Kronecker products of column j of A and C with pair j of B and D."""
    blocks = (kronecker(A[:, j], B, C[:, j], D, 1) for j, (B, D) in enumerate(pairs))
    first, m1 = next(blocks), A.shape[1]
    if m1 == 1:
        return first
    L = np.empty((len(first), m1, first.shape[1]))
    L[:, 0] = first
    del first  # it can be half as large as L
    for j in range(1, m1):
        L[:, j] = next(blocks)
    return L.reshape(len(L), -1)


def _shuffles(B: Floats, count: int) -> Iterator[Pair]:
    """B and a matching D, with their rows shuffled in `count` fixed ways."""
    n2, m2 = B.shape
    D = scattered_signs(n2, m2)
    for j in range(count):
        yield B[shuffled(n2, 2 * j + 1)], D[shuffled(n2, 2 * j + 2)]


def _mirrored_shuffles(B: Floats, count: int) -> Iterator[Pair]:
    """As `_shuffles`, but as (B0; -B0) and (D0; D0), so that all block columns fold alike."""
    for B0, D0 in _shuffles(upper_half(B, "B"), count):
        yield np.vstack([B0, -B0]), np.tile(D0, (2, 1)).astype(np.int8)
