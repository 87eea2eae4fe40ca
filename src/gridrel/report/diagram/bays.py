"""The layout without coordinates: supply from the top, buses with their bays, feeders as trunks with laterals."""

from collections import Counter

from gridrel.model.schema import SWITCH_KINDS
from gridrel.report.diagram.circuit import Circuit, Link
from gridrel.report.diagram.figure import BAR_DOT, MIRRORED, ORIGIN, OVERHANG, UPSIDE_DOWN, Bay, Comb, Figure, centred
from gridrel.report.diagram.hierarchy import TOP, Hierarchy
from gridrel.report.diagram.plan import Plan, Stub
from gridrel.report.diagram.series import in_series, length_needed, terminal
from gridrel.report.diagram.sheet import (
    DOWN,
    GRID,
    LEFT,
    RIGHT,
    UP,
    Box,
    Caption,
    Occupancy,
    Port,
    Sheet,
    Symbol,
    Wire,
    on_grid,
)
from gridrel.report.diagram.symbols import Point
from gridrel.report.diagram.yard_figures import draw_yard
from gridrel.report.diagram.yards import find_yards

_MOST_LEVELLINGS = 6
_MOST_LEVELLED_NODES = 1_000


def lay_out(whole: Circuit) -> Sheet:
    """The sheet still has the ports of the loose links to be joined."""
    return _Draughtsman(whole.merged()).sheet()


class _Draughtsman:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.yards = {yard.nodes[0]: yard for yard in find_yards(circuit)}
        yard_of = {node: station for station, yard in self.yards.items() for node in yard.nodes}
        in_yards = {link.leaving(end) for yard in self.yards.values() for link in yard.links for end in link[:2]}
        self.tree = Hierarchy(circuit, yard_of, in_yards)
        self.plan = Plan(self.tree)
        self.lowered: Counter[int] = Counter()  # to bring the two ends of a coupler level
        self._straight: list[int] = []
        self._drop: dict[int, float] = {}  # of a bus below its parent

    def sheet(self) -> Sheet:
        if self.plan.in_rows:
            return self._rows().to_sheet()
        figure = self._columns()
        for _ in range(_MOST_LEVELLINGS if len(self.circuit.links) <= _MOST_LEVELLED_NODES else 0):
            if not self._level_a_coupler():
                break
            figure = self._columns()
        self._straight = self._straight_couplers(figure.to_sheet())
        sheet = (self._columns() if self._straight else figure).to_sheet()
        ends = {(port.link, port.direction): port.at for port in sheet.ports}
        sheet.ports = [port for port in sheet.ports if port.link not in self._straight]
        for number in self._straight:
            sheet.add(*in_series(self.circuit, self.plan.couplers[number], ends[number, RIGHT], ends[number, LEFT]))
        return sheet

    def _straight_couplers(self, sheet: Sheet) -> list[int]:
        """Those whose ends face each other with nothing between. They need no routing, and stand in the middle."""
        ends = {(port.link, port.direction): port.at for port in sheet.ports}
        taken = Occupancy.of(sheet) if self.plan.couplers else Occupancy()
        found = []
        for port in sheet.ports:
            if port.link not in self.plan.couplers:
                taken.add_box(port.room)
        for number in self.plan.couplers:
            (left, y), (right, other_y) = ends[number, RIGHT], ends[number, LEFT]
            if y == other_y and left < right and taken.is_free(Box(left + 1, y - 15, right - 1, y + 15)):
                found.append(number)
        return found

    def _level_a_coupler(self) -> bool:
        for link in sorted(self.plan.couplers.values(), key=lambda link: self.tree.depth[link.start]):
            one, other = self._depth(link.start), self._depth(link.end)
            if one is not None and other is not None and one != other:
                node = link.start if one < other else link.end
                while self._drop[node] == 0 and self.tree.parent[node] != TOP:  # a section moves with its neighbour
                    node = self.tree.parent[node]
                self.lowered[node] += int(abs(one - other))
                return True
        return False

    def _depth(self, node: int) -> float | None:
        """The y of a bus that hangs from buses alone."""
        depth = 0.0
        while node != TOP:
            if node in self.plan.on_trunk or node in self.yards or node in self.tree.supplies:
                return None
            depth, node = depth + self._drop[node], self.tree.parent[node]
        return depth

    def _columns(self) -> Figure:
        figure = Figure(self.circuit)
        for place, root in enumerate(self.tree.children[TOP]):
            one = self._station(root, None)
            self._drop[root] = self.lowered[root]
            gap = 0 if (root, -1) in self.plan.beside else GRID
            x = on_grid(figure.box.right + gap - one.box.left) if place else 0
            figure.put(one, (x, self.lowered[root]))
        return figure

    def _rows(self) -> Figure:
        figure = Figure(self.circuit)
        for place, root in enumerate(self.tree.children[TOP]):
            one = self._upright_bus(root)
            figure.put(one, (0, on_grid(figure.box.bottom + GRID - one.box.top) if place else 0))
        return figure

    def _upright_bus(self, node: int) -> Figure:
        """Supply comes from the left, and each feeder leaves to the right on a row of its own."""
        circuit, tree = self.circuit, self.tree
        sides: dict[bool, list[Figure]] = {True: [], False: []}
        for part in circuit.terminals[node]:
            row = Figure(circuit).add(*terminal(circuit, node, part, ORIGIN, RIGHT, GRID))
            sides[circuit.parts[part].kind == "source"].append(row)
        for child in tree.children[node]:
            sides[child in tree.supplies].append(self._trunk(tree.feeds[child][0], child))
        sides[False] += [self._stub(stub, RIGHT) for stub in self.plan.stubs[node]]
        figure = Figure(circuit)
        taps: list[float] = []
        for is_supply, rows in sides.items():
            y = bottom = 0.0
            for place, row in enumerate(rows):
                y = on_grid(max(bottom + GRID / 2 - row.box.top, y + 2 * GRID)) if place else 0
                figure.put(row, (0, y), MIRRORED if is_supply else (1, 1))
                bottom = y + row.box.bottom
                taps.append(y)
        top = (0, -OVERHANG - 6)
        figure.add(Wire(node, (top, (0, max(taps, default=0) + OVERHANG + 6)), True), Caption(node, top, UP, 6))
        return figure.add(*(Symbol(node, "dot", (0, y), scale=BAR_DOT) for y in set(taps)))

    def _stub(self, stub: Stub, direction: Point) -> Figure:
        figure = Figure(self.circuit)
        end = figure.run(stub.link, ORIGIN, direction)
        return figure.add(Port(stub.link.end, stub.number, end, direction))

    def _terminal(self, node: int, part: int, direction: Point = DOWN) -> Figure:
        lead = 6 if len(self.circuit.links[node]) + len(self.circuit.terminals[node]) <= 2 else 14
        return Figure(self.circuit).add(*terminal(self.circuit, node, part, ORIGIN, direction, lead))

    def _bays(self, node: int, children: list[int]) -> tuple[list[Bay], list[Bay]]:
        """What stands above a bus and what hangs below it, from left to right."""
        circuit, tree = self.circuit, self.tree
        station = tree.station[node]
        above: list[tuple[float, Bay]] = []
        below: list[tuple[float, Bay]] = []
        for part in circuit.terminals[node]:
            (above if circuit.parts[part].kind == "source" else below).append((0, Bay(self._terminal(node, part))))
        for child in children:
            (above if child in tree.supplies else below).append((0, self._bay(child)))
        for stub in self.plan.stubs[node]:
            far = tree.station[stub.far_node]
            side = 1 if tree.rank[far] >= tree.rank[station] else -1
            (above if tree.depth[far] < tree.depth[station] else below).append((side, Bay(self._stub(stub, DOWN))))
        ups, downs = ([bay for _, bay in sorted(bays, key=lambda pair: pair[0])] for bays in (above, below))
        return ups, downs

    def _bay(self, station: int) -> Bay:
        """A station with the links that feed it."""
        circuit, feeds = self.circuit, self.tree.feeds[station]
        figure = Figure(circuit)
        if station in self.plan.on_trunk:
            link = feeds[0]
            count = next((at for at, kind in enumerate(circuit.kinds(link)) if kind not in SWITCH_KINDS), None)
            owner = link.end if count is None else link.parts[count]
            head = link.parts[:count]
            end = figure.run(Link(link.start, owner, head), ORIGIN, DOWN)
            tail = self._trunk(Link(owner, link.end, link.parts[len(head) :]), station)
            return Bay(figure, tail=tail, tail_part=owner, tail_from_y=end[1])

        lanes = Figure(circuit)
        taps: list[float] = []
        for link in feeds:
            taps.append(on_grid(max(lanes.box.right + GRID, taps[-1] + 3 * GRID)) if taps else 0)
            lanes.run(link, (taps[-1], 0), DOWN)
        entry = Figure(circuit)
        entry.reserve(Box(lanes.box.left, 0, lanes.box.right, 0))
        entry.entry = ORIGIN
        fed = self._station(station, Bay(entry, tuple(taps)))
        assert fed.entry
        (x, y), fed.entry = fed.entry, None
        needed = max(length_needed(circuit, link.parts, DOWN) for link in feeds)
        length = on_grid(max(needed + 8 * (len(feeds) > 1), y - fed.box.top + GRID, 2 * GRID)) + self.lowered[station]
        for link, tap in zip(feeds, taps, strict=True):
            figure.run(link, (tap, 0), DOWN, length)
        figure.put(fed, (-x, length - y))
        self._drop[station] = length
        return Bay(figure, tuple(taps))

    def _station(self, station: int, entry: Bay | None) -> Figure:
        if station not in self.yards:
            return self._bus(station, entry)
        bays = {}
        for node in self.yards[station].nodes:
            children = [child for child in self.tree.children[station] if self.tree.feeds[child][0].start == node]
            bays[node] = self._bays(node, children)
        if entry:
            bays[self.tree.feeds[station][0].end][0].insert(0, entry)
        return draw_yard(self.circuit, self.yards[station], bays)

    def _bus(self, node: int, entry: Bay | None) -> Figure:
        circuit, plan = self.circuit, self.plan
        beside = {side: plan.beside[node, side] for side in (-1, 1) if (node, side) in plan.beside}
        ups, downs = self._bays(node, [child for child in self.tree.children[node] if child not in beside.values()])
        if node in self.tree.supplies:  # the whole bay is turned over
            ups, downs = [], ups + downs
        if entry:
            ups.insert(len(ups) // 2, entry)
        figure = Figure(circuit)
        (upper, upper_taps), (lower, lower_taps) = centred(circuit, ups), centred(circuit, downs)
        figure.put(upper, ORIGIN, UPSIDE_DOWN)
        figure.put(lower, ORIGIN)
        taps = upper_taps + lower_taps or [0]
        is_bar = circuit.is_busbar(node) or len(taps) > 3 or (len(taps) > 2 and bool(circuit.sources(node)))
        if is_bar:
            span = (min(taps) - GRID, max(taps) + GRID) if len(set(taps)) == 1 else (min(taps), max(taps))
            figure.conductor(node, taps, 0, True, span=span)
        else:
            span = (min(taps), max(taps))
            figure.conductor(node, taps + [span[side > 0] for side in beside], 0, False)
        for side, neighbour in beside.items():
            start = (span[side > 0], 0.0)
            self._draw_beside(figure, node, neighbour, start, side, upper.box)
        return figure

    def _draw_beside(self, figure: Figure, node: int, other: Stub | int, start: Point, side: int, upper: Box) -> None:
        """A coupler that leaves an end of a bus."""
        if isinstance(other, Stub):
            clear = start[0] + side * GRID
            piece = Figure(self.circuit)
            if other.link.parts:
                clear = max(clear, on_grid(upper.right - GRID))
                piece.put(self._stub(other, (side, 0)), (clear, 0))
            else:
                piece.add(Port(node, other.number, (clear, 0), (side, 0)))
            if other.number in self._straight:
                figure.add(Port(node, other.number, start, (side, 0)))
                figure.reserve(piece.box)
            else:
                figure.wire(node, start, (clear, 0))
                figure.put(piece, ORIGIN)
        elif other == self.tree.parent[node]:
            figure.joint = start
        else:
            link = self.tree.feeds[other][0]
            section = self._bus(other, None)
            self._drop[other] = 0
            near, far = (figure.box.right, section.box.left) if side > 0 else (figure.box.left, section.box.right)
            needed = length_needed(self.circuit, link.parts, RIGHT) + 2 * OVERHANG
            x = side * on_grid(max(side * (near - far) + GRID, side * (start[0] - section.joint[0]) + needed))
            figure.add(*in_series(self.circuit, link, start, (x + section.joint[0], 0)))
            figure.put(section, (x, 0))

    def _trunk(self, feed: Link, head: int) -> Figure:
        """A feeder that runs to the right from the origin. It is built from its far end, where the laterals begin."""
        circuit, tree, plan = self.circuit, self.tree, self.plan
        nodes = [head]
        while nodes[-1] in plan.onward:
            nodes.append(plan.onward[nodes[-1]])
        row = Figure(circuit)
        comb = Comb(row)
        leaving: tuple[Link, float] | None = None  # the link to the next node, and that node's x
        for node in reversed(nodes):
            stubs, terminals = list(plan.stubs[node]), list(circuit.terminals[node])
            children = [child for child in tree.children[node] if child != plan.onward.get(node)]
            end = None if leaving else self._trunk_end(node, stubs, terminals, children, len(nodes) == 1)
            bays = [Bay(self._terminal(node, part)) for part in terminals]
            bays += [self._bay(child) for child in children] + [Bay(self._stub(stub, DOWN)) for stub in stubs]
            bays.sort(key=lambda bay: bay.tail is None)
            overhang = OVERHANG * circuit.is_busbar(node)
            limit = leaving[1] - self._span(leaving[0]) if leaving else 0
            if end:
                row.put(end, (on_grid(overhang), 0))
                row.wire(node, ORIGIN, (on_grid(overhang), 0))
                comb.keep_clear(Box(end.box.right if end.box.bottom < GRID else 0, 0, end.box.right, end.box.bottom))
            taps = comb.hang_all(bays, limit)
            first, last = (taps[0], taps[-1]) if taps else (limit, limit)
            if leaving:
                self._section(row, leaving[0], last, leaving[1])
            through = [last] if leaving else [0.0] if end else []
            row.conductor(node, [first, *taps, *through], 0, circuit.is_busbar(node), UP)
            leaving = (feed if node == head else tree.feeds[node][0], first)
        assert leaving
        start = -on_grid(-min(leaving[1] - self._span(feed), row.box.left - GRID))
        self._section(row, feed, start, leaving[1])
        figure = Figure(circuit)
        figure.put(row, (-start, 0))
        return figure

    def _margins(self, link: Link) -> tuple[float, float]:
        """Room at each end of a trunk's section for a busbar, and for the name of a node."""
        start, end = (OVERHANG * self.circuit.is_busbar(node) for node in link[:2])
        return start + 4, end + 4

    def _span(self, link: Link) -> int:
        return on_grid(length_needed(self.circuit, link.parts, RIGHT) + sum(self._margins(link)))

    def _section(self, row: Figure, link: Link, start_x: float, end_x: float) -> None:
        before, after = self._margins(link)
        start, end = (start_x + before, 0.0), (end_x - after, 0.0)
        row.wire(link.start, (start_x, 0), start)
        row.add(*in_series(self.circuit, link, start, end))
        row.wire(link.end, end, (end_x, 0))

    def _trunk_end(
        self, node: int, stubs: list[Stub], terminals: list[int], children: list[int], is_short: bool
    ) -> Figure | None:
        """What carries straight on from the last node of a trunk. It is taken out of its list."""
        if stubs:
            return self._stub(stubs.pop(0), RIGHT)
        for child in children:
            if child in self.tree.supplies:
                children.remove(child)
                return self._trunk(self.tree.feeds[child][0], child)
        if is_short and len(terminals) == 1 and not children:
            return self._terminal(node, terminals.pop(), RIGHT)
        return None
