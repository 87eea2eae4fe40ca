"""State aggregation for one load of a meshed scheme, beside evaluating every state. Takes some minutes."""

import sys
from pathlib import Path

from timing import call_cost, report

import gridrel

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.reference.networks import meshed_model

SIDE = 7
LOAD = "P3_4a"

if __name__ == "__main__":
    network, results = gridrel.Network(**meshed_model(SIDE)), {}

    def cost(name: str, runs: int, **options):
        return call_cost(lambda: results.update({name: gridrel.aggregate(network, objects=LOAD, **options)}), runs)

    short_cut, narrowed = cost("short cut", 2), cost("within 1 %", 1, tolerance=0.01)
    full = cost("every state", 1, tolerance=0)
    for name, result in results.items():
        load = result.loads.loc[LOAD]
        figures = (
            f"{load[key]:.6g} in [{load[key + '_bounds'][0]:.6g}, {load[key + '_bounds'][1]:.6g}]"
            for key in ("frequency", "outage_h")
        )
        print(f"{name}: {result.states_evaluated} of {result.states_total} states;", *figures)
    report("Short cut, with its bounds", short_cut, "every state", full)
    report("Within 1 %", narrowed, "every state", full)
