"""Draws all that chance decides in a stretch of years: the weather, what arrives when, and how long it takes."""

import functools
import math
from typing import NamedTuple

import numpy as np

from gridrel.methods.simulate.steps import Arrivals
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.schema import DISTRIBUTIONS, HOURS_PER_YEAR

FIXED, EXPONENTIAL, LOGNORMAL, WEIBULL = range(len(DISTRIBUTIONS))
_LEAST_CV = 1e-4  # a time that varies less is fixed


class Spread(NamedTuple):
    """Distributions with the mean 1."""

    family: Indices
    shape: Floats  # the lognormal's sigma, or Weibull's k
    scale: Floats


class Chances(NamedTuple):
    """Rates are per year of that weather, by cause."""

    fair_rate: Floats
    storm_rate: Floats
    work: Spread  # by cause
    switching: Spread  # one for all
    storm_share: float  # of the time
    storm_h: float
    has_draws: bool


def spread(family: Indices, cv: Floats) -> Spread:
    family = np.where((family >= LOGNORMAL) & (cv < _LEAST_CV), FIXED, family)
    shape, scale = np.ones(len(family)), np.ones(len(family))
    rows = family == LOGNORMAL
    shape[rows], scale[rows] = np.sqrt(np.log1p(cv[rows] ** 2)), 1 / np.sqrt(1 + cv[rows] ** 2)
    rows = family == WEIBULL
    shape[rows] = [_weibull_shape(value) for value in cv[rows].tolist()]
    scale[rows] = [1 / math.gamma(1 + 1 / value) for value in shape[rows].tolist()]
    return Spread(family, shape, scale)


@functools.lru_cache(1024)
def _weibull_shape(cv: float) -> float:
    from scipy.optimize import brentq

    def excess(inverse: float) -> float:
        return math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse) - math.log1p(cv * cv)

    return 1 / float(brentq(excess, _LEAST_CV / 10, 10.0))


def draw_factors(rng: np.random.Generator, of: Spread, rows: Indices) -> Floats:
    """One value from the distribution of each of the rows."""
    families = np.flatnonzero(np.bincount(of.family)).tolist()
    if len(families) == 1:
        return _draw_family(rng, of, families[0], rows)
    factors, family_of = np.empty(len(rows)), of.family[rows]
    for family in families:
        places = np.flatnonzero(family_of == family)
        factors[places] = _draw_family(rng, of, family, rows[places])
    return factors


def _draw_family(rng: np.random.Generator, of: Spread, family: int, rows: Indices) -> Floats:
    if family == FIXED:
        return np.ones(len(rows))
    if family == EXPONENTIAL:
        return rng.standard_exponential(len(rows))
    values = rng.lognormal(0.0, of.shape[rows]) if family == LOGNORMAL else rng.weibull(of.shape[rows])
    return values * of.scale[rows]


def draw_arrivals(rng: np.random.Generator, chances: Chances, from_h: float, to_h: float) -> Arrivals:
    """Equipment that is out gets arrivals like any other, and the timeline passes over them."""
    if chances.storm_share > 0:
        time_h, cause = _in_weather(rng, chances, to_h - from_h)
    else:
        time_h, cause = _poisson(rng, chances.fair_rate, to_h - from_h)
    time_h += from_h
    size = len(cause)
    work_factor = draw_factors(rng, chances.work, cause)
    switching_factor = draw_factors(rng, chances.switching, np.broadcast_to(np.intp(0), size))
    salt = rng.integers(2**63, size=size) if chances.has_draws else np.zeros(size, np.int64)
    return Arrivals(size, time_h, cause, work_factor, switching_factor, salt)


def _poisson(rng: np.random.Generator, rate: Floats, span_h: float) -> tuple[Floats, Indices]:
    """Given their number, the arrivals of Poisson processes fall uniformly, and in any order."""
    cause = np.repeat(np.arange(len(rate)), rng.poisson(rate * (span_h / HOURS_PER_YEAR)))
    rng.shuffle(cause)
    time_h = np.cumsum(rng.standard_exponential(len(cause) + 1))
    time_h *= span_h / time_h[-1]
    return time_h[:-1], cause


def _in_weather(rng: np.random.Generator, chances: Chances, span_h: float) -> tuple[Floats, Indices]:
    """Each kind of weather has arrivals on a clock of its own, which stands still during the other."""
    ends_h = np.minimum(_weather_changes(rng, chances, span_h), span_h)
    starts_h = np.append(0.0, ends_h[:-1])
    times, causes = [], []
    for is_storm, rate in enumerate((chances.fair_rate, chances.storm_rate)):
        clock_h = np.cumsum((ends_h - starts_h)[is_storm::2])
        time_h, cause = _poisson(rng, rate, clock_h[-1])
        spell = np.searchsorted(clock_h, time_h).clip(max=len(clock_h) - 1)
        times.append(ends_h[is_storm::2][spell] - (clock_h[spell] - time_h))
        causes.append(cause)
    time_h = np.concatenate(times)
    order = np.argsort(time_h, kind="stable")
    return time_h[order], np.concatenate(causes)[order]


def _weather_changes(rng: np.random.Generator, chances: Chances, span_h: float) -> Floats:
    """The ends of a fair spell, a storm, a fair spell and so on, past the span. It may begin in a storm."""
    cycle_h = chances.storm_h / chances.storm_share
    means_h = np.array([cycle_h - chances.storm_h, chances.storm_h])
    lengths_h = rng.standard_exponential(2) * means_h
    if rng.random() < chances.storm_share:
        lengths_h[0] = 0.0
    while (left_h := span_h - lengths_h.sum()) > 0:
        lengths_h = np.append(lengths_h, rng.standard_exponential((int(left_h / cycle_h) + 16, 2)) * means_h)
    return np.cumsum(lengths_h)
