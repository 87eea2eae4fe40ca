import pytest

import gridrel
from gridrel.files.documents import read_document
from gridrel.model.document import from_python
from gridrel.model.markov import build_markov_model, is_markov_document

DRAWN = """\
parameters: {fail: 0.5, mend: 8760/10}
states:
  - {id: up, works: true}
  - {id: down, works: false}
transitions:
  - {from: up, to: down, rate: fail}
  - {from: down, to: up, rate: mend}
"""
GENERATED = """\
crews: 1
works_when: a | b
components:
  - {id: a, failure_rate: 0.5, repair_h: 10}
  - {id: b, failure_rate: 0.25, repair_h: 20}
"""


def problems_of(tmp_path, text):
    (tmp_path / "model.yaml").write_text(text)
    with pytest.raises(gridrel.InputError) as refused:
        build_markov_model(read_document(tmp_path / "model.yaml"))
    return refused.value.problems


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "words"),
    [
        (DRAWN, "rate: fail", "rate: -1", 6, "From 'up' to 'down', the rate is negative: -1"),
        (DRAWN, "rate: fail", "rate: fail - 1", 6, "negative: -0.5 (with fail = 0.5)"),
        (DRAWN, "rate: fail", "rate: fial", 6, "Unknown parameter 'fial'. Did you mean 'fail'?"),
        (DRAWN, "rate: fail", "rate: 1/(fail - 0.5)", 6, "divides by zero"),
        (DRAWN, "rate: fail", "rate: 1e9*1e9", 6, "Check its unit"),
        (DRAWN, "rate: fail", "rate: .inf", 6, "cannot be read"),
        (DRAWN, ", rate: fail", "", 6, "rate: A value is required"),
        (DRAWN, "to: down", "to: dwon", 6, "Unknown state 'dwon'. Did you mean 'down'?"),
        (DRAWN, "to: down", "to: up", 6, "to itself"),
        (DRAWN, "transitions", "  - {id: lost, works: no}\ntransitions", 5, "'lost' is unreachable"),
        (DRAWN, "transitions", "  - {id: up, works: no}\ntransitions", 5, "Duplicate id 'up'"),
        (DRAWN, ", works: false", "", 4, "works: A value is required"),
        (DRAWN, "fail: 0.5", "fail: mend/2", 1, "'mend' is used before it has a value"),
        (DRAWN, "fail: 0.5", "fail: 0,5", 1, "decimal point"),
        (DRAWN, "fail: 0.5", "fail: [1]", 1, "Expected one value"),
        (DRAWN, "states:", "crews: 1\nstates:", 2, "Unknown table 'crews'"),
        (DRAWN, "states:", "components: []\nstates:", 2, "both components and a drawn graph"),
        (GENERATED, "0.25", "-0.25", 5, "'b', failure_rate: The rate is negative"),
        (GENERATED, "repair_h: 20", "repair_h: 0", 5, "cannot take 0 hours"),
        (GENERATED, "repair_h: 20", "repair_hours: 20", 5, "Did you mean 'repair_h'?"),
        (GENERATED, "failure_rate: 0.25, ", "", 5, "failure_rate: A value is required"),
        (GENERATED, "20}", "20, maintenance_rate: 1}", 5, "maintenance_h: A value is required"),
        (GENERATED, "20}", "20, fails_only_when: ~z}", 5, "fails_only_when: Undeclared name 'z'"),
        (GENERATED, "a | b", "a | c", 2, "works_when: Undeclared name 'c'"),
        (GENERATED, "works_when: a | b\n", "", None, "works_when: A value is required"),
        (GENERATED, "crews: 1", "crews: 1\nparameters: {crews: 2}", 1, "also a parameter"),
        (DRAWN, "{fail: 0.5, mend: 8760/10}", "[{id: fail, value: 1}]", 1, "Expected keys with values"),
        (GENERATED, "crews: 1", "crews: 0", 1, "cannot be 0 crews"),
        (GENERATED, "crews: 1", "crews: 1.5", 1, "cannot be 1.5 crews"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_mistake_is_named_with_its_line_and_a_remedy(tmp_path, text, old, new, line, words):
    [problem] = problems_of(tmp_path, text.replace(old, new, 1))
    assert words in str(problem)
    assert problem.line == line
    assert problem.remedy


def test_mistakes_come_all_together(tmp_path):
    text = DRAWN.replace("to: down", "to: nowhere").replace("rate: mend", "rate: repair")
    assert [problem.line for problem in problems_of(tmp_path, text)] == [6, 7]


def test_markov_documents_are_told_from_others():
    assert is_markov_document(from_python({"components": []}))
    assert is_markov_document(from_python({"transitions": []}))
    assert not is_markov_document(from_python({"works_when": "a", "elements": []}))


def test_a_drawn_graph_as_csv_files_with_decimal_commas(tmp_path):
    (tmp_path / "parameters.csv").write_text("key;value\nfail;0,25\n")
    (tmp_path / "states.csv").write_text("id;works\nNO;да\n010;нет\n", encoding="utf-8")
    (tmp_path / "transitions.csv").write_text("from;to;rate\nNO;010;2,0*fail\n010;NO;1,5\n")
    result = gridrel.markov(tmp_path)
    assert [(state.id, state.probability) for state in result.states] == [("NO", 0.75), ("010", 0.25)]


def test_components_as_csv_files_with_settings(tmp_path):
    (tmp_path / "settings.csv").write_text("key,value\nworks_when,a | b\ncrews,1\n")
    (tmp_path / "components.csv").write_text("id,failure_rate,repair_h\na,0.5,10\nb,0.5,10\n")
    assert gridrel.markov(tmp_path).mean_down_h == pytest.approx(10)
