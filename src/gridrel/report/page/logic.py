"""The page of `logic`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from decimal import Decimal
from itertools import accumulate

from markupsafe import Markup

from gridrel.language import localized, tr
from gridrel.methods.logic.notation import Notation
from gridrel.methods.logic.result import LogicResult, ProbabilityResult
from gridrel.model.logic import BlockDiagram, LogicModel
from gridrel.model.logic_laws import Fixed, Law, NotRepaired, Repaired
from gridrel.model.network import Network
from gridrel.problems import InputError
from gridrel.report.diagram import draw
from gridrel.report.logic_markup import Text, probability
from gridrel.report.logic_steps import steps_text
from gridrel.report.page import charts, mathml, network_basis, parts, results
from gridrel.report.page.block_diagram import block_diagram, cut_diagram
from gridrel.report.page.frame import Basis, Section, render
from gridrel.report.page.text import given, joined, number, raised, tag

_FIGURE = re.compile(r"(1 - )?\d+([.,]\d+)?(e[+-]?\d+)?")
_PLAIN_LAWS = (Fixed, NotRepaired, Repaired)
_MOST_BLOCKS_OF_CUTS = 40
_MOST_NAMES = 40  # of one set
_MOST_ELEMENTS_DRAWN = 1_500


def logic_page(result: ProbabilityResult, model: LogicModel | Network, assumed: Sequence[str], gate: str | None) -> str:
    """`assumed` is what the reading of the model assumed. `gate` is the top that was asked for."""
    sections = [Section(tr("Summary"), list(summary(result)))]
    if isinstance(model, Network) and model.elements.count <= _MOST_ELEMENTS_DRAWN:
        sections.append(Section(tr("Single-line diagram"), [parts.diagram(draw(model).svg)]))
    if isinstance(result, LogicResult):
        sections += [
            Section(tr("The working"), [working(result)]),
            Section(tr("Minimal cuts and paths"), list(sets(result))),
            Section(tr("Importance"), [importance(result)]),
        ]
    sections.append(Section(tr("Notes"), [parts.bullets(result.notes)] if result.notes else []))
    title = network_basis.model_name(result.name, model.file)
    method = tr("Logic algebra") if gate is None else tr("Logic algebra for the gate {gate}", gate=gate)
    return render(title, method, sections, _basis(model, assumed, result))


def _chance(value: float, rest: float) -> str:
    return raised(probability(value, rest))


def summary(result: ProbabilityResult) -> Iterator[Markup]:
    works, fails = result.probability, result.failure_probability
    when = tr("probability") if result.time_h is None else tr("probability at {time_h:.10g} h", time_h=result.time_h)
    tiles = [
        parts.Tile(tr("Works"), _chance(works, fails), when),
        parts.Tile(tr("Has failed"), _chance(fails, works), when),
    ]
    pictures = []
    if result.over_time[1:]:
        series = {"": [point.failure_probability for point in result.over_time]}
        curve = charts.curves([point.time_h for point in result.over_time], series, tr("Time, h"), "Q")
        pictures.append(parts.figure(tr("Probability of failure against time"), curve))
    if not isinstance(result, LogicResult):
        yield from (parts.tiles(tiles), parts.side_by_side(*pictures))
        return
    tiles += [parts.Tile(tr("Minimal cuts"), _count(result.cut_count))]
    tiles += [parts.Tile(tr("Minimal paths"), _count(result.path_count))]
    critical = [one for one in result.importance if (one.criticality or 0) > 0]
    cuts = [_listing(cut) for cut in result.cuts[: results.CHART_ROWS]]
    pictures[:0] = [
        results.ranking(
            tr("Most probable cuts"), cuts, result.cut_probabilities, tr("Probability that all have failed")
        ),
        results.ranking(
            tr("Most critical elements"),
            [one.id for one in critical],
            [one.criticality for one in critical],
            tr("Criticality"),
        ),
    ]
    yield from (parts.tiles(tiles), parts.side_by_side(*filter(None, pictures)), _blocks(result))


def _count(count: int | None) -> str:
    if count is None:
        return number(None)
    return given(count) if count < 10**10 else raised(localized(f"{Decimal(count):.3e}"))


def _blocks(result: LogicResult) -> Markup:
    chances = {
        name: _chance(*odds.swapped(result.working.model.of_failure)) for name, odds in result.working.odds.items()
    }
    if not (drawn := block_diagram(result.working, chances)):
        return _cuts_in_series(result, chances)
    picture, repeats = drawn
    remark = tr("The whole works while working blocks join the two ends. Each shows its probability of working.")
    if repeats:
        remark += " " + tr("Blocks with the same name are one element.")
    return parts.figure(tr("Block diagram"), picture, remark)


def _cuts_in_series(result: LogicResult, chances: dict[str, str]) -> Markup:
    sizes = accumulate(map(len, result.cuts))
    cuts = [cut for cut, total in zip(result.cuts, sizes, strict=True) if cut and total <= _MOST_BLOCKS_OF_CUTS]
    if not cuts or not result.coherent:
        return parts.note(tr("The structure is too large for a block diagram."))
    remark = tr(
        "The structure is too large to draw, so its most probable minimal cuts stand in series: {shown} of {count}.",
        shown=len(cuts),
        count=_count(result.cut_count),
    )
    remark += " " + tr("Blocks with the same name are one element.")
    return parts.figure(tr("Block diagram"), cut_diagram(cuts, chances), remark)


class _Html(Text):
    """The steps as blocks of the page."""

    def __init__(self, has_short_names: bool) -> None:
        self.notation = Notation(
            name=mathml.name,
            symbol=mathml.name,
            word=mathml.word,
            and_sign=" " if has_short_names else " ∧ ",
            or_sign=" ∨ ",
            not_sign="¬",
            times="·",
        )

    def title(self, text: str) -> str:
        return ""

    def heading(self, text: str) -> str:
        return parts.heading(text)

    def paragraph(self, text: str) -> str:
        return parts.paragraph(text)

    def formulas(self, lines: Sequence[str]) -> str:
        return mathml.formulas(lines)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        first, *others = zip(*rows, strict=True)
        columns = [first, *(_as_figures(cells) for cells in others)]
        return parts.table("", [parts.Column(*pair) for pair in zip(headings, columns, strict=True)])

    def document(self, blocks: Sequence[str]) -> str:
        return joined(blocks)


def _as_figures(cells: Sequence[str]) -> Sequence[str | parts.Written]:
    """Columns of probabilities come as text."""
    if not all(map(_FIGURE.fullmatch, cells)) or all(map(str.isdigit, cells)):
        return cells
    return [parts.Written(float(cell.partition(" ")[0].replace(",", ".")), raised(cell)) for cell in cells]


def working(result: LogicResult) -> Markup:
    style = _Html(all(len(name) == 1 and name.isalpha() for name in result.working.odds))
    return tag("div", steps_text(replace(result, notes=()), style), class_="steps")


def _listing(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + (", …" if names[_MOST_NAMES:] else "") or tr("(the empty set)")


def sets(result: LogicResult) -> Iterator[Markup]:
    for title, heading, listed, chances, count in (
        (tr("Minimal cuts"), tr("All failed"), result.cuts, result.cut_probabilities, result.cut_count),
        (tr("Minimal paths"), tr("All work"), result.paths, result.path_probabilities, result.path_count),
    ):
        columns = [
            parts.Column(tr("Elements"), list(map(_listing, listed))),
            parts.Column(tr("Size"), list(map(len, listed)), write=given),
            parts.Column(heading, chances, tr("probability"), lambda chance: _chance(chance, 1 - chance)),
        ]
        remark = tr("These are the most probable of {count}.", count=_count(count))
        yield parts.table(title, columns, remark if count and count > len(listed) else "", is_ranking=True)


def importance(result: LogicResult) -> Markup:
    idle = set(result.no_effect)
    ranked = [one for one in result.importance if one.id not in idle]
    measures = {
        "failure_probability": tr("Has failed"),
        "birnbaum": tr("Birnbaum"),
        "fussell_vesely": tr("Fussell–Vesely"),
        "criticality": tr("Criticality"),
        "risk_achievement_worth": tr("Risk achievement"),
        "risk_reduction_worth": tr("Risk reduction"),
    }
    columns = [parts.Column(title, [getattr(one, name) for one in ranked]) for name, title in measures.items()]
    remark = tr("Criticality is the share of the failure probability that would go if the element never failed.")
    remark += " " + tr("An empty cell is a ratio that is infinite or undefined.")
    return parts.table("", [parts.Column(tr("Element"), [one.id for one in ranked]), *columns], remark)


def _basis(model: LogicModel | Network, assumed: Sequence[str], result: ProbabilityResult) -> Basis:
    assumptions = [tr("Each element either works or has failed, independently of all others.")]
    assumptions += assumed
    not_checked = [
        tr("The order in which failures come, and how long an interruption lasts."),
        tr("Dependence between elements, such as a shared crew or a common cause, unless the model names it."),
    ]
    content: object
    if isinstance(model, Network):
        inputs, content = list(network_basis.input_tables(model)), model.to_dict()
        not_checked += network_basis.rule_limits()
    else:
        inputs, content = list(_inputs(model, result.time_h)), _content(model)
        not_checked.append(tr("Whether the function is true to the equipment, and whether the probabilities are."))
    warnings = network_basis.warning_texts(model.warnings)
    hashes = [(network_basis.file_name(model.name, model.file), network_basis.digest(content))]
    return Basis(inputs=inputs, assumptions=assumptions, not_checked=not_checked, hashes=hashes, warnings=warnings)


def _inputs(model: LogicModel, time_h: float | None) -> Iterator[Markup]:
    structure, laws = model.structure, [element.law for element in model.elements]
    if isinstance(structure, BlockDiagram):
        yield parts.facts([("between", ", ".join(structure.between))])
    else:
        key = "fails_when" if model.of_failure else "works_when"
        yield parts.facts([(key, parts.code(Notation().logic(structure.expression)))])
        definitions = structure.definitions
        columns = [
            parts.Column(tr("Name"), list(definitions)),
            parts.Column(tr("Expression"), list(map(Notation().logic, definitions.values()))),
        ]
        yield parts.table(tr("Definitions"), columns)
    fixed = [law.chance if isinstance(law, Fixed) else None for law in laws]
    worked_out = [None if isinstance(law, _PLAIN_LAWS) else _failed_at(law, time_h or 0.0) for law in laws]
    columns = [
        parts.Column("id", [element.id for element in model.elements]),
        parts.Column("probability", [chance and chance.works for chance in fixed], write=given),
        parts.Column("failure_probability", [chance and chance.fails for chance in fixed], write=given),
        parts.Column("failure_rate", [getattr(law, "failure_rate", None) for law in laws], tr("1/year"), given),
        parts.Column("repair_h", [getattr(law, "repair_h", None) for law in laws], tr("h"), given),
        parts.Column(tr("Has failed"), worked_out, tr("by its expression in the file"), given),
    ]
    if isinstance(structure, BlockDiagram):
        columns[1:1] = [
            parts.Column(key, [ends[side] for ends in structure.ends]) for side, key in enumerate(("from", "to"))
        ]
    yield parts.table(tr("Elements"), [one for one in columns if any(value is not None for value in one.values)])


def _content(model: LogicModel) -> list[object]:
    """What is hashed."""
    structure = model.structure
    if isinstance(structure, BlockDiagram):
        written: object = [structure.between, structure.ends]
    else:
        forms = {"": structure.expression, **structure.definitions}
        written = [model.of_failure, {name: Notation().logic(form) for name, form in forms.items()}]
    return [model.name, written, [[element.id, _law_data(element.law)] for element in model.elements]]


def _law_data(law: Law) -> object:
    """A fault tree's law may be any expression of time, for which its values stand."""
    if isinstance(law, _PLAIN_LAWS):
        return asdict(law)
    return [f"{_failed_at(law, time_h) or 0:.12g}" for time_h in (1.0, 100.0, 8760.0, 87600.0)]


def _failed_at(law: Law, time_h: float) -> float | None:
    try:
        return law.at(time_h).fails
    except InputError:  # it is no probability at that time
        return None
