"""Draws the standard switchyards. Supply comes from above and loads hang below, where the scheme allows it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from gridrel.report.diagram.circuit import Circuit, Link
from gridrel.report.diagram.figure import AS_IS, MIRRORED, ORIGIN, UPSIDE_DOWN, Bay, Figure, centred
from gridrel.report.diagram.series import in_series, length_needed
from gridrel.report.diagram.sheet import DOWN, GRID, LEFT, RIGHT, UP, Box, Caption, on_grid
from gridrel.report.diagram.yards import DoubleBus, Path, Ring, Strings, Yard

Bays = dict[int, tuple[list[Bay], list[Bay]]]  # by node: those that belong above it, and those below
_BUS_SPACING = 2 * GRID
_SELECTOR_WIDTH = 2 * GRID
_GAP = 12


def draw_yard(circuit: Circuit, yard: Yard, bays: Bays) -> Figure:
    if isinstance(yard, Ring):
        return _ring(circuit, yard.links, bays)
    if isinstance(yard, Strings):
        return _StringYard(circuit, yard, bays).figure
    return _DoubleBusYard(circuit, yard, bays).figure


def _length(circuit: Circuit, links: Sequence[Link], direction: tuple[float, float] = DOWN) -> int:
    return on_grid(max([3 * GRID, *(length_needed(circuit, link.parts, direction) for link in links)]))


def _ring(circuit: Circuit, links: Path, bays: Bays) -> Figure:
    """A rectangle with its circuits leaving outwards, turned so that the most supplies are on its upper side."""
    upper_count = len(links) // 2
    gains = [
        sum(1000 if bay.figure.entry else 1 for bay in bays[link.start][0]) - len(bays[link.start][1]) for link in links
    ]
    turn = max(range(len(links)), key=lambda turn: sum((gains + gains)[turn : turn + upper_count]))
    links = links[turn:] + links[:turn]
    groups = {link.start: centred(circuit, bays[link.start][0] + bays[link.start][1]) for link in links}
    half = max(max(-group.box.left, group.box.right) for group, _ in groups.values())
    spread = max(max(map(abs, taps), default=0) for _, taps in groups.values())
    pitch = on_grid(max(2 * half + _GAP, 2 * spread + _length(circuit, links, RIGHT) + 2 * GRID))
    width = pitch * (len(links) - upper_count - 1)
    height = _length(circuit, links) + GRID
    figure = Figure(circuit)
    places = {}
    for row, y in ((links[:upper_count], 0), (links[upper_count:][::-1], height)):
        for place, link in enumerate(row):
            places[link.start] = (on_grid(width * (place / (len(row) - 1) if len(row) > 1 else 0.5)), y)
    taps = {node: [places[node][0] + tap for tap in group[1]] for node, group in groups.items()}
    reach = {node: (min(xs, default=places[node][0]), max(xs, default=places[node][0])) for node, xs in taps.items()}
    for place, link in enumerate(links):
        (_, start_y), (_, end_y) = places[link.start], places[link.end]
        if start_y != end_y:
            start_x = end_x = float(width if place < upper_count else 0)
        else:
            start_x, end_x = reach[link.start][start_y == 0], reach[link.end][start_y != 0]
        figure.add(*in_series(circuit, link, (start_x, start_y), (end_x, end_y)))
        taps[link.start].append(start_x)
        taps[link.end].append(end_x)
    for node, (x, y) in places.items():
        figure.put(groups[node][0], (x, y), AS_IS if y else UPSIDE_DOWN)
        figure.conductor(node, taps[node], y, circuit.is_busbar(node))
    return figure


class _Columns:
    """Fills a yard from left to right. The room above it, within it and below it is used up separately."""

    def __init__(self, circuit: Circuit, top: float, bottom: float) -> None:
        self.circuit = circuit
        self.figure = Figure(circuit)
        self.taps: dict[int, list[float]] = defaultdict(list)
        self._base = {True: top, False: bottom}
        self._outer_edge = {True: -1e9, False: -1e9}
        self.inner_edge = 0.0

    def lead_out(self, node: int, y: float, bays: list[Bay], is_up: bool, is_inside: bool = True) -> None:
        """Wires from a node at height y to the edge of the yard, and its bays beyond that."""
        if not bays:
            return
        group, taps = centred(self.circuit, bays)
        x = on_grid(max(self._outer_edge[is_up] + _GAP - group.box.left, self.inner_edge + GRID - taps[0]))
        self.figure.put(group, (x, self._base[is_up]), UPSIDE_DOWN if is_up else AS_IS)
        for tap in taps:
            self.figure.wire(node, (x + tap, y), (x + tap, self._base[is_up]))
            self.taps[node].append(x + tap)
        self._outer_edge[is_up] = x + group.box.right
        if is_inside:
            self.inner_edge = x + taps[-1] + GRID


class _StringYard(_Columns):
    def __init__(self, circuit: Circuit, yard: Strings, bays: Bays) -> None:
        step = _length(circuit, yard.links)
        height = step * max(map(len, yard.strings))
        super().__init__(circuit, -GRID, height + GRID)
        upper, lower = yard.buses
        # A bus's own bays stand beyond the end of the other bus, and so need not cross it.
        self.lead_out(upper, 0, bays[upper][0], True, False)
        self.lead_out(upper, 0, bays[upper][1], False)
        if bays[upper][1]:
            self.inner_edge -= self.figure.room_for_name(lower, [0])
        for string in yard.strings:
            self._string(string, [on_grid(height * at / len(string)) for at in range(len(string) + 1)], bays)
        self.lead_out(lower, height, bays[lower][1], False)
        self.lead_out(lower, height, bays[lower][0], True)
        for bus, y in ((upper, 0), (lower, height)):
            passing = [x for node, xs in self.taps.items() if bus == upper or node != upper for x in xs]
            self.figure.conductor(bus, self.taps[bus], y, True, span=(self.figure.room_for_name(bus, passing),))

    def _string(self, string: Path, ys: list[int], bays: Bays) -> None:
        """Circuits leave upwards on the left of the string and downwards on its right, so that none cross."""
        nodes = [(link.start, y) for link, y in zip(string[1:], ys[1:], strict=False)]
        left, right = ([(*one, side == 0) for one in nodes[::-1] if bays[one[0]][side]] for side in (0, 1))
        if len(left) > 1 and not right:
            right = [left.pop(0)]
        elif len(right) > 1 and not left:
            left = [right.pop()]
        for node, y, is_up in left:
            self.lead_out(node, y, bays[node][not is_up], is_up)
        column = Figure(self.circuit)
        for link, (start, end) in zip(string, pairwise(ys), strict=True):
            column.add(*in_series(self.circuit, link, (0, start), (0, end)))
        x = on_grid(self.inner_edge + GRID)
        self.figure.put(column, (x, 0))
        for link in string:
            self.taps[link.start].append(x)
            self.taps[link.end].append(x)
        self.inner_edge = x + max(column.box.right - _GAP, GRID)
        for node, y, is_up in right:
            self.lead_out(node, y, bays[node][not is_up], is_up)
        self.inner_edge += GRID
        for node, y in nodes:
            self.figure.conductor(node, self.taps[node], y, False, None)
            self.figure.add(Caption(node, (x, y), RIGHT if max(self.taps[node]) == x else LEFT, 5))


class _DoubleBusYard:
    """The two buses lie close together. A bay is drawn downwards from the nearer bus, and turned over for a supply."""

    def __init__(self, circuit: Circuit, yard: DoubleBus, bays: Bays) -> None:
        self.circuit, self.yard, self.bays = circuit, yard, bays
        self.figure = Figure(circuit)
        self.taps: dict[int, list[float]] = defaultdict(list)
        self._edge = {True: 0.0, False: 0.0}
        paths = yard.bypasses.values()
        self._selector_y = _length(circuit, [link for pair in yard.selectors.values() for link in pair])
        self._breaker_y = self._selector_y + _length(circuit, [path[0] for path in paths])
        self._bypass_length = _length(circuit, [path[-1] for path in paths])
        self._transfer_y = self._breaker_y + self._bypass_length  # above the upper bus

        upper, lower = ([node for node in yard.selectors if self._is_up(node) == side] for side in (True, False))
        for _, node in sorted(((at + 0.5) / len(row), node) for row in (upper, lower) for at, node in enumerate(row)):
            self._bay(node)
        for link in yard.couplers:
            self._coupler(link)
        heights = dict(zip(yard.buses, (0, _BUS_SPACING), strict=True))
        if yard.transfer_bus is not None:
            heights[yard.transfer_bus] = -self._transfer_y
        for bus, y in heights.items():
            for is_up in (True, False):
                self._own_bays(bus, y, is_up)
        every = [x for bus in yard.buses for x in self.taps[bus]]
        every += self.taps[yard.transfer_bus] if yard.transfer_bus is not None else []
        left = min(self.figure.room_for_name(bus, [self.figure.box.left]) for bus in heights)
        for bus, y in heights.items():
            self.figure.conductor(bus, self.taps[bus], y, True, span=(left, max(every)))

    def _place(self, column: Figure, taps: list[tuple[int, float]], is_up: bool, bypass: Box | None = None) -> None:
        """Bays above and below share the width. The `bypass` of a lower bay stands among the upper ones."""
        boxes = {is_up: column.box} | ({True: bypass} if bypass else {})
        x = on_grid(max(self._edge[side] + _GAP - box.left for side, box in boxes.items()))
        used = {x for xs in self.taps.values() for x in xs}
        while any(x + tap in used for _, tap in taps):
            x += GRID
        self.figure.put(column, (x, 0 if is_up else _BUS_SPACING), UPSIDE_DOWN if is_up else AS_IS)
        self._edge |= {side: x + box.right for side, box in boxes.items()}
        for bus, tap in taps:
            self.taps[bus].append(x + tap)

    def _coupler(self, link: Link) -> None:
        column = Figure(self.circuit)
        width, y = _length(self.circuit, [link], RIGHT), 3 * GRID
        column.wire(link.start, (0, -_BUS_SPACING), (0, y))
        column.run(link, (0, y), RIGHT, width)
        column.wire(link.end, (width, y), (width, 0))
        self._place(column, [(link.start, 0), (link.end, width)], False)

    def _own_bays(self, bus: int, y: float, is_up: bool) -> None:
        if not (bays := self.bays[bus][not is_up]):
            return
        column = Figure(self.circuit)
        group, taps = centred(self.circuit, bays)
        base = self._transfer_y + GRID if is_up and self.yard.transfer_bus is not None else GRID
        column.put(group, (0, base))
        for tap in taps:
            column.wire(bus, (tap, -y if is_up else y - _BUS_SPACING), (tap, base))
        self._place(column, [(bus, tap) for tap in taps], is_up)

    def _outlet(self, node: int) -> int:
        """The node that a bay's circuit leaves from."""
        path = self.yard.bypasses.get(node, [])
        return path[0].end if len(path) == 2 else node

    def _is_up(self, node: int) -> bool:
        return bool(self.bays[self._outlet(node)][0]) or len(self.yard.bypasses.get(node, [])) == 1

    def _bay(self, node: int) -> None:
        path = self.yard.bypasses.get(node, [])
        ups, downs = self.bays[self._outlet(node)]
        is_up = self._is_up(node)
        column = Figure(self.circuit)
        taps: list[tuple[int, float]] = []
        for link in self.yard.selectors[node]:
            x = _SELECTOR_WIDTH if taps else 0
            leg = Figure(self.circuit)
            if (link.start == self.yard.buses[0]) != is_up:
                leg.wire(link.start, (0, -_BUS_SPACING), ORIGIN)
            leg.run(link, ORIGIN, DOWN, self._selector_y)
            column.put(leg, (x, 0), AS_IS if taps else MIRRORED)  # the labels stand on the outer sides
            taps.append((link.start, x))
        middle = taps[1][1] / 2
        group, outlets = centred(self.circuit, ups + downs)
        outlets = [middle + tap for tap in outlets]
        if not path:
            column.put(group, (middle, self._selector_y))
        column.conductor(node, [0, 2 * middle, *([middle] if path else outlets)], self._selector_y, False, None)
        if len(path) == 1:
            column.run(path[0], (middle, self._selector_y), DOWN, self._transfer_y - self._selector_y)
            taps.append((path[0].end, middle))
        elif path:
            column.run(path[0], (middle, self._selector_y), DOWN, self._breaker_y - self._selector_y)
            taps.append((path[1].end, self._bypass(column, path[1], group, middle, outlets, is_up)))
        bypass = None
        if len(path) == 2 and not is_up:
            lane = Figure(self.circuit)
            lane.run(path[1], ORIGIN, UP)
            bypass = lane.box._replace(left=taps[-1][1] + lane.box.left, right=taps[-1][1] + lane.box.right)
        self._place(column, taps, is_up, bypass)

    def _bypass(self, column: Figure, link: Link, group: Figure, x: float, outlets: list[float], is_up: bool) -> float:
        """From behind a bay's breaker to the transfer bus, and the circuit itself. Returns the x on that bus."""
        y, base = self._breaker_y, self._transfer_y + GRID if is_up else self._breaker_y
        beside = max([x, *outlets]) + 2 * GRID
        if is_up:
            column.run(link, (beside, y), DOWN, self._bypass_length)
        else:
            beside = -on_grid(_GAP - min([column.box.left, *outlets]))
            start = (beside, -_BUS_SPACING - self._breaker_y)
            column.wire(link.start, (beside, y), start)
            column.run(link, start, UP, self._bypass_length)
        for outlet in outlets:
            column.wire(link.start, (outlet, y), (outlet, base))
        column.put(group, (x, base))
        column.conductor(link.start, [x, beside, *outlets], y, False, None)
        return beside
