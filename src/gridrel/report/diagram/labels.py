"""Puts each label beside its part where nothing else is, or leaves it out."""

from collections.abc import Collection, Iterator

from gridrel.model.schema import BRANCH_KINDS, SWITCH_KINDS
from gridrel.report.diagram.circuit import Circuit
from gridrel.report.diagram.lettering import label_height, label_width
from gridrel.report.diagram.sheet import DOWN, LEFT, RIGHT, UP, Box, Caption, Label, Occupancy, Sheet, ahead
from gridrel.report.diagram.symbols import Point

HALO_MARGIN = 4  # around a marked symbol
_FIRST_TO_LAST = ("source", "busbar", "load", "generator", *SWITCH_KINDS, *BRANCH_KINDS[::-1], "joint")


def label_box(caption: Caption, lines: tuple[str, ...]) -> Box:
    return _box(ahead(caption.at, caption.side, caption.clearance), caption.side, lines)


def _leaning(component: float) -> int:
    return (component > 0.3) - (component < -0.3)


def _box(point: Point, side: Point, lines: tuple[str, ...]) -> Box:
    width, height = label_width(lines), label_height(lines)
    left = point[0] + (_leaning(side[0]) - 1) * width / 2
    top = point[1] + (_leaning(side[1]) - 1) * height / 2
    return Box(left, top, left + width, top + height)


def _places(caption: Caption) -> Iterator[tuple[Point, Point]]:
    """Points and sides to try, best first."""
    x, y = caption.side
    for further in (0, 5):
        for side in ((x, y), (-x, -y)):
            for slide in (0, 7, -7):
                yield ahead(ahead(caption.at, side, caption.clearance + further), (-y, x), slide), side
    for further in (0, 5):
        for side in (RIGHT, LEFT, UP, DOWN, (0.7, -0.7), (-0.7, -0.7), (0.7, 0.7), (-0.7, 0.7)):
            yield ahead(caption.at, side, caption.clearance + further), side


def place_labels(circuit: Circuit, sheet: Sheet, marked: Collection[int] = ()) -> int:
    """Returns the number of labels that found no room, not counting those of joints."""
    taken = Occupancy.of(sheet)
    for port in sheet.ports:
        taken.add_box(port.room.grown(-1))

    bars = {wire.part for wire in sheet.wires if wire.is_bar}

    def kind(part: int) -> str:
        return "busbar" if part in bars else circuit.parts[part].kind

    def urgency(caption: Caption) -> tuple[bool, bool, int]:
        part = circuit.parts[caption.part]
        return caption.part not in marked, not part.is_open, _FIRST_TO_LAST.index(kind(caption.part))

    left_out = 0
    for caption in sorted(sheet.captions, key=urgency):
        part = circuit.parts[caption.part]
        if not part.label:
            continue
        if caption.part in marked:
            caption = caption._replace(clearance=caption.clearance + HALO_MARGIN)
        choices = (
            (lines, _box(point, side, lines), side)
            for lines in dict.fromkeys((part.label, part.label[:1]))
            for point, side in _places(caption)
        )
        for lines, box, side in choices:
            if taken.is_free(box.grown(1.5)):
                taken.add_box(box)
                anchor = ("end", "middle", "start")[_leaning(side[0]) + 1]
                sheet.labels.append(Label(lines, box, anchor, kind(caption.part) == "joint"))
                break
        else:
            left_out += part.kind != "joint"
    return left_out
