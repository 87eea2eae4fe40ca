import os
import shutil
from pathlib import Path

import pytest

import gridrel
from gridrel.schemes import catalogue
from tests.report.diagram.models import SPECIAL

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="package")
def networks():
    """All that `gridrel new` writes, the examples, the worked cases, and some special schemes, by name."""
    built = {name: template.build() for name, template in catalogue.templates().items()}
    found = {name: gridrel.Network(**model.tables()) for name, model in built.items() if model.tables}
    paths = [*ROOT.glob("examples/yard330/*.yaml"), *ROOT.glob("tests/cases/network/*.yaml")]
    found |= {path.name: gridrel.read(path) for path in sorted(paths) if ".expected" not in path.name}
    return found | {build.__name__: build() for build in SPECIAL}


@pytest.fixture(scope="module")
def tab():
    """A page in Chromium."""
    chromium = os.environ.get("GRIDREL_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on PATH, and GRIDREL_CHROMIUM is not set")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        yield browser.new_page(viewport={"width": 1200, "height": 1200})
        browser.close()
