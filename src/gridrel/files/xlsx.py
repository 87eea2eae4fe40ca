"""Writes cells of an .xlsx file. Text is always stored as text, so no name can become a formula or a link."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from gridrel.language import tr
from gridrel.problems import quote, refusal

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767

HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79", "valign": "vcenter"}
TEXT = {"num_format": "@"}  # it stays text when someone edits it, too
PROSE = {"text_wrap": True, "valign": "top", "quote_prefix": True}

_TITLE_CHARACTERS = 31
_WIDEST_COLUMN = 60
_ROWS_MEASURED = 200


class _Exact(float):
    """The library asks for 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


class Book:
    """A workbook in memory."""

    def __init__(self) -> None:
        import xlsxwriter

        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def sheet(self, title: str, headings: Sequence[str]) -> Any:
        """A new sheet with a header that stays in view. The title is changed where Excel would refuse it."""
        stem = title = re.sub(r"[\[\]:*?/\\']", "_", title)[:_TITLE_CHARACTERS]
        taken = {sheet.name.casefold() for sheet in self._book.worksheets()}
        number = 1
        while title.casefold() in taken:
            number += 1
            title = f"{stem[: _TITLE_CHARACTERS - 6]} ({number})"
        sheet = self._book.add_worksheet(title)
        for column, heading in enumerate(headings):
            put(sheet, 0, column, heading, self.style(**HEADING))
        sheet.freeze_panes(1, 1 if len(headings) > 2 else 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.repeat_rows(0)
        return sheet

    def name_range(self, name: str, cells: str) -> None:
        self._book.define_name(name, cells)

    def content(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


def put(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float):
        sheet.write_number(row, column, _Exact(value), style)
    elif value:
        text = str(value).encode(errors="backslashreplace").decode()
        if len(text) > CELL_CHARACTERS:
            message = tr("The text {text} is too long for a cell of a workbook.", text=quote(text))
            raise refusal(message, tr("Write YAML, JSON or CSV instead."))
        if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for its own markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
        else:
            sheet.write_string(row, column, text, style)


def with_unit(unit: str) -> dict[str, Any]:
    """A format that shows a unit after a name. The cell itself holds the bare name, for programs that read it."""
    return {"num_format": f'@" ({unit})"'} if unit else TEXT


def width(heading: str, values: Iterable[Any]) -> float:
    """Of a column, in characters, with room for the button of a filter."""
    texts = (value for value, _ in zip(values, range(_ROWS_MEASURED), strict=False) if isinstance(value, str))
    return min(_WIDEST_COLUMN, max(10, len(heading) + 4, *(len(text) + 2 for text in texts)))
