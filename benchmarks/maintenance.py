"""Time and memory of rebuilding, verifying and bundling the catalog, which is left untouched."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from measuring import OLHDB, measure, measure_python, print_machine, print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", metavar="WORD", default="", help="the jobs with this in their name"
    )
    options = parser.parse_args()
    print_machine()
    catalog = measure_python("import olhdb; print(olhdb.Catalog().path)").output.strip()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        shutil.copytree(catalog, scratch / "copy", ignore=shutil.ignore_patterns("pending", ".*"))
        build = [sys.executable, "-m", "olhdb.build", "--out"]
        jobs = {
            "Rebuild into an empty folder": [*build, scratch / "empty"],
            "Rebuild in place": [*build, scratch / "copy"],
            "`olhdb verify`": [OLHDB, "verify"],
            "`olhdb verify --rebuild`": [OLHDB, "verify", "--rebuild"],
            "`olhdb bundle`": [OLHDB, "bundle", scratch / "lab.zip"],
        }
        usages = ((job, measure(*jobs[job])) for job in jobs if options.only in job)
        print_table(
            ["Job", "Seconds", "CPU seconds", "Peak MB"],
            (
                [job, f"{usage.seconds:.1f}", f"{usage.cpu_seconds:.1f}", f"{usage.megabytes:.0f}"]
                for job, usage in usages
            ),
        )


if __name__ == "__main__":
    main()
