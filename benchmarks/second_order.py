"""Order 2: a large switchyard beside the tests' literal reference, and large distribution networks beside order 1."""

import json
import random
import sys
import tempfile
from pathlib import Path

from networks import radial, write_csv
from timing import Cost, call_cost, python_cost, report

import gridrel

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.reference.rules import Reference

SAMPLED_STATES = 1  # each takes it minutes
REFERENCE_CUT_OFF = 1.0  # it follows no failing device, and so is timed on far less work than it owes


def yard_model() -> dict:
    """12 lines of different lengths and 12 transformers, with stuck breakers and relay failure."""
    model, rng = gridrel.schemes.breaker_and_a_half(lines=12, transformers=12).to_dict(), random.Random(1)
    for row in model["types"]:
        row |= {"relay_failure_probability": 0.01} if "failure_rate" in row else {}
    for row in model["branches"]:
        row |= {"failure_rate": round(rng.uniform(0.1, 0.8), 2)} if row["code"] == "L" else {}
    return model


def yard(folder: Path) -> None:
    model = yard_model()
    network = gridrel.Network(**model)
    print(f"Error bound of the yard: {gridrel.assess(network).error_bound:.1e}")
    ours = call_cost(lambda: gridrel.assess(network), runs=3)
    reference = Reference(model, least_chance=REFERENCE_CUT_OFF)
    states = list(reference.states())

    def play_sample() -> None:
        for elements, _, hours, _ in random.Random(1).sample(states, SAMPLED_STATES):
            for _, (state, draws) in reference.outcomes_of_state(elements):
                reference.in_state(state, hours, draws)

    sample = call_cost(play_sample, runs=1)
    whole = Cost(*(seconds * len(states) / SAMPLED_STATES for seconds in sample[:2]))
    report("24 circuits, once loaded", ours, f"reference, scaled to {len(states)} states", whole)
    (folder / "yard.json").write_text(json.dumps(model))
    report(
        "24 circuits, whole command", python_cost("-m", "gridrel", "assess", folder / "yard.json"), "reference", whole
    )


def feeders(folder: Path) -> None:
    costs = {}
    for sections in (50_000, 100_000, 200_000):
        path = write_csv(radial(sections), folder / str(sections), switching=True)
        network = gridrel.read(path)
        gridrel.assess(network, order=1)
        costs[sections] = call_cost(lambda network=network: gridrel.assess(network, order=2), runs=3)
        if sections == 100_000:
            first_order = call_cost(lambda network=network: gridrel.assess(network, order=1))
            report("100,000 sections, once loaded", costs[sections], "order 1", first_order)
            first, second = (python_cost("-m", "gridrel", "assess", path, "--order", order) for order in (1, 2))
            report("100,000 sections, whole command", second, "order 1", first)
    report("500 feeders", costs[200_000], "125 feeders", costs[50_000])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        feeders(Path(scratch))
        yard(Path(scratch))
