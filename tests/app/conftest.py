"""The real command on a free port, and one real Chromium to use it with."""

import os
import re
import shutil
import subprocess
import sys
import time

import pytest

PATIENCE_SECONDS = 180
"""Long enough for the model to be compiled on a busy machine."""
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


def _without_a_browser(reason):
    if os.environ.get("PISCARY_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        _without_a_browser("needs Playwright: pip install playwright")
    found = os.environ.get("PISCARY_BROWSER") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=found)
        except Error as error:
            reason = error.message.splitlines()[0]
            _without_a_browser(f"needs Chromium on PATH or in PISCARY_BROWSER ({reason})")
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log.txt"
    with log.open("w") as errors:
        command = [sys.executable, "-m", "piscary", "app", "--no-browser"]
        server = subprocess.Popen(command, stderr=errors, cwd=log.parent)
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := re.search(r"(http://127\.0\.0\.1:\d+/) ", log.read_text())):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, "the app did not start"
            time.sleep(0.1)
        yield found[1]
    finally:
        server.kill()
        server.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture
def visit(browser, address):
    """Opens the app in a new browser. No page may fail, or ask for another address."""
    contexts, faults = [], []

    def note_request(request):
        if not request.url.startswith(address):
            faults.append(request.url)

    def open_page():
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 768}))
        page = contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("request", note_request)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", faults.append)
        page.goto(address)
        page.wait_for_selector("#page[aria-busy=false]")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
