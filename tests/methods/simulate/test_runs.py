"""Workers, stopping, warnings and refusals."""

import json
import tracemalloc

import pytest

import gridrel
from tests.methods.simulate.support import CASES, lines

MIXED = CASES / "mixed_05.yaml"
LINE = {"failure_rate": 2, "repair_h": 4}


def messages(result):
    return " ".join(map(str, result.warnings))


def test_the_seed_alone_decides_the_result():
    first, *others = (gridrel.simulate(MIXED, years=30_000, seed=5, workers=count) for count in (1, 2, 7))
    for other in others:
        assert other.to_dict() == first.to_dict()
        assert other.yearly.equals(first.yearly)
    assert gridrel.simulate(MIXED, years=30_000, seed=6).system != first.system


def test_a_run_stops_at_the_error_asked_for():
    one, many = (gridrel.simulate(MIXED, until_error=0.01, workers=count) for count in (1, 4))
    assert one.to_dict() == many.to_dict()
    assert not one.partial
    assert 0.007 < max(one.standard_error[name] / one.system[name] for name in ("saifi", "saidi_h", "eens_mwh")) <= 0.01


def test_without_loads_the_error_is_that_of_the_commonest_accident():
    first = gridrel.simulate(CASES / "yard330_double_breaker.yaml", until_error=0.01).accidents.iloc[0]
    assert 0.005 < first["frequency_standard_error"] / first["frequency"] <= 0.01


def test_years_cap_a_run_that_does_not_reach_its_error():
    result = gridrel.simulate(MIXED, until_error=0.001, years=2000)
    assert result.years == 2000
    assert "has not come down to 0.001" in messages(result)


@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c_gives_the_years_done_so_far(workers):
    shares = []

    def interrupt(share):
        shares.append(share)
        if len(shares) == 4:
            raise KeyboardInterrupt

    stopped = gridrel.simulate(MIXED, years=1_000_000, workers=workers, progress=interrupt)
    whole = gridrel.simulate(MIXED, years=stopped.years)
    assert stopped.partial
    assert not whole.partial
    assert shares == sorted(shares)
    assert stopped.years == round(shares[-1] * 1_000_000)
    assert (stopped.system, stopped.standard_error) == (whole.system, whole.standard_error)
    assert "partial" in messages(stopped)


def test_memory_grows_by_a_few_numbers_a_year():
    network, peaks = gridrel.read(CASES / "rbts_bus2_e.yaml"), []
    for years in (200_000, 600_000):
        tracemalloc.start()
        gridrel.simulate(network, years=years, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert (peaks[1] - peaks[0]) / 400_000 <= 5 * 8


def test_few_events_are_warned_of_and_many_are_not():
    rare = lines(2, failure_rate=1, repair_h=10)
    assert "rest on too few events: saifi, saidi_h" in messages(gridrel.simulate(rare, years=5000))
    assert "too few interruptions: 'P'" in messages(gridrel.simulate(rare, years=5000))
    assert "no sustained interruption" in messages(gridrel.simulate(rare, years=5))
    assert "Too few years exceed saifi = 50" in messages(gridrel.simulate(lines(1, **LINE), limits={"saifi": 50}))
    assert not gridrel.simulate(lines(1, **LINE), limits={"saifi": 2}).warnings


def test_assess_warns_that_it_leaves_storms_out_and_the_simulation_does_not():
    network = lines(1, {"storm_rate": 2, "storm_h": 5}, storm_factor=20, **LINE)
    assert "storm_factor: Storms bring failures together" in messages(gridrel.assess(network))
    assert not gridrel.simulate(network).warnings


def test_the_new_columns_have_russian_names(tmp_path):
    network = lines(1, {"storm_rate": 2, "storm_h": 5}, repair_distribution="weibull", repair_cv=0.5, **LINE)
    text = json.dumps(network.to_dict())
    for name, russian in (
        ("storm_rate", "Частота непогоды"),
        ("repair_cv", "Коэффициент вариации времени восстановления"),
        ("weibull", "Вейбулла"),
    ):
        text = text.replace(name, russian)
    (tmp_path / "model.json").write_text(text, encoding="utf-8")
    assert gridrel.read(tmp_path / "model.json").to_dict() == network.to_dict()


@pytest.mark.parametrize(
    ("settings", "cells", "text"),
    [
        ({}, {"repair_cv": 0.5}, "branches 'W1', row 1, repair_cv: This spread counts for nothing."),
        ({"switching_cv": 0.5}, {}, "settings, switching_cv: This spread counts for nothing."),
        ({}, {"storm_factor": 20}, "There are no storms."),
        ({"storm_rate": 2, "storm_h": 5}, {}, "The storms change nothing."),
        ({}, {"repair_h": 6000}, "ties one year to the next"),
        ({}, {"maintenance_rate": 10, "maintenance_h": 1000}, "some may never be done"),
    ],
)
def test_doubtful_data_is_warned_of(settings, cells, text):
    assert text in messages(gridrel.simulate(lines(1, settings, **LINE | cells), years=200))


@pytest.mark.parametrize(
    ("settings", "cells", "text"),
    [
        ({}, {"repair_distribution": "weibull"}, "branches 'W1', row 1, repair_cv: This distribution needs a spread."),
        ({"switching_distribution": "lognormal"}, {}, "switching_cv: This distribution needs a spread."),
        ({"storm_rate": 2}, {}, "Storms have a rate but no length."),
        ({"storm_rate": 2, "storm_h": 4380}, {}, "The storms fill the whole year."),
        ({}, {"failure_rate": 1e12}, "too many to simulate"),
        ({}, {"repair_distribution": "normal"}, "lognormal"),
    ],
)
def test_data_that_cannot_be_simulated_is_refused(settings, cells, text):
    with pytest.raises(gridrel.InputError, match=text):
        gridrel.simulate(lines(1, settings, **LINE | cells))


@pytest.mark.parametrize(
    "options",
    [
        *({"years": value} for value in (0, 2.5, "100", 10**400, True)),
        *({"until_error": value} for value in (0, 1, float("nan"))),
        *({"limits": value} for value in ({"saidi": 1}, {"saifi": -1}, {"saifi": "12"}, [2])),
        {"seed": -1},
        {"cemi_n": -1},
        {"celid_h": float("inf")},
        {"workers": 0},
        {"scheduler": ""},
    ],
    ids=lambda options: str(options)[:30],
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(gridrel.InputError):
        gridrel.simulate(lines(1, **LINE), **options)


@pytest.mark.parametrize(
    ("cells", "load", "years"),
    [
        ({}, {}, 50),
        (LINE, {}, 1),
        (LINE, {"customers": 0, "average_mw": 0}, 50),
        (LINE, {"in_service": False}, 50),
        ({"failure_rate": 1, "repair_h": 0}, {}, 50),
        ({"failure_rate": 1, "repair_h": 1e12}, {"average_mw": 1e12, "cost_per_kwh": 1e12}, 50),
        ({"failure_rate": 1e-300, "repair_h": 1}, {}, 50),
        (LINE | {"repair_distribution": "weibull", "repair_cv": 10}, {}, 50),
    ],
)
def test_odd_networks_give_finite_figures(cells, load, years):
    result = gridrel.simulate(lines(1, load=load, **cells), years=years, limits={"caidi_h": 1})
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["years"] == len(result.yearly) == years
    assert len(result.loads) == load.get("in_service", True)
    assert result.accidents.empty
    assert list(result.percentiles.columns) == ["value", "standard_error"]
