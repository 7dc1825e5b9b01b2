"""The options that choose a design and read its factors, for `get`, `plot` and `check`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from olhdb.cli.shared import CatalogOption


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


def _refuse_seed(seed: str | None) -> None:
    if seed is not None:
        raise typer.BadParameter("no design is random; for other points, give --variant 1, 2, ...")


Seed = Annotated[str | None, typer.Option("--seed", hidden=True, callback=_refuse_seed)]

# These say how to read a file, so other commands take them too.
Sheet = Annotated[str | None, _value("--sheet", "S", "The sheet to read, by name or from 1.")]
Encoding = Annotated[
    str | None, _value("--encoding", "NAME", "The encoding of a text file, such as cp1251.")
]
DecimalOption = Annotated[
    DecimalMark | None, _flag("--decimal", "The decimal mark, where 1,234 could mean two things.")
]
Ignore = Annotated[
    list[str] | None,
    _value("--ignore", "NAME", "A harmless column or key of the factor file. May be repeated."),
]

# The fields of DesignOptions that are passed on, by name, to `Catalog.get` and `read_factors`.
FOR_GET = ("prefer", "exact", "at_most", "second_order", "variant")
FOR_READING = ("layout", "sheet", "encoding", "decimal", "ignore")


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
    seed: Seed = None
    factor_file: Annotated[
        Path | None,
        _value("--factor-file", "FILE", "Make a run sheet for the factors in this file."),
    ] = None
    layout: Annotated[
        Layout | None, _flag("--layout", "The factor file's layout, where it could be one of two.")
    ] = None
    sheet: Sheet = None
    encoding: Encoding = None
    decimal: DecimalOption = None
    ignore: Ignore = None
    midpoints: Annotated[
        bool,
        _flag("--midpoints", "Use the midpoints of n equal cells, not the ends of each range."),
    ] = False
    correlate: Annotated[
        list[str] | None,
        _value("--correlate", "A,B=R", "Give two factors this rank correlation. May be repeated."),
    ] = None
    fit: Annotated[
        int | None,
        _value("--fit", "VERSION", "With --id: fit the design to the factors, as RUNS does."),
    ] = None
    repeat: Annotated[
        Path | None,
        _value("--repeat", "FILE", "Make the run sheet in this xlsx, json or parquet file again."),
    ] = None
    catalog: CatalogOption = None

    def given(self, *names: str) -> dict[str, Any]:
        """Those of the named options that the user gave, as plain values."""
        values = {name: getattr(self, name) for name in names}
        return {
            name: str(value) if isinstance(value, StrEnum) else value
            for name, value in values.items()
            if value is not None and value is not False and value != []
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
