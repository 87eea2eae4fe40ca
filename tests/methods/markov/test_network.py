import random
from itertools import combinations
from pathlib import Path

import pytest
import yaml

import gridrel
from gridrel.events.player import LAST, OPEN_CIRCUIT, Player
from gridrel.methods.markov.blocks import FoldedLoad
from tests.reference.networks import random_model

CASES = Path(__file__).parents[2] / "cases/network"
LINE = {"failure_rate": 0.5, "repair_h": 10}


def expected_loads(case):
    return yaml.safe_load((CASES / f"{case}.expected.yaml").read_text())["loads"]


def with_rates_times(case, factor):
    content = gridrel.read(CASES / f"{case}.yaml").to_dict() if isinstance(case, str) else case
    for rows in content.values():
        for row in rows if isinstance(rows, list) else ():
            row.update({column: value * factor for column, value in row.items() if "_rate" in column})
    return gridrel.Network(**content)


def with_reserve(**tie):
    """A load on one line, with a tie to a second source that never fails."""
    return gridrel.Network(
        sources=[{"id": "grid", "bus": "A"}, {"id": "reserve", "bus": "R"}],
        branches=[{"id": "W", "from": "A", "to": "B", "from_switch": "breaker", "to_switch": "breaker"} | LINE],
        switches=[{"id": "tie", "kind": "breaker", "from": "R", "to": "B", "normally_open": True} | tie],
        loads=[{"id": "P", "bus": "B"}],
    )


@pytest.mark.parametrize("factor", [1, 1e-3, 1e-6])
def test_two_parallel_lines_agree_with_assess_to_second_order(factor):
    """What is left is of third order, so it shrinks with the rates."""
    [expected] = expected_loads("two_parallel_lines")
    result = gridrel.markov(with_rates_times("two_parallel_lines", factor), load="P")
    found = (result.failure_frequency / factor**2, result.unavailability * 8760 / factor**2)
    out_share = factor * 2 * (0.5 * 10 + 8) / 8760
    assert found == pytest.approx((expected["frequency"], expected["outage_h"]), rel=out_share + 1e-9, abs=0)
    assert result.network.assess.frequency == pytest.approx(expected["frequency"] * factor**2, rel=1e-6, abs=0)


@pytest.mark.parametrize("case", ["rbts_bus2_a", "rbts_bus2_d", "rbts_bus6", "textbook_feeder_4", "textbook_feeder_6"])
def test_feeders_agree_with_their_first_order_figures(case):
    network = with_rates_times(case, 1e-6)
    for expected in expected_loads(case)[::3]:
        result = gridrel.markov(network, load=expected["id"])
        found = (result.failure_frequency * 1e6, result.unavailability * 8760e6)
        assert found == pytest.approx((expected["frequency"], expected["outage_h"]), rel=1e-7)


@pytest.mark.parametrize(
    "case",
    ["two_transformer_substation", "yard330_breaker_and_half", "standby_line", "rbts_bus6"]
    + [f"mixed_{number:02}" for number in range(1, 13)],
)
def test_blocks_stand_for_their_elements_in_any_combination(case):
    network = gridrel.read(CASES / f"{case}.yaml")
    load, player = FoldedLoad(network, expected_loads(case)[0]["id"]), Player(network)
    elements, switches = network.elements, network.tables["switches"]
    bit_of = {
        name: 1 << place
        for place, block in enumerate(load.blocks)
        for name in block.elements
        if 1 << place != load.switching_bit
    }
    failing = [int(element) for element in elements.rate("failure_rate").nonzero()[0]]
    uncertain = (switches["transfer_probability"] < 1).nonzero()[0] + elements.span["switches"].start
    chance = random.Random(case)
    sets = [*combinations(failing, 1), *(chance.sample(failing, min(len(failing), 2 + n % 4)) for n in range(150))]
    for out in sets:
        down = sum({bit_of.get(network.cause_name(element), 0) for element in out})
        always, sometimes = (
            load.row in player.stage(out, LAST, OPEN_CIRCUIT, refusing=ties).dark_loads for ties in ((), uncertain)
        )
        assert (load.dark_chance(down) == 1, load.dark_chance(down) > 0) == (always, sometimes)


@pytest.mark.parametrize("seed", range(12))
def test_random_networks_agree_with_assess_when_outages_are_rare(seed):
    network = with_rates_times(random_model(seed, buses=4 + seed % 7, coded=False), 1e-5)
    for load in gridrel.assess(network).to_dict()["loads"][:2]:
        result = gridrel.markov(network, load=load["id"])
        expected = (load["frequency"] + load["planned_frequency"], load["outage_h"] + load["planned_outage_h"])
        assert (result.failure_frequency, result.unavailability * 8760) == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_series_elements_fold_with_a_rate_weighted_repair_time():
    [block] = gridrel.markov(CASES / "textbook_feeder_1.yaml", load="A").network.blocks
    assert (block.id, len(block.elements)) == ("series", 8)
    assert (block.failure_rate, block.repair_h) == pytest.approx((2.2, 6.0 / 2.2))


def test_automatic_transfer_is_worth_the_switching_time():
    by_hand = gridrel.markov(with_reserve(switching_h=2), load="P")
    assert by_hand.unavailability == pytest.approx(1 / (8760 + 1))
    sticking = gridrel.markov(with_reserve(switching_h=2, auto_transfer="two_way", stuck_probability=0.1), load="P")
    assert sticking.unavailability == pytest.approx(0.1 / (8760 + 0.1))
    automatic = gridrel.markov(with_reserve(auto_transfer="two_way"), load="P")
    assert (automatic.unavailability, automatic.mttf_h) == (0, None)


def test_a_tie_that_may_not_take_the_load_splits_a_state():
    result = gridrel.markov(with_reserve(auto_transfer="two_way", transfer_probability=0.6), load="P", graph="dot")
    down = 0.5 / 876.5
    expected = {"all_up": 1 - down, "W failed": 0.6 * down, "W failed, no transfer": 0.4 * down}
    assert {state.id: state.probability for state in result.states} == pytest.approx(expected, rel=1e-12)
    assert result.mean_down_h == pytest.approx(10)
    assert result.mttf_h == pytest.approx((8760 / 0.5 + 0.6 * 10) / 0.4)
    assert 'P0 -> P2 [label="0.4*λ[W]"]' in result.graph


def test_one_crew_on_two_lines_is_the_generated_case():
    content = gridrel.read(CASES / "two_parallel_lines.yaml").to_dict()
    content["types"][0]["maintenance_rate"] = 0
    result = gridrel.markov(gridrel.Network(**content), load="P", crews=1)
    expected = yaml.safe_load((CASES / "../markov/two_parallel_1_crew.expected.yaml").read_text())
    assert {key: getattr(result, key) for key in expected} == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_switchyard_is_cut_off_within_its_bound():
    network = gridrel.read(CASES / "yard330_transformer_bus_one_and_half.yaml")
    whole, chosen, shallow = (gridrel.markov(network, load="P1", crews=1, depth=depth) for depth in (99, None, 1))
    assert (whole.depth, whole.dropped_probability_bound, shallow.depth) == (None, 0, 1)
    assert chosen.state_count < whole.state_count
    assert chosen.dropped_probability_bound < 1e-6 * whole.unavailability
    for cut in (chosen, shallow):
        assert 0 < abs(cut.unavailability - whole.unavailability) <= cut.dropped_probability_bound


def test_a_load_that_nothing_can_interrupt():
    network = gridrel.Network(sources=[{"id": "grid", "bus": "A"}], loads=[{"id": "P", "bus": "A"}])
    result = gridrel.markov(network, load="P", time_h=1, crews=1, equations="text")
    assert (result.state_count, result.availability, result.network.blocks) == (1, 1, ())


def test_the_command_shows_the_folding_and_what_is_left_out(run):
    path = CASES / "two_transformer_substation.yaml"
    printed = run("markov", path, "--load", "P1", "--crews", "1", "--depth", "2").out
    for words in ("T1, T1.from, T1.to", "leaves out, compared with assess", "crews' work", "more than 2 down"):
        assert words in printed
    found = run("markov", path, "--load", "P1", "--sweep", "crews=1,2", "--json").json
    assert found["network"]["assess"]["outage_h"] == pytest.approx(expected_loads(path.stem)[0]["outage_h"])
    one, two = (point["unavailability"] for point in found["sweep"]["points"])
    assert one > two > found["unavailability"]


@pytest.mark.parametrize(
    ("options", "words"),
    [("", "--load ID: 'P'"), ("--load Q", "No 'Q' in loads"), ("--load P --set x=1", "only 'crews'")],
)
def test_bad_options_for_a_network(run, options, words):
    refused = run("markov", CASES / "two_parallel_lines.yaml", *options.split())
    assert refused.status == 2
    assert words in refused.err
