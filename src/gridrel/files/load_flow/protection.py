"""Typical protection, for the places where a load-flow model shows none."""

from collections import Counter

from gridrel.files.load_flow.draft import PROTECTIVE_KINDS, Draft, Item
from gridrel.files.load_flow.supply import Groups, Supply, ends_of
from gridrel.files.load_flow.typical import HIGH_VOLTAGE_KV, LOW_VOLTAGE_KV
from gridrel.language import mark

_AT_FEEDERS = mark("Protection is added at the head of each feeder that has none ({count}): {names}.")
_AT_TRANSFORMERS = mark("Protection is added to each transformer that has none ({count}): {names}.")
_AT_HIGH_VOLTAGE = mark("Breakers are added to each high-voltage line that has none ({count}): {names}.")


def add_protection(draft: Draft, supply: Supply) -> None:
    """A busbar here is all that is joined by closed switches that cannot trip. A branch alone on one is protected."""
    joining = {
        item
        for item in supply.conducting
        if item.is_link or (item.table == "switches" and item.get("kind") not in PROTECTIVE_KINDS)
    }
    busbars = Groups(map(ends_of, joining))
    branches = [item for item in supply.conducting if item.table == "branches" and item not in joining]
    branches = [item for item in branches if item.get("from") in supply.feed]
    uses = Counter(busbars.of(bus) for item in branches for bus in ends_of(item))
    uses.update(busbars.of(item.get("bus")) for item in draft.items if item.get("bus") and item.get("in_service", True))
    in_loops = supply.in_loops()
    kv_of = {item.id: item.kv for item in draft.of("buses")}

    def fed_ends(item: Item) -> list[str]:
        """Those at which fault current can enter it."""
        return [end for end in ("from", "to") if item in in_loops or supply.feed[item.get(end)][0] is not item]

    transformers = [item for item in branches if item.get("kind") == "transformer"]
    outlets = [item.get("from" if fed_ends(item) == ["to"] else "to") for item in transformers]
    substations = set(map(busbars.of, [*supply.source_buses, *outlets]))
    added: dict[str, list[str]] = {_AT_FEEDERS: [], _AT_TRANSFORMERS: [], _AT_HIGH_VOLTAGE: []}
    for item in branches:
        reason = _AT_TRANSFORMERS if item.get("kind") == "transformer" else _AT_FEEDERS
        if reason == _AT_FEEDERS and (item.kv or 0) >= HIGH_VOLTAGE_KV:
            reason = _AT_HIGH_VOLTAGE
        lowest_kv = min(filter(None, [item.kv, *(kv_of.get(end.bus) for end in item.ends)]), default=HIGH_VOLTAGE_KV)
        for end in fed_ends(item):
            busbar = busbars.of(item.get(end))
            is_free = item.get(end) not in draft.inner_joints and not item.get(f"{end}_switch")
            if is_free and uses[busbar] > 1 and (reason != _AT_FEEDERS or busbar in substations):
                takes_fuse = lowest_kv <= LOW_VOLTAGE_KV and item not in in_loops
                item.cells[f"{end}_switch"] = "fuse" if takes_fuse else "breaker"
                added[reason].append(f"{item.id}.{end}")
    for reason, names in added.items():
        draft.note(reason, names)


def keep_temporary_faults(draft: Draft, supply: Supply) -> None:
    """OpenDSS means by a temporary fault one that interrupts nobody for long. So it is only where a switch recloses."""
    cleared: dict[str, tuple[bool, bool]] = {"": (False, False)}  # by bus: by reclosing; even behind a fuse
    for bus, (item, above) in supply.feed.items():
        recloses, saves_fuses = cleared[above]
        kind = "" if item is None else item.get("kind") if item.table == "switches" else _end_switch(item)
        if kind == "fuse":
            recloses = saves_fuses
        elif item and kind in ("breaker", "recloser"):
            recloses = item.table == "switches" and bool(item.get("recloses", kind == "recloser"))
            saves_fuses = recloses and kind == "recloser" and bool(item.get("fuse_saving", False))
        cleared[bus] = recloses, saves_fuses
    feeding = {item: bus for bus, (item, _) in supply.feed.items()}
    left_out = []
    for item in draft.items:
        if item.temporary and item in feeding and cleared[feeding[item]][0]:
            item.cells |= item.temporary
        elif item.temporary:
            left_out.append(item.id)
    draft.note(
        mark("Ignored, as in OpenDSS: the temporary faults that no reclosing switch clears, on ({count}): {names}."),
        left_out,
    )


def _end_switch(item: Item) -> str:
    """What stands at a branch's end is taken not to reclose, unless it is a mere disconnector."""
    kinds = {item.get("from_switch"), item.get("to_switch")} - {"", "disconnector"}
    return "" if not kinds else "fuse" if kinds == {"fuse"} else "breaker"
