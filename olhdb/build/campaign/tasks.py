"""One try of one search: what a campaign sends to a worker."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from olhdb.search.find import Find

# Imported by name, since only workers need numba.
_MODULES = {
    "clique_search": "small.cliques",
    "switch_exchange": "small.switch_exchange",
    "level_search": "small.small_sequences",
    "wide_search": "wide.attempt",
    "spread_search": "spread.nearly_orthogonal",
    "orthogonal_spread_search": "spread.orthogonal_spread",
    "saturated_search": "spread.saturated",
}


@dataclass(frozen=True)
class Task:
    """`search(n, m, seed=seed, effort=effort, **options)`, in aid of one family of designs."""

    family: str
    search: str
    n: int
    m: int
    seed: int
    effort: int
    options: dict[str, Any] = field(default_factory=dict)

    def run(self) -> Find | None:
        search = getattr(import_module(f"olhdb.search.{_MODULES[self.search]}"), self.search)
        find: Find | None = search(
            self.n, self.m, seed=self.seed, effort=self.effort, **self.options
        )
        return find

    def __str__(self) -> str:
        options = "".join(f", {name} {value}" for name, value in self.options.items())
        return f"{self.n} x {self.m} {self.family} ({self.search}{options}, seed {self.seed})"
