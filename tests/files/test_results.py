"""Results in files, and the assumptions beside them."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from gridrel.cli.common import write_result
from gridrel.files.result_tables import flat_tables

CASES = Path(__file__).parents[1] / "cases"
FEEDER = CASES / "network" / "textbook_feeder_1.yaml"


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_a_workbook_holds_the_figures_of_the_json_in_full(run, tmp_path):
    printed = run("assess", FEEDER, "--json", "-o", tmp_path / "r.xlsx").json
    found = sheets(tmp_path / "r.xlsx")
    assert next(iter(found)) == "system"
    assert dict(found["system"][1:]) == printed["system"]
    assert [dict(zip(found["loads"][0], row, strict=True)) for row in found["loads"][1:]] == printed["loads"]
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["loads"]
    assert sheet["A1"].font.bold
    assert sheet.freeze_panes == "B2"


def test_a_csv_file_gets_one_table_and_an_empty_one_keeps_its_header(run, tmp_path):
    printed = run("assess", FEEDER, "--json", "-o", tmp_path / "r.csv").json
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert [float(row["outage_h"]) for row in rows] == [load["outage_h"] for load in printed["loads"]]
    run("assess", FEEDER, "-o", tmp_path / "r.csv", "--table", "ties")
    assert (tmp_path / "r.csv").read_text().startswith("id,")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize(
    "arguments",
    [["explain", FEEDER, "--load", "A"], ["compare", FEEDER, FEEDER], ["check", FEEDER]],
    ids=lambda a: a[0],
)
def test_each_command_writes_each_kind_of_file(run, tmp_path, arguments, suffix):
    path = tmp_path / f"result{suffix}"
    printed = run(*arguments, "--json", "-o", path).json
    assert printed["assumptions"] == []
    if suffix == ".json":
        assert json.loads(path.read_text()) == printed
    elif suffix == ".xlsx":
        assert {key for key, value in printed.items() if value and isinstance(value, list)} <= sheets(path).keys()
    else:
        assert "," in path.read_text() or printed["warnings"] == []


def test_markov_results_and_assumptions(run, tmp_path):
    path = tmp_path / "model.yaml"
    path.write_bytes(("# Два насоса\n" + (CASES / "markov" / "two_parallel_1_crew.yaml").read_text()).encode("cp1251"))
    printed = run("markov", path, "--json", "--time", 5, "-o", tmp_path / "r.xlsx").json
    found = sheets(tmp_path / "r.xlsx")
    assert dict(found["summary"])["availability"] == printed["availability"]
    assert [row[:2] for row in found["states"][1:]] == [(one["id"], one["probability"]) for one in printed["states"]]
    assert found["assumptions"][1:] == [tuple(printed["assumptions"])]
    run("markov", path, "--sweep", "crews=1,2", "-o", tmp_path / "r.csv")
    assert [float(row["value"]) for row in csv.DictReader((tmp_path / "r.csv").read_text().splitlines())] == [1, 2]


def test_nested_results_become_tables_of_their_own():
    content = {
        "name": "n",
        "loads": [{"id": "A", "frequency_bounds": [0.1, 0.2]}],
        "cuts": [["a", "b"], ["c"]],
        "times": [{"time_h": 5.0, "states": [{"id": "up", "probability": 0.9}]}],
        "sweep": {"parameter": "crews", "points": [{"value": 1.0}]},
    }
    assert {name: table.rows for name, table in flat_tables(content).items()} == {
        "summary": [{"name": "n"}],
        "loads": [{"id": "A", "frequency_bounds.low": 0.1, "frequency_bounds.high": 0.2}],
        "cuts": [{"cuts": "a;b"}, {"cuts": "c"}],
        "times": [{"time_h": 5.0}],
        "times.states": [{"times.time_h": 5.0, "id": "up", "probability": 0.9}],
        "sweep": [{"parameter": "crews"}],
        "sweep.points": [{"value": 1.0}],
    }


def test_text_stays_text_in_results(tmp_path):
    ids = ["=1+1", "+7", "-A1", "@SUM(A1)", "{=A1}", "http://example.org", "010", "<r>x</r>"]
    write_result(tmp_path / "r.xlsx", {"loads": [{"id": name} for name in ids]})
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx")["loads"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in ids]
    write_result(tmp_path / "r.csv", {"loads": [{"id": name} for name in ids[:4]]}, "loads")
    assert (tmp_path / "r.csv").read_text().split() == ["id", "'=1+1", "'+7", "'-A1", "'@SUM(A1)"]


@pytest.mark.parametrize("command", [["assess"], ["check"], ["explain", "--load", "A"]], ids=lambda a: a[0])
def test_assumptions_are_printed_and_in_the_json(run, tmp_path, command):
    path = tmp_path / "model.yaml"
    path.write_bytes(("# Фидер из учебника\n" + FEEDER.read_text()).encode("cp1251"))
    (sentence,) = run(*command, path, "--json").json["assumptions"]
    assert "1251" in sentence
    assert sentence in run(*command, path).out
    assert run(*command, path, "--json", "--encoding", "cp1251").json["assumptions"] == []
