"""The variables of a network's function. Each is true when things go well."""

from typing import NamedTuple

import numpy as np

from gridrel.language import tr
from gridrel.methods.logic.circuit import Circuit
from gridrel.methods.logic.table_kernels import FALSE, TRUE
from gridrel.model.logic import Element
from gridrel.model.logic_laws import Chance, Fixed, Law, NotRepaired, Repaired, complement
from gridrel.model.network import Network


class Failure(NamedTuple):
    """An element or a common cause. The conditions are literals of a circuit, and may be constant."""

    origins: tuple[int, ...]  # the elements that it strikes
    has_failed: int
    is_short_circuit: int
    relay_fails: int


class Variables:
    def __init__(self, network: Network, repaired: bool) -> None:
        self.elements: list[Element] = []
        self.homes: list[int] = []  # for each of those, the network's element that it belongs to
        self.failures: list[Failure] = []
        self.stuck: dict[int, int] = {}  # by element
        self.refusing: dict[int, int] = {}
        self._repaired = repaired
        equipment, common = network.elements, network.tables["common_causes"]
        self._taken = set(equipment.ids.tolist()) | set(common["id"].tolist())
        self._add_equipment(network)
        for row, members in enumerate(network.struck):
            origins = tuple(member for member in members if equipment.in_service[member])
            if origins and common["in_service"][row] and common["failure_rate"][row] > 0:
                name = str(common["id"][row])
                name = f"common_causes:{name}" if name in equipment.ids else name
                law = self._law(common["failure_rate"][row], common["repair_h"][row])
                failed = self._add(name, law, tr("The common cause {name} has not struck.", name=name))
                self.failures.append(Failure(origins, failed, TRUE, FALSE))
                self.homes.append(origins[0])

    def _add_equipment(self, network: Network) -> None:
        equipment, switches = network.elements, network.tables["switches"]
        rates, repair_h = equipment.rate("failure_rate"), equipment.column("repair_h")
        shares, relays = equipment.column("short_circuit_share"), equipment.column("relay_failure_probability")
        is_switch = equipment.table_names == "switches"
        for element in np.flatnonzero((rates > 0) | (is_switch & equipment.in_service)).tolist():
            name = equipment.reference(element)
            if rates[element] > 0:
                failed = self._add(
                    name, self._law(rates[element], repair_h[element]), tr("{name} has not failed.", name=name)
                )
                meaning = tr("If {name} fails, that is no short circuit.", name=name)
                short = self._draw(self._free(f"{name}.no_short"), shares[element], meaning)
                meaning = tr("The main protection of {name} responds.", name=name)
                relay = self._draw(self._free(f"{name}.relay"), relays[element], meaning)
                self.failures.append(Failure((element,), failed, short, relay))
            if is_switch[element]:
                row = element - equipment.span["switches"].start
                is_tie = switches["normally_open"][row] == 1
                meaning = (
                    tr("The switch {name} closes by itself when it should.", name=name)
                    if is_tie
                    else tr("The switch {name} trips when it should.", name=name)
                )
                acts = self._free(f"{name}.acts") if rates[element] > 0 else name
                self.stuck[element] = self._draw(acts, switches["stuck_probability"][row], meaning)
                if is_tie:
                    refusal = complement(float(switches["transfer_probability"][row]))
                    meaning = tr("The tie {name} can take load.", name=name)
                    self.refusing[element] = self._draw(self._free(f"{name}.takes_load"), refusal, meaning)
            self.homes += [element] * (len(self.elements) - len(self.homes))

    def _law(self, failure_rate: float, repair_h: float) -> Law:
        rate = float(failure_rate)
        return Repaired(rate, float(repair_h)) if self._repaired else NotRepaired(rate)

    def _free(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        return name

    def _draw(self, name: str, mishap_probability: float, meaning: str) -> int:
        probability = float(mishap_probability)
        if probability in (0, 1):
            return TRUE if probability else FALSE
        return self._add(name, Fixed(Chance(complement(probability), probability)), meaning)

    def _add(self, name: str, law: Law, meaning: str) -> int:
        """The literal of a new variable's being false."""
        self.elements.append(Element(name, law, meaning))
        return Circuit.element(len(self.elements) - 1) ^ 1
