"""Progress through work that has several stages."""

from collections.abc import Callable

Report = Callable[[float], None]  # takes the fraction of the work that is done


def part(progress: Report, start: int, stop: int, whole: int) -> Report:
    """The report for a stage that takes the work from start/whole to stop/whole."""
    return lambda done: progress((start + done * (stop - start)) / whole)


def never_falling(progress: Report | None) -> Report:
    """A report that stands still, rather than go back, while a stage is repeated."""
    furthest = 0.0

    def report(done: float) -> None:
        nonlocal furthest
        furthest = max(furthest, done)
        if progress is not None:
            progress(furthest)

    return report
