"""Products that multiply the runs and add no columns: cascades and interleaved copies."""

import math

import numpy as np
from numpy.typing import ArrayLike

from olhdb.constructions.matrices import (
    as_latin,
    as_matrix,
    is_centred_latin,
    require,
    require_buildable,
    whole,
)
from olhdb.constructions.shuffle import shuffled
from olhdb.levels import Floats


def cascading(*stages: ArrayLike) -> Floats:
    """Build a cascading Latin hypercube, whose runs form clusters at several scales.

    Each run of the first stage is replaced by a copy of the second inside its cell, and so on.
    Column j is `kronecker` on column j of each stage, with A and D all ones. The result is
    orthogonal if the stages are.

    Parameters
    ----------
    *stages : array_like
        Two or more centred Latin hypercubes with the same number of columns, the coarsest first.

    Returns
    -------
    ndarray
        The design, in centred levels. Its run size is the product of those of the stages.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: section 2.1.
    They credit the idea to Handcock (1991).

    Examples
    --------
    >>> cascading([1, -1, 0], [-0.5, 0.5]).ravel()
    array([ 1.5,  2.5, -2.5, -1.5, -0.5,  0.5])
    """
    designs = [as_latin(stage, f"stage {i}") for i, stage in enumerate(stages, start=1)]
    require(len(designs) >= 2, "a cascade needs at least two stages")
    L, m = designs[0], designs[0].shape[1]
    require(all(B.shape[1] == m for B in designs), "every stage must have as many columns")
    require_buildable(math.prod(map(len, designs)), m)
    for B in designs[1:]:
        L = (len(B) * L[:, None, :] + B).reshape(-1, m)
    return L


def is_cascading(design: ArrayLike, *stage_runs: int) -> bool:
    """Tell whether a design is a cascading Latin hypercube with stages of the given run sizes.

    Parameters
    ----------
    design : array_like
        A matrix in centred levels.
    *stage_runs : int
        The run sizes of two or more stages, the coarsest first.

    Returns
    -------
    bool
        Whether it is a Latin hypercube whose runs fill whole cells at every stage.

    Examples
    --------
    >>> from olhdb.constructions import fold_over_shells
    >>> L = cascading(fold_over_shells(5, 2), fold_over_shells(4, 2))
    >>> is_cascading(L, 5, 4), is_cascading(L, 4, 5)
    (True, False)
    """
    L = as_matrix(design, "design")
    sizes = [whole(runs, "a stage's run size") for runs in stage_runs]
    require(len(sizes) >= 2, "give the run sizes of at least two stages")
    n = len(L)
    if math.prod(sizes) != n or not is_centred_latin(L):
        return False
    from_zero = L + (n - 1) / 2
    # In a Latin hypercube no cell can hold more than its share, so counting cells is enough.
    return all(
        len(np.unique(from_zero // (n // cells), axis=0)) == cells for cells in np.cumprod(sizes)
    )


def interleaving(B: ArrayLike, C: ArrayLike) -> Floats:
    """Build an OLH(n1 n2, m) from n1 copies of an OLH(n2, m), each turned another way.

    Copy t is n1 B_t + C[t], where B_t is B with its columns permuted and some of them negated.
    Each copy fills the whole cube as B does, so a well-spread B gives a well-spread result.

    Parameters
    ----------
    B : array_like, shape (n2, m)
        The centred Latin hypercube to copy.
    C : array_like, shape (n1, m)
        A centred Latin hypercube, whose run t shifts copy t.

    Returns
    -------
    ndarray, shape (n1 n2, m)
        The design, in centred levels. It is orthogonal if B and C are.

    Examples
    --------
    >>> from olhdb.constructions import fold_over_shells
    >>> L = interleaving(fold_over_shells(5, 2), fold_over_shells(4, 2))
    >>> L.T @ L
    array([[665.,   0.],
           [  0., 665.]])
    """
    B, C = as_latin(B, "B"), as_latin(C, "C")
    (n1, m), n2 = C.shape, len(B)
    require(B.shape[1] == m, f"B and C must have as many columns, not {B.shape[1]} and {m}")
    require_buildable(n1 * n2, m)
    L = np.empty((n1, n2, m))
    for t in range(n1):
        signs = (-1) ** shuffled(2 * m, 2 * t + 1)[:m]
        L[t] = n1 * signs * B[:, shuffled(m, 2 * t + 2)] + C[t]
    return L.reshape(n1 * n2, m)
