"""Collecting olhdb's wheel and those of its dependencies, for another machine.

`pip download --platform` evaluates environment markers for the machine that it runs on, so it
would leave out what only Windows needs. Here pip fetches single wheels, and the dependencies are
followed with the target's markers.
"""

import importlib.metadata
import json
import shutil
import subprocess
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from email import message_from_bytes
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name, parse_wheel_filename
from packaging.version import Version

from olhdb.bundle.target import Target
from olhdb.errors import OlhdbError
from olhdb.store.query import find_python

PROJECT = "olhdb"
_CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class WheelRequest:
    target: Target
    extras: tuple[str, ...] = ()
    source: Path | None = None

    @property
    def requirement(self) -> str:
        """What the lab asks pip for."""
        return f"{PROJECT}[{','.join(sorted(set(self.extras)))}]" if self.extras else PROJECT


@dataclass(frozen=True)
class _Wheel:
    path: Path
    name: str
    version: Version
    requirements: list[Requirement]
    extras: list[str]

    @classmethod
    def read(cls, path: Path) -> "_Wheel":
        try:
            name, version, _, _ = parse_wheel_filename(path.name)
            with zipfile.ZipFile(path) as archive:
                (entry,) = (
                    entry
                    for entry in archive.namelist()
                    if entry.endswith(".dist-info/METADATA") and entry.count("/") == 1
                )
                metadata = message_from_bytes(archive.read(entry))
            requirements = [Requirement(line) for line in metadata.get_all("Requires-Dist", [])]
        except (ValueError, zipfile.BadZipFile) as error:
            raise OlhdbError(f"{path} is not a sound wheel: {error}") from error
        return cls(path, name, version, requirements, metadata.get_all("Provides-Extra", []))

    def needs(self, extra: str, target: Target) -> Iterator[Requirement]:
        """What this wheel needs on the target, with one extra or with none ("")."""
        markers = target.markers() | {"extra": extra}
        return (r for r in self.requirements if r.marker is None or r.marker.evaluate(markers))


def collect_wheels(
    request: WheelRequest, scratch: Path, announce: Callable[[str], None] = lambda message: None
) -> list[Path]:
    """Every wheel that an installation on the target needs, fetched into `scratch`."""
    own = _own_wheel(request.source or _find_source(), scratch)
    if unknown := sorted(set(request.extras) - set(own.extras)):
        raise OlhdbError(f"olhdb has no extra {unknown[0]!r}; it has {', '.join(own.extras)}")
    chosen = {PROJECT: own}
    asked: list[list[str]] = []
    while True:
        limits: dict[str, SpecifierSet] = defaultdict(SpecifierSet)
        for name, requirement in _requirements(request, chosen):
            limits[name] &= requirement.specifier
        lacking = [
            f"{name}{limits[name]}"
            for name in sorted(limits.keys() - {PROJECT})
            if name not in chosen or not limits[name].contains(chosen[name].version, True)
        ]
        if not lacking:
            return [chosen[name].path for name in sorted(limits)]
        if lacking in asked:
            raise OlhdbError(
                f"found no versions of {', '.join(lacking)} that agree with the rest. Pin them in "
                "a constraints file, and name it in the variable PIP_CONSTRAINT."
            )
        asked.append(lacking)
        announce(f"Fetching {' '.join(lacking)}")
        chosen |= {wheel.name: wheel for wheel in _download(lacking, request.target, scratch)}


def _requirements(
    request: WheelRequest, chosen: dict[str, _Wheel]
) -> Iterator[tuple[str, Requirement]]:
    """Each requirement that olhdb leads to through the wheels chosen so far."""
    waiting = [Requirement(request.requirement)]
    followed = set()
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        yield name, requirement
        if name in chosen and requirement.specifier.contains(chosen[name].version, True):
            for extra in ("", *requirement.extras):
                if (name, extra) not in followed:
                    followed.add((name, extra))
                    waiting += chosen[name].needs(extra, request.target)


def _download(requirements: Sequence[str], target: Target, scratch: Path) -> list[_Wheel]:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    _pip(
        ["download", "--only-binary=:all:", f"--dest={folder}", *target.pip_options()],
        requirements,
        f"pip could not fetch the wheels for {target}. Run this where a package index is "
        "reachable, or state another --python-version or --platform.",
    )
    return [_Wheel.read(path) for path in folder.iterdir()]


def _own_wheel(source: Path, scratch: Path) -> _Wheel:
    """Copy or build olhdb's own wheel. On a package index, that name could be anyone's."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    if source.is_file() and source.suffix == ".whl":
        shutil.copy(source, folder)
    elif _is_source(source):
        failure = f"pip could not build a wheel from {source}."
        _pip(["wheel", f"--wheel-dir={folder}"], [str(source.resolve())], failure)
    else:
        raise OlhdbError(
            f"--source must be a checkout of olhdb, or its .whl or .tar.gz; got {source}"
        )
    wheel = _Wheel.read(next(folder.iterdir()))
    if wheel.name != PROJECT:
        raise OlhdbError(f"--source must be olhdb, but {source} is {wheel.name}")
    return wheel


def _is_source(path: Path) -> bool:
    """Whether a path is a checkout, a source archive or a wheel."""
    is_archive = path.is_file() and path.name.endswith((".whl", ".tar.gz", ".zip"))
    return is_archive or (path / "pyproject.toml").is_file()


def _find_source() -> Path:
    """The checkout that this olhdb runs from, or the folder or file that pip installed."""
    if (_CHECKOUT / "pyproject.toml").is_file() and (_CHECKOUT / "migrations").is_dir():
        return _CHECKOUT
    for installed in importlib.metadata.distributions(name=PROJECT):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        url = urlsplit(origin.get("url", ""))
        path = Path(url2pathname(url.path))
        if url.scheme == "file" and "vcs_info" not in origin and _is_source(path):
            return path
    raise OlhdbError(
        "olhdb is on no package index, and the folder or file that it was installed from is not "
        "at hand. Name a checkout of olhdb, or its .whl or .tar.gz, with --source."
    )


def _pip(command: Sequence[str], subjects: Sequence[str], failure: str) -> None:
    python = find_python()
    if python is None:
        raise OlhdbError("--wheels needs pip, and this program has none; run olhdb from Python")
    options = ["--no-deps", "--quiet", "--no-input", "--disable-pip-version-check"]
    done = subprocess.run(
        [python, "-P", "-m", "pip", *command, *options, *subjects],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode != 0:
        last_words = "\n".join(line[:300] for line in done.stderr.strip().splitlines()[-5:])
        raise OlhdbError(f"{failure} pip said:\n{last_words}")
