"""SHA256SUMS, and replacing the index so that the two agree at every moment.

Two files cannot be replaced in one step. So while the index is swapped, SHA256SUMS lists it in
comments, under its old hash and its new one: `sha256sum -c` skips them, and olhdb accepts either.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from olhdb.errors import CatalogError
from olhdb.files import file_sha256, move_into_place, write_if_changed
from olhdb.store.layout import INDEX, MANIFEST, REPAIR

_EITHER = "# being replaced: "
_LINE = re.compile(rf"(?:{_EITHER})?([0-9a-f]{{64}}) [ *](.+)")


def read_manifest(folder: Path) -> dict[str, set[str]]:
    """The hashes that each listed file may have."""
    path = folder / MANIFEST
    if not path.is_file():
        raise CatalogError(f"{path} is missing. {REPAIR}")
    hashes: dict[str, set[str]] = {}
    for number, line in enumerate(path.read_text("utf-8", "replace").splitlines(), start=1):
        match = _LINE.fullmatch(line)
        if match is None:
            raise CatalogError(f"{path} is damaged at line {number}. {REPAIR}")
        hashes.setdefault(match[2], set()).add(match[1])
    return hashes


def was_published(folder: Path) -> bool:
    """Whether a build ever finished here, as opposed to a first one that was killed."""
    path = folder / MANIFEST
    return path.is_file() and _EITHER.encode() not in path.read_bytes()


def publish(folder: Path, design_hashes: Mapping[str, str], new_index: Path | None) -> None:
    """Make `new_index` the index (None keeps the present one), and SHA256SUMS agree with it."""
    index = folder / INDEX
    index_hash = file_sha256(new_index or index)
    if new_index is not None:
        listed, either = dict(design_hashes), {index_hash}
        if index.exists():
            either.add(file_sha256(index))
            with suppress(CatalogError):  # a damaged list is simply written afresh
                old = read_manifest(folder)
                listed = {name: min(old[name]) for name in old if name != INDEX} | listed
        comments = "".join(f"{_EITHER}{digest}  {INDEX}\n" for digest in sorted(either))
        write_if_changed(folder / MANIFEST, (comments + _lines(listed)).encode())
        move_into_place(new_index, index)
    write_if_changed(folder / MANIFEST, _lines({**design_hashes, INDEX: index_hash}).encode())


def _lines(hashes: Mapping[str, str]) -> str:
    return "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes))
