"""An aggregation in the terminal."""

import math
import re
from collections.abc import Callable
from typing import Any

from gridrel.language import localized, mark, tr
from gridrel.methods.aggregate.result import Aggregation
from gridrel.methods.explain.causes import CLASSES
from gridrel.methods.rows import Rows
from gridrel.report import terminal
from gridrel.report.explanation import class_text, failing_text

# Words that results hold in English, whatever the language.
_NOTES = {
    "repair": mark("repair"),
    "maintenance": mark("maintenance"),
    "open": mark("left open"),
    "closed": mark("closed"),
}
_NOTE = re.compile(rf"(?<= \()({'|'.join(_NOTES)})(?=\))")
_MOST_MEMBERS = 4


def state_text(name: str) -> str:
    """The id of a state or a group, in the current language."""
    if name == "normal":
        return tr("normal")
    if rest := re.fullmatch(r"rest( \d+)?", name):
        return tr("rest") + (rest[1] or "")
    return _NOTE.sub(lambda note: tr(_NOTES[note[0]]), name)


def member_text(member: str) -> str:
    element, colon, failing = member.partition(": ")
    return element + colon + ", ".join(map(failing_text, failing.split(", "))) if colon else element


def rounded_outwards(low: float, high: float) -> list[float]:
    """To four digits, so that the bounds that are printed still hold."""

    def rounded(value: float, way: Callable[[float], int]) -> float:
        unit = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0 else 1.0
        return way(round(value / unit, 6)) * unit

    return [rounded(low, math.floor), rounded(high, math.ceil)]


def bounds_text(bounds: list[float]) -> str:
    return " – ".join(map(terminal.number, rounded_outwards(*bounds)))


def subject_rows(result: Aggregation) -> list[dict[str, Any]]:
    """The objects and the loads, worst first."""
    return sorted(result.rows["objects"].to_list() + result.rows["loads"].to_list(), key=lambda row: -row["outage_h"])


def is_moved(row: dict[str, Any]) -> bool:
    """Whether the short cut's own figure lies outside the bounds."""
    return any(
        not math.isclose(row[name], row[f"short_cut_{name}"], rel_tol=1e-6) for name in ("frequency", "outage_h")
    )


def print_aggregation(result: Aggregation, steps: bool, top: int) -> None:
    counts = {"evaluated": result.states_evaluated, "total": result.states_total}
    heading = tr("States evaluated: {evaluated:,} of {total:,}", **counts)
    terminal.say(f"{result.name}. {heading}" if result.name else heading, "bold")
    rows = subject_rows(result)
    shown = rows[: top or None]
    if steps:
        _print_parts(result.rows["parts"])
        _print_states(result, [row["id"] for row in shown], top)
        for row in shown:
            _print_sum(result.rows["terms"], row)
    _print_classes(result.rows["classes"], [row["id"] for row in shown])
    marked = [result.tolerance is None and is_moved(row) for row in shown]
    headings = [
        *(tr("object"), tr("frequency\n1/year"), tr("bounds"), tr("outage\nh/year"), tr("bounds")),
        *(tr("mean\nh"), tr("probability of\nforced outage")),
    ]
    cells = (
        [
            *(row["id"] + " *" * moved, row["frequency"], bounds_text(row["frequency_bounds"])),
            *(row["outage_h"], bounds_text(row["outage_h_bounds"]), row["mean_duration_h"]),
            row["forced_outage_probability"],
        ]
        for row, moved in zip(shown, marked, strict=True)
    )
    terminal.table(tr("Objects, worst first"), headings, cells, note=terminal.rows_note(len(shown), len(rows)))
    terminal.say(tr("The bounds contain the result of evaluating every state."), "dim")
    if any(marked):
        terminal.say(tr("* The sum by groups lies outside the bounds, so the nearer bound is given."), "dim")


def _time_headings() -> list[str]:
    return [tr("entries\n1/year"), tr("probability"), tr("mean\nh")]


def _times(row: dict[str, Any]) -> list[str | float]:
    return [row["entry_frequency"], terminal.number(row["probability"], 6), row["mean_duration_h"]]


def _print_parts(parts: Rows) -> None:
    cells = ([state_text(row["id"]), str(row["states"]), *_times(row)] for row in parts.to_list())
    terminal.table(
        tr("1. The normal state, the significant states and the groups"), ["", tr("states"), *_time_headings()], cells
    )


def _print_states(result: Aggregation, names: list[str], top: int) -> None:
    states, estimates = result.rows["states"], result.rows["estimates"]
    names = names[:_MOST_MEMBERS] if len(estimates) else []
    columns = {
        str(number): estimates["estimate"][estimates["object"] == name][: len(states)]
        for number, name in enumerate(names)
    }
    rows = Rows(states.columns | columns).largest_first("probability").take(slice(top or None)).to_list()
    headings = ["", tr("group"), *_time_headings(), *(tr("estimate\nfor {name}", name=name) for name in names)]
    cells = (
        [
            state_text(row["id"]),
            state_text(row["part"]) * (row["part"] != row["id"]),
            *_times(row),
            *(row[key] for key in columns),
        ]
        for row in rows
    )
    note = terminal.rows_note(len(rows), len(states))
    terminal.table(
        tr("2. Each state, with the failure rate of all that is in series with the object"),
        headings,
        cells,
        (0, 1),
        note,
    )


def _print_sum(terms: Rows, subject: dict[str, Any]) -> None:
    cells: list[list[str | float]] = []
    for row in terms.take(terms["object"] == subject["id"]).to_list():
        figures = [row[name] for name in ("frequency", "outage_h", "weighted_frequency", "weighted_outage_h")]
        cells.append([state_text(row["part"]), terminal.number(row["probability"], 6), "", *figures])
        if row["highest"] == row["part"]:
            cells[-1][2] = row["highest_estimate"]
            continue
        for end, label in (("lowest", mark("  lowest: {state}")), ("highest", mark("  highest: {state}"))):
            if end == "highest" or row["lowest"] != row["highest"]:
                own = [row[f"{end}_{name}"] for name in ("estimate", "frequency", "outage_h")]
                cells.append([tr(label, state=state_text(row[end])), "", *own, "", ""])
    cells.append([tr("sum"), "", "", "", "", subject["short_cut_frequency"], subject["short_cut_outage_h"]])
    headings = [
        *("", tr("probability"), tr("estimate\n1/year"), tr("frequency\n1/year"), tr("outage\nh/year")),
        *(tr("weighted\n1/year"), tr("weighted\nh/year")),
    ]
    terminal.table(tr("3. The sum by total probability for {name}", name=subject["id"]), headings, cells)


def _print_classes(classes: Rows, names: list[str]) -> None:
    rows = classes.to_list()
    for first in range(0, len(rows), len(CLASSES)):
        own = rows[first : first + len(CLASSES)]
        if own[0]["object"] in names:
            title = tr(
                "Classes of cause for {name}, in the state: {state}",
                name=own[0]["object"],
                state=state_text(own[0]["state"]),
            )
            headings = [
                tr("class"),
                tr("frequency\n1/year"),
                tr("outage\nh/year"),
                tr("share"),
                tr("members, largest first"),
            ]
            cells = (
                [
                    class_text(row["class"]),
                    row["frequency"],
                    row["outage_h"],
                    localized(f"{row['share']:.1%}"),
                    _members(row["members"]),
                ]
                for row in own
            )
            terminal.table(title, headings, cells, (0, 4))


def _members(members: list[str]) -> str:
    shown, more = "; ".join(map(member_text, members[:_MOST_MEMBERS])), len(members) - _MOST_MEMBERS
    return tr("{names} and {count:,} more", names=shown, count=more) if more > 0 else shown
