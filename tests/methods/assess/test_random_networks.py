"""Seeded random networks against the literal reference."""

import pytest

import gridrel
from gridrel.methods.assess import twins
from gridrel.methods.assess.objects import coded_objects
from tests.reference.agreement import as_figures, differences
from tests.reference.networks import random_model, random_yard
from tests.reference.rules import Reference

FEEDERS = {"buses": 8, "feeders": True, "loops": 0}


def disagreement(model, order):
    return differences(
        as_figures(gridrel.assess(gridrel.Network(**model), order=order)), Reference(model).assess(order)
    )


@pytest.mark.parametrize("loops", [0, 2], ids=["radial", "meshed"])
def test_first_order(loops, both_ways):
    assert {seed: wrong for seed in range(60) if (wrong := disagreement(random_model(seed, loops=loops), 1))} == {}


@pytest.mark.parametrize("seed", range(40))
def test_second_order(seed, compiled):
    assert disagreement(random_model(seed, buses=5), 2) == {}


@pytest.mark.parametrize("seed", [*range(12), 299])
def test_second_order_where_outages_affect_only_their_feeders(seed, compiled):
    assert disagreement(random_model(seed, **FEEDERS), 2) == {}


def has_twins(network):
    return twins.find_twins(network, coded_objects(network, with_all_loads=True)) is not None


@pytest.mark.parametrize("seed", [4, 21])
def test_yards_with_alike_bays(seed, compiled):
    model = random_yard(seed)
    assert has_twins(gridrel.Network(**model))
    assert disagreement(model, 2) == {}


@pytest.mark.parametrize("seed", [1, 3, 5, 6, 7, 14, 16, 20])
def test_alike_bays_change_no_figure_count_or_share(seed, compiled, monkeypatch):
    def everything(network):
        result = gridrel.assess(network)
        figures = as_figures(result) | {("combinations", *cell): 1 for cell in result.accidents["combinations"].items()}
        figures |= {("tie", name): load_mw for name, load_mw in result.ties["max_load_mw"].items()}
        return figures | result.contributions.drop(columns="table").stack().to_dict()

    network = gridrel.Network(**random_yard(seed))
    assert has_twins(network)
    with_twins = everything(network)
    monkeypatch.setattr(twins, "_MOST_NODES", 0)
    assert differences(with_twins, everything(network)) == {}
