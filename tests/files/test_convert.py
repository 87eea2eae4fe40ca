import subprocess
import sys

import openpyxl
import pytest
import yaml

import gridrel
from gridrel.api.convert import convert
from gridrel.language import speaking
from gridrel.model import schema, vocabulary
from tests.files.helpers import CASES, refusal_of, write_tables

MODELS = [path for path in sorted(CASES.glob("*/*.yaml")) if not path.name.endswith(".expected.yaml")]


def essence(model):
    """All that a result depends on."""
    if isinstance(model, gridrel.Network):
        return model.to_dict()
    if hasattr(model, "structure"):
        return model.name, model.elements, model.structure
    return gridrel.markov(model).to_dict()


@pytest.mark.parametrize("source", MODELS, ids=lambda path: path.stem)
def test_every_case_passes_through_every_format_unchanged(tmp_path, source):
    expected = essence(gridrel.read(source))
    for name in ("a.xlsx", "b", "c.json", "d.yaml"):
        assert convert(source, tmp_path / name) == ()
        source = tmp_path / name
        assert essence(gridrel.read(source)) == expected, name


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
@pytest.mark.parametrize("name", ["network/mixed_09", "logic/bridge", "markov/foundry", "markov/two_parallel_1_crew"])
def test_the_formats_that_are_only_read(tmp_path, name, suffix):
    convert(CASES / f"{name}.yaml", tmp_path / "m.xlsx")
    tables = {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(tmp_path / "m.xlsx")}
    saved = write_tables(tables, tmp_path / f"m{suffix}")
    assert essence(gridrel.read(saved)) == essence(gridrel.read(CASES / f"{name}.yaml"))


@pytest.mark.parametrize("name", ["m.xlsx", "m", "m.json", "m.yaml"])
def test_awkward_names_read_back_unchanged(tmp_path, name):
    names = [
        "=1+1",
        "+7",
        "-A",
        "@x",
        "'=y",
        "010",
        "1.10",
        "1e3",
        "NO",
        "null",
        "~",
        "a,b",
        'a"b',
        "a;b",
        "a\nb",
        "#1",
    ]
    names += ["1,250", "Шина №1", "😀\u200b", "<r>x</r>", "_x000D_", "1-2", "Total", "a: b", "TRUE"]
    network = gridrel.Network(
        name="=name, 1.250",
        sources=[{"id": "s", "bus": "-"}],
        branches=[{"id": one, "from": "-", "to": one, "failure_rate": 0.1 + 0.2, "repair_h": 1.125} for one in names],
        buses=[{"id": "-", "x": -1.5, "y": -1e-7}],
        loads=[{"id": one, "bus": one} for one in names],
    )
    convert(network, tmp_path / name)
    assert gridrel.read(tmp_path / name).to_dict() == network.to_dict()
    if name == "m.xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / name)["loads"]["A"]} == {"s"}
    elif name == "m.yaml":
        assert yaml.safe_load((tmp_path / name).read_text(encoding="utf-8")) == network.to_dict()


def test_more_nines_than_a_float_holds_are_kept(tmp_path):
    (tmp_path / "a.yaml").write_text("works_when: a\nelements: [{id: a, probability: 0.99999999999999999999}]\n")
    convert(tmp_path / "a.yaml", tmp_path / "b.xlsx")
    assert gridrel.logic(tmp_path / "b.xlsx").failure_probability == pytest.approx(1e-20, rel=1e-12, abs=0)


def test_a_fault_tree_becomes_a_logic_file(tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
        for name, value in (("a-1", 0.1), ("b", 0.2), ("c", 0.7))
    )
    (tmp_path / "t.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or><basic-event name="a-1"/><gate name="g"/>'
        '</or></define-gate><define-gate name="g"><and><basic-event name="b"/><not><basic-event name="c"/></not></and>'
        f"</define-gate>{events}</define-fault-tree></opsa-mef>"
    )
    convert(tmp_path / "t.xml", tmp_path / "t.xlsx")
    assert gridrel.logic(tmp_path / "t.xlsx").failure_probability == pytest.approx(1 - 0.9 * (1 - 0.2 * 0.3))


def test_the_command_replaces_a_file_only_when_told(run, tmp_path):
    (tmp_path / "m.json").write_text("mine")
    assert "--force" in run("convert", MODELS[0], tmp_path / "m.json").err
    assert run("convert", MODELS[0], tmp_path / "m.json", "--force", "--json").json["assumptions"] == []
    assert "kind of file" in run("convert", MODELS[0], tmp_path / "m.ods").err
    assert "is for pandapower and OpenDSS" in refusal_of(MODELS[0], data=tmp_path / "m.json")


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("name", ["starter", "rbts-bus2", "plant-switchboard"])
def test_a_template_is_the_model_of_the_yaml_file(run, tmp_path, name, language):
    for target in ("m.xlsx", "m.yaml"):
        assert run("new", name, "-o", tmp_path / target, "--lang", language).status == 0
    with speaking(language):
        assert essence(gridrel.read(tmp_path / "m.xlsx")) == essence(gridrel.read(tmp_path / "m.yaml"))
    assert run("check", tmp_path / "m.xlsx", "--json").json["assumptions"] == []


def test_a_template_has_every_column_with_its_unit_help_and_choices(run, tmp_path):
    run("new", "-o", tmp_path / "m.xlsx")
    book = openpyxl.load_workbook(tmp_path / "m.xlsx")
    for spec in schema.TABLES.values():
        header = {cell.value: cell for cell in book[spec.name][1]}
        assert spec is schema.TYPES or header.keys() == spec.by_name.keys()
        rules = {rule.promptTitle: rule for rule in book[spec.name].data_validations.dataValidation}
        for name, cell in header.items():
            field = spec.by_name[name]
            assert field.meaning in cell.comment.text
            assert field.unit in cell.comment.text
            assert not field.choices or rules[name].formula1 == f'"{",".join(field.choices)}"'
    assert {row[0] for row in book["settings"].values} >= schema.SETTINGS.by_name.keys()
    assert {cell.value: cell.number_format for cell in book["branches"][1]}["failure_rate"] == '@" (1/year)"'


def test_the_markov_template_keeps_its_warning_about_the_data(run, tmp_path):
    run("new", "plant-switchboard", "-o", tmp_path / "m.xlsx")
    assert any("FITTED" in str(row[-1]) for row in openpyxl.load_workbook(tmp_path / "m.xlsx")["help"].values)


def test_a_small_yaml_file_is_assessed_without_heavy_imports():
    script = (
        "import sys, atexit; from gridrel.cli import main\n"
        "heavy = {'pandas', 'numba', 'scipy', 'xlsxwriter', 'python_calamine', 'pandapower', 'opendssdirect'}\n"
        "atexit.register(lambda: print(sorted(heavy & sys.modules.keys()))); main(['assess', sys.argv[1]])"
    )
    model = CASES / "network" / "textbook_feeder_1.yaml"
    done = subprocess.run([sys.executable, "-c", script, model], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"


def test_a_declared_column_needs_no_synonym(monkeypatch):
    monkeypatch.setitem(vocabulary.COLUMNS, "restart_h", "")
    vocabulary._indexes.cache_clear()
    found = vocabulary.column_name("Restart H"), vocabulary.column_name("?")
    monkeypatch.undo()
    vocabulary._indexes.cache_clear()
    assert found == ("restart_h", None)
