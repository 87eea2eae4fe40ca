"""What can be said of each state without evaluating it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from gridrel.events.stages import overlap_h
from gridrel.methods.aggregate.evaluation import Evaluator, Mask
from gridrel.methods.aggregate.exposure import Exposure, Paths, least
from gridrel.methods.aggregate.series import DARK, KEPT_TIES, series_rates
from gridrel.methods.assess.regions import Regions
from gridrel.model.elements import Indices
from gridrel.model.failures import TEMPORARY, Floats
from gridrel.model.grid import NEVER, has_uncertain_ties, longest_switching_h

_OWN_PATHS = 2_000  # how often new paths are sought for an object in a state that breaks its usual ones
_NEAR_FOR_SUBJECTS = 20
_NEAR_SHARE_OF_FAULTS = 0.2  # with more, playing them would come close to evaluating the state
_FAR_SHARE_OF_RISK = 1e-3


class _Risk(NamedTuple):
    """Sums over faults, each weighted by its exposure."""

    frequency: float
    switching_h: float  # of the outages that switching ends
    waiting_rate: float  # of those that wait for the repair of one element
    waiting_h: float
    common_h: float  # of those that wait for a common cause


class Survey:
    """A look at each of the `states`, none of which moves switches. Arrays are by state, then by subject."""

    def __init__(self, evaluator: Evaluator, states: Indices) -> None:
        network, objects = evaluator.network, evaluator.objects
        self.network, self.faults, self.grid = network, network.failures.faults, network.layout.grid
        self.node, self.by_path = objects.node[objects.place], objects.by_path[objects.place]
        self.restart_h = objects.restart_h[objects.place]
        self.duration_h = evaluator.duration_h[states]
        self.sites, self.site_row = np.unique(evaluator.site[states], return_inverse=True)
        weights = np.array([evaluator.states[state].probability for state in states.tolist()])
        self.site_weight = np.bincount(self.site_row, weights, len(self.sites))
        finder = Regions(network, self.node[self.by_path])
        self.affects = np.zeros((len(self.sites), len(self.node)), bool)
        self.batches = []
        for batch in finder.batches(self.sites):
            rows = np.searchsorted(self.sites, batch.outages)
            self.affects[rows] = finder.affected_by(batch, self.node)
            self.batches += [(rows, batch.sites)] if self.affects[rows[0]].any() else []
        matters = self.affects.any(axis=1)
        series, self.normal_estimates = series_rates(network, self.node, self.sites[matters])
        self.series = np.tile(self.normal_estimates, (len(self.sites), 1))
        self.ties = np.zeros((len(self.sites), KEPT_TIES + 1), np.intp)
        self.series[matters], self.ties[matters] = series
        self.paths = Paths(network)
        self.longest_switching_h = longest_switching_h(self.grid)

    def estimates(self) -> Floats:
        """0 where the object is not served: it has no supply to lose."""
        rates = self.series.clip(min=0.0)
        for subject in np.flatnonzero(self.by_path).tolist():
            node, is_broken = self.node[subject], rates[:, subject] > 0
            for path in self.paths.serving(node, True):
                is_broken &= self._breaks(path)
            for row in np.flatnonzero(is_broken)[:_OWN_PATHS].tolist():
                rates[row, subject] *= bool(self.paths.serving(node, True, self.sites[row], self._certain_ties(row)))
        return np.asarray(rates[self.site_row])

    def _breaks(self, path: Indices) -> Mask:
        return np.asarray((self.paths.zones @ self.paths.zones_on(path))[self.sites] > 0)

    def _certain_ties(self, row: int) -> Indices:
        """Those that a state closes whatever the draws. One tie that refuses may change which others close."""
        closed = self.ties[row, 1 : self.ties[row, 0] + 1]
        is_certain = np.all(self.grid.tie_probability[closed] == 1) and self.ties[row, 0] <= KEPT_TIES
        return closed if is_certain else closed[:0]

    def affected(self) -> Mask:
        return np.asarray(self.affects[self.site_row])

    def near_faults(self) -> Mask:
        """The few faults that make up nearly all the subjects' risk in the normal state; none if they are not few."""
        is_near = np.zeros(len(self.faults.rate), bool)
        for subject in range(len(self.node) if len(self.node) <= _NEAR_FOR_SUBJECTS else 0):
            usual = self.paths.serving(self.node[subject], self.by_path[subject])
            if not usual:
                return np.zeros_like(is_near)
            risk = self.faults.rate * least([self.paths.exposure(path, True) for path in usual]).chance
            order = np.argsort(risk)
            is_near[order[np.cumsum(risk[order]) > _FAR_SHARE_OF_RISK * risk.sum()]] = True
        return is_near if is_near.sum() <= _NEAR_SHARE_OF_FAULTS * len(is_near) else np.zeros_like(is_near)

    def upper_bounds(self, is_far: Mask, normal: Floats) -> Floats:
        """The most frequency and outage hours that the far faults can give. They give `normal` in the normal state."""
        faults, rate = self.faults, self.faults.rate * is_far
        everything = Exposure(np.ones(len(rate)), (faults.mode != TEMPORARY).astype(float))
        in_region = np.zeros((len(self.sites), len(_Risk._fields)))
        for rows, sites in self.batches:
            in_region[rows] = self._risk(rate * np.isin(faults.site, sites), everything)
        bounds = np.empty((len(self.site_row), len(self.node), 2))
        for subject in range(len(self.node)):
            # Faults outside a state's region give what they give in the normal state.
            regional = self._figures(in_region, subject, 0.0) + normal[subject]
            by_paths = self._figures(self._path_risks(subject, rate, everything), subject, normal[subject, 1])
            bounds[:, subject] = np.minimum(regional, by_paths)
        if not has_uncertain_ties(self.grid):
            bounds[self.series[self.site_row] == DARK] = 0.0
        return bounds

    def _risk(self, rate: Floats, exposure: Exposure) -> _Risk:
        repair_h, is_common = self.faults.repair_h, self.faults.site >= len(self.grid.kind)
        waiting = rate * exposure.waits
        waiting_h = waiting * np.where(repair_h < NEVER, repair_h, 0.0)
        switched = rate * (exposure.chance - exposure.waits)
        return _Risk(
            float(rate @ exposure.chance),
            float(switched @ np.minimum(repair_h, self.longest_switching_h)),
            float(waiting[~is_common].sum()),
            float(waiting_h[~is_common].sum()),
            float(waiting_h[is_common].sum()),
        )

    def _path_risks(self, subject: int, rate: Floats, everything: Exposure) -> Floats:
        """By site that is out."""
        paths, node, by_path = self.paths, self.node[subject], self.by_path[subject]
        usual = paths.serving(node, by_path)
        exposure = cache(lambda number, with_ties: paths.exposure(usual[number], with_ties))
        # The bits of a kind say whether ties are closed, and which of the usual paths are whole.
        kind = (self.ties[:, 0] > 0).astype(np.intp)
        for number, path in enumerate(usual):
            kind |= ~self._breaks(path) << (number + 1)
        risks = np.empty((len(self.sites), len(_Risk._fields)))
        for bits in np.unique(kind).tolist():
            whole = [exposure(number, bool(bits & 1)) for number in range(len(usual)) if bits >> (number + 1) & 1]
            risks[kind == bits] = self._risk(rate, least([everything, *whole]))
        is_broken = kind >> 1 != 2 ** len(usual) - 1
        rows = np.flatnonzero(is_broken & self.affects[:, subject] & (self.series[:, subject] != DARK))
        for row in rows[np.argsort(-self.site_weight[rows] * risks[rows, 0])][: _OWN_PATHS // len(self.node)].tolist():
            own = paths.serving(node, by_path, self.sites[row], self._certain_ties(row))
            exposures = (paths.exposure(path, bool(kind[row] & 1)) for path in own)
            risk = self._risk(rate, least([everything, *exposures]))
            risks[row] = min(risk, _Risk(*risks[row]))
        return risks

    def _figures(self, risks: Floats, subject: int, normal_h: float) -> Floats:
        """By state. What exceeds the normal outage ends with the overlap, which is concave in the repair time."""
        frequency, switching_h, waiting_rate, waiting_h, common_h = risks[self.site_row].T
        mean_repair_h = waiting_h / np.where(waiting_rate > 0, waiting_rate, 1.0)
        pairs, which = np.unique(mean_repair_h + 1j * self.duration_h, return_inverse=True)
        is_half = self.network.settings.overlap == "half"
        overlaps_h = np.array([overlap_h(pair.real, pair.imag, is_half) for pair in pairs.tolist()])[which]
        waiting_h = np.minimum(waiting_h, normal_h + waiting_rate * overlaps_h)
        return np.column_stack([frequency, switching_h + common_h + waiting_h + frequency * self.restart_h[subject]])
