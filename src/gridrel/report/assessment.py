"""An assessment in the terminal."""

from collections.abc import Sequence
from typing import Any

from gridrel.language import localized, localized_code, mark, tr
from gridrel.methods.assess.result import Assessment
from gridrel.methods.rows import Rows
from gridrel.report import terminal

# The label and unit of each index, and whether it is shown even when it is 0. Show the texts through `tr`.
INDICES = {
    "saifi": ("SAIFI", mark("interruptions a year, per customer"), True),
    "saidi_h": ("SAIDI", mark("h a year, per customer"), True),
    "caidi_h": ("CAIDI", mark("h per interruption"), True),
    "asai": ("ASAI", mark("share of the time with supply"), True),
    "maifi_e": ("MAIFI_E", mark("momentary interruptions a year, per customer"), False),
    "asifi": ("ASIFI", mark("interruptions a year, weighted by peak load"), False),
    "asidi_h": ("ASIDI", mark("h a year, weighted by peak load"), False),
    "eens_mwh": ("EENS", mark("MWh a year not supplied"), True),
    "interruption_cost": (mark("Interruption cost"), mark("a year"), False),
    "planned_saifi": (mark("Planned SAIFI"), mark("interruptions a year, per customer"), False),
    "planned_saidi_h": (mark("Planned SAIDI"), mark("h a year, per customer"), False),
    "undelivered_generation_mwh": (mark("Undelivered generation"), mark("MWh a year"), False),
}
HEADINGS = {
    "frequency": mark("frequency\n1/year"),
    "outage_h": mark("outage\nh/year"),
    "mean_duration_h": mark("mean\nh"),
    "duration_h": mark("each\nh"),
    "eens_mwh": mark("EENS\nMWh/year"),
    "momentary_frequency": mark("momentary\n1/year"),
    "planned_frequency": mark("planned\n1/year"),
    "planned_outage_h": mark("planned\nh/year"),
    "interruption_cost": mark("cost\n/year"),
    "saifi": "SAIFI",
    "saidi_h": mark("SAIDI\nh"),
    "max_load_mw": mark("peak load\nMW"),
    "lost_mw": mark("lost\nMW"),
    "undelivered_generation_mwh": mark("undelivered\nMWh/year"),
    "normal_frequency": mark("normally\n1/year"),
    "normal_outage_h": mark("normally\nh/year"),
    "from": mark("from\nbus"),
    "to": mark("to\nbus"),
    "customers": mark("customers"),
    "table": mark("kind"),
    "combinations": mark("combinations"),
    "unavailability": mark("unavailability"),
    "share": mark("share"),
    "element": mark("element"),
    "during": mark("during"),
    "failing": mark("failing"),
    "class": mark("class"),
}
_TABLE_NAMES = {
    "buses": mark("bus"),
    "branches": mark("branch"),
    "switches": mark("switch"),
    "sources": mark("source"),
    "generators": mark("generator"),
    "common_causes": mark("common cause"),
}
# Values that results hold in English, whatever the language.
EVENT_NAMES = (mark("short circuit"), mark("no short circuit"), mark("temporary fault"), mark("maintenance"))


def index_text(name: str, value: float) -> str:
    return localized(f"{value:.8f}") if name == "asai" else terminal.number(value)


def _cell(name: str, value: Any) -> str | float:
    if name == "share":
        return localized(f"{value:.1%}")
    if name == "code":
        return localized_code(value)
    if name == "table":
        return tr(_TABLE_NAMES.get(value, value))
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
    note = terminal.rows_note(len(shown), len(rows))
    left = [index for index, name in enumerate(names) if rows[name].dtype == object]
    headings = [first, *(tr(HEADINGS.get(name, name)) for name in names[1:])]
    terminal.table(title, headings, ([_cell(name, row[name]) for name in names] for row in shown), left, note)


def _print_system(result: Assessment) -> None:
    results = [result, result.normal] if result.normal else [result]
    rows = [
        [tr(label), *(index_text(name, one.system[name]) for one in results), tr(unit)]
        for name, (label, unit, always) in INDICES.items()
        if any(one.system[name] or (always and one.system["customers"]) for one in results)
        and (name != "asai" or result.system["customers"])
    ]
    if rows:
        headings = ["", tr("during the outage"), tr("normally"), ""] if result.normal else ["", "", ""]
        terminal.table(tr("System"), headings, rows, left=(0, len(headings) - 1))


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
        events = [f"{event['element']} ({tr(event['event'])})" for event in row["events"][:3]]
        names, more = ", ".join(events), row["event_count"] - len(events)
        if more:
            names = tr("{names} and {count:,} more", names=names, count=more)
        lines.append(
            [
                row["id"],
                str(row["category"]),
                tr("met") if row["meets"] else tr("NOT MET"),
                names or row["note"],
            ]
        )
    note = terminal.rows_note(len(lines), len(rows))
    terminal.table(
        tr("Supply categories"), [tr("load"), tr("category"), tr("verdict"), tr("broken by")], lines, (0, 2, 3), note
    )


def print_assessment(result: Assessment, top: int) -> None:
    terminal.say(tr("{name}: order {order}", name=result.name or tr("Network"), order=result.order), "bold")
    if result.normal:
        sentences = [tr("Out of service: {names}.", names=", ".join(result.out_of_service))]
        if result.closed_ties:
            sentences.append(tr("Closed for it: {names}.", names=", ".join(result.closed_ties)))
        terminal.say(" ".join([*sentences, tr("Figures are per year of the outage.")]))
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
        tr("Loads, worst first"),
        loads.largest_first("outage_h", "momentary_frequency"),
        top,
        tr("load"),
        columns,
        optional,
    )
    if len(feeders := result.rows["feeders"]) > 1 and len(feeders) < len(loads):
        columns = ["id", "customers", "saifi", "saidi_h", "eens_mwh", "interruption_cost"]
        print_rows(tr("Feeders, worst first"), feeders.largest_first("saidi_h"), top, tr("head"), columns, optional)
    causes = result.table("contributions")
    print_rows(
        tr("Largest causes"), causes, top, tr("element"), ["id", "table", "saifi", "saidi_h", "eens_mwh"], optional
    )
    ties = result.rows["ties"].largest_first("max_load_mw")
    print_rows(tr("Most load asked of each tie (ratings are not checked)"), ties, top, tr("tie"), list(ties.columns))
    accidents = _beside_normal(result, "accidents", "code", ("frequency",))
    columns = ["code", "combinations", "frequency", "normal_frequency", "mean_duration_h", "unavailability"]
    optional = ["lost_mw", "undelivered_generation_mwh"]
    columns = [name for name in columns + optional if name in accidents.columns]
    print_rows(tr("Accidents, most frequent first"), accidents, top, tr("code"), columns, optional)
    _print_categories(result.rows["categories"], top)
