"""Timing of calls and of whole commands. The best of a few runs is taken, as other work only ever adds time."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float = 0.0
    output: str = ""


def call_cost(function: Callable[[], object], runs: int = 5) -> Cost:
    costs = []
    for _ in range(runs):
        wall, cpu = time.perf_counter(), time.process_time()
        function()
        costs.append(Cost(time.perf_counter() - wall, time.process_time() - cpu))
    return min(costs)


# A child inherits its parent's peak memory, so a small process starts the one that is measured.
_LAUNCHER = """
import os, subprocess, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen([sys.executable, *sys.argv[1:]]).pid, 0)
peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(f"\\n{time.perf_counter() - started} {usage.ru_utime + usage.ru_stime} {peak_mb}", end="")
sys.exit(bool(status))
"""


def python_cost(*arguments: object, runs: int = 3, environment: dict[str, str] | None = None) -> Cost:
    """Run Python in a new process. Needs a Unix system, for the peak memory."""
    command, costs = [sys.executable, "-c", _LAUNCHER, *map(str, arguments)], []
    for _ in range(runs):
        ran = subprocess.run(
            command, stdout=subprocess.PIPE, text=True, env=os.environ | (environment or {}), check=True
        )
        output, _, figures = ran.stdout.rpartition("\n")
        costs.append(Cost(*map(float, figures.split()), output))
    return min(costs)


def report(label: str, ours: Cost, other_label: str, other: Cost) -> None:
    memory = f", {ours.peak_mb:.0f} MB" if ours.peak_mb else ""
    print(
        f"{label}: {ours.wall_s:.3g} s{memory}; {other_label}: {other.wall_s:.3g} s; "
        f"ratio {ours.wall_s / other.wall_s:.3g} (of CPU time {ours.cpu_s / other.cpu_s:.3g})",
        flush=True,
    )
