"""Schemes come out in the shape that engineers know them by."""

import math
from itertools import pairwise

import pytest

import gridrel
from gridrel.report.diagram import draw
from tests.report.diagram.models import Builder, mapped_feeder
from tests.report.diagram.reading import Picture


class Drawn(Picture):
    def __init__(self, network, **options):
        self.diagram = draw(network, **options)
        super().__init__(self.diagram.svg)
        self.find = network.elements.find_element

    def at(self, name):
        element = self.find(name)
        return self.dots[element][0] if self.dots[element] else self.centre(element)

    def xs(self, *names):
        return [round(self.at(name)[0]) for name in names]

    def ys(self, *names):
        return [round(self.at(name)[1]) for name in names]


def is_rising(values):
    return all(one < other for one, other in pairwise(values))


def test_wires_without_coordinates_run_at_right_angles(networks, diagrams):
    for name, network in networks.items():
        picture = Picture(diagrams[name].svg)
        for bus in range(len(network.elements.bus_names)):
            for (x, y), (end_x, end_y) in (piece for line in picture.lines[bus] for piece in pairwise(line)):
                assert min(abs(end_x - x), abs(end_y - y)) < 0.01, name


def test_breaker_and_a_half_has_upright_strings_between_two_bars(networks):
    drawn = Drawn(networks["breaker-and-a-half"])
    assert drawn.bars[drawn.find("K1")] and drawn.bars[drawn.find("K2")]
    for string in (("Q1", "Q2", "Q3"), ("Q4", "Q5", "Q6"), ("Q7", "Q8", "Q9")):
        assert len(set(drawn.xs(*string))) == 1
        assert is_rising(drawn.ys("S1", "K1", *string, "K2", "T1"))


def test_double_bus_has_its_bars_together_and_the_transfer_bus_apart(networks):
    drawn = Drawn(networks["double-bus-with-transfer-bus"])
    assert is_rising(drawn.ys("S1", "KT", "QS_W1_KT", "Q2", "QS_W1_K1", "K1", "K2", "QS_T1_K1", "Q6", "T1"))


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("two-transformer-substation", ("section1", "QC", "section2")),
        ("substation_with_feeders", ("section1", "QC", "section2")),
        ("sectionalized-bus", ("K1", "Q7", "K2")),
        ("bridge", ("bay_T1", "Q3", "bay_T2")),
        ("bridge_with_repair_jumper", ("t1", "Q10", "t2")),
        ("sectionalized_double_bus", ("2a", "Q22", "2b")),
    ],
)
def test_a_coupler_stands_in_line_between_its_sections(networks, name, row):
    drawn = Drawn(networks[name])
    assert is_rising(drawn.xs(*row))
    assert len(set(drawn.ys(*row))) == 1


def test_sections_are_level_although_their_supplies_differ():
    model = Builder()
    model.busbars("A", "B")
    model.add("sources", "S", bus="A")
    model.incomer("hv")
    model.branch("hv", "B", "transformer", to_switch="breaker")
    model.switches("A", "B", "breaker", normally_open=True)
    model.outgoing("A")
    model.outgoing("B")
    assert len(set(Drawn(model.network()).ys("A", "Q1", "B"))) == 1


def test_a_ring_is_a_rectangle(networks):
    drawn = Drawn(networks["ring"])
    corners = {drawn.at(f"bay_{name}") for name in ("T1", "W1", "T2", "W2")}
    assert (len(corners), len({x for x, _ in corners}), len({y for _, y in corners})) == (4, 2, 2)


def test_feeders_are_rows_and_tied_ones_are_neighbours(networks):
    drawn = Drawn(networks["rbts-bus4"])
    assert is_rising(drawn.xs("SRC", "B1", "B2", "B3", "B4", "B5"))
    assert len(set(drawn.ys("B1", "B2", "B3", "B4", "B5"))) == 1
    rows = sorted(drawn.ys("B5", "B8", "B13", "B18", "B21", "B24", "B29"))
    for tie in (("B5", "B29"), ("B8", "B21"), ("B13", "B18"), ("B21", "B24")):
        one, other = map(rows.index, drawn.ys(*tie))
        assert abs(one - other) == 1


def test_a_long_feeder_is_folded(networks):
    drawn = Drawn(networks["long_feeder"])
    assert len(set(drawn.ys(*(f"a{number}" for number in range(1, 41))))) == 2


def test_names_do_not_shape_the_layout(networks):
    def renamed(network, name_of):
        model = network.to_dict()
        for table in ("buses", "branches", "switches", "sources", "loads"):
            for row in model[table]:
                row |= {column: name_of(row[column]) for column in ("id", "bus", "from", "to") if column in row}
        return Picture(draw(gridrel.Network(**model)).svg).lines

    for name in ("double-bus", "four-thirds", "two-transformer-substation"):
        assert renamed(networks[name], lambda name: name[::-1]) == renamed(networks[name], str)


def triangle(points):
    model = Builder()
    model["buses"] = [{"id": name, "x": x, "y": y} for name, (x, y) in zip("ABC", points, strict=True)]
    model.add("sources", "S", bus="A")
    model.branch("A", "B")
    model.branch("A", "C")
    return model


@pytest.mark.parametrize(
    ("points", "width_to_height"),
    [
        (((0, 0), (30, 0), (0, 10)), 3),
        (((3e-7, 0), (6e-7, 0), (3e-7, 1e-7)), 3),
        (((4e5, 5e6), (4.03e5, 5e6), (4e5, 5.001e6)), 3),
        (((30.311, 59.995), (30.341, 59.995), (30.311, 60.005)), 3 * math.cos(math.radians(60))),
    ],
)
def test_coordinates_keep_their_proportions_with_y_up(points, width_to_height):
    drawn = Drawn(triangle(points).network())
    (x, y), (east, _), (_, north) = map(drawn.at, "ABC")
    assert north < y
    assert (east - x) / (y - north) == pytest.approx(width_to_height, rel=0.02)


def test_a_bus_without_coordinates_stands_between_its_neighbours():
    model = triangle(((0, 0), (30, 0), (0, 10)))
    model["branches"][0]["to"] = "middle"
    model.branch("middle", "B")
    model.add("loads", "P", bus="middle")
    drawn = Drawn(model.network())
    assert is_rising(drawn.xs("A", "middle", "B"))
    assert len(set(drawn.ys("A", "middle", "B"))) == 1


def test_coordinates_can_be_ignored():
    model = mapped_feeder(0)
    schematic = draw(model.network(), schematic=True)
    model["buses"] = []
    assert (schematic.width, schematic.height) == (draw(model.network()).width, draw(model.network()).height)


def test_stray_coordinates_do_not_shrink_the_map():
    model = mapped_feeder(0)
    whole = draw(model.network())
    model["buses"][5] |= {"x": 0, "y": 0}
    diagram = draw(model.network())
    assert diagram.width < 2 * whole.width
    assert "very far" in diagram.notes[0]


@pytest.mark.parametrize("kept", [slice(2), slice(1)])
def test_too_few_coordinates_are_not_used(kept):
    model = mapped_feeder(0)
    model["buses"] = model["buses"][kept]
    assert "not used" in draw(model.network()).notes[0]
