"""What can fail and what can be out, as arrays over the *sites* of the grid.

A site is a node, or a set of nodes struck or taken out together: a common cause or a maintenance group.
A *cause* is what a user would name: an element, then each common cause, then each maintenance group.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.jit import Array
from gridrel.model import graph
from gridrel.model.elements import Elements, Indices
from gridrel.model.grid import NEVER, Layout
from gridrel.model.schema import HOURS_PER_YEAR

SHORT_CIRCUIT, OPEN_CIRCUIT, TEMPORARY = range(3)
MODE_NAMES = ("short circuit", "no short circuit", "temporary fault")  # not a message
Floats = NDArray[np.float64]


class Faults(NamedTuple):
    """Sorted by site. Failures that are alike in all but their rate are one row."""

    start: Array
    site: Array
    mode: Array
    rate: Array
    repair_h: Array
    relay_probability: Array
    member_count: Array
    origin_start: Array  # of the sites that are no node
    origins: Array


class Spells(NamedTuple):
    """Outages for repair or maintenance, sorted by site. Those of one length are one row."""

    start: Array
    site: Array
    duration_h: Array
    rate: Array
    weight: Array  # the share of the year
    planned_rate: Array
    member_count: Array


class Members(NamedTuple):
    """The causes behind merged rows."""

    cause: Indices
    row: Indices
    share: Floats  # of the row's rate or weight
    is_planned: NDArray[np.bool_]


class Failures(NamedTuple):
    faults: Faults
    fault_members: Members
    spells: Spells
    spell_members: Members
    site_of: Indices  # of each cause
    group_names: list[str]


def node_set(faults: Faults, number: int) -> Indices:
    """The nodes of a site that is no node itself. Such sites are numbered from 0."""
    return np.asarray(faults.origins[faults.origin_start[number] : faults.origin_start[number + 1]])


def node_sets(faults: Faults) -> list[Indices]:
    return np.split(faults.origins, faults.origin_start[1:])[:-1]


def maintenance(elements: Elements) -> tuple[list[str], Indices, Floats, Floats]:
    """The groups' names, each element's group or -1, and the rate and time of elements, then of groups."""
    names = elements.column("maintenance_group")
    members = np.flatnonzero(names.astype(bool) & elements.in_service)
    number_of: dict[str, int] = {}
    group = np.full(elements.count, -1)
    group[members] = [number_of.setdefault(name, len(number_of)) for name in names[members]]
    figures = []
    for own in (elements.column("maintenance_rate") * elements.in_service, elements.column("maintenance_h")):
        largest = np.full(len(number_of), np.nan)
        np.fmax.at(largest, group[members], own[members])
        figures.append(np.concatenate([np.where(group < 0, own, 0.0), largest]))
    return list(number_of), group, figures[0], figures[1]


def build_failures(elements: Elements, layout: Layout, struck: list[list[int]]) -> Failures:
    """`struck` lists the elements of each common cause."""
    common = elements.tables["common_causes"]
    group_names, group, planned_rate, planned_h = maintenance(elements)
    grouped = np.flatnonzero(group >= 0)
    by_group = np.split(
        grouped[np.argsort(group[grouped], kind="stable")], graph.starts(group[grouped], len(group_names))[1:]
    )
    member_sets = [np.array(members, np.intp) for members in struck] + by_group[: len(group_names)]
    sets_of_nodes = [np.unique(layout.node_of[members]) for members in member_sets]
    sets_of_nodes = [nodes[nodes >= 0] for nodes in sets_of_nodes]
    node_count = len(layout.grid.kind)
    site_count = node_count + len(sets_of_nodes)
    site_of = np.concatenate([layout.node_of, np.arange(node_count, site_count)])

    rate = np.append(elements.rate("failure_rate"), common["failure_rate"] * common["in_service"])
    rate[elements.count :] *= [len(nodes) > 0 for nodes in sets_of_nodes[: common.size]]
    failing = np.flatnonzero(rate > 0)
    rate = rate[failing]
    repair_h = np.append(elements.column("repair_h"), common["repair_h"])[failing]
    share = np.append(elements.column("short_circuit_share"), np.ones(common.size))[failing]
    relay = np.append(elements.column("relay_failure_probability"), np.zeros(common.size))
    temporary_rate = elements.rate("temporary_rate")
    flashing = np.flatnonzero(temporary_rate > 0)
    cause = np.concatenate([failing, failing, flashing])
    mode = np.repeat([SHORT_CIRCUIT, OPEN_CIRCUIT, TEMPORARY], [len(failing), len(failing), len(flashing)])
    fault_h = np.concatenate([repair_h, repair_h, np.full(len(flashing), NEVER)])
    keys, rates, fault_members = _merge(
        cause,
        np.concatenate([rate * share, rate * (1 - share), temporary_rate[flashing]]),
        np.zeros(len(cause), bool),
        [site_of[cause], mode, fault_h, np.where(mode == OPEN_CIRCUIT, 0.0, relay[cause])],
    )
    faults = Faults(
        start=graph.starts(keys[0], site_count),
        site=keys[0],
        mode=keys[1],
        rate=rates,
        repair_h=keys[2],
        relay_probability=keys[3],
        member_count=np.bincount(fault_members.row, minlength=len(rates)),
        origin_start=np.cumsum([0, *map(len, sets_of_nodes)]),
        origins=np.concatenate([np.zeros(0, np.intp), *sets_of_nodes]),
    )

    planned = np.flatnonzero(planned_rate > 0)
    if elements.taken_out is not None:
        planned = planned[:0]  # other maintenance waits until the outage is over
    cause = np.append(failing, np.where(planned < elements.count, planned, planned + common.size))
    zone_of_site = np.append(layout.grid.zone, np.arange(node_count, site_count))
    is_planned = np.repeat([False, True], [len(failing), len(planned)])
    spell_h = np.append(repair_h, planned_h[planned])
    keys, rates, members = _merge(
        cause, np.append(rate, planned_rate[planned]), is_planned, [zone_of_site[site_of[cause]], spell_h]
    )
    spells = Spells(
        start=graph.starts(keys[0], site_count),
        site=keys[0],
        duration_h=keys[1],
        rate=rates,
        weight=rates * keys[1] / HOURS_PER_YEAR,
        planned_rate=rates * np.bincount(members.row, members.share * members.is_planned, len(rates)),
        member_count=np.bincount(members.row, minlength=len(rates)),
    )
    return Failures(faults, fault_members, spells, members, site_of, group_names)


def _merge(
    cause: Indices, rate: Floats, is_planned: NDArray[np.bool_], keys: list[NDArray[Any]]
) -> tuple[list[NDArray[Any]], Floats, Members]:
    """Sort by the keys, and add up the rates of the causes that agree in all of them."""
    kept = np.flatnonzero(rate > 0)
    keys = [key[kept] for key in keys]
    order = np.lexsort([key for key in reversed(keys) if key is keys[0] or np.any(key != key[:1])])
    keys = [key[order] for key in keys]
    begins = np.ones(len(kept), bool)
    begins[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    row = np.empty(len(kept), np.intp)
    row[order] = np.cumsum(begins) - 1
    total = np.bincount(row, rate[kept]).astype(np.float64)
    return (
        [key[begins] for key in keys],
        total,
        Members(cause[kept], row, rate[kept] / total[row], is_planned[kept]),
    )
