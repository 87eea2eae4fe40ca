"""A network as a draughtsman sees it: parts, the links that they form between nodes, and the terminals at each node."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrel.language import tr
from gridrel.model import schema
from gridrel.model.network import Network
from gridrel.report.diagram.lettering import shortened

CONDUCTORS = ("line", "cable")
MOST_FULLY_LABELLED = 2_000  # parts; a larger diagram names only its switches, terminals and busbars


class Part(NamedTuple):
    """An element or a load. Elements keep their numbers, and the loads follow them."""

    kind: str  # a kind of branch or switch, or busbar, joint, source, generator, load
    name: str
    label: tuple[str, ...]  # lines of text; none for a part that is named only on hover
    is_open: bool
    in_service: bool


class Link(NamedTuple):
    """Parts in series, in order from the node `start` to the node `end`."""

    start: int
    end: int
    parts: tuple[int, ...]

    def leaving(self, node: int) -> "Link":
        return self if self.start == node else Link(self.end, self.start, self.parts[::-1])


@dataclass
class Circuit:
    parts: list[Part]
    element_count: int
    links: dict[int, list[Link]]  # by node, each leaving it
    terminals: dict[int, list[int]]  # by node
    coordinates: dict[int, tuple[float, float]]

    def kinds(self, link: Link) -> list[str]:
        return [self.parts[part].kind for part in link.parts]

    def is_busbar(self, node: int) -> bool:
        return self.parts[node].kind == "busbar"

    def is_switchgear(self, link: Link) -> bool:
        return all(kind == "joint" or kind in schema.SWITCH_KINDS for kind in self.kinds(link))

    def is_open(self, link: Link) -> bool:
        return any(self.parts[part].is_open or not self.parts[part].in_service for part in link.parts)

    def sources(self, node: int) -> list[int]:
        return [part for part in self.terminals[node] if self.parts[part].kind == "source"]

    def each_link(self) -> list[Link]:
        """Every link once."""
        return [link for links in self.links.values() for link in links if _is_forward(link)]

    def merged(self, kept: Collection[int] = ()) -> "Circuit":
        """The same circuit, in which a joint between just two links is a part of one longer link."""
        passed = {
            node
            for node, links in self.links.items()
            if len(links) == 2 and not (self.terminals[node] or self.is_busbar(node) or node in kept)
        }
        links: dict[int, list[Link]] = {}
        reached: set[int] = set()
        for node in sorted(self.links, key=passed.__contains__):
            if node in reached:
                continue
            passed.discard(node)  # a loop of joints alone keeps one of them
            links[node] = []
            for link in self.links[node]:
                parts = list(link.parts)
                while link.end in passed:
                    reached.add(link.end)
                    back = Link(link.end, link.start, link.parts[::-1])
                    link = next(onward for onward in self.links[link.end] if onward != back)
                    parts += [link.start, *link.parts]
                links[node].append(Link(node, link.end, tuple(parts)))
        return Circuit(self.parts, self.element_count, links, self.terminals, self.coordinates)


def _is_forward(link: Link) -> bool:
    return (link.start, link.parts) <= (link.end, link.parts[::-1])


def read_circuit(network: Network, marked: Collection[int] = ()) -> Circuit:
    elements = network.elements
    links: dict[int, list[Link]] = {node: [] for node in range(len(elements.bus_names))}
    for link in _links(network):
        links[link.start].append(link)
        links[link.end].append(Link(link.end, link.start, link.parts[::-1]))
    terminals: dict[int, list[int]] = defaultdict(list)
    for table in ("sources", "loads", "generators"):
        first = elements.count if table == "loads" else elements.span[table].start
        for part, node in enumerate(elements.bus_of[table, "bus"].tolist(), first):
            terminals[node].append(part)
    buses = network.tables["buses"]
    placed = np.flatnonzero(buses.given("x") & buses.given("y")).tolist()
    coordinates = {node: (float(buses["x"][node]), float(buses["y"][node])) for node in placed}
    return Circuit(_parts(network, coordinates, marked), elements.count, links, terminals, coordinates)


def _links(network: Network) -> Iterable[Link]:
    elements = network.elements
    ends = zip(elements.ends.branch.tolist(), elements.ends.at_to_end.tolist(), strict=True)
    switch_at = {end: (switch,) for end, switch in zip(ends, elements.end_switches.tolist(), strict=True)}
    for table in ("branches", "switches"):
        pairs = zip(elements.bus_of[table, "from"].tolist(), elements.bus_of[table, "to"].tolist(), strict=True)
        for row, (start, end) in enumerate(pairs):
            parts: tuple[int, ...] = (elements.span[table].start + row,)
            if table == "branches":
                parts = switch_at.get((row, False), ()) + parts + switch_at.get((row, True), ())
            yield Link(start, end, parts)


def _bus_kinds(network: Network, placed: Collection[int]) -> list[str]:
    """A bus that is listed only for its coordinates, or only because all are, is a joint like any other."""
    elements = network.elements
    rates = sum(elements.column(name) for name in ("failure_rate", "temporary_rate", "maintenance_rate"))
    has_data = (np.asarray(rates) > 0)[elements.span["buses"]].tolist()
    listed = network.tables["buses"].size
    is_chosen = not placed and 2 * listed <= len(has_data)
    return ["busbar" if data or (is_chosen and node < listed) else "joint" for node, data in enumerate(has_data)]


def _figure(value: float) -> float | int:
    rounded = float(f"{value:.3g}")
    return int(rounded) if rounded.is_integer() and rounded < 1e9 else rounded


def _parts(network: Network, placed: Collection[int], marked: Collection[int]) -> list[Part]:
    elements, tables = network.elements, network.tables
    branches, switches, loads = tables["branches"], tables["switches"], tables["loads"]
    kinds = _bus_kinds(network, placed)
    kinds += [schema.BRANCH_KINDS[max(kind, 0)] for kind in branches["kind"].tolist()]
    kinds += [schema.SWITCH_KINDS[kind] for kind in switches["kind"].tolist()]
    kinds += ["source"] * tables["sources"].size + ["generator"] * tables["generators"].size + ["load"] * loads.size
    is_small = len(kinds) <= MOST_FULLY_LABELLED

    notes: dict[int, str] = {}
    if is_small:
        for part, km in enumerate(branches["length_km"].tolist(), elements.span["branches"].start):
            if km > 0 and kinds[part] in CONDUCTORS:
                notes[part] = tr("{length} km", length=_figure(km))
        powers = [*tables["generators"]["mw"].tolist(), *loads["average_mw"].tolist()]
        for part, mw in enumerate(powers, elements.span["generators"].start):
            if mw > 0:
                notes[part] = tr("{power} MW", power=_figure(mw))
    ties = set()
    for row in np.flatnonzero(switches["normally_open"] == 1).tolist():
        ties.add(part := elements.span["switches"].start + row)
        notes[part] = tr("N.O., auto") if switches["auto_transfer"][row] > 0 else tr("N.O.")

    unlabelled = set(elements.end_switches.tolist())  # their names only repeat that of their branch
    if not is_small:
        unlabelled.update(part for part, kind in enumerate(kinds) if kind in ("joint", *schema.BRANCH_KINDS))
    unlabelled.difference_update(marked)
    names = [*elements.ids.tolist(), *loads["id"].tolist()]
    in_service = [*elements.in_service.tolist(), *(loads["in_service"] == 1).tolist()]
    parts = []
    for part, (kind, name) in enumerate(zip(kinds, names, strict=True)):
        label = () if part in unlabelled else (shortened(name), notes[part]) if part in notes else (shortened(name),)
        parts.append(Part(kind, name, label, part in ties, in_service[part]))
    return parts
