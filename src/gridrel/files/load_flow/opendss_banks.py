"""Single-phase units between the same two buses are a bank: each carries one phase, and is no reserve."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

from gridrel.files.load_flow.draft import Draft, End, Item, fresh
from gridrel.files.load_flow.supply import Groups
from gridrel.language import mark

Phases = Mapping[End, frozenset[str]]


@dataclass
class _Path:
    """Units in series, with nothing else on the buses between them."""

    first: End
    last: End
    items: list[Item]

    @property
    def is_open(self) -> bool:
        switches = [*self.items, *(switch for item in self.items for end in item.ends for switch in end.switches)]
        return any(switch.get("normally_open", False) for switch in switches)


def join_banks(draft: Draft, phases: Phases, busy: Collection[str]) -> None:
    """Put the units of each bank in series, so that the loss of any one interrupts all behind it.

    `busy` are the buses that have a load, a source or a generator.
    """
    live = [item for item in draft.items if item.ends and item.get("in_service", True)]
    taken = {end.bus for item in draft.items for end in item.ends} | set(busy)
    between: dict[tuple[str, str], list[_Path]] = defaultdict(list)
    for path in _paths(live, phases, busy):
        between[path.first.bus, path.last.bus].append(path)
    joined, spare = [], []
    for paths in between.values():
        while paths:
            bank = list({phases[path.first]: path for path in reversed(paths)}.values())[::-1]
            paths = [path for path in paths if all(path is not member for member in bank)]
            closed = [path for path in bank if not path.is_open]
            if closed and len(closed) < len(bank):
                spare += [item for path in bank if path.is_open for item in path.items]
                bank = closed
            for before, after in pairwise(bank):
                before.last.bus = after.first.bus = fresh(f"{after.items[0].name}/bank", taken)
                draft.inner_joints.add(after.first.bus)
            joined += [item.name for path in bank for item in path.items if len(bank) > 1]
    for item in spare:
        item.cells["in_service"] = False
    draft.note(
        mark("Single-phase units that form banks are put in series, not in parallel ({count}): {names}."), joined
    )
    draft.note(
        mark("Ignored: the open units of banks that are partly closed ({count}): {names}."),
        [item.name for item in spare],
    )
    _note_split_phases(draft, [item for item in live if item not in spare], phases)


def _paths(items: list[Item], phases: Phases, busy: Collection[str]) -> list[_Path]:
    at_bus: dict[str, list[tuple[Item, End]]] = defaultdict(list)
    for item in items:
        for end in item.ends:
            at_bus[end.bus].append((item, end))
    units = {item: None for item in items if len(item.ends) == 2 and len(phases[item.ends[0]]) < 3}
    passed = {
        bus
        for bus, ends in at_bus.items()
        if bus not in busy
        and len(ends) == 2
        and all(item in units for item, _ in ends)
        and phases[ends[0][1]] == phases[ends[1][1]]
    }
    paths = []
    for item in units:
        for first in item.ends:
            if first.bus in passed:
                continue
            members, last = [item], _other_end(item, first)
            while last.bus in passed:
                onward, entry = next(pair for pair in at_bus[last.bus] if pair[1] is not last)
                members.append(onward)
                last = _other_end(onward, entry)
            if first.bus < last.bus:  # each path is walked from both ends
                paths.append(_Path(first, last, members))
    return paths


def _other_end(item: Item, end: End) -> End:
    return item.ends[1] if end is item.ends[0] else item.ends[0]


def _note_split_phases(draft: Draft, items: list[Item], phases: Phases) -> None:
    """What is left: phases that part and meet again, with loads or branches on the way."""
    groups, closing = Groups(), []
    for item in sorted(items, key=lambda item: -len(phases[item.ends[0]])):
        if _Path(item.ends[0], item.ends[-1], [item]).is_open:
            continue
        for end in item.ends[1:]:
            if groups.of(end.bus) == groups.of(item.ends[0].bus) and len(phases[end]) < 3:
                closing.append(item.name)
            groups.join(end.bus, item.ends[0].bus)
    draft.note(
        mark("These close a loop with fewer than three phases, and count as a full second path ({count}): {names}."),
        closing,
    )
