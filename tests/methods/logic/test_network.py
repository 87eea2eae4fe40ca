import math
import random
from itertools import product
from pathlib import Path

import pytest

import gridrel
from gridrel.events.player import OPEN_CIRCUIT, SHORT_CIRCUIT, Player
from gridrel.methods.logic import network as adapter
from gridrel.methods.logic.effort import Budget
from gridrel.methods.logic.function import function_of
from tests.methods.logic.truth_table import close

CASES = Path(__file__).parents[2] / "cases" / "network"
SECTION = math.exp(-0.25)


def test_the_rural_feeder_has_the_published_function():
    result = gridrel.logic(CASES / "rural_feeder_automation.yaml", load="farm", time_h=8760, steps="text")
    d, e, f = "b.from", "transfer", "c.from"
    assert set(map(frozenset, result.paths)) == set(map(frozenset, ("abc", ["a", "b", f], ["b", "c", d, e])))
    by_hand = SECTION * (SECTION * (1 - (1 - SECTION) * 0.1) + (1 - SECTION) * SECTION * 0.9 * 0.88)
    assert result.probability == close(by_hand)
    assert round(result.probability, 5) == 0.69937
    assert "works = b (a c ∨ a c.from ∨ c transfer b.from)" in result.steps


def test_without_a_time_elements_have_their_availability():
    result = gridrel.logic(CASES / "rural_feeder_automation.yaml", load="farm")
    assert {one.id: one.failure_probability for one in result.importance}["a"] == close(1.25 / 8761.25)


def random_network(chance):
    buses = [f"B{index}" for index in range(chance.randint(3, 6))]

    def failing(share):
        if chance.random() > share:
            return {}
        return {
            "failure_rate": 0.3,
            "repair_h": 5,
            "short_circuit_share": chance.choice((1,) * 8 + (0.6, 0)),
            "relay_failure_probability": chance.choice((0,) * 8 + (0.1,)),
        }

    def switch(name, start, end):
        return {
            "id": name,
            "from": start,
            "to": end,
            "kind": chance.choice(("breaker", "breaker", "recloser", "fuse", "sectionalizer", "disconnector")),
            "stuck_probability": chance.choice((0, 0, 0, 0.2, 0.2, 1)),
            "switching_h": chance.choice((1, 1, 1, 1, 0)),
            "trips_without_infeed": chance.random() < 0.4,
            "own_isolators": chance.random() < 0.5,
        } | failing(0.15)

    source_count = chance.randint(1, 2)
    pairs = [(chance.choice(buses[:index]), buses[index]) for index in range(source_count, len(buses))]
    pairs += [chance.sample(buses, 2) for _ in range(chance.randint(0, 2))]
    switches, branches = [], []
    for index, (start, end) in enumerate(pairs):
        branch = {"id": f"W{index}", "from": start, "to": end} | failing(0.7)
        for side, share in (("from", 0.85), ("to", 0.4)):
            if chance.random() < share:
                switches.append(switch(f"Q{index}{side}", branch[side], f"n{index}{side}"))
                branch[side] = f"n{index}{side}"
        branches.append(branch)
    for index in range(chance.randint(0, 3)):
        tie = {
            "normally_open": True,
            "auto_transfer": chance.choice(("none", "one_way", "two_way")),
            "transfer_probability": chance.choice((1, 1, 1, 0.7, 0)),
        }
        switches.append(switch(f"T{index}", *chance.sample([*buses, "standby"], 2)) | tie)
    return gridrel.Network(
        sources=[{"id": f"S{bus}", "bus": bus} | failing(0.3) for bus in buses[:source_count]],
        buses=[{"id": bus} | failing(0.15) for bus in buses],
        branches=branches,
        switches=switches,
        generators=[{"id": "G", "bus": chance.choice(buses), "mw": 1} | failing(0.5)] * (chance.random() < 0.3),
        loads=[{"id": f"P{bus}", "bus": bus} for bus in buses],
        common_causes=[{"id": "storm", "elements": ["W0", "B1"], "failure_rate": 0.1, "repair_h": 9}]
        * (chance.random() < 0.2),
    )


def play(network, player, false_names):
    """The dark loads, with these variables false; None where that is no single event of the rules."""
    find, failed, stuck, refusing = network.elements.find_element, [], [], []
    rates, shares = network.elements.rate("failure_rate"), network.elements.column("short_circuit_share")
    modes, relay_failed = set(), False
    for name in false_names:
        base, _, suffix = name.rpartition(".")
        if name in network.tables["common_causes"]["id"]:
            failed += network.struck[network.tables["common_causes"]["id"].tolist().index(name)]
            modes.add(SHORT_CIRCUIT)
        elif suffix in ("acts", "takes_load"):
            (stuck if suffix == "acts" else refusing).append(find(base))
        elif suffix not in ("relay", "no_short"):
            (failed if rates[find(name)] else stuck).append(find(name))
            if rates[find(name)]:
                is_short = shares[find(name)] == 1 or f"{name}.no_short" in false_names
                modes.add(SHORT_CIRCUIT if is_short else OPEN_CIRCUIT)
                relay_failed |= f"{name}.relay" in false_names
    if len(modes) > 1 or (relay_failed and failed[1:]):
        return None
    return player.stage(failed, 0.0, min(modes, default=0), stuck, refusing, relay_failed).dark_loads


def compare_with_playing(network, combinations):
    """Returns how often a load kept its supply, and how often it lost it."""
    models = [adapter.derived_model(network, load, False) for load in network.tables["loads"]["id"][:6]]
    functions = [function_of(model, Budget.of(10**6)) for model in models]
    names, player = [element.id for element in models[0].elements], Player(network)
    kept = lost = 0
    for values in combinations(len(names)):
        false_names = [name for name, value in zip(names, values, strict=True) if not value]
        if (dark := play(network, player, false_names)) is not None:
            derived = [function.value_at(list(values)) for function in functions]
            assert derived == [row not in dark for row in range(len(models))], false_names
            kept, lost = kept + derived.count(True), lost + derived.count(False)
    return kept, lost


def check_random_network(seed, most_variables=9):
    network = random_network(random.Random(seed))
    return compare_with_playing(
        network, lambda count: product((True, False), repeat=count) if count <= most_variables else ()
    )


def test_derived_functions_agree_with_playing_every_combination(monkeypatch):
    monkeypatch.setattr(adapter, "_SAMPLE_SIZE", 10)
    kept, lost = map(sum, zip(*map(check_random_network, range(80)), strict=True))
    assert min(kept, lost) > 3000


@pytest.mark.parametrize(
    "name",
    [
        *("yard330_breaker_and_half", "yard330_double_breaker", "yard330_transformer_bus_one_and_half"),
        *("rbts_bus2_e", "rbts_bus6", "textbook_feeder_4", "two_transformer_substation", "mixed_05"),
    ],
)
def test_real_networks_agree_with_playing_a_sample(name):
    chance = random.Random(name)

    def sample(count):
        for _ in range(300):
            false = chance.sample(range(count), chance.randint(1, 6))
            yield [index not in false for index in range(count)]

    kept, lost = compare_with_playing(gridrel.read(CASES / f"{name}.yaml"), sample)
    assert min(kept, lost) > 30


def test_a_radial_load_has_the_failure_rate_that_is_published_for_it():
    # RBTS bus 2, load point 1: 0.23925 a year (Allan, Billinton et al. 1991 print 0.240).
    result = gridrel.logic(CASES / "rbts_bus2_e.yaml", load="LP1", time_h=8760)
    assert result.probability == close(math.exp(-(0.065 * (3 * 0.75 + 0.6 + 0.6) + 0.015)))
    assert (result.read_once, result.cut_count) == (True, 6)


def test_a_second_fault_can_help_by_calling_on_a_recloser():
    line = {"failure_rate": 1, "repair_h": 5}
    network = gridrel.Network(
        sources=[{"id": "main", "bus": "A"}, {"id": "reserve", "bus": "R"}],
        branches=[
            {"id": "head", "from": "A", "to": "B", "from_switch": "breaker", **line},
            {"id": "tail", "from": "B", "to": "C", "from_switch": "recloser"},
            {"id": "spur", "from": "C", "to": "D", "from_switch": "fuse", **line},
        ],
        switches=[
            {"id": "tie", "kind": "breaker", "from": "R", "to": "C", "normally_open": True, "auto_transfer": "one_way"}
        ],
        loads=[{"id": "farm", "bus": "C"}],
    )
    result = gridrel.logic(network, load="farm", time_h=1)
    assert (result.minimal_form, result.coherent) == ("head | ~spur", False)


def test_a_function_that_disagrees_with_the_rules_is_refused(monkeypatch):
    monkeypatch.setattr(adapter, "tie_feeds", lambda *arguments: False)
    with pytest.raises(gridrel.InputError, match="disagrees with the event rules"):
        gridrel.logic(CASES / "rural_feeder_automation.yaml", load="farm")


def test_a_network_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(adapter, "SWITCH_LIMIT", 3)
    with pytest.raises(gridrel.InputError, match="limit is 3 switches"):
        gridrel.logic(CASES / "rural_feeder_automation.yaml", load="farm")


def test_a_network_in_which_nothing_fails_always_works():
    network = gridrel.Network(sources=[{"id": "1", "bus": "1"}], loads=[{"id": "1", "bus": "1"}])
    result = gridrel.logic(network, load="1", steps="text")
    assert (result.probability, result.cut_count, result.paths) == (1, 0, ((),))


def test_a_long_feeder_with_fuses_that_stick_needs_few_nodes():
    line, branches = {"failure_rate": 0.01, "repair_h": 4}, []
    for index in range(80):
        trunk = {"id": f"t{index}", "from": f"B{index}", "to": f"B{index + 1}"}
        lateral = {"id": f"l{index}", "from": f"B{index + 1}", "to": f"L{index}", "from_switch": "weak"}
        branches += [line | trunk | ({} if index % 20 else {"from_switch": "recloser"}), line | lateral]
    network = gridrel.Network(
        types=[{"id": "weak", "kind": "fuse", "stuck_probability": 0.1}],
        sources=[{"id": "grid", "bus": "B0"}],
        branches=branches,
        loads=[{"id": "farm", "bus": "B30"}],
    )
    section = math.exp(-0.01)  # the 40 sections before the third recloser count, each with its lateral
    result = gridrel.logic(network, load="farm", time_h=8760, probability_only=True, max_nodes=20_000)
    assert result.probability == close((section * (1 - 0.1 * (1 - section))) ** 40)
