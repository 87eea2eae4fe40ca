"""Which failures an outage can affect. All the others are as in the normal state, and are not played again.

An *island* is what is connected in the normal state. In it, a *territory* hangs from a switch that always
clears the faults behind it, typically a feeder's breaker; the rest of the island is its *backbone*. An outage
affects the faults of its own territory, of those that ties join to it, and of their backbones.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import node_sets
from gridrel.model.network import Network


class Batch(NamedTuple):
    """Outages that affect the same sites."""

    sites: Indices
    outages: Indices


class PlainOutages(NamedTuple):
    """Outages that only darken a subtree: no tie feeds it, and nothing outside depends on it."""

    outages: Indices
    tops: Indices
    is_sealed: NDArray[np.bool_]  # no fault in the subtree gets out of it


def weakest_sure_kind(tree: grid.Grid) -> int:
    """The last kind of switch that no fault gets past if it works. Fuse saving and dead times pass fuses."""
    return grid.RECLOSER if tree.has_fuse_saving or np.any(tree.kind == grid.SECTIONALIZER) else grid.FUSE


def _always_clears(network: Network) -> NDArray[np.bool_]:
    """The switches that stop every fault behind them, relay failure aside."""
    tree = network.layout.grid
    is_sure = (tree.kind <= weakest_sure_kind(tree)) & (tree.stuck_probability == 0)
    return np.asarray(is_sure & (tree.link_h != grid.ALWAYS))


def _relay_failures_below(network: Network) -> NDArray[np.bool_]:
    tree, faults = network.layout.grid, network.failures.faults
    can_fail = np.bincount(faults.site[faults.relay_probability > 0], minlength=len(tree.kind)) > 0
    return graph.sum_below(can_fail[: len(tree.kind)], tree.end) > 0


def outage_sites(network: Network) -> Indices:
    return np.flatnonzero(np.diff(network.failures.spells.start))


def split_off_plain(network: Network, outages: Indices) -> tuple[PlainOutages, Indices]:
    tree, faults = network.layout.grid, network.failures.faults
    nodes = outages[outages < network.layout.supplied]
    takes_both_sides = (tree.kind[nodes] < grid.PIECE) & (tree.flags[nodes] & grid.OWN_ISOLATORS == 0)
    tops = np.where(takes_both_sides, tree.zone[tree.parent[nodes]], nodes)
    is_special = tree.flags & grid.FEEDS_FAULTS > 0
    is_special[faults.origins] = True
    is_plain = (tree.link_h[tops] == grid.NEVER) & (graph.sum_below(is_special, tree.end)[tops] == 0)
    tops = tops[is_plain]
    above = tree.parent[tops]
    is_sealed = _always_clears(network)[above] & ~_relay_failures_below(network)[tops]
    return PlainOutages(nodes[is_plain], tops, is_sealed), np.setdiff1d(outages, nodes[is_plain])


class Regions:
    def __init__(self, network: Network, path_nodes: Indices | None = None) -> None:
        """`path_nodes` are watched objects that need a terminal on both sides."""
        self.tree = tree = network.layout.grid
        self.node_count = count = len(tree.kind)
        self.node_sets = node_sets(network.failures.faults)
        self.island = self._islands()
        self.territory = self._territories(network)
        if path_nodes is not None and np.any(self.territory[path_nodes] == self.island[path_nodes]):
            self.territory = self.island  # such an object in a backbone depends on all the feeders at once
        self.by_territory = np.argsort(self.territory, kind="stable")
        self.territory_start = graph.starts(self.territory, count)
        self.members: dict[int, list[int]] = defaultdict(list)
        for territory in np.flatnonzero(np.diff(self.territory_start)).tolist():
            self.members[int(self.island[territory])].append(territory)
        can_fail = np.diff(network.failures.faults.start) > 0
        is_dead = (np.arange(count) >= network.layout.supplied) & (tree.kind == grid.PIECE)
        self.holds_dead, self.has_infeed, self.has_faults = (
            np.bincount(self.territory, marks, count) > 0
            for marks in (is_dead, tree.flags & grid.FEEDS_FAULTS > 0, can_fail[:count])
        )
        # Ties, and sites that are sets of nodes, are shared by the territories that they touch.
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        self.shared_sites: dict[int, list[int]] = defaultdict(list)
        self.struck_together: dict[int, set[int]] = {}
        for site in [*np.flatnonzero(tree.flags & grid.TIE).tolist(), *range(count, len(can_fail))]:
            touched = self._touched(site)
            for territory in touched:
                self.shared_sites[territory].append(site)
                self.has_faults[territory] |= can_fail[site] or site < count  # a closed tie lets faults in
                self.neighbours[territory] |= touched if site < count else set()
            if can_fail[site]:
                self.struck_together[site] = touched

    def _sides(self, switch: int) -> Indices:
        around = self.tree.neighbours[self.tree.neighbour_start[switch] : self.tree.neighbour_start[switch + 1]]
        return np.asarray(around[self.tree.kind[around] != grid.ROOT])

    def _spread_ties(self, nodes: Indices) -> Indices:
        """The nodes, with the sides of each tie among them."""
        ties = nodes[self.tree.flags[nodes] & grid.TIE > 0]
        return np.concatenate([nodes, *map(self._sides, ties.tolist())])

    def _touched(self, site: int) -> set[int]:
        nodes = self._spread_ties(
            np.array([site]) if site < self.node_count else self.node_sets[site - self.node_count]
        )
        return set(self.territory[nodes[self.tree.flags[nodes] & grid.TIE == 0]].tolist())

    def _islands(self) -> Indices:
        """Each node's island, named by its first node. Islands that one cause strikes together count as one."""
        top = graph.top_of(np.where(self.tree.parent > 0, self.tree.parent, -1))
        spread = [top[self._spread_ties(nodes)] for nodes in self.node_sets if len(nodes)]
        first = np.concatenate([np.zeros(0, np.intp), *(np.full(len(tops), tops[0]) for tops in spread)])
        return graph.components(self.node_count, first, np.concatenate([np.zeros(0, np.intp), *spread]))[top]

    def _territories(self, network: Network) -> Indices:
        """Each node's territory, named by its first node, or its island where it is in the backbone."""
        tree, count = self.tree, self.node_count
        is_head = _always_clears(network) & (np.arange(count) < network.layout.supplied)
        for nodes in map(self._spread_ties, self.node_sets):
            heads = np.flatnonzero(is_head)
            inside = np.searchsorted(np.sort(nodes), tree.end[heads]) - np.searchsorted(np.sort(nodes), heads, "right")
            is_head[heads[(inside > 0) & (inside < len(nodes))]] = False
        if np.any(is_head & _relay_failures_below(network)):
            return self.island  # through ties, such a fault can come to lie behind any breaker
        first_behind = np.where(is_head[tree.parent] & (tree.parent >= 0), np.arange(count), count)
        top = graph.least_above(first_behind, tree.parent).astype(np.intp)
        return np.where(top < count, top, self.island)

    def _with_backbones(self, territories: set[int]) -> set[int]:
        found = set(territories)
        for backbone in {int(self.island[territory]) for territory in territories}:
            found.add(backbone)
            if self.has_faults[backbone]:  # current from generators anywhere in the island flows to its faults
                found.update(territory for territory in self.members[backbone] if self.has_infeed[territory])
        return found

    def _affected(self, site: int) -> frozenset[int]:
        own = self._touched(site)
        for territory in list(own):
            if territory == self.island[territory]:
                own.update(self.members[territory])
        waiting, found = list(own), set(own)
        while waiting:
            for other in self.neighbours.get(waiting.pop(), set()) - found:
                found.add(other)
                if self.holds_dead[other]:  # a standby line passes supply on
                    waiting.append(other)
        return frozenset(self._with_backbones(found))

    def _sites(self, affected: frozenset[int]) -> Indices:
        shared = [site for territory in affected for site in self.shared_sites.get(territory, ())]
        # A fault on a tie draws current from its far side too, so that side must be searched.
        searched = self._with_backbones(set(affected).union(*(self.struck_together.get(site, ()) for site in shared)))
        parts = [self.by_territory[self.territory_start[one] : self.territory_start[one + 1]] for one in searched]
        return np.unique(np.concatenate([*parts, np.array(shared, np.intp)]))

    def affected_by(self, batch: Batch, nodes: Indices) -> NDArray[np.bool_]:
        """The nodes whose figures a batch's outages can change."""
        backbones = self.island[nodes]
        return np.asarray(np.isin(nodes, batch.sites) | (self.has_faults[backbones] & np.isin(backbones, batch.sites)))

    def batches(self, outages: Indices) -> Iterator[Batch]:
        is_simple = outages < self.node_count
        is_simple[is_simple] = self.tree.flags[outages[is_simple]] & grid.TIE == 0
        alike = np.where(is_simple, self.territory[np.where(is_simple, outages, 0)], -1 - outages)
        order = np.argsort(alike, kind="stable")
        by_region: dict[frozenset[int], list[Indices]] = defaultdict(list)
        for same in np.split(outages[order], np.flatnonzero(np.diff(alike[order])) + 1):
            if len(same) and (affected := self._affected(int(same[0]))):
                by_region[affected].append(same)
        for affected, groups in by_region.items():
            yield Batch(self._sites(affected), np.concatenate(groups))
