"""Finds which outages of a graph are alike for one of its nodes, so that they can be folded into blocks.

Two outages are alike if they leave the same simple paths from the sources to the node. Whatever else is out,
one, the other or both then have the same effect.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

_SOURCE = -1  # one node that stands for all sources

Effect = frozenset[int]  # the stretches of the routes that an outage puts out of use


class Routes:
    """The simple paths from the sources to a target, with each unbranched stretch taken as one."""

    def __init__(self, links: Iterable[tuple[int, int]], sources: Iterable[int], target: int) -> None:
        neighbours = _neighbours([*links, *((_SOURCE, source) for source in sources)])
        on_routes = _on_simple_paths(neighbours, target, ())
        neighbours = {node: [other for other in neighbours[node] if other in on_routes] for node in on_routes}
        self._stretch_of = _stretches(neighbours, target)
        self._neighbours = _neighbours(
            (self._stretch_of[node], self._stretch_of[other]) for node in neighbours for other in neighbours[node]
        )
        self.nodes = on_routes
        self._target = target
        self._effects: dict[Effect, Effect] = {frozenset(): frozenset()}
        self.everything: Effect = frozenset(self._neighbours)

    def effect(self, out: Iterable[int]) -> Effect:
        """Of some nodes being out: empty if no route is touched, and `everything` if none is left."""
        hit = frozenset(self._stretch_of[node] for node in out if node in self._stretch_of)
        if hit not in self._effects:
            self._effects[hit] = self.everything - _on_simple_paths(self._neighbours, self._target, hit)
        return self._effects[hit]


def _neighbours(links: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    neighbours: dict[int, dict[int, None]] = {}
    for one, other in links:
        if one != other:
            neighbours.setdefault(one, {})[other] = None
            neighbours.setdefault(other, {})[one] = None
    return {node: list(found) for node, found in neighbours.items()}


def _stretches(neighbours: Mapping[int, Sequence[int]], target: int) -> dict[int, int]:
    """For each node, the node that stands for its run of nodes with two neighbours each."""
    plain = {node for node, found in neighbours.items() if len(found) == 2} - {_SOURCE, target}
    stretch_of = {node: node for node in neighbours if node not in plain}
    for first in sorted(plain):
        waiting = [first]
        while waiting:
            node = waiting.pop()
            if node not in stretch_of:
                stretch_of[node] = first
                waiting += neighbours[node]
    return stretch_of


def _on_simple_paths(neighbours: Mapping[int, Sequence[int]], target: int, out: Collection[int]) -> set[int]:
    """The biconnected component that an extra link from the source to the target would lie in."""
    if target in out:
        return set()
    order = {_SOURCE: 0, target: 1}
    lowest = dict(order)
    found, trail = [_SOURCE, target], [(target, iter(neighbours.get(target, ())), 1)]
    while trail:
        node, others, place = trail[-1]
        for other in others:
            if other in order:
                lowest[node] = min(lowest[node], order[other])
            elif other not in out:
                order[other] = lowest[other] = len(order)
                trail.append((other, iter(neighbours[other]), len(found)))
                found.append(other)
                break
        else:
            trail.pop()
            if trail:
                parent = trail[-1][0]
                lowest[parent] = min(lowest[parent], lowest[node])
                if lowest[node] >= order[parent]:
                    del found[place:]  # a part that hangs on the parent alone
    return set(found) if lowest[target] == 0 else set()
