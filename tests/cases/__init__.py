"""Worked cases: each model stands beside a file of its expected values."""

from pathlib import Path

import yaml

NETWORKS = sorted(path for path in Path(__file__).with_name("network").glob("*.yaml") if ".expected" not in path.name)


def network_case(name):
    return Path(__file__).with_name("network") / f"{name}.yaml"


def expected_of(path):
    return yaml.safe_load(path.with_suffix(".expected.yaml").read_text(encoding="utf-8"))
