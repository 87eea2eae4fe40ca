import numpy as np
import pytest
from pytest import approx

import gridrel
from gridrel.methods.aggregate import bounds
from tests.cases import NETWORKS
from tests.reference.networks import meshed_model, random_model
from tests.reference.rules import Reference

FIGURES = ("frequency", "outage_h")
SHAPES = [{}, {"buses": 8, "feeders": True, "loops": 0}, {"buses": 7, "loops": 2}]


def assert_contains(table, full):
    for figure in FIGURES:
        for name, (low, high) in table[f"{figure}_bounds"].items():
            assert low <= full.loc[name, figure] <= high, (name, figure)
            assert low <= table.loc[name, figure] <= high


def assert_bounds_and_tolerances_hold(network):
    full = gridrel.assess(network, order=2).loads
    for tolerance in (None, 0.01, 0):
        loads = gridrel.aggregate(network, heaviest=0, tolerance=tolerance).loads
        assert_contains(loads, full)
        figures = [*FIGURES, "eens_mwh", "planned_outage_h", *["momentary_frequency"] * (tolerance == 0)]
        for figure in figures if tolerance is not None else ():
            assert loads[figure].to_dict() == approx(full[figure].to_dict(), rel=tolerance or 1e-9, abs=1e-12)


@pytest.mark.parametrize(
    "path", [path for path in NETWORKS if "loads:" in path.read_text()], ids=lambda path: path.stem
)
def test_the_cases(path, compiled):
    assert_bounds_and_tolerances_hold(gridrel.read(path))


@pytest.mark.parametrize("seed", range(45))
def test_random_networks(seed, compiled, monkeypatch):
    if seed % 2:  # any faults may be taken as the near ones
        rng = np.random.default_rng(seed)
        monkeypatch.setattr(bounds.Survey, "near_faults", lambda survey: rng.random(len(survey.faults.rate)) < 0.5)
    assert_bounds_and_tolerances_hold(gridrel.Network(**random_model(seed, **SHAPES[seed % 3])))


@pytest.mark.parametrize("seed", range(15))
def test_a_branch_is_served_as_a_coded_one_is(seed, compiled):
    model = random_model(seed, buses=5, coded=False)
    network, branch = gridrel.Network(**model), model["branches"][0]
    exact = gridrel.aggregate(network, objects=branch["id"], tolerance=0).objects
    assert_contains(gridrel.aggregate(network, objects=branch["id"], two_state=True).objects, exact)
    branch["code"] = "T"
    expected = Reference(model).assess(2)
    assert exact[["frequency", "forced_outage_probability"]].iloc[0].tolist() == approx(
        [expected["code", "1T", "frequency"], expected["code", "1T", "unavailability"]], rel=1e-9, abs=1e-12
    )


def test_a_bus_has_the_figures_of_a_load_on_it(compiled):
    result = gridrel.aggregate(gridrel.schemes.two_transformer_substation(), objects=["section1", "P1"], tolerance=0)
    assert result.objects.loc["section1", "outage_h"] == approx(result.loads.loc["P1", "outage_h"])


def test_few_states_of_a_mesh_are_needed_for_one_load(compiled):
    model = meshed_model(4)
    for row in model["types"]:
        row.pop("stuck_probability", None)
    network = gridrel.Network(**model)
    result = gridrel.aggregate(network, objects="P2_1a", tolerance=0.01)
    assert result.states_evaluated <= result.states_total / 5
    assert_contains(result.loads, gridrel.assess(network).loads)


def test_the_estimates_are_the_same_compiled(monkeypatch):
    network = gridrel.schemes.two_transformer_substation(feeders=2)
    interpreted = gridrel.aggregate(network).estimates
    monkeypatch.setattr("gridrel.methods.aggregate.series._COMPILE_FROM_VISITS", 0)
    assert gridrel.aggregate(network).estimates.equals(interpreted)
