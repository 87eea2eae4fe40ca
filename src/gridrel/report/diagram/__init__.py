"""The single-line diagram of a network, as SVG.

Each element is a `<g data-e="N">`, N being its index in `network.elements`, and each load is a
`<g data-load="ROW">`, ROW being its row in the table of loads. A group is drawn in `currentColor`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from gridrel.language import tr, tr_count
from gridrel.model.network import Network
from gridrel.problems import refusal
from gridrel.report.diagram import geography, svg
from gridrel.report.diagram import schematic as schematics
from gridrel.report.diagram.circuit import MOST_FULLY_LABELLED, Circuit, read_circuit
from gridrel.report.diagram.coordinates import usable_coordinates
from gridrel.report.diagram.frame import frame
from gridrel.report.diagram.labels import place_labels
from gridrel.report.diagram.lettering import printable
from gridrel.report.diagram.routing import join_ports
from gridrel.report.diagram.sheet import Sheet

MOST_PARTS = 50_000  # elements and loads together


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
    sheet, notes = _laid_out(circuit, highlighted, schematic)
    title = printable(network.name or "") if titled else ""
    extent = sheet.extent()
    margins, box = frame(circuit, sheet, extent, title, notes, bool(highlighted))
    content = svg.drawing(circuit, sheet, highlighted, extent) + "\n" + margins
    document = svg.document(content, box, network.name or tr("Single-line diagram"))
    return Diagram(document, int(box.right - box.left), int(box.bottom - box.top), tuple(notes))


def _laid_out(circuit: Circuit, marked: frozenset[int], is_schematic: bool) -> tuple[Sheet, list[str]]:
    """The finished sheet, and what its reader should be told."""
    notes = []
    coordinates = {} if is_schematic else usable_coordinates(circuit)
    if coordinates:
        sheet, clashes = geography.lay_out(circuit, coordinates)
        if len(coordinates) < len(circuit.coordinates):
            notes.append(tr("Coordinates that lie very far from all the others are not used."))
        if clashes:
            notes.append(tr("The map is crowded in places, where wires or symbols may touch without being connected."))
    else:
        sheet = schematics.lay_out(circuit)
        if circuit.coordinates and not is_schematic:
            notes.append(tr("Too few buses have distinct coordinates for a map, so the coordinates are not used."))
    if len(circuit.parts) > MOST_FULLY_LABELLED:
        notes.append(tr("The network is large, so its branches and joints are not labelled."))
    if left_out := place_labels(circuit, sheet, marked):
        notes.append(
            tr_count(
                "{count:,} label is left out for lack of room.",
                "{count:,} labels are left out for lack of room.",
                left_out,
            )
        )
    if join_ports(sheet):
        notes.append(tr("Circles with the same number are joined by a wire that is not drawn."))
    return sheet, notes
