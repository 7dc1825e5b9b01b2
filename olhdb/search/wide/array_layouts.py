"""The ways to fill n runs with arrays of sequences and a core, and the equations that each leaves.

The first array, of order q, sets the width. The orders of the others divide q. Such an array
affects only some frequencies of the autocorrelation, so the equations can be solved in stages: the
longest sequences meet those that no shorter ones can, and so on down.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

BLOCKS = {"single": 4, "twisted": 4, "folded": 4, "eight": 8}  # of q columns, in each kind
_ROWS = {"single": 4, "twisted": 8, "folded": 8, "eight": 8}  # runs for each unit of an order
# Shorter sequences than these have too few arrangements to solve equations of their own.
_SHORTEST_SOLVED = {"single": 8, "twisted": 8, "folded": 8, "eight": 4}
# The run sizes of the small orthogonal designs that a core may hold, by their number of columns.
_INNER_SIZES = {4: (0, 1, 11, 12, 13, 15), 8: (0, 1, 11, 15, 19, 21, 23, 24, 25, 29)}
_FILL = 0.75  # the share of their frequencies' sum of squares that the shorter arrays may take
_MOST_SHORTER = 3


@dataclass(frozen=True)
class Layout:
    """Arrays of these orders, the longest first, over a core of the remaining runs.

    In the kinds "twisted" and "folded", each order stands for an array and its negated twin.
    """

    kind: str
    n: int
    orders: tuple[int, ...]

    @property
    def q(self) -> int:
        return self.orders[0]

    @property
    def m(self) -> int:
        return BLOCKS[self.kind] * self.q

    @property
    def core_rows(self) -> int:
        return self.n - self.rows(*self.orders)

    @property
    def inner_rows(self) -> int | None:
        """The core's rows that hold a small orthogonal design, or None if none fits.

        Its other rows are arrays of order 1. With eight sequences there are at least two of them.
        """
        blocks = BLOCKS[self.kind]
        most = self.core_rows - 16 * (self.kind == "eight")
        sizes = (0, 1) if self.kind == "folded" else _INNER_SIZES[blocks]
        return next((r for r in sizes if r <= most and (self.n - r) % (2 * blocks) == 0), None)

    @property
    def twist(self) -> int | None:
        """The multiplier by which each array's twin reads the sequences, if there are twins."""
        return {"twisted": best_twist(self.q), "folded": 1}.get(self.kind)

    @property
    def stages(self) -> list[int]:
        """The orders whose arrays solve equations, in the order in which they do so."""
        shortest = min(self.q, _SHORTEST_SOLVED[self.kind])
        return [order for order in dict.fromkeys(self.orders) if order >= shortest]

    def rows(self, *orders: int) -> int:
        """The runs that arrays of these orders fill."""
        return _ROWS[self.kind] * sum(orders)

    def equations(self, order: int) -> int:
        """How many equations the arrays of this order must solve."""
        later = [d for d in self.stages if d < order]
        own = [f for f in shift_orbits(self.q, self.twist) if self._affects(order, f)]
        left = [f for f in own if not any(self._affects(d, f) for d in later)]
        return len(left) - (not later)  # the total sum of squares settles the last

    def mean_square(self, order: int) -> float:
        """What an array of this order may hold, as a multiple of a column's mean square.

        Every frequency holds 1/q of a column's sum of squares. The core, of order 1, has only the
        frequency 0 to draw on, and an array of order d has d - 1 others.
        """
        if order == 1:
            return self.n / (self.q * max(1, self.core_rows))
        if order == self.q:
            return 1.0
        shorter = [d for d in self.orders if d < self.q]
        groups = [[d for d in shorter if top % d == 0] for top in shorter if top % order == 0]
        return min(1.0, *(self._allowance(group) for group in (*groups, shorter)))

    def _allowance(self, orders: list[int]) -> float:
        frequencies = sum(any(self._affects(d, f) for d in orders) for f in range(1, self.q))
        return _FILL * self.n * frequencies / (self.q * self.rows(*orders))

    def _affects(self, order: int, frequency: int) -> bool:
        return frequency * order % self.q == 0

    def is_possible(self) -> bool:
        """Whether the levels can be shared out, as far as counting tells."""
        core = self.core_rows
        if core < 0 or self.q * core**3 > self.n**3:  # too large even on the innermost levels
            return False
        if self.kind == "eight":  # see `eight_sequences`; nor can few rows hold enough
            even = all(order % 2 == 0 for order in self.orders)
            return even and self.inner_rows is not None and self.mean_square(1) < 2
        if self.kind == "single" and self.inner_rows is None:
            return len(self.orders) == 1 and core >= 7
        return self.inner_rows is not None


def layouts(kind: str, n: int, q: int) -> Iterator[Layout]:
    """Every possible layout with as many arrays of order q as fit, or one fewer."""
    most = n // (_ROWS[kind] * q)
    divisors = [d for d in range(q - 1, 1, -1) if q % d == 0]
    for arrays in range(max(1, most - 1), most + 1):
        for count in range(_MOST_SHORTER + 1):
            for shorter in combinations_with_replacement(divisors, count):
                layout = Layout(kind, n, (q,) * arrays + shorter)
                if layout.is_possible():
                    yield layout


def shift_orbits(q: int, twist: int | None) -> list[int]:
    """One shift for each equation: s, -s and their images under the twist share one."""
    u = twist or 1
    return [s for s in range(1, q) if s == min(s, q - s, u * s % q, -u * s % q)]


@cache
def best_twist(q: int) -> int:
    """The multiplier with square +-1 that leaves the fewest equations."""
    twists = [u for u in range(1, q + 1) if u * u % q in (1 % q, q - 1)]
    return min(twists, key=lambda u: len(shift_orbits(q, u)))
