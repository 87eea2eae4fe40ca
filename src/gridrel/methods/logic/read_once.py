"""Finds the form in which no element repeats, whenever there is one.

Both branches of a read-once function are read-once, and they differ only in the one operand that holds the
variable. So the form of each node follows from those of its branches, or there is none.
"""

from typing import NamedTuple

from gridrel.language import tr
from gridrel.methods.logic.effort import TooLargeError
from gridrel.methods.logic.function import Function
from gridrel.methods.logic.table import Diagram
from gridrel.methods.logic.table_kernels import FALSE, TRUE
from gridrel.model.logic_expression import And, Constant, Expression, Name, Not, Or

WORK_LIMIT = 20_000_000


class Form(NamedTuple):
    expression: Expression
    first: int  # of its elements, in the order of the table
    size: int
    depth: int


class _Trees:
    """Numbered and-or trees, equal ones sharing a number. 0 and 1 are the constants; the literals follow."""

    def __init__(self, level_count: int) -> None:
        self.first_gate = 2 + 2 * level_count
        self.gates: dict[int, tuple[bool, frozenset[int]]] = {}  # whether it is an or, and its operands
        self._numbers: dict[tuple[bool, frozenset[int]], int] = {}
        self._work = 0

    def operands(self, is_or: bool, tree: int) -> frozenset[int]:
        if tree in self.gates and self.gates[tree][0] == is_or:
            return self.gates[tree][1]
        return frozenset(() if tree == (FALSE if is_or else TRUE) else (tree,))

    def gate(self, is_or: bool, operands: frozenset[int]) -> int:
        if len(operands) < 2:
            return next(iter(operands), FALSE if is_or else TRUE)
        self._work += len(operands) + 20
        if self._work > WORK_LIMIT:
            raise TooLargeError(tr("The limit is {limit:,} steps.", limit=WORK_LIMIT))
        tree = self._numbers.setdefault((is_or, operands), self.first_gate + len(self.gates))
        self.gates.setdefault(tree, (is_or, operands))
        return tree

    def merged(self, level: int, low: int, high: int) -> int | None:
        """The tree of a node, from those of its branches."""
        around: list[tuple[bool, frozenset[int]]] = []
        while min(low, high) > FALSE:
            for is_or in (False, True):
                lower, upper = self.operands(is_or, low), self.operands(is_or, high)
                if common := lower & upper:
                    around.append((is_or, common))
                    low, high = self.gate(is_or, lower - common), self.gate(is_or, upper - common)
                    break
            else:
                return None
        constant, other = sorted((low, high))
        is_or = constant == TRUE
        tree = 2 + 2 * level + ((high == constant) != is_or)
        around.append((is_or, self.operands(is_or, other)))
        for is_or, siblings in reversed(around):
            tree = self.gate(is_or, siblings | self.operands(is_or, tree))
        return tree

    def of(self, diagram: Diagram, root: int) -> int | None:
        found = {TRUE: TRUE, FALSE: FALSE}
        waiting = [root]
        while waiting:
            edge = waiting[-1]
            low, high = (int(branch[edge >> 1]) ^ (edge & 1) for branch in (diagram.low, diagram.high))
            if low not in found or high not in found:
                waiting.append(high if low in found else low)
                continue
            tree = self.merged(int(diagram.level[edge >> 1]), found[low], found[high])
            if tree is None:
                return None
            found[waiting.pop()] = tree
        return found[root]

    def below(self, root: int) -> list[int]:
        """A tree and all its subtrees, children first."""
        trees = [root]
        for tree in trees:
            trees += self.gates[tree][1] if tree in self.gates else ()
        return trees[::-1]


def read_once_form(function: Function, ids: list[str]) -> Form | None:
    if function.top is None:
        return Form(Constant(function.negated), 0, 1, 0)
    # For each part and each gate in it: whether it is an or, and its operands. An element has no entry.
    entries: dict[object, tuple[bool, list[object]]] = {}
    negated = {function.top: function.negated}
    for variable in reversed(list(function.parts)):
        part = function.parts[variable]
        trees = _Trees(len(part.inputs))
        root = trees.of(part.diagram, part.diagram.root ^ negated[variable])
        if root is None:
            return None
        keys: dict[int, object] = {}
        for tree in trees.below(root):
            if tree in trees.gates:
                keys[tree] = (variable, tree)
                entries[keys[tree]] = (trees.gates[tree][0], [keys[one] for one in trees.gates[tree][1]])
            else:
                keys[tree] = one = part.inputs[(tree >> 1) - 1]
                negated[one] = bool(tree & 1)
        entries[variable] = (False, [keys[root]])
    return _assembled(entries, function.top, negated, ids)


def _assembled(
    entries: dict[object, tuple[bool, list[object]]], top: int, negated: dict[int, bool], ids: list[str]
) -> Form:
    """One expression of the parts' trees, with each gate merged into a parent of its own kind."""

    def unwrapped(key: object) -> object:
        while key in entries and len(entries[key][1]) == 1:
            key = entries[key][1][0]
        return key

    order = [unwrapped(top)]
    operands: dict[object, list[object]] = {}
    for key in order:
        if key in entries:
            operands[key], waiting = [], list(entries[key][1])
            while waiting:
                child = unwrapped(waiting.pop())
                if child in entries and entries[child][0] == entries[key][0]:
                    waiting += entries[child][1]
                else:
                    operands[key].append(child)
            order += operands[key]
    forms: dict[object, Form] = {}
    for key in reversed(order):
        if isinstance(key, int):
            forms[key] = Form(Not(Name(ids[key])) if negated[key] else Name(ids[key]), key, 1, 0)
            continue
        inner = sorted((forms[child] for child in operands[key]), key=lambda form: (form.size > 1, form.first))
        forms[key] = Form(
            (Or if entries[key][0] else And)(tuple(form.expression for form in inner)),
            min(form.first for form in inner),
            sum(form.size for form in inner),
            1 + max(form.depth for form in inner),
        )
    return forms[order[0]]
