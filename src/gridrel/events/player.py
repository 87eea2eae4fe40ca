"""Plays chosen failures through the rules, one scenario at a time, in plain Python.

    player = Player(network)
    line = network.elements.find_element("W1")
    stage = player.stage([line], time_h=0.0, stuck=[network.elements.find_element("W1.from")])
    stage.dark_loads      # rows of the loads table without supply

Elements are numbered as in `network.elements`. `time_h` is LOST for the moment when protection has acted
and nothing is closed yet, 0 once automatic transfer has acted too, and LAST when all switching is done.
Several failed elements are one event with several origins. `mode` is SHORT_CIRCUIT, or OPEN_CIRCUIT for
isolation zones that are simply out, or TEMPORARY. Inside `with player.state([...]):` events happen while
those elements' zones are out, and the ties needed for that are closed.

Every draw succeeds unless it is named, or is certain to fail. `stage.asked_stuck` and `stage.asked_transfer`
list the other uncertain draws that the answer rests on, in the order asked: branch on those to enumerate
the scenarios exactly. Elements with the same `network.layout.node_of` fail alike.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gridrel.events import draws, stages
from gridrel.events.infeed import find_infeed
from gridrel.events.stacks import push
from gridrel.events.work import LAST, LOST, new_state, new_work
from gridrel.jit import as_lists
from gridrel.model.failures import OPEN_CIRCUIT, SHORT_CIRCUIT, TEMPORARY
from gridrel.model.grid import NEVER
from gridrel.model.network import Network

__all__ = ["LAST", "LOST", "OPEN_CIRCUIT", "SHORT_CIRCUIT", "TEMPORARY", "Player", "Stage"]

_LISTS_UP_TO_NODES = 200_000  # lists are faster, and take several times the memory


@dataclass(frozen=True)
class Stage:
    """One moment of an event."""

    dark_loads: frozenset[int]
    dark_nodes: tuple[int, ...]  # ranges: a first node, the node after the last, and so on
    cut_nodes: tuple[int, ...]  # out, or tripped and not closed again; all of them only with `in_full`
    tripped: tuple[int, ...]  # the switches that the search saw trip; all of them at LOST with `in_full`
    closed_ties: tuple[int, ...]
    tie_load_mw: tuple[float, ...]  # the peak load behind each
    next_h: float  # nothing changes before this time
    asked_stuck: tuple[int, ...]
    asked_transfer: tuple[int, ...]


class Player:
    def __init__(self, network: Network, in_full: bool = False) -> None:
        """With `in_full`, a fault is followed even where that changes no load's supply."""
        layout = network.layout
        node_count = len(layout.grid.kind)
        convert: Any = as_lists if node_count <= _LISTS_UP_TO_NODES else lambda bundle: bundle
        self.grid = convert(layout.grid)
        self.current = convert(new_state(layout.grid))
        self.work = convert(new_work(layout.grid))
        self.work.horizon_h[0] = NEVER if in_full else -NEVER
        self._node_of = layout.node_of
        self._faults = network.failures.faults
        self._element_at = convert(layout.element_at)
        self._loads_by_node = layout.load_rows[layout.load_order].tolist()
        self._find_infeed()

    def _find_infeed(self) -> None:
        count = self.work.node_count
        find_infeed(self.grid, self.current, self.work, [count, *range(count)], [1] * count)

    def _nodes(self, elements: Iterable[int]) -> list[int]:
        return [node for element in elements if (node := int(self._node_of[element])) >= 0]

    def _aim(self, failed: Iterable[int]) -> None:
        self.work.origins[0] = 0
        for node in dict.fromkeys(self._nodes(failed)):
            if not self.current.is_out[self.grid.zone[node]]:
                push(self.work.origins, node)

    @contextmanager
    def _draws(self, stuck: Iterable[int], refusing: Iterable[int]) -> Iterator[int]:
        work = self.work
        forced = self._nodes(stuck) + [draws.transfer_draw(work, node) for node in self._nodes(refusing)]
        forced = [draw for draw in forced if not work.drawn[draw]]
        for draw in forced:
            work.drawn[draw] = draws.FAILS
        depth = draws.begin_scenarios(work, 0.0)  # with nothing at stake, no other outcome is queued
        try:
            yield depth
        finally:
            draws.next_scenario(work, depth)
            for draw in forced:
                work.drawn[draw] = 0

    @contextmanager
    def state(self, out: Iterable[int], refusing: Iterable[int] = ()) -> Iterator[None]:
        """Take zones out, while the ties in `refusing` cannot take load. States do not nest."""
        with self._draws((), refusing):
            self._aim(out)
            stages.enter_state(self.grid, self.current, self.work)
            self._find_infeed()
            try:
                yield
            finally:
                stages.leave_state(self.grid, self.current, self.work)
                self._find_infeed()

    def state_ties(self) -> list[int]:
        """The ties that the current state has closed, by their place in the grid's order."""
        return _items(self.current.closed_ties)

    def stage(
        self,
        failed: Iterable[int],
        time_h: float,
        mode: int = SHORT_CIRCUIT,
        stuck: Iterable[int] = (),
        refusing: Iterable[int] = (),
        relay_failed: bool = False,
    ) -> Stage:
        """The network at a time after a failure. `refusing` are ties that cannot take load."""
        self._aim(failed)
        return self._play(time_h, mode, stuck, refusing, relay_failed)

    def stage_at(self, site: int, time_h: float, mode: int, refusing: Iterable[int] = ()) -> Stage:
        """The same for a site of `network.failures`."""
        stages.set_event(self.grid, self._faults, self.current, self.work, site, mode)
        return self._play(time_h, mode, (), refusing, False)

    def _play(
        self, time_h: float, mode: int, stuck: Iterable[int], refusing: Iterable[int], relay_failed: bool
    ) -> Stage:
        grid, work, element_at = self.grid, self.work, self._element_at
        work.mode[0], work.relay_failed[0], work.next_h[0] = mode, relay_failed, NEVER
        with self._draws(stuck, refusing) as depth:
            stages.find_interrupted(grid, self.current, work, time_h, False)
            asked = list(work.trail[depth + 1 : work.trail[0] + 1])
        bounds = [grid.load_start[node] for node in _items(work.dark)]
        pairs = zip(bounds[::2], bounds[1::2], strict=True)
        count = work.node_count
        return Stage(
            dark_loads=frozenset(row for first, after in pairs for row in self._loads_by_node[first:after]),
            dark_nodes=tuple(_items(work.dark)),
            cut_nodes=tuple(_items(work.cuts)),
            tripped=tuple(element_at[node] for node in _items(work.tripped)),
            closed_ties=tuple(element_at[grid.tie_node[tie]] for tie in _items(work.closed)),
            tie_load_mw=tuple(work.piece_mw[piece] for piece in work.closed_into[1 : work.closed[0] + 1]),
            next_h=work.next_h[0],
            asked_stuck=tuple(element_at[draw] for draw in asked if draw < count),
            asked_transfer=tuple(element_at[draw - count] for draw in asked if draw >= count),
        )


def _items(stack: Any) -> list[int]:
    return list(stack[1 : stack[0] + 1])
