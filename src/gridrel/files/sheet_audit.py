"""Finds in a workbook's own markup what the reading libraries pass over in silence.

They give an error value, and a formula that was never calculated, as an empty cell or as 0. An empty cell takes
its default, so either would become a wrong number.
"""

import io
import posixpath
import re
import struct
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import zipfile

Place = tuple[int, int]  # row and column, from 0
NO_VALUE = "="

_CELL = re.compile(rb"<(?:\w+:)?c(\s[^>]*)?(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_USED_CELL = re.compile(rb"""\sr=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?(?:/>|>([^<]*))")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")


class EncryptedError(Exception):
    pass


@dataclass
class Audit:
    height: int = 0
    width: int = 0
    flaws: dict[Place, str] = field(default_factory=dict)  # an error value such as #N/A, or NO_VALUE
    merged: list[tuple[Place, int]] = field(default_factory=list)


def cell_name(place: Place) -> str:
    letters, number = "", place[1] + 1
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return f"{letters}{place[0] + 1}"


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def audit(archive: "zipfile.ZipFile") -> dict[str, Audit]:
    """Each sheet of an .xlsx or .ods file, by its title."""
    from defusedxml.ElementTree import fromstring

    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    if "meta-inf/manifest.xml" in parts:
        if b"encryption-data" in archive.read(parts["meta-inf/manifest.xml"]):
            raise EncryptedError
        return _audit_ods(archive.read("content.xml"))
    if "xl/workbook.xml" not in parts:
        raise ValueError("it holds no sheets")
    book = fromstring(archive.read(parts["xl/workbook.xml"]))
    links = fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}  # not a message
    # A program that cannot calculate stores 0, and asks Excel to calculate on opening.
    is_stale = any(tag.get("fullCalcOnLoad") in ("1", "true") for tag in book.iterfind("{*}calcPr"))
    audits = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        markup = archive.read(parts[posixpath.normpath(targets[link])[1:].lower()])
        audits[sheet.get("name", "")] = _audit_xlsx(markup, is_stale)
    return audits


def _audit_xlsx(markup: bytes, is_stale: bool) -> Audit:
    found = Audit()
    letters = set()
    for cell in _USED_CELL.finditer(markup):
        letters.add(cell[1])
        found.height = max(found.height, int(cell[2]))
    found.width = max(map(_column, letters), default=-1) + 1
    found.merged = [((int(top) - 1, _column(left)), int(last) - 1) for left, top, last in _MERGED.findall(markup)]
    if not (_FORMULA.search(markup) or b't="e"' in markup or b"t='e'" in markup):
        return found
    for cell in _CELL.finditer(markup):
        typed, stored = _TYPE.search(cell[1] or b""), _VALUE.search(cell[2])
        kind, value = typed[1] if typed else b"n", (stored[1] or b"").strip() if stored else None
        if kind == b"e":
            flaw = (value or b"#N/A").decode(errors="replace")
        elif not _FORMULA.search(cell[2]) or kind == b"inlineStr":
            continue
        elif value is None or (not value and (kind != b"str" or is_stale)) or (is_stale and value == b"0"):
            flaw = NO_VALUE
        else:
            continue
        address = _ADDRESS.search(cell[1] or b"")
        if address is None:
            raise ValueError("a cell without an address holds an error, or a formula without a value")
        found.flaws[int(address[2]) - 1, _column(address[1])] = flaw
    return found


def _audit_ods(markup: bytes) -> dict[str, Audit]:
    from defusedxml.ElementTree import iterparse

    audits: dict[str, Audit] = {}
    found, row = Audit(), 0
    for _, element in iterparse(io.BytesIO(markup)):
        tag = element.tag.rpartition("}")[2]
        if tag == "table-row":
            repeats = int(_attributes(element).get("number-rows-repeated", 1))
            _audit_ods_row(element, row, repeats, found)
            row += repeats
            element.clear()
        elif tag == "table":
            audits[_attributes(element).get("name", "")] = found
            found, row = Audit(), 0
    return audits


def _attributes(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _audit_ods_row(element: Any, row: int, repeats: int, found: Audit) -> None:
    column = 0
    for cell in element:
        about = _attributes(cell)
        width = int(about.get("number-columns-repeated", 1))
        is_error = any(key.endswith("}value-type") and value == "error" for key, value in cell.attrib.items())
        shown = "".join(cell.itertext()) if is_error or "formula" in about else ""
        if about.keys() & {"value-type", "formula"}:
            found.height, found.width = row + repeats, max(found.width, column + width)
        if is_error or re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown):
            found.flaws[row, column] = shown or "#N/A"
        elif "formula" in about and not _has_ods_value(about, cell):
            found.flaws[row, column] = NO_VALUE
        if int(about.get("number-rows-spanned", 1)) > 1:
            found.merged.append(((row, column), row + int(about["number-rows-spanned"]) - 1))
        column += width


def _has_ods_value(about: dict[str, str], cell: Any) -> bool:
    if "value-type" not in about:
        return len(cell) > 0  # a calculated empty text has no type, but a paragraph
    return about["value-type"] == "string" or any(key.endswith("value") for key in about)


def uncalculated_in_xls(data: bytes) -> list[list[Place]]:
    """For each worksheet, the formulas whose stored result is the placeholder that writing libraries leave."""
    from xlrd.compdoc import CompDoc  # type: ignore[import-untyped, unused-ignore]

    stream = CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b""  # not a message
    begin, formula, worksheet, writer = 0x0809, 0x0006, 0x0010, 0x01C1
    sheets: list[list[Place]] = []
    position, is_calculated = 0, False
    while position + 4 <= len(stream):
        code, size = struct.unpack_from("<HH", stream, position)
        body = stream[position + 4 : position + 4 + size]
        position += 4 + size
        if code == writer:  # only Excel names its calculation engine, and its empty results are real
            is_calculated = True
        elif code == begin and body[2:4] == struct.pack("<H", worksheet):
            sheets.append([])
        elif code == formula and sheets and not is_calculated and body[6:7] == b"\x03" and body[12:14] == b"\xff\xff":
            row, column = struct.unpack_from("<HH", body)
            sheets[-1].append((row, column))
    return sheets
