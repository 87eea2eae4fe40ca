"""Finds the standard switchyards among the loops of switches, by their connections alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from gridrel.report.diagram.circuit import Circuit, Link

Path = list[Link]  # each link starts where the one before it ends
_Graph = dict[int, list[Link]]


@dataclass
class Ring:
    links: Path

    @property
    def nodes(self) -> list[int]:
        return [link.start for link in self.links]


@dataclass
class Strings:
    """Two buses with strings of switches between them: double breaker, breaker-and-a-half, 4/3."""

    strings: list[Path]  # all from the same bus

    @property
    def buses(self) -> tuple[int, int]:
        return self.strings[0][0].start, self.strings[0][-1].end

    @property
    def links(self) -> list[Link]:
        return [link for string in self.strings for link in string]

    @property
    def nodes(self) -> list[int]:
        return list(dict.fromkeys(node for link in self.links for node in link[:2]))


@dataclass
class DoubleBus:
    """Two buses, a pair of disconnectors to choose between them in each bay, and perhaps a transfer bus."""

    buses: tuple[int, int]
    selectors: dict[int, tuple[Link, Link]]  # by the node behind them, from each bus
    couplers: list[Link]  # from the first bus
    transfer_bus: int | None
    bypasses: dict[int, Path]  # from a selector's node to the transfer bus

    @property
    def links(self) -> list[Link]:
        return [link for links in (*self.selectors.values(), self.couplers, *self.bypasses.values()) for link in links]

    @property
    def nodes(self) -> list[int]:
        return list(dict.fromkeys(node for link in self.links for node in link[:2]))


Yard = Ring | Strings | DoubleBus


def find_yards(circuit: Circuit) -> list[Yard]:
    """No node is in two yards. Links that fit no pattern are left to the general layout."""
    graph = {
        node: [link for link in links if link.end != node and circuit.is_switchgear(link)]
        for node, links in circuit.links.items()
    }
    yards: list[Yard] = []
    taken: set[int] = set()
    for find in (_double_buses, _strings, _rings):
        graph = _loops_only(graph, taken)
        for yard in find(circuit, graph):
            if len(yard.nodes) > 2 and taken.isdisjoint(yard.nodes):
                yards.append(yard)
                taken.update(yard.nodes)
    return yards


def _loops_only(graph: _Graph, without: set[int]) -> _Graph:
    gone = set(without)
    degree = {node: sum(link.end not in gone for link in links) for node, links in graph.items() if node not in gone}
    leaves = [node for node, count in degree.items() if count < 2]
    gone.update(leaves)
    while leaves:
        for link in graph[leaves.pop()]:
            if link.end not in gone:
                degree[link.end] -= 1
                if degree[link.end] < 2:
                    gone.add(link.end)
                    leaves.append(link.end)
    return {node: [link for link in graph[node] if link.end not in gone] for node in graph if node not in gone}


def _followed(graph: _Graph, first: Link) -> Path:
    """Onwards to the next fork, or round to the start."""
    path = [first]
    while len(graph[path[-1].end]) == 2 and path[-1].end != first.start:
        back = path[-1].leaving(path[-1].end)
        path.append(next(link for link in graph[back.start] if link != back))
    return path


def _reversed(path: Path) -> Path:
    return [link.leaving(link.end) for link in reversed(path)]


def _double_buses(circuit: Circuit, graph: _Graph) -> Iterator[Yard]:
    pairs: dict[tuple[int, int], dict[int, tuple[Link, Link]]] = defaultdict(dict)
    for node, links in graph.items():
        isolators = sorted(link for link in links if set(circuit.kinds(link)) <= {"disconnector", "joint"})
        if len(links) <= 3 and not circuit.is_busbar(node):
            for one, other in combinations(isolators, 2):
                if one.end != other.end:
                    pairs[one.end, other.end][node] = (one.leaving(one.end), other.leaving(other.end))
    for buses, selectors in sorted(pairs.items(), key=lambda pair: -len(pair[1])):
        if len(selectors) < 2 or not any(map(circuit.is_open, (one for two in selectors.values() for one in two))):
            continue
        paths = {
            node: _followed(graph, link)
            for node in selectors
            if len(circuit.links[node]) == 3 and not circuit.terminals[node]
            for link in graph[node]
            if link.end not in buses
        }
        paths = {node: path for node, path in paths.items() if path[-1].end not in (*buses, *selectors)}
        ends = Counter(path[-1].end for path in paths.values() if len(path) <= 2)
        transfer_bus = max(ends, key=ends.__getitem__, default=None)
        bypasses = {node: path for node, path in paths.items() if path[-1].end == transfer_bus and len(path) <= 2}
        if len(bypasses) < 2:
            transfer_bus, bypasses = None, {}
        couplers = [link for link in graph[buses[0]] if link.end == buses[1]]
        yield DoubleBus(buses, selectors, couplers, transfer_bus, bypasses)


def _strings(circuit: Circuit, graph: _Graph) -> Iterator[Yard]:
    between: dict[tuple[int, int], list[Path]] = defaultdict(list)
    for node, links in graph.items():
        for link in links if len(links) > 2 else ():
            path = _followed(graph, link)
            if node < path[-1].end:
                between[node, path[-1].end].append(path)
    for paths in sorted(between.values(), key=len, reverse=True):
        if len(paths) > 1:
            yield Strings(paths)


def _rings(circuit: Circuit, graph: _Graph) -> Iterator[Yard]:
    """A ring with just two busbars on it is a pair of strings."""
    seen: set[int] = set()
    for node in sorted(graph, key=lambda node: (len(graph[node]) == 2, not circuit.is_busbar(node))):
        for link in graph[node]:
            if link.end in seen:
                continue
            path = _followed(graph, link)
            seen.update(step.start for step in path[1:])
            if path[-1].end != node:
                continue
            seen.add(node)
            bars = [place for place, step in enumerate(path) if circuit.is_busbar(step.start)]
            if len(bars) == 2 and bars[0] == 0 and 1 < bars[1] < len(path) - 1:
                yield Strings([path[: bars[1]], _reversed(path[bars[1] :])])
            else:
                yield Ring(path)
