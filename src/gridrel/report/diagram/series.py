"""Parts in series along a straight wire, and the terminal at the end of one."""

import math
from collections.abc import Sequence

from gridrel.report.diagram import symbols
from gridrel.report.diagram.circuit import CONDUCTORS, Circuit, Link
from gridrel.report.diagram.lettering import label_height, label_width
from gridrel.report.diagram.sheet import RIGHT, UP, Caption, Mark, Symbol, Wire, ahead, heading
from gridrel.report.diagram.symbols import Point

LEAD = 8  # of a node's own wire, before the first part
_GAP = 4  # between a symbol and its label


def _slot(circuit: Circuit, number: int, direction: Point | None) -> float:
    """The length of wire that a part takes: with its label, unless there is no direction."""
    part = circuit.parts[number]
    if part.kind in ("joint", "busbar"):
        return 4
    length = symbols.shape(part.kind, part.is_open).length + 8 if part.kind in symbols.KINDS else 12
    if direction is None or not part.label:
        return length
    return max(length, label_width(part.label) + 10 if direction[0] else label_height(part.label) + 6)


def length_needed(circuit: Circuit, parts: Sequence[int], direction: Point | None) -> float:
    return 2 * LEAD + sum(_slot(circuit, part, direction) for part in parts)


def end_owners(circuit: Circuit, link: Link) -> list[int]:
    """Whose wire reaches each node: a line's own, so that its colour runs the whole way, or else the node's."""
    kinds = circuit.kinds(link)
    ends = ((0, link.start), (-1, link.end))
    return [link.parts[place] if kinds and kinds[place] in CONDUCTORS else node for place, node in ends]


def in_series(circuit: Circuit, link: Link, start: Point, end: Point, fit_labels: bool = True) -> list[Mark]:
    """Lines take up the spare length. Without one, the parts stand in the middle. Symbols shrink if they must."""
    length, direction = math.dist(start, end), heading(start, end)
    slots = [_slot(circuit, part, direction if fit_labels else None) for part in link.parts]
    scale = min(1.0, length / (sum(slots) + 2 * LEAD))
    spare = length - scale * (sum(slots) + 2 * LEAD)
    kinds = circuit.kinds(link)
    lines = sum(kind in CONDUCTORS for kind in kinds)
    lead = LEAD * scale + (0 if lines else spare / 2)
    owners = end_owners(circuit, link)
    side = UP if abs(direction[0]) > 0.99 else RIGHT if abs(direction[1]) > 0.99 else _upper_side(direction)
    pen = ahead(start, direction, lead)
    marks: list[Mark] = [Wire(owners[0], (start, pen))]
    for place, (number, slot) in enumerate(zip(link.parts, slots, strict=True)):
        part = circuit.parts[number]
        taken = slot * scale + (spare / lines if part.kind in CONDUCTORS else 0)
        middle, stop = ahead(pen, direction, taken / 2), ahead(pen, direction, taken)
        clearance: float = _GAP
        if part.kind in symbols.KINDS:
            symbol = Symbol(number, part.kind, middle, direction, part.is_open, math.floor(scale * 20) / 20 or 0.05)
            marks += [Wire(number, (pen, symbol.ends[0])), symbol, Wire(number, (symbol.ends[1], stop))]
            clearance += symbols.shape(part.kind, part.is_open).half_width * scale
        else:
            marks.append(Wire(number, (pen, stop)))
        if part.kind != "joint":
            marks.append(Caption(number, middle, side, clearance))
        elif 0 < place < len(kinds) - 1 and kinds[place - 1] in CONDUCTORS and kinds[place + 1] in CONDUCTORS:
            marks.append(Symbol(number, "dot", middle, scale=0.7))  # or two sections would read as one
        pen = stop
    return [*marks, Wire(owners[1], (pen, end))]


def _upper_side(direction: Point) -> Point:
    return (direction[1], -direction[0]) if direction[0] > 0 else (-direction[1], direction[0])


def terminal(circuit: Circuit, node: int, part: int, start: Point, direction: Point, lead: float = LEAD) -> list[Mark]:
    symbol = Symbol(part, circuit.parts[part].kind, ahead(start, direction, lead), direction)
    radius = symbols.shape(symbol.kind).half_width
    head = ahead(symbol.ends[1], direction, -radius)
    slant = 0 if 0 in direction else 2
    return [Wire(node, (start, symbol.at)), symbol, Caption(part, head, direction, radius + _GAP + slant)]
