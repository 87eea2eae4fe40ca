"""Builds a Markov model from a document, and checks it."""

import functools
from collections.abc import Collection
from dataclasses import replace

from gridrel.language import tr
from gridrel.model.cells import BadCellError, Table, check_required, parse_table
from gridrel.model.document import Cell, Document, NullWord, RawTable
from gridrel.model.fields import TableSpec
from gridrel.model.logic_expression import Expression, ExpressionError, ExpressionParser
from gridrel.model.markov_arithmetic import NAME, Formula, parse_formula
from gridrel.model.markov_models import UNLIMITED, ComponentRow, DrawnModel, Figure, GeneratedModel, placed
from gridrel.model.markov_tables import COMPONENT_FIGURES, COMPONENTS, STATES, TRANSITIONS
from gridrel.problems import InputError, Problem, did_you_mean, quote

_MOST_SUGGESTIONS = 50
_COMMON_SECTIONS = ("format", "name", "parameters", "settings")
_SETTINGS = ("works_when", "crews")


def is_markov_document(document: Document) -> bool:
    return any(spec.name in document.sections for spec in (STATES, TRANSITIONS, COMPONENTS))


def build_markov_model(document: Document) -> DrawnModel | GeneratedModel:
    """Check a document. Raises InputError with all that is wrong."""
    is_generated = COMPONENTS.name in document.sections
    if is_generated and (STATES.name in document.sections or TRANSITIONS.name in document.sections):
        message = tr("The file has both components and a drawn graph.")
        remedy = tr("Keep either 'components', or 'states' and 'transitions'.")
        raise InputError(document.problem(COMPONENTS.name, message, remedy, table=COMPONENTS.name))
    return _Reader(document).generated() if is_generated else _Reader(document).drawn()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.problems: list[Problem] = []
        self.parameter_names: dict[str, None] = {}

    def drawn(self) -> DrawnModel:
        self.document.check_sections((*_COMMON_SECTIONS, STATES.name, TRANSITIONS.name), self.problems)
        name, parameters = self.document.text("name", self.problems), self._parameters()
        self._settings(())
        states, transitions = self._table(STATES), self._table(TRANSITIONS)
        self._require_rows(states, tr("The model has no states."), "- {id: all_up, works: true}")
        rows = {state: row for row, state in enumerate(states["id"].tolist())}
        sources, targets = (self._state_rows(transitions, end, rows) for end in ("from", "to"))
        for row, (source, target) in enumerate(zip(sources, targets, strict=True)):
            if source == target >= 0:
                message = tr("The transition leads from {name} to itself.", name=quote(states["id"][source]))
                remedy = tr("Correct one end, or remove it: staying in a state needs no transition.")
                self.problems.append(transitions.problem(row, message, remedy, column="to"))
        formulas = self._formulas(transitions, "rate")
        self._stop_if_refused()
        model = DrawnModel(
            name=name,
            file=self.document.file,
            files=tuple(self.document.files),
            assumptions=tuple(self.document.assumptions),
            parameters=parameters,
            states=states,
            transitions=transitions,
            sources=sources,
            targets=targets,
            formulas=tuple(formulas.values()),
        )
        self._check_reachable(model)
        try:
            model.rates()
        except InputError as error:
            self.problems += error.problems
        self._stop_if_refused()
        return model

    def generated(self) -> GeneratedModel:
        self.document.check_sections((*_COMMON_SECTIONS, COMPONENTS.name, *_SETTINGS), self.problems)
        name, parameters = self.document.text("name", self.problems), self._parameters()
        table = self._table(COMPONENTS)
        self._require_rows(table, tr("The model has no components."), "- {id: a, failure_rate: 0.5, repair_h: 10}")
        parser = ExpressionParser(set(table["id"].tolist()) - {""})
        rows = self._component_rows(table, parser)
        settings = self._settings(_SETTINGS)
        text, place = settings["works_when"]
        works_when = self._expression(parser, text, place)
        if not text:
            remedy = tr("Say which components must be up, as in 'works_when: a | b'.")
            self.problems.append(placed(place, tr("A value is required."), remedy))
        crews = self._crews(*settings["crews"])
        if works_when is None or self.problems:
            raise InputError(*self.problems)
        model = GeneratedModel(
            name=name,
            file=self.document.file,
            files=tuple(self.document.files),
            assumptions=tuple(self.document.assumptions),
            parameters=parameters,
            rows=rows,
            works_when=works_when,
            crews=crews,
        )
        model.parameter_values()
        for check in (model.components, model.crew_count):
            try:
                check()
            except InputError as error:
                self.problems += error.problems
        self._stop_if_refused()
        return model

    def _stop_if_refused(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def _table(self, spec: TableSpec) -> Table:
        table = parse_table(self.document.table(spec.name, self.problems), spec, self.problems)
        check_required(table, self.problems)
        return table

    def _require_rows(self, table: Table, message: str, example: str) -> None:
        if not table.size:
            name = table.spec.name
            remedy = tr("List them under '{name}', as in '{example}'.", name=name, example=example)
            self.problems.append(self.document.problem(name, message, remedy, table=name))

    def _parameters(self) -> dict[str, Figure]:
        known_problems = len(self.problems)
        pairs = self.document.pairs("parameters", self.problems)
        if len(self.problems) > known_problems:
            self._stop_if_refused()  # or every use of a parameter would be reported too
        names = [str(key).strip() for key in pairs.columns["key"]]
        parameters = {}
        for row, (name, cell) in enumerate(zip(names, pairs.columns["value"], strict=True)):
            place = _pair_place(pairs, row, name)
            try:
                _check_parameter_name(name, self.parameter_names)
                formula = parse_formula(_one_value(cell))
                later = next((used for used in formula.names if used in names[row:]), None)
                if later is not None:
                    message = tr("The parameter {later} is used before it has a value.", later=quote(later))
                    raise BadCellError(message, tr("A parameter may use only those above it."))
                parameters[name] = Figure(self._known(formula), place)
            except BadCellError as bad:
                self.problems.append(placed(place, *bad.args))
            self.parameter_names[name] = None
        return parameters

    def _known(self, formula: Formula) -> Formula:
        for name in formula.names:
            if name not in self.parameter_names:
                remedy = self._suggestion(name, self.parameter_names, tr("Give it a value under 'parameters'."))
                raise BadCellError(tr("Unknown parameter {name}.", name=quote(name)), remedy)
        return formula

    def _suggestion(self, word: str, known: Collection[str], otherwise: str) -> str:
        return did_you_mean(word, known, otherwise) if len(self.problems) < _MOST_SUGGESTIONS else otherwise

    def _formulas(self, table: Table, column: str) -> dict[int, Formula]:
        """By row, for the cells that are given."""
        parse = functools.cache(lambda text: self._known(parse_formula(text)))
        formulas = {}
        for row, text in enumerate(table[column].tolist()):
            try:
                if text:
                    formulas[row] = parse(text)
            except BadCellError as bad:
                self.problems.append(table.problem(row, *bad.args, column=column, value=text[:200]))
        return formulas

    def _state_rows(self, transitions: Table, end: str, rows: dict[str, int]) -> tuple[int, ...]:
        names = transitions[end].tolist()
        for row, name in enumerate(names):
            if name and rows and name not in rows:
                remedy = self._suggestion(name, rows, tr("Add it to 'states'."))
                message = tr("Unknown state {name}.", name=quote(name))
                self.problems.append(transitions.problem(row, message, remedy, column=end, value=name))
        return tuple(rows.get(name, -1) for name in names)

    def _check_reachable(self, model: DrawnModel) -> None:
        """By the arrows alone: a rate of 0 is a what-if, and no mistake in the drawing."""
        onward: list[list[int]] = [[] for _ in range(model.states.size)]
        for source, target in zip(model.sources, model.targets, strict=True):
            onward[source].append(target)
        unreached, waiting = set(range(1, model.states.size)), [0]
        while waiting:
            found = unreached.intersection(onward[waiting.pop()])
            unreached -= found
            waiting += found
        ids = model.states["id"]
        for row in sorted(unreached):
            message = tr(
                "The state {name} is unreachable from the start, {start}.", name=quote(ids[row]), start=quote(ids[0])
            )
            remedy = tr("Add a transition that leads to it, or remove it. The first state is the start.")
            self.problems.append(model.states.problem(row, message, remedy))

    def _component_rows(self, table: Table, parser: ExpressionParser) -> tuple[ComponentRow, ...]:
        formulas = {column: self._formulas(table, column) for column in COMPONENT_FIGURES}
        rows = []
        for row, name in enumerate(table["id"].tolist()):
            place = table.problem(row, "")
            figures = {
                column: Figure(by_row[row], replace(place, column=column, value=table[column][row]))
                for column, by_row in formulas.items()
                if row in by_row
            }
            text = table["fails_only_when"][row]
            condition = self._expression(parser, text, replace(place, column="fails_only_when"))
            rows.append(ComponentRow(name, figures, condition, place))
        return tuple(rows)

    def _expression(self, parser: ExpressionParser, text: str, place: Problem) -> Expression | None:
        try:
            return parser.parse(text) if text else None
        except ExpressionError as error:
            self.problems.append(placed(place, error.message, error.remedy))
            return None

    def _crews(self, text: str, place: Problem) -> Figure | None:
        if "crews" in self.parameter_names:
            if text not in ("", "crews"):
                self.problems.append(placed(place, tr("'crews' is also a parameter."), tr("Keep one of them.")))
            text = "crews"
        if text.casefold() in ("", UNLIMITED):
            return None
        try:
            return Figure(self._known(parse_formula(text)), place)
        except BadCellError as bad:
            self.problems.append(
                placed(place, bad.args[0], tr("Use a whole number from 1, or '{unlimited}'.", unlimited=UNLIMITED))
            )
            return None

    def _settings(self, known: tuple[str, ...]) -> dict[str, tuple[str, Problem]]:
        """Top-level values with their places. A folder of CSV files has them in its table `settings`."""
        document = self.document
        found = {
            key: (document.text(key, self.problems).strip(), document.problem(key, "", column=key)) for key in known
        }
        pairs = document.pairs("settings", self.problems)
        for row, (key, cell) in enumerate(zip(pairs.columns["key"], pairs.columns["value"], strict=True)):
            place = _pair_place(pairs, row, str(key))
            try:
                if key not in known:
                    remedy = did_you_mean(str(key), known, tr("Remove it, or move it to 'parameters'."))
                    raise BadCellError(tr("Unknown setting {key}.", key=quote(key)), remedy)
                if found[key][0]:
                    raise BadCellError(tr("{key} is given twice.", key=quote(key)), tr("Keep one of them."))
                found[key] = (_one_value(cell, required=False), place)
            except BadCellError as bad:
                self.problems.append(placed(place, *bad.args))
        return found


def _pair_place(pairs: RawTable, row: int, key: str) -> Problem:
    return replace(pairs.problem(row, ""), id=key)


def _one_value(cell: Cell, required: bool = True) -> str:
    if not isinstance(cell, str):
        raise BadCellError(tr("Expected one value, found a list or a mapping."), tr("Give one value."))
    text = "" if isinstance(cell, NullWord) else cell.strip()
    if required and not text:
        raise BadCellError(tr("A value is required."), tr("Give a number."))
    return text


def _check_parameter_name(name: str, earlier: Collection[str]) -> None:
    if name in earlier:
        raise BadCellError(tr("The parameter {name} is given twice.", name=quote(name)), tr("Keep one of them."))
    if not NAME.fullmatch(name):
        remedy = tr("Use letters, digits and _, and start with a letter.")
        if name[:1].isdigit():
            remedy += " " + tr("If it is the end of a number, write that with a decimal point.")
        raise BadCellError(tr("{name} cannot be the name of a parameter.", name=quote(name)), remedy)
