"""Order 1 on large radial networks, beside OpenDSS's RelCalc. Needs the extra `opendss`; takes a few minutes."""

import compileall
import json
import math
import shutil
import sys
import tempfile
from pathlib import Path

from networks import chain, radial, write_csv, write_opendss
from timing import Cost, call_cost, python_cost, report

import gridrel

SECTIONS = 100_000
OPENDSS = """
import json, sys, time
import opendssdirect as dss
dss.Text.Command(f'redirect "{sys.argv[1]}"')
costs = []
def calculate():
    wall, cpu = time.perf_counter(), time.process_time()
    dss.Text.Command("relcalc")
    costs.append((time.perf_counter() - wall, time.process_time() - cpu))
for _ in range(5):
    calculate()
dss.Meters.First()
print(json.dumps({"saifi": dss.Meters.SAIFI(), "costs": costs}))
"""


def command(model: Path, **options) -> Cost:
    return python_cost("-m", "gridrel", "assess", model, **options)


def small_command(folder: Path) -> None:
    model = folder / "bus2.yaml"
    python_cost("-m", "gridrel", "new", "rbts-bus2", "-o", model, runs=1)
    imports = python_cost("-c", "import numpy, yaml, typer, rich", runs=7)
    # A copy of the package has neither byte code nor machine code. Installing makes the byte code.
    shutil.copytree(Path(gridrel.__file__).parent, folder / "gridrel", ignore=shutil.ignore_patterns("__pycache__"))
    fresh = {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    report("RBTS bus 2, first use without byte code", command(model, runs=7, environment=fresh), "imports", imports)
    compileall.compile_dir(folder / "gridrel", quiet=1)
    report("RBTS bus 2, first use as installed", command(model, runs=7, environment=fresh), "imports", imports)


def main(folder: Path) -> None:
    small_command(folder)
    network = radial(SECTIONS)
    plain, switched = write_csv(network, folder / "plain", False), write_csv(network, folder / "switched", True)
    loaded = gridrel.read(plain)
    saifi = gridrel.assess(loaded).system["saifi"]  # compiles the kernels, if no earlier run has
    peer = python_cost("-c", OPENDSS, write_opendss(network, folder / "plain.dss"), runs=1)
    found = json.loads(peer.output)
    print(f"SAIFI: gridrel {saifi:.9f}, OpenDSS {found['saifi']:.9f}")
    if not math.isclose(saifi, found["saifi"], rel_tol=1e-9):
        sys.exit("The two do not agree.")
    repeats = [sum(cost) for cost in zip(*found["costs"][1:], strict=True)]
    whole = command(plain)
    report("File to result", whole, "OpenDSS", Cost(peer.wall_s - repeats[0], peer.cpu_s - repeats[1]))
    cold = command(plain, runs=1, environment={"NUMBA_CACHE_DIR": str(folder / "no cache")})
    report("File to result, compiling the kernels", cold, "OpenDSS", peer)
    in_memory = call_cost(lambda: gridrel.assess(loaded), 9)
    report("Once loaded", in_memory, "RelCalc", Cost(*min(found["costs"])))
    with_switching = gridrel.read(switched)
    report("With switching, once loaded", call_cost(lambda: gridrel.assess(with_switching), 9), "without", in_memory)
    report("With switching, file to result", command(switched), "without", whole)
    large = write_csv(radial(10 * SECTIONS), folder / "large", False)
    report("1,000,000 sections, file to result", command(large, runs=2), "100,000", whole)
    large_loaded = gridrel.read(large)
    report("1,000,000 sections, once loaded", call_cost(lambda: gridrel.assess(large_loaded)), "100,000", in_memory)
    deep = write_csv(chain(SECTIONS), folder / "deep", True)
    report("One feeder 100,000 sections deep, file to result", command(deep), "branched", whole)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
