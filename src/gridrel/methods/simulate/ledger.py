"""Whether each watched object has service, and the books in which its interruptions are written.

An object is without service while an event *holds* it, or while the equipment that is out leaves it *cut off*.
An interruption is written down when it ends, under the year in which it began.
"""

from typing import NamedTuple

import numpy as np

from gridrel.jit import Array, inline, kernel
from gridrel.model.schema import HOURS_PER_YEAR

SERVED, PLANNED, MOMENTARY, SUSTAINED = range(4)
NO_LOAD = -1
WATTS_PER_MW = 1e6  # output is added up in whole watts, so that what is taken off again leaves no residue

# What a load weighs
CUSTOMERS, AVERAGE_MW, PEAK_MW, COST_EACH, COST_PER_H = range(5)
WEIGHTS = 5
# A load's sums over the years. Each of the first five is followed by the sum of its yearly squares.
COUNT, HOURS, MOMENTARY_COUNT, PLANNED_COUNT, PLANNED_HOURS = range(0, 10, 2)
COUNT_TIMES_HOURS, YEARS_WITH_MANY, YEARS_WITH_LONG = range(10, 13)
LOAD_SUMS = 13
# A load's latest year: the first five at half their number, and then
_HAD_LONG, _YEAR = 5, 6
LATEST = 7
# The system's figures in each year. Those per customer or per MW are not yet divided.
YEARLY = (
    "saifi",
    "saidi_h",
    "maifi_e",
    "asifi",
    "asidi_h",
    "eens_mwh",
    "interruption_cost",
    "planned_saifi",
    "planned_saidi_h",
    "undelivered_generation_mwh",
    "cemi",
    "celid",
)
_SAIFI, _SAIDI, _MAIFI, _ASIFI, _ASIDI, _EENS, _COST, _PLANNED_SAIFI, _PLANNED_SAIDI = range(9)
_UNDELIVERED, _CEMI, _CELID = range(9, 12)
_FORCED_W, _PLANNED_W, _SINCE_H = range(3)


class Objects(NamedTuple):
    """The loads and the coded objects, sorted by node."""

    load: Array  # its place among the loads in service, or NO_LOAD
    weights: Array
    output_w: Array
    restart_h: Array
    radix: Array  # an accident code's key is the sum of its objects' radixes
    has_codes: bool
    has_restarts: bool
    reserve_w: float
    momentary_h: float
    many: float  # a year with more interruptions than this counts for CEMI
    long_h: float  # and one with a longer interruption for CELID


class Ledger(NamedTuple):
    years: int
    # By object
    status: Array
    since_h: Array
    holds: Array
    cut_off: Array  # SERVED, PLANNED or SUSTAINED
    latest: Array
    sums: Array
    # Of the system
    generation: Array
    yearly: Array


def new_ledger(object_count: int, years: int) -> Ledger:
    return Ledger(
        years,
        since_h=np.zeros(object_count),
        **{name: np.zeros(object_count, np.intp) for name in ("status", "holds", "cut_off")},
        latest=np.zeros(LATEST * object_count),
        sums=np.zeros(LOAD_SUMS * object_count),
        generation=np.zeros(3),
        yearly=np.zeros(len(YEARLY) * years),
    )


@inline
def year_of(ledger: Ledger, time_h: float) -> int:
    """The year of a time, or -1 if it is not one of those counted."""
    years = time_h * (1.0 / HOURS_PER_YEAR)
    return int(years) if 0.0 <= years < ledger.years else -1


@inline
def hold(objects: Objects, ledger: Ledger, index: int, status: int, now_h: float) -> None:
    ledger.holds[index] += 1
    if ledger.status[index] < status:
        _change(objects, ledger, index, status, now_h)


@inline
def release(objects: Objects, ledger: Ledger, index: int, now_h: float) -> None:
    ledger.holds[index] -= 1
    settle(objects, ledger, index, now_h)


@inline
def settle(objects: Objects, ledger: Ledger, index: int, now_h: float) -> None:
    if ledger.holds[index] == 0 and ledger.status[index] != ledger.cut_off[index]:
        _change(objects, ledger, index, ledger.cut_off[index], now_h)


@inline
def _change(objects: Objects, ledger: Ledger, index: int, status: int, now_h: float) -> None:
    old, ledger.status[index] = ledger.status[index], status
    if objects.load[index] == NO_LOAD:
        if objects.output_w[index] > 0.0:
            _move_output(objects, ledger, objects.output_w[index], old, status, now_h)
    elif old == SERVED:
        ledger.since_h[index] = now_h
    elif old != MOMENTARY or status != SUSTAINED:  # otherwise the same interruption goes on
        _write_down(objects, ledger, index, old, now_h)
        ledger.since_h[index] = now_h


@inline
def _add(ledger: Ledger, index: int, figure: int, amount: float) -> float:
    """Add to a load's figure in its latest year. Returns what the year had before."""
    before: float = ledger.latest[LATEST * index + figure // 2]
    ledger.latest[LATEST * index + figure // 2] = before + amount
    ledger.sums[LOAD_SUMS * index + figure] += amount
    ledger.sums[LOAD_SUMS * index + figure + 1] += amount * (2.0 * before + amount)
    return before


@inline
def _write_down(objects: Objects, ledger: Ledger, index: int, status: int, now_h: float) -> None:
    year, years = year_of(ledger, ledger.since_h[index]), ledger.years
    if year < 0:
        return
    latest, sums, weights, yearly = LATEST * index, LOAD_SUMS * index, WEIGHTS * index, ledger.yearly
    if ledger.latest[latest + _YEAR] != year:
        for figure in range(_YEAR):
            ledger.latest[latest + figure] = 0.0
        ledger.latest[latest + _YEAR] = year
    hours, customers = now_h - ledger.since_h[index], objects.weights[weights + CUSTOMERS]
    if status == MOMENTARY:
        _add(ledger, index, MOMENTARY_COUNT, 1.0)
        yearly[_MAIFI * years + year] += customers
        return
    if status == PLANNED:
        _add(ledger, index, PLANNED_COUNT, 1.0)
        _add(ledger, index, PLANNED_HOURS, hours)
        yearly[_PLANNED_SAIFI * years + year] += customers
        yearly[_PLANNED_SAIDI * years + year] += customers * hours
        return
    count_before, hours_before = _add(ledger, index, COUNT, 1.0), _add(ledger, index, HOURS, hours)
    ledger.sums[sums + COUNT_TIMES_HOURS] += hours_before + (count_before + 1.0) * hours
    if count_before == objects.many:
        ledger.sums[sums + YEARS_WITH_MANY] += 1.0
        yearly[_CEMI * years + year] += customers
    # A fixed time that equals the threshold must not pass it by the rounding of the clock.
    if hours > objects.long_h + 1e-6 and ledger.latest[latest + _HAD_LONG] == 0.0:
        ledger.latest[latest + _HAD_LONG] = 1.0
        ledger.sums[sums + YEARS_WITH_LONG] += 1.0
        yearly[_CELID * years + year] += customers
    yearly[_SAIFI * years + year] += customers
    yearly[_SAIDI * years + year] += customers * hours
    yearly[_ASIFI * years + year] += objects.weights[weights + PEAK_MW]
    yearly[_ASIDI * years + year] += objects.weights[weights + PEAK_MW] * hours
    yearly[_EENS * years + year] += objects.weights[weights + AVERAGE_MW] * hours
    yearly[_COST * years + year] += objects.weights[weights + COST_EACH] + objects.weights[weights + COST_PER_H] * hours


@inline
def shortfall_w(objects: Objects, ledger: Ledger, more_planned_w: float) -> float:
    """The output lost by failures that the reserve does not cover. Maintenance uses the reserve up first."""
    reserve_w = max(0.0, objects.reserve_w - ledger.generation[_PLANNED_W] - more_planned_w)
    short_w: float = max(0.0, ledger.generation[_FORCED_W] - reserve_w)
    return short_w


@kernel
def _move_output(objects: Objects, ledger: Ledger, output_w: float, old: int, new: int, now_h: float) -> None:
    short_mw = shortfall_w(objects, ledger, 0.0) / WATTS_PER_MW
    from_h = max(0.0, ledger.generation[_SINCE_H])
    year = year_of(ledger, from_h)
    while short_mw > 0.0 and from_h < now_h and 0 <= year < ledger.years:
        to_h = min(now_h, (year + 1) * HOURS_PER_YEAR)
        ledger.yearly[_UNDELIVERED * ledger.years + year] += short_mw * max(0.0, to_h - from_h)
        from_h, year = to_h, year + 1
    ledger.generation[_SINCE_H] = now_h
    ledger.generation[_FORCED_W] += output_w * (int(new == SUSTAINED) - int(old == SUSTAINED))
    ledger.generation[_PLANNED_W] += output_w * (int(new == PLANNED) - int(old == PLANNED))
