"""A folder of CSV files, one for each table."""

import csv
import gc
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from gridrel.files import tables
from gridrel.files.decimals import NumberText, number_columns, settle_decimals
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.text import read_text, unreadable
from gridrel.language import tr
from gridrel.model import vocabulary
from gridrel.model.document import Document, RawTable
from gridrel.problems import Problem, quote, refusal

CSV_LIMIT_MB = 512
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")  # Excel saves "Unicode Text" as .txt
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
# We write an apostrophe before text that a spreadsheet would take for a formula, and drop it on reading.
GUARDED_TEXT = re.compile(r"'+[=+\-@]")
_SEPARATORS = ",;\t|"
_CHUNK_ROWS = 2048  # rows are turned into columns while they are still in the processor's cache
_HEAD_CHARACTERS = 200_000


def read_csv_folder(folder: Path, options: ReadOptions = DEFAULTS) -> Document:
    document = Document(file=str(folder), files=[str(folder)])
    paths = _table_files(folder)
    found = []
    for path in paths:
        text = read_text(path, CSV_LIMIT_MB, encoding=options.encoding, assume=document.assume, siblings=paths)
        document.files.append(str(path))
        name = tables.declared_table_name(path.stem)
        separator, head = _first_rows(text, name)
        if tables.is_meant_as_table(path.stem, head, path.name, document):
            found.append(_parse(text, separator, head, RawTable(name, file=str(path), lines=[]), document))
            tables.add_table(document, found[-1].table)
            if not found[-1].table.columns:
                document.assume(tr("Ignored: {name}, which is empty.", name=quote(path.name)))
    settle_decimals(found, options.decimal, document.problems)
    tables.lift_settings(document)
    return document


def read_csv(path: Path, name: str, options: ReadOptions, document: Document) -> NumberText:
    """One file, with its numbers still as they were written."""
    text = read_text(path, CSV_LIMIT_MB, encoding=options.encoding, assume=document.assume)
    return _parse(text, *_first_rows(text, name), RawTable(name, file=str(path), lines=[]), document)


def _table_files(folder: Path) -> list[Path]:
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise unreadable(folder, error) from error
    named = {path: vocabulary.table_name(path.stem) for path in entries}
    paths = [path for path in entries if path.suffix.lower() in (TEXT_SUFFIXES if named[path] else (".csv", ".tsv"))]
    if not paths:
        remedy = tr("Give it sources.csv, branches.csv and so on, or name the model's own file.")
        raise refusal(tr("The folder holds no CSV files."), remedy, file=str(folder))
    for path in entries:
        if path.suffix.lower() in WORKBOOK_SUFFIXES and named[path] and named[path] not in map(named.get, paths):
            message = tr("The table {name} is a workbook, and the others are CSV files.", name=named[path])
            raise refusal(message, tr("Save it as CSV, or put all the tables in one workbook."), file=str(path))
    return paths


def _first_rows(text: str, name: str) -> tuple[str, list[list[str]]]:
    """The separator, and the first lines split by it. A title or a 'sep=' line may stand above the header."""
    lines = text[:_HEAD_CHARACTERS].split("\n", tables.HEADER_WITHIN_ROWS)[: tables.HEADER_WITHIN_ROWS]
    splits = {
        separator: [next(csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True), []) for line in lines]
        for separator in _SEPARATORS
        if separator == "," or any(separator in line for line in lines)
    }

    def merit(separator: str) -> tuple[int, int, int]:
        rows = splits[separator]
        header = rows[tables.find_header(rows, name)] if any(map(tables.filled, rows)) else []
        alike = sum(len(row) == len(header) for row in rows) if len(header) > 1 else 0
        return tables.header_score(header, name), alike, len(header)

    separator = max(splits, key=merit) if len(splits) > 1 else ","
    return separator, splits[separator]


def _parse(text: str, separator: str, head: Sequence[list[str]], table: RawTable, document: Document) -> NumberText:
    if not any(map(tables.filled, head)):
        if text.strip(_SEPARATORS + ' "\n'):
            message = tr("There is no header in the first {limit} lines.", limit=tables.HEADER_WITHIN_ROWS)
            raise refusal(message, tr("Delete the empty lines above it."), file=table.file)
        return NumberText(table, [])
    skipped = tables.find_header(head, table.name)
    # As bytes, the text takes a quarter of the memory that a StringIO would.
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="\n")
    reader = csv.reader(islice(stream, skipped, None), delimiter=separator, skipinitialspace=True, strict=True)
    lines: list[int] = []
    table.header_line, table.lines = skipped + 1, lines

    def rows(width: int) -> Iterator[list[str]]:
        for row in reader:
            if not (row and row[0].strip()) and not "".join(row).strip():
                continue
            line = reader.line_num + skipped
            if len(row) != width:
                if "".join(row[width:]).strip():
                    document.problems.append(_too_many_cells(table, line, row, width))
                row = row[:width] + [""] * (width - len(row))
            lines.append(line)
            yield row

    usual_limit = csv.field_size_limit(len(text))  # a logic expression may be longer than the library expects
    try:
        headings = tables.missing_pair_header(head[skipped], table.name) or next(reader)
        columns: list[list[str]] = [[] for _ in headings]
        body = rows(len(headings))
        with collector_paused():
            while chunk := list(islice(body, _CHUNK_ROWS)):
                for column, cells in zip(columns, zip(*chunk, strict=True), strict=True):
                    column += cells
    except csv.Error as error:
        line = (lines[-1] if lines else skipped + 1) + 1
        raise refusal(
            tr("Bad CSV: {reason}.", reason=error), tr("Check the quotes."), file=table.file, line=line
        ) from error
    finally:
        csv.field_size_limit(usual_limit)
    table.size = len(lines)
    if "'" in text and GUARDED_TEXT.search(text):
        columns = [[cell[1:] if GUARDED_TEXT.match(cell) else cell for cell in cells] for cells in columns]
    tables.fill_table(table, tables.column_names(table, headings, document), columns, head[:skipped], document)
    return NumberText(table, number_columns(table), separator, may_hold_commas=separator != "," or '"' in text)


def _too_many_cells(table: RawTable, line: int, row: list[str], width: int) -> Problem:
    return Problem(
        message=tr("The row has more cells than the header: {found} against {width}.", found=len(row), width=width),
        remedy=tr("Put quotes around a value that holds the separator, such as a number with a decimal comma."),
        file=table.file,
        line=line,
        table=table.name,
        id=row[0],
    )


@contextmanager
def collector_paused() -> Iterator[None]:
    """Millions of new rows would start the garbage collector again and again, for nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
