"""Logic and Markov models as the plain values that the writers take."""

from contextlib import suppress
from dataclasses import asdict
from decimal import Decimal, InvalidOperation
from typing import Any

from gridrel.model import markov_tables, vocabulary
from gridrel.model.cells import parse_cell
from gridrel.model.document import FORMAT, Document, NullWord, RawTable
from gridrel.model.logic import BlockDiagram, Element, LogicModel
from gridrel.model.logic_expression import And, AtLeast, Constant, Expression, Name, Not, written_name
from gridrel.model.logic_laws import NotRepaired, Repaired

_NUMBERS = vocabulary.NUMBER_COLUMNS | {"crews"}


def plain_document(document: Document) -> dict[str, Any]:
    """A checked document. Expressions and arithmetic stay as they were typed."""
    settings = document.pairs("settings", [])
    sections = dict(zip(settings.columns["key"], settings.columns["value"], strict=True))
    sections |= {name: section for name, section in document.sections.items() if section}
    values: dict[str, Any] = {"format": FORMAT}
    tables: dict[str, Any] = {}
    for name, section in sections.items():
        if name in ("format", "settings") or not section or isinstance(section, NullWord):
            continue
        if name in vocabulary.PAIR_TABLES:
            pairs = zip(*(document.pairs(name, []).columns[column] for column in ("key", "value")), strict=True)
            tables[name] = {key.strip(): _plain("value" if name == "parameters" else "", cell) for key, cell in pairs}
        elif isinstance(section, RawTable):
            rows = (zip(section.columns, cells, strict=True) for cells in zip(*section.columns.values(), strict=True))
            tables[name] = [{key: _plain(key, cell) for key, cell in row if _is_given(key, cell)} for row in rows]
        elif name == "between":
            values[name] = [node.strip() for node in (section.split(";") if isinstance(section, str) else section)]
        else:
            values[name] = _plain(name, section)
    return values | {name: table for name, table in tables.items() if table}


def _is_given(column: str, cell: str) -> bool:
    return bool(cell.strip()) and (column in vocabulary.NAME_COLUMNS or not isinstance(cell, NullWord))


def _plain(column: str, cell: str) -> Any:
    if column == "works":
        return bool(parse_cell(markov_tables.STATES.by_name["works"], cell))
    text = str(cell).strip()
    with suppress(ValueError, InvalidOperation):
        # A probability with more nines than a float can hold stays text.
        if column in _NUMBERS and Decimal(text).is_finite() and Decimal(repr(float(text))) == Decimal(text):
            return int(float(text)) if float(text).is_integer() and abs(float(text)) < 1e15 else float(text)
    return text


def plain_logic_model(model: LogicModel) -> dict[str, Any]:
    """One that has no document, such as an Open-PSA fault tree."""
    structure = model.topped_by(None).structure
    content: dict[str, Any] = {"format": FORMAT, "name": model.name}
    rows = [{"id": element.id} | _law(element, model) for element in model.elements]
    if isinstance(structure, BlockDiagram):
        rows = [row | {"from": start, "to": end} for row, (start, end) in zip(rows, structure.ends, strict=True)]
        return content | {"between": list(structure.between), "elements": rows}
    content["fails_when" if structure.of_failure else "works_when"] = _written(structure.expression)
    definitions = {name: _written(expression) for name, expression in structure.definitions.items()}
    return content | ({"definitions": definitions} if definitions else {}) | {"elements": rows}


def _law(element: Element, model: LogicModel) -> dict[str, float]:
    law = element.law
    if isinstance(law, NotRepaired | Repaired):
        return asdict(law)
    chance = law.at(model.mission_time_h or 0.0)
    return {"probability": chance.works} if chance.works < chance.fails else {"failure_probability": chance.fails}


def _written(expression: Expression, is_operand: bool = False) -> str:
    if isinstance(expression, Name):
        return written_name(expression.name)
    if isinstance(expression, Constant):
        return "true" if expression.value else "false"
    if isinstance(expression, Not):
        return "~" + _written(expression.operand, True)
    if isinstance(expression, AtLeast):
        return f"atleast({expression.count}, {', '.join(map(_written, expression.operands))})"
    text = (" & " if isinstance(expression, And) else " | ").join(_written(one, True) for one in expression.operands)
    return f"({text})" if is_operand else text
