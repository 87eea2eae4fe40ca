"""Models as grids of cells, and the ways in which other programs save those."""

import csv
import io
from pathlib import Path

import pytest

import gridrel

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"


def outside(name):
    path = ROOT.parent / "shared" / "outside" / name
    if not path.exists():
        pytest.skip(f"{name} is other people's data, and is not a part of the repository")
    return path


def feeder():
    """Two sections in a row, with a disconnector between them."""
    return {
        "sources": [["id", "bus"], ["grid", "1"]],
        "branches": [
            ["id", "kind", "from", "to", "length_km", "failure_rate_per_km", "repair_h", "from_switch", "in_service"],
            ["7", "line", "1", "2", 2.5, 0.1, 4, "breaker", True],
            ["8", "cable", "2", "3", 1.125, 0.2, 10, "disconnector", True],
            ["9", "line", "2", "4", 5, 0.3, 4, "", False],
        ],
        "loads": [["id", "bus", "customers", "average_mw"], ["A", "2", 1200, 0.5], ["B", "3", 300, 1.25]],
        "settings": [["key", "value"], ["order", 1], ["switching_h", 0.5]],
    }


def assert_is_feeder(path, **options):
    """The sections fail 0.25 and 0.225 times a year. A is back after switching where the second fails."""
    network = gridrel.read(path, **options)
    system = gridrel.assess(network).system
    outage_a, outage_b = 0.25 * 4 + 0.225 * 0.5, 0.25 * 4 + 0.225 * 10
    assert system["saifi"] == pytest.approx(0.475, rel=1e-12)
    assert system["saidi_h"] == pytest.approx((1200 * outage_a + 300 * outage_b) / 1500, rel=1e-12)
    assert system["eens_mwh"] == pytest.approx(0.5 * outage_a + 1.25 * outage_b, rel=1e-12)
    return network


def refusal_of(path, **options):
    with pytest.raises(gridrel.InputError) as refused:
        gridrel.read(path, **options)
    return str(refused.value)


def rows(network, table):
    return {row["id"]: row for row in network.to_dict().get(table, ())}


def outages(model, **options):
    loads = gridrel.assess(gridrel.read(model, **options), order=1).loads
    return {name: pytest.approx((row.frequency, row.outage_h)) for name, row in loads.iterrows()}


def listed(network, *words):
    return any(all(word in sentence for word in words) for sentence in network.assumptions)


def with_cells(tables, change):
    return {name: [rows[0], *([change(cell) for cell in row] for row in rows[1:])] for name, rows in tables.items()}


def write_folder(tables, folder, separator=",", encoding="utf-8", line_end="\n", suffix=".csv"):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
        (folder / f"{name}{suffix}").write_bytes(text.getvalue().encode(encoding))
    return folder


def write_tables(tables, path):
    """Through libraries that the product does not use."""
    {"": write_folder, ".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": _write_ods}[path.suffix](tables, path)
    return path


def _write_xlsx(tables, path):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def _write_xls(tables, path):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    book.save(str(path))


def _write_ods(tables, path):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    def made(value):
        if value == "" or value is None:
            return TableCell()
        if isinstance(value, bool):
            return TableCell(valuetype="boolean", booleanvalue=value)
        if not isinstance(value, str):
            return TableCell(valuetype="float", value=value)
        if value.startswith("="):
            return TableCell(formula=f"of:{value}")
        cell = TableCell(valuetype="string")
        cell.addElement(P(text=value))
        return cell

    book = OpenDocumentSpreadsheet()
    for name, rows in tables.items():
        sheet = Table(name=name)
        for row in rows:
            line = TableRow()
            for value in row or [""]:
                line.addElement(made(value))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
