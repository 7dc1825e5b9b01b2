"""The command `get`."""

import typer

from olhdb.cli import output as out
from olhdb.cli.design_options import DesignOptions, with_design_options
from olhdb.cli.selection import select
from olhdb.console import say


@with_design_options
def get(
    options: DesignOptions,
    coding: out.CodingOption = None,
    output_format: out.FormatOption = None,
    no_header: out.NoHeaderOption = False,
    output: out.OutputOption = None,
) -> None:
    """Write a design, or a run sheet that is fitted to the factors in a file."""
    file_format = out.usable_format(output, output_format)
    if coding and (options.factor_file or options.repeat):
        raise typer.BadParameter("the factors set the units", param_hint="--coding")
    design, run_sheet = select(options, output)
    if run_sheet is None:
        out.write_design(
            design, coding=coding, output_format=output_format, no_header=no_header, output=output
        )
    else:
        say(design.summary)
        say(run_sheet.summary)
        out.warn(run_sheet.warnings)
        out.write(run_sheet.table, output, file_format, no_header)
