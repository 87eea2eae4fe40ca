"""Timelines written by hand: what arrives is given, and so is what must come of it."""

import numpy as np
import pytest

import gridrel
from gridrel.methods.simulate import estimates
from gridrel.methods.simulate.blocks import Simulator
from gridrel.methods.simulate.steps import Arrivals
from gridrel.model.failures import TEMPORARY
from tests.methods.simulate.support import lines, plan_of

DATA = {"failure_rate": 1, "repair_h": 10, "maintenance_rate": 1, "maintenance_h": 10}


@pytest.fixture(params=[False, True], ids=["interpreted", "compiled"])
def live(request):
    def live_through(network, *script, years=1, pace=1.0):
        """Each line of the script is a time, an element, what happens to it, and the work over its mean time."""
        plan, failures = plan_of(network), network.failures
        owners = np.append(
            failures.fault_members.cause, failures.spell_members.cause[failures.spell_members.is_planned]
        )
        kinds = [
            "maintenance" if fault < 0 else "flash" if failures.faults.mode[fault] == TEMPORARY else "failure"
            for fault in plan.causes.fault
        ]
        names = list(zip(map(network.cause_name, owners), kinds, strict=True))
        time_h, factor = np.array([(line[0], line[3]) for line in script], float).T.copy()
        cause = np.array([names.index(line[1:3]) for line in script])
        arrivals = Arrivals(len(script), time_h, cause, factor, np.full(len(script), pace), np.zeros_like(cause))
        sums = Simulator(plan, request.param).play(arrivals, years)
        loads = {row["id"]: row for row in estimates.load_rows(network, sums).to_list()}
        return loads, sums

    return live_through


def forced(load):
    return load["frequency"], pytest.approx(load["outage_h"])


def planned(load):
    return load["planned_frequency"], pytest.approx(load["planned_outage_h"])


def feeder(*more_branches, switches=(), **settings):
    """A breaker, the section W1 with the load P1, a disconnector, and W2 with P2."""
    branches = [
        {"id": "W1", "from": "A", "to": "B", "from_switch": "breaker"} | DATA,
        {"id": "W2", "from": "B", "to": "C", "from_switch": "disconnector", "temporary_rate": 1} | DATA,
    ]
    return gridrel.Network(
        settings=settings,
        sources=[{"id": "grid", "bus": "A"}],
        branches=[*branches, *more_branches],
        switches=list(switches),
        loads=[{"id": "P1", "bus": "B"}, {"id": "P2", "bus": "C"}],
    )


def test_four_lines_are_down_together_until_the_first_is_repaired(live):
    script = [(100 + number, f"W{number}", "failure", 3 if number != 2 else 1) for number in (1, 2, 3, 4)]
    loads, _ = live(lines(4, **DATA), *script)
    assert forced(loads["P"]) == (1, 112 - 104)


def test_what_is_out_cannot_fail(live):
    loads, sums = live(lines(1, **DATA), (0, "W1", "failure", 1), (5, "W1", "failure", 9))
    assert forced(loads["P"]) == (1, 10)
    assert sums.counts[0] == 1


def test_failures_in_series_make_one_interruption(live):
    loads, _ = live(feeder(), (0, "W1", "failure", 1), (6, "W2", "failure", 1))
    assert forced(loads["P1"]) == (1, 10)
    assert forced(loads["P2"]) == (1, 16)


def test_a_repair_begins_when_the_switching_is_done(live):
    loads, _ = live(feeder(), (0, "W2", "failure", 0.01), pace=2.0)
    assert forced(loads["P1"]) == (1, 2)
    assert forced(loads["P2"]) == (1, 2 + 9 * 0.01)


def test_mean_times_decide_what_is_momentary(live):
    loads, _ = live(lines(1, **DATA), (0, "W1", "failure", 0.001))
    assert (loads["P"]["frequency"], loads["P"]["momentary_frequency"]) == (1, 0)
    loads, _ = live(feeder(switching_h=0.05), (0, "W2", "failure", 1), pace=10.0)
    assert (loads["P1"]["frequency"], loads["P1"]["momentary_frequency"]) == (0, 1)


def test_a_fault_during_switching_prolongs_the_interruption(live):
    loads, _ = live(feeder(), (0, "W2", "flash", 1), (0.5, "W2", "failure", 1))
    assert forced(loads["P1"]) == (1, 1.5)
    assert forced(loads["P2"]) == (1, 10.5)


@pytest.mark.parametrize(("maintenance_ends_h", "outage_h"), [(0.5, 2), (6, 6), (30, 10)])
def test_a_standby_line_serves_once_it_is_back_and_switched_in(live, maintenance_ends_h, outage_h):
    standby = {"id": "W3", "from": "A", "to": "D", "from_switch": "breaker"} | DATA
    tie = {"id": "tie", "kind": "disconnector", "from": "D", "to": "C", "normally_open": True, "switching_h": 2}
    script = (0, "W3", "maintenance", (10 + maintenance_ends_h) / 10), (10, "W1", "failure", 1)
    loads, _ = live(feeder(standby, switches=[tie]), *script)
    assert forced(loads["P2"]) == (1, outage_h)
    assert forced(loads["P1"]) == (1, 10)


@pytest.mark.parametrize("first", ["failure", "maintenance"])
def test_maintenance_waits_where_it_would_take_the_last_supply(live, first):
    script = (0, "W1", first, 1), (4, "W2", "maintenance", 1), (19, "W1", "failure", 1)
    loads, sums = live(lines(2, **DATA), *script)
    assert planned(loads["P"]) == (0, 0)
    assert forced(loads["P"]) == (1, 1)  # the maintenance ran from 10 h to 20 h
    assert sums.counts[2] == 6


def test_maintenance_waits_for_the_same_equipment_and_none_is_dropped(live):
    script = (0, "W1", "failure", 1), (1, "W1", "maintenance", 1), (2, "W1", "maintenance", 0.5)
    loads, _ = live(lines(1, **DATA), *script)
    assert forced(loads["P"]) == (1, 10)
    assert planned(loads["P"]) == (2, 15)


def test_a_failure_that_outlasts_a_planned_outage_begins_a_forced_one(live):
    loads, _ = live(feeder(), (0, "W1", "maintenance", 1), (7, "W2", "failure", 1))
    assert (planned(loads["P2"]), forced(loads["P2"])) == ((1, 10), (1, 7))
    assert (planned(loads["P1"]), forced(loads["P1"])) == ((1, 10), (0, 0))


def test_an_interruption_belongs_to_the_year_in_which_it_begins(live):
    script = [(time_h, "W1", "failure", 1) for time_h in (-5, 8755, 2 * 8760 - 1, 2 * 8760 + 20)]
    _, sums = live(lines(1, **DATA), *script, years=2)
    assert sums.yearly["saidi_h"].tolist() == pytest.approx([10, 10])


def units(restart_h=0):
    unit = {"bus": "A", "mw": 100, "restart_h": restart_h} | DATA
    generators = [{"id": name} | unit for name in ("G1", "G2")]
    return gridrel.Network(settings={"reserve_mw": 130}, sources=[{"id": "grid", "bus": "A"}], generators=generators)


@pytest.mark.parametrize(
    ("first", "second", "restart_h", "energy_mwh"),
    [
        ("failure", "failure", 0, 70 * 6),
        ("failure", "failure", 3, 70 * 9),
        ("maintenance", "failure", 3, 70 * 6),
        ("failure", "maintenance", 3, 0),
    ],
)
def test_the_reserve_covers_one_unit(live, first, second, restart_h, energy_mwh):
    _, sums = live(units(restart_h), (8755, "G1", first, 1), (8759, "G2", second, 1), years=2)
    by_year = sums.yearly.get("undelivered_generation_mwh", np.zeros(2))
    assert by_year.tolist() == pytest.approx([70, energy_mwh - 70] if energy_mwh else [0, 0])
