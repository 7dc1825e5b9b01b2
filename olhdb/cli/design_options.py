"""The options that choose a design and read its factors, for `get`, `plot` and `check`."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from olhdb.catalog import Catalog
from olhdb.cli.shared import CatalogOption
from olhdb.design import Design
from olhdb.errors import FactorError

if TYPE_CHECKING:
    from olhdb.experiment.scaled_design import RunSheet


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


# These three say how to read any table, so `check` takes them too.
Sheet = Annotated[str | None, _value("--sheet", "S", "The sheet to read, by name or from 1.")]
Encoding = Annotated[
    str | None, _value("--encoding", "NAME", "The encoding of a text file, such as cp1251.")
]
DecimalOption = Annotated[
    DecimalMark | None, _flag("--decimal", "The decimal mark, where 1,234 could mean two things.")
]

# The fields of DesignOptions that are passed on, by name, to `Catalog.get` and `read_factors`.
FOR_GET = ("prefer", "exact", "at_most", "second_order", "variant")
FOR_READING = ("layout", "sheet", "encoding", "decimal")


@dataclass(frozen=True)
class DesignOptions:
    """The arguments and options that `get` and `plot` share, in the order of their help."""

    runs: Annotated[int | None, typer.Argument(metavar="RUNS", help="The number of runs.")] = None
    factors: Annotated[
        int | None,
        typer.Argument(
            metavar="FACTORS",
            help="The number of factors. "
            "Default: those of the factor file, else as many as can be.",
        ),
    ] = None
    design_id: Annotated[
        str | None, _value("--id", "ID", "The design with this id, in place of a size.")
    ] = None
    prefer: Annotated[
        Prefer | None, _flag("--prefer", "No correlation (the default), or the best spread.")
    ] = None
    exact: Annotated[bool, _flag("--exact", "Accept only an exactly orthogonal design.")] = False
    at_most: Annotated[
        bool, _flag("--at-most", "RUNS is a budget: use the most runs that serve.")
    ] = False
    second_order: Annotated[bool, _flag("--second-order", "Accept only a second-order design.")] = (
        False
    )
    variant: Annotated[
        int | None, _value("--variant", "K", "Another point set of the same quality: 1, 2, ...")
    ] = None
    factor_file: Annotated[
        Path | None,
        _value("--factor-file", "FILE", "Scale the design to the factors in this file."),
    ] = None
    layout: Annotated[
        Layout | None, _flag("--layout", "The factor file's layout, where it could be one of two.")
    ] = None
    sheet: Sheet = None
    encoding: Encoding = None
    decimal: DecimalOption = None
    midpoints: Annotated[
        bool,
        _flag("--midpoints", "Use the midpoints of n equal cells, not the ends of each range."),
    ] = False
    catalog: CatalogOption = None

    def given(self, *names: str) -> dict[str, Any]:
        """Those of the named options that the user gave, as plain values."""
        values = {name: getattr(self, name) for name in names}
        return {
            name: str(value) if isinstance(value, StrEnum) else value
            for name, value in values.items()
            if value is not None and value is not False
        }


def with_design_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer every field of DesignOptions in place of a command's first parameter."""
    shared = inspect.signature(DesignOptions).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def expanded(**given: Any) -> None:
        command(DesignOptions(**{name: given.pop(name) for name in shared}), **given)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*shared.values(), *own)]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {each.name: each.annotation for each in parameters}
    return expanded


def select(options: DesignOptions, output: Path | None) -> "tuple[Design, RunSheet | None]":
    """The design that the options ask for, with its run sheet if they name a factor file."""
    request = options.given(*FOR_GET)
    if options.design_id is None and options.runs is None:
        raise typer.BadParameter("give the number of runs, or --id", param_hint="RUNS")
    if options.design_id is not None and (options.runs is not None or request):
        other = _option(next(iter(request))) if request else "a size"
        raise typer.BadParameter(f"an id names one design; leave out {other}", param_hint="--id")

    def look_up(width: int | None) -> Design:
        if options.runs is None:
            return Catalog(options.catalog).by_id(str(options.design_id))
        return Catalog(options.catalog).get(options.runs, width, **request)

    factor_file = options.factor_file
    if factor_file is None:
        if needless := options.given(*FOR_READING, "midpoints"):
            raise typer.BadParameter("it needs --factor-file", param_hint=_option(min(needless)))
        return look_up(options.factors), None

    from olhdb.experiment.scaled_design import columns_needed, scale_design
    from olhdb.reading.factor_file import read_factors

    if _same_file(output, factor_file):
        raise typer.BadParameter("that would overwrite the factor file", param_hint="-o")
    factors = read_factors(factor_file, **options.given(*FOR_READING))
    width = columns_needed(factors)
    if options.factors not in (None, width, len(factors)):
        raise FactorError(
            f"{factor_file} has {width} factors that vary, not {options.factors}; leave FACTORS out"
        )
    design = look_up(width)
    return design, scale_design(design, factors, midpoints=options.midpoints)


def _same_file(output: Path | None, source: Path) -> bool:
    return bool(
        output and output.exists() and source.is_file() and os.path.samefile(output, source)
    )


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")
