"""Which station hangs from which. A station is a switchyard or a single node, and goes by the number of one node."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping

from gridrel.report.diagram.circuit import Circuit, Link

TOP = -1  # the parent of the roots
_OPEN_COST = 1e6


class Hierarchy:
    """A forest that follows the normal supply, and the `loose` links that it leaves over.

    Children stand in an order that brings the two ends of each loose link near each other.
    """

    def __init__(self, circuit: Circuit, yard_of: Mapping[int, int], in_yards: set[Link]) -> None:
        self.circuit = circuit
        self.station = {node: yard_of.get(node, node) for node in circuit.links}
        self.nodes: dict[int, list[int]] = defaultdict(list)
        self.links: dict[int, list[Link]] = defaultdict(list)
        for node, station in self.station.items():
            self.nodes[station].append(node)
            self.links[station] += [link for link in circuit.links[node] if link not in in_yards]
        self.yards = set(yard_of.values())
        self.parent: dict[int, int] = {}
        self.feeds: dict[int, list[Link]] = {}  # from the parent; several if they run in parallel
        self.children: dict[int, list[int]] = defaultdict(list)
        self.supplies: set[int] = set()  # children that only bring supply, and so are drawn above their parent
        self._grow()
        used = {link.leaving(end) for links in self.feeds.values() for link in links for end in link[:2]}
        self.loose = [link for link in circuit.each_link() if link not in used and link not in in_yards]
        self._turn_supplies()
        self.depth = {TOP: 0}
        for station in self.top_down():
            self.depth[station] = self.depth[self.parent[station]] + 1
        self.pull: Counter[int] = Counter()  # towards the right, by the loose links that leave a subtree
        self._order()
        self.rank = {station: rank for rank, station in enumerate(self.top_down())}

    def top_down(self) -> list[int]:
        """Depth first, from left to right."""
        found, waiting = [], self.children[TOP][::-1]
        while waiting:
            found.append(waiting.pop())
            waiting += self.children[found[-1]][::-1]
        return found

    def _cost(self, link: Link) -> float:
        if self.circuit.is_open(link):
            return _OPEN_COST
        is_coupler = self.circuit.is_switchgear(link) and all(map(self.circuit.is_busbar, link[:2]))
        return 2.5 if is_coupler else 1.0

    def _grow(self) -> None:
        circuit = self.circuit
        sources = sorted((part, node) for node in circuit.links for part in circuit.sources(node))
        live = [self.station[node] for part, node in sources if circuit.parts[part].in_service]
        for roots in (live, *([station] for station in self.nodes)):
            heap: list[tuple[float, int, int, Link | None]] = [(0, turn, root, None) for turn, root in enumerate(roots)]
            turn = len(heap)
            while heap:
                cost, _, station, link = heapq.heappop(heap)
                if station in self.parent:
                    continue
                self._attach(station, link)
                for onward in self.links[station]:
                    if self.station[onward.end] not in self.parent:
                        turn += 1
                        heapq.heappush(heap, (cost + self._cost(onward), turn, self.station[onward.end], onward))

    def _attach(self, station: int, link: Link | None) -> None:
        parent = self.parent[station] = self.station[link.start] if link else TOP
        self.children[parent].append(station)
        if link and self.yards.isdisjoint((station, parent)):
            self.feeds[station] = [back.leaving(parent) for back in self.links[station] if back.end == parent]
        else:
            self.feeds[station] = [link] if link else []

    def _turn_supplies(self) -> None:
        """A source with a single link becomes a bay of the station that it feeds, unless a feeder starts from it."""
        circuit = self.circuit
        bare = [
            root
            for root in self.children[TOP]
            if len(self.links[root]) == 1
            and root not in self.yards
            and circuit.sources(root) == circuit.terminals[root]
        ]
        for root in sorted(bare, key=lambda root: len(self.children[root])):
            link = self.links[root][0]
            fed = self.station[link.end]
            if fed in self.supplies or not circuit.terminals[root] or any(map(self.is_supply, self.children[root])):
                continue
            if self.children[root]:
                if not self._is_substation(fed):
                    continue
                self.children[TOP].insert(self.children[TOP].index(root), self.children[root].pop())
                self.parent[fed], self.feeds[fed] = TOP, []
            else:
                self.loose.remove(link.leaving(min(link[:2])))
            self.children[TOP].remove(root)
            self._attach(root, link.leaving(link.end))
            self.supplies.add(root)
        for children in self.children.values():
            places = [place for place, child in enumerate(children) if child in self.supplies]
            for place, child in zip(places, sorted(children[place] for place in places), strict=True):
                children[place] = child

    def is_supply(self, station: int) -> bool:
        return station in self.supplies

    def _is_substation(self, station: int) -> bool:
        others = [child for child in self.children[station] if child in self.supplies]
        if station in self.yards or (others and others == self.children[station]):
            return True
        return any(not self.circuit.is_open(self.feeds[other][0]) for other in others)

    def _order(self) -> None:
        meeting: dict[int, list[tuple[list[int], list[int]]]] = defaultdict(list)
        for link in self.loose:
            one, other = [self.station[link.start]], [self.station[link.end]]
            while one[-1] != other[-1]:
                deeper = one if self.depth[one[-1]] >= self.depth[other[-1]] else other
                deeper.append(self.parent[deeper[-1]])
            if len(one) > 1 and len(other) > 1:
                meeting[one[-1]].append((one[:-1], other[:-1]))
        for station in (TOP, *self.top_down()):
            pairs = Counter((one[-1], other[-1]) for one, other in meeting[station])
            self.children[station] = self._side_by_side(self.children[station], pairs)
            place = {child: place for place, child in enumerate(self.children[station])}
            for one, other in meeting[station]:
                sign = 1 if place[one[-1]] < place[other[-1]] else -1
                self.pull.update(dict.fromkeys(one, sign) | dict.fromkeys(other, -sign))

    def _side_by_side(self, children: list[int], pairs: Counter[tuple[int, int]]) -> list[int]:
        """Joins linked children into rows, those with the most links first."""
        place = {child: place for place, child in enumerate(children)}
        row_of = {child: [child] for child in children}
        for (one, other), _ in pairs.most_common():
            first, second = row_of[one], row_of[other]
            if first is not second and one in (first[0], first[-1]) and other in (second[0], second[-1]):
                joined = first[:: 1 if first[-1] == one else -1] + second[:: 1 if second[0] == other else -1]
                row_of |= dict.fromkeys(joined, joined)
        rows = list({row[0]: row for row in row_of.values()}.values())
        for row in rows:
            if (self.pull[row[0]], place[row[0]]) > (self.pull[row[-1]], place[row[-1]]):
                row.reverse()
        return [child for row in sorted(rows, key=lambda row: sum(self.pull[one] for one in row)) for child in row]
