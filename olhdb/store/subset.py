"""Copying a catalog, whole or cut to a range of run sizes."""

from pathlib import Path

from olhdb.errors import NoSuchDesign
from olhdb.store.contents import Contents, read_contents
from olhdb.store.index import open_index
from olhdb.store.writer import write_catalog


def copy_catalog(source: Path, target: Path, run_sizes: tuple[int, int] | None = None) -> Contents:
    """Write a catalog of the run sizes low..high and their ancestors, checking every hash.

    The cut catalog serves that range alone; ancestors outside it are reached only by id.
    """
    if run_sizes is None:
        contents = read_contents(source)
    else:
        with open_index(source) as index:
            least, most = index.cut_to or run_sizes
        low, high = max(least, run_sizes[0]), min(most, run_sizes[1])
        contents = read_contents(source, lambda n: low <= n <= high)
        if not contents.run_sizes:
            raise NoSuchDesign(
                f"the catalog stores no design with {run_sizes[0]} to {run_sizes[1]} runs; "
                "`olhdb list` shows what it holds"
            )
        contents.meta["cut_to"] = f"{low}-{high}"
    write_catalog(target, contents)
    return contents
