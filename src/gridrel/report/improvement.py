"""An improvement in words, and in the terminal. The HTML page uses the same words."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from gridrel.language import localized, mark, tr, tr_count
from gridrel.methods.improve import measures, search
from gridrel.methods.improve.result import Improvement
from gridrel.methods.rows import Rows
from gridrel.model.schema import SWITCH_KINDS
from gridrel.report import terminal
from gridrel.report.assessment import INDICES, index_text

_NEW_SWITCHES = dict(
    zip(
        SWITCH_KINDS,
        (
            mark("new breaker"),
            mark("new recloser"),
            mark("new fuse"),
            mark("new sectionalizer"),
            mark("new disconnector"),
        ),
        strict=True,
    )
)
# The heading of each figure of a load that can get worse.
WORSE_FIGURES = {
    "frequency": mark("Interruptions a year"),
    "outage_h": mark("Outage, h a year"),
    "momentary_frequency": mark("Momentary, a year"),
    "planned_outage_h": mark("Planned, h a year"),
}
_NO_CHANGE = 1e-9  # relative
_MOST_NAMED = 6


def index_label(result: Improvement) -> str:
    return tr(INDICES[result.minimize][0])


def money(amount: float) -> str:
    return localized(f"{amount:,.0f}" if amount >= 1000 or amount == int(amount) else f"{amount:.2f}")


def change_text(before: float, after: float) -> str:
    """As a share of the figure before."""
    if abs(after - before) <= _NO_CHANGE * abs(before) or not before:
        return ""
    return localized(f"{(after - before) / before:+.1%}")


def measure_text(placement: Mapping[str, Any]) -> str:
    """What is done, in a few words."""
    kind, name = placement["measure"], placement["type"]
    if kind == measures.DEVICE:
        return tr(_NEW_SWITCHES[name]) if name in _NEW_SWITCHES else tr("new switch of type {name}", name=name)
    if kind == measures.LINE_TYPE:
        return tr("change to type {name}", name=name)
    if kind == measures.TIE:
        return tr("new tie")
    return tr("remote control") if kind == measures.REMOTE_CONTROL else tr("automatic transfer")


def place_text(placement: Mapping[str, Any]) -> str:
    if placement["measure"] == measures.DEVICE:
        return tr("{end}, at bus {bus}", end=placement["at"], bus=placement["bus"])
    if placement["measure"] == measures.TIE:
        return f"{placement['bus']} – {placement['to_bus']}"
    return str(placement["at"])


def has_own_ids(rows: Rows) -> bool:
    return bool(((rows["id"] != rows["at"]) | (rows["measure"] == measures.TIE)).any())


def set_text(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (", …" if names[_MOST_NAMED:] else "")


def question(result: Improvement) -> Iterator[str]:
    goal, name = result.goal, index_label(result)
    if goal.target is not None:
        if result.price is None:
            yield tr("Sought: the fewest measures that bring {name} down to {target:g}.", name=name, target=goal.target)
        else:
            yield tr("Sought: the cheapest set that brings {name} down to {target:g}.", name=name, target=goal.target)
    else:
        yield tr("Sought: the lowest value of {name}.", name=name)
    if goal.budget is not None:
        yield tr("The budget is {amount}.", amount=money(goal.budget))
    if goal.count is not None and goal.is_count_only:
        yield tr_count("{count:,} measure is taken.", "{count:,} measures are taken.", goal.count)
    elif goal.count is not None:
        yield tr_count("At most {count:,} measure is taken.", "At most {count:,} measures are taken.", goal.count)
    yield tr_count("There is {count:,} candidate.", "There are {count:,} candidates.", result.candidate_count)


def verdict(result: Improvement) -> str:
    if result.search == search.TREE:
        return tr("Proved optimal, by dynamic programming on the tree of the network.")
    if result.search == search.ENUMERATION:
        return tr("Proved optimal: every set that could be better was assessed.")
    if result.time_limit_reached:
        return tr("Best found, not proved optimal: the time limit ended the search.")
    return tr("Best found, not proved optimal: there are too many sets to assess them all within the time limit.")


def outcome(result: Improvement, number: Callable[[float], str]) -> Iterator[str]:
    """Sentences on the price, and on what gets worse."""
    if not len(result.rows["placements"]):
        return
    if result.price is not None:
        yield tr("The measures cost {amount}.", amount=money(result.price))
    if result.payback_years is not None:
        saving = result.before.system["interruption_cost"] - result.after.system["interruption_cost"]
        yield tr(
            "They save {amount} a year in interruption cost. The payback time is {years:.1f} years.",
            amount=money(saving),
            years=result.payback_years,
        )
    if result.added_maifi_e > _NO_CHANGE * result.after.system["maifi_e"]:
        yield tr("Momentary interruptions rise by {figure} a year, per customer.", figure=number(result.added_maifi_e))
    if count := len(result.rows["worse_loads"]):
        yield tr_count(
            "{count:,} load gets worse in some respect.", "{count:,} loads get worse in some respect.", count
        )
    else:
        yield tr("No load gets worse.")


def gain_note(result: Improvement) -> str:
    return tr(
        "Gain: how much higher {name} would be without the measure. Alone: its gain with no other measure.",
        name=index_label(result),
    )


def curve_title(result: Improvement) -> str:
    return tr("The best for each count") if is_by_count(result) else tr("The best for each price")


def is_by_count(result: Improvement) -> bool:
    return result.goal.is_count_only or result.price is None


def changed_figures(result: Improvement) -> list[str]:
    """Those that differ for any of the loads that get worse."""
    rows = result.rows["worse_loads"]
    return [
        name
        for name in WORSE_FIGURES
        if (abs(rows[f"{name}_after"] - rows[f"{name}_before"]) > _NO_CHANGE * rows[f"{name}_before"]).any()
    ]


def _print_placements(result: Improvement) -> None:
    rows = result.rows["placements"]
    placements = rows.to_list()
    if not placements:
        return
    columns: list[tuple[str, Callable[[Any], Any]]] = [(tr("id"), lambda row: row["id"])] * has_own_ids(rows)
    columns += [(tr("measure"), measure_text), (tr("place"), place_text)]
    left = range(len(columns))
    columns += [(tr("price"), lambda row: money(row["price"]))] * (result.price is not None)
    columns += [(tr("gain"), lambda row: row["gain"]), (tr("alone"), lambda row: row["gain_alone"])]
    if any(row["payback_years"] is not None for row in placements):
        columns.append((tr("payback\nyears"), lambda row: years_text(row["payback_years"])))
    cells = ([cell(row) for _, cell in columns] for row in placements)
    terminal.table(tr("Measures"), [heading for heading, _ in columns], cells, left, gain_note(result))


def years_text(years: float | None) -> str:
    return "–" if years is None else localized(f"{years:.1f}")


def _print_indices(result: Improvement) -> None:
    before, after = result.before.system, result.after.system
    rows = [
        [
            tr(label),
            index_text(name, before[name]),
            index_text(name, after[name]),
            "" if name == "asai" else change_text(before[name], after[name]),
            tr(unit),
        ]
        for name, (label, unit, _) in INDICES.items()
        if (before[name] or after[name]) and (name != "asai" or before["customers"])
    ]
    terminal.table(tr("System"), ["", tr("before"), tr("after"), tr("change"), ""], rows, left=(0, 4))


def _print_curve(result: Improvement, top: int) -> None:
    every = result.rows["curve"].to_list()
    if len(every) < 3:
        return
    shown = every
    if top and len(every) > top + 1:  # evenly from the first to the last
        shown = [every[round(step * (len(every) - 1) / top)] for step in range(top + 1)]
    is_priced = result.price is not None
    rows = [
        [
            str(row["count"]),
            *([money(row["price"])] if is_priced else []),
            row["value"],
            change_text(every[0]["value"], row["value"]),
            set_text(row["measures"]),
        ]
        for row in shown
    ]
    headings = [tr("count"), *[tr("price")] * is_priced, index_label(result), tr("change"), tr("measures")]
    terminal.table(curve_title(result), headings, rows, (len(headings) - 1,), terminal.rows_note(len(rows), len(every)))


def _print_worse_loads(result: Improvement, top: int) -> None:
    every, figures = result.rows["worse_loads"], changed_figures(result)
    rows = [
        [
            row["id"],
            *(
                f"{terminal.number(row[f'{name}_before'])} → {terminal.number(row[f'{name}_after'])}"
                for name in figures
            ),
        ]
        for row in every.take(slice(top or None)).to_list()
    ]
    if rows:
        headings = [tr("load"), *(tr(WORSE_FIGURES[name]).replace(", ", ",\n") for name in figures)]
        terminal.table(tr("Loads that get worse"), headings, rows, note=terminal.rows_note(len(rows), len(every)))


def print_improvement(result: Improvement, top: int) -> None:
    terminal.say(tr("{name} (order {order})", name=result.name or tr("Unnamed model"), order=result.order), "bold")
    terminal.say(" ".join(question(result)))
    terminal.say(verdict(result), "" if result.proved_optimal else "yellow")
    _print_placements(result)
    _print_indices(result)
    if sentences := list(outcome(result, terminal.number)):
        terminal.say()
        terminal.say(" ".join(sentences))
    _print_curve(result, top)
    _print_worse_loads(result, top)
