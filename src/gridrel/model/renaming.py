"""Gives a document's tables, columns and kinds their declared names."""

from collections.abc import Callable
from typing import Any

from gridrel.language import tr
from gridrel.model import schema, vocabulary
from gridrel.model.document import Document, RawTable
from gridrel.problems import Problem, quote


def rename_keys(document: Document) -> None:
    """For YAML, JSON and Python, where each row names its own columns. Unknown names stay, to be reported."""
    _rename(document, document.sections, lambda key: vocabulary.table_name(key) or vocabulary.key_name(key))
    settle_parameters(document)
    for name, section in document.sections.items():
        if isinstance(section, RawTable):
            section.name = name
            rename_columns(document, section, vocabulary.column_name)
        elif name == "settings" and isinstance(section, dict):
            _rename(document, section, vocabulary.key_name, "settings.")


def _rename(document: Document, items: dict[str, Any], declared: Callable[[str], str | None], prefix: str = "") -> None:
    for key in list(items):
        name = declared(key) or key
        if name != key and name in items:
            line = document.lines.get(prefix + key)
            document.problems.append(
                Problem(message=_twice(key, name), remedy=tr("Keep one of them."), file=document.file, line=line)
            )
            del items[key]
        elif name != key:
            items[name] = items.pop(key)
            note_unit(document, key, name)
            if prefix + key in document.lines:
                document.lines[prefix + name] = document.lines[prefix + key]


def _twice(written: str, name: str) -> str:
    return tr("{written} means {name}, which is given too.", written=quote(written), name=quote(name))


def rename_columns(document: Document, table: RawTable, declared: Callable[[str], str | None]) -> None:
    columns: dict[str, list[Any]] = {}
    for heading, cells in table.columns.items():
        name = declared(heading) or heading
        note_unit(document, heading, name)
        if name in columns:
            for row, (first, second) in enumerate(zip(columns[name], cells, strict=True)):
                if first != "" and second != "":
                    message = _twice(heading, name)
                    document.problems.append(table.problem(row, message, tr("Keep one of them."), column=name))
            cells = [second if first == "" else first for first, second in zip(columns[name], cells, strict=True)]
        columns[name] = cells
    table.columns = columns


def note_unit(document: Document, heading: str, name: str) -> None:
    if heading != name and (note := vocabulary.unit_note(heading, name)):
        document.assume(note)


def settle_parameters(document: Document) -> None:
    """Only a Markov model has parameters. Beside a network's tables, people mean its settings by that word."""
    sections = document.sections
    if "parameters" in sections and "settings" not in sections and sections.keys() & vocabulary.NETWORK_TABLES:
        sections["settings"] = sections.pop("parameters")


def rename_kinds(document: Document) -> None:
    """Translate the kinds that stand where a type may. It needs the whole model, since a type's id comes first."""
    types = document.sections.get("types")
    type_ids = {str(cell).strip() for cell in types.columns.get("id", ())} if isinstance(types, RawTable) else set()
    for name in ("types", "branches", "switches"):
        table = document.sections.get(name)
        if not isinstance(table, RawTable):
            continue
        for column in table.columns.keys() & {"from_switch", "to_switch"}:
            kinds = _kinds_among(table.columns[column], type_ids, schema.SWITCH_KINDS)
            if any(cell != kind for cell, kind in kinds.items()):
                table.columns[column] = [kinds.get(cell, cell) for cell in table.columns[column]]
        # In Russian, as in English, "type" is the everyday word for a kind.
        if name != "types" and not type_ids and "type" in table.columns and "kind" not in table.columns:
            cells = table.columns["type"]
            kinds = _kinds_among(cells, type_ids, schema.TABLES[name].by_name["kind"].choices)
            if kinds and all(cell in kinds or cell == "" for cell in cells):
                table.columns["kind"] = table.columns.pop("type")


def _kinds_among(cells: list[Any], type_ids: set[str], wanted: tuple[str, ...]) -> dict[str, str]:
    try:
        distinct = set(cells)
    except TypeError:  # a list in a cell, which is reported when the cells are typed
        return {}
    kinds = {cell: vocabulary.choice_name(cell.strip()) for cell in distinct if cell.strip() not in type_ids}
    return {cell: kind for cell, kind in kinds.items() if kind and kind in wanted}
