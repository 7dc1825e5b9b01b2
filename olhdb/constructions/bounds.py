"""Does an orthogonal Latin hypercube of n runs and m columns exist?"""

from typing import Literal, NamedTuple

from olhdb import known_widths
from olhdb.constructions.matrices import whole
from olhdb.levels import admits_orthogonal

PROVEN_MAXIMA = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 8}
TABLE_3 = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 7, 12: 6, 13: 6, 15: 6, 16: 12}


class Existence(NamedTuple):
    """What `existence` returns: an answer, and the theorem or bound that it rests on.

    Attributes
    ----------
    status : {"available", "impossible", "unknown"}
        Whether such a design is known to exist, is proven not to, or neither.
    reason : str
        Why, in words.

    Examples
    --------
    >>> existence(9, 6).reason
    'exhaustive search shows that 9 runs allow 5 orthogonal columns'
    """

    status: Literal["available", "impossible", "unknown"]
    reason: str


def existence(n: int, m: int = 2, *, known_width: int = 0) -> Existence:
    """Tell whether an orthogonal Latin hypercube of n runs and m columns exists.

    Where the paper's theorems do not settle it, this asks the catalog that `olhdb.get` uses.

    Parameters
    ----------
    n, m : int
        The numbers of runs and columns.
    known_width : int, optional
        The width of an orthogonal design of n runs that you have at hand.

    Returns
    -------
    Existence
        The status and its reason.

    References
    ----------
    Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477: Theorem 2,
    Table 3 and Proposition 3.

    Examples
    --------
    >>> existence(50).status, existence(11, 8).status, existence(100, 99).status
    ('impossible', 'available', 'unknown')
    """
    n, m, known_width = whole(n, "n"), whole(m, "m"), whole(known_width, "known_width", 0)
    most, obstacle = _upper_bound(n)
    if m > most:
        return Existence("impossible", obstacle)
    least, source = _lower_bound(n)
    if m == 1:
        return Existence("available", "a single column is orthogonal")
    if m == 2:
        return Existence("available", f"by Theorem 2, since {n} is at least 4 and not 2 mod 4")
    if m <= least:
        return Existence("available", f"{source} gives {least} orthogonal columns in {n} runs")
    catalog = known_widths.ask_catalog(n)
    most = min(most, catalog.upper_bound)
    if m > most:
        return Existence("impossible", _by_exhaustive_search(n, most))
    least = max(least, known_width, catalog.reached, _fold_over_width(n))
    if m <= least:
        return Existence("available", f"an OLH({n}, {least}) is known")
    return Existence(
        "unknown",
        f"{n} runs allow at least {least} orthogonal columns and at most {most}",
    )


def paper_bound(n: int) -> int:
    """The orthogonal columns that Table 3 and Proposition 3 guarantee."""
    return _lower_bound(n)[0]


def _upper_bound(n: int) -> tuple[int, str]:
    """The most orthogonal columns that n runs could have, and why."""
    if not admits_orthogonal(n):
        if n < 4:
            return 1, "two orthogonal columns need at least 4 runs (Theorem 2)"
        return 1, f"no two columns are orthogonal in {n} runs, which is 2 mod 4 (Theorem 2)"
    if n in PROVEN_MAXIMA:
        return PROVEN_MAXIMA[n], _by_exhaustive_search(n, PROVEN_MAXIMA[n])
    return n - 1, f"centred columns of {n} runs span only {n - 1} dimensions"


def _by_exhaustive_search(n: int, most: int) -> str:
    return f"exhaustive search shows that {n} runs allow {most} orthogonal columns"


def _fold_over_width(n: int) -> int:
    """The width of `fold_over_shells`, which serves run sizes beyond the catalog's limit too."""
    even = n - n % 2
    return (even & -even) // 2


def _lower_bound(n: int) -> tuple[int, str]:
    """The orthogonal columns that the paper guarantees for n runs, and where it says so."""
    if not admits_orthogonal(n):
        return 1, "Theorem 2"
    if n in TABLE_3:
        return TABLE_3[n], "Table 3"
    for step, m, part in ((64, 48, "v"), (32, 24, "iv"), (16, 12, "iii")):
        if n >= 2 * step and n % step <= 1:
            return m, f"Proposition 3 ({part})"
    return (7, "Proposition 3 (ii)") if n % 16 == 11 else (6, "Proposition 3 (i)")
