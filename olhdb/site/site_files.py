"""The files that make up a site: index.html, and beside it a folder of scripts and data.

Every file in that folder has a hash of its content in its name. So a browser never mixes cached
files of two versions, and an update never has to change a file that the old page still uses.
"""

import base64
import hashlib
import json
import re
import zlib
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

from olhdb.errors import CatalogError
from olhdb.lookup.chooser import Chooser
from olhdb.progress import Progress, silently
from olhdb.site.page_data import RunSizeData, catalog_data
from olhdb.store.contents import read_cut
from olhdb.store.index import open_index

PAGE = "index.html"
FOLDER = "olhdb-files"
HASH_DIGITS = 16
HASHED_NAME = re.compile(rf"[a-z0-9-]+-[0-9a-f]{{{HASH_DIGITS}}}\.(js|css)")

_STATIC = resources.files(__package__) / "static"
_LINKED_FILE = re.compile(r'(?<=")[a-z0-9-]+\.(?:js|css)(?=")')
_CATALOG_FILE = "catalog.js"  # index.html links to it, but it is made from the catalog


def site_files(
    catalog: Path, run_sizes: tuple[int, int] | None = None, progress: Progress = silently
) -> Iterator[tuple[str, bytes]]:
    """The path and the content of each file of a catalog's site, with index.html last.

    `run_sizes` cuts the catalog as it cuts a bundle. Every design's hash is checked.
    """
    with open_index(catalog) as index:
        contents = read_cut(catalog, run_sizes, progress)
        if contents.data_version != index.data_version:
            raise CatalogError(f"a build has just changed the catalog in {catalog}; try again")
        chooser, overview = Chooser(index), []
        for n in progress(sorted({row.n for row in contents.designs}), "Writing the run sizes"):
            data = RunSizeData(chooser, contents, n)
            path, content = _data_file(f"n{n:04}", data.facts, data.levels)
            overview.append({**data.overview, "file": path})
            yield path, content

    catalog_path, content = _data_file("catalog", catalog_data(contents, overview))
    yield catalog_path, content

    page = (_STATIC / PAGE).read_text(encoding="utf-8")
    paths = {_CATALOG_FILE: catalog_path}
    for name in _LINKED_FILE.findall(page):
        if name not in paths:
            content = (_STATIC / name).read_text(encoding="utf-8").encode()  # with \n everywhere
            paths[name] = _hashed_path(name, content)
            yield paths[name], content
    yield PAGE, _LINKED_FILE.sub(lambda link: paths[link[0]], page).encode()


def _data_file(name: str, facts: dict[str, Any], levels: bytes = b"") -> tuple[str, bytes]:
    """Data as a script, which is all that a page on a disk may load. static/data.js reads it."""
    line = json.dumps(facts, separators=(",", ":"), allow_nan=False).encode()
    packed = zlib.compress(line + b"\n" + levels)
    return _hashed_path(f"{name}.js", packed), b'Data.receive("%s");\n' % base64.b64encode(packed)


def _hashed_path(name: str, content: bytes) -> str:
    stem, _, extension = name.partition(".")
    return f"{FOLDER}/{stem}-{hashlib.sha256(content).hexdigest()[:HASH_DIGITS]}.{extension}"
