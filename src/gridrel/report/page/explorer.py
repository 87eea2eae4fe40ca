"""The single-line diagram with its controls, its colour scales and the data for its script."""

import json
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from gridrel.language import localized, mark, tr
from gridrel.methods.assess.result import Assessment
from gridrel.model.failures import MODE_NAMES, Floats
from gridrel.model.network import Network
from gridrel.report.diagram import draw
from gridrel.report.page import explorer_data, parts
from gridrel.report.page.text import number, percent_sign, times_sign, typeset
from gridrel.report.terminal import safe

MOST_ELEMENTS = 16_000  # with the loads; beyond this a page is slow to open
MOST_BYTES = 8_000_000
_MOST_LANDMARKS = 30
# Each is darker than the one before, so the order shows to colour-blind readers and in a grey print.
SCALE = ("#e5ae1c", "#e8762c", "#c73e4c", "#83206b", "#1f0c5c")
KINDS = {
    "buses": mark("Bus"),
    "branches": mark("Branch"),
    "switches": mark("Switch"),
    "sources": mark("Source"),
    "generators": mark("Generator"),
    "common_causes": mark("Common cause"),
    "maintenance_groups": mark("Maintenance group"),
}


def is_drawn(network: Network) -> bool:
    return network.elements.count + network.tables["loads"].size <= MOST_ELEMENTS


def explorer(network: Network, result: Assessment, shares: Floats, share_title: str) -> Markup | None:
    """None if the network is too large. `shares` are the causes' shares of the index that `share_title` names."""
    if not is_drawn(network):
        return None
    drawing = draw(network)
    colourings = _colourings(network, result, shares, share_title)
    count = network.elements.count + len(network.struck)
    generators = network.elements.span["generators"]
    data = {
        "names": [safe(network.cause_name(cause)) for cause in range(count)],
        "kinds": [[tr(title), int(np.count_nonzero(network.cause_tables == name))] for name, title in KINDS.items()],
        "nodes": network.layout.node_of.tolist(),
        "landmarks": _landmarks(network),
        "joints": [network.tables["buses"].size, network.elements.span["buses"].stop],
        "supplied": network.layout.supplied,
        "generators": [*enumerate(network.tables["generators"]["restart_h"].tolist(), generators.start)],
        "struck": [list(map(int, members)) for members in network.struck],
        "shares": explorer_data.short(shares[:count]),
        "colourings": colourings,
        "scale": SCALE,
        "words": _words() | {"share_title": share_title},
        **explorer_data.load_data(network, result),
        **explorer_data.fault_data(network, shares),
    }
    written = json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    block = parts.filled(
        "explorer.html",
        svg=Markup(drawing.svg),
        height=round(min(760, max(480, 1.15 * drawing.height * min(1.2, 900 / drawing.width)))),
        is_far=drawing.width > 3_000,
        dot=6 if len(result.rows["loads"]) <= 400 else 2.6,
        colourings=[one["title"] for one in colourings],
        data=Markup(written),
        words=_controls(),
    )
    return block if len(block.encode()) <= MOST_BYTES else None


def _landmarks(network: Network) -> list[tuple[int, bool]]:
    """The sources and the ties, each with whether it is a source; of either kind, none if there are many."""
    elements, layout = network.elements, network.layout
    sources = [one for one in range(elements.count)[elements.span["sources"]] if elements.in_service[one]]
    kinds = ((layout.element_at[layout.grid.tie_node].tolist(), False), (sources, True))
    return [(one, is_source) for some, is_source in kinds if len(some) <= _MOST_LANDMARKS for one in some]


def _colourings(network: Network, result: Assessment, shares: Floats, share_title: str) -> list[dict[str, Any]]:
    """A class for each load and each element, or -1. An element at a load's own node has that load's figures."""
    layout, loads, colourings = network.layout, result.rows["loads"], []
    for name, title in (("outage_h", tr("Outage time, h/year")), ("frequency", tr("Interruptions a year"))):
        if loads[name].any():
            classes, key = _classes(loads[name])
            of_node = np.full(len(layout.grid.kind) + 1, -1)
            of_node[layout.load_node] = classes
            of_elements = of_node[layout.node_of].tolist()
            colourings.append({"title": title, "key": key, "loads": classes.tolist(), "elements": of_elements})
    own = shares[: network.elements.count]
    if own.max(initial=0.0) > 0:
        # Each class holds the causes within a factor of about three of each other.
        steps = [step * 10.0**power for power in range(-9, 0) for step in (1, 3)]
        edges = [edge for edge in steps if edge < own.max()][1 - len(SCALE) :]
        texts = [typeset(f"{100 * edge:.6g}") + percent_sign() for edge in edges]
        classes = np.where(own > 0, np.searchsorted(edges, own, "right"), -1)
        key = [*zip(range(len(SCALE)), _between(texts), strict=False)]
        colourings.append({"title": share_title, "key": key, "loads": [], "elements": classes.tolist()})
    return sorted(colourings, key=lambda one: len(one["key"]) == 1)  # one colour for all shows little


def _between(edges: list[str]) -> list[str]:
    inner = (f"{low} – {high}" for low, high in pairwise(edges))
    return [f"< {edges[0]}", *inner, f"≥ {edges[-1]}"] if edges else [""]


def _classes(values: Floats) -> tuple[Any, list[tuple[int, str]]]:
    """Each class takes about as many of the values that differ in three digits, and is named by its range."""
    distinct, place = np.unique([float(f"{value:.3g}") for value in values.tolist()], return_inverse=True)
    groups = np.array_split(distinct, min(len(SCALE), len(distinct)))
    colours = np.linspace(0, len(SCALE) - 1, len(groups)).round().astype(int) if groups[1:] else np.array([2])
    ranges = (" – ".join(dict.fromkeys(number(end, 3) for end in (group[0], group[-1]))) for group in groups)
    return np.repeat(colours, list(map(len, groups)))[place], list(zip(colours.tolist(), ranges, strict=True))


def _controls() -> dict[str, str]:
    return {
        "search": tr("Find a load or an element"),
        "colour": tr("Colour by"),
        "plain": tr("No colours"),
        "zoom_in": tr("Zoom in"),
        "zoom_out": tr("Zoom out"),
        "fit": tr("Show whole"),
        "view": tr("Single-line diagram"),
        "afar": tr(
            "At this scale a load is a dot, a source is ■ and an open tie is ○. On screen, zoom in for the symbols."
        ),
        "panel": tr("Details"),
        "hints": Markup().join(
            map(
                parts.note,
                (
                    tr("Click a load to see its causes."),
                    tr("Click any other element to see its fault played through."),
                    tr("Drag to pan. To zoom, turn the wheel with Ctrl held, or after a click on the diagram."),
                    tr("By keyboard: / finds, the arrows pan, + and − zoom, 0 shows the whole, Esc clears."),
                ),
            )
        ),
    }


def _words() -> dict[str, Any]:
    """The script fills the braces."""
    return {
        "point": localized("."),
        "times": times_sign(),
        "percent": percent_sign(),
        "modes": [tr(name) for name in MODE_NAMES],
        "sheet": tr("The diagram enlarged, sheet {number}"),
        "load": tr("Load"),
        "nothing_found": tr("Nothing has this name."),
        "figures": {
            "frequency": tr("Interruptions a year"),
            "outage_h": tr("Outage time, h/year"),
            "mean_duration_h": tr("Mean duration, h"),
            "eens_mwh": tr("Energy not supplied, MWh/year"),
            "momentary_frequency": tr("Momentary interruptions a year"),
            "planned_outage_h": tr("Planned outages, h/year"),
        },
        "sustained": tr("Causes of sustained interruptions"),
        "momentary": tr("Causes of momentary interruptions"),
        "cause_columns": [tr("Failure of"), tr("1/year"), tr("h/year"), tr("Share")],
        "rest": tr("All other events"),
        "in_states": tr("Net change in repair and maintenance states"),
        "show_more": tr("Show more"),
        "never_dark": tr("No failure in the model interrupts this load."),
        "not_in_service": tr("It is not in service."),
        "not_played": tr("There are too many faults to keep them all here. 'gridrel explain --fault' plays this one."),
        "no_rate": tr("The model gives it no failures. This is what a short circuit on it would do."),
        "rate": tr("Failures a year"),
        "repair_time": tr("Repair time, h"),
        "failure": tr("Kind of failure"),
        "assumed": tr("Assumed"),
        "all_work": tr("all protection and transfer work"),
        "stuck": tr("{name} is stuck"),
        "at_failure": tr("At the failure"),
        "at_once": tr("At once, automatically"),
        "after": tr("After {hours} h"),
        "after_repair": tr("After the repair, {hours} h"),
        "at_repair": tr("After the repair"),
        "restored": tr("The normal state is restored."),
        "normal_positions": tr("Symbols show the normal positions."),
        "trips": tr("Trips:"),
        "area": tr("Fault area:"),
        "isolated": tr("Isolated:"),
        "opens": tr("Opened:"),
        "closes": tr("Closed again:"),
        "ties": tr("Ties closed:"),
        "dark": tr("Without supply:"),
        "back": tr("Supply is back:"),
        "back_momentary": tr("Back after a momentary interruption:"),
        "still_dark": tr("Still without supply:"),
        "no_loss": tr("No load or generator loses supply."),
        "more": tr("and {number} more"),
        "mw": tr("{mw} MW"),
        "restart": tr("restarts in {hours} h"),
        "states": {
            "out": tr("fault area"),
            "open": tr("tripped or opened"),
            "tie": tr("tie closed"),
            "dark": tr("without supply"),
            "live": tr("live"),
        },
        "uncoloured": tr("no figure"),
    }
