"""Evaluates chosen states, or chosen failures in them, with the engine of `assess`."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.aggregate.states import State
from gridrel.methods.aggregate.subjects import Subjects
from gridrel.methods.assess import tally
from gridrel.methods.assess.engine import Converged, Progress, converge
from gridrel.methods.assess.figures import load_figures
from gridrel.methods.assess.loads import smallest_figure
from gridrel.methods.assess.objects import NONE
from gridrel.methods.assess.twins import find_twins, may_have_twins
from gridrel.methods.assess.yard import new_pass
from gridrel.model import graph
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats, Members, Spells, node_set
from gridrel.model.network import Network
from gridrel.model.observations import Condition

Mask = NDArray[np.bool_]
NO_SITE = -1
ROUNDING = 1e-12  # relative


def _with_failures(network: Network, **parts: Any) -> Network:
    changed = copy.copy(network)
    changed.failures = network.failures._replace(**parts)
    return changed


def _with_sites(network: Network, outages: list[tuple[int, ...]]) -> tuple[Network, Indices]:
    """The site of each set of causes. A set of several becomes a new site, like a maintenance group."""
    faults, site_of, zone = network.failures.faults, network.failures.site_of, network.layout.grid.zone
    site_count = len(faults.start) - 1

    def nodes(cause: int) -> Indices:
        if site_of[cause] < len(zone):
            return site_of[[cause]]
        return node_set(faults, site_of[cause] - len(zone))

    sets = {out: site_count + number for number, out in enumerate(dict.fromkeys(o for o in outages if len(o) > 1))}
    members = [np.unique(np.concatenate([nodes(cause) for cause in out])) for out in sets]
    zone_of_site = np.append(zone, np.arange(len(zone), site_count))
    sites = [sets[out] if len(out) > 1 else zone_of_site[site_of[out[0]]] if out else NO_SITE for out in outages]
    faults = faults._replace(
        start=graph.starts(faults.site, site_count + len(sets)),
        origin_start=np.append(
            faults.origin_start, len(faults.origins) + np.cumsum([*map(len, members)], dtype=np.intp)
        ),
        origins=np.concatenate([faults.origins, *members]),
    )
    spells = network.failures.spells
    spells = spells._replace(start=graph.starts(spells.site, site_count + len(sets)))
    return _with_failures(network, faults=faults, spells=spells), np.array(sites, np.intp)


class Evaluator:
    """Figures have a row for each subject, with its frequency, outage hours and momentary frequency."""

    def __init__(
        self, network: Network, subjects: Subjects, states: Sequence[State], progress: Progress | None = None
    ) -> None:
        self.plain_network, self.subjects, self.states, self.progress = network, subjects, states, progress
        self.network, self.site = _with_sites(network, [state.condition.out for state in states])
        self.duration_h = np.array([state.duration_h for state in states])
        self.objects = subjects.watched(self.network)
        has_twins = may_have_twins(network) and find_twins(self.network, self.objects)
        self.plays_whole_scenarios = bool(len(subjects.elements) or has_twins)

    def narrowed(self, states: Indices, weights: Floats, faults: Mask | None = None) -> Network:
        """The network that has only these states, and only the marked faults."""
        failures, site_count = self.network.failures, len(self.network.failures.faults.start) - 1
        keys, row = np.unique(
            np.column_stack([self.site[states], self.duration_h[states]]), axis=0, return_inverse=True
        )
        site, count = keys[:, 0].astype(np.intp), len(keys)
        weight, unused = np.bincount(row.ravel(), weights, count).astype(float), np.zeros(count)
        ones = np.ones(count, np.intp)
        spells = Spells(graph.starts(site, site_count), site, keys[:, 1].copy(), unused, weight, unused, ones)
        spell_members = Members(0 * ones, np.arange(count), unused + 1, np.zeros(count, bool))
        network = _with_failures(self.network, spells=spells, spell_members=spell_members)
        if faults is None:
            return network
        columns = ("site", "mode", "rate", "repair_h", "relay_probability", "member_count")
        kept = failures.faults._replace(**{name: getattr(failures.faults, name)[faults] for name in columns})
        nobody = Members(NONE, NONE, np.zeros(0), np.zeros(0, bool))
        return _with_failures(
            network, faults=kept._replace(start=graph.starts(kept.site, site_count)), fault_members=nobody
        )

    def weighted(
        self, states: Indices = NONE, weights: Floats | None = None, faults: Mask | None = None, enough: float = 0.0
    ) -> Converged[Floats]:
        """f_0 + the sum of q (f_j - f_0) over the states, none of which moves switches."""
        network = self.narrowed(states, np.ones(len(states)) if weights is None else weights, faults)
        order, progress = 2 if len(states) else 1, self.progress if len(states) > 1 else None

        if self.plays_whole_scenarios:
            return converge(
                network,
                tally.count_accidents,
                lambda engine: new_pass(engine, order, self.objects).play().by_object(),
                progress,
                enough,
                lambda figures: smallest_figure(network, *figures.T),
            )
        swept = load_figures(network, order, progress, enough)
        found, places = swept.result, np.searchsorted(network.layout.load_rows, self.subjects.load_rows)
        figures = np.column_stack([found.frequency, found.outage_h, found.momentary_frequency])
        return Converged(figures[places], swept.error_bound)

    def alone(self, state: int) -> tuple["Evaluator", Indices, Mask]:
        """An evaluator in which the state moves no switches, its states to weigh, and the subjects that it has."""
        condition, is_live = self.states[state].condition, np.ones(self.subjects.size, bool)
        if not condition.moves_switches:
            return self, np.array([state]), is_live
        network = _with_switches_moved(self.plain_network, condition)
        elements, load_rows = self.subjects
        is_live[len(elements) :] = np.isin(load_rows, network.layout.load_rows)
        subjects = Subjects(elements, load_rows[is_live[len(elements) :]])
        evaluator = Evaluator(network, subjects, [self.states[state]._replace(condition=Condition(condition.out))])
        return evaluator, np.flatnonzero([bool(condition.out)]), is_live

    def in_state(self, state: int, enough: float, normal: Floats) -> Converged[Floats]:
        evaluator, states, is_live = self.alone(state)
        found = evaluator.weighted(states, enough=enough)
        figures = np.zeros((self.subjects.size, tally.OBJECT_TOTALS))
        figures[is_live] = found.result
        noise = ROUNDING * normal  # the figures are what is left when those of the normal state are taken back
        return Converged(np.where(figures > noise, figures, 0.0), found.error_bound)


def _with_switches_moved(network: Network, condition: Condition) -> Network:
    """A load that this leaves dark has no supply to lose, and is left out."""
    first = network.elements.span["switches"].start
    moved = np.array(condition.opened + condition.closed) - first
    is_open = [1] * len(condition.opened) + [0] * len(condition.closed)
    network = network.with_cells({("switches", "normally_open"): (moved, is_open)})
    layout = network.layout
    return network.with_cells({("loads", "in_service"): (layout.load_rows[layout.load_node >= layout.supplied], 0)})
