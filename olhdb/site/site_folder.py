"""Writing a site into a folder that may hold an older site, and other files of the user's."""

import os
from contextlib import suppress
from pathlib import Path

from olhdb.errors import OlhdbError
from olhdb.files import partial_path, write_if_changed
from olhdb.progress import Progress, silently
from olhdb.site.site_files import FOLDER, HASHED_NAME, PAGE, site_files
from olhdb.store.lock import locked

_OUR_PAGE = b'<meta name="generator" content="olhdb">'


def write_site(
    catalog: Path,
    folder: Path,
    *,
    run_sizes: tuple[int, int] | None = None,
    progress: Progress = silently,
) -> int:
    """Write or update the site in `folder`, and return its size in bytes.

    The new files go beside the old ones, and index.html is replaced last, in one step. So the old
    site works until the new one is whole. Only then are the old site's files removed.
    """
    _refuse_what_is_in_the_way(folder)
    files = folder / FOLDER
    new_folders = [path for path in (files, *files.parents) if not os.path.lexists(path)]
    try:
        files.mkdir(parents=True, exist_ok=True)
        with locked(files):
            return _replace_site(catalog, folder, run_sizes, progress)
    except OSError as error:
        raise OlhdbError(f"cannot write a site in {folder}: {error.strerror or error}") from error
    finally:
        for path in new_folders:
            with suppress(OSError):  # this removes it only if a failure has left it empty
                path.rmdir()


def _refuse_what_is_in_the_way(folder: Path) -> None:
    for path in (folder, folder / FOLDER):
        if os.path.lexists(path) and not path.is_dir():
            raise OlhdbError(f"cannot write a site in {folder}: {path} is a file, not a folder")
    page = folder / PAGE
    if os.path.lexists(page) and not (page.is_file() and _OUR_PAGE in page.read_bytes()):
        raise OlhdbError(
            f"{page} exists, and is not a page that olhdb wrote; move it, or name another folder"
        )


def _replace_site(
    catalog: Path, folder: Path, run_sizes: tuple[int, int] | None, progress: Progress
) -> int:
    old_files = _our_files(folder)
    sizes: dict[Path, int] = {}
    try:
        for name, content in site_files(catalog, run_sizes, progress):
            sizes[folder / name] = len(content)
            write_if_changed(folder / name, content)
    except BaseException:
        page = folder / PAGE
        page_is_new = page in sizes and page.is_file() and page.read_bytes() == content
        if not page_is_new:
            _remove(_our_files(folder) - old_files)
        raise
    _remove(old_files - sizes.keys())
    return sum(sizes.values())


def _our_files(folder: Path) -> set[Path]:
    """The files of any version of the site, with those that a killed writer left unfinished."""
    found = set()
    for path in (folder / FOLDER).iterdir():
        name = HASHED_NAME.search(path.name)
        if name and path.name in (name[0], partial_path(Path(name[0])).name) and path.is_file():
            found.add(path)
    return found


def _remove(paths: set[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
