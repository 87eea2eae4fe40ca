"""Folds a network into blocks for one load, and asks the event rules when that load is dark."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridrel.events.player import LAST, OPEN_CIRCUIT, Player
from gridrel.language import tr
from gridrel.methods.explain.causes import explain_load
from gridrel.methods.markov.folding import Effect, Routes
from gridrel.methods.markov.results import Block
from gridrel.model.failures import node_set
from gridrel.model.grid import ROOT, SOURCE, near_ends
from gridrel.model.network import Network
from gridrel.problems import quote, refusal

SERIES, SWITCHING = "series", "switching"
_ROUNDING = 1e-9  # a remainder below this share of its whole is no interruption


class _Outage(NamedTuple):
    """One cause's failures, or its maintenance."""

    cause: int
    name: str
    rate: float
    duration_h: float
    is_planned: bool


class FoldedLoad:
    """`blocks` are in the order in which crews serve them. A set of them is an integer, a bit for each."""

    def __init__(self, network: Network, load_id: str) -> None:
        self.network, layout = network, network.layout
        _, self.row = network.elements.find(load_id, ("loads",))
        self.id = str(network.tables["loads"]["id"][self.row])
        places = np.flatnonzero(layout.load_rows == self.row)
        if not places.size:
            raise refusal(
                tr("The load {load_id} is not in service.", load_id=quote(load_id)),
                tr("Choose another."),
                file=network.file,
            )
        self._player = Player(network)
        self._dark_chances = {0: 0.0}

        grid = layout.grid
        near = near_ends(grid)
        real = (grid.kind[near] != ROOT) & (grid.kind[grid.neighbours] != ROOT)
        self._links = near[real], grid.neighbours[real]
        self._routes = Routes(
            zip(*(ends.tolist() for ends in self._links), strict=True),
            np.flatnonzero(grid.kind == SOURCE).tolist(),
            int(layout.load_node[places[0]]),
        )

        folded = sorted(
            self._fold().items(),
            key=lambda item: (item[0] != self._routes.everything, min(outage.cause for outage in item[1])),
        )
        self._members = [self._elements_of(outages[0].cause) for _, outages in folded]
        blocks = [_block(outages, SERIES if effect == self._routes.everything else "") for effect, outages in folded]
        self.switching_bit = 0
        if switched := list(self._switched_outages([outages for _, outages in folded])):
            self.switching_bit = 1 << len(blocks)
            blocks.append(_block(switched, SWITCHING))
        self.blocks = _with_distinct_ids(blocks)

    def dark_chance(self, down: int) -> float:
        """That the load has no supply while these blocks are out, once all switching is done."""
        if down not in self._dark_chances:
            places = _places(down)
            if down & self.switching_bit or any(self._dark_chances.get(down ^ 1 << place) == 1 for place in places):
                self._dark_chances[down] = 1.0
            else:
                self._dark_chances[down] = self._play([e for place in places for e in self._members[place]], (), ())
        return self._dark_chances[down]

    def _play(self, out: list[int], able: tuple[int, ...], refusing: tuple[int, ...]) -> float:
        """Branches on whether each tie that matters can take load."""
        stage = self._player.stage(out, LAST, OPEN_CIRCUIT, refusing=refusing)
        if self.row in stage.dark_loads:
            return 1.0
        for tie in stage.asked_transfer:
            if tie not in able and self.network.layout.node_of[tie] in self._routes.nodes:
                row = tie - self.network.elements.span["switches"].start
                chance = float(self.network.tables["switches"]["transfer_probability"][row])
                if_able, if_not = self._play(out, (*able, tie), refusing), self._play(out, able, (*refusing, tie))
                return if_able + (1 - chance) * (if_not - if_able)
        return 0.0

    def _fold(self) -> dict[Effect, list[_Outage]]:
        """The outages that touch the load's routes, by their effect on them."""
        network = self.network
        spells, members = network.failures.spells, network.failures.spell_members
        sites, durations_h = spells.site[members.row], spells.duration_h[members.row]
        is_sustained = durations_h > np.where(members.is_planned, 0.0, network.settings.momentary_h)
        player = Player(network, in_full=True)
        effects: dict[int, Effect] = {}
        folded = defaultdict(list)
        for member in np.flatnonzero(is_sustained & self._may_touch_routes(sites)).tolist():
            site, cause = int(sites[member]), int(members.cause[member])
            if site not in effects:
                effects[site] = self._routes.effect(player.stage_at(site, LAST, OPEN_CIRCUIT).cut_nodes)
            if effects[site]:
                rate = float(spells.rate[members.row[member]] * members.share[member])
                duration_h, is_planned = float(durations_h[member]), bool(members.is_planned[member])
                folded[effects[site]].append(_Outage(cause, network.cause_name(cause), rate, duration_h, is_planned))
        return folded

    def _may_touch_routes(self, sites: np.ndarray) -> np.ndarray:
        """Spares a large network from playing what is far away: zones on the routes, their switches, and sets."""
        zone, (near, far) = self.network.layout.grid.zone, self._links
        zones = zone[list(self._routes.nodes)]
        return np.asarray(np.isin(sites, np.append(zones, far[np.isin(zone[near], zones)])) | (sites >= len(zone)))

    def _elements_of(self, cause: int) -> list[int]:
        """An element, or the members of a common cause or a maintenance group."""
        layout, failures = self.network.layout, self.network.failures
        extra = int(failures.site_of[cause]) - len(layout.grid.kind)
        if extra < 0:
            return [cause]
        return list(layout.element_at[node_set(failures.faults, extra)].tolist())

    def _switched_outages(self, folded: list[list[_Outage]]) -> Iterator[_Outage]:
        """The sustained interruptions by single failures, less those for which a block already stands."""
        events = explain_load(self.network, f"loads:{self.id}", order=1).rows["events"]
        frequency: dict[str, float] = defaultdict(float)
        hours: dict[str, float] = defaultdict(float)
        for name, count, outage_h in zip(events["element"], events["frequency"], events["outage_h"], strict=True):
            frequency[name] += float(count)
            hours[name] += float(outage_h)
        whole = dict(frequency)
        for place, outages in enumerate(folded):
            for outage in outages:
                rate = 0.0 if outage.is_planned else outage.rate * self.dark_chance(1 << place)
                frequency[outage.name] -= rate
                hours[outage.name] -= rate * outage.duration_h
        for order, name in enumerate(sorted(whole, key=lambda name: -frequency[name])):
            if frequency[name] > _ROUNDING * whole[name] and hours[name] > 0:
                yield _Outage(order, name, frequency[name], hours[name] / frequency[name], False)


def _places(bits: int) -> list[int]:
    places = []
    while bits:
        places.append(bits.bit_length() - 1)
        bits ^= 1 << places[-1]
    return places


def _block(outages: list[_Outage], name: str) -> Block:
    """Rates add, and times are their rate-weighted means. With no name, it takes that of its worst member."""
    failure_rate, repair_h = _summed(outage for outage in outages if not outage.is_planned)
    maintenance_rate, maintenance_h = _summed(outage for outage in outages if outage.is_planned)
    return Block(
        id=name or max(outages, key=lambda outage: (not outage.is_planned, outage.rate * outage.duration_h)).name,
        elements=tuple(dict.fromkeys(outage.name for outage in sorted(outages))),
        failure_rate=failure_rate,
        repair_h=repair_h,
        maintenance_rate=maintenance_rate,
        maintenance_h=maintenance_h,
    )


def _summed(outages: Iterable[_Outage]) -> tuple[float, float | None]:
    rate = hours = 0.0
    for outage in outages:
        rate, hours = rate + outage.rate, hours + outage.rate * outage.duration_h
    return rate, hours / rate if rate else None


def _with_distinct_ids(blocks: list[Block]) -> tuple[Block, ...]:
    """An element may be called `series`, or share its name with a maintenance group."""
    named: dict[str, Block] = {}
    for block in blocks:
        name = block.id
        while name in named:
            name += "'"
        named[name] = replace(block, id=name)
    return tuple(named.values())
