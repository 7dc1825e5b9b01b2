"""Well-spread Latin hypercubes of any size, made on request in NumPy alone.

A design's id names the version of the generator, and must give the same numbers on every machine
and in every later release. So every decision here is made in integers, and nothing that decides
comes from outside this package. A change that alters any design needs a new version, with the old
code kept for the old ids; tests/generation pins their hashes.

docs/on-request.md describes the methods. `scope` says which one serves a size, and `procedures`
puts each together from the other modules.
"""

from collections.abc import Callable

from olhdb.errors import ConstructionError
from olhdb.generation.scope import TIME_LIMIT_SECONDS, method_of, most_factors
from olhdb.levels import Levels, from_doubled, has_orthogonal_columns, is_latin

__all__ = ["SOURCES", "TIME_LIMIT_SECONDS", "VERSION", "generate", "method_of", "most_factors"]

VERSION = 1

_OLHDB = "The olhdb developers. olhdb: a precomputed database of orthogonal Latin hypercubes."
SOURCES = {
    "decorrelation": f"{_OLHDB} Descent on the centred discrepancy, then decorrelation by ranks.",
    "near_fold_over": (
        f"{_OLHDB} Descent on the centred discrepancy of a fold-over, which is then loosened to "
        "cancel its correlations."
    ),
    "array_stack": (
        f"{_OLHDB} A stack of the arrays of Goethals, J.-M. and Seidel, J. J. (1970). A skew "
        "Hadamard matrix of order 36. Journal of the Australian Mathematical Society 11, 343-344. "
        "doi:10.1017/S144678870000673X."
    ),
}


def generate(
    n: int,
    m: int,
    *,
    orthogonal: bool,
    version: int = VERSION,
    progress: Callable[[float], None] | None = None,
) -> Levels:
    """Make a well-spread Latin hypercube. The same arguments always give the same design.

    Parameters
    ----------
    n, m : int
        The runs and the columns; m is at most `most_factors(n, orthogonal=orthogonal)`.
    orthogonal : bool
        Whether the columns must be exactly orthogonal. Otherwise their correlations are of the
        order of n^-1.5.
    version : int
        The version of the generator, as a design's id names it.
    progress : callable, optional
        Called often with the fraction of the work that is done, which never falls.

    Returns
    -------
    ndarray, shape (n, m)
        The levels 1..n, checked to be Latin, and in exact arithmetic to be orthogonal if asked.

    Raises
    ------
    ConstructionError
        If the version is unknown, or the size is beyond it.

    Examples
    --------
    >>> from olhdb import metrics
    >>> metrics.is_orthogonal(generate(300, 4, orthogonal=True))
    True
    """
    if version != VERSION:
        raise ConstructionError(
            f"This olhdb has no version {version} of the generator, only version {VERSION}. "
            "A newer olhdb may have it."
        )
    size = f"{'' if orthogonal else 'nearly '}orthogonal design of {n:,} x {m:,}"
    most = most_factors(n, orthogonal=orthogonal)
    if not 1 <= m <= most:
        raise ConstructionError(
            f"The generator makes no {size}: with that many runs, its most columns are {most:,}."
        )
    from olhdb.generation import procedures  # here: most lookups only ask what could be made

    doubled = procedures.run(method_of(n, m, orthogonal=orthogonal), n, m, progress)
    if doubled is not None:
        levels = from_doubled(doubled)
        if is_latin(levels) and (not orthogonal or has_orthogonal_columns(doubled)):
            return levels
    raise ConstructionError(f"The generator found no {size}.")
