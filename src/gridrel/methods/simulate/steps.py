"""What happens at each point of the timeline: a failure, the start of maintenance, the end of an outage.

A step first asks the memory all that it needs. If an answer is missing, it returns False with nothing changed,
and is taken again once the rules have been played.
"""

from typing import NamedTuple

from gridrel.events.stacks import push
from gridrel.jit import Array, inline, kernel
from gridrel.methods.simulate.agenda import (
    FAILURES,
    IN_MAINTENANCE,
    IN_REPAIR,
    MAINTENANCE_DONE,
    NONE,
    NOT_OUT,
    RESTART,
    STAMP,
    Agenda,
    add_hold,
    hold_for_restart,
    hold_run,
    new_stamp,
    open_slot,
    release_due,
    remove,
)
from gridrel.methods.simulate.ledger import PLANNED, SERVED, SUSTAINED, Ledger, Objects, settle, shortfall_w, year_of
from gridrel.methods.simulate.memory import (
    CANNOT_HAPPEN,
    MISSING,
    NO_FAULT,
    NOTHING_OUT,
    Memory,
    add_site,
    happens,
    recall_event,
    recall_state,
)
from gridrel.methods.simulate.reach import NO_SCOPE, Reach, may_escape, scopes_meet
from gridrel.model.grid import NEVER

NO_SITE = -1


class Causes(NamedTuple):
    """All that can arrive: each mode of failure of each element or common cause, and each maintenance."""

    fault: Array  # a row of `Faults`, or NO_FAULT for maintenance
    scope: Array
    out_site: Array  # NO_SITE for a temporary fault
    mean_h: Array  # of the outage; NEVER for a temporary fault
    relay_probability: Array


class Arrivals(NamedTuple):
    """All the chance in a stretch of years, in the order of time. The timeline itself draws nothing."""

    size: int
    time_h: Array
    cause: Array
    work_factor: Array  # the length of the repair or maintenance, over its mean
    switching_factor: Array
    salt: Array


@inline
def _gather(reach: Reach, agenda: Agenda, scope: int) -> None:
    """List in `agenda.near` the outages that bear on a scope, those that bear on them, and so on."""
    stamp, done = new_stamp(agenda), 0
    agenda.near[0] = 0
    while True:
        for index in range(1, agenda.active[0] + 1):
            slot = agenda.active[index]
            is_new = agenda.out[slot] != NOT_OUT and agenda.near_at[slot] != stamp
            if is_new and scopes_meet(reach, scope, reach.scope_of[agenda.site[slot]]):
                agenda.near_at[slot] = stamp
                push(agenda.near, slot)
        if done == agenda.near[0]:
            return
        done += 1
        scope = reach.scope_of[agenda.site[agenda.near[done]]]


@inline
def _state(agenda: Agenda, memory: Memory, least: int, without: int, also: int, salt: int, keeps_ties: bool) -> int:
    """The state of the near outages from the kind `least` up, without a slot and with one more site."""
    memory.sites[0] = 0
    for index in range(1, agenda.near[0] + 1):
        slot = agenda.near[index]
        if slot != without and agenda.out[slot] >= least:
            add_site(memory, agenda.site[slot])
    if also != NO_SITE:
        add_site(memory, also)
    return recall_state(memory, salt, keeps_ties)


@inline
def _present_state(reach: Reach, agenda: Agenda, memory: Memory, scope: int) -> int:
    """Begin a step: find the near outages, and keep the draws of the ties that they rely on."""
    _gather(reach, agenda, scope)
    memory.stamp[0] += 1
    if agenda.near[0] and _state(agenda, memory, IN_MAINTENANCE, NONE, NO_SITE, 0, True) == MISSING:
        return MISSING
    return _state(agenda, memory, IN_REPAIR, NONE, NO_SITE, 0, True)


@inline
def _mark(agenda: Agenda, memory: Memory, state: int) -> int:
    stamp = new_stamp(agenda)
    for run in range(memory.first_run[state], memory.after_run[state]):
        for index in range(memory.first[run], memory.after[run]):
            agenda.marked_at[index] = stamp
    return stamp


@inline
def _cut_off(
    objects: Objects, ledger: Ledger, agenda: Agenda, memory: Memory, state: int, planned: int, now_h: float
) -> None:
    """Note who is without service in a new state. It is planned where maintenance alone would do it."""
    stamp = _mark(agenda, memory, planned)
    for run in range(memory.first_run[state], memory.after_run[state]):
        for index in range(memory.first[run], memory.after[run]):
            ledger.cut_off[index] = PLANNED if agenda.marked_at[index] == stamp else SUSTAINED
            settle(objects, ledger, index, now_h)


@inline
def _relay_fails(causes: Causes, memory: Memory, cause: int, salt: int) -> int:
    return 1 if happens(salt, 2 * memory.node_count, causes.relay_probability[cause]) else 0


@inline
def _scope_of_fault(reach: Reach, memory: Memory, scope: int, relay_failed: int, salt: int) -> int:
    """The scope whose head stops the fault, as far as the normal state can tell."""
    while reach.wider[scope] != NO_SCOPE and (relay_failed or happens(salt, scope, memory.probability[scope])):
        if reach.head_has_relay[scope]:
            relay_failed = 0
        scope = reach.wider[scope]
    return scope


@inline
def fail(
    causes: Causes,
    arrivals: Arrivals,
    reach: Reach,
    objects: Objects,
    ledger: Ledger,
    agenda: Agenda,
    memory: Memory,
    arrival: int,
) -> bool:
    cause, salt, now_h = arrivals.cause[arrival], arrivals.salt[arrival], arrivals.time_h[arrival]
    relay_failed = _relay_fails(causes, memory, cause, salt)
    scope = _scope_of_fault(reach, memory, causes.scope[cause], relay_failed, salt)
    while True:
        before = _present_state(reach, agenda, memory, scope)
        if before == MISSING:
            return False
        event = recall_event(memory, before, causes.fault[cause], scope, relay_failed, salt)
        if event == MISSING:
            return False
        if not may_escape(reach, memory):
            break
        scope = reach.whole
    if memory.draw[event] == CANNOT_HAPPEN:
        return True
    site, repair_h = causes.out_site[cause], causes.mean_h[cause]
    after = planned = NOTHING_OUT
    if site != NO_SITE:
        after = _state(agenda, memory, IN_REPAIR, NONE, site, salt, False)
        if after != MISSING and agenda.near[0]:
            planned = _state(agenda, memory, IN_MAINTENANCE, NONE, NO_SITE, salt, False)
        if after == MISSING or planned == MISSING:
            return False

    # The repair takes the part of its mean time that is left once the switching is done.
    pace, switched_h = arrivals.switching_factor[arrival], 0.0
    for run in range(memory.first_run[event], memory.after_run[event]):
        if memory.back_h[run] < repair_h:
            switched_h = max(switched_h, memory.back_h[run])
    end_h = now_h + switched_h * pace
    if site != NO_SITE:
        end_h += (repair_h - switched_h) * arrivals.work_factor[arrival]
    slot = open_slot(agenda, arrival, NOT_OUT if site == NO_SITE else IN_REPAIR, site, scope, now_h, end_h)
    agenda.overlaps[slot] = agenda.near[0]
    agenda.due_h[slot] = end_h
    for run in range(memory.first_run[event], memory.after_run[event]):
        back_h = memory.back_h[run]
        until_h = now_h + back_h * pace if back_h < repair_h else end_h
        hold_run(objects, ledger, agenda, slot, memory.first[run], memory.after[run], min(back_h, repair_h), until_h)
    if site != NO_SITE:
        _enter(objects, ledger, agenda, memory, slot, before, after, planned, now_h)
    if year_of(ledger, now_h) >= 0:
        agenda.counts[FAILURES] += 1
    return True


@inline
def _enter(
    objects: Objects,
    ledger: Ledger,
    agenda: Agenda,
    memory: Memory,
    slot: int,
    before: int,
    after: int,
    planned: int,
    now_h: float,
) -> None:
    """Go from one state to the next."""
    _cut_off(objects, ledger, agenda, memory, after, planned, now_h)
    if memory.first_run[before] == memory.after_run[before]:
        return
    stamp = _mark(agenda, memory, after)
    for run in range(memory.first_run[before], memory.after_run[before]):
        for index in range(memory.first[run], memory.after[run]):
            if agenda.marked_at[index] != stamp:
                if ledger.cut_off[index] == SUSTAINED:
                    hold_for_restart(objects, ledger, agenda, slot, index, now_h)
                ledger.cut_off[index] = SERVED
                settle(objects, ledger, index, now_h)


@inline
def end_outage(
    arrivals: Arrivals, reach: Reach, objects: Objects, ledger: Ledger, agenda: Agenda, memory: Memory, slot: int
) -> bool:
    salt = arrivals.salt[agenda.arrival[slot]]
    before = _present_state(reach, agenda, memory, reach.scope_of[agenda.site[slot]])
    if before == MISSING:
        return False
    after = planned = NOTHING_OUT
    if agenda.near[0] > 1:
        after = _state(agenda, memory, IN_REPAIR, slot, NO_SITE, salt, False)
        planned = MISSING if after == MISSING else _state(agenda, memory, IN_MAINTENANCE, slot, NO_SITE, salt, False)
        if planned == MISSING:
            return False
    agenda.out[slot] = NOT_OUT
    _enter(objects, ledger, agenda, memory, slot, before, after, planned, agenda.end_h[slot])
    index = agenda.active[0]
    while index > 0 and agenda.active[index] != slot:
        if agenda.overlaps[agenda.active[index]]:
            push(agenda.to_replay, agenda.active[index])
        index -= 1
    return True


@kernel
def replay(
    causes: Causes,
    arrivals: Arrivals,
    reach: Reach,
    objects: Objects,
    ledger: Ledger,
    agenda: Agenda,
    memory: Memory,
    slot: int,
    now_h: float,
) -> bool:
    """An outage in which a failure came is over: its objects are back as soon as they would have been without it."""
    arrival = agenda.arrival[slot]
    cause, salt = arrivals.cause[arrival], arrivals.salt[arrival]
    if _present_state(reach, agenda, memory, agenda.scope[slot]) == MISSING:
        return False
    memory.sites[0], index = 0, 1
    while agenda.active[index] != slot:
        if agenda.near_at[agenda.active[index]] == agenda.counts[STAMP]:
            add_site(memory, agenda.site[agenda.active[index]])
        index += 1
    state = recall_state(memory, salt, False)
    if state == MISSING:
        return False
    relay_failed = _relay_fails(causes, memory, cause, salt)
    event = recall_event(memory, state, causes.fault[cause], agenda.scope[slot], relay_failed, salt)
    if event == MISSING:
        return False
    agenda.overlaps[slot] = memory.sites[0]
    stamp = _mark(agenda, memory, event)
    for run in range(memory.first_run[event], memory.after_run[event]):
        back_h = memory.back_h[run]
        until_h = agenda.start_h[slot] + back_h * arrivals.switching_factor[arrival] if back_h < NEVER else NEVER
        for index in range(memory.first[run], memory.after[run]):
            agenda.hours[index] = max(now_h, until_h)
    held = agenda.first_hold[slot]
    while held != NONE:
        if agenda.is_held[held] and agenda.usual_h[held] != RESTART:
            _shorten(agenda, slot, held, stamp, now_h)
        held = agenda.next_hold[held]
    release_due(objects, ledger, agenda, slot, now_h)
    return True


@inline
def _shorten(agenda: Agenda, slot: int, held: int, stamp: int, now_h: float) -> None:
    """Lower a hold's time to `agenda.hours`, or to now for objects not marked. It is split where they differ."""
    first, after, latest_h = agenda.first[held], agenda.after[held], agenda.until_h[held]
    for index in range(first, after):
        agenda.hours[index] = min(latest_h, agenda.hours[index]) if agenda.marked_at[index] == stamp else now_h
    for index in range(after - 1, first, -1):
        if agenda.hours[index] != agenda.hours[index - 1]:
            add_hold(agenda, slot, index, after, agenda.usual_h[held], agenda.hours[index])
            after = index
    agenda.after[held], agenda.until_h[held] = after, agenda.hours[first]


@inline
def maintenance_falls_due(arrivals: Arrivals, agenda: Agenda, arrival: int) -> None:
    cause = arrivals.cause[arrival]
    agenda.backlog[cause] += 1
    if agenda.backlog[cause] == 1:
        push(agenda.waiting, arrival)


@inline
def try_maintenance(
    causes: Causes,
    arrivals: Arrivals,
    reach: Reach,
    objects: Objects,
    ledger: Ledger,
    agenda: Agenda,
    memory: Memory,
    place: int,
    now_h: float,
) -> bool:
    """Begin the maintenance at a place in the queue, unless it has to go on waiting."""
    arrival = agenda.waiting[place]
    cause, salt = arrivals.cause[arrival], arrivals.salt[arrival]
    site, scope = causes.out_site[cause], causes.scope[cause]
    before = _present_state(reach, agenda, memory, scope)
    if before == MISSING:
        return False
    for index in range(1, agenda.near[0] + 1):
        if agenda.site[agenda.near[index]] == site:
            return True
    after = planned = alone = _state(agenda, memory, IN_REPAIR, NONE, site, salt, False)
    if after != MISSING and agenda.near[0]:
        planned = _state(agenda, memory, IN_MAINTENANCE, NONE, site, salt, False)
        alone = MISSING if planned == MISSING else _state(agenda, memory, IN_MAINTENANCE + 1, NONE, site, salt, False)
    if alone == MISSING:
        return False
    if _does_harm(objects, ledger, agenda, memory, after, alone):
        return True
    end_h = now_h + causes.mean_h[cause] * arrivals.work_factor[arrival]
    slot = open_slot(agenda, arrival, IN_MAINTENANCE, site, scope, now_h, end_h)
    _enter(objects, ledger, agenda, memory, slot, before, after, planned, now_h)
    if year_of(ledger, arrivals.time_h[arrival]) >= 0:
        agenda.counts[MAINTENANCE_DONE] += 1
        agenda.waited_h[0] += now_h - arrivals.time_h[arrival]
    agenda.backlog[cause] -= 1
    if agenda.backlog[cause]:
        arrival += 1
        while arrivals.cause[arrival] != cause:
            arrival += 1
        agenda.waiting[place] = arrival
    else:
        remove(agenda.waiting, arrival)
    return True


@inline
def _does_harm(objects: Objects, ledger: Ledger, agenda: Agenda, memory: Memory, after: int, alone: int) -> bool:
    """Whether maintenance would now cost more service, or more generation, than it does by itself."""
    stamp, output_w = _mark(agenda, memory, alone), 0.0
    for run in range(memory.first_run[after], memory.after_run[after]):
        for index in range(memory.first[run], memory.after[run]):
            if ledger.cut_off[index] == SERVED:
                if agenda.marked_at[index] != stamp:
                    return True
                output_w += objects.output_w[index]
    return shortfall_w(objects, ledger, output_w) > shortfall_w(objects, ledger, 0.0)


@inline
def is_maintenance(causes: Causes, arrivals: Arrivals, arrival: int) -> bool:
    planned: bool = causes.fault[arrivals.cause[arrival]] == NO_FAULT
    return planned
