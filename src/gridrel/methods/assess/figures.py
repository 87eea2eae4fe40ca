"""Chooses the passes that give a network's load figures and its accident table."""

from typing import Any

import numpy as np

from gridrel.methods.assess import sweep, tally
from gridrel.methods.assess.accidents import AccidentPass, accident_rows
from gridrel.methods.assess.engine import Converged, Progress, Result, converge
from gridrel.methods.assess.loads import LoadFigures, LoadPass, by_cause, smallest_figure
from gridrel.methods.assess.objects import NONE, Objects, coded_objects, has_codes
from gridrel.methods.assess.twins import Twins, find_twins, may_have_twins
from gridrel.methods.assess.yard import YardPass
from gridrel.methods.rows import Rows
from gridrel.model.failures import Floats
from gridrel.model.network import Network


def loads_and_accidents(network: Network, order: int, progress: Progress | None) -> Converged[tuple[LoadFigures, Rows]]:
    if may_have_twins(network):
        watched = coded_objects(network, with_all_loads=True)
        if twins := find_twins(network, watched):
            return _of_yard(network, order, watched, twins, progress)
    swept = load_figures(network, order, progress)
    counted = Converged(accident_rows(None, NONE, np.zeros(0)), 0.0)
    if has_codes(network) and (objects := coded_objects(network)).letters:
        counted = converge(
            network, tally.count_accidents, lambda engine: AccidentPass(engine, order, objects).play().table(), progress
        )
    return _both((swept.result, counted.result), swept, counted)


def _both(result: Result, *passes: Converged[Any]) -> Converged[Result]:
    return Converged(result, max(one.error_bound for one in passes), all(one.is_fine for one in passes))


def load_figures(
    network: Network, order: int, progress: Progress | None, enough: float = 0.0
) -> Converged[LoadFigures]:
    def smallest(found: LoadFigures) -> float:
        planned = found.planned_frequency, found.planned_outage_h
        return smallest_figure(network, found.frequency, found.outage_h, found.momentary_frequency, *planned)

    return converge(
        network, sweep.add_interruptions, lambda engine: LoadPass(engine, order).run(), progress, enough, smallest
    )


def planned_interruptions(network: Network) -> Converged[tuple[Floats, Floats, Floats]]:
    return converge(network, sweep.add_interruptions, lambda engine: LoadPass(engine, 1).planned(), None)


def _of_yard(
    network: Network, order: int, objects: Objects, twins: Twins, progress: Progress | None
) -> Converged[tuple[LoadFigures, Rows]]:
    played = converge(
        network, tally.count_accidents, lambda engine: YardPass(engine, order, objects, twins).play(), progress
    )
    planned = planned_interruptions(network)
    yard, failures, layout, table = played.result, network.failures, network.layout, network.tables["loads"]
    first_load = len(objects.node) - len(layout.load_rows)
    by_fault, by_spell = (figures[:, first_load:] for figures in yard.by_cause())
    customers, average_mw = table["customers"][layout.load_rows], table["average_mw"][layout.load_rows]

    def effects(figures: Floats) -> Floats:
        frequency, outage_h = figures[..., tally.FREQUENCY], figures[..., tally.HOURS]
        return np.column_stack([frequency @ customers, outage_h @ customers, outage_h @ average_mw])

    totals, cause_count = by_fault.sum(axis=0) + by_spell.sum(axis=0), len(failures.site_of)
    planned_frequency, planned_outage_h, planned_tie_mw = planned.result
    figures = LoadFigures(
        frequency=totals[:, tally.FREQUENCY],
        outage_h=totals[:, tally.HOURS],
        momentary_frequency=totals[:, tally.MOMENTARY],
        planned_frequency=planned_frequency,
        planned_outage_h=planned_outage_h,
        effects=by_cause(failures.fault_members, effects(by_fault), cause_count)
        + by_cause(failures.spell_members, effects(by_spell), cause_count),
        tie_mw=np.maximum(yard.engine.tie_mw(), planned_tie_mw),
        weight_around=yard.weight_taken[layout.load_node],
    )
    return _both((figures, yard.table()), played, planned)
