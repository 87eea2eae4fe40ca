"""Buses with their bays: supply comes from above, and what is fed hangs below."""

import math
from collections import Counter
from itertools import product

from gridrel.model.schema import SWITCH_KINDS
from gridrel.report.diagram.circuit import Link
from gridrel.report.diagram.feeders import Feeders, stub_figure, terminal_figure
from gridrel.report.diagram.figure import ORIGIN, OVERHANG, UPSIDE_DOWN, Bay, Figure, centred, stacked
from gridrel.report.diagram.hierarchy import TOP
from gridrel.report.diagram.plan import Plan, Stub
from gridrel.report.diagram.series import in_series, length_needed
from gridrel.report.diagram.sheet import DOWN, GRID, RIGHT, Box, Port, Sheet, on_grid
from gridrel.report.diagram.symbols import Point
from gridrel.report.diagram.yard_figures import draw_yard

_BELOW_SHORT_BAYS = 5 * GRID  # lets loads stand above the next bus of a grid, which would be too wide otherwise
_WIDEST_UNWRAPPED = 1_600


class Bays:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.tree, self.circuit = plan, plan.tree, plan.circuit
        self.feeders = Feeders(plan, self._bay)
        self.lowered: Counter[int] = Counter()  # to bring the two ends of a coupler level
        self.straight: list[int] = []  # couplers that get only their room and their ports
        self.drop: dict[int, float] = {}  # of each bus below its parent, as last drawn
        self._ready: dict[int, Bay] = {}

    def sheet(self) -> Sheet:
        self._ready = {}
        for station in self.plan.deep_bays():
            self._ready[station] = self._bay(station)
        if self.plan.in_rows:
            return self.feeders.rows().to_sheet()
        roots = {root: self._station(root, None) for root in self.tree.children[TOP]}
        area = sum((one.box.right - one.box.left) * (one.box.bottom - one.box.top) for one in roots.values())
        widest = max(_WIDEST_UNWRAPPED, 1.5 * math.sqrt(area))
        rows = [Figure(self.circuit)]
        for place, (root, one) in enumerate(roots.items()):
            self.drop[root] = self.lowered[root]
            is_coupled = any((node, -1) in self.plan.beside for node in self.tree.nodes[root])
            x = on_grid(rows[-1].box.right + GRID * (not is_coupled) * bool(place) - one.box.left)
            if place and not is_coupled and x + one.box.right > widest:
                rows.append(Figure(self.circuit))
                x = on_grid(-one.box.left)
            rows[-1].put(one, (x, self.lowered[root]))
        return stacked(self.circuit, rows).to_sheet()

    def _bays(self, node: int, children: list[int], entry: Bay | None) -> tuple[list[Bay], list[Bay]]:
        """What stands above a bus and what hangs below it, each in the order of where it leads."""
        circuit, tree, plan = self.circuit, self.tree, self.plan
        above: list[tuple[float, Bay]] = []
        below: list[tuple[float, Bay]] = []
        middle = plan.aim(node)
        for part in circuit.terminals[node]:
            is_source = circuit.parts[part].kind == "source"
            (above if is_source else below).append((middle, Bay(terminal_figure(self.circuit, node, part))))
        aims = sorted(map(plan.aim, children)) if plan.seen else [middle] * len(children)
        for child, aim in zip(children, aims, strict=True):
            (above if child in tree.supplies else below).append((aim, self._bay(child)))
        if entry:
            above.insert(len(above) // 2, (middle, entry))
        for stub in plan.stubs[node]:
            is_up = plan.leads_up(stub)
            lead = 0 if is_up or stub.link.parts else 2 * GRID  # as long as its neighbours, so as not to shut them in
            (above if is_up else below).append((plan.place_of(stub), Bay(stub_figure(circuit, stub, DOWN, lead))))
        ups, downs = ([bay for _, bay in sorted(bays, key=lambda pair: pair[0])] for bays in (above, below))
        return ups, downs

    def _bay(self, station: int) -> Bay:
        """A station with the links that feed it."""
        if station in self._ready:
            return self._ready[station]
        circuit, feeds = self.circuit, self.tree.feeds[station]
        figure = Figure(circuit)
        if station in self.plan.on_trunk:
            link = feeds[0]
            count = next((at for at, kind in enumerate(circuit.kinds(link)) if kind not in SWITCH_KINDS), None)
            owner = link.end if count is None else link.parts[count]
            head = link.parts[:count]
            end = figure.run(Link(link.start, owner, head), ORIGIN, DOWN)
            tail = self.feeders.trunk(Link(owner, link.end, link.parts[len(head) :]), station)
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
        head_room = _BELOW_SHORT_BAYS if station in self.plan.meshed else GRID
        length = on_grid(max(needed + 8 * (len(feeds) > 1), y - fed.box.top + head_room, 2 * GRID))
        length += self.lowered[station]
        for link, tap in zip(feeds, taps, strict=True):
            figure.run(link, (tap, 0), DOWN, length)
        left, top, right, bottom = fed.box
        outline = (figure.box, Box(left - x, top + length - y, right - x, bottom + length - y))
        figure.put(fed, (-x, length - y))
        self.drop[station] = length
        return Bay(figure, tuple(taps), outline=outline)

    def _station(self, station: int, entry: Bay | None) -> Figure:
        if station not in self.plan.yards:
            return self._bus(station, entry)
        bays = {}
        for node in self.plan.yards[station].nodes:
            children = [child for child in self.tree.children[station] if self.tree.feeds[child][0].start == node]
            is_fed_here = entry and self.tree.feeds[station][0].end == node
            bays[node] = self._bays(node, children, entry if is_fed_here else None)
        figure = draw_yard(self.circuit, self.plan.yards[station], bays)
        box = figure.box
        for node, side in product(figure.bars, (-1, 1)):
            if other := self.plan.beside.get((node, side)):
                end = figure.bars[node][side > 0]
                start = (on_grid(box.right) if side > 0 else -on_grid(-box.left), end[1])
                figure.wire(node, end, start)
                self._draw_beside(figure, node, other, start, side, box)
        return figure

    def _bus(self, node: int, entry: Bay | None) -> Figure:
        circuit, plan = self.circuit, self.plan
        beside = {side: plan.beside[node, side] for side in (-1, 1) if (node, side) in plan.beside}
        children = [child for child in self.tree.children[node] if child not in beside.values()]
        ups, downs = self._bays(node, children, entry)
        if node in self.tree.supplies:  # the whole bay is turned over
            ups, downs = [bay for bay in ups if bay is entry], [bay for bay in ups + downs if bay is not entry]
        figure = Figure(circuit)
        (upper, upper_taps), (lower, lower_taps) = centred(circuit, ups), centred(circuit, downs)
        figure.put(upper, ORIGIN, UPSIDE_DOWN)
        figure.put(lower, ORIGIN)
        taps = upper_taps + lower_taps or [0]
        is_main = bool(circuit.sources(node)) or node in plan.meshed or any(bay.tail for bay in downs)
        is_bar = circuit.is_busbar(node) or len(taps) > (2 if is_main else 3)
        if is_bar:
            span = (min(taps) - GRID, max(taps) + GRID) if len(set(taps)) == 1 else (min(taps), max(taps))
            span = (min(span[0], figure.room_for_name(node, upper_taps)), span[1])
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
            clear, y = start[0] + side * GRID, start[1]
            piece = Figure(self.circuit)
            if other.link.parts:
                clear = max(clear, on_grid(upper.right - GRID))
                piece.put(stub_figure(self.circuit, other, (side, 0)), (clear, y))
            else:
                piece.add(Port(node, other.number, (clear, y), (side, 0)))
            if other.number in self.straight:
                figure.add(Port(node, other.number, start, (side, 0)))
                figure.reserve(piece.box)
            else:
                figure.wire(node, start, (clear, y))
                figure.put(piece, ORIGIN)
        elif other == self.tree.parent[node]:
            figure.joint = start
        else:
            link = self.tree.feeds[other][0]
            section = self._bus(other, None)
            self.drop[other] = 0
            near, far = (figure.box.right, section.box.left) if side > 0 else (figure.box.left, section.box.right)
            needed = length_needed(self.circuit, link.parts, RIGHT) + 2 * OVERHANG
            x = side * on_grid(max(side * (near - far) + GRID, side * (start[0] - section.joint[0]) + needed))
            figure.add(*in_series(self.circuit, link, start, (x + section.joint[0], 0)))
            figure.put(section, (x, 0))
