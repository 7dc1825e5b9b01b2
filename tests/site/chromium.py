"""Finding a Chromium to drive, or installing Debian's. benchmarks/site.py uses this too."""

import os
import shutil
import subprocess

from filelock import FileLock

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
# Without these, Chromium calls its maker's servers at every start.
FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
)
ADVICE = (
    "The site's tests need Chromium, Chrome or Edge. Install one (on Debian: sudo apt-get install "
    "chromium), and if it is not on the PATH, set OLHDB_CHROMIUM to its program."
)


class NoChromium(Exception):
    pass


def find(names=NAMES):
    """The program of an installed browser, or None."""
    if chosen := os.environ.get("OLHDB_CHROMIUM"):
        if not shutil.which(chosen):
            raise NoChromium(f"OLHDB_CHROMIUM is {chosen!r}, which is no program. {ADVICE}")
        return shutil.which(chosen)
    return next(filter(None, map(shutil.which, names)), None)


def find_or_install(shared_folder, names=NAMES):
    """The program of a browser. Of several processes with one folder, only one tries to install."""
    failure = shared_folder / "chromium-failed.txt"
    with FileLock(shared_folder / "chromium.lock"):  # also for looking: it may be half installed
        if not find(names) and not failure.exists():
            failure.write_text(_install(), encoding="utf-8")
        if program := find(names):
            return program
    raise NoChromium(f"{ADVICE}\n{failure.read_text(encoding='utf-8')}")


def launch(playwright, program):
    return playwright.chromium.launch(executable_path=program, args=FLAGS)


def _install():
    """Try to install Debian's package. Returns what to say if no browser is then found."""
    if not shutil.which("apt-get"):
        return "There is no apt-get here to install one with."
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n", "DEBIAN_FRONTEND=noninteractive"]
    if as_root and not shutil.which("sudo"):
        return "Installing one needs root, and there is no sudo here."
    apt_get = [*as_root, "apt-get", "-q", "-y", "-o", "DPkg::Lock::Timeout=300"]
    said = []
    # An update that fails for one source may still have fetched the list that matters.
    for arguments in (["update"], ["install", "--no-install-recommends", "chromium"]):
        done = subprocess.run(
            [*apt_get, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"},
            text=True,
            errors="replace",
        )
        said.append(f"$ {' '.join(done.args)}\n{done.stdout[-1500:]}")
    return "\n".join(["Installing one did not work:", *said])
