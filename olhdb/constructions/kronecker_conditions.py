"""The conditions on A, B, C and D of equation (2.1). A failed one raises and is named."""

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.matrices import (
    as_matrix,
    inner_products,
    is_centred_latin,
    is_orthogonal,
    is_signs,
    require,
    require_buildable,
)
from olhdb.levels import Floats


def operands(
    A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike
) -> tuple[Floats, Floats, Floats, Floats]:
    """The four arguments as matrices of matching shapes."""
    a, b, c, d = as_matrix(A, "A"), as_matrix(B, "B"), as_matrix(C, "C"), as_matrix(D, "D")
    require(a.shape == c.shape, f"A and C must have one shape, not {a.shape} and {c.shape}")
    require(b.shape == d.shape, f"B and D must have one shape, not {b.shape} and {d.shape}")
    require_buildable(len(a) * len(b), a.shape[1] * b.shape[1])
    return a, b, c, d


def require_latin(A: Floats, B: Floats, C: Floats, D: Floats, gamma: float) -> None:
    """Demand the conditions of Lemma 1, which make the product a Latin hypercube."""
    require(gamma == len(B), f"Lemma 1 fails: gamma must be n2 = {len(B)}, not {gamma}")
    require_signs("Lemma 1", A=A, D=D)
    require_latin_hypercubes("Lemma 1 (i)", B=B, C=C)
    require_mirrored("Lemma 1 (ii)", A, B, C, D)


def require_orthogonal(A: Floats, B: Floats, C: Floats, D: Floats) -> None:
    """Demand the conditions of Lemma 2, which make the product's columns orthogonal."""
    require_orthogonal_columns("Lemma 2 (i)", A=A, B=B, C=C, D=D)
    require_no_cross_term("Lemma 2 (ii)", A, B, C, D)


def require_signs(condition: str, **matrices: Floats) -> None:
    for name, X in matrices.items():
        require(is_signs(X), f"{condition} fails: every entry of {name} must be +1 or -1")


def require_latin_hypercubes(condition: str, **matrices: Floats) -> None:
    for name, X in matrices.items():
        require(is_centred_latin(X), f"{condition} fails: {name} is not a centred Latin hypercube")


def require_orthogonal_columns(condition: str, **matrices: Floats) -> None:
    for name, X in matrices.items():
        require(is_orthogonal(X), f"{condition} fails: the columns of {name} are not orthogonal")


def require_no_cross_term(condition: str, A: Floats, B: Floats, C: Floats, D: Floats) -> None:
    require(
        not inner_products(A, C).any() or not inner_products(B, D).any(),
        f"{condition} fails: neither A'C nor B'D is zero",
    )


def require_mirrored(condition: str, A: Floats, B: Floats, C: Floats, D: Floats) -> None:
    require(
        same_sign_at_opposite_levels(A, C) or same_sign_at_opposite_levels(D, B),
        f"{condition} fails: in each column, A must have equal signs where C has opposite "
        "levels, or else D where B has",
    )


def same_sign_at_opposite_levels(signs: Floats, design: Floats) -> bool:
    """Whether, in each column, the runs at the design's levels x and -x have the same sign."""
    by_level = np.take_along_axis(signs, np.argsort(design, axis=0), axis=0)
    return np.array_equal(by_level, by_level[::-1])
