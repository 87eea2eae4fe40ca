"""With unlimited crews and independent elements, the chain and the logic method answer the same question."""

import json
import random
from pathlib import Path

import pytest

import gridrel

CASES = Path(__file__).parents[2] / "cases"


def random_expression(chance, names, levels):
    if not levels:
        return chance.choice(names)
    parts = [random_expression(chance, names, chance.randrange(levels)) for _ in range(3)]
    return chance.choice(["({} & {} | {})", "({} | {} | {})", "atleast(2, {}, {}, {})", "({} & {} & {})"]).format(
        *parts
    )


@pytest.mark.parametrize("seed", range(15))
def test_components(tmp_path, seed):
    chance = random.Random(seed)
    names = [f"e{number}" for number in range(chance.randint(3, 8))]
    rows = [
        {"id": name, "failure_rate": 10 ** chance.uniform(-3, 1), "repair_h": chance.uniform(1, 500)} for name in names
    ]
    works_when = random_expression(chance, names, 3)
    for table in ("elements", "components"):
        (tmp_path / f"{table}.json").write_text(json.dumps({"works_when": works_when, table: rows}))
    expected = gridrel.logic(tmp_path / "elements.json").to_dict()["failure_probability"]
    assert gridrel.markov(tmp_path / "components.json").unavailability == pytest.approx(expected, rel=1e-12, abs=0)


def test_two_lines_of_a_network():
    content = gridrel.read(CASES / "network/two_parallel_lines.yaml").to_dict()
    content["types"][0]["maintenance_rate"] = 0
    network = gridrel.Network(**content)
    expected = gridrel.logic(network, load="P").to_dict()["failure_probability"]
    assert gridrel.markov(network, load="P").unavailability == pytest.approx(expected, rel=1e-12, abs=0)
