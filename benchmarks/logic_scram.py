"""The probability of each Aralia fault tree, beside SCRAM. Usage: python benchmarks/logic_scram.py FOLDER

Needs the `scram` command. FOLDER holds the trees as Open-PSA files. Both tools read each file within its time.
"""

import math
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import Cost, call_cost, python_cost, report

import gridrel

PATIENCE_S = 60
SCRAM_MEMORY_BYTES = 8 * 2**30
ONE_EVENT = """<opsa-mef><define-fault-tree name="t"><define-gate name="g"><basic-event name="e"/></define-gate>
<define-basic-event name="e"><float value="0.5"/></define-basic-event></define-fault-tree></opsa-mef>"""
# Starts Python, and loads the compiled kernels that large trees need.
WARM_UP = """
import sys, gridrel
from gridrel.methods.logic.effort import Interpreter
Interpreter.steps_left = -1
gridrel.logic(sys.argv[1], probability_only=True)
"""


def scram(path: Path) -> tuple[Cost, float | None]:
    """With `-l 1` it lists no cuts of more than one event, which is its quickest way to the probability."""
    command = ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    try:
        output = subprocess.run(
            command,
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (SCRAM_MEMORY_BYTES, SCRAM_MEMORY_BYTES)),
        ).stdout
    except subprocess.TimeoutExpired:
        output = ""
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cost = Cost(time.perf_counter() - started, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    found = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', output)
    return cost, float(found[1]) if found else None


def ours(path: Path) -> tuple[Cost, float | str]:
    """The probability, or why the tree is refused."""
    answers: list[float | str] = []

    def solve() -> None:
        try:
            answers.append(gridrel.logic(path, probability_only=True).failure_probability)
        except gridrel.InputError as error:
            answers.append(error.problems[0].message)

    return call_cost(solve, runs=1), answers[0]


def total(costs: list[Cost], less_each: Cost = Cost(0, 0)) -> Cost:  # noqa: B008
    return Cost(sum(one.wall_s - less_each.wall_s for one in costs), sum(one.cpu_s - less_each.cpu_s for one in costs))


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tiny = Path(scratch, "tiny.xml")
        tiny.write_text(ONE_EVENT)
        scram_start = min(scram(tiny)[0] for _ in range(5))
        command = ("-m", "gridrel", "logic", "--probability-only")
        report("start-up, small tree", python_cost(*command, tiny), "SCRAM", scram_start)
    warm_up = folder / "baobab1.xml"
    report("start-up, with the kernels", python_cost("-c", WARM_UP, warm_up), "SCRAM", scram_start)
    hardest = python_cost(*command, folder / "das9701.xml", runs=1)
    print(f"das9701 as a command: {hardest.wall_s:.3g} s ({hardest.cpu_s:.3g} s of CPU time), {hardest.peak_mb:.0f} MB")
    ours(folder / "cea9601.xml")  # loads the kernels here too

    shared: dict[Path, tuple[Cost, Cost]] = {}
    for path in sorted(folder.glob("*.xml")):
        (our_cost, answer), (their_cost, theirs) = ours(path), scram(path)
        if theirs is None or isinstance(answer, str):
            print(f"{path.stem}: {our_cost.wall_s:.3g} s ({our_cost.cpu_s:.3g} s of CPU time): {answer}")
            print(f"    SCRAM after {their_cost.wall_s:.3g} s: {'no result' if theirs is None else theirs}")
            continue
        if not math.isclose(answer, theirs, rel_tol=1e-5):
            raise SystemExit(f"{path.stem}: gridrel gives {answer}, and SCRAM {theirs}")
        report(path.stem, our_cost, "SCRAM", their_cost)
        shared[path] = our_cost, their_cost

    our_costs, their_costs = map(list, zip(*shared.values(), strict=True))
    label = f"the {len(shared)} trees that both solve"
    report(f"{label}, without start-up", total(our_costs), "SCRAM", total(their_costs, scram_start))
    commands = [python_cost(*command, path, runs=1) for path in shared]
    report(f"{label}, one command each", total(commands), "SCRAM", total(their_costs))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
