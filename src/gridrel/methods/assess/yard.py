"""A pass over a switchyard whose bays are alike.

Of all the pairs of state and failure that an exchange of twin bays turns into each other, only one is played, and
in it only the number of twins that stick is enumerated. Nothing is approximated by that.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from gridrel.methods.assess import tally
from gridrel.methods.assess.accidents import AccidentPass, Job, accident_rows
from gridrel.methods.assess.engine import Engine, Worker
from gridrel.methods.assess.objects import NONE, Objects
from gridrel.methods.assess.twins import Exchange, Twins, find_twins
from gridrel.methods.rows import Rows
from gridrel.model import graph
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats, Spells
from gridrel.model.grid import NEVER

NORMAL = -1
_NAMED_DEVICES = 2  # records with more failing devices are merged


class Pattern(NamedTuple):
    """The pair that is played."""

    outage: int
    site: int
    mode: int
    repair_h: float
    relay_probability: float
    pinned: frozenset[int]


class Pair(NamedTuple):
    """A pair for which a pattern stands."""

    spell: int
    fault: int
    frequency: float
    length: int  # which of the pattern's lengths of state it has
    exchange: Exchange


@dataclass
class Play:
    """What is asked of a pattern, and what it gave."""

    lengths_h: list[float] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    keys: Indices = field(init=False)
    totals: Floats = field(init=False)
    by_object: Floats = field(init=False)  # by length, for a frequency of 1
    records: tuple[Indices, Floats] = field(init=False)

    def frequencies(self) -> Floats:
        return np.bincount([pair.length for pair in self.pairs], [pair.frequency for pair in self.pairs]).astype(float)


def new_pass(engine: Engine, order: int, objects: Objects, target: int = tally.NO_RECORDS) -> AccidentPass:
    """The quickest pass for the network."""
    twins = find_twins(engine.network, objects)
    return YardPass(engine, order, objects, twins, target) if twins else AccidentPass(engine, order, objects, target)


class YardPass(AccidentPass):
    def __init__(
        self, engine: Engine, order: int, objects: Objects, twins: Twins, target: int = tally.NO_RECORDS
    ) -> None:
        super().__init__(engine, order, objects, target)
        self.twins = twins
        self.faults, self.spells = self.network.failures.faults, self.network.failures.spells
        self.first_object = graph.starts(objects.node, twins.node_count)
        self.plays: dict[Pattern, Play] = defaultdict(Play)
        self._add_pairs(NORMAL, np.arange(len(self.faults.site)))
        for batch in self.batches:
            faults = np.flatnonzero(np.isin(self.faults.site, batch.sites))
            for outage in batch.outages.tolist():
                self._add_pairs(outage, faults)
        self.spells_apart = max((len(play.lengths_h) for play in self.plays.values()), default=1)

    def _add_pairs(self, outage: int, fault_rows: Indices) -> None:
        faults, spells, node_count = self.faults, self.spells, self.twins.node_count
        states = [(NORMAL, 1.0, NEVER)]
        if outage != NORMAL:
            rows = range(spells.start[outage], spells.start[outage + 1])
            states = [(row, float(spells.weight[row]), float(spells.duration_h[row])) for row in rows]
        columns = (faults.site, faults.mode, faults.repair_h, faults.relay_probability, faults.rate)
        for fault, site, mode, repair_h, relay, rate in zip(
            fault_rows.tolist(), *(column[fault_rows].tolist() for column in columns), strict=True
        ):
            exchange = self.twins.exchange((site,) if outage == NORMAL else (outage, site))
            first_outage = (
                self.network.layout.grid.zone[exchange.to_first[outage]] if 0 <= outage < node_count else outage
            )
            first_site = exchange.to_first[site] if site < node_count else site
            play = self.plays[Pattern(int(first_outage), int(first_site), mode, repair_h, relay, exchange.pinned)]
            for spell, weight, length_h in states:
                if length_h not in play.lengths_h:
                    play.lengths_h.append(length_h)
                play.pairs.append(Pair(spell, fault, weight * rate, play.lengths_h.index(length_h), exchange))

    def jobs(self) -> list[Job]:
        return [partial(self._play_pattern, pattern, play) for pattern, play in self.plays.items()]

    def _starts(self, site: int, rows: int) -> Indices:
        return np.asarray(rows * (np.arange(self.engine.site_count + 1) > site), np.intp)

    def _play_pattern(self, pattern: Pattern, play: Play, worker: Worker) -> None:
        prepared, notes, twins = self.engine.prepared, self.notes_of(worker), self.twins
        lengths, frequencies = len(play.lengths_h), play.frequencies()
        fault = self.faults._replace(
            start=self._starts(pattern.site, 1),
            site=np.array([pattern.site]),
            mode=np.array([pattern.mode]),
            rate=np.ones(1),
            repair_h=np.array([pattern.repair_h]),
            relay_probability=np.array([pattern.relay_probability]),
            member_count=np.ones(1, np.intp),
        )
        combinations = np.zeros(lengths, np.intp)
        for pair in play.pairs:
            states = 1 if pair.spell == NORMAL else self.spells.member_count[pair.spell]
            combinations[pair.length] += states * self.faults.member_count[pair.fault]
        sites, unused = np.full(lengths, pattern.outage), np.zeros(lengths)
        starts = self._starts(pattern.outage, lengths)
        spells = Spells(starts, sites, np.array(play.lengths_h), unused, frequencies, unused, combinations)
        worker.work.twin[: twins.node_count] = prepared(twins.circles(pattern.pinned))
        worker.work.next_in_bay[: twins.node_count] = prepared(twins.next_in_bay)
        task, outages = (tally.COUNT, NONE) if pattern.outage == NORMAL else (tally.COUNT_IN_STATES, sites[:1])
        first_record = notes.tally.record_count[0]
        self.call(task, np.arange(self.engine.site_count), outages, prepared(fault), prepared(spells), worker)

        totals = np.array(notes.tally.totals).reshape(-1, tally.TOTALS)
        met = np.flatnonzero(totals[:, tally.FREQUENCY])
        play.keys, play.totals = np.array(notes.tally.keys)[met], totals[met]
        by_object = np.array(notes.tally.object_totals).reshape(self.spells_apart, -1, tally.OBJECT_TOTALS)[:lengths]
        play.by_object = by_object / np.where(frequencies == 0, 1.0, frequencies)[:, None, None]
        for kind in twins.free(pattern.pinned):
            objects = np.array([self._objects_at(bay) for bay in kind], np.intp)
            play.by_object[:, objects] = play.by_object[:, objects].mean(axis=1, keepdims=True)
        play.records = notes.written(first_record)
        for sums in (notes.tally.totals, notes.tally.object_totals):
            sums[:] = prepared(np.zeros(len(sums)))

    def _objects_at(self, nodes: Indices) -> list[int]:
        return [index for node in nodes for index in range(self.first_object[node], self.first_object[node + 1])]

    def table(self) -> Rows:
        parts = [np.zeros((0, tally.TOTALS))]
        for pattern, play in self.plays.items():
            parts.append(play.totals.copy())
            if pattern.outage == NORMAL:
                left = sum(
                    pair.frequency * (1 - self.weight_taken[self.faults.site[pair.fault]]) for pair in play.pairs
                )
                parts[-1][:, : tally.COMBINATIONS] *= left / play.frequencies()[0]
        keys = np.concatenate([NONE, *(play.keys for play in self.plays.values())])
        return accident_rows(self.objects, keys, np.concatenate(parts))

    def by_cause(self) -> tuple[Floats, Floats]:
        """The objects' figures from each fault in the normal state, and what each spell adds to them."""
        node, shape = self.objects.node, (len(self.objects.node), tally.OBJECT_TOTALS)
        offset = np.arange(len(node)) - self.first_object[node]
        by_fault, by_spell = np.zeros((len(self.faults.site), *shape)), np.zeros((len(self.spells.site), *shape))
        for play in self.plays.values():  # the normal state comes first
            for pair in play.pairs:
                stands_for = self.first_object[pair.exchange.to_first[node]] + offset
                figures = pair.frequency * play.by_object[pair.length, stands_for]
                if pair.spell == NORMAL:
                    by_fault[pair.fault] = figures
                else:
                    by_spell[pair.spell] += figures - self.spells.weight[pair.spell] * by_fault[pair.fault]
        return by_fault[:, self.objects.place], by_spell[:, self.objects.place]

    def by_object(self) -> Floats:
        by_fault, by_spell = self.by_cause()
        return np.asarray(by_fault.sum(axis=0) + by_spell.sum(axis=0))

    def written(self) -> list[tuple[Indices, Floats]]:
        parts, node_count = [], self.twins.node_count
        for pattern, play in self.plays.items():
            whole, figures = _named_records(*play.records, self.twins.circles(pattern.pinned))
            frequencies = play.frequencies()
            for pair in play.pairs if len(whole) else ():
                own = np.maximum(whole[:, 0], 0) == pair.length
                rows = whole[own]
                rows[:, 0], rows[:, 1] = pair.spell, pair.fault
                draws = rows[:, 3:]
                is_stuck = (draws > 0) & (draws < node_count)
                draws[is_stuck] = pair.exchange.back[draws[is_stuck]]
                parts.append((rows, figures[own] * [pair.frequency / frequencies[pair.length], 1.0]))
        return parts


def _named_records(whole: Indices, figures: Floats, twin: Indices) -> tuple[Indices, Floats]:
    """Share a record of one stuck twin among all of them. Mark, and merge, those that stand for several sets."""
    rows: dict[tuple[object, ...], tuple[list[int], list[float]]] = {}
    order = np.argsort(-figures[:, 0], kind="stable")
    for (spell, fault, count, *draws), (frequency, length_h) in zip(
        whole[order].tolist(), figures[order].tolist(), strict=True
    ):
        refused, failing = [d for d in draws[:count] if d < 0], [d for d in draws[:count] if d > 0]
        has_twin = any(draw < len(twin) and twin[draw] for draw in failing)
        sets = [failing]
        while has_twin and len(failing) == 1 and twin[sets[-1][0]] != failing[0]:
            sets.append([int(twin[sets[-1][0]])])
        is_merged = len(failing) > _NAMED_DEVICES
        if is_merged or (has_twin and len(failing) > 1):
            count = tally.RECORDED_DEVICES + 1
        for named in sets:
            padded = [spell, fault, count, *refused, *named, *[0] * tally.RECORDED_DEVICES][: tally.RECORD_WIDTH]
            key = (spell, length_h, tuple(refused), None if is_merged else tuple(named))
            rows.setdefault(key, (padded, [0.0, length_h]))[1][0] += frequency / len(sets)
    merged = np.array([row for row, _ in rows.values()], np.intp).reshape(-1, tally.RECORD_WIDTH)
    return merged, np.array([sums for _, sums in rows.values()]).reshape(-1, 2)
