"""What each failure costs each load in the normal state, for all loads at once."""

from typing import NamedTuple

import numpy as np

from gridrel.methods.assess import sweep
from gridrel.methods.assess.engine import Engine, Worker, converge
from gridrel.methods.assess.loads import LoadPass
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.network import Network

_ROUNDING = 1e-12


class Runs(NamedTuple):
    """Loads are in the order of their nodes, in which neighbours fare alike. A run lasts until the next begins."""

    first_load: Indices
    figures: Floats  # for each run: sustained interruptions, their hours, and momentary interruptions, a year


def effects_by_fault(network: Network) -> list[Runs]:
    """For each row of `network.failures.faults`. They add up to the loads' figures at order 1."""
    return converge(network, sweep.add_interruptions, lambda engine: _FaultPass(engine).runs(), None).result


class _FaultPass(LoadPass):
    """The pass of `assess`, with one failure at a time given its rate."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine, order=1)

    def runs(self) -> list[Runs]:
        engine, faults = self.engine, self.network.failures.faults
        rates = engine.prepared(np.zeros(len(faults.rate)))
        engine.faults = engine.faults._replace(rate=rates)
        effects = engine.prepared(np.zeros(sweep.EFFECTS))
        found: list[Runs] = []

        def play(worker: Worker) -> None:
            fault, sums = len(found), self._sums(worker)
            rates[fault] = float(faults.rate[fault])
            self._call(worker, sweep.EVENTS, worker.region(faults.site[fault : fault + 1]), 1.0, effects)
            found.append(_as_runs(self._collect()))
            rates[fault] = 0.0
            sums.figures[:] = engine.prepared(np.zeros(len(sums.figures)))

        engine.run([play] * len(faults.rate), in_parallel=False)
        return found


def _as_runs(by_load: Floats) -> Runs:
    lost, frequency = by_load[:, sweep.LOST_RATE], by_load[:, sweep.FREQUENCY]
    momentary = np.where(lost - frequency > _ROUNDING * lost, lost - frequency, 0.0)
    figures = np.column_stack([frequency, by_load[:, sweep.OUTAGE_H], momentary])
    before = np.vstack([np.zeros(3), figures[:-1]])[: len(figures)]
    first = np.flatnonzero((np.abs(figures - before) > _ROUNDING * np.maximum(figures, before)).any(axis=1))
    return Runs(first, figures[first])
