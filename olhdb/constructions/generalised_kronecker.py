"""Equation (2.1) with its own B and D in each block column (the paper's section 5)."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions import kronecker_conditions as conditions
from olhdb.constructions.fold_over import shell_pair
from olhdb.constructions.hadamard import scattered_signs
from olhdb.constructions.matrices import Matrix, Signs, as_matrix, require, upper_half
from olhdb.constructions.shuffle import shuffled

Pair = tuple[Matrix, Matrix | Signs]


def generalised_kronecker(
    A: ArrayLike, Bs: Sequence[ArrayLike], C: ArrayLike, Ds: Sequence[ArrayLike]
) -> Matrix:
    """The OLH(n1 n2, m1 m2) whose block (i, j) is A[i, j] B_j + n2 C[i, j] D_j.

    Each (A, B_j, C, D_j) must meet Theorem 1, with (iii) and (iv) met by A and C. Row
    permutations of one B and one D will do: they take the projections off the diagonals.
    """
    A, C = as_matrix(A, "A"), as_matrix(C, "C")
    m1 = C.shape[1]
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
    n2, m2 = pairs[0][0].shape
    return _blocks(A, n2 * C, pairs, n2, m2)


def scattered_shell(B: Matrix, m1: int, core_runs: int, *, fold_over: bool) -> Matrix:
    """Proposition 2 in the generalised form, for n1 = 2 m1 and any power of two m1.

    With no core it is Theorem 1. `fold_over` takes a fold-over B to a fold-over shell.
    """
    n2, m2 = B.shape
    S, T = shell_pair(m1)
    X = n2 * T + (core_runs - n2) / 2 * S
    pairs = _mirrored_pairs(B, m1) if fold_over else _shuffled_pairs(B, m1)
    return _blocks(np.vstack([S, S]), np.vstack([X, -X]), pairs, n2, m2)


def scattered_pair(B: Matrix, C: Matrix) -> Matrix:
    """Proposition 1 in the generalised form, for a fold-over C with as many runs as B."""
    (n0, m2), m1 = B.shape, C.shape[1]
    A0, C0 = scattered_signs(n0 // 2, m1).astype(np.float64), upper_half(C, "C")
    A, C = np.vstack([A0, A0]), np.vstack([C0, -C0])
    pairs = list(_shuffled_pairs(B, m1))
    # L and U side by side are one block matrix, in which every pair serves twice.
    return _blocks(np.hstack([A, -n0 * A]), np.hstack([n0 * C, C]), pairs + pairs, n0, m2)


def _blocks(A: Matrix, C: Matrix, pairs: Iterable[Pair], n2: int, m2: int) -> Matrix:
    """Block (i, j) is A[i, j] B_j + C[i, j] D_j."""
    n1, m1 = A.shape
    B, D = np.empty((n2, m1, m2)), np.empty((n2, m1, m2), dtype=np.int8)
    for j, pair in enumerate(pairs):
        B[:, j], D[:, j] = pair
    L = np.empty((n1, n2, m1, m2))
    for i in range(n1):
        np.multiply(A[i, :, None], B, out=L[i])
        L[i] += C[i, :, None] * D
    return L.reshape(n1 * n2, m1 * m2)


def _shuffled_pairs(B: Matrix, count: int) -> Iterator[Pair]:
    n2, m2 = B.shape
    D = scattered_signs(n2, m2)
    for j in range(count):
        yield B[shuffled(n2, 2 * j + 1)], D[shuffled(n2, 2 * j + 2)]


def _mirrored_pairs(B: Matrix, count: int) -> Iterator[Pair]:
    """(B0; -B0) and (D0; D0), so that every block column pairs the same runs."""
    for B0, D0 in _shuffled_pairs(upper_half(B, "B"), count):
        yield np.vstack([B0, -B0]), np.tile(D0, (2, 1)).astype(np.int8)
