"""The kernel that goes through a stretch of years, from each happening to the next."""

from gridrel.events.service import Outages, Watch
from gridrel.events.work import State, Work
from gridrel.jit import inline, lean
from gridrel.methods.simulate.agenda import NO_ROOM, NONE, NOT_OUT, Agenda, release_due
from gridrel.methods.simulate.ledger import Ledger, Objects
from gridrel.methods.simulate.memory import IS_FULL, Memory, forget
from gridrel.methods.simulate.playing import Area, answer, prepare
from gridrel.methods.simulate.reach import Reach
from gridrel.methods.simulate.steps import (
    Arrivals,
    Causes,
    end_outage,
    fail,
    is_maintenance,
    maintenance_falls_due,
    replay,
    try_maintenance,
)
from gridrel.model.failures import Faults
from gridrel.model.grid import NEVER, Grid

DONE, AGENDA_IS_FULL, MEMORY_IS_FULL = range(3)


def run_years(
    grid: Grid,
    faults: Faults,
    normal: State,
    state: State,
    work: Work,
    watch: Watch,
    outages: Outages,
    area: Area,
    memory: Memory,
    causes: Causes,
    reach: Reach,
    objects: Objects,
    arrivals: Arrivals,
    ledger: Ledger,
    agenda: Agenda,
) -> int:
    """Start with all in service, and go on until all that arrives is over."""
    return _run(
        lean(grid),
        lean(faults),
        lean(normal),
        lean(state),
        lean(work),
        lean(watch),
        lean(outages),
        lean(area),
        lean(memory),
        lean(causes),
        lean(reach),
        lean(objects),
        lean(arrivals),
        lean(ledger),
        lean(agenda),
    )


@inline
def _run(
    grid: Grid,
    faults: Faults,
    normal: State,
    state: State,
    work: Work,
    watch: Watch,
    outages: Outages,
    area: Area,
    memory: Memory,
    causes: Causes,
    reach: Reach,
    objects: Objects,
    arrivals: Arrivals,
    ledger: Ledger,
    agenda: Agenda,
) -> int:
    if normal.epoch[0] == 0:
        prepare(grid, normal, work, watch, reach, area)
    arrival, now_h, has_forgotten = 0, -NEVER, False
    place = 1  # in the queue of maintenance: all before it has been tried since the last change
    while not agenda.counts[NO_ROOM]:
        is_done = True
        if agenda.to_replay[0]:
            slot = agenda.to_replay[agenda.to_replay[0]]
            is_done = replay(causes, arrivals, reach, objects, ledger, agenda, memory, slot, now_h)
            agenda.to_replay[0] -= int(is_done)
        elif place <= agenda.waiting[0]:
            length = agenda.waiting[0]
            is_done = try_maintenance(causes, arrivals, reach, objects, ledger, agenda, memory, place, now_h)
            place += int(is_done and agenda.waiting[0] == length)
        else:
            slot, now_h = _first_due(agenda)
            if arrival < arrivals.size and arrivals.time_h[arrival] < now_h:
                now_h = arrivals.time_h[arrival]
                if is_maintenance(causes, arrivals, arrival):
                    maintenance_falls_due(arrivals, agenda, arrival)
                else:
                    is_done = fail(causes, arrivals, reach, objects, ledger, agenda, memory, arrival)
                arrival += int(is_done)
            elif slot == NONE:
                return DONE
            else:
                if agenda.out[slot] != NOT_OUT and agenda.end_h[slot] <= now_h:
                    is_done = end_outage(arrivals, reach, objects, ledger, agenda, memory, slot)
                if is_done:
                    release_due(objects, ledger, agenda, slot, now_h)
                    place = 1
        if is_done:
            has_forgotten = False
            continue
        if not memory.used[IS_FULL]:
            answer(grid, faults, normal, state, work, watch, outages, reach, area, memory)
        if memory.used[IS_FULL]:
            if has_forgotten:
                return MEMORY_IS_FULL
            forget(memory)
            has_forgotten = True
    return AGENDA_IS_FULL


@inline
def _first_due(agenda: Agenda) -> tuple[int, float]:
    first, first_h = NONE, NEVER
    for index in range(1, agenda.active[0] + 1):
        slot = agenda.active[index]
        if agenda.due_h[slot] < first_h:
            first, first_h = slot, agenda.due_h[slot]
    return first, first_h
