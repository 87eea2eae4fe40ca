import re
from pathlib import Path

import pytest

import gridrel
from gridrel.schemes import catalogue
from tests.report.diagram.models import SPECIAL

ROOT = Path(__file__).parents[3]
_REPEATED = re.compile(r"\.expected|^rbts_|^yard330_")  # results, and schemes that are among the examples too


@pytest.fixture(scope="package")
def networks():
    """All that `gridrel new` writes, the examples, the worked cases, and some special schemes, by name."""
    built = {name: template.build() for name, template in catalogue.templates().items()}
    found = {name: gridrel.Network(**model.tables()) for name, model in built.items() if model.tables}
    paths = [*ROOT.glob("examples/yard330/*.yaml"), *ROOT.glob("tests/cases/network/*.yaml")]
    found |= {path.name: gridrel.read(path) for path in sorted(paths) if not _REPEATED.search(path.name)}
    return found | {build.__name__: build() for build in SPECIAL}


@pytest.fixture(scope="package")
def diagrams(networks):
    return {name: gridrel.draw(network) for name, network in networks.items()}


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()
