"""The kernel that adds up every load's interruptions.

A load that has supply again keeps it, so its expected outage is the integral over time of the chance that it
is still dark. Each moment can therefore be played by itself, with only the draws that it needs, and once
for a whole *group*: the faults that no switch can yet tell apart. Groups split as switches become operable.

What is dark is a few ranges of loads. They are added to a binary tree of sums, in which no term is ever
subtracted, so that a tiny figure beside a large one keeps its digits.
"""

from typing import NamedTuple

from gridrel.events.draws import begin_scenarios, next_scenario, scenario_chance
from gridrel.events.infeed import NOT_FED, feed_class
from gridrel.events.stacks import complement, copy, intersect, push
from gridrel.events.stages import find_interrupted, overlap_h, set_event
from gridrel.events.work import LAST, LOST, State, Work, may_change_at
from gridrel.jit import Array, inline, kernel, lean
from gridrel.methods.assess.states import Region, Rules, mark_region, next_state, start_state
from gridrel.model.failures import OPEN_CIRCUIT, SHORT_CIRCUIT, Faults, Spells
from gridrel.model.grid import DISCONNECTOR, NEVER, PIECE, TIE, Grid

EVENTS, EVENTS_BY_FAULT, STATES, PLAIN_STATES, PLANNED = range(5)
# The figures kept for each cell of the tree.
LOST_RATE, FREQUENCY, OUTAGE_H, PLANNED_FREQUENCY, PLANNED_H = range(5)
FIGURES = 5
EFFECTS = 3  # customer interruptions, customer hours, MWh
# Chances are kept four ways: without and with relay failure, each alone and *joint* (dark in the normal state too).
WAYS = 4


class Sums(NamedTuple):
    load_count: int
    customers: Array  # by cell of the tree
    average_mw: Array
    figures: Array
    effects: Array  # by fault or by spell
    # One group
    clock_h: Array  # by site: when its group is next played
    group: Array  # stack
    grouped_at: Array
    chances: Array
    touched: Array  # stack of cells
    exposure: Array
    weights: Array
    in_state: Array  # ranges


def add_interruptions(
    task: int,
    grid: Grid,
    faults: Faults,
    spells: Spells,
    normal: State,
    state: State,
    work: Work,
    sums: Sums,
    rules: Rules,
    region: Region,
) -> None:
    """EVENTS adds the region's events in the normal state, weighted as the only spell.

    The other tasks go through the sites in `region.outages`.
    """
    _run(
        task,
        lean(grid),
        lean(faults),
        lean(spells),
        lean(normal),
        lean(state),
        lean(work),
        lean(sums),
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
    sums: Sums,
    rules: Rules,
    region: Region,
) -> None:
    mark_region(region, 1)
    if task in (EVENTS, EVENTS_BY_FAULT):
        _sweep(
            grid,
            faults,
            spells,
            normal,
            normal,
            work,
            sums,
            rules,
            region,
            0,
            1,
            1.0,
            task == EVENTS_BY_FAULT,
        )
    for index in range(1, region.outages[0] + 1):
        site = region.outages[index]
        first, after = spells.start[site], spells.start[site + 1]
        if task == PLANNED:
            _add_planned(grid, faults, spells, normal, work, sums, site)
        elif task == PLAIN_STATES:
            _darken_subtree(grid, work, region, region.tops[index])
            _sweep(grid, faults, spells, normal, normal, work, sums, rules, region, first, after, -1.0, False)
            _darken_subtree(grid, work, region, 0)
        else:
            count = 0
            while count == 0 or next_state(grid, state, work, count):
                start_state(grid, faults, spells, state, work, rules, region, site, count)
                _sweep(grid, faults, spells, state, normal, work, sums, rules, region, first, after, 1.0, False)
                count += 1
    mark_region(region, 0)


@kernel
def _darken_subtree(grid: Grid, work: Work, region: Region, top: int) -> None:
    """Make the subtree the region, and count only the loads outside it. Node 0 undoes that."""
    mark_region(region, 0)
    region.sites[0] = work.dark[0] = 0
    if top:
        for node in range(top, grid.end[top]):
            push(region.sites, node)
        push(work.dark, top)
        push(work.dark, grid.end[top])
    mark_region(region, 1)
    complement(work.dark, work.node_count, work.counted)


@kernel
def _add_dark(grid: Grid, work: Work, sums: Sums, way: int) -> None:
    chance = scenario_chance(work)
    for index in range(1, work.dark[0], 2):
        low = sums.load_count + grid.load_start[work.dark[index]]
        high = sums.load_count + grid.load_start[work.dark[index + 1]]
        while low < high:
            if low & 1:
                _add_chance(sums, low, way, chance)
                low += 1
            if high & 1:
                _add_chance(sums, high - 1, way, chance)
            low, high = low >> 1, high >> 1


@inline
def _add_chance(sums: Sums, cell: int, way: int, chance: float) -> None:
    base = WAYS * cell
    if chance > 0.0:
        if sums.chances[base] + sums.chances[base + 1] + sums.chances[base + 2] + sums.chances[base + 3] == 0.0:
            push(sums.touched, cell)
        sums.chances[base + way] += chance


@kernel
def _add_planned(grid: Grid, faults: Faults, spells: Spells, normal: State, work: Work, sums: Sums, site: int) -> None:
    rate = hours = 0.0
    for spell in range(spells.start[site], spells.start[site + 1]):
        rate += spells.planned_rate[spell]
        hours += spells.planned_rate[spell] * spells.duration_h[spell]
    set_event(grid, faults, normal, work, site, OPEN_CIRCUIT)
    depth = begin_scenarios(work, max(rate, hours))
    more = True
    while more:
        find_interrupted(grid, normal, work, LAST, True)
        _add_dark(grid, work, sums, 0)
        more = next_scenario(work, depth)
    for index in range(1, sums.touched[0] + 1):
        cell = sums.touched[index]
        sums.figures[FIGURES * cell + PLANNED_FREQUENCY] += rate * sums.chances[WAYS * cell]
        sums.figures[FIGURES * cell + PLANNED_H] += hours * sums.chances[WAYS * cell]
        sums.chances[WAYS * cell] = 0.0
    sums.touched[0] = 0


@kernel
def _sweep(
    grid: Grid,
    faults: Faults,
    spells: Spells,
    state: State,
    normal: State,
    work: Work,
    sums: Sums,
    rules: Rules,
    region: Region,
    first_spell: int,
    after_spell: int,
    sign: float,
    by_fault: bool,
) -> None:
    """Add all the region's faults, in a state that stands for the given spells."""
    weight, shortest_h = 0.0, NEVER
    for spell in range(first_spell, after_spell):
        weight += abs(spells.weight[spell])
        shortest_h = min(shortest_h, spells.duration_h[spell])
    if state.cuts[0] == 0:
        shortest_h = NEVER
    for mode in range(3):
        if not rules.modes >> mode & 1:
            continue
        for index in range(1, region.sites[0] + 1):
            sums.clock_h[region.sites[index]] = LOST
        for index in range(1, region.sites[0] + 1):
            site = region.sites[index]
            longest_h = LOST
            for fault in range(faults.start[site], faults.start[site + 1]):
                if faults.mode[fault] == mode:
                    longest_h = max(longest_h, faults.repair_h[fault])
            if longest_h == LOST or (site < work.node_count and not _can_matter(grid, state, site)):
                continue
            while sums.clock_h[site] < longest_h and work.budget[0] >= 0:
                work.now_h[0] = sums.clock_h[site]
                work.next_h[0] = NEVER
                _gather_group(grid, state, normal, work, sums, region, site, mode)
                _play_group(grid, faults, state, normal, work, sums, rules, site, mode, weight, shortest_h)
                if sums.touched[0]:
                    has_overlap = shortest_h < NEVER
                    _weigh(
                        faults,
                        spells,
                        work,
                        sums,
                        rules,
                        mode,
                        first_spell,
                        after_spell,
                        sign,
                        has_overlap,
                        by_fault,
                    )
                for member in range(1, sums.group[0] + 1):
                    sums.clock_h[sums.group[member]] = work.next_h[0]


@inline
def _can_matter(grid: Grid, state: State, node: int) -> bool:
    """A fault in a dead part reaches no load, unless it is on a tie."""
    return feed_class(state, node) != NOT_FED or (bool(grid.flags[node] & TIE) and not state.is_out[node])


@inline
def _is_like_a_wire(grid: Grid, work: Work, node: int, mode: int) -> bool:
    if grid.kind[node] == PIECE:
        return True
    if grid.kind[node] != DISCONNECTOR or grid.flags[node] & TIE or mode == OPEN_CIRCUIT:
        return False
    return mode != SHORT_CIRCUIT or grid.switching_h[node] > work.now_h[0]


@inline
def _gather_group(
    grid: Grid, state: State, normal: State, work: Work, sums: Sums, region: Region, site: int, mode: int
) -> None:
    """The nodes whose faults now have the same area as the site's, and draw current by the same ways."""
    sums.group[0] = 0
    push(sums.group, site)
    if site >= work.node_count or not _is_like_a_wire(grid, work, site, mode):
        return
    work.stamp[0] += 1
    stamp = sums.grouped_at[site] = work.stamp[0]
    own_class, normal_class = feed_class(state, site), feed_class(normal, site)
    done = 0
    while done < sums.group[0]:
        done += 1
        node = sums.group[done]
        if mode == SHORT_CIRCUIT:
            may_change_at(work, grid.switching_h[node])
        for edge in range(grid.neighbour_start[node], grid.neighbour_start[node + 1]):
            other = grid.neighbours[edge]
            if sums.grouped_at[other] == stamp or not region.contains[other]:
                continue
            if not _is_like_a_wire(grid, work, other, mode):
                continue
            if feed_class(state, other) == own_class and feed_class(normal, other) == normal_class:
                sums.grouped_at[other] = stamp
                push(sums.group, other)


@inline
def _play_group(
    grid: Grid,
    faults: Faults,
    state: State,
    normal: State,
    work: Work,
    sums: Sums,
    rules: Rules,
    site: int,
    mode: int,
    weight: float,
    shortest_spell_h: float,
) -> None:
    """Find the chance that each load is dark now."""
    time_h = work.now_h[0]
    stake, relay_stake, shortest_repair_h = 0.0, 0.0, NEVER
    for member in range(1, sums.group[0] + 1):
        for fault in range(faults.start[sums.group[member]], faults.start[sums.group[member] + 1]):
            if faults.mode[fault] == mode:
                worth = weight * faults.rate[fault] * max(1.0, min(faults.repair_h[fault], rules.longest_h))
                stake += worth
                relay_stake += worth * faults.relay_probability[fault]
                shortest_repair_h = min(shortest_repair_h, faults.repair_h[fault])
    # Once the state may have ended, a load stays dark only if it would be dark in the normal state too.
    is_joint = False
    if shortest_spell_h < NEVER:
        state_end_h = overlap_h(shortest_repair_h, shortest_spell_h, rules.is_half)
        is_joint = time_h > rules.momentary_h or time_h >= state_end_h
        if not is_joint:
            may_change_at(work, state_end_h)
    set_event(grid, faults, state, work, site, mode)
    for relay_failed in range(2 if relay_stake > 0.0 else 1):
        work.relay_failed[0] = relay_failed
        depth = begin_scenarios(work, relay_stake if relay_failed else stake)
        more = work.origins[0] > 0
        while more:
            find_interrupted(grid, state, work, time_h, True)
            if work.counted[0] != 2 or work.counted[1] != 0 or work.counted[2] != work.node_count:
                intersect(work.dark, work.counted, work.spare)
            if is_joint and work.dark[0]:
                copy(work.dark, sums.in_state)
                find_interrupted(grid, normal, work, time_h, False)
                intersect(work.dark, sums.in_state, work.spare)
                _add_dark(grid, work, sums, 2 * relay_failed + 1)
                copy(sums.in_state, work.dark)
            _add_dark(grid, work, sums, 2 * relay_failed)
            more = next_scenario(work, depth)


@inline
def _weigh(
    faults: Faults,
    spells: Spells,
    work: Work,
    sums: Sums,
    rules: Rules,
    mode: int,
    first_spell: int,
    after_spell: int,
    sign: float,
    has_overlap: bool,
    by_fault: bool,
) -> None:
    """Turn the group's chances into yearly figures, for the time until its next change."""
    for index in range(3 * WAYS):
        sums.exposure[index] = sums.weights[index] = 0.0
    for index in range(1, sums.touched[0] + 1):
        cell = sums.touched[index]
        for way in range(WAYS):
            sums.exposure[2 * way] += sums.chances[WAYS * cell + way] * sums.customers[cell]
            sums.exposure[2 * way + 1] += sums.chances[WAYS * cell + way] * sums.average_mw[cell]
    time_h, next_h, limit_h = work.now_h[0], work.next_h[0], rules.momentary_h
    is_first = time_h <= limit_h  # what is dark at the limit is a sustained interruption, counted from 0
    since_h = 0.0 if is_first else time_h
    for member in range(1, sums.group[0] + 1):
        for fault in range(faults.start[sums.group[member]], faults.start[sums.group[member] + 1]):
            if faults.mode[fault] != mode:
                continue
            until_h = min(faults.repair_h[fault], next_h)
            for spell in range(first_spell, after_spell):
                end_h = NEVER
                if has_overlap:
                    end_h = overlap_h(faults.repair_h[fault], spells.duration_h[spell], rules.is_half)
                turn_h = min(max(end_h, since_h), until_h) if end_h > limit_h else since_h
                target = EFFECTS * (fault if by_fault else spell)
                for relay_failed in range(2 if faults.relay_probability[fault] > 0.0 else 1):
                    share = faults.relay_probability[fault] if relay_failed else 1.0 - faults.relay_probability[fault]
                    rate = sign * spells.weight[spell] * faults.rate[fault] * share
                    way = 2 * relay_failed
                    if time_h == LOST:
                        sums.weights[3 * way + LOST_RATE] += rate
                    if until_h > max(time_h, limit_h):
                        count = rate if is_first else 0.0
                        _count(sums, target, way, count if end_h > limit_h else 0.0, rate * (turn_h - since_h))
                        _count(
                            sums,
                            target,
                            way + 1,
                            0.0 if end_h > limit_h else count,
                            rate * (until_h - turn_h),
                        )
    for index in range(1, sums.touched[0] + 1):
        cell = sums.touched[index]
        for way in range(WAYS):
            chance = sums.chances[WAYS * cell + way]
            if chance > 0.0:
                sums.chances[WAYS * cell + way] = 0.0
                for figure in range(3):
                    sums.figures[FIGURES * cell + figure] += chance * sums.weights[3 * way + figure]
    sums.touched[0] = 0


@inline
def _count(sums: Sums, target: int, way: int, frequency: float, outage_h: float) -> None:
    sums.weights[3 * way + FREQUENCY] += frequency
    sums.weights[3 * way + OUTAGE_H] += outage_h
    sums.effects[target] += frequency * sums.exposure[2 * way]
    sums.effects[target + 1] += outage_h * sums.exposure[2 * way]
    sums.effects[target + 2] += outage_h * sums.exposure[2 * way + 1]
