"""The page of `simulate`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from gridrel.language import localized_code, tr
from gridrel.methods.rows import Rows
from gridrel.methods.simulate import estimates
from gridrel.methods.simulate.estimates import ERROR, PERCENTS
from gridrel.methods.simulate.inputs import read_conditions
from gridrel.methods.simulate.result import Simulation
from gridrel.model.network import Network
from gridrel.model.schema import DISTRIBUTIONS
from gridrel.report import simulation as wording
from gridrel.report.page import axes, charts, network_basis, parts, results
from gridrel.report.page.frame import Section, render
from gridrel.report.page.text import given, number, raised

_TILES = ("saifi", "saidi_h", "caidi_h", "eens_mwh", "undelivered_generation_mwh")
_BINS = 40
_SHARE_DRAWN = 0.995  # the few worst years would squeeze the rest into a corner
_POINTS = 100
_CONVERGENCE_CHARTS = 2


def simulation_page(result: Simulation, network: Network) -> str:
    sections = [
        Section(tr("Summary"), list(summary(result))),
        Section(tr("Indices"), [_indices(result)]),
        Section(tr("Loads"), list(_loads(result))),
        Section(tr("Accidents"), [_accidents(result)]),
        Section(tr("Convergence"), [parts.side_by_side(*_convergence(result))]),
    ]
    basis = network_basis.network_basis(network, list(_assumptions(network)), result.warnings)
    # What the rules say of constant rates and of storms does not hold here.
    basis = replace(
        basis,
        assumptions=[text for text in basis.assumptions if text != network_basis.rule_assumptions()[0]],
        not_checked=[
            *network_basis.rule_limits()[:2],
            tr("Stability, ageing, and the wait for a free repair crew."),
            tr("Events too rare to have come up in the simulated years. No standard error shows them."),
            network_basis.rule_limits()[-1],
        ],
    )
    return render(network_basis.model_name(network.name, network.file), method_title(result), sections, basis)


def method_title(result: Simulation) -> str:
    return f"{tr('Monte Carlo simulation')}: {wording.run_text(result)}"


def _rounded(value: float, error: float) -> parts.Written:
    return parts.Written(value, raised(wording.rounded(value, error)))


def _with_error(value: float, error: float) -> parts.Written:
    return parts.Written(value, raised(wording.with_error(value, error)).replace(" ", "\u00a0"))


def summary(result: Simulation) -> Iterator[Markup]:
    if result.partial:
        yield parts.notice(wording.partial_text())
    shown, lines = wording.shown_indices(result), wording.percentile_lines(result)
    tiles = [
        parts.Tile(
            wording.index_label(name),
            _with_error(result.system[name], result.standard_error[name]).text,
            wording.index_unit(result, name),
        )
        for name in _TILES
        if name in shown
    ]
    yield parts.tiles(tiles) if tiles else Markup()
    pictures = [_histogram(result, name, pairs) for name, pairs in lines.items() if result.system[name]]
    pictures += filter(None, results.accident_charts(result.rows["accidents"]))
    yield parts.side_by_side(*pictures)
    columns = [
        parts.Column(tr("Index"), list(map(wording.index_label, lines))),
        parts.Column(
            tr("mean").capitalize(), [_rounded(result.system[name], result.standard_error[name]) for name in lines]
        ),
        *(
            parts.Column(
                wording.percentile_heading(percent).capitalize(), [_rounded(*pairs[place]) for pairs in lines.values()]
            )
            for place, percent in enumerate(PERCENTS)
        ),
        parts.Column(tr("Unit"), [wording.index_unit(result, name) for name in lines]),
    ]
    yield parts.table(tr("Good and bad years"), columns, wording.percentile_note(), sorts=False)
    yield _limits(result)
    if not pictures:
        yield parts.paragraph(tr("No interruption came up in the simulated years."))
    if result.warnings:
        yield network_basis.warning_notice(len(result.warnings))


def _histogram(result: Simulation, name: str, percentiles: Sequence[tuple[float, float]]) -> Markup:
    """Years at 0 are told and not drawn: on a reliable network they are nearly all."""
    values = result.by_year[name][result.by_year[name] > 0]
    marked = {tr("mean"): result.system[name]}
    if bad_year := percentiles[PERCENTS.index(95)][0]:
        marked[tr("one year in 20")] = bad_year
    highest = float(np.quantile(values, _SHARE_DRAWN, method="higher"))
    for row in result.rows["limits"].to_list():
        if row["index"] == name and row["limit"] <= 2 * highest:
            marked[tr("limit {value:g}", value=row["limit"])] = row["limit"]
    edges = np.array(axes.linear(0.0, highest, _BINS).ticks)
    counts = np.histogram(values * (1 - 1e-9), edges)[0]  # a year on an edge belongs to the bar that ends there
    remark = tr(
        "Not drawn: {zero} % of the years at 0, and {beyond} % above {edge}. The worst year had {worst}.",
        zero=number(100 * (1 - len(values) / result.years), 3),
        beyond=number(100 * (len(values) - counts.sum()) / result.years, 1),
        edge=given(edges[-1]),
        worst=number(float(values.max()), 3),
    )
    label = wording.index_label(name)
    picture = charts.histogram(
        edges.tolist(),
        (100 * counts / result.years).tolist(),
        wording.index_unit(result, name),
        tr("Share of the years, %"),
        marked,
    )
    return parts.figure(tr("{index} from year to year", index=label), picture, remark)


def _limits(result: Simulation) -> Markup:
    rows = result.rows["limits"].to_list()
    chances = [(row["probability"], row["standard_error"]) for row in rows]
    columns = [
        parts.Column(tr("Index"), [wording.index_label(row["index"]) for row in rows]),
        parts.Column(tr("Limit"), [row["limit"] for row in rows], write=given),
        parts.Column(tr("Chance that a year exceeds it"), [_with_error(*pair) for pair in chances]),
        parts.Column(tr("such years").capitalize(), [wording.recurrence(*pair, result.years) for pair in chances]),
    ]
    return parts.table(tr("Limits"), columns, sorts=False)


def _indices(result: Simulation) -> Markup:
    names = wording.shown_indices(result)
    columns = [
        parts.Column(tr("Index"), list(map(wording.index_label, names))),
        parts.Column(
            tr("mean").capitalize(), [_with_error(result.system[name], result.standard_error[name]) for name in names]
        ),
        parts.Column(tr("Unit"), [wording.index_unit(result, name) for name in names]),
    ]
    return parts.table("", columns, wording.error_note(), sorts=False)


def _columns(rows: Rows, names: Sequence[str]) -> Iterator[parts.Column]:
    for name in names:
        cells = list(map(_with_error, rows[name].tolist(), rows[name + ERROR].tolist()))
        yield results.column(name, cells) if name in results.COLUMNS else parts.Column(wording.index_label(name), cells)


def _loads(result: Simulation) -> Iterator[Markup]:
    loads = result.rows["loads"].largest_first("outage_h", "momentary_frequency")
    shown = loads.take(slice(parts.MOST_ROWS))
    for title, names, note in wording.load_tables(result):
        columns = [parts.Column(tr("Load"), shown["id"].tolist()), *_columns(shown, names)]
        yield parts.table(title, columns, note, total_rows=len(loads))


def _accidents(result: Simulation) -> Markup:
    rows = result.rows["accidents"]
    codes = parts.Column(tr("Code"), list(map(localized_code, rows["code"])))
    return parts.table("", [codes, *_columns(rows, wording.ACCIDENT_COLUMNS)], results.accident_note())


def _convergence(result: Simulation) -> Iterator[Markup]:
    counts = np.unique(np.linspace(result.years / _POINTS, result.years, _POINTS).astype(np.intp).clip(min=1))
    names = [name for name in result.by_year if result.system[name]] if len(counts) > 1 else []
    for name in names[:_CONVERGENCE_CHARTS]:
        final = result.system[name]
        band = 200 * result.standard_error[name] / final * np.sqrt(result.years / counts)
        series = {
            tr("mean so far"): (100 * (estimates.running_mean(result.by_year[name], counts) / final - 1)).tolist(),
            tr("+2 standard errors"): band.tolist(),
            tr("−2 standard errors"): (-band).tolist(),
        }
        picture = charts.curves(counts.tolist(), series, tr("Years simulated"), tr("Difference from the final mean, %"))
        yield parts.figure(tr("How {index} settles", index=wording.index_label(name)), picture)


def _assumptions(network: Network) -> Iterator[str]:
    conditions = read_conditions(network)
    yield tr("Failures, repairs and maintenance fall at random, and overlap to any depth. A year is 8760 h.")
    yield tr("Repair times are exponential unless repair_distribution says otherwise. A repair follows the switching.")
    yield tr("Switching times have the distribution {name}.", name=DISTRIBUTIONS[conditions.switching_family])
    yield tr("Mean times decide who is switched back, who waits for the repair, and what is momentary.")
    yield tr("Maintenance waits while other outages would make it cost more than it does alone.")
    yield tr("An interruption counts, with all its length, in the year in which it begins.")
    if conditions.storm_share:
        yield tr(
            "Storms come {rate:g} times a year and last {hours:g} h on average. The failure rates given include them.",
            rate=conditions.storm_rate,
            hours=conditions.storm_h,
        )
    else:
        yield tr("There are no storms.")
