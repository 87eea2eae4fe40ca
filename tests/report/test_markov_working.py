import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
import yaml

import gridrel
from gridrel.model.markov_arithmetic import parse_formula

CASES = Path(__file__).parents[1] / "cases/markov"
AWKWARD = 'a"] --> \\input{x} $%&#_ <b>`\x1b[31m\nz'


def two_states(tmp_path, name="down", rate="2*l_1", parameters=None):
    model = {
        "parameters": parameters or {"l_1": 1e-7, "mu": 876},
        "states": [{"id": "up", "works": True}, {"id": name, "works": False}],
        "transitions": [{"from": "up", "to": name, "rate": rate}, {"from": name, "to": "up", "rate": "mu"}],
    }
    (tmp_path / "model.json").write_text(json.dumps(model))
    return tmp_path / "model.json"


def test_the_printed_equations_hold_for_the_published_limit():
    text = gridrel.markov(CASES / "foundry.yaml", equations="text").equations
    expected = yaml.safe_load((CASES / "foundry.expected.yaml").read_text())["states"]
    limit = {state["id"]: state["probability"] for state in expected}
    values = {symbol: Decimal(limit[name]) for symbol, name in re.findall(r"^  (P\d+): (\w+)", text, re.M)}
    values |= {name: Decimal(value) for name, value in re.findall(r"^  (\w+) = (\S+)$", text, re.M)}
    sides = re.findall(r"d(P\d+)/dt = (.*)", text)
    assert len(sides) == 25
    for symbol, side in sides:
        assert abs(parse_formula(side).value(values) / values[symbol]) < 1e-10


@pytest.mark.parametrize(
    "rate", ["a - (b - c)", "a/(b*c)", "(a + b)*c", "(a^b)^c", "a^(b - c)", "(-c)^2", "a - -b", "a*(b/c)"]
)
def test_brackets_keep_their_meaning(tmp_path, rate):
    values = {"a": 5, "b": 3, "c": 2, "mu": 1}
    text = gridrel.markov(two_states(tmp_path, rate=rate, parameters=values), equations="text").equations
    written = re.search(r"dP0/dt = (.*)\*P0", text)[1]
    exact = {name: Decimal(value) for name, value in values.items()}
    assert float(parse_formula(written).value(exact)) == -float(parse_formula(rate).value(exact))


def test_latex(tmp_path):
    text = gridrel.markov(two_states(tmp_path), equations="latex").equations
    assert r"l_{\text{1}} &= 1 \cdot 10^{-7}" in text
    assert r"\frac{dP_{0}}{dt} &= -2 \cdot l_{\text{1}}\,P_{0} + \mu\,P_{1}" in text


def test_graphs_have_each_state_and_transition(tmp_path):
    dot, mermaid = (gridrel.markov(two_states(tmp_path), graph=form).graph for form in ("dot", "mermaid"))
    assert re.findall(r"(P\d) -> (P\d) \[label=\"(.*)\"", dot) == [("P0", "P1", "2*l_1"), ("P1", "P0", "mu")]
    assert 'P1 [label="P1: down", shape=box' in dot
    assert 'P0 -->|"2#42;l_1"| P1' in mermaid
    assert 'P1["P1: down"]:::down' in mermaid


def test_a_transition_with_no_rate_is_not_drawn():
    graph = gridrel.markov(CASES / "foundry.yaml", crews=1, graph="dot").graph
    assert graph.count(" -> ") == 50


def test_names_stay_text_in_every_form(tmp_path):
    path = two_states(tmp_path, AWKWARD)
    latex, dot = (result := gridrel.markov(path, equations="latex", graph="dot")).equations, result.graph
    text, mermaid = (
        (result := gridrel.markov(path, equations="text", graph="mermaid")).equations,
        result.graph,
    )
    assert r"\textbackslash{}input\{x\} \$\%\&\#\_ \textless{}b" in latex
    assert r'"P1: a\"] --> \\input{x} $%&amp;#_ <b>`\\x1b[31m\\nz"' in dot
    label = re.search(r'^  P1\["P1: (.*)"\]:::down$', mermaid, re.M)[1]
    assert not set(label) & set('"<>`[]$&%\\')
    assert re.sub(r"#(\d+);", lambda code: chr(int(code[1])), label).startswith(AWKWARD.split("\x1b")[0])
    assert "\x1b" not in latex + dot + text + mermaid
