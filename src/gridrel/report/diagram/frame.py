"""What stands around a drawing: its title, the key to its symbols, and its notes."""

import math
import textwrap
from collections.abc import Sequence

from gridrel.language import mark, tr
from gridrel.report.diagram import svg, symbols
from gridrel.report.diagram.circuit import Circuit
from gridrel.report.diagram.lettering import text_width
from gridrel.report.diagram.sheet import Box, Sheet, Symbol, Wire
from gridrel.report.diagram.symbols import Point, number

_MARGIN = 20
_LEAST_WIDTH = 480
_WIDEST_UNSCALED = 1_400  # around a larger drawing the lettering grows, so that it can be read in an overview
_TITLE_SIZE = 14
_LONGEST_TITLE = 300
_SIZE = 10
_SAMPLE_WIDTH = 36
_ROW_HEIGHT = 28
_NOTE_HEIGHT = 14
_FONT = f' font-size="{_SIZE}"'
_NAMES = {
    ("source", False): mark("Source of supply"),
    ("generator", False): mark("Generating unit"),
    ("busbar", False): mark("Busbar"),
    ("transformer", False): mark("Transformer"),
    ("cable", False): mark("Cable line"),
    ("other", False): mark("Other branch"),
    ("breaker", False): mark("Breaker"),
    ("breaker", True): mark("Breaker, open"),
    ("recloser", False): mark("Recloser"),
    ("recloser", True): mark("Recloser, open"),
    ("sectionalizer", False): mark("Sectionalizer"),
    ("sectionalizer", True): mark("Sectionalizer, open"),
    ("disconnector", False): mark("Disconnector"),
    ("disconnector", True): mark("Disconnector, open"),
    ("fuse", False): mark("Fuse"),
    ("fuse", True): mark("Fuse, open"),
    ("load", False): mark("Load point"),
}


def _sample(kind: str, is_open: bool, x: float, y: float) -> str:
    start, end = (x, y), (x + _SAMPLE_WIDTH, y)
    if kind in ("busbar", "line"):
        return svg.shapes([Wire(0, (start, end), kind == "busbar")], [])
    if kind in symbols.AT_WIRE_END:
        symbol = Symbol(0, kind, (end[0] - symbols.shape(kind).length * 0.8, y), scale=0.8)
        return svg.shapes([Wire(0, (start, symbol.at))], [symbol])
    symbol = Symbol(0, kind, (x + _SAMPLE_WIDTH / 2, y), is_open=is_open, scale=0.8)
    return svg.shapes([Wire(0, (start, symbol.ends[0])), Wire(0, (symbol.ends[1], end))], [symbol])


def frame(
    circuit: Circuit, sheet: Sheet, extent: Box, title: str, notes: Sequence[str], has_marked: bool
) -> tuple[str, Box]:
    """The markup, and the box of the whole picture."""
    scale = round(max(1, (extent.right - extent.left) / _WIDEST_UNSCALED, (extent.bottom - extent.top) / 2_000), 1)
    width = max((extent.right - extent.left) / scale, _LEAST_WIDTH)
    left = (extent.left + extent.right) / scale / 2 - width / 2
    top, bottom = extent.top / scale, extent.bottom / scale + _MARGIN
    if svg.is_large_sheet(extent):
        notes = [tr("Shaded circles mark the sources, and shaded squares the normally open switches."), *notes]
    markup, height = _key(circuit, sheet, has_marked, notes, (left, bottom), width)
    for line in reversed(_wrapped(title[:_LONGEST_TITLE], _TITLE_SIZE, width)):
        markup += svg.lettered(svg.text(line, (left, top - _MARGIN), f' font-size="{_TITLE_SIZE}"'))
        top -= 1.3 * _TITLE_SIZE
    edges = Box(left, top - bool(title) * _MARGIN / 2, left + width, bottom + height).grown(_MARGIN)
    box = Box(*(math.floor(edge * scale) for edge in edges))
    return f'<g data-key="" transform="scale({scale})">{markup}</g>', box


def _key(
    circuit: Circuit, sheet: Sheet, has_marked: bool, notes: Sequence[str], corner: Point, width: float
) -> tuple[str, float]:
    """The key and the notes below `corner`, and their height."""
    used = {(symbol.kind, symbol.is_open) for symbol in sheet.symbols}
    used.update(("busbar", False) for wire in sheet.wires if wire.is_bar)
    entries = [(kind, is_open, tr(name)) for (kind, is_open), name in _NAMES.items() if (kind, is_open) in used]
    if not all(part.in_service for part in circuit.parts):
        entries.append(("out", False, tr("Not in service")))
    if has_marked:
        entries.append(("marked", False, tr("Proposed")))
    left, top = corner
    drawn = [f'<path d="M{number(left)} {number(top)}h{number(width)}" stroke="#bbb" stroke-width=".6"/>']
    texts = []
    x, y = left, top + _ROW_HEIGHT * 0.7
    for kind, is_open, name in entries:
        needed = _SAMPLE_WIDTH + 6 + text_width(name, _SIZE)
        if x + needed > left + width:
            x, y = left, y + _ROW_HEIGHT
        if kind == "out":
            drawn.append(f"<g{svg.OUT_OF_SERVICE}>{_sample('line', False, x, y)}</g>")
        elif kind == "marked":
            drawn.append(svg.halo([Wire(0, ((x + 5, y), (x + _SAMPLE_WIDTH - 5, y)))], []))
        else:
            drawn.append(_sample(kind, is_open, x, y))
        texts.append(svg.text(name, (x + _SAMPLE_WIDTH + 6, y + 3.5), _FONT))
        x += needed + 18
    y += _ROW_HEIGHT / 2
    for note in notes:
        for line in _wrapped(note, _SIZE, width):
            y += _NOTE_HEIGHT
            texts.append(svg.text(line, (left, y), _FONT))
    return "".join(drawn) + svg.lettered("".join(texts)), y - top


def _wrapped(text: str, size: float, width: float) -> list[str]:
    letters = len(text)
    while True:
        lines = textwrap.wrap(text, max(letters, 1))
        if all(text_width(line, size) <= width for line in lines):
            return lines
        letters = int(letters * 0.9)
