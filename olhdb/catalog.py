"""`Catalog`, where every lookup starts."""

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
    """A folder of designs, with the lookups of olhdb as its methods.

    It keeps no file open, so it may be shared by threads, forked and pickled, and it follows a
    rebuild of its folder.

    Parameters
    ----------
    path : str or path, optional
        The folder. By default it is the one in the environment variable OLHDB_CATALOG, or else
        the catalog that is shipped with olhdb.

    Examples
    --------
    >>> import olhdb
    >>> catalog = olhdb.Catalog()
    >>> catalog.get(17, 7).orthogonal
    True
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
        """Get the best Latin hypercube of a given size from this catalog. See `olhdb.get`."""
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
        """Get the orthogonal design that has the fewest runs. See `olhdb.smallest`."""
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
        """Get a design again by its id. See `olhdb.by_id`."""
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
        """List the stored designs, with their metrics. See `olhdb.list_designs`."""
        import pandas as pd

        flags = {"orthogonal": orthogonal, "second_order": second_order}
        names = {"family": family, "method": method}
        rows = self._read(lambda index: listing(index, runs, factors, flags, names))
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def show(self, design_id: str) -> str:
        """Describe a design, how it was made, and what to cite. See `olhdb.show`."""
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
        """Run one read-only SQL query on this catalog's index. See `olhdb.sql`."""
        from olhdb.store.query import run_query

        limits: dict[str, Any] = {"max_rows": max_rows, "max_megabytes": max_megabytes}
        return run_query(self._index_path(), query, params, timeout=timeout, **limits).to_frame()

    def schema(self) -> str:
        """Show the CREATE statements of this catalog's index. See `olhdb.schema`."""
        from olhdb.store.query import describe_schema

        return describe_schema(self._index_path())

    def check(self, design: Any, **options: Any) -> "CheckReport":
        """Check anyone's design, beside this catalog's of that size. See `olhdb.check`."""
        from olhdb.audit.report import check

        return check(design, catalog=self, **options)

    def verify(self, *, rebuild: bool = False, progress: bool = False) -> int:
        """Check every file against its hash, and every design against what the index says of it.

        Parameters
        ----------
        rebuild : bool, optional
            Also build each constructed design again from its recipe, and compare the numbers.
        progress : bool, optional
            Show progress on standard error.

        Returns
        -------
        int
            The number of designs.

        Raises
        ------
        CatalogError
            Naming each bad file or design.

        Examples
        --------
        >>> import subprocess, sys, olhdb
        >>> _ = subprocess.run([sys.executable, *"-m olhdb.build --out mine --runs 9".split()])
        >>> olhdb.Catalog("mine").verify(rebuild=True) > 0
        True
        """
        from olhdb.lookup.verification import verify

        report = on_stderr if progress else silently
        return self._read(lambda index: verify(index, rebuild=rebuild, progress=report))

    def __repr__(self) -> str:
        return f"Catalog({str(self._folder)!r})"

    def _index_path(self) -> Path:
        """The index's file, once its format is known to be readable, for users' SQL."""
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
        """Something that changes whenever a build replaces the index or SHA256SUMS."""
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
