"""The page of `improve`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from markupsafe import Markup

from gridrel.language import tr
from gridrel.methods.improve.measures import LINE_TYPE
from gridrel.methods.improve.result import Improvement
from gridrel.methods.rows import Rows
from gridrel.report import improvement as words
from gridrel.report.diagram import can_draw, draw
from gridrel.report.page import charts, network_basis, parts, results
from gridrel.report.page.frame import Basis, Section, render
from gridrel.report.page.text import given, number, raised

_MOST_INPUT_ROWS = 300


def improvement_page(result: Improvement, assumptions: Sequence[str]) -> str:
    sections = [
        Section(tr("Summary"), list(summary(result))),
        Section(tr("Single-line diagram"), list(diagram(result))),
        Section(tr("Indices"), [_indices(result)]),
        Section(words.curve_title(result), list(_curve(result))),
        Section(tr("Loads that get worse"), [_worse_loads(result)]),
    ]
    title = network_basis.model_name(result.name, result.original.file)
    return render(title, tr("Choice of measures"), sections, _basis(result, assumptions))


def _change(before: float, after: float) -> str:
    return raised(words.change_text(before, after))


def summary(result: Improvement) -> Iterator[Markup]:
    name, index = words.index_label(result), result.minimize
    before, after, unit = result.before.system[index], result.after.system[index], results.index_unit(index)
    tiles = [
        parts.Tile(tr("{name} before", name=name), number(before), unit),
        parts.Tile(tr("{name} after", name=name), number(after), unit),
        parts.Tile(tr("Change"), _change(before, after) or "0"),
    ]
    if result.price is not None:
        tiles.append(parts.Tile(tr("Price"), words.money(result.price)))
    if result.payback_years is not None:
        tiles.append(parts.Tile(tr("Payback"), words.years_text(result.payback_years), tr("years")))
    yield parts.tiles(tiles)
    yield parts.paragraph(" ".join(words.question(result)))
    yield (parts.paragraph if result.proved_optimal else parts.notice)(words.verdict(result))
    yield _placements(result)
    yield parts.paragraph(" ".join(words.outcome(result, number)))
    if result.warnings:
        yield network_basis.warning_notice(len(result.warnings))


def _measure_columns(result: Improvement, rows: Rows) -> list[parts.Column]:
    records = rows.to_list()
    return [
        *[parts.Column(tr("Id"), rows["id"].tolist())] * words.has_own_ids(rows),
        parts.Column(tr("Measure"), list(map(words.measure_text, records))),
        parts.Column(tr("Place"), list(map(words.place_text, records))),
        *[parts.Column(tr("Price"), rows["price"].tolist(), write=words.money)] * (result.price is not None),
    ]


def _placements(result: Improvement) -> Markup:
    rows, name = result.rows["placements"], words.index_label(result)
    columns = _measure_columns(result, rows)
    columns += [
        parts.Column(tr("Gain"), rows["gain"].tolist(), name),
        parts.Column(tr("Alone"), rows["gain_alone"].tolist(), name),
    ]
    if any(years is not None for years in rows["payback_years"]):
        columns.append(parts.Column(tr("Payback"), rows["payback_years"].tolist(), tr("years"), words.years_text))
    return parts.table(tr("Measures"), columns, words.gain_note(result))


def diagram(result: Improvement) -> Iterator[Markup]:
    network = result.network
    if not can_draw(network):
        yield parts.note(tr("The network is too large to draw."))
        return
    elements, marked = network.elements, []
    for row in result.rows["placements"].to_list():
        table, place = elements.find(row["at"], ("branches" if row["measure"] == LINE_TYPE else "switches",))
        marked.append(elements.span[table].start + place)
    remark = tr("The improved network. What is new or changed is marked.") if marked else ""
    yield parts.figure("", parts.diagram(draw(network, marked).svg), remark)


def _indices(result: Improvement) -> Markup:
    before, after = result.before.system, result.after.system
    names = results.shown_indices(before, after)
    figures = [
        parts.Column(heading, [parts.Written(system[name], results.index_text(name, system[name])) for name in names])
        for heading, system in ((tr("Before"), before), (tr("After"), after))
    ]
    changes = [
        parts.Written(after[name] - before[name], "" if name == "asai" else _change(before[name], after[name]))
        for name in names
    ]
    columns = [parts.Column(tr("Index"), list(map(results.index_label, names))), *figures]
    columns += [parts.Column(tr("Change"), changes), parts.Column(tr("Unit"), list(map(results.index_unit, names)))]
    return parts.table("", columns, sorts=False)


def _curve(result: Improvement) -> Iterator[Markup]:
    rows, name = result.rows["curve"], words.index_label(result)
    across, x_title = ("count", tr("Number of measures")) if words.is_by_count(result) else ("price", tr("Price"))
    if len(rows) < 2 or rows[across][-1] == rows[across][0]:
        return
    unit, spent = results.index_unit(result.minimize), rows[across].tolist()
    yield parts.side_by_side(
        parts.figure(name, charts.curves(spent, {name: rows["value"].tolist()}, x_title, unit)),
        parts.figure(tr("Gain"), charts.curves(spent, {name: rows["gain"].tolist()}, x_title, unit)),
    )
    columns = [parts.Column(tr("Number of measures"), rows["count"].tolist(), write=given)]
    columns += [parts.Column(tr("Price"), rows["price"].tolist(), write=words.money)] * (result.price is not None)
    columns += [parts.Column(name, rows["value"].tolist()), parts.Column(tr("Gain"), rows["gain"].tolist())]
    yield parts.table("", [*columns, parts.Column(tr("Measures"), list(map(words.set_text, rows["measures"])))])


def _worse_loads(result: Improvement) -> Markup:
    rows = result.rows["worse_loads"]
    shown = rows.take(slice(parts.MOST_ROWS))
    columns = [parts.Column(tr("Load"), shown["id"].tolist()), results.column("customers", shown["customers"].tolist())]
    columns += [
        parts.Column(tr(words.WORSE_FIGURES[name]), shown[f"{name}_{when}"].tolist(), heading)
        for name in words.changed_figures(result)
        for when, heading in (("before", tr("before")), ("after", tr("after")))
    ]
    return parts.table("", columns, total_rows=len(rows))


def _basis(result: Improvement, assumptions: Sequence[str]) -> Basis:
    original = result.original
    own = [
        *network_basis.order_assumptions(original, result.order),
        tr("The tables under Inputs are those of the network before the measures."),
        tr("A new switch has the data of its type. One given only by its kind never fails and never sticks."),
        *(sentence for sentence in assumptions if sentence not in original.assumptions),
    ]
    limits = [
        network_basis.order_limit(result.order),
        tr("Whether the new devices can be graded with the others, and whether they can be built at those places."),
        tr("Running costs and discounting. Payback is the price over the yearly saving in interruption cost."),
    ]
    basis = network_basis.network_basis(original, own, result.warnings, limits, _MOST_INPUT_ROWS)
    improved = (tr("the improved model"), network_basis.digest(result.network.to_dict()))
    columns = _measure_columns(result, result.candidates.take(slice(_MOST_INPUT_ROWS)))
    candidates = parts.table(tr("Candidates"), columns, total_rows=result.candidate_count)
    return replace(basis, inputs=[candidates, *basis.inputs], hashes=[*basis.hashes, improved])
