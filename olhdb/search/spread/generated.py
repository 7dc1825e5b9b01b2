"""The generator of designs on request, as one more search for a campaign to try.

With several hundred runs and few columns, it often spreads the points better than annealing does
at the usual effort.
"""

from olhdb.generation import generate, most_factors
from olhdb.search.find import Find


def generator_search(
    n: int, m: int, *, seed: int, effort: int, orthogonal: bool, version: int
) -> Find | None:
    """The generator's n x m design, or None if the size is beyond it.

    The generator has no seed or effort to vary. They are only recorded, as every search's are.
    """
    if m > most_factors(n, orthogonal=orthogonal):
        return None
    levels = generate(n, m, orthogonal=orthogonal, version=version)
    parameters = {"seed": seed, "effort": effort, "orthogonal": orthogonal, "version": version}
    family = "orthogonal_spread" if orthogonal else "spread"
    return Find(levels, family, "generator_search", parameters)
