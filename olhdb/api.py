"""The top-level functions. Each is the method of the same name of the default `Catalog`.

That catalog is the folder in the environment variable OLHDB_CATALOG, or else the shipped one.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex

from olhdb.catalog import Catalog
from olhdb.design import Design
from olhdb.files import FilePath
from olhdb.lookup.listing import Bounds

if TYPE_CHECKING:
    import pandas as pd

    from olhdb.audit.report import CheckReport


def get(
    runs: SupportsIndex,
    factors: SupportsIndex | None = None,
    *,
    prefer: str = "orthogonal",
    exact: bool = False,
    at_most: bool = False,
    second_order: bool = False,
    variant: SupportsIndex | None = None,
) -> Design:
    """Get the best Latin hypercube of a given size.

    Its columns are exactly uncorrelated wherever olhdb has such a design, and nearly so elsewhere.

    Parameters
    ----------
    runs : int
        The number of runs, n.
    factors : int, optional
        The number of factors, m. By default, the most that can be orthogonal. Where no two
        columns can be (n = 2, 3 and n = 2 mod 4), it is the most that are nearly so.
    prefer : {"orthogonal", "spread"}, optional
        "spread" accepts a tiny correlation for the sake of the best spread. `exact` and
        `second_order` overrule it.
    exact : bool, optional
        Accept only an exactly orthogonal design.
    at_most : bool, optional
        Take `runs` as a budget, and use the most runs within it that serve the request. With no
        `factors`, use the run size that has the widest orthogonal design.
    second_order : bool, optional
        Accept only a design whose columns are also orthogonal to all squares and to all products
        of two columns.
    variant : int, optional
        1, 2, ... give other point sets with the same metrics, the same ones every time.

    Returns
    -------
    Design

    Raises
    ------
    NoSuchDesign
        If there is none. The message names the nearest requests that work.

    References
    ----------
    Lin, C. D., Bingham, D., Sitter, R. R. and Tang, B. (2010). A new and flexible method for
    constructing designs for computer experiments. Annals of Statistics 38, 1460-1477.

    Examples
    --------
    >>> import olhdb
    >>> design = olhdb.get(100, 6)
    >>> design.levels.shape, design.rho_max
    ((100, 6), 0.0)

    No orthogonal design has 50 runs, but one fits within a budget of 50:

    >>> olhdb.get(50, 6).orthogonal
    False
    >>> olhdb.get(50, 6, exact=True, at_most=True).n
    49
    """
    return Catalog().get(
        runs,
        factors,
        prefer=prefer,
        exact=exact,
        at_most=at_most,
        second_order=second_order,
        variant=variant,
    )


def extend(
    runs: Any,
    count: SupportsIndex,
    factors: Mapping[str, Any] | FilePath | None = None,
    *,
    correlation: Mapping[tuple[str, str], float] | None = None,
    echo: bool = True,
) -> "pd.DataFrame":
    """Add runs to a finished design, olhdb's or anyone's.

    The new runs fill the gaps that the old ones leave, and repeat none of them. Adding n - 1 runs
    to an orthogonal Latin hypercube of n gives another, if the catalog has a design of n - 1 runs.

    Parameters
    ----------
    runs : Design, DataFrame, array or path
        The runs so far, a row a run, in any order. With `factors`, a Design stands for
        ``design.scale(factors)``.
    count : int
        The number of runs to add.
    factors : dict or path, optional
        The factors, as `run_sheet` takes them; any other columns are results. By default they are
        those recorded with a run sheet, or else are judged from the columns.
    correlation : dict, optional
        Target rank correlations of the whole design, as for `run_sheet`. By default they are those
        recorded with a run sheet, or else 0.
    echo : bool, default True
        Whether to print the summary, and all that was assumed, on standard error.

    Returns
    -------
    pandas.DataFrame
        The new runs, in the units and under the names of the old. Its `attrs` describe the whole
        design: `latin`, `orthogonal`, `rho_max` and `summary`.

    Raises
    ------
    FactorError
        If a factor has no column, or an old value that it cannot take.
    OlhdbError
        If every factor is coarse, and fewer than `count` combinations are unused.

    Examples
    --------
    >>> import olhdb
    >>> factors = {"temperature": (20, 80), "pressure": (1, 5)}
    >>> first = olhdb.run_sheet(5, factors)
    >>> more = olhdb.extend(first, 4, factors)
    >>> sorted(more["temperature"])
    [27.5, 42.5, 57.5, 72.5]
    >>> more.attrs["latin"], more.attrs["orthogonal"]
    (True, True)

    References
    ----------
    Lin, C. D., Bingham, D., Sitter, R. R. and Tang, B. (2010). A new and flexible method for
    constructing designs for computer experiments. Annals of Statistics 38, 1460-1477.
    """
    return Catalog().extend(runs, count, factors, correlation=correlation, echo=echo)


def smallest(
    factors: SupportsIndex, *, second_order: bool = False, variant: SupportsIndex | None = None
) -> Design:
    """Get the orthogonal design that has the fewest runs for a number of factors.

    Parameters
    ----------
    factors : int
        The number of factors.
    second_order, variant : optional
        As for `get`.

    Returns
    -------
    Design

    Examples
    --------
    >>> import olhdb
    >>> olhdb.smallest(5).n
    9
    """
    return Catalog().smallest(factors, second_order=second_order, variant=variant)


def run_sheet(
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
    """Choose a design, fit it to the factors, and scale it to their units.

    Cutting a column into a few bins brings correlation back. So the columns of coarse factors
    (labels, small counts, steps) are rearranged until the values as written are balanced and
    nearly uncorrelated. With only continuous factors, this is ``get(runs, m).scale(factors)``.

    Parameters
    ----------
    runs : int
        The number of runs.
    factors : mapping or path
        Each name with a `Factor` or one of the short forms of `Design.scale`; or a factor file,
        which is read and echoed as by `read_factors`.
    correlation : mapping, optional
        Rank correlations for pairs of names, from -1 to 1. Pairs that are not named get 0.
    midpoints : bool, default False
        Use the midpoints of equal cells, not the ends of each range.
    prefer, exact, at_most, second_order, variant
        They choose the design, as for `get`.

    Returns
    -------
    pandas.DataFrame
        A row for each run and a column for each factor. Its `attrs` hold `rho_max` of these
        values, and the record from which ``olhdb get --repeat`` makes the same sheet again.

    Raises
    ------
    FactorError
        If a factor is wrong, or no design can have the correlations.
    NoSuchDesign
        As for `get`.

    Examples
    --------
    >>> import olhdb
    >>> factors = {"rain": (0, 50), "flow": (1, 9), "pump": ["on", "off"]}
    >>> runs = olhdb.run_sheet(100, factors, correlation={("rain", "flow"): 0.6})
    >>> runs["pump"].value_counts().tolist()
    [50, 50]
    >>> round(float(runs["rain"].corr(runs["flow"])), 2)
    0.6
    """
    return Catalog().run_sheet(
        runs,
        factors,
        correlation=correlation,
        midpoints=midpoints,
        prefer=prefer,
        exact=exact,
        at_most=at_most,
        second_order=second_order,
        variant=variant,
    )


def by_id(design_id: str) -> Design:
    """Get a design again by its id. An id gives the same numbers in every later release.

    Parameters
    ----------
    design_id : str
        The `id` of a design, which also opens the summary that the commands print.

    Returns
    -------
    Design

    Raises
    ------
    NoSuchDesign
        If the id is mistyped, or comes from a later release or another catalog.

    Examples
    --------
    >>> import olhdb
    >>> design = olhdb.get(33, 4)
    >>> olhdb.by_id(design.id) == design
    True
    """
    return Catalog().by_id(design_id)


def list_designs(
    runs: Bounds = None,
    factors: Bounds = None,
    *,
    orthogonal: bool | None = None,
    second_order: bool | None = None,
    family: str | None = None,
    method: str | None = None,
) -> "pd.DataFrame":
    """List the stored designs, with their metrics.

    Parameters
    ----------
    runs, factors : int or (int, int), optional
        One size, or the least and the most. None leaves an end open.
    orthogonal, second_order : bool, optional
        Keep only the designs that are so (True), or that are not (False).
    family : {"widest", "second_order", "orthogonal_spread", "spread", "saturated"}, optional
        Keep only the designs that were made for this purpose.
    method : str, optional
        Keep only the designs of this construction or search. The SQL table `sources` names them.

    Returns
    -------
    pandas.DataFrame
        A row for each design, in order of size.

    Examples
    --------
    >>> import olhdb
    >>> int(olhdb.list_designs(9, orthogonal=True)["m"].max())
    5
    """
    return Catalog().list_designs(
        runs,
        factors,
        orthogonal=orthogonal,
        second_order=second_order,
        family=family,
        method=method,
    )


def show(design_id: str) -> str:
    """Describe a design: its metrics, how it was made, and what to cite for it.

    Parameters
    ----------
    design_id : str
        The `id` of a design.

    Returns
    -------
    str
        The page that `olhdb show` prints.

    Examples
    --------
    >>> import olhdb
    >>> print(olhdb.show(olhdb.get(9).id))  # doctest: +ELLIPSIS
    9x5-...: 9 x 5, orthogonal, rho_max 0...
    Metrics
    ...
    Cite
    ...
    """
    return Catalog().show(design_id)


def sql(
    query: str,
    params: Sequence[Any] | Mapping[str, Any] = (),
    *,
    timeout: float = 10.0,
    max_rows: int = 1_000_000,
    max_megabytes: int = 256,
) -> "pd.DataFrame":
    """Run one read-only SQL query on the catalog's index.

    Parameters
    ----------
    query : str
        A SELECT statement, in SQLite's dialect. `schema` shows the tables.
    params : list or dict, optional
        The values for its ``?`` or ``:name`` marks.
    timeout, max_rows, max_megabytes : optional
        Limits on seconds, rows and memory.

    Returns
    -------
    pandas.DataFrame

    Raises
    ------
    OlhdbError
        If the query is wrong, tries to write, or passes a limit. A result is never cut short.

    Examples
    --------
    >>> import olhdb
    >>> olhdb.sql("select n, widest_m from run_sizes where n between ? and ?", [7, 9])
       n  widest_m
    0  7         3
    1  8         4
    2  9         5
    """
    return Catalog().sql(
        query, params, timeout=timeout, max_rows=max_rows, max_megabytes=max_megabytes
    )


def schema() -> str:
    """Show the tables and columns that `sql` can query.

    Returns
    -------
    str
        The CREATE statements of the index.

    Examples
    --------
    >>> import olhdb
    >>> olhdb.schema().splitlines()[0]
    'CREATE TABLE answers ('
    """
    return Catalog().schema()


def check(
    design: Any,
    *,
    run_column: bool | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "CheckReport":
    """Check anyone's design: whether it is Latin and orthogonal, and how well it is spread.

    Parameters
    ----------
    design : array_like, pandas.DataFrame or path
        A row for each run and a column for each factor, in any units.
    run_column : bool, optional
        Whether the first column numbers the runs. By default olhdb judges, and notes in the
        report what it decided.
    header : bool, optional
        Whether the first row of a text file or a sheet holds the names. By default that is judged.
    sheet, encoding, decimal : optional
        How to read a file, as for `read_factors`.

    Returns
    -------
    CheckReport
        It prints as a table, beside the catalog's design of the same size.

    Examples
    --------
    >>> import olhdb
    >>> report = olhdb.check([[10, 0.2], [20, 0.4], [30, 0.1], [40, 0.3]])
    >>> report.latin, report.orthogonal
    (True, True)
    """
    return Catalog().check(
        design,
        run_column=run_column,
        header=header,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
