"""Keeps the bounds of the whole sum, and narrows them by evaluating more states."""

import numpy as np

from gridrel.methods.aggregate.bounds import Survey
from gridrel.methods.aggregate.evaluation import ROUNDING, Evaluator, Mask
from gridrel.methods.assess.engine import PROMISED_ERROR, Converged
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats

_FIRST_BATCH = 4


class Ledger:
    """The full result is `known`, plus what the states that are not evaluated add. Figures are by subject."""

    def __init__(self, evaluator: Evaluator, normal: Converged[Floats], weights: Floats) -> None:
        self.evaluator, self.weights = evaluator, weights
        self.normal, self.known = normal.result, normal.result.copy()
        self.slack = normal.error_bound * (1 + weights.sum())
        self.is_evaluated = np.zeros(len(weights), bool)
        self.waiting = np.zeros(0, np.intp)
        self.least_added = self.most_added = np.zeros((0, len(self.known), 2))
        self.far: Mask | None = None
        self.normal_far = normal

    def add_state(self, state: int, figures: Converged[Floats]) -> None:
        self.known += self.weights[state] * (figures.result - self.normal)
        self.slack += self.weights[state] * figures.error_bound
        self.is_evaluated[state] = True

    def _add_sum(self, states: Indices, faults: Mask | None, normal: Converged[Floats], enough: float) -> None:
        if len(states):
            found = self.evaluator.weighted(states, self.weights[states], faults, enough)
            self.known += found.result - normal.result
            self.slack += found.error_bound + normal.error_bound

    def evaluate_the_rest(self) -> None:
        self._add_sum(np.flatnonzero(~self.is_evaluated), None, self.normal_far, 0.0)
        self.is_evaluated[:] = True

    def bound_the_rest(self, survey: Survey, surveyed: Indices, enough: float) -> None:
        """Play the near faults in every state, and bound the far ones."""
        affected = survey.affected()
        rows = np.flatnonzero(~self.is_evaluated[surveyed] & affected.any(axis=1))
        self.waiting, is_near = surveyed[rows], survey.near_faults()
        if is_near.any() and len(rows):
            normal_near = self.evaluator.weighted(faults=is_near, enough=enough / 100)
            self.slack += normal_near.error_bound * (1 + self.weights.sum())
            self._add_sum(self.waiting, is_near, normal_near, enough)
            error = self.normal_far.error_bound + normal_near.error_bound
            self.far, self.normal_far = ~is_near, Converged((self.normal - normal_near.result).clip(min=0.0), error)
        weight = (self.weights[self.waiting, None] * affected[rows])[..., None]
        normal = self.normal_far.result[:, :2]
        self.least_added = -weight * normal
        self.most_added = weight * (survey.upper_bounds(~is_near, normal)[rows] - normal)

    def bounds(self) -> tuple[Floats, Floats]:
        """Of the frequency and the outage hours."""
        low, high = (self.known[:, :2] + added.sum(axis=0) for added in (self.least_added, self.most_added))
        margin = self.slack + ROUNDING * np.maximum(np.abs(high), self.normal[:, :2])
        margin += PROMISED_ERROR if self.slack else 0.0  # `assess` has cut-offs of its own
        return (low - margin).clip(min=0.0), high + margin

    def narrow(self, tolerance: float, enough: float) -> None:
        """Evaluate states, the most uncertain first, until all bounds are within `tolerance` of the lower."""
        while True:
            low, high = self.bounds()
            widths = self.most_added - self.least_added
            is_loose = (high - low > tolerance * low) & (widths.sum(axis=0) > 0)
            if not is_loose.any():
                return
            widths, excess = widths[:, is_loose], (high - low - tolerance * low)[is_loose]
            uncertainty = (widths / high[is_loose]).max(axis=1)
            order = np.argsort(-uncertainty, kind="stable")[: np.count_nonzero(uncertainty)]
            needed = 1 + np.count_nonzero(np.any(np.cumsum(widths[order], axis=0) < excess, axis=1))
            # The lower bounds rise as states are evaluated, so fewer may do than now seem needed.
            batch = order[: min(needed, max(_FIRST_BATCH, int(self.is_evaluated.sum()) // 2))]
            self._add_sum(self.waiting[batch], self.far, self.normal_far, enough / 10)
            self.is_evaluated[self.waiting[batch]] = True
            self.least_added[batch] = self.most_added[batch] = 0.0
