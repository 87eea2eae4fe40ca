"""How far a fault spreads, what trips, and what is still cut off at a later time.

Each function leaves in `work.cuts` the nodes that are out, and the tripped switches that are still open.
A switch at the edge of the area is not listed: one of its sides is.
"""

from gridrel.events.draws import fails
from gridrel.events.infeed import carries_current, is_open
from gridrel.events.stacks import push
from gridrel.events.work import LOST, State, Work, may_change_at, new_stamp
from gridrel.jit import inline, kernel
from gridrel.model.failures import TEMPORARY
from gridrel.model.grid import (
    ALWAYS,
    FUSE,
    FUSE_SAVING,
    NEVER,
    OWN_ISOLATORS,
    PIECE,
    RECLOSER,
    RECLOSES,
    SECTIONALIZER,
    SOURCE,
    TIE,
    TRIPS_WITHOUT_INFEED,
    Grid,
)


@kernel
def _trips(grid: Grid, state: State, work: Work, switch: int) -> bool:
    """Whether a protective switch that the fault reaches is called on, and works."""
    if not grid.flags[switch] & TRIPS_WITHOUT_INFEED and not carries_current(grid, state, work, switch):
        return False
    if work.all_work[0]:
        if grid.kind[switch] <= RECLOSER:
            work.blocked[switch] = work.blocked_stamp[0]
    else:
        is_blocked = work.relay_failed[0] == 1 and work.blocked[switch] == work.blocked_stamp[0]
        if is_blocked or fails(work, switch, grid.stuck_probability[switch]):
            return False
    push(work.tripped, switch)
    return True


@inline
def _cut(work: Work, node: int) -> None:
    work.seen[node] = work.stamp[0]
    push(work.cuts, node)


@inline
def _begin(work: Work) -> None:
    new_stamp(work)
    work.cuts[0] = work.beyond[0] = work.tripped[0] = 0


@inline
def _queue_neighbours(grid: Grid, work: Work, node: int) -> None:
    for edge in range(grid.neighbour_start[node], grid.neighbour_start[node + 1]):
        push(work.beyond, grid.neighbours[edge])


@kernel
def spread(grid: Grid, state: State, work: Work, operable_h: float, horizon_h: float, weakest: int) -> None:
    """The fault area: up to open switches, those operable by `operable_h`, and those that trip.

    Kinds after `weakest` do not trip. A subtree that nothing can feed by `horizon_h` is dark whatever
    happens in it, so it is not entered and its draws are not made.
    """
    _begin(work)
    for index in range(1, work.origins[0] + 1):
        _cut(work, work.origins[index])
    _grow(grid, state, work, 0, operable_h, max(horizon_h, work.horizon_h[0]), weakest)


@kernel
def _grow(grid: Grid, state: State, work: Work, done: int, operable_h: float, horizon_h: float, weakest: int) -> None:
    stamp = work.stamp[0]
    while done < work.cuts[0]:
        done += 1
        node = work.cuts[done]
        if grid.kind[node] >= SOURCE:
            continue
        if grid.flags[node] & OWN_ISOLATORS and grid.switching_h[node] <= operable_h:
            _queue_neighbours(grid, work, node)  # the faulted switch is isolated alone
            continue
        may_change_at(work, grid.switching_h[node])
        top = grid.cell_top[node]
        if top != node and grid.rise_h[node] > operable_h and state.link_h[top] > horizon_h:
            may_change_at(work, min(grid.rise_h[node], state.link_h[top]))
            if work.seen[top] != stamp:
                _cut(work, top)
            continue
        last_edge = grid.neighbour_start[node + 1] if horizon_h == NEVER else grid.plain_start[node]
        for edge in range(grid.neighbour_start[node], last_edge):
            other = grid.neighbours[edge]
            if work.seen[other] == stamp or grid.kind[other] >= SOURCE or is_open(grid, state, other):
                continue
            if grid.parent[other] == node and state.link_h[other] > horizon_h:
                may_change_at(work, state.link_h[other])
            elif grid.switching_h[other] <= operable_h:
                push(work.beyond, other)
            elif grid.kind[other] <= weakest and _trips(grid, state, work, other):
                work.seen[other] = stamp
            else:
                _cut(work, other)


@kernel
def add_dead_time(grid: Grid, state: State, work: Work, horizon_h: float) -> None:
    """After `spread`: a sectionalizer opens only while the next breaker or recloser has the line dead."""
    done = work.cuts[0]
    for index in range(1, work.tripped[0] + 1):
        switch = work.tripped[index]
        if grid.kind[switch] == SECTIONALIZER and carries_current(grid, state, work, switch):
            push(work.cuts, switch)
            may_change_at(work, 0.0)
    if work.cuts[0] > done:
        _grow(grid, state, work, done, LOST, max(horizon_h, work.horizon_h[0]), RECLOSER)


@kernel
def add_open_switches(grid: Grid, state: State, work: Work, time_h: float, weakest: int) -> None:
    """Follow the fault current on from `work.beyond`, to the switches that tripped and are not closed again yet."""
    stamp = work.stamp[0]
    is_temporary = work.mode[0] == TEMPORARY
    # With several origins, or the two sides of a tie, current may also flow away from one fault, to another.
    flows_away = work.origins[0] > 1 or bool(grid.flags[work.origins[1]] & TIE)
    done = 0
    while done < work.beyond[0]:
        done += 1
        node = work.beyond[done]
        if work.seen[node] == stamp or is_open(grid, state, node):
            continue
        work.seen[node] = stamp
        kind = grid.kind[node]
        if kind < PIECE and not carries_current(grid, state, work, node):
            continue
        if kind > PIECE or (kind <= weakest and _trips(grid, state, work, node)):
            if kind > PIECE and not (is_temporary and kind == SOURCE):
                continue
            if grid.switching_h[node] > time_h and not (is_temporary and grid.flags[node] & RECLOSES):
                push(work.cuts, node)
                may_change_at(work, grid.switching_h[node])
        elif flows_away:
            _queue_neighbours(grid, work, node)
        else:
            for edge in range(grid.neighbour_start[node], grid.plain_start[node]):
                other = grid.neighbours[edge]
                if grid.parent[other] != node or state.link_h[other] == ALWAYS or grid.infeed_h[other] > time_h:
                    push(work.beyond, other)


@kernel
def leave_only_open_switches(grid: Grid, state: State, work: Work, time_h: float, weakest: int) -> None:
    """A temporary fault is gone: only what tripped and does not reclose is still in the way."""
    _begin(work)
    for index in range(1, work.origins[0] + 1):
        origin = work.origins[index]
        work.seen[origin] = work.stamp[0]
        if grid.kind[origin] < SOURCE:
            _queue_neighbours(grid, work, origin)
        elif grid.switching_h[origin] > time_h:
            push(work.cuts, origin)
            may_change_at(work, grid.switching_h[origin])
    add_open_switches(grid, state, work, time_h, weakest)


@kernel
def weakest_that_trips(grid: Grid, state: State, work: Work) -> int:
    """The last kind, in the order breaker, recloser, fuse, sectionalizer, that can stop this fault.

    A temporary fault is gone before a sectionalizer has counted to its limit. It spares the fuses if all
    the current comes through reclosers with fuse saving, and those work.
    """
    if work.mode[0] != TEMPORARY:
        return SECTIONALIZER
    if not grid.has_fuse_saving:
        return FUSE
    _begin(work)
    for index in range(1, work.origins[0] + 1):
        _cut(work, work.origins[index])
    done, savers = 0, 0
    while done < work.cuts[0]:
        done += 1
        node = work.cuts[done]
        if grid.kind[node] == SOURCE:
            return FUSE
        for edge in range(grid.neighbour_start[node], grid.plain_start[node]):
            other = grid.neighbours[edge]
            if work.seen[other] == work.stamp[0] or is_open(grid, state, other):
                continue
            if grid.kind[other] < PIECE and not carries_current(grid, state, work, other):
                continue
            if grid.kind[other] > RECLOSER:
                _cut(work, other)
                continue
            work.seen[other] = work.stamp[0]
            if grid.kind[other] != RECLOSER or not grid.flags[other] & FUSE_SAVING:
                return FUSE
            push(work.beyond, other)
            savers += 1
    for index in range(1, savers + 1):
        if not _trips(grid, state, work, work.beyond[index]):
            return FUSE
    return RECLOSER if savers else FUSE


@kernel
def block_main_protection(grid: Grid, state: State, work: Work) -> None:
    """For a relay failure: mark the breakers and reclosers that would have tripped, had every switch worked."""
    next_h = work.next_h[0]
    work.all_work[0] = 1
    work.blocked_stamp[0] += 1
    spread(grid, state, work, LOST, NEVER, weakest_that_trips(grid, state, work))
    add_dead_time(grid, state, work, NEVER)
    work.all_work[0] = 0
    work.next_h[0] = next_h
