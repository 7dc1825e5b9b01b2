"""Where campaigns run: how many local workers, and a Dask cluster that loses its parts."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from olhdb import OlhdbError
from olhdb.build.campaign import workers
from olhdb.build.campaign.coordinator import Goal, run_campaign
from olhdb.build.campaign.workers import Workers, open_workers

GOAL = Goal([20, 21], ["spread"], widths=range(3, 9), effort=0.02, fresh=True)


@pytest.mark.parametrize(
    ("platform", "allowed", "expected"),
    [("linux", {3, 5}, 2), ("darwin", None, 128), ("win32", None, 61)],
)
def test_the_default_is_the_cores_that_may_be_used(platform, allowed, expected, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    if allowed:
        monkeypatch.setattr(os, "sched_getaffinity", lambda pid: allowed, raising=False)
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    with open_workers(None, None) as opened:  # which starts no process before the first task
        assert opened.slots == expected


def test_more_workers_than_windows_allows_are_refused(monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(OlhdbError, match="at most 61"), open_workers(62, None):
        pass


@pytest.fixture
def cluster(tmp_path):
    """`dask scheduler` and two of `dask worker` on loopback: the address, and the processes."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny"]
    commands = [["scheduler", "--port", str(port)], worker, worker]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *common],
            cwd=tmp_path,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
            stderr=subprocess.DEVNULL,
        )
        for command in commands
    ]
    try:
        from distributed import Client

        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_campaign_survives_the_death_of_a_worker(cluster, tmp_path):
    address, (_, victim, _) = cluster

    def kill_midway(line):
        if "3 tried" in line:
            victim.kill()
            time.sleep(0.1)

    with open_workers(None, address) as opened:
        assert opened.slots == 2
        assert run_campaign(tmp_path / "far", GOAL, opened, 600, kill_midway) == 12
    assert victim.poll() is not None
    with ThreadPoolExecutor(1) as executor:
        run_campaign(tmp_path / "near", GOAL, Workers(executor, 1), 600, print)
    far, near = (
        sorted(path.name for path in (tmp_path / name).rglob("*.npz")) for name in ("far", "near")
    )
    assert far == near  # the names hash the numbers


@pytest.mark.parametrize(
    ("victims", "how", "message"),
    [
        ([0], "SIGKILL", "no longer answers"),
        ([0], "SIGSTOP", "no longer answers"),
        ([1, 2], "SIGKILL", "no workers"),
    ],
)
def test_a_campaign_on_a_lost_cluster_ends_and_keeps_its_finds(
    victims, how, message, cluster, tmp_path, monkeypatch
):
    if not hasattr(signal, how):
        pytest.skip(f"this system has no {how}")
    address, processes = cluster

    def strike(line):
        if " 2 tried" in line:
            monkeypatch.setattr(workers, "_PATIENCE", 1.0)
            for victim in victims:
                processes[victim].send_signal(getattr(signal, how))

    with pytest.raises(OlhdbError, match=message) as stop, open_workers(None, address) as opened:
        run_campaign(tmp_path, GOAL, opened, 600, strike)
    kept = len(list((tmp_path / "pending").iterdir()))
    assert 2 <= kept < 12
    assert f"Its {kept} finds wait in" in str(stop.value)
