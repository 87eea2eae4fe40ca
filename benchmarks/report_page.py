"""The size of a network's report, and how soon it answers in Chromium, beside its diagram opened alone.

python benchmarks/report_page.py MODEL
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright
from timing import Cost, call_cost, report

import gridrel
from gridrel.api.page import page
from gridrel.report.diagram import draw

_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_CLICK_A_LOAD = """() => {
  document.querySelector("#view [data-load]").dispatchEvent(new MouseEvent("click", { bubbles: true }));
  document.querySelector("#panel dd").scrollIntoView();
}"""


def opening_cost(browser: Browser, file: Path, action: str = "0") -> Cost:
    """Until the action's result is painted. The CPU time is that of the page's main thread."""
    costs = []
    for _ in range(3):
        tab = browser.new_page(viewport={"width": 1366, "height": 900})
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        started = time.perf_counter()
        tab.goto(file.as_uri())
        tab.evaluate(action)
        tab.evaluate(_PAINTED)
        wall_s = time.perf_counter() - started
        metrics = {one["name"]: one["value"] for one in session.send("Performance.getMetrics")["metrics"]}
        costs.append(Cost(wall_s, metrics["TaskDuration"]))
        tab.close()
    return min(costs)


def main(model: str) -> None:
    network = gridrel.read(model)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        html, svg = Path(folder, "report.html"), Path(folder, "diagram.svg")
        making = call_cost(lambda: page("assess", network).save(html), runs=2)
        drawing = call_cost(lambda: svg.write_text(draw(network).svg, encoding="utf-8"), runs=2)
        print(f"page: {html.stat().st_size / 1e6:.2f} MB; diagram alone: {svg.stat().st_size / 1e6:.2f} MB")
        report("assessing and making the page", making, "drawing alone", drawing)
        path = os.environ.get("GRIDREL_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path)
        opening = opening_cost(browser, html, _CLICK_A_LOAD)
        report("opening, until a load's causes show", opening, "opening the diagram alone", opening_cost(browser, svg))
        print(f"CPU time: making {making.cpu_s:.2f} s, opening {opening.cpu_s:.2f} s")


if __name__ == "__main__":
    main(sys.argv[1])
