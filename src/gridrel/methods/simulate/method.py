"""Puts a simulation together."""

import math
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np

from gridrel.language import tr
from gridrel.methods.assess.engine import usable_cores
from gridrel.methods.assess.objects import Objects, coded_objects
from gridrel.methods.rows import Rows
from gridrel.methods.simulate import doubts, estimates, inputs, ledger, sums, workers
from gridrel.methods.simulate.blocks import split_years
from gridrel.methods.simulate.plan import Plan, make_plan
from gridrel.methods.simulate.request import Request
from gridrel.methods.simulate.result import Simulation
from gridrel.methods.simulate.sums import Sums
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import InputError, Problem, refusal

Progress = Callable[[float], None]

_MOST_ARRIVALS_AT_ONCE = 5_000_000
_LEAST_YEARS_FOR_AN_ERROR = 100
_JUDGED = ("saifi", "saidi_h", "eens_mwh", "undelivered_generation_mwh")


class _Record:
    """The blocks so far. Ctrl-C at any moment leaves it whole: `total` changes last, and says what counts."""

    def __init__(self, most_years: int) -> None:
        self.total: Sums | None = None
        self._most_years = most_years
        self._by_year: dict[str, Floats] = {}

    def add(self, block: Sums) -> Sums:
        first = self.total.years if self.total else 0
        for name, values in block.yearly.items():
            if name not in self._by_year:  # pages that no year reaches are never taken from the system
                self._by_year[name] = np.zeros(self._most_years)
            self._by_year[name][first : first + block.years] = values
        self.total = self.total.plus(block) if self.total else block
        return self.total

    def by_year(self, years: int) -> dict[str, Floats]:
        zeros = np.broadcast_to(0.0, years)
        return {name: self._by_year.get(name, zeros)[:years] for name in sums.KEPT}


def relative_error(plan: Plan, total: Sums) -> float:
    """The largest of SAIFI, SAIDI, EENS and undelivered generation; without those, of the commonest accident."""
    pairs = [total.system[ledger.YEARLY.index(name)] for name in _JUDGED]
    pairs = [pair for pair in pairs if pair[0] > 0]
    has_customers = plan.objects.weights[ledger.CUSTOMERS :: ledger.WEIGHTS].any()
    if not pairs and not has_customers and len(total.codes):
        pairs = [total.codes[np.argmax(total.codes[:, ledger.COUNT]), :2]]
    if not pairs or total.years < _LEAST_YEARS_FOR_AN_ERROR:
        return math.inf
    values, errors = estimates.mean(np.array(pairs)[:, 0], np.array(pairs)[:, 1], total.years)
    return float(np.max(errors / values))


def _blocks(network: Network, plan: Plan, request: Request) -> Generator[Sums, None, None]:
    blocks, is_compiled = split_years(plan, request.years), workers.is_worth_compiling(network, request.years)
    if request.scheduler:
        from gridrel.methods.simulate.cluster import run_on_cluster

        return run_on_cluster(plan, request.seed, blocks, is_compiled, request.scheduler)
    return workers.run_here(plan, request.seed, blocks, is_compiled, request.workers or usable_cores())


def simulate(network: Network, request: Request, progress: Progress | None = None) -> Simulation:
    conditions, watched = inputs.read_conditions(network), coded_objects(network, with_all_loads=True)
    plan = make_plan(network, conditions, watched, request.cemi_n, request.celid_h)
    if plan.yearly_arrivals * (1 + 2 * plan.margin_h / HOURS_PER_YEAR) > _MOST_ARRIVALS_AT_ONCE:
        message = tr("{count:.3g} events a year are too many to simulate.", count=plan.yearly_arrivals)
        raise refusal(message, tr("Check the units of the rates and times."), file=network.file)
    record, stopped_by = _Record(request.years), []
    try:
        with closing(_blocks(network, plan, request)) as blocks:
            for block in blocks:
                total = record.add(block)
                share = total.years / request.years
                if request.until_error:
                    share = max(share, (request.until_error / max(relative_error(plan, total), 1e-100)) ** 2)
                if progress:
                    progress(min(share, 1.0))
                if share >= 1:
                    break
    except KeyboardInterrupt:
        if not record.total:
            raise
        stopped_by = [Problem(message=tr("The simulation was interrupted, so the result is partial."))]
    except InputError as error:  # the cluster is lost, but not the years that it has done
        if not record.total:
            raise
        stopped_by = [Problem(message=tr("The simulation could not go on, so the result is partial.")), *error.problems]
    except MemoryError:
        raise refusal(tr("There is not enough memory for so many years."), tr("Simulate fewer years.")) from None
    assert record.total
    total = record.total
    result = _result(network, request, watched, total, record.by_year(total.years), bool(stopped_by))
    warnings = list(stopped_by)
    if request.until_error and not stopped_by and relative_error(plan, total) > request.until_error:
        message = tr("The standard error has not come down to {error:g} of the mean.", error=request.until_error)
        warnings.append(Problem(message=message, remedy=tr("Simulate more years.")))
    warnings += [*inputs.unused_data(network, conditions), *doubts.strained_assumptions(plan, total, network.file)]
    warnings += doubts.too_few_events(result, bool(plan.objects.output_w.any()))
    warnings += [problem for problem in network.warnings if problem.column != "storm_factor"]
    return replace(result, warnings=tuple(warnings))


def _result(
    network: Network, request: Request, watched: Objects, total: Sums, by_year: dict[str, Floats], partial: bool
) -> Simulation:
    system, errors = estimates.system_indices(network, total)
    spread = [name for name in by_year if system[name] or (system["customers"] and name in sums.KEPT[:2])]
    with ThreadPoolExecutor(request.workers or usable_cores()) as pool:
        found = pool.map(estimates.percentiles, (by_year[name] for name in spread))
        percentiles = [(name, *row) for name, rows in zip(spread, found, strict=True) for row in rows]
    return Simulation(
        name=network.name,
        years=total.years,
        seed=request.seed,
        partial=partial,
        failures=int(total.counts[sums.FAILURES]),
        cemi_n=request.cemi_n,
        celid_h=request.celid_h,
        system=system,
        standard_error=errors,
        warnings=(),
        assumptions=network.assumptions,
        rows={
            "loads": estimates.load_rows(network, total),
            "accidents": estimates.accident_rows(watched, total),
            "percentiles": Rows.of(("index", "percent", "value", "standard_error"), percentiles),
            "limits": estimates.limit_rows(by_year, request.limits),
        },
        by_year=by_year,
    )
