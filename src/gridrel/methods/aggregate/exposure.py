"""An upper bound on the chance that each fault interrupts an object, from paths that serve it.

While a path that serves the object is whole, the object is served. Every switch between a fault and that path carries
the fault current, so the fault reaches the path only if all those switches fail. docs/aggregate.md has the argument.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from gridrel.methods.assess.regions import weakest_sure_kind
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import OPEN_CIRCUIT, TEMPORARY, Floats
from gridrel.model.network import Network

_STEPS = 16  # every step gives a bound; each takes in walks through one more failing switch
_DETOUR = 1000.0  # what a second path would rather walk than share a node with the first


class Exposure(NamedTuple):
    """By fault."""

    chance: Floats  # that it reaches the path
    waits: Floats  # 1 if its isolation zone lies on the path, so that switching does not clear the path


def _incidence(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    return (sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape) > 0).astype(float)


class _Cells:
    """The network cut at the switches that stop a fault unless they fail."""

    def __init__(self, paths: "Paths", stops: NDArray[np.bool_], is_open: NDArray[np.bool_]) -> None:
        tree, near, far, count = paths.tree, paths.near, paths.far, paths.node_count
        conducts = (tree.kind <= grid.PIECE) & ~stops & ~is_open
        joined = conducts[near] & conducts[far]
        self.cell = graph.components(count, near[joined], far[joined])
        at_switch = (stops & ~is_open)[near] & (tree.kind[far] == grid.PIECE)
        sides = sparse.csr_array(
            (np.ones(at_switch.sum()), (near[at_switch], self.cell[far[at_switch]])), (count, count)
        )

        def across(weight: Floats) -> Any:
            both = (sides.T @ sparse.diags_array(weight) @ sides).tocsr()
            return both - sparse.diags_array(both.diagonal())

        self.past_stuck = across(tree.stuck_probability)
        self.past_relay = across((tree.kind <= grid.RECLOSER).astype(float))
        self.struck = paths.by_site(self.cell, tree.kind < grid.PIECE)[paths.faults.site]


class Paths:
    def __init__(self, network: Network) -> None:
        self.tree = tree = network.layout.grid
        self.faults, self.node_count = network.failures.faults, len(tree.kind)
        self.near, self.far = grid.near_ends(tree), tree.neighbours
        is_tie, stops = tree.flags & grid.TIE > 0, tree.kind <= weakest_sure_kind(tree)
        self.closed_cost = np.where(is_tie | (tree.kind == grid.ROOT), np.inf, 1.0)
        self.cells = [_Cells(self, stops, is_tie), _Cells(self, stops, np.zeros_like(is_tie))]
        self.zones = self.by_site(tree.zone, (tree.kind < grid.PIECE) & (tree.flags & grid.OWN_ISOLATORS == 0))
        self._fault_zones = self.zones[self.faults.site]
        self._is_source = tree.kind == grid.SOURCE
        self._is_terminal = self._is_source | (np.diff(tree.needed_before) > 0)

    def by_site(self, label: Indices, takes_sides: NDArray[np.bool_]) -> Any:
        """For each site, the labels of its nodes, and of the sides of those among them that `takes_sides`."""
        count, faults = self.node_count, self.faults
        side = takes_sides[self.near] & (self.tree.kind[self.far] == grid.PIECE)
        nodes = np.arange(count)
        of_node = _incidence(np.append(nodes, self.near[side]), label[np.append(nodes, self.far[side])], (count, count))
        sets = np.repeat(np.arange(len(faults.origin_start) - 1), np.diff(faults.origin_start))
        members = _incidence(sets, faults.origins, (len(faults.origin_start) - 1, count))
        return sparse.vstack([of_node, members @ of_node], format="csr")

    def _walk(self, node: int, cost: Floats, is_goal: NDArray[np.bool_]) -> Indices | None:
        steps = sparse.csr_array((cost[self.far], self.far, self.tree.neighbour_start), (self.node_count,) * 2)
        distance, before = dijkstra(steps, indices=node, return_predecessors=True)
        distance[~is_goal] = np.inf
        path = [int(distance.argmin())]
        if distance[path[0]] == np.inf:
            return None
        while path[-1] != node:
            path.append(int(before[path[-1]]))
        return np.array(path)

    def serving(self, node: int, by_path: bool, out_site: int | None = None, ties: Iterable[int] = ()) -> list[Indices]:
        """Up to two paths, as far apart as may be, each of which is enough to serve an object."""
        cost = self.closed_cost.copy()
        cost[self.tree.tie_node[list(ties)]] = 1.0
        if out_site is not None:
            cost[self.zones[[out_site]].toarray()[0, self.tree.zone] > 0] = np.inf
        paths: list[Indices] = []
        for _ in range(2 if cost[node] < np.inf else 0):
            path = self._walk(node, cost, self._is_source)
            if path is None:
                break
            onward: Indices | None = path
            if by_path:
                blocked, is_other = cost.copy(), self._is_terminal.copy()
                blocked[path], is_other[path] = np.inf, False
                onward = self._walk(node, blocked, is_other)
            if onward is not None:
                paths.append(np.union1d(path, onward))
            cost = cost * np.where(np.isin(self.cells[0].cell, self.cells[0].cell[path]), _DETOUR, 1.0)
        return paths[:1] if len(paths) == 2 and np.array_equal(paths[0], paths[1]) else paths

    def zones_on(self, path: Indices) -> Floats:
        return np.bincount(self.tree.zone[path], minlength=self.node_count).astype(float)

    def exposure(self, path: Indices, with_ties: bool) -> Exposure:
        """`with_ties` lets faults through every tie, and so holds whichever of them a state closes."""
        cells, faults = self.cells[with_ties], self.faults
        on_path = np.bincount(cells.cell[path], minlength=self.node_count).astype(float)
        reach = np.ones(self.node_count)
        for _ in range(_STEPS):
            reach = np.minimum(1.0, on_path + cells.past_stuck @ reach)
        plain, unprotected = (np.minimum(1.0, cells.struck @ x) for x in (reach, reach + cells.past_relay @ reach))
        waits = (self._fault_zones @ self.zones_on(path) > 0) & (faults.mode != TEMPORARY)
        chance = plain + faults.relay_probability * (unprotected - plain)
        return Exposure(np.where(faults.mode == OPEN_CIRCUIT, waits, chance), waits.astype(float))


def least(exposures: list[Exposure]) -> Exposure:
    """An object is interrupted only if all its paths are."""
    return Exposure(*(np.min(parts, axis=0) for parts in zip(*exposures, strict=True)))
