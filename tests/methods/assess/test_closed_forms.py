"""Figures worked out by hand."""

from math import comb

import pytest
from pytest import approx

import gridrel
from gridrel.schemes.starter import STARTER
from tests.cases import network_case

SOURCE = {"sources": [{"id": "grid", "bus": "S"}], "settings": {"order": 1, "switching_h": 1.5}}


def figures(**model):
    """Each load's sustained frequency, hours, and momentary frequency."""
    loads = gridrel.assess(gridrel.Network(**model)).loads
    return {name: tuple(row) for name, row in loads[["frequency", "outage_h", "momentary_frequency"]].iterrows()}


def feeder(head, second):
    """The head switch, a main line to A, the second switch, and a line on to B."""
    main = {"id": "main", "from": "S", "to": "A", "from_switch": "head", "temporary_rate": 2}
    spur = {"id": "spur", "from": "A", "to": "B", "from_switch": "second", "temporary_rate": 3}
    return figures(
        **SOURCE,
        types=[{"id": "head", "switching_h": 1} | head, {"id": "second", "switching_h": 0.75} | second],
        branches=[main | {"failure_rate": 0.5, "repair_h": 4}, spur | {"failure_rate": 0.2, "repair_h": 2}],
        loads=[{"id": "A", "bus": "A"}, {"id": "B", "bus": "B"}],
    )


RECLOSER, SAVING, FUSE = {"kind": "recloser"}, {"kind": "recloser", "fuse_saving": True}, {"kind": "fuse"}


@pytest.mark.parametrize(
    ("head", "second", "at_a", "at_b"),
    [
        pytest.param(RECLOSER, FUSE, (0.5, 2, 2), (3.7, 2 + 0.4 + 3 * 0.75, 2), id="a temporary fault blows the fuse"),
        pytest.param(
            {"kind": "breaker"}, FUSE, (2.5, 2 + 2, 0), (5.7, 2 + 2 + 0.4 + 3 * 0.75, 0), id="a breaker stays open"
        ),
        pytest.param(
            {"kind": "breaker", "recloses": True}, FUSE, (0.5, 2, 2), (3.7, 4.65, 2), id="a breaker that recloses"
        ),
        pytest.param(SAVING, FUSE, (0.5, 2, 5), (0.7, 2.4, 5), id="fuse saving"),
        pytest.param(
            SAVING | {"stuck_probability": 0.1},
            FUSE,
            (0.5 + 0.2, 2 + 0.2 * 1.5, 0.9 * 5),
            (0.7 + 0.2 + 0.3, 2.4 + 0.2 * 1.5 + 0.3 * 0.75, 0.9 * 5),
            id="a stuck recloser saves no fuse, and its own faults trip the source",
        ),
        pytest.param(
            RECLOSER,
            FUSE | {"stuck_probability": 0.1},
            (0.5 + 0.02, 2 + 0.02 * 1, 2 + 0.3),
            (0.7 + 2.7, 2.4 + 2.7 * 0.75, 2 + 0.3),
            id="a stuck fuse leaves the fault to the recloser",
        ),
        pytest.param(RECLOSER, {"kind": "sectionalizer"}, (0.5, 2, 5.2), (0.7, 2.4, 5), id="a sectionalizer"),
        pytest.param(
            RECLOSER,
            {"kind": "sectionalizer", "stuck_probability": 0.25},
            (0.5 + 0.05, 2 + 0.05 * 1, 5.15),
            (0.7, 2.4, 5),
            id="a stuck sectionalizer locks the recloser out",
        ),
    ],
)
def test_temporary_faults_fuses_and_sectionalizers(head, second, at_a, at_b, both_ways):
    assert feeder(head, second) == {"A": approx(at_a), "B": approx(at_b)}


@pytest.mark.parametrize(("overlap", "both_h", "planned_h"), [("exponential", 5, 80 / 18), ("half", 5, 4)])
def test_two_parallel_lines(overlap, both_h, planned_h, both_ways):
    model = gridrel.read(network_case("two_parallel_lines")).to_dict() | {"settings": {"overlap": overlap}}
    both_failed, during_maintenance = 0.5 * 0.5 * (10 + 10) / 8760, 2 * 1 * 8 * 0.5 / 8760
    expected = (both_failed + during_maintenance, both_failed * both_h + during_maintenance * planned_h, 0)
    assert figures(**model) == {"P": approx(expected, rel=1e-12)}


def test_a_unit_restarts_after_even_a_momentary_loss(both_ways):
    network = gridrel.Network(
        sources=SOURCE["sources"],
        settings={"order": 1, "reserve_mw": 30},
        branches=[{"id": "W", "from": "S", "to": "A", "from_switch": "recloser", "temporary_rate": 2}],
        generators=[{"id": "G", "bus": "A", "mw": 100, "restart_h": 1.5, "failure_rate": 1, "repair_h": 80}],
    )
    result, hours = gridrel.assess(network), 2 * 1.5 + 81.5
    assert tuple(result.accidents.loc["1G", ["frequency", "mean_duration_h", "lost_mw"]]) == approx((3, hours / 3, 100))
    assert result.system["undelivered_generation_mwh"] == approx(70 * hours)


def test_indices_costs_and_ties():
    costs = {"peak_mw": 2, "cost_per_kw": 3, "cost_per_kwh": 10}
    loads = [load | costs if load["id"] == "mill" else load for load in STARTER["loads"]]
    result = gridrel.assess(gridrel.Network(**STARTER | {"loads": loads}), order=1)
    # The trunk fails 0.3 and 0.5 times a year, and the spur's fuse lets 5 % of its 0.2 through.
    frequency = {"village": 0.81, "mill": 0.81, "farm": 1.0}
    hours = {"village": 1.2 + 0.5 + 0.01, "mill": 0.3 + 2 + 0.01, "farm": 1.2 + 0.5 + 0.8}
    assert result.loads["frequency"].to_dict() == approx(frequency)
    assert result.loads["outage_h"].to_dict() == approx(hours)

    def mean(figure, weights):
        return sum(value * weight for value, weight in zip(figure.values(), weights, strict=True)) / sum(weights)

    saifi, saidi_h = mean(frequency, (120, 1, 4)), mean(hours, (120, 1, 4))
    expected = {
        "saifi": saifi,
        "saidi_h": saidi_h,
        "caidi_h": saidi_h / saifi,
        "asai": 1 - saidi_h / 8760,
        "asifi": mean(frequency, (0.4, 2, 0.1)),
        "asidi_h": mean(hours, (0.4, 2, 0.1)),
        "eens_mwh": 1.4 * mean(hours, (0.4, 0.9, 0.1)),
        "interruption_cost": 900 * (3 * 0.81 + 10 * 2.31),
    }
    assert {key: result.system[key] for key in expected} == approx(expected)
    assert result.ties["max_load_mw"].to_dict() == {"tie": 2}
    assert result.contributions.loc["spur", "saifi"] == approx((0.2 * 4 + 0.01 * 121) / 125)


def test_feeders_of_rbts_bus_2():
    feeders = gridrel.assess(network_case("rbts_bus2_a")).feeders
    assert feeders["customers"].tolist() == [652, 2, 632, 622]
    assert feeders["saifi"].round(3).tolist() == [0.248, 0.140, 0.250, 0.247]  # Allan and Billinton, 1991


def test_a_section_with_one_outgoing_breaker_and_a_coupler_is_a_switchboard():
    feeders = gridrel.assess(gridrel.schemes.two_transformer_substation(feeders=2), order=1).loads["feeder"]
    assert feeders.to_dict() == {"P1": "F1.from", "P2": "F2.from"}


def test_hundreds_of_fuses_that_stick_are_not_enumerated_together():
    spur = {"from": "A", "from_switch": "sticky", "failure_rate": 0.1, "repair_h": 4}
    found = figures(
        **SOURCE,
        types=[{"id": "sticky", "kind": "fuse", "stuck_probability": 0.1}],
        branches=[{"id": "main", "from": "S", "to": "A", "from_switch": "breaker"}]
        + [{"id": n, "to": f"B{n}"} | spur for n in range(300)],
        loads=[{"id": n, "bus": f"B{n}"} for n in range(300)],
    )
    assert found["7"] == approx((0.1 + 299 * 0.01, 0.4 + 299 * 0.01 * 1.5, 0))


def test_a_busbar_fault_loses_a_binomial_number_of_double_breaker_lines(compiled):
    """A stuck breaker loses its line. Of 30 lines, up to 2 ** 30 sets would have to be played one by one."""
    sticky = {"kind": "breaker", "stuck_probability": 0.1}
    network = gridrel.Network(
        settings={"order": 1},
        sources=[{"id": n, "bus": f"far{n}"} for n in range(30)],
        buses=[{"id": "A", "failure_rate": 1, "repair_h": 5}],
        branches=[{"id": f"W{n}", "from": f"far{n}", "to": f"bay{n}", "code": "L"} for n in range(30)],
        switches=[{"id": f"A{n}", "from": "A", "to": f"bay{n}"} | sticky for n in range(30)]
        + [{"id": f"B{n}", "from": "B", "to": f"bay{n}", "kind": "breaker"} for n in range(30)],
        loads=[{"id": "P", "bus": "B"}],
    )
    result = gridrel.assess(network)
    found = [result.accidents["frequency"].get(f"{k}L", 0) for k in range(1, 31)]
    assert found == approx([comb(30, k) * 0.1**k * 0.9 ** (30 - k) for k in range(1, 31)], rel=1e-9, abs=1e-15)
    assert result.accidents.loc["1L", "combinations"] == 30


def test_letters_typed_in_russian_are_the_same_codes():
    model = gridrel.read(network_case("power_station_ring")).to_dict()
    latin = gridrel.assess(gridrel.Network(**model), order=1).accidents
    model["branches"][1]["code"] = "Л"
    assert gridrel.assess(gridrel.Network(**model), order=1).accidents.equals(latin)
