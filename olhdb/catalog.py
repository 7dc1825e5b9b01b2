"""`Catalog`, where every lookup starts."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar

from olhdb import known_widths
from olhdb.design import Design
from olhdb.errors import CatalogError, ConstructionError, NearDuplicatesWarning, warn_at_caller
from olhdb.files import FilePath
from olhdb.flaws import NEAR_DUPLICATES
from olhdb.lookup.cautions import better_spread_exists, cautions
from olhdb.lookup.chooser import Choice, Chooser
from olhdb.lookup.generating import Generated
from olhdb.lookup.listing import COLUMNS, Bounds, listing
from olhdb.lookup.loading import has_near_duplicates, load_choice, load_id, parse_id
from olhdb.lookup.recent import Loaded
from olhdb.lookup.refusals import no_smallest, refusal
from olhdb.lookup.request import Request, variant_number, whole_number
from olhdb.lookup.variants import repetition, variant_of
from olhdb.progress import on_stderr, silently
from olhdb.recipe import Recipe
from olhdb.store import layout
from olhdb.store.ids import DesignId
from olhdb.store.index import Index, open_index

if TYPE_CHECKING:
    import pandas as pd

    from olhdb.audit.report import CheckReport

Result = TypeVar("Result")

QUICK_CELLS = 10_000  # runs x factors that are made on request in about a second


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

        def answer(chooser: Chooser) -> Design:
            choice = chooser.choose_at_most(request) if at_most else chooser.choose(request)
            if choice is None:
                raise refusal(chooser, request, at_most=at_most)
            try:
                loaded = load_choice(chooser, choice)
            except ConstructionError:
                if not (isinstance(choice.source, Generated) and choice.source.orthogonal):
                    raise
                # The generator's search gave up. Assembly may still be exact.
                return answer(Chooser(chooser.index, generate_orthogonal=False))
            return self._design(chooser, request, choice, loaded, number)

        return self._read(lambda index: answer(Chooser(index)))

    def extend(
        self,
        runs: Any,
        count: SupportsIndex,
        factors: Mapping[str, Any] | FilePath | None = None,
        *,
        correlation: Mapping[tuple[str, str], float] | None = None,
        echo: bool = True,
    ) -> "pd.DataFrame":
        """Add runs to a finished design. See `olhdb.extend`."""
        from olhdb.fitting.added_runs.extension import extended_frame

        return extended_frame(self, runs, count, factors, correlation=correlation, echo=echo)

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

    def run_sheet(
        self,
        runs: SupportsIndex,
        factors: Mapping[str, Any] | FilePath,
        *,
        correlation: Mapping[tuple[str, str], float] | None = None,
        midpoints: bool = False,
        prefer: str = "orthogonal",
        exact: bool = False,
        at_most: bool = False,
        second_order: bool = False,
        variant: SupportsIndex | None = None,
    ) -> "pd.DataFrame":
        """Choose a design, fit it to the factors, and scale it. See `olhdb.run_sheet`."""
        from olhdb.fitting.fitted_sheet import fitted_frame

        look_up = partial(
            self.get,
            runs,
            prefer=prefer,
            exact=exact,
            at_most=at_most,
            second_order=second_order,
            variant=variant,
        )
        return fitted_frame(
            look_up,
            factors,
            correlation=correlation,
            midpoints=midpoints,
            second_order=second_order,
        )

    def by_id(self, design_id: str) -> Design:
        """Get a design again by its id. See `olhdb.by_id`."""
        name = parse_id(design_id)

        def load(index: Index) -> Design:
            chooser = Chooser(index)
            choice, loaded = load_id(chooser, name)
            return self._design(chooser, Request(choice.n, choice.m), choice, loaded, name.variant)

        return self._read(load)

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

    def _orthogonal_width(self, n: int, second_order: bool = False) -> int:
        """The most factors for which `get(n, ..., exact=True)` has a design."""
        return self._read(lambda index: Chooser(index).orthogonal_width(n, second_order))

    def _quick_design(self, n: int, m: int) -> Design | None:
        """What `get(n, m)` gives, without its warning; None if that would take long to make."""
        request = Request(n, m)

        def answer(index: Index) -> Design | None:
            chooser = Chooser(index)
            choice = chooser.choose(request)
            if choice is None:
                raise refusal(chooser, request)
            if not isinstance(choice.source, str) and n * m > QUICK_CELLS:
                return None
            loaded = load_choice(chooser, choice)
            return self._design(chooser, request, choice, loaded, None, warn=False)

        return self._read(answer)

    def _design(
        self,
        chooser: Chooser,
        request: Request,
        choice: Choice,
        loaded: Loaded,
        variant: int | None,
        *,
        warn: bool = True,
    ) -> Design:
        """Hand out loaded numbers, or a variant of them, with whatever a user should beware of."""
        if choice.flaw is None and has_near_duplicates(loaded):
            choice = replace(choice, flaw=NEAR_DUPLICATES)
        name, levels = loaded.name._replace(variant=variant), loaded.levels
        clauses = cautions(chooser, request, choice)
        if warn and choice.flaw == NEAR_DUPLICATES:
            warn_at_caller(NearDuplicatesWarning(f"design {name}: {clauses[-1]}"))
        return Design(
            levels if variant is None else variant_of(levels, variant),
            str(name),
            partial(self._recipe, name),
            known=loaded.known,
            catalog_version=chooser.index.data_version,
            note="; ".join(clauses),
            better_spread_exists=choice.flaw is None
            and better_spread_exists(chooser, request, choice),
            flaw=choice.flaw,
            variant_note=None if variant is None else partial(repetition, levels, variant),
        )

    def _recipe(self, name: DesignId) -> Recipe:
        from olhdb.lookup.provenance import recipe_of

        return self._read(lambda index: recipe_of(index, name))


def _known_widths(n: int) -> known_widths.KnownWidths:
    """What the default catalog knows of orthogonal designs with n runs."""

    def read(index: Index) -> known_widths.KnownWidths:
        chooser = Chooser(index)
        if not chooser.covers(n):
            return known_widths.KnownWidths(0, n - 1)
        row, _ = index.run_size(n)
        reached = max(chooser.orthogonal_width(n), chooser.assembler.widest_known(n))
        return known_widths.KnownWidths(reached, row.upper_bound if row else n - 1)

    return Catalog()._read(read)


known_widths.ask_catalog = _known_widths
