"""Every load's figures, and each cause's part in the system's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.assess import regions, sweep
from gridrel.methods.assess.engine import Engine, Worker
from gridrel.methods.assess.objects import NONE
from gridrel.methods.assess.states import Region
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import TEMPORARY, Floats, Members, Spells
from gridrel.model.network import Network

_SITES_IN_A_JOB = 20_000
_NODES_IN_A_JOB = 200_000  # outages times sites: a job is short, so that the bar moves and Ctrl-C is heard
_PARALLEL_FROM_NODES = 20_000
_ROUNDING = 1e-12  # relative: a difference of two sums below this is their rounding


@dataclass(frozen=True)
class LoadFigures:
    """By load in service, in table order."""

    frequency: Floats
    outage_h: Floats
    momentary_frequency: Floats
    planned_frequency: Floats
    planned_outage_h: Floats
    effects: Floats  # by cause: customer interruptions, customer hours, MWh
    tie_mw: Floats
    weight_around: Floats  # of the states that can affect the load


def smallest_figure(
    network: Network, frequency: Floats, outage_h: Floats, momentary: Floats, *planned: Floats
) -> float:
    """The least of the figures that a cut-off can move."""
    tree, failures = network.layout.grid, network.failures
    lengths_h = (failures.faults.repair_h / 2, failures.spells.duration_h / 2, tree.switching_h)
    may_be_momentary = (
        tree.tie_auto.any()
        or np.any(tree.kind == grid.SECTIONALIZER)
        or np.any(failures.faults.mode == TEMPORARY)
        or any(np.any(hours <= network.settings.momentary_h) for hours in lengths_h)
    )
    figures = [frequency, outage_h, *[momentary] * bool(may_be_momentary), *planned * grid.has_uncertain_ties(tree)]
    return float(min(np.abs(figure).min(initial=np.inf) for figure in figures))


def _tree_of_sums(leaves: Floats) -> Floats:
    """Cell i is the sum of cells 2i and 2i + 1, and the leaves come last."""
    count = len(leaves)
    tree = np.concatenate([np.zeros(count), leaves])
    while count > 1:
        first = (count + 1) // 2
        tree[first:count] = tree[2 * first : 2 * count : 2] + tree[2 * first + 1 : 2 * count : 2]
        count = first
    return tree


def _leaves(tree: Floats) -> Floats:
    """For each leaf, the sum of the cells from it up to the root."""
    count, first = len(tree) // 2, 1
    while first < count:
        after = min(2 * first, count)
        tree[2 * first : 2 * after : 2] += tree[first:after]
        tree[2 * first + 1 : 2 * after : 2] += tree[first:after]
        first = after
    return tree[count:]


def by_cause(members: Members, effects: Floats, cause_count: int) -> Floats:
    return np.array(
        [np.bincount(members.cause, members.share * part[members.row], cause_count) for part in effects.T],
        float,
    )


def site_weights(network: Network) -> Floats:
    """The share of the year for which each site is out."""
    spells = network.failures.spells
    return np.bincount(spells.site, spells.weight, len(spells.start) - 1).astype(np.float64)


def chunks(items: Indices, size: int) -> list[Indices]:
    return [items[first : first + max(1, size)] for first in range(0, len(items), max(1, size))]


class LoadPass:
    def __init__(self, engine: Engine, order: int) -> None:
        self.engine, self.order, self.network = engine, order, engine.network
        layout, loads = self.network.layout, self.network.tables["loads"]
        sorted_rows = layout.load_rows[layout.load_order]
        self.customers, self.average_mw = loads["customers"][sorted_rows], loads["average_mw"][sorted_rows]
        self.trees = [engine.prepared(_tree_of_sums(leaves)) for leaves in (self.customers, self.average_mw)]
        self.spells: Spells = self.network.failures.spells
        self.sums: dict[Worker, sweep.Sums] = {}
        self.taken_back = np.zeros((len(self.spells.site), sweep.EFFECTS))

    def _sums(self, worker: Worker) -> sweep.Sums:
        if worker not in self.sums:
            cells, sites = 2 * len(self.customers), self.engine.site_count
            arrays = {
                "figures": np.zeros(sweep.FIGURES * cells),
                "effects": np.zeros(sweep.EFFECTS * len(self.spells.site)),
                "clock_h": np.zeros(sites),
                "group": np.zeros(sites + 1, np.intp),
                "grouped_at": np.zeros(sites, np.intp),
                "chances": np.zeros(sweep.WAYS * cells),
                "touched": np.zeros(cells + 1, np.intp),
                "exposure": np.zeros(3 * sweep.WAYS),
                "weights": np.zeros(3 * sweep.WAYS),
                "in_state": np.zeros(2 * sites + 4, np.intp),
            }
            prepared = {name: self.engine.prepared(array) for name, array in arrays.items()}
            self.sums[worker] = sweep.Sums(len(self.customers), *self.trees, **prepared)
        return self.sums[worker]

    def _call(self, worker: Worker, task: int, region: Region, weight: float = 0.0, effects: object = None) -> None:
        """With `effects`, events in the normal state at a weight; without, the region's outages."""
        engine, sums = self.engine, self._sums(worker)
        spells = engine.spells if effects is None else engine.only_spell(weight)
        sums = sums if effects is None else sums._replace(effects=effects)
        add = engine.kernel(sweep.add_interruptions)
        add(
            task,
            engine.grid,
            engine.faults,
            spells,
            engine.normal,
            worker.state,
            worker.work,
            sums,
            engine.rules,
            region,
        )

    def _collect(self) -> Floats:
        """The figures added so far, by load in the order of nodes."""
        trees = [np.reshape(sums.figures, (-1, sweep.FIGURES)) for sums in self.sums.values()]
        return _leaves(sum(trees, np.zeros((2 * len(self.customers), sweep.FIGURES))))

    def _planned_jobs(self) -> list[partial[None]]:
        def job(outages: Indices, worker: Worker) -> None:
            self._call(worker, sweep.PLANNED, worker.region(NONE, outages))

        maintained = np.unique(self.spells.site[self.spells.planned_rate > 0])
        return [partial(job, outages) for outages in chunks(maintained, _SITES_IN_A_JOB)]

    def planned(self) -> tuple[Floats, Floats, Floats]:
        """Only the planned interruptions: their frequency, their hours, and what the ties carry in them."""
        self.engine.run(self._planned_jobs(), in_parallel=False)
        figures = self._collect()[graph.inverse(self.network.layout.load_order)]
        return figures[:, sweep.PLANNED_FREQUENCY], figures[:, sweep.PLANNED_H], self.engine.tie_mw()

    def run(self) -> LoadFigures:
        engine, failures = self.engine, self.network.failures
        fault_effects = engine.prepared(np.zeros(sweep.EFFECTS * len(failures.faults.site)))

        def events(sites: Indices, worker: Worker) -> None:
            self._call(worker, sweep.EVENTS_BY_FAULT, worker.region(sites), 1.0, fault_effects)

        jobs = [partial(events, sites) for sites in chunks(np.arange(engine.site_count), _SITES_IN_A_JOB)]
        engine.run(jobs + self._planned_jobs(), in_parallel=False)
        figures = self._collect()
        cause_count = len(failures.site_of)
        effects = by_cause(failures.fault_members, np.reshape(fault_effects, (-1, sweep.EFFECTS)), cause_count)
        scale = figures[:, sweep.LOST_RATE]
        weight_around = np.zeros(len(figures))
        if self.order == 2:
            figures, spell_effects, weight_around = self._add_states(figures)
            effects += by_cause(failures.spell_members, spell_effects, cause_count)
        noise = np.maximum(_ROUNDING * np.maximum(scale, figures[:, sweep.LOST_RATE]), engine.total("dropped"))
        momentary = figures[:, sweep.LOST_RATE] - figures[:, sweep.FREQUENCY]
        momentary[np.abs(momentary) <= noise] = 0.0
        place = graph.inverse(self.network.layout.load_order)
        return LoadFigures(
            frequency=figures[place, sweep.FREQUENCY],
            outage_h=figures[place, sweep.OUTAGE_H],
            momentary_frequency=momentary[place],
            planned_frequency=figures[place, sweep.PLANNED_FREQUENCY],
            planned_outage_h=figures[place, sweep.PLANNED_H],
            effects=effects,
            tie_mw=engine.tie_mw(),
            weight_around=weight_around[place],
        )

    def _add_states(self, first_order: Floats) -> tuple[Floats, Floats, Floats]:
        """Add the sum of q (f_j - f_0). Returns the figures, each spell's effects, and the weight around each load."""
        engine, spells, tree = self.engine, self.spells, self.network.layout.grid
        site_weight = site_weights(self.network)
        plain, others = regions.split_off_plain(self.network, regions.outage_sites(self.network))
        jobs: list[Callable[[Worker], None]] = list(self._plain_jobs(plain))
        size = float(np.sum(tree.end[plain.tops] - plain.tops))
        weight_near = np.zeros(engine.site_count)
        for batch in regions.Regions(self.network).batches(others) if len(others) else ():
            weight_near[batch.sites] += site_weight[batch.outages].sum()
            size += len(batch.sites) * len(batch.outages)
            jobs.append(partial(self._take_back, batch, site_weight))
            per_job = min(_NODES_IN_A_JOB // len(batch.sites), 64)
            jobs += [partial(self._play_states, batch.sites, outages) for outages in chunks(batch.outages, per_job)]
        engine.run(jobs, in_parallel=size >= _PARALLEL_FROM_NODES)
        figures = self._collect()
        effects = sum((np.reshape(sums.effects, (-1, sweep.EFFECTS)) for sums in self.sums.values()), self.taken_back)

        # A load that a plain outage darkens loses, for that time, all its interruptions.
        dark_weight = np.zeros(len(first_order) + 1)
        first, after = tree.load_start[plain.tops], tree.load_start[tree.end[plain.tops]]
        np.add.at(dark_weight, first, site_weight[plain.outages])
        np.subtract.at(dark_weight, after, site_weight[plain.outages])
        dark_weight = np.cumsum(dark_weight)[:-1]
        figures[:, :3] -= dark_weight[:, None] * first_order[:, :3]
        frequency, outage_h = first_order[:, sweep.FREQUENCY], first_order[:, sweep.OUTAGE_H]
        own = np.column_stack([self.customers * frequency, self.customers * outage_h, self.average_mw * outage_h])
        before = np.concatenate([np.zeros((1, sweep.EFFECTS)), np.cumsum(own, axis=0)])
        of_site: NDArray[np.float64] = np.zeros((engine.site_count, sweep.EFFECTS))
        of_site[plain.outages] = before[after] - before[first]
        effects = effects - spells.weight[:, None] * of_site[spells.site]
        layout = self.network.layout
        return figures, effects, dark_weight + weight_near[layout.load_node[layout.load_order]]

    def _plain_jobs(self, plain: regions.PlainOutages) -> list[partial[None]]:
        """The faults that a plain outage removes no longer reach the loads outside it."""
        tree = self.network.layout.grid
        outages, tops = plain.outages[~plain.is_sealed], plain.tops[~plain.is_sealed]
        sizes = tree.end[tops] - tops

        def job(rows: Indices, worker: Worker) -> None:
            region = worker.region(NONE, outages[rows], tops[rows], room=int(sizes[rows].max()))
            self._call(worker, sweep.PLAIN_STATES, region)

        splits = np.flatnonzero(np.diff(np.cumsum(sizes) // _NODES_IN_A_JOB)) + 1
        return [partial(job, rows) for rows in np.split(np.arange(len(tops)), splits) if len(rows)]

    def _take_back(self, batch: regions.Batch, site_weight: Floats, worker: Worker) -> None:
        weight = float(site_weight[batch.outages].sum())
        effects = self.engine.prepared(np.zeros(sweep.EFFECTS))
        self._call(worker, sweep.EVENTS, worker.region(batch.sites), -weight, effects)
        start = self.spells.start
        rows = np.concatenate([np.arange(start[site], start[site + 1]) for site in batch.outages])
        if weight:
            self.taken_back[rows] = np.outer(self.spells.weight[rows] / weight, effects)

    def _play_states(self, sites: Indices, outages: Indices, worker: Worker) -> None:
        self._call(worker, sweep.STATES, worker.region(sites, outages))
