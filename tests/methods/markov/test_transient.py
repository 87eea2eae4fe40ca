import math

import numpy as np
import pytest

from gridrel.methods.markov import marching, transient
from gridrel.methods.markov.chain import UnsolvedError
from gridrel.methods.markov.transient import probabilities_over_time, survival_over_time
from tests.methods.markov.reference import (
    as_matrix,
    assert_close,
    exact_at,
    independent_at,
    independent_rates,
    random_arrows,
)


@pytest.fixture
def always_march(monkeypatch):
    for limit in ("_ALWAYS_DENSE_STATES", "_DENSE_IF_STIFF_STATES", "_DENSE_AS_LAST_RESORT_STATES"):
        monkeypatch.setattr(transient, limit, 0)


@pytest.mark.parametrize("slow", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_random_stiff_chains_agree_with_a_100_digit_exponential(seed, slow):
    size, years = 4 + seed, [1e-8, 1e-3, 1.0, 1e5]
    arrows = random_arrows(seed, size, slow)
    for time, found in zip(years, probabilities_over_time(as_matrix(size, arrows), years), strict=True):
        assert_close(found, exact_at(size, arrows, time), 1e-11)


@pytest.mark.parametrize("seed", range(5))
def test_reliability_is_the_exponential_with_failure_absorbing(seed):
    arrows, works = random_arrows(seed, 7), np.arange(7) < 5
    stopped = {arrow: rate for arrow, rate in arrows.items() if works[arrow[0]]}
    expected = np.array(exact_at(7, stopped, 1e-4))
    [found] = survival_over_time(as_matrix(7, arrows), works, [1e-4])
    assert_close(found, (expected[works].sum(), expected[~works].sum()), 1e-11)


@pytest.mark.parametrize("marches", [False, True])
def test_far_states_keep_their_digits_at_short_times(marches, request):
    if marches:
        request.getfixturevalue("always_march")
    [found] = probabilities_over_time(as_matrix(41, {(n, n + 1): 1.0 for n in range(40)}), [0.001])
    assert_close(found[:40], [math.exp(-0.001) * 0.001**n / math.factorial(n) for n in range(40)], 1e-11)


def test_evenly_spaced_times_start_from_the_first_state():
    years = np.linspace(0, 0.01, 11).tolist()
    found = np.array(list(probabilities_over_time(independent_rates([2.0], [876.0]), years)))
    assert_close(found, [independent_at([2.0], [876.0], time) for time in years], 1e-12)


def test_a_large_chain_is_marched_until_it_settles():
    fails, mends, years = np.linspace(0.01, 2, 12), np.linspace(2000, 300, 12), [1e-5, 0.01, 1e6]
    for time, found in zip(years, probabilities_over_time(independent_rates(fails, mends), years), strict=True):
        assert_close(found, independent_at(fails, mends, time), 1e-10)


def test_a_stiff_chain_is_marched_by_implicit_steps(always_march):
    """Uniformization alone would take a billion products."""
    fails, mends = [0.5] * 9, [1e9, 1e5, 2000, 900, 500, 100, 10, 1, 0.3]
    [found] = probabilities_over_time(independent_rates(fails, mends), [1.0])
    assert_close(found, independent_at(fails, mends, 1.0), 1e-8)


@pytest.mark.parametrize("years", [0.5, 30.0])
def test_settled_survival_decays_at_the_right_rate(years, always_march):
    arrows = {(0, 1): 1.0, (1, 0): 876.0, (1, 2): 0.5}
    expected = exact_at(3, arrows, years)
    [found] = survival_over_time(as_matrix(3, arrows), np.array([True, True, False]), [years])
    assert_close(found, (sum(expected[:2]), expected[2]), 1e-10)


def test_steps_that_do_not_finish_are_an_error_unless_the_exponential_can_take_over(always_march, monkeypatch):
    monkeypatch.setattr(marching, "_MOST_IMPLICIT_SWEEPS", 5)
    rates = independent_rates([1.0, 1.0], [1e8, 1.0])
    with pytest.raises(UnsolvedError):
        list(probabilities_over_time(rates, [1.0]))
    monkeypatch.setattr(transient, "_DENSE_AS_LAST_RESORT_STATES", 4)
    [found] = probabilities_over_time(rates, [1.0])
    assert_close(found, independent_at([1.0, 1.0], [1e8, 1.0], 1.0), 1e-12)


def test_implicit_steps_give_zero_for_what_has_died_away(always_march):
    rates = as_matrix(3, {(0, 1): 14.0, (1, 2): 1.0, (0, 2): 1e3})
    early, late = survival_over_time(rates, np.array([True, True, False]), [50.0, 1e5])
    assert_close(early[0], 14 / 1013 * math.exp(-50), 1e-7)
    assert late == (0, 1)
