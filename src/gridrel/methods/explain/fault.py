"""One failure, step by step: what trips, what is isolated, which tie closes, and who is back when."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridrel.events.player import LOST, Player, Stage
from gridrel.language import tr
from gridrel.methods.explain.result import Explanation
from gridrel.methods.rows import Rows
from gridrel.model import grid
from gridrel.model.failures import MODE_NAMES, SHORT_CIRCUIT, TEMPORARY
from gridrel.model.grid import NEVER
from gridrel.model.network import Network
from gridrel.problems import quote, refusal

_COLUMNS = ("failure", "rate", "repair_h", "tripped", "fault_area", "stages", "interrupted")


def explain_fault(
    network: Network, reference: str, stuck: Sequence[str] = (), relay_failure: bool = False
) -> Explanation:
    elements, failures = network.elements, network.failures
    table, row = elements.find(reference, (*elements.span, "common_causes"))
    is_common = table == "common_causes"
    cause = elements.count + row if is_common else elements.span[table].start + row
    origins = network.struck[row] if is_common else [cause]
    if not elements.in_service[origins].any():
        raise refusal(
            tr("{reference} is not in service.", reference=quote(reference)),
            tr("Choose another element."),
            file=network.file,
        )
    first_switch = elements.span["switches"].start
    stuck_switches = [first_switch + elements.find(name, ("switches",))[1] for name in stuck]
    members, faults = failures.fault_members, failures.faults
    ways = [
        (int(faults.mode[fault]), float(faults.rate[fault] * share), float(faults.repair_h[fault]))
        for fault, share in zip(members.row[members.cause == cause], members.share[members.cause == cause], strict=True)
    ]
    story = _Story(network, origins, stuck_switches, relay_failure)
    events = [story.tell(*way) for way in ways or [(SHORT_CIRCUIT, 0.0, NEVER)]]
    summary = {
        "fault": network.cause_name(cause),
        "stuck": [network.cause_name(switch) for switch in stuck_switches],
        "relay_failure": relay_failure,
    }
    return Explanation(summary, {"events": Rows.of(_COLUMNS, events)})


class _Story:
    def __init__(self, network: Network, origins: list[int], stuck: list[int], relay_failure: bool) -> None:
        self.network, self.origins, self.stuck, self.relay_failure = network, origins, stuck, relay_failure
        self.player = Player(network, in_full=True)
        self.layout, self.tree = network.layout, network.layout.grid
        self.is_named = np.ones(network.elements.count, bool)  # joints would only clutter the account
        self.is_named[network.tables["buses"].size : network.elements.span["buses"].stop] = False

    def _stage(self, time_h: float, mode: int) -> Stage:
        return self.player.stage(self.origins, time_h, mode, self.stuck, relay_failed=self.relay_failure)

    def _names(self, elements: Any) -> list[str]:
        return [self.network.cause_name(element) for element in elements]

    def _dark(self, stage: Stage) -> set[tuple[str, int]]:
        nodes = self.layout.node_of[self.network.elements.span["generators"]]
        is_dark = (np.searchsorted(stage.dark_nodes, nodes, "right") % 2 == 1) & (nodes < self.layout.supplied)
        return {("loads", row) for row in stage.dark_loads} | {
            ("generators", int(row)) for row in np.flatnonzero(is_dark)
        }

    def _area_and_open(self, stage: Stage, tripped: set[int], is_gone: bool) -> tuple[list[str], list[str]]:
        """The elements that are out, and the normally closed switches that are open."""
        tree = self.tree
        cut = {node for node in stage.cut_nodes if tree.kind[node] != grid.ROOT}
        area = set() if is_gone else cut - tripped
        around = (
            n for node in area for n in tree.neighbours[tree.neighbour_start[node] : tree.neighbour_start[node + 1]]
        )
        edge = {node for node in around if tree.kind[node] < grid.PIECE and not tree.flags[node] & grid.TIE}
        out = np.flatnonzero(np.isin(self.layout.node_of, list(area)) & self.is_named)
        return self._names(out), self._names(sorted(self.layout.element_at[list((cut | edge) - area)]))

    def tell(self, mode: int, rate: float, repair_h: float) -> tuple[Any, ...]:
        tables = self.network.tables
        stage = self._stage(LOST, mode)
        tripped, tripped_nodes = (
            self._names(stage.tripped),
            set(self.layout.node_of[list(stage.tripped)].tolist()),
        )
        fault_area = self._area_and_open(stage, tripped_nodes, False)[0]
        waiting = self._dark(stage)
        back: dict[tuple[str, int], tuple[float | None, str]] = {}
        stages: list[dict[str, Any]] = []
        time_h, before = 0.0, None
        while time_h < repair_h or before is None:
            stage = self._stage(time_h, mode)
            served = sorted(waiting - self._dark(stage))
            waiting.difference_update(served)
            back |= dict.fromkeys(served, (time_h, "switching" if time_h else "automatic"))
            out, opened = self._area_and_open(stage, tripped_nodes, mode == TEMPORARY)
            ties = zip(self._names(stage.closed_ties), stage.tie_load_mw, strict=True)
            now = {
                "out": out,
                "open": opened,
                "closed_ties": [{"id": tie, "load_mw": mw} for tie, mw in ties if mw or served],
            }
            if served or now != before:
                stages.append({"time_h": time_h} | now | {"back": [tables[table]["id"][row] for table, row in served]})
            time_h, before = stage.next_h, now
        back |= dict.fromkeys(sorted(waiting), (repair_h if repair_h < NEVER else None, "repair"))
        interrupted = []
        for (table, row), (outage_h, by) in back.items():
            if outage_h is not None and table == "generators":
                outage_h += float(tables[table]["restart_h"][row])
            is_momentary = outage_h is not None and outage_h <= self.network.settings.momentary_h
            name = tables[table]["id"][row]
            interrupted.append(
                {"id": name, "table": table, "outage_h": outage_h, "momentary": is_momentary, "back_by": by}
            )
        return (
            MODE_NAMES[mode],
            rate,
            repair_h if repair_h < NEVER else None,
            tripped,
            fault_area,
            stages,
            interrupted,
        )
