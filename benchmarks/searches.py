"""CPU time of the searches on one core, after compilation."""

import argparse
import resource
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace

from measuring import RSS_UNIT, print_machine, print_table

from olhdb.build.campaign.tasks import Task

TASKS = [
    Task("widest", "wide_search", 64, 60, 0, 2**17, {"layout": "single", "pieces": 2}),
    Task("widest", "wide_search", 255, 116, 0, 2**18, {"layout": "twisted", "pieces": 4}),
    Task("widest", "wide_search", 240, 128, 0, 2**17, {"layout": "eight", "orders": [16, 8, 4]}),
    Task("spread", "spread_search", 100, 10, 0, 5_000_000),
    Task(
        "orthogonal_spread",
        "orthogonal_spread_search",
        129,
        24,
        0,
        2_500_000,
        {"structure": "folded"},
    ),
    Task("saturated", "saturated_search", 128, 127, 0, 10_000_000),
]


def rows(seeds: int) -> Iterator[list[str]]:
    for task in TASKS:
        replace(task, effort=4096).run()  # compiles
        seconds, found = [], 0
        for seed in range(seeds):
            start = time.process_time()
            found += replace(task, seed=seed).run() is not None
            seconds.append(time.process_time() - start)
        yield [
            f"{task.n} x {task.m}",
            ", ".join([task.search, *(v for v in task.options.values() if isinstance(v, str))]),
            f"{task.effort:,}",
            f"{found} of {seeds}",
            f"{statistics.median(seconds):.2f}",
            f"{max(seconds):.2f}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = parser.parse_args().seeds
    print_machine()
    print_table(["Size", "Search", "Effort", "Found", "Median s", "Longest s"], rows(seeds))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_UNIT / 1e6
    print(f"\nPeak memory: {peak:.0f} MB")


if __name__ == "__main__":
    main()
