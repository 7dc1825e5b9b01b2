"""What the writers and the plots take: named columns, and where they came from."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

    from olhdb.design import Design

CODINGS = ("levels", "centered", "unit")


@dataclass(frozen=True)
class Table:
    """`columns` hold numbers, or text as objects. `about` and `factors` are JSON data."""

    columns: dict[str, NDArray[Any]]
    about: dict[str, Any]
    factors: list[dict[str, Any]] = field(default_factory=list)

    @property
    def runs(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def metadata(self) -> dict[str, Any]:
        return {**self.about, "factors": self.factors or [{"name": name} for name in self.columns]}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(self.columns)
        frame.attrs.update(self.metadata.items())
        return frame


def about(design: "Design") -> dict[str, Any]:
    return {
        "design_id": design.id,
        "catalog_version": design.catalog_version,
        "catalog_rho_max": design.rho_max,
    }


def coded_table(design: "Design", coding: str = "levels") -> Table:
    """The design alone, with the columns x1, x2, ..."""
    if coding not in CODINGS:
        raise ValueError(f"coding must be 'levels', 'centered' or 'unit', not {coding!r}")
    matrix = getattr(design, coding)
    if coding == "centered" and design.n % 2:
        matrix = matrix.astype(np.int64)
    columns = {f"x{k}": column for k, column in enumerate(matrix.T, start=1)}
    return Table(columns, {**about(design), "rho_max": design.rho_max, "coding": coding})
