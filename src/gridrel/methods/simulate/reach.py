"""Which outages can bear on each other. An event is played with only those, so a large network costs no more.

A *scope* is the subtree behind a *head*: a switch that feeds it radially and stops its faults. Where no head is
above a node, its scope is its island. A tie, a common cause and a maintenance group have scopes of their own.
The *reach* of a scope is its nodes, and those of the scopes that its ties lead to, as sorted ranges.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gridrel.jit import Array, inline
from gridrel.methods.simulate.memory import Memory
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import node_set
from gridrel.model.network import Network

NO_SCOPE = -1
_Ranges = set[tuple[int, int]]


class Reach(NamedTuple):
    whole: int  # the scope that holds everything
    scope_of: Array  # by site; a scope is named by its first node, or by its site
    # By scope
    wider: Array  # what a fault gets into if the head does not stop it
    head_has_relay: Array
    end: Array  # of its own subtree; 0 if it is none
    start: Array
    # By range
    first: Array
    after: Array


@inline
def scopes_meet(reach: Reach, one: int, other: int) -> bool:
    here, there = reach.start[one], reach.start[other]
    while here < reach.start[one + 1] and there < reach.start[other + 1]:
        if reach.after[here] <= reach.first[there]:
            here += 1
        elif reach.after[there] <= reach.first[here]:
            there += 1
        else:
            return True
    return False


@inline
def may_escape(reach: Reach, memory: Memory) -> bool:
    """Whether the event just recalled can get out of the reach of its scope, and of the outages near it.

    The scope allows for the heads that fail on the way to the source. Through a closed tie, or from several
    origins, a fault has other ways.
    """
    scope = memory.scope[0]
    if scope == reach.whole or (memory.sites[0] == 0 and reach.wider[scope] != NO_SCOPE):
        return False
    for index in range(1, memory.draws[0] + 1):
        draw, fails = memory.draws[index] >> 1, memory.draws[index] & 1
        if fails and draw < memory.node_count and reach.wider[draw] != NO_SCOPE and not scope < draw < reach.end[scope]:
            return True
    escapes: bool = memory.relay_failed[0] == 1
    return escapes


def undivided(network: Network) -> Reach:
    """Every outage bears on every other."""
    sites, nodes = len(network.failures.faults.start) - 1, len(network.layout.grid.kind)
    zero = np.zeros(1, np.intp)
    return Reach(0, np.zeros(sites, np.intp), zero + NO_SCOPE, zero, zero, np.arange(2), zero, zero + nodes)


def divided(network: Network) -> Reach:
    tree, faults = network.layout.grid, network.failures.faults
    count, whole = len(tree.kind), len(faults.start) - 1
    nodes = np.arange(count)
    fuses_are_passed = tree.has_fuse_saving or np.any(tree.kind == grid.SECTIONALIZER)
    is_head = (tree.kind <= (grid.RECLOSER if fuses_are_passed else grid.FUSE)) & (tree.link_h != grid.ALWAYS)
    is_head &= (nodes < network.layout.supplied) & (tree.stuck_probability < 1)
    island = graph.top_of(np.where(tree.parent > 0, tree.parent, -1))
    head_above = np.where((tree.parent > 0) & is_head[tree.parent], tree.parent, island)
    scope_of = (-graph.least_above(-head_above, tree.parent)).astype(np.intp)

    finder = _RangeFinder(network, scope_of)
    tie_ends = np.append(tree.tie_from, tree.tie_to)
    has_tie = graph.sum_below(np.bincount(tie_ends, minlength=count), tree.end) > 0
    ranges = {scope: finder.around([scope]) for scope in np.unique(scope_of[has_tie[scope_of]]).tolist()}
    own_scopes = [*np.flatnonzero(tree.flags & grid.TIE).tolist(), *range(count, whole)]
    for site in own_scopes:
        members = node_set(faults, site - count) if site >= count else [site]
        ranges[site] = finder.around_nodes(members)
    ranges[whole] = [(0, count)]

    lengths = np.ones(whole + 1, np.intp)
    lengths[list(ranges)] = [len(pairs) for pairs in ranges.values()]
    start = np.append(0, np.cumsum(lengths))
    bounds = np.zeros((2, start[-1]), np.intp)
    bounds[:, start[:count]] = nodes, tree.end
    for scope, pairs in ranges.items():
        bounds[:, start[scope] : start[scope + 1]] = np.reshape(pairs, (-1, 2)).T
    wider = np.append(np.where(is_head, scope_of, NO_SCOPE), np.full(whole + 1 - count, NO_SCOPE))
    scope_of = np.append(scope_of, np.arange(count, whole))
    scope_of[own_scopes] = own_scopes
    has_relay = np.append(tree.kind <= grid.RECLOSER, np.zeros(whole + 1 - count)).astype(np.intp)
    end = np.pad(tree.end, (0, whole + 1 - count))
    return Reach(whole, scope_of, wider, has_relay, end, start, bounds[0], bounds[1])


class _RangeFinder:
    def __init__(self, network: Network, scope_of: Indices) -> None:
        self.tree, self.supplied, self.scope_of = network.layout.grid, network.layout.supplied, scope_of

    def around_nodes(self, nodes: Iterable[int]) -> list[tuple[int, int]]:
        tree, touched = self.tree, []
        for node in nodes:
            touched.append(node)
            if tree.flags[node] & grid.TIE:
                touched += tree.neighbours[tree.neighbour_start[node] : tree.neighbour_start[node + 1]].tolist()
        return self.around(self.scope_of[touched].tolist())

    def around(self, scopes: list[int]) -> list[tuple[int, int]]:
        tree, waiting, seen = self.tree, list(scopes), set(scopes)
        found: _Ranges = set()
        while waiting:
            scope = waiting.pop()
            found.add((scope, int(tree.end[scope])))
            chords = slice(tree.chord_start[scope], tree.chord_start[tree.end[scope]])
            is_tie = tree.chord_tie[chords] >= 0
            found.update((tie, tie + 1) for tie in tree.tie_node[tree.chord_tie[chords][is_tie]].tolist())
            for far in self.scope_of[tree.chord_far[chords][is_tie]].tolist():
                found.add((far, int(tree.end[far])))
                if far >= self.supplied and far not in seen:  # a standby line passes supply on
                    seen.add(far)
                    waiting.append(far)
        return _merged(found)


def _merged(ranges: _Ranges) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for first, after in sorted(ranges):
        if merged and first <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], after)
        else:
            merged.append((first, after))
    return merged
