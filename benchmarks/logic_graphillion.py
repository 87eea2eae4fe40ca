"""A square grid, corner to corner, beside Graphillion. Usage: python benchmarks/logic_graphillion.py [SIZE]

Each tool runs as a whole process, start-up included.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

from timing import python_cost, report

PEER = """
import json, resource, sys
from graphillion import GraphSet
resource.setrlimit(resource.RLIMIT_AS, (6 * 2**30, 6 * 2**30))
model = json.load(open(sys.argv[1]))
links = {(one["from"], one["to"]): one["probability"] for one in model["elements"]}
GraphSet.set_universe(list(links), traversal=sys.argv[2])
print(GraphSet.reliability(links, model["between"]))
"""
LINK_ORDERS = ("as-is", "bfs")  # Graphillion is given the better; its "greedy" order needs over 23 GB at 10 x 10


def grid(size: int) -> dict[str, object]:
    elements = [
        {"id": f"{kind}{row}_{column}", "probability": 0.9, "from": f"n{row}_{column}", "to": f"n{below}_{right}"}
        for row in range(size)
        for column in range(size)
        for kind, below, right in (("h", row, column + 1), ("v", row + 1, column))
        if max(below, right) < size
    ]
    return {"between": ["n0_0", f"n{size - 1}_{size - 1}"], "elements": elements}


def main(size: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "grid.json")
        path.write_text(json.dumps(grid(size)))
        ours = python_cost("-m", "gridrel", "logic", path, "--probability-only", "--json")
        theirs, order = min((python_cost("-c", PEER, path, order, runs=1), order) for order in LINK_ORDERS)
    probability = json.loads(ours.output)["probability"]
    if not math.isclose(probability, float(theirs.output), rel_tol=1e-11):
        raise SystemExit(f"gridrel gives {probability}, and Graphillion {theirs.output}")
    label = f"{size} x {size}, P = {probability:.12f}"
    report(label, ours, f"Graphillion ({order}, {theirs.peak_mb:.0f} MB)", theirs)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
