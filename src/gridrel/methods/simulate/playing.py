"""Puts to the rules of a failure the question that the memory could not answer."""

from typing import NamedTuple

import numpy as np

from gridrel.events.draws import FAILS, WORKS, begin_scenarios, next_scenario
from gridrel.events.infeed import find_infeed
from gridrel.events.service import Outages, Watch, note_served, note_served_normally, play_outages
from gridrel.events.stacks import push
from gridrel.events.stages import enter_state, leave_state, set_event
from gridrel.events.work import State, Work
from gridrel.jit import Array, inline, kernel
from gridrel.methods.simulate.memory import (
    ANSWERED,
    CANNOT_HAPPEN,
    IS_FULL,
    MISSING,
    NO_FAULT,
    RUNS,
    Memory,
    follow,
)
from gridrel.methods.simulate.reach import Reach, may_escape
from gridrel.model.failures import Faults
from gridrel.model.grid import NEVER, Grid


class Area(NamedTuple):
    """A set of nodes."""

    nodes: Array  # stack
    contains: Array


def new_area(node_count: int) -> Area:
    return Area(np.zeros(node_count + 1, np.intp), np.zeros(node_count, np.int8))


@inline
def _add_node(area: Area, node: int) -> None:
    if not area.contains[node]:
        area.contains[node] = 1
        push(area.nodes, node)


@kernel
def _add_reach(grid: Grid, reach: Reach, area: Area, scope: int) -> None:
    """With the way to a source, along which fault current comes."""
    for index in range(reach.start[scope], reach.start[scope + 1]):
        for node in range(reach.first[index], reach.after[index]):
            above = node
            while above >= 0 and not area.contains[above]:
                _add_node(area, above)
                above = grid.parent[above]


@inline
def _empty(area: Area) -> None:
    for index in range(1, area.nodes[0] + 1):
        area.contains[area.nodes[index]] = 0
    area.nodes[0] = 0


@kernel
def prepare(grid: Grid, normal: State, work: Work, watch: Watch, reach: Reach, area: Area) -> None:
    _add_reach(grid, reach, area, reach.whole)
    find_infeed(grid, normal, work, area.nodes, area.contains)
    _empty(area)
    note_served_normally(grid, normal, work, watch)


@kernel
def answer(
    grid: Grid,
    faults: Faults,
    normal: State,
    state: State,
    work: Work,
    watch: Watch,
    outages: Outages,
    reach: Reach,
    area: Area,
    memory: Memory,
) -> None:
    """Play the question with the draws that it has made. Those that it has not made succeed, and are noted."""
    for index in range(1, memory.draws[0] + 1):
        draw, fails = memory.draws[index] >> 1, memory.draws[index] & 1
        work.drawn[draw] = FAILS if fails else WORKS
    depth = begin_scenarios(work, 0.0)  # with nothing at stake, no other outcome is queued
    fault, is_normal = memory.fault[0], memory.sites[0] == 0
    if not is_normal:
        _take_out(grid, faults, state, work, area, memory)
        if fault != NO_FAULT:
            _add_reach(grid, reach, area, reach.whole if may_escape(reach, memory) else memory.scope[0])
            for index in range(1, memory.sites[0] + 1):
                _add_reach(grid, reach, area, reach.scope_of[memory.sites[index]])
            find_infeed(grid, state, work, area.nodes, area.contains)
            _empty(area)
        note_served(grid, state, work, watch)
    outages.lost[0] = 0
    verdict = ANSWERED
    if fault == NO_FAULT:
        for index in range(1, watch.unserved[0] + 1):
            if watch.served_normally[watch.unserved[index]]:
                push(outages.lost, watch.unserved[index])
                outages.back_h[watch.unserved[index]] = NEVER
    else:
        before = normal if is_normal else state
        set_event(grid, faults, before, work, faults.site[fault], faults.mode[fault])
        work.relay_failed[0] = memory.relay_failed[0]
        if work.origins[0]:
            play_outages(grid, before, work, watch, outages, faults.repair_h[fault])
        else:
            verdict = CANNOT_HAPPEN
    _remember(work, outages, memory, depth, verdict)
    if not is_normal:
        leave_state(grid, state, work)
    next_scenario(work, depth)
    for index in range(1, memory.draws[0] + 1):
        work.drawn[memory.draws[index] >> 1] = 0


@inline
def _take_out(grid: Grid, faults: Faults, state: State, work: Work, area: Area, memory: Memory) -> None:
    for index in range(1, memory.sites[0] + 1):
        group = memory.sites[index] - memory.node_count
        if group < 0:
            _add_node(area, memory.sites[index])
        else:
            for origin in range(faults.origin_start[group], faults.origin_start[group + 1]):
                _add_node(area, faults.origins[origin])
    for index in range(area.nodes[0] + 1):
        work.origins[index] = area.nodes[index]
    _empty(area)
    work.relay_failed[0] = 0
    enter_state(grid, state, work)


@inline
def _remember(work: Work, outages: Outages, memory: Memory, depth: int, verdict: int) -> None:
    knot = memory.knot[0]
    for index in range(depth + 1, work.trail[0] + 1):
        if knot != MISSING:
            memory.draw[knot] = work.trail[index]
        knot = follow(memory, knot, 0)
    first_run = run = memory.used[RUNS]
    for index in range(1, outages.lost[0] + 1):
        lost = outages.lost[index]
        if run == first_run or memory.after[run - 1] != lost or memory.back_h[run - 1] != outages.back_h[lost]:
            if run == memory.capacity:
                memory.used[IS_FULL] = 1
                return
            memory.first[run], memory.back_h[run] = lost, outages.back_h[lost]
            run += 1
        memory.after[run - 1] = lost + 1
    if knot != MISSING:
        memory.draw[knot], memory.first_run[knot], memory.after_run[knot] = verdict, first_run, run
        memory.used[RUNS] = run
