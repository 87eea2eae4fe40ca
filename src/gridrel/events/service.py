"""Which objects are served, and for how long each is out in one scenario.

A load or a generator is served while it has supply. Any other coded element must also lie on a simple path
between two terminals. With all terminals joined to one root, that is: it is on a cycle through the root.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.events.stacks import push
from gridrel.events.stages import play_stage
from gridrel.events.supply import find_dark
from gridrel.events.work import LOST, State, Work
from gridrel.jit import Array, inline, kernel
from gridrel.model import graph
from gridrel.model.failures import TEMPORARY
from gridrel.model.grid import ALWAYS, NEVER, ROOT, SOURCE, TIE, Grid

_ROOT_TIME = 0


class Watch(NamedTuple):
    """The objects whose service is followed, sorted by node, with one thread's notes on them."""

    object_count: int
    needs_paths: bool
    node: Array
    start: Array  # by node
    by_path: Array
    served_normally: Array
    # Where a state differs from the normal one
    state_stamp: Array
    known_at: Array
    served_in_state: Array
    # One stage
    unserved: Array  # stack
    unserved_at: Array
    touched_at: Array
    entered: Array
    on_path: Array


class Outages(NamedTuple):
    """Of one scenario."""

    lost: Array  # stack of objects
    back_h: Array  # by object, NEVER if it waits for the repair


def new_watch(grid: Grid, sorted_nodes: NDArray[np.intp], by_path: NDArray[np.bool_]) -> Watch:
    objects, nodes = len(sorted_nodes), len(grid.kind)
    start = graph.starts(sorted_nodes, nodes)
    notes = [
        np.zeros(size, np.intp) for size in (objects, 1, objects, objects, objects + 1, objects, nodes, nodes, nodes)
    ]
    return Watch(objects, bool(by_path.any()), sorted_nodes, start, by_path.astype(np.int8), *notes)


def new_outages(object_count: int) -> Outages:
    return Outages(np.zeros(object_count + 1, np.intp), np.zeros(object_count))


@inline
def _add_unserved(work: Work, watch: Watch, first_node: int, after_node: int) -> None:
    for index in range(watch.start[first_node], watch.start[after_node]):
        if watch.unserved_at[index] != work.stamp[0]:
            watch.unserved_at[index] = work.stamp[0]
            push(watch.unserved, index)


@kernel
def find_unserved(grid: Grid, state: State, work: Work, watch: Watch) -> None:
    """After `find_dark`: list the objects without service. Those in parts that nothing has touched are left out."""
    watch.unserved[0] = work.order[0] = 0
    for index in range(1, work.dark[0], 2):
        _add_unserved(work, watch, work.dark[index], work.dark[index + 1])
    if not watch.needs_paths:
        return
    stamp = work.stamp[0]
    for index in range(1, work.cuts[0] + 1):
        _touch(grid, work, watch, work.cuts[index])
    for index in range(1, work.closed[0] + 1):
        tie = work.closed[index]
        watch.touched_at[grid.tie_node[tie]] = stamp
        _touch(grid, work, watch, grid.tie_from[tie])
        _touch(grid, work, watch, grid.tie_to[tie])
    for index in range(1, state.closed_ties[0] + 1):  # also where such a tie no longer feeds
        _touch(grid, work, watch, grid.tie_from[state.closed_ties[index]])
        _touch(grid, work, watch, grid.tie_to[state.closed_ties[index]])
    for edge in range(grid.neighbour_start[0], grid.neighbour_start[1]):
        top = grid.neighbours[edge]
        if grid.parent[top] != 0 or not _is_touched(work, watch, top):
            continue
        for source_edge in range(grid.neighbour_start[0], grid.neighbour_start[1]):
            source = grid.neighbours[source_edge]
            if top <= source < grid.end[top] and work.cut_at[source] != stamp and work.seen[source] != -stamp:
                _search_paths(grid, state, work, watch, source)
    _list_off_path(work, watch)
    for index in range(1, state.closed_ties[0] + 1):
        switch = grid.tie_node[state.closed_ties[index]]
        if work.seen[switch] != -stamp:
            _add_unserved(work, watch, switch, switch + 1)


@inline
def _touch(grid: Grid, work: Work, watch: Watch, node: int) -> None:
    while node >= 0 and watch.touched_at[node] != work.stamp[0]:
        watch.touched_at[node] = work.stamp[0]
        node = grid.parent[node]


@inline
def _is_touched(work: Work, watch: Watch, node: int) -> bool:
    touched: bool = watch.touched_at[node] == work.stamp[0] or work.horizon_h[0] == NEVER
    return touched


@inline
def _enter(grid: Grid, work: Work, watch: Watch, node: int, parent: int) -> None:
    work.seen[node] = -work.stamp[0]
    push(work.order, node)
    watch.entered[node] = work.low[node] = work.order[0]
    work.came_from[node], work.next_edge[node] = parent, grid.neighbour_start[node]
    if grid.needed_before[node + 1] > grid.needed_before[node] or (parent >= 0 and grid.kind[node] == SOURCE):
        work.low[node] = _ROOT_TIME


@kernel
def _search_paths(grid: Grid, state: State, work: Work, watch: Watch, node: int) -> None:
    stamp = work.stamp[0]
    _enter(grid, work, watch, node, -1)
    while node >= 0:
        parent = work.came_from[node]
        if work.next_edge[node] == grid.neighbour_start[node + 1]:
            if parent >= 0:
                work.low[parent] = min(work.low[parent], work.low[node])
            node = parent
            continue
        other = grid.neighbours[work.next_edge[node]]
        work.next_edge[node] += 1
        if other == parent or grid.kind[other] == ROOT or work.cut_at[other] == stamp:
            continue
        if grid.flags[other] & TIE and not _has_closed(work, watch, other):
            continue
        if work.seen[other] == -stamp:
            work.low[node] = min(work.low[node], watch.entered[other])
        elif grid.parent[other] != node or state.link_h[other] == ALWAYS or _is_touched(work, watch, other):
            _enter(grid, work, watch, other, node)
            node = other
        elif grid.needed_before[grid.end[other]] > grid.needed_before[other]:
            work.low[node] = _ROOT_TIME  # an untouched subtree is as good as the terminals in it


@inline
def _has_closed(work: Work, watch: Watch, tie_node: int) -> bool:
    closed: bool = watch.touched_at[tie_node] == work.stamp[0]
    return closed


@inline
def _list_off_path(work: Work, watch: Watch) -> None:
    for position in range(1, work.order[0] + 1):
        node = work.order[position]
        parent = work.came_from[node]
        on_path = work.low[node] == _ROOT_TIME
        if not on_path and parent >= 0:
            on_path = watch.on_path[parent] == 1 and work.low[node] < watch.entered[parent]
        watch.on_path[node] = 1 if on_path else 0
        if not on_path:
            for index in range(watch.start[node], watch.start[node + 1]):
                if watch.by_path[index]:
                    watch.unserved_at[index] = work.stamp[0]
                    push(watch.unserved, index)


@kernel
def note_served(grid: Grid, state: State, work: Work, watch: Watch) -> None:
    """Note which objects are served before any event, where the state may differ from the normal one."""
    work.cuts[0] = 0
    find_dark(grid, state, work, LOST, LOST, False)
    find_unserved(grid, state, work, watch)
    watch.state_stamp[0] = work.stamp[0]
    for position in range(1, work.order[0] + 1):
        node = work.order[position]
        for index in range(watch.start[node], watch.start[node + 1]):
            watch.known_at[index], watch.served_in_state[index] = work.stamp[0], 1
    for position in range(1, watch.unserved[0] + 1):
        index = watch.unserved[position]
        watch.known_at[index], watch.served_in_state[index] = work.stamp[0], 0


@kernel
def note_served_normally(grid: Grid, normal: State, work: Work, watch: Watch) -> None:
    horizon_h, work.horizon_h[0] = work.horizon_h[0], NEVER
    note_served(grid, normal, work, watch)
    work.horizon_h[0] = horizon_h
    for index in range(watch.object_count):
        served = grid.island[watch.node[index]] == 0 and watch.unserved_at[index] != watch.state_stamp[0]
        watch.served_normally[index] = 1 if served else 0


@inline
def was_served(state: State, watch: Watch, index: int) -> bool:
    is_noted = state.cuts[0] > 0 and watch.known_at[index] == watch.state_stamp[0]
    served: bool = (watch.served_in_state[index] if is_noted else watch.served_normally[index]) == 1
    return served


@kernel
def play_outages(grid: Grid, state: State, work: Work, watch: Watch, outages: Outages, until_h: float) -> None:
    """Play the event of `work` stage by stage. Each object that loses service is back when first served again."""
    outages.lost[0] = waiting = 0
    time_h = LOST
    while time_h == LOST or (waiting and time_h < until_h):
        work.next_h[0] = NEVER
        for way_back in range(2 if work.mode[0] == TEMPORARY and time_h != LOST else 1):
            play_stage(grid, state, work, time_h, way_back == 1, False)
            find_unserved(grid, state, work, watch)
            if time_h == LOST:
                for position in range(1, watch.unserved[0] + 1):
                    if was_served(state, watch, watch.unserved[position]):
                        push(outages.lost, watch.unserved[position])
                        outages.back_h[watch.unserved[position]] = NEVER
                waiting = outages.lost[0]
            for position in range(1, outages.lost[0] + 1):
                index = outages.lost[position]
                if outages.back_h[index] == NEVER and watch.unserved_at[index] != work.stamp[0]:
                    outages.back_h[index] = time_h
                    waiting -= 1
        time_h = work.next_h[0]
