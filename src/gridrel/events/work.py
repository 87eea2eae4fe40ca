"""The arrays in which an event is played. Each thread has its own.

A cell "at the stamp" holds the number of the search that last marked it, so that nothing needs clearing.
A scalar is an array of one cell.
"""

from typing import NamedTuple

import numpy as np

from gridrel.jit import Array, inline
from gridrel.model.grid import NEVER, Grid

LOST = -1.0  # the moment when protection has acted, and nothing has been closed yet
LAST = 1e300  # a time by which every switch can be operated


class State(NamedTuple):
    """The network before an event: the normal state, or one with equipment out."""

    is_out: Array  # by zone
    is_closed: Array  # by node: the ties that the state closes
    cuts: Array  # stack of the nodes out
    closed_ties: Array  # stack
    link_h: Array  # Grid.link_h, with ALWAYS above whatever the state changes
    # Blocks of the closed network as seen from all that feeds faults. See `infeed`.
    epoch: Array
    entered: Array
    left: Array
    block_head: Array
    feed_class: Array


class Work(NamedTuple):
    node_count: int
    tie_count: int
    # The event
    origins: Array  # stack
    mode: Array
    relay_failed: Array
    now_h: Array
    next_h: Array  # the first later time at which the stage may change
    horizon_h: Array  # NEVER makes searches visit even what cannot change the result, for a full account
    # Draws
    drawn: Array
    trail: Array  # stack of the draws made
    chance: Array  # of the draws up to each depth
    other_chance: Array  # of the outcome not yet tried at each depth
    twin: Array  # by draw: the next of its twins, round a circle; 0 if it has none
    next_in_bay: Array  # by node: the next switch of its bay that may stick, round a circle
    last_twin: Array  # by depth: the last of the draws made together with it
    twin_count: Array  # by depth: how many those are
    stake: Array  # what a probability of 1 is worth in the figures
    cut_off: Array
    uncut: Array  # scenarios of an event before the cut-off applies: most end sooner, and so are exact
    dropped: Array
    played: Array  # scenarios of this event so far
    budget: Array  # scenarios left
    # Clearing
    stamp: Array
    seen: Array  # at the stamp
    cuts: Array  # stack of the nodes out or open
    beyond: Array  # stack
    tripped: Array  # stack
    all_work: Array
    blocked: Array
    blocked_stamp: Array
    # Supply
    cut_at: Array
    marks: Array  # stack
    nest: Array  # stack
    piece_of: Array
    segment_start: Array  # stack
    segment_piece: Array
    piece_count: Array
    piece_link: Array
    piece_part: Array
    piece_is_live: Array
    piece_is_uncertain: Array
    piece_mw: Array
    piece_needed: Array
    candidates: Array  # stack
    tie_from_piece: Array
    tie_to_piece: Array
    closed: Array  # stack of ties, in the order of closing
    closed_from: Array
    closed_into: Array
    tie_mw: Array  # the most that each tie has been asked to carry
    dark: Array  # ranges
    held: Array  # ranges
    spare: Array  # ranges
    counted: Array  # ranges: all but what is dark before the event
    # Depth-first searches
    order: Array  # stack
    came_from: Array
    next_edge: Array
    low: Array


def _integers(size: int) -> Array:
    return np.zeros(size, np.intp)


def new_state(grid: Grid) -> State:
    size = len(grid.kind)
    arrays = {name: _integers(size + 1) for name in State._fields}
    flags = {"is_out": np.zeros(size, np.int8), "is_closed": np.zeros(size, np.int8)}
    return State(**arrays | flags | {"link_h": np.array(grid.link_h), "epoch": _integers(2)})


def new_work(grid: Grid) -> Work:
    """Pages of memory that no event touches are never taken from the system."""
    nodes, ties = len(grid.kind), len(grid.tie_node)
    draws = 3 * nodes + 2
    sizes = (
        dict.fromkeys(Work._fields[2:], nodes + 2)
        | dict.fromkeys(("mode", "relay_failed", "played", "uncut", "budget", "stamp", "all_work", "blocked_stamp"), 1)
        | dict.fromkeys(("now_h", "next_h", "horizon_h", "stake", "cut_off", "dropped", "piece_count"), 1)
        | dict.fromkeys(("drawn", "trail", "chance", "other_chance", "twin", "last_twin", "twin_count"), draws)
        | dict.fromkeys(("cuts", "segment_start", "segment_piece", "dark", "held", "spare", "counted"), 2 * nodes + 4)
        | dict.fromkeys(("candidates", "tie_from_piece", "tie_to_piece", "closed", "tie_mw"), ties + 1)
        | dict.fromkeys(("closed_from", "closed_into"), ties + 1)
        | {"beyond": 2 * len(grid.neighbours) + 2}
    )
    floats = (
        "now_h",
        "next_h",
        "horizon_h",
        "chance",
        "other_chance",
        "stake",
        "cut_off",
        "dropped",
        "piece_mw",
        "tie_mw",
    )
    arrays = {name: np.zeros(size, np.float64 if name in floats else np.intp) for name, size in sizes.items()}
    work = Work(nodes, ties, **arrays)
    work.chance[0] = 1.0
    work.horizon_h[0] = -NEVER
    work.counted[:3] = 2, 0, nodes
    return work


@inline
def new_stamp(work: Work) -> int:
    work.stamp[0] += 1
    stamp: int = work.stamp[0]
    return stamp


@inline
def may_change_at(work: Work, time_h: float) -> None:
    if work.now_h[0] < time_h < work.next_h[0]:
        work.next_h[0] = time_h
