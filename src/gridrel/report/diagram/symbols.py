"""The symbols. Each is given along the x axis: about the origin if it stands in a wire, from it if it ends one."""

import functools
import math
from typing import NamedTuple

Point = tuple[float, float]
Stroke = tuple[Point, ...]


class Shape(NamedTuple):
    length: float  # along the wire
    half_width: float
    strokes: tuple[Stroke, ...] = ()
    circles: tuple[tuple[float, float], ...] = ()  # the centre's x, and the radius
    solids: tuple[Stroke, ...] = ()
    sign: Stroke = ()  # stays upright, in the first circle


def _box(left: float, right: float, half: float) -> Stroke:
    return ((left, -half), (right, -half), (right, half), (left, half), (left, -half))


def _swung(stroke: Stroke, hinge_x: float) -> Stroke:
    cos, sin = math.cos(0.6), math.sin(0.6)
    return tuple((hinge_x + (x - hinge_x) * cos + y * sin, y * cos - (x - hinge_x) * sin) for x, y in stroke)


_WAVE = tuple((step * 0.75, -3 * math.sin(step * math.pi / 8)) for step in range(-8, 9))
_R = ((-2.4, 4), (-2.4, -4), (1, -4), (2.5, -3), (2.5, -1), (1, 0), (-2.4, 0), (0.3, 0), (2.8, 4))
_S = ((2.5, -3), (1, -4), (-1, -4), (-2.5, -3), (-2.5, -1.2), (2.5, 1.2), (2.5, 3), (1, 4), (-1, 4), (-2.5, 3))
_G = ((3.8, -3), (2, -5), (-1.5, -5), (-4, -2.5), (-4, 2.5), (-1.5, 5), (2, 5), (4, 3), (4, 0.5), (0.5, 0.5))
_OPEN_BLADE = (((0, 0), (3, 0), (14, -9)),)
_CONTACT = ((7, -5), (7, 5))
_HINGE = (-6.2, 1.8)
_FUSE = (_box(-8, 8, 3.5), ((-10, 0), (10, 0)))

_CLOSED = {
    "breaker": Shape(12, 6, solids=(_box(-6, 6, 6),)),
    "recloser": Shape(16, 8, circles=((0, 8),), sign=_R),
    "sectionalizer": Shape(16, 8, circles=((0, 8),), sign=_S),
    "fuse": Shape(20, 4, _FUSE),
    "disconnector": Shape(16, 5, (((-4.4, 0), (8, 0)), _CONTACT), (_HINGE,)),
    "transformer": Shape(32, 10, circles=((-6, 10), (6, 10))),
    "cable": Shape(10, 4, (((-5, 0), (0, -3.5), (5, 0), (0, 3.5), (-5, 0)),)),
    "other": Shape(20, 5, (_box(-10, 10, 5),)),
    "source": Shape(34, 12, (((0, 0), (10, 0)),), ((22, 12),), sign=_WAVE),
    "generator": Shape(34, 12, (((0, 0), (10, 0)),), ((22, 12),), sign=_G),
    "load": Shape(20, 5, (((0, 0), (9, 0)),), solids=(((9, -4.5), (20, 0), (9, 4.5), (9, -4.5)),)),
    "connector": Shape(20, 10, circles=((10, 10),)),
    "dot": Shape(6, 3),
}
_OPEN = {
    "breaker": Shape(12, 6, (_box(-6, 6, 6),)),
    "recloser": Shape(32, 9, _OPEN_BLADE, ((-8, 8),), sign=_R),
    "sectionalizer": Shape(32, 9, _OPEN_BLADE, ((-8, 8),), sign=_S),
    "fuse": Shape(20, 13, tuple(_swung(stroke, -10) for stroke in _FUSE)),
    "disconnector": Shape(16, 11, (((-5, -1.4), (4, -11)), _CONTACT, ((7, 0), (8, 0))), (_HINGE,)),
}
AT_WIRE_END = frozenset(("source", "generator", "load", "connector"))
KINDS = frozenset(_CLOSED)


def shape(kind: str, is_open: bool = False) -> Shape:
    return (_OPEN if is_open else _CLOSED)[kind]


def number(value: float) -> str:
    return f"{round(value, 1) + 0.0:.10g}"


def steps(points: Stroke, start: Point) -> str:
    """Path data for a polyline, relative to `start`. Points are rounded first, so that errors do not add up."""
    moves = []
    last_x, last_y = start
    for exact_x, exact_y in points:
        x, y = round(exact_x, 1), round(exact_y, 1)
        moves.append(f"{number(x - last_x)} {number(y - last_y)}")
        last_x, last_y = x, y
    return " ".join(moves).replace(" -", "-")


@functools.lru_cache(maxsize=4096)
def outlines(kind: str, is_open: bool, degrees: int, scale: float) -> tuple[str, str]:
    """Path data for a symbol's strokes and for its solid parts, relative to its origin."""
    drawn = shape(kind, is_open)
    cos, sin = scale * math.cos(math.radians(degrees)), scale * math.sin(math.radians(degrees))
    side = -1 if 90 <= degrees % 360 < 270 else 1  # blades open upwards or to the left, away from a label at the side

    def turned(stroke: Stroke) -> Stroke:
        return tuple((x * cos - side * y * sin, x * sin + side * y * cos) for x, y in stroke)

    def joined(strokes: list[Stroke]) -> tuple[str, Point]:
        data, pen = "", (0.0, 0.0)
        for stroke in strokes:
            data += "m" + steps(stroke, pen)
            pen = (round(stroke[-1][0], 1), round(stroke[-1][1], 1))
        return data, pen

    strokes = [turned(stroke) for stroke in drawn.strokes]
    if drawn.sign:
        centre = drawn.circles[0][0]
        strokes.append(tuple((centre * cos + x * scale, centre * sin + y * scale) for x, y in drawn.sign))
    data, pen = joined(strokes)
    for centre, radius in drawn.circles:
        left = (round(centre * cos - radius * scale, 1), round(centre * sin, 1))
        arc, across = f"a{number(radius * scale)} {number(radius * scale)} 0 1 0 ", number(2 * radius * scale)
        data += f"m{steps((left,), pen)}{arc}{across} 0{arc}-{across} 0"
        pen = left
    return data, joined([turned(solid) for solid in drawn.solids])[0]
