"""A simulation in the terminal. A figure has the digits that its standard error supports."""

import math
from collections.abc import Iterator, Sequence

from gridrel.language import localized, localized_code, mark, tr, tr_count
from gridrel.methods.rows import Rows
from gridrel.methods.simulate.estimates import ERROR, PERCENTS
from gridrel.methods.simulate.result import Simulation
from gridrel.report import terminal
from gridrel.report.assessment import HEADINGS, INDICES

ACCIDENT_COLUMNS = ("frequency", "mean_duration_h", "unavailability")
_SHARES = {"cemi": "CEMI", "celid": "CELID"}
_HEADINGS = HEADINGS | _SHARES
_PLAIN_FROM = 1e-3
_LOAD_TABLES = (
    (mark("Loads, worst first"), ("frequency", "outage_h", "mean_duration_h", "eens_mwh")),
    (mark("Loads: the chance of a bad year"), ("cemi", "celid")),
    (
        mark("Loads: other figures"),
        ("momentary_frequency", "planned_frequency", "planned_outage_h", "interruption_cost"),
    ),
)


def supported(value: float, error: float) -> tuple[str, str, str]:
    """The figure and its error, rounded alike, and the exponent that they share if they need one.

    The error keeps two digits if it begins with 1 or 2, and otherwise one.
    """
    if error <= 1e-12 * abs(value):
        mantissa, _, exponent = terminal.number(value).partition("e")
        return mantissa, "", exponent and f"e{exponent}"
    last_place = math.floor(math.log10(error / 2.95))
    power = math.floor(math.log10(max(abs(value), error))) if max(abs(value), error) < _PLAIN_FROM else 0
    decimals = power - last_place
    texts = (localized(f"{round(one / 10.0**power, decimals):.{max(0, decimals)}f}") for one in (value, error))
    return next(texts), next(texts), f"e{power:03d}" if power else ""


def with_error(value: float, error: float) -> str:
    figure, spread, exponent = supported(value, error)
    if not spread:
        return figure + exponent
    return f"({figure} ± {spread}){exponent}" if exponent else f"{figure} ± {spread}"


def rounded(value: float, error: float) -> str:
    figure, _, exponent = supported(value, error)
    return figure + exponent


def index_label(name: str) -> str:
    return _SHARES.get(name) or tr(INDICES[name][0])


def index_unit(result: Simulation, name: str) -> str:
    if name == "cemi":
        return tr_count(
            "share of customers with more than {count} interruption in a year",
            "share of customers with more than {count} interruptions in a year",
            result.cemi_n,
        )
    if name == "celid":
        return tr("share of customers with an interruption over {hours:g} h in a year", hours=result.celid_h)
    return tr(INDICES[name][1])


def shown_indices(result: Simulation) -> list[str]:
    has_customers = result.system["customers"] > 0
    always = {*_SHARES, *(name for name, (_, _, is_usual) in INDICES.items() if is_usual)}
    names = [name for name in (*INDICES, *_SHARES) if has_customers or name != "asai"]
    return [name for name in names if result.system[name] or (has_customers and name in always)]


def run_text(result: Simulation) -> str:
    return tr_count(
        "{count:,} simulated year, seed {seed}",
        "{count:,} simulated years, seed {seed}",
        result.years,
        seed=result.seed,
    )


def partial_text() -> str:
    return tr("PARTIAL RESULT: the run was stopped early.")


def error_note() -> str:
    return tr("± is one standard error. The true mean lies within two of them about 95 times in 100.")


def _bad_year_note(result: Simulation) -> str:
    return tr(
        "CEMI: the number of sustained interruptions exceeds {number}. CELID: one of them lasts over {hours:g} h.",
        number=result.cemi_n,
        hours=result.celid_h,
    )


def percentile_heading(percent: int) -> str:
    return tr("median") if percent == 50 else f"{percent} %"


def percentile_note() -> str:
    return tr("The value that this share of the years does not exceed. One year in 20 is worse than that at 95 %.")


def percentile_lines(result: Simulation) -> dict[str, list[tuple[float, float]]]:
    """For each index, its percentiles with their errors."""
    lines: dict[str, list[tuple[float, float]]] = {}
    for row in result.rows["percentiles"].to_list():
        lines.setdefault(row["index"], []).append((row["value"], row["standard_error"]))
    return lines


def recurrence(probability: float, error: float, years: int) -> str:
    if not probability:
        return tr("none of {years:,}", years=years)
    return tr("1 in {years}", years=rounded(1 / probability, error / probability**2))


def load_tables(result: Simulation) -> Iterator[tuple[str, list[str], str]]:
    """The title, columns and note of each. With their errors, the figures are too wide for one."""
    loads = result.rows["loads"]
    for title, names in _LOAD_TABLES:
        if shown := [name for name in names if name in ("frequency", "outage_h", *_SHARES) or loads[name].any()]:
            yield tr(title), shown, _bad_year_note(result) if "cemi" in names else ""


def _print_rows(title: str, rows: Rows, top: int, first: str, names: Sequence[str], note: str = "") -> None:
    if not len(rows):
        return
    key, shown = next(iter(rows.columns)), rows.take(slice(top or None)).to_list()
    lines = [
        [localized_code(row[key]) if key == "code" else row[key]]
        + [with_error(row[name], row[name + ERROR]) for name in names]
        for row in shown
    ]
    note = f"{note} {terminal.rows_note(len(shown), len(rows))}".strip()
    terminal.table(title, [first, *(tr(_HEADINGS[name]) for name in names)], lines, note=note)


def print_simulation(result: Simulation, top: int) -> None:
    terminal.say(f"{result.name or tr('Network')}: {run_text(result)}", "bold")
    if result.partial:
        terminal.say(partial_text(), "bold")
    terminal.say(error_note(), "dim")
    means = [
        [index_label(name), with_error(result.system[name], result.standard_error[name]), index_unit(result, name)]
        for name in shown_indices(result)
    ]
    if means:
        terminal.table(tr("System"), ["", "", ""], means, left=(0, 2))
    if lines := percentile_lines(result):
        cells = [[index_label(name), *(rounded(*pair) for pair in pairs)] for name, pairs in lines.items()]
        terminal.table(
            tr("Good and bad years"), ["", *map(percentile_heading, PERCENTS)], cells, note=percentile_note()
        )
    limits = [
        [
            f"{index_label(row['index'])} > " + localized(f"{row['limit']:g}"),
            with_error(row["probability"], row["standard_error"]),
            recurrence(row["probability"], row["standard_error"], result.years),
        ]
        for row in result.rows["limits"].to_list()
    ]
    if limits:
        terminal.table(tr("Limits"), ["", tr("chance in a year"), tr("such years")], limits)
    loads = result.rows["loads"].largest_first("outage_h", "momentary_frequency")
    for title, names, note in load_tables(result):
        _print_rows(title, loads, top, tr("load"), names, note)
    _print_rows(tr("Accidents, most frequent first"), result.rows["accidents"], top, tr("code"), ACCIDENT_COLUMNS)
