"""`python build_catalog.py search`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from olhdb.build import options
from olhdb.console import parse_range, say
from olhdb.errors import OlhdbError
from olhdb.progress import on_stderr

_MOST_RUNS = 4096  # the spread searches hold several n x n matrices


def search(
    runs: Annotated[
        str, typer.Option(metavar="SIZES", help="Run sizes, such as 96-143,200, or `standard`.")
    ] = "2-256",
    family: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="widest, second_order, orthogonal_spread, spread or saturated; may be repeated. "
            "Default: the first two, or with --factors the next two.",
        ),
    ] = None,
    factors: Annotated[
        str | None,
        typer.Option(
            metavar="WIDTHS", help="Widths, such as 10 or 4-6,20, in place of the usual ones."
        ),
    ] = None,
    minutes: Annotated[float, typer.Option(min=0, help="No task starts after this time.")] = 10,
    effort: Annotated[
        float, typer.Option(min=0.001, max=1e4, help="A multiple of the usual effort for spread.")
    ] = 1,
    seed: Annotated[int, typer.Option(min=0, help="Another seed makes other tries.")] = 0,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Tasks at a time. Default: one for each usable core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the tasks on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The catalog's folder. Default: the checkout's catalog/."),
    ] = None,
    fresh: Annotated[
        bool,
        typer.Option("--fresh", help="Start an empty DIR from nothing, not the shipped catalog."),
    ] = False,
    no_build: Annotated[
        bool, typer.Option("--no-build", help="Leave the finds in DIR/pending for a later build.")
    ] = False,
) -> None:
    """Run searches, and add to the catalog what improves on it."""
    if find_spec("numba") is None:
        raise OlhdbError("searches need numba: pip install '.[search]' in olhdb's folder")
    from olhdb.build import builder
    from olhdb.build.campaign.coordinator import Goal, run_campaign
    from olhdb.build.campaign.workers import open_workers
    from olhdb.store import lock

    sizes = options.run_sizes(runs)
    if max(sizes) > _MOST_RUNS:
        raise typer.BadParameter(f"searches go up to {_MOST_RUNS} runs", param_hint="--runs")
    widths = None if factors is None else _widths(factors, max(sizes))
    goal = Goal(sizes, _families(family, widths), widths, seed, effort, fresh)
    folder = (out or options.default_folder()).expanduser().resolve()
    with lock.locked(folder):
        with open_workers(workers, scheduler) as opened:
            saved = run_campaign(folder, goal, opened, 60 * minutes, say)
        if no_build:
            say(f"{saved} finds saved in {folder / 'pending'}")
            return
        covered = sizes if fresh else None
        report = builder.build(folder, run_sizes=covered, fresh=fresh, progress=on_stderr)
        say(report.summary(folder))


def _families(names: list[str] | None, widths: set[int] | None) -> list[str]:
    """The families that --family names, or the default for whether --factors was given."""
    from olhdb.build.pool import FAMILIES

    families = [name.replace("-", "_") for name in names or ()]
    if unknown := set(families) - set(FAMILIES):
        raise typer.BadParameter(
            f"{min(unknown)!r} is none of {', '.join(FAMILIES)}", param_hint="--family"
        )
    return families or list(FAMILIES[:2] if widths is None else FAMILIES[2:4])


def _widths(text: str, runs: int) -> set[int]:
    """The widths that --factors lists, which must be fewer than the most runs."""
    widths: set[int] = set()
    for part in text.split(","):
        low, high = parse_range(part, "--factors")
        if low is None or high is None or low < 2 or high >= runs:
            raise typer.BadParameter(
                f"{part!r} needs both ends, between 2 and {runs - 1}", param_hint="--factors"
            )
        widths.update(range(low, high + 1))
    return widths
