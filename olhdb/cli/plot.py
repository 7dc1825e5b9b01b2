"""The command `plot`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from olhdb.cli.design_options import DesignOptions, with_design_options
from olhdb.cli.output import warn
from olhdb.cli.selection import select
from olhdb.console import say
from olhdb.errors import OlhdbError


@with_design_options
def plot(
    options: DesignOptions,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A png, svg, pdf or jpg file.")
    ],
) -> None:
    """Draw a design's scatter-plot matrix and its correlations."""
    from olhdb.experiment.plots import picture_format, plot_design

    try:
        picture_format(output)
    except OlhdbError as error:
        raise typer.BadParameter(str(error), param_hint="-o") from None
    design, run_sheet = select(options, output)
    say(design.summary)
    if run_sheet is not None:
        say(run_sheet.summary)
        warn(run_sheet.warnings)
    with warnings.catch_warnings(record=True) as caught:  # such as letters that the font lacks
        plot_design(design, run_sheet, output)
    warn(dict.fromkeys(str(warning.message) for warning in caught))
