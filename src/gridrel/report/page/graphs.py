"""Places the nodes of a small graph in columns, and finds curves between them that miss the other nodes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gridrel.methods.logic.blocks import breadth_first

Point = tuple[float, float]
_SWEEPS = 4
_SAMPLES = [step / 40 for step in range(41)]


class Box(NamedTuple):
    x: float  # of its middle
    y: float
    width: float
    height: float

    def holds(self, point: Point, margin: float = 0.0) -> bool:
        return abs(point[0] - self.x) < self.width / 2 + margin and abs(point[1] - self.y) < self.height / 2 + margin

    def overlaps(self, other: "Box") -> bool:
        return Box(self.x, self.y, self.width + other.width, self.height + other.height).holds((other.x, other.y), 2)

    @property
    def corners(self) -> list[Point]:
        return [(self.x + side * self.width / 2, self.y + side * self.height / 2) for side in (-1, 1)]


class Curve(NamedTuple):
    """A parabola whose middle lies `bend` to the left of the straight line."""

    start: Point
    end: Point
    bend: float

    def at(self, share: float) -> Point:
        (x1, y1), (x2, y2) = self.start, self.end
        aside = 4 * share * (1 - share) * self.bend / math.dist(self.start, self.end)
        return x1 + share * (x2 - x1) + aside * (y2 - y1), y1 + share * (y2 - y1) - aside * (x2 - x1)

    def points(self) -> list[Point]:
        return list(map(self.at, _SAMPLES))

    def leaves(self, box: Box, inside: float, outside: float) -> float:
        """The share of the curve at which it crosses the edge of a box at one of its ends."""
        for _ in range(16):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if box.holds(self.at(middle), 1) else (inside, middle)
        return outside

    def path(self, first: float = 0.0, last: float = 1.0) -> str:
        (x1, y1), (x, y), (x2, y2) = self.at(first), self.at((first + last) / 2), self.at(last)
        return f"M{x1:.1f},{y1:.1f}Q{2 * x - (x1 + x2) / 2:.1f},{2 * y - (y1 + y2) / 2:.1f} {x2:.1f},{y2:.1f}"


def columns(count: int, edges: Iterable[tuple[int, int]], last: int | None = None) -> list[list[int]]:
    """Nodes by their distance from node 0, each near its neighbours. `last` gets the last column to itself."""
    around: dict[int, list[int]] = {node: [] for node in range(count)}
    for one, other in edges:
        around[one].append(other)
        around[other].append(one)
    distance = breadth_first({node: [] if node == last else near for node, near in around.items()}, 0)
    beyond = max(far for node, far in distance.items() if node != last) + 1
    by_distance = defaultdict(list)
    for node in range(count):
        by_distance[beyond + 1 if node == last else distance.get(node, beyond)].append(node)
    placed = [by_distance[far] for far in sorted(by_distance)]
    height = {node: row - len(column) / 2 for column in placed for row, node in enumerate(column)}
    for column in placed * _SWEEPS:
        pull = {node: sum(height[near] for near in around[node]) / (len(around[node]) or 1) for node in column}
        column.sort(key=pull.__getitem__)
        height |= {node: row - len(column) / 2 for row, node in enumerate(column)}
    return placed


def clear_curve(start: Box, end: Box, obstacles: Sequence[Box], bends: Sequence[float]) -> Curve:
    """The first of the bends that runs into the fewest obstacles."""
    others = [box for box in obstacles if box not in (start, end)]
    best: tuple[int, Curve] | None = None
    for bend in bends:
        curve = Curve((start.x, start.y), (end.x, end.y), bend)
        points = curve.points()
        hits = sum(any(box.holds(point, 4) for point in points) for box in others)
        if not hits:
            return curve
        best = best if best and best[0] <= hits else (hits, curve)
    assert best
    return best[1]


def clear_place(curve: Curve, width: float, height: float, taken: Sequence[Box]) -> Box | None:
    """Room on a curve for a label, as near its middle as may be."""
    shares = (0.5 + side * step / 25 for step in range(9) for side in (-1, 1))
    places = (Box(*curve.at(share), width, height) for share in shares)
    return next((place for place in places if not any(map(place.overlaps, taken))), None)


def extent(points: Iterable[Point], margin: float = 6.0) -> tuple[float, float, str]:
    """The width and the height of a drawing, and the transform that moves it into them."""
    xs, ys = zip(*points, strict=True)
    shift = f"translate({margin - min(xs):.1f},{margin - min(ys):.1f})"
    return max(xs) - min(xs) + 2 * margin, max(ys) - min(ys) + 2 * margin, shift
