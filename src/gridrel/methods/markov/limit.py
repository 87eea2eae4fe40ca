"""The limit probabilities and the mean time to failure of any chain."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridrel.methods.markov.chain import (
    Indices,
    Mask,
    Rates,
    UnsolvedError,
    Vector,
    among,
    rates_into,
)
from gridrel.methods.markov.elimination import MOST_DENSE_STATES, limit_by_elimination
from gridrel.methods.markov.iteration import limit_by_iteration

_ALWAYS_ELIMINATED_STATES = 3_000
_THIN_RATES_PER_STATE = 4  # rows, rings and grids: they mix slowly, and elimination adds few rates
_SWEEPS_BEFORE_ELIMINATION = 5_000


def irreducible_limit(rates: Rates) -> Vector:
    size = rates.shape[0]
    if size <= _ALWAYS_ELIMINATED_STATES:
        return limit_by_elimination(rates)
    if rates.nnz <= _THIN_RATES_PER_STATE * size:
        try:
            return limit_by_elimination(rates)
        except UnsolvedError:
            return limit_by_iteration(rates)
    try:
        return limit_by_iteration(rates, _SWEEPS_BEFORE_ELIMINATION if size <= MOST_DENSE_STATES else None)
    except UnsolvedError as unconverged:
        try:
            return limit_by_elimination(rates)
        except UnsolvedError:
            raise unconverged from None


def reachable(rates: Rates) -> Mask:
    """The states that can be reached from the start."""
    reached = np.zeros(rates.shape[0], bool)
    reached[csgraph.breadth_first_order(rates, 0, return_predecessors=False)] = True
    return reached


def final_classes(rates: Rates) -> list[Indices]:
    """The sets of states that the chain can enter from its start, and then never leaves."""
    count, labels = csgraph.connected_components(rates, connection="strong")
    if count == 1:
        return [np.arange(len(labels))]
    sources = np.repeat(labels, np.diff(rates.indptr))
    is_final = np.ones(count, bool)
    is_final[sources[sources != labels[rates.indices]]] = False
    states = np.flatnonzero(is_final[labels] & reachable(rates))
    states = states[np.argsort(labels[states], kind="stable")]
    return sorted(np.split(states, np.flatnonzero(np.diff(labels[states])) + 1), key=lambda found: found[0])


def limit_within(rates: Rates, final_class: Indices) -> Vector:
    """The limit of a chain that ends in one class of states."""
    inside = np.zeros(rates.shape[0], bool)
    inside[final_class] = True
    limit = np.zeros(len(inside))
    limit[inside] = irreducible_limit(among(rates, inside))
    return limit


def mean_years_to_failure(rates: Rates, works: Mask) -> float:
    """From the start to the first state that does not work; infinite if that may never come.

    Let each failure lead straight back to the start. Failures are then a renewal process, and the mean
    time is one over their frequency in the limit. The usual linear system would subtract.
    """
    if not works[0]:
        return 0.0
    failing = rates_into(rates, ~works)[works]
    if not failing.any():
        return math.inf
    size = len(failing)
    renewing = np.flatnonzero(failing[1:]).astype(np.int32) + 1
    renewals = sparse.csr_array((failing[renewing], (renewing, 0 * renewing)), shape=(size, size))
    renewed = among(rates, works) + renewals
    classes = final_classes(renewed)
    if classes[0][0] != 0 or not failing[classes[0]].any():
        return math.inf
    frequency = float((limit_within(renewed, classes[0]) * failing).sum())
    return 1 / frequency if frequency > 1e-290 else math.inf
