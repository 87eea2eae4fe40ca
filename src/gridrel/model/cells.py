"""Turns cells of text into typed columns, by their field's declaration."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from gridrel.language import tr
from gridrel.model.document import Cell, NullWord, RawTable
from gridrel.model.fields import Field, Holds, TableSpec
from gridrel.model.vocabulary import choice_name
from gridrel.problems import Problem, did_you_mean, quote

# Numbers are floats, NaN when empty. Flags and choices are small integers, -1 when empty.
# Names and text are objects, "" when empty; lists of names are tuples.
Column = NDArray[Any]

_FLAGS = dict.fromkeys(("true", "yes", "1", "1.0", "да", "истина"), 1) | dict.fromkeys(
    ("false", "no", "0", "0.0", "нет", "ложь"), 0
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f]\d{3})+([.,]\d*)?")
_COMMA_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# With two marks, or one mark twice, it is plain which of them groups the thousands.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}((\1\d{3})+|(\1\d{3})*(?!\1)[.,]\d+)", re.ASCII)
_MOST_SUGGESTIONS = 200


class BadCellError(Exception):
    """A cell that its field does not accept; the arguments are the message and the remedy."""


@dataclass(frozen=True)
class Table:
    """Typed columns. Only those that the input gave are stored."""

    spec: TableSpec
    size: int
    columns: dict[str, Column]
    origin: RawTable  # keeps the places and ids, for messages

    def __getitem__(self, name: str) -> Column:
        if name in self.columns:
            return self.columns[name]
        return constant(self.spec.by_name[name], None, self.size)

    def given(self, name: str) -> NDArray[np.bool_]:
        """Which rows have a value in a column."""
        return is_given(self[name]) if name in self.columns else np.zeros(self.size, bool)

    def problem(self, row: SupportsInt, message: str, remedy: str = "", **more: Any) -> Problem:
        return self.origin.problem(int(row), message, remedy, **more)

    def plain_rows(self) -> list[dict[str, Any]]:
        """The cells that are given, as Python values."""
        rows: list[dict[str, Any]] = [{} for _ in range(self.size)]
        for name in self.columns:
            field, given = self.spec.by_name[name], np.flatnonzero(self.given(name))
            for row, value in zip(given.tolist(), self[name][given].tolist(), strict=True):
                if field.holds is Holds.CHOICE:
                    value = int(field.choices[value]) if field.choices[value].isdigit() else field.choices[value]
                elif field.holds is Holds.NUMBER:
                    value = int(value) if value.is_integer() else value
                elif field.holds is Holds.FLAG:
                    value = bool(value)
                elif field.holds is Holds.NAMES:
                    value = list(value)
                rows[row][name] = value
        return rows


def is_given(column: Column) -> NDArray[np.bool_]:
    if column.dtype == object:
        return column.astype(bool)
    return np.asarray(~np.isnan(column) if column.dtype == np.float64 else column >= 0)


@lru_cache(maxsize=1024, typed=True)  # a search resolves the same tables thousands of times
def constant(field: Field, value: float | bool | str | None, size: int) -> Column:
    """A read-only column that repeats one value, or is empty, and takes no memory."""
    cell = parse_cell(field, "" if value is None else str(value))
    return np.broadcast_to(_as_column(field, [cell]), size)


def parse_table(raw: RawTable, spec: TableSpec, problems: list[Problem]) -> Table:
    """Type every column. A bad cell is reported, and reads as empty."""
    columns = {}
    for name, cells in raw.columns.items():
        if name in spec.by_name:
            columns[name] = _parse_column(raw, spec.by_name[name], cells, problems)
        else:
            problems.append(_unknown_column(raw, spec, name, suggest=len(problems) < _MOST_SUGGESTIONS))
    ids = {"id": raw.columns["id"]} if "id" in raw.columns else {}
    return Table(spec, raw.size, columns, replace(raw, columns=ids))


def check_required(table: Table, problems: list[Problem]) -> None:
    """Report empty required cells, but not those already reported as bad, and ids that repeat."""
    reported = {(problem.row, problem.column) for problem in problems if problem.table == table.spec.name}
    for field in table.spec.fields:
        if not field.required or not table.size:
            continue
        meaning = tr(field.meaning)
        remedy = tr("Add it: {meaning}", meaning=meaning[0].lower() + meaning[1:])
        if field.name not in table.columns and table.origin.header_line is not None:
            problems.append(table.origin.problem(None, tr("This column is missing."), remedy, column=field.name))
            continue
        for row in np.flatnonzero(~table.given(field.name)).tolist():
            if not {(row + 1, field.name), (row + 1, "type")} & reported:
                problems.append(table.problem(row, tr("A value is required."), remedy, column=field.name))
    if "id" in table.columns:
        _check_unique(table, problems)


def _check_unique(table: Table, problems: list[Problem]) -> None:
    ids = table["id"].tolist()
    if len(set(ids)) == len(ids):
        return
    first_row: dict[str, int] = {}
    for row, name in enumerate(ids):
        if name and first_row.setdefault(name, row) != row:
            first = table.problem(first_row[name], "")
            if first.line:
                message = tr("Duplicate id {name}: it is first used in line {line}.", name=quote(name), line=first.line)
            else:
                message = tr("Duplicate id {name}: it is first used in row {row}.", name=quote(name), row=first.row)
            problems.append(table.problem(row, message, tr("Rename one of them."), column="id", value=name))


def _unknown_column(raw: RawTable, spec: TableSpec, name: str, suggest: bool) -> Problem:
    row = None
    if raw.header_line is None:
        row = next((row for row, cell in enumerate(raw.columns[name]) if cell != ""), None)
    remedy = tr("The columns of {table} are: {names}.", table=spec.name, names=", ".join(spec.by_name))
    if name.isdigit():
        remedy = tr("If it is the end of a number, write that with a decimal point: a comma ends the value here.")
    elif suggest:
        remedy = did_you_mean(name, spec.by_name, remedy)
    if raw.header_line is not None:
        remedy += " " + tr("To keep a column of your own, start its name with #.")
    return raw.problem(row, tr("Unknown column {name}.", name=quote(name)), remedy, column=name, value=name)


def _parse_column(raw: RawTable, field: Field, cells: list[Cell], problems: list[Problem]) -> Column:
    kinds = set(map(type, cells))
    if kinds <= {str}:
        if field.holds in (Holds.NAME, Holds.TEXT):
            return _as_column(field, map(str.strip, cells), len(cells))
        try:
            return _parse_clean_text(field, cells)
        except (BadCellError, ValueError):
            pass  # the slow way finds each bad cell
    values = []
    for row, cell in enumerate(cells):
        try:
            values.append(parse_cell(field, cell))
        except BadCellError as bad:
            problems.append(raw.problem(row, *bad.args, column=field.name, value=str(cell)[:200]))
            values.append(parse_cell(field, ""))
    return _as_column(field, values)


def _parse_clean_text(field: Field, cells: list[str]) -> Column:
    if field.holds is Holds.NUMBER and all(cells) and "_" not in "".join(cells):
        numbers = np.fromiter(map(float, cells), np.float64, len(cells))
        if np.all((numbers >= field.minimum) & (numbers <= field.maximum)):
            return numbers
    parsed = {cell: parse_cell(field, cell) for cell in set(cells)}
    return _as_column(field, map(parsed.__getitem__, cells), len(cells))


def _as_column(field: Field, values: Iterable[Any], size: int = -1) -> Column:
    dtypes = {Holds.NUMBER: np.float64, Holds.FLAG: np.int8, Holds.CHOICE: np.int8}
    return np.fromiter(values, dtypes.get(field.holds, object), size)


def parse_cell(field: Field, cell: Cell) -> Any:
    """One cell, in the form that its column stores."""
    if field.holds is Holds.NAMES:
        return _names(cell)
    if not isinstance(cell, str):
        raise BadCellError(
            tr("Expected one value, found a list or a mapping."), tr("Give one value, or put it in quotes.")
        )
    text = "" if isinstance(cell, NullWord) and field.holds is not Holds.NAME else cell.strip()
    if field.holds is Holds.NUMBER:
        return _number(field, text) if text else math.nan
    if field.holds is Holds.FLAG:
        if text and text.casefold() not in _FLAGS:
            raise BadCellError(tr("{text} is neither true nor false.", text=quote(text)), tr("Write true or false."))
        return _FLAGS.get(text.casefold(), -1)
    if field.holds is Holds.CHOICE:
        return _choice(field, text) if text else -1
    return str(text)


def _names(cell: Cell) -> tuple[str, ...]:
    items = cell.split(";") if isinstance(cell, str) else cell
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise BadCellError(tr("Expected a list of ids."), tr("Write it as [a, b], or in a cell as a;b."))
    return tuple(item.strip() for item in items if item.strip())


def _choice(field: Field, text: str) -> int:
    word = re.sub(r"[ -]", "_", text.casefold())
    word = re.sub(r"^(\d+)[.,]0+$", r"\1", word)
    if word not in field.choices and choice_name(text) in field.choices:
        word = choice_name(text) or word
    if word in field.choices:
        return field.choices.index(word)
    listing = tr("Use one of: {names}.", names=", ".join(field.choices))
    message = tr("Unknown {column} {text}.", column=field.name, text=quote(text))
    raise BadCellError(message, f"{did_you_mean(word, field.choices)} {listing}".strip())


def _number(field: Field, text: str) -> float:
    plain = text.replace("\u2212", "-")
    if _SPACED_THOUSANDS.fullmatch(plain):
        plain = re.sub(r"\s", "", plain)
    elif grouped := _GROUPED.fullmatch(plain):
        plain = plain.replace(grouped[1], "")
    elif _COMMA_THOUSANDS.fullmatch(plain):
        whole, part = plain.split(",")
        meanings = {"one": whole + part, "other": f"{whole}.{part}0"}
        message = tr("{text} could mean {one} or {other}.", text=quote(text), **meanings)
        raise BadCellError(message, tr("Write the one that you mean."))
    plain = plain.replace(",", ".")
    if field.maximum == 1 and re.fullmatch(r"\d+(\.\d+)?\s*%", plain):  # as a spreadsheet shows a share
        plain = f"{plain[:-1].strip()}e-2"
    if not _NUMBER.fullmatch(plain):
        remedy = tr("Write a number such as 0.25.")
        if field.unit:
            remedy = tr("Write a number such as 0.25, in {unit}, without the unit.", unit=tr(field.unit))
        raise BadCellError(tr("{text} is not a finite number.", text=quote(text)), remedy)
    number = float(plain)
    if number < field.minimum:
        message = tr("{text} is too small.", text=quote(text))
        if field.minimum == 0:
            message = tr("{text} is negative.", text=quote(text))
        raise BadCellError(message, tr("Use {least:g} or more.", least=field.minimum))
    if number > field.maximum:
        remedy = tr("A probability or share lies between 0 and 1: write 5 % as 0.05.") if field.maximum == 1 else ""
        message = tr("{text} is above {most:g}.", text=quote(text), most=field.maximum)
        raise BadCellError(message, remedy or tr("Check the value and its unit."))
    return number + 0.0  # turns -0.0 into 0.0
