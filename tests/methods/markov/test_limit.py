import math
import random

import numpy as np
import pytest

from gridrel.methods.markov import elimination, iteration
from gridrel.methods.markov.chain import UnsolvedError
from gridrel.methods.markov.elimination import limit_by_elimination
from gridrel.methods.markov.iteration import Sweeper, limit_by_iteration
from gridrel.methods.markov.limit import final_classes, irreducible_limit, mean_years_to_failure
from tests.methods.markov.reference import (
    as_matrix,
    assert_close,
    exact_limit,
    exact_years_to_failure,
    independent_at,
    independent_rates,
    random_arrows,
)


def row_of_states(forward, backward):
    arrows = {(state, state + 1): rate for state, rate in enumerate(forward)}
    arrows |= {(state + 1, state): rate for state, rate in enumerate(backward)}
    return as_matrix(len(forward) + 1, arrows)


@pytest.mark.parametrize("slow", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_random_chains_agree_with_rational_arithmetic(seed, slow):
    size = 3 + seed % 12
    arrows = random_arrows(seed, size, slow)
    rates, expected = as_matrix(size, arrows), exact_limit(size, arrows)
    assert_close(irreducible_limit(rates), expected, 1e-13)
    assert_close(limit_by_iteration(rates), expected, 1e-10)

    works = np.array([True, *(random.Random(seed + state).random() < 0.7 for state in range(size - 2)), False])
    assert_close(mean_years_to_failure(rates, works), exact_years_to_failure(size, arrows, works), 1e-13)


@pytest.mark.parametrize("seed", range(4))
def test_the_compiled_sweep_agrees_with_rational_arithmetic(seed, monkeypatch):
    monkeypatch.setattr(iteration, "_COMPILED_FROM_RATES", 0)
    arrows = random_arrows(seed, 12, slow=seed % 2)
    assert_close(limit_by_iteration(as_matrix(12, arrows)), exact_limit(12, arrows), 1e-10)


@pytest.mark.parametrize("count", [7, 10])
def test_elimination_in_panels_and_rounds_keeps_every_state(count):
    fails, mends = 10 ** np.random.default_rng(count).uniform(-6, 5, (2, count))
    assert_close(limit_by_elimination(independent_rates(fails, mends)), independent_at(fails, mends), 1e-12)


@pytest.mark.parametrize(
    ("fails", "mends"),
    [
        (np.linspace(0.01, 2, 14), np.linspace(2000, 10, 14)),
        ([1.0] * 14, [1.0] * 14),
        ([100.0] * 14, [1.0] * 14),
        ([1.0] * 11 + [1e-6, 1e-5, 1e-4], [1e5] * 11 + [1e-6, 1e-3, 1e-4]),
    ],
    ids=["reliable", "spread evenly", "mostly down", "three slow components"],
)
def test_iteration_keeps_every_state_of_a_large_chain(fails, mends):
    assert_close(limit_by_iteration(independent_rates(fails, mends)), independent_at(fails, mends), 1e-10)


def test_a_long_row_that_mixes_slowly_is_solved():
    size = 20_000
    weights = 1 + np.random.default_rng(1).random(size)
    assert_close(irreducible_limit(row_of_states(weights[1:], weights[:-1])), weights / weights.sum(), 1e-10)


@pytest.mark.parametrize("size", [60, 1000])
@pytest.mark.parametrize("towards_the_start", [True, False])
def test_probabilities_may_span_more_than_floating_point_does(size, towards_the_start):
    rates = [[1e-6] * (size - 1), [1e5] * (size - 1)]
    found = irreducible_limit(row_of_states(*(rates if towards_the_start else rates[::-1])))
    found = found if towards_the_start else found[::-1]
    assert_close(found[:20], (1 - 1e-11) * 1e-11 ** np.arange(20), 1e-12)
    assert not found[40:].any()


def test_two_wells_beyond_floating_point_keep_their_equal_shares():
    forward = [1e-6] * 40 + [1e5] * 40
    found = irreducible_limit(row_of_states(forward, forward[::-1]))
    assert_close(found[[0, -1]], [0.5 * (1 - 1e-11)] * 2, 1e-12)


def test_an_iteration_that_has_not_converged_is_an_error():
    with pytest.raises(UnsolvedError, match="did not converge"):
        limit_by_iteration(row_of_states([1.0] * 300, [1.0] * 300), most_sweeps=200)


def test_small_changes_do_not_pass_for_convergence():
    """A sweep moves 1e-15 of the probability into the slow pair, which ends up with half of it."""
    arrows = {(0, 1): 1e5, (1, 0): 1e5, (1, 2): 1e-10, (2, 3): 1e5, (3, 2): 1e5, (3, 0): 1e-10}
    rates = as_matrix(4, arrows)
    with pytest.raises(UnsolvedError):
        Sweeper(rates, 2000).time_spent(np.array([0, 1e-5, 1e-5, 1e-5]), np.array([0, 1e5, 0, 0]))
    assert_close(limit_by_iteration(rates), exact_limit(4, arrows), 1e-10)


def test_elimination_takes_over_from_an_iteration_that_fails(monkeypatch):
    monkeypatch.setattr("gridrel.methods.markov.limit._ALWAYS_ELIMINATED_STATES", 10)
    monkeypatch.setattr("gridrel.methods.markov.limit._SWEEPS_BEFORE_ELIMINATION", 2)
    fails, mends = [1.0] * 6, [3.0] * 6
    rates = independent_rates(fails, mends)
    assert_close(irreducible_limit(rates), independent_at(fails, mends), 1e-13)
    monkeypatch.setattr(elimination, "MOST_DENSE_STATES", 10)
    with pytest.raises(UnsolvedError, match="did not converge"):
        irreducible_limit(rates)


def test_a_mean_time_of_1e17_hours_keeps_its_digits():
    arrows = {(down, down + 1): (5 - down) * 0.1 for down in range(5)}
    arrows |= {(down + 1, down): 876.0 for down in range(5)}
    works = np.arange(6) < 5
    expected = exact_years_to_failure(6, arrows, works)
    assert expected * 8760 > 1e17
    assert_close(mean_years_to_failure(as_matrix(6, arrows), works), expected, 1e-13)


@pytest.mark.parametrize(
    ("arrows", "works", "years"),
    [
        ({(0, 1): 2, (1, 2): 4}, [True, True, False], 0.75),
        ({(0, 1): 2, (1, 0): 4}, [False, True], 0),
        ({(0, 1): 2, (1, 0): 4}, [True, True], math.inf),
        ({(0, 1): 1, (0, 2): 1, (1, 0): 1}, [True, False, True], math.inf),
        ({(0, 1): 4, (1, 2): 1}, [True, False, True], 0.25),
    ],
)
def test_mean_time_to_failure_of_chains_that_absorb_or_never_fail(arrows, works, years):
    assert mean_years_to_failure(as_matrix(len(works), arrows), np.array(works)) == pytest.approx(years)


def test_final_classes_are_those_that_the_start_can_reach():
    rates = as_matrix(6, {(0, 1): 1, (0, 2): 1, (2, 3): 1, (3, 2): 1, (4, 5): 1})
    assert [found.tolist() for found in final_classes(rates)] == [[1], [2, 3]]
