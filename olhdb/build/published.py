"""The most orthogonal columns that we could find in the literature, for n <= 256."""

from olhdb.constructions.existence import paper_bound

LAST_RUN_SIZE = 256

# Lin, Bingham, Sitter and Tang (2010): where Table 4 passes Proposition 3.
KRONECKER = {64: 32, 144: 24, 256: 192}
# Steinberg and Lin (2006), as quoted in that table.
ROTATION = {256: 248}
# Sun, Liu and Lin (2009): 2^k columns in 2^(k+1) runs, or one more.
FOLD_OVER = {2 * m + extra: m for m in (2, 4, 8, 16, 32, 64) for extra in (0, 1)}
# Lin, Mukerjee and Tang (2009).
COUPLING = {25: 12, 49: 24, 81: 50, 121: 84, 169: 84}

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
    """The published width, or None for a run size that the survey does not cover."""
    if not 2 <= n <= LAST_RUN_SIZE:
        return None
    tables = (KRONECKER, ROTATION, FOLD_OVER, COUPLING)
    return max(paper_bound(n), *(table.get(n, 0) for table in tables))


def published_m_unconfirmed(n: int) -> int | None:
    """A figure above `published_m` that we could not confirm at its source, if there is one."""
    return UNCONFIRMED.get(n)
