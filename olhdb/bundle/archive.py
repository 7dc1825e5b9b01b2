"""Writing the archive. The same input gives the same bytes."""

import hashlib
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple

from olhdb.bundle.csv_copies import csv_copies
from olhdb.bundle.instructions import instructions
from olhdb.bundle.wheels import WheelRequest, collect_wheels
from olhdb.errors import OlhdbError
from olhdb.files import opened
from olhdb.progress import Progress, silently
from olhdb.site.site_files import site_files
from olhdb.store.layout import MANIFEST
from olhdb.store.writer import copy_catalog

_COMPRESSED_ALREADY = (".parquet", ".whl")
_EARLIEST_ZIP_TIME = (1980, 1, 1, 0, 0, 0)
_UNIX = 3
_PLAIN_FILE = 0o100644


class Summary(NamedTuple):
    designs: int
    least_runs: int
    most_runs: int
    wheels: int
    size: int


def write_bundle(
    catalog: Path,
    out: Path,
    *,
    run_sizes: tuple[int, int] | None = None,
    with_csv: bool = False,
    with_site: bool = False,
    wheels: WheelRequest | None = None,
    progress: Progress = silently,
    announce: Callable[[str], None] = lambda message: None,
) -> Summary:
    """Write the archive `out` whole, or leave what was there. Every design's hash is checked."""
    if out.suffix.lower() != ".zip":
        raise OlhdbError(f"a bundle is a zip file: name one such as lab.zip, not {out}")
    with opened(out) as stream, tempfile.TemporaryDirectory(prefix="olhdb-") as name:
        scratch = Path(name)
        contents = copy_catalog(catalog, scratch / "catalog", run_sizes)
        wheel_files = collect_wheels(wheels, scratch, announce) if wheels else []
        site = site_files(scratch / "catalog", progress=progress) if with_site else []
        members = chain(
            [("README.txt", instructions(contents, with_csv, with_site, wheels).encode())],
            _files_under(scratch, "catalog"),
            csv_copies(contents, progress) if with_csv else [],
            ((f"site/{path}", content) for path, content in site),
            ((f"wheels/{path.name}", path.read_bytes()) for path in wheel_files),
        )
        _write_zip(stream, members)
        size = stream.tell()
    served = [row.n for row in contents.run_sizes]
    return Summary(len(contents.designs), min(served), max(served), len(wheel_files), size)


def _files_under(root: Path, folder: str) -> Iterator[tuple[str, bytes]]:
    paths = (path for path in (root / folder).rglob("*") if path.is_file())
    for name in sorted(path.relative_to(root).as_posix() for path in paths):
        yield name, (root / name).read_bytes()


def _write_zip(stream: BinaryIO, members: Iterable[tuple[str, bytes]]) -> None:
    """Write the named files, and last a SHA256SUMS that lists them."""
    sums = []
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members:
            archive.writestr(_entry(name), content)
            sums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        archive.writestr(_entry(MANIFEST), "".join(sums))


def _entry(name: str) -> zipfile.ZipInfo:
    """An entry that says nothing of when, where or by whom it was made."""
    entry = zipfile.ZipInfo(name, _EARLIEST_ZIP_TIME)
    entry.create_system = _UNIX
    entry.external_attr = _PLAIN_FILE << 16
    stored = name.endswith(_COMPRESSED_ALREADY)
    entry.compress_type = zipfile.ZIP_STORED if stored else zipfile.ZIP_DEFLATED
    return entry
