"""How each station of a schematic is drawn: as a bus with bays, or as a point on a feeder's trunk."""

import math
from collections import defaultdict
from typing import NamedTuple

from gridrel.report.diagram.circuit import CONDUCTORS, Circuit, Link
from gridrel.report.diagram.hierarchy import TOP, Hierarchy
from gridrel.report.diagram.symbols import Point
from gridrel.report.diagram.yards import Ring, find_yards

_DEEPEST_BUS = 12  # buses below buses; beyond that the rest is laid out as a feeder if it can be
_STATIONS_A_LOOP = 6
_LEAST_RISE = 50  # a wire that rises less goes round below
_FAR_OUT = 1e9
_TIE_WEIGHT = 3  # in stations: a trunk would rather end at a tie


class Stub(NamedTuple):
    """One end of a loose link. Its `link` leaves the node, and ends in the part that owns the routed wire."""

    number: int
    link: Link
    far_node: int


class Plan:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.yards = {yard.nodes[0]: yard for yard in find_yards(circuit)}  # by station
        yard_of = {node: station for station, yard in self.yards.items() for node in yard.nodes}
        in_yards = {link.leaving(end) for yard in self.yards.values() for link in yard.links for end in link[:2]}
        self.tree = tree = Hierarchy(circuit, yard_of, in_yards)
        self.meshed = self._meshed()
        self.seen: dict[int, Point] = {}  # where each node fell in an earlier drawing
        self.stubs: dict[int, list[Stub]] = defaultdict(list)  # by node
        self.beside: dict[tuple[int, int], Stub | int] = {}  # by node and side: a coupler's stub, or the next section
        self.couplers: dict[int, Link] = {}  # loose links that should run level, by number
        self.on_trunk: set[int] = set()
        self.onward: dict[int, int] = {}  # the next station along a trunk
        self._nesting = {TOP: 0}  # of figures within figures
        self._weight: dict[int, int] = {}
        self._reach: dict[int, int] = {}  # lines in a row below a station
        self._loose_at: dict[int, list[Link]] = defaultdict(list)
        for link in tree.loose:
            for end in link[:2]:
                self._loose_at[end].append(link.leaving(end))
        self._measure()
        self._find_trunks()
        self.in_rows = self._suits_rows()
        if not self.in_rows:
            self._find_sections()
        self._split_loose_links()

    def aim(self, node: int) -> float:
        """Grows from left to right."""
        return self.seen[node][0] if self.seen else self.tree.rank[self.tree.station[node]]

    def place_of(self, stub: Stub) -> float:
        """Among the bays of its bus. Wires to buses on the same level loop below, the shortest innermost."""
        own, far = stub.link.start, stub.far_node
        if self.seen and abs(self.seen[far][1] - self.seen[own][1]) <= _LEAST_RISE:
            return math.copysign(_FAR_OUT, self.aim(far) - self.aim(own)) - self.aim(far)
        return self.aim(far)

    def leads_up(self, stub: Stub) -> bool:
        own, far = stub.link.start, stub.far_node
        return bool(self.seen) and self.seen[far][1] < self.seen[own][1] - _LEAST_RISE

    def _meshed(self) -> set[int]:
        """The stations of a grid, which has closed loops too many and too tight to be read as feeders."""
        tree = self.tree
        loops = [link for link in tree.loose if not self.circuit.is_open(link) and link.start != link.end]
        found: set[int] = set()
        for link in loops:
            for station in (tree.station[link.start], tree.station[link.end]):
                while station != TOP and station not in found:
                    found.add(station)
                    station = tree.parent[station]
        return found if len(loops) > max(1, len(found) / _STATIONS_A_LOOP) else set()

    def deep_bays(self) -> list[int]:
        """Stations that hang far down as bays, lowest first. Drawing them beforehand keeps recursion shallow."""
        tree = self.tree
        return [
            station
            for station in reversed(tree.top_down())
            if self._nesting[station] > _DEEPEST_BUS
            and station not in tree.supplies
            and self.onward.get(tree.parent[station]) != station
        ]

    def below(self, station: int) -> list[int]:
        return [child for child in self.tree.children[station] if child not in self.tree.supplies]

    def is_plain(self, station: int) -> bool:
        """A single node with a single feed."""
        return station not in self.tree.yards and len(self.tree.feeds[station]) <= 1

    def _is_along_line(self, station: int) -> bool:
        kinds = self.circuit.kinds(self.tree.feeds[station][0])
        is_leaf = not self.tree.children[station] and not self._loose_at[station]
        return self.is_plain(station) and not (is_leaf and "transformer" in kinds) and not self._is_step(station)

    def _is_main_line(self, station: int) -> bool:
        return self._is_along_line(station) and self.circuit.kinds(self.tree.feeds[station][0])[0] != "fuse"

    def _is_step(self, station: int) -> bool:
        """Reached without a line: within one substation."""
        return not any(kind in CONDUCTORS for kind in self.circuit.kinds(self.tree.feeds[station][0]))

    def _measure(self) -> None:
        for station in reversed(self.tree.top_down()):
            below = self.below(station)
            self._weight[station] = 1 + _TIE_WEIGHT * len(self._loose_at[station]) + sum(self._weight[c] for c in below)
            reaches = (self._reach[c] + self._is_along_line(c) for c in below if self._can_be_passed(c))
            self._reach[station] = max(reaches, default=0)

    def _can_be_passed(self, station: int) -> bool:
        """Whether a trunk may run through it, which it does not through a substation's bus."""
        is_fed_down = "transformer" in self.circuit.kinds(self.tree.feeds[station][0]) and self._reach[station] > 0
        is_substation = is_fed_down and (self.circuit.is_busbar(station) or self._has_bays(station))
        return self.is_plain(station) and not is_substation

    def _has_bays(self, station: int) -> bool:
        firsts = [self.circuit.kinds(self.tree.feeds[child][0])[0] for child in self.below(station)]
        return firsts.count("breaker") + firsts.count("recloser") >= 2

    def _starts_feeder(self, station: int) -> bool:
        if not self.is_plain(station) or self._has_bays(station):
            return False
        if self._is_step(station):
            return not self.circuit.is_busbar(station) and self._reach[station] >= 2 and self._is_tap(station)
        is_tied = any(not self._is_along_line(child) for child in self.below(station)) and self._loose_at[station]
        return self._reach[station] >= (3 if self.circuit.is_busbar(station) or is_tied else 1)

    def _is_tap(self, station: int) -> bool:
        return sum(self._reach[child] > 0 for child in self.below(station)) < 2

    def _find_trunks(self) -> None:
        tree = self.tree
        nesting = self._nesting
        for station in tree.top_down():
            parent = tree.parent[station]
            nesting[station] = nesting[parent] + (self.onward.get(parent) != station)
            if parent == TOP or station in tree.supplies or not self.is_plain(station):
                continue
            is_branching = parent in self.on_trunk and self._reach[station] > 0 and self._can_be_passed(station)
            is_deep = nesting[station] > _DEEPEST_BUS and tree.children[station]
            is_feeder = station not in self.meshed and (is_branching or self._starts_feeder(station))
            if self.onward.get(parent) == station or is_deep or is_feeder:
                self.lay_along_trunk(station)

    def lay_along_trunk(self, station: int) -> None:
        self.on_trunk.add(station)
        plain = [child for child in self.below(station) if self._can_be_passed(child)]
        if not plain:
            return
        heaviest = max(plain, key=lambda child: (self._weight[child], self._is_main_line(child)))
        if self._weight[heaviest] > 1 or (self._is_main_line(heaviest) and not self._loose_at[station]):
            self.onward[station] = heaviest

    def _suits_rows(self) -> bool:
        """Feeders straight from their sources read best as rows, from an upright bus on the left."""
        tree = self.tree
        roots = tree.children[TOP]
        heads = [child for root in roots for child in tree.children[root]]
        if self.meshed or not all(map(self.is_plain, roots + heads)):
            return False
        if any(link.end in roots and self.circuit.is_switchgear(link) for r in roots for link in self._loose_at[r]):
            return False
        feeders = sum(head in self.on_trunk for head in heads)
        stations = sum(head not in self.on_trunk and self._weight[head] > 1 + _TIE_WEIGHT for head in heads)
        if not feeders or stations > feeders:
            return False
        for head in heads:
            self.lay_along_trunk(head)
            while head in self.onward:
                head = self.onward[head]
                self.lay_along_trunk(head)
        return True

    def _is_bus(self, node: int) -> bool:
        return node not in self.on_trunk and self.tree.station[node] not in self.tree.yards

    def _find_sections(self) -> None:
        """A bus that is fed through a coupler alone stands level with the bus that feeds it."""
        tree, circuit = self.tree, self.circuit
        for station in filter(self._is_bus, tree.top_down()):
            sections = [
                child
                for child in self.below(station)
                if self._is_bus(child)
                and self.is_plain(child)
                and circuit.is_switchgear(tree.feeds[child][0])
                and (
                    (circuit.is_busbar(station) and circuit.is_busbar(child))
                    or (len(circuit.links[station]) > 2 and self._is_in_bridge(child))
                )
            ]
            if len(sections) == 1 and self._nesting[station] < _DEEPEST_BUS:
                side = -1 if tree.pull[sections[0]] < 0 else 1
                side = -side if (station, side) in self.beside else side
                self.beside[station, side] = sections[0]
                self.beside[sections[0], -side] = station

    def _is_in_bridge(self, node: int) -> bool:
        return any(self.circuit.is_switchgear(link) and not self.circuit.is_open(link) for link in self._loose_at[node])

    def _has_free_ends(self, node: int) -> bool:
        yard = self.yards.get(self.tree.station[node])
        return self._is_bus(node) if yard is None else not isinstance(yard, Ring) and node in yard.buses

    def _is_coupler(self, link: Link) -> bool:
        tree = self.tree
        if self.in_rows or not (self.circuit.is_switchgear(link) and all(map(self._has_free_ends, link[:2]))):
            return False
        if (link.start, 1) in self.beside or (link.end, -1) in self.beside:
            return False
        above = tree.station[link.end]
        while above not in (TOP, tree.station[link.start]):
            above = tree.parent[above]
        return above == TOP

    def _split_loose_links(self) -> None:
        tree = self.tree

        def rank(node: int) -> int:
            return tree.rank[tree.station[node]]

        loose = [link.leaving(min(link[:2], key=rank)) for link in tree.loose]
        for number, link in enumerate(sorted(loose, key=lambda link: rank(link.end) - rank(link.start))):
            lines = [place for place, kind in enumerate(self.circuit.kinds(link)) if kind in CONDUCTORS]
            cut = lines[-1] + 1 if lines else len(link.parts)
            owner = link.parts[cut - 1] if lines else link.end
            near = Stub(number, Link(link.start, owner, link.parts[:cut]), link.end)
            far = Stub(number, Link(link.end, owner, link.parts[cut:][::-1]), link.start)
            if self._is_coupler(link):
                self.beside[link.start, 1], self.beside[link.end, -1] = near, far
                self.couplers[number] = link
            else:
                self.stubs[link.start].append(near)
                self.stubs[link.end].append(far)
