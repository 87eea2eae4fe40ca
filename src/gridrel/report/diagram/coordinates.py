"""From the buses' coordinates to places on the sheet: to scale, with y up, and with room for the symbols."""

import math
import statistics

from gridrel.report.diagram.circuit import MOST_FULLY_LABELLED, Circuit
from gridrel.report.diagram.series import length_needed
from gridrel.report.diagram.sheet import DOWN, Box, Occupancy, bounds
from gridrel.report.diagram.symbols import Point

_LEAST_PLACED_SHARE = 0.25  # of the forks, ends and loaded buses
_OUTLIER_RADII = 30
_WIDEST_REGION_DEGREES = 15
_LEAST_LINK = 56
_COMFORTABLE_SPAN = 1_500
_WIDEST_SPAN = 60_000
_LEAST_SYMBOL_SCALE = 0.7
_THINNINGS = 3
_ROOM_FOR_LABELS = 1.35
NODE_RADIUS = 7


def usable_coordinates(circuit: Circuit) -> dict[int, Point]:
    """Without strays, such as a 0, 0 that stands for unknown. Empty if too few are left to shape a map."""
    given = circuit.coordinates
    if len(set(given.values())) < 2:
        return {}
    centre = tuple(map(statistics.median, zip(*given.values(), strict=True)))
    distances = sorted(math.dist(centre, point) for point in set(given.values()))
    limit = _OUTLIER_RADII * distances[len(distances) * 4 // 5]
    usable = {node: point for node, point in given.items() if math.dist(centre, point) <= limit}
    is_enough = len(set(usable.values())) >= max(2, _LEAST_PLACED_SHARE * len(circuit.merged().links))
    return usable if is_enough else {}


def _projected(points: dict[int, Point]) -> dict[int, Point]:
    """Within a unit square, with y down. Degrees of longitude shrink with the latitude."""
    left, low, right, high = bounds(*points.values())
    span = max(right - left, high - low)
    in_range = max(-left, right) <= 180 and max(-low, high) < 85 and span < _WIDEST_REGION_DEGREES
    is_measured = any(round(value, 2) != value for point in points.values() for value in point)
    squeeze = math.cos(math.radians((low + high) / 2)) if in_range and is_measured else 1.0
    return {node: ((x - left) / span * squeeze, (high - y) / span) for node, (x, y) in points.items()}


def on_sheet(circuit: Circuit, coordinates: dict[int, Point]) -> dict[int, Point]:
    """At a scale that gives half of the links room for their symbols and labels, or most, on a small sheet."""
    points = _projected(coordinates)
    wanted = []
    for link in circuit.merged(points).each_link():
        if link.start in points and link.end in points:
            (x, y), (end_x, end_y) = points[link.start], points[link.end]
            if (length := math.hypot(end_x - x, end_y - y)) > 1e-9:
                wanted.append(max(length_needed(circuit, link.parts, DOWN), _LEAST_LINK) / length)
    wanted = sorted(wanted) or [2 * _LEAST_LINK * math.sqrt(len(circuit.links))]
    half = wanted[len(wanted) // 2] * (_ROOM_FOR_LABELS if len(circuit.parts) <= MOST_FULLY_LABELLED else 1)
    most = _ROOM_FOR_LABELS * wanted[len(wanted) * 9 // 10]
    scale = min(max(half, min(most, _COMFORTABLE_SPAN)), _WIDEST_SPAN)
    return {node: (round(x * scale), round(y * scale)) for node, (x, y) in points.items()}


def node_box(point: Point, radius: float = NODE_RADIUS) -> Box:
    return Box(point[0] - radius, point[1] - radius, point[0] + radius, point[1] + radius)


def uncrowded(circuit: Circuit, places: dict[int, Point]) -> dict[int, Point]:
    """The nodes that can stay where they are. Of two that leave no room between them, the lesser must move."""
    for _ in range(_THINNINGS):  # a joint that gives way lends its parts to the next link, which may then be cramped
        count = len(places)
        places = _thinned(circuit, places)
        if len(places) == count:
            break
    return places


def _thinned(circuit: Circuit, places: dict[int, Point]) -> dict[int, Point]:
    kept: dict[int, Point] = {}
    taken = Occupancy()
    links = circuit.merged(places).links
    for node in sorted(places, key=lambda node: (not circuit.is_busbar(node), -len(links[node]))):
        is_cramped = any(
            math.dist(places[node], kept[link.end]) < _LEAST_SYMBOL_SCALE * length_needed(circuit, link.parts, None)
            for link in links[node]
            if link.end in kept
        )
        if not is_cramped and taken.is_free(node_box(places[node])):
            kept[node] = places[node]
            taken.add_box(node_box(places[node]))
    return kept
