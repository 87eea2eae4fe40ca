import csv
import re
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

import gridrel
from gridrel.cli import common
from gridrel.report.simulation import with_error

CASES = Path(__file__).parents[1] / "cases"
FEEDER = CASES / "network" / "textbook_feeder_4.yaml"
STATION = CASES / "network" / "power_station_ring.yaml"
SHORT = ("--years", 300, "--seed", 4)


def test_json_has_the_keys_of_assess_with_their_errors(run):
    found, assessed = run("simulate", FEEDER, *SHORT, "--json").json, run("assess", FEEDER, "--json").json
    assert found["system"].keys() == found["standard_error"].keys() >= assessed["system"].keys()
    assert [load["id"] for load in found["loads"]] == [load["id"] for load in assessed["loads"]]
    figures = assessed["loads"][0].keys() - {"id", "feeder", "customers"} | {"cemi", "celid"}
    assert found["loads"][0].keys() >= assessed["loads"][0].keys() | {f"{name}_standard_error" for name in figures}
    assert found == gridrel.simulate(FEEDER, years=300, seed=4).to_dict() | {"assumptions": []}


def test_the_options_reach_the_result(run):
    limits = ("--limit", "SAIDI_h=3", "--limit", "saidi_h=6", "--limit", "saifi=1")
    found = run("simulate", FEEDER, *SHORT, *limits, "--cemi-n", 0, "--celid-h", 0, "--json").json
    yearly = gridrel.simulate(FEEDER, years=300, seed=4).yearly
    assert [(row["index"], row["limit"]) for row in found["limits"]] == [("saidi_h", 3), ("saidi_h", 6), ("saifi", 1)]
    assert found["limits"][1]["probability"] == (yearly["saidi_h"] > 6).mean() > 0
    assert found["system"]["cemi"] == found["system"]["celid"] > 0.3
    found = run("simulate", FEEDER, "--until-error", 0.1, "--years", 3000, "--json").json
    assert found["years"] < 3000


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.248211, 0.00078, "0.2482 ± 0.0008"),
        (0.248211, 0.00123, "0.2482 ± 0.0012"),
        (0.248211, 0.00096, "0.2482 ± 0.0010"),
        (16294.96, 143.0, "16290 ± 140"),
        (1.3871e-4, 1.68e-5, "(1.39 ± 0.17)e-04"),
        (0.99991260, 4.1e-7, "0.9999126 ± 0.0000004"),
        (0.5, 0.0, "0.5000"),
        (0.0, 0.0, "0"),
    ],
)
def test_a_figure_has_the_digits_that_its_error_supports(value, error, text):
    assert with_error(value, error) == text


@pytest.mark.parametrize("model", [FEEDER, STATION], ids=["loads", "accidents"])
def test_the_tables_have_the_same_figures_in_both_languages(run, model):
    arguments = ("simulate", model, *SHORT, "--limit", "eens_mwh=50")
    english, russian, found = run(*arguments), run(*arguments, "--lang", "ru"), run(*arguments, "--json").json
    name = "saidi_h" if model == FEEDER else "undelivered_generation_mwh"
    assert with_error(found["system"][name], found["standard_error"][name]) in english.out
    assert re.findall(r"\d+\.\d+", english.out) == [x.replace(",", ".") for x in re.findall(r"\d+,\d+", russian.out)]
    assert not re.findall(r"\b[a-z]{3,}\b", russian.out.replace(found["name"], ""))
    assert "Simulate more years." in english.err


def test_ctrl_c_prints_the_result_so_far(run, monkeypatch, request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    @contextmanager
    def impatient(label):
        yield lambda share: signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(common, "progress_bar", impatient)
    found = run("simulate", FEEDER, "--years", 4000, "--json").json
    assert found["partial"]
    assert 0 < found["years"] < 4000
    assert "PARTIAL RESULT" in run("simulate", FEEDER, "--years", 4000).out


@pytest.mark.parametrize(("table", "rows"), [("loads", 4), ("standard_error", 1), ("percentiles", 15), ("limits", 0)])
def test_a_table_is_written_as_csv(run, tmp_path, table, rows):
    assert run("simulate", FEEDER, *SHORT, "-o", tmp_path / "out.csv", "--table", table).status == 0
    header, *lines = csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert len(header) >= 4
    assert len(lines) == rows


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((FEEDER, "--years", 0), "years: '0' is not allowed here."),
        ((FEEDER, "--limit", "saidi_h"), "as in --limit saidi_h=2.5"),
        ((FEEDER, "--limit", "saidi=2"), "Did you mean 'saidi_h'?"),
        ((FEEDER, "--limit", "saifi=nan"), "not negative"),
        ((FEEDER, "--until-error", 5), "0.01 is 1 %"),
        ((FEEDER, "--table", "load"), "Did you mean 'loads'?"),
        ((CASES / "logic" / "bridge.yaml",), "This is a logic model."),
    ],
)
def test_bad_input_is_refused(run, arguments, text):
    result = run("simulate", *arguments)
    assert (result.status, result.out) == (2, "")
    assert text in result.err
