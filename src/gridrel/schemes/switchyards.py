"""High-voltage switchgear. A circuit is a line from a source of its own (code L), a transformer that feeds
a load (code T), or a generating unit behind its step-up transformer (code G)."""

from itertools import pairwise, zip_longest
from typing import Any

from gridrel.language import tr
from gridrel.model.network import Network
from gridrel.schemes.draft import Draft, check_count


def _equipment(
    name: str, failures: tuple[float, float], maintenance: tuple[float, float], **more: Any
) -> dict[str, Any]:
    figures = zip(
        ("failure_rate", "repair_h", "maintenance_rate", "maintenance_h"), failures + maintenance, strict=True
    )
    return {"id": name} | more | dict(figures)


_TYPES = [
    _equipment("line", (0.002, 9), (0.5, 20), kind="line"),
    _equipment("transformer", (0.041, 74), (1, 30), kind="transformer"),
    _equipment("busbar", (0.013, 5), (0.166, 3)),
    _equipment("breaker", (0.026, 30), (0.2, 137), kind="breaker", stuck_probability=0.01),
    {"id": "unit", "mw": 300, "failure_rate": 1, "repair_h": 80, "restart_h": 1.5},
    {"id": "isolator", "kind": "disconnector"},
]


class _Yard(Draft):
    def __init__(self, name: str, lines: int, transformers: int, units: int, least_circuits: int = 1) -> None:
        super().__init__(name, {"switching_h": 0.5, "overlap": "half"}, _TYPES)
        check_count("lines", lines, 1)
        check_count("transformers", transformers)
        check_count("units", units)
        check_count("circuits", lines + transformers + units, least_circuits)
        self.lines = [f"W{number}" for number in range(1, lines + 1)]
        self.transformers = [f"T{number}" for number in range(1, transformers + 1)]
        self.transformers += [f"G{number}" for number in range(1, units + 1)]
        self.breaker_count = 0

    @property
    def circuits(self) -> list[str]:
        """Transformers and lines in turn, so that neighbours are of different kinds."""
        return [name for pair in zip_longest(self.transformers, self.lines) for name in pair if name]

    def buses(self, count: int) -> list[str]:
        return [self.add("buses", f"K{number}", type="busbar") for number in range(1, count + 1)]

    def breaker(self, one: str, other: str, **cells: Any) -> None:
        self.breaker_count += 1
        self.connect("switches", f"Q{self.breaker_count}", "breaker", one, other, **cells)

    def attach(self, circuit: str, node: str) -> str:
        """Connect a circuit to a node through its disconnector. Returns the node."""
        number = circuit[1:]
        if circuit.startswith("W"):
            self.add("sources", f"S{number}", bus=f"far{number}")
            self.connect("branches", circuit, "line", f"far{number}", node, to_switch="isolator", code="L")
        elif circuit.startswith("T"):
            self.connect("branches", circuit, "transformer", node, f"lv{number}", from_switch="isolator", code="T")
            self.add("loads", f"P{number}", bus=f"lv{number}", average_mw=100)
        else:
            self.connect("branches", f"TG{number}", "transformer", node, f"g{number}", from_switch="isolator")
            self.add("generators", circuit, type="unit", bus=f"g{number}")
        return node

    def bay(self, circuit: str) -> str:
        return self.attach(circuit, f"bay_{circuit}")

    def strings(self, circuits: list[str], size: int) -> list[str]:
        """Two buses, and between them strings of `size` circuits with a breaker on each side of each."""
        buses = self.buses(2)
        for number, first in enumerate(range(0, len(circuits), size)):
            string = circuits[first : first + size][:: -1 if number % 2 else 1]
            for one, other in pairwise([buses[0], *map(self.bay, string), buses[1]]):
                self.breaker(one, other)
        return buses

    def shared_out(self, buses: list[str]) -> list[tuple[str, str]]:
        """Each kind of circuit spread evenly over the buses."""
        kinds = (self.lines, self.transformers)
        return [(circuit, buses[number % len(buses)]) for kind in kinds for number, circuit in enumerate(kind)]

    def selectors(self, name: str, buses: list[str], usual_bus: str) -> str:
        """A pair of bus disconnectors, one of them closed. Returns the node behind them."""
        node = f"sel_{name}"
        for bus in buses:
            state = {} if bus == usual_bus else {"normally_open": True}
            self.connect("switches", f"QS_{name}_{bus}", "isolator", bus, node, **state)
        return node

    def double_bus(self) -> list[str]:
        buses = self.buses(2)
        self.breaker(*buses)
        for circuit, bus in self.shared_out(buses):
            self.breaker(self.selectors(circuit, buses, bus), self.bay(circuit))
        return buses


def _sections(name: str, lines: int, transformers: int, units: int, sections: int) -> Network:
    yard = _Yard(name, lines, transformers, units)
    buses = yard.buses(sections)
    for circuit, bus in yard.shared_out(buses):
        yard.breaker(bus, yard.bay(circuit))
    for one, other in pairwise(buses):
        yard.breaker(one, other)
    return yard.network()


def single_bus(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """One bus, and one breaker for each circuit."""
    return _sections(tr("Single bus"), lines, transformers, units, 1)


def sectionalized_bus(*, lines: int = 4, transformers: int = 2, units: int = 0, sections: int = 2) -> Network:
    """Bus sections joined by closed breakers, and one breaker for each circuit."""
    check_count("sections", sections, 2)
    return _sections(tr("Sectionalized bus"), lines, transformers, units, sections)


def double_bus(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """Two buses and a closed coupler. Each circuit's breaker can be moved to the other bus."""
    yard = _Yard(tr("Double bus"), lines, transformers, units)
    yard.double_bus()
    return yard.network()


def double_bus_with_transfer_bus(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """A double bus, and a transfer bus whose breaker can stand in for that of a circuit."""
    yard = _Yard(tr("Double bus with a transfer bus"), lines, transformers, units)
    buses = yard.double_bus()
    transfer_bus = yard.add("buses", "KT", type="busbar")
    # Ties close in table order, so the transfer breaker must come before the bypass disconnectors.
    yard.breaker(yard.selectors("transfer", buses, buses[0]), transfer_bus, normally_open=True)
    for circuit in yard.circuits:
        yard.connect("switches", f"QS_{circuit}_KT", "isolator", transfer_bus, f"bay_{circuit}", normally_open=True)
    return yard.network()


def bridge(*, lines: int = 2, transformers: int = 2, units: int = 0) -> Network:
    """Breakers in the lines and between the transformers, which have only disconnectors."""
    yard = _Yard(tr("Bridge"), lines, transformers, units)
    check_count("transformers", len(yard.transformers), 2)
    nodes = [yard.bay(circuit) for circuit in yard.transformers]
    ends_first = [nodes[0], nodes[-1], *nodes[1:-1]]
    for number, line in enumerate(yard.lines):
        yard.breaker(yard.bay(line), ends_first[number % len(nodes)])
    for one, other in pairwise(nodes):
        yard.breaker(one, other)
    return yard.network()


def ring(*, lines: int = 2, transformers: int = 2, units: int = 0) -> Network:
    """A ring of breakers, with a circuit between each two."""
    yard = _Yard(tr("Ring"), lines, transformers, units, least_circuits=3)
    nodes = [yard.bay(circuit) for circuit in yard.circuits]
    for one, other in pairwise([*nodes, nodes[0]]):
        yard.breaker(one, other)
    return yard.network()


def _in_strings(name: str, lines: int, transformers: int, units: int, size: int) -> Network:
    yard = _Yard(name, lines, transformers, units)
    yard.strings(yard.circuits, size)
    return yard.network()


def double_breaker(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """Two buses, and a breaker from each circuit to each."""
    return _in_strings(tr("Double breaker"), lines, transformers, units, 1)


def breaker_and_a_half(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """Two buses, and three breakers for every two circuits."""
    return _in_strings(tr("Breaker-and-a-half"), lines, transformers, units, 2)


def four_thirds(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """Two buses, and four breakers for every three circuits."""
    return _in_strings(tr("Four breakers for three circuits"), lines, transformers, units, 3)


def _transformer_bus(name: str, lines: int, transformers: int, units: int, size: int) -> Network:
    yard = _Yard(name, lines, transformers, units)
    buses = yard.strings(yard.lines, size)
    for number, circuit in enumerate(yard.transformers):
        yard.attach(circuit, buses[number % 2])
    return yard.network()


def transformer_bus_double_breaker(*, lines: int = 3, transformers: int = 2, units: int = 0) -> Network:
    """Transformers straight on the two buses, and each line on two breakers."""
    return _transformer_bus(tr("Transformers on the buses, lines on two breakers"), lines, transformers, units, 1)


def transformer_bus_breaker_and_a_half(*, lines: int = 4, transformers: int = 2, units: int = 0) -> Network:
    """Transformers straight on the two buses, and lines in breaker-and-a-half strings."""
    return _transformer_bus(tr("Transformers on the buses, lines in strings"), lines, transformers, units, 2)
