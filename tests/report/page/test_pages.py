import hashlib
import html
import json
import math
import re

import pytest
import yaml

import gridrel
from gridrel.api.page import page
from gridrel.report.page import explorer, explorer_data
from tests.report.page.pages import NETWORKS, ROOT, RUNS, made

FEEDER = NETWORKS / "textbook_feeder_4.yaml"


def text(markup):
    bare = re.sub(r"<(style|script).*?</\1>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", bare.replace("<wbr>", ""))).split())


def section(markup, title):
    return re.search(rf"<h2><span>\d+</span> {title}</h2>(.*?)</section>", markup, re.DOTALL)[1]


def formulas(markup):
    """With a negated name as ¬a."""
    lines = re.findall(r'<p class="formula">(.*?)</p>', markup.replace('<mrow class="negated">', "¬"))
    return [text(line).replace(" ", "") for line in lines]


def hash_of(markup):
    return re.search(r"<code>([0-9a-f]{64})</code>", markup)[1]


@pytest.mark.parametrize("name", RUNS)
def test_a_page_opens_with_the_answer_and_ends_with_its_basis(name):
    markup = made(name).html
    titles = re.findall(r"<h2><span>\d+</span> (.*?)</h2>", markup)
    assert titles[0] == "Summary"
    assert titles[-3:] == ["Inputs", "Assumptions and limits", "Version and hash"]
    assert "What the method does not check" in section(markup, titles[-2])
    assert f"gridrel {gridrel.__version__}" in section(markup, titles[-1])
    assert not re.search(r"\b(nan|inf|None)\b", text(markup))
    assert str(ROOT) not in markup


def test_the_summary_has_the_published_indices_and_the_largest_cause_first():
    summary = text(section(made("feeder").html, "Summary"))
    assert re.search(r"SAIFI 1\.258 .* SAIDI 2\.629 .* EENS 35\.93 .* Worst loads .* D C B A ", summary)
    # Section 1 darkens all 3000 customers for 0.8 h a year, out of 2.629 h.
    assert re.search(r"Largest causes .* 1 3 b .* 30\.4% ", summary)


def test_russian_has_decimal_commas_and_its_own_letters_in_codes():
    shown = text(made("yards", "ru").html)
    assert '<html lang="ru">' in made("yards", "ru").html
    assert "1Т 1Л" in shown
    assert not re.search(r"\d[TL]\b", shown)
    assert not re.search(r"(?<![\d.])\d+\.\d+(?![\d.])", shown)


def test_an_outage_page_says_so_and_shows_the_normal_figures_beside():
    shown = text(made("outage").html)
    assert "per year of an outage of T1. Ties closed for it: QC." in shown
    assert "During the outage Normally" in shown


def test_the_command_writes_the_same_page_as_python(run, tmp_path):
    file = tmp_path / "report.HTML"
    commands = {
        "feeder": ["assess", FEEDER],
        "yards": ["compare", *RUNS["yards"][1], "--order", 1],
        "bridge": ["logic", *RUNS["bridge"][1]],
        "plant": ["markov", *RUNS["plant"][1], "--crews", 1],
    }
    for name, command in commands.items():
        assert run(*command, "--lang", "ru", "-o", file).status == 0
        assert file.read_text(encoding="utf-8") == made(name, "ru").html


def test_a_command_without_a_page_refuses_and_writes_nothing(run, tmp_path):
    refused = run("explain", FEEDER, "--load", "A", "-o", tmp_path / "report.html")
    assert (refused.status, list(tmp_path.iterdir())) == (2, [])


@pytest.mark.parametrize(
    ("method", "options", "message"), [("asess", {}, "Did you mean 'assess'"), ("assess", {"language": "de"}, "en, ru")]
)
def test_an_unknown_method_or_language_is_refused(method, options, message):
    with pytest.raises(gridrel.InputError, match=message):
        page(method, FEEDER, **options)


def test_saving_does_not_overwrite_the_model(tmp_path):
    model = tmp_path / "model.yaml"
    model.write_bytes(FEEDER.read_bytes())
    with pytest.raises(gridrel.InputError, match="overwrite"):
        page("assess", gridrel.read(model)).save(model)


def test_the_hash_is_that_of_the_data(tmp_path):
    content = gridrel.read(FEEDER).to_dict()
    expected = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    assert hash_of(made("feeder").html) == hash_of(made("feeder", "ru").html) == expected


@pytest.mark.parametrize(
    ("name", "table", "column"),
    [
        ("feeder", "branches", "length_km"),
        ("transfer", "elements", "probability"),
        ("standby", "components", "repair_h"),
    ],
)
def test_the_hash_follows_the_data_and_not_the_format(tmp_path, name, table, column):
    method, (file,), _ = RUNS[name]
    content, copy = yaml.safe_load(file.read_text(encoding="utf-8")), tmp_path / "copy.json"
    copy.write_text(json.dumps(content))
    assert hash_of(page(method, copy).html) == hash_of(made(name).html)
    content[table][0][column] *= 1.000001
    copy.write_text(json.dumps(content))
    assert hash_of(page(method, copy).html) != hash_of(made(name).html)


def test_a_network_too_large_to_draw_gets_a_summary_by_feeder(monkeypatch):
    monkeypatch.setattr(explorer, "MOST_ELEMENTS", 100)
    markup = page("assess", NETWORKS / "rbts_bus6.yaml").html
    assert "The page is a summary by feeder" in section(markup, "Summary")
    assert "Worst feeders by SAIDI" in section(markup, "Summary")
    assert 'id="explorer"' not in markup
    assert "<button" not in section(markup, "Loads").partition("</table>")[0]


def test_when_there_is_too_much_to_play_the_largest_causes_are_kept(monkeypatch):
    monkeypatch.setattr(explorer_data, "_MOST_NODES_PLAYED", 0)
    data = json.loads(re.search(r'id="engine">(.*?)</script>', page("assess", FEEDER).html)[1])
    assert [name for name, played in zip(data["names"], data["failures"], strict=True) if played] == ["1"]


@pytest.mark.parametrize("loads", [[], [{"id": "P", "bus": "B"}], [{"id": "P", "bus": "B", "customers": 0}]])
@pytest.mark.parametrize("failure", [{}, {"failure_rate": 1, "repair_h": 0.01}, {"failure_rate": 1e-15, "repair_h": 1}])
def test_a_network_with_next_to_nothing_in_it_has_a_page(loads, failure):
    branch = {"id": "W", "from": "A", "to": "B", "from_switch": "breaker", **failure}
    network = gridrel.Network(sources=[{"id": "S", "bus": "A"}], branches=[branch], loads=loads)
    for markup in (page("assess", network).html, page("compare", network, network).html):
        assert "Summary" in markup
        assert not re.search(r"\b(nan|inf)\b", markup)


def test_the_steps_of_the_logic_method_are_mathml():
    lines = formulas(made("transfer").html)
    assert "works=b(a∨de)(c∨f)" in lines or "works=(a∨de)b(c∨f)" in lines
    assert "P=0.726766" in lines
    assert "P=0,726766" in formulas(made("transfer", "ru").html)


def blocks(markup):
    """The middle of each block of the block diagram, by its name."""
    from xml.etree import ElementTree

    found = {}

    def walk(node, x, y):
        shift = [float(part) for part in re.findall(r"[-\d.]+", node.get("transform", "0,0"))]
        x, y = x + shift[0], y + shift[1]
        if node.tag == "text" and not node.get("class"):
            found[node.text] = (round(x + float(node.get("x"))), round(y + float(node.get("y"))))
        for child in node:
            walk(child, x, y)

    walk(ElementTree.fromstring(re.search(r'<svg[^>]*aria-label="Block diagram".*?</svg>', markup)[0]), 0, 0)
    return found


@pytest.mark.parametrize(
    "structure", [{"works_when": "a (b | c)"}, {"fails_when": "a | b c"}, {"fails_when": "~(~a (~b | ~c))"}]
)
def test_the_block_diagram_has_series_in_a_row_and_parallel_in_a_column(tmp_path, structure):
    file = tmp_path / "model.json"
    file.write_text(json.dumps(structure | {"elements": [{"id": name, "probability": 0.9} for name in "abc"]}))
    at = blocks(page("logic", file).html)
    assert at["a"][0] != at["b"][0] == at["c"][0]
    assert at["b"][1] < at["a"][1] < at["c"][1]


def test_a_bridge_is_drawn_as_a_bridge():
    at = blocks(made("bridge").html)
    assert at["S"][0] < at["a"][0] == at["b"][0] < at["e"][0] < at["c"][0] == at["d"][0] < at["T"][0]


def test_a_chains_equations_and_graph_use_the_values_that_were_set():
    markup = page("markov", ROOT / "examples/markov/two_transformers.yaml", parameters={"l": 0.25}).html
    assert formulas(markup)[:3] == [
        "dP0dt=−2·l·P0+m·P1",
        "dP1dt=−(m+l)·P1+2·l·P0+min(crews,2)·m·P2",
        "dP2dt=−min(crews,2)·m·P2+l·P1",
    ]
    assert "l=0.25" in formulas(markup)
    assert "l = 0.25" in text(section(markup, "Summary"))
    assert re.findall(r"<title>(\w+ → .*?)</title>", markup) == [
        "both_up → one_failed: 2·l",
        "one_failed → both_up: m",
        "one_failed → both_failed: l",
        "both_failed → one_failed: min(crews, 2)·m",
    ]


def test_the_curve_of_one_component_is_its_closed_form(tmp_path):
    file = tmp_path / "model.json"
    file.write_text(json.dumps({"works_when": "a", "components": [{"id": "a", "failure_rate": 87.6, "repair_h": 25}]}))
    chart = re.search(r"<svg.*?</svg>", section(page("markov", file).html, "Over time"))[0]
    assert re.findall(r">([\d.]+)</text>", chart) == ["0", "0.05", "0.1", "0.15", "0.2", "0", "25", "50", "75", "100"]
    points = [tuple(map(float, pair.split(","))) for pair in re.search(r'points="(.*?)"', chart)[1].split()]
    (left, bottom), (right, _) = points[0], points[-1]
    top = min(map(float, re.findall(r'd="M[\d.]+,([\d.]+) [^"]*" class="grid"', chart)))
    for x, y in points:
        time_h, shown = 100 * (x - left) / (right - left), 0.2 * (bottom - y) / (bottom - top)
        assert shown == pytest.approx(0.2 * (1 - math.exp(-0.05 * time_h)), abs=5e-4)


def test_a_notebook_shows_a_network_as_its_diagram_and_results_as_tables():
    network = gridrel.read(FEEDER)
    assert 'data-load="3"' in network._repr_html_()
    for shown, figure in (
        (made("feeder").result, "2.629"),
        (gridrel.compare(network, NETWORKS / "textbook_feeder_1.yaml"), "2.629"),
        (gridrel.explain(network, load="A"), "1.56"),
        (gridrel.explain(network, fault="3"), "1.from"),
        (made("bridge").result, "0.97848"),
        (gridrel.logic(RUNS["bridge"][1][0], probability_only=True), "0.97848"),
        (made("plant").result, "0.9971921114"),
    ):
        markup = shown._repr_html_()
        assert figure in text(markup)
        assert "<script" not in markup


def test_a_station_without_loads_shows_the_failures_behind_its_accidents():
    shown = text(section(made("station").html, "Summary"))
    assert re.search(r"Failures behind the accident 1G 1L .* Q\d Q\d Q\d Q\d ", shown)


def test_a_structure_too_large_to_draw_is_shown_by_its_cuts_and_long_formulas_say_that_they_are_cut():
    report = page("logic", NETWORKS / "two_transformer_substation.yaml", load="P1")
    assert "most probable minimal cuts stand in series" in report.html
    assert set(report.result.cuts[0]) <= set(blocks(report.html))
    assert sum(line.endswith("…") for line in formulas(report.html)) == report.html.count("formula is cut short") > 0


def test_the_page_of_one_gate_names_it(run, tmp_path):
    model, file = tmp_path / "model.json", tmp_path / "report.html"
    elements = [{"id": name, "probability": 0.9} for name in "abc"]
    model.write_text(json.dumps({"works_when": "a pair", "definitions": {"pair": "b | c"}, "elements": elements}))
    assert run("logic", model, "--gate", "pair", "--probability-only", "-o", file).status == 0
    assert re.search(r"for the gate pair .* Works 0\.99 ", text(file.read_text(encoding="utf-8")))


def test_the_printed_bounds_of_an_aggregation_contain_the_full_result():
    expected = yaml.safe_load((NETWORKS / "two_transformer_substation.expected.yaml").read_text(encoding="utf-8"))
    report = made("aggregated")
    for markup in (section(report.html, "Summary"), report.result._repr_html_()):
        table = text(markup.partition("<tbody>")[2])
        for load in expected["loads"]:
            ends = re.search(rf"{load['id']}(?: \*)? \S+ (\S+) – (\S+) \S+ (\S+) – (\S+)", table).groups()
            assert float(ends[0]) <= load["frequency"] <= float(ends[1])
            assert float(ends[2]) <= load["outage_h"] <= float(ends[3])


def test_the_weighted_terms_of_an_aggregation_add_up_to_their_sum():
    table = section(made("aggregated").html, "The sum by total probability").partition("</table>")[0]
    *terms, total = map(float, re.findall(r'<td data-v="([^"]+)">(?:<b>)?[^<]*(?:</b>)?</td></tr>', table))
    assert len(terms) == 5  # the normal state, the three heaviest, and one group
    assert sum(terms) == pytest.approx(total)


def test_simulate_and_improve_have_their_pages_and_notebook_views():
    from gridrel.report.page.notebook import display

    simulated = page("simulate", FEEDER, years=200, seed=1)
    improved = page("improve", NETWORKS / "textbook_feeder_1.yaml", add="disconnector", count=1)
    assert "Monte Carlo simulation" in text(simulated.html)
    assert "Monte Carlo simulation" in text(display(simulated.result))
    assert "6.000" in text(improved.html)  # SAIDI before: Billinton and Allan, chapter 7, case 1
    assert "6.000" in text(display(improved.result))
