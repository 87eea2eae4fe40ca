import json
import math
import re
import shutil
from pathlib import Path

import pytest
import yaml

import gridrel
from gridrel.methods.markov import limit
from gridrel.methods.markov.chain import UnsolvedError

CASES = Path(__file__).parents[1] / "cases/markov"
FOUNDRY, PAIR = CASES / "foundry.yaml", CASES / "two_parallel_2_crew.yaml"


def expected_of(path):
    return yaml.safe_load(path.with_suffix(".expected.yaml").read_text())


def drawn(tmp_path, works, arrows, **more):
    model = {
        "states": [{"id": state, "works": flag} for state, flag in works.items()],
        "transitions": [{"from": source, "to": target, "rate": rate} for source, target, rate in arrows],
    }
    (tmp_path / "model.json").write_text(json.dumps(model | more))
    return tmp_path / "model.json"


@pytest.mark.parametrize(
    "path",
    [path for path in sorted(CASES.glob("*.yaml")) if ".expected" not in path.name],
    ids=lambda p: p.stem,
)
def test_cases(run, path):
    found, expected = run("markov", path, "--json").json, expected_of(path)
    probabilities = {state["id"]: state["probability"] for state in found["states"]}
    for state in expected.pop("states", []):
        assert probabilities[state["id"]] == pytest.approx(state["probability"], rel=1e-9, abs=0)
    expected.pop("all_up_with_one_crew", None)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-9, abs=0)
    assert found == gridrel.markov(path).to_dict()


@pytest.mark.parametrize("option", [("--set", "crews=1"), ("--crews", "1")])
def test_one_crew_costs_the_foundry_1_273e_7_of_all_up(run, option):
    found = run("markov", FOUNDRY, *option, "--json").json["states"][0]["probability"]
    assert found == pytest.approx(expected_of(FOUNDRY)["all_up_with_one_crew"], rel=1e-14)
    assert "0.995199573220  -1.273e-07" in run("markov", FOUNDRY, *option).out


def test_a_sweep_prints_small_differences(run):
    assert "0.995199573220  -1.273e-07" in run("markov", FOUNDRY, "--sweep", "crews=2,1").out


def test_a_sweep_over_a_range_of_a_components_figure(run):
    points = run("markov", PAIR, "--sweep", "a.repair_h=10:30:3", "--json").json["sweep"]["points"]
    assert [point["value"] for point in points] == [10, 20, 30]
    down = [0.5 * hours / (8760 + 0.5 * hours) for hours in (10, 20, 30)]
    assert [point["unavailability"] for point in points] == pytest.approx([q * down[0] for q in down], abs=1e-18)


def test_a_sweep_over_crews(run):
    points = run("markov", PAIR, "--sweep", "crews=1,unlimited", "--json").json["sweep"]["points"]
    assert [(point["value"], round(point["mean_down_h"], 9)) for point in points] == [(1, 10), (None, 5)]


def test_parameters_reach_components_and_other_parameters(tmp_path):
    (tmp_path / "model.yaml").write_text(
        "parameters: {km: 2, fail: 0.1*km, crews: 1}\nworks_when: a | b\ncomponents:\n"
        "  - {id: a, failure_rate: fail, repair_h: 10}\n  - {id: b, failure_rate: fail, repair_h: 10}\n"
    )
    for crews, case in ((None, "two_parallel_1_crew.yaml"), (2, "two_parallel_2_crew.yaml")):
        result = gridrel.markov(tmp_path / "model.yaml", parameters={"km": 5}, crews=crews)
        assert result.unavailability == pytest.approx(expected_of(CASES / case)["unavailability"], abs=1e-16)


def test_one_unit_over_time(run, tmp_path):
    path = drawn(tmp_path, {"up": True, "down": False}, [("up", "down", 2), ("down", "up", 876)])
    found = run("markov", path, "--time", "100", "--time", "0:10:2", "--json").json
    assert (found["mean_up_h"], found["mean_down_h"], found["mttf_h"]) == pytest.approx((4380, 10, 4380))
    assert [at["time_h"] for at in found["times"]] == [0, 10, 100]
    for at in found["times"]:
        years = at["time_h"] / 8760
        assert at["unavailability"] == pytest.approx(-2 / 878 * math.expm1(-878 * years), rel=1e-12, abs=0)
        assert at["states"][1] == {"id": "down", "probability": pytest.approx(at["unavailability"])}
        assert at["reliability"] == pytest.approx(math.exp(-2 * years), rel=1e-14)
    assert f"{math.exp(-2):.12f}" in run("markov", path, "--time", "8760").out


def test_an_absorbing_chain_is_valid(run, tmp_path):
    path = drawn(tmp_path, {"new": True, "worn": True, "dead": False}, [("new", "worn", 1), ("worn", "dead", 2)])
    found = run("markov", path, "--json").json
    assert (found["unavailability"], found["failure_frequency"], found["mean_up_h"]) == (1, 0, None)
    assert found["mttf_h"] == pytest.approx(8760 * 1.5)
    assert "it ends in 'dead'" in run("markov", path).out


def test_a_chain_of_one_state(run, tmp_path):
    found = run("markov", drawn(tmp_path, {"up": True}, []), "--time", "1", "--json").json
    assert (found["availability"], found["mttf_h"], found["times"][0]["reliability"]) == (1, None, 1)


def test_a_limit_that_depends_on_the_start_is_refused(run, tmp_path):
    path = drawn(tmp_path, {"up": True, "safe": False, "burnt": False}, [("up", "safe", 1), ("up", "burnt", 1)])
    refused = run("markov", path, "--json")
    assert (refused.status, refused.out) == (2, "")
    for words in ("model.json", "depends on where the chain starts", "'safe', 'burnt'"):
        assert words in refused.err


def test_a_rate_of_zero_is_a_what_if(run):
    found = run("markov", FOUNDRY, "--set", "l_transfer=0", "--json").json
    assert [state["id"] for state in found["states"] if not state["probability"]] == ["transfer_failed"]
    assert "Unreachable, because the rates that lead there are 0: 'transfer_failed'" in found["notes"][0]


def test_repeated_transitions_add_and_idle_parameters_are_noted(tmp_path):
    arrows = [("up", "down", 1), ("up", "down", 2), ("down", "up", 1)]
    path = drawn(tmp_path, {"up": True, "down": False}, arrows, parameters={"idle": 1})
    result = gridrel.markov(path, parameters={"idle": 2}, equations="text")
    assert result.unavailability == pytest.approx(0.75)
    assert "-(1 + 2)*P0" in result.equations
    assert "rates added" in result.notes[0]
    assert "No rate depends on 'idle'" in result.notes[1]


def test_what_a_solver_cannot_vouch_for_is_no_result(run, monkeypatch):
    def give_up(rates):
        raise UnsolvedError("the iteration did not converge")

    monkeypatch.setattr(limit, "limit_by_elimination", give_up)
    refused = run("markov", PAIR, "--json")
    assert (refused.status, refused.out) == (2, "")
    assert "did not converge" in refused.err


@pytest.mark.parametrize(
    ("path", "options", "words"),
    [
        (FOUNDRY, "--set crew=1", "Unknown parameter 'crew'. Did you mean 'crews'?"),
        (FOUNDRY, "--set crews=0", "the rate is negative"),
        (FOUNDRY, "--set l_aux=nan", "not a finite number"),
        (FOUNDRY, "--set crews=1,2", "one value or several"),
        (FOUNDRY, "--set l_aux", "NAME=VALUE"),
        (FOUNDRY, "--set l_aux=1 --set l_aux=2", "twice"),
        (FOUNDRY, "--set crews=1 --crews 2", "twice"),
        (FOUNDRY, "--set crews=1 --sweep crews=1,2", "both set and swept"),
        (FOUNDRY, "--sweep crews=1,2 --sweep l_aux=1,2", "one parameter"),
        (FOUNDRY, "--sweep l_aux=1:2", "FIRST:LAST:COUNT"),
        (FOUNDRY, "--sweep l_aux=1,,2", "not a finite number"),
        (FOUNDRY, "--depth 2", "drawn graph"),
        (FOUNDRY, "--load P", "no loads"),
        (PAIR, "--set a.repair_h=-1", "a.repair_h=-1: The time is negative"),
        (PAIR, "--set z=1", "a.repair_h"),
        (PAIR, "--crews 0", "cannot be 0 crews"),
        (PAIR, "--depth 0", "depth cannot be"),
        (PAIR, "--time -1", "negative"),
        (PAIR, "--time inf", "not a finite number"),
        (PAIR, "--time 1,5", "one time or several"),
        (PAIR, "--graph png", "dot or mermaid"),
        (PAIR, "--graph dot --equations text", "one thing"),
        (PAIR, "-o results.txt", "this kind of file"),
    ],
    ids=lambda value: getattr(value, "stem", value),
)
def test_bad_options_are_refused(run, path, options, words):
    refused = run("markov", path, *options.split())
    assert (refused.status, refused.out) == (2, "")
    assert words in refused.err


def test_output_is_written_but_never_over_the_input(run, tmp_path):
    model = Path(shutil.copy(PAIR, tmp_path))
    assert run("markov", model, "--graph", "dot", "-o", tmp_path / "graph.dot").status == 0
    assert (tmp_path / "graph.dot").read_text() == run("markov", model, "--graph", "dot").out
    assert run("markov", model, "-o", tmp_path / "out.json").status == 0
    assert json.loads((tmp_path / "out.json").read_text())["state_count"] == 4
    assert run("markov", model, "--graph", "dot", "-o", model).status == 2
    assert model.read_text() == PAIR.read_text()


def test_names_stay_text_in_the_terminal(run, tmp_path):
    name = "[bold]x\x1b[2J"
    path = drawn(tmp_path, {name: True, "down": False}, [(name, "down", 1)], name=name)
    printed = run("markov", path, "--time", "1").out
    assert "[bold]x\\x1b[2J" in printed
    assert "\x1b" not in printed


def test_the_models_in_the_manual_are_the_examples(tmp_path):
    root = Path(__file__).parents[2]
    blocks = re.findall(
        r"```yaml title=\S+\n(.*?)```", (root / "docs/markov.md").read_text(encoding="utf-8"), re.DOTALL
    )
    for text, example in zip(blocks, ("two_transformers", "standby"), strict=True):
        (tmp_path / "model.yaml").write_text(text)
        found = gridrel.markov(tmp_path / "model.yaml")
        assert found.states == gridrel.markov(root / f"examples/markov/{example}.yaml").states


def test_other_kinds_of_file_are_refused(run, tmp_path):
    (tmp_path / "logic.yaml").write_text("works_when: a\nelements: [{id: a, probability: 0.9}]\n")
    (tmp_path / "variant.yaml").write_text("base: pair.yaml\ncrews: 1\n")
    shutil.copy(PAIR, tmp_path / "pair.yaml")
    assert "This is a logic model" in run("markov", tmp_path / "logic.yaml").err
    assert "Only a network can be a base" in run("markov", tmp_path / "variant.yaml").err
