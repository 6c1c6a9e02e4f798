import pytest
from browsing import chromium


@pytest.fixture(scope="module")
def tab():
    """Shared, because a new one costs more than most tests do."""
    with chromium() as browser:
        page, problems = browser.new_page(offline=True, reduced_motion="reduce"), []
        page.on("request", lambda own: own.url.startswith(("file:", "data:")) or problems.append(own.url))
        page.on("console", lambda own: own.type == "error" and problems.append(own.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda own: problems.append(own.message) or own.dismiss())
        yield page, problems


@pytest.fixture
def page(tab):
    """Fails its test on an error in the console, a dialog, or a request for anything but a file."""
    page, problems = tab
    problems.clear()
    page.set_viewport_size({"width": 1000, "height": 600})
    yield page
    assert problems == []
