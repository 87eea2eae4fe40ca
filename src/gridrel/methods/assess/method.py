"""Puts an assessment together."""

from collections.abc import Iterator

import numpy as np

from gridrel.language import mark, tr, tr_count
from gridrel.methods.assess import indices
from gridrel.methods.assess.categories import category_rows
from gridrel.methods.assess.engine import PROMISED_ERROR, Progress
from gridrel.methods.assess.figures import loads_and_accidents
from gridrel.methods.assess.loads import LoadFigures
from gridrel.methods.assess.result import Assessment
from gridrel.methods.rows import Rows
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import InputError, Problem, quote, refusal

TRUSTED_STATE_WEIGHT = 0.05
TRUSTED_WEIGHT_AROUND = 0.2
_MOST_WARNINGS = 5
_WEIGHT_REMEDY = mark(
    "Results may err by about that share, as three outages at once are left out. Check the rates and times."
)


def checked_order(network: Network, order: int | None) -> int:
    if order is None:
        return network.settings.order
    if order not in (1, 2):
        raise refusal(
            tr("There is no order {order}.", order=quote(order)), tr("Use 1 or 2."), column="order", value=str(order)
        )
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
    too_coarse = () if found.is_fine else (_cut_off_warning(network, error_bound),)
    warnings = (*too_coarse, *_doubts(network, order, figures), *network.warnings)
    return Assessment(network.name, order, system, warnings, error_bound, rows, network.assumptions)


def _refuse_negative(network: Network, loads: Rows, accidents: Rows) -> None:
    figures = (loads["frequency"], loads["outage_h"], loads["momentary_frequency"], accidents["frequency"])
    if any(np.any(values < -PROMISED_ERROR) for values in figures):
        raise negative_figures(network)


def negative_figures(network: Network) -> InputError:
    return refusal(
        tr("Equipment is out for so much of the year that second order does not hold: it gives negative figures."),
        tr("Check the units of the rates and times, or use order 1."),
        file=network.file,
    )


def _cut_off_warning(network: Network, error_bound: float) -> Problem:
    message = tr(
        "There are too many combinations to play them all: a figure may be off by up to {error:.1e}.", error=error_bound
    )
    return Problem(message=message, remedy=tr("Do not rely on figures near that size."), file=network.file)


def _doubts(network: Network, order: int, figures: LoadFigures) -> Iterator[Problem]:
    loads, rows = network.tables["loads"], network.layout.load_rows
    for load in np.flatnonzero(figures.outage_h > HOURS_PER_YEAR)[:_MOST_WARNINGS]:
        message = tr("Its outages add up to {hours:.0f} h, which is more than a year.", hours=figures.outage_h[load])
        yield loads.problem(rows[load], message, tr("Check the units of the rates and times."))
    if order == 1:
        return
    yield from heavy_states(network)
    if crowded := int(np.count_nonzero(figures.weight_around > TRUSTED_WEIGHT_AROUND)):
        load = int(np.argmax(figures.weight_around))
        message = tr(
            "The outages around it add up to {share:.0%} of the year: too much weight for second order.",
            share=figures.weight_around[load],
        )
        if crowded > 1:
            message += " " + tr_count(
                "So it is for {count:,} more load.", "So it is for {count:,} more loads.", crowded - 1
            )
        yield loads.problem(rows[load], message, tr(_WEIGHT_REMEDY))


def heavy_states(network: Network) -> Iterator[Problem]:
    members = network.failures.spell_members
    weights = network.failures.spells.weight[members.row] * members.share
    heavy = np.flatnonzero(weights > TRUSTED_STATE_WEIGHT)
    for member in heavy[np.argsort(-weights[heavy])][:_MOST_WARNINGS]:
        template = (
            mark("It is out for maintenance {share:.1%} of the year: too much weight for second order.")
            if members.is_planned[member]
            else mark("It is out for repair {share:.1%} of the year: too much weight for second order.")
        )
        table, name = network.cause_tables[members.cause[member]], network.cause_ids[members.cause[member]]
        message = tr(template, share=weights[member])
        yield Problem(message=message, remedy=tr(_WEIGHT_REMEDY), file=network.file, table=table, id=name)
