"""The state graph of a Markov chain."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from gridrel.language import tr
from gridrel.report.page import axes, graphs
from gridrel.report.page.graphs import Box, Curve
from gridrel.report.page.text import joined, number, tag

MOST_STATES = 40
_LABELLED_UP_TO_ARROWS = 26
_WIDEST_NAME, _WIDEST_RATE = 150.0, 130.0
_LINE = 14.0
_TALLEST_COLUMN = 8
_BENDS = [side * bend for bend in range(12, 200, 12) for side in (1, -1)]


class Node(NamedTuple):
    symbol: str
    name: str
    probability: float
    works: bool


def state_graph(nodes: Sequence[Node], rates: Mapping[tuple[int, int], str]) -> tuple[Markup, bool]:
    """The picture, and whether every rate is written on its arrow. Node 0 is the start."""
    is_labelled = len(rates) <= _LABELLED_UP_TO_ARROWS
    boxes = _boxes(nodes, rates, is_labelled)
    taken, reach = list(boxes), [corner for box in boxes for corner in box.corners]
    arrows, labels = [], []
    for (source, target), rate in rates.items():
        back = rates.get((target, source))
        is_shared = back is not None and not is_labelled  # in a crowded graph, one line serves both ways
        if is_shared and source > target:
            continue
        others = [box for place, box in enumerate(boxes) if place not in (source, target)]
        bends = [0.0, *_BENDS] if back is None or is_shared else [bend + 3 for bend in _BENDS[::2]]
        curve = graphs.clear_curve(*_ports(boxes[source], boxes[target]), others, bends)
        tip = f"{nodes[source].name} → {nodes[target].name}: {rate}"
        tip += f"; ← {back}" if is_shared else ""
        arrows.append(_arrow(curve, boxes[source], boxes[target], tip, is_shared))
        reach += curve.points()
        if is_labelled and (place := graphs.clear_place(curve, min(axes.text_width([rate]), _WIDEST_RATE), 13, taken)):
            taken.append(place)
            reach += place.corners
            (left, top), _ = place.corners
            clearing = tag("rect", x=left, y=top, width=place.width, height=place.height, fill="#fff")
            labels.append(clearing + axes.label(rate, place.x, place.y, "middle", _WIDEST_RATE))
    width, height, shift = graphs.extent(reach)
    states = (_state(node, box, is_start=not place) for place, (node, box) in enumerate(zip(nodes, boxes, strict=True)))
    content = tag("g", *arrows, *states, *labels, transform=shift)
    return axes.picture(width, height, tr("State graph"), [content]), len(labels) == len(rates)


def _boxes(nodes: Sequence[Node], rates: Mapping[tuple[int, int], str], is_labelled: bool) -> list[Box]:
    columns = graphs.columns(len(nodes), rates)
    if columns[1:] and len(columns[1]) > _TALLEST_COLUMN:  # states that lead only back to the start go to its left
        busy = {node for ends in rates if 0 not in ends for node in ends}
        left = [node for node in sorted(columns[1]) if node not in busy][: (len(columns[1]) + 1) // 2]
        columns = [one for one in (left, columns[0], [n for n in columns[1] if n not in left], *columns[2:]) if one]
    width = min(axes.text_width(text for node in nodes for text in _lines(node)), _WIDEST_NAME) + 14
    height = 8 + _LINE * max(len(_lines(node)) for node in nodes)
    gap = max(90.0, min(240.0, (850 - width * len(columns)) / max(1, len(columns) - 1)))
    if is_labelled:
        gap = max(min(gap, 170.0), min(axes.text_width(rates.values()), _WIDEST_RATE) + 60)
    pitch = height + (68 if is_labelled else 12)
    boxes = {
        node: Box(place * (width + gap), pitch * (row - (len(column) - 1) / 2), width, height)
        for place, column in enumerate(columns)
        for row, node in enumerate(column)
    }
    return [boxes[node] for node in range(len(nodes))]


def _ports(source: Box, target: Box) -> tuple[Box, Box]:
    """Between columns an arrow runs from side to side, so that it stays clear of the boxes above and below."""
    if source.x == target.x:
        return source, target
    inward = math.copysign(source.width / 2 - 8, target.x - source.x)
    rise = 0.3 * source.height * math.tanh((target.y - source.y) / 150)
    return source._replace(x=source.x + inward, y=source.y + rise), target._replace(
        x=target.x - inward, y=target.y - rise
    )


def _lines(node: Node) -> list[str]:
    """The name, on up to three lines, and the probability."""
    lines = textwrap.wrap(node.name, 17, break_long_words=False) or [""]
    return [*lines[:2], *[" ".join(lines[2:])] * bool(lines[2:]), f"{node.symbol} = {number(node.probability)}"]


def _state(node: Node, box: Box, is_start: bool) -> Markup:
    (left, top), _ = box.corners
    outline = tag(
        "rect",
        x=left,
        y=top,
        width=box.width,
        height=box.height,
        rx=11 if node.works else 0,
        class_="box" if node.works else "shaded",
        style="stroke-width:2.6" if is_start else None,
    )
    lines = _lines(node)
    return outline + joined(
        axes.label(
            text,
            box.x,
            box.y + _LINE * (row - (len(lines) - 1) / 2),
            "middle",
            _WIDEST_NAME,
            "" if lines[row + 1 :] else "tick",
        )
        for row, text in enumerate(lines)
    )


def _arrow(curve: Curve, source: Box, target: Box, tip: str, both_ways: bool) -> Markup:
    first, last = curve.leaves(source, 0.0, 0.5), curve.leaves(target, 1.0, 0.5)
    heads = [_head(curve.at(last), curve.at(last - 0.01))] + [
        _head(curve.at(first), curve.at(first + 0.01))
    ] * both_ways
    return tag("g", tag("title", tip), tag("path", d=curve.path(first, last)), *heads, class_="arrow")


def _head(point: graphs.Point, behind: graphs.Point) -> Markup:
    angle = math.atan2(behind[1] - point[1], behind[0] - point[0])
    barbs = [(point[0] + 8 * math.cos(angle + turn), point[1] + 8 * math.sin(angle + turn)) for turn in (-0.3, 0.3)]
    return tag("polygon", points=axes.points([point, *barbs]))
