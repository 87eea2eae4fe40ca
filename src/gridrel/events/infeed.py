"""Which switches carry the current of a fault.

Join everything that feeds faults to one root. A switch lies on a simple path from that root to a fault
exactly when it belongs to a block (a biconnected component) on the way there. One depth-first search
per state finds the blocks; after it each question is two comparisons.
"""

from gridrel.events.stacks import push
from gridrel.events.work import State, Work
from gridrel.jit import Array, inline, kernel
from gridrel.model.grid import FEEDS_FAULTS, ROOT, SOURCE, TIE, Grid

NOT_FED = -1


@inline
def is_open(grid: Grid, state: State, node: int) -> bool:
    """Whether no current can enter a node before the event."""
    if grid.kind[node] == ROOT or state.is_out[grid.zone[node]]:
        return True
    return bool(grid.flags[node] & TIE) and not state.is_closed[node]


@inline
def _enter(grid: Grid, state: State, work: Work, node: int, parent: int) -> None:
    state.epoch[1] += 1
    state.entered[node] = work.low[node] = state.epoch[1]
    if parent >= 0 and grid.flags[node] & FEEDS_FAULTS:
        work.low[node] = state.epoch[0]
    work.came_from[node] = parent
    work.next_edge[node] = grid.neighbour_start[node]
    push(work.order, node)


@kernel
def find_infeed(grid: Grid, state: State, work: Work, nodes: Array, in_region: Array) -> None:
    """Search the stack `nodes`, which `in_region` marks. Nothing outside it is then said to carry current."""
    state.epoch[1] += 1
    state.epoch[0] = root = state.epoch[1]
    work.order[0] = 0
    for index in range(1, nodes[0] + 1):
        node = nodes[index]
        if node >= work.node_count or not grid.flags[node] & FEEDS_FAULTS:
            continue
        if state.entered[node] > root or is_open(grid, state, node):
            continue
        _enter(grid, state, work, node, -1)
        while node >= 0:
            parent = work.came_from[node]
            if work.next_edge[node] == grid.neighbour_start[node + 1]:
                state.left[node] = state.epoch[1]
                if parent >= 0:
                    work.low[parent] = min(work.low[parent], work.low[node])
                node = parent
                continue
            other = grid.neighbours[work.next_edge[node]]
            work.next_edge[node] += 1
            if other == parent or not in_region[other] or is_open(grid, state, other):
                continue
            if state.entered[other] > root:
                work.low[node] = min(work.low[node], state.entered[other])
            else:
                _enter(grid, state, work, other, node)
                node = other
    _name_blocks(state, work)


@inline
def _name_blocks(state: State, work: Work) -> None:
    for index in range(1, work.order[0] + 1):
        node = work.order[index]
        parent = work.came_from[node]
        parent_entered = state.epoch[0] if parent < 0 else state.entered[parent]
        state.block_head[node] = node if work.low[node] >= parent_entered else state.block_head[parent]
        # The class is the last loop on the way from the root: faults of one class draw current through the same loops.
        if work.low[node] == parent_entered:
            state.feed_class[node] = node
        else:
            state.feed_class[node] = 0 if parent < 0 else state.feed_class[parent]


@inline
def feed_class(state: State, node: int) -> int:
    found: int = state.feed_class[node] if state.entered[node] > state.epoch[0] else NOT_FED
    return found


@kernel
def carries_current(grid: Grid, state: State, work: Work, switch: int) -> bool:
    if state.entered[switch] <= state.epoch[0]:
        return False
    head = state.block_head[switch]
    first, last = state.entered[head], state.left[head]
    for index in range(1, work.origins[0] + 1):
        origin = work.origins[index]
        if grid.kind[origin] >= SOURCE:  # its fault spreads nowhere
            continue
        if is_open(grid, state, origin):  # an open switch is fed from either side
            for edge in range(grid.neighbour_start[origin], grid.neighbour_start[origin + 1]):
                if first <= state.entered[grid.neighbours[edge]] <= last:
                    return True
        elif first <= state.entered[origin] <= last:
            return True
    return False
