"""Variants: a file that names a `base` model, and lists only its changes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from gridrel.files.documents import read_document
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.language import tr
from gridrel.model.document import Document, NullWord, RawTable
from gridrel.model.vocabulary import PAIR_TABLES
from gridrel.problems import InputError, Problem, quote

DEEPEST_BASE = 50


def with_base(document: Document, options: ReadOptions = DEFAULTS, above: tuple[Path, ...] = ()) -> Document:
    """The document merged into its base. Rows are matched by id; a cell given replaces the base's."""
    problems: list[Problem] = []
    base_name = document.text("base", problems)
    if problems:
        raise InputError(*problems)
    sections = {name: section for name, section in document.sections.items() if name != "base"}
    if not base_name:
        return replace(document, sections=sections)
    own_path = Path(document.file or "")
    path = (own_path if own_path.is_dir() else own_path.parent) / base_name.replace("\\", "/")
    chain = (*above, own_path.resolve())

    def refuse(message: str, remedy: str) -> InputError:
        return InputError(document.problem("base", message, remedy, column="base", value=base_name))

    try:
        exists = path.exists()
    except (OSError, ValueError):
        exists = False
    if not exists:
        raise refuse(
            tr("The base model {name} is missing.", name=quote(base_name)), tr("Give its path from this file's folder.")
        )
    if path.resolve() in chain:
        circle = " -> ".join(link.name for link in (*chain[chain.index(path.resolve()) :], path))
        raise refuse(tr("The bases form a cycle: {names}.", names=circle), tr("Let one of them hold the whole model."))
    if len(chain) >= DEEPEST_BASE:
        raise refuse(
            tr("The chain of bases is over the limit of {limit}.", limit=DEEPEST_BASE), tr("Merge some of them.")
        )
    return merged(with_base(read_document(path, options), options, chain), replace(document, sections=sections))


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
    return Document(sections, changes.file, changes.lines, files, problems, assumptions)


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
    decimal_comma = base.decimal_comma or changes.decimal_comma
    return RawTable(base.name, len(lines), columns, changes.file, lines, None, files, decimal_comma)
