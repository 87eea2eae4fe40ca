"""The speed of `simulate`: beside NumPy's random numbers, on two cores, and as the years and the network grow.

Run it as `python benchmarks/simulation.py`.
"""

import tempfile
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import networks
import numpy as np
from timing import Cost, call_cost, report

import gridrel

BUS_2 = Path(__file__).parents[1] / "tests" / "cases" / "network" / "rbts_bus2_e.yaml"
YEARS = 2_000_000
FAILURES_ON_A_FEEDER_NETWORK = 400_000
_AT_ONCE = 65_536


def cost(network: gridrel.Network, years: int, workers: int = 1, runs: int = 5) -> Cost:
    return call_cost(lambda: gridrel.simulate(network, years=years, workers=workers), runs)


def draw_numbers(failures: int) -> None:
    """The least that a failure needs: when it comes, what fails, and how long the repair takes."""
    rng, numbers = np.random.default_rng(0), np.empty(_AT_ONCE)
    for _ in range(round(failures / _AT_ONCE)):
        rng.standard_exponential(out=numbers)
        rng.random(out=numbers)
        rng.standard_exponential(out=numbers)


def draw_twice(failures: int, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(draw_numbers, [failures, failures]))


def bus_2() -> None:
    network = gridrel.read(BUS_2)
    failures = gridrel.simulate(network, years=YEARS).failures
    one = cost(network, YEARS)
    print(f"RBTS bus 2, one core: {YEARS / one.wall_s:,.0f} years a second ({YEARS / one.cpu_s:,.0f} of CPU time)")
    report(f"{YEARS:,} years", one, "their random numbers", call_cost(lambda: draw_numbers(failures)))
    report("one core", one, "two cores", cost(network, YEARS, workers=2))
    drawn = (call_cost(partial(draw_twice, 4 * failures, threads)) for threads in (1, 2))
    report("what the machine allows just now: NumPy on one core", next(drawn), "on two", next(drawn))
    for years in (YEARS // 10, YEARS, YEARS * 5):
        tracemalloc.start()
        gridrel.simulate(network, years=years, workers=1)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        cpu_s = cost(network, years, runs=2).cpu_s
        print(f"{years:>12,} years: {1e9 * cpu_s / years:.0f} ns of CPU time a year, {peak_mb:.0f} MB", flush=True)


def growing_networks() -> None:
    """Feeders of 400 sections with ties, and with fuses that may stick."""
    for sections in (1_600, 16_000, 160_000):
        with tempfile.TemporaryDirectory() as folder:
            network = gridrel.read(networks.write_csv(networks.radial(sections), Path(folder) / "model", True))
        years = round(FAILURES_ON_A_FEEDER_NETWORK / network.failures.faults.rate.sum())
        short, long = cost(network, years, runs=2), cost(network, 4 * years, runs=2)
        each_ns = 1e9 * (long.cpu_s - short.cpu_s) / (3 * years * sections)
        start_s = short.cpu_s - (long.cpu_s - short.cpu_s) / 3
        print(f"{sections:>8,} sections: {each_ns:.1f} ns of CPU time a section and year, and {start_s:.2f} s to start")


if __name__ == "__main__":
    bus_2()
    growing_networks()
