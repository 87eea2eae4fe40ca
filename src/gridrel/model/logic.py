"""A logic model: independent elements, and a formula or a block diagram that says when the whole works."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation

from gridrel.language import mark, tr
from gridrel.model.cells import BadCellError, Table, check_required, parse_cell, parse_table
from gridrel.model.document import Document, RawTable
from gridrel.model.fields import Field, Holds, TableSpec
from gridrel.model.logic_expression import (
    Constant,
    Expression,
    ExpressionError,
    ExpressionParser,
    Name,
    names_in,
)
from gridrel.model.logic_laws import Chance, Fixed, Law, NotRepaired, Repaired, complement
from gridrel.model.logic_order import CycleError, dependency_order
from gridrel.problems import InputError, Problem, did_you_mean, quote, refusal

ELEMENTS = TableSpec(
    "elements",
    mark("The parts that work or fail, each independently of the others."),
    (
        Field("id", Holds.NAME, mark("The name that expressions use."), required=True),
        Field("probability", Holds.NUMBER, mark("The probability that it works."), maximum=1),
        Field("failure_probability", Holds.NUMBER, mark("The probability that it has failed."), maximum=1),
        Field("failure_rate", Holds.NUMBER, mark("How often it fails."), unit="1/year"),
        Field("repair_h", Holds.NUMBER, mark("The mean repair time; empty if it is not repaired."), unit="h"),
        Field("from", Holds.NAME, mark("In a block diagram, the node at one end.")),
        Field("to", Holds.NAME, mark("In a block diagram, the node at the other end.")),
    ),
)
_BETWEEN = Field("between", Holds.NAMES, mark("The two nodes that a block diagram must join."))
_STRUCTURES = ("works_when", "fails_when", "between")
_SECTIONS = ("format", "name", *_STRUCTURES, "definitions", "elements")
_LAW_COLUMNS = ("probability", "failure_probability", "failure_rate")


@dataclass(frozen=True)
class Element:
    id: str
    law: Law
    meaning: str = ""  # of a derived variable that is true


@dataclass(frozen=True)
class Formula:
    """An expression with its definitions, each of which comes after those that it uses."""

    expression: Expression
    definitions: Mapping[str, Expression] = field(default_factory=dict)
    of_failure: bool = False  # true when the whole has failed, and a name means "has failed"
    rival_tops: tuple[str, ...] = ()  # of a fault tree with several top gates, until one is chosen
    places: tuple[int, ...] = ()  # of each element, where it is known which belong next to each other

    def used_definitions(self) -> list[str]:
        used = set(names_in(self.expression))
        for name in reversed(list(self.definitions)):
            if name in used:
                used.update(names_in(self.definitions[name]))
        return [name for name in self.definitions if name in used]


@dataclass(frozen=True)
class BlockDiagram:
    """Works while working elements join the two nodes. An element conducts both ways."""

    between: tuple[str, str]
    ends: tuple[tuple[str, str], ...]  # of each element


@dataclass(frozen=True, repr=False)
class LogicModel:
    name: str
    elements: tuple[Element, ...]
    structure: Formula | BlockDiagram
    file: str | None = None
    mission_time_h: float | None = None  # the time to use when none is asked for
    notes: tuple[str, ...] = ()  # what the reader must know about how the input was understood
    is_derived: bool = False  # from a network: the formula is then not meant to be read
    assumptions: tuple[str, ...] = ()  # made in reading the files
    warnings: tuple[Problem, ...] = ()  # about the network that it is derived from

    def __repr__(self) -> str:
        return f"<LogicModel {self.name!r}: {len(self.elements)} elements>"  # not a message

    @property
    def of_failure(self) -> bool:
        return isinstance(self.structure, Formula) and self.structure.of_failure

    def topped_by(self, gate: str | None) -> "LogicModel":
        """The model of one gate or definition; with None, of its only top."""
        formula = self.structure
        if gate is None:
            if isinstance(formula, Formula) and formula.rival_tops:
                tops = ", ".join(formula.rival_tops[:20]) + (", ..." if formula.rival_tops[20:] else "")
                message = tr("There are several top gates: {names}.", names=tops)
                raise refusal(message, tr("Choose one with --gate (in Python, gate=)."), file=self.file)
            return self
        known = formula.definitions if isinstance(formula, Formula) else {}
        if not isinstance(formula, Formula) or gate not in known:
            remedy = did_you_mean(gate, known, tr("Name one, or leave out --gate."))
            raise refusal(tr("There is no gate or definition {name}.", name=quote(gate)), remedy, file=self.file)
        return replace(self, structure=replace(formula, expression=Name(gate), rival_tops=()))


def is_logic_document(document: Document) -> bool:
    """Whether a document is meant as a logic model, sound or not."""
    sections = document.sections.keys()
    if sections & {"components", "states", "transitions"}:
        return False
    if sections & {"sources", "branches", "loads"}:
        return False
    return bool(sections & {"elements", *_STRUCTURES})


def build_logic_model(document: Document) -> LogicModel:
    """Check a document. Raises InputError with every problem found."""
    problems: list[Problem] = []
    document = _with_settings_lifted(document, problems)
    document.check_sections(_SECTIONS, problems)
    raw = document.table("elements", problems)
    table = parse_table(raw, ELEMENTS, problems)
    check_required(table, problems)
    if not table.size:
        remedy = tr("List them under 'elements', as '- {id: a, probability: 0.9}'.")
        raise InputError(*problems, document.problem("elements", tr("There are no elements."), remedy))
    elements = _elements(table, raw, problems)
    given = [key for key in _STRUCTURES if key in document.sections]
    if len(given) != 1:
        message = _rivals(given) if given else tr("Nothing says when the whole works.")
        remedy = tr("Give exactly one of works_when, fails_when and between.")
        raise InputError(*problems, document.problem(given[-1] if given else "", message, remedy))
    structure = (
        _block_diagram(document, table, problems)
        if given == ["between"]
        else _formula(document, given[0], table, problems)
    )
    name = document.text("name", problems)
    if problems:
        raise InputError(*problems)
    return LogicModel(name, elements, structure, document.file, assumptions=tuple(document.assumptions))


def _rivals(keys: list[str]) -> str:
    return tr("These exclude each other: {keys}.", keys=", ".join(keys))


def _with_settings_lifted(document: Document, problems: list[Problem]) -> Document:
    """A folder of tables has no place for single values but its `settings`."""
    if "settings" not in document.sections:
        return document
    settings = document.pairs("settings", problems)
    sections = {name: section for name, section in document.sections.items() if name != "settings"}
    for row, (key, value) in enumerate(zip(settings.columns["key"], settings.columns["value"], strict=True)):
        key = str(key).strip()
        if key in sections:
            problems.append(
                settings.problem(row, tr("{name} is given twice.", name=quote(key)), tr("Keep one of them."))
            )
        sections[key] = value
    return replace(document, sections=sections)


def _elements(table: Table, raw: RawTable, problems: list[Problem]) -> tuple[Element, ...]:
    faulty_rows = {problem.row for problem in problems if problem.table == "elements"}
    has = {column: table.given(column).tolist() for column in (*_LAW_COLUMNS, "repair_h")}
    numbers = {column: table[column].tolist() for column in has}
    elements = []
    for row, name in enumerate(table["id"].tolist()):
        given = [column for column in _LAW_COLUMNS if has[column][row]]
        if row + 1 in faulty_rows:
            continue
        if len(given) != 1:
            message = _rivals(given) if given else tr("No probability or rate is given.")
            remedy = tr("Give exactly one of probability, failure_probability and failure_rate.")
            problems.append(table.problem(row, message, remedy))
            continue
        column, repair_h = given[0], numbers["repair_h"][row]
        number = numbers[column][row]
        law: Law
        if column == "failure_rate":
            law = Repaired(number, repair_h) if has["repair_h"][row] else NotRepaired(number)
        else:
            rest = _complement_of_cell(raw.columns[column][row], number)
            law = Fixed(Chance(number, rest) if column == "probability" else Chance(rest, number))
        if has["repair_h"][row] and column != "failure_rate":
            message = tr("A repair time means nothing beside {column}.", column=column)
            problems.append(table.problem(row, message, tr("Remove it, or give failure_rate."), column="repair_h"))
        elif repair_h == 0 and number:
            message = tr("With a repair time of 0 the element would never be down.")
            remedy = tr("Leave repair_h empty for an element that is not repaired.")
            problems.append(table.problem(row, message, remedy, column="repair_h"))
        elements.append(Element(name, law))
    return tuple(elements)


def _complement_of_cell(cell: str, number: float) -> float:
    """The text may hold more nines than a float can."""
    try:
        digits = Decimal(cell.strip().replace(",", "."))
    except InvalidOperation:
        return complement(number)
    return max(0.0, complement(digits if float(digits) == number else number))


def _formula(document: Document, key: str, table: Table, problems: list[Problem]) -> Formula:
    for column in ("from", "to"):
        for row in table.given(column).nonzero()[0][:1]:
            message = tr("Only a block diagram uses from and to, and this file has {key}.", key=key)
            remedy = tr("Remove them, or replace {key} by 'between: [A, B]'.", key=key)
            problems.append(table.problem(row, message, remedy, column=column))
    ids = set(table["id"].tolist()) - {""}
    pairs = document.pairs("definitions", problems)
    names = [str(name).strip() for name in pairs.columns["key"]]
    parser = ExpressionParser([*sorted(ids), *filter(None, names)])
    definitions: dict[str, Expression] = {}
    for row, (name, text) in enumerate(zip(names, pairs.columns["value"], strict=True)):
        if not name or name in ids or name in definitions:
            message = (
                tr("The name {name} is declared twice.", name=quote(name)) if name else tr("A definition has no name.")
            )
            problems.append(pairs.problem(row, message, tr("Give it a name of its own."), id=name))
        else:
            definitions[name] = _parsed(parser, text, pairs.problem(row, "", id=name), problems)
    expression = _parsed(parser, document.sections[key], document.problem(key, "", column=key), problems)
    try:
        order = dependency_order({name: names_in(tree) for name, tree in definitions.items()}, definitions)
    except CycleError as cycle:
        message, first = tr("The definitions form a cycle: {cycle}.", cycle=str(cycle)), cycle.names[0]
        remedy = tr("Write one of them without the others.")
        problems.append(pairs.problem(names.index(first), message, remedy, id=first))
        order = []
    return Formula(expression, {name: definitions[name] for name in order}, key == "fails_when")


def _parsed(parser: ExpressionParser, cell: object, place: Problem, problems: list[Problem]) -> Expression:
    if not isinstance(cell, str):
        problems.append(replace(place, message=tr("Expected one expression."), remedy=tr("Put it in quotes.")))
        return Constant(False)
    try:
        return parser.parse(cell)
    except ExpressionError as error:
        problems.append(replace(place, message=error.message, remedy=error.remedy, value=cell[:200]))
        return Constant(False)


def _block_diagram(document: Document, table: Table, problems: list[Problem]) -> BlockDiagram:
    def complain(message: str, remedy: str) -> None:
        problems.append(document.problem("between", message, remedy, column="between"))

    if document.pairs("definitions", problems).size:
        message = tr("A block diagram has no use for definitions.")
        problems.append(document.problem("definitions", message, tr("Remove them, or write works_when.")))
    ends = tuple(zip(table["from"].tolist(), table["to"].tolist(), strict=True))
    neighbours: dict[str, list[str]] = {}
    for row, (start, end) in enumerate(ends):
        if not start or not end:
            message = tr("In a block diagram every element needs from and to.")
            problems.append(table.problem(row, message, tr("Add it."), column="to" if start else "from"))
        elif start == end:
            message = tr("Both ends are at {node}.", node=quote(start))
            problems.append(table.problem(row, message, tr("Correct one of them."), column="to"))
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    try:
        between = parse_cell(_BETWEEN, document.sections["between"])
    except BadCellError:
        between = ()
    if len(between) != 2 or between[0] == between[1]:
        complain(tr("Expected two different nodes."), tr("Write 'between: [A, B]'."))
        return BlockDiagram(("", ""), ends)
    for node in between:
        if node not in neighbours:
            complain(
                tr("No element ends at {node}.", node=quote(node)),
                did_you_mean(node, neighbours, tr("Check the name.")),
            )
    if not problems and not _joined(neighbours, *between):
        message = tr("No chain of elements joins {start} to {end}.", start=quote(between[0]), end=quote(between[1]))
        complain(message, tr("Check from and to: names of nodes must match exactly."))
    return BlockDiagram(between, ends)


def _joined(neighbours: Mapping[str, list[str]], start: str, end: str) -> bool:
    reached, waiting = {start}, [start]
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - reached
        reached |= fresh
        waiting += fresh
    return end in reached
