"""Decimal commas in tables. After this, every number of a table has a decimal point."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from gridrel.language import tr
from gridrel.model import vocabulary
from gridrel.model.document import RawTable
from gridrel.problems import Problem, quote

# 1,250 and 1.250 are the only forms that may mean either a fraction or thousands.
DOUBTFUL = re.compile(r"^ *[+-]?[1-9]\d{0,2}([.,])\d{3} *$", re.MULTILINE | re.ASCII)
_FRACTION = r"^ *[+\-−]?(?![1-9]\d{{0,2}}[{0}]\d{{3}} *$)[\d \u00a0\u202f]*[{0}]\d+([eE][+-]?\d+)? *%? *$"
_PROVES = {mark: re.compile(_FRACTION.format(mark), re.MULTILINE) for mark in ",."}
_COMMA_IN_NUMBER = re.compile(r"(?<![\w.])(\d+),(?=\d)")
_ARITHMETIC_TABLES = ("parameters", "transitions", "components")


@dataclass(eq=False)
class NumberText:
    """The columns of a table that hold numbers, and what their text shows of the decimal mark."""

    table: RawTable
    names: list[str]
    separator: str = ""  # of a CSV file
    may_hold_commas: bool = True
    typed: dict[str, list[str]] | None = None  # in a workbook, only the cells stored as text

    def text(self, name: str) -> str:
        return "\n".join((self.typed or self.table.columns)[name])

    @cached_property
    def marks(self) -> set[str]:
        texts = [self.text(name) for name in self.names]
        return {mark for mark, proof in _PROVES.items() for text in texts if mark in text and proof.search(text)}


def number_columns(table: RawTable) -> list[str]:
    if table.name == "definitions" or (table.name == "settings" and "key" not in table.columns):
        return []
    return [name for name in table.columns if name in vocabulary.NUMBER_COLUMNS]


def settle_decimals(tables: Iterable[NumberText], decimal: str | None, problems: list[Problem]) -> None:
    """A table shows its mark by a number such as 0,5. One that does not has the mark of those saved with it."""
    tables = list(tables)

    def marks_of(numbers: NumberText) -> set[str]:
        return numbers.marks or {mark for other in tables for mark in other.marks}

    doubtful = [numbers for numbers in tables if numbers.may_hold_commas]
    # All the evidence is gathered before any cell is rewritten.
    for numbers, marks in [(numbers, marks_of(numbers)) for numbers in doubtful]:
        expects_comma = "," in marks or (not marks and (numbers.separator == ";" or decimal == "comma"))
        for name in numbers.names:
            text = numbers.text(name)
            if "," in text or (expects_comma and "." in text):
                _rewrite(numbers.table, name, _reader(numbers.table, marks, expects_comma, decimal), problems)


def _reader(table: RawTable, marks: set[str], expects_comma: bool, decimal: str | None) -> Callable[[str], str | None]:
    """A function from a cell to the same with a decimal point, or to None if it is in doubt."""

    def with_point(cell: str) -> str | None:
        if doubtful := DOUBTFUL.fullmatch(cell):
            mark = doubtful[1]
            if marks == {","} if mark == "," else not expects_comma:
                is_fraction = not (mark == "," and decimal == "point")
            elif decimal is None:
                return None
            else:
                is_fraction = (mark == ",") == (decimal == "comma")
            return cell.replace(mark, "." if is_fraction else "")
        if _PROVES[","].fullmatch(cell):
            return cell.replace(",", ".")
        if table.name in _ARITHMETIC_TABLES and expects_comma and "." not in marks and "." not in cell:
            return _COMMA_IN_NUMBER.sub(r"\1.", cell)
        return cell

    return with_point


def _rewrite(table: RawTable, name: str, with_point: Callable[[str], str | None], problems: list[Problem]) -> None:
    cells = table.columns[name]
    rewritten = {cell: with_point(cell) for cell in set(cells)}
    for row, cell in enumerate(cells):
        if table.name == "settings" and table.columns["key"][row] not in vocabulary.NUMBER_COLUMNS:
            continue
        if rewritten[cell] is None:
            whole, part = re.split("[.,]", cell.strip())
            meanings = {"one": whole + part, "other": f"{whole}.{part}0"}
            message = tr("{text} could mean {one} or {other}.", text=quote(cell.strip()), **meanings)
            remedy = tr("Say which mark is the decimal one, with --decimal comma or --decimal point.")
            problems.append(table.problem(row, message, remedy, column=name, value=cell))
        cells[row] = rewritten[cell] or cell.replace(",", ".")
