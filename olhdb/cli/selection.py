"""The design and the run sheet that the options of `get` and `plot` ask for."""

import os
import shlex
from collections.abc import Collection
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from olhdb.catalog import Catalog
from olhdb.cli.design_options import FOR_GET, FOR_READING, DesignOptions
from olhdb.console import say
from olhdb.design import Design
from olhdb.errors import FactorError

if TYPE_CHECKING:
    from olhdb.experiment.scaled_design import RunSheet
    from olhdb.fitting.repeating import Record


def select(options: DesignOptions, output: Path | None) -> "tuple[Design, RunSheet | None]":
    """The design that the options ask for, with its run sheet if they name factors."""
    _check_usage(options, output)
    if options.repeat is not None:
        return _repeated(options, options.repeat)
    if options.factor_file is not None:
        return _from_factor_file(options, options.factor_file)
    return _look_up(options, options.factors), None


def _check_usage(options: DesignOptions, output: Path | None) -> None:
    """Refuse options that are missing, or that do not go together."""
    if options.repeat is not None:
        names = (field.name for field in fields(options) if field.name not in ("repeat", "catalog"))
        if others := options.given(*names):
            other = _option(next(iter(others)))
            raise typer.BadParameter(
                f"the record says all; leave out {other}", param_hint="--repeat"
            )
    elif options.design_id is not None:
        # A fit needs to be told again to keep a design second-order.
        request = (name for name in FOR_GET if name != "second_order" or options.fit is None)
        if others := options.given(*request, "runs"):
            other = _option(next(iter(others)))
            raise typer.BadParameter(
                f"an id names one design; leave out {other}", param_hint="--id"
            )
    elif options.runs is None:
        raise typer.BadParameter("give the number of runs, or --id", param_hint="RUNS")

    needless = options.given(*FOR_READING, "midpoints", "correlate", "fit")
    if needless and options.factor_file is None:
        raise typer.BadParameter("it needs --factor-file", param_hint=_option(min(needless)))
    for source, kind in ((options.factor_file, "factor file"), (options.repeat, "run sheet")):
        if output and source and output.exists() and source.is_file() and output.samefile(source):
            raise typer.BadParameter(f"that would overwrite the {kind}", param_hint="-o")


def _look_up(options: DesignOptions, width: int | None) -> Design:
    catalog = Catalog(options.catalog)
    if options.runs is None:
        return catalog.by_id(str(options.design_id))
    return catalog.get(options.runs, width, **options.given(*FOR_GET))


def _repeated(options: DesignOptions, path: Path) -> "tuple[Design, RunSheet]":
    from olhdb.experiment.display import factors_text
    from olhdb.fitting.fitted_sheet import sheet_as_recorded
    from olhdb.fitting.repeating import read_record

    record, factors = read_record(path)
    say(f"the factors recorded in {path}:\n{factors_text(factors)}")
    design = Catalog(options.catalog).by_id(record.design_id)
    return design, sheet_as_recorded(design, factors, record)


def _from_factor_file(options: DesignOptions, path: Path) -> "tuple[Design, RunSheet]":
    """A design by size is fitted to the factors; one by id only if options or a record say so."""
    from olhdb.experiment.scaled_design import columns_needed
    from olhdb.fitting.fit import FIT_VERSION
    from olhdb.fitting.fitted_sheet import sheet_as_recorded
    from olhdb.fitting.repeating import Record, record_in
    from olhdb.reading.factor_file import read_factors

    factors = read_factors(path, **options.given(*FOR_READING))
    width = columns_needed(factors)
    if options.factors not in (None, width, len(factors)):
        raise FactorError(
            f"{path} has {width} factors that vary, not {options.factors}; leave FACTORS out"
        )
    correlation = parse_targets(options.correlate or [], factors)
    design = _look_up(options, width)

    record = Record(design.id, options.midpoints, options.fit, options.second_order, correlation)
    if earlier := record_in(path):
        say(f"note: {path} is a run sheet, so any midpoints and correlations in it apply too")
        if earlier.design_id == options.design_id and options.fit is None:
            record = replace(record, fit=earlier.fit, second_order=earlier.second_order)
        record = record.following(earlier)
    if record.fit is None and (options.runs is not None or record.correlation):
        record = replace(record, fit=FIT_VERSION)

    sheet = sheet_as_recorded(design, factors, record)
    if options.runs is not None or record.fit != options.fit:
        command = _command_to_repeat(options, record, fitted="fit" in sheet.table.about)
        sheet = replace(sheet, summary=f"{sheet.summary}\nto repeat: {command}")
    return design, sheet


def parse_targets(texts: list[str], factors: Collection[str]) -> dict[tuple[str, str], float]:
    """The pairs and their targets, from texts like `rain,flow=0.6`. A name may hold a comma."""
    targets: dict[tuple[str, str], float] = {}
    for text in texts:
        names, _, number = text.rpartition("=")
        commas = [k for k, letter in enumerate(names) if letter == ","]
        pairs = [(names[:k].strip(), names[k + 1 :].strip()) for k in commas]
        known = [pair for pair in pairs if set(pair) <= set(factors)]
        try:
            (pair,), target = known or pairs[:1], float(number)
        except ValueError:
            raise typer.BadParameter(
                f"give two factors and a number, as in rain,flow=0.6, not {text!r}",
                param_hint="--correlate",
            ) from None
        if pair in targets and targets[pair] != target:
            raise typer.BadParameter(f"{names} has two targets; give one", param_hint="--correlate")
        targets[pair] = target
    return targets


def _command_to_repeat(options: DesignOptions, record: "Record", *, fitted: bool) -> str:
    """The command that gives this run sheet again, even if the catalog gets a better design."""
    settings = {"design_id": record.design_id, **options.given("factor_file", *FOR_READING)}
    settings |= {"midpoints": record.midpoints, **options.given("catalog")}
    if fitted:
        targets = [f"{a},{b}={target!r}" for (a, b), target in record.correlation.items()]
        settings |= {"fit": record.fit, "second_order": record.second_order, "correlate": targets}
    words = ["olhdb", "get"]
    for name, setting in settings.items():
        for value in setting if isinstance(setting, list) else [setting]:
            if value is not False:
                words += [_option(name)] if value is True else [_option(name), str(value)]
    if os.name == "nt":
        from subprocess import list2cmdline

        return list2cmdline(words)
    return shlex.join(words)


def _option(name: str) -> str:
    """What the user calls a field of DesignOptions."""
    special = {"runs": "a size", "factors": "a size", "design_id": "--id"}
    return special.get(name, "--" + name.replace("_", "-"))
