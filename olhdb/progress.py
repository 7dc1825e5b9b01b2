"""How long jobs report progress: they pass each stage's work through a function."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

Item = TypeVar("Item")


class Progress(Protocol):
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
