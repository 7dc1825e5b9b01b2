"""The size of the catalog's web site, and the time to write it and to show its views."""

import argparse
import runpy
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from measuring import OLHDB, measure, print_machine, print_table

CHROMIUM = Path(__file__).parents[1] / "tests" / "site" / "chromium.py"
# For each view, its address and an element that is drawn last.
VIEWS = {
    "The first view, with its run sheet": ("", ".matrix svg"),
    "The records": ("#records", ".chart svg"),
    "A design of 65 x 16": ("#n=65&m=16", ".matrix svg"),
    "A design of 256 x 248": ("#n=256&m=248", ".matrix svg"),
    "A design of 1024 x 992": ("#n=1024&m=992", ".matrix svg"),
}
# The milliseconds from the start of the page's load to the frame after that element is there.
WATCH = """window.shown = new Promise((report) => {
  const look = () => document.querySelector("%s")
    ? requestAnimationFrame(() => report(performance.now()))
    : requestAnimationFrame(look);
  look();
})"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="loads of each view")
    options = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        usage = measure(OLHDB, "site", folder)
        sizes = [path.stat().st_size / 1e6 for path in folder.rglob("*") if path.is_file()]
        figures = [sum(sizes), max(sizes), usage.seconds, usage.cpu_seconds]
        print_table(
            ["Files", "MB", "Largest file, MB", "Seconds to write", "CPU seconds", "Peak MB"],
            [[str(len(sizes)), *(f"{each:.1f}" for each in figures), f"{usage.megabytes:.0f}"]],
        )
        time_views((folder / "index.html").as_uri(), options.repeats)


def time_views(address: str, repeats: int) -> None:
    from playwright.sync_api import sync_playwright  # not before the writer's memory is measured

    chromium = runpy.run_path(str(CHROMIUM))
    program = chromium["find"]() or sys.exit(chromium["ADVICE"])
    with sync_playwright() as playwright:
        browser = chromium["launch"](playwright, program)
        rows = []
        for view, (fragment, last) in VIEWS.items():
            loads = [load(browser, address + fragment, last) for _ in range(repeats)]
            rows.append([view, *(f"{statistics.median(x):.2f}" for x in zip(*loads, strict=True))])
        print_table([f"Chromium {browser.version}", "Seconds", "CPU seconds"], rows)


def load(browser: Any, address: str, last: str) -> tuple[float, float]:
    """The seconds until a view shows in a new window with no cache, and its process's CPU time."""
    page = browser.new_page()
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")
    page.add_init_script(WATCH % last)
    page.goto(address)
    seconds = page.evaluate("window.shown") / 1000
    counts = {
        each["name"]: each["value"] for each in tools.send("Performance.getMetrics")["metrics"]
    }
    page.close()
    return seconds, counts["ProcessTime"]


if __name__ == "__main__":
    main()
