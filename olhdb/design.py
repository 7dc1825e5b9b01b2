"""The design that a lookup hands out."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from olhdb import flaws, metrics, preview
from olhdb.errors import ArgumentError, warn_at_caller
from olhdb.levels import Floats, Levels, to_centred, to_midpoints
from olhdb.recipe import Recipe

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

CHEAP_TO_MEASURE = 2 * 10**8  # n^2 m, about a tenth of a second
FAR_WORSE = 1.25  # than a random design's mean discrepancy, which wide ones scatter about


class Design:
    """A Latin hypercube of `n` runs (rows) and `m` factors (columns), as `olhdb.get` returns it.

    Two designs are equal when their ids are, and ``numpy.asarray(design)`` is its `levels`.

    Notes
    -----
    Every metric describes the columns handed out. Those that the catalog does not hold are
    computed on first use; the measures of spread then take time in proportion to n^2 m.

    Examples
    --------
    >>> import olhdb
    >>> design = olhdb.get(9, 3)
    >>> sorted(design.levels[:, 0].tolist())
    [1, 2, 3, 4, 5, 6, 7, 8, 9]
    >>> (design.centered.T @ design.centered).astype(int)
    array([[60,  0,  0],
           [ 0, 60,  0],
           [ 0,  0, 60]])
    """

    def __init__(
        self,
        levels: Levels,
        design_id: str,
        recipe: Callable[[], Recipe],
        *,
        known: Mapping[str, Any] | None = None,
        catalog_version: str = "",
        note: str = "",
        better_spread_exists: bool = False,
        flaw: str | None = None,
        variant_note: Callable[[], str] | None = None,
    ) -> None:
        self._levels = np.ascontiguousarray(levels, dtype=np.int64)
        self._levels.flags.writeable = False
        self._id = design_id
        self._load_recipe = recipe
        self._known = dict(known or {})
        self._catalog_version = catalog_version
        self._note = note
        self._better_spread_exists = better_spread_exists
        self._flaw = flaw  # where the lookup knew it, `note` tells of it
        self._variant_note = variant_note

    @property
    def id(self) -> str:
        """The name for which `by_id` gives these numbers, in every later release too."""
        return self._id

    @property
    def catalog_version(self) -> str:
        """The data version of the catalog that the design came from."""
        return self._catalog_version

    @property
    def n(self) -> int:
        """The number of runs."""
        return self._levels.shape[0]

    @property
    def m(self) -> int:
        """The number of factors."""
        return self._levels.shape[1]

    @property
    def levels(self) -> NDArray[np.int64]:
        """The integers 1..n, shape (n, m), read-only."""
        self._levels.flags.writeable = False  # a copy or a pickle comes back writeable
        return self._levels.view()

    @property
    def centered(self) -> Floats:
        """The levels -(n-1)/2 .. (n-1)/2."""
        return to_centred(self._levels)

    @property
    def unit(self) -> Floats:
        """The cell midpoints (level - 1/2)/n, ready for `scipy.stats.qmc.scale`."""
        return to_midpoints(self._levels)

    @property
    def orthogonal(self) -> bool:
        """Whether every pair of centred columns has inner product exactly 0."""
        return bool(self._metric("orthogonal", metrics.is_orthogonal))

    @property
    def second_order(self) -> bool:
        """Whether the columns are also orthogonal to all squares and two-column products."""
        return self.orthogonal and bool(self._metric("second_order", metrics.is_second_order))

    @property
    def rho_max(self) -> float:
        """The largest absolute correlation between two columns."""
        return 0.0 if self.orthogonal else float(self._metric("rho_max", metrics.rho_max))

    @property
    def rho2(self) -> float:
        """The mean squared correlation between two columns."""
        return 0.0 if self.orthogonal else float(self._metric("rho2", metrics.rho2))

    @property
    def discrepancy(self) -> float:
        """What `scipy.stats.qmc.discrepancy(design.unit, method="CD")` gives; lower is better."""
        return float(self._metric("discrepancy", metrics.discrepancy))

    @property
    def pair_discrepancy(self) -> float:
        """The mean `discrepancy` of all two-column projections, or 0 for one column.

        It measures what shows in a scatter-plot matrix; lower is better.
        """
        return float(self._metric("pair_discrepancy", metrics.pair_discrepancy))

    @property
    def min_distance(self) -> float:
        """The least Euclidean distance between two rows of `unit`; higher is better."""
        return float(self._metric("min_distance", metrics.min_distance))

    @cached_property
    def recipe(self) -> Recipe:
        """How the design was made. Prints as a tree."""
        return self._load_recipe()

    @property
    def summary(self) -> str:
        """One line: id, size, orthogonal or not, rho_max, and what to beware of."""
        kind = "orthogonal" if self.orthogonal else "nearly orthogonal"
        parts = [f"{self.id}: {self.n} x {self.m}, {kind}, rho_max {self.rho_max:.3g}"]
        parts.append(self._note)
        if self._flaw is None and (flaw := self._flaw_of_spread()):
            parts.append(flaws.spread_warning(flaw, self._better_spread_exists))
        if self._variant_note is not None:
            parts.append(self._variant_note())
        return "; ".join(filter(None, parts))

    def to_frame(self, coding: str = "levels") -> "pd.DataFrame":
        """Put the design in a table, with the columns x1, x2, ...

        Parameters
        ----------
        coding : {"levels", "centered", "unit"}, optional
            Which of these attributes gives the numbers.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import olhdb
        >>> olhdb.get(5, 2).to_frame("unit")["x1"].sort_values().tolist()
        [0.1, 0.3, 0.5, 0.7, 0.9]
        """
        import pandas as pd

        if not isinstance(coding, str) or coding not in ("levels", "centered", "unit"):
            raise ArgumentError(f"coding must be 'levels', 'centered' or 'unit', not {coding!r}")
        names = [f"x{k}" for k in range(1, self.m + 1)]
        return pd.DataFrame(getattr(self, coding), columns=names, copy=True)

    def scale(self, factors: Mapping[str, Any], *, midpoints: bool = False) -> "pd.DataFrame":
        """Put the runs in the factors' own units.

        Warns of duplicate runs, and where rounding raises the correlation.

        Parameters
        ----------
        factors : dict
            Each name maps to a `Factor`, a pair (low, high), a list of labels, a constant, or a
            SciPy distribution.
        midpoints : bool, optional
            Use the midpoints of n equal cells of each range. By default its ends are levels.

        Returns
        -------
        pandas.DataFrame
            A column for each factor. Its `attrs` hold the `rho_max` of these values, and
            `catalog_rho_max`, `design_id` and `factors`.

        Examples
        --------
        >>> import olhdb
        >>> runs = olhdb.get(5, 2).scale({"temperature": (20, 80), "pressure": (1, 5)})
        >>> sorted(runs["temperature"])
        [20.0, 35.0, 50.0, 65.0, 80.0]
        """
        from olhdb.experiment.scaled_design import scale_design

        sheet = scale_design(self, factors, midpoints=midpoints)
        _warn(sheet.warnings)
        return sheet.table.to_frame()

    def save(
        self,
        path: str | os.PathLike[str],
        factors: Mapping[str, Any] | None = None,
        *,
        coding: str = "levels",
        midpoints: bool = False,
        format: str | None = None,
        header: bool = True,
    ) -> None:
        """Write the design to a file, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file to write.
        factors, midpoints : optional
            Write the runs in these factors' units, as `scale` gives them.
        coding : {"levels", "centered", "unit"}, optional
            The numbers to write if there are no `factors`.
        format : {"csv", "tsv", "json", "parquet", "xlsx", "npy"}, optional
            By default, the extension of `path`.
        header : bool, optional
            Whether csv, tsv and xlsx start with a row of names.

        Examples
        --------
        >>> import olhdb
        >>> olhdb.get(17, 3).save("design.csv", coding="unit")
        >>> olhdb.check("design.csv").orthogonal
        True
        """
        from olhdb.experiment.scaled_design import scale_design
        from olhdb.experiment.table import coded_table
        from olhdb.experiment.writing import write_table

        if factors is None:
            if midpoints:
                raise ArgumentError("midpoints needs factors; without them use coding='unit'")
            table = coded_table(self, coding)
        elif coding != "levels":
            raise ArgumentError("give factors or a coding, not both")
        else:
            sheet = scale_design(self, factors, midpoints=midpoints)
            _warn(sheet.warnings)
            table = sheet.table
        _warn(write_table(table, path, format, header=header))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        factors: Mapping[str, Any] | None = None,
        *,
        midpoints: bool = False,
    ) -> "Figure":
        """Draw a scatter-plot matrix beside a heat map of the correlations. Needs matplotlib.

        Parameters
        ----------
        path : str or path, optional
            A png, svg, pdf or jpg file to save the figure in.
        factors, midpoints : optional
            Draw the runs in these factors' units, as `scale` gives them.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import olhdb
        >>> figure = olhdb.get(17, 3).plot("design.png")
        """
        from olhdb.experiment.plots import plot_design
        from olhdb.experiment.scaled_design import scale_design

        sheet = None if factors is None else scale_design(self, factors, midpoints=midpoints)
        return plot_design(self, sheet, path)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.levels, dtype=dtype) if copy else np.asarray(self.levels, dtype=dtype)

    def __eq__(self, other: object) -> bool:
        return self.id == other.id if isinstance(other, Design) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return preview.as_text(self.summary, self._levels)

    def _repr_html_(self) -> str:
        return preview.as_html(self.summary, self._levels)

    def _metric(self, name: str, measure: Callable[[Levels], Any]) -> Any:
        if name not in self._known:
            self._known[name] = measure(self._levels)
        return self._known[name]

    def _flaw_of_spread(self) -> str | None:
        """Which of `flaws.SPREAD_WARNINGS` applies, as far as a quick look can tell."""
        if self._spread_worse_than_random():
            return flaws.WORSE_THAN_RANDOM
        if self.n * self.m**2 <= CHEAP_TO_MEASURE:
            worst_pair = self._metric("worst_pair", metrics.worst_pair_by_width)[-1]
            return flaws.CLUSTERED if worst_pair > flaws.PLAIN_CLUSTERS else None
        return None

    def _spread_worse_than_random(self) -> bool:
        """False also where a design is so large that only the full n^2 m measure could tell."""
        measure = flaws.measure_of_spread(self.m)
        if measure in self._known or self.n**2 * self.m <= CHEAP_TO_MEASURE:
            return flaws.is_worse_than_random(self.n, self.m, getattr(self, measure))
        of_random = metrics.random_discrepancy(self.n, self.m)
        return metrics.discrepancy_floor(self._levels) > FAR_WORSE * of_random


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warn_at_caller(message)
