"""One running system and one browser for all the dashboard's tests."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dashboard.visits import Visit, first_bodies
from tests.support.system import PATIENCE_S, Up

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    """For a module only, because Playwright holds the thread's event loop for as long as it runs."""
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else CHROMIUM_NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the dashboard's tests need a browser: install Chromium, or give its path in CHROMIUM")
    with sync_playwright() as playwright:
        # Without a graphics card, imitating one costs more than drawing plainly.
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-software-rasterizer"], timeout=1000 * PATIENCE_S
        )


@pytest.fixture(scope="module")
def system(browser, tmp_path_factory):
    """Has the fleet, but for KEEPER's tracks. It waits for `browser`, so that a skip starts nothing."""
    with Up(tmp_path_factory.mktemp("dashboard"), workers=1, BURNTRACK_SIMULATED="true") as up:
        for kind, body in first_bodies().items():
            up.http.post(f"/v1/{kind}", json=body).raise_for_status()
        up.settled_result()
        yield up


@pytest.fixture(scope="module")
def context(browser):
    # Far from UTC, so that a time in the browser's own zone would show.
    return browser.new_context(timezone_id="Pacific/Chatham", viewport={"width": 1366, "height": 850})


@pytest.fixture
def visit(context, system):
    """A tab, not signed in. The test fails if it logs an error that was not foreseen, or asks another host."""
    with Visit(context.new_page(), system.url) as opened:
        yield opened
