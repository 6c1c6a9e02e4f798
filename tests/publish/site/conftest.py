import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def tab():
    """Shared, because a new one costs more than most tests do."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not on PATH. On Debian: apt-get install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
        page, problems = browser.new_page(offline=True, reduced_motion="reduce"), []
        page.on("request", lambda own: own.url.startswith(("file:", "data:")) or problems.append(own.url))
        page.on("console", lambda own: own.type == "error" and problems.append(own.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda own: problems.append(own.message) or own.dismiss())
        expect.set_options(timeout=15_000)
        yield page, problems
        browser.close()


@pytest.fixture
def page(tab):
    """Fails its test on an error in the console, a dialog, or a request for anything but a file."""
    page, problems = tab
    problems.clear()
    page.set_viewport_size({"width": 1000, "height": 600})
    yield page
    assert problems == []
