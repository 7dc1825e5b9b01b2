"""Saying why a request has no answer, and which requests nearby have one."""

from dataclasses import replace

from olhdb.errors import NoSuchDesign
from olhdb.levels import admits_orthogonal
from olhdb.lookup.chooser import Chooser
from olhdb.lookup.request import Request


def refusal(chooser: Chooser, request: Request, *, at_most: bool = False) -> NoSuchDesign:
    """The error for a request that has no answer."""
    runs = f"at most {request.n}" if at_most else str(request.n)
    size = f"{runs} runs" + (f" and {_factors(request.m)}" if request.m else "")
    reason = _impossible(chooser, request, at_most) or _absent(chooser, request, at_most)
    nearest = _nearest(chooser, request)
    advice = f" Nearest requests that work: {'; '.join(nearest)}." if nearest else ""
    return NoSuchDesign(f"{_kind(request)} with {size} is {reason}.{advice}")


def no_smallest(chooser: Chooser, request: Request) -> NoSuchDesign:
    """The error for a number of factors that no run size offers as orthogonal columns."""
    from olhdb.planning import MAX_RUNS

    widest = chooser.choose_at_most(replace(request, n=MAX_RUNS, m=None))
    advice = f" The widest has {widest.n} runs and {_factors(widest.m)}." if widest else ""
    return NoSuchDesign(
        f"{_kind(request)} with {_factors(request.m or 1)} is not in the catalog: "
        f"{_cut(chooser) or _limits()}.{advice}"
    )


def _kind(request: Request) -> str:
    if request.second_order:
        return "a second-order design"
    return "an orthogonal design" if request.exact else "a design"


def _factors(m: int) -> str:
    return f"{m} factor" + "s" * (m != 1)


def _impossible(chooser: Chooser, request: Request, at_most: bool) -> str | None:
    n, m = request.n, request.m or (2 if request.must_be_orthogonal else 1)
    if m >= n:
        return f"impossible: {n} runs tell apart at most {_factors(n - 1)}"
    if not request.must_be_orthogonal or m == 1:
        return None
    if request.second_order and m > n // 2:
        return "impossible: a second-order design needs at least two runs a factor"
    for runs in range(n, m if at_most else n - 1, -1):
        if _upper_bound(chooser, runs) >= m and not _parity_forbids(request, runs):
            return None
    if at_most:
        return "impossible: no such run size has that many orthogonal columns"
    if not admits_orthogonal(n):
        return "impossible: no two columns are orthogonal with 2, 3 or 4k + 2 runs"
    if _parity_forbids(request, n):
        return "impossible: an even number of runs must be a multiple of 8 for three such columns"
    return f"impossible: an exhaustive search shows that the most is {_upper_bound(chooser, n)}"


def _parity_forbids(request: Request, n: int) -> bool:
    """Whether parity rules out a second-order design of three or more columns.

    With n even, the doubled levels are odd, so 8 divides (x + 1)(y + 1)(z + 1) in every run. Second
    order makes the sum of these products equal to n.
    """
    return request.second_order and (request.m or 2) > 2 and n % 2 == 0 and n % 8 != 0


def _upper_bound(chooser: Chooser, n: int) -> int:
    if not admits_orthogonal(n):
        return 1
    run_size = chooser.index.run_size(n)[0] if chooser.covers(n) else None
    return n - 1 if run_size is None else run_size.upper_bound


def _absent(chooser: Chooser, request: Request, at_most: bool) -> str:
    if chooser.index.cut_to and (at_most or not chooser.covers(request.n)):
        return f"not in the catalog: {_cut(chooser)}"
    if request.n > chooser.assembler.most_runs(request.m):
        return f"not in the catalog: {_limits()}"
    if request.must_be_orthogonal:
        return "not in the catalog, though one may exist"
    from olhdb.generation import TIME_LIMIT_SECONDS

    return f"not in the catalog, and would take over {TIME_LIMIT_SECONDS:g} seconds to make"


def _cut(chooser: Chooser) -> str | None:
    cut_to = chooser.index.cut_to
    return f"this catalog was cut to run sizes {cut_to[0]} to {cut_to[1]}" if cut_to else None


def _limits() -> str:
    from olhdb.planning import MAX_CELLS, MAX_RUNS

    return (
        f"designs are made up to a limit of {MAX_RUNS:,} runs and "
        f"{MAX_CELLS // 10**6} million cells (runs x factors)"
    )


def _nearest(chooser: Chooser, request: Request) -> list[str]:
    n, m = request.n, request.m
    with_factors = f" with {_factors(m)}" if m else ""
    other_runs = [
        runs for runs in (chooser.next_below(request), chooser.next_above(request)) if runs
    ]
    nearest = [f"{' or '.join(map(str, other_runs))} runs{with_factors}"] if other_runs else []
    fewer = _most_factors(chooser, request)
    if m and fewer > 1:
        nearest.append(f"{n} runs with up to {_factors(fewer)}")
    for option, relaxed in (
        ("second_order (--second-order)", replace(request, second_order=False)),
        ("exact (--exact), nearly orthogonal", replace(request, exact=False)),
    ):
        if relaxed != request and chooser.serves(relaxed):
            nearest.append(f"{n} runs{with_factors} without {option}")
    return nearest


def _most_factors(chooser: Chooser, request: Request) -> int:
    n = request.n
    if not chooser.covers(n):
        return 0
    if request.must_be_orthogonal:
        return chooser.orthogonal_width(n, request.second_order)
    works, fails = max(1, chooser.generated_width(n, orthogonal=False)), min(request.m or n, n)
    while fails - works > 1:
        middle = (works + fails) // 2
        if chooser.serves(replace(request, m=middle)):
            works = middle
        else:
            fails = middle
    return works
