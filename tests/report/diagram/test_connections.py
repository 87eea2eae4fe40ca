"""Every element is drawn, and the wires join just what the model joins."""

import random
from itertools import pairwise

import pytest

import gridrel
from gridrel import schemes
from gridrel.report.diagram import draw, routing
from tests.reference.networks import random_model
from tests.report.diagram.models import Builder, mapped_feeder
from tests.report.diagram.reading import Picture, misreadings


def test_bundled_networks_are_drawn_whole(networks, diagrams):
    assert len(networks) > 50
    for name, network in networks.items():
        diagram = diagrams[name]
        assert (name, misreadings(network, diagram.svg), diagram.notes) == (name, [], ())


@pytest.mark.parametrize("counts", [(5, 3, 2), (1, 2, 0), (2, 0, 3)])
def test_switchyards_of_other_sizes(counts):
    for name in schemes.__all__:
        scheme = getattr(schemes, name)
        if "lines" in scheme.__kwdefaults__:
            network = scheme(**dict(zip(("lines", "transformers", "units"), counts, strict=True)))
            assert (name, misreadings(network, draw(network).svg)) == (name, [])


@pytest.mark.parametrize("seed", range(40))
def test_random_networks(seed):
    model = random_model(seed, buses=(3, 6, 10, 20)[seed % 4], loops=seed % 5, feeders=seed % 3 == 0)
    if seed >= 25:  # mostly switchgear, in no standard scheme
        rng = random.Random(seed)
        for row in rng.sample(model["branches"], len(model["branches"]) * 4 // 5):
            model["branches"].remove(row)
            kind = rng.choice(["breaker", "disconnector"])
            model["switches"].append({"kind": kind} | {column: row[column] for column in ("id", "from", "to")})
    network = gridrel.Network(**model)
    assert misreadings(network, draw(network).svg) == []


@pytest.mark.parametrize(("seed", "placed"), [(0, 1.0), (1, 0.7), (2, 0.7)])
def test_maps(seed, placed):
    network = mapped_feeder(seed, placed=placed).network()
    assert misreadings(network, draw(network).svg) == []


def test_the_reading_notices_a_wrong_picture():
    model = schemes.ring().to_dict()
    picture = draw(gridrel.Network(**model)).svg
    model["switches"][0]["to"] = model["switches"][1]["to"]
    assert {found[0] for found in misreadings(gridrel.Network(**model), picture)} == {"touch", "apart"}


def test_a_line_goes_round_a_bus_that_lies_in_its_way():
    model = Builder()
    model["buses"] = [{"id": name, "x": x, "y": 0} for x, name in enumerate("ABC")]
    model.add("sources", "S", bus="A")
    model.add("loads", "P", bus="B")
    for start, end in ("AB", "BC", "AC", "BC"):
        model.branch(start, end, from_switch="breaker")
    assert misreadings(model.network(), draw(model.network()).svg) == []


def test_dots_stand_where_wires_meet_and_not_where_they_cross(networks):
    for name in ("breaker-and-a-half", "double-bus-with-transfer-bus", "rbts-bus2", "mixed_08.yaml"):
        picture = Picture(draw(networks[name]).svg)
        dots = {dot for dots in picture.dots.values() for dot in dots}
        arms = picture.arms()
        assert {point for point, ways in arms.items() if len(ways) == 3} <= dots
        touching = {(round(x, 1), round(y, 1)) for _, _, (x, y) in picture.contacts()[1]}
        assert dots <= touching


def test_a_tie_that_cannot_be_routed_gets_connectors(networks, monkeypatch):
    monkeypatch.setattr(routing, "_MOST_STEPS", 0)
    network = networks["rbts-bus2"]
    diagram = draw(network)
    texts = Picture(diagram.svg).texts
    assert (texts.count("1"), texts.count("2")) == (2, 2)
    assert diagram.notes == ("Circles with the same number are joined by a wire that is not drawn.",)
    assert sorted(misreadings(network, diagram.svg)) == [("broken", "B16"), ("broken", "B8")]


def test_a_long_chain_of_substations_needs_no_deep_recursion():
    model = Builder()
    model.add("sources", "S", bus="n0")
    for one, other in pairwise(f"n{number}" for number in range(300)):
        for _ in range(2):
            model.branch(one, other, from_switch="breaker")
    network = model.network()
    assert len(Picture(draw(network).svg).groups) == network.elements.count
