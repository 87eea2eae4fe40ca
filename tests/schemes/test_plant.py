from pathlib import Path

import pytest

import gridrel
from gridrel.api.markov import open_model
from gridrel.schemes.plant import plant_switchboard

ROOT = Path(__file__).parents[2]
FOUNDRY = ROOT / "tests/cases/markov/foundry.yaml"


def written(tmp_path, **counts):
    (tmp_path / "plant.yaml").write_text(plant_switchboard(**counts))
    return tmp_path / "plant.yaml"


def graph_of(path):
    model = open_model(path)
    states = list(zip(model.states["id"], model.states["works"], strict=True))
    return states, sorted(zip(model.sources, model.targets, model.rates(), strict=True))


@pytest.mark.parametrize("crews", [1, 2])
def test_the_defaults_give_the_published_graph(tmp_path, crews):
    (tmp_path / "foundry.yaml").write_text(FOUNDRY.read_text().replace("crews: 2", f"crews: {crews}"))
    assert graph_of(written(tmp_path, crews=crews)) == graph_of(tmp_path / "foundry.yaml")


def test_the_published_figures(tmp_path):
    """The rates are fitted to these, so this checks the graph and the solver, and not the rates."""
    result = gridrel.markov(written(tmp_path))
    found = {state.id: state.probability for state in result.states}
    assert found["all_up"] == pytest.approx(0.995199703034, abs=1e-8)
    assert found["incomer_failed"] == pytest.approx(3.06983231e-4, rel=1e-5)
    assert found["transfer_failed"] == pytest.approx(4.9162e-8, rel=1e-4)
    assert result.unavailability == pytest.approx(2.8077162e-3, rel=1e-5)
    assert round(result.mean_first_outage_h) == 2037


@pytest.mark.parametrize(("feeders", "induction", "arc"), [(0, 0, 0), (3, 1, 0), (200, 5, 7)])
def test_any_number_of_feeders_and_furnaces(tmp_path, feeders, induction, arc):
    result = gridrel.markov(written(tmp_path, feeders=feeders, induction_furnaces=induction, arc_furnaces=arc))
    assert result.state_count == 9 + feeders + 2 * (induction + arc)
    outages = (feeders + 2) * 0.114791 + (induction + arc) * 0.329901 + 2 * (0.111982 + 0.804483)
    assert result.mean_first_outage_h == pytest.approx(8760 / outages)
    assert sum(group.probability for group in result.groups) == pytest.approx(1)


def test_a_third_crew_finds_no_work(tmp_path):
    path = written(tmp_path)
    assert gridrel.markov(path, crews=3).states == gridrel.markov(path).states


@pytest.mark.parametrize("counts", [{"feeders": -1}, {"crews": 3}, {"crews": 0}, {"arc_furnaces": 10**9}])
def test_counts_out_of_range_are_refused(counts):
    with pytest.raises(gridrel.InputError, match=next(iter(counts))):
        plant_switchboard(**counts)


def test_the_example_is_the_template():
    assert (ROOT / "examples/markov/plant.yaml").read_text() == plant_switchboard()
