"""Makes docs/report.png, the README's picture: python docs/report_picture.py

Needs Playwright, and Chromium on PATH or named in GRIDREL_CHROMIUM.
"""

import os
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

from gridrel import schemes
from gridrel.api.page import page

WIDTH = 1160


def main() -> None:
    report = page("assess", Path(schemes.__file__).with_name("examples") / "rbts-bus2.yaml", language="en")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("GRIDREL_CHROMIUM") or shutil.which("chromium"), args=["--disable-lcd-text"]
        )
        tab = browser.new_page(viewport={"width": WIDTH, "height": 800})
        tab.set_content(report.html)
        tab.select_option("#colouring", "Interruptions a year")
        tab.locator("table", has_text="Loads, worst first").get_by_role("button", name="LP12").click()
        tab.mouse.move(0, 0)
        tab.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        key = tab.locator("#key").bounding_box()
        clip = {"x": 0, "y": 16, "width": WIDTH, "height": key["y"] + key["height"]}
        tab.screenshot(path=Path(__file__).with_name("report.png"), full_page=True, clip=clip)


if __name__ == "__main__":
    main()
