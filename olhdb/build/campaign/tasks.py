"""One try of one search: what a campaign sends to a worker."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from olhdb.search.find import Find
from olhdb.search.small.cliques import clique_search
from olhdb.search.small.small_sequences import level_search
from olhdb.search.small.switch_exchange import switch_exchange
from olhdb.search.spread.generated import generator_search
from olhdb.search.spread.nearly_orthogonal import spread_search
from olhdb.search.spread.orthogonal_spread import orthogonal_spread_search
from olhdb.search.spread.saturated import saturated_search
from olhdb.search.wide.attempt import wide_search

_SEARCHES: dict[str, Callable[..., Find | None]] = {
    "clique_search": clique_search,
    "switch_exchange": switch_exchange,
    "level_search": level_search,
    "wide_search": wide_search,
    "spread_search": spread_search,
    "orthogonal_spread_search": orthogonal_spread_search,
    "saturated_search": saturated_search,
    "generator_search": generator_search,
}


@dataclass(frozen=True)
class Task:
    """A call of the search named `search`, for an n x m design of one family."""

    family: str
    search: str
    n: int
    m: int
    seed: int
    effort: int
    options: dict[str, Any] = field(default_factory=dict)

    def run(self) -> Find | None:
        search = _SEARCHES[self.search]
        return search(self.n, self.m, seed=self.seed, effort=self.effort, **self.options)

    def __str__(self) -> str:
        options = "".join(f", {name} {value}" for name, value in self.options.items())
        return f"{self.n} x {self.m} {self.family} ({self.search}{options}, seed {self.seed})"
