"""The simulation beside the analytic methods and closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import gridrel
from tests.methods.simulate.support import CASES, lines
from tests.reference.networks import random_model
from tests.reference.rules import Reference

NETWORKS = sorted(path for path in CASES.glob("*.yaml") if ".expected" not in path.name)
COUNT_OF = {
    "frequency": "frequency",
    "outage_h": "frequency",
    "eens_mwh": "frequency",
    "momentary_frequency": "momentary_frequency",
    "planned_frequency": "planned_frequency",
    "planned_outage_h": "planned_frequency",
    "unavailability": "frequency",
}


def exponential(model):
    return gridrel.Network(**model | {"settings": model.get("settings", {}) | {"overlap": "exponential"}})


def disagreements(network, years, seed):
    """Beyond four standard errors and what order 2 leaves out: a share about as large as the weight of all states."""
    assessed, simulated = gridrel.assess(network, order=2), gridrel.simulate(network, years=years, seed=seed)
    left_out = network.failures.spells.weight.sum()
    compared = [
        (name, simulated.system[name], value, simulated.standard_error[name])
        for name, value in assessed.system.items()
        if 0 < simulated.standard_error[name] < 0.1 * value
    ]
    for table in ("loads", "accidents"):
        found = {next(iter(row.values())): row for row in simulated.rows[table].to_list()}
        for row in assessed.rows[table].to_list():
            key = next(iter(row.values()))
            for name in row.keys() & COUNT_OF.keys():
                if row[COUNT_OF[name]] * years >= 200:
                    compared.append(((key, name), found[key][name], row[name], found[key][f"{name}_standard_error"]))
                elif name == COUNT_OF[name]:  # too rare for the normal law, or not there at all
                    count = found.get(key, {}).get(name, 0.0) * years
                    assert count <= stats.poisson.isf(1e-6, (row[name] + left_out**2) * years), (key, name)
    wrong = [one for one in compared if abs(one[1] - one[2]) > 4 * one[3] + left_out * one[2]]
    return wrong, len(compared)


@pytest.mark.parametrize("path", NETWORKS, ids=lambda path: path.stem)
def test_a_worked_case_agrees_with_assess(path):
    network = exponential(gridrel.read(path).to_dict())
    years = int(300_000 / (network.failures.faults.rate.sum() + network.failures.spells.planned_rate.sum()))
    wrong, compared = disagreements(network, min(years, 300_000), seed=1)
    assert compared >= 3
    assert not wrong


@pytest.mark.parametrize("seed", range(20))
def test_a_random_network_agrees_with_assess(seed):
    model = random_model(seed, feeders=seed % 3 == 0)
    if any("restart_h" in unit for unit in model["generators"]):  # else chance changes who is back first
        for table in ("sources", "buses", "branches", "switches", "generators", "types"):
            model[table] = [row | {"repair_distribution": "fixed"} for row in model[table]]
    wrong, compared = disagreements(exponential(model), 20_000, seed)
    assert compared >= 3
    assert not wrong


@pytest.mark.parametrize("spread", [{}, {"repair_distribution": "lognormal", "repair_cv": 1.5}])
def test_three_lines_agree_with_the_markov_chain_where_order_2_sees_nothing(spread):
    """With a crew for each line, the limit depends on the mean repair time alone."""
    network = lines(3, failure_rate=5, repair_h=100, **spread)
    chain = gridrel.markov(network, load="P", depth=3)
    down = 5 * 100 / (8760 + 5 * 100)
    assert chain.unavailability == pytest.approx(down**3)
    result = gridrel.simulate(network, years=60_000, seed=2)
    assert gridrel.assess(network).system["saifi"] == 0
    for name, expected in (("saifi", chain.failure_frequency), ("saidi_h", 8760 * chain.unavailability)):
        assert result.standard_error[name] < 0.04 * expected
        assert abs(result.system[name] - expected) < 4 * result.standard_error[name]


def test_a_mesh_with_ties_is_dark_as_long_as_its_states_say_at_any_depth():
    """Seven lines, each down a fifth of the time by itself. With switching at once, the state alone decides."""
    ends = {"W1": "SA", "W2": "SB", "W3": "AB", "W4": "AC", "W5": "BC", "W6": "SD", "W7": "DE"}
    line = {"failure_rate": 21.9, "repair_h": 100, "from_switch": "breaker", "to_switch": "breaker"}
    tie = {"kind": "disconnector", "normally_open": True}
    model = {
        "settings": {"switching_h": 0},
        "sources": [{"id": "grid", "bus": "S"}],
        "branches": [{"id": name, "from": one, "to": other} | line for name, (one, other) in ends.items()],
        "switches": [
            {"id": "sure", "from": "C", "to": "E"} | tie,
            {"id": "unsure", "from": "A", "to": "D", "transfer_probability": 0.6} | tie,
        ],
        "loads": [{"id": bus, "bus": bus} for bus in "ABCDE"],
    }
    reference, dark_h = Reference(model), dict.fromkeys("ABCDE", 0.0)
    for depth in range(len(ends) + 1):
        for down in itertools.combinations(ends, depth):
            for chance, (state, _) in reference.outcomes_of_state([("branches", name) for name in down]):
                for _, load in set(reference.loads) - reference.served(state.out, state.open):
                    dark_h[load] += 8760 * chance * 0.2**depth * 0.8 ** (len(ends) - depth)
    loads = gridrel.simulate(gridrel.Network(**model), years=4000).loads
    for name, hours in dark_h.items():
        error = loads.loc[name, "outage_h_standard_error"]
        assert abs(loads.loc[name, "outage_h"] - hours) < 4 * error < 0.08 * hours


def test_two_units_lose_what_both_being_down_costs():
    result = gridrel.simulate(CASES / "two_units_and_reserve.yaml", years=100_000)
    down = 4 * 80 / (8760 + 4 * 80)
    name = "undelivered_generation_mwh"
    assert abs(result.system[name] - down**2 * 8760 * 300) < 4 * result.standard_error[name]


def test_the_first_years_of_a_block_are_like_any_other():
    """A line that is down a third of the time, for half a year at once."""
    network = lines(1, failure_rate=1, repair_h=4380)
    hours = [gridrel.simulate(network, years=1, seed=seed, workers=1).system["saidi_h"] for seed in range(700)]
    assert abs(np.mean(hours) - 8760 / 3) < 4 * stats.sem(hours)


def test_the_intervals_cover_the_true_values_95_times_in_100():
    network, seeds = lines(1, failure_rate=0.8, repair_h=5), 800
    up = 8760 / (8760 + 0.8 * 5)
    true = {"saifi": 0.8 * up, "saidi_h": 4 * up, "caidi_h": 5, "celid": 1 - math.exp(-0.8 * math.exp(-4 / 5))}
    covered = dict.fromkeys(true, 0)
    for seed in range(seeds):
        result = gridrel.simulate(network, years=1000, seed=seed, workers=1)
        for name, value in true.items():
            covered[name] += abs(result.system[name] - value) <= 1.96 * result.standard_error[name]
    low, high = stats.binom.interval(0.999, seeds, 0.95)
    assert all(low <= count <= high for count in covered.values()), covered


def test_one_line_has_the_bad_years_of_a_compound_poisson_law():
    rate, repair_h, years = 1.5, 2, 200_000
    network = lines(1, load={"cost_per_kw": 3, "cost_per_kwh": 0.5}, failure_rate=rate, repair_h=repair_h)
    result = gridrel.simulate(network, years=years, cemi_n=2, celid_h=6, limits={"saifi": 3, "saidi_h": [5, 20]})
    counts = np.arange(1, 40)

    def above(hours):
        return float(stats.poisson.pmf(counts, rate) @ stats.gamma.sf(hours, counts, scale=repair_h))

    def is_near(found, chance):
        return abs(found - chance) < 4 * math.sqrt(chance * (1 - chance) / years)

    load = result.loads.loc["P"]
    assert is_near(load["cemi"], stats.poisson.sf(2, rate))
    assert is_near(load["celid"], 1 - math.exp(-rate * math.exp(-6 / repair_h)))
    assert (result.system["cemi"], result.system["celid"]) == pytest.approx((load["cemi"], load["celid"]))
    assert all(map(is_near, result.limits["probability"], [stats.poisson.sf(3, rate), above(5), above(20)]))
    for percent in (50, 90, 95, 99):
        assert result.percentiles.loc[("saifi", percent), "value"] == stats.poisson.ppf(percent / 100, rate)
        assert is_near(above(result.percentiles.loc[("saidi_h", percent), "value"]), 1 - percent / 100)
    cost_squared = 6000**2 + 2 * 6000 * 1000 * repair_h + 2 * (1000 * repair_h) ** 2
    errors = {
        "frequency": math.sqrt(rate / years),
        "outage_h": math.sqrt(2 * rate * repair_h**2 / years),
        "mean_duration_h": repair_h / math.sqrt(rate * years),
        "interruption_cost": math.sqrt(rate * cost_squared / years),
    }
    assert {name: load[f"{name}_standard_error"] for name in errors} == pytest.approx(errors, rel=0.02)
    assert result.yearly["eens_mwh"].mean() == pytest.approx(result.system["eens_mwh"])


def test_storms_keep_the_mean_rate_and_bunch_the_failures():
    """Two lines in two kinds of weather are a Markov chain of six states."""
    storms, storm_h, factor, rate, repair_h = 10, 8, 100, 2, 10
    weather = {"storm_rate": storms, "storm_h": storm_h}
    share = storms * storm_h / 8760
    fair = rate / (1 - share + share * factor) / 8760
    generator = np.zeros((2, 3, 2, 3))
    for storm in (0, 1):
        for down in range(3):
            generator[storm, down, 1 - storm, down] = 1 / storm_h if storm else share / (1 - share) / storm_h
            generator[storm, down, storm, min(down + 1, 2)] += (2 - down) * fair * factor**storm
            generator[storm, down, storm, max(down - 1, 0)] += down / repair_h
    matrix = generator.reshape(6, 6) - np.diag(generator.reshape(6, 6).sum(axis=1))
    limit = np.linalg.lstsq(np.vstack([matrix.T, np.ones(6)]), np.eye(7)[6], rcond=None)[0].reshape(2, 3)

    network = lines(2, weather, failure_rate=rate, repair_h=repair_h, storm_factor=factor)
    result = gridrel.simulate(network, years=40_000)
    assert abs(result.system["saidi_h"] - 8760 * limit[:, 2].sum()) < 4 * result.standard_error["saidi_h"]
    assert result.system["saidi_h"] > 8 * gridrel.assess(network).system["saidi_h"]
    single = lines(1, weather, temporary_rate=rate, storm_factor=factor)
    result = gridrel.simulate(single, years=40_000)
    assert result.failures == pytest.approx(rate * 40_000, rel=0.02)
