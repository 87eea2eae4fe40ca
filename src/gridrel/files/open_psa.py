"""Fault trees in the Open-PSA Model Exchange Format. What is not understood is refused by name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from gridrel.files.open_psa_groups import group_events, members_of
from gridrel.files.open_psa_names import Declared, Names
from gridrel.files.open_psa_values import Values
from gridrel.files.open_psa_xml import Tag, read_xml
from gridrel.language import tr
from gridrel.model.logic import Element, Formula, LogicModel
from gridrel.model.logic_expression import And, AtLeast, Constant, Expression, Name, Not, Or, names_in
from gridrel.model.logic_order import CycleError, dependency_order
from gridrel.problems import InputError, Problem, quote

MISSION_TIME_H = 8760.0

_MOST_PROBLEMS = 100
_EVENTS = ("gate", "basic-event", "house-event")
_CONNECTIVES: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("and", "or", "nand", "nor", "atleast", "cardinality"), (1, None)),
    "not": (1, 1),
    "xor": (2, None),
    "iff": (2, 2),
    "imply": (2, 2),
}


def read_open_psa(path: str | os.PathLike[str], encoding: str | None = None) -> LogicModel:
    """Read a fault tree. `encoding` overrules the code page that the file declares. Raises InputError."""
    assumptions: list[str] = []
    root = read_xml(Path(path), encoding, assumptions.append)
    if root.kind != "opsa-mef":
        raise root.refusal(tr("This is not an Open-PSA file."), tr("Its outermost tag must be <opsa-mef>."))
    return replace(_Reader().read(root), assumptions=tuple(assumptions))


class _Reader:
    def __init__(self) -> None:
        self.events = Names()
        self.values = Values(Names())
        self.groups: list[tuple[Tag, list[str], tuple[str, ...]]] = []
        self.tree_names: list[str] = []
        self.elements: list[Element] = []
        self.definitions: dict[str, Expression] = {}
        self.notes: list[str] = []
        self.problems: list[Problem] = []

    def read(self, root: Tag) -> LogicModel:
        self._declare(root, (), private=False)
        self._stop_at_problems()
        with self._collecting():
            self.values.check_parameters()
        for group in self.groups:
            with self._collecting():
                self._define_group(*group)
        members = {member for _, names, _ in self.groups for member in names}
        for declared in self.events.by_id.values():
            if declared.id not in members:
                with self._collecting():
                    self._define(declared)
        self._stop_at_problems()
        formula = self._formula(root)
        for element in self.elements:
            with self._collecting():
                element.law.at(MISSION_TIME_H)
        self._stop_at_problems()
        if self.values.uses_deviates:
            self.notes.append(tr("Each random deviate is taken at its mean."))
        if self.values.foreign_units:
            units = ", ".join(f"{name} ({unit})" for name, unit in self.values.foreign_units.items())
            self.notes.append(
                tr("Units are not converted, and the mission time is in hours. Check {names}.", names=units)
            )
        return LogicModel(
            root.attributes.get("name") or ", ".join(self.tree_names),
            tuple(self.elements),
            formula,
            root.file,
            MISSION_TIME_H if self.values.uses_time else None,
            tuple(self.notes),
        )

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems
            if len(self.problems) >= _MOST_PROBLEMS:
                self._stop_at_problems()

    def _stop_at_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))

    def _declare(self, container: Tag, scope: tuple[str, ...], private: bool) -> None:
        for tag in container.children:
            with self._collecting():
                role = tag.attributes.get("role", "private" if private else "public")
                if role not in ("private", "public"):
                    raise tag.refusal(tr("Unknown role {role}.", role=quote(role)), tr("Write public or private."))
                self._declare_one(tag, scope, role == "private")

    def _declare_one(self, tag: Tag, scope: tuple[str, ...], private: bool) -> None:
        kind = tag.kind.removeprefix("define-") if tag.kind.startswith("define-") else ""
        if kind in _EVENTS:
            self.events.declare(tag, kind, scope, private)
        elif kind == "parameter":
            self.values.parameters.declare(tag, kind, scope, private)
        elif kind == "CCF-group":
            members = [self.events.declare(one, "basic-event", scope, private).id for one in members_of(tag)]
            self.groups.append((tag, members, scope))
        elif kind in ("fault-tree", "component"):
            if not scope:
                self.tree_names.append(tag.attribute("name"))
            self._declare(tag, (*scope, tag.attribute("name")), private)
        elif tag.kind == "model-data":
            self._declare(tag, scope, private)
        else:
            raise tag.unsupported(tr("Remove it: only fault trees and their data are read."))

    def _define(self, declared: Declared) -> None:
        tag, name, scope = declared.tag, declared.id, declared.scope
        if declared.kind == "gate":
            self.definitions[name] = self._expression(tag.only_child(), declared)
        elif declared.kind == "basic-event":
            law = self.values.quantity(tag.only_child(), scope, name)
            self.elements.append(Element(name, law))
        elif not tag.children:
            self.definitions[name] = Constant(False)
            self.notes.append(tr("The house event {name} has no value, and is taken as false.", name=quote(name)))
        elif tag.only_child().kind in ("constant", "bool"):
            self.definitions[name] = Constant(tag.children[0].flag())
        else:
            raise tag.children[0].unsupported(tr('Write <constant value="true"/> or "false".'))

    def _define_group(self, tag: Tag, members: list[str], scope: tuple[str, ...]) -> None:
        events = group_events(tag, members, scope, self.values)
        for element, _ in events:
            if element.id in self.events.by_id:
                message = tr("The name {name} is needed for an event of this group.", name=quote(element.id))
                raise tag.refusal(message, tr("Rename the event that has it."))
            self.elements.append(element)
        for member in members:
            self.definitions[member] = Or(tuple(Name(event.id) for event, hit in events if member in hit))

    def _expression(self, tag: Tag, gate: Declared) -> Expression:
        if tag.kind in _EVENTS or tag.kind == "event":
            tag.check_count(0, 0)
            kind = tag.attributes.get("type", "event") if tag.kind == "event" else tag.kind
            return Name(self.events.find(tag, kind, gate.scope).id)
        if tag.kind in ("constant", "bool"):
            return Constant(tag.flag())
        if tag.kind not in _CONNECTIVES:
            raise tag.unsupported(tr("The connectives are: {names}.", names=", ".join(_CONNECTIVES)))
        tag.check_count(*_CONNECTIVES[tag.kind])
        operands = tuple([self._expression(child, gate) for child in tag.children])
        match tag.kind:
            case "and" | "or":
                return And(operands) if tag.kind == "and" else Or(operands)
            case "nand" | "nor":
                return Not(And(operands) if tag.kind == "nand" else Or(operands))
            case "not":
                return Not(operands[0])
            case "imply":
                return Or((Not(operands[0]), operands[1]))
            case "xor" | "iff":
                odd = operands[0]
                for operand in operands[1:]:
                    left, right = self._named(odd, gate), self._named(operand, gate)
                    odd = Or((And((left, Not(right))), And((Not(left), right))))
                return odd if tag.kind == "xor" else Not(odd)
        return self._vote(tag, operands, gate)

    def _vote(self, tag: Tag, operands: tuple[Expression, ...], gate: Declared) -> Expression:
        least = tag.whole_number("min")
        most = tag.whole_number("max") if tag.kind == "cardinality" else len(operands)
        if least > min(most, len(operands)):
            message = tr(
                "<{tag}> asks for at least {least} of at most {most}.",
                tag=tag.kind,
                least=least,
                most=min(most, len(operands)),
            )
            raise tag.refusal(message, tr("Correct min."))
        if most >= len(operands):
            return AtLeast(least, operands) if least else Constant(True)
        operands = tuple(self._named(operand, gate) for operand in operands)
        few_enough = Not(AtLeast(most + 1, operands))
        return And((AtLeast(least, operands), few_enough)) if least else few_enough

    def _named(self, expression: Expression, gate: Declared) -> Expression:
        """A name for a part that is used twice, so that nesting does not double the tree at each level."""
        if isinstance(expression, Name):
            return expression
        name = f"{gate.id}#{len(self.definitions)}"
        while name in self.events.by_id:
            name += "#"
        self.definitions[name] = expression
        return Name(name)

    def _formula(self, root: Tag) -> Formula:
        uses = {name: names_in(expression) for name, expression in self.definitions.items()}
        gates = [name for name, declared in self.events.by_id.items() if declared.kind == "gate"]
        if not gates:
            raise root.refusal(tr("The file defines no gate."), tr("Give the file that holds the fault tree."))
        try:
            order = dependency_order(uses, [*gates, *uses])
        except CycleError as cycle:
            tag = next(self.events.by_id[name].tag for name in cycle.names if name in self.events.by_id)
            raise tag.refusal(tr("The gates form a cycle: {cycle}.", cycle=str(cycle)), tr("Break it.")) from None
        used = {name for names in uses.values() for name in names}
        tops = tuple(name for name in gates if name not in used)
        definitions = {name: self.definitions[name] for name in order}
        return Formula(Name(tops[0]), definitions, of_failure=True, rival_tops=tops if tops[1:] else ())
