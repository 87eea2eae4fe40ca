"""Tries sets of measures on the engine, remembers the answers, and watches the clock."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridrel import jit
from gridrel.methods.assess import sweep
from gridrel.methods.assess.engine import Progress, converge
from gridrel.methods.assess.loads import LoadFigures, LoadPass
from gridrel.methods.improve.goal import Chosen, Goal, Plan, load_weights
from gridrel.methods.improve.groups import independent_groups
from gridrel.methods.improve.measures import Measure, edited_tables
from gridrel.model import graph
from gridrel.model.failures import Floats
from gridrel.model.network import Network

# Work in Python that takes longer than loading the kernels, and than compiling them.
_WORTH_LOADING_S = 1.5
_WORTH_COMPILING_S = 20.0


class OutOfTimeError(Exception):
    pass


class Figures(NamedTuple):
    network: Network
    value: float
    by_cause: Floats


class Clock:
    """The time limit, and the share of the work that is done."""

    def __init__(self, limit_s: float, progress: Progress | None) -> None:
        self.limit_s, self.progress = limit_s, progress
        self.started = time.monotonic()
        self.has_run_out = False
        self._shown = self._share_at_stage = 0.0
        self._stage_share, self._stage_steps, self._steps = 0.0, 1, 0

    @property
    def left_s(self) -> float:
        return self.limit_s - (time.monotonic() - self.started)

    def begin_stage(self, steps: int, share_of_rest: float) -> None:
        self._share_at_stage, self._stage_share = self._shown, share_of_rest * (1 - self._shown)
        self._stage_steps, self._steps = max(1, steps), 0

    def check(self) -> None:
        if self.left_s <= 0:
            self.has_run_out = True
            raise OutOfTimeError

    def step(self) -> None:
        """Before each piece of work. Raises OutOfTimeError."""
        self.check()
        by_work = self._share_at_stage + self._stage_share * min(1.0, self._steps / self._stage_steps)
        self._shown = max(self._shown, by_work, (time.monotonic() - self.started) / self.limit_s)
        self._steps += 1
        if self.progress:
            self.progress(min(1.0, self._shown))


class Trials:
    """A set is tried group by group, so that what is known of one group serves every set with the same part."""

    def __init__(self, network: Network, measures: Sequence[Measure], goal: Goal, order: int, clock: Clock) -> None:
        self.measures, self.goal, self.order, self.clock = measures, goal, order, clock
        self.has_prices = all(measure.price is not None for measure in measures)
        self.prices = [measure.price or 0.0 if self.has_prices else 1.0 for measure in measures]
        self.slots = [measure.slots for measure in measures]
        self.group_of = independent_groups(network, measures, order)
        self.changes: list[dict[Chosen, float]] = [{(): 0.0} for _ in range(max(self.group_of) + 1)]
        self.count = 0  # of passes of the engine
        self._timed: dict[int, list[float]] = {}  # by order: seconds, and passes
        self._is_compiled = False
        # The engine weighs each cause's part by these two columns, so they take the weights of the index.
        self._weights = per_interruption, per_hour = load_weights(network, goal.index)
        loads = network.declared["loads"]
        weighted = replace(loads, columns=loads.columns | {"customers": per_interruption, "average_mw": per_hour})
        self.network = network.edited(network.declared | {"loads": weighted})
        self.before = self.figures((), order).value
        self.best = Plan((), 0.0, self.before)

    def figures(self, chosen: Iterable[int], order: int) -> Figures:
        """One pass of the engine over the network with these measures."""
        started = time.monotonic()
        network = self.network.edited(edited_tables(self.network, (self.measures[number] for number in chosen)))
        found: LoadFigures = converge(
            network, sweep.add_interruptions, lambda engine: LoadPass(engine, order).run(), None
        ).result
        per_interruption, per_hour = (weights[network.layout.load_rows] for weights in self._weights)
        value = float(np.sum(per_interruption * found.frequency + per_hour * found.outage_h))
        self.count += 1
        timed = self._timed.setdefault(order, [0.0, 0])
        timed[:] = timed[0] + time.monotonic() - started, timed[1] + 1
        return Figures(network, value, found.effects[0] + found.effects[2])

    def seconds_for(self, passes: float, order: int | None = None) -> float:
        order = order or self.order
        if order not in self._timed:
            self.figures((), order)
        seconds, timed_passes = self._timed[order]
        return passes * seconds / timed_passes

    def prepare_for(self, passes: float) -> None:
        """Compile the kernels if so many passes repay it. That time does not count towards the limit."""
        if self._is_compiled:
            return
        kernel = sweep.add_interruptions
        worth_s = 0.0 if jit.is_loaded(kernel) else _WORTH_LOADING_S if jit.is_cached(kernel) else _WORTH_COMPILING_S
        if min(self.seconds_for(passes), self.clock.left_s) > worth_s:
            started = time.monotonic()
            self._is_compiled = True
            jit.compiled(kernel)
            graph.prefer_compiled()
            self.figures((), self.order)
            self._timed.clear()
            self.clock.started += time.monotonic() - started

    def price(self, chosen: Iterable[int]) -> float:
        return float(sum(self.prices[number] for number in chosen))

    def fits(self, number: int, chosen: Iterable[int]) -> bool:
        """Whether a measure is neither one of the chosen, nor an alternative to one."""
        return all(self.slots[number].isdisjoint(self.slots[other]) for other in chosen)

    def allows(self, chosen: Chosen) -> bool:
        return self.goal.allows(len(chosen), self.price(chosen))

    def rank(self, plan: Plan) -> tuple[float, float, float, int]:
        return self.goal.rank(plan, self.before)

    def split(self, chosen: Chosen) -> dict[int, Chosen]:
        by_group: dict[int, list[int]] = defaultdict(list)
        for number in chosen:
            by_group[self.group_of[number]].append(number)
        return {group: tuple(numbers) for group, numbers in by_group.items()}

    def value(self, numbers: Iterable[int], in_time: bool = False) -> float:
        """The index with a set of measures. With `in_time`, raises OutOfTimeError rather than work past the limit."""
        value = self.before
        for group, part in self.split(tuple(sorted(numbers))).items():
            if part not in self.changes[group]:
                if in_time:
                    self.clock.step()
                self.changes[group][part] = self.figures(part, self.order).value - self.before
            value += self.changes[group][part]
        return value

    def plan(self, numbers: Iterable[int], in_time: bool = True) -> Plan:
        """A set with its price and value. The best so far is kept."""
        chosen = tuple(sorted(numbers))
        if in_time:
            self.clock.check()
        plan = Plan(chosen, self.price(chosen), self.value(chosen, in_time))
        if self.allows(chosen) and self.rank(plan) < self.rank(self.best):
            self.best = plan
        return plan

    def on_index(self, network: Network, index: str) -> "Trials":
        """Trials of the same measures, judged by another index."""
        if index == self.goal.index:
            return self
        return Trials(network, self.measures, replace(self.goal, index=index), self.order, self.clock)
