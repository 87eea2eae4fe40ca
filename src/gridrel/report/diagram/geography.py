"""The layout by coordinates. Buses that have none, or no room at theirs, are put in free places nearby."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice, pairwise

from gridrel.report.diagram import symbols
from gridrel.report.diagram.circuit import Circuit, Link
from gridrel.report.diagram.coordinates import NODE_RADIUS, node_box, on_sheet, uncrowded
from gridrel.report.diagram.labels import place_labels
from gridrel.report.diagram.series import end_owners, in_series, length_needed, terminal
from gridrel.report.diagram.sheet import (
    DOWN,
    LEFT,
    RIGHT,
    UP,
    Caption,
    Mark,
    Occupancy,
    Sheet,
    Symbol,
    Wire,
    ahead,
    heading,
)
from gridrel.report.diagram.symbols import Point

_SQUARE = (DOWN, RIGHT, LEFT, UP)
_OBLIQUE = tuple(
    (math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    for degrees in (45, 135, 315, 225, 67, 113, 23, 157, 337, 203, 293, 247)
)
_ZOOMS = (1, 1.3, 1.7, 2.2, 3, 4)
_WIDEST_GROWN = 2_000
_MOST_GROWN_PARTS = 600
_MOST_CLASHES = 400
_BAR_HALF = 16
_DETOURS = (26, -26, 52, -52, 78, -78, 104, -104, 130, -130)
_STRETCHES = (1, 1.6, 2.4, 3.5)
_SMOOTHING_ROUNDS = 60
_SEARCH_RINGS = 40
_APART, _DISTINCT = math.cos(math.radians(40)), math.cos(math.radians(6))  # between two wires at a node


def lay_out(whole: Circuit, coordinates: dict[int, Point]) -> tuple[Sheet, int]:
    """The sheet, and the number of places where it is too crowded to read. A small map grows to be rid of them."""
    places = on_sheet(whole, coordinates)
    span = max(max(point) for point in places.values())
    tried: list[tuple[int, int, float, Sheet]] = []
    for zoom in _ZOOMS:
        if tried and span * zoom > _WIDEST_GROWN:
            break
        drawn = _Map(whole, {node: (round(x * zoom), round(y * zoom)) for node, (x, y) in places.items()})
        if len(whole.parts) > _MOST_GROWN_PARTS:
            return drawn.sheet, drawn.clashes
        left_out = place_labels(whole, replace(drawn.sheet, labels=[]))
        tried.append((drawn.clashes, left_out, zoom, drawn.sheet))
        if not drawn.clashes and not left_out:
            break
    clashes, _, _, sheet = min(tried, key=lambda one: one[:3])
    return sheet, clashes


class _Map:
    def __init__(self, whole: Circuit, wanted: dict[int, Point]) -> None:
        self.places = uncrowded(whole, wanted)
        self.circuit = circuit = whole.merged(self.places)
        self.sheet = Sheet()
        self.clashes = 0
        self.nodes, self.drawn = Occupancy(), Occupancy()
        self.arms: dict[int, list[Point]] = defaultdict(list)  # the directions in which wires leave a node
        for node, point in self.places.items():
            self._settle(node, point)
        spurs = self._spurs()
        self._place_the_rest([node for node in circuit.links if node not in self.places and node not in spurs], wanted)
        links = [link for link in circuit.each_link() if link.start not in spurs and link.end not in spurs]
        ends = [(self.places[link.start], self.places[link.end]) for link in links]
        self.is_square = 2 * sum(one[0] == other[0] or one[1] == other[1] for one, other in ends) >= len(ends) > 0
        routes = [(link, self._take(link, self._route(link))) for link in sorted(links, key=self._turn)]
        for link, points in routes:
            self._draw_link(link, points)
        for node in list(self.places):
            self._draw_node(node)
        for link in reversed(spurs.values()):
            self._draw_spur(link, wanted.get(link.end))
            self._draw_node(link.end)

    @property
    def _tries(self) -> int | None:
        """On a map that is a tangle anyway, it would only waste time to look for better places."""
        return 1 if self.clashes > _MOST_CLASHES else None

    def _turn(self, link: Link) -> tuple[bool, float]:
        """Short and straight links first, so that the others go round them."""
        (x, y), (end_x, end_y) = self.places[link.start], self.places[link.end]
        return self.is_square and x != end_x and y != end_y, math.hypot(end_x - x, end_y - y) or math.inf

    def _spurs(self) -> dict[int, Link]:
        """The nodes of dead-end trees that have no place yet, leaves first, each with the link that leads to it."""
        links = self.circuit.links
        degree = {node: len(links[node]) for node in links}
        leaves = deque(node for node in links if degree[node] == 1 and node not in self.places)
        spurs: dict[int, Link] = {}
        while leaves:
            leaf = leaves.popleft()
            if link := next((link for link in links[leaf] if link.end not in spurs), None):
                spurs[leaf] = link.leaving(link.end)
                degree[link.end] -= 1
                if degree[link.end] == 1 and link.end not in self.places:
                    leaves.append(link.end)
        return spurs

    def _place_the_rest(self, nodes: list[int], wanted: dict[int, Point]) -> None:
        """Each goes near its own coordinates, or else near the mean of its neighbours."""
        links = self.circuit.links
        guess = self.places | {node: wanted[node] for node in nodes if node in wanted}
        free = {node for node in nodes if node not in guess}
        order, waiting = [], deque(guess)
        while waiting:
            node = waiting.popleft()
            for link in links[node]:
                if link.end in free and link.end not in guess:
                    guess[link.end] = guess[node]
                    order.append(link.end)
                    waiting.append(link.end)
        for _ in range(_SMOOTHING_ROUNDS):
            for node in order:
                xs, ys = zip(*(guess[link.end] for link in links[node] if link.end in guess), strict=True)
                guess[node] = (sum(xs) / len(xs), sum(ys) / len(ys))
        floor = max(y for _, y in guess.values()) + 160
        for place, node in enumerate(node for node in nodes if node not in guess):  # islands, in a row below the map
            guess[node] = (160.0 * place, floor)
        for node in nodes:
            self._settle(node, next((p for p in _around(guess[node]) if self._has_room(node, p)), guess[node]))

    def _has_room(self, node: int, point: Point) -> bool:
        return self.nodes.is_free(node_box(point, 2 * NODE_RADIUS)) and all(
            math.dist(point, self.places[link.end]) >= length_needed(self.circuit, link.parts, None)
            for link in self.circuit.links[node]
            if link.end in self.places
        )

    def _settle(self, node: int, point: Point) -> None:
        self.places[node] = point
        self.nodes.add_box(node_box(point))
        self.drawn.add_box(node_box(point, 3))

    def _routes(self, link: Link) -> Iterator[tuple[Point, ...]]:
        start, end = self.places[link.start], self.places[link.end]
        needed = length_needed(self.circuit, link.parts, None)
        if start == end:
            for x, y in _SQUARE:
                top = ahead(start, (x, y), 44)
                yield start, ahead(top, (-y, x), needed / 2), ahead(top, (y, -x), needed / 2), end
            return
        is_aligned = start[0] == end[0] or start[1] == end[1]
        if self.is_square and not is_aligned:
            yield start, (start[0], end[1]), end
            yield start, (end[0], start[1]), end
            x, y = round((start[0] + end[0]) / 2), round((start[1] + end[1]) / 2)
            yield start, (start[0], y), (end[0], y), end
            yield start, (x, start[1]), (x, end[1]), end
        yield start, end
        along, length = heading(start, end), math.dist(start, end)
        across = (-along[1], along[0])
        for offset in _DETOURS:
            for inset in (0, 22) if self.is_square and is_aligned else (22,):
                inset = min(inset, max(0, int(length - needed) // 2))
                corners = ahead(start, along, inset), ahead(end, along, -inset)
                yield start, *(ahead(corner, across, offset) for corner in corners), end

    def _route(self, link: Link) -> tuple[Point, ...]:
        """The first way that neither passes over another node nor runs along another wire, or else the least bad."""
        own = {node_box(self.places[node]) for node in link[:2]}
        faults = {}
        for points in islice(self._routes(link), self._tries):
            count = sum(len(self.nodes.boxes_cut(*piece) - own) for piece in pairwise(points))
            count += not self._is_clear(link.start, heading(points[0], points[1]), _DISTINCT)
            count += not self._is_clear(link.end, heading(points[-1], points[-2]), _DISTINCT)
            corners = [node_box(corner, 4) for corner in points[1:-1]]
            count += sum(not (self.drawn.is_free(corner) and self.nodes.is_free(corner)) for corner in corners)
            if not count:
                return points
            faults[points] = count
        self.clashes += 1
        return min(faults, key=faults.__getitem__)

    def _is_clear(self, node: int, direction: Point, most_alike: float) -> bool:
        return all(direction[0] * x + direction[1] * y < most_alike for x, y in self.arms[node])

    def _add(self, marks: Sequence[Mark]) -> None:
        self.sheet.add(*marks)
        for mark in marks:
            for box in mark.body() if isinstance(mark, Symbol) else ():
                self.drawn.add_box(box)

    def _take(self, link: Link, points: tuple[Point, ...]) -> tuple[Point, ...]:
        for piece in pairwise(points):
            self.drawn.add_line(*piece)
        for corner in points[1:-1]:
            self.nodes.add_box(node_box(corner, 3))
        self.arms[link.start].append(heading(points[0], points[1]))
        self.arms[link.end].append(heading(points[-1], points[-2]))
        return points

    def _stands(self, link: Link, points: tuple[Point, ...]) -> Iterator[tuple[int, Point, Point]]:
        """Stretches on which a link's parts could stand, best first, each with the number of its straight piece."""
        needed = length_needed(self.circuit, link.parts, None)
        is_at_hub = any(len(self.circuit.links[node]) + len(self.circuit.terminals[node]) > 4 for node in link[:2])
        pieces = sorted(enumerate(pairwise(points)), key=lambda piece: -math.dist(*piece[1]))
        for at, (start, end) in pieces:
            length, along = math.dist(start, end), heading(start, end)
            if at != pieces[0][0] and length < needed:
                break
            for inset in (14, 30, 0, 60) if is_at_hub else (0, 14, 30, 60):
                if not inset or length - 2 * inset >= needed:
                    yield at, ahead(start, along, inset) if inset else start, ahead(end, along, -inset)
            for short in (needed, 0.7 * needed):
                for share in (0.5, 0.3, 0.7, 0.15, 0.85, 0, 1) if short < length else ():
                    first = ahead(start, along, share * (length - short))
                    yield at, first, ahead(first, along, short)

    def _draw_link(self, link: Link, points: tuple[Point, ...]) -> None:
        """The parts slide along the wire until their symbols are clear of all else."""
        tried = []
        for at, start, end in islice(self._stands(link, points), self._tries):
            direction = RIGHT if abs(end[0] - start[0]) > abs(end[1] - start[1]) else DOWN
            has_room = math.dist(start, end) >= length_needed(self.circuit, link.parts, direction)
            marks = in_series(self.circuit, link, start, end, has_room)
            bodies = [box for mark in marks if isinstance(mark, Symbol) for box in mark.body()]
            faults = sum(not self.drawn.is_free(box.grown(1), (points[at], points[at + 1])) for box in bodies)
            tried.append((faults, marks, (*points[: at + 1], start), (end, *points[at + 1 :])))
            if not faults:
                break
        faults, marks, before, after = min(tried, key=lambda one: one[0])
        self.clashes += bool(faults)
        self._add(marks)
        for owner, rest in zip(end_owners(self.circuit, link), (before, after), strict=True):
            if len(corners := tuple(point for point, _ in groupby(rest))) > 1:
                self.sheet.add(Wire(owner, corners))

    def _way_out(self, node: int, length: float, radius: float, liked: Sequence[Point]) -> tuple[Point, float]:
        """A direction and a distance in which a wire can leave a node and end in free space."""
        start = self.places[node]
        own = {node_box(start)}
        tried = []
        for stretch in _STRETCHES[: self._tries]:
            for direction in (*liked, *_SQUARE, *_OBLIQUE):
                if not self._is_clear(node, direction, _APART if stretch == 1 else _DISTINCT):
                    continue
                end = ahead(start, direction, length * stretch)
                room = node_box(end, radius)
                faults = 4 * (not (self.drawn.is_free(room) and self.nodes.is_free(room)))
                faults += 4 * len(self.nodes.boxes_cut(start, end) - own)
                faults += 4 * len(self.drawn.boxes_cut(ahead(start, direction, 5), end))
                stops = (ahead(end, direction, -back) for back in range(12, int(length * stretch) - 14, 9))
                faults += sum(not self.drawn.is_free(node_box(stop, 5)) for stop in stops)
                if not faults:
                    return direction, length * stretch
                tried.append((faults, length * stretch, direction))
        self.clashes += all(faults > 3 for faults, _, _ in tried)
        if not tried:  # a crowded node: the middle of the widest gap between its wires
            angles = sorted(math.atan2(y, x) for x, y in self.arms[node])
            low, high = max(pairwise([*angles, angles[0] + math.tau]), key=lambda pair: pair[1] - pair[0])
            return (math.cos((low + high) / 2), math.sin((low + high) / 2)), length * _STRETCHES[-1]
        _, distance, direction = min(tried, key=lambda one: one[:2])
        return direction, distance

    def _draw_spur(self, link: Link, wanted: Point | None) -> None:
        start = self.places[link.start]
        is_leaf = len(self.circuit.links[link.end]) == 1
        length = length_needed(self.circuit, link.parts, None if is_leaf and wanted else DOWN) + 30 * (not is_leaf)
        length += 10 * (len(self.arms[link.start]) > 1)
        liked = [heading(start, wanted)] if wanted and wanted != start else []
        direction, distance = self._way_out(link.start, length, 16, liked)
        self._settle(link.end, ahead(start, direction, distance))
        self._draw_link(link, self._take(link, (start, self.places[link.end])))

    def _draw_node(self, node: int) -> None:
        circuit, point = self.circuit, self.places[node]
        is_busbar = circuit.is_busbar(node)
        onwards = [(-x, -y) for x, y in self.arms[node]] if len(self.arms[node]) == 1 else []
        for x, y in (RIGHT, DOWN) if is_busbar else ():
            if self._is_clear(node, (x, y), _APART) and self._is_clear(node, (-x, -y), _APART):
                ends = ahead(point, (x, y), -_BAR_HALF), ahead(point, (x, y), _BAR_HALF)
                stops = (ahead(point, (x, y), step) for step in (-16, -12, -8, 8, 12, 16))
                if all(self.drawn.is_free(node_box(stop, 2.5)) for stop in stops):
                    self.sheet.add(Wire(node, ends, True))
                    self.drawn.add_line(*ends)
                    self.arms[node] += [(x, y), (-x, -y)]
                    break
        if is_busbar or node in circuit.coordinates or not len(onwards) == len(circuit.terminals[node]) == 1:
            self.sheet.add(Symbol(node, "dot", point, scale=1.6 if is_busbar else 1.0))
            self.sheet.add(Caption(node, point, (-0.7, -0.7), 7 if is_busbar else 5))
        for part in circuit.terminals[node]:
            kind = circuit.parts[part].kind
            shape = symbols.shape(kind)
            body = shape.length - shape.half_width  # from the start of the symbol to the middle of its head
            liked = [*onwards, UP] if kind != "load" else onwards
            direction, distance = self._way_out(node, body + 6, shape.half_width + 2, liked)
            self._add(terminal(circuit, node, part, point, direction, distance - body))
            self.drawn.add_line(point, ahead(point, direction, distance))
            self.arms[node].append(direction)


def _around(point: Point) -> Iterator[Point]:
    """The point itself, and then others ever further from it."""
    x, y = round(point[0]), round(point[1])
    yield x, y
    for ring in range(1, _SEARCH_RINGS):
        for direction in (*_SQUARE, *_OBLIQUE):
            yield ahead((x, y), direction, 12 * ring)
