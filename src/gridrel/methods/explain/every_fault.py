"""The course of any failure in terms of the grid's nodes, which is short enough to keep for all of them."""

from collections.abc import Sequence
from typing import NamedTuple

from gridrel.events.player import LOST, Player
from gridrel.model import grid
from gridrel.model.failures import OPEN_CIRCUIT, TEMPORARY
from gridrel.model.network import Network


class Step(NamedTuple):
    time_h: float  # LOST for the moment when protection has acted
    dark: tuple[int, ...]  # ranges of nodes: a first one, the one after the last, and so on
    out: tuple[int, ...]  # likewise: the fault area
    open: tuple[int, ...]  # switches that are normally closed, as elements
    closed_ties: tuple[tuple[int, float], ...]  # each with the peak load behind it, MW


class Courses:
    def __init__(self, network: Network) -> None:
        self._player = Player(network, in_full=True)
        self._node_of, self._element_at = network.layout.node_of, network.layout.element_at.tolist()

    def of(self, origins: Sequence[int], mode: int, repair_h: float, stuck: Sequence[int] = ()) -> list[Step]:
        """The failure of some elements, and each moment before the repair at which something changes."""
        steps: list[Step] = []
        time_h, tripped = LOST, set()
        while time_h < repair_h:
            stage = self._player.stage(origins, time_h, mode, stuck)
            if time_h == LOST:
                tripped = {int(self._node_of[switch]) for switch in stage.tripped}
            cut = {node for node in stage.cut_nodes if self._player.grid.kind[node] != grid.ROOT}
            area = set() if mode == TEMPORARY and steps else cut - tripped
            opened = (cut | self._switches_around(area)) - area if steps or mode == OPEN_CIRCUIT else tripped
            step = Step(
                time_h,
                stage.dark_nodes,
                _ranges(area),
                tuple(sorted(self._element_at[node] for node in opened)),
                tuple(zip(stage.closed_ties, stage.tie_load_mw, strict=True)),
            )
            if not steps or step[1:] != steps[-1][1:]:
                steps.append(step)
            time_h = 0.0 if time_h == LOST else stage.next_h
        return steps

    def _switches_around(self, area: set[int]) -> set[int]:
        tree = self._player.grid
        return {
            other
            for node in area
            for other in tree.neighbours[tree.neighbour_start[node] : tree.neighbour_start[node + 1]]
            if tree.kind[other] < grid.PIECE and not tree.flags[other] & grid.TIE
        }


def _ranges(nodes: set[int]) -> tuple[int, ...]:
    return tuple(sorted(nodes ^ {node + 1 for node in nodes}))
