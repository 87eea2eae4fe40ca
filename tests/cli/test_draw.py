from pathlib import Path

import pytest

from tests.report.diagram.reading import Picture

CASES = Path(__file__).parents[1] / "cases"
SUBSTATION = CASES / "network" / "two_transformer_substation.yaml"


def test_writes_a_file(run, tmp_path):
    output = tmp_path / "scheme.svg"
    assert run("draw", SUBSTATION, "-o", output).status == 0
    assert {"section1", "QC", "N.O., auto", "30 km"} <= set(Picture(output.read_text(encoding="utf-8")).texts)


def test_prints_russian_in_any_code_page(run):
    printed = run("draw", CASES / "network" / "rbts_bus2_a.yaml", "--lang", "ru").out
    assert printed.isascii()
    assert {"0,75 км", "Разъединитель отключён"} <= set(Picture(printed).texts)


@pytest.mark.parametrize(
    ("model", "name", "words"),
    [
        (SUBSTATION, "scheme.png", "only as SVG"),
        (SUBSTATION, "nowhere/scheme.svg", "Cannot write"),
        (CASES / "logic" / "bridge.yaml", "scheme.svg", "logic model"),
    ],
)
def test_refusals(run, tmp_path, model, name, words):
    result = run("draw", model, "-o", tmp_path / name)
    assert (result.status, list(tmp_path.iterdir())) == (2, [])
    assert words in result.err


def test_does_not_overwrite_its_input(run, tmp_path):
    model, link = tmp_path / "model.yaml", tmp_path / "link.svg"
    model.write_bytes(SUBSTATION.read_bytes())
    link.symlink_to(model)
    assert run("draw", model, "-o", link).status == 2
    assert model.read_bytes() == SUBSTATION.read_bytes()
