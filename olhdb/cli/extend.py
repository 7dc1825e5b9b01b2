"""The command `extend`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from olhdb.catalog import Catalog
from olhdb.cli import output as out
from olhdb.cli.design_options import DecimalOption, Encoding, Ignore, Layout, Sheet
from olhdb.cli.selection import parse_targets
from olhdb.cli.shared import CatalogOption
from olhdb.console import say
from olhdb.errors import FactorError
from olhdb.files import opened

if TYPE_CHECKING:
    from olhdb.experiment.factor import Factor


def extend(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The runs so far, a row a run; - for standard input."),
    ],
    count: Annotated[int, typer.Argument(metavar="COUNT", help="The number of runs to add.")],
    factor_file: Annotated[
        Path | None,
        typer.Option(
            "--factor-file",
            metavar="FILE",
            help="The factors; other columns are results. Default: judge them, and say so.",
        ),
    ] = None,
    all_runs: Annotated[
        bool, typer.Option("--all", help="Write the old runs too, unchanged, with their results.")
    ] = False,
    correlate: Annotated[
        list[str] | None,
        typer.Option(
            "--correlate", metavar="A,B=R", help="A rank correlation to keep. May be repeated."
        ),
    ] = None,
    header: Annotated[
        bool | None,
        typer.Option(
            "--header/--no-header",
            help="Whether the first row of FILE holds the names. Default: judge, and say so.",
        ),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: DecimalOption = None,
    layout: Annotated[
        Layout | None,
        typer.Option("--layout", help="The factor file's layout, where it could be one of two."),
    ] = None,
    ignore: Ignore = None,
    output_format: out.FormatOption = None,
    output: out.OutputOption = None,
    catalog: CatalogOption = None,
) -> None:
    """Add runs to a finished design, olhdb's or anyone's."""
    from olhdb.fitting.added_runs import appending, extension

    file_format = out.usable_format(output, output_format)
    for source, kind in ((file, "old runs"), (factor_file, "factor file")):
        if output and source and _is_same_file(output.expanduser(), source.expanduser()):
            raise typer.BadParameter(
                f"that would overwrite the {kind}; name another file", param_hint="-o"
            )
    if factor_file is None and (layout or ignore):
        option = "--layout" if layout else "--ignore"
        raise typer.BadParameter("it needs --factor-file", param_hint=option)
    factors = None if factor_file is None else _factors(factor_file, layout, ignore)
    reading = {"header": header, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    correlation = parse_targets(correlate, factors or ()) if correlate else None
    result = extension.extend(
        Catalog(catalog), file, count, factors, correlation, verbatim=all_runs, **reading
    )
    say(result.summary)
    out.warn(result.warnings)

    table, as_text = result.table, file_format in ("csv", "tsv")
    if all_runs:
        # A text file keeps its own delimiter, unless the output is to be of the other kind.
        asked = output_format or (output and output.suffix.lower() in (".csv", ".tsv"))
        same_kind = not asked or (file_format == "tsv") == (result.old.table.delimiter == "\t")
        text = appending.appended_text(result, encoding, decimal) if as_text and same_kind else None
        if text is not None:
            with opened(None if str(output) == "-" else output) as stream:
                stream.write(text)
            return
        say("note: the old runs keep their values, but not their layout or any formulas")
        table = appending.whole_table(result, as_text=as_text)
    out.write(table, output, file_format, no_header=not result.old.table.has_header)


def _is_same_file(first: Path, second: Path) -> bool:
    return first.exists() and second.is_file() and first.samefile(second)


def _factors(path: Path, layout: Layout | None, ignore: list[str] | None) -> "dict[str, Factor]":
    from olhdb.reading.factor_file import read_factors

    try:
        return read_factors(path, layout=layout and str(layout), ignore=ignore or ())
    except FactorError as error:
        if not any(option in str(error) for option in ("--sheet", "--encoding", "--decimal")):
            raise
        raise FactorError(
            f"{error}\nIn `olhdb extend` that option describes the old runs. Save the factor file "
            "so that it needs none, or make it with `olhdb get RUNS --factor-file FILE -o "
            "sheet.xlsx` and that option: such a workbook is a factor file too"
        ) from None
