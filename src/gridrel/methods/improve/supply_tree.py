"""The network as a tree of elements that hangs from the sources, and the places for devices on it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.improve.groups import parts_of_nodes, shared_failures
from gridrel.methods.improve.measures import Measure
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.network import Network


class SupplyTree:
    """Positions number the elements depth first, from position 0 behind the sources. Ties are left out."""

    def __init__(self, network: Network) -> None:
        self.network, elements = network, network.elements
        is_tie = np.zeros(elements.count, bool)
        is_tie[elements.span["switches"]] = network.tables["switches"]["normally_open"] == 1
        one, other = elements.links()
        is_closed = ~is_tie[one] & ~is_tie[other]
        sources = np.arange(elements.count)[elements.span["sources"]]
        sources = sources[elements.in_service[sources]]
        self.forest = graph.depth_first(
            elements.count + 1,
            np.append(np.zeros_like(sources), one[is_closed] + 1),
            np.append(sources, other[is_closed]) + 1,
        )
        self.position = graph.inverse(self.forest.order)[1:]  # of each element
        self.node_at = np.append(-1, network.layout.node_of)[self.forest.order]

    def top(self, devices: Sequence[Measure]) -> Indices:
        """The position right behind each device; -1 for one that closes a loop."""
        sides = np.sort(self.position[np.array([device.touches for device in devices])], axis=1)
        return np.where(self.forest.parent[sides[:, 1]] == sides[:, 0], sides[:, 1], -1)

    def part_at(self, positions: Indices) -> tuple[Indices, NDArray[np.bool_]]:
        """The part that each position is in, and whether that is a feeder."""
        part, backbone = parts_of_nodes(self.network)
        nodes = self.node_at[positions]
        return part[nodes], part[nodes] != backbone[nodes]

    def holds(self, elements: Indices) -> NDArray[np.bool_]:
        """For each position, whether one of the elements is at it or behind it."""
        return graph.sum_below(np.bincount(self.position[elements], minlength=len(self.node_at)), self.forest.end) > 0

    def fed_from_behind(self, within_h: float) -> NDArray[np.bool_]:
        """The positions that a loop, a generator or a tie that closes in time can feed from behind.

        A device at any other position does nothing about the faults that are not behind it.
        """
        elements, tables = self.network.elements, self.network.tables
        switches, listed = tables["switches"], slice(elements.listed_switches)
        can_close = (switches["auto_transfer"] > 0) | (switches["switching_h"] <= within_h)
        ties = ((switches["normally_open"] == 1) & elements.in_service[elements.span["switches"]] & can_close)[listed]
        generators = np.arange(elements.count)[elements.span["generators"]]
        infeed = generators[(tables["generators"]["feeds_faults"] == 1) & elements.in_service[generators]]
        ends = [elements.bus_of["switches", end][ties] for end in ("from", "to")]
        in_loop = self.forest.low < np.arange(len(self.node_at))
        return np.asarray(self.holds(np.concatenate([*ends, infeed])) | in_loop)

    @cached_property
    def shares_failures(self) -> NDArray[np.bool_]:
        """The positions with a failure behind them that has several origins: a common cause, or a fault on a tie."""
        network, elements = self.network, self.network.elements
        if not any(shared_failures(network, 1)):
            return np.zeros(len(self.node_at), bool)
        rows = np.flatnonzero(network.tables["switches"]["normally_open"][: elements.listed_switches] == 1)
        ties = elements.span["switches"].start + rows
        struck = np.array([element for members in network.struck for element in members], np.intp)
        can_fail = (elements.rate("failure_rate") + elements.rate("temporary_rate"))[ties] > 0
        rows = rows[can_fail | np.isin(ties, struck)]
        return self.holds(np.concatenate([struck, *(elements.bus_of["switches", end][rows] for end in ("from", "to"))]))

    def stops_every_fault(self, network: Network, switch: int) -> bool:
        """Whether a new switch never fails, and leaves nothing for another of its type further up to do."""
        elements, tree, node = network.elements, network.layout.grid, network.layout.node_of[switch]
        if node < 0 or elements.rate("failure_rate")[switch] + elements.rate("temporary_rate")[switch] > 0:
            return False
        if tree.kind[node] == grid.DISCONNECTOR:
            return True
        may_be_blocked = tree.kind[node] <= grid.RECLOSER and np.any(network.failures.faults.relay_probability > 0)
        return bool(tree.stuck_probability[node] == 0 and not may_be_blocked)

    def transfers_are_simple(self, two_way: Indices, within_h: float, network: Network, switch: int) -> bool:
        """Whether new switches like this one, at positions fed from behind, never gain more together than apart.

        So it is if each is in a feeder whose ties lead to other parts, which its faults leave live; if it bounds a
        fault before it only once it can be operated; and if it has no say in the faults of the backbone.
        """
        if not len(two_way):
            return True
        tree, faults, new = self.network.layout.grid, self.network.failures.faults, network.layout.node_of[switch]
        feeders, in_feeder = self.part_at(two_way)
        part, backbone = parts_of_nodes(self.network)
        can_close = (tree.tie_auto > 0) | (tree.switching_h[tree.tie_node] <= within_h)
        ends = np.array([tree.tie_from[can_close], tree.tie_to[can_close]])
        ends = ends[:, np.isin(part[ends], feeders).any(axis=0)]
        if (
            not in_feeder.all()
            or np.any(part[ends[0]] == part[ends[1]])
            or np.any(ends >= self.network.layout.supplied)
            or np.any((tree.kind == grid.GENERATOR) & (tree.flags & grid.FEEDS_FAULTS > 0))
            or np.any(faults.relay_probability > 0)
            or any(shared_failures(self.network, 1))
            or network.layout.grid.flags[new] & grid.TRIPS_WITHOUT_INFEED
        ):
            return False
        heads, can_fail = tree.parent[feeders], np.diff(faults.start)[: len(part)] > 0
        is_sooner = tree.switching_h[heads] <= network.layout.grid.switching_h[new]
        keeps_out = is_sooner | (tree.flags[heads] & grid.TRIPS_WITHOUT_INFEED > 0)
        fails_alone = ~can_fail[heads] | (is_sooner & (tree.flags[heads] & grid.OWN_ISOLATORS > 0))
        return bool(np.all(keeps_out & fails_alone) or not np.any(can_fail & (part == backbone)))


def nearest_above(tops: Indices, ends: Indices) -> list[int]:
    """For ranges that are sorted and nested, the smallest other one that holds each; -1 for none."""
    parent: list[int] = []
    path: list[int] = []
    after = ends.tolist()
    for vertex, top in enumerate(tops.tolist()):
        while path and after[path[-1]] <= top:
            path.pop()
        parent.append(path[-1] if path else -1)
        path.append(vertex)
    return parent
