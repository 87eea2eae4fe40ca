"""The forms that hold all loads and all faults at once, against the worked cases and against `explain`."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import yaml

import gridrel
from gridrel.methods.explain.every_fault import Courses
from gridrel.methods.explain.every_load import effects_by_fault
from gridrel.model.failures import MODE_NAMES
from tests.reference.networks import random_model

CASES = Path(__file__).parents[2] / "cases" / "network"
FIGURES = ("frequency", "outage_h", "momentary_frequency")


def by_fault_and_load(network):
    layout = network.layout
    table = np.zeros((len(network.failures.faults.rate), len(layout.load_rows), 3))
    for fault, runs in enumerate(effects_by_fault(network)):
        for first, figures in zip(*runs, strict=True):
            table[fault, layout.load_order[first:]] = figures
    return table


@pytest.mark.parametrize("case", ["rbts_bus2_a", "rbts_bus6", "textbook_feeder_4", "textbook_feeder_6"])
def test_the_effects_add_up_to_the_worked_cases(case):
    expected = yaml.safe_load((CASES / f"{case}.expected.yaml").read_text(encoding="utf-8"))["loads"]
    totals = by_fault_and_load(gridrel.read(CASES / f"{case}.yaml")).sum(axis=0)
    assert totals == pytest.approx(np.array([[load.get(name, 0) for name in FIGURES] for load in expected]), rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_each_elements_effect_is_what_explain_lists(seed):
    network = gridrel.Network(**random_model(seed, coded=False))
    table, members = by_fault_and_load(network), network.failures.fault_members
    for load, row in enumerate(network.layout.load_rows):
        difference = defaultdict(lambda: np.zeros(3))
        for event in gridrel.explain(network, load=network.tables["loads"]["id"][row], order=1).to_dict()["events"]:
            difference[event["element"]] += [event[name] for name in FIGURES]
        for cause, fault, share in zip(members.cause, members.row, members.share, strict=True):
            difference[network.cause_name(cause)] -= share * table[fault, load]
        assert np.abs(list(difference.values()) or 0).max() < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_each_course_is_what_explain_tells(seed):
    network = gridrel.Network(**random_model(seed))
    courses, layout = Courses(network), network.layout
    node_of_load = dict(zip(network.tables["loads"]["id"][layout.load_rows], layout.load_node, strict=True))
    for element in np.flatnonzero(network.elements.in_service).tolist():
        reference = f"{network.elements.table_names[element]}:{network.elements.ids[element]}"
        for event in gridrel.explain(network, fault=reference).to_dict()["events"]:
            repair_h = np.inf if event["repair_h"] is None else event["repair_h"]
            steps = courses.of([element], MODE_NAMES.index(event["failure"]), repair_h)
            outage_h = {}
            for name, node in node_of_load.items():
                is_dark = [np.searchsorted(step.dark, node, "right") % 2 for step in steps]
                if is_dark[0]:
                    outage_h[name] = steps[is_dark.index(0)].time_h if 0 in is_dark else event["repair_h"]
            assert outage_h == {one["id"]: one["outage_h"] for one in event["interrupted"] if one["table"] == "loads"}
            opened = event["stages"][0]["open"] if event["failure"] == "no short circuit" else event["tripped"]
            assert sorted(map(network.cause_name, steps[0].open)) == sorted(opened)
            assert list(map(network.cause_name, steps[-1].open)) == event["stages"][-1]["open"]
