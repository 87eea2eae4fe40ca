"""What makes the simulation fast must change no figure."""

import numpy as np
import pytest

import gridrel
from gridrel.methods.simulate import reach
from gridrel.methods.simulate.blocks import Block, Simulator
from tests.methods.simulate.support import figures, plan_of, with_rates
from tests.reference.networks import random_model


def crowded(seed):
    """Several outages at once are the rule here."""
    shape = {"buses": 6 + seed % 20, "feeders": seed % 2 == 0, "loops": None if seed % 5 == 0 else 0}
    return with_rates(random_model(seed, coded=seed % 3 == 0, **shape), 100)


@pytest.mark.parametrize("seed", [*range(24), 33, 195, 213, 297])
def test_an_event_needs_only_the_outages_near_it(seed):
    model = crowded(seed)
    for table in ("buses", "branches", "switches", "types", "sources"):
        for row in model[table]:
            row.pop("code", None)  # with one, the network is not divided
            row.pop("transfer_probability", None)  # a tie is drawn anew at other moments
    network = gridrel.Network(**model)
    plan = plan_of(network)
    whole = plan._replace(reach=reach.undivided(network), causes=plan.causes._replace(scope=0 * plan.causes.scope))
    found, expected = (Simulator(one, True).simulate(seed, Block(0, 2)) for one in (plan, whole))
    assert found.counts[0] > 100
    np.testing.assert_allclose(figures(found), figures(expected), rtol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_result_does_not_depend_on_the_room_for_answers_or_outages(seed):
    plan = plan_of(gridrel.Network(**crowded(seed)))
    cramped, roomy = Simulator(plan, True, knots=4, slots=1), Simulator(plan, True)
    roomy.simulate(seed + 1, Block(0, 1))
    found, expected = (one.simulate(seed, Block(0, 2)) for one in (cramped, roomy))
    assert cramped.slots > 1
    np.testing.assert_array_equal(figures(found), figures(expected))


@pytest.mark.parametrize("seed", [0, 1, 3, 6])
def test_python_gives_the_figures_of_the_compiled_kernel(seed):
    plan = plan_of(gridrel.Network(**crowded(seed)))
    found, expected = (Simulator(plan, is_compiled).simulate(seed, Block(0, 1)) for is_compiled in (False, True))
    assert found.counts[0] > 50
    np.testing.assert_array_equal(figures(found), figures(expected))
