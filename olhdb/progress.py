"""Showing the progress of long jobs on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Protocol, TypeVar

Item = TypeVar("Item")

SLOW_SECONDS = 1.5


class Progress(Protocol):
    """A job in stages passes the items of each stage through such a function."""

    def __call__(self, items: Sequence[Item], stage: str, /) -> Iterable[Item]: ...


def silently(items: Sequence[Item], stage: str, /) -> Iterable[Item]:
    return items


def on_stderr(items: Sequence[Item], stage: str, /) -> Iterator[Item]:
    """A bar in a terminal; in a log, a line when the stage starts and one each quarter."""
    from rich.console import Console
    from rich.progress import track

    if not items:
        return
    console = Console(stderr=True)
    if console.is_terminal:
        yield from track(items, f"{stage:<26}", console=console)
        return
    step = max(100, -(-len(items) // 4))
    for done, item in enumerate(items):
        if done % step == 0:
            console.print(f"{stage}: {done}/{len(items)}", markup=False, highlight=False)
        yield item


@contextmanager
def when_slow(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction of a job that is done.

    Once the job has taken a moment, that function draws a bar on a terminal, which goes when the
    job ends. A quick job, or one whose messages go to a log, shows nothing.
    """
    start = time.monotonic()
    on_a_terminal = sys.stderr is not None and sys.stderr.isatty()
    with ExitStack() as stack:
        draw: Callable[[float], None] | None = None

        def report(fraction: float) -> None:
            nonlocal draw
            if draw is None and on_a_terminal and time.monotonic() - start > SLOW_SECONDS:
                draw = stack.enter_context(_bar(description))
            if draw is not None:
                draw(fraction)

        yield report


@contextmanager
def _bar(description: str) -> Iterator[Callable[[float], None]]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(description, total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
