import math
from itertools import product

import pytest

import gridrel
from gridrel.files.open_psa import read_open_psa
from tests.files.open_psa_text import TIME, basic, events, gate, of_a_group, of_one_event, tag, tree

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4}
DATA = [basic(name, chance) for name, chance in CHANCES.items()]
A, B, C = events("abc")


@pytest.fixture
def written(tmp_path):
    def write(content):
        path = tmp_path / "tree.xml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        (tag("and", A, tag("or", B, C)), lambda a, b, c: a and (b or c)),
        (tag("not", A), lambda a, b, c: not a),
        (tag("nand", A, B), lambda a, b, c: not (a and b)),
        (tag("nor", A, B), lambda a, b, c: not (a or b)),
        (tag("xor", A, B), lambda a, b, c: a != b),
        (tag("xor", A, tag("and", A, B), C), lambda a, b, c: a ^ (a and b) ^ c),
        (tag("iff", A, B), lambda a, b, c: a == b),
        (tag("imply", A, B), lambda a, b, c: b or not a),
        (tag("atleast", A, B, C, min=2), lambda a, b, c: a + b + c >= 2),
        (tag("cardinality", A, B, C, min=1, max=2), lambda a, b, c: 1 <= a + b + c <= 2),
        (tag("and", tag("event", name="a"), tag("house-event", name="on")), lambda a, b, c: a),
        (tag("or", A, tag("constant", value="true")), lambda a, b, c: True),
    ],
)
def test_connectives_agree_with_their_truth_tables(written, formula, truth):
    house = tag("define-house-event", tag("constant", value="true"), name="on")
    expected = sum(
        math.prod(chance if failed else 1 - chance for chance, failed in zip(CHANCES.values(), state, strict=True))
        for state in product((False, True), repeat=3)
        if truth(*state)
    )
    result = gridrel.logic(written(tree(gate("top", formula), house, *DATA)))
    assert result.failure_probability == pytest.approx(expected, rel=1e-13)


# As SCRAM 0.16.2 prints them, at 8760 h.
@pytest.mark.parametrize(
    ("text", "printed"),
    [
        (of_a_group("beta-factor", {3: 0.2}), "0.0378125"),
        (of_a_group("MGL", {2: 0.2, 3: 0.3}), "0.0444184"),
        (of_a_group("MGL", {2: 0.2, 3: 0.3, 4: 0.5}, "abcd", 3), "0.0133332"),
        (of_a_group("MGL", {2: 0.2, 3: 0.3}, "abcd", 3), "0.0143209"),
        (of_a_group("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}), "0.069566"),
        (of_a_group("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, "abcd", 3), "0.0351582"),
        (of_a_group("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}), "0.0812779"),
        (of_one_event(tag("GLM", 0.02, 1e-4, 3e-4, TIME)), "0.243082"),
        (of_one_event(tag("Weibull", 2e4, 1.7, 100, TIME)), "0.214164"),
        (of_one_event(tag("periodic-test", 1e-4, 720, 100, TIME)), "0.001998"),
        (of_one_event(tag("periodic-test", 1e-4, 730, 730, TIME)), "0.0703992"),
        (of_one_event(tag("periodic-test", 1e-3, 0.002, 1000, 300, TIME)), "0.46421"),
        (of_one_event(tag("lognormal-deviate", 0.001, 3, 0.95)), "0.001"),
        (of_one_event(tag("lognormal-deviate", -7, 0.5)), "0.0010333"),
        (of_one_event(tag("gamma-deviate", 2, 0.001)), "0.002"),
        (of_one_event(tag("beta-deviate", 2, 98)), "0.02"),
        (of_one_event(tag("uniform-deviate", 0.1, 0.2)), "0.15"),
        (of_one_event(tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.4, 1))), "0.1"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_laws_and_common_causes_agree_with_scram(written, text, printed):
    assert f"{gridrel.logic(written(text)).failure_probability:.6g}" == printed


def test_parameters_and_arithmetic_follow_the_time(written):
    rate = tag("ite", tag("gt", TIME, 100), tag("mul", 2, tag("parameter", name="base")), tag("parameter", name="base"))
    base = tag("define-parameter", tag("div", tag("sub", 3, 2), tag("pow", 10, 15)), name="base")
    path = written(of_one_event(tag("exponential", rate, TIME), base))
    points = gridrel.logic(path, time_h=[10, 1000]).over_time
    assert [point.failure_probability for point in points] == pytest.approx([1e-14, 2e-12], rel=1e-11, abs=0)


def test_a_private_name_hides_a_public_one(written):
    inner = tag("define-component", gate("g", A), basic("a", 0.5), name="unit", role="private")
    path = written(tree(gate("top", tag("and", A, tag("gate", name="unit.g"))), basic("a", 0.1), inner))
    assert gridrel.logic(path).cuts == (("a", "tree.unit.a"),)


def test_one_of_several_tops_must_be_chosen(written, run):
    path = written(tree(gate("first", A), gate("second", B), *DATA))
    assert "several top gates: first, second" in run("logic", path).err
    assert run("logic", path, "--gate", "second", "--json").json["failure_probability"] == 0.25


ENTITY = '<!DOCTYPE opsa-mef [<!ENTITY chance "0.5">]>\n' + of_one_event('<float value="&chance;"/>')
IN_YEARS = tag("define-parameter", 0.1, name="rate", unit="years-1")
REFUSED = [
    (tree(gate("top", tag("or", A, tag("basic-event", name="pump"))), *DATA), 2, "Undeclared <basic-event> 'pump'"),
    (tree(gate("g", tag("gate", name="h")), gate("h", tag("gate", name="g"))), 2, "cycle: g -> h -> g"),
    (of_one_event(0.5, tag("define-parameter", tag("parameter", name="p"), name="p")), 4, "cycle: p -> p"),
    (of_one_event(0.5, tag("define-event-tree", name="e")), 4, "<define-event-tree> is not supported"),
    (of_one_event(0.5, tag("define-substitution", name="e")), 4, "<define-substitution> is not supported"),
    (of_one_event(0.5, tag("include", file="other.xml")), 4, "<include> is not supported"),
    (of_one_event(tag("extern-function", name="f")), 3, "<extern-function> is not supported"),
    (of_one_event(tag("periodic-test", *[0.1] * 11)), 3, "11 arguments"),
    (tree(gate("top", tag("priority-and", A, B)), *DATA), 2, "<priority-and> is not supported"),
    (tree(gate("top", tag("atleast", A, B, min=3)), *DATA), 2, "at least 3 of at most 2"),
    (tree(gate("top", tag("not", A, B)), *DATA), 2, "wrong number of arguments: 2"),
    (tree(gate("top", tag("gate", name="a")), *DATA), 2, "line 3 defines a <basic-event>"),
    (of_one_event(0.5, basic("a", 0.6)), 4, "'a' is defined twice"),
    (of_one_event(""), 3, "'a' must hold one formula or value"),
    (of_one_event("0.5"), 3, "loose text '0.5'"),
    (of_one_event(1.5), 3, "probability of 'a' is 1.5"),
    (of_one_event(math.nan), 3, "'nan' is not a finite number"),
    (of_one_event(tag("div", 1, 0)), 3, "<div> has no finite value for 1, 0"),
    (of_one_event(tag("exponential", -1, TIME)), 3, "No argument can be negative"),
    (of_one_event(tag("exponential", tag("parameter", name="rate"), TIME), IN_YEARS), 3, "'rate' is in years-1"),
    (of_a_group("phi-factor", {1: 0.7, 2: 0.2, 3: 0.2}), 3, "add up to 1.1"),
    (of_a_group("MGL", {3: 0.2}), 3, "do not fit the model MGL"),
    (of_a_group("binomial", {2: 0.2}), 3, "'binomial' is not supported"),
    (of_a_group("MGL", {2: 0.2}, "abcdefghijklm"), 3, "limit of 12 members"),
    (tree(gate("top", "<not>" * 200 + A + "</not>" * 200), *DATA), 2, "limit of 100 levels"),
    (ENTITY, 1, "entities and document type definitions are not expanded"),
    (of_one_event('<float value="&chance;"/>'), 3, "undefined entity"),
    (tree("<define-gate>"), 3, "mismatched tag"),
    (tree(*DATA), 1, "defines no gate"),
    ("<html/>", 1, "not an Open-PSA file"),
    ('<?xml version="1.0" encoding="runic"?><opsa-mef/>', 1, "encoding 'runic' is not known"),
]


@pytest.mark.parametrize(("text", "line", "words"), REFUSED, ids=[words for *_, words in REFUSED])
def test_what_is_not_understood_is_named_with_its_line(written, run, text, line, words):
    refused = run("logic", written(text))
    assert (refused.status, refused.out) == (2, "")
    assert f"line {line}:" in refused.err
    assert words in refused.err


def saved(name, declared, encoding, line_end="\n"):
    declaration = f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else ""
    text = declaration + tree(gate("top", *events([name])), basic(name, 0.25))
    return text.replace("\n", line_end).encode(encoding)


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [
        *(("Насос", "UTF-8", encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(("Насос", "UTF-16", encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-8")),
        *(("Насос", "windows-1251", encoding) for encoding in ("cp1251", "utf-8", "utf-8-sig", "utf-16")),
        ("Насос", "KOI8-R", "koi8-r"),
        ("Réseau", "windows-1252", "cp1252"),
        ("Réseau", "ISO-8859-1", "latin-1"),
    ],
)
def test_any_encoding_is_read_even_under_a_stale_declaration(written, name, declared, encoding):
    result = gridrel.logic(written(saved(name, declared, encoding, "\r\n")))
    assert (result.cuts, result.failure_probability, result.assumptions) == (((name,),), 0.25, ())


@pytest.mark.parametrize(("name", "declared", "code_page"), [("Насос", None, 1251), ("Réseau", "UTF-8", 1252)])
def test_a_code_page_that_is_not_declared_is_told_from_the_text_and_stated(written, run, name, declared, code_page):
    path = written(saved(name, declared, f"cp{code_page}"))
    assert run("logic", path, "--json").json["cuts"] == [[name]]
    assert f"read as Windows-{code_page}" in run("logic", path).out


def test_a_named_encoding_overrules_the_declared_one(written):
    model = read_open_psa(written(saved("Насос", "windows-1252", "cp866")), encoding="cp866")
    assert [element.id for element in model.elements] == ["Насос"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_lines_are_counted_with_any_line_end_and_blank_lines_on_top(written, line_end):
    text = '\n<?xml version="1.0"?>\n' + of_one_event(1.5)
    with pytest.raises(gridrel.InputError) as refused:
        gridrel.read(written(text.replace("\n", line_end)))
    assert refused.value.problems[0].line == 5
