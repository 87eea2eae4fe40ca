"""Damaged files, the limits, and what must never be written over."""

import datetime
import os
import zipfile

import openpyxl
import pytest
import xlsxwriter

from gridrel import InputError
from gridrel.files import csv_folder, sheets, text, trees
from tests.files.helpers import CASES, assert_is_feeder, feeder, refusal_of, with_cells, write_folder, write_tables

BOMB = "a: &a [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{name}: &{name} [{', '.join(['*' + before] * 10)}]\n" for before, name in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("m.yaml", "", "The file is empty"),
        ("m.yaml", "- a\n- b\n", "does not hold tables"),
        ("m.yaml", "name: a\nloads:\n  - {id: a, bus: b\nsources: []\n", "line 4: Bad YAML"),
        ("m.yaml", "loads:\n\t- {id: a}\n", "Indent with spaces"),
        ("m.yaml", "name: a\nname: b\n", "line 2: Duplicate key 'name'"),
        ("m.yaml", "loads:\n  - {id: a, bus: b, bus: c}\n", "line 2: Duplicate key 'bus'"),
        ("m.yaml", "loads: []\nНагрузки: []\n", "which is given too"),
        ("m.yaml", "name: a\n---\nname: b\n", "second YAML document"),
        ("m.yaml", "name: !!python/name:os.getcwd ''\n", "Unknown YAML tag"),
        ("m.yaml", "name: " + "[" * 30 + "]" * 30, "limit of 20 levels"),
        ("m.yaml", "name: " + "[" * 5000 + "]" * 5000, "esting"),
        ("m.yaml", BOMB, "aliases expand past the limit"),
        ("m.yaml", "loads: &a [*a]\n", "no finished anchor"),
        ("m.yaml", "name: a\x07\n", "control character"),
        ("m.yaml", "name: a\nb: \x00 and some more text after it, to be no UTF-16\n", "NUL byte"),
        ("m.yaml", "loads:\n" + "".join(f"  - {{k{n}: 1}}\n" for n in range(300)), "more than 200 different columns"),
        ("m.yaml", "format: 2\n", "Unknown format version '2'"),
        ("m.yaml", "base: m.yaml\n", "cycle"),
        ("m.yaml", "base: other.yaml\n", "is missing"),
        ("m.json", '{"name": "a",\n}', "line 2: Bad JSON"),
        ("m.json", '{"loads": [{"id": "a", "bus": 1, "bus": 2}]}', "Duplicate key 'bus' in the row with id 'a'"),
        ("m.json", '{"name": ' + "[" * 100_000 + "]" * 100_000 + "}", "limit of 20 levels"),
        ("m.json", '{"name": ' + "[" * 30 + "]" * 30 + "}", "limit of 20 levels"),
        ("m.json", '{"loads": [{"id": "a", "bus": "b", "customers": NaN}]}', "not a finite number"),
        ("m/loads.csv", 'id,bus\na,"b\nc,d\n', "line 2: Bad CSV"),
        ("m/loads.csv", "id,bus,average_mw\na,b,0,5\n", "more cells than the header"),
        ("m/readme.md", "", "holds no CSV files"),
        ("loads.csv", "id,bus\n", "Name the folder"),
        ("m.docx", "", "Unknown kind of file"),
        ("m.xlsx", "", "The file is empty"),
        ("m.xls", "id,bus\n", "is no workbook"),
        ("~$m.xlsx", "owner", "lock file"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_gets_one_clear_message(run, tmp_path, name, content, words):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(content, encoding="utf-8")
    refused = run("assess", tmp_path / name.partition("/")[0], "--json")
    assert (refused.status, refused.out) == (2, "")
    assert words in refused.err


def test_yaml_anchors_and_merges_are_read(tmp_path):
    (tmp_path / "m.yaml").write_text(
        "settings: {order: 1, switching_h: 0.5}\nsources: [{id: NO, bus: 010}]\nbranches:\n"
        "  - &line {id: a, from: 010, to: 10, failure_rate: 25e-2, repair_h: 4, from_switch: breaker}\n"
        "  - {<<: *line, id: b, from: 10, to: 1.10, failure_rate: 0.225, repair_h: 10, from_switch: disconnector}\n"
        "loads: [{id: A, bus: 10, customers: 1200, average_mw: .5},\n"
        "  {id: B, bus: 1.10, customers: 300, average_mw: 1.25}]\n"
    )
    assert assert_is_feeder(tmp_path / "m.yaml").to_dict()["sources"] == [{"id": "NO", "bus": "010"}]


@pytest.mark.parametrize(
    ("name", "limit_mb"),
    [
        ("m.yaml", trees.YAML_LIMIT_MB),
        ("m.json", trees.JSON_LIMIT_MB),
        ("m/loads.csv", csv_folder.CSV_LIMIT_MB),
        ("m.xlsx", sheets.WORKBOOK_LIMIT_MB),
    ],
)
def test_a_file_over_the_limit_is_refused(tmp_path, name, limit_mb):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    with (tmp_path / name).open("wb") as file:
        file.truncate(limit_mb * 2**20 + 1)
    assert f"over the limit of {limit_mb} MB" in refusal_of(tmp_path / name.partition("/")[0])


def test_a_missing_file_is_named_with_its_likely_spelling(tmp_path):
    (tmp_path / "model.yaml").touch()
    assert "Did you mean 'model.yaml'?" in refusal_of(tmp_path / "modle.yaml")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
@pytest.mark.parametrize("share", [0.1, 0.5])
def test_a_damaged_workbook(tmp_path, suffix, share):
    path = write_tables(feeder(), tmp_path / f"m{suffix}")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert "damaged" in refusal_of(path)


def test_locked_workbooks(tmp_path):
    (tmp_path / "m.xlsx").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"))
    with zipfile.ZipFile(tmp_path / "m.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest><encryption-data/></manifest>")
    for name in ("m.xlsx", "m.ods"):
        assert "Save a copy without the password" in refusal_of(tmp_path / name)


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    path = write_tables(feeder(), tmp_path / "m.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 3 * 2**20)
    monkeypatch.setattr(sheets, "WORKBOOK_LIMIT_MB", 2)
    assert "unpacks to 3 MB, over the limit of 2 MB" in refusal_of(path)


def test_a_stray_cell_in_the_far_corner(tmp_path):
    book = openpyxl.load_workbook(write_tables(feeder(), tmp_path / "m.xlsx"))
    book["loads"]["XFD1048576"] = 1
    book.save(tmp_path / "m.xlsx")
    assert "reaches to XFD1048576" in refusal_of(tmp_path / "m.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_formula_without_a_stored_value(tmp_path, suffix):
    path = write_tables(with_cells(feeder(), lambda cell: "=5/4" if cell == 1.25 else cell), tmp_path / f"m{suffix}")
    assert "The cell D3 of the sheet 'loads' holds a formula without a stored value" in refusal_of(path)


@pytest.mark.parametrize(
    ("stored", "words"), [(1.25, None), (0, "without a stored value"), ("#DIV/0!", "error #DIV/0!")]
)
def test_the_stored_value_of_a_formula(tmp_path, stored, words):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        for name, rows in feeder().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("loads").write_formula("D3", "=5/4", None, stored)
    if words:
        assert words in refusal_of(tmp_path / "m.xlsx")
    else:
        assert_is_feeder(tmp_path / "m.xlsx")


def test_an_id_that_became_a_date(tmp_path):
    tables = with_cells(feeder(), lambda cell: datetime.date(2024, 2, 1) if cell == "7" else cell)
    assert "A2 of the sheet 'branches' has become a date" in refusal_of(write_tables(tables, tmp_path / "m.xlsx"))


def test_a_cell_merged_over_rows_belongs_to_each(tmp_path):
    tables = feeder()
    tables["loads"][2][2] = 100
    tables["loads"].append(["C", "", 200, 0])
    book = openpyxl.load_workbook(write_tables(tables, tmp_path / "m.xlsx"))
    book["loads"].merge_cells("B3:B4")
    book.save(tmp_path / "m.xlsx")
    assert_is_feeder(tmp_path / "m.xlsx")


def test_nothing_is_written_over_an_input(run, tmp_path):
    book, folder = write_tables(feeder(), tmp_path / "m.xlsx"), write_folder(feeder(), tmp_path / "m")
    (tmp_path / "variant.yaml").write_text("base: m.xlsx\n")
    os.link(book, tmp_path / "twin.xlsx")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for arguments in (
        ["assess", book, "-o", book],
        ["assess", book, "-o", tmp_path / "twin.xlsx"],
        ["assess", tmp_path / "variant.yaml", "-o", book],
        ["assess", folder, "-o", folder / "loads.csv"],
        ["assess", folder, "-o", folder / "results.csv"],
        ["check", book, "-o", book],
        ["compare", folder, book, "-o", book],
        ["convert", book, book, "--force"],
        ["convert", folder, folder, "--force"],
        ["convert", folder, book],
        ["new", "-o", book],
    ):
        assert run(*arguments).status == 2, arguments
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_files_are_written_whole_or_not_at_all(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(InputError, match="Cannot write"):
        text.write_whole({tmp_path / "a.csv": "new", tmp_path / "missing" / "b.csv": "new"})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "old")]


@pytest.mark.parametrize(("name", "words"), [("r.txt", "this kind of file"), ("no/r.json", "does not exist")])
def test_a_bad_name_for_the_result(run, tmp_path, name, words):
    assert words in run("assess", CASES / "network" / "standby_line.yaml", "-o", tmp_path / name).err
