"""A table of runs, with the record of the design and the factors that it came from."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from olhdb.errors import ArgumentError
from olhdb.levels import Levels, to_centred, to_midpoints

if TYPE_CHECKING:
    import pandas as pd

CODINGS = ("levels", "centered", "unit")


class DesignLike(Protocol):
    """The parts of `olhdb.Design` that scaling, writing and plotting read."""

    @property
    def id(self) -> str: ...
    @property
    def catalog_version(self) -> str: ...
    @property
    def levels(self) -> Levels: ...
    @property
    def orthogonal(self) -> bool: ...
    @property
    def rho_max(self) -> float: ...


@dataclass(frozen=True)
class Table:
    """Runs that are ready to be written, in any format.

    `columns` maps each heading to its numbers, or to its text in an array of objects. `about`
    holds facts about the whole table and `factors` an entry for each factor, both as JSON data.
    """

    columns: dict[str, NDArray[Any]]
    about: dict[str, Any]
    factors: list[dict[str, Any]] = field(default_factory=list)

    @property
    def runs(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def metadata(self) -> dict[str, Any]:
        """The table's record: `about`, with the factors under the key "factors"."""
        return {**self.about, "factors": self.factors or [{"name": name} for name in self.columns]}

    def to_frame(self) -> "pd.DataFrame":
        """The runs as a DataFrame, with the record in its `attrs`."""
        import pandas as pd

        frame = pd.DataFrame(self.columns)
        frame.attrs.update(self.metadata.items())
        return frame


def design_facts(design: DesignLike) -> dict[str, Any]:
    """What every table records of the design that it came from."""
    return {
        "design_id": design.id,
        "catalog_version": design.catalog_version,
        "catalog_rho_max": design.rho_max,
    }


def coded_table(design: DesignLike, coding: str = "levels") -> Table:
    """The design without factors: the columns x1, x2, ... in one of `CODINGS`."""
    if coding not in CODINGS:
        raise ArgumentError(f"coding must be 'levels', 'centered' or 'unit', not {coding!r}")
    matrix: NDArray[Any] = design.levels
    if coding == "unit":
        matrix = to_midpoints(matrix)
    elif coding == "centered":
        matrix = to_centred(matrix).astype(np.int64 if len(matrix) % 2 else np.float64)
    columns = {f"x{k}": column for k, column in enumerate(matrix.T, start=1)}
    return Table(columns, {**design_facts(design), "rho_max": design.rho_max, "coding": coding})
