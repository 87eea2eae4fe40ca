"""The page of `assess`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from gridrel.language import localized_code, tr
from gridrel.methods.assess.outage import network_during_outage
from gridrel.methods.assess.result import Assessment
from gridrel.methods.explain.causes import explain_accident
from gridrel.methods.rows import Rows, ratio
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.problems import InputError
from gridrel.report.page import charts, explorer, network_basis, parts, results
from gridrel.report.page.frame import Section, render
from gridrel.report.page.results import CHART_ROWS
from gridrel.report.page.text import given, tag

_ROWS_OF_A_SUMMARY = 100
_MOST_NAMED = 12
_EXPLAINED_UP_TO_NODES = 600


def assessment_page(result: Assessment, network: Network) -> str:
    """`network` is the one that was assessed, with all in service."""
    assessed = network_during_outage(network, result.out_of_service)[0] if result.out_of_service else network
    diagram = explorer.explorer(assessed, result, _shares_by_cause(assessed, result), _share_title(result))
    view = AssessmentView(result, assessed if diagram else None, parts.MOST_ROWS if diagram else _ROWS_OF_A_SUMMARY)
    too_large = tr(
        "This network is too large to draw here. The page is a summary by feeder, with the first {rows} rows of each "
        "other table. 'gridrel explain' gives the causes of any load, and -o FILE.json all the figures.",
        rows=_ROWS_OF_A_SUMMARY,
    )
    sections = [
        Section(tr("Summary"), [Markup() if diagram else parts.notice(too_large), *view.summary(not diagram)]),
        Section(tr("Single-line diagram"), [diagram or Markup()]),
        Section(tr("Accidents"), view.accidents()),
        Section(tr("Indices"), [view.indices(), view.feeders(always=not diagram)]),
        Section(tr("Loads"), [view.loads(), view.categories()]),
        Section(tr("Causes"), [view.causes()]),
        Section(tr("Ties"), [view.ties()]),
    ]
    if len(view.worst_loads) > parts.ROWS_ON_SCREEN:  # accidents lead only in a substation or a power station
        sections.append(sections.pop(2))
    basis = network_basis.network_basis(
        network,
        network_basis.order_assumptions(network, result.order),
        result.warnings,
        [network_basis.order_limit(result.order)],
        view.most_rows,
    )
    return render(network_basis.model_name(network.name, network.file), view.method, sections, basis)


def _main_index(result: Assessment) -> str:
    return next((name for name in ("saidi_h", "eens_mwh") if result.system[name]), "saifi")


def _share_title(result: Assessment) -> str:
    return tr("Share of {index}", index=results.index_label(_main_index(result)))


def _cause_numbers(network: Network, rows: Rows) -> list[int]:
    number_of = {key: cause for cause, key in enumerate(zip(network.cause_tables, network.cause_ids, strict=True))}
    return [number_of[key] for key in zip(rows["table"], rows["id"], strict=True)]


def _shares_by_cause(network: Network, result: Assessment) -> Floats:
    shares, rows, index = np.zeros(len(network.cause_ids)), result.rows["contributions"], _main_index(result)
    if explorer.is_drawn(network):
        shares[_cause_numbers(network, rows)] = ratio(rows[index], result.system[index])
    return shares


def _listing(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (", …" if names[_MOST_NAMED:] else "")


class AssessmentView:
    """The blocks of an assessment. With `drawn`, ids lead to the diagram of that network."""

    def __init__(self, result: Assessment, drawn: Network | None, most_rows: int) -> None:
        self.result, self.drawn, self.most_rows = result, drawn, most_rows
        loads = result.rows["loads"]
        self.worst_loads = Rows(loads.columns | {"load": np.arange(len(loads))}).largest_first(
            "outage_h", "momentary_frequency"
        )
        self.method = tr("Reliability assessment, order {order}", order=result.order)
        self.index = _main_index(result)
        self.largest_causes = result.rows["contributions"].largest_first(self.index, "eens_mwh", "saifi")

    def summary(self, by_feeder: bool = False) -> Iterator[Markup]:
        result, loads = self.result, self.worst_loads
        yield from self._outage()
        yield results.index_tiles(result.system)
        pictures = [
            results.ranking(tr("Worst loads"), loads["id"], loads["outage_h"], tr("Outage time, h/year")),
            self._pareto(),
            *results.accident_charts(result.rows["accidents"]),
            *self._accident_causes(),
        ]
        if by_feeder and len(result.rows["feeders"]) > 1:
            for name in ("saifi", "saidi_h"):
                feeders, label = result.rows["feeders"].largest_first(name), results.index_label(name)
                title, quantity = tr("Worst feeders by {index}", index=label), f"{label}, {results.index_unit(name)}"
                pictures.insert(0, results.ranking(title, feeders["id"], feeders[name], quantity))
        yield parts.side_by_side(*filter(None, pictures))
        if not any(pictures):
            yield parts.paragraph(tr("No failure in the model causes a sustained interruption."))
        categories = result.rows["categories"]
        if failing := [row["id"] for row in categories.to_list() if not row["meets"]]:
            yield parts.notice(tr("These loads do not meet their supply category: {names}.", names=_listing(failing)))
        if result.warnings:
            yield network_basis.warning_notice(len(result.warnings))

    def _outage(self) -> Iterator[Markup]:
        result = self.result
        if not result.normal:
            return
        lines = [tr("These figures are per year of an outage of {names}.", names=_listing(result.out_of_service))]
        if result.closed_ties:
            lines.append(tr("Ties closed for it: {names}.", names=_listing(result.closed_ties)))
        if result.without_supply:
            names = _listing(result.without_supply)
            lines.append(tr("Without supply throughout, and left out of the figures: {names}.", names=names))
        yield parts.notice(" ".join(lines))

    def _pareto(self) -> Markup:
        total, top = self.result.system[self.index], self.largest_causes.take(slice(CHART_ROWS))
        top = top.take(top[self.index] > 1e-9 * total)
        if not total or not len(top):
            return Markup()
        quantity = f"{_share_title(self.result)}, %"
        return parts.figure(
            tr("Largest causes"), charts.pareto(self._cause_names(top), top[self.index].tolist(), total, quantity)
        )

    def _accident_causes(self) -> Iterator[Markup]:
        """Where no load has causes to show: those of the most frequent accidents that take out several objects."""
        network, result = self.drawn, self.result
        if not network or len(self.largest_causes) or len(network.layout.grid.kind) > _EXPLAINED_UP_TO_NODES:
            return
        codes = sorted(result.rows["accidents"]["code"], key=lambda code: bool(re.fullmatch(r"1[^\d\s]\S*", code)))
        for code in codes[:2]:
            try:
                events = explain_accident(network, code, result.order).rows["events"]
            except InputError:  # too many scenarios to list
                continue
            by_element: dict[str, float] = defaultdict(float)
            for element, frequency in zip(events["element"], events["frequency"].tolist(), strict=True):
                by_element[element] += frequency
            names = sorted(by_element, key=lambda name: -np.float32(by_element[name]))[:CHART_ROWS]
            if (total := sum(by_element.values())) > 0:
                quantity = tr("Share of its frequency, %")
                chart = charts.pareto(names, [by_element[name] for name in names], total, quantity)
                yield parts.figure(tr("Failures behind the accident {code}", code=localized_code(code)), chart)

    def _cause_names(self, rows: Rows) -> list[str]:
        if self.drawn:
            return list(map(self.drawn.cause_name, _cause_numbers(self.drawn, rows)))
        return list(rows["id"])

    def _links(self, names: Sequence[str], kind: str, numbers: Sequence[int]) -> list[str]:
        if not self.drawn:
            return list(names)
        most = len(self.drawn.cause_ids) - len(self.drawn.failures.group_names)  # a group has no fault to play
        return [
            tag("button", name, type="button", class_="link", **{f"data_to_{kind}": number})
            if kind == "load" or number < most
            else name
            for name, number in zip(names, numbers, strict=True)
        ]

    def indices(self) -> Markup:
        result = self.result
        systems = {tr("Value"): result.system}
        if result.normal:
            systems = {tr("During the outage"): result.system, tr("Normally"): result.normal.system}
        return results.index_table("", systems)

    def feeders(self, always: bool = False) -> Markup:
        rows = self.result.rows["feeders"].largest_first("saidi_h")
        if not always and not 1 < len(rows) < len(self.worst_loads):
            return Markup()
        columns = results.columns(rows, ("customers", "saifi", "saidi_h", "caidi_h"), ("eens_mwh", "interruption_cost"))
        return parts.table(
            tr("Feeders, worst first"),
            [parts.Column(tr("Feeder"), rows["id"][: parts.MOST_ROWS].tolist()), *columns],
            tr("A feeder is named after the switch or source at its head."),
            len(rows),
        )

    def loads(self) -> Markup:
        rows, normal = self.worst_loads.take(slice(self.most_rows)), self.result.normal
        optional = ("eens_mwh", "momentary_frequency", "planned_frequency", "planned_outage_h", "interruption_cost")
        columns = results.columns(rows, ("customers", "frequency", "outage_h", "mean_duration_h"), optional)
        if normal:
            usual = normal.rows["loads"]
            row_of = {name: row for row, name in enumerate(usual["id"])}
            for place, name in ((3, "outage_h"), (2, "frequency")):
                before = results.column(name, usual[name][[row_of[one] for one in rows["id"]]].tolist())
                columns.insert(place, replace(before, heading=tr("Normally")))
        if 1 < len(self.result.rows["feeders"]) < len(self.worst_loads) and len(columns) < 8:
            columns.insert(0, results.column("feeder", rows["feeder"].tolist()))
        first = parts.Column(tr("Load"), self._links(rows["id"].tolist(), "load", rows["load"].tolist()))
        return parts.table(tr("Loads, worst first"), [first, *columns], total_rows=len(self.worst_loads))

    def causes(self) -> Markup:
        rows = self.largest_causes.take(slice(self.most_rows))
        for name in ("saifi", "saidi_h", "eens_mwh"):  # a net change of nothing leaves its rounding
            rows.columns[name] = rows[name] * (np.abs(rows[name]) > 1e-14 * self.result.system[name])
        rows = Rows(rows.columns | {"share": ratio(rows[self.index], self.result.system[self.index])})
        numbers = _cause_numbers(self.drawn, rows) if self.drawn else []
        columns = [
            parts.Column(tr("Element"), self._links(self._cause_names(rows), "cause", numbers)),
            parts.Column(tr("Kind"), [tr(explorer.KINDS[table]) for table in rows["table"]]),
            *results.columns(rows, (), ("saifi", "saidi_h", "eens_mwh")),
            replace(results.column("share", rows["share"].tolist()), heading=_share_title(self.result)),
        ]
        remark = tr(
            "An element's part is what its failures cause in the normal state, and the net change while it is out for "
            "repair or maintenance. It is negative where its outage prevents more than it adds."
        )
        title = tr("Each element's part in the indices")
        return parts.table(title, columns, remark * (self.result.order == 2), len(self.largest_causes), is_ranking=True)

    def accidents(self) -> list[Markup]:
        rows, normal = self.result.rows["accidents"], self.result.normal
        always = ("combinations", "frequency", "mean_duration_h", "unavailability")
        columns = results.columns(rows, always, ("lost_mw", "undelivered_generation_mwh"))
        codes = rows["code"][: parts.MOST_ROWS].tolist()
        if normal:
            usual = dict(zip(normal.rows["accidents"]["code"], normal.rows["accidents"]["frequency"], strict=True))
            before = results.column("frequency", [usual.get(code, 0.0) for code in codes])
            columns.insert(2, replace(before, heading=tr("Normally")))
        first = parts.Column(tr("Code"), results.code_cells(codes))
        return [
            parts.table(
                tr("Accidents, most frequent first"),
                [first, *columns],
                results.accident_note(),
                len(rows),
                is_ranking=True,
            )
        ]

    def ties(self) -> Markup:
        ranked = self.result.rows["ties"].largest_first("max_load_mw")
        rows = ranked.take(slice(self.most_rows))
        if not rows["max_load_mw"].any():
            return Markup()
        columns = [parts.Column(tr("Tie"), rows["id"].tolist()), *results.columns(rows, ("from", "to", "max_load_mw"))]
        remark = tr("The results assume that each tie, and the supply behind it, can carry this load.")
        return parts.table(tr("The most load asked of each tie"), columns, remark, len(ranked))

    def categories(self) -> Markup:
        every = sorted(self.result.rows["categories"].to_list(), key=lambda row: row["meets"])
        rows = every[: self.most_rows]
        reasons = [
            _listing([f"{event['element']} ({tr(event['event'])})" for event in row["events"]]) or row["note"]
            for row in rows
        ]
        columns = [
            parts.Column(tr("Load"), [row["id"] for row in rows]),
            parts.Column(tr("Category"), [row["category"] for row in rows], write=given),
            parts.Column(tr("Verdict"), [tr("met") if row["meets"] else tag("b", tr("not met")) for row in rows]),
            parts.Column(tr("Broken by"), reasons),
        ]
        return parts.table(tr("Supply categories"), columns, total_rows=len(every))
