"""Distribution schemes: the two-transformer substation, and rural 10 kV feeders."""

from typing import Any

from gridrel.language import tr
from gridrel.model.network import Network
from gridrel.schemes.draft import Draft, check_count


def _maintained(rate: float, hours: float) -> dict[str, float]:
    return {"maintenance_rate": rate, "maintenance_h": hours}


_BREAKER: dict[str, Any] = {"kind": "breaker", "short_circuit_share": 0.6}
_SUBSTATION_TYPES = [
    {"id": "line110", "kind": "line", "failure_rate_per_km": 0.01, "repair_h": 10} | _maintained(2, 14),
    {"id": "tr110", "kind": "transformer", "failure_rate": 0.015, "repair_h": 100} | _maintained(1, 40),
    {"id": "cb110", "failure_rate": 0.02, "repair_h": 25, "stuck_probability": 0.004} | _BREAKER | _maintained(0.2, 30),
    {"id": "cb10", "failure_rate": 0.01, "repair_h": 15, "stuck_probability": 0.02} | _BREAKER | _maintained(0.3, 12),
    {"id": "bus10", "failure_rate": 0.03, "repair_h": 4} | _maintained(0.2, 5),
    {"id": "cable10", "kind": "cable", "failure_rate_per_km": 0.05, "repair_h": 12},
    {"id": "isolator", "kind": "disconnector", "switching_h": 1},
]
_RURAL_TYPES = [
    {"id": "ohl10", "kind": "line", "failure_rate_per_km": 0.25, "repair_h": 5},
    {"id": "section_point", "kind": "recloser", "stuck_probability": 0.1, "trips_without_infeed": True},
    {"id": "local_transfer", "kind": "breaker", "stuck_probability": 0.08},
    {"id": "network_transfer", "kind": "breaker", "stuck_probability": 0.12},
]


def two_transformer_substation(*, feeders: int = 0) -> Network:
    """A 110/10 kV substation with automatic transfer between its sections. With no feeders, each has one load."""
    check_count("feeders", feeders)
    draft = Draft(tr("Two-transformer substation with automatic transfer"), {"switching_h": 0.5}, _SUBSTATION_TYPES)
    for side in (1, 2):
        draft.add("sources", f"grid{side}", bus=f"G{side}")
        draft.add("buses", f"section{side}", type="bus10")
        ends = {"from_switch": "cb110", "to_switch": "disconnector"}
        draft.connect("branches", f"W{side}", "line110", f"G{side}", f"H{side}", length_km=30, **ends)
        ends = {"from_switch": "cb110", "to_switch": "cb10"}
        draft.connect("branches", f"T{side}", "tr110", f"H{side}", f"section{side}", code="T", **ends)
        if not feeders:
            draft.add("loads", f"P{side}", bus=f"section{side}", customers=600, average_mw=6)
    draft.connect("switches", "repair_tie", "isolator", "H1", "H2", normally_open=True)
    draft.connect("switches", "QC", "cb10", "section1", "section2", normally_open=True, auto_transfer="two_way")
    for number in range(1, feeders + 1):
        section = f"section{2 - number % 2}"
        draft.connect("branches", f"F{number}", "cable10", section, f"N{number}", length_km=2, from_switch="cb10")
        draft.add("loads", f"P{number}", bus=f"N{number}", customers=150, average_mw=1.5)
    return draft.network()


def _rural(name: str) -> Draft:
    return Draft(name, {"switching_h": 2}, _RURAL_TYPES)


def _feeder(draft: Draft, prefix: str, sections: int, is_sectionalized: bool, has_loads: bool = True) -> str:
    """A feeder of 1 km sections from a substation of its own. Returns its last bus."""
    check_count("sections", sections, 1)
    bus = f"{prefix}0"
    draft.add("sources", f"substation_{prefix}", bus=bus)
    for number in range(1, sections + 1):
        switch = "breaker" if number == 1 else "section_point" if is_sectionalized else None
        draft.connect(
            "branches", f"W{prefix}{number}", "ohl10", bus, f"{prefix}{number}", length_km=1, from_switch=switch
        )
        bus = f"{prefix}{number}"
        if has_loads:
            _farm(draft, f"P{prefix}{number}", bus)
    return bus


def _farm(draft: Draft, name: str, bus: str) -> None:
    draft.add("loads", name, bus=bus, customers=40, average_mw=0.3)


def rural_feeder(*, sections: int = 3) -> Network:
    """A 10 kV feeder with one breaker at its head, and a load after each section."""
    draft = _rural(tr("Rural feeder"))
    _feeder(draft, "A", sections, False)
    return draft.network()


def rural_feeder_sectionalized(*, sections: int = 3) -> Network:
    """The same feeder, with an automatic sectionalizing point before each section."""
    draft = _rural(tr("Sectionalized rural feeder"))
    _feeder(draft, "A", sections, True)
    return draft.network()


def _local_transfer(name: str, sections: int, direction: str) -> Network:
    draft = _rural(name)
    for prefix in "AB":
        end = _feeder(draft, prefix, sections, False, has_loads=False)
        draft.add("switches", f"Q{prefix}", kind="breaker", **{"from": end, "to": f"board_{prefix}"})
    _farm(draft, "PA", "board_A")
    if direction == "two_way":
        _farm(draft, "PB", "board_B")
    draft.connect(
        "switches", "transfer", "local_transfer", "board_B", "board_A", normally_open=True, auto_transfer=direction
    )
    return draft.network()


def rural_feeder_one_way_transfer(*, sections: int = 1) -> Network:
    """A load on a main line, with automatic transfer to a reserve line at its own switchboard."""
    return _local_transfer(tr("Rural load with one-way local transfer"), sections, "one_way")


def rural_feeder_two_way_transfer(*, sections: int = 1) -> Network:
    """Two loads on two lines, each the automatic reserve of the other."""
    return _local_transfer(tr("Rural loads with two-way local transfer"), sections, "two_way")


def rural_feeder_network_transfer(*, sections: int = 3) -> Network:
    """A sectionalized feeder whose far end is fed automatically from a second substation."""
    draft = _rural(tr("Sectionalized rural feeder with network transfer"))
    end = _feeder(draft, "A", sections, True)
    draft.add("sources", "substation_B", bus="B0")
    draft.connect("switches", "transfer", "network_transfer", "B0", end, normally_open=True, auto_transfer="one_way")
    return draft.network()
