"""A folder of CSV files, one for each table."""

import csv
import gc
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from gridrel.files.text import read_text
from gridrel.model.document import Document, RawTable
from gridrel.problems import Problem, quote, refusal

CSV_LIMIT_MB = 512
# We write an apostrophe before text that a spreadsheet would take for a formula, and drop it on reading.
GUARDED_TEXT = re.compile(r"'+[=+\-@]")
_SEPARATORS = ",;\t|"
_HEADER_WORDS = frozenset(("id", "key", "from", "to"))  # every table's header has one of these
_HEADER_WITHIN_LINES = 20
_CHUNK_ROWS = 2048  # rows are turned into columns while they are still in the processor's cache
_TOP_LEVEL_SETTINGS = ("format", "name", "base")


def read_csv_folder(folder: Path) -> Document:
    document = Document(file=str(folder), files=[str(folder)])
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".csv")
    except OSError as error:
        raise refusal(f"Cannot read the folder: {error.strerror}.", "Check the path.", file=str(folder)) from error
    paths = [path for path in paths if not path.name.startswith((".", "~$"))]
    if not paths:
        raise refusal(
            "The folder holds no CSV files.", "Give it sources.csv, branches.csv and so on.", file=str(folder)
        )
    for path in paths:
        name = plain_name(path.stem)
        if name in document.sections:
            raise refusal(f"Two files hold the table {quote(name)}.", "Keep one of them.", file=str(path))
        document.sections[name] = read_csv(path, name, document.problems)
        document.files.append(str(path))
    _lift_top_level_settings(document)
    return document


def plain_name(heading: str) -> str:
    """A table's or column's name as it is declared, whatever its case and spacing."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


def _lift_top_level_settings(document: Document) -> None:
    """A folder has no top level, so what stands there in YAML is a row of its settings."""
    settings = document.sections.get("settings")
    if settings is None or set(settings.columns) != {"key", "value"}:
        return
    keys, values, lines = settings.columns["key"], settings.columns["value"], list(settings.lines)
    keys[:] = map(plain_name, keys)
    for key in _TOP_LEVEL_SETTINGS:
        if key in keys:
            row = keys.index(key)
            document.sections[key] = values.pop(row).strip()
            del keys[row], lines[row]
    settings.size, settings.lines = len(keys), lines


def read_csv(path: Path, name: str, problems: list[Problem]) -> RawTable:
    text = read_text(path, CSV_LIMIT_MB)
    table = RawTable(name, file=str(path), lines=[])
    if not text.strip(_SEPARATORS + " \n"):
        return table
    separator, header_line, start = _find_header(text)
    reader = csv.reader(io.StringIO(text[start:]), delimiter=separator, skipinitialspace=True, strict=True)
    lines: list[int] = []
    table.header_line, table.lines = header_line, lines

    def rows(width: int) -> Iterator[list[str]]:
        for row in reader:
            if not (row and row[0].strip()) and not "".join(row).strip():
                continue
            line = reader.line_num + header_line - 1
            if len(row) != width:
                if "".join(row[width:]).strip():
                    problems.append(_too_many_cells(table, line, row, width))
                row = row[:width] + [""] * (width - len(row))
            lines.append(line)
            yield row

    try:
        headings = [plain_name(heading) for heading in next(reader)]
        columns: list[list[str]] = [[] for _ in headings]
        body = rows(len(headings))
        with _collector_paused():
            while chunk := list(islice(body, _CHUNK_ROWS)):
                for column, cells in zip(columns, zip(*chunk, strict=True), strict=True):
                    column += cells
    except csv.Error as error:
        line = (lines[-1] if lines else header_line) + 1
        raise refusal(f"Bad CSV: {error}.", "Check the quotes.", file=str(path), line=line) from error
    table.size = len(lines)
    if GUARDED_TEXT.search(text):
        columns = [[cell[1:] if GUARDED_TEXT.match(cell) else cell for cell in cells] for cells in columns]
    _name_columns(table, headings, columns, problems)
    table.decimal_comma = separator != "," and _uses_decimal_comma(text, separator)
    return table


def _too_many_cells(table: RawTable, line: int, row: list[str], width: int) -> Problem:
    return Problem(
        message=f"The row has {len(row)} cells, and the header {width}.",
        remedy="Put quotes around a value that holds the separator, such as a number with a decimal comma.",
        file=table.file,
        line=line,
        table=table.name,
        id=row[0],
    )


def _find_header(text: str) -> tuple[str, int, int]:
    """The separator, and the header's line and offset. A title or a 'sep=' line may stand above it."""
    start = 0
    first = None
    for number, line in enumerate(text[:1_000_000].split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES], 1):
        separator = max(_SEPARATORS, key=line.count)
        if _HEADER_WORDS & {plain_name(cell.strip(' "')) for cell in line.split(separator)}:
            return separator, number, start
        if first is None and line.strip(_SEPARATORS + " "):
            first = (separator, number, start)
        start += len(line) + 1
    return first or (",", 1, 0)


def _name_columns(table: RawTable, headings: list[str], columns: list[list[str]], problems: list[Problem]) -> None:
    for number, (heading, cells) in enumerate(zip(headings, columns, strict=True), 1):
        if heading in table.columns:
            problems.append(table.problem(None, f"Duplicate column {quote(heading)}.", "Keep one of them."))
        elif heading:
            table.columns[heading] = cells
        elif any(map(str.strip, cells)):
            problems.append(table.problem(None, f"Column {number} has values but no name.", "Name it or delete it."))


def _uses_decimal_comma(text: str, separator: str) -> bool:
    """Whether some cell can only be a number with a decimal comma, as 0,125 or 2,5 can and 1,250 cannot."""
    edge = rf'[{re.escape(separator)}\n"]'
    return bool(re.search(rf"{edge} *-?(0,\d+|\d+,(\d{{1,2}}|\d{{4,}}))([eE][+-]?\d+)? *({edge}|$)", text))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Millions of new rows would start the garbage collector again and again, for nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
