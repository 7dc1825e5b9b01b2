"""The command `get`."""

import typer

from olhdb.cli import design_options as choose
from olhdb.cli import output as out
from olhdb.cli.shared import CatalogOption, say


def get(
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
    coding: out.CodingOption = None,
    output_format: out.FormatOption = None,
    no_header: out.NoHeaderOption = False,
    output: out.OutputOption = None,
    catalog: CatalogOption = None,
) -> None:
    """Write a design, or a run sheet for the factors in a file."""
    file_format = out.usable_format(output, output_format)
    if coding and factor_file:
        raise typer.BadParameter("the factor file sets the units", param_hint="--coding")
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
    if run_sheet is None:
        out.write_design(
            design, coding=coding, output_format=output_format, no_header=no_header, output=output
        )
    else:
        say(design.summary)
        say(run_sheet.summary)
        out.warn(run_sheet.warnings)
        out.write(run_sheet.table, output, file_format, no_header)
