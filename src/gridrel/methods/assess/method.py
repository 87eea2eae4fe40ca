"""Puts an assessment together."""

from collections.abc import Iterator

import numpy as np

from gridrel.language import tr, tr_count
from gridrel.methods.assess import indices
from gridrel.methods.assess.categories import category_rows
from gridrel.methods.assess.engine import PROMISED_ERROR, Progress
from gridrel.methods.assess.figures import loads_and_accidents
from gridrel.methods.assess.loads import LoadFigures
from gridrel.methods.assess.result import Assessment
from gridrel.methods.rows import Rows
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import Problem, quote, refusal

TRUSTED_STATE_WEIGHT = 0.05
TRUSTED_WEIGHT_AROUND = 0.2
_MOST_WARNINGS = 5


def checked_order(network: Network, order: int | None) -> int:
    if order is None:
        return network.settings.order
    if order not in (1, 2):
        raise refusal(f"There is no order {quote(order)}.", "Use 1 or 2.", column="order", value=str(order))
    return int(order)


def assess(network: Network, order: int | None = None, progress: Progress | None = None) -> Assessment:
    order = checked_order(network, order)
    found = loads_and_accidents(network, order, progress)
    (figures, accidents), error_bound = found.result, found.error_bound
    loads = indices.load_rows(network, figures)
    _refuse_negative(network, loads, accidents)
    system = indices.system_indices(network, loads)
    system["undelivered_generation_mwh"] = float(accidents["undelivered_generation_mwh"].sum())
    rows = {
        "loads": loads,
        "feeders": indices.feeder_rows(network, loads),
        "contributions": indices.contribution_rows(network, figures, system["customers"]),
        "ties": indices.tie_rows(network, figures),
        "accidents": accidents,
        "categories": category_rows(network),
    }
    warnings = (*_doubts(network, order, figures, error_bound), *network.warnings)
    return Assessment(network.name, order, system, warnings, error_bound, rows)


def _refuse_negative(network: Network, loads: Rows, accidents: Rows) -> None:
    figures = (loads["frequency"], loads["outage_h"], loads["momentary_frequency"], accidents["frequency"])
    if any(np.any(values < -PROMISED_ERROR) for values in figures):
        raise refusal(
            "Equipment is out for so much of the year that second order does not hold: it gives negative figures.",
            "Check the units of the rates and times, or use order 1.",
            file=network.file,
        )


def _doubts(network: Network, order: int, figures: LoadFigures, error_bound: float) -> Iterator[Problem]:
    loads, rows = network.tables["loads"], network.layout.load_rows
    if error_bound > PROMISED_ERROR:
        message = f"There are too many combinations to play them all: a figure may be off by up to {error_bound:.1e}."
        yield Problem(message=message, remedy="Do not rely on figures near that size.", file=network.file)
    for load in np.flatnonzero(figures.outage_h > HOURS_PER_YEAR)[:_MOST_WARNINGS]:
        message = f"Its outages add up to {figures.outage_h[load]:.0f} h, which is more than a year."
        yield loads.problem(rows[load], message, "Check the units of the rates and times.")
    if order == 1:
        return
    remedy = "Results may err by about that share, as three outages at once are left out. Check the rates and times."
    members = network.failures.spell_members
    weights = network.failures.spells.weight[members.row] * members.share
    heavy = np.flatnonzero(weights > TRUSTED_STATE_WEIGHT)
    for member in heavy[np.argsort(-weights[heavy])][:_MOST_WARNINGS]:
        cause, why = members.cause[member], "maintenance" if members.is_planned[member] else "repair"
        message = f"It is out for {why} {weights[member]:.1%} of the year: too much weight for second order."
        table, name = network.cause_tables[cause], network.cause_ids[cause]
        yield Problem(message=message, remedy=remedy, file=network.file, table=table, id=name)
    if crowded := np.count_nonzero(figures.weight_around > TRUSTED_WEIGHT_AROUND):
        load = int(np.argmax(figures.weight_around))
        others = f" So it is for {crowded - 1:,} more loads." if crowded > 1 else ""
        share = figures.weight_around[load]
        message = f"The outages around it add up to {share:.0%} of the year: too much weight for second order.{others}"
        yield loads.problem(rows[load], message, remedy)
