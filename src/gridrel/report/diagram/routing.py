"""Joins the loose ends of a schematic along the grid. A wire crosses others squarely, and touches nothing."""

import heapq
import math
from collections import defaultdict
from itertools import pairwise

from gridrel.report.diagram.sheet import GRID, Box, Label, Port, Sheet, Symbol, Wire, ahead, bounds

Cell = tuple[int, int]
_LEVEL, _UPRIGHT, _FULL = 1, 2, 3  # what a cell holds
_BEND_COST, _CROSSING_COST, _CROWDING_COST = 4, 9, 0.2  # in steps
_MARGIN_CELLS = 8
_MOST_STEPS_A_WIRE = 60_000
_MOST_STEPS = 600_000


def _cell(point: tuple[float, float]) -> Cell:
    return round(point[0] / GRID), round(point[1] / GRID)


class _Router:
    def __init__(self, sheet: Sheet) -> None:
        self.held: dict[Cell, int] = {}
        self.no_step: set[Cell] = set()  # the sums of two neighbouring cells that have something between them
        self.steps_left = _MOST_STEPS
        for start, end, wire in sheet.segments():
            if wire.is_bar:
                self._block(bounds(start, end).grown(7))
            else:
                self._hold(start, end)
        for wire in sheet.wires:
            for x, y in wire.points:  # a crossing just where one part ends would belong to neither
                self._block(Box(x, y, x, y).grown(1))
        for symbol in sheet.symbols:
            self._block(symbol.box.grown(4))
        for label in sheet.labels:
            self._block(label.box.grown(2))
        for port in sheet.ports:
            self.held[_cell(port.at)] = self.held[_cell(ahead(port.at, port.direction, GRID))] = _FULL
        self.limits = Box(*(edge / GRID for edge in sheet.extent())).grown(_MARGIN_CELLS)

    def _block(self, box: Box) -> None:
        left, top, right, bottom = (2 * edge / GRID for edge in box)
        for x in range(math.ceil(left), math.floor(right) + 1):
            for y in range(math.ceil(top), math.floor(bottom) + 1):
                if x % 2 or y % 2:
                    self.no_step.add((x, y))
                else:
                    self.held[x // 2, y // 2] = _FULL

    def _hold(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        left, top, right, bottom = (edge / GRID for edge in bounds(start, end).grown(0.01))
        way = _LEVEL if right - left > bottom - top else _UPRIGHT
        for x in range(math.ceil(left), math.floor(right) + 1):
            for y in range(math.ceil(top), math.floor(bottom) + 1):
                self.held[x, y] = self.held.get((x, y), 0) | way

    def join(self, one: Port, other: Port) -> Wire | None:
        doors = [_cell(ahead(port.at, port.direction, GRID)) for port in (one, other)]
        if doors[0] == _cell(other.at):
            return Wire(one.part, (one.at, other.at))
        for door in doors:
            self.held.pop(door, None)
        cells = self._search(one, other, doors[0], doors[1])
        self.held |= dict.fromkeys(doors, _FULL)
        if cells is None:
            return None
        cells = [_cell(one.at), *cells, _cell(other.at)]
        corners = [
            cell
            for before, cell, after in zip(cells, cells[1:], cells[2:], strict=False)
            if before[0] != after[0] and before[1] != after[1]
        ]
        points = (one.at, *((float(x * GRID), float(y * GRID)) for x, y in corners), other.at)
        for start, end in pairwise(points):
            self._hold(start, end)
        return Wire(one.part, points)

    def _search(self, one: Port, other: Port, start: Cell, goal: Cell) -> list[Cell] | None:
        """A* over cells and headings."""
        held, no_step, (left, top, right, bottom) = self.held, self.no_step, self.limits
        State = tuple[int, int, int, int]
        first: State = (*start, round(one.direction[0]), round(one.direction[1]))
        arrival = (-round(other.direction[0]), -round(other.direction[1]))
        heap: list[tuple[float, float, State, State | None]] = [(0, 0, first, None)]
        came_from: dict[State, State | None] = {}
        while heap and self.steps_left and len(came_from) < _MOST_STEPS_A_WIRE:
            _, minus_cost, state, before = heapq.heappop(heap)
            if state in came_from:
                continue
            came_from[state] = before
            self.steps_left -= 1
            x, y, dx, dy = state
            if (x, y) == goal:
                cells = [goal]
                while before:
                    cells.append(before[:2])
                    before = came_from[before]
                return cells[::-1]
            turns = ((dx, dy, 0),) if (x, y) in held else ((dx, dy, 0), (dy, dx, _BEND_COST), (-dy, -dx, _BEND_COST))
            for step_x, step_y, bend in turns:
                to_x, to_y = x + step_x, y + step_y
                holds = held.get((to_x, to_y), 0)
                if holds & (_LEVEL if step_x else _UPRIGHT) or (x + to_x, y + to_y) in no_step:
                    continue
                if not (left <= to_x <= right and top <= to_y <= bottom):
                    continue
                cost = 1 - minus_cost + bend + (_CROSSING_COST if holds else 0)
                if (to_x + step_y, to_y + step_x) in held or (to_x - step_y, to_y - step_x) in held:
                    cost += _CROWDING_COST
                if (to_x, to_y) == goal and (step_x, step_y) != arrival:
                    cost += _BEND_COST
                estimate = cost + abs(goal[0] - to_x) + abs(goal[1] - to_y)
                heapq.heappush(heap, (estimate, -cost, (to_x, to_y, step_x, step_y), state))
        return None


def join_ports(sheet: Sheet) -> int:
    """Ends that no wire can join get a pair of numbered connectors. Returns the number of such pairs."""
    if not sheet.ports:
        return 0
    pairs: dict[int, list[Port]] = defaultdict(list)
    for port in sheet.ports:
        pairs[port.link].append(port)
    router = _Router(sheet)
    connectors = 0
    for one, other in sorted(pairs.values(), key=lambda pair: math.dist(pair[0].at, pair[1].at)):
        if wire := router.join(one, other):
            sheet.add(wire)
            continue
        connectors += 1
        for port in (one, other):
            symbol = Symbol(port.part, "connector", port.at, port.direction)
            sheet.add(symbol)
            sheet.labels.append(
                Label((str(connectors),), symbol.box._replace(top=symbol.box.top + 3.5), "middle", True)
            )
    return connectors
