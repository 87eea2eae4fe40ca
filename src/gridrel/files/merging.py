"""Lays one document's changes over another."""

from typing import Any

from gridrel.model.document import Document, NullWord, RawTable
from gridrel.model.vocabulary import PAIR_TABLES
from gridrel.problems import Problem


def merged(base: Document, changes: Document) -> Document:
    problems = changes.problems.copy()
    base.check_sections(list(base.sections), problems)
    sections = {name: section for name, section in base.sections.items() if name not in ("name", "format")}
    for name, section in changes.sections.items():
        if name == "settings" or (name in PAIR_TABLES and name in sections):
            sections[name] = _merged_rows(base.pairs(name, problems), changes.pairs(name, problems), "key", problems)
        elif isinstance(sections.get(name), RawTable):
            sections[name] = _merged_rows(sections[name], changes.table(name, problems), "id", problems)
        else:
            sections[name] = section
    files, assumptions = changes.files + base.files, list(dict.fromkeys(base.assumptions + changes.assumptions))
    return Document(sections, changes.file, changes.lines, files, problems, assumptions, base.is_load_flow)


def _merged_rows(base: RawTable, changes: RawTable, key: str, problems: list[Problem]) -> RawTable:
    def keys(table: RawTable) -> list[str]:
        return [str(cell).strip() for cell in table.columns.get(key, [""] * table.size)]

    row_of = {name: row for row, name in enumerate(keys(base)) if name}
    columns: dict[str, list[Any]] = {
        name: list(base.columns.get(name, [""] * base.size)) for name in base.columns | changes.columns
    }
    lines, files = list(base.lines or [0] * base.size), list(base.row_files or [base.file] * base.size)
    for change, name in enumerate(keys(changes)):
        row = row_of.pop(name, len(lines))  # a second row with the id is added, and so reported as a duplicate
        if row == len(lines):
            for cells in (*columns.values(), lines, files):
                cells.append("")
        lines[row], files[row] = changes.lines[change] if changes.lines else 0, changes.file
        for column, cells in changes.columns.items():
            if cells[change] != "" or isinstance(cells[change], NullWord):
                columns[column][row] = cells[change]
    return RawTable(base.name, len(lines), columns, changes.file, lines, None, files)
