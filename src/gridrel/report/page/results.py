"""Tiles, tables and charts of the figures that several methods share."""

from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from gridrel.language import localized_code, mark, tr
from gridrel.methods.rows import Rows
from gridrel.report.assessment import INDICES
from gridrel.report.page import charts, parts
from gridrel.report.page.text import given, number, percent, tag, typeset

CHART_ROWS = 10
# The heading and the unit of each column of the results.
COLUMNS = {
    "feeder": (mark("Feeder"), ""),
    "customers": (mark("Customers"), ""),
    "frequency": (mark("Frequency"), mark("1/year")),
    "outage_h": (mark("Outage time"), mark("h/year")),
    "mean_duration_h": (mark("Mean duration"), mark("h")),
    "eens_mwh": (mark("EENS"), mark("MWh/year")),
    "momentary_frequency": (mark("Momentary"), mark("1/year")),
    "planned_frequency": (mark("Planned"), mark("1/year")),
    "planned_outage_h": (mark("Planned"), mark("h/year")),
    "interruption_cost": (mark("Cost"), mark("per year")),
    "saifi": (mark("SAIFI"), mark("1/year")),
    "saidi_h": (mark("SAIDI"), mark("h/year")),
    "caidi_h": (mark("CAIDI"), mark("h")),
    "share": (mark("Share"), ""),
    "from": (mark("From"), ""),
    "to": (mark("To"), ""),
    "max_load_mw": (mark("Peak load taken"), mark("MW")),
    "combinations": (mark("Combinations"), ""),
    "unavailability": (mark("Unavailability"), ""),
    "lost_mw": (mark("Lost output"), mark("MW")),
    "undelivered_generation_mwh": (mark("Undelivered generation"), mark("MWh/year")),
}
_WRITERS = {"customers": given, "combinations": given, "share": percent}
_MAIN_INDICES = ("saifi", "saidi_h", "caidi_h", "asai", "eens_mwh", "undelivered_generation_mwh", "maifi_e")
_MOST_TILES = 6


def index_label(name: str) -> str:
    return tr(INDICES[name][0])


def index_unit(name: str) -> str:
    return tr(INDICES[name][1])


def index_text(name: str, value: float | None) -> str:
    return typeset(f"{value:.8f}") if name == "asai" and value is not None else number(value)


def shown_indices(*systems: Mapping[str, float]) -> list[str]:
    """Those that are not 0, and SAIFI and SAIDI wherever there are customers."""
    has_customers = any(system.get("customers", 1) for system in systems)
    return [
        name
        for name in INDICES
        if (has_customers and name in ("saifi", "saidi_h"))
        or (any(system.get(name) for system in systems) and (has_customers or name != "asai"))
    ]


def index_tiles(system: Mapping[str, float]) -> Markup:
    names = [name for name in _MAIN_INDICES if name in shown_indices(system)][:_MOST_TILES]
    tiles = [parts.Tile(index_label(name), index_text(name, system[name]), index_unit(name)) for name in names]
    return parts.tiles(tiles) if tiles else Markup()


def index_table(title: str, systems: Mapping[str, Mapping[str, float]]) -> Markup:
    """A column for each system, under its key."""
    names = shown_indices(*systems.values())
    columns = [
        parts.Column(heading, [parts.Written(system[name], index_text(name, system[name])) for name in names])
        for heading, system in systems.items()
    ]
    first = parts.Column(tr("Index"), list(map(index_label, names)))
    return parts.table(title, [first, *columns, parts.Column(tr("Unit"), list(map(index_unit, names)))], sorts=False)


def columns(rows: Rows, always: Sequence[str], unless_empty: Sequence[str] = ()) -> list[parts.Column]:
    names = [*always, *(name for name in unless_empty if name in rows.columns and rows[name].any())]
    return [column(name, rows[name][: parts.MOST_ROWS].tolist()) for name in names]


def column(name: str, values: Sequence[Any]) -> parts.Column:
    heading, unit = COLUMNS[name]
    return parts.Column(tr(heading), values, tr(unit) if unit else "", _WRITERS.get(name, number))


def ranking(title: str, names: Any, values: Any, quantity: str) -> Markup:
    """The first rows of a sorted column, as bars. Nothing if they are all 0."""
    shown = list(map(float, values[:CHART_ROWS]))
    if not any(shown):
        return Markup()
    return parts.figure(title, charts.bars(list(names[:CHART_ROWS]), {"": shown}, quantity))


def accident_charts(rows: Rows) -> list[Markup]:
    return [
        ranking(title, list(map(localized_code, ranked["code"][:CHART_ROWS])), ranked[name], quantity)
        for name, title, quantity in (
            ("frequency", tr("Most frequent accidents"), tr("Accidents a year")),
            ("unavailability", tr("Accidents by unavailability"), tr("Unavailability")),
        )
        for ranked in [rows.largest_first(name)]
    ]


def code_cells(codes: Sequence[str]) -> list[Markup]:
    return [tag("span", localized_code(code), class_="code") for code in codes]


def accident_note() -> str:
    return tr(
        "A code counts the objects that are out together: {example} is one transformer and one line, and {unit} one "
        "generator. Each stage of an event counts under its own code.",
        example=localized_code("1T 1L"),
        unit=localized_code("1G"),
    )
