"""An explanation in the terminal."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from gridrel.methods.explain.result import Explanation
from gridrel.methods.rows import Rows
from gridrel.report.assessment import print_rows
from gridrel.report.terminal import number, say


def print_explanation(result: Explanation, top: int) -> None:
    if "fault" in result.summary:
        for event in result.rows["events"].to_list():
            _print_course(result.summary, event, top)
    elif "load" in result.summary:
        _print_load(result, top)
    else:
        _print_accident(result, top)


def _with_states(events: Rows) -> Rows:
    """`during` joins the state and what is out in it; it is empty in the normal state."""
    during = [(f"{out} in {state}" if out else "",) for state, out in zip(events["state"], events["out"], strict=True)]
    failed = [
        (element if failure == "short circuit" else f"{element} ({failure})",)
        for element, failure in zip(events["element"], events["failure"], strict=True)
    ]
    return Rows(events.columns | Rows.of(("during",), during).columns | Rows.of(("element",), failed).columns)


def _print_load(result: Explanation, top: int) -> None:
    figures = result.summary
    say(f"Load {figures['load']}: order {figures['order']}", "bold")
    say(
        f"{number(figures['frequency'])} sustained interruptions and {number(figures['outage_h'])} h a year; "
        f"{number(figures['momentary_frequency'])} momentary."
    )
    events = _with_states(result.rows["events"])
    optional = ["during", "failing"]
    sustained = events.take(events["frequency"] != 0)
    columns = ["element", *optional, "frequency", "duration_h", "outage_h", "share"]
    print_rows("Sustained interruptions, by share of the outage time", sustained, top, "failed", columns, optional)
    _print_rest(sustained, top, "outage_h", "h a year")
    momentary = events.take(events["momentary_frequency"] != 0)
    print_rows(
        "Momentary interruptions",
        momentary,
        top,
        "failed",
        ["element", *optional, "momentary_frequency"],
        optional,
    )
    planned = result.rows["planned"]
    print_rows("Planned interruptions", planned, top, "maintained", list(planned.columns))


def _print_rest(rows: Rows, top: int, figure: str, unit: str) -> None:
    if 0 < top < len(rows):
        say(
            f"The other rows add {number(rows[figure][top:].sum())} {unit}, or {rows['share'][top:].sum():.1%}.",
            "dim",
        )


def _print_accident(result: Explanation, top: int) -> None:
    figures = result.summary
    say(f"Accident {figures['accident']}: order {figures['order']}", "bold")
    if not figures["combinations"]:
        say("No combination gives this code.")
        return
    say(
        f"{figures['combinations']:,} combinations, {number(figures['frequency'])} a year, "
        f"{number(figures['mean_duration_h'])} h each, unavailability {number(figures['unavailability'])}."
    )
    events = _with_states(result.rows["events"])
    events.columns["during"][events["during"] == ""] = "normal"
    columns = ["during", "element", "failing", "frequency", "duration_h", "share"]
    print_rows("Combinations, by share of the frequency", events, top, "repair mode", columns, ["failing"])
    _print_rest(events, top, "frequency", "a year")


def _listing(names: Sequence[str], top: int) -> str:
    shown = names[: top or None]
    return (", ".join(shown) or "nothing") + (
        f" and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
    )


def _print_course(summary: dict[str, Any], event: dict[str, Any], top: int) -> None:
    repair = "" if event["repair_h"] is None else f", repaired in {event['repair_h']:g} h"
    say(f"{summary['fault']}, {event['failure']}: {number(event['rate'])} a year{repair}", "bold")
    failing = [f"{switch} stuck" for switch in summary["stuck"]] + ["relay fails"] * summary["relay_failure"]
    say(f"Assumed: {', '.join(failing) or 'all protection and transfer work'}.")

    def line(when: str, label: str, names: Sequence[str]) -> None:
        say(f"  {when:>10}  {label:<12}{_listing(names, top)}")

    say()
    line("failure", "trips", event["tripped"])
    line("", "area", event["fault_area"])
    line("", "dark", [one["id"] for one in event["interrupted"]])
    before = {"out": event["fault_area"], "open": event["tripped"], "closed_ties": []}
    for stage in event["stages"]:
        ties = [f"{tie['id']} ({tie['load_mw']:.4g} MW)" for tie in stage["closed_ties"]]
        changes = {
            "opens": [switch for switch in stage["open"] if switch not in before["open"]],
            "isolated": stage["out"] if stage["out"] != before["out"] else [],
            "closes": [switch for switch in before["open"] if switch not in stage["open"]],
            "tie feeds": ties if stage["closed_ties"] != before["closed_ties"] else [],
            "back": stage["back"],
        }
        when = f"{stage['time_h']:g} h" if stage["time_h"] else "at once"
        for label, names in changes.items():
            if names:
                line(when, label, names)
                when = ""
        before = stage
    if waiting := [one["id"] for one in event["interrupted"] if one["back_by"] == "repair"]:
        line("repair", "back", waiting)
    say()
    by_length = sorted(event["interrupted"], key=lambda one: (one["outage_h"] is None, one["outage_h"]))
    for outage_h, group in groupby(by_length, lambda one: one["outage_h"]):
        members = list(group)
        length = "Out until the repair" if outage_h is None else f"Out for {outage_h:g} h"
        say(f"{'Momentary' if members[0]['momentary'] else length}: {_listing([one['id'] for one in members], top)}")
    say()
