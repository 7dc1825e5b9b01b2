"""Sites on the disk, and a real browser to open them in. No test here is ever skipped."""

import os
import shutil
from functools import cache

import pytest
from playwright.sync_api import expect, sync_playwright

from olhdb.site.site_folder import write_site

from . import chromium
from .visitor import Visitor

AWKWARD_FOLDER = "Plans d'expérience #1, 100% ü"
PATIENCE = 30_000  # milliseconds; only a failing test waits so long


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """One for each module, since Playwright keeps an event loop running that other tests mind."""
    shared = tmp_path_factory.getbasetemp()
    try:
        program = chromium.find_or_install(
            shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
        )
    except chromium.NoChromium as error:
        pytest.fail(str(error), pytrace=False)
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield chromium.launch(playwright, program)


@pytest.fixture(scope="session")
def new_site(tmp_path_factory):
    def write(catalog, run_sizes=None):
        folder = tmp_path_factory.mktemp("site") / AWKWARD_FOLDER
        write_site(catalog, folder, run_sizes=run_sizes)
        return folder

    return write


@pytest.fixture(scope="session")
def site(new_site, shipped):
    """The shipped catalog's site for 15 to 40 runs. Only read it."""
    return new_site(shipped.path, (15, 40))


@pytest.fixture(scope="session")
def large_site(new_site, shipped):
    """The shipped catalog's site for 256 and 257 runs, where a level outgrows one byte."""
    return new_site(shipped.path, (256, 257))


@pytest.fixture
def site_copy(site, tmp_path):
    return shutil.copytree(site, tmp_path / AWKWARD_FOLDER)


@pytest.fixture(scope="module")
def window(browser):
    """Opens a window with these options, or finds the one that is open: a new one is costly."""

    @cache
    def with_options(**options):
        clipboard = ["clipboard-read", "clipboard-write"]
        return Visitor(browser.new_context(**{"locale": "en-GB"} | options, permissions=clipboard))

    return with_options


@pytest.fixture
def visit(window):
    """Brings a visitor to a site's folder or address. Any fault that it meets fails the test."""
    visitors = []

    def arrive(site, **options):
        visitors.append(window(**options))
        visitors[-1].arrive(site if isinstance(site, str) else (site / "index.html").as_uri())
        return visitors[-1]

    yield arrive
    assert [fault for visitor in visitors for fault in visitor.faults] == []


@pytest.fixture
def visitor(visit, site):
    return visit(site)
