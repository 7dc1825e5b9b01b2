"""Does an orthogonal Latin hypercube of n runs and m columns exist?"""

from typing import Literal, NamedTuple

from olhdb.constructions.matrices import whole

PROVEN_MAXIMA = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 8}
TABLE_3 = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 7, 12: 6, 13: 6, 15: 6, 16: 12}


class Existence(NamedTuple):
    """The answer, and the theorem or bound that it rests on."""

    status: Literal["available", "impossible", "unknown"]
    reason: str


def existence(n: int, m: int = 2, *, known_width: int = 0) -> Existence:
    """Whether an OLH(n, m) is available, impossible or unknown.

    For m = 2 this is Theorem 2. Wider designs are available by Table 3 and Proposition 3, or up
    to `known_width`, the width of a design at hand such as `olhdb.get(n)` if that is orthogonal.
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
    if m <= known_width:
        return Existence("available", f"an OLH({n}, {known_width}) is known")
    return Existence(
        "unknown",
        f"{n} runs allow at least {max(least, known_width)} orthogonal columns and at most {most}",
    )


def upper_bound(n: int) -> int:
    """The most orthogonal columns that n runs could have."""
    return _upper_bound(n)[0]


def paper_bound(n: int) -> int:
    """The orthogonal columns that Table 3 and Proposition 3 guarantee."""
    return _lower_bound(n)[0]


def _upper_bound(n: int) -> tuple[int, str]:
    if n < 4:
        return 1, "two orthogonal columns need at least 4 runs (Theorem 2)"
    if n % 4 == 2:
        return 1, f"no two columns are orthogonal in {n} runs, which is 2 mod 4 (Theorem 2)"
    if n in PROVEN_MAXIMA:
        most = PROVEN_MAXIMA[n]
        return most, f"exhaustive search shows that {n} runs allow {most} orthogonal columns"
    return n - 1, f"centred columns of {n} runs span only {n - 1} dimensions"


def _lower_bound(n: int) -> tuple[int, str]:
    if upper_bound(n) == 1:
        return 1, "Theorem 2"
    if n in TABLE_3:
        return TABLE_3[n], "Table 3"
    for step, m, part in ((64, 48, "v"), (32, 24, "iv"), (16, 12, "iii")):
        if n >= 2 * step and n % step <= 1:
            return m, f"Proposition 3 ({part})"
    return (7, "Proposition 3 (ii)") if n % 16 == 11 else (6, "Proposition 3 (i)")
