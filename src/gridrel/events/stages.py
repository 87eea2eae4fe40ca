"""One moment of an event, and the states in which events happen."""

from gridrel.events import clearing
from gridrel.events.stacks import complement, copy, intersect, push
from gridrel.events.supply import find_dark
from gridrel.events.work import LAST, LOST, State, Work, may_change_at
from gridrel.jit import inline, kernel
from gridrel.model.failures import OPEN_CIRCUIT, SHORT_CIRCUIT, TEMPORARY, Faults
from gridrel.model.grid import ALWAYS, NEVER, Grid


@kernel
def set_event(grid: Grid, faults: Faults, state: State, work: Work, site: int, mode: int) -> None:
    """Aim `work` at a failure of a site. What is out cannot fail."""
    work.mode[0] = mode
    work.origins[0] = work.relay_failed[0] = 0
    if site < work.node_count:
        if not state.is_out[grid.zone[site]]:
            push(work.origins, site)
        return
    for index in range(faults.origin_start[site - work.node_count], faults.origin_start[site - work.node_count + 1]):
        if not state.is_out[grid.zone[faults.origins[index]]]:
            push(work.origins, faults.origins[index])


@kernel
def play_stage(grid: Grid, state: State, work: Work, time_h: float, has_reclosed: bool, may_split: bool) -> None:
    """Find what is dark at a time, or at the moment LOST, and lower `work.next_h` to when that may change.

    A temporary fault has two ways back, and so two answers: automatic transfer while its area is still
    dead, and with `has_reclosed` the closing of the switches that cleared it.
    """
    work.now_h[0] = tie_h = manual_h = time_h
    mode = work.mode[0]
    slowest_h = ALWAYS
    for index in range(1, work.origins[0] + 1):
        slowest_h = max(slowest_h, grid.slowest_h[work.origins[index]])
    protection_matters = mode == TEMPORARY or (mode == SHORT_CIRCUIT and time_h < slowest_h)
    if protection_matters and work.relay_failed[0]:
        clearing.block_main_protection(grid, state, work)
    weakest = clearing.weakest_that_trips(grid, state, work)
    operable_h = LAST if mode == OPEN_CIRCUIT else time_h
    if mode == TEMPORARY:
        operable_h = manual_h = LOST
        tie_h = LOST if has_reclosed else min(time_h, 0.0)
        may_change_at(work, 0.0)
    if has_reclosed:
        clearing.leave_only_open_switches(grid, state, work, time_h, weakest)
    else:
        clearing.spread(grid, state, work, operable_h, tie_h, weakest)
    if protection_matters and mode == SHORT_CIRCUIT:
        if time_h == LOST:
            clearing.add_dead_time(grid, state, work, LOST)
        else:
            clearing.add_open_switches(grid, state, work, time_h, weakest)
    find_dark(grid, state, work, tie_h, manual_h, may_split)


@kernel
def find_interrupted(grid: Grid, state: State, work: Work, time_h: float, may_split: bool) -> None:
    """Leave in `work.dark` the nodes that have not been back by a time. Supply, once back, stays."""
    play_stage(grid, state, work, time_h, False, may_split)
    if work.mode[0] == TEMPORARY and time_h != LOST and work.dark[0]:
        copy(work.dark, work.held)
        play_stage(grid, state, work, time_h, True, False)
        intersect(work.dark, work.held, work.spare)


@inline
def overlap_h(repair_h: float, state_h: float, is_half: bool) -> float:
    """How long a repair overlaps a state. A temporary fault has no repair, and meets what is left of the state."""
    if is_half:
        return min(repair_h, state_h / 2)
    if repair_h == NEVER:
        return state_h
    return repair_h * state_h / (repair_h + state_h) if repair_h > 0.0 else 0.0


@inline
def _mark_above(grid: Grid, state: State, node: int) -> None:
    while node >= 0 and state.link_h[node] != ALWAYS:
        state.link_h[node] = ALWAYS
        node = grid.parent[node]


@inline
def _unmark_above(grid: Grid, state: State, node: int) -> None:
    while node >= 0 and state.link_h[node] != grid.link_h[node]:
        state.link_h[node] = grid.link_h[node]
        node = grid.parent[node]


@kernel
def enter_state(grid: Grid, state: State, work: Work) -> None:
    """Turn a normal `state` into that with the zones of `work.origins` out, and the needed ties closed.

    The ties' draws stay on the trail, for the events in the state. `work.counted` becomes what is still live.
    """
    work.mode[0] = OPEN_CIRCUIT
    horizon_h, work.horizon_h[0] = work.horizon_h[0], NEVER
    play_stage(grid, state, work, LAST, False, False)
    work.horizon_h[0] = horizon_h
    copy(work.cuts, state.cuts)
    for index in range(1, state.cuts[0] + 1):
        state.is_out[grid.zone[state.cuts[index]]] = 1
        _mark_above(grid, state, state.cuts[index])
    for index in range(1, work.closed[0] + 1):
        # Each tie feeds a tree of others, so one that has nothing needed behind it can be opened again.
        if work.piece_needed[work.closed_into[index]]:
            tie = work.closed[index]
            state.is_closed[grid.tie_node[tie]] = 1
            push(state.closed_ties, tie)
            _mark_above(grid, state, grid.tie_from[tie])
            _mark_above(grid, state, grid.tie_to[tie])
    work.cuts[0] = 0
    find_dark(grid, state, work, LOST, LOST, False)
    complement(work.dark, work.node_count, work.counted)


@kernel
def leave_state(grid: Grid, state: State, work: Work) -> None:
    for index in range(1, state.cuts[0] + 1):
        state.is_out[grid.zone[state.cuts[index]]] = 0
        _unmark_above(grid, state, state.cuts[index])
    for index in range(1, state.closed_ties[0] + 1):
        tie = state.closed_ties[index]
        state.is_closed[grid.tie_node[tie]] = 0
        _unmark_above(grid, state, grid.tie_from[tie])
        _unmark_above(grid, state, grid.tie_to[tie])
    state.cuts[0] = state.closed_ties[0] = work.dark[0] = 0
    complement(work.dark, work.node_count, work.counted)
