"""The lookups of `Catalog` as functions, on $OLHDB_CATALOG or else the shipped catalog."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex

from olhdb.catalog import Catalog
from olhdb.design import Design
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
    """The best design of this size: orthogonal if there is one, else nearly orthogonal.

    With no `factors`, the widest orthogonal design. `prefer="spread"` trades a tiny correlation
    for the best spread. `exact` and `second_order` accept nothing less than an orthogonal or a
    second-order design. With `at_most`, `runs` is a budget. Each `variant` 1, 2, ... is another
    point set with the same metrics.

    Raises NoSuchDesign, which names the nearest requests that work.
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


def smallest(
    factors: SupportsIndex, *, second_order: bool = False, variant: SupportsIndex | None = None
) -> Design:
    """The orthogonal design with this many factors that has the fewest runs."""
    return Catalog().smallest(factors, second_order=second_order, variant=variant)


def by_id(design_id: str) -> Design:
    """The design with this id: the same numbers in this release and every later one."""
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
    """The stored designs with their metrics. A size is a number or a pair (least, most)."""
    return Catalog().list_designs(
        runs,
        factors,
        orthogonal=orthogonal,
        second_order=second_order,
        family=family,
        method=method,
    )


def show(design_id: str) -> str:
    """A design's metrics, its recipe as a tree, and a citation to paste."""
    return Catalog().show(design_id)


def sql(
    query: str,
    params: Sequence[Any] | Mapping[str, Any] = (),
    *,
    timeout: float = 10.0,
    max_rows: int = 1_000_000,
    max_megabytes: int = 256,
) -> "pd.DataFrame":
    """Run one read-only query on the index, within limits of seconds, rows and memory."""
    return Catalog().sql(
        query, params, timeout=timeout, max_rows=max_rows, max_megabytes=max_megabytes
    )


def schema() -> str:
    """The CREATE statements of the index."""
    return Catalog().schema()


def check(
    design: Any,
    *,
    run_column: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "CheckReport":
    """Whether a design is Latin and orthogonal, its metrics, and the catalog's of that size.

    `design` is a matrix, a DataFrame or the path of a file, with a row for each run, in any
    units. `run_column` says whether the first column numbers the runs; by default that is
    judged, and noted in the report. The other options are those of `read_factors`.
    """
    return Catalog().check(
        design, run_column=run_column, sheet=sheet, encoding=encoding, decimal=decimal
    )
