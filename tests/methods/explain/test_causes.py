import pytest
from pytest import approx

import gridrel
from tests.cases import NETWORKS, expected_of, network_case
from tests.reference.networks import random_model, random_yard

LOAD_FIGURES = ("frequency", "outage_h", "momentary_frequency")


def assert_rows_add_up(network):
    result = gridrel.assess(network)
    for name, load in result.loads.head(3).iterrows():
        explained = gridrel.explain(network, load=name).to_dict()
        for table, figures in (("events", LOAD_FIGURES), ("planned", ("planned_frequency", "planned_outage_h"))):
            for figure in figures:
                assert sum(row[figure] for row in explained[table]) == approx(load[figure], rel=1e-9, abs=1e-12)
    for code, accident in result.accidents.iloc[:6:2].iterrows():
        events = gridrel.explain(network, accident=code).events
        assert events["frequency"].sum() == approx(accident["frequency"], rel=1e-9, abs=1e-12)
        assert events["unavailability"].sum() == approx(accident["unavailability"], rel=1e-9, abs=1e-12)
        assert events["share"].sum() == approx(1)
        assert len(events) == accident["combinations"]


@pytest.mark.parametrize("path", NETWORKS, ids=lambda path: path.stem)
def test_rows_add_up_on_the_cases(path, compiled):
    assert_rows_add_up(gridrel.read(path))


@pytest.mark.parametrize("seed", range(25))
def test_rows_add_up_on_random_networks(seed, compiled):
    assert_rows_add_up(gridrel.Network(**random_model(seed)))


@pytest.mark.parametrize("seed", [1, 4, 6, 7, 20])
def test_rows_add_up_in_yards_with_alike_bays(seed, compiled):
    assert_rows_add_up(gridrel.Network(**random_yard(seed)))


def test_a_row_names_the_repair_mode_the_element_and_the_device(compiled):
    path = network_case("yard330_breaker_and_half")
    explained = gridrel.explain(path, accident="1T 1L")
    expected = next(row for row in expected_of(path)["accidents"] if row["code"] == "1T 1L")
    assert explained.summary["frequency"] == approx(expected["frequency"])
    rows = {(row.state, row.out, row.element, *row.failing[:1]): row for row in explained.events.itertuples()}
    # With Q1 out, T1 and W1 hang on Q3, and a fault on T1 takes them both out if only Q2 sticks.
    weight = 0.2 * 137 / 8760
    assert rows["maintenance", "Q1", "T1", "Q2 stuck"].frequency == approx(
        weight * 0.041 * 0.01 * (1 - 0.01**2), rel=1e-3
    )
    assert rows["normal", "", "Q2"].duration_h == approx(0.5)


def test_two_parallel_lines_fail_only_during_an_outage():
    events = gridrel.explain(network_case("two_parallel_lines"), load="P").events
    found = {(row.state, row.out, row.element): row.frequency for row in events.itertuples()}
    expected = {("repair", "W1", "W2"): 5, ("repair", "W2", "W1"): 5}
    expected |= {("maintenance", "W1", "W2"): 8, ("maintenance", "W2", "W1"): 8}
    assert found == approx({key: hours_out * 0.5 / 8760 for key, hours_out in expected.items()})
