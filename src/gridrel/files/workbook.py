"""A workbook as a model: one sheet for each table."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridrel.files import tables
from gridrel.files.csv_folder import collector_paused
from gridrel.files.decimals import DOUBTFUL, NumberText, number_columns, settle_decimals
from gridrel.files.options import ReadOptions
from gridrel.files.sheet_audit import NO_VALUE, cell_name
from gridrel.files.sheets import Sheet, read_sheets
from gridrel.files.text import composed
from gridrel.language import tr
from gridrel.model import vocabulary
from gridrel.model.document import Document, RawTable
from gridrel.problems import Problem, did_you_mean, quote, refusal

_MOMENTS = (datetime.date, datetime.time, datetime.timedelta)
_MOST_FLAWS = 100


def workbook_document(sheets: Sequence[Sheet], document: Document, options: ReadOptions) -> Document:
    with collector_paused():
        found = []
        for sheet in sheets:
            is_empty = not sheet.flaws and not any(cell != "" for row in sheet.rows for cell in row)
            if not is_empty and tables.is_meant_as_table(sheet.title, _head(sheet), sheet.title, document):
                found.append(_table(sheet, tables.declared_table_name(sheet.title), document))
                tables.add_table(document, found[-1].table)
                if sheet.is_hidden:
                    document.assume(
                        tr("The sheet {name} is hidden, and is read like the others.", name=quote(sheet.title))
                    )
    if not document.sections and not document.problems:
        remedy = tr(
            "Name its sheets sources, branches, loads and so on. 'gridrel new -o model.xlsx' writes a template."
        )
        raise refusal(tr("The workbook has no sheet with a table of a model."), remedy, file=document.file)
    settle_decimals(found, options.decimal, document.problems)
    _note_twin_names(document)
    tables.lift_settings(document)
    return document


def read_sheet(path: Path, name: str, document: Document) -> NumberText:
    """The sheet of that name, or the only one that is not empty."""
    sheets = [sheet for sheet in read_sheets(path) if any(cell != "" for row in sheet.rows for cell in row)]
    titled = [sheet for sheet in sheets if vocabulary.folded(sheet.title) == vocabulary.folded(name)]
    if not sheets:
        raise refusal(tr("The workbook is empty."), tr("Check that it was saved."), file=str(path))
    if not titled and len(sheets) > 1:
        remedy = did_you_mean(
            name, [sheet.title for sheet in sheets], tr("Give that name to the sheet with the table.")
        )
        raise refusal(
            tr("The workbook has several sheets, and none is named {name}.", name=quote(name)), remedy, file=str(path)
        )
    return _table((titled or sheets)[0], name, document)


def _head(sheet: Sheet) -> list[list[str]]:
    """The first rows as text, from the top of the sheet to some way past the first that is not empty."""
    first = next((number for number, row in enumerate(sheet.rows) if any(cell != "" for cell in row)), 0)
    return [list(map(_text, row)) for row in sheet.rows[: first + tables.HEADER_WITHIN_ROWS]]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return composed(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else repr(value)
    if isinstance(value, datetime.datetime):  # a time is stored as a fraction of a day, a little off
        return (value + datetime.timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _table(sheet: Sheet, name: str, document: Document) -> NumberText:
    table, head = RawTable(name, file=document.file, lines=[]), _head(sheet)
    if not any(map(tables.filled, head)):
        _report_flaws(sheet, table, 0, [], document)
        return NumberText(table, [])
    header = tables.find_header(head, name)
    supplied = tables.missing_pair_header(head[header], name)
    start = header if supplied else header + 1
    table.header_line = header + 1
    names = tables.column_names(table, supplied or head[header], document)
    _report_flaws(sheet, table, header, names, document)
    for (top, left), bottom in sheet.merged:  # what is merged down over rows belongs to each of them
        for row in sheet.rows[top + 1 : bottom + 1] if start <= top < len(sheet.rows) and left < len(names) else ():
            row[left] = sheet.rows[top][left]
    read = [column for column, one in enumerate(names) if one != "#"]
    used = [
        number
        for number, row in enumerate(sheet.rows[start:], start)
        if any(not isinstance(row[column], str) or row[column].strip() for column in read)
    ]
    table.size, table.lines = len(used), [number + 1 for number in used]
    values = [[sheet.rows[number][column] for number in used] for column in range(len(names))]
    columns = [_column_text(one, cells) for one, cells in zip(names, values, strict=True)]
    if name in vocabulary.TABLES:
        _report_dates(sheet, table, names, values, document)
    tables.fill_table(table, names, columns, head[:header], document)
    typed = {one: [cell for cell in cells if isinstance(cell, str)] for one, cells in zip(names, values, strict=True)}
    return NumberText(table, number_columns(table), typed=typed)


def _column_text(name: str, values: Sequence[Any]) -> list[str]:
    cells = list(map(_text, values))
    if name not in vocabulary.NAME_COLUMNS and any(isinstance(value, str) and value for value in values):
        # Beside numbers typed as text, a last 0 keeps a stored 1.125 from being doubted as 1125.
        for row, value in enumerate(values):
            if isinstance(value, float) and DOUBTFUL.fullmatch(cells[row]):
                cells[row] += "0"
    return cells


def _report_flaws(sheet: Sheet, table: RawTable, header: int, names: list[str], document: Document) -> None:
    flaws = [(place, flaw) for place, flaw in sheet.flaws.items() if place[0] >= header]
    flaws = [(place, flaw) for place, flaw in flaws if names[place[1] : place[1] + 1] != ["#"]]
    for (row, column), flaw in flaws[:_MOST_FLAWS]:
        cell = {"cell": cell_name((row, column)), "sheet": quote(sheet.title)}
        if flaw == NO_VALUE:
            message = tr("The cell {cell} of the sheet {sheet} holds a formula without a stored value.", **cell)
            remedy = tr("Open the workbook in a spreadsheet program, recalculate it and save it; or type the value.")
        else:
            message = tr("The cell {cell} of the sheet {sheet} holds the error {error}.", error=flaw, **cell)
            remedy = tr("Mend its formula, or type the value.")
        name = names[column] if column < len(names) else None
        place: dict[str, Any] = {"file": table.file, "line": row + 1, "table": table.name, "column": name}
        document.problems.append(Problem(message=message, remedy=remedy, **place))


def _report_dates(sheet: Sheet, table: RawTable, names: list[str], values: list[list[Any]], document: Document) -> None:
    """No column of a model holds dates: a spreadsheet has made one of an id such as 1-2, or of a number."""
    for column, (name, cells) in enumerate(zip(names, values, strict=True)):
        if name in vocabulary.COLUMNS and any(issubclass(kind, _MOMENTS) for kind in set(map(type, cells))):
            for row in [row for row, cell in enumerate(cells) if isinstance(cell, _MOMENTS)][:_MOST_FLAWS]:
                cell = {"cell": cell_name(((table.lines or ())[row] - 1, column)), "sheet": quote(sheet.title)}
                message = tr("The cell {cell} of the sheet {sheet} has become a date or a time.", **cell)
                remedy = tr("Format the cell as text, and type it again.")
                document.problems.append(table.problem(row, message, remedy, column=name))


def _note_twin_names(document: Document) -> None:
    """A spreadsheet turns 010 into 10 unless the cell is text, and so may split one bus into two."""
    names = {
        cell.strip()
        for table in document.sections.values()
        for column in table.columns.keys() & ({"bus", "from", "to"} | ({"id"} if table.name == "buses" else set()))
        for cell in table.columns[column]
    }
    numbers = [name for name in names if name.isascii() and name.replace(".", "", 1).isdigit() and len(name) < 16]
    twins = sorted((name, short) for name in numbers if (short := _text(float(name))) != name and short in names)
    if twins:
        listing = ", ".join(f"{quote(name)} ≠ {quote(short)}" for name, short in twins[:10])
        document.assume(
            tr("These are different names, although a spreadsheet turns one into the other: {names}.", names=listing)
        )
