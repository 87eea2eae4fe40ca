"""Runs the kernels: as Python or compiled, on one thread or several, with a cut-off that is fine enough."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from gridrel import jit
from gridrel.events.work import new_state, new_work
from gridrel.language import tr
from gridrel.methods.assess.objects import NONE
from gridrel.methods.assess.states import Region, Rules, prepare_normal_state
from gridrel.methods.assess.tally import count_accidents
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats, Spells
from gridrel.model.grid import NEVER, has_uncertain_ties, longest_switching_h
from gridrel.model.network import Network
from gridrel.problems import refusal

Progress = Callable[[float], None]
Result = TypeVar("Result")

PROMISED_ERROR = 1e-12
PROMISED_SHARE = 4e-7  # of a figure, if that is more; a quotient of two then keeps 1e-6
_AIMED_SHARE = 1e-4  # of the promised error, where that is cheap: the mean duration of a rare accident needs it
_FIRST_CUT_OFF = 1e-12
_CUT_OFF_PER_ERROR = 2e-5
_UNCUT_IN_ALL = 200_000
_CHEAP_SCENARIOS = 1_000_000
_AFFORDABLE_SCENARIOS = 40_000_000  # a few minutes
_MOST_THREADS = 8
_UNLIMITED = 2**62
# Python plays about 10,000 scenarios a second. Numba takes a second to start, and far longer to compile.
_PYTHON_SCENARIOS_IF_CACHED = 4_000
_PYTHON_SCENARIOS = 50_000


class _OutOfBudgetError(Exception):
    pass


@dataclass(frozen=True)
class Converged(Generic[Result]):
    result: Result
    error_bound: float  # no frequency or yearly outage time is off by more than this
    is_fine: bool = True  # whether that is within the promise


def stack_of(items: Indices) -> Indices:
    return np.concatenate([[len(items)], items]).astype(np.intp)


def rules_of(network: Network) -> Rules:
    faults, settings, grid = network.failures.faults, network.settings, network.layout.grid
    # A stuck switch can be operated in the end. A tie that cannot take load makes its loads wait for the repair.
    longest_h = longest_switching_h(grid)
    if has_uncertain_ties(grid):
        longest_h = faults.repair_h.max(initial=longest_h, where=faults.repair_h < NEVER)
    return Rules(
        momentary_h=settings.momentary_h,
        is_half=settings.overlap == "half",
        reserve_mw=settings.reserve_mw,
        modes=int(np.bitwise_or.reduce(1 << faults.mode)),
        longest_h=float(longest_h),
        total_stake=float((faults.rate * np.clip(faults.repair_h, 1.0, max(1.0, longest_h))).sum()),
    )


class Worker:
    """The arrays of one thread."""

    def __init__(self, engine: "Engine") -> None:
        grid = engine.network.layout.grid
        self.engine = engine
        self.state = engine.prepared(new_state(grid))
        self.work = engine.prepared(new_work(grid))
        self.work.cut_off[0], self.work.budget[0] = engine.cut_off, engine.budget
        failures = engine.network.failures
        events = (1 + len(failures.faults.site)) * (1 + len(failures.spells.site))
        in_all = _UNCUT_IN_ALL // (20 if engine.cut_off > _FIRST_CUT_OFF else 1)
        self.work.uncut[0] = min(max(in_all // events, 4), 256)
        self.contains = engine.prepared(np.zeros(engine.site_count, np.int8))

    def region(self, sites: Indices, outages: Indices = NONE, tops: Indices = NONE, room: int = 0) -> Region:
        """`room` is for the sites that the kernel lists itself."""
        stacks = np.append(stack_of(sites), np.zeros(room, np.intp)), stack_of(outages), stack_of(tops)
        site_stack, outage_stack, top_stack = map(self.engine.prepared, stacks)
        return Region(site_stack, self.contains, outage_stack, top_stack)


class Engine:
    """One pass over a network, with one cut-off."""

    def __init__(self, network: Network, cut_off: float, python_budget: int, progress: Progress | None) -> None:
        self.network = network
        self.cut_off = cut_off
        self.is_compiled = python_budget == 0
        self.budget = python_budget or _UNLIMITED
        self.progress = progress
        self.site_count = len(network.failures.faults.start) - 1
        self.rules = rules_of(network)
        self.grid = self.prepared(network.layout.grid)
        self.faults = self.prepared(network.failures.faults)
        self.spells = self.prepared(network.failures.spells)
        self.normal = self.prepared(new_state(network.layout.grid))
        self.workers = [Worker(self)]
        everything = self.workers[0].region(np.arange(self.site_count))
        self.kernel(prepare_normal_state)(self.grid, self.normal, self.workers[0].work, everything)

    def prepared(self, arrays: Any) -> Any:
        return arrays if self.is_compiled else jit.as_lists(arrays)

    def kernel(self, function: jit.Function) -> jit.Function:
        return jit.compiled(function) if self.is_compiled else function

    def only_spell(self, weight: float) -> Spells:
        """The normal state, in the form of a state."""
        one = np.ones(1, np.intp)
        spells: Spells = self.prepared(
            Spells(one, one, np.array([NEVER]), np.zeros(1), np.array([weight]), np.zeros(1), one)
        )
        return spells

    def run(self, jobs: Sequence[Callable[[Worker], None]], in_parallel: bool) -> None:
        """Each thread takes a fixed share of the jobs, so that the sums do not depend on timing."""
        threads = min(usable_cores(), _MOST_THREADS, len(jobs)) if self.is_compiled and in_parallel else 1
        self.workers += [Worker(self) for _ in range(threads - len(self.workers))]
        stop, lock, done = threading.Event(), threading.Lock(), [0]

        def work_through(thread: int) -> None:
            worker = self.workers[thread]
            # The turn shifts with each round, since light and heavy jobs often alternate.
            for job in (job for index, job in enumerate(jobs) if (index + index // threads) % threads == thread):
                if stop.is_set():
                    return
                job(worker)
                if worker.work.budget[0] < 0:
                    stop.set()
                    raise _OutOfBudgetError
                with lock:
                    done[0] += 1
                    if self.progress:
                        self.progress(done[0] / len(jobs))

        if threads <= 1:
            if jobs:
                work_through(0)
            return
        with ThreadPoolExecutor(threads) as pool:
            try:
                list(pool.map(work_through, range(threads)))
            finally:
                stop.set()  # after Ctrl-C the other threads end with their current job

    def total(self, name: str) -> float:
        return float(sum(getattr(worker.work, name)[0] for worker in self.workers))

    def tie_mw(self) -> Floats:
        return np.asarray(np.max([worker.work.tie_mw[:-1] for worker in self.workers], axis=0))

    def scenarios_played(self) -> int:
        return sum(self.budget - int(worker.work.budget[0]) for worker in self.workers)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def python_budget(network: Network, function: Callable[..., Any]) -> int:
    """How many scenarios to try in Python before compiling the kernel. 0 compiles at once."""
    if jit.is_loaded(function):
        return 0
    is_cached, nodes = jit.is_cached(function), len(network.layout.grid.kind)
    budget = _PYTHON_SCENARIOS_IF_CACHED if is_cached else _PYTHON_SCENARIOS
    if function is count_accidents:  # a whole scenario has several stages, and each searches the network
        budget //= (1 + nodes // 50) * (3 if is_cached else 1)
    return budget if nodes < budget // 2 else 0


def converge(
    network: Network,
    function: Callable[..., Any],
    one_pass: Callable[[Engine], Result],
    progress: Progress | None,
    enough: float = 0.0,
    smallest_figure: Callable[[Result], float] = lambda _: 0.0,
) -> Converged[Result]:
    """Repeat a pass with ever finer cut-offs, until what they drop is too small to matter. Most need one pass.

    An error bound of `enough` is accepted at once. Without `smallest_figure`, only the absolute promise is used.
    """
    budget = python_budget(network, function)
    cut_off = max(_FIRST_CUT_OFF, enough * _CUT_OFF_PER_ERROR)
    best: Converged[Result] | None = None
    while True:
        try:
            engine = Engine(network, cut_off, budget, progress)
            result, error = one_pass(engine), engine.total("dropped")
            allowed = max(enough, PROMISED_ERROR, PROMISED_SHARE * smallest_figure(result) if error else 0.0)
            best = Converged(result, error, error <= allowed)
        except _OutOfBudgetError:
            if budget:
                budget = 0
                continue
            if best:
                return best
            raise refusal(
                tr(
                    "One failure or outage has too many combinations of stuck switches and uncertain ties to enumerate."
                ),
                tr(
                    "Set stuck_probability to 0, or transfer_probability to 1, where they matter least; or use order 1."
                ),
                file=network.file,
            ) from None
        played = engine.scenarios_played()
        step = min(
            _step(error, allowed, played / _AFFORDABLE_SCENARIOS),
            _step(error, max(enough, _AIMED_SHARE * allowed), played / _CHEAP_SCENARIOS),
        )
        if step > 0.5 or cut_off < 1e-24:
            return best
        cut_off *= step


def _step(error: float, aim: float, share_of_work_allowed: float) -> float:
    """The factor on the cut-off for the next pass. The error falls about as its power 0.8, and the work grows
    no faster than its power -0.25."""
    return 1.0 if error <= aim else float(max((0.5 * aim / error) ** 1.25, share_of_work_allowed**4, 1e-8))
