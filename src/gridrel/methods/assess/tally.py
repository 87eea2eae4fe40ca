"""The kernel that plays whole scenarios, and counts their stages by accident code.

A code depends on all the objects at once, so unlike a load's figures it needs each scenario from start to end.
The same kernel can write down the scenarios behind one figure.
"""

from typing import NamedTuple

from gridrel.events.draws import FAILS, begin_scenarios, fails, next_scenario, relay_draw, scenario_chance
from gridrel.events.service import Outages, Watch, note_served, note_served_normally, play_outages
from gridrel.events.stages import overlap_h, set_event
from gridrel.events.work import State, Work
from gridrel.jit import Array, inline, kernel, lean
from gridrel.methods.assess.states import Region, Rules, mark_region, next_state, start_state
from gridrel.model.failures import Faults, Spells
from gridrel.model.grid import NEVER, Grid

PREPARE, COUNT, TAKE_BACK, COUNT_IN_STATES = range(4)
FREQUENCY, HOURS, MW_TIMES_FREQUENCY, UNDELIVERED_MWH, COMBINATIONS = range(5)
TOTALS = 5
MOMENTARY = 2  # with FREQUENCY and HOURS, the totals of one object
OBJECT_TOTALS = 3
NO_RECORDS, EVERY_OUTAGE = 0, -1  # otherwise the key of the code to record
RECORDED_DEVICES = 6
RECORD_WIDTH = 3 + RECORDED_DEVICES  # spell, fault, how many draws fail, and those (negated if the state's)
SAME_TIME = 1e-12  # relative: sums of the same times may differ in the last digit
SPELLS_AT_ONCE = 20  # each takes three bits of `pair_marks`


class Tally(NamedTuple):
    # By object. A code's key is the sum of its objects' radixes, which are 0 for those without a code.
    radix: Array
    mw: Array
    restart_h: Array
    outage_h: Array
    object_totals: Array
    objects_per_spell: int  # 0 adds up all the spells
    # A hash table of the codes met
    capacity: int
    keys: Array
    totals: Array
    code_count: Array
    pair: Array  # numbers the pairs of state and fault
    pair_at: Array
    pair_marks: Array
    # The scenarios behind one figure
    target: int
    record_capacity: int
    record_count: Array  # may pass the capacity, which says how much room is needed
    records: Array
    record_figures: Array  # frequency, and hours each time


class Setting(NamedTuple):
    """The spells that a state stands for."""

    first_spell: int
    after_spell: int
    reserve_mw: float  # while the state lasts
    is_normal: bool
    counts_combinations: bool


def count_accidents(
    task: int,
    grid: Grid,
    faults: Faults,
    spells: Spells,
    normal: State,
    state: State,
    work: Work,
    watch: Watch,
    outages: Outages,
    usual: Outages,
    tally: Tally,
    rules: Rules,
    region: Region,
) -> None:
    """COUNT and TAKE_BACK add the region's events in the normal state, weighted as the only spell."""
    _run(
        task,
        lean(grid),
        lean(faults),
        lean(spells),
        lean(normal),
        lean(state),
        lean(work),
        lean(watch),
        lean(outages),
        lean(usual),
        lean(tally),
        rules,
        lean(region),
    )


@inline
def _run(
    task: int,
    grid: Grid,
    faults: Faults,
    spells: Spells,
    normal: State,
    state: State,
    work: Work,
    watch: Watch,
    outages: Outages,
    usual: Outages,
    tally: Tally,
    rules: Rules,
    region: Region,
) -> None:
    mark_region(region, 1)
    if task == PREPARE:
        note_served_normally(grid, normal, work, watch)
    elif task != COUNT_IN_STATES:
        setting = Setting(0, 1, rules.reserve_mw, True, task == COUNT)
        _play_faults(grid, faults, spells, normal, normal, work, watch, outages, usual, tally, rules, region, setting)
    for index in range(1, region.outages[0] + 1):
        site = region.outages[index]
        count = 0
        while count == 0 or next_state(grid, state, work, count):
            start_state(grid, faults, spells, state, work, rules, region, site, count)
            note_served(grid, state, work, watch)
            reserve_mw = max(0.0, rules.reserve_mw - idle_mw(watch, tally))
            for first in range(spells.start[site], spells.start[site + 1], SPELLS_AT_ONCE):
                setting = Setting(first, min(first + SPELLS_AT_ONCE, spells.start[site + 1]), reserve_mw, False, True)
                _play_faults(
                    grid,
                    faults,
                    spells,
                    state,
                    normal,
                    work,
                    watch,
                    outages,
                    usual,
                    tally,
                    rules,
                    region,
                    setting,
                )
            count += 1
    mark_region(region, 0)


@inline
def idle_mw(watch: Watch, tally: Tally) -> float:
    """After `note_served`: the output that the state has cost."""
    total = 0.0
    for position in range(1, watch.unserved[0] + 1):
        if watch.served_normally[watch.unserved[position]]:
            total += tally.mw[watch.unserved[position]]
    return total


@kernel
def _play_faults(
    grid: Grid,
    faults: Faults,
    spells: Spells,
    state: State,
    normal: State,
    work: Work,
    watch: Watch,
    outages: Outages,
    usual: Outages,
    tally: Tally,
    rules: Rules,
    region: Region,
    setting: Setting,
) -> None:
    weight, shortest_h = 0.0, NEVER
    for spell in range(setting.first_spell, setting.after_spell):
        weight += abs(spells.weight[spell])
        shortest_h = min(shortest_h, spells.duration_h[spell])
    for index in range(1, region.sites[0] + 1):
        site = region.sites[index]
        for fault in range(faults.start[site], faults.start[site + 1]):
            repair_h = faults.repair_h[fault]
            state_end_h = NEVER if setting.is_normal else overlap_h(repair_h, shortest_h, rules.is_half)
            set_event(grid, faults, state, work, site, faults.mode[fault])
            depth = begin_scenarios(work, weight * faults.rate[fault] * max(1.0, min(repair_h, rules.longest_h)))
            tally.pair[0] += 1
            more = work.origins[0] > 0 and work.budget[0] >= 0
            while more:
                work.relay_failed[0] = 1 if fails(work, relay_draw(work), faults.relay_probability[fault]) else 0
                play_outages(grid, state, work, watch, outages, repair_h)
                outlasts_state = False
                for position in range(1, outages.lost[0] + 1):
                    usual.back_h[outages.lost[position]] = 0.0
                    outlasts_state |= min(outages.back_h[outages.lost[position]], repair_h) > state_end_h
                if outlasts_state:
                    play_outages(grid, normal, work, watch, usual, repair_h)
                if outages.lost[0]:
                    _count_scenario(faults, spells, work, outages, usual, tally, rules, setting, fault, depth)
                more = next_scenario(work, depth)


@inline
def _count_scenario(
    faults: Faults,
    spells: Spells,
    work: Work,
    outages: Outages,
    usual: Outages,
    tally: Tally,
    rules: Rules,
    setting: Setting,
    fault: int,
    state_depth: int,
) -> None:
    repair_h = faults.repair_h[fault]
    for spell in range(setting.first_spell, setting.after_spell):
        end_h = NEVER if setting.is_normal else overlap_h(repair_h, spells.duration_h[spell], rules.is_half)
        frequency = scenario_chance(work) * faults.rate[fault] * spells.weight[spell]
        coded_h, recorded_spell = 0.0, -1 if setting.is_normal else spell
        for position in range(1, outages.lost[0] + 1):
            index = outages.lost[position]
            outage_h = min(outages.back_h[index], repair_h, max(usual.back_h[index], end_h)) + tally.restart_h[index]
            is_counted = tally.radix[index] != 0 or tally.target == EVERY_OUTAGE
            tally.outage_h[index] = outage_h if is_counted else 0.0
            coded_h = max(coded_h, tally.outage_h[index])
            base = OBJECT_TOTALS * (spell * tally.objects_per_spell + index)
            if outage_h > rules.momentary_h:
                tally.object_totals[base + FREQUENCY] += frequency
                tally.object_totals[base + HOURS] += frequency * outage_h
            else:
                tally.object_totals[base + MOMENTARY] += frequency
        if tally.target == EVERY_OUTAGE:
            _record(work, tally, recorded_spell, fault, state_depth, frequency, coded_h)
            continue
        # From the last stage back to the first, each adds the coded objects that are back at its end.
        key, mw = 0, 0.0
        while coded_h > rules.momentary_h:
            earlier_h = 0.0
            for position in range(1, outages.lost[0] + 1):
                index = outages.lost[position]
                if tally.outage_h[index] >= coded_h * (1.0 - SAME_TIME):
                    key, mw = key + tally.radix[index], mw + tally.mw[index]
                    tally.outage_h[index] = 0.0
                elif tally.outage_h[index] > rules.momentary_h:
                    earlier_h = max(earlier_h, tally.outage_h[index])
            slot = count_stage(tally, rules, setting, key, mw, frequency, earlier_h, coded_h, end_h)
            if setting.counts_combinations:
                _count_combination(faults, spells, work, tally, slot, spell, fault, state_depth)
            if key == tally.target:
                _record(work, tally, recorded_spell, fault, state_depth, frequency, coded_h - earlier_h)
            coded_h = earlier_h


@kernel
def count_stage(
    tally: Tally,
    rules: Rules,
    setting: Setting,
    key: int,
    mw: float,
    frequency: float,
    from_h: float,
    to_h: float,
    state_end_h: float,
) -> int:
    """Add one stage to its code. Returns the code's slot."""
    slot = key % 1_000_003 * 40_503 % tally.capacity
    while tally.keys[slot] != key and tally.keys[slot] != 0:
        slot = (slot + 1) % tally.capacity
    if tally.keys[slot] == 0:
        tally.code_count[0] += 1
        if 2 * tally.code_count[0] <= tally.capacity:  # beyond that the caller starts again with more room
            tally.keys[slot] = key
    turn_h = min(max(state_end_h, from_h), to_h)
    undelivered_mwh = (turn_h - from_h) * max(0.0, mw - setting.reserve_mw)
    undelivered_mwh += (to_h - turn_h) * max(0.0, mw - rules.reserve_mw)
    tally.totals[TOTALS * slot + FREQUENCY] += frequency
    tally.totals[TOTALS * slot + HOURS] += frequency * (to_h - from_h)
    tally.totals[TOTALS * slot + MW_TIMES_FREQUENCY] += frequency * mw
    tally.totals[TOTALS * slot + UNDELIVERED_MWH] += frequency * undelivered_mwh
    return slot


@inline
def _count_combination(
    faults: Faults,
    spells: Spells,
    work: Work,
    tally: Tally,
    slot: int,
    spell: int,
    fault: int,
    state_depth: int,
) -> None:
    """A pair of state and fault counts once if it gives the code unaided, or only when several devices fail.
    Otherwise it counts once for each device whose failure alone brings the code about."""
    failing, devices = 0, 1
    for depth in range(state_depth + 1, work.trail[0] + 1):
        if work.drawn[work.trail[depth]] == FAILS:
            failing += 1
            devices = work.twin_count[depth] if failing == 1 else 1
    if tally.pair_at[slot] != tally.pair[0]:
        tally.pair_at[slot], tally.pair_marks[slot] = tally.pair[0], 0
    unaided = 1 << 3 * (spell % SPELLS_AT_ONCE)  # the first scenario played is the one with no failing device
    single, several = unaided << 1, unaided << 2
    marks = tally.pair_marks[slot] & (unaided | single | several)
    if marks & unaided or (failing > 1 and marks):
        return
    if failing == 1 and marks == several:
        devices -= 1
    tally.pair_marks[slot] |= unaided << min(failing, 2)
    tally.totals[TOTALS * slot + COMBINATIONS] += devices * spells.member_count[spell] * faults.member_count[fault]


@kernel
def _record(
    work: Work, tally: Tally, spell: int, fault: int, state_depth: int, frequency: float, duration_h: float
) -> None:
    row = tally.record_count[0]
    tally.record_count[0] += 1
    if row >= tally.record_capacity:
        return
    base, failing = RECORD_WIDTH * row, 0
    for depth in range(1, work.trail[0] + 1):
        if work.drawn[work.trail[depth]] == FAILS:
            if failing < RECORDED_DEVICES:
                tally.records[base + 3 + failing] = work.trail[depth] if depth > state_depth else -work.trail[depth]
            failing += 1
    tally.records[base], tally.records[base + 1], tally.records[base + 2] = spell, fault, failing
    tally.record_figures[2 * row], tally.record_figures[2 * row + 1] = frequency, duration_h
