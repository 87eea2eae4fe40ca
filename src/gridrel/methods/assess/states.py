"""What the kernels share for going through repair and maintenance states."""

from typing import NamedTuple

from gridrel.events.draws import next_scenario
from gridrel.events.infeed import find_infeed
from gridrel.events.stages import enter_state, leave_state, set_event
from gridrel.events.work import State, Work
from gridrel.jit import Array, kernel, lean
from gridrel.model.failures import OPEN_CIRCUIT, Faults, Spells
from gridrel.model.grid import Grid

MOST_TIE_OUTCOMES = 100_000  # of one state


class Rules(NamedTuple):
    momentary_h: float
    is_half: bool
    reserve_mw: float
    modes: int  # a bit for each mode of failure that occurs
    longest_h: float  # the most that one draw can add to an outage
    total_stake: float  # the most that the draws of a state can add to a figure


class Region(NamedTuple):
    """One job: outages, and the sites whose failures they can affect."""

    sites: Array  # stack
    contains: Array  # by site
    outages: Array  # stack of sites
    tops: Array  # for plain outages: the node under which all is dark


@kernel
def mark_region(region: Region, value: int) -> None:
    for index in range(1, region.sites[0] + 1):
        region.contains[region.sites[index]] = value


def prepare_normal_state(grid: Grid, normal: State, work: Work, region: Region) -> None:
    sites = lean(region)
    mark_region(sites, 1)
    find_infeed(lean(grid), lean(normal), lean(work), sites.sites, sites.contains)
    mark_region(sites, 0)


@kernel
def start_state(
    grid: Grid,
    faults: Faults,
    spells: Spells,
    state: State,
    work: Work,
    rules: Rules,
    region: Region,
    site: int,
    played: int,
) -> None:
    """Take a site out, with the current outcome of the ties' draws. `played` outcomes came before it."""
    weight = 0.0
    for spell in range(spells.start[site], spells.start[site + 1]):
        weight += spells.weight[spell]
    work.stake[0], work.played[0] = weight * rules.total_stake, played
    set_event(grid, faults, state, work, site, OPEN_CIRCUIT)
    enter_state(grid, state, work)
    find_infeed(grid, state, work, region.sites, region.contains)


@kernel
def next_state(grid: Grid, state: State, work: Work, played: int) -> bool:
    """Leave the state. True if the ties' draws have another outcome."""
    leave_state(grid, state, work)
    if played > MOST_TIE_OUTCOMES:
        work.budget[0] = -1
    work.played[0] = 0
    return next_scenario(work, 0)
