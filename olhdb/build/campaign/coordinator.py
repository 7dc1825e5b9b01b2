"""A campaign: workers search, and the coordinator alone checks and saves what they find."""

import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from pathlib import Path

from olhdb.build import pending
from olhdb.build.campaign.known_results import KnownResults
from olhdb.build.campaign.spread_schedule import spread_tasks
from olhdb.build.campaign.tasks import Task
from olhdb.build.campaign.wide_queue import WideQueue
from olhdb.build.campaign.workers import Workers
from olhdb.build.pool import DesignPool
from olhdb.errors import ConstructionError, OlhdbError
from olhdb.search.find import Find
from olhdb.store import layout

_MOST_ERRORS = 10  # tasks in a row that raise; by then the workers are at fault, not the tasks
_CHECK_EVERY = 1.0  # seconds between looks at whether the workers are still there


@dataclass(frozen=True)
class Goal:
    """What a campaign looks for. The fields are the options of `build_catalog.py search`."""

    run_sizes: Collection[int]
    families: Collection[str]
    widths: Collection[int] | None = None
    seed: int = 0
    effort: float = 1.0
    fresh: bool = False


def run_campaign(
    out: Path, goal: Goal, workers: Workers, seconds: float, report: Callable[[str], None]
) -> int:
    """Run the searches for a goal, save their finds in `out`/pending, and return how many.

    No task starts after `seconds`. Each finished task gives a line to `report`. The caller holds
    the catalog's lock.
    """
    known = KnownResults(out, goal.run_sizes, fresh=goal.fresh)
    queue = _TaskQueue(known, goal)
    start, saved, errors = time.monotonic(), 0, 0
    try:
        for tried, (task, future) in enumerate(_completed(queue, workers, start + seconds), 1):
            try:
                outcome, errors = _receive(task, future.result(), known, out), 0
            except Exception as error:
                outcome, errors = f"failed: {type(error).__name__}: {error}", errors + 1
                if errors == _MOST_ERRORS or isinstance(error, BrokenExecutor | OSError):
                    raise BrokenExecutor(f"{task} {outcome}") from error
            saved += outcome == "saved"
            clock = f"{time.monotonic() - start:.0f} of {seconds:.0f} s"
            report(f"[{clock}, {tried} tried, {saved} saved] {task}: {outcome}")
    except BrokenExecutor as error:
        raise OlhdbError(
            f"the campaign stopped, since {error}. Its {saved} finds wait in "
            f"{out / layout.PENDING}; run it again to go on."
        ) from error
    return saved


def _completed(
    queue: "_TaskQueue", workers: Workers, deadline: float
) -> Iterator[tuple[Task, Future[Find | None]]]:
    """Keep the workers busy until the deadline, and yield each task as it ends."""
    running: dict[Future[Find | None], Task] = {}
    while True:
        while len(running) < workers.slots and time.monotonic() < deadline:
            task = queue.next_task(running.values())
            if task is None:
                break
            running[workers.executor.submit(Task.run, task)] = task
        if not running:
            return
        done = wait(running, _CHECK_EVERY, FIRST_COMPLETED).done
        # Results that arrived are saved before a lost cluster, which cancels the rest, is reported.
        for future in sorted(done, key=Future.cancelled):
            if future.cancelled():
                workers.check()
            yield running.pop(future), future
        workers.check()


def _receive(task: Task, find: Find | None, known: KnownResults, out: Path) -> str:
    """Check a task's result, save it if it may be of use, and say what became of it."""
    if find is None:
        return "none found"
    n, m = find.levels.shape
    if (n, find.family) != (task.n, task.family) or m < task.m:
        raise ConstructionError(f"the worker sent a {n} x {m} {find.family} design")
    DesignPool().add_find(find)  # the builder's own exact checks
    if not known.may_improve(find):
        return "no better"
    pending.save(out / layout.PENDING, find)
    known.add(find)
    return "saved"


class _TaskQueue:
    """The order of work: the searches for spread, which come to an end, then wider designs."""

    def __init__(self, known: KnownResults, goal: Goal) -> None:
        sizes = sorted(goal.run_sizes)
        self._spread = deque(
            task
            for n in sizes
            for task in spread_tasks(n, goal.families, goal.widths, goal.seed, goal.effort)
            if not known.has_result_of(task)
        )
        self._wide = WideQueue(known, goal.families, sizes, goal.seed)

    def next_task(self, running: Collection[Task]) -> Task | None:
        return self._spread.popleft() if self._spread else self._wide.next_task(running)
