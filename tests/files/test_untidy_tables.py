"""Tables as people save them give the result of clean ones, or a message that names the cause."""

import json

import pytest
import yaml

from tests.files.helpers import assert_is_feeder, feeder, refusal_of, with_cells, write_folder, write_tables

RUSSIAN = {
    "sources": "Источники",
    "branches": "Ветви",
    "loads": "Потребители",
    "settings": "Настройки",
    "id": "Обозначение",
    "bus": "Шина",
    "kind": "Вид",
    "from": "Начало",
    "to": "Конец",
    "length_km": "Длина, км",
    "failure_rate_per_km": "Параметр потока отказов, 1/(км·год)",
    "repair_h": "Время восстановления, ч",
    "from_switch": "Аппарат в начале",
    "in_service": "В работе",
    "customers": "Число потребителей",
    "average_mw": "Средняя нагрузка, МВт",
    "key": "Параметр",
    "value": "Значение",
    "order": "Порядок",
    "switching_h": "Время переключения, ч",
    "line": "ВЛ",
    "cable": "кабель",
    "breaker": "Выключатель",
    "disconnector": "разъединитель",
}


def each_table(change):
    return lambda tables: {name: change(rows) for name, rows in tables.items()}


def with_comma(cell):
    return str(cell).replace(".", ",") if isinstance(cell, float) else cell


def in_russian(tables):
    def word(cell):
        return ("да" if cell else "Нет") if isinstance(cell, bool) else RUSSIAN.get(cell, cell)

    return {word(name): [list(map(word, row)) for row in rows] for name, rows in tables.items()}


UNTIDY = {
    "clean": lambda tables: tables,
    "title": each_table(lambda rows: [["Feeder 7, as built"], [], *rows]),
    "title of two cells": each_table(lambda rows: [["Checked", "March"], *rows]),
    "empty rows": each_table(lambda rows: [[], rows[0], [], *rows[1:], ["", ""], []]),
    "empty columns": each_table(lambda rows: [["", row[0], "", *row[1:], ""] for row in rows]),
    "empty sheets": lambda tables: {"Sheet1": [], **tables, "generators": []},
    "other sheets": lambda tables: tables | {"Read me": [["Drawn from the 2019 survey"]]},
    "case and spacing": lambda tables: {
        f"{name.upper()} ": [[f" {cell.replace('_', ' ').title()} " for cell in rows[0]], *rows[1:]]
        for name, rows in tables.items()
    },
    "padded cells": lambda tables: with_cells(tables, lambda cell: f" {cell} "),
    "numbers as text": lambda tables: with_cells(tables, str),
    "decimal commas": lambda tables: with_cells(tables, with_comma),
    "ids as numbers": lambda tables: with_cells(tables, lambda cell: int(cell) if str(cell).isdigit() else cell),
    "ids as numbers in one table": lambda tables: tables | {"sources": [["id", "bus"], ["grid", 1]]},
    "spaced thousands": lambda tables: with_cells(tables, lambda cell: "1\u00a0200" if cell == 1200 else cell),
    "no-break spaces": lambda tables: (
        with_cells(tables, lambda cell: "bus 1" if cell == "1" else cell)
        | {"sources": [["id", "bus"], ["grid", "bus\u00a01"]]}
    ),
    "yes and no": lambda tables: with_cells(tables, lambda c: ("Yes" if c else "NO") if isinstance(c, bool) else c),
    "russian": in_russian,
    "remarks": each_table(lambda rows: [[*rows[0], "Notes", "# mine"], *([*row, "old", "x"] for row in rows[1:])]),
    "units row": lambda tables: tables | {"loads": [tables["loads"][0], ["", "", "", "MW"], *tables["loads"][1:]]},
    "totals row": lambda tables: tables | {"loads": [*tables["loads"], ["Total", "", 1500, 1.75]]},
    "settings without a header": lambda tables: tables | {"settings": tables["settings"][1:]},
}


@pytest.mark.parametrize("suffix", ["", ".xlsx", ".xls", ".ods"])
@pytest.mark.parametrize("kind", UNTIDY)
def test_untidy_tables(tmp_path, kind, suffix):
    assert_is_feeder(write_tables(UNTIDY[kind](feeder()), tmp_path / f"model{suffix}"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
@pytest.mark.parametrize(("separator", "line_end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_encodings_separators_and_line_ends(tmp_path, encoding, separator, line_end):
    tables = in_russian(with_cells(feeder(), with_comma))
    network = assert_is_feeder(write_folder(tables, tmp_path / "model", separator, encoding, line_end))
    assert any("1251" in sentence for sentence in network.assumptions) == (encoding == "cp1251")


@pytest.mark.parametrize(("name", "encoding"), [("Müller Straße", "cp1252"), ("Посёлок", "cp1251")])
def test_the_code_page_is_told_from_the_words(tmp_path, name, encoding):
    tables = with_cells(feeder(), lambda cell: name if cell == "A" else cell)
    network = assert_is_feeder(write_folder(tables, tmp_path / "model", ";", encoding))
    assert network.to_dict()["loads"][0]["id"] == name


def test_a_code_page_that_the_words_do_not_show_is_asked_for(tmp_path):
    tables = with_cells(feeder(), lambda cell: "Д" if cell == "A" else cell)  # or Ä
    folder = write_folder(tables, tmp_path / "model", ",", "cp1251")
    assert "loads.csv, line 2" in refusal_of(folder)
    assert "--encoding" in refusal_of(folder)
    assert assert_is_feeder(folder, encoding="cp1251").to_dict()["loads"][0]["id"] == "Д"
    assert "Unknown encoding" in refusal_of(folder, encoding="klingon")


@pytest.mark.parametrize("encoding", ["gbk", "cp949"])
def test_a_code_page_of_two_bytes_is_not_taken_for_cyrillic(tmp_path, encoding):
    tables = with_cells(feeder(), lambda cell: "Столовая" if cell == "A" else cell)
    assert "--encoding" in refusal_of(write_folder(tables, tmp_path / "model", ",", encoding))


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
def test_a_number_with_two_meanings_is_asked_about(tmp_path, suffix):
    path = write_tables(with_cells(feeder(), lambda cell: "1,200" if cell == 1200 else cell), tmp_path / f"m{suffix}")
    assert "'1,200' could mean 1200 or 1.2000" in refusal_of(path)
    assert "--decimal" in refusal_of(path)
    assert_is_feeder(path, decimal="point")


def test_a_point_among_decimal_commas_is_asked_about(tmp_path):
    tables = with_cells(feeder(), lambda cell: "1.200" if cell == 1200 else with_comma(cell))
    folder = write_folder(tables, tmp_path / "model", ";")
    assert "--decimal" in refusal_of(folder)
    assert_is_feeder(folder, decimal="comma")


def test_excels_separator_line_and_unicode_text(tmp_path):
    assert_is_feeder(write_folder(each_table(lambda rows: [["sep=", ""], *rows])(feeder()), tmp_path / "a", ";"))
    assert_is_feeder(write_folder(feeder(), tmp_path / "b", "\t", "utf-16", "\r\n", ".txt"))


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t["branches"][0].__setitem__(4, "Length (m)"), "Unknown column"),
        (lambda t: t["branches"].insert(1, ["", "", "", "", "m", "", "h", "", ""]), "this column is in km"),
        (lambda t: t["branches"][1].__setitem__(4, "2500 m"), "in km, without the unit"),
        (lambda t: t.__setitem__("settings", [["value"], ["0,5"]]), "Expected keys with values"),
        (lambda t: t["loads"].insert(0, t["loads"].pop()), "looks like data"),
        (lambda t: t["loads"][0].__setitem__(2, ""), "has values but no name"),
        (lambda t: t["loads"][0].__setitem__(2, "Average MW"), "Duplicate column"),
        (lambda t: t.__setitem__("generatrs", [["id", "bus", "mw"], ["g", "2", 1]]), "Did you mean 'generators'?"),
        (lambda t: t.__setitem__("Sheet2", t["loads"]), "Unknown table"),
        (lambda t: t.__setitem__("Нагрузки", t["loads"]), "hold the table 'loads'"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, suffix, change, words):
    tables = feeder()
    change(tables)
    assert words in refusal_of(write_tables(tables, tmp_path / f"model{suffix}"))


@pytest.mark.parametrize(
    ("kind", "words"), [("other sheets", "Read me"), ("remarks", "'Notes'"), ("totals row", "'Total'")]
)
def test_what_is_ignored_is_listed(tmp_path, kind, words):
    network = assert_is_feeder(write_tables(UNTIDY[kind](feeder()), tmp_path / "model.xlsx"))
    assert any(words in sentence for sentence in network.assumptions)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
@pytest.mark.parametrize(("suffix", "line_end"), [(".yaml", "\r\n"), (".YML", "\r"), (".json", "\r\n")])
def test_yaml_and_json_in_russian(tmp_path, encoding, suffix, line_end):
    model = {
        name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in in_russian(feeder()).items()
    }
    model["Настройки"] = {row["Параметр"]: row["Значение"] for row in model["Настройки"]}
    text = (
        json.dumps(model, indent=1, ensure_ascii=False) if suffix == ".json" else yaml.dump(model, allow_unicode=True)
    )
    (tmp_path / f"model{suffix}").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert_is_feeder(tmp_path / f"model{suffix}")
