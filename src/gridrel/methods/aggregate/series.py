"""The cheap estimate of a state: the sum of the failure rates of what is in series with each object."""

from typing import NamedTuple

import numpy as np

from gridrel import jit
from gridrel.events.work import State, Work
from gridrel.jit import Array, lean
from gridrel.methods.assess.engine import Engine
from gridrel.methods.assess.states import Region, Rules, mark_region, next_state, start_state
from gridrel.model.elements import Indices
from gridrel.model.failures import TEMPORARY, Faults, Floats, Spells
from gridrel.model.grid import FEEDS_FAULTS, GENERATOR, Grid
from gridrel.model.network import Network

DARK = -1.0
KEPT_TIES = 8
_COMPILE_FROM_VISITS = 300_000


class Series(NamedTuple):
    """By site that is out. All ties take load."""

    rates: Array  # by object too; DARK for one without supply
    ties: Array  # how many are closed, then the first KEPT_TIES of them


class _Tree(NamedTuple):
    object_count: int
    object_node: Array
    own_rate: Array
    rate_from_source: Array


def _add_series(
    grid: Grid,
    faults: Faults,
    spells: Spells,
    state: State,
    work: Work,
    rules: Rules,
    region: Region,
    tree: _Tree,
    series: Series,
) -> None:
    lean_grid, lean_state, lean_work, everything = lean(grid), lean(state), lean(work), lean(region)
    mark_region(everything, 1)
    for row in range(region.outages[0]):
        site = region.outages[row + 1]
        start_state(lean_grid, lean(faults), lean(spells), lean_state, lean_work, rules, everything, site, 0)
        for position in range(1, work.order[0] + 1):
            node = work.order[position]
            above = work.came_from[state.block_head[node]]  # the nearest node that all its supply passes
            tree.rate_from_source[node] = tree.own_rate[node] + (tree.rate_from_source[above] if above >= 0 else 0.0)
        for index in range(tree.object_count):
            node = tree.object_node[index]
            is_live = state.entered[node] > state.epoch[0]
            series.rates[row * tree.object_count + index] = tree.rate_from_source[node] if is_live else DARK
        for index in range(min(state.closed_ties[0], KEPT_TIES) + 1):
            series.ties[row * (KEPT_TIES + 1) + index] = state.closed_ties[index]
        next_state(lean_grid, lean_state, lean_work, 0)
    mark_region(everything, 0)


def series_rates(network: Network, nodes: Indices, sites: Indices) -> tuple[Series, Floats]:
    """The estimates with each site out, and those of the normal state."""
    grid, faults = network.layout.grid, network.failures.faults
    node_count, sites = len(grid.kind), np.append(sites, 0)  # with the root out, nothing is
    is_large = len(sites) * node_count >= _COMPILE_FROM_VISITS or jit.is_loaded(_add_series)
    engine = Engine(network, 0.0, 0 if is_large else len(sites) + 1, None)
    from_sources = grid._replace(flags=np.where(grid.kind == GENERATOR, grid.flags & ~FEEDS_FAULTS, grid.flags))
    own_rate = np.bincount(faults.site, faults.rate * (faults.mode != TEMPORARY), node_count)[:node_count]
    tree = _Tree(len(nodes), nodes, own_rate.astype(float), np.zeros(node_count))
    series = engine.prepared(Series(np.zeros(len(sites) * len(nodes)), np.zeros(len(sites) * (KEPT_TIES + 1), np.intp)))
    worker, nothing_at_stake = engine.workers[0], engine.rules._replace(total_stake=0.0)
    engine.kernel(_add_series)(
        engine.prepared(from_sources),
        engine.faults,
        engine.spells,
        worker.state,
        worker.work,
        nothing_at_stake,
        worker.region(np.arange(engine.site_count), sites),
        engine.prepared(tree),
        series,
    )
    rates, ties = (np.reshape(part, (len(sites), -1)) for part in series)
    return Series(rates[:-1], ties[:-1]), rates[-1]
