"""What a layout puts on the sheet. x runs to the right and y down, in pixels at natural size."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from gridrel.report.diagram import symbols
from gridrel.report.diagram.symbols import Point

RIGHT, LEFT, DOWN, UP = (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)
GRID = 20  # the wires of a schematic keep to it, so that ties can be routed between them
BAR_WIDTH = 4.5


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def meets(self, other: "Box") -> bool:
        return self[0] < other[2] and other[0] < self[2] and self[1] < other[3] and other[1] < self[3]


def bounds(*points: Point) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def ahead(point: Point, direction: Point, distance: float) -> Point:
    return (point[0] + direction[0] * distance, point[1] + direction[1] * distance)


def heading(start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    return ((end[0] - start[0]) / length, (end[1] - start[1]) / length) if length else RIGHT


def on_grid(length: float) -> int:
    """Rounded up."""
    return GRID * math.ceil(length / GRID - 1e-9)


class Wire(NamedTuple):
    part: int
    points: tuple[Point, ...]
    is_bar: bool = False


class Symbol(NamedTuple):
    part: int
    kind: str
    at: Point
    direction: Point = RIGHT
    is_open: bool = False
    scale: float = 1.0

    @property
    def ends(self) -> tuple[Point, Point]:
        length = symbols.shape(self.kind, self.is_open).length * self.scale
        start = self.at if self.kind in symbols.AT_WIRE_END else ahead(self.at, self.direction, -length / 2)
        return start, ahead(start, self.direction, length)

    @property
    def box(self) -> Box:
        half = symbols.shape(self.kind, self.is_open).half_width * self.scale
        across = (-self.direction[1], self.direction[0])
        return bounds(*(ahead(end, across, side) for end in self.ends for side in (-half, half)))

    def body(self) -> list[Box]:
        """Boxes that cover the symbol more closely than one can, where it stands at a slant."""
        if 0 in self.direction or self.kind in ("dot", "breaker"):
            return [self.box]
        drawn = symbols.shape(self.kind, self.is_open)
        radius = 0.9 * drawn.half_width * self.scale
        start, end = self.ends
        first, last = ahead(start, self.direction, radius * 0.8), ahead(end, self.direction, -radius * 0.8)
        middle = ((first[0] + last[0]) / 2, (first[1] + last[1]) / 2)
        centres = (middle, last) if self.kind in symbols.AT_WIRE_END else (first, middle, last)
        return [bounds(centre).grown(radius) for centre in centres]


class Caption(NamedTuple):
    """Where a part's label should stand: on `side` of the point `at`, and `clearance` away from it."""

    part: int
    at: Point
    side: Point
    clearance: float


class Port(NamedTuple):
    """One of the two loose ends of a link, which routing joins with a wire of `part`."""

    part: int
    link: int
    at: Point
    direction: Point

    @property
    def room(self) -> Box:
        """To be kept free, so that the wire can leave."""
        return bounds(self.at, ahead(self.at, self.direction, GRID)).grown(GRID / 2)


class Label(NamedTuple):
    lines: tuple[str, ...]
    box: Box
    anchor: str  # start, middle or end
    is_minor: bool = False


Mark = Wire | Symbol | Caption | Port


@dataclass
class Sheet:
    wires: list[Wire] = field(default_factory=list)
    symbols: list[Symbol] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    ports: list[Port] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add(self, *marks: Mark) -> None:
        for mark in marks:
            if isinstance(mark, Wire):
                self.wires.append(mark)
            elif isinstance(mark, Symbol):
                self.symbols.append(mark)
            elif isinstance(mark, Caption):
                self.captions.append(mark)
            else:
                self.ports.append(mark)

    def segments(self) -> Iterator[tuple[Point, Point, Wire]]:
        return ((start, end, wire) for wire in self.wires for start, end in pairwise(wire.points))

    def extent(self) -> Box:
        boxes = [symbol.box for symbol in self.symbols] + [label.box for label in self.labels]
        corners = [corner for box in boxes for corner in ((box.left, box.top), (box.right, box.bottom))]
        return bounds(*corners, *(point for wire in self.wires for point in wire.points))


class Occupancy:
    """Boxes and straight lines, kept by the cell, to tell quickly whether a place is free."""

    _CELL = 64

    def __init__(self) -> None:
        self._boxes: dict[tuple[int, int], list[Box]] = defaultdict(list)
        self._lines: dict[tuple[int, int], list[tuple[Point, Point]]] = defaultdict(list)

    @classmethod
    def of(cls, sheet: Sheet) -> "Occupancy":
        taken = cls()
        for start, end, wire in sheet.segments():
            if wire.is_bar:
                taken.add_box(bounds(start, end).grown(BAR_WIDTH / 2))
            else:
                taken.add_line(start, end)
        for symbol in sheet.symbols:
            for box in symbol.body():
                taken.add_box(box)
        return taken

    def _cells(self, box: Box) -> list[tuple[int, int]]:
        size = self._CELL
        rows = range(int(box.top // size), int(box.bottom // size) + 1)
        return [(x, y) for x in range(int(box.left // size), int(box.right // size) + 1) for y in rows]

    def _cells_along(self, start: Point, end: Point) -> set[tuple[int, int]]:
        length = math.dist(start, end)
        if length <= self._CELL or start[0] == end[0] or start[1] == end[1]:
            return set(self._cells(bounds(start, end)))
        direction, count = heading(start, end), int(length // self._CELL) + 1
        stops = [ahead(start, direction, length * step / count) for step in range(count + 1)]
        return {cell for piece in pairwise(stops) for cell in self._cells(bounds(*piece))}

    def add_box(self, box: Box) -> None:
        for cell in self._cells(box):
            self._boxes[cell].append(box)

    def add_line(self, start: Point, end: Point) -> None:
        for cell in self._cells_along(start, end):
            self._lines[cell].append((start, end))

    def is_free(self, box: Box, but: tuple[Point, Point] | None = None) -> bool:
        for cell in self._cells(box):
            if any(map(box.meets, self._boxes.get(cell, ()))):
                return False
            if any(_cuts(*line, box) and line != but for line in self._lines.get(cell, ())):
                return False
        return True

    def boxes_cut(self, start: Point, end: Point) -> set[Box]:
        cells = self._cells_along(start, end)
        return {box for cell in cells for box in self._boxes.get(cell, ()) if _cuts(start, end, box)}


def _cuts(start: Point, end: Point, box: Box) -> bool:
    first, last = 0.0, 1.0
    for axis in (0, 1):
        change, low, high = end[axis] - start[axis], box[axis] - start[axis], box[axis + 2] - start[axis]
        if change:
            enters, leaves = (low / change, high / change) if change > 0 else (high / change, low / change)
            first, last = max(first, enters), min(last, leaves)
        elif not low < 0 < high:
            return False
    return first < last
