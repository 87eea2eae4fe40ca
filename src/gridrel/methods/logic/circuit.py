"""A function as a graph of gates. A literal is twice a node's number, plus 1 if it negates the node."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gridrel.methods.logic.table_kernels import FALSE, TRUE
from gridrel.model.logic import Formula
from gridrel.model.logic_expression import And, AtLeast, Constant, Expression, Name, Not, Or


class Mesh(NamedTuple):
    """A block diagram that has nothing left in series or in parallel. It must join nodes 0 and 1."""

    ends: tuple[tuple[int, int], ...]


class Gate(NamedTuple):
    """True when at least `least` operands are; or, with a mesh, when those that are true join its ends."""

    least: int
    operands: tuple[int, ...]
    mesh: Mesh | None = None

    @property
    def is_conjunction(self) -> bool:
        return self.least == len(self.operands)


class Circuit:
    """Node 0 is the constant, the elements follow it, and then the gates. Equal gates are shared."""

    def __init__(self, element_count: int) -> None:
        self.element_count = element_count
        self.gates: dict[int, Gate] = {}
        self._numbers: dict[object, int] = {}

    @staticmethod
    def element(index: int) -> int:
        return 2 * (index + 1)

    def add(self, gate: Gate) -> int:
        key = gate if gate.mesh else (gate.least, *sorted(gate.operands))
        node = self._numbers.setdefault(key, 1 + self.element_count + len(self.gates))
        self.gates.setdefault(node, gate)
        return 2 * node

    def all_of(self, literals: Iterable[int]) -> int:
        operands = dict.fromkeys(literals)
        operands.pop(TRUE, None)
        if FALSE in operands or any(literal ^ 1 in operands for literal in operands):
            return FALSE
        if len(operands) < 2:
            return next(iter(operands), TRUE)
        return self.add(Gate(len(operands), tuple(operands)))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def at_least(self, least: int, literals: Sequence[int]) -> int:
        least -= literals.count(TRUE)
        operands = tuple(literal for literal in literals if literal > FALSE)
        if not 1 <= least <= len(operands):
            return TRUE if least < 1 else FALSE
        if least == 1:
            return self.any_of(operands)
        return self.all_of(operands) if least == len(operands) else self.add(Gate(least, operands))


def formula_circuit(formula: Formula, ids: Sequence[str]) -> tuple[Circuit, int]:
    """The circuit of a formula, and its output."""
    circuit = Circuit(len(ids))
    literals = {name: circuit.element(index) for index, name in enumerate(ids)}

    def literal(expression: Expression) -> int:
        match expression:
            case Name(name):
                return literals[name]
            case Constant(value):
                return TRUE if value else FALSE
            case Not(operand):
                return literal(operand) ^ 1
            case And(operands):
                return circuit.all_of(list(map(literal, operands)))
            case Or(operands):
                return circuit.any_of(list(map(literal, operands)))
            case AtLeast(count, operands):
                return circuit.at_least(count, list(map(literal, operands)))

    for name, expression in formula.definitions.items():
        literals[name] = literal(expression)
    return circuit, literal(formula.expression)
