"""The error of state aggregation on every worked case, as the table of docs/aggregate.md."""

import sys
from pathlib import Path

import numpy as np

import gridrel

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.cases import NETWORKS


def worst(found, full) -> str:
    """The largest relative error among the loads, in per cent."""
    found, full = np.asarray(found)[full > 0], np.asarray(full)[full > 0]
    return f"{100 * np.abs(found / full - 1).max(initial=0):.2f}"


print("| case | states | sum by groups, % | result, % | furthest bound, % | states for 1 % |")
print("| --- " * 6 + "|")
for path in NETWORKS:
    full = gridrel.assess(path, order=2).loads
    if len(full):
        result = gridrel.aggregate(path)
        loads, keys = result.loads, ("frequency", "outage_h")
        cells = [" / ".join(worst(loads[prefix + key], full[key]) for key in keys) for prefix in ("short_cut_", "")]
        ends = [[worst(loads[f"{key}_bounds"].str[end], full[key]) for end in (0, 1)] for key in keys]
        cells.append(" / ".join(max(pair, key=float) for pair in ends))
        needed = gridrel.aggregate(path, tolerance=0.01).states_evaluated
        print(f"| {path.stem} | {result.states_evaluated} of {result.states_total} | {' | '.join(cells)} | {needed} |")
