"""Times `gridrel markov` beside the Storm model checker, on a chain that has a closed form.

    pip install "stormpy>=2"
    python benchmarks/markov_storm.py [--components 20] [--repeats 3]

The components are alike and share two crews, and the system fails with six of them down. Neither program
uses the symmetry: both build every state. The number down is a birth-and-death chain, which gives the exact
answer. Each run is a process of its own, timed in CPU time. gridrel's time holds its start-up, the mean time
to failure and the JSON; Storm's holds only parsing, building and solving. Needs Linux or macOS.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

CREWS = 2
FAILS_WITH_DOWN = 6
FAILURE_RATE = Fraction(1, 2)
REPAIR_H = 10
REPAIR_RATE = Fraction(8760, REPAIR_H)
LEAST_SPEED_RATIO, MOST_MEMORY_MB, MOST_ERROR = 3, 2000, 1e-9


def exact_unavailability(count: int) -> Fraction:
    weights = [Fraction(1)]
    for down in range(count):
        weights.append(weights[-1] * (count - down) * FAILURE_RATE / (min(down + 1, CREWS) * REPAIR_RATE))
    return sum(weights[FAILS_WITH_DOWN:]) / sum(weights)


def gridrel_model(count: int) -> str:
    ids = [f"c{index}" for index in range(count)]
    return json.dumps(
        {
            "crews": CREWS,
            "works_when": f"atleast({count - FAILS_WITH_DOWN + 1}, {', '.join(ids)})",
            "components": [{"id": id, "failure_rate": float(FAILURE_RATE), "repair_h": REPAIR_H} for id in ids],
        }
    )


def prism_model(count: int) -> str:
    down = [f"d{index}" for index in range(count)]
    lines = ["ctmc", "module plant", *(f"{name} : [0..1] init 0;" for name in down)]
    for index, name in enumerate(down):
        ahead = "+".join(down[:index]) or "0"
        lines.append(f"[] {name}=0 -> {float(FAILURE_RATE)} : ({name}'=1);")
        lines.append(f"[] {name}=1 & {ahead}<{CREWS} -> {float(REPAIR_RATE)} : ({name}'=0);")
    return "\n".join([*lines, "endmodule", f'label "down" = {"+".join(down)}>={FAILS_WITH_DOWN};'])


def solve_with_storm(path: str) -> None:
    import stormpy
    from stormpy import environments

    # Gauss-Seidel was Storm's quickest setting here. Its default, with sound bounds, takes many minutes.
    environment = stormpy.Environment()
    environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.NATIVE)
    environment.solver().native().method = environments.NativeLinearEquationSolverMethod.GAUSS_SEIDEL
    environment.solver().native().precision = stormpy.Rational("1/1000000000")

    started = time.process_time()
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    properties = stormpy.parse_properties('LRA=? ["down"]', program)
    model = stormpy.build_model(program, properties)
    result = stormpy.model_checking(model, properties[0], only_initial_states=True, environment=environment)
    figures = {"state_count": model.nr_states, "unavailability": result.get_value(model.initial_states[0])}
    print(json.dumps(figures | {"cpu_s": time.process_time() - started}))


def measure(command: list[str]) -> dict:
    one_core = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=one_core) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(command)}\n{printed}")
    memory_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    figures = {"cpu_s": usage.ru_utime + usage.ru_stime, "memory_mb": memory_mb}
    return figures | json.loads(printed.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--components", type=int, default=20)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--storm", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.storm:
        solve_with_storm(options.storm)
        return

    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "model.json"), Path(folder, "model.sm")
        ours.write_text(gridrel_model(options.components))
        theirs.write_text(prism_model(options.components))
        commands = {
            "gridrel": [sys.executable, "-m", "gridrel", "markov", str(ours), "--json"],
            "Storm": [sys.executable, __file__, "--storm", str(theirs)],
        }
        first = measure(commands["gridrel"])  # may compile the kernel, which is then cached
        runs = [{name: measure(command) for name, command in commands.items()} for _ in range(options.repeats)]

    exact = exact_unavailability(options.components)
    print(f"{platform.platform()}, Python {platform.python_version()}; median of {options.repeats}")
    print(f"exact unavailability {float(exact):.15e}; gridrel's first run took {first['cpu_s']:.2f} s")
    print(f"{'':8}{'states':>11}{'CPU s':>8}{'MB':>7}{'unavailability':>24}{'relative error':>16}")
    medians = {}
    for name in commands:
        run = medians[name] = sorted((run[name] for run in runs), key=lambda run: run["cpu_s"])[len(runs) // 2]
        run["error"] = float(abs(Fraction(run["unavailability"]) / exact - 1))
        print(
            f"{name:8}{run['state_count']:>11,}{run['cpu_s']:>8.2f}{run['memory_mb']:>7.0f}"
            f"{run['unavailability']:>24.15e}{run['error']:>16.1e}"
        )
    ratio = medians["Storm"]["cpu_s"] / medians["gridrel"]["cpu_s"]
    targets = {
        f"{ratio:.1f} times as fast, against a target of {LEAST_SPEED_RATIO}": ratio >= LEAST_SPEED_RATIO,
        f"under {MOST_MEMORY_MB} MB": medians["gridrel"]["memory_mb"] < MOST_MEMORY_MB,
        f"within {MOST_ERROR:g} of the closed form": medians["gridrel"]["error"] <= MOST_ERROR,
        "the same number of states": medians["gridrel"]["state_count"] == medians["Storm"]["state_count"],
    }
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    sys.exit(0 if all(targets.values()) else 1)


if __name__ == "__main__":
    main()
