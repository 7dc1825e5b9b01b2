"""Lookups: which design answers a request."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar

from olhdb.design import Design
from olhdb.errors import CatalogError
from olhdb.levels import admits_orthogonal
from olhdb.lookup.chooser import Choice, Chooser
from olhdb.lookup.listing import COLUMNS, Bounds, listing
from olhdb.lookup.loading import Loaded, load_choice, load_id
from olhdb.lookup.refusals import no_smallest, refusal
from olhdb.lookup.request import Request, variant_number, whole_number
from olhdb.progress import on_stderr, silently
from olhdb.recipe import Recipe
from olhdb.store import layout
from olhdb.store.ids import DesignId
from olhdb.store.index import Index, open_index

if TYPE_CHECKING:
    import pandas as pd

    from olhdb.audit.report import CheckReport

Result = TypeVar("Result")


class Catalog:
    """The catalog in a folder: by default $OLHDB_CATALOG, else the one shipped with olhdb.

    It keeps no file open, so it may be shared by threads, forked and pickled, and it follows a
    rebuild of its folder.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        if path is None:
            path = os.environ.get("OLHDB_CATALOG") or layout.shipped("catalog")
        folder = Path(os.path.realpath(os.path.expanduser(path)))
        self._folder = folder.parent if folder.name == layout.INDEX else folder
        if not (self._folder / layout.INDEX).is_file():
            self._read(lambda index: None)  # raises, saying what is missing

    @property
    def path(self) -> Path:
        """The catalog's folder."""
        return self._folder

    @property
    def format_version(self) -> int:
        """The version of the layout and the schema."""
        return self._read(lambda index: index.format_version)

    @property
    def data_version(self) -> str:
        """The version of the content: a count of the builds that changed it, and a hash."""
        return self._read(lambda index: index.data_version)

    def get(
        self,
        runs: SupportsIndex,
        factors: SupportsIndex | None = None,
        *,
        prefer: str = "orthogonal",
        exact: bool = False,
        at_most: bool = False,
        second_order: bool = False,
        variant: SupportsIndex | None = None,
    ) -> Design:
        """The best design of this size: orthogonal if there is one, else nearly orthogonal.

        With no `factors`, the widest orthogonal design. `prefer="spread"` trades a tiny
        correlation for the best spread. `exact` and `second_order` accept nothing less than an
        orthogonal or a second-order design. With `at_most`, `runs` is a budget. Each `variant`
        1, 2, ... is another point set with the same metrics.

        Raises NoSuchDesign, which names the nearest requests that work.
        """
        request = Request.of(runs, factors, prefer, exact, second_order)
        number = variant_number(variant)

        def answer(index: Index) -> Design:
            chooser = Chooser(index)
            choice = chooser.choose_at_most(request) if at_most else chooser.choose(request)
            if choice is None:
                raise refusal(chooser, request, at_most=at_most)
            loaded = load_choice(chooser, choice, number)
            return self._design(index, loaded, choice)

        return self._read(answer)

    def smallest(
        self,
        factors: SupportsIndex,
        *,
        second_order: bool = False,
        variant: SupportsIndex | None = None,
    ) -> Design:
        """The orthogonal design with this many factors that has the fewest runs."""
        m = whole_number(factors, "factors", least=1)
        request = Request(m, m, exact=True, second_order=bool(second_order))

        def fewest_runs(index: Index) -> int:
            chooser = Chooser(index)
            n = chooser.next_above(request)
            if n is None:
                raise no_smallest(chooser, request)
            return n

        n = self._read(fewest_runs)
        return self.get(n, m, exact=True, second_order=second_order, variant=variant)

    def by_id(self, design_id: str) -> Design:
        """The design with this id: the same numbers in this release and every later one."""
        return self._read(lambda index: self._design(index, load_id(Chooser(index), design_id)))

    def list_designs(
        self,
        runs: Bounds = None,
        factors: Bounds = None,
        *,
        orthogonal: bool | None = None,
        second_order: bool | None = None,
        family: str | None = None,
        method: str | None = None,
    ) -> "pd.DataFrame":
        """The stored designs with their metrics. A size is a number or a pair (least, most)."""
        import pandas as pd

        flags = {"orthogonal": orthogonal, "second_order": second_order}
        names = {"family": family, "method": method}
        rows = self._read(lambda index: listing(index, runs, factors, flags, names))
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def show(self, design_id: str) -> str:
        """A design's metrics, its recipe as a tree, and a citation to paste."""
        from olhdb.lookup.provenance import describe

        return describe(self.by_id(design_id))

    def sql(
        self,
        query: str,
        params: Sequence[Any] | Mapping[str, Any] = (),
        *,
        timeout: float = 10.0,
        max_rows: int = 1_000_000,
        max_megabytes: int = 256,
    ) -> "pd.DataFrame":
        """Run one read-only query on the index, within limits of seconds, rows and memory."""
        from olhdb.store.query import run_query

        limits: dict[str, Any] = {"max_rows": max_rows, "max_megabytes": max_megabytes}
        return run_query(self._index_path(), query, params, timeout=timeout, **limits).to_frame()

    def schema(self) -> str:
        """The CREATE statements of the index."""
        from olhdb.store.query import describe_schema

        return describe_schema(self._index_path())

    def check(self, design: Any, **options: Any) -> "CheckReport":
        """Measure anyone's design, a matrix or a file, and compare it with this catalog's."""
        from olhdb.audit.report import check

        return check(design, catalog=self, **options)

    def verify(self, *, rebuild: bool = False, progress: bool = False) -> int:
        """Check every file and every claim; with `rebuild`, also run every derivable recipe.

        Returns the number of designs. Raises a CatalogError that names each bad file or design.
        """
        from olhdb.lookup.verification import verify

        report = on_stderr if progress else silently
        return self._read(lambda index: verify(index, rebuild=rebuild, progress=report))

    def __repr__(self) -> str:
        return f"Catalog({str(self._folder)!r})"

    def _index_path(self) -> Path:
        """For readers with their own connection, once the format is known to be right."""
        return self._read(lambda index: index.folder / layout.INDEX)

    def _read(self, task: Callable[[Index], Result]) -> Result:
        """Run a task on the index; again if it failed because a build replaced the catalog."""
        while True:
            before = self._stamp()
            try:
                with open_index(self._folder) as index:
                    return task(index)
            except CatalogError:
                if self._stamp() == before:
                    raise

    def _stamp(self) -> list[tuple[int, int] | None]:
        stamps: list[tuple[int, int] | None] = []
        for name in (layout.INDEX, layout.MANIFEST):
            try:
                status = os.stat(os.path.join(self._folder, name))
                stamps.append((status.st_ino, status.st_mtime_ns))
            except OSError:
                stamps.append(None)
        return stamps

    def _design(self, index: Index, loaded: Loaded, choice: Choice | None = None) -> Design:
        n, m = loaded.levels.shape
        impossible = m > 1 and not admits_orthogonal(n)
        return Design(
            loaded.levels,
            str(loaded.name),
            partial(self._recipe, loaded.name),
            known=loaded.known,
            catalog_version=index.data_version,
            note=f"no orthogonal design with {n} runs exists" if impossible else "",
            better_spread_exists=choice is not None and choice.better_spread_exists,
        )

    def _recipe(self, name: DesignId) -> Recipe:
        from olhdb.lookup.provenance import recipe_of

        return self._read(lambda index: recipe_of(index, name))
