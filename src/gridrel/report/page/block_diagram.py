"""The block diagram of a logic model: the whole works while working blocks join its two ends."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from gridrel.language import tr
from gridrel.methods.logic.working import Working, factored
from gridrel.model.logic import BlockDiagram
from gridrel.model.logic_expression import And, AtLeast, Constant, Expression, Name, Not, Or
from gridrel.report.page import axes, graphs
from gridrel.report.page.axes import label, line
from gridrel.report.page.charts import FULL
from gridrel.report.page.graphs import Box
from gridrel.report.page.text import joined, tag

MOST_BLOCKS = 80
_WIDEST_NAME = 130.0
_BLOCK_HEIGHT, _ROW, _LEAD = 36.0, 46.0, 11.0


class _Part(NamedTuple):
    """A drawing that is entered at (0, 0) and left at (width, 0), and is as high above that line as below."""

    content: Markup
    width: float
    height: float


class _TooLargeError(Exception):
    pass


def block_diagram(working: Working, chances: Mapping[str, str]) -> tuple[Markup, bool] | None:
    """The picture, and whether an element stands in it more than once. None if it would be too large.

    `chances` are written in the blocks.
    """
    model, forms = working.model, working.forms
    structure = model.structure
    candidates = [forms.read_once]
    if isinstance(structure, BlockDiagram):
        if not forms.read_once and len(structure.ends) <= MOST_BLOCKS:
            return _mesh(structure, list(working.odds), chances), False
        definitions: Mapping[str, Expression] = {}
    else:
        definitions = structure.definitions
        candidates += [] if model.is_derived else [structure.expression]
    candidates.append(forms.minimal and factored(forms.minimal))
    for form in filter(None, candidates):
        drawer = _Drawer(definitions, chances, model.of_failure)
        try:
            return drawer.whole(form), len(set(drawer.drawn)) < len(drawer.drawn)
        except _TooLargeError:
            continue
    return None


def cut_diagram(cuts: Sequence[Sequence[str]], chances: Mapping[str, str]) -> Markup:
    """Cuts in series, each with its elements in parallel."""
    groups = (Or(tuple(map(Name, cut))) if cut[1:] else Name(cut[0]) for cut in cuts)
    return _Drawer({}, chances, of_failure=False).whole(And(tuple(groups)))


def _block(name: str, chance: str, x: float, y: float, is_negated: bool = False) -> Markup:
    width = _block_width(name, chance)
    outline = tag(
        "rect",
        x=x - width / 2,
        y=y - _BLOCK_HEIGHT / 2,
        width=width,
        height=_BLOCK_HEIGHT,
        class_="shaded" if is_negated else "box",
    )
    return outline + label(name, x, y - 7.5, "middle", _WIDEST_NAME) + label(chance, x, y + 7.5, "middle", kind="tick")


def _block_width(name: str, chance: str) -> float:
    return max(40.0, min(axes.text_width([name]), _WIDEST_NAME) + 12, axes.text_width([chance]) + 12)


def _moved(part: _Part, x: float, y: float) -> Markup:
    return tag("g", part.content, transform=f"translate({x:.1f},{y:.1f})")


def _terminal(x: float, y: float) -> Markup:
    return tag("circle", cx=x, cy=y, r=4, class_="box")


class _Drawer:
    """A form of failure is drawn as its dual: what fails together stands in parallel."""

    def __init__(self, definitions: Mapping[str, Expression], chances: Mapping[str, str], of_failure: bool) -> None:
        self.definitions, self.chances, self.of_failure = definitions, chances, of_failure
        self.drawn: list[str] = []
        self.steps = 0

    def whole(self, form: Expression) -> Markup:
        """A long series is continued on further lines."""
        lines: list[list[_Part]] = [[]]
        for part in self._in_series(form, False):
            if lines[-1] and sum(one.width for one in lines[-1]) + part.width > FULL - 30:
                lines.append([])
            lines[-1].append(part)
        rows, content, top = list(map(_series, lines)), [], 0.0
        for place, one in enumerate(rows):
            y, right = top + one.height / 2, 12 + one.width
            top += one.height + 14
            content.append(_moved(one, 12, y))
            if place + 1 < len(rows):
                onward = f"M{right:.1f},{y:.1f}h6V{top - 7:.1f}H6V{top + rows[place + 1].height / 2:.1f}h6"
                content.append(tag("path", d=onward, class_="wire"))
            else:
                content += [_terminal(8, rows[0].height / 2), _terminal(right + 4, y)]
        return axes.picture(max(one.width for one in rows) + 24, top - 14, tr("Block diagram"), content)

    def _in_series(self, form: Expression, negated: bool) -> list[_Part]:
        self.steps += 1
        if len(self.drawn) > MOST_BLOCKS or self.steps > 3 * MOST_BLOCKS:
            raise _TooLargeError
        dual = negated != self.of_failure
        match form:
            case Name(name) if name in self.definitions:
                return self._in_series(self.definitions[name], negated)
            case Name(name):
                self.drawn.append(name)
                return [_single(f"¬{name}" if negated else name, "" if negated else self.chances[name], negated)]
            case Constant(value):
                return [_single(str(int(value != dual)), "", False)]
            case Not(operand):
                return self._in_series(operand, not negated)
            case AtLeast(count, operands):
                needed = len(operands) - count + 1 if dual else count
                vote = _single(tr("{needed} of {count}", needed=needed, count=len(operands)), "", False)
                return [_parallel([_series(self._in_series(one, negated)) for one in operands]), vote]
            case And(operands) | Or(operands):
                branches = [self._in_series(one, negated) for one in operands]
                if isinstance(form, And) != dual:
                    return [part for branch in branches for part in branch]
                return [_parallel(list(map(_series, branches)))]


def _single(name: str, chance: str, is_negated: bool) -> _Part:
    width = _block_width(name, chance) + 2 * _LEAD
    if chance or is_negated:
        return _Part(line(0, 0, width, 0, "wire") + _block(name, chance, width / 2, 0.0, is_negated), width, _ROW)
    oval = tag("rect", x=_LEAD, y=-12, width=width - 2 * _LEAD, height=24, rx=12, class_="box")
    return _Part(line(0, 0, width, 0, "wire") + oval + label(name, width / 2, 0, "middle"), width, _ROW)


def _series(members: list[_Part]) -> _Part:
    content, x = [], 0.0
    for part in members:
        content.append(_moved(part, x, 0))
        x += part.width
    return _Part(joined(content), x, max(part.height for part in members))


def _parallel(members: list[_Part]) -> _Part:
    inner, height = max(part.width for part in members), sum(part.height for part in members)
    width, content, top = inner + 2 * _LEAD, [], -height / 2
    for part in members:
        y, left = top + part.height / 2, (width - part.width) / 2
        leads = f"M0,0H{_LEAD}V{y:.1f}H{left:.1f}M{width:.1f},0h{-_LEAD}V{y:.1f}H{width - left:.1f}"
        content += [tag("path", d=leads, class_="wire"), _moved(part, left, y)]
        top += part.height
    return _Part(joined(content), width, height)


def _mesh(structure: BlockDiagram, ids: list[str], chances: Mapping[str, str]) -> Markup:
    """A structure that is not series-parallel is drawn as it was given."""
    names = list(dict.fromkeys([*structure.between, *(node for ends in structure.ends for node in ends)]))
    edges = [(names.index(one), names.index(other)) for one, other in structure.ends]
    widths = [_block_width(name, chances[name]) for name in ids]
    nodes = {
        node: Box(
            place * (max(widths) + 90),
            130 * (row - (len(column) - 1) / 2),
            min(axes.text_width([names[node]]), 60) + 12,
            20,
        )
        for place, column in enumerate(graphs.columns(len(names), edges, last=1))
        for row, node in enumerate(column)
    }
    taken, wires, blocks = list(nodes.values()), [], []
    reach = [corner for box in taken for corner in box.corners]
    bends = [0.0, *(side * bend for bend in range(25, 400, 25) for side in (1, -1))]
    for name, (one, other), width in zip(ids, edges, widths, strict=True):
        if one == other:
            continue
        curve = graphs.clear_curve(nodes[one], nodes[other], taken, bends)
        for bend in bends[bends.index(curve.bend) :]:
            if place := graphs.clear_place(curve._replace(bend=bend), width, _BLOCK_HEIGHT, taken):
                curve = curve._replace(bend=bend)
                break
        place = place or Box(*curve.at(0.5), width, _BLOCK_HEIGHT)
        taken.append(place)
        reach += [*curve.points(), *place.corners]
        wires.append(tag("path", d=curve.path(), class_="wire"))
        blocks.append(_block(name, chances[name], place.x, place.y))
    for node, box in nodes.items():
        (left, top), _ = box.corners
        bold = "stroke-width:2.6" if node < 2 else None
        blocks.append(tag("rect", x=float(left), y=top, width=box.width, height=20, rx=10, class_="box", style=bold))
        blocks.append(label(names[node], box.x, box.y, "middle", 60))
    width, height, shift = graphs.extent(reach)
    return axes.picture(width, height, tr("Block diagram"), [tag("g", *wires, *blocks, transform=shift)])
