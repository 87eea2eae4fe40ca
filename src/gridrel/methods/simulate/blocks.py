"""Simulates the years in *blocks*. Each has random numbers of its own, from the seed and its number, and the
blocks are added up in order. That is why the result does not depend on who simulates which.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gridrel import jit
from gridrel.events.service import new_outages, new_watch
from gridrel.events.work import new_state, new_work
from gridrel.methods.simulate import ledger, timeline
from gridrel.methods.simulate.agenda import FAILURES, MAINTENANCE_DONE, STAGES, new_agenda
from gridrel.methods.simulate.chance import draw_arrivals
from gridrel.methods.simulate.memory import new_memory
from gridrel.methods.simulate.plan import Plan
from gridrel.methods.simulate.playing import new_area
from gridrel.methods.simulate.steps import Arrivals
from gridrel.methods.simulate.sums import Sums, block_sums
from gridrel.model.schema import HOURS_PER_YEAR

# The first blocks are short, so that a short run is shared out too, and stops soon after it has its precision.
_FIRST_ARRIVALS, _MOST_ARRIVALS = 4096, 1_000_000
_DOUBLINGS, _BLOCKS_PER_DOUBLING = 4, 2
_FIRST_YEARS_AT_MOST = 4096
_YEARS_PER_MARGIN = 4
_FIRST_SLOTS, _HOLDS_PER_SLOT = 64, 8
_KNOTS_PER_CAUSE, _LEAST_KNOTS, _LEAST_KNOTS_IN_PYTHON = 8, 2**17, 2**13


class Block(NamedTuple):
    number: int
    years: int


def split_years(plan: Plan, years: int) -> Iterator[Block]:
    """The lengths depend on the network alone."""
    arrivals = max(_FIRST_ARRIVALS, len(plan.causes.fault) // 4)
    first = min(arrivals / max(plan.yearly_arrivals, 1e-9), _FIRST_YEARS_AT_MOST)
    first_years = math.ceil(max(first, _YEARS_PER_MARGIN * plan.margin_h / HOURS_PER_YEAR))
    most_years = max(first_years, int(_MOST_ARRIVALS / max(plan.yearly_arrivals, 1e-9)))
    number = 0
    while years > 0:
        block = Block(number, min(years, most_years, first_years << min(number // _BLOCKS_PER_DOUBLING, _DOUBLINGS)))
        yield block
        number, years = number + 1, years - block.years


class Simulator:
    """The arrays of one thread. What it remembers of the rules serves all its blocks."""

    def __init__(self, plan: Plan, is_compiled: bool, knots: int = 0, slots: int = _FIRST_SLOTS) -> None:
        self.plan, self.is_compiled, self.slots = plan, is_compiled, slots
        grid = plan.grid
        stage = (
            grid,
            plan.faults,
            new_state(grid),
            new_state(grid),
            new_work(grid),
            new_watch(grid, plan.object_node, plan.by_path),
            new_outages(len(plan.object_node)),
            new_area(len(grid.kind)),
        )
        self._stage = tuple(map(self._prepared, stage))
        self._model = tuple(map(self._prepared, (plan.causes, plan.reach, plan.objects)))
        least = _LEAST_KNOTS if is_compiled else _LEAST_KNOTS_IN_PYTHON
        self._make_memory(knots or 1 << (max(least, _KNOTS_PER_CAUSE * len(plan.causes.fault)) - 1).bit_length())

    def _prepared(self, arrays: Any) -> Any:
        return arrays if self.is_compiled else jit.as_lists(arrays)

    def _make_memory(self, capacity: int) -> None:
        self._memory = self._prepared(new_memory(self.plan.grid, len(self.plan.faults.start) - 1, capacity))

    def simulate(self, seed: int, block: Block) -> Sums:
        rng = np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(block.number,))))
        margin_h = self.plan.margin_h
        arrivals = draw_arrivals(rng, self.plan.chances, -margin_h, block.years * HOURS_PER_YEAR + margin_h)
        return self.play(arrivals, block.years)

    def play(self, arrivals: Arrivals, years: int) -> Sums:
        """Where an array proves too small, the years are played again with a larger one."""
        plan, count = self.plan, len(self.plan.object_node)
        run_years: Callable[..., int] = jit.compiled(timeline.run_years) if self.is_compiled else timeline.run_years
        while True:
            books = self._prepared(ledger.new_ledger(count, years))
            stages = (arrivals.size + 1) * (self.slots // _FIRST_SLOTS + 1) if plan.objects.has_codes else 0
            holds = _HOLDS_PER_SLOT * self.slots
            agenda = self._prepared(new_agenda(self.slots, holds, stages, len(plan.causes.fault), count))
            outcome = run_years(*self._stage, self._memory, *self._model, self._prepared(arrivals), books, agenda)
            if outcome == timeline.DONE:
                break
            if outcome == timeline.MEMORY_IS_FULL:
                self._make_memory(4 * self._memory.capacity)
            else:
                self.slots *= 2
        written = slice(agenda.counts[STAGES])
        stage_columns = (agenda.stage_year, agenda.stage_key, agenda.stage_h, agenda.stage_w)
        counts = np.array([agenda.counts[FAILURES], agenda.counts[MAINTENANCE_DONE], agenda.waited_h[0]])
        return block_sums(plan.objects, books, counts, *(np.asarray(column[written]) for column in stage_columns))
