"""The accident table, and the scenarios behind a figure."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gridrel.events.service import Outages, Watch, new_outages, new_watch
from gridrel.methods.assess import regions, tally
from gridrel.methods.assess.engine import NONE, Engine, Worker
from gridrel.methods.assess.loads import chunks, site_weights
from gridrel.methods.rows import Rows, ratio
from gridrel.model import grid
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import quote, refusal

_LEADING_LETTERS = ("G", "T", "L")
_LATIN = str.maketrans("ГТЛ", "GTL")
_SITES_IN_A_JOB = 2_000
_PARALLEL_FROM_PAIRS = 500
_MOST_RECORDS = 20_000_000


@dataclass(frozen=True)
class Objects:
    """What is watched, sorted by node."""

    node: Indices
    by_path: NDArray[np.bool_]
    mw: Floats
    restart_h: Floats
    radix: Indices
    letters: dict[str, tuple[int, int]]  # the radix and the number of objects of each, in the order of writing

    def code(self, key: int) -> str:
        counts = ((key // radix % (count + 1), letter) for letter, (radix, count) in self.letters.items())
        return " ".join(f"{count}{letter}" for count, letter in counts if count)

    def key(self, code: str) -> int:
        """The key of a code as a user types it, or 0 if the network has too few objects for it."""
        parts = re.findall(r"(\d{1,9})\s*([^\d\s]\S*?)(?=\s|\d+[^\d\s]|$)", code)
        if not parts or "".join(count + letter for count, letter in parts) != "".join(code.split()):
            raise refusal(f"{quote(code)} is no accident code.", "Write counts and letters, such as '1T 1L'.")
        counts: Counter[str] = Counter()
        for count, typed in parts:
            spellings = (typed, typed.upper(), typed.upper().translate(_LATIN))
            letter = next((spelling for spelling in spellings if spelling in self.letters), None)
            if letter is None:
                remedy = f"Its codes are: {', '.join(self.letters)}." if self.letters else "Fill the column 'code'."
                raise refusal(f"No element of the network has the code {quote(typed)}.", remedy)
            counts[letter] += int(count)
        if any(count > self.letters[letter][1] for letter, count in counts.items()):
            return 0
        return sum(count * self.letters[letter][0] for letter, count in counts.items())


def coded_objects(network: Network) -> Objects | None:
    tables, layout, elements = network.tables, network.layout, network.elements
    if not tables["generators"].size and not any("code" in table.columns for table in tables.values()):
        return None
    codes = elements.codes()
    coded = np.flatnonzero(codes.astype(bool) & elements.in_service)
    load_codes = tables["loads"]["code"][layout.load_rows]
    coded_loads = np.flatnonzero(load_codes.astype(bool))
    node = np.append(layout.node_of[coded], layout.load_node[coded_loads])
    letter_of = np.append(codes[coded], load_codes[coded_loads])
    counts = Counter(letter_of.tolist())
    if math.prod(count + 1 for count in counts.values()) >= 2**62:
        message = f"{len(counts)} different letters give too many accident codes to count."
        raise refusal(message, "Give elements of one kind the same letter.", file=network.file, column="code")
    letters, radix = {}, 1
    for letter in sorted(counts, key=lambda x: ((*_LEADING_LETTERS, x).index(x), x)):
        letters[letter] = (radix, counts[letter])
        radix *= counts[letter] + 1
    of_generators = np.zeros((2, elements.count))
    of_generators[:, elements.span["generators"]] = (
        tables["generators"]["mw"],
        tables["generators"]["restart_h"],
    )
    mw, restart_h = np.pad(of_generators[:, coded], ((0, 0), (0, len(coded_loads))))
    by_path = np.append(layout.grid.kind[layout.node_of[coded]] != grid.GENERATOR, np.zeros(len(coded_loads), bool))
    radixes = np.array([letters[letter][0] for letter in letter_of], np.intp)
    order = np.argsort(node, kind="stable")
    return (
        Objects(node[order], by_path[order], mw[order], restart_h[order], radixes[order], letters) if counts else None
    )


def one_load(network: Network, load: int) -> Objects:
    """`load` counts the loads in service."""
    node = network.layout.load_node[[load]]
    return Objects(node, np.zeros(1, bool), np.zeros(1), np.zeros(1), np.ones(1, np.intp), {})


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
class _Notes:
    """One thread's."""

    watch: Watch
    outages: Outages
    usual: Outages
    tally: tally.Tally


class AccidentPass:
    def __init__(self, engine: Engine, order: int, objects: Objects, target: int = tally.NO_RECORDS) -> None:
        self.engine, self.order, self.network = engine, order, engine.network
        self.objects, self.target = objects, target
        self.capacity, self.record_capacity = 4096, 0 if target == tally.NO_RECORDS else 4096
        self.notes: dict[Worker, _Notes] = {}
        self.weight_taken = np.zeros(engine.site_count)

    def _notes(self, worker: Worker) -> _Notes:
        if worker not in self.notes:
            objects, count, prepared = self.objects, len(self.objects.node), self.engine.prepared
            table = tally.Tally(
                radix=objects.radix,
                mw=objects.mw,
                restart_h=objects.restart_h,
                outage_h=np.zeros(count),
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
            self.notes[worker] = _Notes(*map(prepared, (watch, new_outages(count), new_outages(count), table)))
            self._call(tally.PREPARE, NONE, NONE, 0.0, worker)
        return self.notes[worker]

    def _call(self, task: int, sites: Indices, outages: Indices, weight: float, worker: Worker) -> None:
        engine, notes = self.engine, self._notes(worker)
        engine.kernel(tally.count_accidents)(
            task,
            engine.grid,
            engine.faults,
            engine.spells if task == tally.COUNT_IN_STATES else engine.only_spell(weight),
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
        if self.target == tally.EVERY_OUTAGE:
            return [batch for batch in batches if finder.can_affect(batch, int(objects.node[0]))]
        if network.settings.reserve_mw > 0:  # a unit that is out uses up the reserve for every other failure
            units, everything = objects.node[objects.mw > 0], np.arange(self.engine.site_count)
            batches = [
                batch._replace(sites=everything) if np.isin(units, batch.sites).any() else batch for batch in batches
            ]
        return batches

    def _play(self) -> None:
        engine, site_weight = self.engine, site_weights(self.network)
        faulty = np.unique(self.network.failures.faults.site)
        jobs: list[Callable[[Worker], None]] = [
            partial(self._call, tally.COUNT, sites, NONE, 1.0)
            for sites in chunks(faulty, min(_SITES_IN_A_JOB, len(faulty) // 8 + 1))
        ]
        pairs = len(faulty)
        for batch in self._batches():
            weight = float(site_weight[batch.outages].sum())
            self.weight_taken[batch.sites] += weight
            pairs += len(batch.sites) * len(batch.outages)
            if self.target == tally.NO_RECORDS:
                jobs.append(partial(self._call, tally.TAKE_BACK, batch.sites, NONE, -weight))
            per_job = min(_SITES_IN_A_JOB // len(batch.sites), len(batch.outages) // 16 + 1)
            jobs += [
                partial(self._call, tally.COUNT_IN_STATES, batch.sites, part, 0.0)
                for part in chunks(batch.outages, per_job)
            ]
        while True:
            engine.run(jobs, in_parallel=pairs >= _PARALLEL_FROM_PAIRS)
            codes = max((notes.tally.code_count[0] for notes in self.notes.values()), default=0)
            records = max((notes.tally.record_count[0] for notes in self.notes.values()), default=0)
            if 2 * codes <= self.capacity and records <= self.record_capacity:
                return
            if records > _MOST_RECORDS:
                message = f"This figure rests on more than {_MOST_RECORDS:,} scenarios, too many to list."
                raise refusal(message, "Ask for order 1.", file=self.network.file)
            self.capacity *= 16 if 2 * codes > self.capacity else 1
            self.record_capacity, self.notes = int(records), {}
            for worker in engine.workers:
                worker.work.dropped[0] = 0.0

    def table(self) -> Rows:
        self._play()
        keys = np.concatenate([NONE, *(notes.tally.keys for notes in self.notes.values())])
        parts = np.concatenate([np.zeros(0), *(notes.tally.totals for notes in self.notes.values())])
        distinct, code_of = np.unique(keys, return_inverse=True)
        totals = np.array([np.bincount(code_of, part) for part in parts.reshape(-1, tally.TOTALS).T], float)
        frequency, hours = totals[tally.FREQUENCY], totals[tally.HOURS]
        rows = Rows(
            {
                "code": np.array([self.objects.code(key) for key in distinct.tolist()], object),
                "combinations": totals[tally.COMBINATIONS].astype(np.int64),
                "frequency": frequency,
                "mean_duration_h": ratio(hours, frequency),
                "unavailability": hours / HOURS_PER_YEAR,
                "lost_mw": ratio(totals[tally.MW_TIMES_FREQUENCY], frequency),
                "undelivered_generation_mwh": totals[tally.UNDELIVERED_MWH],
            }
        )
        return rows.take((distinct != 0) & (frequency != 0)).largest_first("frequency")

    def records(self) -> Records:
        self._play()
        whole, figures = [np.zeros((0, tally.RECORD_WIDTH), np.intp)], [np.zeros((0, 2))]
        for notes in self.notes.values():
            count = notes.tally.record_count[0]
            whole.append(np.reshape(notes.tally.records, (-1, tally.RECORD_WIDTH))[:count].astype(np.intp))
            figures.append(np.reshape(notes.tally.record_figures, (-1, 2))[:count])
        rows, (frequency, duration_h) = np.concatenate(whole), np.concatenate(figures).T
        return Records(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3:], frequency, duration_h, self.weight_taken)
