"""Pieces of a schematic, each drawn about its own origin, and the comb that packs bays along a conductor."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gridrel.report.diagram.circuit import Circuit, Link
from gridrel.report.diagram.labels import label_box
from gridrel.report.diagram.lettering import label_width
from gridrel.report.diagram.series import in_series, length_needed
from gridrel.report.diagram.sheet import (
    GRID,
    Box,
    Caption,
    Mark,
    Port,
    Sheet,
    Symbol,
    Wire,
    ahead,
    bounds,
    on_grid,
)
from gridrel.report.diagram.symbols import Point

ORIGIN = (0.0, 0.0)
AS_IS, UPSIDE_DOWN, MIRRORED = (1, 1), (1, -1), (-1, 1)
UP_LEFT, UP_RIGHT = (-0.7, -0.7), (0.7, -0.7)
BAR_DOT = 1.5  # the scale of a dot that must show on a busbar
OVERHANG = 16  # of a busbar, past its last connection
_BETWEEN_BAYS = 10
_FREE_DROP = 500


class Figure:
    """Marks and smaller figures. `box` holds them all, with the room that their labels need."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.box = Box(0, 0, 0, 0)
        self.entry: Point | None = None  # where the supply from the figure above is to arrive
        self.joint: Point = ORIGIN  # where the coupler from the section beside it is to arrive
        self.bars: dict[int, tuple[Point, Point]] = {}  # its own, by node, without their overhang
        self._marks: list[Mark] = []
        self._figures: list[tuple[Figure, Point, Point]] = []

    def reserve(self, box: Box) -> None:
        own = self.box
        self.box = Box(min(own[0], box[0]), min(own[1], box[1]), max(own[2], box[2]), max(own[3], box[3]))

    def add(self, *marks: Mark) -> "Figure":
        self._marks += marks
        for mark in marks:
            if isinstance(mark, Wire):
                self.reserve(bounds(*mark.points))
            elif isinstance(mark, Symbol):
                self.reserve(mark.box)
            elif isinstance(mark, Port):
                self.reserve(mark.room)
                self.reserve(bounds(ahead(mark.at, mark.direction, GRID)).grown(GRID * bool(mark.direction[1])))
            elif (part := self.circuit.parts[mark.part]).label and (part.kind != "joint" or mark.clearance > 5):
                self.reserve(label_box(mark, part.label))
        return self

    def put(self, figure: "Figure", at: Point, signs: Point = AS_IS) -> None:
        self._figures.append((figure, at, signs))
        left, top, right, bottom = figure.box
        self.reserve(bounds(_moved((left, top), at, signs), _moved((right, bottom), at, signs)))
        if figure.entry:
            self.entry = _moved(figure.entry, at, signs)

    def wire(self, part: int, *points: Point) -> None:
        if len(set(points)) > 1:
            self.add(Wire(part, points))

    def run(self, link: Link, start: Point, direction: Point, least: float = 0) -> Point:
        """Draw a link, at least as long as its parts need. Returns its end."""
        end = ahead(start, direction, on_grid(max(least, length_needed(self.circuit, link.parts, direction))))
        self.add(*in_series(self.circuit, link, start, end))
        return end

    def conductor(
        self,
        node: int,
        taps: Sequence[float],
        y: float,
        is_bar: bool,
        name_side: Point | None = UP_LEFT,
        span: Sequence[float] = (),
    ) -> None:
        """A node as a level wire or bar through the x of each connection, with dots where wires meet."""
        low, high = min([*taps, *span]), max([*taps, *span])
        if is_bar:
            self.bars[node] = ((low, y), (high, y))
            self.add(Wire(node, ((low - OVERHANG, y), (high + OVERHANG, y)), True))
        else:
            self.wire(node, (low, y), (high, y))
        for x, count in Counter(taps).items():
            if is_bar or len(taps) == 1 or count + (x > low) + (x < high) > 2:
                self.add(Symbol(node, "dot", (x, y), scale=BAR_DOT if is_bar else 1.0))
        if name_side and is_bar:
            is_at_end = name_side == UP_LEFT
            at = (low - OVERHANG - 7 if is_at_end else low, y)
            self.add(Caption(node, at, UP_RIGHT if is_at_end else name_side, 10 if is_at_end else 7))
        elif name_side and len(taps) > 2:
            self.add(Caption(node, (low, y), name_side, 5))

    def room_for_name(self, node: int, upper_taps: Sequence[float]) -> float:
        """How far to the left a busbar must reach for its name to stand on it, clear of the wires from above."""
        width = label_width(self.circuit.parts[node].label)
        return min(upper_taps, default=math.inf) - on_grid(width + 12 - OVERHANG)

    def to_sheet(self) -> Sheet:
        sheet = Sheet()
        waiting: list[tuple[Figure, Point, Point]] = [(self, ORIGIN, AS_IS)]
        while waiting:
            figure, at, signs = waiting.pop()
            sheet.add(*(_placed(mark, at, signs) for mark in figure._marks))
            waiting += [(one, _moved(p, at, signs), _moved(s, ORIGIN, signs)) for one, p, s in figure._figures[::-1]]
        return sheet


def _moved(point: Point, at: Point, signs: Point) -> Point:
    return (at[0] + signs[0] * point[0], at[1] + signs[1] * point[1])


def _placed(mark: Mark, at: Point, signs: Point) -> Mark:
    if isinstance(mark, Wire):
        return mark._replace(points=tuple(_moved(point, at, signs) for point in mark.points))
    if isinstance(mark, Caption):
        return mark._replace(at=_moved(mark.at, at, signs), side=_moved(mark.side, ORIGIN, signs))
    return mark._replace(at=_moved(mark.at, at, signs), direction=_moved(mark.direction, ORIGIN, signs))


@dataclass
class Bay:
    """A figure that hangs down from its origin. With a `tail`, it goes on down as far as it must and turns right."""

    figure: Figure
    taps: tuple[float, ...] = (0,)  # several for parallel circuits
    tail: Figure | None = None
    tail_part: int = 0  # owns the wire down to the tail
    tail_from_y: float = 0
    outline: tuple[Box, ...] = ()  # closer than the figure's box, so that short bays can stand above its wide part


class Comb:
    """Hangs bays from the line y = 0, from right to left. Each tail passes under the bays on its right."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._edges: dict[int, float] = {}  # the leftmost x in use, for each band of the grid
        self._hung: list[Box] = []

    def keep_clear(self, box: Box) -> None:
        self._hung.append(box)
        for band in _bands(box):
            self._edges[band] = min(self._edges.get(band, math.inf), box.left)

    def hang(self, bay: Bay, last_tap_at_most: float) -> list[float]:
        """Returns the x of the bay's taps."""
        outline = [
            Box(min(box.left, -GRID / 2), box.top, max(box.right, GRID / 2), box.bottom)
            for box in bay.outline or (bay.figure.box,)
        ]
        limit = last_tap_at_most - bay.taps[-1]
        for box in outline:
            edges = self._edges.values() if bay.tail else (self._edges.get(band, math.inf) for band in _bands(box))
            limit = min(limit, min(edges, default=math.inf) - _BETWEEN_BAYS - box.right)
        x = -on_grid(-limit)
        if bay.tail:
            width = bay.tail.box.right + GRID
            deep = [other.left for other in self._hung if other.bottom > 2 * width + _FREE_DROP]
            x = min(x, -on_grid(width - min(deep))) if deep else x  # a short tail stands beside a deep one
            reach = x + width
            floor = max((other.bottom for other in self._hung if other.left < reach), default=0)
            y = on_grid(max(floor + GRID - bay.tail.box.top, bay.tail_from_y + GRID))
            self.figure.wire(bay.tail_part, (x, bay.tail_from_y), (x, y))
            self.figure.put(bay.tail, (x, y))
            self.keep_clear(Box(x + min(outline[0].left, bay.tail.box.left), 0, reach, y + bay.tail.box.bottom))
        self.figure.put(bay.figure, (x, 0))
        for box in outline:
            self.keep_clear(box._replace(left=x + box.left, right=x + box.right))
        return [x + tap for tap in bay.taps]

    def hang_all(self, bays: Iterable[Bay], last_tap_at_most: float = 0, pitch: float = 2 * GRID) -> list[float]:
        """Bays given from left to right. Returns the x of their taps, in that order."""
        taps: list[float] = []
        for bay in reversed(list(bays)):
            taps[:0] = self.hang(bay, taps[0] - pitch if taps else last_tap_at_most)
        return taps


def _bands(box: Box) -> range:
    return range(int((box.top - 4) // GRID), int((box.bottom + 4) // GRID) + 1)


def stacked(circuit: Circuit, rows: Iterable[Figure]) -> Figure:
    figure = Figure(circuit)
    for row in rows:
        figure.put(row, (0, on_grid(figure.box.bottom + GRID - row.box.top)))
    return figure


def centred(circuit: Circuit, bays: Sequence[Bay]) -> tuple[Figure, list[float]]:
    """Bays side by side about x = 0, and the x of their taps."""
    row, figure = Figure(circuit), Figure(circuit)
    taps = Comb(row).hang_all(bays, pitch=3 * GRID)
    shift = on_grid(-taps[0] / 2) if taps else 0
    figure.put(row, (shift, 0))
    return figure, [tap + shift for tap in taps]
