"""The single-line diagram of a network, as SVG.

Each element is a `<g data-e="N">`, N being its index in `network.elements`, and each load is a
`<g data-load="ROW">`, ROW being its row in the table of loads. A group is drawn in `currentColor`.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from gridrel.language import tr, tr_count
from gridrel.model.network import Network
from gridrel.problems import refusal
from gridrel.report.diagram import bays, geography, svg
from gridrel.report.diagram.circuit import MOST_FULLY_LABELLED, read_circuit
from gridrel.report.diagram.coordinates import usable_coordinates
from gridrel.report.diagram.key import key, wrapped
from gridrel.report.diagram.labels import place_labels
from gridrel.report.diagram.lettering import printable
from gridrel.report.diagram.routing import join_ports
from gridrel.report.diagram.sheet import Box

MOST_PARTS = 50_000  # elements and loads together
_MARGIN = 20
_LEAST_WIDTH = 420
_TITLE_SIZE = 14
_LONGEST_TITLE = 300


@dataclass(frozen=True)
class Diagram:
    """A single-line diagram. `svg` is one `<svg>` element, `width` and `height` are its natural size in pixels,
    and `notes` say what it leaves out. Jupyter displays it."""

    svg: str = field(repr=False)
    width: int
    height: int
    notes: tuple[str, ...] = ()

    def _repr_svg_(self) -> str:
        return self.svg


def can_draw(network: Network) -> bool:
    return _part_count(network) <= MOST_PARTS


def _part_count(network: Network) -> int:
    return int(network.elements.count + network.tables["loads"].size)


def draw(network: Network, marked: Iterable[int] = (), *, schematic: bool = False, titled: bool = False) -> Diagram:
    """Draw a network, with the `marked` elements highlighted. Raises InputError unless `can_draw`.

    `schematic` ignores the coordinates, and `titled` writes the network's name above.
    """
    if not can_draw(network):
        message = tr(
            "The network has {count:,} elements and loads, and a diagram holds at most {most:,}.",
            count=_part_count(network),
            most=MOST_PARTS,
        )
        raise refusal(message, tr("Draw a model of one substation or a few feeders."), file=network.file)
    highlighted = frozenset(map(int, marked))
    circuit = read_circuit(network, highlighted)
    notes = []
    coordinates = {} if schematic else usable_coordinates(circuit)
    sheet = geography.lay_out(circuit, coordinates) if coordinates else bays.lay_out(circuit)
    if not schematic and circuit.coordinates and not coordinates:
        notes.append(tr("Too few buses have distinct coordinates for a map, so the coordinates are not used."))
    elif coordinates and len(coordinates) < len(circuit.coordinates):
        notes.append(tr("Coordinates that lie very far from all the others are not used."))
    if len(circuit.parts) > MOST_FULLY_LABELLED:
        notes.append(tr("The network is large, so its branches and joints are not labelled."))
    if left_out := place_labels(circuit, sheet, highlighted):
        notes.append(
            tr_count(
                "{count:,} label is left out for lack of room.",
                "{count:,} labels are left out for lack of room.",
                left_out,
            )
        )
    if join_ports(sheet):
        notes.append(tr("Circles with the same number are joined by a wire that is not drawn."))

    extent = sheet.extent()
    width = max(extent.right - extent.left, _LEAST_WIDTH)
    left, top = (extent.left + extent.right - width) / 2, extent.top
    legend, key_height = key(circuit, bool(highlighted), notes, (left, extent.bottom + _MARGIN), width)
    content = svg.drawing(circuit, sheet, highlighted, extent) + "\n" + legend
    if titled and network.name:
        for line in reversed(wrapped(printable(network.name)[:_LONGEST_TITLE], _TITLE_SIZE, width)):
            content += svg.lettered(svg.text(line, (left, top - _MARGIN), f' font-size="{_TITLE_SIZE}"'))
            top -= 1.3 * _TITLE_SIZE
        top -= _MARGIN / 2
    edges = Box(left, top, left + width, extent.bottom + _MARGIN + key_height).grown(_MARGIN)
    box = Box(*map(math.floor, edges))
    document = svg.document(content, box, network.name or tr("Single-line diagram"))
    return Diagram(document, int(box.right - box.left), int(box.bottom - box.top), tuple(notes))
