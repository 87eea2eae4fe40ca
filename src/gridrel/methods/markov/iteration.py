"""Gauss-Seidel iteration for large chains, stopped by a proven bound and not by small changes.

Probability is poured in and swept along the transitions until it has drained away. Each sweep adds a
non-negative gain to every state, and one gain is a fixed non-negative matrix times the one before. So if
a gain lies between `low` and `high` times the one before in every state, all later ones do too, and what
is still to come lies between two geometric series. A slowly mixing chain cannot pass for a solved one.
"""

import numpy as np
from scipy import sparse

from gridrel import jit
from gridrel.language import tr
from gridrel.methods.markov.chain import (
    Rates,
    UnsolvedError,
    Vector,
    exit_rates,
    normalized,
    without_diagonal,
)
from gridrel.methods.markov.elimination import limit_by_elimination

_TOLERANCE = 1e-13  # relative, in every state
_MOST_ROUNDING = 1e-10
_NEGLIGIBLE = 1e-280  # nearer to underflow, a ratio of gains is noise
_COMPILED_FROM_RATES = 2_000
_MOST_WORK = 4e10  # rates visited, which takes about a minute
_MOST_SWEEPS = 100_000
_FIRST_TRY_SWEEPS = 80
_PROBE_SWEEPS = 12
_MOST_ANCHORS = 512


class Sweeper:
    """Sweeps over one chain, within a budget of work."""

    def __init__(self, rates: Rates, most_sweeps: int | None = None) -> None:
        self.rates = rates
        self.sweeps_left = most_sweeps or int(np.clip(_MOST_WORK / (rates.nnz + 1), 1000, _MOST_SWEEPS))
        self._kernel = jit.compiled(_sweep) if rates.nnz >= _COMPILED_FROM_RATES else _sweep

    def sweep(self, stays: Vector, waiting: Vector, count: int) -> Vector:
        """Move the flow that is `waiting` onward, and return the time that each state gains by it."""
        self.sweeps_left -= count
        if self.sweeps_left < 0:
            raise UnsolvedError(tr("the iteration did not converge"))
        gain = np.zeros(len(stays))
        self._kernel(self.rates.indptr, self.rates.indices, self.rates.data, stays, waiting, gain, count)
        return gain

    def time_spent(self, stays: Vector, inflow: Vector) -> Vector:
        """Solve x[j] = stays[j] (inflow[j] + the sum of x[i] rates[i, j]).

        `stays` is the mean length of a visit; 0 makes a state swallow what enters it.
        """
        waiting, total = inflow.copy(), np.zeros(len(stays))
        window = 1  # sweeps between checks; it grows, which also copes with gains that come in cycles
        while True:
            earlier = self.sweep(stays, waiting, window)
            total += earlier
            for _ in range(4):
                gain = self.sweep(stays, waiting, window)
                total += gain
                remainder = _remainder(earlier, gain, total, window)
                if remainder is not None:
                    return total + remainder * gain
                earlier = gain
            window += 1 + window // 3


def _sweep(
    starts: jit.Array,
    targets: jit.Array,
    rates: jit.Array,
    stays: jit.Array,
    waiting: jit.Array,
    gain: jit.Array,
    count: int,
) -> None:
    for _ in range(count):
        for state in range(len(stays)):
            time = waiting[state] * stays[state]
            waiting[state] = 0.0
            if time > 1e-300:
                gain[state] += time
                for move in range(starts[state], starts[state + 1]):
                    waiting[targets[move]] += time * rates[move]


def _remainder(earlier: Vector, gain: Vector, total: Vector, window: int) -> float | None:
    """What is still to come, as a multiple of the last gain, once its bounds are close enough."""
    counted = np.maximum(earlier, gain) > _NEGLIGIBLE
    if not counted.all():
        earlier, gain, total = earlier[counted], gain[counted], total[counted]
    if not len(gain):
        return 0.0
    if not (gain < earlier).all():
        return None
    ratios = gain / earlier
    low, high = (float(ratio / (1 - ratio)) for ratio in (ratios.min(), min(ratios.max(), 1 - 1e-16)))
    share = float((gain / (total + low * gain)).max())
    # Each sweep loses or makes a rounding error's worth of flow, and the series stands for many sweeps.
    rounding = 2e-16 * window * high * (1 + high) * share
    if rounding > _MOST_ROUNDING or (high - low) * share > _TOLERANCE + 8 * rounding:
        return None
    return (low + high) / 2


def limit_by_iteration(rates: Rates, most_sweeps: int | None = None) -> Vector:
    """The limit of an irreducible chain, from the time spent between visits to a few anchor states."""
    stays = 1 / exit_rates(rates)
    try:
        return _limit_between([0], Sweeper(rates, min(most_sweeps or _MOST_SWEEPS, _FIRST_TRY_SWEEPS)), stays)
    except UnsolvedError:
        sweeper = Sweeper(rates, most_sweeps)
        return _limit_between(_anchors(sweeper, stays), sweeper, stays)


def _limit_between(anchors: list[int], sweeper: Sweeper, stays: Vector) -> Vector:
    stays = stays.copy()
    stays[anchors] = 0.0
    leaving = sweeper.rates[anchors]
    weights = np.ones(1)
    if len(anchors) > 1:
        # The chain as seen in its anchors alone is small, and holds all that is slow.
        entering = sweeper.rates[:, anchors].T
        between = leaving[:, anchors].toarray()
        for row in range(len(anchors)):
            between[row] += entering @ sweeper.time_spent(stays, leaving[[row]].toarray()[0])
        weights = limit_by_elimination(without_diagonal(sparse.csr_array(between)))
    limit = sweeper.time_spent(stays, leaving.T @ weights)
    limit[anchors] = weights
    return normalized(limit)


def _anchors(sweeper: Sweeper, stays: Vector) -> list[int]:
    """The busiest state of each region in which the chain lingers."""
    anchors: list[int] = []
    stays, waiting = stays.copy(), np.ones(len(stays))
    sweeper.sweep(stays, waiting, _PROBE_SWEEPS)
    while len(anchors) < _MOST_ANCHORS and waiting.any():
        waiting /= waiting.sum()
        visits = sweeper.sweep(stays, waiting, _PROBE_SWEEPS) / np.where(stays > 0, stays, 1.0)
        busiest = int(visits.argmax())
        if anchors and (waiting.sum() < 0.05 or visits[busiest] < 1e-3 * _PROBE_SWEEPS):
            break  # all drains quickly, or is spread so thinly that one more anchor would catch nothing
        anchors.append(busiest)
        stays[busiest] = 0.0
        sweeper.sweep(stays, waiting, _PROBE_SWEEPS)
    return anchors or [0]
