"""Small networks, and ways into the simulator below the public function."""

from pathlib import Path

import numpy as np

import gridrel
from gridrel.methods.assess.objects import coded_objects
from gridrel.methods.simulate import inputs
from gridrel.methods.simulate.plan import make_plan

CASES = Path(__file__).parents[2] / "cases" / "network"


def lines(count, settings=None, load=None, **cells):
    """Lines in parallel, each between two breakers, to one load."""
    line = {"from": "A", "to": "B", "from_switch": "breaker", "to_switch": "breaker"} | cells
    return gridrel.Network(
        settings=settings or {},
        sources=[{"id": "grid", "bus": "A"}],
        branches=[{"id": f"W{number}"} | line for number in range(1, count + 1)],
        loads=[{"id": "P", "bus": "B", "average_mw": 2} | (load or {})],
    )


def plan_of(network):
    return make_plan(network, inputs.read_conditions(network), coded_objects(network, with_all_loads=True), 3, 4.0)


def with_rates(model, factor):
    """The model with all its rates times a factor."""
    return {
        name: [{key: cell * factor if key.endswith("_rate") else cell for key, cell in row.items()} for row in rows]
        if isinstance(rows, list)
        else rows
        for name, rows in model.items()
    }


def figures(sums):
    return np.concatenate([sums.counts, sums.system.ravel(), sums.loads.ravel(), sums.code_keys, sums.codes.ravel()])
