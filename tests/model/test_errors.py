"""A model that is wrong is refused, with the place and a remedy."""

import pandas as pd
import pytest

import gridrel
from gridrel.schemes.starter import STARTER

MODEL = """\
types:
  - {id: overhead, kind: line, failure_rate_per_km: 0.1, repair_h: 4}
sources:
  - {id: grid, bus: S}
branches:
  - {id: W1, type: overhead, from: S, to: hill, length_km: 3, from_switch: breaker}
  - {id: W2, from: hill, to: dale, failure_rate: 0.2, repair_h: 2}
switches:
  - {id: Q, kind: fuse, from: dale, to: C, stuck_probability: 0.1}
loads:
  - {id: P, bus: dale, customers: 10}
"""


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("switches:", "swiches:", ["Unknown table 'swiches'", "Did you mean 'switches'?"]),
        ("customers", "custmers", ["line 11", "Did you mean 'customers'?"]),
        ("type: overhead", "type: overhed", ["line 6", "'W1'", "Did you mean 'overhead'?"]),
        ("from_switch: breaker", "from_switch: braker", ["line 6", "Did you mean 'breaker'?"]),
        ("kind: fuse", "kind: fuze", ["line 9", "Did you mean 'fuse'?"]),
        ("types:", "format: 2\ntypes:", ["line 1", "format version '2'"]),
        ("id: W2", "id: W1", ["line 7", "Duplicate id 'W1'"]),
        ("id: Q,", "id: W1.from,", ["line 9", "Duplicate id"]),
        ("rate: 0.2", "rate: -0.2", ["line 7", "'W2'", "failure_rate", "-0.2"]),
        ("rate: 0.2", "rate: .inf", ["line 7", "failure_rate", "inf"]),
        ("rate: 0.2", "rate: 1e999", ["line 7", "failure_rate", "1e999"]),
        ("rate: 0.2", "rate: NaN", ["line 7", "failure_rate", "NaN"]),
        ("rate: 0.2", "rate: often", ["line 7", "failure_rate", "often"]),
        ("probability: 0.1", "probability: 10", ["line 9", "stuck_probability", "10"]),
        (", repair_h: 2", "", ["line 7", "no repair time"]),
        ("repair_h: 2", "repair_h: 2, maintenance_rate: 1", ["line 7", "no maintenance time"]),
        ("bus: dale", "bus: dael", ["line 11", "no supply", "Did you mean 'dale'?"]),
        ("to: dale", "to: hill", ["line 7", "Both its ends"]),
        ("id: grid, bus: S", "id: grid", ["line 4", "bus"]),
        ("types:", "settings: {order: 3}\ntypes:", ["line 1", "order", "'3'"]),
        ("loads:", "common_causes: [{id: c, elements: [W3], failure_rate: 1, repair_h: 1}]\nloads:", ["'W3'"]),
    ],
)
@pytest.mark.parametrize("command", ["check", "assess"])
def test_each_error(run, tmp_path, command, right, wrong, words):
    assert right in MODEL
    (tmp_path / "m.yaml").write_text(MODEL.replace(right, wrong))
    ran = run(command, tmp_path / "m.yaml")
    assert (ran.status, ran.out) == (2, "")
    assert [word for word in ["m.yaml", *words] if word not in ran.err] == [], ran.err


def test_all_errors_come_at_once_with_their_places(tmp_path):
    text = MODEL.replace("rate: 0.2", "rate: -1").replace("probability: 0.1", "probability: 2")
    (tmp_path / "m.yaml").write_text(text.replace("bus: dale", "bus: nowhere"))
    with pytest.raises(gridrel.InputError) as refused:
        gridrel.read(tmp_path / "m.yaml")
    assert [(p.line, p.table, p.id, p.column, p.value) for p in refused.value.problems] == [
        (7, "branches", "W2", "failure_rate", "-1"),
        (9, "switches", "Q", "stuck_probability", "2"),
        (11, "loads", "P", "bus", "nowhere"),
    ]
    assert all(problem.remedy for problem in refused.value.problems)


@pytest.mark.parametrize(
    ("right", "odd", "words"),
    [
        ("to: C", "to: S", "closed loop"),
        (", from_switch: breaker", "", "No switch clears"),
        ("rate: 0.2", "rate: 2000", "unusually large"),
        ("rate: 0.2", "rate: 2e-6", "per hour"),
        ("length_km: 3", "length_km: 3000", "metres"),
        (" length_km: 3,", "", "without a length"),
        ("loads:", "generators: [{id: G, bus: C, mw: 1}]\nloads:", "blows the fuse"),
        ("repair_h: 2", "repair_h: 2, repair_distribution: weibull", "needs a spread"),
        ("repair_h: 2", "repair_h: 2, storm_factor: 50", "no storms"),
        ("kind: fuse", "kind: sectionalizer", "does not reclose"),
    ],
)
def test_each_warning(tmp_path, right, odd, words):
    def warned(text):
        (tmp_path / "m.yaml").write_text(text)
        return any(words in str(problem) for problem in gridrel.check(tmp_path / "m.yaml"))

    assert warned(MODEL.replace(right, odd))
    assert not warned(MODEL)


def test_ids_are_read_as_typed(tmp_path):
    loads = "".join(f"  - {{id: {name}, bus: dale}}\n" for name in ("NO", "010", "1.10", "1e3", "ТП-1", "W1"))
    (tmp_path / "m.yaml").write_text(MODEL + loads, encoding="utf-8")
    assert gridrel.assess(tmp_path / "m.yaml").loads.index.tolist() == ["P", "NO", "010", "1.10", "1e3", "ТП-1", "W1"]


def test_data_frames_give_the_same_network_as_rows():
    frames = {name: pd.DataFrame(rows) if isinstance(rows, list) else rows for name, rows in STARTER.items()}
    assert gridrel.Network(**frames).to_dict() == STARTER


def test_a_network_in_which_nothing_fails_gives_no_nan(run, tmp_path):
    (tmp_path / "m.yaml").write_text("sources: [{id: s, bus: A}]\nloads: [{id: p, bus: A, customers: 0}]\n")
    system = run("assess", tmp_path / "m.yaml", "--json").json["system"]
    assert system == dict.fromkeys(system, 0) | {"asai": 1}
