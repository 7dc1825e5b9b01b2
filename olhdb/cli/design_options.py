"""The options that choose a design and read its factors, for `get`, `plot` and `check`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from olhdb.catalog import Catalog
from olhdb.design import Design
from olhdb.errors import FactorError

if TYPE_CHECKING:
    from olhdb.experiment.run_sheet import RunSheet


class Prefer(StrEnum):
    orthogonal = "orthogonal"
    spread = "spread"


class Layout(StrEnum):
    rows = "rows"
    salib = "salib"
    doepy = "doepy"
    nps = "nps"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


def _flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def _value(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


Runs = Annotated[int | None, typer.Argument(metavar="RUNS", help="The number of runs.")]
Factors = Annotated[
    int | None,
    typer.Argument(
        metavar="FACTORS",
        help="The number of factors. Default: those of the factor file, else as many as can be.",
    ),
]
Id = Annotated[str | None, _value("--id", "ID", "The design with this id, in place of a size.")]
PreferOption = Annotated[
    Prefer | None, _flag("--prefer", "No correlation (the default), or the best spread.")
]
Exact = Annotated[bool, _flag("--exact", "Accept only an exactly orthogonal design.")]
AtMost = Annotated[bool, _flag("--at-most", "RUNS is a budget: use the most runs that serve.")]
SecondOrder = Annotated[bool, _flag("--second-order", "Accept only a second-order design.")]
Variant = Annotated[
    int | None, _value("--variant", "K", "Another point set of the same quality: 1, 2, ...")
]
FactorFile = Annotated[
    Path | None, _value("--factor-file", "FILE", "Scale the design to the factors in this file.")
]
LayoutOption = Annotated[
    Layout | None, _flag("--layout", "The factor file's layout, where it could be one of two.")
]
Sheet = Annotated[str | None, _value("--sheet", "S", "The sheet to read, by name or from 1.")]
Encoding = Annotated[
    str | None, _value("--encoding", "NAME", "The encoding of a text file, such as cp1251.")
]
DecimalOption = Annotated[
    DecimalMark | None, _flag("--decimal", "The decimal mark, where 1,234 could mean two things.")
]
Midpoints = Annotated[
    bool, _flag("--midpoints", "Use the midpoints of n equal cells, not the ends of each range.")
]


def select(
    catalog: Path | None,
    runs: int | None,
    factors: int | None,
    design_id: str | None,
    request: dict[str, Any],
    factor_file: Path | None,
    reading: dict[str, Any],
    midpoints: bool,
    output: Path | None,
) -> "tuple[Design, RunSheet | None]":
    """The design, with its run sheet if there is a factor file.

    `request` holds the options of `Catalog.get`, and `reading` those of `read_factors`.
    """
    request = _given(request)
    if design_id is None and runs is None:
        raise typer.BadParameter("give the number of runs, or --id", param_hint="RUNS")
    if design_id is not None and (runs is not None or request):
        other = _option(next(iter(request))) if request else "a size"
        raise typer.BadParameter(f"an id names one design; leave out {other}", param_hint="--id")

    def look_up(width: int | None) -> Design:
        if runs is None:
            return Catalog(catalog).by_id(str(design_id))
        return Catalog(catalog).get(runs, width, **request)

    if factor_file is None:
        if needless := _given({**reading, "midpoints": midpoints}):
            raise typer.BadParameter("it needs --factor-file", param_hint=_option(min(needless)))
        return look_up(factors), None

    from olhdb.experiment.run_sheet import columns_needed, run_sheet
    from olhdb.reading.factor_file import read_factors

    if (
        output
        and output.exists()
        and factor_file.is_file()
        and os.path.samefile(output, factor_file)
    ):
        raise typer.BadParameter("that would overwrite the factor file", param_hint="-o")
    understood = read_factors(factor_file, **_given(reading))
    width = columns_needed(understood)
    if factors not in (None, width, len(understood)):
        raise FactorError(
            f"{factor_file} has {width} factors that vary, not {factors}; leave FACTORS out"
        )
    design = look_up(width)
    return design, run_sheet(design, understood, midpoints=midpoints)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {
        name: str(value) if isinstance(value, StrEnum) else value
        for name, value in options.items()
        if value is not None and value is not False
    }


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")
