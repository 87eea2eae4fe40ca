"""Five reclosers on the IEEE 8500-node feeder at order 1, beside choosing greedily with a full assessment each.

    python benchmarks/improve.py [--whole] [--minimize KEY] [SCRIPT.dss]

The greedy search makes some 48,000 assessments. Without --whole, a seeded sample of them is timed and scaled up,
and its choices come from `improve --count 1`, which is proved to give the best single place.
"""

import argparse
import random
from pathlib import Path

from timing import Cost, call_cost, python_cost, report

import gridrel

FEEDER = Path(__file__).parents[2] / "shared" / "outside" / "opendss_8500" / "Run_RecloserSiting.DSS"
COUNT = 5
SAMPLE = 100


def free_ends(model):
    return [
        (row, f"{end}_switch")
        for row, branch in enumerate(model["branches"])
        for end in ("from", "to")
        if f"{end}_switch" not in branch and branch.get("in_service", True)
    ]


def with_recloser(model, row, column):
    branches = list(model["branches"])
    branches[row] = branches[row] | {column: "recloser"}
    return model | {"branches": branches}


def assessed(model, index):
    return gridrel.assess(gridrel.Network(**model), order=1).system[index]


def whole_greedy(model, index):
    for _ in range(COUNT):
        model = min((with_recloser(model, *end) for end in free_ends(model)), key=lambda one: assessed(one, index))
    return assessed(model, index)


def greedy_choice(network, index):
    for _ in range(COUNT):
        step = gridrel.improve(network, add="recloser", count=1, minimize=index, order=1, time_limit_s=600)
        assert step.proved_optimal
        network = step.network
    return step.after.system[index]


def scaled(cost, factor):
    return Cost(cost.wall_s * factor, cost.cpu_s * factor)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script", nargs="?", type=Path, default=FEEDER)
    parser.add_argument("--minimize", default="saifi")
    parser.add_argument("--whole", action="store_true", help="run the whole greedy search")
    options = parser.parse_args()
    network, index = gridrel.read(options.script), options.minimize
    model, results = network.to_dict(), []

    def search():
        results.append(gridrel.improve(network, add="recloser", count=COUNT, minimize=index, order=1))

    ours = call_cost(search, runs=2)  # the first run may have to compile
    found, ends = results[-1], free_ends(model)
    assessments = sum(len(ends) - placed for placed in range(COUNT))
    if options.whole:
        greedy = call_cost(lambda: results.append(whole_greedy(model, index)), runs=1)
    else:
        sample = [with_recloser(model, *end) for end in random.Random(1).sample(ends, SAMPLE)]
        greedy = scaled(call_cost(lambda: [assessed(one, index) for one in sample], runs=1), assessments / SAMPLE)
        results.append(greedy_choice(network, index))
    ready = scaled(
        call_cost(lambda: [gridrel.assess(found.network, order=1) for _ in range(SAMPLE)]), assessments / SAMPLE
    )

    print(
        f"{found.candidate_count:,} places, {assessments:,} greedy assessments; CPU time of improve {ours.cpu_s:.3g} s"
    )
    report("improve", ours, "greedy" if options.whole else f"greedy, scaled from {SAMPLE}", greedy)
    report("improve", ours, "those assessments without making the changed networks", ready)
    arguments = ("improve", options.script, "--add", "recloser", "--count", COUNT, "--minimize", index, "--order", 1)
    command = python_cost("-m", "gridrel", *arguments, "--json", runs=1)
    print(f"the whole command: {command.wall_s:.3g} s, CPU time {command.cpu_s:.3g} s, {command.peak_mb:.0f} MB")
    print(
        f"{index}: {found.before.system[index]:.6f} before, {found.after.system[index]:.6f} with improve "
        f"({'proved optimal' if found.proved_optimal else 'best found'}), {results[-1]:.6f} with greedy"
    )


if __name__ == "__main__":
    main()
