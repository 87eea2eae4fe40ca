import csv
import json
import shutil
import subprocess
import sys

import pytest
from pytest import approx

from tests.cases import network_case

BUS_2 = network_case("rbts_bus2_a")


def test_json_has_the_keys_of_the_contract(run):
    content = run("assess", network_case("two_transformer_substation"), "--json").json
    assert content["order"] == 2
    assert content["system"].keys() >= {
        *("saifi", "saidi_h", "caidi_h", "asai", "maifi_e", "eens_mwh", "undelivered_generation_mwh"),
    }
    assert content["loads"][0].keys() >= {
        *("id", "frequency", "outage_h", "mean_duration_h", "eens_mwh"),
        *("momentary_frequency", "planned_frequency", "planned_outage_h"),
    }
    assert content["accidents"][0].keys() >= {"code", "frequency", "mean_duration_h", "unavailability"}


def test_tables_stay_short_and_put_the_worst_first(run):
    lines = run("assess", BUS_2, "--top", 3).out.splitlines()
    assert [line.split()[0] for line in lines if line.startswith("LP")] == ["LP12", "LP19", "LP20"]
    assert any(line.split()[:2] == ["SAIFI", "0.2482"] for line in lines)
    assert sum(line.startswith("LP") for line in run("assess", BUS_2, "--top", 0).out.splitlines()) == 22


def test_results_go_to_json_and_csv(run, tmp_path):
    printed = run("assess", BUS_2, "--json", "-o", tmp_path / "all.json").json
    assert json.loads((tmp_path / "all.json").read_text()) == printed
    run("assess", BUS_2, "-o", tmp_path / "loads.csv")
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [float(row["outage_h"]) for row in csv.DictReader(file)] == [row["outage_h"] for row in printed["loads"]]


def test_a_small_network_loads_no_heavy_library():
    script = (
        "import sys, gridrel.cli\n"
        "try: gridrel.cli.main(['assess', sys.argv[1]])\n"
        "finally: print(sorted({'numba', 'pandas', 'scipy'} & set(sys.modules)))"
    )
    printed = subprocess.run([sys.executable, "-c", script, BUS_2], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines()[-1] == "[]"


def test_out_of_service_stands_beside_the_normal_figures(run):
    path = network_case("two_transformer_substation")
    content = run("assess", path, "--out-of-service", "T1", "W1", "--json").json
    assert (content["out_of_service"], content["closed_ties"]) == (["T1", "W1"], ["QC"])
    assert content["normal"]["system"]["saifi"] == approx(0.08004313843)
    assert content["system"]["saifi"] > 0.45  # the rate of the line that is left


def test_markup_and_control_characters_in_ids_stay_text(run, tmp_path):
    model = {
        "sources": [{"id": "s", "bus": "A", "failure_rate": 1, "repair_h": 1}],
        "loads": [{"id": "[bold]x[/]", "bus": "A"}],
        "name": "\x1b[2Jname",
    }
    (tmp_path / "m.json").write_text(json.dumps(model))
    printed = run("assess", tmp_path / "m.json").out
    assert "[bold]x[/]" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["assess", "--order", 3], "Use 1 or 2"),
        (["assess", "--out-of-service", "S99"], "Did you mean"),
        (["explain"], "exactly one"),
        (["explain", "--load", "LP99"], "Did you mean"),
        (["explain", "--accident", "1T"], "has a code"),
        (["explain", "--load", "LP1", "--relay-failure"], "only to a fault"),
        (["compare"], "two or more"),
    ],
)
def test_bad_options(run, arguments, words):
    ran = run(arguments[0], BUS_2, *arguments[1:])
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err


def test_new_does_not_replace_a_file(run, tmp_path):
    (tmp_path / "m.yaml").write_text("mine")
    assert run("new", "-o", tmp_path / "m.yaml").status == 2
    assert (tmp_path / "m.yaml").read_text() == "mine"
    assert run("new", "-o", tmp_path / "m.yaml", "--force").status == 0
    assert run("check", tmp_path / "m.yaml", "--json").json["warnings"] == []


@pytest.mark.parametrize(("example", "saifi"), [("rbts-bus2", 0.248), ("rbts-bus4", 0.3), ("rbts-bus6", 1.007)])
def test_bundled_examples(run, tmp_path, example, saifi):
    run("new", example, "-o", tmp_path / "m.yaml")
    assert round(run("assess", tmp_path / "m.yaml", "--json").json["system"]["saifi"], 3) == saifi


@pytest.fixture
def base(tmp_path):
    return shutil.copy(network_case("two_parallel_lines"), tmp_path / "base.yaml")


def test_a_variant_lists_only_its_changes(run, tmp_path, base):
    (tmp_path / "one.yaml").write_text("base: base.yaml\nbranches: [{id: W2, in_service: false}]\n")
    (tmp_path / "cable.yaml").write_text("base: one.yaml\ntypes: [{id: line, failure_rate: 0.1}]\n")
    content = run("compare", tmp_path / "one.yaml", tmp_path / "cable.yaml", base, "--order", 1, "--json").json
    saifi = next(line for line in content["system"] if line["figure"] == "saifi")
    assert (saifi["values"], saifi["ratios"], saifi["best"]) == (approx([0.5, 0.1, 0]), approx([1, 0.2, 0]), ["base"])
    asai = next(line for line in content["system"] if line["figure"] == "asai")
    assert asai["best"] == ["base"]


@pytest.mark.parametrize(("other", "words"), [("gone.yaml", "is missing"), ("b.yaml", "a.yaml -> b.yaml -> a.yaml")])
def test_a_missing_base_and_a_cycle(run, tmp_path, base, other, words):
    (tmp_path / "a.yaml").write_text(f"base: {other}\n")
    (tmp_path / "b.yaml").write_text("base: a.yaml\n")
    ran = run("compare", base, tmp_path / "a.yaml")
    assert ran.status == 2
    assert words in ran.err
