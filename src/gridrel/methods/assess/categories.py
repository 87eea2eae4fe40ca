"""Supply categories: whether each load's supply is as secure as its category asks.

The test plays every single event from the normal state, with all protection and transfer working.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gridrel.events.player import LAST, Player
from gridrel.language import tr
from gridrel.methods.rows import Rows
from gridrel.model.failures import MODE_NAMES, OPEN_CIRCUIT, SHORT_CIRCUIT, TEMPORARY
from gridrel.model.grid import NEVER
from gridrel.model.network import Network

LONGEST_OUTAGE_H = 24.0
MOST_EVENTS_LISTED = 20
_COLUMNS = ("id", "category", "meets", "event_count", "events", "note")
_MAINTENANCE = len(MODE_NAMES)


class _Event(NamedTuple):
    cause: int
    lasts_h: float  # NEVER where the model gives no repair time


def _events(network: Network) -> dict[tuple[int, int], list[_Event]]:
    """By site and mode. A branch can always fail: a missing rate must not pass for a second supply."""
    failures, elements = network.failures, network.elements
    events: dict[tuple[int, int], list[_Event]] = defaultdict(list)
    faults, members = failures.faults, failures.fault_members
    for cause, row in zip(members.cause.tolist(), members.row.tolist(), strict=True):
        events[int(faults.site[row]), int(faults.mode[row])].append(_Event(cause, float(faults.repair_h[row])))
    branches = np.arange(elements.span["branches"].start, elements.span["branches"].stop)
    for branch in branches[(elements.rate("failure_rate")[branches] == 0) & elements.in_service[branches]].tolist():
        events[int(failures.site_of[branch]), SHORT_CIRCUIT].append(_Event(branch, NEVER))
    spells, members = failures.spells, failures.spell_members
    for cause, row in zip(members.cause[members.is_planned].tolist(), members.row[members.is_planned], strict=True):
        events[int(spells.site[row]), _MAINTENANCE].append(_Event(cause, float(spells.duration_h[row])))
    return events


def _own_switchboard(network: Network, row: int) -> set[int]:
    """A load's bus and the switches on it. No second supply can make up for those."""
    bus = int(network.elements.bus_of["loads", "bus"][row])
    return {bus, *network.elements.switches_at(bus)}


def _breaches(network: Network, category_of: dict[int, int]) -> Iterator[tuple[int, int, _Event]]:
    """The load, mode and event of each breach."""
    player = Player(network)
    limit_h = network.settings.momentary_h
    loads_of = {category: {row for row, own in category_of.items() if own == category} for category in (1, 2, 3)}
    for (site, mode), events in _events(network).items():
        for category, time_h in ((1, limit_h), (2, LAST), (3, LONGEST_OUTAGE_H)):
            if category == 3:
                lasting = [e for e in events if e.lasts_h > time_h and (e.lasts_h < NEVER or mode == TEMPORARY)]
            else:
                lasting = [event for event in events if event.lasts_h > limit_h]
            if not lasting or not loads_of[category]:
                continue
            if mode == _MAINTENANCE:  # the switching is done beforehand
                stage = player.stage_at(site, LAST, OPEN_CIRCUIT)
            else:
                stage = player.stage_at(site, time_h, mode)
            for row in stage.dark_loads & loads_of[category]:
                yield from ((row, mode, event) for event in lasting)


def category_rows(network: Network) -> Rows:
    loads, layout = network.tables["loads"], network.layout
    rows = layout.load_rows[loads.given("category")[layout.load_rows]].tolist()
    if not rows:
        return Rows.of(_COLUMNS, [])
    category_of = {row: int(loads["category"][row]) + 1 for row in rows}
    excused = {row: _own_switchboard(network, row) if category_of[row] < 3 else set() for row in rows}
    counts: dict[int, int] = defaultdict(int)
    listed: dict[int, list[dict[str, Any]]] = defaultdict(list)
    for row, mode, event in _breaches(network, category_of):
        if event.cause not in excused[row]:
            counts[row] += 1
            if counts[row] <= MOST_EVENTS_LISTED:
                name = network.cause_name(event.cause)
                listed[row].append({"element": name, "event": (*MODE_NAMES, "maintenance")[mode]})
    sole = _on_one_source(network, [row for row in rows if category_of[row] < 3 and not counts[row]])
    notes = {
        row: tr("Every supply comes from {name}, which the model says never fails.", name=name)
        for row, name in sole.items()
    }
    records = [
        (loads["id"][row], category_of[row], not counts[row], counts[row], listed[row], notes.get(row, ""))
        for row in rows
    ]
    return Rows.of(_COLUMNS, records)


def _on_one_source(network: Network, rows: list[int]) -> dict[int, str]:
    """Of the given loads, those that the loss of one source leaves dark, with that source."""
    found: dict[int, str] = {}
    if rows:
        player, span = Player(network), network.elements.span["sources"]
        for source in range(span.start, span.stop):
            for row in player.stage([source], LAST, OPEN_CIRCUIT).dark_loads.intersection(rows):
                found[row] = network.cause_name(source)
    return found
