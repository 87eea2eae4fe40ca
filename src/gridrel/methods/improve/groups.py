"""Which measures cannot affect each other's gain. The gains of different groups simply add up.

A *feeder* hangs from a breaker or recloser that never sticks, so no fault gets out of it. The rest of what is
connected to it in the normal state is its *backbone*. Feeders and backbones are *parts*, named by a node.
A feeder is *open* if supply or fault current can come from within it: through a tie, or from a generator.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.improve.measures import LINE_TYPE, TIE, Measure
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import node_sets
from gridrel.model.network import Network

# A line's new type that has one of these may join feeders, or let a fault out of one.
_FAR_REACHING = ("from_switch", "to_switch", "maintenance_group", "in_service")


def parts_of_nodes(network: Network) -> tuple[Indices, Indices]:
    """Each node's part, and its backbone. A breaker that feeds a switchboard heads no feeder."""
    tree = network.layout.grid
    count = len(tree.kind)
    nodes = np.arange(count)
    is_radial = (tree.kind <= grid.RECLOSER) & (tree.link_h != grid.ALWAYS) & (nodes < network.layout.supplied)
    leaving = np.bincount(tree.zone[tree.parent[is_radial & (tree.kind == grid.BREAKER)]], minlength=count)
    is_head = is_radial & (tree.stuck_probability == 0) & (graph.sum_below(leaving >= 2, tree.end) == 0)
    first = graph.least_above(np.where(is_head[tree.parent] & (tree.parent >= 0), nodes, count), tree.parent)
    backbone = graph.top_of(np.where(tree.parent > 0, tree.parent, -1))
    return np.where(first < count, first, backbone).astype(np.intp), backbone


def tie_sides(network: Network) -> dict[int, list[int]]:
    """The nodes at the two ends of each tie's node."""
    tree = network.layout.grid
    sides = zip(tree.tie_node.tolist(), tree.tie_from.tolist(), tree.tie_to.tolist(), strict=True)
    return {tie: [one, other] for tie, one, other in sides}


def shared_failures(network: Network, order: int) -> Iterator[list[int]]:
    """The sets of nodes that one failure strikes, or one outage takes, together. A tie stands for its sides."""
    failures, sides = network.failures, tie_sides(network)
    faults, node_count = failures.faults, len(network.layout.grid.kind)
    matters = _sites_that_matter(network, order)
    yield from (nodes for tie, nodes in sides.items() if matters[tie])
    for number, origins in enumerate(node_sets(faults)):
        if matters[node_count + number]:
            yield [side for node in origins.tolist() for side in sides.get(node, [node])]


def _sites_that_matter(network: Network, order: int) -> NDArray[np.bool_]:
    failures = network.failures
    return np.asarray((np.diff(failures.faults.start) > 0) | ((np.diff(failures.spells.start) > 0) & (order == 2)))


def _all_interact(network: Network, measures: Sequence[Measure]) -> bool:
    """A relay failure lets a fault past any breaker."""
    types = network.tables["types"]
    used = np.isin(types["id"], list({measure.type for measure in measures}))
    of_lines = np.isin(types["id"], list({measure.type for measure in measures if measure.kind == LINE_TYPE}))
    grouped = of_lines.any() or np.any(types.given("maintenance_group") & used)
    return bool(
        np.any(network.elements.column("relay_failure_probability") > 0)
        or np.any(used & (types["relay_failure_probability"] > 0))
        or any(np.any(of_lines & types.given(column)) for column in _FAR_REACHING)
        or (grouped and (network.failures.group_names or types.given("maintenance_group").any()))
    )


def independent_groups(network: Network, measures: Sequence[Measure], order: int) -> list[int]:
    """A group's number for each measure."""
    if _all_interact(network, measures):
        return [0] * len(measures)
    tree, node_of, sides = network.layout.grid, network.layout.node_of, tie_sides(network)
    count = len(tree.kind)
    part, backbone = parts_of_nodes(network)

    def nodes_of(measure: Measure) -> list[int]:
        nodes = [int(node_of[element]) for element in measure.touches if node_of[element] >= 0]
        # The switch at a feeder's head belongs to the backbone, and bears on the feeder too.
        below = [node + 1 for node in nodes if tree.kind[node] < grid.PIECE and tree.end[node] > node + 1]
        return [side for node in nodes + below for side in sides.get(node, [node])]

    touched = list(map(nodes_of, measures))
    ties = [*sides.values(), *(nodes for nodes, one in zip(touched, measures, strict=True) if one.kind == TIE)]
    shared = [nodes for nodes in shared_failures(network, order) if len(set(part[nodes])) > 1]
    joined = [*touched, *shared, *(pair for pair in ties if order == 2 or max(pair) >= network.layout.supplied)]

    def parts_with(node_lists: Sequence[Sequence[int]]) -> NDArray[np.bool_]:
        return np.bincount(part[[node for nodes in node_lists for node in nodes]], minlength=count) > 0

    generators = np.flatnonzero((tree.kind == grid.GENERATOR) & (tree.flags & grid.FEEDS_FAULTS > 0)).tolist()
    is_open, has_measures = parts_with([*ties, *shared, generators]), parts_with(touched)
    has_events = parts_with([np.flatnonzero(_sites_that_matter(network, order)[:count]).tolist(), *shared])
    is_active = has_events | has_measures | is_open  # of a backbone
    parts = np.unique(part)
    if order == 1:
        bound = parts[is_open[parts] & is_active[backbone[parts]]]
    else:  # an outage in any feeder hides its loads from whatever a measure does to the backbone's faults
        can_change = has_measures | (np.bincount(backbone[parts], is_open[parts], count) > 0)
        bound = parts[(is_active & can_change)[backbone[parts]]]
    pairs = [(nodes[0], node) for nodes in joined for node in nodes[1:]]
    first, second = part[np.array(pairs, np.intp).reshape(-1, 2).T]
    group = graph.components(count, np.append(first, bound), np.append(second, backbone[bound]))
    numbers: dict[int, int] = {}
    return [numbers.setdefault(int(group[part[nodes[0]]]) if nodes else 0, len(numbers)) for nodes in touched]
