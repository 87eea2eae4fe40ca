import pytest
from pytest import approx

import gridrel
from gridrel import schemes
from tests.cases import expected_of, network_case


@pytest.mark.parametrize(
    ("scheme", "case"),
    [
        (schemes.breaker_and_a_half, "yard330_breaker_and_half"),
        (schemes.transformer_bus_double_breaker, "yard330_double_breaker"),
        (schemes.transformer_bus_breaker_and_a_half, "yard330_transformer_bus_one_and_half"),
    ],
)
def test_the_330_kv_schemes_give_the_codes_of_the_cases(scheme, case, compiled):
    expected = {row["code"]: row["frequency"] for row in expected_of(network_case(case))["accidents"]}
    found = gridrel.assess(scheme()).accidents["frequency"]
    assert found[list(expected)].to_dict() == approx(expected, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize(
    ("scheme", "breakers"),
    [
        (schemes.single_bus, 12),
        (schemes.sectionalized_bus, 13),
        (schemes.double_bus, 13),
        (schemes.double_bus_with_transfer_bus, 14),
        (schemes.ring, 12),
        (schemes.double_breaker, 24),
        (schemes.breaker_and_a_half, 18),
        (schemes.four_thirds, 16),
        (schemes.bridge, 8 + 3),
        (schemes.transformer_bus_double_breaker, 16),
        (schemes.transformer_bus_breaker_and_a_half, 12),
    ],
)
def test_breakers_for_twelve_circuits(scheme, breakers):
    switches = scheme(lines=8, transformers=3, units=1).to_dict()["switches"]
    assert sum(row["type"] == "breaker" for row in switches) == breakers


@pytest.mark.parametrize("name", schemes.__all__)
def test_each_scheme_is_written_as_an_ordinary_model(run, tmp_path, name):
    path = tmp_path / "scheme.yaml"
    assert run("new", name.replace("_", "-"), "-o", path).status == 0
    assert "illustrative" in path.read_text(encoding="utf-8")
    model = gridrel.read(path).to_dict()
    assert model == getattr(schemes, name)().to_dict()
    assert gridrel.check(path) == ()


def test_a_transfer_bus_spares_a_transformer_the_maintenance_of_its_breaker(compiled):
    def planned_h(scheme):
        return gridrel.assess(scheme(), order=1).loads.loc["P1", "planned_outage_h"]

    assert planned_h(schemes.double_bus) - planned_h(schemes.double_bus_with_transfer_bus) == approx(0.2 * 137)


def test_rural_feeders_in_closed_form():
    def outages_h(scheme):
        return gridrel.assess(scheme(), order=1).loads["outage_h"].tolist()

    assert outages_h(schemes.rural_feeder) == approx([3 * 0.25 * 5] * 3)
    assert outages_h(schemes.rural_feeder_sectionalized)[0] == approx(1.25 + 0.25 * (0.1 + 0.01) * 2)
    assert outages_h(schemes.rural_feeder_one_way_transfer) == approx([0.25 * 0.08 * 2])


@pytest.mark.parametrize("setting", ["lines=0", "lines=two", "line=2", "lines=99999999"])
def test_bad_counts_are_refused(run, setting):
    ran = run("new", "ring", "--set", setting)
    assert (ran.status, ran.out) == (2, "")
    assert "line" in ran.err
