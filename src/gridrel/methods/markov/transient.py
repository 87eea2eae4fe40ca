"""The probabilities of a chain's states over time.

A small chain takes a matrix exponential made of non-negative terms, at a cost that grows only with the
logarithm of its stiffness. A large one is marched forward in marching.py.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from gridrel.methods.markov.chain import (
    Mask,
    Rates,
    UnsolvedError,
    Vector,
    among,
    exit_rates,
    normalized,
    rates_into,
)
from gridrel.methods.markov.marching import March

_ALWAYS_DENSE_STATES = 300
_DENSE_IF_STIFF_STATES = 2_100
_DENSE_AS_LAST_RESORT_STATES = 6_000
_SERIES_TERMS = 13
_JUMPS_PER_STEP = 1 / 8  # with the terms above, the series is exact to 1e-22


def probabilities_over_time(rates: Rates, times_years: Sequence[float]) -> Iterator[Vector]:
    """The probabilities at each of the times, which must ascend, for a chain that starts in state 0."""
    size = rates.shape[0]
    jumps = float(exit_rates(rates).max()) * max(times_years, default=0.0)
    is_dense = size <= _ALWAYS_DENSE_STATES or (
        size <= _DENSE_IF_STIFF_STATES and jumps * (rates.nnz + 10_000) > size**3
    )
    stepper: _Exponential | March = _Exponential(rates) if is_dense else March(rates)
    probabilities, now = np.zeros(size), 0.0
    probabilities[0] = 1.0
    for time in times_years:
        if time > now and rates.nnz:
            try:
                probabilities = stepper.advance(probabilities, time - now)
            except UnsolvedError:
                if size > _DENSE_AS_LAST_RESORT_STATES:
                    raise
                stepper = _Exponential(rates)
                probabilities = stepper.advance(probabilities, time - now)
        now = time
        yield stepper.trusted(probabilities) if isinstance(stepper, March) else probabilities


def survival_over_time(rates: Rates, works: Mask, times_years: Sequence[float]) -> list[tuple[float, float]]:
    """At each time, the probabilities that the system has not yet failed, and that it has."""
    if not works[0]:
        return [(0.0, 1.0)] * len(times_years)
    # One last state, which is never left, stands for all that do not work.
    failing = sparse.csr_array(rates_into(rates, ~works)[works][:, None])
    stopped = sparse.hstack((among(rates, works), failing), format="csr")
    stopped.resize(stopped.shape[1], stopped.shape[1])
    return [
        (min(1.0, float(probabilities[:-1].sum())), float(probabilities[-1]))
        for probabilities in probabilities_over_time(stopped, times_years)
    ]


class _Exponential:
    """Scaling and squaring, with every row kept a probability distribution."""

    def __init__(self, rates: Rates) -> None:
        self._rates = rates
        self._years = 0.0
        self._matrix: Vector = np.empty(0)
        self._repeats = 0

    def advance(self, probabilities: Vector, years: float) -> Vector:
        if not math.isclose(years, self._years, rel_tol=1e-11):  # evenly spaced times share one matrix
            self._prepare(years)
        for _ in range(self._repeats):
            probabilities = probabilities @ self._matrix
        return normalized(probabilities)

    def _prepare(self, years: float) -> None:
        exits = exit_rates(self._rates)
        size, fastest = len(exits), 1.125 * float(exits.max())
        # However short the time, the farthest state takes as many jumps as its path is long.
        halvings = math.ceil(math.log2((fastest * years + size) / _JUMPS_PER_STEP))
        step = math.ldexp(years, -halvings)
        shifted = sparse.csr_array((self._rates + sparse.diags_array(fastest - exits)) * step)
        matrix = np.eye(size)
        for term in range(_SERIES_TERMS, 0, -1):
            matrix = shifted @ matrix / term
            matrix[np.diag_indices(size)] += 1.0
        # The last few doublings are cheaper on the vector than on the matrix.
        left_to_vector = max(0, min(halvings, size.bit_length() - 5))
        matrix /= matrix.sum(axis=1, keepdims=True)
        for _ in range(halvings - left_to_vector):
            matrix = matrix @ matrix
            matrix /= matrix.sum(axis=1, keepdims=True)
        self._years, self._matrix, self._repeats = years, matrix, 2**left_to_vector
