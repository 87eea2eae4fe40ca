"""Results as a formatted workbook: one sheet for each table, with figures stored in full."""

from collections.abc import Mapping
from typing import Any

from gridrel.files import xlsx
from gridrel.files.result_tables import FlatTable
from gridrel.language import tr

_LAST = ("warnings", "assumptions")
_PROSE_WIDTH = 120


def result_workbook(tables: Mapping[str, FlatTable], first: str = "") -> bytes:
    book = xlsx.Book()
    for name in sorted(tables, key=lambda name: (name != first, name in _LAST)):
        table = tables[name]
        if table.is_record:
            _add_sheet(book, name, ["key", "value"], [list(pair) for pair in table.rows[0].items()])
            continue
        columns = [column for column in table.columns if any(row.get(column) is not None for row in table.rows)]
        for start in range(0, len(table.rows), xlsx.SHEET_ROWS - 1):  # what does not fit goes on in the next sheet
            rows = table.rows[start : start + xlsx.SHEET_ROWS - 1]
            _add_sheet(book, name, columns, [[row.get(column) for column in columns] for row in rows])
    return book.content()


def _add_sheet(book: xlsx.Book, title: str, headings: list[str], rows: list[list[Any]]) -> None:
    sheet = book.sheet(title, headings)
    for column, heading in enumerate(headings):
        fitting = xlsx.width(heading, (row[column] for row in rows))
        sheet.set_column(column, column, _PROSE_WIDTH if len(headings) == 1 and fitting > 40 else max(fitting, 14))
    text, prose = book.style(**xlsx.TEXT), book.style(**xlsx.PROSE)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                xlsx.put(sheet, number, column, _fitted(value), prose if len(value) > 58 else text)
            elif isinstance(value, float):
                xlsx.put(sheet, number, column, value, book.style(num_format=_number_format(value)))
            else:
                xlsx.put(sheet, number, column, value)
    if len(headings) > 2:
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)


def _fitted(text: str) -> str:
    if len(text) <= xlsx.CELL_CHARACTERS:
        return text
    return tr("This text is too long for a cell. The JSON output has it in full.")


def _number_format(value: float) -> str:
    size = abs(value)
    if value.is_integer():
        return "#,##0"
    if 0.999 < size < 1:  # an availability is read by its nines
        return "0.0000000000"
    return "0.000E+00" if size < 1e-3 else "0.000000" if size < 0.1 else "0.0000" if size < 100 else "#,##0.00"
