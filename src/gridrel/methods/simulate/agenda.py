"""The failures and maintenance that are going on, and the objects that they hold without service.

Each has a *slot*. A *hold* keeps a run of objects until a time; those of a slot form a linked list.
"""

from typing import NamedTuple

import numpy as np

from gridrel.events.stacks import push
from gridrel.jit import Array, inline, kernel
from gridrel.methods.simulate.ledger import MOMENTARY, SUSTAINED, Ledger, Objects, hold, release, year_of
from gridrel.model.grid import NEVER

NONE = 0  # slots and holds are numbered from 1
NOT_OUT, IN_REPAIR, IN_MAINTENANCE = range(3)
RESTART = -1.0  # as a hold's usual time: the generator is served, and is starting again
# Cells of `counts`
NO_ROOM, STAGES, FAILURES, MAINTENANCE_DONE, STAMP = range(5)
_SAME_TIME_H = 1e-6


class Agenda(NamedTuple):
    counts: Array
    waited_h: Array  # by maintenance, in all
    active: Array  # stack of slots, oldest first
    free_slots: Array  # stack
    # By slot
    arrival: Array
    out: Array
    site: Array
    scope: Array
    start_h: Array
    end_h: Array
    due_h: Array  # when something next happens to it
    overlaps: Array  # it began while equipment that bears on it was out
    near_at: Array  # at the stamp
    first_hold: Array
    # By hold
    free_holds: Array  # stack
    next_hold: Array
    first: Array
    after: Array
    usual_h: Array  # how long it lasts with mean times
    until_h: Array
    is_held: Array
    # Stacks of slots
    near: Array
    to_replay: Array
    # Maintenance that waits
    waiting: Array  # stack of arrivals: the first of each cause
    backlog: Array  # by cause
    # By object
    marked_at: Array  # at the stamp
    hours: Array
    coded: Array  # stack
    # The stages of accidents
    stage_capacity: int
    stage_year: Array
    stage_key: Array
    stage_h: Array
    stage_w: Array


def new_agenda(slots: int, holds: int, stages: int, cause_count: int, object_count: int) -> Agenda:
    names = Agenda._fields

    def between(first: str, last: str) -> tuple[str, ...]:
        return names[names.index(first) : names.index(last) + 1]

    sizes = (
        {"counts": 5, "waited_h": 1}
        | dict.fromkeys((*between("active", "first_hold"), "near", "to_replay"), slots + 1)
        | dict.fromkeys(between("free_holds", "is_held"), holds + 1)
        | dict.fromkeys(between("waiting", "backlog"), cause_count + 1)
        | dict.fromkeys(between("marked_at", "coded"), object_count + 1)
        | dict.fromkeys(between("stage_year", "stage_w"), stages)
    )
    arrays = {
        name: np.zeros(size, np.float64 if name.endswith(("_h", "_w", "hours")) else np.intp)
        for name, size in sizes.items()
    }
    for stack in (arrays["free_slots"], arrays["free_holds"]):
        stack[0], stack[1:] = len(stack) - 1, np.arange(len(stack) - 1, 0, -1)
    return Agenda(stage_capacity=stages, **arrays)


@inline
def new_stamp(agenda: Agenda) -> int:
    agenda.counts[STAMP] += 1
    stamp: int = agenda.counts[STAMP]
    return stamp


@inline
def _take(agenda: Agenda, free: Array) -> int:
    """A free number. If none is left, the run is marked to be done again with more room."""
    if free[0] == 0:
        agenda.counts[NO_ROOM] = 1
        return NONE
    free[0] -= 1
    taken: int = free[free[0] + 1]
    return taken


@inline
def open_slot(agenda: Agenda, arrival: int, out: int, site: int, scope: int, now_h: float, end_h: float) -> int:
    slot = _take(agenda, agenda.free_slots)
    if slot != NONE:
        push(agenda.active, slot)
    agenda.arrival[slot], agenda.out[slot], agenda.site[slot], agenda.scope[slot] = arrival, out, site, scope
    agenda.start_h[slot], agenda.end_h[slot] = now_h, end_h
    agenda.due_h[slot] = NEVER if out == NOT_OUT else end_h
    agenda.first_hold[slot], agenda.overlaps[slot] = NONE, 0
    return slot


@inline
def add_hold(agenda: Agenda, slot: int, first: int, after: int, usual_h: float, until_h: float) -> None:
    """Only the record: the objects themselves are not touched."""
    new = _take(agenda, agenda.free_holds)
    if new != NONE:
        agenda.next_hold[new], agenda.first_hold[slot] = agenda.first_hold[slot], new
        agenda.first[new], agenda.after[new], agenda.is_held[new] = first, after, 1
        agenda.usual_h[new], agenda.until_h[new] = usual_h, until_h
        agenda.due_h[slot] = min(agenda.due_h[slot], until_h)


@inline
def hold_run(
    objects: Objects, ledger: Ledger, agenda: Agenda, slot: int, first: int, after: int, usual_h: float, until_h: float
) -> None:
    add_hold(agenda, slot, first, after, usual_h, until_h)
    for index in range(first, after):
        is_sustained = usual_h + objects.restart_h[index] > objects.momentary_h
        hold(objects, ledger, index, SUSTAINED if is_sustained else MOMENTARY, agenda.start_h[slot])


@inline
def hold_for_restart(objects: Objects, ledger: Ledger, agenda: Agenda, slot: int, index: int, now_h: float) -> None:
    if objects.has_restarts and objects.restart_h[index] > 0.0:
        add_hold(agenda, slot, index, index + 1, RESTART, now_h + objects.restart_h[index])
        ledger.holds[index] += 1


@inline
def release_due(objects: Objects, ledger: Ledger, agenda: Agenda, slot: int, now_h: float) -> None:
    """Let go of what a slot holds no longer, and close the slot if it is over."""
    agenda.due_h[slot] = NEVER if agenda.out[slot] == NOT_OUT else agenda.end_h[slot]
    held = agenda.first_hold[slot]
    while held != NONE:
        if agenda.is_held[held] and agenda.until_h[held] <= now_h:
            agenda.is_held[held] = 0
            for index in range(agenda.first[held], agenda.after[held]):
                if agenda.usual_h[held] != RESTART:
                    hold_for_restart(objects, ledger, agenda, slot, index, now_h)
                release(objects, ledger, index, now_h)
        elif agenda.is_held[held]:
            agenda.due_h[slot] = min(agenda.due_h[slot], agenda.until_h[held])
        held = agenda.next_hold[held]
    if agenda.due_h[slot] == NEVER:
        if objects.has_codes:
            _write_stages(objects, ledger, agenda, slot)
        _close_slot(agenda, slot)


@inline
def remove(stack: Array, item: int) -> None:
    """Keeps the order of the rest."""
    kept = 0
    for index in range(1, stack[0] + 1):
        if stack[index] != item:
            kept += 1
            stack[kept] = stack[index]
    stack[0] = kept


@inline
def _close_slot(agenda: Agenda, slot: int) -> None:
    held = agenda.first_hold[slot]
    while held != NONE:
        push(agenda.free_holds, held)
        held = agenda.next_hold[held]
    remove(agenda.active, slot)
    push(agenda.free_slots, slot)


@kernel
def _write_stages(objects: Objects, ledger: Ledger, agenda: Agenda, slot: int) -> None:
    """The sustained outages of the coded objects of one event, as stages from the last back to the first."""
    year = year_of(ledger, agenda.start_h[slot])
    agenda.coded[0], level_h = 0, 0.0
    held = agenda.first_hold[slot]
    while held != NONE and year >= 0:
        for index in range(agenda.first[held], agenda.after[held]):
            usual_h, restart_h = agenda.usual_h[held], objects.restart_h[index]
            if objects.radix[index] and usual_h != RESTART and usual_h + restart_h > objects.momentary_h:
                push(agenda.coded, index)
                agenda.hours[index] = agenda.until_h[held] - agenda.start_h[slot] + restart_h
                level_h = max(level_h, agenda.hours[index])
        held = agenda.next_hold[held]
    key, output_w = 0, 0.0
    while level_h > 0.0:
        earlier_h = 0.0
        for position in range(1, agenda.coded[0] + 1):
            index = agenda.coded[position]
            if agenda.hours[index] >= level_h - _SAME_TIME_H:
                key, output_w = key + objects.radix[index], output_w + objects.output_w[index]
                agenda.hours[index] = -NEVER
            earlier_h = max(earlier_h, agenda.hours[index])
        stage = agenda.counts[STAGES]
        if stage == agenda.stage_capacity:
            agenda.counts[NO_ROOM] = 1
            return
        agenda.stage_year[stage], agenda.stage_key[stage] = year, key
        agenda.stage_h[stage], agenda.stage_w[stage] = level_h - earlier_h, output_w
        agenda.counts[STAGES] += 1
        level_h = earlier_h
