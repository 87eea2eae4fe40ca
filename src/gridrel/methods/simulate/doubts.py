"""Warnings on a simulation: figures that rest on too few events, and data that strains its assumptions."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gridrel.language import localized_code, tr, tr_count
from gridrel.methods.rows import Rows
from gridrel.methods.simulate import sums
from gridrel.methods.simulate.estimates import ERROR, PERCENTS
from gridrel.methods.simulate.plan import Plan
from gridrel.methods.simulate.result import Simulation
from gridrel.model.failures import Floats
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import Problem, quote

ROUGH_ERROR = 0.1  # relative: that of 100 equal events. With fewer, the standard error is itself unsure.
_YEARS_IN_A_TAIL = 10
_LONG_OUTAGE_H = HOURS_PER_YEAR / 2
_LONG_WAIT_H = HOURS_PER_YEAR / 12
_MOST_NAMED = 5


def is_rough(value: Floats | float, error: Floats | float) -> NDArray[np.bool_]:
    return np.asarray(error > ROUGH_ERROR * np.abs(value))


def _named(names: list[str]) -> str:
    return ", ".join(map(quote, names[:_MOST_NAMED])) + (", ..." if len(names) > _MOST_NAMED else "")


def _rough_rows(rows: Rows, *columns: str) -> list[str]:
    rough = np.any([is_rough(rows[name], rows[name + ERROR]) for name in columns], axis=0)
    return list(next(iter(rows.columns.values()))[rough].tolist())


def too_few_events(result: Simulation, has_generators: bool) -> Iterator[Problem]:
    remedy = tr("Simulate more years.")

    def doubt(message: str) -> Problem:
        return Problem(message=message, remedy=remedy)

    system, loads = result.system, result.rows["loads"]
    names = [name for name in system if name != "asai" and is_rough(system[name], result.standard_error[name])]
    if names:
        yield doubt(tr("These indices rest on too few events: {names}.", names=", ".join(names)))
    if has_generators and not system["undelivered_generation_mwh"]:
        yield doubt(tr("No generation went undelivered, which does not show that none can."))
    if names := loads["id"][loads["frequency"] == 0].tolist():
        yield doubt(
            tr_count(
                "{count:,} load had no sustained interruption, which does not show that it has none: {names}.",
                "{count:,} loads had no sustained interruption, which does not show that they have none: {names}.",
                len(names),
                names=_named(names),
            )
        )
    if names := _rough_rows(loads, "frequency", "outage_h"):
        yield doubt(
            tr_count(
                "The figures of {count:,} load rest on too few interruptions: {names}.",
                "The figures of {count:,} loads rest on too few interruptions: {names}.",
                len(names),
                names=_named(names),
            )
        )
    if names := _rough_rows(result.rows["accidents"], "frequency", "unavailability"):
        yield doubt(
            tr_count(
                "The figures of {count:,} accident code rest on too few events: {names}.",
                "The figures of {count:,} accident codes rest on too few events: {names}.",
                len(names),
                names=_named(list(map(localized_code, names))),
            )
        )
    for row in result.rows["limits"].to_list():
        if not row["probability"] or is_rough(row["probability"], row["standard_error"]):
            yield doubt(
                tr(
                    "Too few years exceed {index} = {limit:g} for its chance to be sure.",
                    index=row["index"],
                    limit=row["limit"],
                )
            )
    if result.years * (100 - PERCENTS[-1]) < 100 * _YEARS_IN_A_TAIL:
        yield doubt(tr("There are too few years for the highest percentiles."))


def strained_assumptions(plan: Plan, total: sums.Sums, file: str | None) -> Iterator[Problem]:
    if plan.longest_h > _LONG_OUTAGE_H:
        message = tr(
            "A mean time of {hours:,.0f} h ties one year to the next, so the standard errors may be too small.",
            hours=plan.longest_h,
        )
        yield Problem(message=message, remedy=tr("Check the times, and compare several seeds."), file=file)
    done, waited_h = total.counts[sums.MAINTENANCE], total.counts[sums.WAITED_H]
    if waited_h > _LONG_WAIT_H * done:
        message = tr(
            "Maintenance waits {hours:,.0f} h on average for other outages to end, so some may never be done.",
            hours=waited_h / done,
        )
        remedy = tr("Check its rates and times, and give one maintenance_group to what is maintained together.")
        yield Problem(message=message, remedy=remedy, file=file)
