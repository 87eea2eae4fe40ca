"""The accident table, and the scenarios behind a figure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from gridrel.events.service import Outages, Watch, new_outages, new_watch
from gridrel.language import tr
from gridrel.methods.assess import regions, tally
from gridrel.methods.assess.engine import Engine, Worker
from gridrel.methods.assess.loads import chunks, site_weights
from gridrel.methods.assess.objects import NONE, Objects
from gridrel.methods.rows import Rows, ratio
from gridrel.model.elements import Indices
from gridrel.model.failures import Faults, Floats, Spells
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import refusal

Job = Callable[[Worker], None]

_SITES_IN_A_JOB = 2_000
_PARALLEL_FROM_PAIRS = 500
_MOST_RECORDS = 20_000_000


@dataclass(frozen=True)
class Records:
    """Scenarios. In the normal state the spell is -1, and the frequency is not yet reduced by `weight_taken`."""

    spell: Indices
    fault: Indices
    failing_count: Indices
    failing: Indices  # the first few failed draws of each
    frequency: Floats
    duration_h: Floats
    weight_taken: Floats  # by site: of the states in which its faults are played anew


@dataclass(frozen=True)
class Notes:
    """One thread's."""

    watch: Watch
    outages: Outages
    usual: Outages
    tally: tally.Tally

    def written(self, first: int = 0) -> tuple[Indices, Floats]:
        """The records from the `first` on, and their figures."""
        count = min(self.tally.record_count[0], self.tally.record_capacity)
        whole = self.tally.records[tally.RECORD_WIDTH * first : tally.RECORD_WIDTH * count]
        figures = self.tally.record_figures[2 * first : 2 * count]
        return np.array(whole, np.intp).reshape(-1, tally.RECORD_WIDTH), np.array(figures, float).reshape(-1, 2)


def accident_rows(objects: Objects | None, keys: Indices, totals: Floats) -> Rows:
    """`totals` has a row for each key, and keys may repeat."""
    distinct, code_of = np.unique(keys, return_inverse=True)
    totals = np.array([np.bincount(code_of, part) for part in totals.reshape(-1, tally.TOTALS).T], float)
    frequency, hours = totals[tally.FREQUENCY], totals[tally.HOURS]
    rows = Rows(
        {
            "code": np.array([objects.code(key) for key in distinct.tolist()] if objects else [], object),
            "combinations": totals[tally.COMBINATIONS].astype(np.int64),
            "frequency": frequency,
            "mean_duration_h": ratio(hours, frequency),
            "unavailability": hours / HOURS_PER_YEAR,
            "lost_mw": ratio(totals[tally.MW_TIMES_FREQUENCY], frequency),
            "undelivered_generation_mwh": totals[tally.UNDELIVERED_MWH],
        }
    )
    return rows.take((distinct != 0) & (frequency != 0)).largest_first("frequency")


class AccidentPass:
    """Plays every scenario whole. `play` it, then ask for the table, the objects' figures or the records."""

    def __init__(self, engine: Engine, order: int, objects: Objects, target: int = tally.NO_RECORDS) -> None:
        self.engine, self.order, self.network = engine, order, engine.network
        self.objects, self.target = objects, target
        self.capacity, self.record_capacity = 4096, 0 if target == tally.NO_RECORDS else 4096
        self.spells_apart = 0  # how many spells get their own totals of the objects
        self.notes: dict[Worker, Notes] = {}
        self.batches = self._batches()
        self.weight_taken, site_weight = np.zeros(engine.site_count), site_weights(self.network)
        for batch in self.batches:
            self.weight_taken[batch.sites] += site_weight[batch.outages].sum()

    def notes_of(self, worker: Worker) -> Notes:
        if worker not in self.notes:
            objects, count, prepared = self.objects, len(self.objects.node), self.engine.prepared
            table = tally.Tally(
                radix=objects.radix,
                mw=objects.mw,
                restart_h=objects.restart_h,
                outage_h=np.zeros(count),
                object_totals=np.zeros(tally.OBJECT_TOTALS * count * max(1, self.spells_apart)),
                objects_per_spell=count if self.spells_apart else 0,
                capacity=self.capacity,
                totals=np.zeros(tally.TOTALS * self.capacity),
                **{name: np.zeros(self.capacity, np.intp) for name in ("keys", "pair_at", "pair_marks")},
                **{name: np.zeros(1, np.intp) for name in ("code_count", "pair", "record_count")},
                target=self.target,
                record_capacity=self.record_capacity,
                records=np.zeros(tally.RECORD_WIDTH * self.record_capacity, np.intp),
                record_figures=np.zeros(2 * self.record_capacity),
            )
            watch = new_watch(self.network.layout.grid, objects.node, objects.by_path)
            self.notes[worker] = Notes(*map(prepared, (watch, new_outages(count), new_outages(count), table)))
            self.call(tally.PREPARE, NONE, NONE, self.engine.faults, self.engine.spells, worker)
        return self.notes[worker]

    def call(self, task: int, sites: Indices, outages: Indices, faults: Faults, spells: Spells, worker: Worker) -> None:
        engine, notes = self.engine, self.notes_of(worker)
        engine.kernel(tally.count_accidents)(
            task,
            engine.grid,
            faults,
            spells,
            engine.normal,
            worker.state,
            worker.work,
            notes.watch,
            notes.outages,
            notes.usual,
            notes.tally,
            engine.rules,
            worker.region(sites, outages),
        )

    def _batches(self) -> list[regions.Batch]:
        network, objects = self.network, self.objects
        outages = regions.outage_sites(network)
        if self.order == 1 or not len(outages):
            return []
        finder = regions.Regions(network, objects.node[objects.by_path])
        batches = list(finder.batches(outages))
        if not objects.letters:
            return [batch for batch in batches if finder.affected_by(batch, objects.node).any()]
        if network.settings.reserve_mw > 0:  # a unit that is out uses up the reserve for every other failure
            units, everything = objects.node[objects.mw > 0], np.arange(self.engine.site_count)
            batches = [
                batch._replace(sites=everything) if np.isin(units, batch.sites).any() else batch for batch in batches
            ]
        return batches

    def jobs(self) -> list[Job]:
        engine, site_weight = self.engine, site_weights(self.network)
        faulty = np.unique(self.network.failures.faults.site)
        jobs: list[Job] = [
            partial(self.call, tally.COUNT, sites, NONE, engine.faults, engine.only_spell(1.0))
            for sites in chunks(faulty, min(_SITES_IN_A_JOB, len(faulty) // 8 + 1))
        ]
        for batch in self.batches:
            if self.target == tally.NO_RECORDS:
                taken_back = engine.only_spell(-float(site_weight[batch.outages].sum()))
                jobs.append(partial(self.call, tally.TAKE_BACK, batch.sites, NONE, engine.faults, taken_back))
            per_job = min(_SITES_IN_A_JOB // len(batch.sites), len(batch.outages) // 16 + 1)
            jobs += [
                partial(self.call, tally.COUNT_IN_STATES, batch.sites, part, engine.faults, engine.spells)
                for part in chunks(batch.outages, per_job)
            ]
        return jobs

    def play(self) -> Self:
        engine, jobs = self.engine, self.jobs()
        pairs = len(engine.faults.site) + sum(len(batch.sites) * len(batch.outages) for batch in self.batches)
        while True:
            engine.run(jobs, in_parallel=pairs >= _PARALLEL_FROM_PAIRS)
            codes = max((notes.tally.code_count[0] for notes in self.notes.values()), default=0)
            records = max((notes.tally.record_count[0] for notes in self.notes.values()), default=0)
            if 2 * codes <= self.capacity and records <= self.record_capacity:
                return self
            if records > _MOST_RECORDS:
                message = tr(
                    "This figure rests on more scenarios than can be listed: over {most:,}.", most=_MOST_RECORDS
                )
                raise refusal(message, tr("Ask for order 1."), file=self.network.file)
            self.capacity *= 16 if 2 * codes > self.capacity else 1
            self.record_capacity, self.notes = int(records), {}
            for worker in engine.workers:
                worker.work.dropped[0] = 0.0

    def table(self) -> Rows:
        keys = np.concatenate([NONE, *(notes.tally.keys for notes in self.notes.values())])
        totals = np.concatenate([np.zeros(0), *(notes.tally.totals for notes in self.notes.values())])
        return accident_rows(self.objects, keys, totals)

    def by_object(self) -> Floats:
        """Frequency, outage hours and momentary frequency of each object, in the order in which they were given."""
        totals = np.zeros((len(self.objects.node), tally.OBJECT_TOTALS))
        for notes in self.notes.values():
            totals += np.reshape(notes.tally.object_totals, totals.shape)
        return totals[self.objects.place]

    def written(self) -> list[tuple[Indices, Floats]]:
        return [notes.written() for notes in self.notes.values()]

    def records(self) -> Records:
        parts = self.written()
        rows = np.concatenate([np.zeros((0, tally.RECORD_WIDTH), np.intp), *(whole for whole, _ in parts)])
        frequency, duration_h = np.concatenate([np.zeros((0, 2)), *(figures for _, figures in parts)]).T
        return Records(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3:], frequency, duration_h, self.weight_taken)
