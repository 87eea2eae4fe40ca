"""Two unequal lines in parallel, worked by hand."""

import pytest
from pytest import approx

import gridrel

ENDS = {"from": "A", "to": "B", "from_switch": "breaker", "to_switch": "breaker"}
MODEL = {
    "sources": [{"id": "grid", "bus": "A"}],
    "buses": [{"id": "B", "failure_rate": 0.02, "repair_h": 5}],
    "branches": [
        {"id": "W1", "failure_rate": 0.6, "repair_h": 10, "maintenance_rate": 1, "maintenance_h": 40} | ENDS,
        {"id": "W2", "failure_rate": 0.3, "repair_h": 20} | ENDS,
    ],
    "loads": [{"id": "P", "bus": "B", "average_mw": 2}],
}
NETWORK = gridrel.Network(**MODEL)
# Hours a year in each state; then the load's frequency and hours in it. A repair r overlaps a state t by rt / (r + t).
STATES = {
    "W1 (maintenance)": (40, 0.32, 0.1 + 0.3 * 800 / 60),
    "W1 (repair)": (6, 0.32, 0.1 + 0.3 * 200 / 30),
    "W2 (repair)": (6, 0.62, 0.1 + 0.6 * 200 / 30),
    "B (repair)": (0.1, 0, 0),
    "normal": (8760 - 52.1, 0.02, 0.1),
}
FULL = [sum(state[0] * state[figure] for state in STATES.values()) / 8760 for figure in (1, 2)]


def test_step_by_step():
    result = gridrel.aggregate(NETWORK, heaviest=1)
    assert result.states["probability"].to_dict() == approx(
        {name: hours / 8760 for name, (hours, *_) in STATES.items()}
    )
    assert result.parts.index.tolist() == ["normal", "W1 (maintenance)", "rest"]
    rest = result.parts.loc["rest", ["states", "entry_frequency", "probability", "mean_duration_h"]]
    assert rest.tolist() == approx([3, 0.92, 12.1 / 8760, 12.1 / 0.92])
    estimates = result.estimates.set_index("state")["estimate"].to_dict()
    assert estimates == approx({name: frequency for name, (_, frequency, _) in STATES.items()})

    terms = result.terms.set_index("part")
    assert terms.loc["rest", ["lowest", "highest"]].tolist() == ["B (repair)", "W2 (repair)"]
    assert terms["frequency"].tolist() == approx([0.02, 0.32, 0.31])
    assert terms["outage_h"].tolist() == approx([0.1, 4.1, 2.05])
    frequency = (8707.9 * 0.02 + 40 * 0.32 + 12.1 * 0.31) / 8760
    outage_h = (8707.9 * 0.1 + 40 * 4.1 + 12.1 * 2.05) / 8760
    load = result.loads.loc["P"]
    assert [load.short_cut_frequency, load.short_cut_outage_h] == approx([frequency, outage_h])
    assert [load.frequency, load.forced_outage_probability] == approx([frequency, outage_h / 8760])
    assert [load.mean_duration_h, load.eens_mwh] == approx([outage_h / frequency, 2 * outage_h])
    assert (result.states_evaluated, result.states_total) == (4, 5)

    # Only the repair of W1 is not evaluated. Its bounds are nothing, and all that is on the remaining path.
    assert load.frequency_bounds == approx([FULL[0] - 6 * 0.32 / 8760, FULL[0]])


def test_the_two_state_form_takes_the_worst_state_for_all():
    load = gridrel.aggregate(NETWORK, two_state=True).loads.loc["P"]
    assert load.short_cut_frequency == approx((8707.9 * 0.02 + 52.1 * 0.62) / 8760)
    assert load.frequency == approx(load.frequency_bounds[1])


@pytest.mark.parametrize(
    "options", [{"tolerance": 0}, {"significant": ["W1", "W2", "B"]}, {"heaviest": 0, "groups": 3}]
)
def test_when_every_state_is_evaluated_the_sum_is_exact(options):
    result = gridrel.aggregate(NETWORK, **options)
    assert result.states_evaluated == 5
    assert result.loads.loc["P", ["frequency", "outage_h"]].tolist() == approx(FULL)


def test_the_four_classes():
    sticky = {"id": "cb", "kind": "breaker", "stuck_probability": 0.1}
    line = {"failure_rate": 1, "repair_h": 5, "from_switch": "cb"}
    network = gridrel.Network(
        types=[sticky],
        sources=[{"id": "grid", "bus": "A"}],
        branches=[
            {"id": "own", "from": "A", "to": "B"} | line | {"failure_rate": 0.5},
            {"id": "next", "from": "A", "to": "C"} | line,
            {"id": "far", "from": "C", "to": "D"} | line,
        ],
        loads=[{"id": "P", "bus": "B"}],
        common_causes=[{"id": "storm", "elements": ["own", "far"], "failure_rate": 0.04, "repair_h": 9}],
    )
    classes = gridrel.aggregate(network, classes=["normal", "next"]).classes.set_index(["state", "class"])
    normal = classes.loc["normal"]
    assert normal["frequency"].to_dict() == approx(
        {"series": 0.5, "bridge": 0.1, "common cause": 0.04, "cascade": 0.01}
    )
    assert normal.loc["bridge", "share"] == approx(0.1 / 0.65)
    assert normal.loc["cascade", "members"] == ["far: far.from stuck, next.from stuck"]
    assert classes.loc["next (repair)", "frequency"].tolist() == approx([0.5, 0, 0.04, 0])
    explained = gridrel.explain(network, load="P", order=1).events
    assert explained.groupby("class")["frequency"].sum().to_dict() == approx(normal["frequency"].to_dict())
