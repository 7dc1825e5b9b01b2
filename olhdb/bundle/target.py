"""The Python and the system that a bundle's wheels are for."""

import platform
import re
import sys
from dataclasses import dataclass
from typing import NamedTuple

from packaging import tags

OLDEST_PYTHON = (3, 11)
GLIBC_MINOR = 28  # Red Hat 8, Debian 10 and Ubuntu 20.04 have glibc 2.28 or later
MACOS = (13, 0)


class _System(NamedTuple):
    name: str
    sys_platform: str
    machine: str
    description: str
    platform_tags: list[str]


def _linux(machine: str) -> _System:
    # pip does not infer the older manylinux tags from a newer one, so each is named.
    versions = [f"manylinux_2_{minor}" for minor in range(GLIBC_MINOR, 4, -1)]
    versions += ["manylinux2014", "manylinux2010", "manylinux1"]
    description = f"Linux on {machine} with glibc 2.{GLIBC_MINOR} or later"
    return _System("Linux", "linux", machine, description, [f"{v}_{machine}" for v in versions])


def _macos(machine: str) -> _System:
    description = f"macOS {MACOS[0]} or later on {machine}"
    platforms = list(tags.mac_platforms(MACOS, machine))
    return _System("Darwin", "darwin", machine, description, platforms)


SYSTEMS = {
    "linux": _linux("x86_64"),
    "linux-arm64": _linux("aarch64"),
    "windows": _System("Windows", "win32", "AMD64", "Windows on x86_64", ["win_amd64"]),
    "macos": _macos("arm64"),
    "macos-intel": _macos("x86_64"),
}


@dataclass(frozen=True)
class Target:
    python: tuple[int, int, int]
    platform: str

    @classmethod
    def parse(cls, python: str | None, platform_name: str | None) -> "Target":
        """The target that the user states; what is left out is as on this machine."""
        name = (platform_name or _this_platform()).lower()
        if name not in SYSTEMS:
            raise ValueError(f"no wheels for {name!r}: give --platform {', '.join(SYSTEMS)}")
        version = re.fullmatch(
            r"3\.(\d{1,2})(?:\.(\d{1,2}))?", python or f"3.{sys.version_info[1]}"
        )
        if version is None or (3, int(version[1])) < OLDEST_PYTHON:
            raise ValueError(
                f"--python-version must be 3.{OLDEST_PYTHON[1]} or later, written like 3.12; "
                f"got {python!r}"
            )
        return cls((3, int(version[1]), int(version[2] or 0)), name)

    @property
    def python_version(self) -> str:
        return "{}.{}".format(*self.python)

    @property
    def python_full_version(self) -> str:
        return "{}.{}.{}".format(*self.python)

    def markers(self) -> dict[str, str]:
        """Every environment marker, so that none falls back on the machine that downloads."""
        system = SYSTEMS[self.platform]
        return {
            "implementation_name": "cpython",
            "implementation_version": self.python_full_version,
            "os_name": "nt" if system.name == "Windows" else "posix",
            "platform_machine": system.machine,
            "platform_python_implementation": "CPython",
            "platform_release": "0",
            "platform_system": system.name,
            "platform_version": "0",
            "python_full_version": self.python_full_version,
            "python_version": self.python_version,
            "sys_platform": system.sys_platform,
        }

    def pip_options(self) -> list[str]:
        return [
            f"--python-version={self.python_full_version}",
            "--implementation=cp",
            "--abi=cp{}{}".format(*self.python),
            *(f"--platform={tag}" for tag in SYSTEMS[self.platform].platform_tags),
        ]

    def __str__(self) -> str:
        return f"Python {self.python_version}, {SYSTEMS[self.platform].description}"


def _this_platform() -> str:
    machine = platform.machine()
    for name, system in SYSTEMS.items():
        if (system.sys_platform, system.machine) == (sys.platform, machine):
            return name
    return f"{sys.platform} on {machine}"
