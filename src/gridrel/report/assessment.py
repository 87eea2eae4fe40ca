"""An assessment in the terminal."""

from collections.abc import Sequence
from typing import Any

from gridrel.methods.assess.result import Assessment
from gridrel.methods.rows import Rows
from gridrel.report import terminal

# The label and unit of each index, and whether it is shown even when it is 0.
INDICES = {
    "saifi": ("SAIFI", "interruptions a year, per customer", True),
    "saidi_h": ("SAIDI", "h a year, per customer", True),
    "caidi_h": ("CAIDI", "h per interruption", True),
    "asai": ("ASAI", "share of the time with supply", True),
    "maifi_e": ("MAIFI_E", "momentary interruptions a year, per customer", False),
    "asifi": ("ASIFI", "interruptions a year, weighted by peak load", False),
    "asidi_h": ("ASIDI", "h a year, weighted by peak load", False),
    "eens_mwh": ("EENS", "MWh a year not supplied", True),
    "interruption_cost": ("Interruption cost", "a year", False),
    "planned_saifi": ("Planned SAIFI", "interruptions a year, per customer", False),
    "planned_saidi_h": ("Planned SAIDI", "h a year, per customer", False),
    "undelivered_generation_mwh": ("Undelivered generation", "MWh a year", False),
}
HEADINGS = {
    "frequency": "frequency\n1/year",
    "outage_h": "outage\nh/year",
    "mean_duration_h": "mean\nh",
    "duration_h": "each\nh",
    "eens_mwh": "EENS\nMWh/year",
    "momentary_frequency": "momentary\n1/year",
    "planned_frequency": "planned\n1/year",
    "planned_outage_h": "planned\nh/year",
    "interruption_cost": "cost\n/year",
    "saifi": "SAIFI",
    "saidi_h": "SAIDI\nh",
    "max_load_mw": "peak load\nMW",
    "lost_mw": "lost\nMW",
    "undelivered_generation_mwh": "undelivered\nMWh/year",
    "normal_frequency": "normally\n1/year",
    "normal_outage_h": "normally\nh/year",
}


def index_text(name: str, value: float) -> str:
    return f"{value:.8f}" if name == "asai" else terminal.number(value)


def _cell(name: str, value: Any) -> str | float:
    if name == "share":
        return f"{value:.1%}"
    if name in ("customers", "combinations") and value == int(value):
        return f"{value:.0f}"
    return ", ".join(value) if isinstance(value, list) else value


def print_rows(
    title: str, rows: Rows, top: int, first: str, columns: Sequence[str], unless_empty: Sequence[str] = ()
) -> None:
    """The first `top` rows. `first` heads the first column; those in `unless_empty` may be left out."""
    if not len(rows):
        return
    names = [name for name in columns if name not in unless_empty or any(rows[name].tolist())]
    shown = rows.take(slice(top or None)).to_list()
    note = f"{len(shown)} of {len(rows):,} rows. --top 0 shows all." if len(shown) < len(rows) else ""
    left = [index for index, name in enumerate(names) if rows[name].dtype == object]
    headings = [first, *(HEADINGS.get(name, name) for name in names[1:])]
    terminal.table(title, headings, ([_cell(name, row[name]) for name in names] for row in shown), left, note)


def _print_system(result: Assessment) -> None:
    results = [result, result.normal] if result.normal else [result]
    rows = [
        [label, *(index_text(name, one.system[name]) for one in results), unit]
        for name, (label, unit, always) in INDICES.items()
        if any(one.system[name] or (always and one.system["customers"]) for one in results)
        and (name != "asai" or result.system["customers"])
    ]
    if rows:
        headings = ["", "during the outage", "normally", ""] if result.normal else ["", "", ""]
        terminal.table("System", headings, rows, left=(0, len(headings) - 1))


def _beside_normal(result: Assessment, table: str, key: str, figures: Sequence[str]) -> Rows:
    rows = result.rows[table]
    if not result.normal:
        return rows
    usual = {row[key]: row for row in result.normal.rows[table].to_list()}
    records = [tuple(usual.get(name, {}).get(figure, 0.0) for figure in figures) for name in rows[key]]
    return Rows(rows.columns | Rows.of(tuple(f"normal_{figure}" for figure in figures), records).columns)


def _print_categories(rows: Rows, top: int) -> None:
    if not len(rows):
        return
    lines = []
    for row in sorted(rows.to_list(), key=lambda row: row["meets"])[: top or None]:
        events = [f"{event['element']} ({event['event']})" for event in row["events"][:3]]
        if row["event_count"] > len(events):
            events.append(f"{row['event_count'] - len(events):,} more")
        lines.append(
            [
                row["id"],
                str(row["category"]),
                "met" if row["meets"] else "NOT MET",
                ", ".join(events) or row["note"],
            ]
        )
    note = f"{len(lines)} of {len(rows):,} rows. --top 0 shows all." if len(lines) < len(rows) else ""
    terminal.table("Supply categories", ["load", "category", "verdict", "broken by"], lines, (0, 2, 3), note)


def print_assessment(result: Assessment, top: int) -> None:
    terminal.say(f"{result.name or 'Network'}: order {result.order}", "bold")
    if result.normal:
        closed = f" Closed for it: {', '.join(result.closed_ties)}." if result.closed_ties else ""
        terminal.say(f"Out of service: {', '.join(result.out_of_service)}.{closed} Figures are per year of the outage.")
    _print_system(result)
    optional = [
        "eens_mwh",
        "momentary_frequency",
        "planned_frequency",
        "planned_outage_h",
        "interruption_cost",
    ]
    columns = ["id", "frequency", "outage_h", "mean_duration_h", *optional]
    if result.normal:
        columns = [
            "id",
            "frequency",
            "normal_frequency",
            "outage_h",
            "normal_outage_h",
            "mean_duration_h",
            "eens_mwh",
        ]
    loads = _beside_normal(result, "loads", "id", ("frequency", "outage_h"))
    print_rows(
        "Loads, worst first",
        loads.largest_first("outage_h", "momentary_frequency"),
        top,
        "load",
        columns,
        optional,
    )
    if len(feeders := result.rows["feeders"]) > 1 and len(feeders) < len(loads):
        columns = ["id", "customers", "saifi", "saidi_h", "eens_mwh", "interruption_cost"]
        print_rows("Feeders, worst first", feeders.largest_first("saidi_h"), top, "head", columns, optional)
    causes = result.table("contributions")
    print_rows("Largest causes", causes, top, "element", ["id", "table", "saifi", "saidi_h", "eens_mwh"], optional)
    ties = result.rows["ties"].largest_first("max_load_mw")
    print_rows("Most load asked of each tie (ratings are not checked)", ties, top, "tie", list(ties.columns))
    accidents = _beside_normal(result, "accidents", "code", ("frequency",))
    columns = ["code", "combinations", "frequency", "normal_frequency", "mean_duration_h", "unavailability"]
    optional = ["lost_mw", "undelivered_generation_mwh"]
    columns = [name for name in columns + optional if name in accidents.columns]
    print_rows("Accidents, most frequent first", accidents, top, "code", columns, optional)
    _print_categories(result.rows["categories"], top)
