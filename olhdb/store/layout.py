"""Where a catalog's files lie."""

import os
import re
from pathlib import Path

from olhdb.errors import CatalogError

INDEX = "index.sqlite"
DESIGNS = "designs"
MANIFEST = "SHA256SUMS"
PENDING = "pending"
REPAIR = "Restore the catalog from a good copy, or install olhdb again."

_PACKAGE = Path(__file__).resolve().parent.parent
_DESIGN_FILE = re.compile(rf"{DESIGNS}/[A-Za-z0-9][A-Za-z0-9_-]*\.parquet")


def shipped(name: str) -> Path:
    """The folder `catalog` or `migrations`: inside the package in a wheel, else beside it."""
    installed = _PACKAGE / f"_{name}"
    return installed if installed.is_dir() else _PACKAGE.parent / name


def design_file(folder: Path, name: object) -> Path:
    """The path of a Parquet file that the catalog names, refused if it leads outside."""
    if isinstance(name, str) and _DESIGN_FILE.fullmatch(name):
        path = folder / name
        if not (os.path.islink(path) or os.path.islink(path.parent)):
            return path
        # Some installers link every file into a cache, the index too.
        home = Path(os.path.realpath(folder / INDEX)).parent
        if Path(os.path.realpath(path)).is_relative_to(home):
            return path
    raise CatalogError(
        f"the catalog in {folder} names the file {name!r}, which is outside its folder "
        f"{DESIGNS}/ or is no Parquet file. {REPAIR}"
    )
