"""What the diagram's script looks up: each load's causes and each element's failures, as the engine found them."""

from collections import defaultdict
from typing import Any

import numpy as np

from gridrel.events.player import LOST
from gridrel.language import tr
from gridrel.methods.assess.result import Assessment
from gridrel.methods.explain.causes import explain_load
from gridrel.methods.explain.every_fault import Courses, Step
from gridrel.methods.explain.every_load import Runs, effects_by_fault
from gridrel.methods.rows import ratio
from gridrel.model import graph
from gridrel.model.failures import MODE_NAMES, SHORT_CIRCUIT, TEMPORARY, Floats
from gridrel.model.grid import NEVER
from gridrel.model.network import Network
from gridrel.problems import InputError
from gridrel.report.explanation import failing_text
from gridrel.report.terminal import safe

FIGURES = ("frequency", "outage_h", "momentary_frequency")
MOST_LOADS_IN_DETAIL = 24
_MOST_PAIRS_IN_DETAIL = 2_000_000  # of nodes: each load in detail takes a pass of its own
_NOTABLE_SHARE_OF_STATES = 0.05
_MOST_EVENTS = 200
_STUCK_UP_TO_NODES = 600
_MOST_NODES_PLAYED = 3_000_000  # some seconds' work


def short(values: Any) -> list[float]:
    """Twice the digits that are shown."""
    return [float(f"{value:.9g}") for value in np.ravel(values).tolist()]


def load_data(network: Network, result: Assessment) -> dict[str, Any]:
    layout, rows = network.layout, result.rows["loads"]
    runs = effects_by_fault(network)
    place = graph.inverse(layout.load_order)
    totals = np.column_stack([rows[name] for name in FIGURES])
    in_states = totals - _summed(runs, len(rows))[place] if result.order == 2 else np.zeros_like(totals)
    in_states[np.abs(in_states) <= 1e-9 * totals.max(axis=1, keepdims=True) + 1e-12] = 0.0
    members = network.failures.fault_members
    return {
        "loads": {
            "name": list(map(safe, rows["id"])),
            "row": layout.load_rows.tolist(),
            "node": layout.load_node.tolist(),
            "place": place.tolist(),
            "inStates": short(in_states),
            "events": _events_in_detail(network, result, in_states),
        }
        | {name: short(column) for name, column in rows.columns.items() if column.dtype != object},
        "faults": [
            [mode, one.first_load.tolist(), short(one.figures)]
            for mode, one in zip(network.failures.faults.mode.tolist(), runs, strict=True)
        ],
        "members": {"cause": members.cause.tolist(), "fault": members.row.tolist(), "share": short(members.share)},
    }


def _summed(runs: list[Runs], load_count: int) -> Floats:
    total = np.zeros((load_count, len(FIGURES)))
    for first, figures in runs:
        if len(first):
            total[first[0] :] += np.repeat(figures, np.diff(first, append=load_count), axis=0)
    return total


def _events_in_detail(network: Network, result: Assessment, in_states: Floats) -> dict[int, list[list[Any]]]:
    """The rows of `explain`: for every load of a small network, else for those that repair states affect most."""
    rows = result.rows["loads"]
    most = min(MOST_LOADS_IN_DETAIL, _MOST_PAIRS_IN_DETAIL // len(network.layout.grid.kind) ** 2)
    share = np.maximum(ratio(in_states[:, 0], rows["frequency"]), ratio(in_states[:, 1], rows["outage_h"]))
    chosen = np.argsort(-share, kind="stable")[:most]
    if len(rows) > most:
        chosen = chosen[share[chosen] >= _NOTABLE_SHARE_OF_STATES]
    events = {}
    for load in sorted(chosen.tolist()):
        try:
            found = explain_load(network, rows["id"][load], result.order).rows["events"]
        except InputError:  # too many scenarios to list: the causes by element remain
            continue
        events[load] = [
            [safe(event["element"]), safe(_circumstances(event)), *short([event[name] for name in FIGURES])]
            for event in found.take(slice(_MOST_EVENTS)).to_list()
        ]
        if len(found) > _MOST_EVENTS:
            rest = short([found[name][_MOST_EVENTS:].sum() for name in FIGURES])
            events[load].append([None, tr("All other events"), *rest])
    return events


def _circumstances(event: dict[str, Any]) -> str:
    words = [] if event["failure"] == MODE_NAMES[SHORT_CIRCUIT] else [tr(event["failure"])]
    if event["state"] == "repair":
        words.append(tr("while {name} is in repair", name=event["out"]))
    elif event["state"] == "maintenance":
        words.append(tr("while {name} is in maintenance", name=event["out"]))
    return "; ".join([*words, *map(failing_text, event["failing"])])


def fault_data(network: Network, importance: Floats) -> dict[str, Any]:
    """Elements that fail alike share their entry. If there is too much to play, the least important are left out."""
    elements, faults, members = network.elements, network.failures.faults, network.failures.fault_members
    ways: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    rates = short(faults.rate[members.row] * members.share)
    for cause, fault, rate in zip(members.cause.tolist(), members.row.tolist(), rates, strict=True):
        ways[cause].append((int(faults.mode[fault]), rate, float(faults.repair_h[fault])))
    played = _Played(network)
    failures: list[Any] = [None] * (elements.count + len(network.struck))
    for cause in np.argsort(-importance[: len(failures)], kind="stable").tolist():
        origins = [cause] if cause < elements.count else network.struck[cause - elements.count]
        if not elements.in_service[origins].any():
            failures[cause] = []
        elif played.nodes <= _MOST_NODES_PLAYED:
            site = int(network.failures.site_of[cause])
            failures[cause] = [
                [mode, rate, None if repair_h == NEVER else repair_h, played.number(site, origins, mode, repair_h)]
                for mode, rate, repair_h in ways.get(cause, [(SHORT_CIRCUIT, 0.0, NEVER)])
            ]
    return {"failures": failures, "courses": played.courses, "tripping": [SHORT_CIRCUIT, TEMPORARY]}


class _Played:
    """Each entry of `courses` lists how a failure goes: with all working, then with each switch that may stick."""

    def __init__(self, network: Network) -> None:
        self.network, self.player = network, Courses(network)
        self.courses: list[list[dict[str, Any]]] = []
        self.numbers: dict[tuple[int, int, float], int] = {}
        self.nodes = 0

    def number(self, site: int, origins: list[int], mode: int, repair_h: float) -> int:
        key = (site, mode, repair_h)
        if key not in self.numbers:
            steps = self.player.of(origins, mode, repair_h)
            variants: list[dict[str, Any]] = [{"stuck": None, "steps": self._written(steps)}]
            for switch in self._may_stick(steps):
                other = self.player.of(origins, mode, repair_h, [switch])
                if other != steps:
                    variants.append({"stuck": switch, "steps": self._written(other)})
            self.numbers[key] = len(self.courses)
            self.courses.append(variants)
        return self.numbers[key]

    def _may_stick(self, steps: list[Step]) -> list[int]:
        layout = self.network.layout
        if len(layout.grid.kind) > _STUCK_UP_TO_NODES:
            return []
        acting = [*steps[0].open, *(tie for step in steps if step.time_h == 0 for tie, _ in step.closed_ties)]
        return [switch for switch in acting if layout.grid.stuck_probability[layout.node_of[switch]] > 0]

    def _written(self, steps: list[Step]) -> list[list[Any]]:
        limit_h = self.network.settings.momentary_h
        self.nodes += sum(sum(step.out[1::2]) - sum(step.out[::2]) + 5 * len(step.open) + 50 for step in steps)
        return [
            [
                None if step.time_h == LOST else step.time_h,
                int(step.time_h <= limit_h),
                step.dark,
                step.out,
                step.open,
                [[tie, *short(mw)] for tie, mw in step.closed_ties],
            ]
            for step in steps
        ]
