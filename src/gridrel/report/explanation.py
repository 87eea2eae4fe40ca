"""An explanation in the terminal."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from gridrel.language import localized_code, mark, tr, tr_count
from gridrel.methods.explain.causes import CLASSES, OTHER_SETS, REFUSING, RELAY_FAILS, STUCK
from gridrel.methods.explain.result import Explanation
from gridrel.methods.rows import Rows
from gridrel.report.assessment import EVENT_NAMES, print_rows
from gridrel.report.terminal import number, say

_CLASS_NAMES = (mark("in series"), mark("bridge"), mark("common cause"), mark("cascade"))


def print_explanation(result: Explanation, top: int) -> None:
    if "fault" in result.summary:
        for event in result.rows["events"].to_list():
            _print_course(result.summary, event, top)
    elif "load" in result.summary:
        _print_load(result, top)
    else:
        _print_accident(result, top)


def class_text(name: str) -> str:
    """A class of cause, in the current language."""
    return tr(dict(zip(CLASSES, _CLASS_NAMES, strict=True))[name])


def failing_text(value: str) -> str:
    """A value of the column `failing`, in the current language."""
    for template in (STUCK, REFUSING):
        if value.endswith(ending := template.format(switch="")):
            return tr(template, switch=value.removesuffix(ending))
    return tr(value) if value in (RELAY_FAILS, OTHER_SETS) else value


def _worded(events: Rows, normal: str = "") -> Rows:
    """`during` joins the state and what is out in it; in the normal state it is `normal`."""
    states = {"repair": mark("{name} in repair"), "maintenance": mark("{name} in maintenance")}
    records = [
        (
            tr(states[state], name=out) if out else normal,
            element if failure == EVENT_NAMES[0] else f"{element} ({tr(failure)})",
            list(map(failing_text, failing)),
            class_text(cause_class),
        )
        for state, out, element, failure, failing, cause_class in zip(
            *(events[name] for name in ("state", "out", "element", "failure", "failing", "class")), strict=True
        )
    ]
    return Rows(events.columns | Rows.of(("during", "element", "failing", "class"), records).columns)


def _print_load(result: Explanation, top: int) -> None:
    figures = result.summary
    say(tr("Load {name}: order {order}", name=figures["load"], order=figures["order"]), "bold")
    shown = {name: number(figures[name]) for name in ("frequency", "outage_h", "momentary_frequency")}
    say(tr("{frequency} sustained interruptions and {outage_h} h a year; {momentary_frequency} momentary.", **shown))
    events = _worded(result.rows["events"])
    optional = ["during", "failing"]
    sustained = events.take(events["frequency"] != 0)
    columns = ["element", *optional, "class", "frequency", "duration_h", "outage_h", "share"]
    print_rows(
        tr("Sustained interruptions, by share of the outage time"),
        sustained,
        top,
        tr("failed element"),
        columns,
        optional,
    )
    _print_rest(sustained, top, "outage_h", mark("The other rows add {value} h a year, or {share:.1%}."))
    momentary = events.take(events["momentary_frequency"] != 0)
    print_rows(
        tr("Momentary interruptions"),
        momentary,
        top,
        tr("failed element"),
        ["element", *optional, "momentary_frequency"],
        optional,
    )
    planned = result.rows["planned"]
    print_rows(tr("Planned interruptions"), planned, top, tr("maintained"), list(planned.columns))


def _print_rest(rows: Rows, top: int, figure: str, message: str) -> None:
    if 0 < top < len(rows):
        say(tr(message, value=number(rows[figure][top:].sum()), share=rows["share"][top:].sum()), "dim")


def _print_accident(result: Explanation, top: int) -> None:
    figures = result.summary
    say(tr("Accident {code}: order {order}", code=localized_code(figures["accident"]), order=figures["order"]), "bold")
    if not figures["combinations"]:
        say(tr("No combination gives this code."))
        return
    shown = {name: number(figures[name]) for name in ("frequency", "mean_duration_h", "unavailability")}
    say(
        tr_count(
            "{count:,} combination, {frequency} a year, {mean_duration_h} h each, unavailability {unavailability}.",
            "{count:,} combinations, {frequency} a year, {mean_duration_h} h each, unavailability {unavailability}.",
            figures["combinations"],
            **shown,
        )
    )
    events = _worded(result.rows["events"], normal=tr("normal"))
    columns = ["during", "element", "failing", "frequency", "duration_h", "share"]
    print_rows(tr("Combinations, by share of the frequency"), events, top, tr("repair mode"), columns, ["failing"])
    _print_rest(events, top, "frequency", mark("The other rows add {value} a year, or {share:.1%}."))


def _listing(names: Sequence[str], top: int) -> str:
    shown, more = ", ".join(names[: top or None]), len(names) - top if top else 0
    return tr("{names} and {count:,} more", names=shown, count=more) if more > 0 else shown or tr("nothing")


def _print_course(summary: dict[str, Any], event: dict[str, Any], top: int) -> None:
    heading = mark("{name}, {failure}: {rate} a year, repaired in {repair_h:g} h")
    if event["repair_h"] is None:
        heading = mark("{name}, {failure}: {rate} a year")
    figures = {"failure": tr(event["failure"]), "rate": number(event["rate"]), "repair_h": event["repair_h"]}
    say(tr(heading, name=summary["fault"], **figures), "bold")
    if not event["rate"]:
        say(tr("It never fails in the model, so this short circuit adds to no figure."))
    failing = [tr(STUCK, switch=switch) for switch in summary["stuck"]] + [tr(RELAY_FAILS)] * summary["relay_failure"]
    say(
        tr("Assumed: {names}.", names=", ".join(failing))
        if failing
        else tr("Assumed: all protection and transfer work.")
    )
    say()
    steps = list(_steps(event))
    when_width, label_width = (max(10, *(len(step[column]) for step in steps)) for column in (0, 1))
    for when, label, names in steps:
        say(f"  {when:>{when_width}}  {label:<{label_width}}  {_listing(names, top)}")
    say()
    by_length = sorted(event["interrupted"], key=lambda one: (one["outage_h"] is None, one["outage_h"]))
    for outage_h, group in groupby(by_length, lambda one: one["outage_h"]):
        members = list(group)
        if members[0]["momentary"]:
            message = mark("Momentary: {names}")
        else:
            message = (
                mark("Out until the repair: {names}") if outage_h is None else mark("Out for {hours:g} h: {names}")
            )
        say(tr(message, hours=outage_h, names=_listing([one["id"] for one in members], top)))
    if by_length:
        say()


def _steps(event: dict[str, Any]) -> Iterator[tuple[str, str, Sequence[str]]]:
    """The time, what happens then, and to whom. The time stands only on its first line."""
    yield tr("failure"), tr("trips"), event["tripped"]
    yield "", tr("fault area"), event["fault_area"]
    yield "", tr("dark"), [one["id"] for one in event["interrupted"]]
    before = {"out": event["fault_area"], "open": event["tripped"], "closed_ties": []}
    for stage in event["stages"]:
        ties = [tr("{tie} ({load_mw:.4g} MW)", tie=tie["id"], load_mw=tie["load_mw"]) for tie in stage["closed_ties"]]
        changes = {
            tr("opens"): [switch for switch in stage["open"] if switch not in before["open"]],
            tr("isolated"): stage["out"] if stage["out"] != before["out"] else [],
            tr("closes"): [switch for switch in before["open"] if switch not in stage["open"]],
            tr("tie feeds"): ties if stage["closed_ties"] != before["closed_ties"] else [],
            tr("back"): stage["back"],
        }
        when = tr("{hours:g} h", hours=stage["time_h"]) if stage["time_h"] else tr("at once")
        for label, names in changes.items():
            if names:
                yield when, label, names
                when = ""
        before = stage
    if waiting := [one["id"] for one in event["interrupted"] if one["back_by"] == "repair"]:
        yield tr("repaired"), tr("back"), waiting
