"""Puts an aggregation together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridrel.language import tr
from gridrel.methods.aggregate.bounds import Survey
from gridrel.methods.aggregate.classes import class_rows
from gridrel.methods.aggregate.evaluation import Evaluator
from gridrel.methods.aggregate.parts import divide, with_significant
from gridrel.methods.aggregate.refinement import Ledger
from gridrel.methods.aggregate.result import Aggregation
from gridrel.methods.aggregate.states import REST, State, weighted_states
from gridrel.methods.aggregate.subjects import find_subjects
from gridrel.methods.aggregate.tables import Working, subject_tables
from gridrel.methods.assess.engine import PROMISED_ERROR, Progress
from gridrel.methods.assess.method import heavy_states, negative_figures
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.observations import Observations
from gridrel.problems import Problem, quote, refusal

MOST_PAIRS = 10_000_000  # of states and objects
_WIDE = 0.1  # bounds further from the figure than this share of it get a warning
_ROUGH_ERROR = 1e-2  # of the first pass, which only finds the size of the figures
_ERROR_OF_A_SUM = 1e-3  # what cut-offs may leave, as a share of the normal state's figures; the bounds take it in
_FINER_FOR_A_STATE = 0.2
_FINER_FOR_NORMAL = 0.02


@dataclass(frozen=True)
class Options:
    objects: Sequence[str]
    significant: int | Sequence[str]
    groups: int
    two_state: bool
    tolerance: float | None
    classes: Sequence[str]


def aggregate(network: Network, observations: Observations, options: Options, progress: Progress | None) -> Aggregation:
    network, subjects = find_subjects(network, options.objects)
    states = weighted_states(network, observations)
    if len(states) * subjects.size > MOST_PAIRS:
        message = tr("The states times the objects are over the limit of {most:,}.", most=MOST_PAIRS)
        raise refusal(message, tr("Name a few objects with --object, or use 'gridrel assess'."), file=network.file)
    if options.two_state:
        states = [state._replace(group=REST) for state in states]
    states = with_significant(network, states, 0 if options.two_state else options.significant)
    evaluator = Evaluator(network, subjects, states, progress)
    classes = class_rows(evaluator, options.classes)

    surveyed = np.flatnonzero([not state.condition.moves_switches for state in states])
    survey = Survey(evaluator, surveyed)
    estimates = _estimates(evaluator, survey)
    parts = divide(states, estimates[:-1], options.groups, options.two_state)
    tolerance = options.tolerance
    scale = float(evaluator.weighted(enough=_ROUGH_ERROR).result[:, :2].min())
    precision = min(_ERROR_OF_A_SUM, 1.0 if tolerance is None else tolerance / 10)
    normal = evaluator.weighted(enough=scale * precision * _FINER_FOR_NORMAL)
    ledger = Ledger(evaluator, normal, np.array([state.probability for state in states]))
    figures = {len(states): normal.result}
    picked = sorted({state for part in parts for state in (*part.lowest.tolist(), *part.highest.tolist())})
    for done, state in enumerate(picked, 1):
        found = evaluator.in_state(state, scale * precision * _FINER_FOR_A_STATE, normal.result)
        figures[state] = found.result
        ledger.add_state(state, found)
        if progress:
            progress(done / len(picked))
    working = Working(network, subjects.names(network), states, parts, estimates, figures)

    if tolerance == 0:
        ledger.evaluate_the_rest()
    else:
        ledger.bound_the_rest(survey, surveyed, scale * precision)
    if tolerance:
        ledger.narrow(tolerance, scale * precision)
    low, high = ledger.bounds()
    if np.any(high < -PROMISED_ERROR):
        raise negative_figures(network)
    high = high.clip(min=0.0)
    values = (working.total() if tolerance is None else ledger.known).clip(min=0.0)
    values[:, :2] = ((low + high) / 2 if tolerance else values[:, :2]).clip(low, high)
    rows = subject_tables(network, subjects, values, (low, high), working.total())
    rows |= working.tables(ledger.is_evaluated) | {"classes": classes}
    doubts = _doubts(network, states, subjects.names(network), values[:, :2], low, high, tolerance)
    evaluated = 1 + int(ledger.is_evaluated.sum())
    warnings = (*doubts, *network.warnings)
    return Aggregation(network.name, tolerance, 1 + len(states), evaluated, warnings, network.assumptions, rows)


def _estimates(evaluator: Evaluator, survey: Survey) -> Floats:
    """By state, with the normal one last."""
    moves = np.array([*(state.condition.moves_switches for state in evaluator.states), False])
    estimates = np.zeros((len(moves), evaluator.subjects.size))
    estimates[~moves] = np.vstack([survey.estimates(), survey.normal_estimates])
    for state in np.flatnonzero(moves).tolist():
        own, states, is_live = evaluator.alone(state)
        if is_live.any():
            moved = Survey(own, states)
            estimates[state, is_live] = moved.estimates()[0] if len(states) else moved.normal_estimates.clip(min=0.0)
    return estimates


def _doubts(
    network: Network,
    states: list[State],
    names: list[str],
    values: Floats,
    low: Floats,
    high: Floats,
    tolerance: float | None,
) -> Iterator[Problem]:
    doubt = np.maximum(high - values, values - low)
    is_wide = np.any(doubt > np.maximum((_WIDE if tolerance is None else max(tolerance, 1e-6)) * values, 1e-9), axis=1)
    if is_wide.any():
        wide = [quote(name) for name, is_doubtful in zip(names, is_wide, strict=True) if is_doubtful]
        listing = ", ".join(wide[:5]) + ", ..." * (len(wide) > 5)
        remedy = tr("Narrow them with --tolerance 0.01.")
        if tolerance is not None:
            remedy = tr("There are too many combinations to narrow them further.")
        yield Problem(message=tr("The bounds are wide for {names}.", names=listing), remedy=remedy, file=network.file)
    if not any(state.is_observed for state in states):
        yield from heavy_states(network)
    if (share := sum(state.probability for state in states)) > 1 and tolerance is None:
        message = tr("The states add up to {share:.0%} of the year, so the mean of a group says little.", share=share)
        yield Problem(message=message, remedy=tr("Rely on the bounds."), file=network.file)
