"""A network as the arrays that a simulation needs. A plan holds nothing else, so it can go to another machine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.assess import objects
from gridrel.methods.simulate import chance, reach
from gridrel.methods.simulate.inputs import Conditions, of_causes
from gridrel.methods.simulate.ledger import NO_LOAD, WATTS_PER_MW, WEIGHTS, Objects
from gridrel.methods.simulate.memory import NO_FAULT
from gridrel.methods.simulate.steps import NO_SITE, Causes
from gridrel.model.elements import Indices
from gridrel.model.failures import TEMPORARY, Faults, Floats
from gridrel.model.grid import NEVER, Grid
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR

_KW_PER_MW = 1000.0
_MARGIN_IN_OUTAGES = 20.0
_LONGEST_MARGIN_H = 200 * HOURS_PER_YEAR


class Plan(NamedTuple):
    grid: Grid
    faults: Faults
    causes: Causes
    chances: chance.Chances
    reach: reach.Reach
    objects: Objects
    object_node: Indices
    by_path: NDArray[np.bool_]
    longest_h: float  # of the mean times
    yearly_arrivals: float  # storms included

    @property
    def margin_h(self) -> float:
        """Simulated before and after the years that count, so that those begin and end as any others do."""
        return min(_MARGIN_IN_OUTAGES * self.longest_h, _LONGEST_MARGIN_H)


def make_plan(network: Network, conditions: Conditions, watched: objects.Objects, many: int, long_h: float) -> Plan:
    """`watched` holds the coded objects and all the loads."""
    # Whether a path crosses an object depends on terminals anywhere.
    scopes = reach.undivided(network) if watched.by_path.any() else reach.divided(network)
    causes, chances = _causes(network, conditions, scopes)
    grid = network.layout.grid
    times_h = np.concatenate([causes.mean_h, grid.switching_h, watched.restart_h, [chances.storm_h]])
    rate = chances.fair_rate.sum() * (1 - chances.storm_share) + chances.storm_rate.sum() * chances.storm_share
    return Plan(
        grid=grid,
        faults=network.failures.faults,
        causes=causes,
        chances=chances,
        reach=scopes,
        objects=_objects(network, watched, many, long_h),
        object_node=watched.node,
        by_path=watched.by_path,
        longest_h=float(times_h.max(initial=0.0, where=times_h < NEVER)),
        yearly_arrivals=float(rate) + conditions.storm_rate,
    )


def load_weights(network: Network) -> Floats:
    """A row for each load in service, in the ledger's order of weights."""
    loads, rows = network.tables["loads"], network.layout.load_rows
    average_kw = _KW_PER_MW * loads["average_mw"]
    costs = average_kw * loads["cost_per_kw"], average_kw * loads["cost_per_kwh"]
    return np.column_stack([loads["customers"], loads["average_mw"], loads["peak_mw"], *costs])[rows]


def _objects(network: Network, watched: objects.Objects, many: int, long_h: float) -> Objects:
    count, load_count = len(watched.node), len(network.layout.load_rows)
    places = watched.place[count - load_count :]
    load, weights = np.full(count, NO_LOAD), np.zeros((count, WEIGHTS))
    load[places], weights[places] = np.arange(load_count), load_weights(network)
    return Objects(
        load=load,
        weights=weights.ravel(),
        output_w=np.round(watched.mw * WATTS_PER_MW),
        restart_h=watched.restart_h,
        radix=watched.radix,
        has_codes=bool(watched.letters),
        has_restarts=bool(watched.restart_h.any()),
        reserve_w=float(round(network.settings.reserve_mw * WATTS_PER_MW)),
        momentary_h=network.settings.momentary_h,
        many=float(many),
        long_h=float(long_h),
    )


def _causes(network: Network, conditions: Conditions, scopes: reach.Reach) -> tuple[Causes, chance.Chances]:
    failures, grid = network.failures, network.layout.grid
    faults, failing, spells, out = failures.faults, failures.fault_members, failures.spells, failures.spell_members
    fault, spell = failing.row, out.row[out.is_planned]
    site = np.append(faults.site[fault], spells.site[spell])
    zone = np.append(grid.zone, np.arange(len(grid.zone), len(faults.start) - 1))
    is_temporary = np.pad(faults.mode[fault] == TEMPORARY, (0, len(spell)))
    causes = Causes(
        fault=np.append(fault, np.full(len(spell), NO_FAULT)),
        scope=scopes.scope_of[site],
        out_site=np.where(is_temporary, NO_SITE, zone[site]),
        mean_h=np.append(faults.repair_h[fault], spells.duration_h[spell]),
        relay_probability=np.pad(faults.relay_probability[fault], (0, len(spell))),
    )

    def column(name: str, of_maintenance: float) -> NDArray[np.float64]:
        return np.append(of_causes(network, name)[failing.cause], np.full(len(spell), of_maintenance))

    # The model's rates are yearly averages, so what a storm adds is taken from fair weather.
    rate = np.append(faults.rate[fault] * failing.share, spells.rate[spell] * out.share[out.is_planned])
    factor, storm_share = column("storm_factor", 1.0), conditions.storm_share
    fair_rate = rate / (1 + storm_share * (factor - 1))
    planned_family = chance.FIXED if network.settings.overlap == "half" else chance.EXPONENTIAL
    family = np.where(is_temporary, chance.EXPONENTIAL, column("repair_distribution", planned_family))
    has_draws = np.any(grid.stuck_probability > 0) or np.any(grid.tie_probability < 1) or faults.relay_probability.any()
    chances = chance.Chances(
        fair_rate=fair_rate,
        storm_rate=fair_rate * factor,
        work=chance.spread(family.astype(np.intp), column("repair_cv", 1.0)),
        switching=chance.spread(np.array([conditions.switching_family]), np.array([conditions.switching_cv])),
        storm_share=storm_share,
        storm_h=conditions.storm_h,
        has_draws=bool(has_draws),
    )
    return causes, chances
