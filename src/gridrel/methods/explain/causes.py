"""The events behind a load's figures or an accident code. The rows add up to the figure."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from gridrel.events.player import LAST, OPEN_CIRCUIT, Player
from gridrel.language import mark, tr
from gridrel.methods.assess import tally
from gridrel.methods.assess.accidents import Records
from gridrel.methods.assess.engine import Converged, Progress, converge
from gridrel.methods.assess.method import checked_order
from gridrel.methods.assess.objects import Objects, chosen_objects, coded_objects
from gridrel.methods.assess.yard import new_pass
from gridrel.methods.explain.result import Explanation
from gridrel.methods.rows import Rows, ratio
from gridrel.model.failures import MODE_NAMES, Members
from gridrel.model.grid import near_ends
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import quote, refusal

NORMAL = -1
# The values of the column `failing`, where {switch} is an id. They are data: only reports translate them.
STUCK, REFUSING = mark("{switch} stuck"), mark("{switch} cannot take load")
RELAY_FAILS, OTHER_SETS = mark("relay fails"), mark("or other sets")
SERIES, BRIDGE, COMMON_CAUSE, CASCADE = CLASSES = ("series", "bridge", "common cause", "cascade")  # not a message
_NAMING_COLUMNS = ("state", "out", "element", "failure", "failing", "class")
Draws = tuple[int, ...]


class Pair(NamedTuple):
    """A state and a failure in it."""

    spell: int
    refused: Draws  # the ties that cannot take load in the state
    fault: int


@dataclass
class Way:
    """One way in which a pair ends: the devices that fail, how often, and for how many hours a year."""

    failing: Draws
    frequency: float
    hours: float
    stands_for_several: bool = False

    @property
    def duration_h(self) -> float:
        return self.hours / self.frequency


def _smallest_total(network: Network, records: Records) -> float:
    is_momentary = records.duration_h <= network.settings.momentary_h
    sustained = records.frequency * ~is_momentary
    totals = [sustained.sum(), sustained @ records.duration_h]
    return float(min(*totals, records.frequency[is_momentary].sum() or np.inf))


def _records(network: Network, order: int, objects: Objects, target: int, progress: Progress | None) -> Records:
    found: Converged[Records] = converge(
        network,
        tally.count_accidents,
        lambda engine: new_pass(engine, order, objects, target).play().records(),
        progress,
        smallest_figure=partial(_smallest_total, network),
    )
    return found.result


def _ways_by_pair(records: Records) -> dict[Pair, list[Way]]:
    """Each pair's scenarios, those with the fewest failing devices first."""
    ways: dict[Pair, list[Way]] = defaultdict(list)
    order = np.lexsort([-records.frequency, records.failing_count])
    order = order[records.frequency[order] > 0]
    columns = (
        records.spell,
        records.fault,
        records.failing_count,
        records.failing,
        records.frequency,
        records.duration_h,
    )
    for spell, fault, count, draws, frequency, duration_h in zip(*(c[order].tolist() for c in columns), strict=True):
        draws = draws[:count]
        pair = Pair(spell, tuple(-draw for draw in draws if draw < 0), fault)
        way = Way(tuple(draw for draw in draws if draw > 0), frequency, frequency * duration_h, count > len(draws))
        ways[pair].append(way)
    return ways


def _absorb(into: Way, way: Way) -> None:
    into.frequency += way.frequency
    into.hours += way.hours


def _fold_by_outcome(ways: list[Way]) -> list[Way]:
    """Leave out of a row the devices whose failure makes no difference to the outage."""
    kept: list[tuple[Way, float]] = []
    for way in ways:
        duration_h, failing = way.duration_h, set(way.failing)
        same = (old for old, old_h in kept if math.isclose(old_h, duration_h) and failing.issuperset(old.failing))
        if into := next(same, None):
            _absorb(into, way)
        else:
            kept.append((way, duration_h))
    return [way for way, _ in kept]


def _fold_by_count(ways: list[Way]) -> list[Way]:
    """The rows that the accident table counts as combinations."""
    alone = {way.failing[0]: way for way in ways if len(way.failing) == 1} if ways[0].failing else {}
    for way in ways[max(1, len(alone)) :]:
        into = next((alone[draw] for draw in way.failing if draw in alone), None)
        if into is None:
            into = ways[0]
            into.stands_for_several = bool(into.failing)
        _absorb(into, way)
    return ways[: max(1, len(alone))]


def _is_like_normal(ways: list[Way], weight: float, normal: list[Way]) -> bool:
    return len(ways) == len(normal) and all(
        one.failing == other.failing
        and math.isclose(one.frequency, weight * other.frequency)
        and math.isclose(one.hours, weight * other.hours)
        for one, other in zip(ways, normal, strict=True)
    )


def _weigh_normal(network: Network, ways: dict[Pair, list[Way]], records: Records, only_changes: bool) -> None:
    """Give the normal state the time that the listed states leave. `only_changes` drops those that are like it."""
    faults, spells = network.failures.faults, network.failures.spells
    taken = records.weight_taken[faults.site]
    for pair in list(ways) if only_changes else ():
        weight = spells.weight[pair.spell] if pair.spell != NORMAL else 0.0
        if (
            weight
            and not pair.refused
            and _is_like_normal(ways[pair], weight, ways.get(Pair(NORMAL, (), pair.fault), []))
        ):
            taken[pair.fault] -= weight
            del ways[pair]
    for pair, own in ways.items():
        for way in own if pair.spell == NORMAL else ():
            way.frequency *= 1.0 - taken[pair.fault]
            way.hours *= 1.0 - taken[pair.fault]


def _members_by_row(members: Members) -> dict[int, list[tuple[int, float, bool]]]:
    by_row: dict[int, list[tuple[int, float, bool]]] = defaultdict(list)
    for cause, row, share, is_planned in zip(*(column.tolist() for column in members), strict=True):
        by_row[row].append((cause, share, is_planned))
    return by_row


def _named_rows(network: Network, ways: dict[Pair, list[Way]]) -> Rows:
    """One row for each state, element and way, with the columns `frequency` and `hours`."""
    failures, node_count = network.failures, len(network.layout.grid.kind)
    failing_of, out_of = _members_by_row(failures.fault_members), _members_by_row(failures.spell_members)
    name = cache(network.cause_name)

    def device(draw: int) -> str:
        if draw == 3 * node_count:
            return RELAY_FAILS
        switch = name(int(network.layout.element_at[draw % node_count]))
        return (STUCK if draw < node_count else REFUSING).format(switch=switch)

    def records() -> Iterator[tuple[Any, ...]]:
        for pair, own in ways.items():
            states = [("normal", "", 1.0)]
            if pair.spell != NORMAL:
                states = [("maintenance" if planned else "repair", name(c), s) for c, s, planned in out_of[pair.spell]]
            failure = MODE_NAMES[failures.faults.mode[pair.fault]]
            for way in own:
                failing = [
                    *map(device, pair.refused + way.failing),
                    *[OTHER_SETS] * way.stands_for_several,
                ]
                devices = sum(not node_count <= draw < 2 * node_count for draw in way.failing)  # not refused ties
                by_devices = (SERIES, BRIDGE, CASCADE)[min(devices, 2)]
                for state, out, state_share in states:
                    for cause, share, _ in failing_of[pair.fault]:
                        part = state_share * share
                        yield (
                            state,
                            out,
                            name(cause),
                            failure,
                            failing,
                            by_devices if cause < network.elements.count else COMMON_CAUSE,
                            part * way.frequency,
                            part * way.hours,
                        )

    rows = Rows.of((*_NAMING_COLUMNS, "frequency", "hours"), list(records()))
    return Rows(rows.columns | {column: rows[column].astype(float) for column in ("frequency", "hours")})


def object_events(network: Network, order: int, watched: Objects, progress: Progress | None) -> Rows:
    """The events that interrupt the one object that is watched."""
    records = _records(network, order, watched, tally.EVERY_OUTAGE, progress)
    ways = {pair: _fold_by_outcome(own) for pair, own in _ways_by_pair(records).items()}
    _weigh_normal(network, ways, records, only_changes=True)
    rows = _named_rows(network, ways)
    duration_h = ratio(np.abs(rows["hours"]), np.abs(rows["frequency"]))
    is_sustained = duration_h > network.settings.momentary_h * (1 + tally.SAME_TIME)
    outage_h = rows["hours"] * is_sustained
    figures = {
        "duration_h": duration_h,
        "frequency": rows["frequency"] * is_sustained,
        "outage_h": outage_h,
        "momentary_frequency": rows["frequency"] * ~is_sustained,
        "share": ratio(outage_h, outage_h.sum()),
    }
    return Rows({name: rows[name] for name in _NAMING_COLUMNS} | figures)


def explain_load(network: Network, load_id: str, order: int | None, progress: Progress | None = None) -> Explanation:
    order = checked_order(network, order)
    _, row = network.elements.find(load_id, ("loads",))
    place = np.flatnonzero(network.layout.load_rows == row)
    if not place.size:
        raise refusal(
            tr("The load {load_id} is not in service.", load_id=quote(load_id)),
            tr("Choose another."),
            file=network.file,
        )
    events = object_events(network, order, chosen_objects(network, loads=place), progress)
    totals = {name: float(events[name].sum()) for name in ("frequency", "outage_h", "momentary_frequency")}
    planned = _planned_rows(network, row, int(network.layout.load_node[place[0]]))
    totals |= {name: float(planned[name].sum()) for name in ("planned_frequency", "planned_outage_h")}
    summary = {"load": network.tables["loads"]["id"][row], "order": order} | totals
    return Explanation(summary, {"events": events.largest_first("outage_h", "momentary_frequency"), "planned": planned})


def _planned_rows(network: Network, load_row: int, load_node: int) -> Rows:
    spells, members, tree = network.failures.spells, network.failures.spell_members, network.layout.grid
    # Only an outage that breaks the load's usual path can darken it: that of a zone on it, or of a switch at one.
    zones = tree.zone[np.flatnonzero(tree.end[: load_node + 1] > load_node)]
    near = near_ends(tree)
    sites = np.union1d(zones, tree.neighbours[np.isin(tree.zone[near], zones)])
    site_of_member = spells.site[members.row]
    chosen = np.flatnonzero(members.is_planned & (np.isin(site_of_member, sites) | (site_of_member >= len(tree.kind))))
    player = Player(network) if chosen.size else None
    first_switch = network.elements.span["switches"].start
    transfer_probability = network.tables["switches"]["transfer_probability"]

    @cache
    def dark_chance(site: int, able: Draws = (), refusing: Draws = ()) -> float:
        assert player
        stage = player.stage_at(site, LAST, OPEN_CIRCUIT, refusing)
        tie = next((tie for tie in stage.asked_transfer if tie not in able), None)
        if tie is None or load_row in stage.dark_loads:
            return float(load_row in stage.dark_loads)
        chance = float(transfer_probability[tie - first_switch])
        return chance * dark_chance(site, (*able, tie), refusing) + (1 - chance) * dark_chance(
            site, able, (*refusing, tie)
        )

    records = []
    for member in chosen.tolist():
        spell = members.row[member]
        if rate := float(dark_chance(int(spells.site[spell])) * members.share[member] * spells.rate[spell]):
            records.append((network.cause_name(members.cause[member]), rate, rate * float(spells.duration_h[spell])))
    return Rows.of(("out", "planned_frequency", "planned_outage_h"), sorted(records, key=lambda record: -record[2]))


def explain_accident(network: Network, code: str, order: int | None, progress: Progress | None = None) -> Explanation:
    order = checked_order(network, order)
    objects = coded_objects(network)
    if not objects.letters:
        raise refusal(tr("No element of the network has a code."), tr("Fill the column 'code'."), file=network.file)
    key = objects.key(code)
    ways: dict[Pair, list[Way]] = {}
    if key:
        records = _records(network, order, objects, key, progress)
        ways = {pair: _fold_by_count(own) for pair, own in _ways_by_pair(records).items()}
        _weigh_normal(network, ways, records, only_changes=False)
    rows = _named_rows(network, ways)
    frequency, hours = float(rows["frequency"].sum()), float(rows["hours"].sum())
    figures = {
        "frequency": rows["frequency"],
        "duration_h": ratio(np.abs(rows["hours"]), np.abs(rows["frequency"])),
        "unavailability": rows["hours"] / HOURS_PER_YEAR,
        "share": ratio(rows["frequency"], frequency),
    }
    summary = {
        "accident": objects.code(key) or code,
        "order": order,
        "combinations": len(rows),
        "frequency": frequency,
        "mean_duration_h": hours / frequency if frequency else 0.0,
        "unavailability": hours / HOURS_PER_YEAR,
    }
    events = Rows({name: rows[name] for name in _NAMING_COLUMNS} | figures)
    return Explanation(summary, {"events": events.largest_first("frequency")})
