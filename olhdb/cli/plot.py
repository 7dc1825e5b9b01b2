"""The command `plot`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from olhdb.cli import design_options as choose
from olhdb.cli.output import warn
from olhdb.cli.shared import CatalogOption, say
from olhdb.errors import OlhdbError


def plot(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A png, svg, pdf or jpg file.")
    ],
    runs: choose.Runs = None,
    factors: choose.Factors = None,
    design_id: choose.Id = None,
    prefer: choose.PreferOption = None,
    exact: choose.Exact = False,
    at_most: choose.AtMost = False,
    second_order: choose.SecondOrder = False,
    variant: choose.Variant = None,
    factor_file: choose.FactorFile = None,
    layout: choose.LayoutOption = None,
    sheet: choose.Sheet = None,
    encoding: choose.Encoding = None,
    decimal: choose.DecimalOption = None,
    midpoints: choose.Midpoints = False,
    catalog: CatalogOption = None,
) -> None:
    """Draw a design's scatter-plot matrix and its correlations."""
    from olhdb.experiment.plots import picture_format, plot_design

    try:
        picture_format(output)
    except OlhdbError as error:
        raise typer.BadParameter(str(error), param_hint="-o") from None
    request = {
        "prefer": prefer,
        "exact": exact,
        "at_most": at_most,
        "second_order": second_order,
        "variant": variant,
    }
    reading = {"layout": layout, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    design, run_sheet = choose.select(
        catalog, runs, factors, design_id, request, factor_file, reading, midpoints, output
    )
    say(design.summary)
    if run_sheet is not None:
        say(run_sheet.summary)
        warn(run_sheet.warnings)
    with warnings.catch_warnings(record=True) as caught:  # such as letters that the font lacks
        plot_design(design, run_sheet, output)
    warn(dict.fromkeys(str(warning.message) for warning in caught))
