"""The most orthogonal columns that the literature gives, as far as we could find, for n <= 256.

A figure counts if a paper states it, or if it follows in one step from a paper's theorem and a
design that a paper states.
"""

from olhdb.constructions.bounds import paper_bound

LAST_RUN_SIZE = 256

# Lin, Bingham, Sitter and Tang (2010): where Table 4 passes Proposition 3.
KRONECKER = {64: 32, 144: 24, 256: 192}
# Steinberg and Lin (2006), as quoted in that table.
ROTATION = {256: 248}
# Sun, Liu and Lin (2009): 2^k columns in 2^(k+1) runs, or one more.
FOLD_OVER = {2 * m + extra: m for m in (2, 4, 8, 16, 32, 64) for extra in (0, 1)}
# Lin, Mukerjee and Tang (2009).
COUPLING = {25: 12, 49: 24, 81: 50, 121: 84, 169: 84}
# The columns of known orthogonal arrays of s^2 runs, for an s that is no prime power. They are
# the five mutually orthogonal Latin squares of order 12 and the four of order 15, plus two.
ORTHOGONAL_ARRAY_COLUMNS = {12: 7, 15: 6}

# Higher figures that are attributed to papers which we could not open.
UNCONFIRMED = {
    **dict.fromkeys((24, 27, 72, 73, 168, 216, 217), 12),
    **dict.fromkeys((40, 41, 80, 120, 200, 201), 20),
    **dict.fromkeys((32, 48, 145, 240, 241), 24),
    **dict.fromkeys((160, 161), 40),
    64: 48,
    125: 58,
    128: 96,
}


def published_m(n: int) -> int | None:
    """The published width, or None for a run size that the survey does not cover.

    It is the width that a paper states, unless combining their theorems gives more than any
    figure that is stated or attributed to one.
    """
    if not 2 <= n <= LAST_RUN_SIZE:
        return None
    stated, combined = _stated(n), max(_stacked(n), _coupled(n))
    return combined if combined > max(stated, UNCONFIRMED.get(n, 0)) else stated


def published_m_unconfirmed(n: int) -> int | None:
    """A figure above `published_m` that we could not confirm at its source, if there is one."""
    figure = UNCONFIRMED.get(n, 0)
    return figure if figure > (published_m(n) or 0) else None


def _stated(n: int) -> int:
    """The most columns that one of the papers states for n runs."""
    tables = (KRONECKER, ROTATION, FOLD_OVER, COUPLING)
    return max(paper_bound(n), *(table.get(n, 0) for table in tables))


def _stacked(n: int) -> int:
    """The most columns of a stated design inside fold-over shells, by the second stacking.

    Sun, Liu and Lin's shells have k columns, for a power of two k, if 2k divides their runs. So
    57 runs are the 25 x 12 design in a shell of 32 x 16, which gives 12 columns.
    """
    return max(
        (
            min(k, _stated(core_runs))
            for k in FOLD_OVER.values()
            for core_runs in range(n - 2 * k, 1, -2 * k)
        ),
        default=0,
    )


def _coupled(n: int) -> int:
    """The columns from coupling a stated design of s runs with an array, if n = s^2.

    By Lin, Mukerjee and Tang's theorem, each pair of the array's columns doubles the design's.
    """
    for s, columns in ORTHOGONAL_ARRAY_COLUMNS.items():
        if n == s * s:
            return columns // 2 * 2 * _stated(s)
    return 0
