"""A Markov result in the terminal."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from gridrel.language import localized, mark, tr, tr_count
from gridrel.methods.markov.blocks import SERIES, SWITCHING
from gridrel.methods.markov.results import MarkovResult, Moment, NetworkPart, Share, Sweep, SystemFigures
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.report import terminal
from gridrel.report.markov_names import group_text, is_generated, state_text

_TIMES_SIDE_BY_SIDE = 3
_MOST_ELEMENTS_NAMED = 40
_NOISE = 1e-14  # a relative change below this is rounding


def print_markov(
    result: MarkovResult, top: int, changes: Mapping[str, str], unchanged: SystemFigures | None = None
) -> None:
    """`unchanged` is the result without the `changes`, to be shown beside this one."""
    if result.name:
        terminal.say(result.name, "bold")
    if is_generated(result):
        result = _with_shown_names(result)
    size = tr_count("{count:,} state", "{count:,} states", result.state_count)
    given = ", ".join(f"{name}={value}" for name, value in changes.items())
    terminal.say(tr("{size}, with {changes}", size=size, changes=given) if given else size)
    if result.network:
        _print_blocks(result.network, top)
    _print_states(result, top)
    if result.groups:
        rows = [(group.id, _probability(group.probability)) for group in result.groups]
        terminal.table(tr("Groups, in the limit"), (tr("group"), tr("probability")), rows)
    _print_system(result, unchanged)
    if result.times:
        _print_times(result.times, top)
    if result.sweep:
        _print_sweep(result.sweep, result.states[0].id)
    if result.network:
        _print_against_assess(result, result.network)
    notes = list(result.notes)
    if result.depth is not None:
        notes.insert(
            0,
            tr(
                "States with more than {depth} down at once are cut off. That changes no limit probability, nor the "
                "unavailability, by more than {dropped_probability_bound:.2g}. To check the other figures, try a "
                "greater --depth.",
                depth=result.depth,
                dropped_probability_bound=result.dropped_probability_bound,
            ),
        )
    if notes:
        terminal.say()
    for note in notes:
        terminal.say(tr("note: {note}", note=note), "yellow")


def _with_shown_names(result: MarkovResult) -> MarkovResult:
    def shown(shares: Sequence[Share], text: Callable[[str], str]) -> tuple[Share, ...]:
        return tuple(Share(text(share.id), share.probability) for share in shares)

    state_name = functools.cache(state_text)
    return replace(
        result,
        states=tuple(replace(one, id=state_name(one.id), group=group_text(one.group or "")) for one in result.states),
        groups=shown(result.groups, group_text),
        times=tuple(
            replace(at, states=shown(at.states, state_name), groups=shown(at.groups, group_text)) for at in result.times
        ),
    )


def _probability(value: float) -> str:
    """Twelve decimals near 1, and ten digits of a small one."""
    if value in (0, 1):
        return f"{value:g}"
    return localized(f"{value:.12f}" if value >= 0.01 else f"{value:.9e}")


def _figure(value: float | None, digits: int = 7) -> str:
    if value is None:
        return "-"
    return localized(f"{value:.{digits - 1}e}") if value >= 1e10 else terminal.number(value, digits)


def _change(before: float | None, after: float | None) -> str:
    if before is None or after is None:
        return "-"
    return "0" if abs(after - before) <= _NOISE * abs(before) else localized(f"{after - before:+.3e}")


def _print_states(result: MarkovResult, top: int) -> None:
    states = result.states
    if top and len(states) > top:
        kept = set(sorted(range(len(states)), key=lambda row: -states[row].probability)[:top])
        states = tuple(state for row, state in enumerate(states) if row in kept)
    note = ""
    if len(states) < result.state_count:
        note = tr("The {shown:,} most probable of {total:,} states.", shown=len(states), total=result.state_count)
        note += " " + tr("--top N shows more.") if len(states) < len(result.states) else ""
    has_groups = bool(result.groups)
    rows = [
        (
            state.id,
            tr("yes") if state.works else tr("no"),
            *[state.group or ""] * has_groups,
            _probability(state.probability),
        )
        for state in states
    ]
    headings = (tr("state"), tr("works"), *[tr("group")] * has_groups, tr("probability"))
    terminal.table(tr("States, in the limit"), headings, rows, left=range(len(headings) - 1), note=note)


def _print_system(result: MarkovResult, unchanged: SystemFigures | None) -> None:
    rows = []
    for label, key, write in (
        (tr("probability of {state}", state=result.states[0].id), "start_probability", _probability),
        (tr("availability"), "availability", _probability),
        (tr("unavailability"), "unavailability", _probability),
        (tr("failures a year"), "failure_frequency", _figure),
        (tr("mean up time, h"), "mean_up_h", _figure),
        (tr("mean down time, h"), "mean_down_h", _figure),
        (tr("mean time to first failure, h"), "mttf_h", _figure),
        (tr("mean time to first outage of any element, h"), "mean_first_outage_h", _figure),
    ):
        row = [label, write(getattr(result, key))]
        if unchanged and key == "availability":
            row.append(_change(-unchanged.unavailability, -result.unavailability))
        elif unchanged:
            row.append(_change(getattr(unchanged, key), getattr(result, key)))
        rows.append(row)
    headings = ("", tr("value"), tr("change")) if unchanged else ("", "")
    note = ""
    if unchanged:
        note = (
            tr("The change is from unlimited crews.")
            if result.network
            else tr("The change is from the model as written.")
        )
    terminal.table(tr("System"), headings, rows, note=note)


def _print_times(times: Sequence[Moment], top: int) -> None:
    terminal.table(
        tr("Over time"),
        (tr("time, h"), tr("availability"), tr("unavailability"), tr("reliability"), tr("unreliability")),
        [
            (
                localized(f"{at.time_h:.10g}"),
                *map(_probability, (at.availability, at.unavailability, at.reliability, at.unreliability)),
            )
            for at in times
        ],
        left=(),
        note=tr("Reliability is the probability that the system has not failed once by then."),
    )
    last = times[-1].states
    shown = sorted(sorted(range(len(last)), key=lambda row: -last[row].probability)[: top or None])
    for first in range(0, len(times), _TIMES_SIDE_BY_SIDE):
        some = times[first : first + _TIMES_SIDE_BY_SIDE]
        rows = [(last[row].id, *(_probability(at.states[row].probability) for at in some)) for row in shown]
        rows += [
            (tr("group {name}", name=group.id), *(_probability(at.groups[row].probability) for at in some))
            for row, group in enumerate(some[0].groups)
        ]
        headings = (tr("state"), *(tr("{hours:.10g} h", hours=at.time_h) for at in some))
        terminal.table(tr("States over time"), headings, rows, note=terminal.rows_note(len(shown), len(last)))


def _print_sweep(sweep: Sweep, start: str) -> None:
    first = sweep.points[0]
    values = [tr("unlimited") if point.value is None else localized(f"{point.value:.15g}") for point in sweep.points]
    terminal.table(
        tr("Sweep over {parameter}", parameter=sweep.parameter),
        (sweep.parameter, start, tr("change"), tr("unavailability"), tr("change")),
        [
            (
                value,
                _probability(point.start_probability),
                _change(first.start_probability, point.start_probability),
                _probability(point.unavailability),
                _change(first.unavailability, point.unavailability),
            )
            for value, point in zip(values, sweep.points, strict=True)
        ],
        left=(),
        note=tr("Each change is from the first row."),
    )
    terminal.table(
        tr("Sweep over {parameter}: failures", parameter=sweep.parameter),
        (
            sweep.parameter,
            tr("failures\na year"),
            tr("change"),
            tr("mean down\ntime, h"),
            tr("mean time to\nfirst failure, h"),
        ),
        [
            (
                value,
                _figure(point.failure_frequency),
                _change(first.failure_frequency, point.failure_frequency),
                _figure(point.mean_down_h),
                _figure(point.mttf_h),
            )
            for value, point in zip(values, sweep.points, strict=True)
        ],
        left=(),
    )


def _print_blocks(network: NetworkPart, top: int) -> None:
    blocks, most = network.blocks[: top or None], _MOST_ELEMENTS_NAMED if top else None
    rows = [
        (
            block.id,
            _figure(block.failure_rate, 4),
            _figure(block.repair_h, 4),
            _figure(block.maintenance_rate, 4),
            _figure(block.maintenance_h, 4),
            ", ".join(block.elements[:most]) + (", ..." if most and block.elements[most:] else ""),
        )
        for block in blocks
    ]
    note = tr("In a block, rates add and times are their rate-weighted means. Crews serve blocks in this order.")
    meanings = {
        SERIES: mark("'series' holds what alone cuts off every supply."),
        SWITCHING: mark("'switching' holds the other interruptions by single failures."),
    }
    note = " ".join([note, *(tr(meanings[block.id]) for block in blocks if block.id in meanings)])
    terminal.table(
        tr("Blocks for the load {load}", load=network.load),
        (
            tr("block"),
            tr("failures\na year"),
            tr("repair,\nh"),
            tr("planned\na year"),
            tr("planned,\nh"),
            tr("elements"),
        ),
        rows,
        left=(0, 5),
        note=f"{note} {terminal.rows_note(len(blocks), len(network.blocks))}".strip(),
    )


def _print_against_assess(result: MarkovResult, network: NetworkPart) -> None:
    rows = [(tr("this chain"), result.failure_frequency, result.unavailability * HOURS_PER_YEAR)]
    if assessed := network.assess:
        rows.append((tr("assess, forced"), assessed.frequency, assessed.outage_h))
    if assessed and assessed.planned_frequency:
        rows.append((tr("assess, planned"), assessed.planned_frequency, assessed.planned_outage_h))
    note = "" if assessed else tr("assess refuses this network: run it to see why.")
    terminal.table(tr("Beside assess"), ("", tr("interruptions a year"), tr("hours a year")), rows, note=note)
    terminal.say()
    terminal.say(tr("What the chain leaves out, compared with assess"), "bold")
    for difference in network.leaves_out:
        terminal.say(f"- {difference}")
