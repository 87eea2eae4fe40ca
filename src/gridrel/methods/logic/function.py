"""A Boolean function as a tree of independent parts, each with a diagram of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrel.methods.logic.blocks import block_circuit
from gridrel.methods.logic.building import build_module
from gridrel.methods.logic.circuit import Circuit, Gate, formula_circuit
from gridrel.methods.logic.effort import Budget
from gridrel.methods.logic.frontier import build_mesh
from gridrel.methods.logic.modules import split_into_modules
from gridrel.methods.logic.table import Diagram, Table, variables
from gridrel.methods.logic.table_kernels import FALSE, TRUE, run_program
from gridrel.model.logic import Formula, LogicModel

_FIRST_BATCH = 256


@dataclass(frozen=True, eq=False)
class Part:
    """A function that is false while all its inputs are, and is not constant."""

    diagram: Diagram
    inputs: tuple[int, ...]  # the variable at each level
    plainly_monotone: bool  # seen from the gates alone

    @cached_property
    def used_inputs(self) -> list[int]:
        return [self.inputs[level] for level in np.flatnonzero(np.bincount(self.diagram.level)[:-1]).tolist()]


@dataclass(frozen=True, eq=False)
class Function:
    """Variables are numbered: first the elements, then the parts. Each is an input of one part at most."""

    element_count: int
    parts: Mapping[int, Part]  # by variable; each after its inputs
    top: int | None  # None if the function is constant
    negated: bool  # the function is the opposite of `top`; for a constant, its value

    @property
    def variable_count(self) -> int:
        return max(self.parts, default=self.element_count - 1) + 1

    @cached_property
    def used_elements(self) -> list[int]:
        used = {variable for part in self.parts.values() for variable in part.used_inputs}
        return [element for element in range(self.element_count) if element in used]

    def values_at(self, elements: list[bool]) -> list[bool]:
        """The value of every variable, given those of the elements."""
        values = elements + [False] * (self.variable_count - self.element_count)
        for variable, part in self.parts.items():
            values[variable] = part.diagram.value_at([values[one] for one in part.inputs])
        return values

    def value_at(self, elements: list[bool]) -> bool:
        return self.negated if self.top is None else self.values_at(elements)[self.top] != self.negated


def function_of(model: LogicModel, budget: Budget) -> Function:
    """The function as the model states it: of failure, if that is how it is written."""
    if isinstance(model.structure, Formula):
        circuit, output = formula_circuit(model.structure, [element.id for element in model.elements])
        return _built(circuit, output, budget, model.structure.places)
    return _built(*block_circuit(model.structure), budget)


def _built(circuit: Circuit, output: int, budget: Budget, element_places: Sequence[int] = ()) -> Function:
    count = circuit.element_count
    # What each node of the circuit has become: a constant, or twice (variable + 1), plus 1 if negated.
    known = {node: 2 * node for node in range(count + 1)}
    parts: dict[int, Part] = {}
    places = dict(enumerate(element_places, 1))  # by node
    node_total = 0
    for module, gates in split_into_modules(circuit, output >> 1):
        if mesh := gates[module].mesh:
            diagram, links = build_mesh(mesh, budget)
            order = [gates[module].operands[link] >> 1 for link in links]
        else:
            diagram, order = build_module(gates, module, known, budget, places)
        if places:
            places[module] = min((places[node] for node in order), default=0)
        if diagram.root <= FALSE:
            known[module] = diagram.root
            continue
        node_total += diagram.size
        if node_total > budget.node_limit:
            raise budget.too_many_nodes()
        negated = diagram.value_where_all_are(False)
        variable = count + len(parts)
        parts[variable] = Part(
            replace(diagram, root=diagram.root ^ negated),
            tuple((known[node] >> 1) - 1 for node in order),
            _has_no_negation(gates, 2 * module + negated, known),
        )
        known[module] = 2 * (variable + 1) + negated
    literal = known[output >> 1] ^ (output & 1)
    if literal <= FALSE:
        return Function(count, {}, None, literal == TRUE)
    top = (literal >> 1) - 1
    if top < count:
        parts[count], top = Part(replace(variables(1), root=2), (top,), True), count
    needed = {top}
    for variable in reversed(parts):
        if variable in needed:
            needed.update(parts[variable].used_inputs)
    return Function(count, {one: part for one, part in parts.items() if one in needed}, top, bool(literal & 1))


def _has_no_negation(gates: Mapping[int, Gate], output: int, known: Mapping[int, int]) -> bool:
    seen, waiting = {output}, [output]
    while waiting:
        literal = waiting.pop()
        if literal >> 1 in gates:
            fresh = {operand ^ (literal & 1) for operand in gates[literal >> 1].operands} - seen
            seen |= fresh
            waiting += fresh
        elif known[literal >> 1] > FALSE and (known[literal >> 1] ^ literal) & 1:
            return False
    return True


def is_monotone(part: Part, budget: Budget) -> bool:
    """Whether making an input true can never make the part false."""
    diagram = part.diagram
    if part.plainly_monotone:
        return True
    # Below a monotone root that is false at the start, only the edge to false negates.
    if diagram.root & 1 or np.any((diagram.low & 1 == 1) & (diagram.low > FALSE)):
        return False
    table = Table(diagram, budget)
    start, size = 1, _FIRST_BATCH
    while start < diagram.size:
        pairs = np.stack((diagram.low[start : start + size], diagram.high[start : start + size] ^ 1), axis=1)
        table.begin(np.concatenate((pairs.ravel(), np.zeros(len(pairs), np.int32))))
        table.finish(run_program, 2 * np.arange(pairs.size, dtype=np.int32))
        if np.any(table.values[pairs.size :] != FALSE):
            return False
        start, size = start + size, 2 * size
    return True
