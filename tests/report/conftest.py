import os
import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


@pytest.fixture(scope="module")
def browser():
    """It ends with its module: Playwright holds the thread's event loop, which other tests need."""
    path = os.environ.get("GRIDREL_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if not path:
        pytest.skip("Chromium is not on PATH, and GRIDREL_CHROMIUM does not name it")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=path).new_context(offline=True)
        context.set_default_timeout(20_000)
        yield context
