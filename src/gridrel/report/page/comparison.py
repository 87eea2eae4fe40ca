"""The page of `compare`."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from gridrel.language import localized_code, tr
from gridrel.methods.compare import Comparison, Line
from gridrel.model.network import Network
from gridrel.report.diagram import draw
from gridrel.report.page import charts, network_basis, parts, results
from gridrel.report.page.frame import Basis, Section, render
from gridrel.report.page.text import number, tag

_CHARTED_INDICES = ("saifi", "saidi_h", "eens_mwh", "undelivered_generation_mwh")
_BARS_IN_A_CHART = 24
_MOST_ELEMENTS_DRAWN = 3_000  # of each model: these diagrams do not zoom
_MOST_INPUT_ROWS = 300
_RATIOS_UP_TO_MODELS = 4  # more columns would not fit on A4


def comparison_page(result: Comparison) -> str:
    networks = result.networks
    sections = [
        Section(tr("Summary"), list(summary(result))),
        Section(tr("Schemes"), list(_diagrams(result, networks))),
        Section(tr("Accidents"), list(accidents(result))),
        Section(tr("Loads"), list(loads(result))),
    ]
    return render(tr("Comparison of schemes"), tr("Reliability assessment"), sections, _basis(result, networks))


def _letter(place: int) -> str:
    return chr(ord("A") + place) if place < 26 else str(place + 1)


def _titles(result: Comparison) -> list[str]:
    """A variant may have the name of its base."""
    own = [one.name for one in result.assessments]
    return [
        f"{_letter(place)}. {name if name and own.count(name) == 1 else result.names[place]}"
        for place, name in enumerate(own)
    ]


def summary(result: Comparison) -> Iterator[Markup]:
    yield tag("ul", *(tag("li", title) for title in _titles(result)), class_="models")
    if len({one.order for one in result.assessments}) > 1:
        yield parts.notice(tr("The models are assessed at different orders, so their figures are not like for like."))
    shown = results.shown_indices(*(one.system for one in result.assessments))
    lines = [line for line in result.lines["system"] if line.figure in shown]
    names = [
        tag("span", results.index_label(line.figure), tag("small", results.index_unit(line.figure))) for line in lines
    ]
    remark = tr("The best value in each row is bold. Ratios are to scheme A.")
    yield parts.table("", [parts.Column(tr("Index"), names), *_columns(result, lines)], remark, sorts=False)
    letters = list(map(_letter, range(len(result.names))))
    pictures = [
        parts.figure(
            results.index_label(line.figure),
            charts.bars(letters, {"": line.values}, results.index_unit(line.figure), colour_rows=True),
        )
        for line in lines
        if line.figure in _CHARTED_INDICES and any(line.values)
    ]
    yield parts.side_by_side(*pictures)
    if count := sum(len(one.warnings) for one in result.assessments):
        yield network_basis.warning_notice(count)


def _columns(result: Comparison, lines: Sequence[Line]) -> Iterator[parts.Column]:
    for place in range(len(result.names)):
        cells: list[parts.Written | None] = []
        for line in lines:
            value = line.values[place]
            text = results.index_text(line.figure, value)
            cells.append(
                None if value is None else parts.Written(value, tag("b", text) if place in line.best else text)
            )
        yield parts.Column(_letter(place), cells)
        if place and len(result.names) <= _RATIOS_UP_TO_MODELS:
            ratios = [None if line.figure == "asai" else line.ratios[place] for line in lines]
            yield parts.Column(f"{_letter(place)}/A", ratios, write=lambda ratio: tag("i", number(ratio, 3)))


def _side_by_side(result: Comparison, table: str, subject: str, figures: dict[str, str]) -> Iterator[Markup]:
    """A chart and a table for each figure, largest first."""
    pictures, tables = [], []
    for figure, title in figures.items():
        every = [line for line in result.lines[table] if line.figure == figure and any(line.values)]
        every.sort(key=lambda line: -max(value or 0.0 for value in line.values))
        lines = every[: parts.MOST_ROWS]
        names = [localized_code(line.subject) if table == "accidents" else line.subject for line in lines]
        top = lines[: max(2, _BARS_IN_A_CHART // len(result.names))]
        series = {_letter(place): [line.values[place] for line in top] for place in range(len(result.names))}
        if lines:
            pictures.append(parts.figure(title, charts.bars(names[: len(top)], series, title)))
            columns = [
                parts.Column(subject, results.code_cells(names) if table == "accidents" else names),
                *_columns(result, lines),
            ]
            tables.append(parts.table(title, columns, total_rows=len(every)))
    yield parts.side_by_side(*pictures)
    yield from tables


def accidents(result: Comparison) -> Iterator[Markup]:
    figures = {"frequency": tr("Accidents a year"), "unavailability": tr("Unavailability")}
    yield from _side_by_side(result, "accidents", tr("Code"), figures)
    if result.lines["accidents"]:
        yield parts.note(results.accident_note())


def loads(result: Comparison) -> Iterator[Markup]:
    figures = {"frequency": tr("Interruptions a year"), "outage_h": tr("Outage time, h/year")}
    return _side_by_side(result, "loads", tr("Load"), figures)


def _diagrams(result: Comparison, networks: Sequence[Network]) -> Iterator[Markup]:
    pictures, widest = [], 0
    for title, network in zip(_titles(result), networks, strict=True):
        if network.elements.count > _MOST_ELEMENTS_DRAWN:
            pictures.append(
                parts.figure(title, parts.note(tr("It is too large to draw here. 'gridrel draw' draws it.")))
            )
            continue
        drawing = draw(network)
        pictures.append(parts.figure(title, parts.diagram(drawing.svg)))
        widest = max(widest, drawing.width)
    # As many to a row as stay legible.
    across, printed = (max(1, min(len(pictures), 3, room // max(1, widest))) for room in (1750, 1350))
    style = f"--across:{across};--printed:{printed}"
    yield tag("div", *pictures, class_="gallery" + " single" * (printed == 1), style=style)


def _basis(result: Comparison, networks: Sequence[Network]) -> Basis:
    bases = [
        network_basis.network_basis(
            network,
            network_basis.order_assumptions(network, one.order),
            one.warnings,
            [network_basis.order_limit(one.order)],
            _MOST_INPUT_ROWS,
        )
        for network, one in zip(networks, result.assessments, strict=True)
    ]
    titled = zip(_titles(result), bases, strict=True)
    return Basis(
        inputs=[block for title, basis in titled for block in (parts.heading(title), *basis.inputs)],
        assumptions=_merged([basis.assumptions for basis in bases]),
        not_checked=[*_merged([basis.not_checked for basis in bases]), tr("What the schemes cost to build and run.")],
        hashes=[(f"{_letter(n)}, {name}", digest) for n, basis in enumerate(bases) for name, digest in basis.hashes],
        warnings=_merged([basis.warnings for basis in bases]),
    )


def _merged(lists: Sequence[Sequence[str]]) -> list[str]:
    """What holds for only some of the models is led by their letters."""
    merged = []
    for text in dict.fromkeys(text for texts in lists for text in texts):
        letters = [_letter(place) for place, texts in enumerate(lists) if text in texts]
        merged.append(text if len(letters) == len(lists) else f"{', '.join(letters)}: {text}")
    return merged
