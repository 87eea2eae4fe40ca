"""A sheet as SVG. It uses no ids, styles or scripts, so that any number of diagrams can stand in one page."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from html import escape

from gridrel.report.diagram import symbols
from gridrel.report.diagram.circuit import Circuit
from gridrel.report.diagram.labels import HALO_MARGIN
from gridrel.report.diagram.lettering import FONT, LINE_HEIGHT, NAME_SIZE, NOTE_SIZE, printable
from gridrel.report.diagram.sheet import BAR_WIDTH, Box, Label, Sheet, Symbol, Wire
from gridrel.report.diagram.symbols import Point, number

INK = "#1a1a1a"
_MINOR_INK = "#4d4d4d"
_HALO = "#ffd34d"
_HIT_WIDTH = 14
_WIDEST_AT_SCALE = 4_000  # a larger sheet keeps its lines' width on the screen, or they would vanish in an overview
_FINE_KINDS = ("generator", "transformer")  # these would be blots in an overview
OUT_OF_SERVICE = ' stroke-dasharray="4 2.5" opacity=".6"'


def _move(point: Point) -> str:
    return f"M{number(point[0])} {number(point[1])}"


def _path_data(lines: Iterable[Sequence[Point]]) -> str:
    """Lines that follow on from each other become one."""
    joined: list[list[Point]] = []
    for line in lines:
        points = [(round(x, 1), round(y, 1)) for x, y in line]
        if joined and joined[-1][-1] == points[0]:
            if _is_straight(joined[-1][-2], points[0], points[1]):
                joined[-1].pop()
            joined[-1] += points[1:]
        else:
            joined.append(points)
    return "".join(f"{_move(line[0])}l{symbols.steps(tuple(line[1:]), line[0])}" for line in joined)


def _is_straight(before: Point, point: Point, after: Point) -> bool:
    return math.dist(before, point) + math.dist(point, after) - math.dist(before, after) < 0.01


def shapes(wires: Sequence[Wire], marks: Sequence[Symbol], is_large: bool = False) -> str:
    """The visible paths of one part."""
    lines, details, solids, dots = _path_data(wire.points for wire in wires if not wire.is_bar), "", "", ""
    stroke = ' vector-effect="non-scaling-stroke"' if is_large else ""
    for mark in marks:
        if mark.kind == "dot":
            x, y, radius = map(number, (*mark.at, 2.6 * mark.scale))
            dots += f'<circle cx="{x}" cy="{y}" r="{radius}" fill="currentColor" stroke="none"/>'
            continue
        degrees = round(math.degrees(math.atan2(mark.direction[1], mark.direction[0])))
        outline, solid = symbols.outlines(mark.kind, mark.is_open, degrees, mark.scale)
        if is_large and mark.kind in _FINE_KINDS:
            details += outline and _move(mark.at) + outline
        else:
            lines += outline and _move(mark.at) + outline
        solids += solid and _move(mark.at) + solid
    bars = _path_data(wire.points for wire in wires if wire.is_bar)
    return (
        (lines and f'<path d="{lines}"{stroke}/>')
        + (details and f'<path d="{details}"/>')
        + (bars and f'<path d="{bars}" stroke-width="{BAR_WIDTH}" stroke-linecap="butt"/>')
        + (bars and stroke and f'<path d="{bars}" stroke-width="3" stroke-linecap="butt"{stroke}/>')
        + (solids and f'<path d="{solids}" fill="currentColor"{stroke}/>')
        + dots
    )


def _hit_area(wires: Sequence[Wire], marks: Sequence[Symbol]) -> str:
    bodies = [mark for mark in marks if mark.kind != "dot"]
    lines = [wire.points for wire in wires]
    if bodies:  # the leads and the symbol between them, as one stroke
        lines[1:1] = [mark.ends for mark in bodies]
    width = max([_HIT_WIDTH, *(2 * symbols.shape(m.kind, m.is_open).half_width * m.scale + 8 for m in bodies)])
    if not lines:
        x, y = map(number, marks[0].at)
        return f'<circle cx="{x}" cy="{y}" r="6" stroke="none" pointer-events="all"/>'
    return f'<path d="{_path_data(lines)}" stroke-width="{number(width)}" stroke-opacity="0" stroke-linecap="butt"/>'


def halo(wires: Sequence[Wire], marks: Sequence[Symbol]) -> str:
    boxes = [mark.box.grown(HALO_MARGIN + 1) for mark in marks if mark.kind != "dot" or not wires]
    if not boxes:
        return f'<path d="{_path_data(wire.points for wire in wires)}" stroke="{_HALO}" stroke-width="10"/>'
    return "".join(f'<rect {_rectangle(box)} rx="5" fill="{_HALO}" stroke="none"/>' for box in boxes)


def _beacon(at: Point, is_marked: bool, is_tie: bool) -> str:
    """A spot of one size at any zoom, by which a part can be found on a large sheet."""
    colour = f'stroke="{_HALO}" stroke-opacity=".7"' if is_marked else 'stroke-opacity=".38"'
    size = 'stroke-width="15" stroke-linecap="square"' if is_tie else 'stroke-width="22"'
    return f'<path d="{_move(at)}l.1 0" {colour} {size} vector-effect="non-scaling-stroke"/>'


def _rectangle(box: Box) -> str:
    x, y, width, height = map(number, (box.left, box.top, box.right - box.left, box.bottom - box.top))
    return f'x="{x}" y="{y}" width="{width}" height="{height}"'


def text(content: str, at: Point, attributes: str = "") -> str:
    return f'<text x="{number(at[0])}" y="{number(at[1])}"{attributes}>{escape(content)}</text>'


def _label(label: Label) -> str:
    left, top, right, _ = label.box
    x = {"start": left, "middle": (left + right) / 2, "end": right}[label.anchor]
    anchor = "" if label.anchor == "start" else f' text-anchor="{label.anchor}"'
    minor = f' font-size="{NOTE_SIZE}" fill="{_MINOR_INK}"'
    return "".join(
        text(line, (x, top + 10 + row * LINE_HEIGHT), anchor + (minor if row or label.is_minor else ""))
        for row, line in enumerate(label.lines)
    )


def is_large_sheet(extent: Box) -> bool:
    return max(extent.right - extent.left, extent.bottom - extent.top) > _WIDEST_AT_SCALE


def drawing(circuit: Circuit, sheet: Sheet, marked: Collection[int], extent: Box) -> str:
    """A group for each part, and the labels."""
    wires: dict[int, list[Wire]] = defaultdict(list)
    marks: dict[int, list[Symbol]] = defaultdict(list)
    for wire in sheet.wires:
        wires[wire.part].append(wire)
    for symbol in sheet.symbols:
        marks[symbol.part].append(symbol)
    is_large = is_large_sheet(extent)
    groups = [halo(wires[part], marks[part]) for part in sorted(marked)]
    # Later groups lie on top: a bus over the lines that reach it, and a device over both.
    layers = {"line": 0, "cable": 0, "joint": 1, "busbar": 1}
    for index, part in sorted(enumerate(circuit.parts), key=lambda pair: layers.get(pair[1].kind, 2)):
        row = index - circuit.element_count
        attributes = f'data-e="{index}"' if row < 0 else f'data-load="{row}"'
        attributes += (' data-marked=""' if index in marked else "") + ("" if part.in_service else OUT_OF_SERVICE)
        content = shapes(wires[index], marks[index], is_large) + _hit_area(wires[index], marks[index])
        if is_large and (part.kind == "source" or part.is_open or index in marked):
            at = marks[index][0].at if marks[index] else wires[index][0].points[-1]
            content += _beacon(at, index in marked, part.is_open)
        groups.append(f"<g {attributes}><title>{escape(printable(part.name))}</title>{content}</g>")
    return "\n".join(groups) + "\n" + lettered("\n".join(map(_label, sheet.labels)))


def lettered(texts: str) -> str:
    return f'<g fill="{INK}" stroke="none" pointer-events="none">{texts}</g>'


def document(content: str, box: Box, name: str) -> str:
    width, height = number(box.right - box.left), number(box.bottom - box.top)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{number(box.left)} {number(box.top)} {width} {height}"'
        f' width="{width}" height="{height}" role="img" aria-label="{escape(printable(name))}" color="{INK}"'
        f' font-family="{FONT}" font-size="{NAME_SIZE}" text-rendering="geometricPrecision">\n'
        f'<rect {_rectangle(box)} fill="#fff" pointer-events="none"/>\n'
        f'<g fill="none" stroke="currentColor" stroke-width="1.4" stroke-linecap="round" stroke-linejoin="round">\n'
        f"{content}\n</g></svg>"
    )
