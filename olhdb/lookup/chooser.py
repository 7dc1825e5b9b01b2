"""Which design answers a request: a stored one, a generated one, or an assembled one.

The builder has ranked the stored designs, and a stored answer without a flaw always stands. Next
comes a design from the generator, which is well spread. Assembly from stored ingredients reaches
more columns than the generator, but does nothing for spread, so it comes last.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from olhdb.flaws import NO_FLAW
from olhdb.levels import admits_orthogonal
from olhdb.lookup.generating import Generated, most_generated_factors
from olhdb.lookup.request import Request
from olhdb.store.index import Index
from olhdb.store.rows import NEARLY_ORTHOGONAL, ORTHOGONAL, SECOND_ORDER, SPREAD

if TYPE_CHECKING:
    from olhdb.lookup.assembled import Assembler
    from olhdb.planning import Plan


@dataclass(frozen=True)
class Choice:
    """The first m columns of a stored design (its id), or a design that is yet to be made.

    `flaw` is the index's verdict on a stored design (see `olhdb.flaws`), or None if it has none.
    """

    source: "str | Generated | Plan"
    n: int
    m: int
    flaw: str | None = None


class Chooser:
    """Answers questions about requests from one view of the index, without reading numbers."""

    def __init__(self, index: Index, *, generate_orthogonal: bool = True) -> None:
        self.index = index
        self._generate_orthogonal = generate_orthogonal

    @cached_property
    def assembler(self) -> "Assembler":
        from olhdb.lookup.assembled import Assembler  # loads the constructions

        return Assembler(self.index)

    def choose(self, request: Request) -> Choice | None:
        """The answer with exactly the runs asked for, if there is one."""
        n, m = request.n, request.m
        if not self.covers(n) or (m is not None and m >= n):
            return None
        if m is None:
            m = self._default_width(request)
            return None if m is None else self.choose(replace(request, m=m))
        if request.must_be_orthogonal and m > 1 and not admits_orthogonal(n):
            return None
        stored = self.stored(request, m)
        if stored is not None and stored.flaw in (NO_FLAW, None):
            return stored
        if request.must_be_orthogonal or m == 1:
            return self._orthogonal(request, m, stored)
        if request.prefer == "spread":
            return (
                self._generated(n, m, orthogonal=False)
                or stored
                or self.choose(replace(request, prefer="orthogonal"))
            )
        if admits_orthogonal(n):
            is_exact = m <= self._stored_orthogonal_width(n, second_order=False)
            if exact := self._orthogonal(request, m, stored if is_exact else None):
                return exact
        return self._generated(n, m, orthogonal=False) or stored or self._assembled(request, m)

    def choose_at_most(self, request: Request) -> Choice | None:
        """The most runs that serve; with no width asked for, the widest orthogonal design."""
        if request.m is not None:
            n = self.next_below(replace(request, n=request.n + 1))
        else:
            n = self._runs_of_widest(request)
        return None if n is None else self.choose(replace(request, n=n))

    def next_below(self, request: Request) -> int | None:
        """The most runs below those asked for at which the same request works."""
        if self._is_stored(request.n - 1):  # spares loading the constructions for their limits
            sizes = range(request.n - 1, request.m or 1, -1)
        else:
            sizes = self._possible_runs(request.m, below=request.n)[::-1]
        return next((n for n in sizes if self.serves(replace(request, n=n))), None)

    def next_above(self, request: Request) -> int | None:
        """The fewest runs above those asked for at which the same request works."""
        n = max(request.n, request.m or 1) + 1
        while self._is_stored(n):
            if self.serves(replace(request, n=n)):
                return n
            n += 1
        sizes = self._possible_runs(request.m, above=n - 1)
        return next((n for n in sizes if self.serves(replace(request, n=n))), None)

    def serves(self, request: Request) -> bool:
        """Whether the request has an answer with exactly its number of runs."""
        if request.must_be_orthogonal:
            return self.orthogonal_width(request.n, request.second_order) >= (request.m or 2)
        return self.choose(request) is not None

    def orthogonal_width(self, n: int, second_order: bool = False) -> int:
        """The most orthogonal columns on offer with n runs; 0 if n is out of reach."""
        if not self.covers(n):
            return 0
        if self._is_stored(n):  # the builder has tried the same constructions as assembly would
            width = self._stored_orthogonal_width(n, second_order)
        else:
            width = self.assembler.widest(n, second_order)
        return width if second_order else max(width, self.generated_width(n, orthogonal=True))

    def generated_width(self, n: int, *, orthogonal: bool) -> int:
        """The most columns that the generator makes with n runs."""
        if orthogonal and not self._generate_orthogonal:
            return 0
        return most_generated_factors(n, orthogonal=orthogonal)

    def stored_width(self, n: int, kind: str) -> int:
        _, answers = self.index.run_size(n)
        return max((answer.m_to for answer in answers if answer.kind == kind), default=0)

    def stored(self, request: Request, m: int) -> Choice | None:
        """The index's own answer to the request for m factors, whatever its flaw."""
        _, answers = self.index.run_size(request.n)
        by_kind = {each.kind: each for each in answers if each.m_from <= m <= each.m_to}
        if m == 1 or (request.exact and not request.second_order):
            kinds = [ORTHOGONAL]
        elif request.second_order:
            kinds = [SECOND_ORDER]
        else:
            kinds = [SPREAD] if request.prefer == "spread" else [ORTHOGONAL, NEARLY_ORTHOGONAL]
        answer = next((by_kind[kind] for kind in kinds if kind in by_kind), None)
        return None if answer is None else Choice(answer.design_id, request.n, m, answer.flaw)

    def covers(self, n: int) -> bool:
        """False for the run sizes that were cut from this catalog for a bundle."""
        low, high = self.index.cut_to or (2, 2**62)
        return low <= n <= high

    @cached_property
    def _stored_run_sizes(self) -> set[int]:
        return set(self.index.stored_run_sizes())

    def _stored_orthogonal_width(self, n: int, second_order: bool) -> int:
        return max(1, self.stored_width(n, SECOND_ORDER if second_order else ORTHOGONAL))

    def _is_stored(self, n: int) -> bool:
        return n in self._stored_run_sizes

    def _default_width(self, request: Request) -> int | None:
        """The most orthogonal columns; where there are not two, the most nearly orthogonal ones."""
        n = request.n
        if self.index.run_size(n)[0] is not None:
            width = self._stored_orthogonal_width(n, request.second_order)
        else:
            width = self.orthogonal_width(n, request.second_order)
        if width > 1:
            return width
        if request.must_be_orthogonal:
            return None
        if self._is_stored(n):
            return max(1, self.stored_width(n, NEARLY_ORTHOGONAL))
        plan = self.assembler.plan(n, None, second_order=False)
        return None if plan is None else plan.m

    def _orthogonal(self, request: Request, m: int, stored: Choice | None) -> Choice | None:
        """An exactly orthogonal answer, where the stored one is missing or has a flaw."""
        generated = None if request.second_order else self._generated(request.n, m, orthogonal=True)
        if generated or stored:
            return generated or stored
        reached = self.orthogonal_width(request.n, request.second_order) >= m
        return self._assembled(request, m) if reached else None

    def _generated(self, n: int, m: int, *, orthogonal: bool) -> Choice | None:
        reached = 1 < m <= self.generated_width(n, orthogonal=orthogonal)
        return Choice(Generated(orthogonal), n, m) if reached else None

    def _assembled(self, request: Request, m: int) -> Choice | None:
        plan = self.assembler.plan(request.n, m, request.second_order)
        if plan is None or (request.must_be_orthogonal and not plan.orthogonal):
            return None
        return Choice(plan, request.n, m)

    def _possible_runs(self, m: int | None, *, above: int = 1, below: int = 2**62) -> range:
        low, high = self.index.cut_to or (2, below)
        most = min(below - 1, high, self.assembler.most_runs(m))
        return range(max(above + 1, low, (m or 1) + 1), most + 1)

    def _runs_of_widest(self, request: Request) -> int | None:
        """The run size within the budget that has the widest design; the larger one in a tie."""
        sizes = self._possible_runs(None, below=request.n + 1)
        best = (1, 0)
        for n in reversed(sizes):
            if n - 1 <= best[0]:
                break
            best = max(best, (self.orthogonal_width(n, request.second_order), n))
        if best[0] > 1:
            return best[1]
        return sizes[-1] if sizes and not request.must_be_orthogonal else None
