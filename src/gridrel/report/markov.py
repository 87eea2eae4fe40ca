"""A Markov result in the terminal."""

from collections.abc import Mapping, Sequence

from gridrel.methods.markov.results import MarkovResult, Moment, NetworkPart, Sweep, SystemFigures
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.report import terminal

_TIMES_SIDE_BY_SIDE = 3
_MOST_ELEMENTS_NAMED = 40
_NOISE = 1e-14  # a relative change below this is rounding


def print_markov(
    result: MarkovResult, top: int, changes: Mapping[str, str], unchanged: SystemFigures | None = None
) -> None:
    """`unchanged` is the result without the `changes`, to be shown beside this one."""
    if result.name:
        terminal.say(result.name, "bold")
    given = ", ".join(f"{name}={value}" for name, value in changes.items())
    terminal.say(f"{result.state_count:,} state{'s' * (result.state_count > 1)}{f', with {given}' * bool(given)}")
    if result.network:
        _print_blocks(result.network, top)
    _print_states(result, top)
    if result.groups:
        rows = [(group.id, _probability(group.probability)) for group in result.groups]
        terminal.table("Groups, in the limit", ("group", "probability"), rows)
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
            f"States with more than {result.depth} down at once are cut off. That changes no limit "
            f"probability, nor the unavailability, by more than {result.dropped_probability_bound:.2g}. "
            "To check the other figures, try a greater --depth.",
        )
    if notes:
        terminal.say()
    for note in notes:
        terminal.say(f"note: {note}", "yellow")


def _probability(value: float) -> str:
    """Twelve decimals near 1, and ten digits of a small one."""
    if value in (0, 1):
        return f"{value:g}"
    return f"{value:.12f}" if value >= 0.01 else f"{value:.9e}"


def _figure(value: float | None, digits: int = 7) -> str:
    if value is None:
        return "-"
    return f"{value:.{digits - 1}e}" if value >= 1e10 else terminal.number(value, digits)


def _change(before: float | None, after: float | None) -> str:
    if before is None or after is None:
        return "-"
    return "0" if abs(after - before) <= _NOISE * abs(before) else f"{after - before:+.3e}"


def _more(shown: int, total: int, what: str) -> str:
    return f"{shown:,} of {total:,} {what}. --top N shows more." if shown < total else ""


def _print_states(result: MarkovResult, top: int) -> None:
    states = result.states
    if top and len(states) > top:
        kept = set(sorted(range(len(states)), key=lambda row: -states[row].probability)[:top])
        states = tuple(state for row, state in enumerate(states) if row in kept)
    note = ""
    if len(states) < result.state_count:
        note = f"The {len(states):,} most probable of {result.state_count:,} states."
        note += " --top N shows more." if len(states) < len(result.states) else ""
    has_groups = bool(result.groups)
    rows = [
        (
            state.id,
            "yes" if state.works else "no",
            *[state.group or ""] * has_groups,
            _probability(state.probability),
        )
        for state in states
    ]
    headings = ("state", "works", *["group"] * has_groups, "probability")
    terminal.table("States, in the limit", headings, rows, left=range(len(headings) - 1), note=note)


def _print_system(result: MarkovResult, unchanged: SystemFigures | None) -> None:
    rows = []
    for label, key, write in (
        (f"probability of {result.states[0].id}", "start_probability", _probability),
        ("availability", "availability", _probability),
        ("unavailability", "unavailability", _probability),
        ("failures a year", "failure_frequency", _figure),
        ("mean up time, h", "mean_up_h", _figure),
        ("mean down time, h", "mean_down_h", _figure),
        ("mean time to first failure, h", "mttf_h", _figure),
        ("mean time to first outage of any element, h", "mean_first_outage_h", _figure),
    ):
        row = [label, write(getattr(result, key))]
        if unchanged and key == "availability":
            row.append(_change(-unchanged.unavailability, -result.unavailability))
        elif unchanged:
            row.append(_change(getattr(unchanged, key), getattr(result, key)))
        rows.append(row)
    headings = ("", "value", "change") if unchanged else ("", "")
    note = f"The change is from {'unlimited crews' if result.network else 'the model as written'}." if unchanged else ""
    terminal.table("System", headings, rows, note=note)


def _print_times(times: Sequence[Moment], top: int) -> None:
    terminal.table(
        "Over time",
        ("time, h", "availability", "unavailability", "reliability", "unreliability"),
        [
            (
                f"{at.time_h:.10g}",
                *map(_probability, (at.availability, at.unavailability, at.reliability, at.unreliability)),
            )
            for at in times
        ],
        left=(),
        note="Reliability is the probability that the system has not failed once by then.",
    )
    last = times[-1].states
    shown = sorted(sorted(range(len(last)), key=lambda row: -last[row].probability)[: top or None])
    for first in range(0, len(times), _TIMES_SIDE_BY_SIDE):
        some = times[first : first + _TIMES_SIDE_BY_SIDE]
        rows = [(last[row].id, *(_probability(at.states[row].probability) for at in some)) for row in shown]
        rows += [
            (f"group {group.id}", *(_probability(at.groups[row].probability) for at in some))
            for row, group in enumerate(some[0].groups)
        ]
        headings = ("state", *(f"{at.time_h:.10g} h" for at in some))
        terminal.table("States over time", headings, rows, note=_more(len(shown), len(last), "states"))


def _print_sweep(sweep: Sweep, start: str) -> None:
    first = sweep.points[0]
    values = ["unlimited" if point.value is None else f"{point.value:.15g}" for point in sweep.points]
    terminal.table(
        f"Sweep over {sweep.parameter}",
        (sweep.parameter, start, "change", "unavailability", "change"),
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
        note="Each change is from the first row.",
    )
    terminal.table(
        f"Sweep over {sweep.parameter}: failures",
        (
            sweep.parameter,
            "failures\na year",
            "change",
            "mean down\ntime, h",
            "mean time to\nfirst failure, h",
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
    note = "In a block, rates add and times are their rate-weighted means. Crews serve blocks in this order."
    terminal.table(
        f"Blocks for the load {network.load}",
        ("block", "failures\na year", "repair,\nh", "planned\na year", "planned,\nh", "elements"),
        rows,
        left=(0, 5),
        note=f"{note} {_more(len(blocks), len(network.blocks), 'blocks')}".strip(),
    )


def _print_against_assess(result: MarkovResult, network: NetworkPart) -> None:
    rows = [("this chain", result.failure_frequency, result.unavailability * HOURS_PER_YEAR)]
    if assessed := network.assess:
        rows.append(("assess, forced", assessed.frequency, assessed.outage_h))
    if assessed and assessed.planned_frequency:
        rows.append(("assess, planned", assessed.planned_frequency, assessed.planned_outage_h))
    note = "" if assessed else "assess refuses this network: run it to see why."
    terminal.table("Beside assess", ("", "interruptions a year", "hours a year"), rows, note=note)
    terminal.say()
    terminal.say("What the chain leaves out, compared with assess", "bold")
    for difference in network.leaves_out:
        terminal.say(f"- {difference}")
