"""A model as it was read: text in cells, with its place, not yet typed or checked.

Every reader produces a Document, and every kind of model is built from one.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridrel.language import tr
from gridrel.problems import Problem, did_you_mean, quote

FORMAT = 1
Cell = Any  # text ("" when empty); or a list or dict, where the file nests one


class NullWord(str):
    """An unquoted `null` or `~` of YAML: empty in most columns, and itself where a name is expected."""


@dataclass
class RawTable:
    """Columns of cells, all `size` long."""

    name: str
    size: int = 0
    columns: dict[str, list[Cell]] = field(default_factory=dict)
    file: str | None = None
    lines: Sequence[int] | None = None  # of each row, where the file has lines
    header_line: int | None = None  # where columns are named once, above the rows
    row_files: Sequence[str | None] | None = None  # where rows come from several files

    @classmethod
    def from_rows(
        cls,
        name: str,
        rows: Sequence[Mapping[str, Cell]],
        file: str | None = None,
        lines: Sequence[int] | None = None,
    ) -> "RawTable":
        names = dict.fromkeys(key for row in rows for key in row)
        return cls(name, len(rows), {key: [row.get(key, "") for row in rows] for key in names}, file, lines)

    def problem(self, row: int | None, message: str, remedy: str = "", **more: Any) -> Problem:
        """A problem placed at a row, counted from 0, or at the table."""
        if row is None:
            place: dict[str, Any] = {"file": self.file, "line": self.header_line}
        else:
            given_id = self.columns["id"][row] if "id" in self.columns else None
            place = {
                "file": self.file if self.row_files is None else self.row_files[row],
                "line": None if self.lines is None else int(self.lines[row]) or None,
                "row": row + 1,
                "id": str(given_id) if isinstance(given_id, str) and given_id else None,
            }
        return Problem(message=message, remedy=remedy, table=self.name, **(place | more))


@dataclass
class Document:
    """Named sections. Each is a RawTable, a dict of cells, a list of cells, or one cell."""

    sections: dict[str, Any] = field(default_factory=dict)
    file: str | None = None
    lines: dict[str, int] = field(default_factory=dict)  # of each section, and of "section.key" in a dict
    files: list[str] = field(default_factory=list)  # all that were read, so that none is written over
    problems: list[Problem] = field(default_factory=list)  # errors that did not stop the reading
    assumptions: list[str] = field(default_factory=list)  # what the reader supplied, guessed or left out
    is_load_flow: bool = False  # it, or its base, was made from a pandapower or OpenDSS model

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def problem(self, section: str, message: str, remedy: str = "", **more: Any) -> Problem:
        raw = self.sections.get(section)
        file = raw.file if isinstance(raw, RawTable) else self.file
        return Problem(message=message, remedy=remedy, file=file, line=self.lines.get(section), **more)

    def check_sections(self, known: Sequence[str], problems: list[Problem]) -> None:
        """Report what the reader found, sections that are not `known`, and a format other than ours."""
        problems += self.problems
        for name in self.sections:
            if name not in known:
                remedy = did_you_mean(name, known, tr("Use one of: {names}.", names=", ".join(known)))
                problems.append(self.problem(name, tr("Unknown table {name}.", name=quote(name)), remedy, value=name))
        version = self.sections.get("format", "")
        if version not in ("", str(FORMAT), f"{FORMAT}.0"):
            message = tr(
                "Unknown format version {version}: this gridrel reads format {known}.",
                version=quote(version),
                known=FORMAT,
            )
            remedy = tr("Upgrade gridrel, or write 'format: {known}'.", known=FORMAT)
            problems.append(self.problem("format", message, remedy, column="format", value=str(version)))

    def text(self, name: str, problems: list[Problem]) -> str:
        """A section that holds one cell."""
        section = self.sections.get(name, "")
        if isinstance(section, str):
            return "" if isinstance(section, NullWord) else section
        problems.append(self.problem(name, tr("{name} must be one value.", name=quote(name)), tr("Put it in quotes.")))
        return ""

    def table(self, name: str, problems: list[Problem]) -> RawTable:
        """A section that holds rows; empty if it is absent."""
        section = self.sections.get(name, "")
        if isinstance(section, RawTable):
            return section
        if section and not isinstance(section, NullWord):
            remedy = tr("Write each row as {example}.", example="'- {id: ..., ...}'")
            problems.append(self.problem(name, tr("A table must be a list of rows."), remedy, table=name))
        return RawTable(name, file=self.file)

    def pairs(self, name: str, problems: list[Problem]) -> RawTable:
        """A section of keys with values, as a table with the columns `key` and `value`."""
        section = self.sections.get(name, "")
        if isinstance(section, dict):
            lines = [self.lines.get(f"{name}.{key}", 0) for key in section]
            columns = {"key": list(section), "value": list(section.values())}
            return RawTable(name, len(section), columns, self.file, lines if all(lines) else None)
        if isinstance(section, RawTable) and set(section.columns) == {"key", "value"}:
            return section
        if section.size if isinstance(section, RawTable) else section and not isinstance(section, NullWord):
            remedy = tr("Write 'key: value' pairs, or in a table the columns 'key' and 'value'.")
            problems.append(self.problem(name, tr("Expected keys with values."), remedy, table=name))
        return RawTable(name, 0, {"key": [], "value": []}, self.file)


def from_python(sections: Mapping[str, Any]) -> Document:
    """A document of Python values. A table is a data frame, or an iterable of dicts."""
    from gridrel.model import renaming  # which itself works on documents

    document = Document()
    for name, section in sections.items():
        if hasattr(section, "columns") and hasattr(section, "reset_index"):
            document.sections[name] = _frame_table(name, section, document)
        elif isinstance(section, Iterable) and not isinstance(section, str | Mapping):
            items = [_as_cell(item) for item in section]
            is_table = all(isinstance(item, dict) for item in items)
            document.sections[name] = RawTable.from_rows(name, items) if is_table else items
        else:
            document.sections[name] = _as_cell(section)
    renaming.rename_keys(document)
    renaming.rename_kinds(document)
    return document


def _frame_table(name: str, frame: Any, document: Document) -> RawTable:
    if frame.index.name == "id" and "id" not in frame.columns:
        frame = frame.reset_index()
    table = RawTable(name, len(frame))
    for column, series in frame.items():
        if str(column) in table.columns:
            message = tr("Duplicate column {name}.", name=quote(column))
            document.problems.append(table.problem(None, message, tr("Keep one of them.")))
        # In a frame NaN is how pandas writes an empty cell.
        cells = zip(series.tolist(), series.isna().tolist(), strict=True)
        table.columns[str(column)] = ["" if empty else _as_cell(cell) for cell, empty in cells]
    return table


def _as_cell(value: Any) -> Cell:
    if isinstance(value, str):
        return str(value)
    if value is None:
        return ""
    if hasattr(value, "tolist"):
        return _as_cell(value.tolist())
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        # pandas turns a column of whole numbers with gaps into floats: id 7 must not become "7.0".
        return str(int(value)) if math.isfinite(value) and value.is_integer() else repr(value)
    if isinstance(value, Mapping):
        return {str(key): _as_cell(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_as_cell(item) for item in value]
    return str(value)
