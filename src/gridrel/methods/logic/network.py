"""Derives from a network the function "this load has supply once protection and automatic transfer have acted".

There are far too many combinations of failures to play. So the rules are asked what each failure, switch
and tie does alone, and the answers are joined: the areas of several failures add up, and the load needs a
way to a source outside them. A sample of combinations is then played in full, and must agree.
"""

import random
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gridrel.events.player import OPEN_CIRCUIT, SHORT_CIRCUIT, Player
from gridrel.language import mark, tr
from gridrel.methods.logic.circuit import Circuit
from gridrel.methods.logic.effort import TooLargeError
from gridrel.methods.logic.modules import nodes_below
from gridrel.methods.logic.network_probes import Cells, Protection, neighbours, tie_feeds
from gridrel.methods.logic.network_variables import Failure, Variables
from gridrel.methods.logic.reach import Reach
from gridrel.methods.logic.solve import too_large
from gridrel.methods.logic.table_kernels import FALSE, TRUE
from gridrel.model.grid import PIECE, SOURCE, TIE
from gridrel.model.logic import Formula, LogicModel
from gridrel.model.logic_expression import And, Constant, Expression, Name, Not
from gridrel.model.network import Network
from gridrel.problems import quote, refusal

SWITCH_LIMIT = 3_000

_SAMPLE_SIZE = 300
_SCOPE = mark(
    "The function says that the load has supply once protection and automatic transfer have acted on the "
    "permanent failures, all taken as present together. Switching by hand, temporary faults and maintenance "
    "are left out: 'gridrel assess' counts those."
)
_REPAIRED = mark("With no time given, each failure lasts for its repair time. Give a time for reliability.")
_NOT_REPAIRED = mark(
    "With a time given, nothing is repaired: this is reliability. Leave out the time for availability."
)


def derived_model(network: Network, load: str, repaired: bool) -> LogicModel:
    """The logic model of one load. Its elements have their availability if `repaired`, else their reliability."""
    try:
        row = network.elements.find(load, ("loads",))[1]
    except ValueError as error:
        raise refusal(
            tr("There is no load {name}.", name=quote(load)), error.args[0].remedy, file=network.file
        ) from None
    if row not in network.layout.load_rows:
        raise refusal(
            tr("The load {name} is not in service.", name=quote(load)), tr("Name another."), file=network.file
        )
    try:
        if np.count_nonzero(network.layout.grid.kind < PIECE) > SWITCH_LIMIT:
            raise TooLargeError(tr("The limit is {limit:,} switches in a network.", limit=SWITCH_LIMIT))
        derivation = _Derivation(network, Variables(network, repaired), row)
        served = derivation.served()
    except TooLargeError as error:
        raise too_large(error, network.file) from None
    derivation.check_by_playing(served)
    elements = tuple(derivation.variables.elements)
    return LogicModel(
        tr("{network}: supply of {load}", network=network.name, load=load)
        if network.name
        else tr("Supply of {load}", load=load),
        elements,
        _as_formula(derivation.circuit, served, [element.id for element in elements], derivation.places()),
        network.file,
        notes=(tr(_SCOPE), tr(_REPAIRED if repaired else _NOT_REPAIRED)),
        is_derived=True,
        assumptions=tuple(network.assumptions),
        warnings=tuple(network.warnings),
    )


class _Derivation:
    """Every condition here is a literal of `circuit`."""

    def __init__(self, network: Network, variables: Variables, load_row: int) -> None:
        self.network, self.variables, self.load_row = network, variables, load_row
        layout = network.layout
        self.load_node = int(layout.load_node[np.searchsorted(layout.load_rows, load_row)])
        self.node_of: list[int] = layout.node_of.tolist()
        self.element_at: list[int] = layout.element_at.tolist()
        self.circuit = circuit = Circuit(len(variables.elements))
        self.protection = Protection(network)
        self.grid = self.protection.player.grid
        shorted: dict[int, list[int]] = defaultdict(list)
        self.broken: dict[int, list[int]] = defaultdict(list)
        self.blocked: dict[int, list[int]] = defaultdict(list)  # by element
        for failure in variables.failures:
            short = circuit.all_of((failure.has_failed, failure.is_short_circuit))
            for element in failure.origins:
                shorted[self.node_of[element]].append(short)
                if failure.is_short_circuit != TRUE:
                    no_short = circuit.all_of((failure.has_failed, failure.is_short_circuit ^ 1))
                    self.broken[self.node_of[element]].append(no_short)
                for switch in self.protection.blocked_by_relay(element) if failure.relay_fails != FALSE else ():
                    self.blocked[switch].append(circuit.all_of((short, failure.relay_fails)))
        self.shorted = {node: circuit.any_of(causes) for node, causes in shorted.items()}
        self._carrying: dict[int, int] = {}

    def _carries_current(self, switch: int) -> int:
        if switch not in self._carrying:
            faults = [short for node, short in self.shorted.items() if self.protection.feeds(switch, node)]
            self._carrying[switch] = self.circuit.any_of(faults)
        return self._carrying[switch]

    def _trips(self, switch: int) -> int:
        """If a fault reaches it."""
        element = self.element_at[switch]
        called_on = TRUE if self.protection.is_always_called_on(switch) else self._carries_current(switch)
        fails = self.circuit.any_of([self.variables.stuck[element], *self.blocked[element]])
        return self.circuit.all_of((called_on, fails ^ 1))

    def _faulted(self, cells: Cells) -> tuple[dict[int, int], list[tuple[int, int, int]]]:
        """When each cell is in the fault area; and the passages between cells."""
        spread, passages = Reach(self.circuit), list(cells.passages())
        for node, short in self.shorted.items():
            for cell in sorted(cells.struck_by(node)):
                spread.starts[cell].append(short)
        for switch, start, end in passages:
            if start != end:
                spread.arcs[start, end].append(self._trips(switch) ^ 1)
        return spread.solved(cells.of_node[self.load_node]), passages

    def _cut(self) -> list[int]:
        """When each node is out, or is a switch that has tripped and is still open."""
        cells = Cells(self.network, before_switching=False)
        faulted, _ = self._faulted(cells)
        causes = [[faulted[cell]] for cell in cells.of_node]
        for origin, no_shorts in self.broken.items():
            for node in cells.zone(origin):
                causes[node] += no_shorts
        if 0 in self.grid.switching_h:  # the area has then already shrunk away from what tripped
            faulted, passages = self._faulted(Cells(self.network, before_switching=True))
            for switch, start, _ in passages:
                if self.grid.switching_h[switch] > 0:
                    conditions = (faulted[start], self._carries_current(switch), self._trips(switch))
                    causes[switch].append(self.circuit.all_of(conditions))
        return [self.circuit.any_of(conditions) for conditions in causes]

    def served(self) -> int:
        grid, cut, supply = self.grid, self._cut(), Reach(self.circuit)
        for node, kind in enumerate(grid.kind):
            if kind == SOURCE:
                supply.starts[node].append(cut[node] ^ 1)
            if kind <= SOURCE and not grid.flags[node] & TIE:
                for other in neighbours(self.protection.player, node):
                    if grid.kind[other] <= PIECE and not grid.flags[other] & TIE:
                        supply.arcs[node, other].append(cut[other] ^ 1)
        for node, auto, *ends in zip(grid.tie_node, grid.tie_auto, grid.tie_from, grid.tie_to, strict=True):
            element = self.element_at[node]
            for forwards, (start, end) in ((True, ends), (False, ends[::-1])):
                if start != end and tie_feeds(auto, grid.switching_h[node], forwards, False):
                    obstacles = [cut[node], cut[end], self.variables.refusing[element]]
                    if not tie_feeds(auto, grid.switching_h[node], forwards, True):
                        obstacles.append(self.variables.stuck[element])
                    supply.arcs[start, end].append(self.circuit.any_of(obstacles) ^ 1)
        return supply.solved(self.load_node)[self.load_node]

    def places(self) -> tuple[int, ...]:
        """Where each variable lies on a walk down the feeders that takes each lateral before the rest of its trunk.

        In that order a diagram has to remember only the state of the trunk.
        """
        grid = self.grid
        children: dict[int, list[int]] = defaultdict(list)
        for node, (parent, island) in enumerate(zip(grid.parent, grid.island, strict=True)):
            children[-1 if node == island else parent].append(node)
        place: dict[int, int] = {}
        waiting = children[-1][::-1]
        while waiting:
            node = waiting.pop()
            place[node] = len(place)
            waiting += sorted(children[node], key=lambda child: child - grid.end[child])
        for tie, start, end in zip(grid.tie_node, grid.tie_from, grid.tie_to, strict=True):
            place[tie] = max(place[start], place[end])
        return tuple(place[self.node_of[element]] for element in self.variables.homes)

    def check_by_playing(self, served: int) -> None:
        """Should the rules ever outgrow the way that answers are joined here, stop rather than mislead."""
        played = list(self._sample(served))
        everywhere = (1 << len(played)) - 1
        # Bit i of a node's value is its value in combination i.
        values = dict.fromkeys(range(self.circuit.element_count + 1), everywhere)
        for index, (mishaps, _) in enumerate(played):
            for literal in mishaps:
                values[literal >> 1] &= ~(1 << index)
        for node in nodes_below(self.circuit.gates, served >> 1):
            if node in self.circuit.gates:
                values[node] = everywhere
                for operand in self.circuit.gates[node].operands:
                    values[node] &= values[operand >> 1] ^ -(operand & 1)
        for index, (mishaps, has_supply) in enumerate(played):
            if (values[served >> 1] >> index ^ served) & 1 != has_supply:
                names = ", ".join(self.variables.elements[(one >> 1) - 1].id for one in sorted(mishaps))
                message = tr(
                    "The derived function disagrees with the event rules when these are false: {names}.", names=names
                )
                raise refusal(message, tr("This is a fault in gridrel: please report it."), file=self.network.file)

    def _sample(self, served: int) -> Iterator[tuple[set[int], bool]]:
        """Combinations, as the literals of their mishaps, each with whether the load keeps its supply."""
        variables, player, chance = self.variables, Player(self.network), random.Random(0)
        involved = set(nodes_below(self.circuit.gates, served >> 1))
        near = [failure for failure in variables.failures if failure.has_failed >> 1 in involved]
        for _ in range(_SAMPLE_SIZE if variables.failures else 0):
            pool = near if near and chance.random() < 0.8 else variables.failures
            failed: list[Failure] = chance.sample(pool, min(len(pool), chance.randint(1, 4)))
            # One event has one mode, and a relay fails only in an event with one origin.
            is_short = failed[0].is_short_circuit == TRUE or (
                failed[0].is_short_circuit > FALSE and chance.random() < 0.8
            )
            failed = [one for one in failed if one.is_short_circuit != (FALSE if is_short else TRUE)]
            if any(one.relay_fails == TRUE for one in failed):
                failed = failed[:1]
            relay = failed[0].relay_fails
            relay_fails = not failed[1:] and (relay == TRUE or (relay != FALSE and chance.random() < 0.5))
            share = chance.random()
            stuck, refusing = (
                {element: mishap for element, mishap in draws.items() if mishap > FALSE and chance.random() < share}
                for draws in (variables.stuck, variables.refusing)
            )
            mishaps = {*stuck.values(), *refusing.values(), *(one.has_failed for one in failed)}
            mishaps.update(one.is_short_circuit for one in failed if is_short)
            mishaps.update([relay] * relay_fails)
            origins = [element for one in failed for element in one.origins]
            mode = SHORT_CIRCUIT if is_short else OPEN_CIRCUIT
            stage = player.stage(origins, 0.0, mode, stuck, refusing, relay_fails)
            yield mishaps - {TRUE, FALSE}, self.load_row not in stage.dark_loads


def _as_formula(circuit: Circuit, output: int, ids: list[str], places: tuple[int, ...]) -> Formula:
    """A circuit of conjunctions as definitions, under names that no id can have."""

    def expression(literal: int) -> Expression:
        if literal <= FALSE:
            return Constant(literal == TRUE)
        name = Name(f" {literal >> 1}" if literal >> 1 in circuit.gates else ids[(literal >> 1) - 1])
        return Not(name) if literal & 1 else name

    gates = [node for node in nodes_below(circuit.gates, output >> 1) if node in circuit.gates]
    definitions = {f" {node}": And(tuple(map(expression, circuit.gates[node].operands))) for node in gates}
    return Formula(expression(output), definitions, places=places)
