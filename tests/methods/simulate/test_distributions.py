import numpy as np
import pytest
from scipy import stats

import gridrel
from gridrel.methods.simulate.memory import happens
from tests.methods.simulate.support import lines

# Each with the mean 1. A Weibull law of shape 2 has the cv sqrt(4 / pi - 1).
LAWS = {
    "exponential": (None, stats.expon()),
    "lognormal": (np.sqrt(np.e - 1), stats.lognorm(1, scale=np.exp(-0.5))),
    "weibull": (np.sqrt(4 / np.pi - 1), stats.weibull_min(2, scale=2 / np.sqrt(np.pi))),
}


def single_outages_h(network):
    yearly = gridrel.simulate(network, years=30_000).yearly
    return yearly["saidi_h"][yearly["saifi"] == 1]


@pytest.mark.parametrize("name", LAWS)
def test_a_repair_time_follows_its_distribution(name):
    cv, law = LAWS[name]
    hours = single_outages_h(lines(1, failure_rate=0.5, repair_h=3, repair_distribution=name, repair_cv=cv))
    assert stats.kstest(hours / 3, law.cdf).pvalue > 1e-3


@pytest.mark.parametrize("name", LAWS)
def test_a_switching_time_follows_its_distribution(name):
    cv, law = LAWS[name]
    settings = {"switching_h": 0.5, "switching_distribution": name, "switching_cv": cv}
    assert stats.kstest(single_outages_h(lines(1, settings, temporary_rate=0.5)) / 0.5, law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    "cells", [{"repair_distribution": "fixed"}, {"repair_distribution": "weibull", "repair_cv": 0}]
)
def test_a_fixed_time_does_not_exceed_itself(cells):
    result = gridrel.simulate(lines(1, failure_rate=1, repair_h=4, **cells), years=3000, limits={"caidi_h": 4})
    assert result.system["caidi_h"] == pytest.approx(4)
    assert result.system["celid"] == result.limits["probability"].item() == 0


def test_each_element_and_common_cause_has_its_own_distribution():
    model = lines(2, temporary_rate=0).to_dict()
    model["sources"][0] |= {"failure_rate": 0.1, "repair_h": 5}
    cause = {"id": "pole", "elements": ["W1", "W2"], "failure_rate": 0.3, "repair_h": 7, "repair_distribution": "fixed"}
    hours = single_outages_h(gridrel.Network(**model, common_causes=[cause]))
    assert np.isclose(hours, 7).mean() == pytest.approx(0.75, abs=0.02)
    assert stats.kstest(hours[~np.isclose(hours, 7)] / 5, "expon").pvalue > 1e-3


@pytest.mark.parametrize(("overlap", "cv"), [("half", 0), ("exponential", 1)])
def test_maintenance_has_the_distribution_that_the_overlap_assumes(overlap, cv):
    result = gridrel.simulate(lines(1, {"overlap": overlap}, maintenance_rate=1, maintenance_h=2), years=20_000)
    spread = result.standard_error["planned_saidi_h"] / result.standard_error["planned_saifi"]
    assert spread == pytest.approx(2 * np.sqrt(1 + cv), rel=0.03)


def test_the_draws_of_one_event_are_independent():
    salts = np.random.default_rng(0).integers(2**63, size=20_000).tolist()
    outcomes = [sum(happens(salt, draw, 0.3) << draw for draw in range(4)) for salt in salts]
    chances = [0.3 ** bits.bit_count() * 0.7 ** (4 - bits.bit_count()) for bits in range(16)]
    assert stats.chisquare(np.bincount(outcomes), np.multiply(chances, len(salts))).pvalue > 1e-3
