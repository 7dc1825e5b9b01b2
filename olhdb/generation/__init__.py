"""Well-spread Latin hypercubes of any size, made on request in NumPy alone.

A design's id names the version of the generator, and must give the same numbers on every machine
and in every later release. So every decision here is made in integers, and nothing that decides
comes from outside this package. Any change that alters a design needs a new version, with the old
code kept for the old ids; tests/generation pins their hashes.
"""

from collections.abc import Callable

from olhdb.errors import ConstructionError
from olhdb.generation.scope import TIME_LIMIT_SECONDS, most_factors
from olhdb.levels import Levels, from_doubled, has_orthogonal_columns, is_latin

__all__ = ["SOURCES", "TIME_LIMIT_SECONDS", "VERSION", "generate", "method_of", "most_factors"]

VERSION = 1

_OLHDB = "The olhdb developers. olhdb: a precomputed database of orthogonal Latin hypercubes."
SOURCES = {
    "decorrelation": f"{_OLHDB} Descent on the centred discrepancy, then decorrelation by ranks.",
    "array_stack": (
        f"{_OLHDB} A stack of the arrays of Goethals, J.-M. and Seidel, J. J. (1970). A skew "
        "Hadamard matrix of order 36. Journal of the Australian Mathematical Society 11, 343-344."
    ),
}


def method_of(n: int, m: int, *, orthogonal: bool) -> str:
    """The name, in `SOURCES`, of the method that makes this design."""
    return "array_stack" if orthogonal and m > 1 else "decorrelation"


def generate(
    n: int,
    m: int,
    *,
    orthogonal: bool,
    version: int = VERSION,
    progress: Callable[[float], None] | None = None,
) -> Levels:
    """A well-spread Latin hypercube of n runs and m columns, on the levels 1..n."""
    if version != VERSION:
        raise ConstructionError(
            f"This olhdb has no version {version} of the generator, only version {VERSION}. "
            "A newer olhdb may have it."
        )
    most = most_factors(n, orthogonal=orthogonal)
    kind = "orthogonal" if orthogonal else "nearly orthogonal"
    if not 1 <= m <= most:
        raise ConstructionError(
            f"The generator makes no {kind} design of {n:,} x {m:,}: with that many runs, it makes "
            f"at most {most:,} columns."
        )
    from olhdb.generation import methods

    report = progress or (lambda done: None)
    if method_of(n, m, orthogonal=orthogonal) == "array_stack":
        doubled = methods.array_stack(n, m, report)
    else:
        doubled = methods.nearly_orthogonal(n, m, report)
    if doubled is None or (orthogonal and not has_orthogonal_columns(doubled)):
        raise ConstructionError(f"The generator found no {kind} design of {n:,} x {m:,}.")
    levels = from_doubled(doubled)
    if not is_latin(levels):
        raise ConstructionError(f"The generated design of {n:,} x {m:,} is not a Latin hypercube.")
    return levels
