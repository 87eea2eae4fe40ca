import csv
import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
import yaml

import gridrel

CASES = Path(__file__).parents[1] / "cases/logic"
EXAMPLES = Path(__file__).parents[2] / "examples/logic"
BRIDGE, FEEDER = CASES / "bridge.yaml", CASES.parent / "network/rural_feeder_automation.yaml"
PAIR = "\nelements:\n  - {id: a, probability: 0.9}\n  - {id: b, probability: 0.8}\n"


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "model.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "model.yaml"

    return write


def one_element(cells):
    return f"works_when: a\nelements:\n  - {{id: a, {cells}}}\n"


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("expected_path", sorted(CASES.glob("*.expected.yaml")), ids=lambda path: path.name)
def test_cases(run, expected_path):
    expected = yaml.safe_load(expected_path.read_text())
    found = run("logic", CASES / expected_path.name.replace(".expected", ""), "--json").json
    assert found["probability"] == pytest.approx(expected.pop("probability"), abs=5e-11)
    assert found["probability"] + found["failure_probability"] == pytest.approx(1, abs=1e-15)
    for key, value in expected.items():
        assert (sorted(map(sorted, found[key])) if key in ("paths", "cuts") else found[key]) == value


@pytest.mark.parametrize(
    ("name", "form", "printed"),
    [
        ("two_way_transfer", "a | b", "0.951159"),
        ("one_way_transfer", "a | b & c", "0.937386"),
        ("network_transfer", "b & (a | d & e) & (c | f)", "0.726766"),
        ("sectionalized_feeder", "a & b & (c | d)", "0.59343"),
    ],
)
def test_the_published_schemes_print_their_read_once_forms(run, name, form, printed):
    out = run("logic", EXAMPLES / f"{name}.yaml").out
    assert f"Read-once form  {form}" in out
    assert re.search(rf"Works +{printed}\s", out)


def test_the_published_slip_is_the_formula_without_d(written):
    text = (EXAMPLES / "network_transfer.yaml").read_text(encoding="utf-8")
    without_d = written(text.replace("d, probability: 0.9", "d, probability: 1"))
    assert round(gridrel.logic(without_d).probability, 3) == 0.742


def test_a_network_gives_the_function_of_a_load(run):
    found = run("logic", FEEDER, "--load", "farm", "--time", 8760, "--json").json
    assert round(found["probability"], 5) == 0.69937
    assert found["minimal_form"] == "a & b & c | a & b & c.from | b & c & transfer & b.from"


def test_the_warnings_of_a_network_stay_out_of_the_working(run):
    path = FEEDER.with_name("two_parallel_lines.yaml")
    done = run("logic", path, "--load", gridrel.read(path).tables["loads"]["id"][0], "--format", "latex")
    assert done.out.endswith("\\end{document}\n")
    assert "warning:" in done.err


def test_cyrillic_names_definitions_and_a_function_of_failure(run):
    found = run("logic", EXAMPLES / "substation_ru.yaml", "--time", 8760, "--json").json
    incomer = math.exp(-0.265)
    assert found["probability"] == pytest.approx(math.exp(-0.002) * (incomer + (1 - incomer) * incomer * 0.92))
    assert found["read_once_form"] == "шины | (Л1 | Т1) & (Л2 | Т2 | АВР)"


def test_a_rate_gives_reliability_against_time(run, written):
    path = written(one_element("failure_rate: 2e-12"))
    found = run("logic", path, "--time", "0:8760:3", "--time", 876, "--probability-only", "--json").json
    assert [point["time_h"] for point in found["over_time"]] == [0, 876, 4380, 8760]
    failing = [point["failure_probability"] for point in found["over_time"]]
    assert failing == pytest.approx([0, 2e-13, 1e-12, 2e-12], rel=1e-11, abs=0)
    assert found["failure_probability"] == failing[-1]
    assert "cuts" not in found


def test_a_repair_time_gives_availability(written):
    path = written(one_element("failure_rate: 87.6, repair_h: 25"))  # 0.01 and 0.04 an hour
    assert gridrel.logic(path).probability == pytest.approx(0.8, rel=1e-14)
    assert gridrel.logic(path, time_h=20).probability == pytest.approx(0.8 + 0.2 / math.e, rel=1e-14)


def test_nines_past_the_precision_of_a_float_are_kept(run, written):
    path = written(one_element("probability: 0.99999999999999999997"))
    assert gridrel.logic(path).failure_probability == 3e-20
    assert "1 - 3e-20" in run("logic", path).out


def test_negation_is_explained_and_idle_elements_are_named(run, written):
    out = run("logic", written("works_when: ~a | ~a b" + PAIR)).out
    assert "A cut is then a minimal set" in out
    assert "No effect: b" in out


def test_the_working_of_a_series_parallel_scheme(run):
    out = run("logic", CASES / "network_transfer.yaml", "--steps").out
    lines = [
        "works = b a c ∨ b a f ∨ b d e c ∨",
        "works = a b c ∨ a b f ∨ b c d e ∨ b d e f",
        "works = b (a ∨ d e) (c ∨ f)",
        "P = b·(a + d·e - a·d·e)·(c + f - c·f)",
        "P = 0.779·(0.779 + 0.9·0.88 - 0.779·0.9·0.88)·(0.779 + 0.9 - 0.779·0.9)",
        "P = 0.726766",
        "P[1] = 0.9·0.88 = 0.792",
        "Q[2] = 0.221·0.208 = 0.045968",
        "P[4] = 0.779·0.954032·0.9779 = 0.726766",
    ]
    places = [out.index(line) for line in lines]
    assert places == sorted(places)


@pytest.mark.parametrize("path", [BRIDGE, CASES / "network_transfer.yaml", CASES / "one_way_transfer.yaml"])
def test_every_printed_formula_for_p_comes_to_the_result(path):
    result = gridrel.logic(path, steps="text")
    chances = {one.id: one.probability for one in result.importance}
    formulas = re.findall(r"^   P = (.*)", result.steps.replace("\n       ", " "), re.MULTILINE)
    assert len(formulas) >= 3
    for formula in formulas:
        assert eval(formula.replace("·", "*"), dict(chances)) == pytest.approx(result.probability, abs=1e-6)


def test_a_bridge_has_no_read_once_form_and_no_folds(run):
    out = run("logic", BRIDGE, "--format", "markdown").out
    assert "## 3. Read-once form\n\nNo read-once form exists" in out
    assert "works = a c ∨ ¬a b d ∨" in out
    assert "not series-parallel" in out


def test_the_working_in_russian(run):
    out = run("logic", CASES / "network_transfer.yaml", "--steps", "--lang", "ru").out
    assert "3. Бесповторная форма" in out
    assert "P[1] = 0,9·0,88 = 0,792;" in out
    assert set(re.findall("[a-z]{3,}", out.replace("Network transfer", ""))) == set()


AWKWARD = """name: '50% <b>R&D</b> #1'
works_when: '"Т_1 $" | "\\x{}^" "☃"'
elements:
  - {id: 'Т_1 $', failure_probability: 1e-9}
  - {id: '\\x{}^', probability: 0.5}
  - {id: ☃, probability: 0.5}
"""


def test_names_stay_text_in_markdown_and_latex(written):
    markdown, latex = (gridrel.logic(written(AWKWARD), steps=style).steps for style in ("markdown", "latex"))
    assert markdown.startswith(r"# 50% \<b\>R\&D\</b\> \#1")
    assert r"Т\_1 \$" in latex
    assert r"\textbackslash{}x\{\}\textasciicircum{}" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdfLaTeX is not installed")
@pytest.mark.parametrize(("language", "text"), [("en", BRIDGE.read_text()), ("ru", AWKWARD)], ids=["en", "ru"])
def test_the_latex_compiles(run, written, tmp_path, language, text):
    if language == "ru" and subprocess.run(["kpsewhich", "t2aenc.def"], capture_output=True).returncode:
        pytest.skip("LaTeX has no Cyrillic fonts")
    assert run("logic", written(text), "-o", tmp_path / "working.tex", "--lang", language).status == 0
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "working.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-1000:]


def test_result_files_hold_every_set_whatever_is_shown(run, tmp_path):
    ring = CASES / "ring_of_three_boards.yaml"
    for name in ("r.json", "r.xlsx"):
        assert run("logic", ring, "-o", tmp_path / name).status == 0
    assert json.loads((tmp_path / "r.json").read_text()) == run("logic", ring, "--json").json
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [book[name].max_row - 1 for name in ("paths", "cuts", "importance")] == [92, 31, 15]
    assert dict(book["summary"].values)["probability"] == pytest.approx(0.8954972349)


def test_a_csv_file_gets_the_table_that_fits_the_question(run, tmp_path):
    path = tmp_path / "r.csv"
    run("logic", BRIDGE, "-o", path)
    assert float(rows_of(path)[-1]["birnbaum"]) == pytest.approx(0.99**2 - (1 - 0.19**2))
    run("logic", BRIDGE, "-o", path, "--table", "cuts")
    assert [row["elements"] for row in rows_of(path)] == ["a;b", "c;d", "a;d;e", "b;c;e"]
    run("logic", FEEDER, "--load", "farm", "--time", "0:8760:13", "-o", path)
    assert [float(row["time_h"]) for row in rows_of(path)] == list(range(0, 8761, 730))


def test_the_input_is_never_overwritten(run, tmp_path):
    path = tmp_path / "model.json"
    path.write_text(content := json.dumps(yaml.safe_load(one_element("probability: 0.9"))))
    assert "overwrite the input" in run("logic", path, "-o", path).err
    assert path.read_text() == content


BLOCKS = {
    "settings": [("key", "value"), ("between", "S;T")],
    "elements": [("id", "probability", "from", "to"), ("a", 0.9, "S", "X"), ("b", 0.8, "X", "T"), ("c", 0.5, "S", "T")],
}
FORMULA = {
    "settings": [("key", "value"), ("works_when", "line | c")],
    "definitions": [("key", "value"), ("line", "a b")],
    "elements": [("id", "probability"), ("a", 0.9), ("b", 0.8), ("c", 0.5)],
}


@pytest.mark.parametrize("tables", [BLOCKS, FORMULA], ids=["blocks", "formula"])
def test_a_model_may_be_a_workbook_or_a_folder(tmp_path, tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    (tmp_path / "folder").mkdir()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        (tmp_path / "folder" / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    book.save(tmp_path / "model.xlsx")
    for name in ("folder", "model.xlsx"):
        assert gridrel.logic(tmp_path / name).probability == pytest.approx(1 - 0.28 * 0.5)


LINKS = "\nelements:\n  - {id: a, probability: 0.9, from: S, to: X}\n  - {id: b, probability: 0.9, from: Y, to: T}\n"
REFUSED_MODELS = [
    ("works_when: a & | b" + PAIR, "line 1, works_when: Syntax error at column 5"),
    ("works_when: a | pump" + PAIR, "Undeclared name 'pump' at column 5"),
    ("works_when: a.real" + PAIR, "Undeclared name 'a.real'"),
    ("works_when: x\ndefinitions: {x: a y, y: b x}" + PAIR, "cycle: x -> y -> x"),
    ("works_when: a\ndefinitions: {unused: c}" + PAIR, "Undeclared name 'c'"),
    ("works_when: a\ndefinitions: {a: b}" + PAIR, "'a' is declared twice"),
    ("works_when: a\nfails_when: b" + PAIR, "exclude each other: works_when, fails_when"),
    ("works_when: [a, b]" + PAIR, "Expected one expression"),
    ("works_when: ! a | b" + PAIR, "starts with ! in quotes"),
    (PAIR, "Nothing says when"),
    ("works_when: a", "There are no elements"),
    ("works_when: a" + LINKS, "Only a block diagram uses from and to"),
    ("between: [S, T]" + LINKS, "No chain of elements joins 'S' to 'T'"),
    ("between: [S, Z]" + LINKS, "No element ends at 'Z'"),
    ("between: [S, S]" + LINKS, "two different nodes"),
    ("between: [S, T]" + PAIR, "every element needs from and to"),
    (one_element("probability: 1.2"), "line 3, elements 'a', probability"),
    (one_element("probability: 0.9, failure_rate: 1"), "exclude each other: probability, failure_rate"),
    (one_element("probability: 0.9, repair_h: 1"), "means nothing beside probability"),
    (one_element("repair_h: 1"), "No probability or rate"),
    (one_element("failure_rate: 1, repair_h: 0"), "would never be down"),
    (one_element("failure_rate: 1"), "a time is needed"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED_MODELS, ids=[words for _, words in REFUSED_MODELS])
def test_bad_models_are_refused(run, written, text, words):
    refused = run("logic", written(text), "--json")
    assert (refused.status, refused.out) == (2, "")
    assert words in refused.err


@pytest.mark.parametrize(
    ("path", "options", "words"),
    [
        (FEEDER, "", "--load (in Python, load=): farm"),
        (FEEDER, "--load farn", "Did you mean 'farm'?"),
        (BRIDGE, "--load farm", "Only a network has loads"),
        (BRIDGE, "--gate top", "no gate or definition 'top'"),
        (BRIDGE, "--time -1", "is no time"),
        (BRIDGE, "--time nan", "is no time"),
        (BRIDGE, "--time 1,5", "--time cannot be '1,5'"),
        (BRIDGE, "--time 0:10:2.5", "FIRST:LAST:COUNT"),
        (BRIDGE, "--format pdf", "text, markdown, latex"),
        (BRIDGE, "--steps --probability-only", "only one of the two"),
        (BRIDGE, "--table cuts --probability-only", "no table 'cuts'"),
        (BRIDGE, "--max-sets -1", "from 0 to 1,000,000"),
        (BRIDGE, "--max-nodes 5", "from 1,000 to"),
        (CASES.parent / "markov/foundry.yaml", "", "gridrel markov"),
    ],
)
def test_bad_options_are_refused(run, path, options, words):
    refused = run("logic", path, *options.split())
    assert (refused.status, refused.out) == (2, "")
    assert words in refused.err
