"""Results as a formatted workbook: one sheet for each table, with figures stored in full."""

from collections.abc import Mapping
from typing import Any

from gridrel.files import xlsx
from gridrel.files.result_tables import FlatTable
from gridrel.language import mark, tr

_LAST = ("warnings", "assumptions")
_PAIR = ["key", "value"]
# What a key's own ending does not say.
_UNITS = {
    ("frequency", "saifi", "asifi", "maifi_e"): mark("1/year"),
    ("outage_h", "saidi_h", "asidi_h"): mark("h/year"),
    ("eens_mwh", "undelivered_generation_mwh"): mark("MWh/year"),
}
_PROSE_WIDTH = 120


def result_workbook(tables: Mapping[str, FlatTable], first: str = "") -> bytes:
    book = xlsx.Book()
    for name in sorted(tables, key=lambda name: (name != first, name in _LAST)):
        table = tables[name]
        if table.is_record:
            _add_sheet(book, name, _PAIR, [list(pair) for pair in table.rows[0].items()])
            continue
        columns = [column for column in table.columns if any(row.get(column) is not None for row in table.rows)]
        for start in range(0, len(table.rows), xlsx.SHEET_ROWS - 1):  # what does not fit goes on in the next sheet
            rows = table.rows[start : start + xlsx.SHEET_ROWS - 1]
            _add_sheet(book, name, columns, [[row.get(column) for column in columns] for row in rows])
    return book.content()


def _add_sheet(book: xlsx.Book, title: str, headings: list[str], rows: list[list[Any]]) -> None:
    sheet = book.sheet(title, headings)
    for column, heading in enumerate(headings):
        is_figure = any(isinstance(row[column], float) for row in rows[:100])
        look = xlsx.HEADING | xlsx.with_unit(_unit(heading)) | ({"align": "right", "indent": 2} if is_figure else {})
        xlsx.put(sheet, 0, column, heading, book.style(**look))
        fitting = xlsx.width(f"{heading} {_unit(heading)}", (row[column] for row in rows)) + 3
        sheet.set_column(column, column, _PROSE_WIDTH if len(headings) == 1 and fitting > 40 else max(fitting, 16))
    if headings == _PAIR:
        sheet.set_column(0, 0, 44)
    text, prose = book.style(**xlsx.TEXT), book.style(**xlsx.PROSE)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if headings == _PAIR and not column:
                xlsx.put(sheet, number, column, value, book.style(**xlsx.with_unit(_unit(value))))
            elif isinstance(value, str):
                xlsx.put(sheet, number, column, _fitted(value), prose if len(value) > 58 else text)
            elif isinstance(value, float):
                xlsx.put(
                    sheet, number, column, value, book.style(num_format=_number_format(value), align="right", indent=2)
                )
            else:
                xlsx.put(sheet, number, column, value)
    if len(headings) > 2:
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)


def _unit(key: str) -> str:
    return next((tr(unit) for endings, unit in _UNITS.items() if key.endswith(endings)), "")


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
