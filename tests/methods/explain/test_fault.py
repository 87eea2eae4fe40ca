import pytest

import gridrel
from gridrel.schemes.starter import STARTER
from tests.reference.networks import random_model
from tests.reference.rules import Reference


def course(fault, **options):
    return gridrel.explain(gridrel.Network(**STARTER), fault=fault, **options).to_dict()["events"][0]


def outages(event):
    return {one["id"]: one["outage_h"] for one in event["interrupted"]}


def test_a_trunk_fault_is_isolated_and_the_tie_feeds_what_lies_beyond():
    event = course("main1")
    assert event["tripped"] == ["main1.from"]
    last = event["stages"][-1]
    assert (last["time_h"], last["out"], last["back"]) == (1, ["main1"], ["mill"])
    assert last["closed_ties"] == [{"id": "tie", "load_mw": pytest.approx(0.9)}]
    assert outages(event) == {"village": 4, "farm": 4, "mill": 1}


def test_a_stuck_fuse_passes_the_fault_on():
    assert outages(course("spur")) == {"farm": 4}
    event = course("spur", stuck=["spur.from"])
    assert event["tripped"] == ["main1.from"]
    assert outages(event) == {"village": 1, "mill": 1, "farm": 4}


class AllWork(dict):
    def fails(self, key, probability):
        return probability >= 1


@pytest.mark.parametrize("seed", range(30))
def test_who_is_back_when_agrees_with_the_reference(seed):
    model = random_model(seed)
    network, reference = gridrel.Network(**model), Reference(model)
    modes = {"short circuit": "short", "no short circuit": "open", "temporary fault": "temporary"}
    for branch in model["branches"]:
        for event in gridrel.explain(network, fault=f"branches:{branch['id']}").to_dict()["events"]:
            repair_h = event["repair_h"] or float("inf")
            origins = [("branches", branch["id"])]
            expected = reference.outages(reference.normal, origins, modes[event["failure"]], repair_h, 0, AllWork())
            found = {one["id"]: one["outage_h"] or 0 for one in event["interrupted"] if one["table"] == "loads"}
            assert found == {
                name: hours if hours < float("inf") else 0
                for (table, name), hours in expected.items()
                if table == "loads"
            }
