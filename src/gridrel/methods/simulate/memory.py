"""What the rules have answered so far, so that an event is played once and not each time it happens.

The answers lie in a tree of *knots*. The way to one spells the sites that are out, the outcomes of the draws
that this state asks for, and for an event also the fault and the outcomes of its own draws. An answer is
*runs* of watched objects: those without service in the state, or those that the event takes, with their time back.

A draw's outcome is a hash of the event's random *salt*. It so holds for the whole event, and no result depends
on what the memory happens to hold.
"""

from typing import NamedTuple

import numpy as np

from gridrel.events.stacks import push
from gridrel.jit import Array, inline, kernel
from gridrel.model.grid import Grid

MISSING = 0  # no knot: the question is left in the memory for `playing.answer`
NOTHING_OUT = 1  # the root
UNPLAYED, ANSWERED, CANNOT_HAPPEN = -1, -2, -3  # otherwise a knot holds the draw that comes next
NO_FAULT = -1
KNOTS, RUNS, IS_FULL = range(3)
_FIRST_SITE_LABEL = 2  # after the two outcomes of a draw
_CELLS_PER_KNOT = 2
_LOW_BITS = 0xFFFFFFFF


class Memory(NamedTuple):
    node_count: int
    site_count: int
    capacity: int  # of knots, and of runs; a power of 2
    probability: Array  # by draw, that it fails
    used: Array
    # A hash table from a knot and a label to the next knot: the key, then the knot
    links: Array
    # By knot
    draw: Array
    first_run: Array
    after_run: Array
    # By run
    first: Array
    after: Array
    back_h: Array
    # The question
    sites: Array  # sorted stack
    fault: Array
    relay_failed: Array
    draws: Array  # stack of twice the draw, plus 1 if it fails
    knot: Array
    scope: Array  # of the fault
    # Whether a tie can take load is kept for as long as a state relies on it.
    stamp: Array
    tie_kept: Array  # at the stamp
    tie_refuses: Array


def new_memory(grid: Grid, site_count: int, capacity: int) -> Memory:
    nodes = len(grid.kind)
    probability = np.append(grid.stuck_probability, np.zeros(nodes))
    probability[nodes + grid.tie_node] = 1.0 - grid.tie_probability
    sizes = (
        dict.fromkeys(("draw", "first_run", "after_run", "first", "after"), capacity)
        | dict.fromkeys(("fault", "relay_failed", "knot", "scope", "stamp"), 1)
        | dict.fromkeys(("draws", "tie_kept", "tie_refuses"), 2 * nodes + 1)
        | {"used": 3, "links": 2 * _CELLS_PER_KNOT * capacity, "sites": site_count + 2}
    )
    arrays = {name: np.zeros(size, np.intp) for name, size in sizes.items()}
    memory = Memory(nodes, site_count, capacity, probability, back_h=np.zeros(capacity), **arrays)
    memory.used[KNOTS], memory.draw[MISSING], memory.draw[NOTHING_OUT] = NOTHING_OUT + 1, UNPLAYED, ANSWERED
    return memory


@kernel
def forget(memory: Memory) -> None:
    for cell in range(2 * _CELLS_PER_KNOT * memory.capacity):
        memory.links[cell] = 0
    memory.used[KNOTS], memory.used[RUNS], memory.used[IS_FULL] = NOTHING_OUT + 1, 0, 0


@inline
def _mixed(bits: int) -> int:
    """A bijection of 32 bits in which each depends on all. No product passes 63 bits."""
    bits = ((bits ^ bits >> 16) * 0x21F0AAAD) & _LOW_BITS
    bits = ((bits ^ bits >> 15) * 0x735A2D97) & _LOW_BITS
    return bits ^ bits >> 15


@inline
def happens(salt: int, draw: int, probability: float) -> bool:
    if probability <= 0.0:
        return False
    bits = _mixed(_mixed(_mixed(draw) ^ salt & _LOW_BITS) ^ salt >> 32)
    return bits + 0.5 < probability * (_LOW_BITS + 1.0)


@inline
def follow(memory: Memory, knot: int, label: int) -> int:
    """The knot that a label leads to. It is made if it is new, and MISSING if there is no room for it."""
    if knot == MISSING:
        return MISSING
    key, last_cell = label * memory.capacity + knot, _CELLS_PER_KNOT * memory.capacity - 1
    cell = (knot * 0x2545F491 + label * 0x1B873593) >> 5 & last_cell
    while memory.links[2 * cell] != key:
        if memory.links[2 * cell] == 0:
            if memory.used[KNOTS] == memory.capacity:
                memory.used[IS_FULL] = 1
                return MISSING
            memory.links[2 * cell], memory.links[2 * cell + 1] = key, memory.used[KNOTS]
            memory.draw[memory.used[KNOTS]] = UNPLAYED
            memory.used[KNOTS] += 1
        else:
            cell = (cell + 1) & last_cell
    found: int = memory.links[2 * cell + 1]
    return found


@inline
def _follow_draws(memory: Memory, knot: int, salt: int, keeps_ties: bool) -> int:
    while memory.draw[knot] >= 0:
        draw = memory.draw[knot]
        if draw < memory.node_count:
            fails = 1 if happens(salt, draw, memory.probability[draw]) else 0
        else:
            if not keeps_ties and memory.tie_kept[draw] != memory.stamp[0]:
                memory.tie_refuses[draw] = 1 if happens(salt, draw, memory.probability[draw]) else 0
            memory.tie_kept[draw] = memory.stamp[0]
            fails = memory.tie_refuses[draw]
        push(memory.draws, 2 * draw + fails)
        knot = follow(memory, knot, fails)
    memory.knot[0] = knot
    return MISSING if memory.draw[knot] == UNPLAYED else knot


@inline
def recall_state(memory: Memory, salt: int, keeps_ties: bool) -> int:
    """The state with `memory.sites` out. With `keeps_ties` it is one that lasts already, and nothing is drawn."""
    memory.fault[0], memory.draws[0] = NO_FAULT, 0
    knot = NOTHING_OUT
    for index in range(1, memory.sites[0] + 1):
        knot = follow(memory, knot, _FIRST_SITE_LABEL + memory.sites[index])
    return _follow_draws(memory, knot, salt, keeps_ties)


@inline
def recall_event(memory: Memory, state: int, fault: int, scope: int, relay_failed: int, salt: int) -> int:
    """A fault in the state that was recalled last."""
    memory.fault[0], memory.scope[0], memory.relay_failed[0] = fault, scope, relay_failed
    knot = follow(memory, state, _FIRST_SITE_LABEL + memory.site_count + 2 * fault + relay_failed)
    return _follow_draws(memory, knot, salt, False)


@inline
def add_site(memory: Memory, site: int) -> None:
    """Put a site among those of the question."""
    for index in range(1, memory.sites[0] + 1):
        if memory.sites[index] == site:
            return
    place = memory.sites[0] = memory.sites[0] + 1
    while place > 1 and memory.sites[place - 1] > site:
        memory.sites[place] = memory.sites[place - 1]
        place -= 1
    memory.sites[place] = site
