import json

import pytest


@pytest.mark.parametrize(("code", "warnings"), [("L", 0), ("", 1)])
def test_a_coded_line_needs_no_switch_at_its_own_source(run, tmp_path, code, warnings):
    line = {"id": "W", "from": "A", "to": "B", "failure_rate": 1, "repair_h": 2, "to_switch": "breaker", "code": code}
    model = {"sources": [{"id": "S", "bus": "A"}], "branches": [line], "loads": [{"id": "P", "bus": "B"}]}
    (tmp_path / "yard.json").write_text(json.dumps(model), encoding="utf-8")
    assert run("check", tmp_path / "yard.json").out.count("No switch clears") == warnings
