"""Reads a diagram as a person would, from the lines in its SVG alone, and compares that with the model."""

import math
import re
from collections import defaultdict
from itertools import combinations, pairwise, product
from xml.etree import ElementTree

import networkx as nx

SVG = "{http://www.w3.org/2000/svg}"
TOUCH = 0.45


def polylines(data):
    lines, pen = [], (0, 0)
    for command, arguments in re.findall(r"([A-Za-z])([^A-Za-z]*)", data):
        values = [float(value) for value in re.findall(r"-?[\d.]+", arguments)]
        if command == "a":  # half a circle
            radius, end = values[0], (pen[0] + values[5], pen[1] + values[6])
            x, y, turn = (pen[0] + end[0]) / 2, pen[1], math.copysign(1, values[5])
            angles = [math.pi * step / 12 for step in range(1, 13)]
            lines[-1] += [(x - turn * radius * math.cos(a), y + turn * radius * math.sin(a)) for a in angles]
            pen = end
            continue
        for place, (x, y) in enumerate(zip(values[::2], values[1::2], strict=True)):
            pen = (x, y) if command == "M" else (pen[0] + x, pen[1] + y)
            if command in "Mm" and place == 0:
                lines.append([])
            lines[-1].append(pen)
    return [line for line in lines if len(line) > 1]


def distance(point, segment):
    (x, y), (end_x, end_y) = segment
    square = (end_x - x) ** 2 + (end_y - y) ** 2
    share = square and min(1, max(0, ((point[0] - x) * (end_x - x) + (point[1] - y) * (end_y - y)) / square))
    return math.dist(point, (x + share * (end_x - x), y + share * (end_y - y)))


class Picture:
    """The visible lines and dots of each group. A group is an element's index, or ("load", row)."""

    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)
        self.lines, self.dots, self.bars, self.groups = {}, {}, {}, {}
        for group in self.root.iter(f"{SVG}g"):
            if "data-e" in group.attrib or "data-load" in group.attrib:
                name = int(group.get("data-e")) if "data-e" in group.attrib else ("load", int(group.get("data-load")))
                assert name not in self.groups
                paths = [path for path in group.iter(f"{SVG}path") if not path.get("stroke-opacity")]
                dots = [dot for dot in group.iter(f"{SVG}circle") if dot.get("fill")]
                self.groups[name] = group
                self.lines[name] = [line for path in paths for line in polylines(path.get("d"))]
                self.bars[name] = [bar for p in paths if p.get("stroke-width") for bar in polylines(p.get("d"))]
                self.dots[name] = [(float(dot.get("cx")), float(dot.get("cy"))) for dot in dots]
        self.texts = [text.text for text in self.root.iter(f"{SVG}text")]

    def centre(self, name):
        xs, ys = zip(*self.dots[name], *(point for line in self.lines[name] for point in line), strict=True)
        return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2

    def is_joined(self, one, other):
        """Whether a pencil can go from one group to another without leaving the lines."""
        graph = nx.Graph((stroke, touched) for stroke, touched, _ in self.contacts()[1])
        return nx.has_path(graph, (one, 0), (other, 0))

    def arms(self):
        """For each end of a wire on the grid, the directions in which wires leave it."""
        segments = [segment for lines in self.lines.values() for line in lines for segment in pairwise(line)]
        ends = {(round(x, 1), round(y, 1)) for segment in segments for x, y in segment}
        return {
            (x, y): {
                way
                for way in ((7, 0), (-7, 0), (0, 7), (0, -7))
                for segment in segments
                if distance((x, y), segment) < TOUCH and distance((x + way[0], y + way[1]), segment) < TOUCH
            }
            for x, y in ends
            if x % 20 == y % 20 == 0
        }

    def contacts(self):
        """Where an end, a corner or a dot of one stroke lies on another. Strokes that only cross do not touch."""
        strokes = {
            (name, place): line
            for name in self.groups
            for place, line in enumerate(self.lines[name] + [[dot, dot] for dot in self.dots[name]])
        }
        cells = defaultdict(list)
        for stroke, line in strokes.items():
            for segment in pairwise(line):
                spans = [
                    range(int((min(v) - 1) // 25), int((max(v) + 1) // 25) + 1) for v in zip(*segment, strict=True)
                ]
                for cell in product(*spans):
                    cells[cell].append((stroke, segment))
        found = {
            (stroke, other, point)
            for stroke, line in strokes.items()
            for point in line
            for other, segment in cells[int(point[0] // 25), int(point[1] // 25)]
            if other != stroke and distance(point, segment) < TOUCH
        }
        return list(strokes), found


def model_graph(network):
    """Which groups must touch, from the rows of the model."""
    elements, model = network.elements, network.to_dict()
    index = {key: number for number, key in enumerate(zip(elements.table_names, elements.ids, strict=True))}
    graph = nx.Graph()
    graph.add_nodes_from(index.values())
    for table in ("sources", "generators"):
        graph.add_edges_from((index[table, row["id"]], index["buses", row["bus"]]) for row in model.get(table, []))
    graph.add_edges_from((("load", at), index["buses", row["bus"]]) for at, row in enumerate(model.get("loads", [])))
    for table, end in product(("branches", "switches"), ("from", "to")):
        for row in model.get(table, []):
            switch = index.get(("switches", f"{row['id']}.{end}")) if table == "branches" else None
            between = [] if switch is None else [switch]
            nx.add_path(graph, [index[table, row["id"]], *between, index["buses", row[end]]])
    return graph


def misreadings(network, svg):
    """All that the picture says and the model does not, and the reverse."""
    picture, model = Picture(svg), model_graph(network)
    tables = dict(enumerate(network.elements.table_names))

    def named(*groups):
        return [network.elements.ids[group] if group in tables else group for group in groups]

    wrong = [
        ("not drawn", *named(group)) for group in model if not (picture.lines.get(group) or picture.dots.get(group))
    ]
    strokes, contacts = picture.contacts()
    at_point = defaultdict(set)
    pieces = nx.Graph()
    pieces.add_nodes_from(strokes)
    for one, other, point in contacts:
        at_point[point] |= {one[0], other[0]}
        if one[0] == other[0]:
            pieces.add_edge(one, other)
    touching = set()
    for point, groups in at_point.items():
        buses = [group for group in groups if tables.get(group) == "buses"]
        for one, other in combinations(groups, 2):
            touching.add(frozenset((one, other)))
            if not model.has_edge(one, other) and not any({one, other} <= set(model[bus]) for bus in buses):
                wrong.append(("touch", *named(one, other), point))
    wrong += [("apart", *named(*edge)) for edge in model.edges if frozenset(edge) not in touching]
    counts = defaultdict(int)
    for piece in nx.connected_components(pieces):
        counts[next(iter(piece))[0]] += 1
    is_wire = {group: table == "buses" for group, table in tables.items()}
    for row, kind in enumerate(network.tables["branches"]["kind"]):
        is_wire[network.elements.span["branches"].start + row] = kind <= 1
    return wrong + [("broken", *named(group)) for group, count in counts.items() if count > 1 and is_wire.get(group)]
