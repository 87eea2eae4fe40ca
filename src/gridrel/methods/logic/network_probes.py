"""What single failures do in a network, found by playing them through the event rules."""

import copy
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridrel.events.infeed import carries_current
from gridrel.events.player import LOST, OPEN_CIRCUIT, SHORT_CIRCUIT, Player
from gridrel.model import schema
from gridrel.model.grid import PIECE, ROOT, TRIPS_WITHOUT_INFEED
from gridrel.model.network import Network


def _player(network: Network, **changes: Any) -> Player:
    """A player in which no draw fails unless it is named."""
    grid = network.layout.grid
    sure = {"stuck_probability": 0 * grid.stuck_probability, "tie_probability": 0 * grid.tie_probability + 1}
    changed = copy.copy(network)
    changed.layout = network.layout._replace(grid=grid._replace(**sure, **changes))
    return Player(changed, in_full=True)


class Cells:
    """The network's cells: the areas of single faults, if every protective switch were called on and worked."""

    def __init__(self, network: Network, before_switching: bool) -> None:
        grid = network.layout.grid
        # A switch with a switching time of 0 is operated at once, unless it is slowed down here.
        switching_h = np.maximum(grid.switching_h, 1.0 if before_switching else 0.0)
        self._player = _player(network, flags=grid.flags | TRIPS_WITHOUT_INFEED, switching_h=switching_h)
        self._element_at: list[int] = network.layout.element_at.tolist()
        self._kinds: list[int] = grid.kind.tolist()
        self.of_node = list(range(len(self._kinds)))  # a cell is known by one of its nodes
        placed: set[int] = set()
        for node, kind in enumerate(self._kinds):
            if kind == PIECE and node not in placed:
                for member in self.area(node):
                    self.of_node[member] = node
                    placed.add(member)
        self._boundaries = [node for node, kind in enumerate(self._kinds) if kind < PIECE and node not in placed]

    def area(self, origin: int, stuck: tuple[int, ...] = (), mode: int = SHORT_CIRCUIT) -> set[int]:
        """The nodes that a failure of one node takes out."""
        stage = self._player.stage([self._element_at[origin]], 0.0, mode, stuck)
        tripped = set(stage.tripped)
        return {node for node in stage.cut_nodes if self._kinds[node] != ROOT and self._element_at[node] not in tripped}

    def struck_by(self, origin: int) -> set[int]:
        """The cells that a short circuit at a node takes out."""
        if self._kinds[origin] == PIECE:
            return {self.of_node[origin]}
        return {self.of_node[node] for node in self.area(origin)}

    def zone(self, origin: int) -> set[int]:
        return self.area(origin, mode=OPEN_CIRCUIT)

    def passages(self) -> Iterator[tuple[int, int, int]]:
        """Each switch that lets a fault from one cell into another if it does not trip, with the two cells."""
        for switch in self._boundaries:
            ends = [self.of_node[side] for side in neighbours(self._player, switch)]
            for start, end in (ends, ends[::-1]) if len(ends) == 2 else ():
                if end in self.area(start, (self._element_at[switch],)):
                    yield switch, start, end


class Protection:
    """Which switches a fault calls on, and which of them its relay's failure keeps closed."""

    def __init__(self, network: Network) -> None:
        self.player = _player(network)

    def feeds(self, switch: int, origin: int) -> bool:
        """Whether a switch carries the current of a fault at a node."""
        player = self.player
        player.work.origins[0], player.work.origins[1] = 1, origin
        return carries_current(player.grid, player.current, player.work, switch)

    def is_always_called_on(self, switch: int) -> bool:
        return bool(self.player.grid.flags[switch] & TRIPS_WITHOUT_INFEED)

    def blocked_by_relay(self, element: int) -> set[int]:
        responding, failing = (self.player.stage([element], LOST, relay_failed=fails) for fails in (False, True))
        return set(responding.tripped) - set(failing.tripped)


def neighbours(player: Player, node: int) -> list[int]:
    grid = player.grid
    around = grid.neighbours[grid.neighbour_start[node] : grid.neighbour_start[node + 1]]
    return [other for other in around if grid.kind[other] != ROOT]


@functools.cache
def tie_feeds(auto_transfer: int, switching_h: float, forwards: bool, is_stuck: bool) -> bool:
    """Whether such a tie restores supply at once, as played between two sources of which one fails."""
    tie = {"id": "tie", "kind": "breaker", "from": "from", "to": "to", "normally_open": True}
    choices = schema.SWITCHES.by_name["auto_transfer"].choices
    bench = Network(
        sources=[{"id": f"source_{bus}", "bus": bus} for bus in ("from", "to")],
        switches=[tie | {"auto_transfer": choices[auto_transfer], "switching_h": switching_h}],
        loads=[{"id": bus, "bus": bus} for bus in ("from", "to")],
    )
    find = bench.elements.find_element
    failed = find("source_to" if forwards else "source_from")
    return not Player(bench).stage([failed], 0.0, stuck=[find("tie")] if is_stuck else []).dark_loads
