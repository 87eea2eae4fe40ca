"""The switching graph: the compact arrays on which every method plays its events.

A node is a switch, a source, a generator, or a *piece*: buses and branches that touch, merged wherever
that changes no path. Nodes are numbered depth first from node 0, which stands behind all the sources,
so that what hangs from a node is a range of numbers. After the supplied nodes come those that are dead
in the normal state, each island under a root of its own; an open tie is such an island.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.jit import Array
from gridrel.model import graph, schema
from gridrel.model.elements import Elements, Indices

BREAKER, RECLOSER, FUSE, SECTIONALIZER, DISCONNECTOR = range(len(schema.SWITCH_KINDS))
PIECE, SOURCE, GENERATOR, ROOT = range(DISCONNECTOR + 1, DISCONNECTOR + 5)

# Bits of `Grid.flags`.
TIE, OWN_ISOLATORS, TRIPS_WITHOUT_INFEED, RECLOSES, FUSE_SAVING, FEEDS_FAULTS = (1 << bit for bit in range(6))
_FLAG_OF_COLUMN = {
    "normally_open": TIE,
    "own_isolators": OWN_ISOLATORS,
    "trips_without_infeed": TRIPS_WITHOUT_INFEED,
    "recloses": RECLOSES,
    "fuse_saving": FUSE_SAVING,
}
ONE_WAY, TWO_WAY = 1, 2
NEVER = np.inf
ALWAYS = -np.inf


class Grid(NamedTuple):
    kind: Array
    flags: Array
    switching_h: Array  # NEVER for a piece; for a source or generator, that of its own breaker
    stuck_probability: Array
    zone: Array  # the first node of its isolation zone; a switch is counted alone
    parent: Array
    end: Array
    island: Array  # the root above it: 0 for all that is supplied
    neighbour_start: Array
    neighbours: Array
    # Neighbours from here on head plain subtrees, with no chord and no fault infeed. What happens
    # to such a subtree follows from what happens to the node that it hangs from.
    plain_start: Array
    chord_start: Array  # a chord is a connection outside the tree: a closed loop, or a tie
    chord_near: Array
    chord_far: Array
    chord_tie: Array  # its place in the order of closing, or -1 if it is always closed
    tie_node: Array
    tie_from: Array
    tie_to: Array
    tie_auto: Array
    tie_probability: Array
    link_h: Array  # the first time at which a chord of its subtree may conduct
    infeed_h: Array  # the slowest protection in its subtree, if a generator there feeds faults
    slowest_h: Array  # by when all that can trip for a fault here can be operated
    cell_top: Array  # the highest node that a fault reaches without meeting protection
    rise_h: Array  # the fastest switch on the way there
    load_start: Array  # loads are sorted by node: how many come before it
    peak_mw_before: Array
    needed_before: Array  # the same count, of loads and of generators that are normally served
    has_fuse_saving: bool


class Layout(NamedTuple):
    """A grid, and where the network's rows are in it."""

    grid: Grid
    node_of: Indices  # of each element; -1 if it is out of service
    element_at: Indices  # of each node: the last of those merged in it
    supplied: int  # the number of nodes that are live in the normal state
    load_rows: Indices  # the loads in service, as rows of their table
    load_node: Indices
    load_order: Indices  # those loads, sorted by node


def near_ends(grid: Grid) -> Indices:
    """The node whose neighbour each entry of `grid.neighbours` is."""
    return np.repeat(np.arange(len(grid.kind)), np.diff(grid.neighbour_start))


def has_uncertain_ties(grid: Grid) -> bool:
    return bool(np.any((grid.tie_probability > 0) & (grid.tie_probability < 1)))


def longest_switching_h(grid: Grid) -> float:
    return float(grid.switching_h.max(initial=0.0, where=grid.switching_h < NEVER))


def build_layout(elements: Elements, default_switching_h: float) -> Layout:
    kind = np.full(elements.count, PIECE, np.int8)
    flags = np.zeros(elements.count, np.int8)
    switches, span = elements.tables["switches"], elements.span
    kind[span["switches"]], kind[span["sources"]], kind[span["generators"]] = (
        switches["kind"],
        SOURCE,
        GENERATOR,
    )
    for column, flag in _FLAG_OF_COLUMN.items():
        flags[span["switches"]] |= switches[column] * np.int8(flag)
    flags[span["generators"]] = elements.tables["generators"]["feeds_faults"] * FEEDS_FAULTS
    flags[span["sources"]] = FEEDS_FAULTS

    a, b = elements.links()
    node_of, parent, end, a, b = _number_nodes(elements, kind, flags, a, b)
    count = len(parent)

    def on_nodes(values: Any, table: slice, otherwise: Any, dtype: Any) -> NDArray[Any]:
        spread = np.full(count + 1, otherwise, dtype)  # the extra cell takes what is out of service
        spread[node_of[table]] = values
        return spread[:-1]

    kind, flags = on_nodes(kind, slice(None), ROOT, np.int8), on_nodes(flags, slice(None), 0, np.int8)
    switching_h = on_nodes(switches["switching_h"], span["switches"], NEVER, float)
    switching_h[(kind == SOURCE) | (kind == GENERATOR)] = default_switching_h
    solid = (kind[a] == PIECE) & (kind[b] == PIECE)
    ties = _ties(elements, node_of)
    chords = _chords(parent, flags, a, b, ties)
    tie_h = np.append(np.where(ties["tie_auto"] > 0, 0.0, switching_h[ties["tie_node"]]), ALWAYS)
    own_link_h = np.full(count, NEVER)
    np.minimum.at(own_link_h, chords["chord_near"], tie_h[chords["chord_tie"]])
    link_h = graph.least_below(own_link_h, parent)
    has_infeed = graph.sum_below((kind == GENERATOR) & (flags & FEEDS_FAULTS > 0), end) > 0
    in_core = (link_h < NEVER) | has_infeed

    loads = elements.tables["loads"]
    load_rows = np.flatnonzero(loads["in_service"] == 1)
    load_node = node_of[elements.bus_of["loads", "bus"][load_rows]]
    placed_node = np.maximum(load_node, 0)  # a load on a bus out of service is reported by the caller
    load_start = graph.starts(placed_node, count)
    supplied = int(end[0])
    served_generators = np.flatnonzero(kind[:supplied] == GENERATOR)
    grid = Grid(
        kind=kind,
        flags=flags,
        switching_h=switching_h,
        stuck_probability=on_nodes(switches["stuck_probability"], span["switches"], 0.0, float),
        zone=graph.components(count, a[solid], b[solid]),
        parent=parent,
        end=end,
        island=graph.top_of(parent),
        **_neighbours(parent, in_core, a, b),
        **chords,
        **ties,
        link_h=link_h,
        **_short_cuts(parent, kind, flags, switching_h, has_infeed, in_core),
        load_start=load_start,
        peak_mw_before=np.append(0.0, np.cumsum(np.bincount(placed_node, loads["peak_mw"][load_rows], count))),
        needed_before=load_start + graph.starts(served_generators, count),
        has_fuse_saving=bool(np.any((kind == RECLOSER) & (flags & FUSE_SAVING > 0))),
    )
    element_at = on_nodes(np.arange(elements.count), slice(None), -1, np.intp)
    return Layout(grid, node_of, element_at, supplied, load_rows, load_node, np.argsort(load_node, kind="stable"))


def _number_nodes(
    elements: Elements, kind: NDArray[np.int8], flags: NDArray[np.int8], a: Indices, b: Indices
) -> tuple[Indices, Indices, Indices, Indices, Indices]:
    """Merge elements into nodes and number those. Returns each element's node, the tree, and the edges."""
    closed = (flags[a] | flags[b]) & TIE == 0
    # Within a loop the paths depend on where a fault lies, and a coded element is asked whether a path crosses it.
    plain = (kind == PIECE) & ~elements.codes().astype(bool)
    merged = plain[a] & plain[b]
    merged[closed] &= graph.are_bridges(elements.count, a[closed], b[closed])
    leader = graph.components(elements.count, a[merged], b[merged])
    is_leader = (leader == np.arange(elements.count)) & elements.in_service
    vertex = np.where(elements.in_service, np.cumsum(is_leader)[leader], -1)  # vertex 0 is the root
    sources = vertex[elements.span["sources"]]
    sources = sources[sources > 0]
    a = np.concatenate([np.zeros_like(sources), vertex[a[~merged]]])
    b = np.concatenate([sources, vertex[b[~merged]]])
    closed = np.concatenate([np.ones(len(sources), bool), closed[~merged]])
    forest = graph.depth_first(int(is_leader.sum()) + 1, a[closed], b[closed])

    # Make room for a root above each dead island.
    heads_island = forest.parent < 0
    heads_island[0] = False
    node = np.arange(len(forest.order)) + np.cumsum(heads_island)
    count = int(node[-1]) + 1
    parent, end = np.full(count, -1), np.zeros(count, np.intp)
    parent[node[1:]] = np.where(heads_island, node - 1, node[forest.parent])[1:]
    end[node] = node[forest.end - 1] + 1
    end[node[heads_island] - 1] = end[node[heads_island]]
    node_of_vertex = np.append(node[graph.inverse(forest.order)], -1)
    a = np.concatenate([node_of_vertex[a], node[heads_island] - 1])
    b = np.concatenate([node_of_vertex[b], node[heads_island]])
    return node_of_vertex[vertex], parent, end, a, b


def _ties(elements: Elements, node_of: Indices) -> dict[str, Any]:
    """The ties that have both their buses, in the order in which they close."""
    switches, listed = elements.tables["switches"], slice(elements.listed_switches)
    node = node_of[elements.span["switches"]][listed]
    from_node, to_node = (node_of[elements.bus_of["switches", end]] for end in ("from", "to"))
    rows = np.flatnonzero((switches["normally_open"][listed] == 1) & (node >= 0) & (from_node >= 0) & (to_node >= 0))
    rows = rows[np.argsort(switches["switching_h"][rows], kind="stable")]
    return {
        "tie_node": node[rows],
        "tie_from": from_node[rows],
        "tie_to": to_node[rows],
        "tie_auto": switches["auto_transfer"][rows],
        "tie_probability": switches["transfer_probability"][rows],
    }


def _chords(parent: Indices, flags: NDArray[np.int8], a: Indices, b: Indices, ties: dict[str, Any]) -> dict[str, Any]:
    loops = (parent[a] != b) & (parent[b] != a) & ((flags[a] | flags[b]) & TIE == 0)
    one, other = np.append(a[loops], ties["tie_from"]), np.append(b[loops], ties["tie_to"])
    tie = np.append(np.full(loops.sum(), -1), np.arange(len(ties["tie_node"])))
    near, far, tie = np.append(one, other), np.append(other, one), np.append(tie, tie)
    order = np.argsort(near, kind="stable")
    return {
        "chord_start": graph.starts(near, len(parent)),
        "chord_near": near[order],
        "chord_far": far[order],
        "chord_tie": tie[order],
    }


def _neighbours(parent: Indices, in_core: NDArray[np.bool_], a: Indices, b: Indices) -> dict[str, Any]:
    near, far = np.append(a, b), np.append(b, a)
    key = 2 * near + ((parent[far] == near) & ~in_core[far])
    bounds = graph.starts(key, 2 * len(parent))
    return {
        "neighbour_start": bounds[::2].copy(),
        "plain_start": bounds[1::2].copy(),
        "neighbours": far[np.argsort(key, kind="stable")],
    }


def _short_cuts(
    parent: Indices,
    kind: NDArray[np.int8],
    flags: NDArray[np.int8],
    switching_h: NDArray[np.float64],
    has_infeed: NDArray[np.bool_],
    in_core: NDArray[np.bool_],
) -> dict[str, Any]:
    """What lets a search skip the parts of the tree that cannot change its answer."""
    negated_protection_h = np.where(kind < DISCONNECTOR, -switching_h, NEVER)
    anywhere_h = -negated_protection_h[in_core | (flags & TIE > 0)].min(initial=NEVER)
    passes = (kind == PIECE) | (kind == DISCONNECTOR)
    within_cell = np.where((parent >= 0) & passes[parent], parent, -1)
    return {
        "infeed_h": np.where(has_infeed, -graph.least_below(negated_protection_h, parent), ALWAYS),
        "slowest_h": np.maximum(-graph.least_above(negated_protection_h, parent), anywhere_h),
        "cell_top": graph.top_of(within_cell),
        "rise_h": graph.least_above(np.where(within_cell >= 0, switching_h[parent], NEVER), within_cell),
    }
