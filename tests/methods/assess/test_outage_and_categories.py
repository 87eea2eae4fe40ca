import pytest
from pytest import approx

import gridrel
from tests.cases import network_case

LINE = {"failure_rate": 0.5, "repair_h": 10, "from_switch": "breaker", "to_switch": "breaker"}


def two_supplies(category, tie=None, repair_h=10):
    """A main line, and a standby line from a second source if there is a tie."""
    model = {
        "sources": [{"id": "S1", "bus": "S1"}, {"id": "S2", "bus": "S2"}],
        "buses": [{"id": "board", "failure_rate": 0.01, "repair_h": 3}],
        "branches": [
            {"id": "main", "from": "S1", "to": "board"} | LINE | {"repair_h": repair_h},
            {"id": "standby", "from": "S2", "to": "spare"} | LINE,
        ],
        "loads": [{"id": "P", "bus": "board", "category": category}],
    }
    if tie is not None:
        model["switches"] = [
            {"id": "tie", "kind": "breaker", "from": "spare", "to": "board", "normally_open": True} | tie
        ]
    return model


def verdict(model):
    row = gridrel.assess(gridrel.Network(**model)).to_dict()["categories"][0]
    assert row["meets"] == (not row["events"])
    return [event["element"] for event in row["events"]]


@pytest.mark.parametrize(
    ("category", "tie", "repair_h", "breaking"),
    [
        (1, {"auto_transfer": "one_way"}, 10, []),
        (1, {}, 10, ["main"]),
        (2, {}, 10, []),
        (2, None, 10, ["main"]),
        (3, None, 24, []),
        (3, None, 25, ["main"]),
        (3, {}, 25, []),
        (3, {"switching_h": 30}, 40, ["main"]),
    ],
)
def test_categories(category, tie, repair_h, breaking):
    assert verdict(two_supplies(category, tie, repair_h)) == breaking


def test_supplies_with_a_common_cause_are_not_independent():
    cause = {"id": "trench", "elements": ["main", "standby"], "failure_rate": 0.01, "repair_h": 20}
    assert verdict(two_supplies(1, {"auto_transfer": "two_way"}) | {"common_causes": [cause]}) == ["trench"]


def test_a_line_without_a_rate_does_not_pass_for_two_supplies():
    model = two_supplies(2)
    model["branches"][0]["failure_rate"] = 0
    assert verdict(model) == ["main"]


def test_with_one_of_two_lines_out_the_other_stands_alone():
    result = gridrel.assess(network_case("two_parallel_lines"), out_of_service="W1", order=1)
    assert tuple(result.loads.loc["P", ["frequency", "outage_h", "planned_frequency"]]) == approx((0.5, 5, 0))
    assert result.normal.loads.loc["P", "frequency"] == 0


def test_an_outage_closes_the_tie_that_it_needs():
    result = gridrel.assess(gridrel.Network(**two_supplies(2, {})), out_of_service=["main"], order=1)
    assert result.closed_ties == ("tie",)
    assert tuple(result.loads.loc["P", ["frequency", "outage_h"]]) == approx((0.51, 5.03))


def test_a_load_that_an_outage_darkens_is_named():
    result = gridrel.assess(gridrel.Network(**two_supplies(3)), out_of_service=["main"])
    assert result.without_supply == ("P",)
    assert "'P'" in result.warnings[0].message


def test_heavy_states_are_warned_of_and_impossible_ones_refused():
    def warnings(repair_h):
        result = gridrel.assess(gridrel.Network(**two_supplies(3, {}, repair_h)))
        return [problem.id for problem in result.warnings if "second order" in problem.message]

    assert warnings(100) == []
    assert warnings(1000) == ["main"]  # 5.7 % of the year
    assert warnings(4000) == ["main", "P"]
    with pytest.raises(gridrel.InputError, match="negative figures"):
        gridrel.assess(gridrel.Network(**two_supplies(3, None, 40_000)))
