"""The limit of an irreducible chain by eliminating states (Grassmann, Taksar and Heyman).

A state is removed by passing what enters it on to where it leads. Its exit rate is always taken as a
sum of rates, so nothing is subtracted, and each probability keeps its digits however small it is and
however slowly the chain mixes.
"""

import math

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from gridrel.language import tr
from gridrel.methods.markov.chain import (
    Indices,
    Mask,
    Rates,
    UnsolvedError,
    Vector,
    exit_rates,
    normalized,
    without_diagonal,
)

MOST_DENSE_STATES = 10_000  # 800 MB
_FEW_STATES = 300
_MOST_SPARSE_RATES = 20_000_000
_PANEL = 96
_ROWS_AT_ONCE = 1024
_SMALLEST_EXIT = 1e-250  # below this, rates that underflowed could have been a part of it
_SMALLEST_SPARSE_EXIT = 1e-100


class _TrappedError(Exception):
    """A state's exit rate has underflowed. The argument is its place in the matrix."""


def limit_by_elimination(rates: Rates) -> Vector:
    rounds = []
    while (removed := _cheap_states(rates)) is not None:
        leaving, staying = rates[removed], rates[~removed]
        exits, entering = exit_rates(leaving), staying[:, removed]
        onward = sparse.diags_array(1 / exits) @ leaving[:, ~removed]
        rates = without_diagonal(sparse.csr_array(staying[:, ~removed] + entering @ onward))
        rounds.append((removed, entering, exits))
    if rates.shape[0] > MOST_DENSE_STATES:
        raise UnsolvedError(tr("it has too many linked states for elimination"))
    limit = _dense_limit(rates)
    for removed, entering, exits in reversed(rounds):
        wider = np.empty(len(removed))
        wider[~removed], wider[removed] = limit, (entering.T @ limit) / exits
        limit = normalized(wider)
    return limit


def _cheap_states(rates: Rates) -> Mask | None:
    """States, no two of them linked, whose removal adds few rates. None once a dense matrix is better."""
    size = rates.shape[0]
    if size <= _FEW_STATES or rates.nnz > min(size * size / 25, _MOST_SPARSE_RATES):
        return None
    fill = np.diff(rates.indptr) * np.bincount(rates.indices, minlength=size)
    priority = np.empty(size)
    priority[np.lexsort((np.random.default_rng(0).random(size), fill))] = np.arange(size, 0, -1)
    free = (fill <= 2 * np.quantile(fill, 0.3)) & (exit_rates(rates) > _SMALLEST_SPARSE_EXIT)
    links = sparse.csr_array(rates + rates.T)
    linked = np.diff(links.indptr) > 0
    chosen = np.zeros(size, bool)
    for _ in range(4):
        best_neighbour = np.zeros(size)
        if links.nnz:
            offers = (priority * free)[links.indices]
            best_neighbour[linked] = np.maximum.reduceat(offers, links.indptr[:-1][linked])
        chosen |= free & (priority > best_neighbour)
        free &= ~chosen & (links @ chosen.astype(np.float64) == 0)
    if chosen.sum() < size / 200 or fill[chosen].sum() > 2 * _MOST_SPARSE_RATES:
        return None
    return chosen


def _dense_limit(rates: Rates) -> Vector:
    # The last state needs no exit rate, so a state that is all but absorbing is tried there.
    order: Indices = np.arange(rates.shape[0])[::-1].copy()
    for _ in range(2):
        matrix = rates[order][:, order].toarray()
        try:
            exits = _eliminate(matrix)
        except _TrappedError as trapped:
            order = np.append(np.delete(order, trapped.args[0]), order[trapped.args[0]])
            continue
        limit = np.empty(len(order))
        limit[order] = _substitute(matrix, exits)
        return limit
    raise UnsolvedError(tr("it passes between its parts too rarely for floating-point numbers"))


def _eliminate(matrix: Vector) -> Vector:
    """Remove all states but the last, a panel at a time, and return their exit rates.

    Below the diagonal, each column is left with the rates into its state at the time of its removal.
    """
    last = len(matrix) - 1
    exits = np.empty(last)
    for first in range(0, last, _PANEL):
        end = min(first + _PANEL, last)
        here, rest = slice(first, end), slice(end, None)
        panel = np.column_stack((matrix[here, here], matrix[here, rest].sum(axis=1)))
        for state in range(end - first):
            onward = panel[state, state + 1 :]
            exits[first + state] = onward.sum()
            if exits[first + state] < _SMALLEST_EXIT:
                raise _TrappedError(first + state)
            onward /= exits[first + state]
            panel[state + 1 :, state + 1 :] += np.outer(panel[state + 1 :, state], onward)
        matrix[here, here] = panel[:, :-1]
        # The triangles hold the rates negated, so the substitutions only ever add.
        triangles = -panel[:, :-1]
        np.fill_diagonal(triangles, exits[here])
        onward = solve_triangular(triangles, matrix[here, rest], lower=True)
        matrix[rest, here] = solve_triangular(triangles, matrix[rest, here].T, trans="T", unit_diagonal=True).T
        for row in range(end, last + 1, _ROWS_AT_ONCE):
            rows = slice(row, row + _ROWS_AT_ONCE)
            matrix[rows, rest] += matrix[rows, here] @ onward
    return exits


def _substitute(matrix: Vector, exits: Vector) -> Vector:
    """Probabilities from last to first. Exponents are kept apart, as the ratios may pass 1e308."""
    size = len(matrix)
    mantissas, exponents = np.zeros(size), np.zeros(size, np.int32)
    mantissas[-1] = 1.0
    for state in range(size - 2, -1, -1):
        flows = mantissas[state + 1 :] * matrix[state + 1 :, state]
        entering = flows > 0
        if entering.any():
            flows, powers = np.frexp(flows[entering])
            powers += exponents[state + 1 :][entering]
            top = powers.max()
            mantissas[state], exponents[state] = math.frexp(np.ldexp(flows, powers - top).sum() / exits[state])
            exponents[state] += top
    weights: Vector = np.ldexp(mantissas, exponents - exponents[mantissas > 0].max())
    return normalized(weights)
