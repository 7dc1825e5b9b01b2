"""The bodies of `Design.scale`, `Design.save` and `Design.plot`."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from olhdb.experiment.destination import FilePath
from olhdb.experiment.run_sheet import run_sheet
from olhdb.experiment.table import coded_table
from olhdb.experiment.writing import write_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from olhdb.design import Design

Factors = Mapping[str, Any]


def scale(design: "Design", factors: Factors, midpoints: bool) -> "pd.DataFrame":
    sheet = run_sheet(design, factors, midpoints=midpoints)
    _warn(sheet.warnings)
    return sheet.table.to_frame()


def save(
    design: "Design",
    path: FilePath,
    factors: Factors | None,
    coding: str,
    midpoints: bool,
    file_format: str | None,
    header: bool,
) -> None:
    if factors is None:
        if midpoints:
            raise ValueError("midpoints needs factors; without them use coding='unit'")
        table = coded_table(design, coding)
    elif coding != "levels":
        raise ValueError("give factors or a coding, not both")
    else:
        sheet = run_sheet(design, factors, midpoints=midpoints)
        _warn(sheet.warnings)
        table = sheet.table
    _warn(write_table(table, path, file_format, header=header))


def plot(
    design: "Design", path: FilePath | None, factors: Factors | None, midpoints: bool
) -> "Figure":
    from olhdb.experiment.plots import plot_design

    sheet = None if factors is None else run_sheet(design, factors, midpoints=midpoints)
    return plot_design(design, sheet, path)


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=4)  # the caller of the Design's method
