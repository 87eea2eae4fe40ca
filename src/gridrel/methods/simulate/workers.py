"""Runs blocks on the cores of this machine, and hands them back in order."""

import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice

from gridrel import jit
from gridrel.methods.simulate import timeline
from gridrel.methods.simulate.blocks import Block, Simulator
from gridrel.methods.simulate.plan import Plan
from gridrel.methods.simulate.sums import Sums
from gridrel.model.network import Network

# Python plays about 20,000 arrivals a second. Numba takes a second to start, and far longer to compile.
_PYTHON_ARRIVALS_IF_CACHED = 25_000
_PYTHON_ARRIVALS = 150_000
_NODES_PER_ARRIVAL = 300  # an event in a large network takes more loads
_BLOCKS_AHEAD = 3  # for each thread


def is_worth_compiling(network: Network, years: int) -> bool:
    failures = network.failures
    arrivals = years * float(failures.faults.rate.sum() + failures.spells.planned_rate.sum())
    effort = arrivals * min(10.0, max(1.0, len(network.layout.grid.kind) / _NODES_PER_ARRIVAL))
    if jit.is_loaded(timeline.run_years) or effort > _PYTHON_ARRIVALS or years > 10 * _PYTHON_ARRIVALS:
        return True
    return effort > _PYTHON_ARRIVALS_IF_CACHED and jit.is_cached(timeline.run_years)


def must_compile_first(network: Network, years: int) -> bool:
    """Whether a run will begin with the long wait for the compiler."""
    return is_worth_compiling(network, years) and not jit.is_cached(timeline.run_years)


def run_here(
    plan: Plan, seed: int, blocks: Iterator[Block], is_compiled: bool, workers: int
) -> Generator[Sums, None, None]:
    """Compiled kernels and NumPy's generators release the GIL, so threads do."""
    first = Simulator(plan, is_compiled)
    if workers == 1 or not is_compiled:
        yield from (first.simulate(seed, block) for block in blocks)
        return
    if not jit.is_loaded(timeline.run_years):  # compile in the thread that hears Ctrl-C
        yield first.simulate(seed, next(blocks))
    spare, own = [first], threading.local()

    def simulate(block: Block) -> Sums:
        if not hasattr(own, "simulator"):
            try:
                own.simulator = spare.pop()
            except IndexError:
                own.simulator = Simulator(plan, True)
        simulator: Simulator = own.simulator
        return simulator.simulate(seed, block)

    pool = ThreadPoolExecutor(workers)
    try:
        running: deque[Future[Sums]] = deque()
        while True:
            running += [
                pool.submit(simulate, block) for block in islice(blocks, _BLOCKS_AHEAD * workers - len(running))
            ]
            if not running:
                return
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
