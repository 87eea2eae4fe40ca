from decimal import Decimal

import pytest

import gridrel
from tests.cases import NETWORKS, expected_of

SMALL = [path for path in NETWORKS if not path.stem.startswith("yard330")]


def assert_agrees(found, expected):
    def close(cells):
        return {key: pytest.approx(float(value), rel=1e-6, abs=1e-12) for key, value in cells.items()}

    assert {key: found["system"][key] for key in expected["system"]} == close(expected["system"])
    for table, key in (("loads", "id"), ("accidents", "code")):
        rows = {row[key]: row for row in found[table]}
        for row in expected.get(table, []):
            figures = {name: value for name, value in row.items() if name != key}
            own = rows.pop(str(row[key]))
            assert {name: own[name] for name in figures} == close(figures), row[key]
        if table == "accidents" and table in expected:
            assert [code for code, row in rows.items() if row["frequency"] > 1e-9] == []


@pytest.mark.parametrize("path", NETWORKS, ids=lambda path: path.stem)
def test_compiled(path, compiled):
    assert_agrees(gridrel.assess(path).to_dict(), expected_of(path))


@pytest.mark.parametrize("path", SMALL, ids=lambda path: path.stem)
def test_interpreted(path, monkeypatch):
    monkeypatch.setattr("gridrel.methods.assess.engine.python_budget", lambda *_: 10**9)
    assert_agrees(gridrel.assess(path).to_dict(), expected_of(path))


@pytest.mark.parametrize("path", [p for p in NETWORKS if "published" in expected_of(p)], ids=lambda path: path.stem)
def test_published_figures_hold_to_their_digits(path):
    system = gridrel.assess(path).system
    for key, printed in expected_of(path)["published"].items():
        assert round(system[key], -Decimal(str(printed)).as_tuple().exponent) == printed


@pytest.mark.parametrize("path", NETWORKS, ids=lambda path: path.stem)
def test_contributions_add_up(path, compiled):
    result = gridrel.assess(path)
    for key in ("saifi", "saidi_h", "eens_mwh"):
        assert result.contributions[key].sum() == pytest.approx(result.system[key], rel=1e-9, abs=1e-12)
