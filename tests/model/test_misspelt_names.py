"""A slip in a name is traced to the cell that holds it."""

import pytest

import gridrel
from gridrel.problems import did_you_mean

MIXED = "Latin and Cyrillic letters are mixed up."


def feeder(start="substation", **tables):
    line = {"failure_rate": 0.1, "repair_h": 4}
    return {
        "sources": [{"id": "grid", "bus": "substation"}],
        "branches": [
            {"id": "W1", "from": start, "to": "hill", "from_switch": "breaker", **line},
            {"id": "W2", "from": "hill", "to": "dale", **line},
        ],
        "loads": [{"id": "P1", "bus": "hill"}, {"id": "P2", "bus": "dale"}],
    } | tables


def remedies(tables):
    with pytest.raises(gridrel.InputError) as refused:
        gridrel.Network(**tables)
    return {problem.id: problem.remedy for problem in refused.value.problems}


@pytest.mark.parametrize(("typed", "meant"), [("T1", "Т1"), ("Т1", "T1"), ("TП3", "ТП3"), ("bb", "ВВ")])
def test_letters_that_look_alike_are_pointed_out(typed, meant):
    assert did_you_mean(typed, ["T2", "Т2", "TП4", meant]) == f"Did you mean '{meant}'? {MIXED}"


def test_another_case_is_no_other_alphabet():
    assert did_you_mean("t1", ["Т1", "T1"]) == "Did you mean 'T1'?"


def test_dark_loads_name_the_loose_end_above_them():
    found = remedies(feeder(start="substaton"))
    hint = "'W1' ends at the bus 'substaton', and nothing else does. Did you mean 'substation'?"
    assert {load: remedy.startswith(hint) for load, remedy in found.items()} == {"P1": True, "P2": True}


def test_a_loose_end_beyond_an_open_tie_is_not_blamed():
    tables = feeder(start="substaton")
    tables["switches"] = [
        {"id": "tie", "kind": "disconnector", "from": "dale", "to": "mill", "normally_open": True},
    ]
    tables["loads"].append({"id": "P3", "bus": "mill"})
    found = remedies(tables)
    assert "substaton" in found["P2"]
    assert "substaton" not in found["P3"]


def test_a_generator_on_a_misspelt_bus_gets_a_suggestion():
    network = gridrel.Network(**feeder(generators=[{"id": "G", "bus": "dael", "mw": 1}]))
    assert [problem.remedy for problem in gridrel.check(network) if problem.id == "G"] == ["Did you mean 'dale'?"]


def test_a_numbered_dead_end_is_not_taken_for_a_slip():
    tables = {
        "sources": [{"id": "grid", "bus": "pole10"}],
        "branches": [
            {"id": "W1", "from": "pole10", "to": "pole11", "in_service": False},
            {"id": "W2", "from": "pole11", "to": "pole12"},
        ],
        "loads": [{"id": "P", "bus": "pole11"}],
    }
    assert remedies(tables)["P"].startswith("Check the bus names")
