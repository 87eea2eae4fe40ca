"""Finds the bays of a switchyard that are alike.

Take the busbars out of the graph, and it falls into *bays*. Two are twins if exchanging them changes nothing in
how an event runs: the same wiring to the same busbars, switches, and watched objects. Their failure rates and
repair times may differ.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.assess.objects import Objects
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import node_set
from gridrel.model.network import Network

NO_BAY = -1
_MOST_NODES = 1_500  # every pair of state and failure is weighed in Python
_LEAST_BUSBAR_DEGREE = 4
_LEAST_SAVING = 2  # bays that need not be played, since a twin stands for them
_LIKELIEST_STUCK = 0.5


class Exchange(NamedTuple):
    """A relabelling of bays that brings given sites to the first bays of their kinds."""

    to_first: Indices  # by node
    back: Indices
    pinned: frozenset[int]  # the bays that then hold the sites, and so have no twins in this event


class Twins:
    def __init__(self, network: Network, kinds: list[Indices]) -> None:
        """Each kind has a row of nodes for each of its bays, and a column for each place in a bay."""
        tree = network.layout.grid
        self.node_count = len(tree.kind)
        self.bays = [nodes for kind in kinds for nodes in kind]
        firsts = np.cumsum([0, *map(len, kinds)]).tolist()
        self.kinds = [range(firsts[kind], firsts[kind + 1]) for kind in range(len(kinds))]
        self.bay_of = np.full(self.node_count, NO_BAY)
        self.next_in_bay = np.zeros(self.node_count, np.intp)
        self._may_stick = _may_stick(tree)
        for bay, nodes in enumerate(self.bays):
            self.bay_of[nodes] = bay
            switches = nodes[self._may_stick[nodes]]
            self.next_in_bay[switches] = np.roll(switches, -1)
        self._faults = network.failures.faults
        self._exchange = cache(self._new_exchange)

    def exchange(self, sites: Iterable[int]) -> Exchange:
        """The bays of a common cause or a maintenance group stay where they are."""
        moved, fixed = [], set()
        for site in sites:
            if site < self.node_count:
                moved.append(int(self.bay_of[site]))
            else:
                fixed.update(self.bay_of[node_set(self._faults, site - self.node_count)].tolist())
        return self._exchange(tuple(moved), frozenset(fixed))

    def _new_exchange(self, moved: tuple[int, ...], fixed: frozenset[int]) -> Exchange:
        back, pinned = np.arange(self.node_count), set(fixed)
        for bay in (bay for bay in moved if bay != NO_BAY):
            now_at = int(self.bay_of[graph.inverse(back)[self.bays[bay][0]]])
            if now_at not in pinned:
                first = next(other for kind in self.kinds if now_at in kind for other in kind if other not in pinned)
                one, two = self.bays[now_at], self.bays[first]
                back[one], back[two] = back[two], back[one]
                pinned.add(first)
        return Exchange(graph.inverse(back), back, frozenset(pinned - {NO_BAY}))

    def free(self, pinned: frozenset[int]) -> list[Indices]:
        """The kinds, less the pinned bays."""
        kinds = ([self.bays[bay] for bay in kind if bay not in pinned] for kind in self.kinds)
        return [np.array(bays) for bays in kinds if len(bays) > 1]

    def circles(self, pinned: frozenset[int]) -> Indices:
        """For `Work.twin`."""
        twin = np.zeros(self.node_count, np.intp)
        for kind in self.free(pinned):
            twin[kind] = np.roll(kind, -1, axis=0)
        return twin * self._may_stick


def _may_stick(tree: grid.Grid) -> NDArray[np.bool_]:
    return np.asarray((tree.stuck_probability > 0) & (tree.stuck_probability < 1))


def may_have_twins(network: Network) -> bool:
    tree = network.layout.grid
    return len(tree.kind) <= _MOST_NODES and int(_may_stick(tree).sum()) > _LEAST_SAVING


def find_twins(network: Network, objects: Objects) -> Twins | None:
    """None if there are too few to pay."""
    if not may_have_twins(network):
        return None
    tree = network.layout.grid
    degree = np.where(tree.kind == grid.PIECE, np.diff(tree.neighbour_start), 0)
    colours = _own_colours(tree, objects)
    choices = [_kinds(tree, colours, degree >= least) for least in np.unique(degree[degree >= _LEAST_BUSBAR_DEGREE])]
    kinds = max(choices, key=lambda kinds: sum(kind[1:].size for kind in kinds), default=[])
    return Twins(network, kinds) if sum(len(kind) - 1 for kind in kinds) >= _LEAST_SAVING else None


def _numbered(labels: Iterable[object]) -> list[int]:
    number_of: dict[object, int] = {}
    return [number_of.setdefault(label, len(number_of)) for label in labels]


def _own_colours(tree: grid.Grid, objects: Objects) -> list[int]:
    watched: dict[int, list[object]] = defaultdict(list)
    columns = (objects.node, objects.by_path, objects.mw, objects.restart_h, objects.radix)
    for node, *nature in zip(*(column.tolist() for column in columns), strict=True):
        watched[node].append(tuple(nature))
    peak_mw = np.diff(tree.peak_mw_before).astype(np.float32) * bool(len(tree.tie_node))  # only ties ask for it
    own = (tree.kind, tree.flags, tree.switching_h, tree.stuck_probability, np.diff(tree.needed_before), peak_mw)
    return _numbered(
        (*cells, *watched[node]) for node, cells in enumerate(zip(*(c.tolist() for c in own), strict=True))
    )


def _kinds(tree: grid.Grid, colours: list[int], is_busbar: NDArray[np.bool_]) -> list[Indices]:
    count = len(tree.kind)
    is_fixed = is_busbar | (tree.kind == grid.ROOT)
    near, far = grid.near_ends(tree), tree.neighbours
    inner = ~is_fixed[near] & ~is_fixed[far]
    bay_of = graph.components(count, near[inner], far[inner])
    around = [nodes.tolist() for nodes in np.split(far, tree.neighbour_start[1:-1])]
    # Colour refinement. Bays with the same colours are alike, provided that no colour repeats within a bay.
    colours = _numbered(-1 - node if is_fixed[node] else colour for node, colour in enumerate(colours))
    known = 0
    while known < max(colours):
        known = max(colours)
        colours = _numbered((own, *sorted(colours[x] for x in around[node])) for node, own in enumerate(colours))
    alike: dict[tuple[int, ...], list[list[int]]] = defaultdict(list)
    for bay in np.unique(bay_of[~is_fixed]):
        nodes = sorted(np.flatnonzero(bay_of == bay).tolist(), key=colours.__getitem__)
        contacts = sum(bool(is_busbar[other]) for node in nodes for other in around[node])
        signature = tuple(colours[node] for node in nodes)
        if len(set(signature)) == len(nodes) and _is_worth_pairing(tree, nodes, contacts):
            alike[signature].append(nodes)
    return [np.array(bays) for bays in alike.values() if len(bays) > 1]


def _is_worth_pairing(tree: grid.Grid, nodes: list[int], busbar_contacts: int) -> bool:
    """Ties close in a set order, so no two are alike. A plain radial bay is never asked for its draws."""
    stuck = tree.stuck_probability[nodes]
    if np.any(tree.flags[nodes] & grid.TIE) or not 0 < stuck.max() <= _LIKELIEST_STUCK:
        return False
    return busbar_contacts > 1 or bool(busbar_contacts and np.any(tree.flags[nodes] & grid.FEEDS_FAULTS))
