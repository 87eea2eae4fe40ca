"""Opens a workbook of any format, and gives the stored values of its sheets."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridrel.files import sheet_audit
from gridrel.files.sheet_audit import Audit, Place
from gridrel.files.text import USE_CSV, read_bytes
from gridrel.language import tr
from gridrel.problems import InputError, quote, refusal

WORKBOOK_LIMIT_MB = 256  # packed or unpacked
CELL_LIMIT = 30_000_000  # from A1 to the last used row and column of a sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Sheet:
    title: str
    rows: list[list[Any]]  # from A1, all of one length
    is_hidden: bool = False
    flaws: dict[Place, str] = field(default_factory=dict)  # see Audit
    merged: list[tuple[Place, int]] = field(default_factory=list)  # the top left cell, and the last row


def read_sheets(path: Path) -> list[Sheet]:
    """The format is told from the content, since programs often save one under the suffix of another."""
    if path.name.startswith("~$"):
        message = tr("This is the lock file that Excel keeps while a workbook is open.")
        raise refusal(message, tr("Name the workbook itself, {name}.", name=quote(path.name[2:])), file=str(path))
    data = read_bytes(path, WORKBOOK_LIMIT_MB, USE_CSV)
    if not data.startswith((_ZIP, _OLE)):
        message = tr("The file is damaged, or is no workbook.") if data else tr("The file is empty.")
        raise refusal(message, tr("Open it in a spreadsheet program, and save it as .xlsx."), file=str(path))
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise _locked(path)
    with _failures_explained(path):
        return _zipped_sheets(data, path) if data.startswith(_ZIP) else _xls_sheets(data)


def _locked(path: Path) -> InputError:
    return refusal(
        tr("The workbook is locked with a password."), tr("Save a copy without the password."), file=str(path)
    )


@contextmanager
def _failures_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except ImportError as error:
        message = tr("Reading this file needs the package {name}, which is not installed.", name=error.name)
        remedy = tr("Install it with: {command}", command=f"pip install {error.name}")  # not a message
        raise refusal(message, remedy, file=str(path)) from error
    except BaseException as error:  # a damaged file makes the libraries raise anything, even a Rust panic
        if isinstance(error, sheet_audit.EncryptedError) or any(word in str(error) for word in ("encrypt", "password")):
            raise _locked(path) from error
        reason = str(error)[:100] or type(error).__name__
        message = tr("The workbook is damaged, or locked with a password ({reason}).", reason=reason)
        remedy = tr("Open it in a spreadsheet program, and save it as .xlsx.")
        raise refusal(message, remedy, file=str(path)) from error


def _zipped_sheets(data: bytes, path: Path) -> list[Sheet]:
    import zipfile

    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size_mb = sum(member.file_size for member in archive.infolist()) / 2**20
        if size_mb > WORKBOOK_LIMIT_MB:
            message = tr(
                "The workbook unpacks to {size:,.0f} MB, over the limit of {limit} MB.",
                size=size_mb,
                limit=WORKBOOK_LIMIT_MB,
            )
            raise refusal(message, tr(USE_CSV), file=str(path))
        if broken := archive.testzip():  # this also finds a part that is larger than it claims
            raise zipfile.BadZipFile(f"CRC-32: {broken}")
        audits = sheet_audit.audit(archive)
    for title, audit in audits.items():
        if audit.height * audit.width > CELL_LIMIT:
            corner = sheet_audit.cell_name((audit.height - 1, audit.width - 1))
            message = tr(
                "The sheet {name} reaches to {cell}, over the limit of {limit:,} cells.",
                name=quote(title),
                cell=corner,
                limit=CELL_LIMIT,
            )
            raise refusal(message, tr("Delete stray cells far from the table.") + " " + tr(USE_CSV), file=str(path))
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                audit = audits[about.name]
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                is_hidden = about.visible != SheetVisibleEnum.Visible
                sheets.append(Sheet(about.name, _covering(rows, audit), is_hidden, audit.flaws, audit.merged))
    return sheets


def _covering(rows: list[list[Any]], audit: Audit) -> list[list[Any]]:
    """Flawed cells read as empty, so those at the edge are missing from the rows."""
    if not audit.flaws:
        return rows
    width = max([audit.width, *map(len, rows[:1])])
    return [row + [""] * (width - len(row)) for row in rows + [[]] * (audit.height - len(rows))]


def _xls_sheets(data: bytes) -> list[Sheet]:
    """Through xlrd, which, unlike calamine, tells an error value from an empty cell."""
    import xlrd  # type: ignore[import-untyped, unused-ignore]

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    sheets = []
    for source in book.sheets():
        sheet = Sheet(source.name, [source.row_values(row) for row in range(source.nrows)], bool(source.visibility))
        sheet.merged = [((top, left), below - 1) for top, below, left, _ in source.merged_cells]
        for row, values in enumerate(sheet.rows):
            for column, kind in enumerate(source.row_types(row)):
                if kind == xlrd.XL_CELL_BOOLEAN:
                    values[column] = bool(values[column])
                elif kind == xlrd.XL_CELL_DATE:
                    moment = xlrd.xldate_as_datetime(values[column], book.datemode)
                    values[column] = moment.time() if values[column] < 1 else moment
                elif kind == xlrd.XL_CELL_ERROR:
                    sheet.flaws[row, column] = xlrd.error_text_from_code.get(values[column], "#N/A")
                    values[column] = ""
        sheets.append(sheet)
    for sheet, places in zip(sheets, sheet_audit.uncalculated_in_xls(data), strict=False):
        sheet.flaws |= dict.fromkeys(places, sheet_audit.NO_VALUE)
    return sheets
