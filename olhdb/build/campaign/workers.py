"""Where tasks run: local processes, or a Dask cluster that the user names."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import NamedTuple

from olhdb.errors import OlhdbError

_MOST_ON_WINDOWS = 61  # processes in a pool; Python refuses more there
_PATIENCE = 30.0  # seconds that a cluster may go without an answer, or without a worker


class Workers(NamedTuple):
    """An executor, and how many tasks to keep running on it.

    `check` raises BrokenExecutor if its tasks can no longer be expected to finish.
    """

    executor: Executor
    slots: int
    check: Callable[[], None] = lambda: None


def open_workers(count: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    """Workers for `count` tasks at a time, or by default for as many as there are cores."""
    return _local(count) if scheduler is None else _cluster(scheduler, count)


@contextmanager
def _local(count: int | None) -> Iterator[Workers]:
    """Processes on this machine, which are ended at once if the campaign stops early."""
    count = _process_count(count)
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")  # the one start method that every system has
    with ProcessPoolExecutor(count, mp_context=context, initializer=_start_worker) as pool:
        try:
            yield Workers(pool, count)
        except BaseException:  # a compiled kernel notices no interrupt, and may run for minutes
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _process_count(asked: int | None) -> int:
    """The number asked for, or one for each core that this process is allowed to use."""
    on_windows = sys.platform == "win32"
    if asked is None:
        allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        cores = allowed or os.cpu_count() or 1
        return min(cores, _MOST_ON_WINDOWS) if on_windows else cores
    if on_windows and asked > _MOST_ON_WINDOWS:
        raise OlhdbError(
            f"Windows allows at most {_MOST_ON_WINDOWS} local workers, not {asked}. "
            "Lower --workers, or start a Dask cluster and name it with --scheduler."
        )
    return asked


def _start_worker() -> None:
    """Leave interrupts to the coordinator, and end when it does, however it ends."""

    def follow_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _cluster(scheduler: str, count: int | None) -> Iterator[Workers]:
    """A Dask cluster. Dask itself would wait for ever for a lost scheduler or worker."""
    try:
        from distributed import Client
    except ImportError as error:
        raise OlhdbError("--scheduler needs Dask: pip install '.[cluster]'") from error
    try:
        client = Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OlhdbError(
            f"no Dask scheduler answers at {scheduler} ({error}). Start one with `dask scheduler`."
        ) from error
    last_seen = time.monotonic()  # when the cluster last had a worker

    def check() -> None:
        nonlocal last_seen
        threads = None
        if client.status == "running":
            with suppress(OSError):  # which includes a timeout
                threads = client.nthreads(callback_timeout=_PATIENCE)
        if threads is None:
            raise BrokenExecutor(f"the Dask scheduler at {scheduler} no longer answers")
        if threads:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _PATIENCE:
            raise BrokenExecutor(
                f"the cluster has had no workers for {_PATIENCE:.0f} s "
                f"(start some with `dask worker {scheduler}`)"
            )

    try:
        slots = count or sum(client.nthreads(callback_timeout=_PATIENCE).values())
        if not slots:
            raise OlhdbError(f"the cluster has no workers. Start some: dask worker {scheduler}")
        yield Workers(client.get_executor(pure=False), slots, check)
    finally:
        with suppress(OSError):  # a lost scheduler cannot confirm the goodbye
            client.close(timeout=2)
