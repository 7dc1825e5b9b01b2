"""What a user should know before relying on a design, and which request would serve better."""

from collections.abc import Iterator
from dataclasses import replace

from olhdb import flaws
from olhdb.levels import admits_orthogonal
from olhdb.lookup.chooser import Choice, Chooser
from olhdb.lookup.generating import Generated
from olhdb.lookup.request import Request

NEARBY = 8  # runs, more or fewer, among which to look for a better design


def cautions(chooser: Chooser, request: Request, choice: Choice) -> list[str]:
    """The clauses of a design's summary that follow its size and its correlation."""
    clauses = []
    if choice.m > 1 and not admits_orthogonal(choice.n):
        clauses.append(f"no orthogonal design with {choice.n} runs exists")
    if choice.flaw == flaws.NEAR_DUPLICATES:
        clauses.append(near_duplicates_warning(chooser, request, choice))
    elif choice.flaw in flaws.SPREAD_WARNINGS:
        better = better_spread_exists(chooser, request, choice)
        clauses.append(flaws.spread_warning(choice.flaw, better))
    return clauses


def near_duplicates_warning(chooser: Chooser, request: Request, choice: Choice) -> str:
    """Say that runs all but coincide, and name requests whose runs do not."""
    remedies = list(_remedies(chooser, replace(request, n=choice.n, m=choice.m), choice))
    advice = f", try {' or '.join(remedies)}" if remedies else ""
    return f"it has near-duplicate runs, far too close together{advice}"


def better_spread_exists(chooser: Chooser, request: Request, choice: Choice) -> bool:
    """Whether adding `prefer="spread"` to the request gives another, sound design."""
    if request.must_be_orthogonal:
        return False
    return _is_sound(chooser.choose(Request(choice.n, choice.m, "spread")), besides=choice)


def _remedies(chooser: Chooser, request: Request, choice: Choice) -> Iterator[str]:
    """Requests whose designs have no near-duplicate runs."""
    n, m = choice.n, choice.m
    if _is_sound(chooser.choose(request), besides=choice):  # an old id, since bettered
        yield f"today's {n} x {m} design"
        return
    if _is_sound(chooser.choose(Request(n, m, "spread")), besides=choice):
        flags = ["--exact"] * request.exact + ["--second-order"] * request.second_order
        yield "--prefer spread" + (f" in place of {' and '.join(flags)}" if flags else "")
    if request.prefer == "orthogonal" and admits_orthogonal(n):
        request = replace(request, exact=True)  # the other remedies should cost no correlation
    if fewer := _most_sound_factors(chooser, request, m):
        yield f"fewer factors ({fewer})"
    nearest_first = sorted(range(max(m + 1, n - NEARBY), n + NEARBY + 1), key=lambda k: abs(k - n))
    for runs in nearest_first[1:]:
        if _is_surely_sound(chooser, replace(request, n=runs), m):
            yield f"{runs} runs"
            break


def _most_sound_factors(chooser: Chooser, request: Request, m: int) -> int | None:
    """The most factors below m at which the same request has no near-duplicate runs."""
    _, answers = chooser.index.run_size(request.n)
    ends = {answer.m_to for answer in answers} | {
        chooser.generated_width(request.n, orthogonal=orthogonal) for orthogonal in (True, False)
    }
    widths = sorted({min(end, m - 1) for end in ends if end > 1}, reverse=True)
    return next((k for k in widths if _is_surely_sound(chooser, request, k)), None)


def _is_surely_sound(chooser: Chooser, request: Request, m: int) -> bool:
    """Whether the request for m factors is known to get a design without near-duplicate runs."""
    n = request.n
    if not chooser.covers(n):
        return False
    stored = chooser.stored(request, m)
    if stored is not None and stored.flaw != flaws.NEAR_DUPLICATES:
        return stored.flaw is not None
    exact = request.exact or (request.prefer == "orthogonal" and admits_orthogonal(n))
    return not request.second_order and m <= chooser.generated_width(n, orthogonal=exact)


def _is_sound(other: Choice | None, *, besides: Choice) -> bool:
    """Whether `other` is another design, and one that is free of near-duplicate runs."""
    if other is None or other.source == besides.source:
        return False
    if isinstance(other.source, str):
        return other.flaw != flaws.NEAR_DUPLICATES
    return isinstance(other.source, Generated)
