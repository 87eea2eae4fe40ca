import datetime

import openpyxl
import pytest

from gridrel import InputError
from gridrel.files.documents import read_table

OWN = {"columns": {"element": "элемент", "start": "начало", "hours": "часы"}, "numbers": ["hours"]}
EXPECTED = {
    "element": ["1.100", "шина"],
    "start": ["2024-03-01T10:30:00", "2024-04-02T00:00:00"],
    "hours": ["1.5", "2"],
}
ROWS = list(zip(*EXPECTED.values(), strict=True))


def test_an_untidy_csv_file(tmp_path):
    text = "Журнал отключений\n\nЭлемент;Начало;Часы\n1.100;2024-03-01T10:30:00;1,5\n;;\nшина;2024-04-02T00:00:00;2\n"
    (tmp_path / "a.csv").write_bytes(text.encode("cp1251"))
    assumptions = []
    table = read_table(tmp_path / "a.csv", "log", **OWN, assumptions=assumptions)
    assert (table.columns, list(table.lines)) == (EXPECTED, [4, 6])
    assert "1251" in assumptions[0]


def test_a_sheet_with_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet(" LOG")
    sheet.append(["Element", "Start", "Hours"])
    sheet.append(["1.100", datetime.datetime(2024, 3, 1, 10, 30), "1,5"])
    sheet.append(["шина", datetime.date(2024, 4, 2), 2])
    book.save(tmp_path / "a.xlsx")
    assert read_table(tmp_path / "a.xlsx", "log", **OWN).columns == EXPECTED
    with pytest.raises(InputError, match="none is named 'measures'"):
        read_table(tmp_path / "a.xlsx", "measures")


@pytest.mark.parametrize("head", ["", "log:\n", "other: []\nlog:\n"])
def test_a_yaml_section_or_a_bare_list(tmp_path, head):
    rows = "".join(f"- {{element: {a}, начало: '{b}', hours: {c}}}\n" for a, b, c in ROWS)
    (tmp_path / "a.yaml").write_text(head + rows, encoding="utf-8")
    assert read_table(tmp_path / "a.yaml", "log", **OWN).columns == EXPECTED
