"""Feeders: a trunk that runs to the right, with its laterals hanging from it."""

import math
from collections import defaultdict
from collections.abc import Callable

from gridrel.report.diagram.circuit import Circuit, Link
from gridrel.report.diagram.figure import AS_IS, BAR_DOT, MIRRORED, ORIGIN, OVERHANG, Bay, Comb, Figure, stacked
from gridrel.report.diagram.hierarchy import TOP
from gridrel.report.diagram.plan import Plan, Stub
from gridrel.report.diagram.series import in_series, length_needed, terminal
from gridrel.report.diagram.sheet import DOWN, GRID, RIGHT, UP, Box, Caption, Port, Symbol, Wire, ahead, on_grid
from gridrel.report.diagram.symbols import Point

_LEAST_FOLDED_TAPS = 26  # a trunk with more is folded into rows, to keep the sheet near the shape of a page
_ABOVE_LABELS = 2 * GRID


def stub_figure(circuit: Circuit, stub: Stub, direction: Point, lead: float = 0) -> Figure:
    figure = Figure(circuit)
    start = ahead(ORIGIN, direction, lead)
    figure.wire(stub.link.start, ORIGIN, start)
    end = figure.run(stub.link, start, direction)
    return figure.add(Port(stub.link.end, stub.number, end, direction))


def terminal_figure(circuit: Circuit, node: int, part: int, direction: Point = DOWN) -> Figure:
    lead = 6 if len(circuit.links[node]) + len(circuit.terminals[node]) <= 2 else 14
    return Figure(circuit).add(*terminal(circuit, node, part, ORIGIN, direction, lead))


class Feeders:
    def __init__(self, plan: Plan, bay_of: Callable[[int], Bay]) -> None:
        self.plan, self.tree, self.circuit = plan, plan.tree, plan.circuit
        self._bay_of = bay_of
        self._row_taps = max(_LEAST_FOLDED_TAPS, 1.5 * math.sqrt(sum(map(self._tap_count, plan.on_trunk))))

    def rows(self) -> Figure:
        """The whole network, where it is feeders straight from their sources."""
        return stacked(self.circuit, map(self._upright_bus, self.tree.children[TOP]))

    def _upright_bus(self, node: int) -> Figure:
        """Supply comes from the left, and each feeder leaves to the right on a row of its own."""
        circuit, tree = self.circuit, self.tree
        sides: dict[bool, list[Figure]] = {True: [], False: []}
        for part in circuit.terminals[node]:
            row = Figure(circuit).add(*terminal(circuit, node, part, ORIGIN, RIGHT, GRID))
            sides[circuit.parts[part].kind == "source"].append(row)
        for child in tree.children[node]:
            sides[child in tree.supplies].append(self.trunk(tree.feeds[child][0], child))
        sides[False] += [stub_figure(self.circuit, stub, RIGHT) for stub in self.plan.stubs[node]]
        figure = Figure(circuit)
        taps: list[float] = []
        for is_supply, rows in sides.items():
            y = bottom = 0.0
            for place, row in enumerate(rows):
                y = on_grid(max(bottom + GRID / 2 - row.box.top, y + 2 * GRID)) if place else 0
                figure.put(row, (0, y), MIRRORED if is_supply else AS_IS)
                bottom = y + row.box.bottom
                taps.append(y)
        top = (0, -OVERHANG - 6)
        figure.add(Wire(node, (top, (0, max(taps, default=0) + OVERHANG + 6)), True), Caption(node, top, UP, 6))
        return figure.add(*(Symbol(node, "dot", (0, y), scale=BAR_DOT) for y in set(taps)))

    def _tap_count(self, node: int) -> int:
        return max(1, len(self.circuit.links[node]) + len(self.circuit.terminals[node]) - 2)

    def trunk(self, feed: Link, head: int) -> Figure:
        """From the origin. A long one returns to the left and goes on below, like lines of text."""
        nodes = [head]
        while nodes[-1] in self.plan.onward:
            nodes.append(self.plan.onward[nodes[-1]])
        total = sum(map(self._tap_count, nodes))
        share = total / math.ceil(total / self._row_taps)
        rows: dict[int, list[int]] = defaultdict(list)
        passed = 0
        for node in nodes:
            rows[int(passed // share)].append(node)
            passed += self._tap_count(node)
        first, *others = rows.values()
        figure, end = self._row(feed, first)
        for row in others:
            link = self.tree.feeds[row[0]][0]
            one, next_end = self._row(link, row)
            right, between = on_grid(figure.box.right + GRID / 2), on_grid(figure.box.bottom + GRID)
            left, y = 2 * GRID, on_grid(between + GRID - one.box.top)
            figure.wire(link.start, end, (right, end[1]), (right, between), (left, between), (left, y))
            figure.put(one, (left, y))
            end = (left + next_end[0], y)
        return figure

    def _row(self, feed: Link, nodes: list[int]) -> tuple[Figure, Point]:
        """Built from the far end, since laterals pass under those on their right. Returns that end too."""
        circuit, tree, plan = self.circuit, self.tree, self.plan
        row = Figure(circuit)
        comb = Comb(row)
        leaving: tuple[Link, float] | None = None  # the link to the next node, and that node's x
        for node in reversed(nodes):
            stubs, terminals = list(plan.stubs[node]), list(circuit.terminals[node])
            children = [child for child in tree.children[node] if child != plan.onward.get(node)]
            limit = leaving[1] - self._span(leaving[0]) if leaving else 0
            goes_on = node in plan.onward
            if not goes_on and (end := self._end(node, stubs, terminals, children, len(nodes) == 1)):
                row.wire(node, ORIGIN, (GRID, 0))
                row.put(end, (GRID, 0))
                comb.keep_clear(Box(GRID + end.box.right * (end.box.bottom < GRID), 0, row.box.right, end.box.bottom))
                goes_on = True
            bays = [self._bay_of(child) for child in children]
            bays += [Bay(terminal_figure(circuit, node, part)) for part in terminals]
            bays += [self._stub_bay(stub) for stub in stubs]
            taps = comb.hang_all(sorted(bays, key=lambda bay: bay.tail is None), limit)
            first, last = (taps[0], taps[-1]) if taps else (limit, limit)
            if leaving:
                self._section(row, leaving[0], last, leaving[1])
            through = [last] if leaving else [0.0] * goes_on
            row.conductor(node, [first, *taps, *through], 0, self._is_bar(node), UP)
            leaving = (feed if node == nodes[0] else tree.feeds[node][0], first)
        assert leaving
        start = -on_grid(-min(leaving[1] - self._span(feed), row.box.left - GRID))
        self._section(row, feed, start, leaving[1])
        figure = Figure(circuit)
        figure.put(row, (-start, 0))
        return figure, (-start, 0)

    def _is_bar(self, node: int) -> bool:
        return node in self.plan.on_trunk and (self.circuit.is_busbar(node) or self._tap_count(node) > 3)

    def _stub_bay(self, stub: Stub) -> Bay:
        if self.plan.leads_up(stub):
            return Bay(stub_figure(self.circuit, stub, UP, _ABOVE_LABELS if stub.link.parts else 0))
        return Bay(stub_figure(self.circuit, stub, DOWN))

    def _margins(self, link: Link) -> tuple[float, float]:
        """Room at each end of a trunk's section for a busbar."""
        start, end = (OVERHANG * self._is_bar(node) for node in link[:2])
        return start + 4, end + 4

    def _span(self, link: Link) -> int:
        return on_grid(length_needed(self.circuit, link.parts, RIGHT) + sum(self._margins(link)))

    def _section(self, row: Figure, link: Link, start_x: float, end_x: float) -> None:
        before, after = self._margins(link)
        start, end = (start_x + before, 0.0), (end_x - after, 0.0)
        row.wire(link.start, (start_x, 0), start)
        row.add(*in_series(self.circuit, link, start, end))
        row.wire(link.end, end, (end_x, 0))

    def _end(
        self, node: int, stubs: list[Stub], terminals: list[int], children: list[int], is_short: bool
    ) -> Figure | None:
        """What carries straight on from the last node of a trunk. It is taken out of its list."""
        if stubs:
            stubs.sort(key=lambda stub: self.plan.aim(stub.far_node))
            return stub_figure(self.circuit, stubs.pop(), RIGHT)
        for child in children:
            if child in self.tree.supplies:
                children.remove(child)
                return self.trunk(self.tree.feeds[child][0], child)
        if is_short and len(terminals) == 1 and not children:
            return terminal_figure(self.circuit, node, terminals.pop(), RIGHT)
        return None
