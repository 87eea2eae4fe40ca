"""The page of `markov`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from gridrel.language import localized, tr
from gridrel.methods.markov.chain import Chain, exit_rates
from gridrel.methods.markov.results import MarkovResult, Moment, NetworkPart, Sweep
from gridrel.methods.markov.solve import solve
from gridrel.model.markov_models import DrawnModel, GeneratedModel
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import InputError
from gridrel.report.diagram import draw
from gridrel.report.markov_names import group_text, is_generated, state_text
from gridrel.report.page import axes, charts, markov_basis, markov_equations, network_basis, parts, results
from gridrel.report.page.frame import Section, render
from gridrel.report.page.state_graph import MOST_STATES, Node, state_graph
from gridrel.report.page.text import given, number, typeset

CURVES_UP_TO_STATES = 300  # a larger chain is followed only to the times that were asked for
_POINTS, _ENOUGH_POINTS = 60, 8
_MOST_CURVES = 6
_MOST_ELEMENTS_DRAWN = 1_500
_MOST_ELEMENTS_NAMED = 30


def markov_page(
    result: MarkovResult,
    model: DrawnModel | GeneratedModel | Network,
    chain: Chain | None,
    changes: Mapping[str, Any],
    assumed: Sequence[str],
) -> str:
    """`chain` is the one that was solved, or None if it is too large to show. `changes` are those to parameters.

    `assumed` is what the reading of the model assumed.
    """
    notices = [parts.notice(text) for text in _notices(result, changes)]
    sections = [
        Section(tr("Summary"), [*notices, *summary(result)]),
        Section(tr("State graph"), [_graph(result, chain)]),
        Section(tr("Over time"), list(_over_time(result, chain))),
        Section(tr("States"), [states(result, chain=chain), _groups(result)]),
    ]
    if result.sweep:
        sections.append(Section(tr("Sweep over {parameter}", parameter=result.sweep.parameter), _sweep(result.sweep)))
    if result.network and isinstance(model, Network):
        diagram = parts.diagram(draw(model).svg) if model.elements.count <= _MOST_ELEMENTS_DRAWN else Markup()
        sections.append(Section(tr("From the network to the chain"), [diagram, *_blocks(result, result.network)]))
    sections.append(Section(tr("Kolmogorov equations"), list(markov_equations.equations(chain))))
    title = network_basis.model_name(result.name, model.file)
    method = tr("Markov chain of the load {load}", load=result.network.load) if result.network else tr("Markov chain")
    return render(title, method, sections, markov_basis.basis(result, model, assumed))


def _notices(result: MarkovResult, changes: Mapping[str, Any]) -> Iterator[str]:
    if changes:
        settings = "; ".join(f"{name} = {localized(str(value))}" for name, value in changes.items())
        yield tr("Solved with these values in place of the model's: {values}.", values=settings)
    if result.depth is not None:
        yield tr(
            "States with more than {depth} down at once are cut off. "
            "No limit probability changes by more than {bound}.",
            depth=result.depth,
            bound=number(result.dropped_probability_bound, 2),
        )
    yield from result.notes


def _probability(value: float) -> str:
    """Ten decimals near 1, and seven digits of a small one."""
    return given(value) if value in (0, 1) else typeset(f"{value:.10f}" if value >= 0.01 else f"{value:.6e}")


def _name(result: MarkovResult, state: str) -> str:
    if not is_generated(result):
        return state
    return state_text(state).replace("all_up", "all up") if state == "all_up" else state_text(state)  # not a message


def _group(result: MarkovResult, group: str) -> str:
    return group_text(group).replace("_", " ") if is_generated(result) else group


def summary(result: MarkovResult) -> Iterator[Markup]:
    yield parts.tiles(
        [
            parts.Tile(tr("Availability"), _probability(result.availability), tr("in the limit")),
            parts.Tile(tr("Unavailability"), number(result.unavailability), tr("in the limit")),
            parts.Tile(tr("Failures"), number(result.failure_frequency), tr("a year")),
            parts.Tile(tr("Mean down time"), number(result.mean_down_h), tr("h")),
        ]
    )
    yield parts.facts(
        [
            (tr("Mean up time, h"), number(result.mean_up_h, 7)),
            (tr("Mean time to first failure, h"), number(result.mttf_h, 7)),
            (tr("Mean time to first outage of any element, h"), number(result.mean_first_outage_h, 7)),
            (tr("Number of states"), given(result.state_count)),
        ]
    )
    ranked = sorted(result.states, key=lambda state: -state.probability)
    failed = [state for state in ranked if not state.works]
    pictures = [
        results.ranking(
            title,
            [_name(result, state.id) for state in some[: results.CHART_ROWS]],
            [state.probability for state in some],
            tr("Probability"),
        )
        for title, some in ((tr("Most probable states"), ranked), (tr("Most probable failed states"), failed))
        if some[1:]
    ]
    yield parts.side_by_side(*filter(None, pictures))


def _symbols(chain: Chain | None) -> dict[str, int]:
    return {chain.name_of(state): state for state in range(chain.size)} if chain else {}


def states(result: MarkovResult, most_rows: int = parts.MOST_ROWS, chain: Chain | None = None) -> Markup:
    listed: Sequence[Any] = result.states
    if len(listed) > most_rows:
        listed = sorted(listed, key=lambda state: -state.probability)[:most_rows]
    columns = [
        parts.Column(tr("State"), [_name(result, state.id) for state in listed]),
        parts.Column(tr("Works"), [tr("yes") if state.works else tr("no") for state in listed]),
        parts.Column(tr("Group"), [_group(result, state.group or "") for state in listed]),
        parts.Column(tr("Probability"), [state.probability for state in listed], write=_probability),
    ]
    if not result.groups:
        del columns[2]
    if numbers := _symbols(chain):
        columns.insert(0, parts.Column("", [markov_equations.symbol(numbers[state.id]) for state in listed]))
    return parts.table(tr("States, in the limit"), columns, total_rows=result.state_count)


def _groups(result: MarkovResult) -> Markup:
    columns = [
        parts.Column(tr("Group"), [_group(result, group.id) for group in result.groups]),
        parts.Column(tr("Probability"), [group.probability for group in result.groups], write=_probability),
    ]
    return parts.table(tr("Groups, in the limit"), columns)


def _graph(result: MarkovResult, chain: Chain | None) -> Markup:
    if chain is None:
        return parts.note(tr("The chain is too large for a graph."))
    limit = {state.id: state.probability for state in result.states}
    chances = np.array([limit[chain.name_of(state)] for state in range(chain.size)])
    most = chain.size if chain.size <= MOST_STATES else MOST_STATES // 2
    shown = sorted([0, *(1 + np.argsort(-chances[1:], kind="stable")[: most - 1]).tolist()])
    nodes = [
        Node(markov_equations.symbol(state), _name(result, chain.name_of(state)), chances[state], chain.works[state])
        for state in shown
    ]
    sources, targets = chain.rates[shown][:, shown].nonzero()
    rates = {
        (source, target): markov_equations.rate_text(chain.formula_of(shown[source], shown[target]))
        for source, target in sorted(zip(sources.tolist(), targets.tolist(), strict=True))
    }
    picture, is_labelled = state_graph(nodes, rates)
    remarks = [tr("The start has a bold outline. States in which the system does not work are shaded and square.")]
    if len(shown) < chain.size:
        remarks.append(tr("These are the {shown} most probable of {count:,} states.", shown=most, count=chain.size))
    if is_labelled:
        remarks.append(tr("Rates are per year."))
    elif chain.size <= markov_equations.MOST_EQUATIONS:
        remarks.append(tr("The rates stand in the equations."))
    return parts.figure("", picture, " ".join(remarks))


def _followed(result: MarkovResult, chain: Chain | None, end_h: float) -> Sequence[Moment]:
    """The times asked for if they make a curve; otherwise evenly spaced ones, up to the last asked or to `end_h`."""
    if len(result.times) >= _ENOUGH_POINTS or chain is None or chain.size > CURVES_UP_TO_STATES:
        return result.times
    asked_h = result.times[-1].time_h if result.times else 0.0
    if not (end_h := asked_h or axes.linear(0.0, end_h, 4).ticks[-1] * (end_h > 0)):
        return ()
    try:
        return solve(chain, (end_h * np.linspace(0, 1, _POINTS + 1) ** 2).tolist()).times
    except InputError:
        return result.times


def _settling_h(result: MarkovResult, chain: Chain | None) -> float:
    """A few times the longest stay in a state that is left again: the transient is over by then."""
    rates = exit_rates(chain.rates) if chain else np.zeros(0)
    if not rates.any() or (result.mttf_h and not result.failure_frequency):
        return 3 * (result.mttf_h or 0.0)
    later = rates[1:][rates[1:] > 0]
    return float(4 * HOURS_PER_YEAR / (later.min() if later.size else rates[0]))


def _over_time(result: MarkovResult, chain: Chain | None) -> Iterator[Markup]:
    early, late = (
        _followed(result, chain, _settling_h(result, chain)),
        _followed(result, chain, 2 * (result.mttf_h or 0)),
    )
    pictures = []

    def chart(title: str, moments: Sequence[Moment], series: Mapping[str, list[float]], is_log: bool = False) -> None:
        if moments[1:] and any(map(any, series.values())):
            times_h = [at.time_h for at in moments]
            curves = charts.curves(times_h, series, tr("Time, h"), tr("Probability"), is_log=is_log)
            pictures.append(parts.figure(title, curves))

    chart(tr("Unavailability"), early, {"": [at.unavailability for at in early]})
    if result.times:  # within a chosen span the reliability may stay too near 1 to show anything
        chart(tr("At least one failure so far"), late, {"": [at.unreliability for at in late]})
    else:
        chart(tr("Reliability: no failure so far"), late, {"": [at.reliability for at in late]})
    for title, key, name in ((tr("States"), "states", _name), (tr("Groups"), "groups", _group)) if early else ():
        last = getattr(early[-1], key)
        rows = sorted(range(len(last)), key=lambda row: -last[row].probability)[:_MOST_CURVES]
        series = {name(result, last[row].id): [getattr(at, key)[row].probability for at in early] for row in rows}
        if len(series) > 1:
            is_log = axes.spans_decades(last[row].probability for row in rows)
            chart(tr("Most probable states") if key == "states" and last[len(rows) :] else title, early, series, is_log)
    yield parts.side_by_side(*pictures)
    if not pictures and result.state_count > CURVES_UP_TO_STATES:
        yield parts.note(tr("For a chain of this size, curves are drawn only through the times given with --time."))
    headings = {
        "availability": tr("Availability"),
        "unavailability": tr("Unavailability"),
        "reliability": tr("No failure so far"),
        "unreliability": tr("At least one failure so far"),
    }
    columns = [
        parts.Column(title, [getattr(at, key) for at in result.times], write=_probability)
        for key, title in headings.items()
    ]
    yield parts.table("", [parts.Column(tr("Time, h"), [at.time_h for at in result.times], write=given), *columns])


def _sweep(sweep: Sweep) -> list[Markup]:
    points = sweep.points
    values = [parts.Written(1e300, tr("unlimited")) if point.value is None else point.value for point in points]
    headings = {
        "start_probability": (tr("Probability of the start"), _probability),
        "unavailability": (tr("Unavailability"), _probability),
        "failure_frequency": (tr("Failures a year"), lambda value: number(value, 7)),
        "mean_down_h": (tr("Mean down time, h"), lambda value: number(value, 7)),
        "mttf_h": (tr("Mean time to first failure, h"), lambda value: number(value, 7)),
    }
    columns = [
        parts.Column(title, [getattr(point, key) for point in points], write=write)
        for key, (title, write) in headings.items()
    ]
    finite = sorted((point.value, place) for place, point in enumerate(points) if point.value is not None)
    pictures = [
        parts.figure(
            column.heading,
            charts.curves([x for x, _ in finite], {"": [column.values[at] for _, at in finite]}, sweep.parameter, ""),
        )
        for column in columns[1:3]
        if finite[1:]
    ]
    table = parts.table("", [parts.Column(sweep.parameter, values, write=given), *columns])
    return [parts.side_by_side(*pictures), table]


def _blocks(result: MarkovResult, network: NetworkPart) -> Iterator[Markup]:
    blocks = network.blocks
    members = [
        ", ".join(block.elements[:_MOST_ELEMENTS_NAMED]) + (", …" if block.elements[_MOST_ELEMENTS_NAMED:] else "")
        for block in blocks
    ]
    columns = [
        parts.Column(tr("Block"), [block.id for block in blocks]),
        parts.Column(tr("Failures"), [block.failure_rate for block in blocks], tr("1/year")),
        parts.Column(tr("Repair"), [block.repair_h for block in blocks], tr("h")),
        parts.Column(tr("Planned"), [block.maintenance_rate for block in blocks], tr("1/year")),
        parts.Column(tr("Planned"), [block.maintenance_h for block in blocks], tr("h")),
        parts.Column(tr("Elements"), members),
    ]
    remark = tr("In a block, rates add and times are their rate-weighted means. Crews serve blocks in this order.")
    yield parts.table(tr("Blocks for the load {load}", load=network.load), columns, remark)
    if assessed := network.assess:
        rows = [
            (tr("this chain"), result.failure_frequency, result.unavailability * HOURS_PER_YEAR),
            (tr("assess, forced"), assessed.frequency, assessed.outage_h),
            (tr("assess, planned"), assessed.planned_frequency, assessed.planned_outage_h),
        ]
        names, frequency, outage_h = zip(*rows[: 3 if assessed.planned_frequency else 2], strict=True)
        columns = [
            parts.Column("", names),
            results.column("frequency", frequency),
            results.column("outage_h", outage_h),
        ]
        yield parts.table(tr("Beside assess"), columns, sorts=False)
