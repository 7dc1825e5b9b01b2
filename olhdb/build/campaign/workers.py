"""Where tasks run: local processes, or a Dask cluster that the user names."""

import multiprocessing
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from olhdb.errors import OlhdbError


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks to keep running on it."""
    with _local(count) if scheduler is None else _cluster(scheduler, count) as opened:
        yield opened


@contextmanager
def _local(count: int | None) -> Iterator[tuple[Executor, int]]:
    """Processes on this machine, which are ended at once if the campaign stops early."""
    count = count or os.cpu_count() or 1
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")  # the one start method that every system has
    with ProcessPoolExecutor(count, mp_context=context, initializer=_start_worker) as pool:
        try:
            yield pool, count
        except BaseException:  # a compiled kernel notices no interrupt, and may run for minutes
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _start_worker() -> None:
    """Leave interrupts to the coordinator, and end when it does, however it ends."""
    import signal
    import threading

    def follow_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _cluster(scheduler: str, count: int | None) -> Iterator[tuple[Executor, int]]:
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
    with client:
        threads = sum(client.nthreads().values())
        if not threads and count is None:
            raise OlhdbError(f"the cluster has no workers. Start some: dask worker {scheduler}")
        yield client.get_executor(pure=False), count or threads
