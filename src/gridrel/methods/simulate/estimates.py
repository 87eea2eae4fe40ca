"""From sums over the years to means and their standard errors. The years are taken as independent samples."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridrel.methods.assess.objects import Objects
from gridrel.methods.rows import Rows, ratio
from gridrel.methods.simulate import ledger, sums
from gridrel.methods.simulate.plan import load_weights
from gridrel.methods.simulate.sums import Sums
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR

ERROR = "_standard_error"  # after a column's name
PERCENTS = (5, 50, 90, 95, 99)
_ROUNDING = 1e-9  # relative: a year that equals a limit does not pass it by rounding
_Estimate = tuple[Any, Any]  # means, and their standard errors


def _error(squares: Any, years: int) -> Any:
    """From the sum of the squared deviations."""
    return np.sqrt(np.maximum(squares, 0.0) / (years * max(1, years - 1)))


def mean(total: Any, squares: Any, years: int) -> _Estimate:
    return total / years, _error(squares - total * total / years, years)


def _quotient(count: _Estimate, hours: _Estimate, product: Any, years: int) -> _Estimate:
    """Hours over count, each given as its sum and sum of squares. The error is that of the delta method."""
    quotient = ratio(hours[0], count[0])
    deviations = hours[1] - 2 * quotient * product + quotient * quotient * count[1]
    deviations = np.where(deviations > _ROUNDING * hours[1], deviations, 0.0)
    return quotient, ratio(_error(deviations, years), count[0] / years)


def _pair(table: Floats, column: int) -> _Estimate:
    return table[:, column], table[:, column + 1]


def _rows(first: dict[str, Any], estimates: dict[str, _Estimate], last: dict[str, Any]) -> Rows:
    means = {name: values for name, (values, _) in estimates.items()}
    return Rows(first | means | last | {name + ERROR: errors for name, (_, errors) in estimates.items()})


def system_indices(network: Network, total: Sums) -> tuple[dict[str, float], dict[str, float]]:
    """The means and the standard errors, in the order of `assess`."""
    pairs = dict(zip(ledger.YEARLY, map(tuple, total.system), strict=True))
    found = {name: mean(pair[0], pair[1], total.years) for name, pair in pairs.items()}
    saidi_h, saidi_error = found["saidi_h"]
    leading = {
        "customers": (network.tables["loads"]["customers"][network.layout.load_rows].sum(), 0.0),
        "saifi": found["saifi"],
        "saidi_h": found["saidi_h"],
        "caidi_h": _quotient(pairs["saifi"], pairs["saidi_h"], total.saifi_times_saidi, total.years),
        "asai": (1.0 - saidi_h / HOURS_PER_YEAR, saidi_error / HOURS_PER_YEAR),
    }
    found = leading | found
    return {name: float(pair[0]) for name, pair in found.items()}, {
        name: float(pair[1]) for name, pair in found.items()
    }


def load_rows(network: Network, total: Sums) -> Rows:
    table, years, weights = total.loads, total.years, load_weights(network)
    count, hours = _pair(table, ledger.COUNT), _pair(table, ledger.HOURS)
    product = table[:, ledger.COUNT_TIMES_HOURS]
    average_mw, each, per_h = weights[:, [ledger.AVERAGE_MW, ledger.COST_EACH, ledger.COST_PER_H]].T
    cost_squares = each * each * count[1] + 2 * each * per_h * product + per_h * per_h * hours[1]
    many, long = table[:, ledger.YEARS_WITH_MANY], table[:, ledger.YEARS_WITH_LONG]
    estimates = {
        "frequency": mean(*count, years),
        "outage_h": mean(*hours, years),
        "mean_duration_h": _quotient(count, hours, product, years),
        "eens_mwh": mean(average_mw * hours[0], average_mw * average_mw * hours[1], years),
        "momentary_frequency": mean(*_pair(table, ledger.MOMENTARY_COUNT), years),
        "planned_frequency": mean(*_pair(table, ledger.PLANNED_COUNT), years),
        "planned_outage_h": mean(*_pair(table, ledger.PLANNED_HOURS), years),
        "interruption_cost": mean(each * count[0] + per_h * hours[0], cost_squares, years),
        "cemi": mean(many, many, years),
        "celid": mean(long, long, years),
    }
    names = {
        "id": network.tables["loads"]["id"][network.layout.load_rows],
        "feeder": network.feeders.ids[network.feeders.of_load],
        "customers": weights[:, ledger.CUSTOMERS],
    }
    return _rows(names, estimates, {})


def accident_rows(watched: Objects, total: Sums) -> Rows:
    table, years = total.codes, total.years
    count, hours = _pair(table, ledger.COUNT), _pair(table, ledger.HOURS)
    estimates = {
        "frequency": mean(*count, years),
        "mean_duration_h": _quotient(count, hours, table[:, sums.CODE_COUNT_TIMES_HOURS], years),
        "unavailability": mean(hours[0] / HOURS_PER_YEAR, hours[1] / HOURS_PER_YEAR**2, years),
    }
    codes = np.array(list(map(watched.code, total.code_keys.tolist())), object)
    lost_mw = ratio(table[:, sums.CODE_MW], count[0])
    return _rows({"code": codes}, estimates, {"lost_mw": lost_mw}).largest_first("frequency")


def percentiles(values: Floats) -> list[tuple[int, float, float]]:
    """Each percent, the value that so many of the years do not exceed, and its standard error.

    The error is from the years that lie two binomial standard deviations to either side in rank.
    """
    years, percents = len(values), np.array(PERCENTS)
    rank = -(-percents * years // 100) - 1
    step = np.ceil(2 * np.sqrt(years * percents * (100 - percents)) / 100).astype(np.intp)
    ranks = np.clip([rank - step, rank, rank + step], 0, years - 1)
    below, at, above = np.partition(values, ranks.ravel())[ranks]
    errors = np.where(above - below > _ROUNDING * at, (above - below) / 4, 0.0)
    return list(zip(PERCENTS, at.tolist(), errors.tolist(), strict=True))


def running_mean(values: Floats, counts: Indices) -> Floats:
    """The mean of the first so many years, for rising counts that end with all."""
    return np.asarray(np.cumsum(np.add.reduceat(values, np.append(0, counts[:-1]))) / counts)


def limit_rows(yearly: Mapping[str, Floats], limits: list[tuple[str, float]]) -> Rows:
    records = []
    for name, limit in limits:
        values = ratio(yearly["saidi_h"], yearly["saifi"]) if name == "caidi_h" else yearly[name]
        above = int(np.count_nonzero(values > limit * (1 + _ROUNDING)))
        records.append((name, limit, *map(float, mean(above, above, len(values)))))
    return Rows.of(("index", "limit", "probability", "standard_error"), records)
