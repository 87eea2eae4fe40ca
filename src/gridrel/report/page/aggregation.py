"""The page of `aggregate`."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from markupsafe import Markup

from gridrel.language import tr
from gridrel.methods.aggregate.result import Aggregation
from gridrel.methods.rows import Rows
from gridrel.model.network import Network
from gridrel.report.aggregation import is_moved, member_text, rounded_outwards, state_text, subject_rows
from gridrel.report.diagram import draw
from gridrel.report.explanation import class_text
from gridrel.report.page import charts, mathml, network_basis, parts, results
from gridrel.report.page.frame import Section, render
from gridrel.report.page.text import given, number, percent, tag

_MOST_ELEMENTS_DRAWN = 1_500
_SHORT_CUT = ("short_cut_frequency", "short_cut_outage_h")
_MOST_SUMS = 10
_MOST_ESTIMATES = 4  # columns of them
_MOST_MEMBERS = 8
_MOST_CLASS_TABLES = 40


def aggregation_page(result: Aggregation, network: Network, assumed: Sequence[str]) -> str:
    """`assumed` is what the reading of the model and of the observed states assumed."""
    subjects = subject_rows(result)
    diagram = parts.diagram(draw(network).svg) if network.elements.count <= _MOST_ELEMENTS_DRAWN else Markup()
    sections = [
        Section(tr("Summary"), list(summary(result))),
        Section(tr("Single-line diagram"), [diagram]),
        Section(tr("States"), [_parts(result.rows["parts"]), *_states(result, subjects)]),
        Section(tr("The sum by total probability"), list(_sums(result, subjects))),
        Section(tr("Classes of cause"), list(_classes(result.rows["classes"]))),
    ]
    read = [one for one in dict.fromkeys([*assumed, *result.assumptions]) if one not in network.assumptions]
    assumptions = [*_assumptions(result), *network_basis.order_assumptions(network, 2), *read]
    basis = network_basis.network_basis(network, assumptions, result.warnings, [network_basis.order_limit(2)])
    return render(network_basis.model_name(network.name, network.file), tr("State aggregation"), sections, basis)


def _assumptions(result: Aggregation) -> Iterator[str]:
    if result.tolerance is None:
        yield tr("A group of states takes the mean of the two in which the estimate is lowest and highest.")
    else:
        yield tr("States were evaluated to a tolerance of {tolerance:g} of the result.", tolerance=result.tolerance)
    if result.rows["states"]["observed"].any():
        yield tr("The weights of observed states are those listed under States. The hash does not cover them.")


def _bounds(low: float, high: float) -> parts.Written:
    return parts.Written(high - low, " – ".join(map(number, rounded_outwards(low, high))))


def summary(result: Aggregation, most_rows: int = parts.MOST_ROWS) -> Iterator[Markup]:
    every = subject_rows(result)
    rows, top = every[:most_rows], every[: results.CHART_ROWS]
    counted = tr("of {total:,}", total=result.states_total)
    tiles = [parts.Tile(tr("States evaluated"), given(result.states_evaluated), counted)]
    quantities = {"frequency": tr("Interruptions a year"), "outage_h": tr("Outage time, h/year")}
    for name, title in quantities.items():
        for row in sorted(every, key=itemgetter(name))[-1:]:
            between = tr(
                "worst object {name}, bounds {bounds}", name=row["id"], bounds=_bounds(*row[f"{name}_bounds"]).text
            )
            tiles.insert(-1, parts.Tile(title, number(row[name]), between))
    yield parts.tiles(tiles)
    names = [row["id"] for row in top]
    pictures = [
        parts.figure(
            tr("{title}, with bounds", title=title),
            charts.intervals(names, [row[name] for row in top], [row[f"{name}_bounds"] for row in top], title),
        )
        for name, title in quantities.items()
        if any(row[f"{name}_bounds"][1] for row in top)
    ]
    yield parts.side_by_side(*pictures)
    moved = [result.tolerance is None and is_moved(row) for row in rows]
    columns = [parts.Column(tr("Object"), [row["id"] + " *" * star for row, star in zip(rows, moved, strict=True)])]
    for name in quantities:
        figure = results.column(name, [row[name] for row in rows])
        columns += [figure, parts.Column(tr("Bounds"), [_bounds(*row[f"{name}_bounds"]) for row in rows], figure.unit)]
    columns.append(results.column("mean_duration_h", [row["mean_duration_h"] for row in rows]))
    columns.append(parts.Column(tr("Probability of forced outage"), [row["forced_outage_probability"] for row in rows]))
    remark = tr("The bounds contain the result of evaluating every state.")
    if any(moved):
        remark += " " + tr("* The sum by groups lies outside the bounds, so the nearer bound is given.")
    yield parts.table(tr("Objects, worst first"), columns, remark, len(every))
    if result.warnings:
        yield network_basis.warning_notice(len(result.warnings))


def _weights(rows: Rows) -> list[parts.Column]:
    return [
        parts.Column(tr("Entries"), rows["entry_frequency"].tolist(), tr("1/year")),
        parts.Column(tr("Probability"), rows["probability"].tolist(), write=lambda value: number(value, 6)),
        results.column("mean_duration_h", rows["mean_duration_h"].tolist()),
    ]


def _parts(rows: Rows) -> Markup:
    columns = [
        parts.Column(tr("State or group"), list(map(state_text, rows["id"]))),
        parts.Column(tr("Number of states"), rows["states"].tolist(), write=given),
    ]
    return parts.table(tr("The normal state, the significant states and the groups"), [*columns, *_weights(rows)])


def _states(result: Aggregation, subjects: list[dict[str, Any]]) -> Iterator[Markup]:
    states, estimates = result.rows["states"], result.rows["estimates"]
    names = [row["id"] for row in subjects[:_MOST_ESTIMATES]] if len(estimates) else []
    own = {f"estimate_{name}": estimates["estimate"][estimates["object"] == name][: len(states)] for name in names}
    rows = Rows(states.columns | own).largest_first("probability").take(slice(parts.MOST_ROWS))
    first = parts.Column(tr("State"), list(map(state_text, rows["id"])))
    groups = [state_text(part) * (part != name) for name, part in zip(rows["id"], rows["part"], strict=True)]
    columns = [first, parts.Column(tr("Group"), groups), *_weights(rows)]
    if rows["observed"].any():
        columns.append(parts.Column(tr("Observed"), [tr("yes") * seen for seen in rows["observed"].tolist()]))
    yield parts.table(tr("Each state, most probable first"), columns, total_rows=len(states))
    columns = [
        first,
        *(parts.Column(name, rows[f"estimate_{name}"].tolist(), tr("1/year")) for name in names),
        parts.Column(tr("Evaluated"), [tr("yes") * done for done in rows["evaluated"].tolist()]),
    ]
    remark = tr("The estimate is the failure rate of all that is in series with the object in that state.")
    yield parts.table(tr("Estimates for the worst objects"), columns, remark, len(states), is_ranking=True)


def _sums(result: Aggregation, subjects: list[dict[str, Any]]) -> Iterator[Markup]:
    yield mathml.formula("f = ∑ p·(" + " + ".join(map(_scripted, ("min", "max"))) + ")/2")
    yield parts.paragraph(
        tr("Each state or group counts with its probability p. A group has the mean figure of its two extreme states.")
    )
    if result.tolerance is not None:
        yield parts.note(tr("This is the first approximation. The summary also takes in the states evaluated later."))
    terms = result.rows["terms"]
    for subject in subjects[:_MOST_SUMS]:
        lines = [line for row in terms.take(terms["object"] == subject["id"]).to_list() for line in _term_lines(row)]
        total = [parts.Written(subject[name], tag("b", number(subject[name]))) for name in _SHORT_CUT]
        lines.append((tag("b", tr("sum")), None, None, None, None, *total))
        names, probability, estimate, frequency, outage_h, *weighted = zip(*lines, strict=True)
        columns = [
            parts.Column(tr("State or group"), names),
            parts.Column(tr("Probability"), probability, write=lambda value: number(value, 6)),
            parts.Column(tr("Estimate"), estimate, tr("1/year")),
            results.column("frequency", frequency),
            results.column("outage_h", outage_h),
            parts.Column(tr("Weighted"), weighted[0], tr("1/year")),
            parts.Column(tr("Weighted"), weighted[1], tr("h/year")),
        ]
        yield parts.table(subject["id"], columns, sorts=False)
    if subjects[_MOST_SUMS:]:
        yield parts.note(tr("These are the {shown} worst of {count:,} objects.", shown=_MOST_SUMS, count=len(subjects)))


def _scripted(script: str) -> str:
    return mathml.sealed(tag("msub", tag("mi", "f"), tag("mtext", script)))


def _term_lines(row: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    """A state's line; or a group's, and one for each of its extremes."""
    is_single = row["highest"] == row["part"]
    figures = [row[name] for name in ("frequency", "outage_h", "weighted_frequency", "weighted_outage_h")]
    yield state_text(row["part"]), row["probability"], row["highest_estimate"] if is_single else None, *figures
    labels = {
        "lowest": tr("  lowest: {state}", state=state_text(row["lowest"])),
        "highest": tr("  highest: {state}", state=state_text(row["highest"])),
    }
    for end, label in labels.items():
        if not is_single and (end == "highest" or row["lowest"] != row["highest"]):
            own = [row[f"{end}_{name}"] for name in ("estimate", "frequency", "outage_h")]
            yield tag("span", label.strip(), class_="indented"), None, *own, None, None


def _classes(classes: Rows) -> Iterator[Markup]:
    tables = [(key, list(rows)) for key, rows in groupby(classes.to_list(), lambda row: (row["object"], row["state"]))]
    for (name, state), rows in tables[:_MOST_CLASS_TABLES]:
        members = [
            "; ".join(map(member_text, row["members"][:_MOST_MEMBERS])) + "; …" * bool(row["members"][_MOST_MEMBERS:])
            for row in rows
        ]
        columns = [
            parts.Column(tr("Class"), [class_text(row["class"]) for row in rows]),
            *(results.column(figure, [row[figure] for row in rows]) for figure in ("frequency", "outage_h")),
            parts.Column(tr("Share"), [row["share"] for row in rows], write=percent),
            parts.Column(tr("Members, largest first"), members),
        ]
        title = tr("Classes of cause for {name}, in the state: {state}", name=name, state=state_text(state))
        yield parts.table(title, columns, sorts=False)
    if tables[_MOST_CLASS_TABLES:]:
        yield parts.note(
            tr("Tables left out: {count:,}. The JSON result has all.", count=len(tables[_MOST_CLASS_TABLES:]))
        )
