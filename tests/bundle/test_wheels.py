"""Wheels are collected by the real pip from a folder of mock wheels, with no index."""

import importlib.metadata
import json
import os
import shutil
import zipfile

import pytest
from packaging.markers import default_environment

from olhdb.bundle import wheels
from olhdb.bundle.target import SYSTEMS, Target
from olhdb.bundle.wheels import WheelRequest, collect_wheels
from olhdb.errors import OlhdbError

BINARY_TAGS = {
    "linux": "cp312-cp312-manylinux_2_24_x86_64",
    "linux-arm64": "cp312-cp312-manylinux2014_aarch64",
    "windows": "cp312-cp312-win_amd64",
    "macos": "cp312-cp312-macosx_11_0_arm64",
    "macos-intel": "cp39-abi3-macosx_10_13_universal2",
}


def collected(tmp_path, source, python="3.12", platform="linux", extras=()):
    request = WheelRequest(Target.parse(python, platform), extras, source)
    return {
        path.name.removesuffix("-py3-none-any.whl") for path in collect_wheels(request, tmp_path)
    }


@pytest.mark.parametrize(
    ("platform", "special"),
    [
        ("linux", {"linux_only-1"}),
        ("linux-arm64", {"linux_only-1"}),
        ("windows", {"colours-1", "console-1"}),
        ("macos", {"apple_silicon-1"}),
        ("macos-intel", set()),
    ],
)
def test_tags_and_markers_are_the_target_s(tmp_path, make_wheel, platform, special):
    own = make_wheel("olhdb", requires=["arrays"])
    for tag in [*BINARY_TAGS.values(), "cp311-cp311-win_amd64", "cp312-cp312-linux_x86_64"]:
        make_wheel(
            "arrays",
            tag=tag,
            requires=[
                "colours; platform_system == 'Windows'",
                "Linux.Only; sys_platform == 'linux'",
                "apple-silicon; sys_platform == 'darwin' and platform_machine == 'arm64'",
                "backport; python_version < '3.12'",
                "never; extra == 'test'",
            ],
        )
    make_wheel("arrays", "2", tag="cp312-cp312-manylinux_2_39_x86_64")  # too new a glibc
    make_wheel("colours", requires=["console; os_name == 'nt'"])
    for name in ("console", "linux_only", "apple_silicon"):
        make_wheel(name)
    expected = {"olhdb-1", f"arrays-1-{BINARY_TAGS[platform]}.whl", *special}
    assert collected(tmp_path, own, platform=platform) == expected


def test_no_marker_is_left_to_the_machine_that_downloads():
    assert set(BINARY_TAGS) == set(SYSTEMS)
    assert Target.parse("3.12", "windows").markers().keys() >= default_environment().keys()


def test_extras_are_followed_and_olhdb_itself_is_never_downloaded(tmp_path, make_wheel):
    requires = ["olhdb[plot]; extra == 'all'", "charts[png]; extra == 'plot'"]
    own = make_wheel("olhdb", requires=requires, extras=["all", "plot"])
    make_wheel("olhdb", "99")
    make_wheel("charts", requires=["images; extra == 'png'"], extras=["png"])
    make_wheel("images")
    make_wheel("images", "2", requires_python=">=3.13")
    assert collected(tmp_path, own) == {"olhdb-1"}
    assert collected(tmp_path, own, extras=("all",)) == {"olhdb-1", "charts-1", "images-1"}
    with pytest.raises(OlhdbError, match="no extra 'plots'; it has all, plot"):
        collected(tmp_path, own, extras=("plots",))


def test_a_later_upper_bound_replaces_a_wheel_and_what_it_brought(tmp_path, make_wheel):
    own = make_wheel("olhdb", requires=["arrays", "compiler"])
    make_wheel("compiler", requires=["glue"])
    make_wheel("glue", requires=["arrays<2"])
    make_wheel("arrays", "2", requires=["core==2", "novelty"])
    make_wheel("arrays", "1", requires=["core==1"])
    for name, version in [("core", "1"), ("core", "2"), ("novelty", "1")]:
        make_wheel(name, version)
    assert collected(tmp_path, own) == {"olhdb-1", "arrays-1", "compiler-1", "core-1", "glue-1"}


def test_requirements_that_chase_each_other_are_reported(tmp_path, make_wheel):
    own = make_wheel("olhdb", requires=["left", "right"])
    for mine, other in ("12", "21"):
        make_wheel("left", mine, requires=[f"right=={mine}"])
        make_wheel("right", mine, requires=[f"left=={other}"])
    with pytest.raises(OlhdbError, match="PIP_CONSTRAINT"):
        collected(tmp_path, own)


def test_a_source_archive_is_never_carried(tmp_path, make_wheel):
    own = make_wheel("olhdb", requires=["arrays"])
    with zipfile.ZipFile(own.parent / "arrays-1.zip", "w") as archive:
        archive.writestr("arrays-1/setup.py", "")
    with pytest.raises(OlhdbError, match=r"(?s)could not fetch.*Python 3\.12, Windows.*arrays"):
        collected(tmp_path, own, platform="windows")


@pytest.fixture
def checkout(tmp_path, make_wheel):
    """A project that builds a mock wheel of olhdb 7."""
    checkout = tmp_path / "my checkout"
    (checkout / "migrations").mkdir(parents=True)
    (checkout / "pyproject.toml").write_text(
        '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
    )
    (checkout / "backend.py").write_text(
        "import os, shutil\n"
        "def build_wheel(folder, *_, **__):\n"
        f"    return os.path.basename(shutil.copy({os.fspath(make_wheel('olhdb', '7'))!a}, folder))"
    )
    return checkout


@pytest.fixture
def installed_from(tmp_path, monkeypatch):
    """Makes it seem that pip installed olhdb from a path."""

    def install(path):
        (tmp_path / "direct_url.json").write_text(json.dumps({"url": path.as_uri()}))
        installed = [importlib.metadata.PathDistribution(tmp_path)]
        monkeypatch.setattr(importlib.metadata, "distributions", lambda name: installed)
        monkeypatch.setattr(wheels, "_CHECKOUT", tmp_path)

    return install


def test_the_wheel_is_built_from_the_checkout_that_olhdb_runs_from(tmp_path, checkout, monkeypatch):
    monkeypatch.setattr(wheels, "_CHECKOUT", checkout)
    assert collected(tmp_path, None) == {"olhdb-7"}


def test_an_installed_olhdb_finds_the_wheel_that_it_came_from(tmp_path, make_wheel, installed_from):
    installed_from(make_wheel("olhdb", "5"))
    assert collected(tmp_path, None) == {"olhdb-5"}


def test_an_installed_olhdb_finds_the_sdist_that_it_came_from(tmp_path, checkout, installed_from):
    shutil.make_archive(tmp_path / "olhdb-7", "gztar", tmp_path, checkout.name)
    installed_from(tmp_path / "olhdb-7.tar.gz")
    assert collected(tmp_path, None) == {"olhdb-7"}


@pytest.mark.parametrize("origin", ["deleted.whl", "."])
def test_an_origin_that_is_gone_or_emptied_asks_for_a_source(tmp_path, installed_from, origin):
    installed_from(tmp_path / origin)
    with pytest.raises(OlhdbError, match=r"Name a checkout .* with --source"):
        collected(tmp_path, None)


def test_a_wrong_source_is_refused(tmp_path, make_wheel):
    with pytest.raises(OlhdbError, match="is arrays"):
        collected(tmp_path, make_wheel("arrays"))
    with pytest.raises(OlhdbError, match="must be a checkout"):
        collected(tmp_path, tmp_path / "absent")
    own = make_wheel("olhdb")
    own.write_bytes(own.read_bytes()[:100])
    with pytest.raises(OlhdbError, match="not a sound wheel"):
        collected(tmp_path, own)
